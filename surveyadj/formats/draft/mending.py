"""Mending the field book from a script or the command line, as one does in the window."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from surveyadj.common.arrays import Bools
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import choices, listed
from surveyadj.formats.draft.book_editing import with_book_cells
from surveyadj.formats.draft.book_schema import BOOK_COLUMNS
from surveyadj.formats.draft.cells import read_flag, write_numbers
from surveyadj.formats.draft.column import Column
from surveyadj.formats.draft.draft import parse, to_draft, to_project
from surveyadj.model.field_book import OWNERS
from surveyadj.model.project import Project
from surveyadj.model.units import Measure, Units
from surveyadj.reduction.linking import reduced_book
from surveyadj.reduction.readings import faces_of

SPELLINGS = {
    "from": "station",
    "to": "target",
    "use": "active",
    "station_height": "height",
    "instrument_height": "height",
}
OF_AN_OWNER = ("file", "station", "setup")
SELECTORS = (*OF_AN_OWNER, "target", "point", "round", "face", "line")
FIXED = ("id", "setup", "level_line", "file", "line", "recorded", "left_out", "units", "mark")


def mend(project: Project, where: Mapping[str, object], /, **values: object) -> Project:
    """A copy with these values in the field book, which keeps those that were recorded.

    `where` picks readings by file, line, station, setup, target, round, face or point; {} picks all.
    Numbers are in metres and radians, and texts are read as if typed in the window.

        mend(project, {"station": "110", "target": "111"}, target_height=1.5)
        mend(project, {"line": 47}, active=False)
    """
    if not project.book:
        raise InputError("There is no field book to mend. It comes from a field file or a level book.")
    wanted = {SPELLINGS.get(key, key): str(value) for key, value in where.items()}
    if stray := wanted.keys() - set(SELECTORS):
        raise InputError(f"Readings cannot be picked by {listed(sorted(stray))}. Use {choices(SELECTORS)}.")
    draft = to_draft(project)
    booked = parse(draft)[0]
    picked = {table: np.flatnonzero(_picked(booked, table, wanted)) for table in OWNERS}
    _require_one_place(booked, picked, wanted)
    for name, value in values.items():
        field, is_set = SPELLINGS.get(name, name), False
        for table, rows in ((table, rows) for table, rows in picked.items() if len(rows)):
            owner, is_whole = OWNERS[table][0], wanted.keys() <= set(OF_AN_OWNER)
            own, shared = (_column(some, field) for some in (table, owner))
            if shared and (is_whole or not own):
                table, rows, own = owner, np.unique(booked.book.owners(table)[rows]), shared
            if own:
                text, is_set = _text(own, value, draft.settings.units), True
                draft = with_book_cells(draft, table, {(row, field): text for row in rows.tolist()})
        if not is_set:
            tables = (own for table, rows in picked.items() if len(rows) for own in (table, OWNERS[table][0]))
            known = dict.fromkeys(c.field for table in tables for c in BOOK_COLUMNS[table] if c.field not in FIXED)
            raise InputError(f"These readings have no '{name}'. Use {listed(known, 40, 'or')}.")
    return to_project(draft)


def _column(table: str, field: str) -> Column | None:
    return next((column for column in BOOK_COLUMNS[table] if column.field == field and field not in FIXED), None)


def _picked(project: Project, table: str, wanted: Mapping[str, str]) -> Bools:
    book = project.book
    rows, heads, owner = getattr(book, table), getattr(book, OWNERS[table][0]), book.owners(table)
    files, lines = book.origins(table, np.arange(len(rows)))
    known: dict[str, Any] = {
        "file": files,
        "line": lines,
        "setup": np.where(heads.label == "", "1", heads.label)[owner],
    }
    if table == "pointings":
        reduced, rounds = reduced_book(project), np.zeros(len(rows), np.intp)
        rounds[reduced.readings.row[::-1]] = reduced.sets.round[::-1] + 1
        known |= {"station": heads.station[owner], "target": rows.target, "round": rounds, "face": faces_of(rows)}
    else:
        known["point"] = rows.point
    found = np.ones(len(rows), bool)
    for key, text in wanted.items():
        found &= known[key].astype(str) == text if key in known else False
    return found


def _require_one_place(project: Project, picked: Mapping[str, Any], wanted: Mapping[str, str]) -> None:
    said = ", ".join(f"{key} {text}" for key, text in wanted.items())
    if not any(map(len, picked.values())):
        raise InputError(f"No reading in the field book has {said}. Check the names and numbers.")
    files = dict.fromkeys(file for table, rows in picked.items() for file in project.book.origins(table, rows)[0])
    if "line" in wanted and len(files) > 1:
        raise InputError(f"Readings of {listed(files)} have {said}. Name the file too, as in file={next(iter(files))}.")


def _text(column: Column, value: object, units: Units) -> str:
    if column.holds in ("flag", "switch"):
        ticked = read_flag(value, column.holds == "switch") if isinstance(value, str) else bool(value)
        return ("" if ticked else "no") if column.holds == "switch" else ("yes" if ticked else "")
    if value is None or isinstance(value, str) or not isinstance(column.holds, Measure):
        return "" if value is None else str(value).strip()
    return write_numbers(np.array([value], float), column.holds, column.unit_of(column.holds, units))[0]
