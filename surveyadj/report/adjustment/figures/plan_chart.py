"""The plan of an adjusted network as a figure, with its ellipses, scale and north."""

import numpy as np

from surveyadj.adjustment.result.result import Result
from surveyadj.common.arrays import Bools, Floats, any_along
from surveyadj.common.phrases import listed
from surveyadj.document.blocks import Figure
from surveyadj.document.charts.axes import Range, Ticks, number_ticks
from surveyadj.document.charts.chart import Chart, Labels, Line, Mark, Markers
from surveyadj.document.charts.shapes import parted
from surveyadj.model.settings import Settings
from surveyadj.model.units import Measure
from surveyadj.report.adjustment.figures.plan import NetworkDrawing, draw_network, ellipse_outlines, round_down
from surveyadj.report.adjustment.tables import axis_title
from surveyadj.report.notation import percent

MOST_NAMED = 300
MOST_ELLIPSES = 3000
FEW_POINTS = 15
LEAST_FOR_DETAIL, DETAIL_SHARE = 4, 0.4
# As parts of the plan's width.
MARGIN, SCALE_BAND, LOWEST, LEAST_ELLIPSE, LARGEST_ELLIPSE = 0.07, 0.06, 0.36, 0.03, 0.1


def network_figures(result: Result) -> list[Figure]:
    """The plan, if there are positions to draw, and a closer view if far control leaves the new points small."""
    drawing = draw_network(result.project, result)
    position = drawing.position / result.project.settings.units.factor(Measure.LENGTH)
    known = ~any_along(np.isnan(position))
    if not known.any():
        return []
    # Control that nothing was observed from may lie far off, and would shrink the network to a dot.
    observed = np.isin(np.arange(len(known)), drawing.edges) | result._network.involved.any(axis=1)
    shown = known & observed if (known & observed).any() else known
    position[~shown] = np.nan
    new, remarks = shown & ~drawing.fixed, _remarks(result, drawing, shown, known)
    whole, part = (np.ptp(position[chosen], axis=0).max() if chosen.any() else 0 for chosen in (shown, new))
    if drawing.schematic or new.sum() < LEAST_FOR_DETAIL or not 0 < part < DETAIL_SHARE * whole:
        return [_figure(result, drawing, position, shown, shown, remarks)]
    return [
        _figure(result, drawing, position, shown, shown & ~new, ["The whole network.", *remarks]),
        _figure(result, drawing, position, new, shown, ["The new points, more closely."]),
    ]


def _figure(
    result: Result, drawing: NetworkDrawing, position: Floats, framed: Bools, detailed: Bools, caption: list[str]
) -> Figure:
    """The view holds the `framed` points. Those that are `detailed` get their names and ellipses."""
    settings, low, high = result.project.settings, position[framed].min(axis=0), position[framed].max(axis=0)
    size = float((high - low).max()) or 1.0
    ellipses, magnification = _ellipses(drawing, position, detailed, size, settings)
    marks = [*_edges(drawing, position, settings), *ellipses, *_points(result, drawing, position, detailed)]
    if drawing.schematic:
        return Figure(Chart(marks, x_ticks=[], y_ticks=[], equal_aspect=True), " ".join(caption))
    if magnification:
        caption = [*caption, f"The ellipses are drawn at {magnification:,.10g} times the scale of the plan."]
    outlines = [np.column_stack([mark.x, mark.y]) for mark in ellipses]
    reach = np.vstack([position[framed], *outlines]).clip(low - 0.2 * size, high + 0.2 * size)
    tallest = 0.98 if (framed & detailed).sum() > FEW_POINTS else 0.66
    x_range, y_range = _ranges(np.nanmin(reach, axis=0), np.nanmax(reach, axis=0), tallest)
    lines, texts = _furniture(x_range, y_range, magnification, settings)
    (x_label, x_ticks), (y_label, y_ticks) = _axis("ew", x_range, settings), _axis("ns", y_range, settings)
    chart = Chart(
        [*texts, *marks, *lines], x_label, y_label,
        x_ticks=x_ticks, y_ticks=y_ticks, x_range=x_range, y_range=y_range, equal_aspect=True,
    )  # fmt: skip
    return Figure(chart, " ".join(caption))


def _edges(drawing: NetworkDrawing, position: Floats, settings: Settings) -> list[Mark]:
    thin, marks = 0.6 if len(drawing.edges) < 1000 else 0.25, list[Mark]()
    for style, edges in drawing.styled_edges("redundancy" if settings.planning else "w"):
        ends = position[drawing.edges[edges]]
        if len(ends := ends[np.isfinite(ends).all(axis=(1, 2))]):
            x, y = parted(ends).T
            weight = style.width * (0.6 if style.colour == "alarm" else thin)
            marks.append(Line(x, y, style.dashed, weight, colour=style.colour, label=style.label))
    return marks


def _ellipses(
    drawing: NetworkDrawing, position: Floats, wanted: Bools, size: float, settings: Settings
) -> tuple[list[Line], float]:
    """Their mark, if there are any, and their magnification, which is otherwise 0."""
    rows = np.flatnonzero((drawing.ellipses[:, 0] > 0) & wanted)
    if not 0 < len(rows) <= MOST_ELLIPSES:
        return [], 0.0
    unit = settings.units.factor(Measure.LENGTH)
    larger = float(np.quantile(drawing.ellipses[rows, 0], 0.9)) / unit
    usual = drawing.ellipse_magnification() if len(drawing.edges) else np.inf
    # Short sights must not leave an ellipse smaller than its point's symbol.
    least = min(LEAST_ELLIPSE, 0.3 / np.sqrt(len(rows)))
    magnification = round_down(float(np.clip(1.001 * usual, least * size / larger, LARGEST_ELLIPSE * size / larger)))
    scale = np.array([magnification / unit, magnification / unit, 1.0])
    x, y = parted(ellipse_outlines(position[rows], drawing.ellipses[rows] * scale, 48 if len(rows) < 500 else 16)).T
    label = f"{percent(settings.confidence)} ellipse"
    return [Line(x, y, weight=1.0 if len(rows) < 500 else 0.4, colour="third", label=label)], magnification


