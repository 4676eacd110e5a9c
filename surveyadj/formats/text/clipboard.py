"""Ranges of cells, as spreadsheets put them on the clipboard."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.options import Ambiguous
from surveyadj.formats.text.decimals import with_decimal_points
from surveyadj.formats.text.reading import TextTable, parse_table
from surveyadj.formats.text.separators import NUMBER

_ONE_VALUE = re.compile(r"[^,;\s]*|[-+−]?\d*,\d+ ?\w*|[-+]?[\d\s.,°'\"′″]+")
_SIGNED_NUMBER = re.compile(r"[-+]\.?\d[-\d.,eE]*( ?[^\W\d]*|[°″])")


def split_range(text: str) -> list[list[str]]:
    """Tabs part cells. Without any, lines of several values are read as separated text."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\n")
    lines = text.split("\n")
    if "\t" not in text and len(lines) > 1 and not all(_ONE_VALUE.fullmatch(line.strip()) for line in lines):
        return _ungrouped(parse_table(text, "Clipboard").rows or [[""]])
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter="\t"))
    except csv.Error:
        rows = [line.split("\t") for line in lines]
    return _ungrouped([[unguarded(cell.strip()) for cell in row] or [""] for row in rows] or [[""]])


def _ungrouped(rows: list[list[str]]) -> list[list[str]]:
    """A spreadsheet copies numbers as it shows them. In a column with both marks, one groups the thousands."""
    table = TextTable("Clipboard", rows, list(range(1, len(rows) + 1)), "\t")
    for column in range(min(map(len, rows))):
        cells = [row[column] for row in rows]
        numbers = "".join(filter(NUMBER.fullmatch, cells))
        if "," in numbers and "." in numbers:
            try:
                cells = with_decimal_points(cells, table.lines, table)
            except Ambiguous as error:
                doubt, place = error.problems[0].message.partition(" Name ")[0], error.problems[0].place
                message = f"{doubt} Nothing was pasted: copy the numbers without grouped thousands."
                raise InputError(Problem(message, place)) from None
            for row, cell in zip(rows, cells, strict=True):
                row[column] = cell
    return rows


def guarded(cell: str) -> str:
    """A spreadsheet would run a name such as =1+1; after an apostrophe it stays text."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) and not _SIGNED_NUMBER.fullmatch(cell) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def join_range(rows: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(guarded, row) for row in rows)
    return text.getvalue()
