"""A table file, or all the sheets of a workbook, as a project."""

from dataclasses import replace
from pathlib import Path

from surveyadj.formats.draft import to_project
from surveyadj.formats.options import ReadOptions
from surveyadj.formats.survey_faces import with_faces_in_rows
from surveyadj.formats.survey_layout import find_layout, headed_layout
from surveyadj.formats.survey_table import SurveyTable
from surveyadj.formats.table import TextTable, read_tables
from surveyadj.model.merging import joined
from surveyadj.model.project import Project
from surveyadj.model.settings import Settings

ORDER_OF_SUFFIX = {".pnezd": "ne", ".penzd": "en"}


def survey_texts(path: Path, options: ReadOptions) -> list[TextTable]:
    return list(map(with_faces_in_rows, read_tables(path, options)))


def read_survey_file(path: Path, options: ReadOptions, frame: Settings) -> Project:
    options = replace(options, coordinate_order=options.coordinate_order or ORDER_OF_SUFFIX.get(path.suffix.lower()))
    texts = survey_texts(path, options)
    used = ([text for text in texts if headed_layout(text)] or texts[:1])[: 1 if options.columns else None]
    parts = []
    for text in used:
        table = SurveyTable(text, find_layout(text, options), options)
        settings = table.own_settings(frame)
        parts.append(to_project(table.draft(settings)))
    project = parts[0] if len(parts) == 1 else joined(parts, next((p for p in parts if len(p.observations)), parts[0]))
    names = {text.name for text in used}
    skipped = [f"{text.name} is not used. To read it, choose it (--sheet)." for text in texts if text.name not in names]
    return project.replace(notes=[*project.notes, *skipped])
