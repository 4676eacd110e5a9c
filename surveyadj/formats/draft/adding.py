"""Adding imported files to a draft, whose own cells stay as they were typed."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from surveyadj.formats.draft.booked import without_book_rows
from surveyadj.formats.draft.draft import Draft, parse, rows_of_table, write_sheet
from surveyadj.formats.draft.schema import TABLES
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.model.merging.projects import merge
from surveyadj.model.project import Project
from surveyadj.model.units import Units


def is_blank(draft: Draft) -> bool:
    return not (draft.points.length or draft.has_readings)


def with_imports(draft: Draft, parts: Sequence[Project], complete: Sequence[bool]) -> Draft:
    """A blank draft takes the files' settings; otherwise they follow the draft's."""
    if is_blank(draft):
        new = merge(parts, complete)
        adopted = {name: getattr(new.settings, name) for name in ("length_unit", "angle_unit", "earth")}
        draft = draft.with_settings(**adopted)
        draft = draft.replace(settings=new.settings) if any(complete) else draft
        draft = draft.replace(title=draft.title or new.title, description=draft.description or new.description)
    base, _ = parse(draft)
    # Points that are unnamed or named twice are still being typed, and take no part.
    rows = np.array(sorted(base.point_index.values()), np.intp)
    named = {instrument.name: instrument for instrument in base.instruments}
    sources = {source.name: source for source in base.sources}
    base = base.replace(points=base.points.take(rows), instruments=named.values(), sources=sources.values())
    whole, units = merge([base, *parts], [True, *complete]), draft.settings.units
    if whole.book:
        whole = without_book_rows(whole)[0]
        base = base.replace(observations=base.observations.take(np.arange(draft.observations.length)))
    sheets = {}
    for table in TABLES:
        old, every, sheet = rows_of_table(base, table), rows_of_table(whole, table), draft.sheet(table)
        if isinstance(every, tuple):
            added = every[len(old) :]
        else:
            kept, added = every.take(np.arange(len(old))), every.take(np.arange(len(old), len(every)))
            places = rows.tolist() if table == "points" else range(len(old))
            sheet = sheet if kept == old else _with_changes(table, sheet, places, (old, kept), units)
        sheets[table] = sheet.joined(write_sheet(table, added, units))
    carried = {name: getattr(whole, name) for name in ("calibrations", "notes", "sections")}
    return draft.replace(row_order="", **sheets, **carried)


def _with_changes(table: str, sheet: Sheet, rows: Sequence[int], states: tuple[Any, Any], units: Units) -> Sheet:
    """What the import does to the rows that were there, such as coordinates that it supplies or fixes."""
    old, new = (write_sheet(table, state, units) for state in states)
    changes = {
        (row, field): now
        for field in new.columns
        for row, was, now in zip(rows, old.column(field), new.column(field), strict=True)
        if was != now
    }
    return sheet.with_cells(changes)
