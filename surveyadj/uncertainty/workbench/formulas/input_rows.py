"""From a typed row (value, uncertainty, distribution, unit, offset, dof) to an input in metres and radians."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass

import numpy as np

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import counted, listed
from surveyadj.uncertainty.formulas.expression import Source, parse_expression
from surveyadj.uncertainty.inputs import Input
from surveyadj.uncertainty.readings.series import summarise
from surveyadj.uncertainty.units.angles import across_zero
from surveyadj.uncertainty.units.compound import conversion, convertible, family, parse_unit, unit_scale
from surveyadj.uncertainty.units.mixed_units import TIME_NAME, has_two_meanings
from surveyadj.uncertainty.units.thousands import comma_doubts
from surveyadj.uncertainty.units.typed_values import (
    PLUS_MINUS,
    read_quantity,
    split_list,
    split_readings,
    split_uncertainty,
    unit_of_both,
)
from surveyadj.uncertainty.workbench.items.fields import located
from surveyadj.uncertainty.workbench.links import Link, Linked, parse_link

Resolver = Callable[[Link], Linked]
SPELLINGS = {"uniform": "rectangular", "gaussian": "normal", "cyclic": "arcsine", "": "normal"}
_PLUS = re.compile(r"(?<=[^\seE(])\s*\+\s*(?=[\d.])")
_CLOCK = re.compile(r"(\d+):(\d\d):([\d.,]+)")
_TEMPERATURE = re.compile(r"(?:[dΔ]|delta_?)?(?:[tθϑ]|temp[a-z]*|theta)(?:_\w*|\d*)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class InputRow:
    """The input's numbers are in `held`. It is shown in `unit`, of which one is `scale` of those.

    A unit that is typed with the value `wants_si`. One in the row's own cell or in a heading is held as it stands, but
    for lengths, angles and ratios. `source` says where the input comes from.
    """

    name: str
    input: Input
    unit: str
    scale: float
    source: str
    readings: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()
    wants_si: bool = False

    @property
    def held(self) -> str:
        return str(parse_unit(self.unit).si if self.wants_si else parse_unit(self.unit).metric)


def is_value(text: str, names: Collection[str] = ()) -> bool:
    """Whether this is meant as an input's value, and not as a formula in these `names`, as 1/T is."""
    if parse_link(text) or "±" in text or re.fullmatch(r"readings\s*\(.*\)|[^(;]*;[^(]*", text, re.DOTALL):
        return True
    if has_two_meanings(text) or re.fullmatch(r"[-+−]?[\d.,]+ ?(?:M|mil|a)", text):
        return True  # to be refused as a value, with its cure
    if PLUS_MINUS.search(text):
        value = PLUS_MINUS.split(text)[0].strip()
        return (
            bool(re.fullmatch(r"\(?[-+]?[\d.][\w.,]*", value)) or is_value(value.removeprefix("(")) or is_value(value)
        )
    with suppress(InputError):
        tree = parse_expression(Source(text))
        is_number = not tree.arguments or (tree.operation == "negate" and not tree.arguments[0].arguments)
        if not is_number and not re.fullmatch(r"-?\d+-\d+-[\d.]+|[\d.]+(?: +[-+]?[\d.]+){2,}", text):
            # 0.5/s and 3mm/h are values, unless s and h are given.
            units = [node.name for node in tree.names() if node.name not in names and node.name != "T"]
            if not units or len(units) < len(tree.names()):
                return False
    try:
        for part in _parts_of(split_uncertainty(text, [])[0]) or [""]:
            unit = read_quantity(part).unit
            if unit.startswith("1/") and parse_unit(unit).unknown:
                return False
    except InputError:
        return False
    return True


def _parts_of(text: str) -> list[str]:
    try:
        return split_readings(text, [])
    except InputError:  # to be refused as a value
        return split_list(text)


def _size(text: str, value: float, unit: str) -> float:
    """An uncertainty or an offset, in the value's unit."""
    typed = read_quantity(text or "0")
    if family(typed.unit) == "ratio" != family(unit):
        if typed.unit == "ppm" and not unit:
            raise InputError(f"'{text}' may or may not be relative to the value. Give the value a unit, or use %.")
        return typed.number * unit_scale(typed.unit) * abs(value)
    if typed.number and unit == "dms" and not typed.unit:
        raise InputError(f"'{text}' needs a unit beside a value in D-M-S. Type {text}arcsec, say.")
    if typed.unit and not unit:
        raise InputError(f"'{text}' has a unit, but the value has none. Give the value its unit too.")
    return typed.in_unit(unit, difference=True)


def _uncertainty(text: str, value: float, unit: str, notes: list[str]) -> float:
    """The parts of 3.01 ± 0.03 ± 0.01 add in quadrature, and those of a maker's 2 mm + 2 ppm as they are written."""
    parts, sizes = PLUS_MINUS.split(text), []
    for part in parts[1:] if not parts[0] and parts[1:] else parts:
        written = _PLUS.split(re.sub(r"^\((.*)\)$", r"\1", part.strip()) or text)
        terms = [_size(term, value, unit) for term in written]
        if min(terms) < 0:
            raise InputError(f"the uncertainty '{text}' is negative. Give zero or more.")
        if terms[1:]:
            notes.append(f"{listed(written)} are added as they stand. For quadrature, write ± {' ± '.join(written)}.")
        sizes.append(sum(terms))
    return math.hypot(*sizes)


