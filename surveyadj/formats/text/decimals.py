"""Decimal commas and grouped thousands. 1,234 is read only if the table shows which of the two it is."""

import re
from collections.abc import Iterable

from surveyadj.common.errors import Problem
from surveyadj.formats.options import Ambiguous
from surveyadj.formats.text.reading import TextTable

SAMPLE_ROWS = 500
MARKS = {"point": ".", "comma": ","}
_NUMBER = re.compile(r"([-+−]?)([\d.,][\d.,'’ \xa0\u202f\u2009]*(?<=[\d.,]))((?:[eE][-+]?\d+)?\s*[^\d.,]*)")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[1-9]\d{0,2}([,'’ \xa0\u202f\u2009])\d{3}(?:\1\d{3})*(?:\.\d*)?"),
    ",": re.compile(r"[1-9]\d{0,2}([.'’ \xa0\u202f\u2009])\d{3}(?:\1\d{3})*(?:,\d*)?"),
}
_COMMA_COLUMN = re.compile(r"(?:-?\d*+(?:,\d++)?(?:\n|\Z))*+")
_PLAIN = re.compile(r"\d*([.,])\d*")


def _shown_mark(digits: str) -> str:
    """The decimal mark that this number proves, if any."""
    if _EITHER.fullmatch(digits):
        return ""
    if plain := _PLAIN.fullmatch(digits):
        return plain[1]
    fitting = [mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits)]
    return fitting[0] if len(fitting) == 1 else ""


def _shown_marks(cells: Iterable[str]) -> set[str]:
    return {_shown_mark(match[2]) for match in map(_NUMBER.fullmatch, cells) if match} - {""}


def with_decimal_points(cells: list[str], lines: list[int], table: TextTable) -> list[str]:
    """The column with decimal points and without grouping. What is not a number stays as it is."""
    text = "".join(cells)
    if text.isascii() and not any(sign in text for sign in ",' "):
        usual = table.decimal == "point" or not table.separator
        if "." not in text or usual or (not table.decimal and "," not in _table_marks(table)):
            return cells
    plainly_commas = table.decimal != "point" and _COMMA_COLUMN.fullmatch("\n".join(cells))
    if plainly_commas and "," in _shown_marks(cells[:SAMPLE_ROWS]):
        return [cell.replace(",", ".") for cell in cells]
    matches = {cell: match for cell in dict.fromkeys(cells) if (match := _NUMBER.fullmatch(cell))}
    unsure = [cell for cell, match in matches.items() if _EITHER.fullmatch(match[2])]
    mark = MARKS[table.decimal] if table.decimal else _column_mark(list(matches), unsure, table) if unsure else ""
    for cell in () if table.decimal else unsure:
        if not mark or mark not in cell:
            digits = matches[cell][2]
            message = (
                f"'{cell}' could be {digits.replace(',', '.')} or {re.sub('[.,]', '', digits)}. "
                "Name the decimal mark (--decimal point, or --decimal comma) when importing, or retype the number."
            )
            raise Ambiguous(Problem(message, f"{table.name}, line {lines[cells.index(cell)]}"), "decimal")
    plain = {}
    for cell, match in matches.items():
        own = _shown_mark(match[2]) or (mark if table.separator or "," in match[2] else ".") or "."
        digits = re.sub(rf"[^\d{own}]", "", match[2]) if _GROUPED[own].fullmatch(match[2]) else match[2]
        if digits.count(",") + digits.count(".") <= 1:
            plain[cell] = match[1] + digits.replace(",", ".") + match[3]
    return [plain.get(cell, cell) for cell in cells]


def _table_marks(table: TextTable) -> set[str]:
    return _shown_marks(cell for row in table.rows[-SAMPLE_ROWS:] for cell in row)


def _column_mark(numbers: list[str], unsure: list[str], table: TextTable) -> str:
    """The mark that numbers such as 1,234 may be trusted to hold as a decimal one; empty if neither."""
    if shown := _shown_marks(numbers):
        return shown.pop() if len(shown) == 1 else ""
    elsewhere = _table_marks(table)
    if not any("," in cell for cell in unsure):
        return "" if elsewhere == {","} and table.separator else "."
    if table.separator == ";" or "," in elsewhere:
        return ","
    return "" if elsewhere or table.separator in (",", "") or any(map(str.isdigit, numbers)) else ","
