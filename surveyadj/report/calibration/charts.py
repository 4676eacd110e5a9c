"""The correction with its band, and the residuals against distance and phase."""

import numpy as np

from surveyadj.calibration.distance_meter.solution.cyclic import phases
from surveyadj.calibration.distance_meter.solution.result import CalibrationResult
from surveyadj.common.arrays import Floats
from surveyadj.document.blocks import Figure
from surveyadj.document.charts.chart import Band, Chart, Line, Mark, Markers, Rule

LINEAR, CYCLIC = slice(0, 2), slice(2, None)
SAMPLES = 121
PHASE_LABEL = "Phase: slope distance beyond whole unit lengths [m]"


def _markers(result: CalibrationResult, x: Floats, y: Floats, label: str = "") -> list[Mark]:
    reduction = result._reduction
    rows = np.array(reduction.readings.source)[reduction.first]
    suspect = result._fit.suspect if result._fit else np.array([not check.accepted for check in result.tests])
    marks: list[Mark] = [Markers(x[~suspect], 1e3 * y[~suspect], rows=rows[~suspect], colour="ink", label=label)]
    if suspect.any():
        title = "Suspect" if result._fit else "Beyond the limit"
        marks.append(
            Markers(x[suspect], 1e3 * y[suspect], symbol="triangle", rows=rows[suspect], colour="alarm", label=title)
        )
    return marks


def _curve(result: CalibrationResult, x: Floats, part: slice, label: str) -> list[Mark]:
    middle = 1e3 * result._corrections(x, part)
    line = Line(x, middle, label=label)
    if result._budget is None:
        return [line]
    u95 = 1e3 * result._u95(x, part)
    return [Band(x, middle - u95, middle + u95, label="U95"), line]


def correction_figures(result: CalibrationResult) -> list[Figure]:
    """Dozens of waves along the line could not be read, so the cyclic part has a figure of its own."""
    lines, x = result.lines, np.linspace(*result._range, SAMPLES)
    marks = [Rule(0.0, colour="muted"), *_curve(result, x, LINEAR, "z + k·D")]
    if (limits := result._limits(x)) is not None:
        both = 1e3 * np.concatenate([limits, [np.nan], -limits])
        marks.append(Line(np.concatenate([x, [np.nan], x]), both, dashed=True, colour="second", label="Limit"))
    # A line's known − measured is the fitted correction plus its residual.
    found = result._corrections(lines.reduced, LINEAR) + result.residuals
    marks += _markers(result, lines.reduced, found, "Known − measured")
    caption = "The correction and its U95." + " The cyclic part is taken out of the line and the points." * bool(
        result.cyclic
    )
    figures = [Figure(Chart(marks, "Distance [m]", "Correction [mm]", table="readings"), caption)]
    if result.cyclic:
        unit = result._reduction.options["unit_length"]
        marks = [Rule(0.0, colour="muted"), *_curve(result, np.linspace(0, unit, SAMPLES), CYCLIC, "Cyclic terms")]
        found = result._corrections(lines.slope, CYCLIC) + result.residuals
        marks += _markers(result, unit * phases(lines, unit), found, "Known − measured")
        chart = Chart(marks, PHASE_LABEL, "Correction [mm]", x_range=(0, unit), table="readings")
        figures.append(Figure(chart, "The cyclic part of the correction, with z + k·D taken out of the points."))
    return figures


def residual_figures(result: CalibrationResult) -> list[Figure]:
    lines, unit, zero = result.lines, result._reduction.options["unit_length"], Rule(0.0, colour="muted")
    marks = [zero, *_markers(result, lines.reduced, result.residuals)]
    if result._fit is None:
        marks += [Rule(sign * 1e3 * result.tests[0].high, colour="second") for sign in (1, -1)]
        chart = Chart(marks, "Distance [m]", "Known − measured [mm]", table="readings")
        return [Figure(chart, "The differences and their limit.")]
    if not result.dof:
        return []
    figures = [Figure(Chart(marks, "Distance [m]", "Residual [mm]", table="readings"), "Residuals against distance.")]
    if unit:
        marks = [zero, *_markers(result, unit * phases(lines, unit), result.residuals)]
        chart = Chart(marks, PHASE_LABEL, "Residual [mm]", x_range=(0, unit), table="readings")
        figures.append(Figure(chart, "Residuals against phase. A wave here is a cyclic error that remains."))
    return figures
