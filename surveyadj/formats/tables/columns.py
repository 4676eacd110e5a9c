"""A table's columns by meaning: the header below any titles, units, and numbers with their faults by line."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import itemgetter

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices, listed
from surveyadj.formats.draft.cells import read_numbers
from surveyadj.formats.options import Ambiguous
from surveyadj.formats.tables.remarks import Remarks, is_footer
from surveyadj.formats.text.decimals import with_decimal_points
from surveyadj.formats.text.header_row import (
    MOST_TITLE_ROWS,
    NOT_A_UNIT,
    find_header,
    is_units,
    numeric_columns,
    trimmed,
)
from surveyadj.formats.text.headings import heading_words, known_unit, match_heading, split_heading
from surveyadj.formats.text.reading import TextTable
from surveyadj.formats.text.separators import BLANK, NUMBER, unit_after
from surveyadj.model.checks.tables import MOST_OF_A_SORT
from surveyadj.model.units import Measure, unit_name, unpacked

DITTO = frozenset(('"', "''", "〃", "″", "”", "„", '-"-', "ditto", "Ditto", "do.", "dto."))
_SPACED_ANGLE = re.compile(r"-?\d{1,3} +\d\d? +\d\d?(?:[.,]\d*)?")
_SUMMARY = re.compile(r"(?:grand |sub-?)?(?:totals?|sum|summe|mean|average|count|std\.? ?dev\.?)\s*:?", re.IGNORECASE)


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
        end = self._before_footers(start)
        self.remarks = Remarks(table, first if top is None else top, range(start, end), self.notes)
        self.rows, self.lines = table.rows[start:end], table.lines[start:end]
        if header and header in self.rows:  # as when files were joined, or printed in pages
            self.lines = [line for line, row in zip(self.lines, self.rows, strict=True) if row != header]
            self.rows = [row for row in self.rows if row != header]
        if not self.rows:
            raise InputError(Problem("there are no rows of data under the headings. Add some.", table.name))
        if header:
            self._join_units(header)
        if "usft" in self.remarks.settled_units():  # a heading's ft does not say which foot
            self.units = ["usft" if unit == "ft" else unit for unit in self.units]
        self._fit_rows()
        self._warn_of_cut_numbers()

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
        """Still text, but with decimal points and without grouped thousands. 12 34 56.7 becomes 12-34-56.7."""
        cells = self.cells(field)
        if all(map(_SPACED_ANGLE.fullmatch, filter(None, cells))):
            return ["-".join(cell.replace(",", ".").split()) for cell in cells]
        return with_decimal_points(cells, self.lines, self.table)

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
        elif not stated and measure is Measure.LENGTH and any(map(NUMBER.fullmatch, cells)):
            stated = self.remarks.unit("length", "distance", self.heading(field))
        values, faults = read_numbers(cells, measure, stated or unit)
        if not blanks:
            empty = np.flatnonzero(np.isnan(values))[:MOST_OF_A_SORT].tolist()
            faults = dict.fromkeys(empty, "is empty. Type the number, or delete the row.") | faults
        if faults:
            title = self.heading(field) if field in self else field
            raise InputError(Problem(f"{title} {faults[r]}", self.place(r)) for r in sorted(faults)[:MOST_OF_A_SORT])
        return values

    def notes_of_rows(self) -> list[str]:
        """The text of all the columns whose field is "note"."""
        remarks = [column for column, field in enumerate(self.fields) if field == "note"]
        return [" ".join(filter(None, (row[column] for column in remarks))) for row in self.rows]

    def written_unit(self, field: str) -> str | None:
        """The unit after the column's first number."""
        first = next(filter(None, self.cells(field)), "")
        return unit_after(first)

    def fill_merged(self, fields: Iterable[str | None]) -> None:
        """Fills in merged cells and ditto marks. Not for measurements, which would count twice."""
        wanted = set(fields)
        places = {column for column, field in enumerate(self.fields) if field in wanted}
        for number, line in enumerate(self.lines if self.table.merged else ()):
            if found := {n: text for n in places if (text := self.table.merged.get((line, n)))}:
                self.rows[number] = [cell or found.get(n, "") for n, cell in enumerate(self.rows[number])]
        for column in (n for n in places if not DITTO.isdisjoint(map(itemgetter(n), self.rows))):
            for number, row in enumerate(self.rows):
                if number and row[column] in DITTO:
                    self.rows[number] = [*row[:column], self.rows[number - 1][column], *row[column + 1 :]]

    def note_unused(self, columns: Iterable[int]) -> None:
        """Names those of these columns that hold anything."""
        filled = [column for column in columns if any(row[column] for row in self.rows)]
        if names := [f"'{self.headings[n]}'" if self.headings[n] else f"{n + 1} (without a heading)" for n in filled]:
            subject = f"columns {listed(names, len(names))} are" if names[1:] else f"column {names[0]} is"
            self.notes.append(f"{self.name}: the {subject} not understood and not used.")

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
        numeric = numeric_columns(self.rows)
        return [field for column, field in enumerate(self.fields) if field and column in numeric]

    def _read_units(self, row: int) -> int:
        """The first row of data, which is the next if this one holds units."""
        if row + 1 >= len(self.table.rows) or not is_units(self.table.rows[row]):
            return row
        for column, cell in enumerate(self.table.rows[row][: len(self.fields)]):
            if cell.lower() not in NOT_A_UNIT:
                unit = known_unit(cell) or unit_name(cell.strip("[]()"))
                if self.units[column] not in (None, unit):
                    message = f"'{self.headings[column]}' has the unit '{cell}' under it. Keep one of the two."
                    raise InputError(Problem(message, self.table.place(row)))
                self.units[column] = unit
        return row + 1

    def _before_footers(self, start: int) -> int:
        rows, end = self.table.rows, len(self.table.rows)
        while end > start + 1:
            word = next(filter(None, rows[end - 1]))
            if _SUMMARY.fullmatch(word) and not any(cell[:1].isalpha() for cell in rows[end - 1] if cell != word):
                self.notes.append(f"{self.table.place(end - 1)}: the row '{word}' sums up the table and is not used.")
            elif not is_footer(self.table, end - 1, len(self.fields), self.notes):
                break
            end -= 1
        return end

    def _warn_of_cut_numbers(self) -> None:
        """A decimal comma that is not in quotes puts the decimals into the next column."""
        rows = self.rows[:MOST_TITLE_ROWS]
        if self.table.separator != "," or any("." in cell for row in rows for cell in row):
            return
        for column, field in enumerate(self.fields[1:], 1):
            suspect = field in ("note", None) and self.fields[column - 1] not in ("station", "target", "name", None)
            if suspect and all(row[column - 1].lstrip("-").isdigit() and row[column].isdigit() for row in rows):
                both = ",".join(rows[0][column - 1 : column + 1])
                self.notes.append(f"{self.place(0)}: {both} is read as two cells. If it is one number, quote it.")

    def _join_units(self, header: list[str]) -> None:
        """A column of units that has no heading belongs to the numbers on its left."""
        for column in range(1, len(self.rows[0])):
            if any(header[column : column + 1]) or not any(header[column - 1 : column]):
                continue
            filled = [row for row in self.rows if any(row[column : column + 1])]
            if filled and all(known_unit(row[column]) and NUMBER.fullmatch(row[column - 1]) for row in filled):
                self.rows = [
                    [*row[: column - 1], " ".join(row[column - 1 : column + 1]).strip(), "", *row[column + 1 :]]
                    for row in self.rows
                ]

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


