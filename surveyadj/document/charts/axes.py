"""The ranges and the ticks of a chart's axes."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.fixed_point import fixed
from surveyadj.document.charts.chart import Band, Bars, Chart, Labels, Line, Mark, Markers, Rule

Range = tuple[float, float]
Ticks = Sequence[tuple[float, str]]
PADDING = 0.05
LARGEST = 1e300


def _values(mark: Mark, axis: int) -> Iterator[Floats]:
    if isinstance(mark, Markers | Line | Labels):
        values = np.asarray((mark.x, mark.y)[axis], float)
        yield values
        if isinstance(mark, Markers) and (error := (mark.x_error, mark.y_error)[axis]) is not None:
            yield from (values - error, values + error)
    elif isinstance(mark, Band):
        yield from (mark.low, mark.high) if axis else (mark.x,)
    elif isinstance(mark, Bars) and len(mark.size):
        position = np.asarray(mark.position, float)
        across = (position - mark.width / 2, position + mark.width / 2)
        yield from across if axis == mark.horizontal else (mark.size, np.zeros(1))
    elif isinstance(mark, Rule) and axis != mark.vertical:
        yield np.array([mark.at])


def axis_range(chart: Chart, axis: int) -> Range:
    """The chart's own range of x (0) or y (1), or else one that holds every mark."""
    given = (chart.x_range, chart.y_range)[axis]
    if given is not None and math.isfinite(given[1] - given[0]) and given[0] != given[1]:
        return min(given), max(given)
    values = np.concatenate([np.zeros(0), *(v for mark in chart.marks for v in _values(mark, axis))])
    values = values[np.isfinite(values)].clip(-LARGEST, LARGEST)
    if not len(values):
        return 0.0, 1.0
    low, high = float(values.min()), float(values.max())
    if high - low <= max(1e-13 * abs(high), 1 / LARGEST):
        margin = max(1e-6 * abs(high), 1.0)
        return low - margin, high + margin
    margin = PADDING * (high - low)
    stands = low == 0 and any(isinstance(mark, Bars) and axis != mark.horizontal for mark in chart.marks)
    return low - margin * (not stands), high + margin


def counts_things(chart: Chart, axis: int) -> bool:
    """Whether an axis holds only whole numbers, so that a tick at 1.5 would mean nothing."""
    values = np.concatenate([np.zeros(0), *(v for mark in chart.marks for v in _values(mark, axis))])
    values = values[np.isfinite(values)]
    return len(values) > 1 and np.ptp(values) > 0 and bool((values == values.round()).all())


def number_ticks(span: Range, most: int, whole: bool = False) -> Ticks:
    """About `most` round numbers or fewer, written in full: a surveyor reads coordinates, not offsets."""
    low, high = span
    least = max((high - low) / max(most, 2), float(whole))
    power = math.floor(math.log10(least))
    factor = next(factor for factor in (1, 2, 5, 10) if factor * 10.0**power >= least * (1 - 1e-9))
    step, decimals = factor * 10.0**power, -power - (factor == 10)
    values = [n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    largest = max(abs(low), abs(high))
    if 1e-4 < largest < 1e10:
        return [(value, fixed(value, max(decimals, 0)).replace("-", "−")) for value in values]
    digits = max(math.floor(math.log10(largest)) + decimals, 0)
    return [(value, f"{value:.{digits}e}".replace("-", "−") if value else "0") for value in values]


def named_ticks(ticks: Ticks, span: Range) -> Ticks:
    return sorted((float(at), text) for at, text in ticks if span[0] <= at <= span[1])


def spaced(ticks: Ticks, least_gap: float) -> Ticks:
    """The ticks without those that would crowd their neighbour."""
    kept: list[tuple[float, str]] = []
    for at, text in ticks:
        if not kept or at - kept[-1][0] >= least_gap:
            kept.append((at, text))
    return kept
