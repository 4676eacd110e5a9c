"""A chart as plain data. The window and the report renderers each draw it in their own way."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from surveyadj.common.arrays import Floats, Ints

# After Okabe and Ito, so that they stay distinct with every common colour deficiency.
COLOURS = {
    "main": "#0072B2",
    "second": "#E69F00",
    "third": "#009E73",
    "fourth": "#CC79A7",
    "fifth": "#56B4E9",
    "alarm": "#D55E00",
    "muted": "#8A8F98",
    "ink": "#1F2328",
}
SERIES = ("main", "second", "third", "fourth", "fifth", "muted")


@dataclass(frozen=True, slots=True)
class Mark:
    """`colour` is a key of COLOURS. A mark with a `label` appears in the legend."""

    _: KW_ONLY
    colour: str = "main"
    label: str = ""


@dataclass(frozen=True, slots=True)
class Markers(Mark):
    """`symbol` is circle, triangle, square, cross or dash. `rows` ties each marker to a row of the chart's table."""

    x: Floats
    y: Floats
    y_error: Floats | None = None
    x_error: Floats | None = None
    symbol: str = "circle"
    rows: Ints | None = None


@dataclass(frozen=True, slots=True)
class Line(Mark):
    """NaN lifts the pen. In a report file, `weight` multiplies the usual width."""

    x: Floats
    y: Floats
    dashed: bool = False
    weight: float = 1.0


@dataclass(frozen=True, slots=True)
class Band(Mark):
    x: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, slots=True)
class Bars(Mark):
    position: Floats
    size: Floats
    width: float = 0.7
    horizontal: bool = False


@dataclass(frozen=True, slots=True)
class Rule(Mark):
    """A dashed line across the whole chart."""

    at: float
    vertical: bool = False


@dataclass(frozen=True, slots=True)
class Labels(Mark):
    """Texts `side` of their positions: above, below, left or right."""

    x: Floats
    y: Floats
    texts: Sequence[str]
    side: str = "above"


@dataclass(frozen=True, slots=True)
class Chart:
    """Ticks, where given, replace an axis's numbers. `table` names the input table that markers' rows refer to."""

    marks: Sequence[Mark]
    x_label: str = ""
    y_label: str = ""
    _: KW_ONLY
    x_ticks: Sequence[tuple[float, str]] | None = None
    y_ticks: Sequence[tuple[float, str]] | None = None
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    equal_aspect: bool = False
    table: str = ""
