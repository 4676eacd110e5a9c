"""Running a set of readings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import numpy as np

from surveyadj.arrays import Ints
from surveyadj.errors import InputError, UnsolvableError
from surveyadj.phrases import counted, listed
from surveyadj.uncertainty.pairs import Multiples, Pairs, paired, summarise_multiples
from surveyadj.uncertainty.readings import Statistics, summarise
from surveyadj.uncertainty.tools.data import Data, Variable
from surveyadj.uncertainty.tools.store import Item
from surveyadj.uncertainty.tools.typed import Fields, known_unit, read_quantity, split_list, unit_scale

CLUSTER = 1 / 36  # of a turn


@dataclass(frozen=True, slots=True)
class ReadingsRun:
    """`rows` gives, for each of the `variables`, the rows of the table that hold its readings."""

    item: Item
    layout: str
    variables: Mapping[str, Variable]
    rows: Mapping[str, Ints]
    series: Mapping[str, Statistics]
    pairs: Pairs | None
    multiples: Multiples | None
    digits: int
    warnings: tuple[str, ...]

    @property
    def result(self) -> Any:
        only = next(iter(self.series.values())) if len(self.series) == 1 else self.series
        return self.pairs or self.multiples or only


def run_readings(item: Item) -> ReadingsRun:
    fields, data, warnings = Fields(item), Data(item), list[str]()
    layout, (k, probability) = fields.choice("layout"), fields.coverage()
    names = data.without_counter(data.filled, 1 if layout == "series" else 2, warnings)
    with fields.reading("layout"):
        if layout != "series" and (len(names) < 2 or (len(names) > 2 and layout != "paired")):
            raise InputError(f"'{layout}' needs two columns of numbers, and the table has {listed(names)}.")
    variables = data.variables(names)
    nominals = [] if layout == "multiples" else _nominals(fields, variables)
    if layout != "multiples":
        variables = [
            _across_zero(variable, nominal, warnings) for variable, nominal in zip_longest(variables, nominals)
        ]
    options: dict[str, Any] = {"k": k, "probability": probability, "student": fields.flag("student")}
    series, pairs, multiples = {}, None, None
    rows: dict[str, Ints]
    if layout == "series":
        rows = {variable.name: np.flatnonzero(~np.isnan(variable.values)) for variable in variables}
    else:
        rows = dict.fromkeys(names, data.complete_rows(variables))
    values = {variable.name: variable.values[rows[variable.name]] for variable in variables}
    if short := [name for name in names if len(values[name]) < 2]:
        raise UnsolvableError(
            f"A scatter needs at least 2 readings, and there is only one of {listed(short)}. Add more."
        )
    if layout == "multiples":
        shared = fields.size("shared_sigma", variables[1].unit)
        multiples = summarise_multiples(*values.values(), shared_sigma=shared, **options)
        warnings += multiples.fit.warnings
        warnings += [f"The {key} is not used for multiples." for key in ("nominal", "resolution") if item.text(key)]
    else:
        for variable, nominal in zip_longest(variables, nominals):
            series[variable.name] = summarise(
                values[variable.name],
                nominal=nominal,
                resolution=fields.size("resolution", variable.unit) or variable.last_digit,
                shared_sigma=fields.size("shared_sigma", variable.unit),
                **options,
            )
            found = _cautions(data, variable, rows[variable.name], series[variable.name], layout == "series")
            warnings += [f"{variable.name}: {text}" if len(names) > 1 else text for text in found]
        if layout != "series":
            pairs = paired(series)
            series = dict(pairs.series)
        if layout == "target" and variables[0].unit != variables[1].unit:
            raise InputError(f"{listed(v.heading for v in variables)} differ in their unit. A target needs one unit.")
    named = {variable.name: variable for variable in variables}
    return ReadingsRun(item, layout, named, rows, series, pairs, multiples, fields.digits, tuple(warnings))


def _nominals(fields: Fields, variables: list[Variable]) -> list[float]:
    with fields.reading("nominal") as text:
        # For two columns, 10,20 is two values and not a decimal.
        texts = split_list(text.replace(",", ";") if len(variables) > 1 and ";" not in text else text)
        if len(texts) not in (0, len(variables)):
            raise InputError(
                f"'{text}' gives {counted(len(texts), 'value')} for {listed(v.name for v in variables)}. "
                "Give one for each column, parted by semicolons."
            )
        return [read_quantity(one).in_unit(variable.unit) for one, variable in zip(texts, variables, strict=False)]


def _across_zero(variable: Variable, nominal: float | None, warnings: list[str]) -> Variable:
    """Directions such as 359°59′58″ and 0°00′03″ are 5″ apart, and their mean is not 180°."""
    if known_unit(variable.unit)[1] != "angle" or np.isnan(variable.values).all():
        return variable
    turn = float(f"{math.tau / unit_scale(variable.unit):.15g}")
    reference = np.nanmin(variable.values) if nominal is None else nominal
    turns = np.round((variable.values - reference) / turn)
    values = variable.values - turn * turns
    if np.nanmax(np.abs(turns)) != 1 or np.nanmax(np.abs(values - reference)) > CLUSTER * turn:
        return variable
    if nominal is None and np.nanmean(values) < 0:
        values += turn
    warnings.append(f"The angles of {variable.name} lie about zero, so a whole turn is not counted as a difference.")
    return replace(variable, values=values)


def _cautions(data: Data, variable: Variable, rows: Ints, found: Statistics, alone: bool) -> list[str]:
    cautions = list(found.warnings)
    if alone and len(gaps := np.flatnonzero(np.isnan(variable.values[: rows[-1]]))):
        place = data.problem(variable.name, int(gaps[0]), "").place
        cautions.append(f"{counted(len(gaps), 'empty cell')} among the readings not counted, the first at {place}.")
    if known_unit(variable.unit)[1] == "angle" and found.spread * unit_scale(variable.unit) > np.pi:
        cautions.append("The angles span more than half a turn. If they lie about zero, add a turn to the small ones.")
    return cautions
