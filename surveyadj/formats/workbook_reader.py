"""The sheets of an xlsx workbook as rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from itertools import repeat
from typing import Any

from surveyadj.errors import InputError, Problem
from surveyadj.formats.files import LARGEST_FILE
from surveyadj.formats.options import Ambiguous
from surveyadj.formats.split_angles import with_joined_angles
from surveyadj.phrases import choices

MOST_ROWS = 1_048_576
MOST_CELLS = 50_000_000
SheetRows = tuple[str, list[list[str]], list[int]]
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>|</c>)")
_SEXAGESIMAL = re.compile(r"0.*°.*00.*00")


def read_sheets(data: bytes, name: str, wanted: str | None) -> list[SheetRows]:
    """The place, rows and row numbers of the wanted sheet, or of every visible one that is not empty."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not needed
            return _read(data, name, wanted)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        message = "this is not an xlsx workbook, or it is damaged or has a password. Save it again as xlsx or CSV."
        raise InputError(Problem(message, name)) from error


def _read(data: bytes, name: str, wanted: str | None) -> list[SheetRows]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST_FILE:
            raise InputError(Problem("the workbook unpacks to more than the limit of 1 GiB. Save it as CSV.", name))
        uncalculated = any(_UNCALCULATED.search(archive.read(n)) for n in archive.namelist() if "worksheets/" in n)
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = load_workbook(io.BytesIO(data), read_only=True) if uncalculated else None
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if wanted is not None:
        sheets = [sheet for sheet in book.worksheets if sheet.title.casefold() == wanted.casefold()]
        if not sheets:
            titles = choices(f"'{sheet.title}'" for sheet in book.worksheets)
            raise Ambiguous(Problem(f"there is no sheet '{wanted}'. Choose {titles}.", name), "sheet")
    found = []
    for sheet in sheets:
        place = f"{name}, sheet {sheet.title}" if len(book.worksheets) > 1 else name
        rows, numbers = _rows(sheet, formulas[sheet.title] if formulas else None, place)
        if rows:
            found.append((place, *with_joined_angles(rows, numbers)))
    return found or [(name, [], [])]


def _rows(sheet: Any, formulas: Any, place: str) -> tuple[list[list[str]], list[int]]:
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # some programs state too few rows
    rows, numbers, count = [], [], 0
    both = zip(sheet.iter_rows(), formulas.iter_rows() if formulas else repeat(()), strict=False)
    for number, (cells, written) in enumerate(both, 1):
        count += len(cells)
        if number > MOST_ROWS or count > MOST_CELLS:
            message = f"the sheet has more than {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. Save the table as CSV."
            raise InputError(Problem(message, place))
        row = [_text(cell) for cell in cells]
        for column, cell in enumerate(written):
            if cell.data_type == "f" and cells[column].value is None and cells[column].data_type == "n":
                row[column] = f"{cell.value} (a formula that was never calculated)"
        if any(row) and not row[0].startswith("# "):
            rows.append(row)
            numbers.append(number)
    return rows, numbers


def _text(cell: Any) -> str:
    """As the spreadsheet shows it where the format carries meaning, but with every digit."""
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    shown = cell.number_format or ""
    if shown.endswith("%"):
        return f"{value * 100:.15g}%"
    if _SEXAGESIMAL.match(shown):
        minutes, seconds = divmod(abs(value), 100)
        return f"{'-' * (value < 0)}{minutes // 100:.0f}-{minutes % 100:02.0f}-{seconds:08.5f}"
    if set(shown) == {"0"} and value == int(value):
        return f"{int(value):0{len(shown)}d}"
    return repr(value).removesuffix(".0")
