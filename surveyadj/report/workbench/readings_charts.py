"""The run chart, the histogram and the target plot."""

import math

import numpy as np

from surveyadj.common.arrays import Ints
from surveyadj.document.charts.chart import Bars, Chart, Line, Mark, Markers, Rule
from surveyadj.report.workbench.wording import Scale, normal_density
from surveyadj.uncertainty.inputs import square_root
from surveyadj.uncertainty.readings.pairs import Pairs
from surveyadj.uncertainty.readings.series import Statistics
from surveyadj.uncertainty.workbench.runs.readings import ReadingsRun

MOST_JOINED = 200
MOST_BINS = 50
MOST_NUMBERED = 20


def run_chart(name: str, found: Statistics, scale: Scale, rows: Ints) -> Chart:
    base, label = scale.plotted(name, found.mean, found.spread)
    x, y, mean, reach = rows + 1.0, found.values - base, found.mean - base, found.random_error
    marks: list[Mark] = [Line(x, y, colour="muted")] if found.n <= MOST_JOINED else []
    marks += [
        Rule(mean, colour="main", label="mean"),
        Rule(mean + reach, colour="second", label=f"± {found.coverage.k:.3g} s"),
        Rule(mean - reach, colour="second"),
        Markers(x, y, rows=rows),
    ]
    heights = [mean - reach, mean + reach, float(y.min()), float(y.max())]
    if found.nominal is not None:
        marks.append(Rule(found.nominal - base, colour="third", label="nominal"))
        heights.append(found.nominal - base)
    if (odd := found.outlier) is not None:
        marks.append(Markers(x[[odd]], y[[odd]], symbol="square", colour="alarm", label="suspect"))
    margin = 0.08 * (max(heights) - min(heights)) or found.resolution or 1.0
    ticks = [(float(number), f"{number:.0f}") for number in x] if x[-1] <= MOST_NUMBERED else None
    return Chart(
        marks, "Row", label, x_ticks=ticks, y_range=(min(heights) - margin, max(heights) + margin), table="data"
    )


def histogram(name: str, found: Statistics, scale: Scale) -> Chart:
    """Each bar holds a whole number of the display's steps, or chance would favour some bars."""
    base, label = scale.plotted(name, found.mean, found.spread)
    wanted = found.spread / min(2 * math.sqrt(found.n), MOST_BINS)
    step = found.resolution if found.resolution > 1e-6 * wanted else wanted or 1.0
    width, lowest = step * max(math.ceil(wanted / step), 1), float(found.values.min())
    counts = np.bincount(((found.values - lowest + step / 2) // width).astype(int)).astype(float)
    centres = lowest - base + (width - step) / 2 + width * np.arange(len(counts))
    marks: list[Mark] = [Bars(centres, counts, 0.92 * width)]
    if found.std:
        x = found.mean - base + found.std * np.linspace(-4, 4, 161)
        curve = found.n * width * normal_density(x, found.mean - base, found.std)
        marks.append(Line(x, curve, colour="second", label="normal, same mean and s"))
    if found.nominal is not None:
        marks.append(Rule(found.nominal - base, True, colour="third", label="nominal"))
    return Chart(marks, label, "Count")


def scatter_chart(run: ReadingsRun, pairs: Pairs, is_target: bool) -> Chart:
    (x_name, x), (y_name, y) = pairs.series.items()
    x_base, x_label = Scale(run.variables[x_name].unit).plotted(x_name, x.mean, x.spread)
    y_base, y_label = Scale(run.variables[y_name].unit).plotted(y_name, y.mean, y.spread)
    base, turn = np.array([[x_base], [y_base]]), np.linspace(0, 2 * np.pi, 121)
    circle, mean = np.array([np.cos(turn), np.sin(turn)]), np.array([[x.mean], [y.mean]]) - base
    ellipse = mean + x.coverage.k * square_root(pairs.covariance) @ circle
    marks: list[Mark] = []
    if x.nominal is not None and y.nominal is not None:
        target = np.array([[x.nominal], [y.nominal]]) - base
        reach = float(np.hypot(*(ellipse - target)).max())
        rings = [target + reach * share * circle for share in (1 / 3, 2 / 3, 1) if is_target]
        marks += [Line(ring[0], ring[1], colour="muted") for ring in rings]
        offset = np.hstack([target, mean])
        marks.append(Line(offset[0], offset[1], True, colour="third"))
        marks.append(Markers(target[0], target[1], symbol="triangle", colour="third", label="target"))
    marks += [
        Line(ellipse[0], ellipse[1], colour="second", label=f"{x.coverage.k:.3g} s"),
        Markers(x.values - x_base, y.values - y_base, rows=run.rows[x_name]),
        Markers(mean[0], mean[1], symbol="square", colour="second", label="mean"),
    ]
    return Chart(marks, x_label, y_label, equal_aspect=is_target, table="data")
