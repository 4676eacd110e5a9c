"""Columns of a stopwatch's times, such as 1:23 under the heading t [min:s]."""

import re
from dataclasses import replace

from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.text.header_row import MOST_TITLE_ROWS
from surveyadj.formats.text.reading import TextTable
from surveyadj.uncertainty.units.mixed_units import TIME_NAME

# Not hh:mm:ss, which heads the time of day.
MINUTES_AND_SECONDS = re.compile(r"(?i)h:min:s|(?<![:\w])(?:mm?|min) ?: ?(?:ss?|se[ck])(?:[.,][s0]+)?")
_WATCH = re.compile(r"(?:(\d{1,3}):)?(\d{1,3}):([0-5]\d)(?:[.,](\d+))?")
_UNDER_AN_HOUR = re.compile(r"0?0:\d\d:\d\d(?:[.,]\d+)?")


def in_seconds(cell: str) -> str:
    """
    >>> in_seconds("1:23"), in_seconds("1:00:02,50"), in_seconds("59.8")
    ('83 s', '3602.50 s', '59.8')
    """
    if not (watch := _WATCH.fullmatch(cell)):
        return cell
    hours, minutes, seconds, decimals = watch.groups("")
    decimals = decimals.rstrip("0") if len(decimals) == 6 else decimals  # a workbook's times come in microseconds
    return f"{3600 * int(hours or 0) + 60 * int(minutes) + int(seconds)}{'.' * bool(decimals)}{decimals} s"


def with_durations(table: TextTable, are_readings: bool) -> TextTable:
    """In seconds, where the heading says min:s. As readings, times of 00:01:23.4 and the like are durations too."""
    columns = set()
    for line, row in enumerate(table.rows[:MOST_TITLE_ROWS]):
        for column, heading in enumerate(row):
            if MINUTES_AND_SECONDS.search(heading):
                columns.add(column)
            elif are_readings and TIME_NAME.match(heading):
                cells = [cell for below in table.rows[line + 1 :] for cell in below[column : column + 1] if ":" in cell]
                columns |= {column} if cells and all(map(_UNDER_AN_HOUR.fullmatch, cells)) else set()
    if not columns:
        _require_named_parts(table)
        return table
    rows = [[in_seconds(cell) if n in columns else cell for n, cell in enumerate(row)] for row in table.rows]
    return replace(table, rows=rows)


def _require_named_parts(table: TextTable) -> None:
    """A table of nothing but 1:23 and the like."""
    last = table.rows[-2:]
    if last and all(len(row) == 1 and re.fullmatch(r"\d+:[0-5]\d", row[0]) for row in last):
        message = f"'{last[-1][0]}' does not name its units. If it is minutes and seconds, head the column t [min:s]."
        raise InputError(Problem(message, table.place(len(table.rows) - 1)))
