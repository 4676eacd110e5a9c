"""Running a fit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from surveyadj.arrays import Floats, Ints
from surveyadj.errors import InputError
from surveyadj.model.units import ANGLES
from surveyadj.phrases import listed
from surveyadj.uncertainty.bases import Model, parse_model
from surveyadj.uncertainty.expression import CONSTANTS
from surveyadj.uncertainty.fitting import HIGHEST_DEGREE, Fit, Prediction, fit_model, fit_polynomial
from surveyadj.uncertainty.operations import TAKE_ANGLES
from surveyadj.uncertainty.tools.data import Data, Variable, formula_name
from surveyadj.uncertainty.tools.store import Item
from surveyadj.uncertainty.tools.typed import Fields, known_unit, read_quantity, split_list, unit_scale

WEIGHTING = {
    "sigma": re.compile(r"(?:sigma|σ|stdev|std|uncertainty)(?:[ _]?y)?|[su][ _]?y", re.IGNORECASE),
    "weight": re.compile(r"weights?", re.IGNORECASE),
}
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
            at[key] = read_quantity(number).in_unit(variables[key].unit)
    if not len(at) == len(texts) == len(variables):
        example = " ".join(f"{variable.name}=…" for variable in variables.values()) or "no value"
        raise InputError(f"'{' '.join(texts)}' does not give each of the model's variables once. Type {example}")
    return fit.predict(**at)


def beyond_data(prediction: Prediction) -> str:
    place = listed(f"{value:.12g}" for value in prediction.at.values())
    return f"The prediction at {place} lies outside the data. Its σ holds only if the model does there."


def _chosen(fields: Fields, data: Data, key: str) -> str:
    with fields.reading(key) as text:
        return data.find(text) if text else ""


def _weighting(fields: Fields, data: Data, taken: list[str]) -> tuple[str, str]:
    """Which of sigma and weight is in use, and its column."""
    if fields.item.text("sigma").lower() == "none":
        return "", ""
    found = [(key, name) for key in WEIGHTING if (name := _chosen(fields, data, key))]
    free = [name for name in data.filled if name not in taken]
    found = found or [(key, name) for key in WEIGHTING for name in free if WEIGHTING[key].fullmatch(name)]
    with fields.reading("sigma"):
        if len(found) > 1:
            raise InputError(f"{listed(name for _, name in found)} would each weight the rows. Choose one.")
    return found[0] if found else ("", "")


def _axes(fields: Fields, data: Data, chosen: list[str], weighting: str, notes: list[str]) -> list[str]:
    """The columns x and y: as chosen, else as headed, else the two that there are."""
    free = [name for name in data.filled if name not in (*chosen, weighting)]
    axes = [name or next((n for n in free if n.lower() == key), "") for name, key in zip(chosen, "xy", strict=True)]
    wanted = axes.count("")
    free = data.without_counter([name for name in free if name not in axes], wanted, notes) if wanted else []
    with fields.reading("y" if axes[0] else "x"):
        if len(free) < wanted:
            raise InputError(f"a polynomial needs two columns of numbers, and the table has {listed(data.filled)}.")
        if len(free) > wanted:
            raise InputError(f"it is not clear which of {listed(free)} to fit. Name the x and y columns (--x, --y).")
        if axes[0] and axes[0] == axes[1]:
            raise InputError(f"'{axes[0]}' is both x and y. Choose two columns.")
    return [name or free.pop(0) for name in axes]


def _require_radians(model: Model, units: Mapping[str, str]) -> None:
    """A model takes its columns as they stand, so sin(t) of a column in degrees would be silently wrong."""
    for call in (node for side in (model.left, model.right) for node in side.walk() if node.operation in TAKE_ANGLES):
        converts = any(n.name in CONSTANTS or (n.operation == "number" and n.name) for n in call.walk())
        for node in call.names():
            unit, family = known_unit(units.get(node.name, ""))
            if family == "angle" and unit != "rad" and not converts:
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
        weighting, weighted_by = _weighting(fields, data, names)
        _require_radians(model, {key: data.unit(known[key]) for key in keys})
    else:
        chosen = [_chosen(fields, data, key) for key in "xy"]
        weighting, weighted_by = _weighting(fields, data, chosen)
        keys, names = ["x", "y"], _axes(fields, data, chosen, weighted_by, warnings)
    read = data.variables([*names, *filter(None, [weighted_by])])
    rows, columns = data.complete_rows(read), dict(zip(keys, read, strict=False))
    if not len(rows):
        raise InputError(f"The columns {listed(names)} are empty. Type, paste or load their numbers.")
    table = {key: variable.values[rows] for key, variable in columns.items()}
    plain = columns.get(model.left.name) if text else columns["y"]
    options: dict[str, Any] = {"k": k, "probability": probability, "scaled": fields.flag("scaled")}
    if weighting:
        stated = _stated_weights(data, read[-1], rows, plain.unit if plain and weighting == "sigma" else "")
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


def _stated_weights(data: Data, column: Variable, rows: Ints, unit: str) -> Floats:
    """σ in mm beside y in m is converted."""
    if bad := rows[column.values[rows] <= 0].tolist():
        message = "it must be above zero. Correct it, or delete the row."
        raise InputError(data.problem(column.name, row, message) for row in bad[:20])
    if not (unit and column.unit) or unit == column.unit:
        return column.values[rows]
    if not known_unit(unit)[1] or known_unit(unit)[1] != known_unit(column.unit)[1]:
        raise InputError(f"The unit of {column.heading} cannot be converted to {unit}. Give σ in {unit}.")
    return np.asarray(column.values[rows] * unit_scale(column.unit) / unit_scale(unit))
