"""Painting the plan of a network: the same code serves the screen, PNG and SVG."""

from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
from PyQt6 import sip
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QFontMetrics, QPainter, QPen, QPolygonF

from surveyadj.common.arrays import Floats, Ints
from surveyadj.model.units import Measure, Units
from surveyadj.report.adjustment.figures.plan import LineStyle, NetworkDrawing, ellipse_outlines, round_down
from surveyadj.ui import theme

SMOOTH_UP_TO = 2500
MOST_LABELS = 150
MOST_ELLIPSES = 1500
MARGIN = 10
CELL = 2
BAR_PIXELS = 95


@dataclass
class Scene:
    """What to paint, and where: `centre` in east and north lies mid-picture, at `zoom` pixels a metre."""

    drawing: NetworkDrawing
    units: Units
    confidence: str
    styles: list[tuple[LineStyle, Ints]]
    magnification: float
    centre: Floats
    zoom: float
    size: tuple[int, int]
    labels: bool = True
    stale: bool = False
    chosen_points: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    chosen_edges: Ints = field(default_factory=lambda: np.zeros(0, np.intp))

    def to_pixels(self, position: Floats) -> Floats:
        return (position - self.centre) * [self.zoom, -self.zoom] + np.divide(self.size, 2)

    def to_ground(self, pixels: Floats) -> Floats:
        return (pixels - np.divide(self.size, 2)) / [self.zoom, -self.zoom] + self.centre


def _pen(colour: QColor, width: float = 1.0, dashed: bool = False) -> QPen:
    return QPen(colour, width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)


def _draw_lines(painter: QPainter, ends: Floats) -> None:
    """`ends` is n × 2 × 2. Filling Qt's array from numpy spares a Python object for each line."""
    if len(ends):
        lines: Any = sip.array(QLineF, len(ends))  # type: ignore[call-arg]
        np.frombuffer(sip.voidptr(lines, len(ends) * 32), np.float64)[:] = ends.ravel()  # type: ignore[call-overload]
        painter.drawLines(lines)


def _clipped(ends: Floats, size: tuple[int, int]) -> Floats:
    """The parts of lines within the picture. Qt is slow at dashes that run far outside it."""
    start, run = ends[:, 0], ends[:, 1] - ends[:, 0]
    run = np.where(run == 0, 1e-9, run)
    near, far = (-MARGIN - start) / run, (np.add(size, MARGIN) - start) / run
    enter, leave = np.minimum(near, far).max(axis=1).clip(0), np.maximum(near, far).min(axis=1).clip(None, 1)
    seen = enter < leave
    return start[seen, None] + np.column_stack([enter, leave])[seen, :, None] * run[seen, None]


def paint_plan(painter: QPainter, scene: Scene) -> None:
    drawing, pixels = scene.drawing, scene.to_pixels(scene.drawing.position)
    painter.fillRect(QRectF(0, 0, *scene.size), theme.background())
    inside = np.flatnonzero(((pixels > -MARGIN) & (pixels < np.add(scene.size, MARGIN))).all(axis=1))
    if not np.isfinite(pixels).any():
        return
    lines = [(style, _clipped(pixels[drawing.edges[edges]], scene.size)) for style, edges in scene.styles]
    smooth = sum(len(ends) for _, ends in lines) <= SMOOTH_UP_TO
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)
    painter.setPen(_pen(theme.tint("ink", 0.3), 7 if len(scene.chosen_edges) <= SMOOTH_UP_TO else 0))
    _draw_lines(painter, _clipped(pixels[drawing.edges[scene.chosen_edges]], scene.size))
    painter.setPen(_pen(theme.colour("ink"), 0))
    painter.setBrush(theme.tint("main", 0.3))
    for x, y in pixels[np.intersect1d(scene.chosen_points, inside)[:MOST_ELLIPSES]].tolist():
        painter.drawRect(QRectF(x - 9, y - 9, 18, 18))
    for style, ends in lines:
        width = style.width if smooth or (style.width > 2 and len(ends) < SMOOTH_UP_TO) else 0
        painter.setPen(_pen(_line_colour(style, smooth), width, style.dashed))
        _draw_lines(painter, ends)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(inside) <= SMOOTH_UP_TO)
    with_ellipses = _paint_ellipses(painter, scene, pixels, inside)
    _paint_points(painter, scene, pixels, inside)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if scene.labels:
        _paint_labels(painter, scene, pixels, inside)
    _paint_margins(painter, scene, with_ellipses)


