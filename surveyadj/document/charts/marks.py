"""A chart's marks as shapes."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.document.charts.axes import Range
from surveyadj.document.charts.chart import COLOURS, Band, Bars, Labels, Line, Mark, Markers, Rule
from surveyadj.document.charts.shapes import Box, Fill, Shape, Stroke, Text, parted, segment
from surveyadj.document.fonts import one_line, shortened, text_width

LABEL_SIZE = 7.5
LONGEST_LABEL = 160
LINE_WIDTH = 1.0
MOST_DRAWN, MOST_SEGMENTS = 20_000, 80_000
MOST_LABELS = 2000
FAR = 1e6
CELL = 24
SIDES = {
    "above": (0, -1), "right": (1, 0), "below": (0, 1), "left": (-1, 0),
    "above right": (1, -1), "below right": (1, 1), "above left": (-1, -1), "below left": (-1, 1),
}  # fmt: skip
CORNERS = {
    "circle": [(0, 0), (0.01, 0)],
    "triangle": [(0, -1.35), (1.2, 0.85), (-1.2, 0.85)],
    "square": [(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
    "cross": [(-1.2, 0), (1.2, 0), (np.nan, np.nan), (0, -1.2), (0, 1.2)],
    "dash": [(-1.4, 0), (1.4, 0)],
}


def symbols(centres: Floats, symbol: str, radius: float, colour: str) -> Shape:
    points = parted(centres[:, None, :] + radius * np.array(CORNERS[symbol]))
    if symbol in ("triangle", "square"):
        return Fill(points, colour)
    return Stroke(points, colour, 2 * radius if symbol == "circle" else 0.9)


def legend_sample(mark: Mark, x: float, y: float) -> Shape:
    """A piece of the mark, 12 points wide, around (x, y)."""
    colour = COLOURS[mark.colour]
    if isinstance(mark, Markers):
        return symbols(np.array([[x, y]]), mark.symbol, 2.4, colour)
    if isinstance(mark, Line):
        return Stroke(segment(x - 6, y, x + 6, y), colour, max(LINE_WIDTH * mark.weight, 0.8), mark.dashed)
    if isinstance(mark, Rule):
        return Stroke(segment(x - 6, y, x + 6, y), colour, 0.7, dashed=True)
    return Fill(Box(x - 5, y - 3, x + 5, y + 3).outline, colour, 0.22 if isinstance(mark, Band) else 1.0)


class Plot:
    """Draws marks in the `frame`, and keeps account of what could not be drawn in full."""

    def __init__(self, frame: Box, x_range: Range, y_range: Range) -> None:
        self.frame, self._x_range, self._y_range = frame, x_range, y_range
        self.merged_within = 0.0
        self.labels_left_out = 0
        self._taken: dict[tuple[int, int], list[Box]] = defaultdict(list)

    def place(self, x: Floats | float, y: Floats | float) -> Floats:
        (x0, x1), (y0, y1), frame = self._x_range, self._y_range, self.frame
        across = frame.left + (np.asarray(x, float) - x0) / (x1 - x0) * frame.width
        down = frame.bottom - (np.asarray(y, float) - y0) / (y1 - y0) * frame.height
        points = np.stack(np.broadcast_arrays(across, down), axis=-1)
        return np.where(np.isfinite(points), points.clip(-FAR, FAR), np.nan)

    def shapes(self, mark: Mark) -> list[Shape]:
        colour, frame = COLOURS[mark.colour], self.frame
        if isinstance(mark, Markers):
            return self._markers(mark, colour)
        if isinstance(mark, Line):
            points = self.place(mark.x, mark.y)
            if len(points) > MOST_SEGMENTS:
                points = parted(self._distinct(np.stack([points[:-1], points[1:]], axis=1), MOST_SEGMENTS))
            return [Stroke(points, colour, LINE_WIDTH * mark.weight, mark.dashed)]
        if isinstance(mark, Band):
            low, high = self.place(mark.x, mark.low), self.place(mark.x, mark.high)
            known = np.flatnonzero(np.isfinite(low + high).all(axis=1))
            runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
            outlines = [np.vstack([low[run], high[run[::-1]], [np.nan, np.nan]]) for run in runs]
            return [Fill(np.vstack(outlines), colour, 0.22)]
        if isinstance(mark, Bars):
            across = np.asarray(mark.position, float)[:, None] + mark.width / 2 * np.array([-1, 1, 1, -1])
            along = np.asarray(mark.size, float)[:, None] * np.array([0, 0, 1, 1])
            corners = self.place(along, across) if mark.horizontal else self.place(across, along)
            return [Fill(parted(self._distinct(corners)), colour)]
        if isinstance(mark, Rule):
            x, y = self.place(mark.at, mark.at)
            ends = segment(x, frame.top, x, frame.bottom) if mark.vertical else segment(frame.left, y, frame.right, y)
            return [Stroke(ends, colour, 0.7, dashed=True)]
        return list(self._labels(mark, colour)) if isinstance(mark, Labels) else []

    def _distinct(self, figures: Floats, most: int = MOST_DRAWN) -> Floats:
        """Of very many figures, one for each place. An outlier has its place to itself, and so always stays."""
        figures, cell = figures[np.isfinite(figures).all(axis=(1, 2))], 0.5
        while len(figures) > most:
            keys = np.zeros(len(figures), np.int64)
            for coordinate in np.floor(figures.reshape(len(figures), -1) / cell).astype(np.int64).T:
                keys = keys * 100_003 + coordinate
            figures = figures[np.sort(np.unique(keys, return_index=True)[1])]
            self.merged_within, cell = max(self.merged_within, cell), 2 * cell
        return figures

    def _markers(self, mark: Markers, colour: str) -> list[Shape]:
        x, y = np.asarray(mark.x, float), np.asarray(mark.y, float)
        shapes: list[Shape] = []
        for dx, dy in ((mark.x_error, 0.0), (0.0, mark.y_error)):
            if dx is not None and dy is not None:
                ends = np.stack([self.place(x - dx, y - dy), self.place(x + dx, y + dy)], axis=1)
                shapes.append(Stroke(parted(self._distinct(ends)), colour, 0.6))
        radius = 2.3 if len(x) < 100 else 1.5 if len(x) < 3000 else 1.0
        radius *= 1.35 if mark.symbol == "triangle" else 1.0
        centres = self._distinct(self.place(x, y)[:, None, :])[:, 0]
        for across, down in centres.tolist() if len(centres) <= MOST_LABELS else ():
            self._take(Box(across - 1, down - 2, across + 1, down + 2))
        return [*shapes, symbols(centres, mark.symbol, radius, colour)]

    def _labels(self, mark: Labels, colour: str) -> Iterator[Shape]:
        """A label moves to another side of its position if its own is taken, and gives way if all are."""
        points = self.place(mark.x, mark.y)
        corners = self.frame.outline
        rows = np.flatnonzero(((points >= corners[0] - 0.5) & (points <= corners[2] + 0.5)).all(axis=1))
        self.labels_left_out += len(rows)
        for row in rows[:: -(-len(rows) // MOST_LABELS) or 1].tolist():
            text = shortened(one_line(str(mark.texts[row])), LONGEST_LABEL, LABEL_SIZE)
            (x, y), width = points[row].tolist(), text_width(text, LABEL_SIZE)
            for side in (mark.side, *SIDES):
                across, down = SIDES[side]
                left = x - width / 2 + across * (width / 2 + (3.0 if down else 4.5))
                top = y - LABEL_SIZE / 2 + down * (LABEL_SIZE / 2 + (2.0 if across else 4.0))
                if side in ("above", "below"):
                    left = min(max(left, self.frame.left + 1), self.frame.right - width - 1)
                    left = min(max(left, x - width), x)
                if self._claim(box := Box(left, top, left + width, top + LABEL_SIZE)):
                    self.labels_left_out -= 1
                    yield Fill(box.outline, "#FFFFFF", 0.75)
                    yield Text(left + width / 2, top + 0.85 * LABEL_SIZE, text, LABEL_SIZE, colour, align=0.5)
                    break

    def _claim(self, box: Box) -> bool:
        frame = self.frame
        if box.left < frame.left or box.right > frame.right or box.top < frame.top or box.bottom > frame.bottom:
            return False
        for other in (other for cell in _cells(box) for other in self._taken[cell]):
            beside = box.left >= other.right + 2 or other.left >= box.right + 2
            if not beside and box.top < other.bottom and other.top < box.bottom:
                return False
        self._take(box)
        return True

    def _take(self, box: Box) -> None:
        for cell in _cells(box):
            self._taken[cell].append(box)


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    columns = range(int((box.left - 2) // CELL), int((box.right + 2) // CELL) + 1)
    return product(columns, range(int(box.top // CELL), int(box.bottom // CELL) + 1))
