"""The table of a set of readings or of a fit: columns that the user names."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from surveyadj.arrays import Floats, Ints
from surveyadj.errors import InputError, Problem
from surveyadj.formats.cells import read_numbers
from surveyadj.formats.columns import any_columns
from surveyadj.formats.sheet import Sheet
from surveyadj.formats.table import TextTable
from surveyadj.model.checks import MOST_OF_A_SORT
from surveyadj.model.units import Measure
from surveyadj.phrases import choices, listed
from surveyadj.uncertainty.inputs import LARGEST_NUMBER
from surveyadj.uncertainty.tools.store import Item
from surveyadj.uncertainty.tools.typed import known_unit, read_quantity

MOST_COLUMNS = 100
UNIT_SYMBOLS = {"c": "°C", "f": "°F", "k": "K", "hpa": "hPa", "kpa": "kPa", "pa": "Pa", "mmhg": "mmHg", "inhg": "inHg"}
NUMBER_START = re.compile(r"[-+−]?[.,]?\d")
_HEADING = re.compile(r"(.*?\S)\s*\[([^\[\]]*)\]", re.DOTALL)
_DATE_OR_TIME = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{2,4}.*|\d\d?:\d\d(?::\d\d.*)?")
_COUNTER = re.compile(r"(?:no|nr|n|i|id|index|row|number|run|trial|reading no|#|column 1)\.?", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Variable:
    """One column. `values` is NaN where a cell is blank."""

    key: str
    name: str
    unit: str
    values: Floats
    cells: Sequence[str]

    @property
    def heading(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name

    @property
    def last_digit(self) -> float | None:
        """The finest decimal place that is written, if the cells are plain decimals or D-M-S."""
        text, in_seconds = "\n".join(self.cells), self.unit == "dms"
        if not in_seconds and re.search(r"[^-+\d.,\n]|\d-", text):
            return None
        decimals = max(map(len, re.findall(r"[.,](\d*)", text)), default=0)
        return float(f"1e-{decimals}") / (3600 if in_seconds else 1) if decimals < 13 else None


def with_table(item: Item, table: TextTable) -> tuple[Item, list[str]]:
    """The item with this table's columns of numbers as its data, and notes on what was left out."""
    columns = any_columns(table)
    mostly = columns.numeric_fields()
    numeric = [field for field in filter(None, columns.fields) if _holds_numbers(columns.cells(field), field in mostly)]
    if not 0 < len(numeric) <= MOST_COLUMNS:
        message = f"there are {len(numeric):,} columns of numbers. Give from 1 to {MOST_COLUMNS}, one row to a line."
        raise InputError(Problem(message, table.name))
    notes, headings = list(columns.notes), []
    if skipped := [f"'{f}'" for f in columns.fields if f and f not in numeric and any(columns.cells(f))]:
        notes.append(f"{table.name}: not used, for holding no plain numbers: {listed(skipped)}.")
    for field in numeric:
        written, unit = re.search(r"[\[(]([^\[\]()]*)[\])]$", columns.heading(field)), columns.unit(field) or ""
        unit = written[1].strip() if written and unit else UNIT_SYMBOLS.get(unit, unit)
        headings.append(" ".join((f"{field} [{unit}]" if unit else field).split()))
    texts = {str(n): columns.number_cells(field) for n, field in enumerate(numeric)}
    sheet = Sheet(len(columns), texts, columns.name, columns.lines)
    return replace(item.with_sheet("data", sheet), headings=tuple(headings)), notes


def split_unit(heading: str) -> tuple[str, str]:
    """'T [°C]' as ('T', '°C')."""
    return (match[1], match[2].strip()) if (match := _HEADING.fullmatch(heading)) else (heading, "")


def formula_name(name: str) -> str:
    """In a formula, the column 'air pressure' is air_pressure."""
    return re.sub(r"\W+", "_", name).strip("_")


