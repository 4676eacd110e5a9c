"""Edits of a draft that reach beyond the cell that was typed in."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Mapping

from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.draft.schema import TABLES
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.model.kinds import DISTANCE
from surveyadj.model.project import ROLES

Cells = Mapping[tuple[int, str], str]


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
        return draft.replace(observations=_renamed(draft.observations, ROLES, renames))
    if renames and table == "instruments":
        lists = [[name.strip() for name in cell.split(",")] for cell in draft.sources.column("instruments")]
        sources = draft.sources.with_column("instruments", [", ".join(renames.get(n, n) for n in ns) for ns in lists])
        return draft.replace(observations=_renamed(draft.observations, ["instrument"], renames), sources=sources)
    if table == "instruments" and old.length == 1 < new.length:
        return _with_instrument_named(draft, new.cell(0, "name"))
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


def _renamed(sheet: Sheet, columns: Iterable[str], renames: Mapping[str, str]) -> Sheet:
    for column in sheet.columns.keys() & columns:
        sheet = sheet.with_column(column, [renames.get(cell, cell) for cell in sheet.columns[column]])
    return sheet


def _with_instrument_named(draft: Draft, name: str) -> Draft:
    """A blank cell meant the only instrument, and keeps that meaning when a second one comes."""
    cells = [cell or name for cell in draft.observations.column("instrument")]
    return draft.replace(observations=draft.observations.with_column("instrument", cells))


def undeclared_points(draft: Draft) -> list[str]:
    """The names that observations use and the points lack, in order of first use."""
    known, sheet = {"", *draft.points.column("name")}, draft.observations
    rows = zip(*(sheet.column(role) for role in ("backsight", "station", "target")), strict=True)
    return list(dict.fromkeys(name for row in rows for name in row if name not in known))


def with_points(draft: Draft, names: Iterable[str]) -> Draft:
    return draft.replace(points=draft.points.with_rows([{"name": name} for name in names]))


def switched(draft: Draft, rows: Iterable[int], on: bool) -> Draft:
    return with_cells(draft, "observations", {(row, "active"): "" if on else "no" for row in rows})


def without_origins(draft: Draft) -> Draft:
    """In the window a row is known by its number, not by its line in a file."""
    return draft.replace(**{table: dataclasses.replace(draft.sheet(table), file="", lines=()) for table in TABLES})
