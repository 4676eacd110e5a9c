"""A document as one HTML file that needs nothing else: no script, no link, and every text escaped."""

from collections.abc import Iterator
from html import escape
from importlib import resources

from surveyadj.document.blocks import Block, Document, Facts, Figure, Heading, Paragraph, Table
from surveyadj.document.charts.layout import lay_out_chart
from surveyadj.document.charts.svg import render_svg
from surveyadj.document.printable import printable
from surveyadj.document.table_rows import shown_rows

MOST_ROWS = 10_000
LEAST_FOR_CONTENTS = 4
LONG_TABLE = 40
LONG_TEXT = 28
POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def _text(text: str) -> str:
    return escape(printable(text))


def render_html(document: Document) -> str:
    style = (resources.files("surveyadj.resources") / "report.css").read_text("utf-8")
    parts = [
        '<!DOCTYPE html>\n<html lang="en-GB">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        f"<title>{_text(document.title)}</title>\n<style>\n{style}</style>\n</head>\n<body>",
        f"<header>\n<h1>{_text(document.title)}</h1>",
        f'<p class="subtitle">{_text(document.subtitle)}</p>' if document.subtitle else "",
        _contents(document),
        "</header>\n<main>",
        *(part for number, block in enumerate(document.blocks) for part in _block(block, number)),
        "</main>",
        f"<footer>{_text(document.footer)}</footer>" if document.footer else "",
        "</body>\n</html>\n",
    ]
    return "\n".join(filter(None, parts))


def _contents(document: Document) -> str:
    links = [
        f'<a href="#part-{number}">{_text(block.text)}</a>'
        for number, block in enumerate(document.blocks)
        if isinstance(block, Heading) and block.level == 1
    ]
    return f"<nav>{' '.join(links)}</nav>" if len(links) >= LEAST_FOR_CONTENTS else ""


def _block(block: Block, number: int) -> Iterator[str]:
    if isinstance(block, Heading):
        tag = f"h{min(max(block.level, 1), 3) + 1}"
        yield f'<{tag} id="part-{number}">{_text(block.text)}</{tag}>'
    elif isinstance(block, Paragraph):
        yield f'<p class="{escape(block.tone)}">{_text(block.text)}</p>'
    elif isinstance(block, Facts):
        yield "<dl>"
        yield from (f"<dt>{_text(label)}</dt><dd>{_text(value)}</dd>" for label, value in block.rows)
        yield "</dl>"
    elif isinstance(block, Figure):
        drawing = lay_out_chart(block.chart)
        caption = drawing.caption(block.caption)
        yield f"<figure>{render_svg(drawing, printable(block.caption) or 'Chart')}"
        yield f"<figcaption>{_text(caption)}</figcaption></figure>" if caption else "</figure>"
    elif block.columns:
        yield from _table(block)


def _table(table: Table) -> Iterator[str]:
    shown = shown_rows(table, MOST_ROWS)
    if shown.cut:
        yield f'<p class="warning">{shown.cut}</p>'
    classes = [
        ' class="n"' if column.is_number else ' class="prose"' if max(map(len, texts), default=0) > LONG_TEXT else ""
        for column, texts in zip(shown.columns, shown.texts, strict=True)
    ]
    yield f'<div class="{"table long" if len(table) > LONG_TABLE else "table"}"><table>\n<thead><tr>'
    for column, style in zip(shown.columns, classes, strict=True):
        help = f' title="{_text(column.help)}"' if column.help else ""
        unit = f' <span class="unit">[{_text(column.unit)}]</span>' if column.unit else ""
        yield f'<th scope="col"{style}{help}>{_text(column.title)}{unit}</th>'
    yield "</tr></thead>\n<tbody>"
    for flagged, *texts in zip(shown.flagged, *shown.texts, strict=True):
        cells = "".join(f"<td{style}>{_text(text)}</td>" for style, text in zip(classes, texts, strict=True))
        yield f'<tr class="flagged">{cells}</tr>' if flagged else f"<tr>{cells}</tr>"
    yield "</tbody></table></div>"
    if table.caption:
        yield f'<p class="caption">{_text(table.caption)}</p>'
