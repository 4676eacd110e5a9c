"""Tables laid out for a page of fixed width."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from surveyadj.document.blocks import Column
from surveyadj.document.charts.shapes import BORDER, FAINT, GRID, INK, Box, Fill, Shape, Stroke, Text, segment
from surveyadj.document.fonts import text_width, wrapped
from surveyadj.document.table_rows import ShownRows

SIZES = (8.0, 7.5, 7.0, 6.5)
LEADING = 1.25
# In units of the font size.
PADDING, NARROWEST_PROSE, WIDEST_HEADING = 0.5, 11.0, 9.0
MOST_LINES = 24
HEADING_TINT, FLAG_TINT = "#EEF0F3", "#FBEFE6"


@dataclass(frozen=True, slots=True)
class Strip:
    """A piece of a page that cannot be split. One that `leads` stays on the same page as the next."""

    height: float
    shapes: Sequence[Shape] = ()
    leads: bool = False
    bookmark: tuple[str, int] | None = None


def table_parts(shown: ShownRows, width: float) -> Iterator[tuple[Strip, list[Strip]]]:
    """The heading and the rows of each part.

    A wide table first wraps its texts, then takes a smaller font, and at last is split into parts that each
    repeat the first column. A number is never broken.
    """
    cells = [max(map(text_width, texts, [1.0] * len(texts), shown.flagged), default=0.0) for texts in shown.texts]
    full, least = [], []
    for column, widest in zip(shown.columns, cells, strict=True):
        words = [text_width(word, 1, bold=True) for word in column.title.split()]
        heading = max(min(max(words, default=0), WIDEST_HEADING), text_width(_unit(column), 1))
        title = min(text_width(column.title, 1, bold=True), 1.5 * WIDEST_HEADING)
        full.append(max(widest, heading, title) + 2 * PADDING)
        least.append(max(widest if column.is_number else min(widest, NARROWEST_PROSE), heading) + 2 * PADDING)
    size = next((size for size in SIZES if size * sum(least) <= width), SIZES[-2])
    room = width / size
    for part in _split(least, room):
        widths = _shared([least[n] for n in part], [full[n] for n in part], room)
        gap = min((room - sum(widths)) / len(widths), 1.0)
        layout = _Columns([shown.columns[n] for n in part], [size * (w + gap) for w in widths], size, PADDING + gap / 2)
        rows = zip(shown.flagged, *(shown.texts[n] for n in part), strict=True)
        yield layout.heading(), [strip for flagged, *texts in rows for strip in layout.row(texts, flagged)]


def _unit(column: Column) -> str:
    return f"[{column.unit}]" if column.unit else ""


def _split(widths: list[float], room: float) -> list[list[int]]:
    parts = [[0]]
    for number in range(1, len(widths)):
        if len(parts[-1]) > 1 and sum(widths[n] for n in parts[-1]) + widths[number] > room:
            parts.append([0])
        parts[-1].append(number)
    return parts


def _shared(least: list[float], full: list[float], room: float) -> list[float]:
    """Spare room goes first to the columns that lack little."""
    widths = [width * min(1.0, room / sum(least)) for width in least]
    for done, number in enumerate(sorted(range(len(full)), key=lambda n: full[n] - least[n])):
        widths[number] = min(full[number], widths[number] + (room - sum(widths)) / (len(full) - done))
    return widths


class _Columns:
    def __init__(self, columns: list[Column], widths: list[float], size: float, padding: float) -> None:
        self._columns, self._size, self._width = columns, size, sum(widths)
        self._rooms = [width - 2 * padding * size for width in widths]
        self._aligns = [float(column.is_number) for column in columns]
        self._anchors = [
            sum(widths[:number]) + padding * size + self._aligns[number] * self._rooms[number]
            for number in range(len(widths))
        ]

    def _height(self, lines: int) -> float:
        return self._size * (LEADING * lines + 0.35)

    def _text(self, number: int, line: int, text: str, bold: bool, colour: str = INK) -> Text:
        y = self._size * (LEADING * line + 1.15)
        return Text(self._anchors[number], y, text, self._size, colour, self._aligns[number], 0.0, bold)

    def heading(self) -> Strip:
        titles = [wrapped(c.title, room, self._size, True) for c, room in zip(self._columns, self._rooms, strict=True)]
        lines, has_units = min(max(map(len, titles)), MOST_LINES), any(column.unit for column in self._columns)
        height = self._height(lines + has_units)
        shapes: list[Shape] = [Fill(Box(0, 0, self._width, height).outline, HEADING_TINT)]
        for number, (column, title) in enumerate(zip(self._columns, titles, strict=True)):
            first = max(lines - len(title), 0)
            shapes += [self._text(number, line, text, True) for line, text in enumerate(title[:lines], first)]
            shapes.append(self._text(number, lines, _unit(column), False, FAINT))
        return Strip(height, [*shapes, Stroke(segment(0, height, self._width, height), BORDER)], leads=True)

    def row(self, texts: list[str], flagged: bool) -> Iterator[Strip]:
        """One strip, or several if the row could be taller than a page."""
        cells = [
            [text]
            if text.isprintable() and text_width(text, self._size, flagged) <= room + 1e-6
            else wrapped(text, room, self._size, flagged)
            for text, room in zip(texts, self._rooms, strict=True)
        ]
        lines = max(map(len, cells))
        for first in range(0, lines, MOST_LINES):
            height = self._height(min(lines - first, MOST_LINES))
            shapes: list[Shape] = [Fill(Box(0, 0.2, self._width, height).outline, FLAG_TINT)] if flagged else []
            for number, cell in enumerate(cells):
                part = cell[first : first + MOST_LINES]
                shapes += [self._text(number, line, text, flagged) for line, text in enumerate(part) if text]
            yield Strip(height, [*shapes, Stroke(segment(0, height, self._width, height), GRID, 0.4)])
