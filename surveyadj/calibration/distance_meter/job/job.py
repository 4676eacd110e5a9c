"""A calibration job as it was typed. It may hold what is not yet valid, so that nothing typed is ever lost."""

import csv
import dataclasses
import datetime
import hashlib
import io
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from surveyadj.calibration.distance_meter.job.baseline import Baseline, baseline_data, read_baseline
from surveyadj.calibration.distance_meter.job.options import OPTIONS, PROCEDURES, Option
from surveyadj.calibration.distance_meter.job.tables import FIELDS
from surveyadj.calibration.quantities import read_date, read_number, write_number
from surveyadj.calibration.stored_data import VERSION, reading_stored
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.model.units import FACTORS

SECTION = "calibration"


@dataclass(frozen=True, slots=True)
class Job:
    """The procedure, the two tables and the options as text, and a copy of the stored baseline if one is used.

    `notes` are what the import had to say about its files; the result repeats them as warnings.
    """

    procedure: str = "iso"
    readings: Sheet = field(default_factory=Sheet)
    pillars: Sheet = field(default_factory=Sheet)
    options: Mapping[str, str] = field(default_factory=dict)
    baseline: Baseline | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.procedure not in PROCEDURES:
            raise InputError(f"'{self.procedure}' is not a procedure. Use {choices(PROCEDURES)}.")

    def with_options(self, **options: Any) -> "Job":
        """Text may carry a unit, as in "2mm". Numbers are metres, plain ratios, °C, hPa, % or Hz. None clears."""
        if stray := options.keys() - OPTIONS.keys():
            raise InputError(f"There is no option {choices(sorted(stray))}. See docs/reference/calibration-options.md.")
        texts = {**self.options, **{name: _as_text(OPTIONS[name], value) for name, value in options.items()}}
        return dataclasses.replace(self, options={name: texts[name] for name in OPTIONS if texts.get(name)})

    def with_baseline(self, baseline: Baseline) -> "Job":
        """With the pillars, distances, covariance and reference height of a stored baseline."""
        columns = {"certified": baseline.distances, "height": baseline.heights, "offset": baseline.offsets}
        cells = {name: [write_number(v, "m") for v in values] for name, values in columns.items() if values}
        pillars = Sheet(len(baseline.pillars), {"name": list(baseline.pillars)} | cells)
        job = dataclasses.replace(self, pillars=pillars, baseline=baseline)
        return job.with_options(reference_height=baseline.reference_height)

    @property
    def checksum(self) -> str:
        """SHA-256 of all that the certificate rests on. It does not depend on file names or the order of columns."""
        data = job_data(self)
        data["options"] = {name: text for name, text in self.options.items() if applies(self, name)}
        data.pop("notes", None)
        return hashlib.sha256(json.dumps(data, sort_keys=True, default=str).encode()).hexdigest()


def applies(job: Job, name: str) -> bool:
    return job.procedure in OPTIONS[name].procedures


def _as_text(option: Option, value: Any) -> str:
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if isinstance(value, datetime.date):
        return read_date(value).isoformat()
    if option.holds == "numbers":
        return "; ".join(write_number(number, option.unit) for number in value)
    return write_number(value, option.unit) if option.holds == "number" else str(value)


def option_problem(name: str, message: str) -> Problem:
    return Problem(message, OPTIONS[name].title, "options", None, name)


def named(name: str) -> str:
    """An option as both the window and the command line know it."""
    return f"'{OPTIONS[name].title}' (--{name.replace('_', '-')})"


def read_option(option: Option, text: str) -> Any:
    """None if it is blank and has no default."""
    text = text or option.default
    if not text:
        return None
    if option.holds == "date":
        return read_date(text)
    if option.holds == "choice" and text not in option.choices:
        raise InputError(f"'{text}' is not offered. Use {choices(option.choices)}.")
    if option.holds == "numbers":
        words = re.split(r";|,\s|(?<=[a-z]),|\s+(?=\d)", text)
        return tuple(_within_limits(option, word.strip()) for word in words if word.strip())
    return _within_limits(option, text) if option.holds == "number" else text


def _within_limits(option: Option, text: str) -> float:
    number, (low, high) = read_number(text, option.unit, difference=True), option.limits
    if not low - 1e-9 * abs(low) <= number / FACTORS.get(option.unit, 1.0) <= high + 1e-9 * abs(high):
        span = f"of at least {low:.10g}" if high == float("inf") else f"from {low:.10g} to {high:.10g}"
        raise InputError(f"'{text}' is out of range. Give a value {f'{span} {option.unit}'.strip()}.")
    return number


def read_options(job: Job, problems: list[Problem]) -> dict[str, Any]:
    """Every option's value. Those of other procedures count as not given, whatever is typed in them."""
    values: dict[str, Any] = dict.fromkeys(OPTIONS)
    for name, option in OPTIONS.items():
        try:
            values[name] = read_option(option, job.options.get(name, "") if applies(job, name) else "")
        except InputError as error:
            problems.append(option_problem(name, str(error)))
    return values


def _sheet_text(table: str, sheet: Sheet) -> str:
    names = [f.name for f in FIELDS[table] if any(sheet.columns.get(f.name, ()))] or ["note"]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([names, *zip(*map(sheet.column, names), strict=True)])
    return text.getvalue()


def _text_sheet(table: str, text: str) -> Sheet:
    try:
        names, *rows = [row for row in csv.reader(io.StringIO(text)) if row] or [[]]
    except csv.Error as error:
        raise ValueError(f"{table}: {error}") from None
    if stray := set(names) - {f.name for f in FIELDS[table]}:
        raise ValueError(f"{table} has no column {choices(sorted(stray))}")
    if any(len(row) > len(names) for row in rows):
        raise ValueError(f"a row of {table} has more cells than there are headings")
    return Sheet(len(rows), {name: [row[n] if n < len(row) else "" for row in rows] for n, name in enumerate(names)})


def job_data(job: Job) -> dict[str, Any]:
    """The job as a project's section."""
    data: dict[str, Any] = {"version": VERSION, "procedure": job.procedure}
    data |= {table: _sheet_text(table, sheet) for table in FIELDS if (sheet := getattr(job, table)).length}
    data |= {"notes": list(job.notes)} if job.notes else {}
    data |= {"options": dict(job.options)} if job.options else {}
    return data | ({"baseline": baseline_data(job.baseline)} if job.baseline else {})


def job_of(sections: Mapping[str, Any], place: str = "The project's calibration") -> Job:
    """The job in a project's sections; an empty one if there is none."""
    data = sections.get(SECTION, {})
    with reading_stored(data, place):
        job = Job(
            data.get("procedure", "iso"),
            _text_sheet("readings", data.get("readings", "")),
            _text_sheet("pillars", data.get("pillars", "")),
            baseline=read_baseline(data["baseline"], place) if "baseline" in data else None,
            notes=tuple(map(str, data.get("notes", ()))),
        )
        return job.with_options(**{name: str(text) for name, text in data.get("options", {}).items()})
