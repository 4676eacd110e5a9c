"""The sheets of an xlsx workbook as rows of text."""

import io
import re
import warnings
import zipfile
from bisect import bisect_right
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices, listed
from surveyadj.formats.files.access import LARGEST_FILE
from surveyadj.formats.options import Ambiguous
from surveyadj.formats.text.number_formats import cell_text
from surveyadj.formats.text.split_angles import with_joined_angles
from surveyadj.formats.text.stacked_headings import with_joined_headings
from surveyadj.formats.text.summary_formulas import MAY_SUM_UP, summaries
from surveyadj.formats.text.text_table import TextTable

MOST_ROWS = 1_048_576
MOST_CELLS = 50_000_000
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>|</c>)")
# Read row by row, openpyxl tells nothing of merged or hidden cells.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]+(\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(?:row|col) [^>]*\bhidden="(?:1|true)"[^>]*>')


def read_sheets(data: bytes, name: str, wanted: str | None) -> list[TextTable]:
    """The wanted sheet, or every visible one that is not empty."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not needed
            return _read(data, name, wanted)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        message = "this is not an xlsx workbook, or it is damaged or has a password. Save it again as xlsx or CSV."
        raise InputError(Problem(message, name)) from error


def _read(data: bytes, name: str, wanted: str | None) -> list[TextTable]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST_FILE:
            raise InputError(Problem("the workbook unpacks to more than the limit of 1 GiB. Save it as CSV.", name))
        markups = (archive.read(entry) for entry in archive.namelist() if "worksheets/" in entry)
        needs_formulas = any(_UNCALCULATED.search(m) or (b"f>" in m and MAY_SUM_UP.search(m)) for m in markups)
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = load_workbook(io.BytesIO(data), read_only=True) if needs_formulas else None
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if wanted is not None:
        sheets = [sheet for sheet in book.worksheets if sheet.title.casefold() == wanted.casefold()]
        if not sheets:
            titles = choices(f"'{sheet.title}'" for sheet in book.worksheets)
            raise Ambiguous(Problem(f"there is no sheet '{wanted}'. Choose {titles}.", name), "sheet")
    found = []
    for sheet in sheets:
        place = f"{name}, sheet {sheet.title}" if len(book.worksheets) > 1 else name
        with sheet._get_source() as source:
            markup = source.read()
        found.append(_table(sheet, formulas[sheet.title] if formulas else None, markup, place))
    return [table for table in found if table.rows] or [TextTable(name, [], [], "")]


def _table(sheet: Any, formulas: Any, markup: bytes, place: str) -> TextTable:
    rows, struck, calculated = _rows(sheet, formulas, place)
    comments = tuple((line, " ".join(row).strip()) for line, row in rows.items() if row[0].startswith("# "))
    rows = {line: row for line, row in rows.items() if not row[0].startswith("# ")}
    notes = list(_hidden(markup, rows, place))
    if struck:
        notes.append(
            f"{place}, line {listed(struck)}: what is struck through is read too. Delete what should not count."
        )
    merged = _merged_down(markup, rows)
    cells, lines = with_joined_headings(*with_joined_angles(list(rows.values()), list(rows)))
    return TextTable(
        place, cells, lines, "", notes=tuple(notes), comments=((0, sheet.title), *comments), merged=merged,
        summaries=summaries(calculated),
    )  # fmt: skip


def _rows(sheet: Any, formulas: Any, place: str) -> tuple[dict[int, list[str]], list[str], dict[tuple[int, int], str]]:
    """The rows that are not empty, by their numbers; the numbers of those with a cell struck through; the formulas."""
    may_be_struck = any(font.strike for font in sheet.parent._fonts)
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # some programs state too few rows
    rows, struck, calculated, count = {}, [], {}, 0
    both = zip(sheet.iter_rows(), formulas.iter_rows() if formulas else repeat(()), strict=False)
    for number, (cells, written) in enumerate(both, 1):
        count += len(cells)
        if number > MOST_ROWS or count > MOST_CELLS:
            message = f"the sheet has more than {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. Save the table as CSV."
            raise InputError(Problem(message, place))
        row = [cell_text(cell) for cell in cells]
        for column, cell in enumerate(written):
            if cell.data_type == "f" and cells[column].value is None and cells[column].data_type == "n":
                row[column] = f"{cell.value} (a formula that was never calculated)"
            elif cell.data_type == "f" and isinstance(formula := getattr(cell.value, "text", cell.value), str):
                calculated[number, column] = formula
        if any(row):
            rows[number] = row
        if may_be_struck and any(cell.value is not None and cell.font.strike for cell in cells):
            struck.append(str(number))
    return rows, struck, calculated


def _merged_down(markup: bytes, rows: dict[int, list[str]]) -> dict[tuple[int, int], str]:
    """The text of each merged cell for the rows below its first, by line and column."""
    from openpyxl.utils import column_index_from_string

    merged: dict[tuple[int, int], str] = {}
    lines = list(rows)
    for letters, first, last in _MERGED.findall(markup):
        column, row = column_index_from_string(letters.decode()) - 1, rows.get(int(first), [])
        if column < len(row) and row[column]:
            below = lines[bisect_right(lines, int(first)) : bisect_right(lines, int(last))]
            merged |= {(line, column): row[column] for line in below}
    return merged


def _hidden(markup: bytes, rows: dict[int, list[str]], place: str) -> Iterator[str]:
    """What is hidden may be meant to be left out, or only to be out of the way."""
    from openpyxl.utils import get_column_letter

    lines, letters = [], []
    for tag in _HIDDEN.findall(markup) if b"hidden=" in markup else ():
        numbers = {name: int(number) for name, number in re.findall(rb'\b(r|min|max)="(\d+)"', tag)}
        if numbers.get(b"r") in rows:
            lines.append(str(numbers[b"r"]))
        elif b"min" in numbers:
            span = range(numbers[b"min"] - 1, numbers.get(b"max", numbers[b"min"]))
            filled = {
                n for row in rows.values() for n, cell in enumerate(row[span.start : span.stop], span.start) if cell
            }
            letters += [get_column_letter(column + 1) for column in sorted(filled)]
    for noun, names in (("row", lines), ("column", letters)):
        if names:
            subject = f"{noun}s {listed(names)} are" if names[1:] else f"{noun} {names[0]} is"
            yield f"{place}: the hidden {subject} read like the others. Delete what should not count."
