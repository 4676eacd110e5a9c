"""A project as text. It can hold what is not yet valid, so nothing that was typed is ever lost."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from surveyadj.common.arrays import Ints, factorise, is_constant, split_by
from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.draft.cells import read_flag, read_numbers, write_numbers
from surveyadj.formats.draft.schema import TABLES, Column
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.model.checks.tables import MOST_OF_A_SORT, find_problems, first_per_cell
from surveyadj.model.instruments import EFFECTS, Calibration, ErrorSource, Instrument
from surveyadj.model.kinds import KINDS
from surveyadj.model.observations import Observations
from surveyadj.model.points import Points
from surveyadj.model.project import Project
from surveyadj.model.settings import Settings
from surveyadj.model.units import Measure, Units

CARRIED = ("settings", "calibrations", "title", "description", "notes", "sections")


@dataclass(frozen=True, slots=True)
class Draft:
    """The fields of a Project, with its four tables as sheets in the units of the settings."""

    points: Sheet = field(default_factory=Sheet)
    observations: Sheet = field(default_factory=Sheet)
    instruments: Sheet = field(default_factory=Sheet)
    sources: Sheet = field(default_factory=Sheet)
    settings: Settings = field(default_factory=Settings)
    calibrations: tuple[Calibration, ...] = ()
    title: str = ""
    description: str = ""
    notes: tuple[str, ...] = ()
    sections: Mapping[str, Any] = field(default_factory=dict)

    def sheet(self, table: str) -> Sheet:
        sheet: Sheet = getattr(self, table)
        return sheet

    def replace(self, **changes: Any) -> "Draft":
        return dataclasses.replace(self, **changes)

    def with_settings(self, **changes: Any) -> "Draft":
        """Changing a unit rewrites the cells, so that they mean what they meant. Bad cells stay as typed."""
        settings = dataclasses.replace(self.settings, **changes)
        if settings.units == self.settings.units:
            return self.replace(settings=settings)
        sheets = {table: _converted(table, self.sheet(table), self.settings.units, settings.units) for table in TABLES}
        return self.replace(settings=settings, **sheets)


def cell_measure(table: str, column: Column, selector: str) -> Measure | None:
    """What a cell holds, given its row's kind or effect; None if it is not a number or that is unknown."""
    if isinstance(column.holds, Measure):
        return column.holds
    known = (KINDS if table == "observations" else EFFECTS).get(selector)
    if not column.is_number or known is None:
        return None
    return known.measure if column.holds == "value" else known.measure.small


def selector_field(table: str) -> str:
    return "kind" if table == "observations" else "effect"


def _measures(table: str, column: Column, selectors: Any) -> Iterator[tuple[Measure, Ints]]:
    """The rows of a column, by measure."""
    if isinstance(column.holds, Measure):
        yield column.holds, np.arange(len(selectors))
        return
    codes, names = factorise(np.asarray(selectors, object))
    for name, rows in zip(names, split_by(codes, len(names)), strict=True):
        yield cell_measure(table, column, name) or Measure.LENGTH, rows


def parse_sheet(table: str, sheet: Sheet, units: Units) -> tuple[dict[str, Any], list[Problem]]:
    """The sheet's columns as values by field, and the cells that could not be read."""
    values: dict[str, Any] = {}
    problems = []
    for column in (column for column in TABLES[table] if column.field in sheet.columns):
        cells, faults = sheet.columns[column.field], dict[int, str]()
        if column.is_number:
            values[column.field] = numbers = np.empty(sheet.length)
            for measure, rows in _measures(table, column, sheet.column(selector_field(table))):
                some = cells if len(rows) == sheet.length else np.asarray(cells, object)[rows].tolist()
                numbers[rows], wrong = read_numbers(some, measure, units.of(measure))
                faults |= {int(rows[index]): message for index, message in wrong.items()}
        elif column.holds in ("flag", "switch"):
            values[column.field] = flags = np.empty(sheet.length, bool)
            codes, words = factorise(np.asarray(cells, object))
            for word, rows in zip(words, split_by(codes, len(words)), strict=True):
                try:
                    flags[rows] = read_flag(word, blank=column.holds == "switch")
                except InputError as error:
                    flags[rows] = False
                    faults |= dict.fromkeys(rows.tolist(), str(error))
        else:
            values[column.field] = cells
        for row in sorted(faults)[:MOST_OF_A_SORT]:
            message = f"{column.heading} {faults[row]}"
            problems.append(Problem(message, sheet.place(table, row), table, row, column.field))
    return values, problems


def _records(record: type, length: int, columns: dict[str, Any], **required: str) -> list[Any]:
    lists = {name: cells.tolist() if isinstance(cells, np.ndarray) else cells for name, cells in columns.items()}
    rows = ({name: cells[row] for name, cells in lists.items()} for row in range(length))
    return [record(**required | {name: None if cell != cell else cell for name, cell in row.items()}) for row in rows]


