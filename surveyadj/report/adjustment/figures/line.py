"""A drawing of points on a line, with the spans that were measured."""

import numpy as np

from surveyadj.adjustment.result.result import Result
from surveyadj.common.arrays import Floats, Ints
from surveyadj.document.charts.chart import SERIES, Chart, Labels, Line, Mark, Markers
from surveyadj.model.project import Project
from surveyadj.model.units import Measure

MOST_NAMED_POINTS = 40


def _levels(low: Ints, high: Ints) -> Floats:
    """Stack the spans, shortest first, so that none overlap."""
    taken: list[int] = []
    levels = np.zeros(len(low))
    for span in np.lexsort((low, high - low)).tolist():
        segments = (1 << int(high[span])) - (1 << int(low[span]))
        level = next((n for n, used in enumerate(taken) if not used & segments), len(taken))
        taken += [0] * (level + 1 - len(taken))
        taken[level] |= segments
        levels[span] = level + 1
    return levels


def line_chart(project: Project, result: Result | None) -> Chart:
    """Without a result, the points are drawn evenly spaced."""
    units, names = project.settings.units, project.points.name.tolist()
    x = np.arange(len(names), dtype=float) if result is None else result._xyz[:, 0] / units.factor(Measure.LENGTH)
    rows = np.flatnonzero((project.ends[:2] >= 0).all(axis=0))
    low, high = np.sort(project.ends[:2, rows], axis=0)
    levels = _levels(low, high)
    top = max(levels.max(initial=0), 3.0)
    suspect = np.zeros(len(rows), bool) if result is None else result.observations.suspect[rows]
    active, instrument = project.observations.active[rows], project.instrument_of[rows]
    styles = [(~active, "muted", "switched off"), (suspect, "alarm", "suspect")]
    for number in np.unique(instrument).tolist():
        name = project.instruments[number].name if number >= 0 and len(project.instruments) > 1 else ""
        styles.append((active & ~suspect & (instrument == number), SERIES[max(number, 0) % len(SERIES)], name))
    marks: list[Mark] = [Line(x, np.zeros(len(x)), colour="ink")]
    for chosen, colour, label in styles:
        if chosen.any():
            left, right, y, gap = x[low[chosen]], x[high[chosen]], levels[chosen], np.full(chosen.sum(), np.nan)
            path = np.column_stack([left, left, right, right, gap]).ravel()
            heights = np.column_stack([y - 0.3, y, y, y - 0.3, gap]).ravel()
            marks.append(Line(path, heights, colour == "muted", colour=colour, label=label))
            marks.append(Markers((left + right) / 2, y, rows=rows[chosen], colour=colour))
    marks.append(Markers(x, np.zeros(len(x)), symbol="triangle", colour="ink"))
    step = -(-len(names) // MOST_NAMED_POINTS) or 1
    marks.append(Labels(x[::step], np.zeros(len(x))[::step], names[::step], "below", colour="ink"))
    return Chart(
        marks,
        "Not to scale" if result is None else f"Chainage [{units.symbol(Measure.LENGTH)}]",
        x_ticks=[] if result is None else None,
        y_ticks=[],
        y_range=(-0.3 * top, 1.12 * top),
        table="observations",
    )