def vocabulary(synonyms: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """For `match_heading`. A field's own name counts unless it is another's synonym."""
    names = {field: field for field in synonyms} | {word: field for field in synonyms for word in synonyms[field]}
    return {heading_words(word).replace("_", ""): field for word, field in names.items()}


def refuse_repeats(table: TextTable, top: int, fields: Sequence[str | None]) -> None:
    """There may be any number of columns of free text."""
    named = zip(table.rows[top], fields, strict=False)
    if repeated := [f"'{heading}'" for heading, f in named if f and f != "note" and fields.count(f) > 1]:
        raise InputError(Problem(f"the columns {listed(repeated)} mean the same. Keep one.", table.place(top)))


def find_columns(
    table: TextTable,
    synonyms: Mapping[str, Iterable[str]],
    required: Sequence[str] = (),
    settle: Callable[[list[str], list[str | None], list[str | None]], list[str]] | None = None,
) -> Columns:
    """The columns under the row that names most fields. `synonyms` gives each field's other headings.

    `settle` is given the headings, fields and units. It may change fields that depend on each other, and gives notes.
    """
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
    fields, units = [field for field, _ in matches[top]], [unit for _, unit in matches[top]]
    notes = settle(table.rows[top], fields, units) if settle else []
    refuse_repeats(table, top, fields)
    columns = Columns(table, top, fields, units)
    columns.notes += [f"{table.name}: {note}" for note in notes]
    return columns


def _is_counter(cells: list[str]) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, 1))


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
    columns.fill_merged(fields[:1] if fields[1:] else ())
    numeric = columns.numeric_fields()
    measured = [field for field in numeric if not _is_counter(columns.cells(field))]
    for column, field in enumerate(fields):
        if field in numeric and not columns.units[column] and not columns.written_unit(field):
            columns.units[column] = columns.remarks.unit_of_any(field, measured == [field])
    above = first if top is None else top
    is_heeded = above and columns.remarks.tells_unit(table.lines[above - 1]) and top is not None
    if above and not is_heeded and (top is None or (table.lines[above - 1] + 1 == table.lines[top] and width == 1)):
        columns.notes.append(f"{table.place(above - 1)}: '{table.rows[above - 1][0]}' was taken as a title.")
    return columns
