"""A document as plain text. Figures are left out."""

import textwrap

from surveyadj.document.blocks import Block, Document, Facts, Heading, Paragraph, Table
from surveyadj.document.printable import printable

WIDTH = 100
MOST_ROWS = 200


def render_text(document: Document, most_rows: int | None = MOST_ROWS) -> str:
    head = [document.title, "=" * min(len(document.title), WIDTH), *textwrap.wrap(document.subtitle, WIDTH)]
    parts = ["\n".join(head), *(_block(block, most_rows) for block in document.blocks)]
    return printable("\n\n".join(filter(None, parts)) + "\n")


def _block(block: Block, most_rows: int | None) -> str:
    if isinstance(block, Heading):
        return f"{block.text}\n{'-' * len(block.text)}" if block.level == 1 else block.text
    if isinstance(block, Paragraph):
        return "\n".join(textwrap.fill(line, WIDTH, break_on_hyphens=False) for line in block.text.splitlines())
    if isinstance(block, Facts):
        width = max((len(label) for label, _ in block.rows), default=0)
        return "\n".join(f"{label:<{width}}  {value}" for label, value in block.rows)
    return _table(block, most_rows) if isinstance(block, Table) else ""


def _table(table: Table, most_rows: int | None) -> str:
    shown = min(len(table), most_rows or len(table))
    columns = []
    for column in table.columns:
        cells = [column.heading, *(column.text(row) for row in range(shown))]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if column.is_number else cell.ljust(width) for cell in cells])
    lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    if shown < len(table):
        lines.append(f"... and {len(table) - shown:,} more rows, which --json and --report hold.")
    return "\n".join([*lines, *textwrap.wrap(table.caption, WIDTH)])
