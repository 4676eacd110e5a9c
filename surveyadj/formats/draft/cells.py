"""Between the text of a column and its numbers. Writing and reading back gives the same bits."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from surveyadj.common.arrays import Bools, Floats, factorise, split_by
from surveyadj.common.errors import InputError
from surveyadj.model.units import ANGLES, ARCSEC, FACTORS, LENGTHS, Measure, parse_quantity

YES, NO = {"yes", "y", "true", "1", "x", "on"}, {"no", "n", "false", "0", "off"}
_DMS = "%s%d-%02d-%02d.%05d"
CHUNK = 50_000
SAMPLE = 200
_ALL_DMS = re.compile(r"(?:\d{1,4}-[0-5]?\d-[0-5]?\d(?:\.\d*)?\n)*+", re.ASCII)


def read_numbers(cells: Sequence[str], measure: Measure, unit: str | None) -> tuple[Floats, dict[int, str]]:
    """The numbers, NaN for a blank or a bad cell, and what is wrong with each bad one."""
    if len(cells) > SAMPLE and len(set(cells[:SAMPLE])) < SAMPLE / 10:
        return _read_each(cells, measure, unit)
    numbers, faults = np.empty(len(cells)), dict[int, str]()
    for start in range(0, len(cells), CHUNK):
        some = cells[start : start + CHUNK]
        if (alike := _read_alike(some, measure, unit)) is not None:
            numbers[start : start + CHUNK] = alike
            continue
        codes, endings = factorise(np.array([cell[-1:].strip("0123456789") if cell else " " for cell in some], object))
        for rows in split_by(codes, len(endings)):
            group = [some[row] for row in rows.tolist()]
            alike = _read_alike(group, measure, unit)
            numbers[start + rows], wrong = _read_each(group, measure, unit) if alike is None else (alike, {})
            faults |= {start + int(rows[index]): message for index, message in wrong.items()}
    return numbers, faults


def _read_alike(cells: Sequence[str], measure: Measure, unit: str | None) -> Floats | None:
    """At once, if all are plain numbers, all have one unit after them, or all are D-M-S."""
    text = "\n".join(cells) + "\n"
    if "_" in text or not text.isascii() or text.count("\n") != len(cells):
        return None
    if measure is Measure.ANGLE and _ALL_DMS.fullmatch(text):
        degrees, minutes, seconds = np.array(list(map(float, text.replace("-", " ").split()))).reshape(-1, 3).T
        return (degrees * 3600 + minutes * 60 + seconds) * ARCSEC
    written = cells[0].lstrip("0123456789+-.e ")
    if written in measure.accepted and text.count(f"{written}\n") == len(cells):
        cells, unit = text.replace(f"{written}\n", "\n").split("\n")[:-1], written
    if unit not in (None, "dms"):
        with suppress(ValueError):
            numbers = np.fromiter(map(float, cells), float, len(cells))
            return numbers * FACTORS[unit or ""] if np.isfinite(numbers).all() else None
    return None


def _read_each(cells: Sequence[str], measure: Measure, unit: str | None) -> tuple[Floats, dict[int, str]]:
    known: dict[str, float] = {}
    faults: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        try:
            known[cell] = parse_quantity(cell, measure, unit) if cell.strip() else math.nan
        except InputError as error:
            known[cell], faults[cell] = math.nan, str(error)
    wrong = {row: faults[cell] for row, cell in enumerate(cells) if cell in faults} if faults else {}
    return np.fromiter(map(known.__getitem__, cells), float, len(cells)), wrong


def read_flag(cell: str, blank: bool) -> bool:
    word = cell.strip().lower()
    if word and word not in YES | NO:
        raise InputError(f"'{cell}' is neither yes nor no. Type one of them.")
    return word in YES if word else blank


def write_numbers(values: Floats, measure: Measure, unit: str) -> list[str]:
    """Each value in `unit` if that is exact; otherwise in another unit, which is then written after it."""
    if len(values) > SAMPLE and len(np.unique(values[:SAMPLE])) < SAMPLE / 10:
        bits, which = np.unique(np.ascontiguousarray(values).view(np.int64), return_inverse=True)
        return np.array(_write_each(bits.view(float), measure, unit), object)[which].tolist()
    chunks = (values[start : start + CHUNK] for start in range(0, len(values), CHUNK))
    return [cell for chunk in chunks for cell in _write_each(chunk, measure, unit)]


def _write_each(values: Floats, measure: Measure, unit: str) -> list[str]:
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
    exact &= np.abs(minutes) < 600_000  # what D-M-S can be read back as
    whole, ticks = minutes[exact].astype(np.int64), np.rint(seconds[exact] * 1e5).astype(np.int64)
    signs = np.where(values[exact] < 0, "-", "")
    parts = (part.tolist() for part in (signs, *np.divmod(whole, 60), *np.divmod(ticks, 100_000)))
    return exact, [text.rstrip("0").removesuffix(".") for text in map(_DMS.__mod__, zip(*parts, strict=True))]
