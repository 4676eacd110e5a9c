"""Columns that look like readings but are none: dates, times and row counters."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice, pairwise

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError
from surveyadj.formats.text.split_angles import ANGLE_WORD
from surveyadj.uncertainty.units.compound import family
from surveyadj.uncertainty.units.mixed_units import read_mixed
from surveyadj.uncertainty.units.typed_values import alike
from surveyadj.uncertainty.workbench.tables.durations import MINUTES_AND_SECONDS

SAMPLE = 200
WIDEST_ANGLE_SCATTER = 300  # seconds of arc
_DATE_WORD = re.compile(
    r"(?i)(?<![^\W\d_])(?:dates?|\w*datum|datetime|timestamp|fecha|dato|дата|日期|yy+|dd-mm)(?![^\W\d_])"
)
_DAY_WORD = re.compile(
    r"(?i)(?<![^\W\d_])(?:day|tag|jour|día|dia|data|when|epoch|time|zeit|uhrzeit|heure|hora)(?![^\W\d_])"
)
_DATE = re.compile(r"(\d{1,4})([-./])(\d\d?)\2(\d{1,4})\.?(?:[ T,]+(\d\d?:\d\d.*))?")
_DAY_AND_MONTH = re.compile(r"[0-3]?\d[-./][0-3]?\d\.?")
_EPOCH = re.compile(r"(?i)t|time|zeit|temps|tiempo|date|year|jahr|month|week|day|tag|epoch")
_NAMED_MONTH = re.compile(r"\d\d?[-./ ]+[^\W\d_]{3,9}[-./, ]+\d{2,4}.*")
_TIME = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:([AaPp])\.?[Mm]\.?|Z|h|Uhr|[-+]\d\d:?\d\d)?")
_NUMBERING = (
    r"no|nr|nº|n°|num|#|№|id|index|idx|row|run|trial|attempt|repeat|repetition|rep|round|set|shot|point|pt|station|face|"
    r"lfd\W*nr|nummer|versuch|satz|essai|numéro|ensayo|intento|prova|tentativo|lp|номер|序号|s\W*no|s/n|serial"
)
_NUMBER_OF = r"\w+[ _.-]+(?:no|nr|id|index)\.?|(?:trial|run|row|sample|test|reading|meas\w*|obs\w*)[ _]num\w*|\w+ ?#"
_NAMES_ROWS = re.compile(rf"(?i)(?:{_NUMBERING})\.?(?:[ _]*(?:no|nr|number|#)\.?)?|{_NUMBER_OF}")
_MAY_COUNT_ROWS = re.compile(
    r"(?i)(?-i:[nNijk])\.?|number|count|item|sample|test|obs\w*\.?|meas\w*\.?|messung|mesure|medida|reading|column 1"
)


def _first(cells: Sequence[str]) -> list[str]:
    return list(islice(filter(None, cells), SAMPLE))


def holds_dates(name: str, unit: str, cells: Sequence[str]) -> bool:
    """Or times of day. 02-03-24 is a date unless its heading, or readings seconds apart, show it to be an angle."""
    first = _first(cells)
    if not first or family(unit) == "angle" or (ANGLE_WORD.search(name) and not _DATE_WORD.search(name)):
        return False
    if MINUTES_AND_SECONDS.fullmatch(unit):
        return False
    if _DATE_WORD.search(f"{name} {unit}") and all(re.fullmatch(r"\d{5,14}(?:\.\d*)?", cell) for cell in first):
        return not unit or bool(_DATE_WORD.search(unit))  # 20240302, or a spreadsheet's count of days
    if _DATE_WORD.search(name) and not unit and all(map(_DAY_AND_MONTH.fullmatch, first)):
        return True
    dates = [match for match in map(_DATE.fullmatch, first) if match]
    others = sum(
        bool(_TIME.fullmatch(cell) or (_NAMED_MONTH.fullmatch(cell) and not read_mixed(cell))) for cell in first
    )
    if 2 * (len(dates) + others) <= len(first):
        return False
    if others or _DATE_WORD.search(f"{name} {unit}") or _DAY_WORD.search(name):
        return True
    if any(date[2] != "-" or date[5] or 4 in (len(date[1]), len(date[4])) for date in dates):
        return True
    seconds = [3600 * int(date[1]) + 60 * int(date[3]) + int(date[4]) for date in dates]
    return len(dates) == len(first) and max(seconds) - min(seconds) > WIDEST_ANGLE_SCATTER and bool(_days(first))


def tells_when(name: str, values: Floats) -> bool:
    """Whether plain numbers say when each row was read: years, or a time that runs on. Timings of a pendulum do not."""
    filled = values[~np.isnan(values)]
    if not _EPOCH.fullmatch(name) or name == "T" or len(filled) < 3 or (np.diff(filled) <= 0).any():
        return False
    return not alike([filled[0], filled[-1]]) or not re.fullmatch(r"(?i)t|time|zeit|temps|tiempo", name)


def names_rows(name: str) -> bool:
    """Whether a heading such as Trial or No. is surely no quantity's."""
    return bool(_NAMES_ROWS.fullmatch(name))


