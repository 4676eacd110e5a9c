"""A document flowed on to A4 pages."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from surveyadj.document.blocks import Block, Document, Facts, Figure, Heading, Paragraph, Table
from surveyadj.document.charts.chart import COLOURS
from surveyadj.document.charts.layout import WIDTH, lay_out_chart
from surveyadj.document.charts.shapes import BORDER, FAINT, INK, Box, Fill, Group, Shape, Stroke, Text, segment
from surveyadj.document.fonts import can_draw, drawable, one_line, shortened, text_width, wrapped
from surveyadj.document.pdf.tables import FLAG_TINT, Strip, table_parts
from surveyadj.document.table_rows import shown_rows

PAGE_WIDTH, PAGE_HEIGHT = 595.276, 841.89
LEFT, TOP, BOTTOM = (PAGE_WIDTH - WIDTH) / 2, 50.0, PAGE_HEIGHT - 58
SIZE, SMALL, FOOTER_SIZE, LEADING = 9.5, 8.0, 7.0, 1.35
MOST_ROWS = 5000
KEPT_WHOLE = 12
MOST_FOOTER_LINES = 3
TONES = {
    "good": (COLOURS["third"], "#E6F5F1"),
    "warning": (COLOURS["second"], "#FDF5E6"),
    "bad": (COLOURS["alarm"], FLAG_TINT),
}
MISSING_NOTE = (
    "Some characters cannot be drawn in this PDF's font. Each is written as its Unicode number, such as {}. "
    "The HTML report shows them as they are."
)


@dataclass(slots=True)
class Page:
    """`bookmarks` holds each heading's text, level and place down the page."""

    shapes: list[Shape] = field(default_factory=list)
    bookmarks: list[tuple[str, int, float]] = field(default_factory=list)


# A strip, with the table heading to repeat if it begins a page.
Piece = tuple[Strip, Strip | None]


def lay_out_pages(document: Document) -> list[Page]:
    head = _lines(document.title, 17, bold=True)
    head += _lines(document.subtitle, SIZE, FAINT) if document.subtitle else []
    pieces = [*_plain([*head, Strip(10)]), *(piece for block in document.blocks for piece in _block(block))]
    texts = [Text(0, 0, one_line(document.footer), SIZE), *_texts(s for strip, _ in pieces for s in strip.shapes)]
    for text in texts:
        if not text.text.isascii() and "⟨U+" in drawable(text.text, text.bold):
            example = drawable(next((c for c in text.text if not can_draw(c, text.bold)), "東"), text.bold)
            pieces += _plain(_paragraph(Paragraph(MISSING_NOTE.format(example), "warning")))
            break
    pages = _flow(pieces)
    for number, page in enumerate(pages, 1):
        page.shapes.append(Group(_margins(document, number, len(pages)), (LEFT, 0)))
    return pages


def _texts(shapes: Iterable[Shape]) -> Iterator[Text]:
    for shape in shapes:
        if isinstance(shape, Text):
            yield shape
        elif isinstance(shape, Group):
            yield from _texts(shape.shapes)


def _flow(pieces: list[Piece]) -> list[Page]:
    needed = [0.0] * (len(pieces) + 1)
    for number, (strip, _) in reversed(list(enumerate(pieces))):
        needed[number] = strip.height + needed[number + 1] * strip.leads
    pages, y = [Page()], TOP
    for (strip, heading), need in zip(pieces, needed, strict=False):
        strips = [strip]
        if y + (need if need <= BOTTOM - TOP else strip.height) > BOTTOM and y > TOP:
            if not strip.shapes and not strip.leads:
                continue
            pages.append(Page())
            y, strips = TOP, [heading, strip] if heading else strips
        for placed in strips:
            if placed.bookmark:
                pages[-1].bookmarks.append((*placed.bookmark, y))
            if placed.shapes or y > TOP:
                pages[-1].shapes.append(Group(placed.shapes, (LEFT, y)))
                y += placed.height
    return pages


def _margins(document: Document, number: int, count: int) -> list[Shape]:
    y, numbering = BOTTOM + 12, f"page {number} of {count}"
    shapes: list[Shape] = [Stroke(segment(0, y, WIDTH, y), BORDER)]
    shapes.append(Text(WIDTH, y + 10, numbering, FOOTER_SIZE, FAINT, align=1))
    lines = wrapped(document.footer, WIDTH - 80, FOOTER_SIZE)
    last = shortened(" ".join(lines[MOST_FOOTER_LINES - 1 :]), WIDTH - 80, FOOTER_SIZE)
    lines = [*lines[: MOST_FOOTER_LINES - 1], last]
    shapes += [Text(0, y + 10 + 9 * row, line, FOOTER_SIZE, FAINT) for row, line in enumerate(lines)]
    if number > 1:
        shapes.append(Text(0, TOP - 16, shortened(one_line(document.title), WIDTH, FOOTER_SIZE), FOOTER_SIZE, FAINT))
    return shapes


