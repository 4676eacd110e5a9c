"""Adding imported files to a draft, whose own cells stay as they were typed."""

from collections.abc import Sequence

import numpy as np

from surveyadj.formats.draft.draft import Draft, parse, write_sheet
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.model.merging.projects import merge
from surveyadj.model.project import Project


def is_blank(draft: Draft) -> bool:
    return not (draft.points.length or draft.observations.length)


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

    def added(table: str) -> Sheet:
        every, start = getattr(whole, table), len(getattr(base, table))
        rest = every[start:] if isinstance(every, tuple) else every.take(np.arange(start, len(every)))
        return write_sheet(table, rest, units)

    points = _with_changes(draft.points, rows.tolist(), base, whole)
    observations = draft.observations
    if (instruments := whole.observations.instrument[: observations.length].tolist()) != observations.column(
        "instrument"
    ):
        observations = observations.with_column("instrument", instruments)
    if len(rows_off := np.flatnonzero(base.observations.active & ~whole.observations.active[: len(base.observations)])):
        cells = write_sheet("observations", whole.observations.take(rows_off), units).column("active")
        observations = observations.with_cells({(row, "active"): cells[0] for row in rows_off.tolist()})
    return draft.replace(
        points=points.joined(added("points")),
        observations=observations.joined(added("observations")),
        instruments=draft.instruments.joined(added("instruments")),
        sources=draft.sources.joined(added("sources")),
        **{name: getattr(whole, name) for name in ("calibrations", "notes", "sections")},
    )


def _with_changes(sheet: Sheet, rows: list[int], before: Project, after: Project) -> Sheet:
    """Coordinates that the import supplies or fixes."""
    old = write_sheet("points", before.points, before.settings.units)
    new = write_sheet("points", after.points.take(np.arange(len(rows))), before.settings.units)
    changes = {
        (row, field): now
        for field in new.columns
        for row, was, now in zip(rows, old.column(field), new.column(field), strict=True)
        if was != now
    }
    return sheet.with_cells(changes) if changes else sheet
