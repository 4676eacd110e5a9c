"""A table's columns by meaning: the header below any titles, units, and numbers with their faults by line."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from surveyadj.arrays import Floats
from surveyadj.errors import InputError, Problem
from surveyadj.formats.cells import read_numbers
from surveyadj.formats.decimals import with_decimal_points
from surveyadj.formats.headings import heading_words, known_unit, match_heading, split_heading
from surveyadj.formats.options import Ambiguous
from surveyadj.formats.separators import BLANK, NUMBER
from surveyadj.formats.table import TextTable
from surveyadj.model.checks import MOST_OF_A_SORT
from surveyadj.model.units import Measure, unit_name, unpacked
from surveyadj.phrases import choices, listed

MOST_TITLE_ROWS = 100
_SUMMARY = re.compile(r"(?:grand |sub-?)?(?:totals?|sum|summe|mean|average|count|std\.? ?dev\.?)\s*:?", re.IGNORECASE)
_NO_VALUE = re.compile(r"[-+]?(?:nan|inf|infinity|∞)|n[./]?a\.?|null|none|missing|[-–—?]+|#\S+", re.IGNORECASE)
_STARTS_AS_NUMBER = re.compile(r"[-+−(]?[.,]?\d")
_HOLDS_NUMBER = re.compile(r"(?<![\w.])\d+[.,]\d+(?![\w.])|^\W*\d[\W\d]*$")
_NOT_A_UNIT = ("", "-", "–", "[-]", "(-)", "unit", "units", "text", "name", "id")


class Columns:
    """The rows under a header. `fields` names each column, None for one that is not used.

    `top` is the header's row, or None if there is none. `notes` say what was left out: show them as warnings.
    """

    def __init__(
        self, table: TextTable, top: int | None, fields: Sequence[str | None], units: Sequence[str | None] = (),
        first: int = 0,
    ) -> None:  # fmt: skip
        self.table, self.name, self.notes, self.top = table, table.name, list(table.notes), top
        header = table.rows[top] if top is not None else []
        self.headings = [*header, *[""] * len(fields)][: len(fields)]
        self.units = [*units, *[None] * len(fields)][: len(fields)]
        self.fields = list(fields)
        start = self._read_units(top + 1) if top is not None else first
        end = self._before_summary(start)
        self.rows, self.lines = table.rows[start:end], table.lines[start:end]
        if header and header in self.rows:  # as when files were joined, or printed in pages
            self.lines = [line for line, row in zip(self.lines, self.rows, strict=True) if row != header]
            self.rows = [row for row in self.rows if row != header]
        if not self.rows:
            raise InputError(Problem("there are no rows of data under the headings. Add some.", table.name))
        self._fit_rows()

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.fields

    def place(self, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}"

    def heading(self, field: str) -> str:
        return self.headings[self.fields.index(field)] or field

    def unit(self, field: str) -> str | None:
        """From the heading or a row of units: 'mm', 'gon', 'c', 'f', 'hpa', 'mmhg', '%', or as written."""
        return self.units[self.fields.index(field)]

    def cells(self, field: str) -> list[str]:
        """As they stand; all blank if there is no such column."""
        if field not in self.fields:
            return [""] * len(self)
        column = self.fields.index(field)
        return [row[column] for row in self.rows]

    def texts(self, field: str) -> list[str]:
        """For names, whose spelling must not rest on a guessed code page."""
        cells = self.cells(field)
        if self.table.doubt and not "".join(cells).isascii():
            raise self.table.doubt
        return cells

    def number_cells(self, field: str) -> list[str]:
        """Still text, but with decimal points and without grouped thousands."""
        return with_decimal_points(self.cells(field), self.lines, self.table)

    def numbers(
        self, field: str, measure: Measure = Measure.NUMBER, unit: str | None = None, blanks: bool = False
    ) -> Floats:
        """In metres, radians or as a ratio; `unit` serves where the table states none.

        A Measure.NUMBER is not converted: see `unit(field)`. With `blanks`, an empty cell is NaN and no fault.
        """
        cells, stated = self.number_cells(field), self.unit(field) if field in self else None
        if measure is Measure.NUMBER:
            cells, stated, unit = self._without_unit(field, cells), "", ""
        elif measure is Measure.ANGLE and stated == "packed":
            cells, stated = list(map(unpacked, cells)), "dms"
        elif stated and stated not in measure.accepted and not (measure is Measure.ANGLE and stated == "dms"):
            message = f"the unit '{stated}' of '{self.heading(field)}' does not fit. Use {choices(measure.accepted)}."
            raise InputError(Problem(message, self.table.place(self.top or 0)))
        values, faults = read_numbers(cells, measure, stated or unit)
        if not blanks:
            empty = np.flatnonzero(np.isnan(values))[:MOST_OF_A_SORT].tolist()
            faults = dict.fromkeys(empty, "is empty. Type the number, or delete the row.") | faults
        if faults:
            title = self.heading(field) if field in self else field
            raise InputError(Problem(f"{title} {faults[r]}", self.place(r)) for r in sorted(faults)[:MOST_OF_A_SORT])
        return values

    def _without_unit(self, field: str, cells: list[str]) -> list[str]:
        """A unit after each number is the column's, if all are the same and the heading does not differ."""
        first = next(filter(None, cells), "")
        written = first[match.end() :].strip() if (match := NUMBER.match(first)) else ""
        if not (unit := known_unit(written)) or self.unit(field) not in (None, unit):
            return cells
        if self.unit(field) is None and not all(cell.endswith(written) for cell in cells if cell):
            return cells
        self.units[self.fields.index(field)] = unit
        return [cell.removesuffix(written).strip() for cell in cells]

    def numeric_fields(self) -> list[str]:
        """The columns in which most filled cells are numbers."""
        numeric = _numeric_columns(self.rows)
        return [field for column, field in enumerate(self.fields) if field and column in numeric]

    def _read_units(self, row: int) -> int:
        """The first row of data, which is the next if this one holds units."""
        if row + 1 >= len(self.table.rows) or not _is_units(self.table.rows[row]):
            return row
        for column, cell in enumerate(self.table.rows[row][: len(self.fields)]):
            if cell.lower() not in _NOT_A_UNIT:
                unit = known_unit(cell) or unit_name(cell.strip("[]()"))
                if self.units[column] not in (None, unit):
                    message = f"'{self.headings[column]}' has the unit '{cell}' under it. Keep one of the two."
                    raise InputError(Problem(message, self.table.place(row)))
                self.units[column] = unit
        return row + 1

    def _before_summary(self, start: int) -> int:
        rows, end = self.table.rows, len(self.table.rows)
        while end > start + 1 and _SUMMARY.fullmatch(word := next(filter(None, rows[end - 1]))):
            end -= 1
            self.notes.append(f"{self.table.place(end)}: the row '{word}' sums up the table and is not used.")
        return end

    def _fit_rows(self) -> None:
        width = len(self.fields)
        if set(map(len, self.rows)) == {width}:
            return
        spills = self.table.separator == BLANK and self.fields[-1] == "note"
        for number, row in enumerate(self.rows):
            if spills and len(row) > width:
                row = [*row[: width - 1], " ".join(row[width - 1 :])]
            if any(row[width:]):
                cure = {",": " Put quotes around a cell with a comma.", BLANK: " Put quotes around a cell with blanks."}
                message = (
                    f"the row has {len(row)} cells, and '{next(filter(None, row[width:]))}' has no heading. "
                    f"Give every column one.{cure.get(self.table.separator, '')}"
                )
                raise InputError(Problem(message, self.place(number)))
            if len(row) != width or spills:
                self.rows[number] = [*row, *[""] * width][:width]