def _plain(strips: Iterable[Strip]) -> list[Piece]:
    return [(strip, None) for strip in strips]


def _lines(text: str, size: float, colour: str = INK, bold: bool = False, indent: float = 0.0) -> list[Strip]:
    lines = wrapped(text, WIDTH - 2 * indent, size, bold)
    return [Strip(LEADING * size, [Text(indent, size, line, size, colour, bold=bold)]) for line in lines]


def _together(strips: list[Strip]) -> list[Strip]:
    """A short run stays on one page. A long one leaves no line alone at either end."""
    count = len(strips)
    return [
        replace(strip, leads=number < count - 1) if count <= KEPT_WHOLE or number < 2 or number >= count - 2 else strip
        for number, strip in enumerate(strips)
    ]


def _block(block: Block) -> list[Piece]:
    if isinstance(block, Heading):
        return _plain(_heading(block))
    if isinstance(block, Paragraph):
        return _plain(_paragraph(block))
    if isinstance(block, Facts):
        return _plain([*_together(_facts(block)), Strip(8)])
    if isinstance(block, Figure):
        drawing = lay_out_chart(block.chart)
        caption = drawing.caption(block.caption)
        strips = [Strip(drawing.height, drawing.shapes), *(_lines(caption, SMALL, FAINT) if caption else [])]
        return _plain([*_together(strips), Strip(10)])
    return _table(block) if block.columns else []


def _heading(heading: Heading) -> list[Strip]:
    first, *rest = _lines(heading.text, 12.5 if heading.level == 1 else 10, bold=True)
    strips = [Strip(10 if heading.level == 1 else 4), replace(first, bookmark=(heading.text, heading.level)), *rest]
    strips.append(Strip(7, [Stroke(segment(0, 1, WIDTH, 1), BORDER)]) if heading.level == 1 else Strip(3))
    return [replace(strip, leads=True) for strip in strips]


def _paragraph(paragraph: Paragraph) -> list[Strip]:
    if paragraph.tone not in TONES:
        return [*_together(_lines(paragraph.text, SIZE, FAINT if paragraph.tone == "note" else INK)), Strip(6)]
    bar, tint = TONES[paragraph.tone]
    strips = []
    for strip in (Strip(4), *_lines(paragraph.text, SIZE, indent=10), Strip(4)):
        # Strips overlap a little, or viewers would show hairlines between them.
        backing = [Fill(Box(0, 0, width, strip.height + 0.4).outline, c) for width, c in ((WIDTH, tint), (3, bar))]
        strips.append(Strip(strip.height, [*backing, *strip.shapes]))
    return [*_together(strips), Strip(7)]


def _facts(facts: Facts) -> list[Strip]:
    label_width = min(max((text_width(label, SIZE) for label, _ in facts.rows), default=0.0), 0.4 * WIDTH)
    left, strips = label_width + 16, []
    for label, value in facts.rows:
        labels, values = wrapped(label, label_width, SIZE), wrapped(value, WIDTH - left, SIZE)
        for line in range(max(len(labels), len(values))):
            shapes = [Text(0, SIZE, text, SIZE, FAINT) for text in labels[line : line + 1]]
            shapes += [Text(left, SIZE, text, SIZE) for text in values[line : line + 1]]
            strips.append(Strip(LEADING * SIZE, shapes))
    return strips


def _table(table: Table) -> list[Piece]:
    shown = shown_rows(table, MOST_ROWS)
    pieces = _plain(replace(s, leads=True) for s in _paragraph(Paragraph(shown.cut, "warning"))) if shown.cut else []
    parts = list(table_parts(shown, WIDTH))
    for number, (heading, rows) in enumerate(parts, 1):
        if number > 1:
            label = f"The same table, further columns (part {number} of {len(parts)})"
            pieces += _plain(replace(strip, leads=True) for strip in (Strip(6), *_lines(label, SMALL, FAINT)))
        pieces += [(heading, None), *((row, heading) for row in _together(rows))]
    if table.caption:
        pieces[-1] = (replace(pieces[-1][0], leads=True), pieces[-1][1])
        pieces += _plain([Strip(3, leads=True), *_together(_lines(table.caption, SMALL, FAINT))])
    return [*pieces, (Strip(10), None)]