def parse(draft: Draft) -> tuple[Project, list[Problem]]:
    """The project, with every unreadable cell taken as blank, and the problems of those cells."""
    tables, problems = {}, []
    for table in TABLES:
        tables[table], found = parse_sheet(table, draft.sheet(table), draft.settings.units)
        problems += found

    def origin(sheet: Sheet) -> dict[str, Any]:
        return {"file": sheet.file, "line": sheet.lines} if sheet.lines else {}

    project = Project(
        Points.from_columns(draft.points.length, **tables["points"], **origin(draft.points)),
        Observations.from_columns(draft.observations.length, **tables["observations"], **origin(draft.observations)),
        _records(Instrument, draft.instruments.length, tables["instruments"], name=""),
        sources=_records(ErrorSource, draft.sources.length, tables["sources"], name="", effect=""),
        **{name: getattr(draft, name) for name in CARRIED},
    )
    return project, problems


def review(draft: Draft) -> tuple[Project, list[Problem]]:
    """The project and all that is wrong with it. An unreadable cell in a row that is switched off may stay."""
    project, unreadable = parse(draft)
    active = project.observations.active
    unreadable = [p for p in unreadable if p.table != "observations" or p.column == "active" or active[p.row]]
    found = find_problems(project)
    # Without a kind there is no saying how the value should read.
    kindless = {problem.row for problem in found if (problem.table, problem.column) == ("observations", "kind")}
    unreadable, found = (
        [
            p
            for p in problems
            if p.table != "observations" or p.row not in kindless or p.column not in ("value", "sigma")
        ]
        for problems in (unreadable, found)
    )
    if any(problem.table == "instruments" for problem in unreadable):
        found = [problem for problem in found if (problem.table, problem.column) != ("observations", "sigma")]
    return project, first_per_cell(unreadable + found)


def to_project(draft: Draft) -> Project:
    """Raises InputError for unreadable cells. Those in switched-off rows go into the row's note."""
    project, problems = parse(draft)
    observations = project.observations
    harmless = [
        p for p in problems if p.table == "observations" and p.column != "active" and not observations.active[p.row]
    ]
    if len(harmless) < len(problems):
        raise InputError(problem for problem in problems if problem not in harmless)
    if not harmless:
        return project
    notes = observations.note.copy()
    for problem in harmless:
        typed = draft.observations.cell(problem.row or 0, problem.column)
        notes[problem.row] = f"{notes[problem.row]} [{problem.column} was typed as {typed}]".strip()
    return project.replace(observations=observations.replace(note=notes))


def write_sheet(table: str, rows: Any, units: Units) -> Sheet:
    """A table or a sequence of records as text. Columns that are wholly blank are left out."""

    def values(name: str) -> Any:
        return getattr(rows, name) if isinstance(rows, Points | Observations) else [getattr(r, name) for r in rows]

    columns = {}
    for column in TABLES[table] if len(rows) else ():
        cells = values(column.field)
        if isinstance(cells, np.ndarray) and is_constant(cells) and (cells[0] == "" or cells[0] != cells[0]):
            continue
        if column.is_number:
            numbers, texts = np.asarray(cells, float), np.empty(len(rows), object)
            selectors = numbers if isinstance(column.holds, Measure) else values(selector_field(table))
            for measure, members in _measures(table, column, selectors):
                texts[members] = write_numbers(numbers[members], measure, units.of(measure))
            written = texts.tolist()
        elif column.holds in ("flag", "switch"):
            written = np.where(cells, *(("", "no") if column.holds == "switch" else ("yes", ""))).tolist()
        else:
            written = [", ".join(names) for names in cells] if column.holds == "names" else list(cells)
        if any(written):
            columns[column.field] = written
    return Sheet(len(rows), columns)


def to_draft(project: Project) -> Draft:
    sheets = {table: write_sheet(table, getattr(project, table), project.settings.units) for table in TABLES}
    return Draft(**{name: getattr(project, name) for name in CARRIED}).replace(**sheets)


def _converted(table: str, sheet: Sheet, old: Units, new: Units) -> Sheet:
    values, _ = parse_sheet(table, sheet, old)
    for column in (column for column in TABLES[table] if column.is_number and column.field in values):
        texts, numbers = np.array(sheet.columns[column.field], object), values[column.field]
        for measure, rows in _measures(table, column, sheet.column(selector_field(table))):
            if old.of(measure) != new.of(measure):
                rows = rows[~np.isnan(numbers[rows])]
                texts[rows] = write_numbers(numbers[rows], measure, new.of(measure))
        sheet = sheet.with_column(column.field, texts.tolist())
    return sheet
