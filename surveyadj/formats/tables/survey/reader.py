"""A table file, or all the sheets of a workbook, as a project."""

from dataclasses import replace
from pathlib import Path

from surveyadj.formats.draft.draft import to_project
from surveyadj.formats.options import ReadOptions
from surveyadj.formats.tables.survey.faces import with_faces_in_rows
from surveyadj.formats.tables.survey.layout import find_layout, headed_layout
from surveyadj.formats.tables.survey.points import headed_axes
from surveyadj.formats.tables.survey.table import SurveyTable
from surveyadj.formats.text.reading import TextTable, read_tables
from surveyadj.model.merging.projects import joined
from surveyadj.model.project import Project
from surveyadj.model.settings import Settings

COVER_ROWS = 20
ORDER_OF_SUFFIX = {".pnezd": "ne", ".penzd": "en"}


def survey_texts(path: Path, options: ReadOptions) -> list[TextTable]:
    return list(map(with_faces_in_rows, read_tables(path, options)))


def read_survey_file(path: Path, options: ReadOptions, frame: Settings, own_axes: bool = False) -> Project:
    """With `own_axes`, headings such as x (west) give the axes, in place of those of `frame`."""
    options = replace(options, coordinate_order=options.coordinate_order or ORDER_OF_SUFFIX.get(path.suffix.lower()))
    texts = survey_texts(path, options)
    used = ([text for text in texts if headed_layout(text)] or texts[:1])[: 1 if options.columns else None]
    # A short sheet of text speaks of the whole workbook, as a title does of its table.
    covers = [text for text in texts if text not in used and len(text.rows) <= COVER_ROWS and not headed_layout(text)]
    said = tuple((0, " ".join(row)) for text in covers for row in text.rows)
    used = [replace(text, comments=(*text.comments, *said)) for text in used]
    tables = [SurveyTable(text, find_layout(text, options), options) for text in used]
    # One sheet in feet casts doubt on the bare lengths of the others.
    units = [table.own_settings(frame).length_unit for table in tables]
    frame = replace(frame, length_unit=next((unit for unit in units if unit != "m"), frame.length_unit))
    headed = [axes for table in tables if own_axes and (axes := headed_axes(table.columns))]
    frame = replace(frame, axes=headed[0]) if headed else frame
    parts = [to_project(table.draft(table.own_settings(frame))) for table in tables]
    project = parts[0] if len(parts) == 1 else joined(parts, next((p for p in parts if len(p.observations)), parts[0]))
    names = {text.name for text in used}
    skipped = [f"{text.name} is not used. To read it, choose it (--sheet)." for text in texts if text.name not in names]
    return project.replace(notes=[*project.notes, *skipped])
