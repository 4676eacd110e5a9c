"""A report's chart, drawn with pyqtgraph."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QEvent, Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QContextMenuEvent, QPainter, QPainterPath
from PyQt6.QtWidgets import QMenu, QWidget

from surveyadj.document.charts.chart import Band, Bars, Chart, Labels, Line, Mark, Markers, Rule
from surveyadj.ui import theme
from surveyadj.ui.widgets.basics import column, present
from surveyadj.ui.widgets.pictures import save_picture

ANCHORS = {"above": (0.5, 1.1), "below": (0.5, -0.2), "left": (1.05, 0.5), "right": (-0.05, 0.5)}
MANY_MARKERS = 3000
PICK_PIXELS = 12
MOST_TICKS = 24


def _dash() -> QPainterPath:
    path = QPainterPath()
    path.addRect(-0.8, -0.07, 1.6, 0.14)
    return path


SYMBOLS = {"circle": "o", "triangle": "t1", "square": "s", "cross": "+", "dash": _dash()}


class ChartView(QWidget):
    """`picked` carries the row of the marker that was clicked. A double click shows everything again."""

    picked = pyqtSignal(int)

    def __init__(self, chart: Chart | None = None, zoomable: bool = True) -> None:
        super().__init__()
        self.chart = Chart(())
        self._canvas = pg.GraphicsLayoutWidget()
        self._canvas.ci.setContentsMargins(6, 4, 12, 4)
        self._canvas.ci.setSpacing(0)
        self._legend_row = self._canvas.addLabel("", row=0, col=0, justify="right")
        self.plot = self._canvas.addPlot(row=1, col=0, enableMenu=False)
        self.plot.hideButtons()
        self.plot.setMouseEnabled(zoomable, zoomable)
        if not zoomable:
            self._canvas.wheelEvent = lambda event: event.ignore()
        self._canvas.scene().sigMouseClicked.connect(self._click)
        self._rings = pg.ScatterPlotItem(size=17, brush=None)
        self._redraw = QTimer(self)
        self._redraw.setSingleShot(True)
        self._redraw.timeout.connect(lambda: self.set_chart(self.chart))
        self.setLayout(column(self._canvas))
        self.set_chart(chart or self.chart)

    def set_chart(self, chart: Chart) -> None:
        self.chart = chart
        self._canvas.setBackground(theme.background())
        self.plot.clear()
        self._rings.clear()
        for mark in chart.marks:
            for item in self._items(mark):
                self.plot.addItem(item, ignoreBounds=isinstance(mark, Labels))
        self.plot.addItem(self._rings, ignoreBounds=True)
        self._axis("bottom", chart.x_label, chart.x_ticks)
        self._axis("left", chart.y_label, chart.y_ticks)
        self._legend_row.setText("&nbsp;&nbsp; ".join(map(self._legend_entry, (m for m in chart.marks if m.label))))
        self._legend_row.setMaximumHeight(100 if any(mark.label for mark in chart.marks) else 4)
        self.plot.setAspectLocked(chart.equal_aspect)
        self.fit()

    def fit(self) -> None:
        view = self.plot.getViewBox()
        view.setDefaultPadding(0.05)
        view.enableAutoRange()
        if self.chart.x_range:
            view.setXRange(*self.chart.x_range, padding=0)
        if self.chart.y_range:
            view.setYRange(*self.chart.y_range, padding=0)

    def _legend_entry(self, mark: Mark) -> str:
        signs = {"circle": "●", "triangle": "▲", "square": "■", "cross": "+", "dash": "━"}
        sign = signs[mark.symbol] if isinstance(mark, Markers) else "━" if isinstance(mark, Line | Rule) else "■"
        text = f"<span style='color:{theme.faint_text().name()}'>{html.escape(mark.label)}</span>"
        return f"<span style='color:{theme.colour(mark.colour).name()}'>{sign}</span> {text}"

    def _axis(self, side: str, text: str, ticks: Sequence[tuple[float, str]] | None) -> None:
        axis = self.plot.getAxis(side)
        axis.enableAutoSIPrefix(False)
        axis.setPen(theme.colour("muted"))
        axis.setTextPen(theme.colour("ink"))
        axis.setLabel(html.escape(text), color=theme.faint_text().name())
        axis.showLabel(bool(text))
        axis.setStyle(maxTickLevel=1, tickLength=4, hideOverlappingLabels=side == "left" and not ticks)
        axis.setTicks(None if ticks is None else [list(ticks[:: -(-len(ticks) // MOST_TICKS) or 1])])
        if side == "left":
            widths = [self.fontMetrics().horizontalAdvance(name) for _, name in ticks or ()]
            axis.setWidth(max(widths) + 16 + 18 * bool(text) if widths else None)
        self.plot.showAxis(side, bool(self.chart.marks) and bool(text or ticks or ticks is None))

    def _items(self, mark: Mark) -> list[Any]:
        colour = theme.colour(mark.colour)
        if isinstance(mark, Markers):
            return self._markers(mark)
        if isinstance(mark, Line):
            style = Qt.PenStyle.DashLine if mark.dashed else Qt.PenStyle.SolidLine
            pen, smooth = pg.mkPen(colour, width=1.5, style=style), len(mark.x) < MANY_MARKERS
            return [pg.PlotCurveItem(mark.x, mark.y, pen=pen if smooth else colour, connect="finite", antialias=smooth)]
        if isinstance(mark, Band):
            colour.setAlpha(55)
            edges = [pg.PlotCurveItem(mark.x, edge, pen=None) for edge in (mark.low, mark.high)]
            return [*edges, pg.FillBetweenItem(*edges, brush=colour)]
        if isinstance(mark, Bars) and len(mark.size):
            upright = {"x": mark.position, "width": mark.width, "y0": 0, "height": mark.size}
            lying = {"y": mark.position, "height": mark.width, "x0": 0, "width": mark.size}
            return [pg.BarGraphItem(**(lying if mark.horizontal else upright), brush=colour, pen=pg.mkPen(None))]
        if isinstance(mark, Rule):
            pen = pg.mkPen(colour, style=Qt.PenStyle.DashLine)
            return [pg.InfiniteLine(mark.at, 90 if mark.vertical else 0, pen)]
        items = []
        for x, y, text in zip(mark.x, mark.y, mark.texts, strict=True) if isinstance(mark, Labels) else ():
            items.append(pg.TextItem(text, colour, anchor=ANCHORS[getattr(mark, "side", "above")]))
            items[-1].setPos(float(x), float(y))
        return items

    def _markers(self, mark: Markers) -> list[Any]:
        colour, items = theme.colour(mark.colour), []
        if len(mark.x) > MANY_MARKERS:
            # Dots drawn as very short lines are many times quicker than symbols.
            x, y = np.repeat(mark.x, 2), np.repeat(mark.y, 2)
            y[1::2] += 1e-6 * (np.nanmax(y) - np.nanmin(y))
            pen = pg.mkPen(colour, width=2)
            pen.setCapStyle(Qt.PenCapStyle.SquareCap)
            return [pg.PlotCurveItem(x, y, pen=pen, connect="pairs")]
        for name, error in (("height", mark.y_error), ("width", mark.x_error)):
            if error is not None and len(error):
                items.append(pg.ErrorBarItem(x=mark.x, y=mark.y, pen=colour, **{name: 2 * np.nan_to_num(error)}))
        size = 11 if mark.symbol == "triangle" else 8 if len(mark.x) < 100 else 5
        symbol = SYMBOLS[mark.symbol]
        return [
            *items,
            pg.ScatterPlotItem(mark.x, mark.y, symbol=symbol, size=size, brush=colour, pen=None, antialias=True),
        ]

    def _linked(self) -> np.ndarray:
        """x, y and row of every marker that stands for a row."""
        marks = [mark for mark in self.chart.marks if isinstance(mark, Markers) and mark.rows is not None]
        return np.hstack([np.zeros((3, 0)), *(np.array([mark.x, mark.y, mark.rows], float) for mark in marks)])

    def show_rows(self, rows: Iterable[int]) -> None:
        x, y, linked = self._linked()
        chosen = np.flatnonzero(np.isin(linked, list(rows)))[:MANY_MARKERS]
        self._rings.setData(x[chosen], y[chosen], pen=pg.mkPen(theme.colour("ink"), width=1.6), antialias=True)

    def _click(self, event: Any) -> None:
        view, (x, y, rows) = self.plot.getViewBox(), self._linked()
        if event.double():
            self.fit()
        elif len(rows) and event.button() == Qt.MouseButton.LeftButton:
            at, (wide, high) = view.mapSceneToView(event.scenePos()), view.viewPixelSize()
            pixels = np.nan_to_num(np.hypot((x - at.x()) / wide, (y - at.y()) / high), nan=np.inf)
            if pixels.min() <= PICK_PIXELS:
                self.picked.emit(int(rows[pixels.argmin()]))

    def paint_picture(self, painter: QPainter) -> None:
        self._canvas.render(painter)

    def contextMenuEvent(self, event: QContextMenuEvent | None) -> None:
        menu = QMenu(self)
        menu.addAction("Show everything", self.fit)
        menu.addAction("Save picture…", lambda: save_picture(self, self.paint_picture))
        menu.exec(present(event).globalPos())

    def changeEvent(self, event: QEvent | None) -> None:
        if present(event).type() == QEvent.Type.PaletteChange and hasattr(self, "_redraw"):
            self._redraw.start()
        super().changeEvent(event)
