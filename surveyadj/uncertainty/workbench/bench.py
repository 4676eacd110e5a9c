"""Running the items of a workbench, which may take their inputs from each other and from the adjustment."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from surveyadj.common.errors import InputError, SurveyAdjError
from surveyadj.common.progress import Progress, silent
from surveyadj.uncertainty.inputs import Input
from surveyadj.uncertainty.units.compound import unit_scale
from surveyadj.uncertainty.units.typed_values import PLUS_MINUS
from surveyadj.uncertainty.workbench.items.schema import TOOLS
from surveyadj.uncertainty.workbench.items.store import Item, read_items
from surveyadj.uncertainty.workbench.links import OF_ADJUSTMENT, OF_TOOLS, Link, Linked, estimate_of, parse_link, pick
from surveyadj.uncertainty.workbench.runs.fit import FitRun, beyond_data, predict, run_fit
from surveyadj.uncertainty.workbench.runs.formula import (
    ComparisonRun,
    FormulaRun,
    checked,
    run_comparison,
    run_formulas,
)
from surveyadj.uncertainty.workbench.runs.readings import ReadingsRun, run_readings

if TYPE_CHECKING:
    from surveyadj.adjustment.result.result import Result
    from surveyadj.model.project import Project

Run = ReadingsRun | FormulaRun | FitRun | ComparisonRun
LONGEST_CHAIN = 30


def links_of(item: Item) -> Iterator[tuple[str, int, Link]]:
    """The table and row of each reference that an item makes."""
    for table in item.sheets.keys() - {"data"}:
        for row, text in enumerate(item.sheet(table).column("value")):
            if link := parse_link(text) or parse_link(PLUS_MINUS.split(text)[0]):
                yield table, row, link


def no_adjustment() -> "Result":
    raise InputError("there is no adjustment to take this from. Adjust the project first, or name one (--project).")


def adjuster(project: Callable[[], "Project"], progress: Progress = silent) -> Callable[[], "Result"]:
    """For a bench: the project is read and adjusted only if an input refers to it."""

    def adjusted() -> "Result":
        from surveyadj.adjustment.adjust import adjust

        if not len((read := project()).observations):
            raise InputError("this project has no observations, and so no adjustment to take this from.")
        return adjust(read, progress=progress)

    return adjusted


class Bench:
    """Each item is run at most once, so that all who refer to a result share its error."""

    def __init__(
        self, items: Sequence[Item], adjustment: Callable[[], "Result"] = no_adjustment, progress: Progress = silent
    ) -> None:
        self.items, self.adjustment, self._progress = items, adjustment, progress
        self._runs: dict[str, Run | SurveyAdjError] = {}
        self._running: list[str] = []

    def run(self, item: Item) -> Run:
        found = self.solve(item)
        return checked(found, self._progress) if isinstance(found, FormulaRun) else found

    def run_all(self, only: Sequence[str] = ()) -> list[tuple[Item, Run | SurveyAdjError]]:
        """Every item that holds anything, with its result or what stopped it."""
        outcomes: list[tuple[Item, Run | SurveyAdjError]] = []
        for item in (item for item in self.items if not item.is_blank and item.name in (only or [item.name])):
            try:
                outcomes.append((item, self.run(item)))
            except SurveyAdjError as error:
                outcomes.append((item, error))
        return outcomes

    def solve(self, item: Item) -> Run:
        """Without the Monte Carlo check."""
        if item.name not in self._runs:
            self._progress(item.name, 0.0)
            self._running.append(item.name)
            try:
                if item.tool in ("readings", "fits"):
                    self._runs[item.name] = run_readings(item) if item.tool == "readings" else run_fit(item)
                else:
                    self._runs[item.name] = (run_formulas if item.tool == "formulas" else run_comparison)(
                        item, self._resolve
                    )
            except SurveyAdjError as error:
                self._runs[item.name] = error
            self._running.pop()
        if isinstance(found := self._runs[item.name], SurveyAdjError):
            raise found
        return found

    @cached_property
    def _adjusted(self) -> "tuple[Result, dict[Link, Input]] | InputError":
        """All that any item takes from the adjustment, at once, since they share one covariance matrix."""
        try:
            result, estimates = self.adjustment(), {}
        except SurveyAdjError as error:
            plain = isinstance(error, InputError) and not error.problems[0].place
            return InputError(str(error) if plain else f"the adjustment has no result. {error.problems[0]}")
        for link in (link for item in self.items for *_, link in links_of(item) if link.function in OF_ADJUSTMENT):
            with suppress(InputError):  # raised again for the item that holds it
                estimates[link] = estimate_of(result, link)
        return result, dict(zip(estimates, Input.from_adjustment(result, estimates.values()), strict=True))

    def _from_adjustment(self, link: Link) -> Linked:
        if isinstance(self._adjusted, InputError):
            raise self._adjusted
        result, inputs = self._adjusted
        estimate, units = estimate_of(result, link), result.project.settings.units
        unit, warnings = units.of(estimate._function.measure), []
        own = getattr(estimate, "determination_sigma", estimate.sigma)
        if not math.isclose(own, estimate.sigma, rel_tol=1e-6):
            total, alone = (f"{sigma / unit_scale(unit):.2g} {unit}" for sigma in (estimate.sigma, own))
            warnings.append(
                f"the {estimate.label} is an error; its correction has the other sign. Its σ of {total} is that of "
                f"D(ΔY), and includes the specification's. This survey alone determines it to {alone}."
            )
        return Linked(inputs[link], unit, True, tuple(warnings))

    def _resolve(self, link: Link) -> Linked:
        if link.function in OF_ADJUSTMENT:
            return self._from_adjustment(link)
        tool = TOOLS[OF_TOOLS[link.function]]
        named = {item.name: item for item in self.items if item.tool == tool.key}
        name, rest = pick(link.arguments[:1], named, f"item under {tool.title}", "this project"), link.arguments[1:]
        if name in self._running:
            raise InputError(f"'{name}' would depend on itself. Take the value from elsewhere.")
        if len(self._running) > LONGEST_CHAIN:
            raise InputError(f"more than {LONGEST_CHAIN} items build on each other. Put several formulas in one.")
        try:
            return _result_of(self.solve(named[name]), link.function, rest)
        except SurveyAdjError as error:
            if self._runs[name] is not error:
                raise InputError(error.problems) from None
            raise InputError(f"'{name}' has no result. Mend it under {tool.title} first.") from None


def _result_of(run: Run, function: str, wanted: tuple[str, ...]) -> Linked:
    owner = f"'{run.item.name}'"
    if isinstance(run, ReadingsRun):
        if run.multiples:
            return Linked(run.multiples.as_input, list(run.variables.values())[1].unit)
        name = pick(wanted, run.series, "column", owner)
        return Linked(run.series[name].as_input, run.variables[name].unit)
    if isinstance(run, FitRun):
        if function == "coefficient":
            return Linked(run.result.inputs[pick(wanted, run.result.names, "coefficient", owner)])
        found = predict(run.result, run.variables, list(wanted))
        return Linked(found.as_input, run.unit, warnings=(beyond_data(found),) if found.extrapolated else ())
    assert isinstance(run, FormulaRun)
    name = pick(wanted, run.shown, "output", owner)
    shown, output = run.shown[name], run.result.outputs[name]
    doubts = (f"it is taken to first order, which is not adequate in {owner}.",) if output._is_curved else ()
    unit = shown.held if shown.derived or shown.held.startswith("Δ") else shown.unit
    value = output.as_input._converted(1 if shown.derived else 1 / shown.scale)
    return Linked(value, unit, shown.converted and not unit, doubts, shown.wants_si)


def failure(item: Item, error: SurveyAdjError) -> SurveyAdjError:
    """The error, with the item's name before each place."""
    placed = (dataclasses.replace(p, place=", ".join(filter(None, (item.name, p.place)))) for p in error.problems)
    return type(error)(placed)


def run_workbench(project: "Project", result: "Result | None" = None) -> dict[str, Any]:
    """The result of each item that is saved in a project, by its name.

    The project is adjusted if an input refers to that and no `result` is given. A faulty item raises its error.
    """
    bench, results = Bench(read_items(project.sections), (lambda: result) if result else adjuster(lambda: project)), {}
    for item in (item for item in bench.items if not item.is_blank):
        try:
            results[item.name] = bench.solve(item).result
        except SurveyAdjError as error:
            raise failure(item, error) from None
    return results