def doubts_of_rows(rows: Iterable[Mapping[str, str]]) -> list[str]:
    """Of the decimal mark, which all the rows of an item share."""
    cells = (row.get(column, "") for row in rows for column in ("value", "uncertainty", "offset"))
    return comma_doubts(re.sub(r"^[a-z_]+\s*\(.*\)", "", cell) if cell[:8] != "readings" else cell for cell in cells)


def read_row(
    cells: Mapping[str, str], name: str, table: str, row: int, resolve: Resolver, usual_unit: str = ""
) -> InputRow:
    """`usual_unit` serves if the row states none."""

    def cell(column: str) -> AbstractContextManager[None]:
        return located(f"Input {name}" if table == "inputs" else name, table, row, column)

    text, size, unit = cells.get("value", ""), cells.get("uncertainty", ""), cells.get("unit", "")
    base: Input | None
    readings, notes, source, linked = tuple[float, ...](), list[str](), "", None
    with cell("value"):
        if not parse_link(text) and (parts := split_uncertainty(text, notes))[1]:
            if size:
                raise InputError(f"the uncertainty is given twice, in '{text}' and as '{size}'. Keep one.")
            text, size = parts
        if not text:
            raise InputError("it has no value. Type one.")
        if link := parse_link(text):
            linked = resolve(link)
            unit, wants_si = unit or linked.unit or usual_unit, linked.wants_si
        else:
            texts = split_readings(text, notes)
            if len(texts) < 2 and texts != [text]:
                raise InputError(f"'{text}' has fewer than two readings. Part them with semicolons.")
            typed = [read_quantity(one) for one in texts]
            own_unit = next((one.unit for one in typed if one.unit), "")
            wants_si = not unit and bool(own_unit or not usual_unit)
            unit = unit or own_unit or usual_unit or unit_of_both(texts[0], size)
        unit = f"°{unit}" if unit in ("C", "F") and _TEMPERATURE.fullmatch(name) else unit
        parsed = parse_unit(unit)
        wants_si = wants_si and bool(parsed.metric.without("m", "rad"))
        scale = conversion(parsed, parsed.si)[0] if wants_si else parsed.metric_size
        if linked:
            base = _from_link(linked, unit, scale)
            value, source, notes = base.value / scale, str(link), list(linked.warnings)
        elif len(typed) > 1:
            readings = tuple(one.in_unit(unit) for one in typed)
            if (moved := across_zero(np.array(readings), unit)) is not None:
                readings = tuple(moved.tolist())
                notes.append("the angles lie about zero, so a whole turn is not counted as a difference.")
            found = summarise(readings)
            base = Input(found.mean * scale, found.sigma * scale, dof=found.n - 1)
            value, source = found.mean, f"mean of {counted(found.n, 'reading')}"
            notes += () if size else (w.replace("as the shared σ", "as its uncertainty") for w in found.warnings)
        else:
            if unit == "dms" and not own_unit and not typed[0].number.is_integer():
                raise InputError(f"'{text}' is not in D-M-S. Type it as 12-34-56.7, or add a unit ({text}deg).")
            base, value = None, typed[0].in_unit(unit)
        if TIME_NAME.match(name) and not cells.get("unit") and (clock := _CLOCK.match(text)):
            notes.append(f"{clock[0]} is read as an angle. For a time, type {clock[1]} h {clock[2]} min {clock[3]} s.")
        if wants_si and not linked and parsed.unknown:
            notes.append(f"{listed(parsed.unknown)} is not a known unit. It is carried along, but never converted.")
    dof = math.inf
    with cell("uncertainty"):
        uncertainty = _uncertainty(size, value, unit, notes)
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
            whole, source = own, stated if uncertainty else "exact"
        elif readings and not uncertainty:
            whole = Input(base.value, base.sigma, offset=offset, dof=base.dof)
        else:
            whole = Input._derived(base.value, {**base._loadings, **own._loadings}, base.offset + offset)
            source = f"{source} + {stated}" if uncertainty else source
    return InputRow(name, whole, unit, scale, source, readings, tuple(notes), wants_si)


def _from_link(linked: Linked, unit: str, scale: float) -> Input:
    if not linked.unit:
        return linked.input._converted(1.0 if linked.converted else scale)
    if not convertible(unit, linked.unit):
        raise InputError(f"the result is in {linked.unit}, which cannot be shown in {unit}. Clear the unit.")
    factor, shift = conversion(parse_unit(linked.unit), parse_unit(unit))
    factor *= scale / (unit_scale(linked.unit) if linked.converted else 1.0)
    return linked.input._converted(1.0 if math.isclose(factor, 1, rel_tol=1e-14) else factor, shift * scale)
