"""Running a set of readings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from surveyadj.common.arrays import Ints
from surveyadj.common.errors import InputError, UnsolvableError
from surveyadj.common.phrases import counted, listed
from surveyadj.formats.text.split_angles import ANGLE_WORD
from surveyadj.uncertainty.readings.pairs import Multiples, Pairs, paired, summarise_multiples
from surveyadj.uncertainty.readings.series import Statistics, summarise
from surveyadj.uncertainty.units.angles import across_zero
from surveyadj.uncertainty.units.compound import family, unit_scale
from surveyadj.uncertainty.units.thousands import comma_doubts
from surveyadj.uncertainty.units.typed_values import split_list, split_readings
from surveyadj.uncertainty.workbench.items.fields import Fields
from surveyadj.uncertainty.workbench.items.store import Item
from surveyadj.uncertainty.workbench.tables.column_kinds import names_rows, tells_when
from surveyadj.uncertainty.workbench.tables.variables import Data, Variable, numbers_in

_WEIGHTING = re.compile(r"sigma|σ|stdev|std|sd|uncertainty|weights?", re.IGNORECASE)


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
    names = _series(data, layout, warnings)
    with fields.reading("layout"):
        if layout != "series" and (len(names) < 2 or (len(names) > 2 and layout != "paired")):
            raise InputError(f"'{layout}' needs two columns of numbers, and the table has {listed(names)}.")
    variables = data.variables(names)
    typed = [item.text(key) for key in ("shared_sigma", "resolution", *["nominal"] * (len(names) == 1))]
    warnings += [*data.notes, *comma_doubts(chain(*map(data.cells, names), typed))]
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
        size = summarise_multiples(*values.values()).value
        shared = fields.size("shared_sigma", variables[1].unit, size)
        multiples = summarise_multiples(*values.values(), shared_sigma=shared, **options)
        warnings += multiples.fit.warnings
        warnings += [f"The {key} is not used for multiples." for key in ("nominal", "resolution") if item.text(key)]
    else:
        for variable, nominal in zip_longest(variables, nominals):
            size = float(values[variable.name].mean())
            series[variable.name] = summarise(
                values[variable.name],
                nominal=nominal,
                resolution=fields.size("resolution", variable.unit, size) or variable.last_digit,
                shared_sigma=fields.size("shared_sigma", variable.unit, size),
                **options,
            )
            found = _warnings(data, variable, rows[variable.name], series[variable.name], layout == "series")
            warnings += [f"{variable.name}: {text}" if len(names) > 1 else text for text in found]
        if layout != "series":
            pairs = paired(series)
            series = dict(pairs.series)
        if layout == "target" and variables[0].unit != variables[1].unit:
            raise InputError(f"{listed(v.heading for v in variables)} differ in their unit. A target needs one unit.")
    named = {variable.name: variable for variable in variables}
    return ReadingsRun(item, layout, named, rows, series, pairs, multiples, fields.digits, tuple(warnings))


def _series(data: Data, layout: str, warnings: list[str]) -> list[str]:
    """The columns that hold readings."""
    names = data.quantities(1 if layout == "series" else 2, any_heading=layout == "series")
    if not names:
        raise InputError(f"{listed(data.dates)} holds dates or times, and no readings. Head angles with [dms].")
    if layout == "series" and len(names) > 1:
        when = [name for name in names if tells_when(name, numbers_in(data.cells(name), "", keep_units=True)[0])]
        if when and when != names:
            names = [name for name in names if name not in when]
            data.dates += when
    warnings += [data.why_unused(name) for name in data.filled if name not in names]
    if len(names) == 1 and names_rows(names[0]) and data.counts_rows(names[0]):
        warnings.append(f"The column '{names[0]}' seems only to count the rows, but no other holds readings.")
    if layout == "series" and len(names) > 1:
        for name in (name for name in names[1:] if _WEIGHTING.fullmatch(name)):
            if not (name.lower().startswith("weight") and data.unit(name)):
                warnings.append(
                    f"The column '{name}' is taken as a series of its own, and weights nothing. "
                    "For a weighted mean, fit a model such as y = m."
                )
    return names


def _nominals(fields: Fields, variables: list[Variable]) -> list[float]:
    with fields.reading("nominal") as text:
        # For two columns, 10,20 is two values and not a decimal.
        texts = split_list(text) if len(variables) > 1 else split_readings(text, [])
        texts = texts[0].split(",") if len(texts) == 1 < len(variables) else texts
        if len(texts) not in (0, len(variables)):
            raise InputError(
                f"'{text}' gives {counted(len(texts), 'value')} for {listed(v.name for v in variables)}. "
                "Give one for each column, parted by semicolons."
            )
        return [variable.read(one) for one, variable in zip(texts, variables, strict=False)]


def _across_zero(variable: Variable, nominal: float | None, warnings: list[str]) -> Variable:
    unit = variable.unit
    if not variable.unit and ANGLE_WORD.search(variable.name) and not np.isnan(variable.values).all():
        unit = "gon" if np.nanmax(variable.values) > 360 else "deg"
    if (values := across_zero(variable.values, unit, nominal)) is None:
        return variable
    turn = "a whole turn" if variable.unit else f"a whole turn in {unit}"
    warnings.append(f"The angles of {variable.name} lie about zero, so {turn} is not counted as a difference.")
    return replace(variable, values=values)


def _warnings(data: Data, variable: Variable, rows: Ints, found: Statistics, alone: bool) -> list[str]:
    cautions = list(found.warnings)
    if alone and len(gaps := np.flatnonzero(np.isnan(variable.values[: rows[-1]]))):
        place = data.problem(variable.name, int(gaps[0]), "").place
        cautions.append(f"{counted(len(gaps), 'empty cell')} among the readings not counted, the first at {place}.")
    if family(variable.unit) == "angle" and found.spread * unit_scale(variable.unit) > np.pi:
        cautions.append("The angles span more than half a turn. If they lie about zero, add a turn to the small ones.")
    return cautions