def _is_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell.lower() not in _NOT_A_UNIT]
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


def vocabulary(synonyms: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """For `match_heading`. A field's own name counts unless it is another's synonym."""
    names = {field: field for field in synonyms} | {word: field for field in synonyms for word in synonyms[field]}
    return {heading_words(word).replace("_", ""): field for word, field in names.items()}


def refuse_repeats(table: TextTable, top: int, fields: Sequence[str | None]) -> None:
    if repeated := [f"'{h}'" for h, f in zip(table.rows[top], fields, strict=False) if f and fields.count(f) > 1]:
        raise InputError(Problem(f"the columns {listed(repeated)} mean the same. Keep one.", table.place(top)))


def find_columns(table: TextTable, synonyms: Mapping[str, Iterable[str]], required: Sequence[str] = ()) -> Columns:
    """The columns under the row that names most fields. `synonyms` gives each field's other headings."""
    known = vocabulary(synonyms)
    matches = [[match_heading(cell, known) for cell in trimmed(row)] for row in table.rows[:MOST_TITLE_ROWS]]
    named = [{field for field, _ in row if field} for row in matches]
    top = max(range(len(named)), key=lambda n: (len(named[n] & set(required)), len(named[n])), default=None)
    if top is None:
        raise InputError(Problem("the table is empty. Check that it is the right file.", table.name))
    if (missing := [field for field in required if field not in named[top]]) or not named[top]:
        wanted = "; ".join(choices(dict.fromkeys(synonyms[field] or [field])) for field in missing or synonyms)
        message = f"a column is missing from the headings. Head one {wanted}."
        raise InputError(Problem(message, table.place(top) if named[top] else table.name))
    fields, units = zip(*matches[top], strict=True)
    refuse_repeats(table, top, fields)
    return Columns(table, top, fields, units)


def _numeric_columns(rows: list[list[str]]) -> set[int]:
    sample = rows[: 2 * MOST_TITLE_ROWS]
    votes: Counter[int] = Counter()
    for row in sample[len(sample) // 2 :]:
        votes.update({n: 1 if _STARTS_AS_NUMBER.match(cell) else -1 for n, cell in enumerate(row) if cell})
    return {column for column, vote in votes.items() if vote >= 0}


def find_header(table: TextTable) -> tuple[int | None, int]:
    """The row of words above the first numbers, if there is one, and the first row of data."""
    rows, numeric = table.rows[: MOST_TITLE_ROWS + 1], _numeric_columns(table.rows)

    def is_data(row: list[str]) -> bool:
        cells = [row[column] for column in numeric if column < len(row)]
        values = sum(
            bool(NUMBER.fullmatch(c.split(" ")[0]) or re.fullmatch(r"[-\d°'\".,: ]+\w{0,4}", c)) for c in cells
        )
        return values >= max(1, math.ceil(len(numeric) / 2 + 0.1))

    def is_damaged_data(row: list[str]) -> bool:
        cells = [row[column] for column in numeric if column < len(row)]
        return any(_NO_VALUE.fullmatch(cell) or _HOLDS_NUMBER.search(cell) for cell in cells) and not _is_units(row)

    first = next((number for number, row in enumerate(rows) if is_data(row)), None)
    if first is None:
        raise InputError(Problem("no rows of numbers were found. Check that it is the right file.", table.name))
    for top in reversed(range(first)):
        if len(trimmed(rows[top])) > max(numeric) and not is_damaged_data(rows[top]):
            return top - (top > 0 and _is_units(rows[top]) and len(trimmed(rows[top - 1])) > max(numeric)), first
    while first and (is_damaged_data(rows[first - 1]) or len(rows[first - 1]) == len(rows[first]) > 1):
        first -= 1
    return None, first


def any_columns(table: TextTable) -> Columns:
    """Every column, named by its heading without the unit ('Length'), or 'column 1' if it has none."""
    top, first = find_header(table)
    if top is None and not table.decimal and all(re.fullmatch(r"[-+]?\d+,\d+", "\t".join(r)) for r in table.rows):
        message = (
            f"'{table.rows[0][0]}' could be one number or two. Add a row of headings, "
            "or say which (--decimal comma, or --separator comma)."
        )
        raise Ambiguous(Problem(message, table.place(0)), "decimal")
    header = trimmed(table.rows[top]) if top is not None else []
    width = len(header) or Counter(len(trimmed(row)) for row in table.rows[first:][:1000]).most_common(1)[0][0]
    fields: list[str] = []
    units: list[str | None] = []
    for number, heading in enumerate([*header, *[""] * width][:width], 1):
        unit = split_heading(heading)[1]
        name = re.sub(r"\s*[\[(][^\[(]*$|(?:[ _]in[ _]|, ?|[ _/])[^ _/,]+$", "", heading) if unit else heading
        if unit in ("c", "f", "k", "in") and re.search(r"[ _][A-Za-z]{1,2}$", heading):
            name, unit = heading, None  # 'Gauge C' is not in degrees
        fields.append(name if name and name not in fields else f"{name} column {number}".strip())
        units.append(unit)
    columns = Columns(table, top, fields, units, first)
    above = first if top is None else top
    if above and (top is None or (table.lines[above - 1] + 1 == table.lines[top] and width == 1)):
        columns.notes.append(f"{table.place(above - 1)}: '{table.rows[above - 1][0]}' was taken as a title.")
    return columns
