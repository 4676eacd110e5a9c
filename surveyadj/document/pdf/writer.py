"""A document as PDF, drawn with ReportLab. It needs no display and no installed font."""

import math
from io import BytesIO

from reportlab.lib.colors import HexColor
from reportlab.pdfgen.canvas import FILL_NON_ZERO, Canvas

from surveyadj.document.blocks import Document
from surveyadj.document.charts.shapes import DASHES, Fill, Group, Shape, Stroke, Text, path_text
from surveyadj.document.fonts import drawable, font, one_line, text_width
from surveyadj.document.pdf.pages import PAGE_HEIGHT, PAGE_WIDTH, lay_out_pages
from surveyadj.version import VERSION

ROUND = 1


def render_pdf(document: Document) -> bytes:
    stream = BytesIO()
    canvas = Canvas(stream, (PAGE_WIDTH, PAGE_HEIGHT), pageCompression=1, initialFontName=font().fontName, lang="en-GB")
    canvas.setTitle(_storable(document.title))
    canvas.setAuthor("")
    canvas.setSubject(_storable(document.subtitle))
    canvas.setCreator(f"surveyadj {VERSION}")
    depth = -1
    for number, page in enumerate(lay_out_pages(document)):
        for place, (text, level, y) in enumerate(page.bookmarks):
            # An outline may go only one level deeper at a time.
            key, depth = f"{number}-{place}", max(min(level - 1, depth + 1), 0)
            canvas.bookmarkHorizontalAbsolute(key, PAGE_HEIGHT - y)
            canvas.addOutlineEntry(_storable(text), key, depth)
        canvas.transform(1, 0, 0, -1, 0, PAGE_HEIGHT)
        canvas.setLineCap(ROUND)
        canvas.setLineJoin(ROUND)
        _draw(canvas, Group(page.shapes))
        canvas.showPage()
    canvas.save()
    return stream.getvalue()


def _storable(text: str) -> str:
    return one_line(text).encode("utf-8", "backslashreplace").decode()


def _draw(canvas: Canvas, group: Group) -> None:
    canvas.saveState()
    canvas.translate(*group.offset)
    if box := group.clip:
        outline = canvas.beginPath()
        outline.rect(box.left, box.top, box.width, box.height)
        canvas.clipPath(outline, stroke=0, fillMode=FILL_NON_ZERO)
    for shape in group.shapes:
        _draw_shape(canvas, shape)
    _write(canvas, [shape for shape in group.shapes if isinstance(shape, Text) and shape.text])
    canvas.restoreState()


def _draw_shape(canvas: Canvas, shape: Shape) -> None:
    if isinstance(shape, Group):
        _draw(canvas, shape)
    elif isinstance(shape, Stroke | Fill) and (path := path_text(shape.points, "%.2f %.2f m\n", "%.2f %.2f l\n")):
        canvas.saveState()
        if isinstance(shape, Stroke):
            canvas.setStrokeColor(HexColor(shape.colour))
            canvas.setLineWidth(shape.width)
            if shape.dashed:
                canvas.setDash(*DASHES)
        else:
            canvas.setFillColor(HexColor(shape.colour), shape.opacity)
        canvas.addLiteral(path + ("S" if isinstance(shape, Stroke) else "f"))
        canvas.restoreState()


def _write(canvas: Canvas, texts: list[Text]) -> None:
    """A group's texts go in one text object, over its other shapes."""
    if not texts:
        return
    writer, style = canvas.beginText(), None
    for text in texts:
        if style != (style := (text.bold, text.size, text.colour)):
            writer.setFont(font(text.bold).fontName, text.size)
            writer.setFillColor(HexColor(text.colour))
        back = text.align and text.align * text_width(text.text, text.size, text.bold)
        cos, sin = math.cos(math.radians(text.angle)), math.sin(math.radians(text.angle))
        writer.setTextTransform(cos, -sin, -sin, -cos, text.x - back * cos, text.y + back * sin)
        writer.textLine(drawable(text.text, text.bold))
    canvas.drawText(writer)
