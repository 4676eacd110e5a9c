"""Jobs from users' tables, and to and from project files."""

import dataclasses
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from surveyadj.calibration.distance_meter.job.headings import REPEATS, calibration_columns, is_horizontal, synonyms
from surveyadj.calibration.distance_meter.job.job import SECTION, Job, job_data, job_of
from surveyadj.calibration.distance_meter.job.tables import FIELDS, Field
from surveyadj.calibration.quantities import accepted_units, plain_unit, write_number
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices, listed
from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.files.access import PathLike
from surveyadj.formats.options import TABLE_OPTIONS
from surveyadj.formats.project.sadj import read_draft
from surveyadj.formats.tables.columns import Columns, vocabulary
from surveyadj.formats.tables.ditto_rows import carry_stations_down
from surveyadj.formats.tables.stated_units import FEET
from surveyadj.formats.tables.unit_doubts import note_bare_among_units, note_overridden_unit
from surveyadj.formats.text.headings import match_heading
from surveyadj.formats.text.reading import TextTable, read_table
from surveyadj.formats.text.separators import NUMBER, unit_after

TableSource = PathLike | Iterable[Mapping[str, Any]]
FAMILIES = {"m": "length", "mm": "length", "°C": "temperature", "hPa": "pressure"}
SUBJECTS = {"distance": "distance", "certified": "distance", "offset": "offset"}
SUBJECTS |= dict.fromkeys(("height", "instrument_height", "target_height"), "height")


def names_columns(table: str, text: str) -> bool:
    """Whether pasted text starts with headings, and is not just a range of cells."""
    known, line = vocabulary(synonyms(table)), text.strip().splitlines()[0]
    cells = re.split(r"[\t;,|]", line) if re.search(r"[\t;,|]", line) else line.split()
    found = [match_heading(cell.strip('" '), known)[0] for cell in cells]
    return sum(map(bool, found)) >= 2 and not re.search(r"\d[.]\d", line)


def _cells(columns: Columns, name: str, field: Field) -> list[str]:
    """The unit of the heading, or of a title, is written after the bare numbers, unless it is the column's own."""
    if not field.unit:
        return columns.notes_of_rows() if name == "note" else columns.texts(name)
    cells, heading = columns.number_cells(name), columns.heading(name)
    note_overridden_unit(columns, name)
    bare = [bool(cell) and (cell[-1].isdigit() or cell[-1] == ".") for cell in cells]
    is_needed = any(_is_not_zero(cell) or field.unit == "°C" for cell, own in zip(cells, bare, strict=True) if own)
    unit = plain_unit(columns.unit(name) or (_unstated_unit(columns, name, field) if is_needed else ""))
    if unit and unit not in accepted_units(field.unit):
        message = f"the unit '{unit}' of '{heading}' does not fit. Use {choices(accepted_units(field.unit))}."
        raise InputError(Problem(message, columns.table.place(columns.top or 0)))
    if unit in ("", plain_unit(field.unit)):
        return cells
    return [f"{cell} {unit}" if is_bare else cell for cell, is_bare in zip(cells, bare, strict=True)]


def _unstated_unit(columns: Columns, name: str, field: Field) -> str:
    """Of bare numbers under a heading without a unit; empty for the field's own."""
    heading, place = columns.heading(name), columns.table.place(columns.top or 0)
    subject = "sigma" if field.unit == "mm" else SUBJECTS.get(field.name, "all")
    if field.unit in FAMILIES and (unit := columns.remarks.unit(FAMILIES[field.unit], subject, heading)):
        return unit
    if field.unit == "mm":
        raise InputError(Problem(f"'{heading}' has no unit. Head the column '{heading} [mm]', or [m].", place))
    others = {columns.unit(f) or columns.written_unit(f) for f in columns.fields if f and f not in (name, "note")}
    others |= set(columns.remarks.settled_units())
    if field.unit == "m" and (feet := others.intersection(FEET)):
        cure = f"Head the column '{heading} [{feet.pop()}]', or [m]."
        raise InputError(Problem(f"'{heading}' has no unit, and other lengths are in feet. {cure}", place))
    if field.unit == "°C" and others & {*FEET, "inhg", "f"}:
        cure = f"If it is in °F, head the column '{heading} [F]'; if not, [C]."
        columns.notes.append(
            f"{place}: '{heading}' has no unit, and is taken as °C beside units that are not metric. {cure}"
        )
    note_bare_among_units(columns, name, field.unit)
    return ""


def _apply_row_units(columns: Columns, lengths: list[str]) -> None:
    """A column of units speaks of the readings and the known lengths in its row."""
    places = [columns.fields.index(name) for name in lengths if name in columns and not columns.unit(name)]
    if not places:
        columns.note_unused([columns.fields.index("unit")])
    for column in places:
        numbers = columns.number_cells(str(columns.fields[column]))
        for row, (number, unit) in enumerate(zip(numbers, columns.cells("unit"), strict=True)):
            if unit and NUMBER.fullmatch(number):
                columns.rows[row] = [f"{number} {unit}" if n == column else c for n, c in enumerate(columns.rows[row])]


def read_sheet(table: str, text: TextTable) -> tuple[Sheet, list[str], bool]:
    """The sheet, notes on what was left out, and whether the heading says that the readings are horizontal."""
    columns, fields = calibration_columns(table, text), {field.name: field for field in FIELDS[table]}
    measured = [name for name in ("distance", *REPEATS) if name in columns]
    columns.fill_merged(fields.keys() - {"distance", "name"})
    if "unit" in columns:
        _apply_row_units(columns, [*measured, "certified"])
    carry_stations_down(columns, "from", "to", ["instrument_height"])
    single = [name for name in fields if name in columns and (name != "distance" or not measured[1:])]
    cells = {name: _cells(columns, name, fields[name]) for name in single}
    sheet = Sheet(len(columns), cells, columns.name, columns.lines)
    if measured not in ([], ["distance"]):
        repeats = [_cells(columns, name, fields["distance"]) for name in measured]
        rows = [
            (row, cell) for row, line in enumerate(zip(*repeats, strict=True)) for cell in [*filter(None, line)] or [""]
        ]
        sheet = sheet.take(row for row, _ in rows).with_column("distance", [cell for _, cell in rows])
    columns.note_unused(column for column, name in enumerate(columns.fields) if name is None)
    columns.remarks.note_corrections()
    columns.remarks.note_conventions([columns.heading(name) for name in measured], "horizontal")
    return sheet, columns.notes, any(is_horizontal(columns.heading(name)) for name in measured)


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
    if note := _feet_beside_metres(job):
        job = dataclasses.replace(job, notes=tuple(dict.fromkeys([*job.notes, note])))
    return job.with_options(slope_reduction="applied") if horizontal else job


def _feet_beside_metres(job: Job) -> str:
    """Heights and offsets that were meant in feet too would spoil the reductions without failing any test."""
    in_feet = any(unit_after(cell) in FEET for cell in job.readings.column("distance"))
    bare = [
        name
        for name in ("height", "offset")
        if any(map(NUMBER.fullmatch, filter(_is_not_zero, job.pillars.column(name))))
    ]
    note = f"The readings are in feet, and the pillars' {listed(bare)} in metres. Check that this is so."
    return note if in_feet and bare else ""


def _is_not_zero(cell: str) -> bool:
    return bool(cell.strip("+-0."))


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
