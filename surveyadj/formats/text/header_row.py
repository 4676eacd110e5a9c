"""Telling titles, headings and a row of units from the data below them."""

import math
import re
from collections import Counter

from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.text.headings import known_unit
from surveyadj.formats.text.reading import TextTable
from surveyadj.formats.text.separators import NUMBER

MOST_TITLE_ROWS = 100
_DATE_OR_TIME = re.compile(r"\d{4}([-/.])\d\d?\1\d\d?\b|\d\d?([/.])\d\d?\2\d\d(\d\d)?\b|\d\d?:\d\d(:\d\d)?$")
_NO_VALUE = re.compile(r"[-+]?(?:nan|inf|infinity|∞)|n[./]?a\.?|null|none|missing|[-–—?]+|#\S+", re.IGNORECASE)
_STARTS_AS_NUMBER = re.compile(r"[-+−(]?[.,]?\d")
_HOLDS_NUMBER = re.compile(r"(?<![\w.])\d+[.,]\d+(?![\w.])|^\W*\d[\W\d]*$")
_VALUE_WITH_UNIT = re.compile(r"[-−\d°º'′’\"″”.,:\s]+(?:%|\w{0,4})")
NOT_A_UNIT = ("", "-", "–", "[-]", "(-)", "unit", "units", "unit:", "units:", "einheit", "text", "name", "id", "no.")


def is_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell.lower() not in NOT_A_UNIT]
    if any(_STARTS_AS_NUMBER.match(cell.lstrip("[(")) for cell in cells):
        return False
    bracketed = [cell[0] in "[(" and cell[-1] in "])" for cell in cells]
    # B,C and K,M are points whose value is missing, not Celsius and kelvin.
    sure = [known_unit(cell) and (len(cell) > 1 or not cell.isupper()) for cell in cells]
    return not cells or (
        any(bracketed + sure) and all(b or known_unit(c) for b, c in zip(bracketed, cells, strict=True))
    )


def trimmed(row: list[str]) -> list[str]:
    """Without the empty cells at its end."""
    return row[: max((column + 1 for column, cell in enumerate(row) if cell), default=0)]


def _is_measured(cell: str) -> bool:
    return bool(_STARTS_AS_NUMBER.match(cell)) and not _DATE_OR_TIME.match(cell)


def numeric_columns(rows: list[list[str]]) -> set[int]:
    sample = rows[: 2 * MOST_TITLE_ROWS]
    votes: Counter[int] = Counter()
    for row in sample[len(sample) // 2 :]:
        votes.update({n: 1 if _is_measured(cell) else -1 for n, cell in enumerate(row) if cell})
    return {column for column, vote in votes.items() if vote >= 0}


def find_header(table: TextTable) -> tuple[int | None, int]:
    """The row of words above the first numbers, if there is one, and the first row of data."""
    rows, numeric = table.rows[: MOST_TITLE_ROWS + 1], numeric_columns(table.rows)

    def is_data(row: list[str]) -> bool:
        cells = [row[column] for column in numeric if column < len(row)]
        values = sum(bool(NUMBER.fullmatch(c.split(" ")[0]) or _VALUE_WITH_UNIT.fullmatch(c)) for c in cells)
        return values >= max(1, math.ceil(len(numeric) / 2 + 0.1))

    def is_damaged_data(row: list[str]) -> bool:
        cells = [row[column] for column in numeric if column < len(row)]
        return any(_NO_VALUE.fullmatch(cell) or _HOLDS_NUMBER.search(cell) for cell in cells) and not is_units(row)

    first = next((number for number, row in enumerate(rows) if is_data(row)), None)
    if first is None:
        raise InputError(Problem("no rows of numbers were found. Check that it is the right file.", table.name))
    for top in reversed(range(first)):
        if len(trimmed(rows[top])) > max(numeric) and not is_damaged_data(rows[top]):
            return top - (top > 0 and is_units(rows[top]) and len(trimmed(rows[top - 1])) > max(numeric)), first
    while first and (is_damaged_data(rows[first - 1]) or len(rows[first - 1]) == len(rows[first]) > 1):
        first -= 1
    return None, first
