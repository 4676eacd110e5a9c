"""Jobs from users' tables, and to and from project files."""

import dataclasses
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from surveyadj.calibration.job import SECTION, Job, job_data, job_of
from surveyadj.calibration.quantities import accepted_units, plain_unit, write_number
from surveyadj.calibration.tables import FIELDS, Field
from surveyadj.errors import InputError, Problem
from surveyadj.formats.columns import Columns, find_columns, vocabulary
from surveyadj.formats.draft import Draft
from surveyadj.formats.field_book import carry_stations_down
from surveyadj.formats.files import PathLike
from surveyadj.formats.headings import match_heading, split_heading
from surveyadj.formats.options import TABLE_OPTIONS
from surveyadj.formats.sadj import read_draft
from surveyadj.formats.sheet import Sheet
from surveyadj.formats.table import TextTable, read_table
from surveyadj.phrases import choices, listed

TableSource = PathLike | Iterable[Mapping[str, Any]]
MOST_REPEATS = 20
REPEATS = tuple(f"repeat {number}" for number in range(1, MOST_REPEATS + 1))


def _synonyms(table: str) -> dict[str, list[str]]:
    return {f.name: [f.name, f.title, *f.synonyms.split()] for f in FIELDS[table]}


def names_columns(table: str, text: str) -> bool:
    """Whether pasted text starts with headings, and is not just a range of cells."""
    known, line = vocabulary(_synonyms(table)), text.strip().splitlines()[0]
    cells = re.split(r"[\t;,|]", line) if re.search(r"[\t;,|]", line) else line.split()
    found = [match_heading(cell.strip('" '), known)[0] for cell in cells]
    return sum(map(bool, found)) >= 2 and not re.search(r"\d[.]\d", line)


def _find(table: str, text: TextTable) -> Columns:
    synonyms = _synonyms(table)
    if table == "pillars":
        return find_columns(text, synonyms, required=["name"])
    stems = ("reading", "distance", "slope_distance", "d")
    synonyms |= {name: [f"{stem}_{number}" for stem in stems] for number, name in enumerate(REPEATS, 1)}
    side_by_side = any(
        re.fullmatch(rf"({'|'.join(stems)})_?1", split_heading(cell)[0]) for row in text.rows[:100] for cell in row
    )
    return find_columns(text, synonyms, required=[REPEATS[0] if side_by_side else "distance"])


def _cells(columns: Columns, name: str, field: Field) -> list[str]:
    """A heading's unit is written after the bare numbers, unless it is the column's own."""
    if not field.unit:
        return columns.cells(name) if name == "note" else columns.texts(name)
    cells, unit = columns.number_cells(name), plain_unit(columns.unit(name) or "")
    heading, place = columns.heading(name), columns.table.place(columns.top or 0)
    bare = [bool(cell) and (cell[-1].isdigit() or cell[-1] == ".") for cell in cells]
    if unit and unit not in accepted_units(field.unit):
        message = f"the unit '{unit}' of '{heading}' does not fit. Use {choices(accepted_units(field.unit))}."
        raise InputError(Problem(message, place))
    if not unit and field.unit == "mm" and any(bare):
        raise InputError(Problem(f"'{heading}' has no unit. Head the column '{heading} [mm]', or [m].", place))
    if not unit and field.unit == "m" and any(bare):
        columns.refuse_unit_in_titles(name)
    if unit in ("", plain_unit(field.unit)):
        return cells
    return [f"{cell} {unit}" if is_bare else cell for cell, is_bare in zip(cells, bare, strict=True)]


def read_sheet(table: str, text: TextTable) -> tuple[Sheet, list[str], bool]:
    """The sheet, notes on what was left out, and whether the heading says that the readings are horizontal."""
    columns, fields = _find(table, text), {field.name: field for field in FIELDS[table]}
    carry_stations_down(columns, "from", "to", ["instrument_height"])
    cells = {name: _cells(columns, name, field) for name, field in fields.items() if name in columns}
    sheet = Sheet(len(columns), cells, columns.name, columns.lines)
    measured = [name for name in ("distance", *REPEATS) if name in columns]
    if measured not in ([], ["distance"]):
        repeats = [_cells(columns, name, fields["distance"]) for name in measured]
        rows = [
            (row, cell) for row, line in enumerate(zip(*repeats, strict=True)) for cell in [*filter(None, line)] or [""]
        ]
        sheet = sheet.take(row for row, _ in rows).with_column("distance", [cell for _, cell in rows])
    unused = [f"'{heading}'" for heading, f in zip(columns.headings, columns.fields, strict=True) if heading and not f]
    notes = [f"{columns.name}: not understood, and so not used: the column {listed(unused)}."] if unused else []
    horizontal = any(re.search(r"horizontal|^hd$", split_heading(columns.heading(name))[0]) for name in measured)
    return sheet, [*columns.notes, *notes], horizontal


def with_table(job: Job, table: str, text: TextTable, append: bool = False) -> Job:
    """The job with this table as its "readings" or "pillars". New pillars take the place of a stored baseline."""
    sheet, notes, horizontal = read_sheet(table, text)
    if table == "readings" and job.readings.length:
        if not append:
            # What has been applied was said of the old readings, and must be said again of the new.
            job = job.with_options(atmosphere=None, prism_correction=None, slope_reduction=None)
        elif horizontal and job.options.get("slope_reduction") != "applied":
            message = "these readings are horizontal, and the others are not. Give all of them in one form."
            raise InputError(Problem(message, text.name))
    changes: dict[str, Any] = {table: getattr(job, table).joined(sheet) if append else sheet}
    changes |= {"baseline": None} if table == "pillars" else {}
    job = dataclasses.replace(job, notes=tuple(dict.fromkeys([*job.notes, *notes])), **changes)
    return job.with_options(slope_reduction="applied") if horizontal else job


def _sheet_of_records(table: str, records: Iterable[Mapping[str, Any]]) -> Sheet:
    units = {field.name: field.unit for field in FIELDS[table]}

    def text(name: str, value: Any) -> str:
        if name not in units:
            raise InputError(f"The {table} have no column '{name}'. Use {choices(units)}.")
        if value is None or value != value:
            return ""
        return write_number(value, units[name]) if units[name] and not isinstance(value, str) else str(value)

    return Sheet.of_rows([{name: text(name, value) for name, value in record.items()} for record in records])


def read_job(procedure: str, readings: TableSource, pillars: TableSource | None = None, **options: Any) -> Job:
    """A job from files, or from rows such as {"from": "1", "to": "2", "distance": 50.801}.

    `procedure` is "iso", "baseline", "simplified" or "tripods". The options are those of `Job.with_options`,
    and encoding, separator, decimal and sheet for a file that needs them.
    """
    reading = {name: options.pop(name) for name in TABLE_OPTIONS if name in options}
    job = Job(procedure)
    for table, source in (("readings", readings), ("pillars", pillars)):
        if isinstance(source, str | os.PathLike):
            job = with_table(job, table, read_table(source, **reading))
        elif source is not None:
            sheet: Any = _sheet_of_records(table, source)
            job = dataclasses.replace(job, **{table: sheet})
    return job.with_options(**options)


def with_job(draft: Draft, job: Job) -> Draft:
    others = {name: data for name, data in draft.sections.items() if name != SECTION}
    return draft.replace(sections=others if job == Job() else others | {SECTION: job_data(job)})


def load_job(path: PathLike) -> Job:
    """The calibration that a project file holds."""
    sections, name = read_draft(path).sections, Path(path).name
    if SECTION not in sections:
        raise InputError(Problem("the project holds no calibration. Check that it is the right file.", name))
    return job_of(sections, name)