def _points(result: Result, drawing: NetworkDrawing, position: Floats, wanted: Bools) -> list[Mark]:
    shown, adjusted = np.isfinite(position).all(axis=1), result._network.placed.any(axis=1)
    marks: list[Mark] = []
    for chosen, symbol, colour, label in (
        (adjusted & ~drawing.fixed, "circle", "ink", "adjusted"),
        (~adjusted & ~drawing.fixed, "cross", "muted", "not adjusted"),
        (drawing.fixed, "triangle", "ink", "fixed"),
    ):
        if (chosen := chosen & shown).any() and (chosen.sum() <= MOST_ELLIPSES or symbol != "circle"):
            marks.append(Markers(position[chosen, 0], position[chosen, 1], symbol=symbol, colour=colour, label=label))
    named = np.flatnonzero(wanted if shown.sum() <= MOST_NAMED else wanted & drawing.fixed)
    named = named[np.argsort(~drawing.fixed[named], kind="stable")]
    names = [drawing.names[row] for row in named.tolist()]
    return [*marks, Labels(position[named, 0], position[named, 1], names, "right", colour="ink")]


def _ranges(low: Floats, high: Floats, tallest: float) -> tuple[Range, Range]:
    """At most `tallest` times as tall as wide, with room for the scales below and for the north arrow at the side."""
    (east, north), (across, up) = (low + high) / 2, high - low
    width = max(across / (1 - 2.6 * MARGIN), up / (tallest - 1.4 * MARGIN - SCALE_BAND)) or 1.0
    height = max(up + (1.4 * MARGIN + SCALE_BAND) * width, LOWEST * width)
    north -= SCALE_BAND * width / 2
    return (east - width / 2, east + width / 2), (north - height / 2, north + height / 2)


def _furniture(
    x_range: Range, y_range: Range, magnification: float, settings: Settings
) -> tuple[list[Line], list[Labels]]:
    """The north arrow, the scale bar of the plan, and that of the ellipses."""
    units, width = settings.units, x_range[1] - x_range[0]
    step = width / 100
    x, y = x_range[1] - 3.5 * step, y_range[1] - 4.5 * step
    arrow = np.array([[0, -6], [0, 0], [-0.8, -2.2], [0, -1.6], [0.8, -2.2], [0, 0]]) * step + [x, y]
    lines = [Line(arrow[:, 0], arrow[:, 1], colour="ink")]
    texts = [Labels(np.array([x]), np.array([y]), ["N"], colour="ink")]
    length = round_down(20 * step)
    bars = [(3, length, f"{length:,.10g} {units.symbol(Measure.LENGTH)}", "ink")]
    if magnification:
        small = units.factor(Measure.SMALL_LENGTH) / units.factor(Measure.LENGTH) * magnification
        error = round_down(12 * step / small)
        bars.append((38, error * small, f"{error:,.10g} {units.symbol(Measure.SMALL_LENGTH)} in the ellipses", "third"))
    for indent, length, text, colour in bars:
        left, base = x_range[0] + indent * step, y_range[0] + 2.2 * step
        ends = np.array([left, left, left + length, left + length])
        lines.append(Line(ends, base + step * np.array([0.9, 0, 0, 0.9]), colour=colour))
        texts.append(Labels(ends[-1:], np.array([base + 0.45 * step]), [text], "right", colour="ink"))
    return lines, texts


def _axis(compass: str, span: Range, settings: Settings) -> tuple[str, Ticks]:
    """An edge of the plan carries the project's own coordinate, also where that grows to the west or south."""
    number = 0 if settings.axes[0] in compass else 1
    sign = 1 if settings.axes[number] == compass[0] else -1
    low, high = sorted((sign * span[0], sign * span[1]))
    label = f"{axis_title('xy'[number], settings.axes)} [{settings.units.symbol(Measure.LENGTH)}]"
    return label, [(sign * at, text) for at, text in number_ticks((low, high), 8)]


def _remarks(result: Result, drawing: NetworkDrawing, shown: Bools, known: Bools) -> list[str]:
    project, sentences = result.project, []
    if drawing.schematic:
        sentences.append("A diagram, not to scale: the points have no plan coordinates.")
    elif any("orientation" in free.open_to for free in result._solved.datum.free):
        sentences.append("Nothing observed or fixed gives the orientation, so north is only assumed.")
    if len(drawing.edges):
        by_w = not project.settings.planning and np.isfinite(drawing.largest_w).any()
        sentences.append(f"A line shows the {'largest |w|' if by_w else 'least redundancy r'} of its observations.")
    if (drawing.ellipses[:, 0] > 0).sum() > MOST_ELLIPSES:
        sentences.append(f"With over {MOST_ELLIPSES:,} new points, their names, symbols and ellipses are not drawn.")
    elif shown.sum() > MOST_NAMED:
        sentences.append("The new points are too many to be named.")
    for chosen, reason in ((~known, "no position"), (known & ~shown, "no observations")):
        if chosen.any():
            sentences.append(f"Not drawn, having {reason}: {listed(project.points.name[chosen])}.")
    return sentences
