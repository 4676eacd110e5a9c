"""Running formulas, and a comparison: the two tools whose inputs are typed in rows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.progress import Progress
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.uncertainty.formulas.expression import NAME
from surveyadj.uncertainty.formulas.formulas import Formula, parse_formulas, require_names
from surveyadj.uncertainty.propagation.comparison import Comparison, compare
from surveyadj.uncertainty.propagation.correlations import Correlations
from surveyadj.uncertainty.propagation.first_order import HIGHEST_ORDER, Propagation, propagate_parsed
from surveyadj.uncertainty.propagation.monte_carlo import FEWEST_DRAWS, MOST_VALUES, MonteCarlo, monte_carlo
from surveyadj.uncertainty.readings.pairs import summarise_pairs
from surveyadj.uncertainty.units.compound import conversion, convertible, family, parse_unit
from surveyadj.uncertainty.units.typed_values import read_quantity
from surveyadj.uncertainty.workbench.formulas.input_rows import InputRow, Resolver, doubts_of_rows, read_row
from surveyadj.uncertainty.workbench.formulas.output_units import Shown, with_units
from surveyadj.uncertainty.workbench.items.fields import Fields, located
from surveyadj.uncertainty.workbench.items.store import Item

ROLES = ("Measured", "Accepted")


@dataclass(frozen=True, slots=True)
class FormulaRun:
    item: Item
    result: Propagation
    rows: Mapping[str, InputRow]
    shown: Mapping[str, Shown]
    correlations: Mapping[tuple[str, str], float]
    digits: int
    warnings: tuple[str, ...]
    check: MonteCarlo | None = None


@dataclass(frozen=True, slots=True)
class ComparisonRun:
    item: Item
    result: Comparison
    rows: tuple[InputRow, InputRow]
    digits: int
    warnings: tuple[str, ...]


def _typed_rows(sheet: Sheet) -> dict[int, dict[str, str]]:
    return {row: cells for row in range(sheet.length) if (cells := sheet.row(row))}


def _read_inputs(sheet: Sheet, resolve: Resolver) -> dict[str, InputRow]:
    rows: dict[str, InputRow] = {}
    problems: list[Problem] = []
    for row, cells in _typed_rows(sheet).items():
        name = cells.get("name", "")
        try:
            with located(f"Input {row + 1}", "inputs", row, "name"):
                if not NAME.fullmatch(name):
                    fault = f"'{name}' is not a name" if name else "it has no name"
                    raise InputError(f"{fault}. Use letters, digits and _, starting with a letter.")
                if name in sheet.column("name")[:row]:
                    raise InputError(f"{name} is given twice. Rename or remove one.")
            rows[name] = read_row(cells, name, "inputs", row, resolve)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return rows


def _read_correlations(sheet: Sheet, inputs: Mapping[str, InputRow]) -> dict[tuple[str, str], float]:
    found: dict[tuple[str, str], float] = {}
    for row, cells in _typed_rows(sheet).items():
        with located(f"Correlation {row + 1}", "correlations", row, "correlation"):
            if len(cells) < 3:
                raise InputError("it needs two inputs and their ρ. Complete the row, or delete it.")
            if (pair := (cells["first"], cells["second"])) in found:
                raise InputError(f"that of {pair[0]} and {pair[1]} is given twice. Remove one.")
            if cells["correlation"].lower() != "paired":
                found[pair] = read_quantity(cells["correlation"]).in_unit("")
                continue
            first, second = (inputs[name].readings if name in inputs else () for name in pair)
            if not first or len(first) != len(second):
                raise InputError(
                    f"'paired' needs as many readings of {pair[0]} as of {pair[1]}, typed as their values."
                )
            rho = float(summarise_pairs({"first": first, "second": second}).correlation[0, 1])
            found[pair] = 0.0 if math.isnan(rho) else rho
    return found


def run_formulas(item: Item, resolve: Resolver) -> FormulaRun:
    fields, text = Fields(item), item.fields.get("formulas", "")
    formulas, (k, probability) = parse_formulas(text), fields.coverage()
    rows = _read_inputs(item.sheet("inputs"), resolve)
    correlations = _read_correlations(item.sheet("correlations"), rows)
    order = fields.whole("order", 1, HIGHEST_ORDER)
    result, shown = propagate_rows(formulas, rows, correlations, order, k, probability)
    result = replace(result, warnings=(*doubts_of_rows(_typed_rows(item.sheet("inputs")).values()), *result.warnings))
    return FormulaRun(item, result, rows, shown, correlations, fields.digits, result.warnings)


def propagate_rows(
    formulas: tuple[Formula, ...], rows: Mapping[str, InputRow], correlations: Correlations, order: int,
    k: float | None, probability: float | None,
) -> tuple[Propagation, dict[str, Shown]]:  # fmt: skip
    require_names(formulas, rows)
    formulas, shown, cautions = with_units(formulas, rows)
    inputs = {name: row.input for name, row in rows.items()}
    result = propagate_parsed(formulas, inputs, correlations, order, k, probability)
    outputs = {name: replace(output, unit=shown[name].held) for name, output in result.outputs.items()}
    own = (f"{row.name}: {text}" for row in rows.values() for text in row.warnings)
    return replace(result, outputs=outputs, warnings=(*own, *cautions, *result.warnings)), shown


def checked(run: FormulaRun, progress: Progress) -> FormulaRun:
    """With its Monte Carlo check, unless that is switched off."""
    fields = Fields(run.item)
    draws, seed = fields.whole("draws", 0, MOST_VALUES // len(run.shown)), fields.whole("seed", 0, 2**53)
    with fields.reading("draws"):
        if 0 < draws < FEWEST_DRAWS:
            raise InputError(f"{draws:,} are too few to judge by. Give at least {FEWEST_DRAWS:,}, or 0 for no check.")
    if not draws or not any(row.input.sigma for row in run.rows.values()):
        return run
    return replace(run, check=monte_carlo(run.result, draws=draws, seed=seed, progress=progress))


def in_one_unit(first: InputRow, second: InputRow) -> tuple[InputRow, InputRow]:
    """With their numbers in one unit, which is SI if theirs differ. Temperatures take the first one's scale."""
    if not convertible(first.unit, second.unit):
        raise InputError(f"Results in {first.unit} and in {second.unit} cannot be compared. Check the units.")
    if first.held == second.held:
        return first, second
    target, rows = parse_unit(first.unit).si, []
    for row in (first, second):
        factor, shift = conversion(parse_unit(row.held), target)
        unit, scale = (first.unit, 1.0) if shift else (row.unit, row.scale * factor)
        rows.append(replace(row, input=row.input._converted(factor, shift), unit=unit, scale=scale, wants_si=True))
    return rows[0], rows[1]


