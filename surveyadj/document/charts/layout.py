"""The one layout of a chart that SVG and PDF share."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from surveyadj.common.phrases import counted
from surveyadj.document.charts.axes import Range, Ticks, axis_range, counts_things, named_ticks, number_ticks, spaced
from surveyadj.document.charts.chart import Chart, Labels
from surveyadj.document.charts.marks import Plot, legend_sample
from surveyadj.document.charts.shapes import BORDER, FAINT, GRID, INK, Box, Group, Shape, Stroke, Text, segment
from surveyadj.document.fonts import one_line, shortened, text_width

WIDTH = 505.0
USUAL_HEIGHT, LOWEST, TALLEST = 140.0, 60.0, 450.0
SIZE = 7.5
ROW = 11.0
LONGEST_TICK, LONGEST_UPRIGHT_TICK = 190.0, 90.0
MOST_IN_LEGEND = 24
MM = 25.4 / 72


@dataclass(frozen=True, slots=True)
class Drawing:
    """`notes` says in sentences what the drawing leaves out."""

    width: float
    height: float
    shapes: Sequence[Shape]
    notes: Sequence[str]

    def caption(self, own: str) -> str:
        return " ".join([own, *self.notes]).strip()


@np.errstate(over="ignore", invalid="ignore")  # what is not finite is not drawn
def lay_out_chart(chart: Chart) -> Drawing:
    shapes, top = _legend(chart)
    x_range, y_range = axis_range(chart, 0), axis_range(chart, 1)
    height = _frame_height(chart, x_range, y_range)
    # The ticks decide the margin, the margin the scale, and with equal scales the scale decides the ticks.
    left, spans = 50.0, (x_range, y_range)
    for _ in range(2):
        if chart.equal_aspect:
            spans = _equalled(x_range, y_range, WIDTH - 2 - left, height)
        y_ticks = _y_ticks(chart, spans[1], height)
        widest = max((text_width(text, SIZE) + 7 for _, text in y_ticks), default=1.0)
        left = widest + (ROW + 3) * bool(chart.y_label)
    frame = Box(left, top, WIDTH - 2, top + height)
    if chart.equal_aspect:
        spans = _equalled(x_range, y_range, frame.width, height)
        y_ticks = [tick for tick in y_ticks if spans[1][0] <= tick[0] <= spans[1][1]]
    plot = Plot(frame, *spans)

    for at, text in y_ticks:
        y = float(plot.place(0, at)[1])
        shapes += (
            [Stroke(segment(left, y, frame.right, y), GRID)] if chart.y_ticks is None or chart.equal_aspect else []
        )
        shapes.append(Stroke(segment(left - 3, y, left, y), BORDER))
        shapes.append(Text(left - 5, y + 0.35 * SIZE, text, SIZE, INK, align=1))
    if chart.y_label:
        text = shortened(one_line(chart.y_label), height + 2 * top, SIZE)
        shapes.append(Text(SIZE, top + height / 2, text, SIZE, FAINT, align=0.5, angle=90))
    x_axis, bottom = _x_axis(chart, plot, spans[0])
    marks = sorted(chart.marks, key=lambda mark: isinstance(mark, Labels))
    drawn = Group([shape for mark in marks for shape in plot.shapes(mark)], clip=frame)
    return Drawing(WIDTH, bottom + 3, [*shapes, *x_axis, Stroke(frame.outline, BORDER), drawn], _notes(chart, plot))


def _notes(chart: Chart, plot: Plot) -> list[str]:
    notes = []
    if plot.merged_within:
        notes.append(f"Marks within about {plot.merged_within * MM:.1f} mm of each other on paper are drawn as one.")
    if count := plot.labels_left_out:
        notes.append(f"{counted(count, 'label is', 'labels are')} left out for lack of room.")
    if (count := sum(bool(mark.label) for mark in chart.marks)) > MOST_IN_LEGEND:
        notes.append(f"The legend names the first {MOST_IN_LEGEND} of {count:,} series.")
    return notes


def _legend(chart: Chart) -> tuple[list[Shape], float]:
    """Its shapes, and where the frame begins under it."""
    rows: list[list[Shape]] = []
    ends: list[float] = []
    for mark in [mark for mark in chart.marks if mark.label][:MOST_IN_LEGEND]:
        text = shortened(one_line(mark.label), WIDTH - 40, SIZE)
        width = 26 + text_width(text, SIZE)
        if not rows or ends[-1] + width > WIDTH - 2:
            rows.append([])
            ends.append(0.0)
        x, y = ends[-1] + 16, ROW * len(rows) - 5
        rows[-1] += [legend_sample(mark, x, y), Text(x + 10, y + 0.35 * SIZE, text, SIZE, FAINT)]
        ends[-1] += width
    return [Group(row, (WIDTH - 2 - end, 0)) for row, end in zip(rows, ends, strict=True)], ROW * len(rows) + 5


def _frame_height(chart: Chart, x_range: Range, y_range: Range) -> float:
    if chart.equal_aspect:
        return min(max((WIDTH - 50) * (y_range[1] - y_range[0]) / (x_range[1] - x_range[0]), USUAL_HEIGHT), TALLEST)
    if chart.y_ticks:
        return min(max(15.0 * len(chart.y_ticks) + 6, LOWEST), TALLEST)
    return USUAL_HEIGHT


def _equalled(x_range: Range, y_range: Range, width: float, height: float) -> tuple[Range, Range]:
    """The ranges widened until both have the same scale."""
    scale = max((x_range[1] - x_range[0]) / width, (y_range[1] - y_range[0]) / height)
    x, y = sum(x_range) / 2, sum(y_range) / 2
    return (x - scale * width / 2, x + scale * width / 2), (y - scale * height / 2, y + scale * height / 2)


def _y_ticks(chart: Chart, span: Range, height: float) -> Ticks:
    if chart.y_ticks is None:
        most = int(height / (60 if chart.equal_aspect else 20))
        return number_ticks(span, most, counts_things(chart, 1))
    ticks = spaced(named_ticks(chart.y_ticks, span), (SIZE + 1) * (span[1] - span[0]) / height)
    return [(at, shortened(one_line(text), LONGEST_TICK, SIZE)) for at, text in ticks]


def _x_ticks(chart: Chart, span: Range, width: float) -> tuple[Ticks, bool]:
    """The ticks, and whether their texts must stand upright to fit."""
    unit = (span[1] - span[0]) / width
    if chart.x_ticks is None:
        widest = max((text_width(text, SIZE) for _, text in number_ticks(span, 10)), default=0.0)
        most = int(width / max(widest + 14, 60 if chart.equal_aspect else 40))
        return number_ticks(span, most, counts_things(chart, 0)), False
    ticks = named_ticks(chart.x_ticks, span)
    apart = [(at, one_line(text)) for at, text in spaced(ticks, (SIZE + 1) * unit)]
    fits = len(apart) == len(ticks) and all(
        (b - a) / unit >= (text_width(first, SIZE) + text_width(second, SIZE)) / 2 + 4
        for (a, first), (b, second) in pairwise(apart)
    )
    return [(at, shortened(text, width if fits else LONGEST_UPRIGHT_TICK, SIZE)) for at, text in apart], not fits


def _x_axis(chart: Chart, plot: Plot, span: Range) -> tuple[list[Shape], float]:
    """Its shapes, and where it ends below."""
    frame, shapes = plot.frame, list[Shape]()
    ticks, upright = _x_ticks(chart, span, frame.width)
    bottom = frame.bottom
    for at, text in ticks:
        x, width = float(plot.place(at, 0)[0]), text_width(text, SIZE)
        shapes += (
            [Stroke(segment(x, frame.top, x, frame.bottom), GRID)]
            if chart.x_ticks is None or chart.equal_aspect
            else []
        )
        shapes.append(Stroke(segment(x, frame.bottom, x, frame.bottom + 3), BORDER))
        if upright:
            shapes.append(Text(x + 0.35 * SIZE, frame.bottom + 5, text, SIZE, align=1, angle=90))
        else:
            shapes.append(
                Text(min(max(x, width / 2), WIDTH - width / 2), frame.bottom + ROW + 1, text, SIZE, align=0.5)
            )
        bottom = max(bottom, frame.bottom + (width + 5 if upright else ROW + 1))
    if chart.x_label:
        bottom += ROW + 1
        text = shortened(one_line(chart.x_label), frame.width, SIZE)
        shapes.append(Text(frame.left + frame.width / 2, bottom, text, SIZE, FAINT, align=0.5))
    return shapes, bottom
