"""What SVG and PDF both draw. Lengths are in points (1/72 inch), from the top left corner, with y downwards."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.document.charts.chart import COLOURS

INK, FAINT, GRID, BORDER = COLOURS["ink"], "#5C626C", "#E6E8EC", "#B4B9C1"
DASHES = (3.5, 2.5)


@dataclass(frozen=True, slots=True)
class Box:
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def outline(self) -> Floats:
        x, y = (self.left, self.right, self.right, self.left), (self.top, self.top, self.bottom, self.bottom)
        return np.column_stack([x, y])[[0, 1, 2, 3, 0]]


@dataclass(frozen=True, slots=True)
class Stroke:
    """`points` is n × 2, and NaN lifts the pen. Ends are round, so a stroke of no length is a dot."""

    points: Floats
    colour: str
    width: float = 0.5
    dashed: bool = False


@dataclass(frozen=True, slots=True)
class Fill:
    """Polygons, parted by NaN."""

    points: Floats
    colour: str
    opacity: float = 1.0


@dataclass(frozen=True, slots=True)
class Text:
    """`y` is the baseline. `align` is the part of the text left of `x`, and `angle` turns it anticlockwise."""

    x: float
    y: float
    text: str
    size: float
    colour: str = INK
    align: float = 0.0
    angle: float = 0.0
    bold: bool = False


@dataclass(frozen=True, slots=True)
class Group:
    """Shapes that are cut off at `clip`, and then moved by `offset`."""

    shapes: Sequence["Shape"]
    offset: tuple[float, float] = (0.0, 0.0)
    clip: Box | None = None


Shape = Stroke | Fill | Text | Group


def segment(x0: float, y0: float, x1: float, y1: float) -> Floats:
    return np.array([[x0, y0], [x1, y1]])


def parted(figures: Floats) -> Floats:
    """Figures × corners × 2 as one run of points."""
    return np.concatenate([figures, np.full((len(figures), 1, 2), np.nan)], axis=1).reshape(-1, 2)


def path_text(points: Floats, move: str, line: str) -> str:
    """The points as path operators. `move` and `line` are %-formats of x and y."""
    drawn = np.isfinite(points).all(axis=1)
    joined = np.roll(drawn, 1) & (np.arange(len(points)) > 0)
    return "".join([line if j else move for j in joined[drawn].tolist()]) % tuple(points[drawn].ravel().tolist())
