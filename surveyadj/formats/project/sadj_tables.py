"""The tables within a project file, which are CSV text. Our own layout is read quickly, and any other tolerantly."""

import csv
import re
from collections.abc import Iterator, Sequence

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.formats.draft.schema import TABLES
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.options import ReadOptions
from surveyadj.model.settings import Settings

CHUNK_CHARACTERS = 100_000
CHUNK_ROWS = 50_000
_NEEDS_QUOTES = re.compile(r'[,"\n\r#]')


def format_sheet(table: str, sheet: Sheet) -> Iterator[str]:
    """In pieces, so that a large table is never in memory twice."""
    columns = [column for column in TABLES[table] if any(sheet.columns.get(column.field, ()))] or [TABLES[table][0]]
    yield ",".join(column.heading for column in columns) + "\n"
    whole = [sheet.column(column.field) for column in columns]
    for start in range(0, sheet.length, CHUNK_ROWS):
        parts = [_quoted(cells[start : start + CHUNK_ROWS]) for cells in whole]
        rows = map(",".join, zip(*parts, strict=True)) if len(parts) > 1 else (cell or '""' for cell in parts[0])
        yield "\n".join(rows) + "\n"


def _quoted(cells: Sequence[str]) -> Sequence[str]:
    text = "".join(cells)
    if not any(sign in text for sign in ',"\n\r#'):
        return cells
    return ['"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell for cell in cells]


def parse_sheet_text(
    table: str, text: str, settings: Settings, file: str, first_line: int
) -> tuple[Sheet, tuple[str, ...]]:
    """The sheet, and notes on how a table in another layout was taken."""
    fields = {column.heading: column.field for column in TABLES[table]}
    end = text.find("\n") if "\n" in text else len(text)
    headings = text[:end].split(",")
    if len(fields.keys() & headings) < len(headings):
        return _hand_written(table, "\n" * (first_line - 1) + text, settings, file)
    columns: list[list[str]] = [[] for _ in headings]
    known: list[dict[str, str] | None] = [{} for _ in headings]
    runs: list[Sequence[int]] = []
    line = first_line + 1
    for chunk in _chunks(text, end + 1):
        parts, lines = _plain_cells(chunk, len(headings), line) or _careful_cells(chunk, len(headings), file, line)
        for number, part in enumerate(parts):
            # Names and kinds repeat, and one string can serve them all.
            if (shared := known[number]) is None:
                columns[number] += part
            else:
                columns[number] += map(shared.setdefault, part, part)
                if headings[number] in ("value", "x", "y", "z", "name"):
                    known[number] = None
        runs.append(lines)
        line += chunk.count("\n")
    length = len(columns[0])
    whole = range(first_line + 1, line)
    numbers = whole if len(whole) == length else [number for run in runs for number in run]
    return Sheet(length, {fields[h]: cells for h, cells in zip(headings, columns, strict=True)}, file, numbers), ()


def _chunks(text: str, start: int) -> Iterator[str]:
    """Whole lines, never ending within quotes."""
    while start < len(text):
        end = text.find("\n", start + CHUNK_CHARACTERS) + 1 or len(text)
        quotes = text.count('"', start, end)
        while quotes % 2 and end < len(text):
            following = text.find("\n", end) + 1 or len(text)
            quotes, end = quotes + text.count('"', end, following), following
        yield text[start:end].removesuffix("\n") + "\n"
        start = end


def _plain_cells(chunk: str, width: int, line: int) -> tuple[list[list[str]], Sequence[int]] | None:
    """The columns, if there are no quotes, comments, empty lines or ragged rows."""
    if '"' in chunk or "#" in chunk or width == 1:
        return None
    count, cells = chunk.count("\n"), chunk.replace("\n", ",\n,").split(",")
    if len(cells) != count * (width + 1) + 1 or cells[width :: width + 1].count("\n") != count:
        return None
    columns = [cells[column : -1 : width + 1] for column in range(width)]
    if " " in chunk or "\t" in chunk or not chunk.isascii():
        columns = [list(map(str.strip, column)) for column in columns]
    return columns, range(line, line + count)


def _careful_cells(chunk: str, width: int, file: str, line: int) -> tuple[list[list[str]], Sequence[int]]:
    rows: list[list[str]] = []
    starts: list[int] = []

    def feed() -> Iterator[str]:
        for number, text in enumerate(chunk[:-1].split("\n"), line):
            if len(starts) == len(rows):
                if not text.strip() or text.lstrip().startswith("# "):
                    continue
                starts.append(number)
            yield text + "\n"
        if len(starts) > len(rows):
            raise csv.Error

    csv.field_size_limit(max(csv.field_size_limit(), len(chunk)))
    try:
        for row in csv.reader(feed(), skipinitialspace=True):
            if any(map(str.strip, row[width:])):
                message = f"the row has {len(row)} cells under {width} headings. Put quotes around a cell with a comma."
                raise InputError(Problem(message, f"{file}, line {starts[-1]}"))
            rows.append(row if len(row) >= width else [*row, *[""] * width])
    except csv.Error:
        message = 'a quote (") opens a cell and is not closed. Close or remove it.'
        raise InputError(Problem(message, f"{file}, line {starts[-1]}")) from None
    return [[row[column].strip() for row in rows] for column in range(width)], starts


def _hand_written(table: str, text: str, settings: Settings, file: str) -> tuple[Sheet, tuple[str, ...]]:
    """A column that is not understood is refused, since saving would lose it."""
    from surveyadj.formats.tables.survey.headings import meaning_of
    from surveyadj.formats.tables.survey.layout import Layout
    from surveyadj.formats.tables.survey.table import SurveyTable
    from surveyadj.formats.text.header_row import trimmed
    from surveyadj.formats.text.reading import parse_table

    found = parse_table(text, file)
    if not found.rows:
        return Sheet(), ()
    headings = trimmed(found.rows[0])
    meaning = meaning_of(table, headings, literal=True)
    for heading, field in zip(headings, meaning.fields, strict=True):
        if not field or field in ("sd?", "dms?"):
            message = f"the heading '{heading}' is unknown. Use {choices(c.heading for c in TABLES[table])}."
            raise InputError(Problem(message, found.place(0)))
    if len(found.rows) == 1:
        return Sheet(), ()
    draft = SurveyTable(found, Layout(meaning, 0), ReadOptions(), as_project=True).draft(settings)
    return draft.sheet(table), draft.notes
