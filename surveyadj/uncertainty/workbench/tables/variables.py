"""The table of a set of readings or of a fit: columns that the user names."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Floats, Ints
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.formats.draft.cells import read_numbers
from surveyadj.formats.text.split_angles import ANGLE_WORD
from surveyadj.model.checks.tables import MOST_OF_A_SORT
from surveyadj.model.units import Measure, unpacked
from surveyadj.uncertainty.inputs import LARGEST_NUMBER
from surveyadj.uncertainty.units.compound import parse_unit
from surveyadj.uncertainty.units.typed_values import read_quantity
from surveyadj.uncertainty.workbench.items.fields import located
from surveyadj.uncertainty.workbench.items.store import Item
from surveyadj.uncertainty.workbench.tables.column_kinds import SAMPLE, counts_rows, elapsed, holds_dates
from surveyadj.uncertainty.workbench.tables.durations import MINUTES_AND_SECONDS, in_seconds

MOST_COLUMNS = 100
_HEADING = re.compile(r"(.*?\S)\s*\[([^\[\]]*)\]", re.DOTALL)
_PACKED = re.compile(r"(?i)\bd{1,3}[.,_]?mm[.,]?ss+\b|\bd{1,3}[.,]ms\b|\bpacked\b")
_LAP = re.compile(r"\d+:\d\d[.,]\d+")
_COULD_BE_PACKED = re.compile(r"-?\d{1,3}(?:[.,][0-5](?:\d(?:[0-5]\d*)?)?)?")


@dataclass(frozen=True, slots=True)
class Variable:
    """One column. `values` is NaN where a cell is blank."""

    key: str
    name: str
    unit: str
    values: Floats
    cells: Sequence[str]
    packed: bool = False

    def read(self, text: str) -> float:
        """A value that is typed beside this column, such as its nominal one."""
        return read_quantity(unpacked(text.strip()) if self.packed else text).in_unit(self.unit)

    @property
    def heading(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name

    @property
    def last_digit(self) -> float | None:
        """The finest decimal place that is written, if the cells are plain decimals or D-M-S."""
        text, in_seconds = "\n".join(self.cells), self.unit == "dms"
        text = (
            text
            if in_seconds
            else re.sub(rf" ?{re.escape(self.unit)}$", "", text, flags=re.MULTILINE)
            if self.unit
            else text
        )
        if re.search(r"\d ?[a-z]" if in_seconds else r"[^-+\d.,\n]|\d-", text):
            return None
        decimals = max(map(len, re.findall(r"[.,](\d*)", text)), default=0)
        return (
            float(f"1e-{decimals}") / (3600 if in_seconds and re.search(r"\d[-°º: ]", text) else 1)
            if decimals < 13
            else None
        )


def numbers_in(cells: Sequence[str], unit: str, keep_units: bool = False) -> tuple[Floats, dict[int, str]]:
    """In `unit`, and what is wrong with each bad cell. With `keep_units`, each is in the unit that it has."""
    values, unread = read_numbers(cells, Measure.NUMBER, "")
    faults = {}
    for row in unread:
        try:
            typed = read_quantity(cells[row])
            values[row] = typed.number if keep_units else typed.in_unit(unit)
        except InputError as error:
            faults[row] = str(error)
    for row in np.flatnonzero(np.abs(values) >= LARGEST_NUMBER).tolist():
        faults[row] = f"'{cells[row]}' is too large. Check the exponent."
    return values, faults


def split_unit(heading: str) -> tuple[str, str]:
    """'T [°C]' as ('T', '°C')."""
    return (match[1], match[2].strip()) if (match := _HEADING.fullmatch(heading)) else (heading, "")


def formula_name(name: str) -> str:
    """In a formula, the column 'air pressure' is air_pressure."""
    return re.sub(r"\W+", "_", name).strip("_")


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
        self.dates = [
            name for n, (name, unit) in enumerate(split) if holds_dates(name, unit, self.sheet.column(str(n)))
        ]
        self.notes: list[str] = []

    def cells(self, name: str) -> Sequence[str]:
        return self.sheet.column(str(self.names.index(name)))

    def unit(self, name: str) -> str:
        """As its heading gives it, or else its first cell."""
        number = self.names.index(name)
        if _PACKED.search(f"{name} {self._units[number]}"):
            return "dms"
        with suppress(InputError):
            return self._units[number] or read_quantity(next(filter(None, self.sheet.column(str(number))), "")).unit
        return ""

    def find(self, wanted: str) -> str:
        """A column's name from its name in any case, or its number."""
        found = [n for n in self.names if n == wanted] or [n for n in self.names if n.casefold() == wanted.casefold()]
        numbered = [name for name in self.names if name not in self.dates]
        if not found and wanted.isdecimal() and 0 < int(wanted) <= len(numbered):
            return numbered[int(wanted) - 1]
        if not found:
            raise InputError(f"there is no column of numbers called '{wanted}'. Use {choices(self.names)}.")
        return found[0]

    def quantities(self, fewest: int, any_heading: bool = False) -> list[str]:
        """The filled columns but for dates, and but for row counters if `fewest` others remain."""
        names = [name for name in self.filled if name not in self.dates]
        for name in list(names):
            if len(names) > fewest and self.counts_rows(name, any_heading):
                names.remove(name)
        return names

    def counts_rows(self, name: str, any_heading: bool = False) -> bool:
        number = self.names.index(name)
        return counts_rows(name, self._units[number], self.sheet.column(str(number)), any_heading)

    def why_unused(self, name: str) -> str:
        what = "holds dates or times" if name in self.dates else "only counts the rows"
        return f"The column '{name}' {what}, and is not used."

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
        if name in self.dates:
            with located(name, "fields", column="columns"):
                since = elapsed(cells)
            if since:
                self.notes.append(f"{name} is counted in {since[1]} from {next(filter(None, cells))}.")
                return Variable(str(number), name, since[1], since[0], cells)
        if MINUTES_AND_SECONDS.fullmatch(unit):
            cells, unit = list(map(in_seconds, cells)), "s"
        elif not unit and any(map(_LAP.fullmatch, cells[:SAMPLE])):
            unit = "s"  # a stopwatch shows 59.8, and then 1:00.2
        if packed := self._is_packed(name, unit, cells):
            cells, unit = list(map(unpacked, cells)), "dms"
        # Without a unit in the heading, a cell may have one only if they all do.
        if not unit and (own := self.unit(name)) and np.isnan(read_numbers(cells, Measure.NUMBER, "")[0]).all():
            unit = own
        values, faults = numbers_in(cells, unit)
        problems += [self.problem(name, row, faults[row]) for row in sorted(faults)[:MOST_OF_A_SORT]]
        return Variable(str(number), name, "dms" if str(parse_unit(unit)) == "dms" else unit, values, cells, packed)

    def _is_packed(self, name: str, unit: str, cells: Sequence[str]) -> bool:
        """Whether 12.3456 is 12°34′56″. Where only the numbers hint at it, a note is left."""
        if _PACKED.search(f"{name} {unit}".replace("_", " ")):
            return True
        is_dms = str(parse_unit(unit)) == "dms" or (not unit and re.search(r"(?i)\bdms\b", name.replace("_", " ")))
        if not (is_dms or str(parse_unit(unit)) == "deg" or (not unit and ANGLE_WORD.search(name))):
            return False
        filled = list(filter(None, cells))
        if not all(map(_COULD_BE_PACKED.fullmatch, filled)) or not any(re.search(r"[.,]\d{3}", c) for c in filled):
            return False
        if is_dms:
            self.notes.append(f"{name}: {filled[0]} is read as {unpacked(filled[0])}. Head decimal degrees [deg].")
            return True
        as_decimals, as_packed = (np.ptp(numbers_in(some, "dms")[0]) for some in (filled, list(map(unpacked, filled))))
        if as_packed < as_decimals / 2:
            self.notes.append(f"{name}: the angles are read as decimals, but look packed. If so, head them [d.mmss].")
        return False

    def complete_rows(self, variables: Sequence[Variable]) -> Ints:
        """The rows that hold anything, each of which must then have all of these."""
        blank = np.isnan([variable.values for variable in variables])
        used = ~blank.all(axis=0)
        if len(gaps := np.argwhere((blank & used).T)[:MOST_OF_A_SORT]):
            message = "the cell is empty. Type the number, or delete the row."
            raise InputError(self.problem(variables[column].name, row, message) for row, column in gaps.tolist())
        return np.flatnonzero(used)
