"""Running a fit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from surveyadj.common.arrays import Floats, Ints
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import listed
from surveyadj.model.units import ANGLES
from surveyadj.uncertainty.fits.bases import Model, parse_model
from surveyadj.uncertainty.fits.fitting import HIGHEST_DEGREE, Fit, Prediction, fit_model, fit_polynomial
from surveyadj.uncertainty.formulas.expression import CONSTANTS
from surveyadj.uncertainty.formulas.operations import TAKE_ANGLES
from surveyadj.uncertainty.units.angles import across_zero
from surveyadj.uncertainty.units.compound import conversion, convertible, family, parse_unit, unit_scale
from surveyadj.uncertainty.units.thousands import comma_doubts
from surveyadj.uncertainty.units.typed_values import split_list
from surveyadj.uncertainty.workbench.items.fields import Fields
from surveyadj.uncertainty.workbench.items.store import Item
from surveyadj.uncertainty.workbench.runs.fit_columns import polynomial_columns, weighting_column
from surveyadj.uncertainty.workbench.tables.variables import Data, Variable, formula_name

SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, slots=True)
class FitRun:
    """`variables` holds the model's columns under the fit's names for them, and `rows` the table's rows in use."""

    item: Item
    result: Fit
    equation: str
    observed: str
    unit: str
    variables: Mapping[str, Variable]
    weighting: str
    rows: Ints
    predictions: tuple[Prediction, ...]
    digits: int
    warnings: tuple[str, ...]


def predict(fit: Fit, variables: Mapping[str, Variable], texts: list[str]) -> Prediction:
    """`texts` are values in the order of the variables, or T=25."""
    keys = {variable.name: key for key, variable in variables.items()} | {key: key for key in variables}
    at = {}
    for key, text in zip(variables, texts, strict=False):
        name, _, number = text.rpartition("=")
        if (key := keys.get(name.strip(), "") if name else key) in variables:
            at[key] = variables[key].read(number)
    if not len(at) == len(texts) == len(variables):
        example = " ".join(f"{variable.name}=…" for variable in variables.values()) or "no value"
        raise InputError(f"'{' '.join(texts)}' does not give each of the model's variables once. Type {example}")
    return fit.predict(**at)


def beyond_data(prediction: Prediction) -> str:
    place = listed(f"{value:.12g}" for value in prediction.at.values())
    return f"The prediction at {place} lies outside the data. Its σ holds only if the model does there."


def _require_radians(model: Model, units: Mapping[str, str]) -> None:
    """A model takes its columns as they stand, so sin(t) of a column in degrees would be silently wrong."""
    for call in (node for side in (model.left, model.right) for node in side.walk() if node.operation in TAKE_ANGLES):
        converts = any(n.name in CONSTANTS or (n.operation == "number" and n.name) for n in call.walk())
        for node in call.names():
            unit = str(parse_unit(units.get(node.name, "")))
            if family(unit) == "angle" and unit != "rad" and not converts:
                factor = "1deg" if unit == "dms" else f"1{unit}" if unit in ANGLES else "1deg/60"
                message = f"{call.operation} takes radians, and {node.name} is in {unit}. Write {node.name}*{factor}."
                raise InputError(model.source.problem(node.position, message))


def _polynomial_text(fit: Fit, x: str, y: str) -> str:
    powers = {"0": "", "1": f"·{x}"}
    terms = (name + powers.get(name[1:], f"·{x}{name[1:].translate(SUPERSCRIPTS)}") for name in fit.names)
    return f"{y} = {' + '.join(terms)}"


def run_fit(item: Item) -> FitRun:
    fields, data, warnings, text = Fields(item), Data(item), list[str](), item.text("model")
    k, probability = fields.coverage()
    if text:
        known = {formula_name(name): name for name in data.names}
        model = parse_model(text, list(known))
        keys, names = model.columns, [known[key] for key in model.columns]
        weighting, weighted_by = weighting_column(fields, data, names, warnings)
        _require_radians(model, {key: data.unit(known[key]) for key in keys})
    else:
        keys, (names, weighting, weighted_by) = ["x", "y"], polynomial_columns(fields, data, warnings)
    read = data.variables([*names, *filter(None, [weighted_by])])
    warnings += [*data.notes, *comma_doubts(chain(*map(data.cells, names), [item.text("predict")]))]
    rows, columns = data.complete_rows(read), dict(zip(keys, read, strict=False))
    if not len(rows):
        raise InputError(f"The columns {listed(names)} are empty. Type, paste or load their numbers.")
    table = {key: variable.values[rows] for key, variable in columns.items()}
    left = model.left.name if text else "y"
    if (plain := columns.get(left)) and (moved := across_zero(table[left], plain.unit)) is not None:
        table[left] = moved
        warnings.append(f"The angles of {plain.name} lie about zero, so a whole turn is not counted as a difference.")
    options: dict[str, Any] = {"k": k, "probability": probability, "scaled": fields.flag("scaled")}
    if weighting:
        stated = _stated_weights(data, read[-1], rows, plain if weighting == "sigma" else None)
        options["sigma" if weighting == "sigma" else "weights"] = stated
    if text:
        fit, equation, observed = fit_model(text, table, **options), text, text.partition("=")[0].strip()
    else:
        constant = fields.flag("constant")
        degree = fields.whole("degree", int(not constant), HIGHEST_DEGREE)
        fit = fit_polynomial(table["x"], table["y"], degree, constant=constant, **options)
        equation, observed = _polynomial_text(fit, *names), names[1]
    variables = {key: columns[key] for key in fit._solution.basis.variables}
    with fields.reading("predict") as places:
        if len(variables) > 1:
            entries = [re.sub(r"\s*=\s*", "=", e).replace(", ", " ").split() for e in places.split(";") if e.strip()]
        else:
            entries = [[entry] for entry in split_list(places)]
        predictions = tuple(predict(fit, variables, entry) for entry in entries)
    if unused := [
        f"'{n}'" for n in data.filled if n not in (*names, weighted_by) and f"'{n}'" not in "".join(warnings)
    ]:
        warnings.append(f"The fit does not use the column {listed(unused, last='or')}.")
    warnings += [*fit.warnings, *(beyond_data(found) for found in predictions if found.extrapolated)]
    how = {"": "equal", "sigma": f"1/σ², from the column '{weighted_by}'", "weight": f"the column '{weighted_by}'"}
    unit = plain.unit if plain else ""
    return FitRun(
        item,
        fit,
        equation,
        observed,
        unit,
        variables,
        how[weighting],
        rows,
        predictions,
        fields.digits,
        tuple(warnings),
    )


def _stated_weights(data: Data, column: Variable, rows: Ints, observed: Variable | None) -> Floats:
    """σ in mm beside y in m is converted, and one in % is relative."""
    if bad := rows[column.values[rows] <= 0].tolist():
        message = "it must be above zero. Correct it, or delete the row."
        raise InputError(data.problem(column.name, row, message) for row in bad[:20])
    unit = observed.unit if observed else ""
    if observed and family(column.unit) == "ratio" != family(unit) and (unit or column.unit == "%"):
        return np.asarray(column.values[rows] * unit_scale(column.unit) * np.abs(observed.values[rows]))
    if not (unit and column.unit) or unit == column.unit:
        return column.values[rows]
    if not convertible(unit, column.unit):
        raise InputError(f"The unit of {column.heading} cannot be converted to {unit}. Give σ in {unit}.")
    return np.asarray(column.values[rows] * conversion(parse_unit(column.unit), parse_unit(unit))[0])
