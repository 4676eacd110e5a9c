"""Tables written as CSV or as a workbook. Numbers keep every digit, and texts stay texts."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from surveyadj.formats.clipboard import guarded
from surveyadj.formats.files import PathLike, atomic_write
from surveyadj.progress import Progress, silent

CELLS_AT_ONCE = 20_000
SHEET_ROWS = 1_048_575
LONGEST_CELL = 32_767
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True, slots=True)
class DataTable:
    """Each column is a heading with its texts, numbers or flags. NaN and None are empty cells."""

    name: str
    columns: Sequence[tuple[str, Any]]

    def __len__(self) -> int:
        return len(self.columns[0][1])

    @property
    def headings(self) -> list[str]:
        return [heading for heading, _ in self.columns]

    def rows(self, progress: Progress, start: int = 0, stop: int | None = None) -> Iterator[tuple[Any, ...]]:
        stop, step = min(len(self), stop or len(self)), max(CELLS_AT_ONCE // len(self.columns), 20)
        for first in range(start, stop, step):
            progress(f"Writing {self.name}", first / len(self))
            parts = (values[first : min(first + step, stop)] for _, values in self.columns)
            yield from zip(*(part.tolist() if isinstance(part, np.ndarray) else part for part in parts), strict=True)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    return ("yes" if value else "no") if isinstance(value, bool) else value


def _csv_cell(value: Any) -> Any:
    return guarded(value.lstrip()) if isinstance(value, str) else _plain(value)


def write_csv(table: DataTable, path: PathLike, progress: Progress = silent) -> None:
    """UTF-8 with a byte-order mark, without which Excel would garble names."""
    with atomic_write(path) as stream:
        text = io.TextIOWrapper(stream, "utf-8-sig", "backslashreplace", newline="", write_through=True)
        writer = csv.writer(text)
        writer.writerow(map(_csv_cell, table.headings))
        writer.writerows(map(_csv_cell, row) for row in table.rows(progress))
        text.detach()


def write_workbook(tables: Sequence[DataTable], path: PathLike, progress: Progress = silent) -> None:
    """A sheet for each table. One that is too long for a sheet goes on in further ones."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    book.properties.creator = "surveyadj"
    with atomic_write(path) as stream:
        try:
            for table in tables:
                for number, start in enumerate(range(0, max(len(table), 1), SHEET_ROWS), 1):
                    sheet = book.create_sheet(table.name if number == 1 else f"{table.name} {number}")
                    _fill(sheet, table, start, progress)
            # Packed in memory: after a failed write, openpyxl would leave its archive open on our stream.
            packed = io.BytesIO()
            book.save(packed)
        except BaseException:
            _discard(book)
            raise
        stream.write(packed.getbuffer())


def _discard(book: Any) -> None:
    """openpyxl keeps each unfinished sheet in a temporary file."""
    for sheet in book.worksheets:
        with suppress(Exception):
            sheet.close()
        with suppress(Exception):
            sheet._writer.cleanup()


def _fill(sheet: Any, table: DataTable, start: int, progress: Progress) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        value = _plain(value)
        if value is None or value == "":
            return None
        # Left to itself, openpyxl takes =1+1 for a formula, and writes 16 digits where a number may need 17.
        made = WriteOnlyCell(sheet, _sheet_text(value) if isinstance(value, str) else repr(value))
        made.data_type = "s" if isinstance(value, str) else "n"
        return made

    for number, (heading, values) in enumerate(table.columns, 1):
        longest = max((len(value) if isinstance(value, str) else 12 for value in values[:200]), default=0)
        sheet.column_dimensions[get_column_letter(number)].width = min(max(len(heading) + 1, longest) + 2, 100)
    sheet.freeze_panes = "B2"
    headings, bold = [cell(heading) for heading in table.headings], Font(name="Calibri", size=11, bold=True)
    for heading in filter(None, headings):
        heading.font = bold
    sheet.append(headings)
    for row in table.rows(progress, start, start + SHEET_ROWS):
        sheet.append([cell(value) for value in row])


def _sheet_text(text: str) -> str:
    """A workbook spells a character that XML forbids as _x001B_, so text that looks like that needs it too."""
    text = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", _LIKE_AN_ESCAPE.sub("_x005F_", text))
    return text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 1] + "…"
