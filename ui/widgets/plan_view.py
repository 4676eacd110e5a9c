"""The plan of a network, to pan, zoom, select and draw in."""

from dataclasses import replace

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent, QWheelEvent
from PyQt6.QtWidgets import QWidget

from surveyadj.common.arrays import Floats, Ints
from surveyadj.ui import theme
from surveyadj.ui.widgets.basics import present
from surveyadj.ui.widgets.plan_painter import Scene, legend_width, paint_plan

PICK_PIXELS = 9
DRAG_PIXELS = 4
FIT_MARGIN = 34
EMPTY_SPAN = 500.0
ZOOM_RANGE = (1e-6, 1e5)


class PlanView(QWidget):
    """`mode` is "select", "points" (click to add, drag to move) or "sights" (drag from one point to another).

    `picked` carries points, edges, and whether they are to be added to the selection.
    """

    picked = pyqtSignal(object, object, bool)
    point_placed = pyqtSignal(int, object)
    sight_drawn = pyqtSignal(int, int)

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self.scene, self.mode, self.follows = scene, "select", True
        self._pressed: Floats | None = None
        self._now, self._grabbed, self._gesture = np.zeros(2), -1, ""
        self.setMinimumSize(200, 120)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def change(self, **changes: object) -> None:
        self.scene = replace(self.scene, **changes)  # type: ignore[arg-type]
        self.update()

    def fit(self) -> None:
        """Show everything, and go on doing so until the user pans, zooms or draws."""
        position = self.scene.drawing.position
        position, self.follows = position[np.isfinite(position).all(axis=1)], True
        sizes = np.nan_to_num(self.scene.drawing.ellipses[:, 0]) * self.scene.magnification
        border = float(np.quantile(sizes, 0.9)) / 2 if len(sizes) else 0.0
        low, high = (
            (position.min(axis=0), position.max(axis=0)) if len(position) else (np.zeros(2), np.full(2, EMPTY_SPAN))
        )
        span = np.maximum(high - low + 2 * border, 1e-3 if (high > low).any() else EMPTY_SPAN)
        legend = legend_width(self.fontMetrics())
        room = np.maximum(np.subtract(self.scene.size, [legend + 2 * FIT_MARGIN, 1.5 * FIT_MARGIN]), 20)
        zoom = float(np.clip((room / span).min(), *ZOOM_RANGE))
        self.change(centre=(low + high) / 2 - [legend / 2 / zoom, 0], zoom=zoom)

    def bring_into_view(self, points: Ints) -> None:
        position = self.scene.drawing.position[points]
        position = position[np.isfinite(position).all(axis=1)]
        pixels = self.scene.to_pixels(position)
        if len(position) and not ((pixels > 0) & (pixels < self.scene.size)).all(axis=1).any():
            self.change(centre=position[0])

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.change(size=(self.width(), self.height()))
        if self.follows:
            self.fit()

    def paint(self, painter: QPainter) -> None:
        painter.setFont(self.font())
        paint_plan(painter, self.scene)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            self.paint(painter)
            if self._pressed is not None and self._gesture in ("box", "sight"):
                start, end = QPointF(*self._pressed), QPointF(*self._now)
                painter.setPen(QPen(theme.colour("ink"), 1, Qt.PenStyle.DashLine))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                if self._gesture == "box":
                    painter.drawRect(QRectF(start, end))
                else:
                    painter.drawLine(QLineF(start, end))
            if not np.isfinite(self.scene.drawing.position).any():
                painter.setPen(theme.faint_text())
                text = (
                    "No point has a position yet.\nType coordinates or observations, or choose Place points and click."
                )
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, text)

    def _nearest(self, distances: Floats) -> int:
        distances = np.nan_to_num(distances, nan=np.inf)
        return int(distances.argmin()) if distances.min(initial=np.inf) <= PICK_PIXELS else -1

    def point_at(self, at: Floats) -> int:
        return self._nearest(np.hypot(*(self.scene.to_pixels(self.scene.drawing.position) - at).T))

    def edge_at(self, at: Floats) -> int:
        ends = self.scene.to_pixels(self.scene.drawing.position)[self.scene.drawing.edges] - at
        start, run = ends[:, 0], ends[:, 1] - ends[:, 0]
        along = (-(start * run).sum(axis=1) / np.maximum((run**2).sum(axis=1), 1e-9)).clip(0, 1)
        return self._nearest(np.hypot(*(start + along[:, None] * run).T))

    @staticmethod
    def _place(event: QMouseEvent | QWheelEvent) -> Floats:
        return np.array([event.position().x(), event.position().y()])

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        event, scene = present(event), self.scene
        zoom = float(np.clip(scene.zoom * 1.25 ** (event.angleDelta().y() / 120), *ZOOM_RANGE))
        fixed, self.follows = scene.to_ground(self._place(event)), False
        self.change(zoom=zoom, centre=fixed + (scene.centre - fixed) * scene.zoom / zoom)

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        if self.mode == "select":
            self.fit()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        event = present(event)
        if event.button() != Qt.MouseButton.RightButton:
            self._pressed = self._now = self._place(event)
            self._grabbed = self.point_at(self._now) if event.button() == Qt.MouseButton.LeftButton else -1
            self._gesture = ""

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        event, scene = present(event), self.scene
        if self._pressed is None or (
            not self._gesture and np.abs(self._place(event) - self._pressed).max() < DRAG_PIXELS
        ):
            return
        if not self._gesture:
            on_point = {"points": "move", "sights": "sight"}.get(self.mode) if self._grabbed >= 0 else None
            self._gesture = "box" if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else on_point or "pan"
            self.follows &= self._gesture == "box"
        before, self._now = self._now, self._place(event)
        if self._gesture == "pan":
            self.change(centre=scene.centre + scene.to_ground(before) - scene.to_ground(self._now))
        elif self._gesture == "move":
            position = scene.drawing.position.copy()
            position[self._grabbed] = scene.to_ground(self._now)
            self.change(drawing=replace(scene.drawing, position=position))
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        event, pressed, self._pressed = present(event), self._pressed, None
        if pressed is None or event.button() != Qt.MouseButton.LeftButton:
            return
        at, adding = self._place(event), bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        if self._gesture == "box":
            pixels = self.scene.to_pixels(self.scene.drawing.position)
            within = ((pixels >= np.minimum(pressed, at)) & (pixels <= np.maximum(pressed, at))).all(axis=1)
            self.picked.emit(np.flatnonzero(within).tolist(), [], adding)
        elif self._gesture == "sight" and (end := self.point_at(at)) not in (-1, self._grabbed):
            self.sight_drawn.emit(self._grabbed, end)
        elif self._gesture == "move" or (not self._gesture and self.mode == "points" and self._grabbed < 0):
            self.follows = False
            self.point_placed.emit(self._grabbed, self.scene.to_ground(at))
        elif not self._gesture:
            edge = self.edge_at(at) if self._grabbed < 0 else -1
            self.picked.emit([self._grabbed] * (self._grabbed >= 0), [edge] * (edge >= 0), adding)
        self.update()
