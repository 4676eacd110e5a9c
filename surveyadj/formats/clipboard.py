"""Ranges of cells, as spreadsheets put them on the clipboard."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from surveyadj.formats.table import parse_table

_ONE_VALUE = re.compile(r"[^,;\s]*|[-+−]?\d*,\d+ ?\w*|[-+]?[\d\s.,°'\"′″]+")
_SIGNED_NUMBER = re.compile(r"[-+]\.?\d[-\d.,eE]*( ?[^\W\d]*|[°″])")


def split_range(text: str) -> list[list[str]]:
    """Tabs part cells. Without any, lines of several values are read as separated text."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\n")
    lines = text.split("\n")
    if "\t" not in text and len(lines) > 1 and not all(_ONE_VALUE.fullmatch(line.strip()) for line in lines):
        return parse_table(text, "Clipboard").rows
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter="\t"))
    except csv.Error:
        rows = [line.split("\t") for line in lines]
    return [[_unguarded(cell.strip()) for cell in row] or [""] for row in rows]


def guarded(cell: str) -> str:
    """A spreadsheet would run a name such as =1+1; after an apostrophe it stays text."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) and not _SIGNED_NUMBER.fullmatch(cell) else cell


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def join_range(rows: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(guarded, row) for row in rows)
    return text.getvalue()