def _line_colour(style: LineStyle, sparse: bool = True) -> QColor:
    """Sound lines recede, so that the doubtful ones and the ellipses stand out."""
    return theme.tint(style.colour, (0.65 if sparse else 0.4) if style.width == 1 else 1.0)


def _paint_ellipses(painter: QPainter, scene: Scene, pixels: Floats, inside: Ints) -> bool:
    ellipses = scene.drawing.ellipses[inside] * [scene.magnification * scene.zoom, scene.magnification * scene.zoom, -1]
    shown = ellipses[:, 0] > 1.5
    if not 0 < shown.sum() <= MOST_ELLIPSES:
        return False
    outlines = ellipse_outlines(pixels[inside[shown]], ellipses[shown], 40 if shown.sum() < 200 else 14)
    painter.setPen(_pen(theme.colour("fourth"), 1.6 if shown.sum() < 200 else 0))
    _draw_lines(painter, _clipped(np.stack([outlines[:, :-1], outlines[:, 1:]], axis=2).reshape(-1, 2, 2), scene.size))
    return True


def _triangle(x: float, y: float) -> QPolygonF:
    return QPolygonF([QPointF(x, y - 7), QPointF(x + 6, y + 4), QPointF(x - 6, y + 4)])


def _paint_points(painter: QPainter, scene: Scene, pixels: Floats, inside: Ints) -> None:
    fixed, ink = scene.drawing.fixed[inside], theme.colour("ink")
    free, radius = pixels[inside[~fixed]], 3.0 if len(inside) < 200 else 1.8
    painter.setPen(_pen(ink, 1.2))
    painter.setBrush(theme.background())
    if len(free) <= SMOOTH_UP_TO / 3:
        for x, y in free.tolist():
            painter.drawEllipse(QPointF(x, y), radius, radius)
    else:
        painter.setPen(_pen(ink, 0))
        _draw_lines(painter, free[:, None] + [[-0.6, 0], [0.6, 0]])
    painter.setBrush(ink)
    for x, y in pixels[inside[fixed]][:SMOOTH_UP_TO].tolist():
        painter.drawPolygon(_triangle(x, y))


