"""Between the text of a column and its numbers. Writing and reading back gives the same bits."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from surveyadj.arrays import Bools, Floats
from surveyadj.errors import InputError
from surveyadj.model.units import ANGLES, ARCSEC, FACTORS, LENGTHS, Measure, format_dms, parse_quantity

YES, NO = {"yes", "y", "true", "1", "x", "on"}, {"no", "n", "false", "0", "off"}


def read_numbers(cells: Sequence[str], measure: Measure, unit: str | None) -> tuple[Floats, dict[int, str]]:
    """The numbers, NaN for a blank or a bad cell, and what is wrong with each bad one."""
    if unit not in (None, "dms"):
        with suppress(ValueError):
            numbers = np.array([float(cell) if cell else math.nan for cell in cells], float)
            text = "".join(cells)
            if np.isfinite(numbers).sum() == len(cells) - cells.count("") and "_" not in text and text.isascii():
                return numbers * FACTORS[unit or ""], {}
    known: dict[str, float] = {}
    faults: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        try:
            known[cell] = parse_quantity(cell, measure, unit) if cell.strip() else math.nan
        except InputError as error:
            known[cell], faults[cell] = math.nan, str(error)
    wrong = {row: faults[cell] for row, cell in enumerate(cells) if cell in faults} if faults else {}
    return np.array([known[cell] for cell in cells], float), wrong


def read_flag(cell: str, blank: bool) -> bool:
    word = cell.strip().lower()
    if word and word not in YES | NO:
        raise InputError(f"'{cell}' is neither yes nor no. Type one of them.")
    return word in YES if word else blank


def write_numbers(values: Floats, measure: Measure, unit: str) -> list[str]:
    """Each value in `unit` if that is exact; otherwise in another unit, which is then written after it."""
    cells = np.full(len(values), "", object)
    left = np.flatnonzero(~np.isnan(values))
    inner = "m" if measure.accepted is LENGTHS else "rad" if measure.accepted is ANGLES else "ratio"
    others = {"m": ("m", "ft", "usft"), "rad": ("dms", "gon", "deg"), "ratio": ()}[inner]
    if measure is Measure.SMALL_ANGLE:
        others = ("cc", "mgon", "arcsec")
    attempts = [(unit, True), *((other, True) for other in others if other != unit), (unit, False)]
    for name, short in [*attempts, (inner if measure.accepted else "", False)]:
        if len(left):
            exact, texts = _write_dms(values[left]) if name == "dms" else _write_decimal(values[left], name, short)
            cells[left[exact]] = texts if name in (unit, "dms") else [text + name for text in texts]
            left = left[~exact]
    return cells.tolist()


def _write_decimal(values: Floats, unit: str, short: bool) -> tuple[Bools, list[str]]:
    shown = values / FACTORS[unit]
    shown = np.round(shown, 8) if short else shown
    exact = shown * FACTORS[unit] == values
    return exact, [text.removesuffix(".0") for text in map(repr, shown[exact].tolist())]


def _write_dms(values: Floats) -> tuple[Bools, list[str]]:
    minutes, seconds = np.divmod(np.round(np.abs(values) / ARCSEC, 5), 60)
    exact = np.copysign((minutes * 60 + np.round(seconds, 5)) * ARCSEC, values) == values
    return exact, [format_dms(value, 5).rstrip("0").removesuffix(".") for value in values[exact].tolist()]
