"""Where a project uses a calibration beyond its date or scope. Found afresh each time, so it follows every edit."""

import datetime
import math
from collections.abc import Iterator

from surveyadj.common.errors import Problem
from surveyadj.common.phrases import listed
from surveyadj.model.instruments import Calibration, Instrument
from surveyadj.model.kinds import DISTANCE, DISTANCES
from surveyadj.model.project import Project

FAR_BEYOND = 2.0
NOT_CALIBRATED = "not calibrated"


def date_warning(measured: datetime.date, due: datetime.date, survey: datetime.date) -> str:
    """Empty if the calibration was valid on the day of the survey."""
    if measured > survey:
        return f"no calibration was valid on {survey}. The first, of {measured}, is applied instead."
    if survey > due:
        message = f"the calibration of {measured} was out of date on {survey}: the next was due on {due}."
        return f"{message} It is applied all the same."
    return ""


def calibration_warnings(project: Project) -> Iterator[Problem]:
    calibrations = {calibration.name: calibration for calibration in project.calibrations}
    for row, meter in enumerate(project.instruments):
        if calibration := calibrations.get(meter.calibration):
            texts = (_dates(calibration), _scale(calibration, meter), *_scope(project, row, calibration))
            for text in filter(None, texts):
                yield Problem(text, f"Calibration of {meter.name}", "instruments", row, "calibration")


def _dates(calibration: Calibration) -> str:
    try:  # a file edited by hand may have them in quotes, or not at all
        dates = [datetime.date.fromisoformat(str(calibration.details[k])[:10]) for k in ("date", "due", "survey_date")]
    except (KeyError, ValueError):
        return ""
    return date_warning(*dates)


def _scale(calibration: Calibration, meter: Instrument) -> str:
    if calibration.details.get("scale") != NOT_CALIBRATED:
        return ""
    sigma = math.sqrt(calibration.covariance[1][1])
    stand_in = f"σR = {1e6 * sigma:g} ppm stands for it" if sigma else "it is taken as free of error"
    changed = not math.isclose(sigma, meter.sigma_r or 0.0)
    cure = " The instrument's σR has changed since: choose the registered instrument again to use it."
    return f"the scale was not calibrated, so {stand_in}." + cure * changed


def _scope(project: Project, row: int, calibration: Calibration) -> Iterator[str]:
    observations = project.observations
    used = (project.instrument_of == row) & observations.of_kind(*DISTANCES) & observations.active
    if not used.any():
        yield "no distance in use was measured with this instrument, so the calibration changes nothing."
    cyclic = len(calibration.corrections) > 2
    if cyclic and not project.settings.is_line and (used & observations.of_kind(DISTANCE)).any():
        yield "its cyclic terms follow the slope distance, so they suit horizontal distances only on level sights."
    if len(prisms := set(observations.prism[used])) > 1:
        names = listed(sorted(prism or "an unnamed one" for prism in prisms))
        yield f"one zero point is applied to the prisms {names}. Give each prism an instrument of its own."
    reach = calibration.details.get("longest")
    if isinstance(reach, int | float) and (beyond := used & (observations.value > FAR_BEYOND * reach)).any():
        longest = observations.value[beyond].max()
        yield f"it was calibrated up to {reach:.0f} m, and is applied to distances of up to {longest:.0f} m."
