"""What was mended and switched off in the field book."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from surveyadj.common.errors import InputError
from surveyadj.common.grouping import grouped
from surveyadj.common.phrases import counted, listed
from surveyadj.document.blocks import Block, Column, Heading, Table
from surveyadj.formats.draft import column as stored
from surveyadj.formats.draft.book_schema import BOOK_COLUMNS
from surveyadj.model.field_book import OWNERS, TYPED, FieldBook, recorded_values
from surveyadj.model.project import Project
from surveyadj.model.units import FACTORS, Measure, parse_quantity
from surveyadj.report.notation import Notation

TITLE = "Changes to the field book"
IN_USE, SWITCHED_OFF = "in use", "switched off"
MOST_LINES = 12


@dataclass(frozen=True, slots=True)
class Change:
    """One value, on all the `lines` of a sight or set-up. `recorded` and `now` are in metres and radians."""

    file: str
    lines: tuple[int, ...]
    subject: str
    column: stored.Column
    recorded: Any
    now: Any
    is_switch: bool


def book_changes(project: Project) -> list[Change]:
    book, changes = project.book, []
    for table, columns in BOOK_COLUMNS.items():
        rows, known = getattr(book, table), {column.field: column for column in columns}
        touched = (rows.recorded != "") | ~rows.active | (rows.off != "" if table in OWNERS else False)
        found: Iterator[Any] = (
            (_file_and_line(book, table, row), _subject(book, table, row), *one)
            for row in np.flatnonzero(touched).tolist()
            for one in _of_row(rows[row], known, project)
        )
        for same in grouped(found, lambda one: (one[0][0], *one[1:])).values():
            changes.append(Change(same[0][0][0], tuple(one[0][1] for one in same), *same[0][1:]))
    return sorted(changes, key=lambda change: (change.file, change.lines))


def _of_row(row: Any, known: dict[str, stored.Column], project: Project) -> Iterator[tuple[Any, ...]]:
    for field, text in recorded_values(row.recorded).items():
        if column := known.get(field):
            yield column, _value(column, text, project), getattr(row, field), False
    for field in getattr(row, "off", "").split() if row.active else ["active"]:
        if field in known:
            yield known[field], IN_USE, SWITCHED_OFF + (f": {row.note}" if row.note else ""), True


def _value(column: stored.Column, text: str, project: Project) -> Any:
    if not isinstance(column.holds, Measure):
        return text
    try:
        return (
            parse_quantity(text, column.holds, column.unit_of(column.holds, project.settings.units)) if text else None
        )
    except InputError:
        return text


def _file_and_line(book: FieldBook, table: str, row: int) -> tuple[str, int]:
    if table in OWNERS:
        files, lines = book.origins(table, np.array([row]))
        return files[0], int(lines[0])
    return getattr(book, table).file[row] or TYPED, int(getattr(book, table).line[row])


def _subject(book: FieldBook, table: str, row: int) -> str:
    if table == "pointings":
        return f"{book.setups.station[book.owners(table)[row]]}–{book.pointings.target[row]}"
    if table == "staff_readings":
        return f"staff on {book.staff_readings.point[row]}"
    return f"set-up at {book.setups.station[row]}" if table == "setups" else f"level line {book.level_lines.id[row]}"


def changes_fact(project: Project) -> list[tuple[str, str]]:
    changes = book_changes(project) if project.book else []
    mended, off = sum(not c.is_switch for c in changes), sum(len(c.lines) for c in changes if c.is_switch)
    parts = [f"{counted(mended, 'value')} mended"] if mended else []
    parts += [f"{counted(off, 'entry', 'entries')} switched off"] if off else []
    return [("Field book", ", ".join(parts))] if parts else []


def change_blocks(project: Project, notation: Notation) -> list[Block]:
    if not (changes := book_changes(project) if project.book else []):
        return []

    def shown(change: Change, value: Any) -> str:
        column = change.column
        if not isinstance(value, float) or not isinstance(column.holds, Measure):
            return "none" if value in (None, "") else str(value)
        if column.unit or column.holds is Measure.NUMBER:
            return f"{value / FACTORS[column.unit]:.6g} {column.unit}".strip()
        return notation.quantity(value, column.holds)

    columns = [
        Column("File", [change.file for change in changes]),
        Column("Lines", [listed((str(line) for line in change.lines if line), MOST_LINES) for change in changes]),
        Column("Where", [change.subject for change in changes]),
        Column("What", ["all" if c.column.field == "active" else c.column.title for c in changes]),
        Column("Recorded", [shown(change, change.recorded) for change in changes]),
        Column("Now", [shown(change, change.now) for change in changes]),
    ]
    return [Heading(TITLE), Table(columns)]


def change_data(project: Project) -> dict[str, Any]:
    if not project.book:
        return {}
    entries = [
        {"file": c.file, "lines": c.lines, "where": c.subject, "column": c.column.field}
        | ({"switched_off": True} if c.is_switch else {"recorded": c.recorded, "value": c.now})
        for c in book_changes(project)
    ]
    return {"field_book_changes": entries}