def _paint_labels(painter: QPainter, scene: Scene, pixels: Floats, inside: Ints) -> None:
    """Selected and fixed points first; a name that finds no free corner is left out."""
    drawing, metrics = scene.drawing, painter.fontMetrics()
    urgent = np.isin(inside, scene.chosen_points) * 2 + drawing.fixed[inside]
    crowded = len(inside) > MOST_LABELS
    candidates = inside[np.argsort(-urgent, kind="stable")][: min(int((urgent > 0).sum()), 40) if crowded else None]
    height, ground = metrics.height(), theme.background()
    ground.setAlpha(170)
    taken = np.zeros(np.add(scene.size, CELL) // CELL, bool)
    for x, y in () if crowded else (pixels[inside].clip(CELL) // CELL).astype(int).tolist():
        taken[x - 1 : x + 2, y - 1 : y + 2] = True
    painter.setPen(theme.colour("ink"))
    for point, (x, y) in zip(candidates.tolist(), pixels[candidates].astype(int).tolist(), strict=True):
        name = drawing.names[point]
        width = metrics.horizontalAdvance(name) + 2
        for top, left in product((y - height - 2, y + 4), (x + 7, x - width - 7)):
            box = taken[left // CELL : (left + width) // CELL + 1, (top + 2) // CELL : (top + height - 2) // CELL + 1]
            if (
                left >= 0
                and top >= 0
                and left + width < scene.size[0] - 4
                and top + height <= scene.size[1]
                and not box.any()
            ):
                box[:] = True
                painter.fillRect(QRectF(left, top + 2, width, height - 4), ground)
                painter.drawText(QPointF(left + 1, top + metrics.ascent()), name)
                break


def legend_width(metrics: QFontMetrics) -> int:
    return 2 * MARGIN + 25 + metrics.horizontalAdvance("|w| ≤ 3.29") + 4


def _paint_margins(painter: QPainter, scene: Scene, with_ellipses: bool) -> None:
    """The legend and the scale bars on the left, and north on the right."""
    metrics, ink, (width, height) = painter.fontMetrics(), theme.colour("ink"), scene.size
    step, ground = metrics.height() + 1, theme.background()
    ground.setAlpha(215)
    painter.fillRect(QRectF(0, 0, legend_width(metrics), height), ground)
    entries = ["fixed", "adjusted", *(style.label for style, _ in scene.styles), *[scene.confidence] * with_ellipses]
    for number, text in enumerate(entries):
        y = MARGIN + (number + 0.5) * step
        painter.setPen(_pen(ink, 1.2))
        painter.setBrush(ink if number == 0 else Qt.BrushStyle.NoBrush)
        if number == 0:
            painter.drawPolygon(_triangle(MARGIN + 9, y + 1))
        elif number == 1:
            painter.drawEllipse(QPointF(MARGIN + 9, y), 3, 3)
        elif number - 2 < len(scene.styles):
            style = scene.styles[number - 2][0]
            painter.setPen(_pen(_line_colour(style), style.width, style.dashed))
            painter.drawLine(QLineF(MARGIN, y, MARGIN + 18, y))
        else:
            painter.setPen(_pen(theme.colour("fourth"), 1.6))
            painter.drawEllipse(QPointF(MARGIN + 9, y), 8, 4.5)
        painter.setPen(theme.faint_text())
        painter.drawText(QPointF(MARGIN + 25, y + metrics.ascent() / 2 - 1), text)
    if scene.stale:
        painter.drawText(
            QRectF(0, 0, width - MARGIN, height - 4),
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom,
            "Not adjusted",
        )
    if scene.drawing.schematic:
        painter.drawText(QPointF(MARGIN, height - MARGIN), "Schematic: no positions are known")
        return
    _scale_bar(painter, scene, height - MARGIN, ink, scene.zoom, Measure.LENGTH)
    if with_ellipses:
        zoom = scene.zoom * scene.magnification
        _scale_bar(painter, scene, height - MARGIN - step - 10, theme.colour("fourth"), zoom, Measure.SMALL_LENGTH)
    painter.setPen(_pen(ink, 1.2))
    painter.setBrush(ink)
    x, top = width - 18, MARGIN + step
    painter.drawLine(QLineF(x, top + 8, x, top + 26))
    painter.drawPolygon(QPolygonF([QPointF(x, top), QPointF(x + 3.5, top + 10), QPointF(x - 3.5, top + 10)]))
    painter.drawText(QRectF(x - 10, MARGIN - 2, 20, step), Qt.AlignmentFlag.AlignCenter, "N")


def _scale_bar(painter: QPainter, scene: Scene, y: float, colour: QColor, zoom: float, measure: Measure) -> None:
    unit = scene.units.factor(measure) * zoom
    length = round_down(BAR_PIXELS / unit)
    left, right = MARGIN, MARGIN + length * unit
    painter.setPen(_pen(colour, 1.6))
    painter.drawPolyline(QPolygonF([QPointF(left, y - 4), QPointF(left, y), QPointF(right, y), QPointF(right, y - 4)]))
    painter.drawText(QPointF(left + 4, y - 5), f"{length:g} {scene.units.symbol(measure)}")
