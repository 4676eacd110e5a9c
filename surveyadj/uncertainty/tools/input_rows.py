"""From a typed row (value, uncertainty, distribution, unit, offset, dof) to an input in metres and radians."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass

from surveyadj.errors import InputError
from surveyadj.phrases import counted
from surveyadj.uncertainty.inputs import Input
from surveyadj.uncertainty.readings import summarise
from surveyadj.uncertainty.tools.links import Link, Linked, parse_link
from surveyadj.uncertainty.tools.typed import (
    PLUS_MINUS,
    Quantity,
    convertible,
    known_unit,
    located,
    read_quantity,
    split_list,
    unit_scale,
)

Resolver = Callable[[Link], Linked]
# In 30 ± 0.1deg the unit is surely the value's too; in 100 ± 2mm it may well not be.
WHOLE_UNITS = ("m", "ft", "usft", "deg", "gon", "rad")
SPELLINGS = {"uniform": "rectangular", "gaussian": "normal", "cyclic": "arcsine", "": "normal"}
_SERIES = re.compile(r"readings\s*\((.*)\)|(.*;.*)|((?:[-+]?\d*\.\d+\s*,\s*)+[-+]?\d*\.\d+)", re.DOTALL)


@dataclass(frozen=True, slots=True)
class InputRow:
    """The input is shown in `unit`, which is `scale` metres, radians or ones. `source` says where it comes from."""

    name: str
    input: Input
    unit: str
    scale: float
    source: str
    readings: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()


def is_value(text: str) -> bool:
    """Whether this is meant as an input's value, and not as a formula."""
    if parse_link(text) or (_SERIES.fullmatch(text) and not re.search(r"(?<!readings)\(", text)):
        return True
    value, *uncertainty = PLUS_MINUS.split(text, maxsplit=1)
    if uncertainty:
        return "±" in text or is_value(value.strip()) or bool(re.fullmatch(r"[-+]?[\d.][\w.,]*", value))
    try:
        read_quantity(text)
    except InputError:
        return False
    return True


def _size(text: str, value: float, unit: str) -> float:
    """An uncertainty or an offset, in the value's unit."""
    typed = read_quantity(text or "0")
    if known_unit(typed.unit)[1] == "ratio" and known_unit(unit)[1] != "ratio":
        if typed.unit == "ppm" and not unit:
            raise InputError(f"'{text}' may or may not be relative to the value. Give the value a unit, or use %.")
        return typed.number * unit_scale(typed.unit) * abs(value)
    if typed.number and unit == "dms" and not typed.unit:
        raise InputError(f"'{text}' needs a unit beside a value in D-M-S. Type {text}arcsec, say.")
    if typed.unit and not unit:
        raise InputError(f"'{text}' has a unit, but the value has none. Give the value its unit too.")
    return typed.in_unit(unit)


def read_row(
    cells: Mapping[str, str], name: str, table: str, row: int, resolve: Resolver, usual_unit: str = ""
) -> InputRow:
    """`usual_unit` serves if the row states none."""

    def cell(column: str) -> AbstractContextManager[None]:
        return located(f"Input {name}" if table == "inputs" else name, table, row, column)

    text, size, unit = cells.get("value", ""), cells.get("uncertainty", ""), cells.get("unit", "")
    base, readings, warnings, source = None, tuple[float, ...](), tuple[str, ...](), ""
    with cell("value"):
        if not parse_link(text) and len(parts := PLUS_MINUS.split(text, maxsplit=1)) == 2:
            if size:
                raise InputError(f"the uncertainty is given twice, in '{text}' and as '{size}'. Keep one.")
            text, size = parts[0].strip(), parts[1].strip() or "±"
        if not text:
            raise InputError("it has no value. Type one.")
        if link := parse_link(text):
            base, unit, warnings = _from_link(resolve(link), unit, usual_unit)
            value, source = base.value / unit_scale(unit), str(link)
        elif series := _SERIES.fullmatch(text):
            typed = [read_quantity(one) for one in split_list(next(filter(None, series.groups()), ""))]
            if len(typed) < 2:
                raise InputError(f"'{text}' has fewer than two readings. Part them with semicolons.")
            unit = unit or next((one.unit for one in typed if one.unit), usual_unit)
            found = summarise(readings := tuple(one.in_unit(unit) for one in typed))
            base = Input(found.mean * unit_scale(unit), found.sigma * unit_scale(unit), dof=found.n - 1)
            value, source = found.mean, f"mean of {counted(found.n, 'reading')}"
            warnings = () if size else tuple(w.replace("as the shared σ", "as its uncertainty") for w in found.warnings)
        else:
            quantity = read_quantity(text)
            unit = unit or quantity.unit or usual_unit or _unit_of_both(quantity, size)
            if unit == "dms" and not quantity.unit and not quantity.number.is_integer():
                raise InputError(f"'{text}' is not in D-M-S. Type it as 12-34-56.7, or add a unit ({text}deg).")
            value = quantity.in_unit(unit)
    scale, dof = unit_scale(unit), math.inf
    with cell("uncertainty"):
        if (uncertainty := _size(size, value, unit)) < 0:
            raise InputError(f"the uncertainty '{size}' is negative. Give zero or more.")
    with cell("offset"):
        offset = _size(cells.get("offset", ""), value, unit) * scale
    with cell("dof"):
        if cells.get("dof", "").lower() not in ("", "inf", "∞"):
            dof = read_quantity(cells["dof"]).in_unit("")
            if base is not None and not size:
                raise InputError("readings and results bring their own degrees of freedom. Remove these.")
    with cell("value"):
        word = cells.get("distribution", "").lower()
        own = Input(value * scale, uncertainty * scale, SPELLINGS.get(word, word), offset=offset, dof=dof)
        stated = f"{own.distribution} {size}" if own.distribution != "normal" else "normal"
        if base is None:
            return InputRow(name, own, unit, scale, stated if uncertainty else "exact")
        if readings and not uncertainty:
            whole = Input(base.value, base.sigma, offset=offset, dof=base.dof)
        else:
            whole = Input._derived(base.value, {**base._loadings, **own._loadings}, base.offset + offset)
    return InputRow(name, whole, unit, scale, f"{source} + {stated}" if uncertainty else source, readings, warnings)


def _unit_of_both(value: Quantity, size: str) -> str:
    try:
        unit = read_quantity(size).unit
    except InputError:
        return ""  # the fault is reported for its own cell
    return unit if unit in WHOLE_UNITS or (not value.number and unit != "%") else ""


def _from_link(linked: Linked, unit: str, usual_unit: str) -> tuple[Input, str, tuple[str, ...]]:
    if unit and linked.unit and not convertible(unit, linked.unit):
        raise InputError(f"the result is in {linked.unit}, which cannot be shown in {unit}. Clear the unit.")
    unit = unit or linked.unit or usual_unit
    factor = 1.0 if linked.converted else unit_scale(linked.unit or unit)
    return linked.input._converted(factor), unit, linked.warnings
