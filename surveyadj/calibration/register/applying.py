"""Carrying a registered calibration into a survey."""

import dataclasses
import datetime

from surveyadj.calibration.quantities import read_date
from surveyadj.calibration.register.records import Record, RegisteredInstrument
from surveyadj.calibration.stored_data import VERSION, filled
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import choices
from surveyadj.formats.draft.draft import Draft, parse
from surveyadj.model.checks.calibrations import NOT_CALIBRATED
from surveyadj.model.instruments import Calibration, Instrument
from surveyadj.model.project import Project


def _row(project: Project, instrument: str | None) -> int:
    """The instrument's place among the project's; 0 also if the first has yet to be made."""
    names = [known.name for known in project.instruments]
    if instrument is None and len(names) > 1:
        raise InputError(f"The project has several instruments. Say which one is meant: {choices(names)}.")
    if instrument is not None and names and instrument not in names:
        raise InputError(f"The project has no instrument '{instrument}'. Use {choices(names)}.")
    return names.index(instrument) if instrument in names else 0


def _copy(entry: RegisteredInstrument, record: Record, date: datetime.date, meter: Instrument) -> Calibration:
    corrections, covariance, name = record.corrections, record.covariance, f"{entry.name}, {record.date}"
    if len(corrections) == 1:
        # The scale was not determined, so the specification's σR goes on standing for it.
        corrections, covariance = (corrections[0], 0.0), ((covariance[0][0], 0.0), (0.0, (meter.sigma_r or 0.0) ** 2))
    details = {key: getattr(entry, key) for key in ("instrument", "serial", "prism", "prism_serial")}
    details |= {key: getattr(record, key) for key in ("date", "certificate", "procedure", "prism_constant", "checksum")}
    details |= {"version": VERSION, "registered": entry.name, "due": entry.due_after(record), "survey_date": date}
    details |= {"scale": NOT_CALIBRATED} if len(record.corrections) == 1 else {"longest": record.longest}
    return Calibration(name, corrections, covariance, unit_length=record.unit_length, details=filled(details))


def use_registered(
    project: Project, entry: RegisteredInstrument, date: datetime.date | str, instrument: str | None = None
) -> Project:
    """The project with a copy of the calibration that was valid on the survey's date.

    Its corrections are applied to the instrument's distances, and its covariance takes the place of σK and σR.
    `instrument` says which of the project's instruments it is, if there are several.
    """
    date, row = read_date(date), _row(project, instrument)
    record = entry.calibration_on(date)[0]
    named = next((name for name in project.observations.coded("instrument")[1] if name not in ("", "none")), None)
    meters = list(project.instruments) or [Instrument(instrument or named or entry.name)]
    copy = _copy(entry, record, date, meters[row])
    others = {meter.calibration for number, meter in enumerate(meters) if number != row}
    kept = [c for c in project.calibrations if c.name in others or c.name not in (meters[row].calibration, copy.name)]
    if any(c.name == copy.name and c.covariance != copy.covariance for c in kept):
        copy = dataclasses.replace(copy, name=f"{copy.name}, {meters[row].name}")
    meters[row] = dataclasses.replace(meters[row], calibration=copy.name)
    return project.replace(instruments=meters, calibrations=[*(c for c in kept if c.name != copy.name), copy])


def draft_using(draft: Draft, entry: RegisteredInstrument, date: datetime.date, instrument: str | None) -> Draft:
    """The same for a draft, whose cells stay as they were typed."""
    project = parse(draft)[0]
    row = _row(project, instrument)
    project = use_registered(project, entry, date, instrument)
    meter = project.instruments[row]
    sheet = draft.instruments.with_cells({(row, "name"): meter.name, (row, "calibration"): meter.calibration})
    return draft.replace(instruments=sheet, calibrations=project.calibrations)
