"""Running formulas, and a comparison: the two tools whose inputs are typed in rows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from surveyadj.errors import InputError, Problem
from surveyadj.formats.sheet import Sheet
from surveyadj.progress import Progress
from surveyadj.uncertainty.comparison import Comparison, compare
from surveyadj.uncertainty.expression import NAME
from surveyadj.uncertainty.formulas import parse_formulas
from surveyadj.uncertainty.pairs import summarise_pairs
from surveyadj.uncertainty.propagation import HIGHEST_ORDER, Propagation, propagate
from surveyadj.uncertainty.sampling import FEWEST_DRAWS, MOST_VALUES, MonteCarlo, monte_carlo
from surveyadj.uncertainty.tools.formula_units import Shown, output_units, unit_cautions
from surveyadj.uncertainty.tools.input_rows import InputRow, Resolver, read_row
from surveyadj.uncertainty.tools.store import Item
from surveyadj.uncertainty.tools.typed import Fields, convertible, known_unit, located, read_quantity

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
    inputs, order = {name: row.input for name, row in rows.items()}, fields.whole("order", 1, HIGHEST_ORDER)
    result = propagate(text, inputs, correlations=correlations, order=order, k=k, probability=probability)
    own = (f"{row.name}: {text}" for row in rows.values() for text in row.warnings)
    warnings = (*own, *dict.fromkeys(unit_cautions(formulas, rows)), *result.warnings)
    return FormulaRun(item, result, rows, output_units(formulas, rows), correlations, fields.digits, warnings)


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
    if not convertible(first.unit, second.unit):
        raise InputError(f"Results in {first.unit} and in {second.unit} cannot be compared. Give both one unit.")
    k, probability = fields.coverage()
    with fields.reading("correlation") as text:
        rho = read_quantity(text or "0").in_unit("")
    result = compare(first.input, second.input, correlation=rho, k=k, probability=probability)
    warnings = tuple(f"{row.name}: {text}" for row in (first, second) for text in row.warnings)
    if known_unit(first.unit)[1] == "angle" and abs(result.difference) > math.pi:
        warnings += ("The angles differ by more than half a turn. If they lie about zero, add a turn to the smaller.",)
    return ComparisonRun(item, result, (first, second), fields.digits, warnings)
