"""Edits of a draft that reach beyond the cell that was typed in."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Mapping

from surveyadj.formats.draft.book_editing import POINT_COLUMNS, switched_in_book, used_points
from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.draft.schema import TABLES
from surveyadj.formats.draft.sheet import Cells, Sheet
from surveyadj.model.kinds import DISTANCE
from surveyadj.model.project import ROLES

INSTRUMENT_COLUMNS = dict.fromkeys(("observations", "setups", "level_lines"), ("instrument",))


def with_cells(draft: Draft, table: str, cells: Cells, former: Mapping[int, str] | None = None) -> Draft:
    """A renamed point or instrument is renamed wherever it is used, and a new observation gets a kind.

    `former` gives a row's last sound name, which its observations still use while its name is blank or taken.
    """
    old = draft.sheet(table)
    new = old.with_cells(cells)
    if table == "observations":
        kinds, kind = {}, old.cell(old.length - 1, "kind") if old.length else ""
        for row in range(old.length, new.length):
            kind = kinds[row, "kind"] = new.cell(row, "kind") or kind or DISTANCE
        new = new.with_cells(kinds)
    draft = draft.replace(**{table: new})
    renames = _renames(old, new, [row for row, column in cells if column == "name"], former or {})
    if renames and table == "points":
        return _renamed(draft, {"observations": ROLES, **POINT_COLUMNS}, renames)
    if renames and table == "instruments":
        lists = [[name.strip() for name in cell.split(",")] for cell in draft.sources.column("instruments")]
        sources = draft.sources.with_column("instruments", [", ".join(renames.get(n, n) for n in ns) for ns in lists])
        return _renamed(draft.replace(sources=sources), INSTRUMENT_COLUMNS, renames)
    if table == "instruments" and old.length == 1 < new.length:
        # A blank cell meant the only instrument, and keeps that meaning when a second one comes.
        return _renamed(draft, INSTRUMENT_COLUMNS, {"": new.cell(0, "name")})
    return draft


def _renames(old: Sheet, new: Sheet, rows: list[int], former: Mapping[int, str]) -> dict[str, str]:
    """A name that is taken twice is a mistake to be mended, and must not merge two points' observations."""
    if not rows:
        return {}
    before, after, renames = Counter(old.column("name")), Counter(new.column("name")), {}
    for row in rows:
        was, now = old.cell(row, "name"), new.cell(row, "name")
        if not was or before[was] > 1:
            was = "" if before[former.get(row, "")] else former.get(row, "")
        if was and now and was != now and after[now] == 1:
            renames[was] = now
    return renames


def _renamed(draft: Draft, columns: Mapping[str, Iterable[str]], renames: Mapping[str, str]) -> Draft:
    return draft.replace(**{table: draft.sheet(table).renamed(own, renames) for table, own in columns.items()})


def undeclared_points(draft: Draft) -> list[str]:
    """The names that are used and that the points lack, in order of first use."""
    known = set(draft.points.column("name"))
    return [name for name in used_points(draft) if name not in known]


def with_points(draft: Draft, names: Iterable[str]) -> Draft:
    return draft.replace(points=draft.points.with_rows([{"name": name} for name in names]))


def switched(draft: Draft, rows: Iterable[int], on: bool) -> Draft:
    """`rows` are the project's observations, in which those of the field book follow the draft's own."""
    rows, own = list(rows), draft.observations.length
    if booked := [row - own for row in rows if row >= own]:
        draft = switched_in_book(draft, booked, on)
    return with_cells(draft, "observations", {(row, "active"): "" if on else "no" for row in rows if row < own})


def without_origins(draft: Draft) -> Draft:
    """In the window a row is known by its number, not by its line in a file."""
    sheets = {table: dataclasses.replace(draft.sheet(table), file="", lines=()) for table in TABLES}
    return draft.replace(row_order="", **sheets)
