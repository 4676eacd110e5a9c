"""Carrying new precisions into a draft, whose other cells stay as they were typed."""

from surveyadj.formats.draft.draft import Draft, parse, write_sheet
from surveyadj.model.project import Project


def with_precisions_of(draft: Draft, project: Project) -> Draft:
    """`project` is the draft's own, with other σ and variance factors, and with instruments if it had none."""
    units, sheet = draft.settings.units, draft.instruments
    before = parse(Draft(instruments=sheet, settings=draft.settings))[0].instruments
    old, new = (write_sheet("instruments", instruments, units) for instruments in (before, project.instruments))
    cells = {
        (row, field): new.cell(row, field)
        for row in range(new.length)
        for field in {**old.columns, **new.columns}
        if new.cell(row, field) != old.cell(row, field)
    }
    return draft.replace(instruments=sheet.with_cells(cells)).with_settings(
        variance_factors=project.settings.variance_factors, estimated_factors=project.settings.estimated_factors
    )
