"""The one reader of tables: separated text, columns of text or a workbook, as rows of cells."""

import csv
import dataclasses
import gc
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices, listed
from surveyadj.formats.files.access import PathLike, read_bytes, require_few_lines
from surveyadj.formats.files.encodings import decode_leniently, plain_line_ends
from surveyadj.formats.options import SEPARATORS, Ambiguous, ReadOptions
from surveyadj.formats.text.separators import (
    BLANK,
    NUMBER,
    ONE_COLUMN,
    find_separator,
    is_spaced_value,
    split_on_blanks,
)
from surveyadj.formats.text.split_angles import with_joined_angles
from surveyadj.formats.text.stacked_headings import with_joined_headings
from surveyadj.formats.text.text_table import TextTable

__all__ = ["TextTable", "parse_table", "read_table", "read_tables"]

MOST_COLUMNS = 16_384
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_COMMENT = re.compile(r"\s*(?:#(?: |#+ |$)|// |#[^\W\d][a-z]+ [^,;\t|]*$)")
_DECORATION = re.compile(r"\s*(?:```.*|[-=+|:_ \t]*(?:---|===|___)[-=+|:_ \t]*)")
_VALUE = re.compile(rf"{NUMBER.pattern}(?: ?[^\d\s]{{1,5}})?|-?\d{{1,3}}-\d\d-[\d.]+")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


@contextmanager
def collector_paused() -> Iterator[None]:
    """The garbage collector would walk a million new rows again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def read_tables(path: PathLike, options: ReadOptions) -> list[TextTable]:
    """The table of a text file, or one for each sheet of a workbook."""
    data, name = read_bytes(path), Path(path).name
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from surveyadj.formats.text.workbook_reader import read_sheets

        with collector_paused():
            return [dataclasses.replace(t, decimal=options.decimal) for t in read_sheets(data, name, options.sheet)]
    decoded = decode_leniently(data, name, options.encoding)
    table = parse_table(decoded.text, name, options.separator, options.decimal)
    return [dataclasses.replace(table, notes=(*decoded.notes, *table.notes), doubt=decoded.doubt)]


def read_table(path: PathLike, encoding: str | None = None, **options: str | None) -> TextTable:
    """`options` are separator, decimal and sheet. Of a workbook it gives the only sheet that holds numbers."""
    tables = read_tables(path, ReadOptions(encoding=encoding, **options))
    filled = [table for table in tables if sum(any(map(_VALUE.fullmatch, row)) for row in table.rows[:100]) > 1]
    if len(filled) > 1:
        sheets = choices(f"'{table.name.partition(', sheet ')[2]}'" for table in filled)
        raise Ambiguous(Problem(f"several sheets hold numbers. Choose {sheets} (--sheet).", Path(path).name), "sheet")
    return (filled or tables)[0]


def parse_table(text: str, name: str, separator: str | None = None, decimal: str | None = None) -> TextTable:
    """`separator` is a name such as "semicolon"."""
    text = plain_line_ends(text if text.isascii() else unicodedata.normalize("NFC", text).translate(_INVISIBLE))
    require_few_lines(text, name)
    mark = SEPARATORS[separator] if separator else None
    if declared := _DECLARED.match(text):
        mark, text = mark or declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    with collector_paused():
        lines = text.split("\n")
        numbers = [number for number, line in enumerate(lines, 1) if line and not line.isspace()]
        comments: list[int] = []
        if any(sign in text for sign in ("#", "//", "```", "---", "===", "___")):
            numbers, comments = _without_comments(lines, numbers)
        kept = [lines[number - 1] for number in numbers]
        mark = mark or find_separator(kept, decimal)
        rows, numbers = _split(kept, numbers, mark, name)
        above = [number for number in comments if rows and number < numbers[0]]
        idle = [str(number) for number in comments[len(above) :] if _is_like(lines[number - 1], mark, rows)]
        for comment in above[-1:]:
            # Scripts write their headings as a comment.
            headings = next(iter(_split([lines[comment - 1].lstrip("#/ \t")], [comment], mark, name)[0]), [])
            if len(headings) == len(rows[0]) and _has_number(rows[0]) and not re.search(r"\b\d", " ".join(headings)):
                rows, numbers = [headings, *rows], [comment, *numbers]
    if rows and max(map(len, rows)) > MOST_COLUMNS:
        raise InputError(Problem(f"a row has more than {MOST_COLUMNS:,} cells. Put each record on its own line.", name))
    notes: tuple[str, ...] = (
        (f"{name}, line {listed(idle)}: a row that starts with # is a comment and is not used.",) if idle else ()
    )
    if mark == ONE_COLUMN and rows and is_spaced_value(rows[0][0]):
        cure = "If its parts are columns, say so (--separator blank)."
        notes += (f"{name}, line {numbers[0]}: '{rows[0][0]}' is read as one value. {cure}",)
    remarks = tuple((number, lines[number - 1]) for number in comments if number not in numbers[:1])
    return TextTable(
        name, *with_joined_headings(*with_joined_angles(rows, numbers)), mark, decimal, notes, comments=remarks
    )


def _is_like(comment: str, mark: str, rows: list[list[str]]) -> bool:
    cells = [cell.strip() for cell in comment.lstrip("#/ \t").split(None if mark == BLANK else mark)]
    return bool(rows) and len(cells) == len(rows[-1]) and _has_number(cells)


def _has_number(row: list[str]) -> bool:
    return any(map(NUMBER.fullmatch, row))


def _without_comments(lines: list[str], numbers: list[int]) -> tuple[list[int], list[int]]:
    """The lines of the table, and those of comments. Rules and code fences are in neither."""
    kept, comments = [], []
    for number in numbers:
        if _COMMENT.match(line := lines[number - 1]):
            comments.append(number)
        elif len(line) > 1000 or not _DECORATION.fullmatch(line):
            kept.append(number)
    return kept, comments


def _split(lines: list[str], numbers: list[int], mark: str, name: str) -> tuple[list[list[str]], list[int]]:
    text = "".join(lines)
    if mark == BLANK:
        rows = split_on_blanks(lines)
    elif '"' in text:
        rows, numbers = split_quoted(lines, numbers, mark, name)
    elif text.isascii() and " " not in text and (mark == "\t" or "\t" not in text):
        rows = [line.split(mark) for line in lines]
    else:
        rows = [[cell.strip() for cell in line.split(mark)] for line in lines]
    if mark == "|" and all(line.lstrip().startswith("|") for line in lines[-2:]):
        rows = [row if row[0] else row[1:] for row in rows]
    if not all(map(any, rows)):
        numbers = [number for number, row in zip(numbers, rows, strict=True) if any(row)]
        rows = list(filter(any, rows))
    return rows, numbers


def split_quoted(lines: list[str], numbers: list[int], mark: str, name: str) -> tuple[list[list[str]], list[int]]:
    """A cell in quotes may span lines, but one that has swallowed whole rows is a stray quote."""
    delimiter = "\x1f" if mark in (ONE_COLUMN, '"') else mark
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    starts, done = [], 0
    try:
        for row in reader:
            if reader.line_num > done + 1 or (row and row[-1].endswith("\n")):
                width = max(len(rows[-1]) if rows else 0, len(row))
                if row[-1].endswith("\n") or any("\n" in c and c.count(mark) >= width - 1 for c in row):
                    raise csv.Error
            rows.append([cell.strip() for cell in row])
            starts.append(numbers[done])
            done = reader.line_num
    except csv.Error:
        message = 'a quote (") opens a cell and is not closed on this line. Close or remove it.'
        raise InputError(Problem(message, f"{name}, line {numbers[done]}")) from None
    return rows, starts
