"""`propagate` and `compare` for scripts, whose inputs may be plain numbers or text with units."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from surveyadj.common.errors import InputError
from surveyadj.uncertainty.formulas.formulas import parse_formulas
from surveyadj.uncertainty.inputs import as_input
from surveyadj.uncertainty.propagation import comparison
from surveyadj.uncertainty.propagation.comparison import Comparison
from surveyadj.uncertainty.propagation.correlations import Correlations
from surveyadj.uncertainty.propagation.first_order import Propagation, propagate_parsed
from surveyadj.uncertainty.units.compound import family, unit_scale
from surveyadj.uncertainty.workbench.formulas.input_rows import InputRow, doubts_of_rows, read_row
from surveyadj.uncertainty.workbench.links import Link, Linked
from surveyadj.uncertainty.workbench.runs.formula import ROLES, in_one_unit, propagate_rows


def _no_link(link: Link) -> Linked:
    raise InputError(f"{link} names a result of a project. Pass that result itself, or use run_workbench.")


def _row(given: Any, name: str, usual_unit: str = "") -> InputRow:
    if isinstance(given, str):
        return read_row({"value": given.strip()}, name, "inputs", 0, _no_link, usual_unit)
    found, unit = as_input(given, f"Input {name}"), getattr(given, "unit", "") or usual_unit
    return InputRow(name, found._converted(unit_scale(unit)) if unit else found, unit, unit_scale(unit), "")


def propagate(
    formulas: str | Iterable[str],
    inputs: Mapping[str, Any],
    *,
    correlations: Correlations | None = None,
    order: int = 2,
    k: float | None = None,
    probability: float | None = None,
) -> Propagation:
    """Each input is an Input, a tuple (value, σ), an exact number, or a result of this package. Angles are radians.

    An input may also be text, as in the window. Units are then checked and converted, and each output names its own.

    >>> area = propagate("A = x*y", {"x": (10, 0.1), "y": (5, 0.05)}, correlations={("x", "y"): 0.5}).outputs["A"]
    >>> area.value, round(area.sigma, 6)
    (50.0, 0.866025)
    >>> speed = propagate("v = d/t", {"d": "10 cm ± 1 mm", "t": "2 s"}).outputs["v"]
    >>> speed.value, speed.unit, round(speed.to("km/h").value, 6)
    (0.05, 'm/s', 0.18)
    """
    parsed = parse_formulas(formulas)
    units = [node.name for formula in parsed for node in formula.tree.walk() if node.operation == "number"]
    if not any(isinstance(given, str) for given in inputs.values()) and all(family(u) for u in units if u):
        return propagate_parsed(parsed, inputs, correlations or {}, order, k, probability)
    rows = {name: _row(given, name) for name, given in inputs.items()}
    result = propagate_rows(parsed, rows, correlations or {}, order, k, probability)[0]
    doubts = doubts_of_rows({"value": given} for given in inputs.values() if isinstance(given, str))
    return replace(result, warnings=(*doubts, *result.warnings))


def compare(
    measured: Any, accepted: Any, *, correlation: float = 0.0, k: float | None = None, probability: float | None = None
) -> Comparison:
    """Each result is given as an input of `propagate` is. They agree if |z| is within the coverage factor.

    >>> round(compare((2.3, 0.3), (1.3, 0.1)).z, 2), compare("1 ± 0.1 ha", "10000 m²").difference
    (3.16, 0.0)
    """
    both = [measured, accepted]
    if any(isinstance(given, str) for given in both):
        usual = next(filter(None, (row.unit for row in map(_row, both, ROLES))), "")
        rows = [
            row if (row := _row(one, role)).unit else _row(one, role, usual)
            for one, role in zip(both, ROLES, strict=True)
        ]
        both = [row.input for row in in_one_unit(*rows)]
    return comparison.compare(*both, correlation=correlation, k=k, probability=probability)
