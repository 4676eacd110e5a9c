"""Bringing together two edits of one project, as far as they do not contradict each other."""

import dataclasses
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Any

from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.draft.schema import TABLES
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.project.parts import NETWORK, Part, Parts, joined, split
from surveyadj.model.settings import Settings

MEANINGS = ("geometry", "axes", "angle_sense", "crs", "north", "length_unit", "angle_unit")
"""Settings that say what the cells mean. Cells typed under one cannot join those typed under another."""
MOST_ROWS_COMPARED = 5000
Row = tuple[str, ...]


class _ClashError(Exception):
    pass


def reconciled(base: Draft, mine: Draft, theirs: Draft, prefer_mine: bool) -> tuple[Draft, list[Part]]:
    """Both sides' changes since `base`, and the parts in which they clash. Those are taken whole from one side."""
    was, own, other = split(base), split(mine), split(theirs)
    parts: Parts = {}
    clashes = []
    for part in own | other:
        sides = was.get(part), own.get(part), other.get(part)
        try:
            content = _network(was[part], own[part], other[part]) if part == NETWORK else _changed(*sides)
        except _ClashError:
            clashes.append(part)
            content = sides[1 if prefer_mine else 2]
        if content is not None:
            parts[part] = content
    return joined(parts), clashes


def _changed(base: Any, mine: Any, theirs: Any) -> Any:
    if theirs in (base, mine):
        return mine
    if mine == base:
        return theirs
    raise _ClashError


def _network(base: Draft, mine: Draft, theirs: Draft) -> Draft:
    sides = (base, mine, theirs)
    if any(getattr(mine.settings, name) != getattr(theirs.settings, name) for name in MEANINGS):
        _changed(*(([getattr(s.settings, name) for name in MEANINGS], [*map(s.sheet, TABLES)]) for s in sides))
    settings = {f.name: _changed(*(getattr(s.settings, f.name) for s in sides)) for f in dataclasses.fields(Settings)}
    if settings["crs"] and settings["scale_factor"]:
        raise _ClashError
    texts = ("title", "description", "notes", "calibrations")
    return Draft(settings=Settings(**settings)).replace(
        **{name: _changed(*(getattr(side, name) for side in sides)) for name in texts},
        **{table: _sheet(*(side.sheet(table) for side in sides)) for table in TABLES},
    )


def _sheet(base: Sheet, mine: Sheet, theirs: Sheet) -> Sheet:
    """Changes to different rows. If both sides added rows, they may be the same ones, and would count twice."""
    if theirs in (base, mine) or mine == base:
        return theirs if mine == base else mine
    names = list({**base.columns, **mine.columns, **theirs.columns})
    rows, own, other = (list(zip(*map(sheet.column, names), strict=True)) for sheet in (base, mine, theirs))
    own_edits, other_edits = _edits(rows, own), _edits(rows, other)
    apart = (own_edits - other_edits, other_edits - own_edits)
    if all(any(len(new) > stop - start for start, stop, new in edits) for edits in apart):
        raise _ClashError
    merged: list[Row] = []
    position = 0
    for start, stop, new in sorted(own_edits | other_edits):
        if start < position:
            raise _ClashError
        merged += [*rows[position:start], *new]
        position = stop
    merged += rows[position:]
    columns = {name: [row[number] for row in merged] for number, name in enumerate(names)}
    return Sheet(len(merged), {name: cells for name, cells in columns.items() if any(cells)})


def _edits(old: Sequence[Row], new: Sequence[Row]) -> set[tuple[int, int, tuple[Row, ...]]]:
    """Each is a range of the old rows, and the rows that take its place."""
    shorter = min(len(old), len(new))
    top = next((n for n in range(shorter) if old[n] != new[n]), shorter)
    bottom = next((n for n in range(shorter - top) if old[-1 - n] != new[-1 - n]), shorter - top)
    old, new = old[top : len(old) - bottom], new[top : len(new) - bottom]
    if len(old) > MOST_ROWS_COMPARED:
        return {(top, top + len(old), tuple(new))}
    steps = SequenceMatcher(None, old, new).get_opcodes()
    return {(top + a, top + b, tuple(new[c:d])) for step, a, b, c, d in steps if step != "equal"}
