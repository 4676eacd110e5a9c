"""Edits of a draft's field book, which keep what was recorded."""

from collections.abc import Iterable

import numpy as np

from surveyadj.formats.draft.book_schema import BOOK_COLUMNS
from surveyadj.formats.draft.cells import NO, read_numbers
from surveyadj.formats.draft.column import Column
from surveyadj.formats.draft.draft import Draft, parse
from surveyadj.formats.draft.sheet import Cells, Sheet
from surveyadj.model.field_book import OWNERS, next_number, recorded_text, recorded_values
from surveyadj.model.merging.recorded_azimuths import GROUP
from surveyadj.model.project import ROLES
from surveyadj.model.units import Measure, Units, bare_number
from surveyadj.reduction.linking import reduced_book, reworded

POINT_COLUMNS = {"setups": ("station",), "pointings": ("target", "mark"), "staff_readings": ("point",)}
NOT_RECORDED = ("active", "off", "left_out", "note", "group", "label", "rounds_apart", "recorded")
USUAL_SIGHT_LENGTH = "30m"


def with_book_cells(draft: Draft, table: str, cells: Cells) -> Draft:
    """A point that is named for the first time is added, and one that was only a name goes with its last use."""
    old = draft.sheet(table)
    edited = draft.replace(**{table: old.with_cells({**cells, **_recorded(table, old, cells, draft.settings.units)})})
    renamed = [(row, column) for row, column in cells if column in POINT_COLUMNS.get(table, ())]
    for row in (row for row, _ in renamed if table == "setups"):
        edited = _with_own_label(edited, row)
    if renamed:
        edited = _with_azimuths_following(draft, edited, table, {row for row, _ in renamed if row < old.length})
        edited = with_named_points(edited, {old.cell(*cell) for cell in renamed}, [cells[cell] for cell in renamed])
    return edited


def is_recorded_row(sheet: Sheet, row: int) -> bool:
    return sheet.cell(row, "line") not in ("", "0")


def _recorded(table: str, sheet: Sheet, cells: Cells, units: Units) -> Cells:
    columns = {column.field: column for column in BOOK_COLUMNS[table] if column.field not in NOT_RECORDED}
    kept: dict[int, dict[str, str]] = {}
    for (row, field), text in cells.items():
        if field in columns and is_recorded_row(sheet, row):
            values = kept.setdefault(row, recorded_values(sheet.cell(row, "recorded")))
            values.setdefault(field, _with_unit(columns[field], sheet.cell(row, field), units))
            if _is_same(columns[field], values[field], text, units):
                del values[field]
    return {(row, "recorded"): recorded_text(values) for row, values in kept.items()}


def _with_unit(column: Column, text: str, units: Units) -> str:
    """So that it keeps its meaning when the project's units change."""
    if not isinstance(column.holds, Measure) or not bare_number(text):
        return text
    return text + column.unit_of(column.holds, units).replace("dms", "deg")


def _is_same(column: Column, first: str, second: str, units: Units) -> bool:
    if first == second or not isinstance(column.holds, Measure):
        return first == second
    numbers = read_numbers([first, second], column.holds, column.unit_of(column.holds, units))[0]
    return bool(abs(numbers[0] - numbers[1]) < 1e-12)


def _with_own_label(draft: Draft, row: int) -> Draft:
    """A set-up must not share its centring and its orientation with another at its new station."""
    setups, typed = draft.setups, draft.observations
    others = [
        own for n, own in enumerate(zip(setups.column("station"), setups.column("label"), strict=True)) if n != row
    ]
    taken = {*others, *zip(typed.column("station"), typed.column("setup"), strict=True)}
    station, label, number = setups.cell(row, "station"), setups.cell(row, "label"), 1
    while (station, label) in taken:
        label = str(number := number + 1)
    return draft.replace(setups=setups.with_cells({(row, "label"): label}))


