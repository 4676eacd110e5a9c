"""Tables written as an xlsx workbook.

The parts are written here because the libraries for it keep 16 digits where a number may need 17, and are
many times slower on large tables. Every text is an inline string, which no spreadsheet takes for a formula.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from html import escape
from itertools import chain, islice, product
from string import ascii_uppercase
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from surveyadj.common.progress import Progress, silent
from surveyadj.formats.files.access import PathLike, atomic_write
from surveyadj.formats.writing.csv_tables import DataTable, plain_value

SHEET_ROWS = 1_048_575
LONGEST_CELL = 32_767
ROWS_AT_ONCE = 200
HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
MEDIA = "application/vnd.openxmlformats-officedocument.spreadsheetml"
FONT = '<sz val="11"/><name val="Calibri"/>'
# Style 0 is plain, and style 1 bold.
STYLES = (
    f'<styleSheet xmlns="{MAIN}"><fonts count="2"><font>{FONT}</font><font><b/>{FONT}</font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs><cellXfs count="2">'
    '<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)
FROZEN = '<pane xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight" state="frozen"/>'
# A workbook spells a character that XML forbids as _x001B_, so the underscore of a text like that needs it too.
_TO_SPELL = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(tables: Sequence[DataTable], path: PathLike, progress: Progress = silent) -> None:
    """A sheet for each table. One that is too long for a sheet goes on in further ones."""
    sheets = [
        (table.name if number == 1 else f"{table.name} {number}", table, start)
        for table in tables
        for number, start in enumerate(range(0, max(len(table), 1), SHEET_ROWS), 1)
    ]
    with atomic_write(path) as stream, ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in _index([name for name, _, _ in sheets]).items():
            archive.writestr(name, HEAD + content)
        for number, (_, table, start) in enumerate(sheets, 1):
            pieces = _sheet(table, start, progress)
            with archive.open(f"xl/worksheets/sheet{number}.xml", "w") as part:
                while text := "".join(islice(pieces, ROWS_AT_ONCE)):
                    part.write(text.encode())


def _relations(targets: Sequence[tuple[str, str]]) -> str:
    entries = "".join(
        f'<Relationship Id="rId{number}" Type="{RELATION}/{sort}" Target="{target}"/>'
        for number, (sort, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{PACKAGE}/relationships">{entries}</Relationships>'


def _index(names: Sequence[str]) -> dict[str, str]:
    """Every part but the sheets."""
    parts = [*(("worksheet", f"worksheets/sheet{n + 1}.xml") for n in range(len(names))), ("styles", "styles.xml")]
    types = "".join(
        f'<Override PartName="/xl/{target}" ContentType="{MEDIA}.{sort}+xml"/>'
        for sort, target in (("sheet.main", "workbook.xml"), *parts)
    )
    sheets = "".join(f'<sheet name="{escape(name)}" sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(names, 1))
    return {
        "[Content_Types].xml": (
            f'<Types xmlns="{PACKAGE}/content-types"><Default Extension="xml" ContentType="application/xml"/>'
            '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f"{types}</Types>"
        ),
        "_rels/.rels": _relations([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": (
            f'<workbook xmlns="{MAIN}" xmlns:r="{RELATION}"><bookViews><workbookView/></bookViews>'
            f"<sheets>{sheets}</sheets></workbook>"
        ),
        "xl/_rels/workbook.xml.rels": _relations(parts),
        "xl/styles.xml": STYLES,
    }


def _sheet(table: DataTable, start: int, progress: Progress) -> Iterator[str]:
    spellings = ("".join(word) for length in (1, 2, 3) for word in product(ascii_uppercase, repeat=length))
    letters = list(islice(spellings, len(table.columns)))
    last = f"{letters[-1]}{min(len(table) - start, SHEET_ROWS) + 1}"
    yield f'{HEAD}<worksheet xmlns="{MAIN}"><dimension ref="A1:{last}"/>'
    yield f'<sheetViews><sheetView workbookViewId="0">{FROZEN}</sheetView></sheetViews><cols>'
    for number, (heading, values) in enumerate(table.columns, 1):
        longest = max((len(value) if isinstance(value, str) else 12 for value in values[:200]), default=0)
        width = min(max(len(heading) + 1, longest) + 2, 100)
        yield f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
    yield "</cols><sheetData>"
    for number, row in enumerate(chain([table.headings], table.rows(progress, start, start + SHEET_ROWS)), 1):
        place = f'{number}"' if number > 1 else '1" s="1"'
        contents = zip(letters, map(_content, row), strict=True)
        cells = "".join([f'<c r="{letter}{place}{content}</c>' for letter, content in contents if content])
        yield f'<row r="{number}">{cells}</row>'
    yield "</sheetData></worksheet>"


def _content(value: Any) -> str:
    """What follows a cell's place in its tag; nothing for an empty cell."""
    value = plain_value(value)
    if isinstance(value, str):
        return value and _text(value)
    return "" if value is None else f"><v>{value!r}</v>"


@lru_cache(maxsize=1024)
def _text(text: str) -> str:
    text = text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 1] + "…"
    spelt = _TO_SPELL.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return f' t="inlineStr"><is><t xml:space="preserve">{escape(spelt, quote=False)}</t></is>'