def counts_rows(name: str, unit: str, cells: Sequence[str], any_heading: bool) -> bool:
    """With `any_heading`, 1, 2, 3, … is enough. Under Trial or No. the numbers may skip, repeat or start anywhere."""
    first = _first(cells)
    numbers = [int(whole[1]) for cell in first if (whole := re.fullmatch(r"(\d{1,9})(?:\.0*)?", cell))]
    if not numbers or unit not in ("", "-", "#", "1") or name.lower() in ("x", "y"):
        return False
    if names_rows(name):
        return 3 * len(numbers) >= 2 * len(first) and not any(re.search(r"\d[.,]\d*[1-9]", cell) for cell in first)
    steps = [after - before for before, after in pairwise(numbers)]
    if numbers[0] > 1 or len(numbers) < len(first) or min(steps, default=0) < 1:
        return False
    if _MAY_COUNT_ROWS.fullmatch(name):
        return max(steps) == 1 or (any_heading and 3 * steps.count(1) >= 2 * len(steps))
    return any_heading and max(steps) == 1 and len(numbers) > 2


def _days(cells: Sequence[str]) -> list[list[float]]:
    """The days of these dates, for each order of day, month and year that fits them all."""
    found = []
    for order in ("dmy", "mdy", "ymd"):
        with suppress(ValueError):
            found.append([_day(cell, order) for cell in cells])
    return found


def _day(cell: str, order: str) -> float:
    if not (date := _DATE.fullmatch(cell)) or (order == "mdy" and date[2] == "."):
        raise ValueError
    year, month, day = (dict(zip(order, (date[1], date[3], date[4]), strict=True))[part] for part in "ymd")
    if len(year) not in (2, 4) or (order == "ymd" and len(year) == 2 and date[2] != "-"):
        raise ValueError
    whole = datetime.date(int(year) + 2000 * (len(year) == 2), int(month), int(day)).toordinal()
    return whole + _seconds(date[5] or "0:00") / 86_400


def _seconds(cell: str) -> float:
    if not (time := _TIME.fullmatch(cell)):
        raise ValueError
    hours = int(time[1]) % 12 + 12 * (time[4].lower() == "p") if time[4] else int(time[1])
    return 3600 * hours + 60 * int(time[2]) + float(time[3] or 0)


def elapsed(cells: Sequence[str]) -> tuple[Floats, str] | None:
    """Dates as days, or times as seconds, since the first, and that unit. None if they are plain numbers."""
    filled, values = list(filter(None, cells)), np.full(len(cells), np.nan)
    if all(re.fullmatch(r"(?:19|20)\d{6}", cell) for cell in filled):
        filled = [f"{cell[:4]}-{cell[4:6]}-{cell[6:]}" for cell in filled]
    elif all(re.fullmatch(r"\d{5}(?:\.\d*)?", cell) for cell in filled):
        return None
    if all(map(_TIME.fullmatch, filled)):
        readings, unit = [list(map(_seconds, filled))], "s"
        if any(after < before for before, after in pairwise(readings[0])):
            raise InputError("the times do not rise, and may pass midnight. Write them as 2024-03-01 23:59:00.")
    else:
        readings, unit = _days(filled), "d"
    if len({tuple(day - days[0] for day in days) for days in readings}) != 1:
        raise InputError("it is not clear which dates these are. Write each as 2024-03-01.")
    values[np.flatnonzero(list(map(bool, cells)))] = np.array(readings[0]) - readings[0][0]
    return values, unit