def _with_azimuths_following(old: Draft, new: Draft, table: str, rows: set[int]) -> Draft:
    """A recorded azimuth belongs to the direction along which it was recorded."""
    typed, cells = old.observations, dict[tuple[int, str], str]()
    heads = zip(old.setups.column("station"), old.setups.column("label"), strict=True)
    setups = {head: row for row, head in enumerate(heads)}
    for row in (row for row, group in enumerate(typed.columns.get("group", ())) if group == GROUP):
        setup = setups.get((typed.cell(row, "station"), typed.cell(row, "setup")), -1)
        if table == "setups" and setup in rows:
            cells |= {
                (row, "station"): new.setups.cell(setup, "station"),
                (row, "setup"): new.setups.cell(setup, "label"),
            }
        elif table == "pointings" and setup >= 0:
            own = rows_of(old, "pointings", setup)
            names = {
                new.pointings.cell(n, "target")
                for n in own
                if old.pointings.cell(n, "target") == typed.cell(row, "target")
            }
            cells |= {(row, "target"): names.pop()} if len(names) == 1 else {}
    return new.replace(observations=typed.with_cells(cells)) if cells else new


def used_points(draft: Draft) -> list[str]:
    """The names in the observations and the field book, in order of first use."""
    rows = zip(*(draft.observations.column(role) for role in ROLES[-1:] + ROLES[:-1]), strict=True)
    booked = (draft.sheet(table).columns.get(own, ()) for table, columns in POINT_COLUMNS.items() for own in columns)
    return [name for name in dict.fromkeys(name for names in (*rows, *booked) for name in names) if name]


def with_named_points(draft: Draft, former: set[str], named: Iterable[str]) -> Draft:
    """`former` are names that may have lost their last use."""
    points, gone = draft.points, former.difference(used_points(draft))
    bare = {row for row, name in enumerate(points.column("name")) if name in gone and len(points.row(row)) == 1}
    known = {"", *points.column("name")}
    points = points.take(row for row in range(points.length) if row not in bare) if bare else points
    return draft.replace(
        points=points.with_rows([{"name": name} for name in dict.fromkeys(named) if name not in known])
    )


def rows_of(draft: Draft, table: str, owner: int) -> list[int]:
    """The rows of a table of readings that belong to the set-up or level line in this row."""
    heads, column = OWNERS[table]
    wanted = draft.sheet(heads).cell(owner, "id")
    return [row for row, cell in enumerate(draft.sheet(table).column(column)) if cell == wanted]


def with_new_owner(draft: Draft, table: str) -> Draft:
    """An empty set-up or level line to type into, as the last row of `table`."""
    sheet, units = draft.sheet(table), draft.settings.units
    row = {"id": str(next_number(sheet.column("id"))), "units": f"{units.length} {units.angle}"}
    row |= {"instrument": draft.instruments.cell(0, "name")} if draft.instruments.length > 1 else {}
    row |= {"sight_length": USUAL_SIGHT_LENGTH} if table == "level_lines" else {}
    return draft.replace(**{table: sheet.with_rows([row])})


def switched_in_book(draft: Draft, observations: Iterable[int], on: bool) -> Draft:
    """`observations` count from the first that the book gives."""
    reduced = reduced_book(parse(draft)[0])
    wanted = np.array([row for row in observations if reduced.observations.active[row] != on], np.intp)
    changes: dict[str, dict[tuple[int, str], str]] = {table: {} for table in BOOK_COLUMNS}
    for table, row, word in reduced.cells_of(wanted):
        sheet, cells = draft.sheet(table), changes[table]
        off = cells.get((row, "off"), sheet.cell(row, "off"))
        cells[row, "off"] = reworded(off, [word], remove=on)
        if on and word not in off.split():  # so it was its row or its set-up that was switched off
            owner = int(reduced.book.owners(table)[row])
            is_owners = draft.sheet(OWNERS[table][0]).cell(owner, "active").lower() in NO
            changes[OWNERS[table][0] if is_owners else table][owner if is_owners else row, "active"] = ""
    return draft.replace(**{table: draft.sheet(table).with_cells(cells) for table, cells in changes.items() if cells})


def restored(draft: Draft, table: str, rows: Iterable[int]) -> Draft:
    """These rows with the values that were recorded."""
    sheet = draft.sheet(table)
    known = {column.field: column for column in BOOK_COLUMNS[table]}
    cells = {
        (row, field): _without_unit(known[field], text, draft.settings.units)
        for row in rows
        for field, text in recorded_values(sheet.cell(row, "recorded")).items()
        if field in known
    }
    return with_book_cells(draft, table, cells)


def _without_unit(column: Column, text: str, units: Units) -> str:
    bare = text.removesuffix(column.unit_of(column.holds, units)) if isinstance(column.holds, Measure) else text
    return bare if bare_number(bare) else text