def run_comparison(item: Item, resolve: Resolver) -> ComparisonRun:
    fields, typed = Fields(item), _typed_rows(item.sheet("results"))
    if len(typed) != 2:
        raise InputError("A comparison needs two rows: the measured result, and below it the accepted one.")

    def read(usual_unit: str) -> list[InputRow]:
        rows = zip(typed.items(), ROLES, strict=True)
        return [
            read_row(cells, cells.get("name", role), "results", row, resolve, usual_unit) for (row, cells), role in rows
        ]

    first, second = read("")
    if bool(first.unit) != bool(second.unit):
        first, second = read(first.unit or second.unit)
    first, second = in_one_unit(first, second)
    k, probability = fields.coverage()
    with fields.reading("correlation") as text:
        rho = read_quantity(text or "0").in_unit("")
    result = compare(first.input, second.input, correlation=rho, k=k, probability=probability)
    own = (f"{row.name}: {text}" for row in (first, second) for text in row.warnings)
    warnings = (*doubts_of_rows(typed.values()), *own)
    if family(first.unit) == "angle" and abs(result.difference) > math.pi:
        warnings += ("The angles differ by more than half a turn. If they lie about zero, add a turn to the smaller.",)
    return ComparisonRun(item, result, (first, second), fields.digits, warnings)
