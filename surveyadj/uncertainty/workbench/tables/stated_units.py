"""Units that a table states apart from its numbers: in a row under the headings, or in a column of their own."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from surveyadj.formats.tables.columns import DITTO, Columns
from surveyadj.formats.text.header_row import MOST_TITLE_ROWS, NOT_A_UNIT, trimmed
from surveyadj.formats.text.reading import TextTable
from surveyadj.uncertainty.units.compound import parse_unit
from surveyadj.uncertainty.workbench.tables.durations import MINUTES_AND_SECONDS
from surveyadj.uncertainty.workbench.tables.summary_rows import NUMBER_START

# Under a heading these letters are units, where t, h, d, T or F more likely name the quantity.
UNIT_LETTERS = frozenset("msgVANWJKΩ%°")
_UNIT_HEADING = re.compile(r"(?i)(?:\w+[ _])?(?:units?|uom|einheit|unit[éeà]|unidade?|eenheid|jednost?ka)(?:[ _]\w+)*")
_UNCERTAINTY = re.compile(r"(?i)(?:sigma|std\w*|sd|unc\w*|err\w*|fehler|unsicherheit|tol\w*|u)(?![a-z]).*|[σ±Δ+].*")


def _is_unit(cell: str) -> bool:
    if MINUTES_AND_SECONDS.fullmatch(cell.strip("[]() ")):
        return True
    unit = parse_unit(cell.strip("[]() "))
    return bool(unit) and not unit.unknown


def with_units_in_headings(table: TextTable) -> TextTable:
    """A row such as mA,V becomes a part of the headings above it."""
    numbers = (n for n, row in enumerate(table.rows[:MOST_TITLE_ROWS]) if any(map(NUMBER_START.match, row)))
    for below in (n - 1 for n in numbers if n > 1):
        headings, units = trimmed(table.rows[below - 1]), trimmed(table.rows[below])
        named = [cell for cell in units if cell.lower() not in NOT_A_UNIT]
        is_sure = any(len(cell) > 1 for cell in named) or UNIT_LETTERS.issuperset(named)
        if not (named and is_sure and all(map(_is_unit, named))):
            continue
        if len(headings) < len(trimmed(table.rows[below + 1])) or len(headings) < len(units):
            continue
        stated = {n: cell.strip("[]() ") for n, cell in enumerate(units) if cell in named}
        if any(not headings[n] or headings[n][-1] in ":])" or NUMBER_START.match(headings[n]) for n in stated):
            continue
        joined = [f"{heading} [{stated[n]}]" if n in stated else heading for n, heading in enumerate(headings)]
        rows = [*table.rows[: below - 1], joined, *table.rows[below + 1 :]]
        return replace(table, rows=rows, lines=[*table.lines[:below], *table.lines[below + 1 :]])
    return table


def unit_columns(columns: Columns, measured: Sequence[str]) -> Mapping[str, str]:
    """For each column of numbers, the one that holds its units.

    That serves the numbers before it, or else those after it. A value and its uncertainty share one.
    """
    fields, found = [field for field in columns.fields if field], dict[str, str]()
    for position, field in enumerate(fields):
        if field in measured or not _holds_units(columns, field):
            continue
        before = [other for other in fields[:position] if other in measured and other not in found]
        after = [other for other in fields[position:] if other in measured]
        near = before[-2:] or after[:2]
        is_pair = len(near) == 2 and _UNCERTAINTY.fullmatch(near[1]) and not columns.unit(near[1])
        found |= dict.fromkeys(near if is_pair else before[-1:] or after[:1], field)
    return found


def _holds_units(columns: Columns, field: str) -> bool:
    names = set(columns.cells(field)) - {"", *DITTO}
    is_sure = any(len(name) > 1 and _is_unit(name) for name in names)
    if _UNIT_HEADING.fullmatch(field):
        return is_sure or (bool(names) and names <= UNIT_LETTERS)  # the units A, B and C are instruments
    is_sure = is_sure or (len(names) == 1 and names <= UNIT_LETTERS)
    return field.startswith("column ") and is_sure and all(map(_is_unit, names))


def with_units(numbers: Sequence[str], units: Sequence[str]) -> list[str]:
    """A unit holds for the rows below it, up to the next."""
    found, unit = [], ""
    for number, cell in zip(numbers, units, strict=True):
        unit = cell if cell and not (unit and cell in DITTO) else unit
        found.append(f"{number} {unit}".strip() if number[-1:].isdigit() else number)
    return found
