"""A result in the forms that the register keeps."""

import datetime
import math
from typing import Any

import numpy as np

from surveyadj.calibration.distance_meter.job.baseline import Baseline
from surveyadj.calibration.distance_meter.job.job import named, option_problem
from surveyadj.calibration.distance_meter.solution.result import CalibrationResult
from surveyadj.calibration.register.records import TEXTS, Record, RegisteredInstrument
from surveyadj.common.errors import InputError


def _date(result: CalibrationResult) -> datetime.date:
    date: datetime.date | None = result._reduction.options["date"]
    if date is None:
        raise InputError(
            option_problem("date", "the register needs the day of the measurement. Give it (--date 2025-03-31).")
        )
    return date


def usual_name(result: CalibrationResult) -> str:
    """Of the instrument with its prism, from the particulars; empty if they name no instrument."""
    text = result.job.options.get
    meter, prism = (" ".join(filter(None, map(text, keys))) for keys in (TEXTS[:2], TEXTS[2:]))
    return f"{meter} + {prism}" if meter and prism else meter


def as_instrument(result: CalibrationResult, name: str) -> RegisteredInstrument:
    """The instrument with this one calibration."""
    options, count = result._reduction.options, len(result.terms)
    covariance = result._required_budget().covariance[-count:, -count:]
    record = Record(
        date=_date(result),
        corrections=tuple(term.value for term in result.terms),
        covariance=tuple(map(tuple, covariance.tolist())),
        unit_length=options["unit_length"] if result.cyclic else None,
        due=options["due"],
        certificate=options["number"] or "",
        procedure=result.job.procedure,
        prism_constant=options["prism_constant"],
        longest=round(result._range[1], 3),
        checksum=result.job.checksum,
    )
    texts: Any = {key: options[key] or "" for key in TEXTS}
    return RegisteredInstrument(name=name, calibrations=(record,), **texts)


def as_baseline(result: CalibrationResult, name: str) -> Baseline:
    """The line that a reference instrument has measured."""
    reduction, options, pillars = result._reduction, result._reduction.options, result._reduction.pillars
    if result.job.procedure != "iso":
        raise InputError("Only the full test with unknown distances measures a baseline. Choose that procedure.")
    if not options["sigma_scale"]:
        message = "a baseline takes its scale from the reference instrument, and this test cannot see an error in it."
        raise InputError(option_problem("sigma_scale", f"{message} Give {named('sigma_scale')} from its certificate."))
    names = tuple(result.distances)
    rows = np.array([pillars.index.get(name, -1) for name in names])
    heights, offsets = (
        tuple(pillars.at(c, rows).tolist()) if pillars.rows.has(c) else () for c in ("height", "offset")
    )
    covariance = np.pad(result._required_budget().covariance[:-1, :-1], (1, 0))
    dof = min(result._pillar_uncertainty(name).dof for name in names)
    return Baseline(
        name=name,
        date=_date(result),
        pillars=names,
        distances=tuple(result.distances.values()),
        covariance=tuple(map(tuple, covariance.tolist())),
        dof=dof if math.isfinite(dof) else None,
        heights=heights,
        offsets=offsets,
        reference_height=reduction.reference_height,
        due=options["due"],
        certificate=options["number"] or "",
        instrument=usual_name(result),
        checksum=result.job.checksum,
    )
