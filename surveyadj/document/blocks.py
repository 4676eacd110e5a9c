"""A report as plain data. Every text in it is plain text, which a renderer escapes as it must."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from surveyadj.common.arrays import Ints
from surveyadj.common.fixed_point import fixed
from surveyadj.document.charts.chart import Chart


@dataclass(frozen=True, slots=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True, slots=True)
class Paragraph:
    """`tone` is plain, note, good, warning or bad."""

    text: str
    tone: str = "plain"


@dataclass(frozen=True, slots=True)
class Facts:
    """Labels with their values."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True, slots=True)
class Column:
    """`values` are texts, or unrounded numbers in `unit`. A cell is formatted only when it is shown.

    Numbers are shown to `decimals`, or by `show`, which is given the row.
    """

    title: str
    values: Any
    _: KW_ONLY
    unit: str = ""
    decimals: int | None = None
    show: Callable[[int], str] | None = None
    help: str = ""

    @property
    def heading(self) -> str:
        return f"{self.title} [{self.unit}]" if self.unit else self.title

    @property
    def is_number(self) -> bool:
        return self.decimals is not None or self.show is not None

    def text(self, row: int) -> str:
        if self.show is not None:
            return self.show(row)
        value = self.values[row]
        if value is None:
            return ""
        return str(value) if self.decimals is None else fixed(float(value), self.decimals)


@dataclass(frozen=True, slots=True)
class Table:
    """`rows` ties each row to one of the input table `table`. Rows that are `flagged` need a look."""

    columns: Sequence[Column]
    caption: str = ""
    _: KW_ONLY
    table: str = ""
    rows: Ints | None = None
    flagged: Any = None

    def __len__(self) -> int:
        return len(self.columns[0].values) if self.columns else 0

    def texts(self) -> Iterator[list[str]]:
        return ([column.text(row) for column in self.columns] for row in range(len(self)))


@dataclass(frozen=True, slots=True)
class Figure:
    chart: Chart
    caption: str = ""


Block = Heading | Paragraph | Facts | Table | Figure


@dataclass(frozen=True, slots=True)
class Document:
    """`footer` stands on every page of a paged report."""

    title: str
    blocks: Sequence[Block]
    subtitle: str = ""
    footer: str = ""