def _holds_numbers(cells: Sequence[str], mostly: bool) -> bool:
    """`mostly` is judged from rows further down, which a short column does not reach."""
    first = list(islice(filter(None, cells), 20))
    return (mostly or all(map(NUMBER_START.match, first))) and not all(map(_DATE_OR_TIME.fullmatch, first))


class Data:
    def __init__(self, item: Item) -> None:
        self.sheet = item.sheet("data")
        split = list(map(split_unit, item.headings))
        self.names, self._units = [name for name, _ in split], [unit for _, unit in split]
        if repeated := [name for n, name in enumerate(self.names) if name in self.names[:n]]:
            raise InputError(
                Problem(f"two are called '{repeated[0]}'. Rename one.", "Columns", "fields", None, "columns")
            )
        self.filled = [name for n, name in enumerate(self.names) if any(self.sheet.column(str(n)))]
        if not self.filled:
            raise InputError("The table is empty. Type, paste or load the readings.")

    def unit(self, name: str) -> str:
        """As its heading gives it, or else its first cell."""
        number = self.names.index(name)
        with suppress(InputError):
            return self._units[number] or read_quantity(next(filter(None, self.sheet.column(str(number))), "")).unit
        return ""

    def find(self, wanted: str) -> str:
        """A column's name from its name in any case, or its number."""
        found = [n for n in self.names if n == wanted] or [n for n in self.names if n.casefold() == wanted.casefold()]
        if not found and wanted.isdecimal() and 0 < int(wanted) <= len(self.names):
            return self.names[int(wanted) - 1]
        if not found:
            raise InputError(f"there is no column of numbers called '{wanted}'. Use {choices(self.names)}.")
        return found[0]

    def without_counter(self, names: list[str], fewest: int, notes: list[str]) -> list[str]:
        """A first column that only numbers the rows is left out, if enough others remain."""
        if len(names) <= fewest or not _COUNTER.fullmatch(names[0]):
            return names
        cells = self.sheet.column(str(self.names.index(names[0])))
        if list(cells) not in ([str(n + start) for n in range(len(cells))] for start in (1, 0)):
            return names
        notes.append(f"The column '{names[0]}' only counts the rows, and is not used.")
        return names[1:]

    def problem(self, name: str, row: int, message: str) -> Problem:
        place = self.sheet.place("data", row) if self.sheet.lines else f"Row {row + 1}"
        return Problem(f"{name}: {message}", place, "data", row, str(self.names.index(name)))

    def variables(self, names: Sequence[str]) -> list[Variable]:
        problems: list[Problem] = []
        found = [self._variable(name, problems) for name in names]
        if problems:
            raise InputError(sorted(problems, key=lambda problem: problem.row or 0))
        return found

    def _variable(self, name: str, problems: list[Problem]) -> Variable:
        number = self.names.index(name)
        cells, unit = self.sheet.column(str(number)), self._units[number]
        values, unread = read_numbers(cells, Measure.NUMBER, "")
        # Without a unit in the heading, a cell may have one only if they all do.
        faults, unit = {}, self.unit(name) if np.isnan(values).all() else unit
        for row in unread:
            try:
                values[row] = read_quantity(cells[row]).in_unit(unit)
            except InputError as error:
                faults[row] = str(error)
        for row in np.flatnonzero(np.abs(values) >= LARGEST_NUMBER).tolist():
            faults[row] = f"'{cells[row]}' is too large. Check the exponent."
        problems += [self.problem(name, row, faults[row]) for row in sorted(faults)[:MOST_OF_A_SORT]]
        return Variable(str(number), name, "dms" if known_unit(unit)[0] == "dms" else unit, values, cells)

    def complete_rows(self, variables: Sequence[Variable]) -> Ints:
        """The rows that hold anything, each of which must then have all of these."""
        blank = np.isnan([variable.values for variable in variables])
        used = ~blank.all(axis=0)
        if len(gaps := np.argwhere((blank & used).T)[:MOST_OF_A_SORT]):
            message = "the cell is empty. Type the number, or delete the row."
            raise InputError(self.problem(variables[column].name, row, message) for row, column in gaps.tolist())
        return np.flatnonzero(used)
