"""The field book: what was measured, in metres and radians. docs/reference/field-book.md explains each field.

In every record `line` is the line of the field file, or 0 for what was typed, and `recorded` keeps the values that
were mended. `off` names the readings that the user has switched off. `left_out` names those that must not count
because the project has them in another form, as a row of its own or from another file.
"""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Ints, Texts, factorise
from surveyadj.model.record_table import Table

TYPED = "Field book"
"""Stands for the file of what was typed."""


@dataclass(frozen=True, slots=True)
class SetUp:
    """One occupation of a station. `label` tells it from the others at that station, as `Observation.setup` does."""

    id: str
    station: str
    height: float | None = None
    _: KW_ONLY
    instrument: str = ""
    group: str = ""
    label: str = ""
    rounds_apart: bool = False
    keeps_faces: bool = False
    wavelength: float | None = None
    reference_ppm: float | None = None
    units: str = ""
    active: bool = True
    file: str = ""
    line: int = 0
    recorded: str = ""
    note: str = ""


@dataclass(frozen=True, slots=True)
class Pointing:
    """One reading of the circles and the distance meter. Directions run clockwise."""

    setup: str
    target: str
    direction: float | None = None
    zenith: float | None = None
    slope_distance: float | None = None
    _: KW_ONLY
    distance: float | None = None
    height_difference: float | None = None
    target_height: float | None = None
    station_height: float | None = None
    face: int = 0
    circle: int = 0
    is_setting: bool = False
    mark: str = ""
    prism: str = ""
    prism_constant: float | None = None
    prism_applied: float | None = None
    ppm: float | None = None
    ppm_applied: float | None = None
    temperature: float | None = None
    pressure: float | None = None
    humidity: float | None = None
    time: str = ""
    active: bool = True
    off: str = ""
    left_out: str = ""
    line: int = 0
    recorded: str = ""
    note: str = ""


@dataclass(frozen=True, slots=True)
class LevelLine:
    """`sight_length` stands in for the length of each sight that has none."""

    id: str
    _: KW_ONLY
    instrument: str = ""
    group: str = ""
    label: str = ""
    sight_length: float | None = None
    units: str = ""
    active: bool = True
    file: str = ""
    line: int = 0
    recorded: str = ""
    note: str = ""


@dataclass(frozen=True, slots=True)
class StaffReading:
    """A row of a level book. A backsight begins a set-up, unless `setup` numbers them."""

    level_line: str
    point: str
    back: float | None = None
    intermediate: float | None = None
    fore: float | None = None
    _: KW_ONLY
    back_distance: float | None = None
    distance: float | None = None
    setup: int = 0
    active: bool = True
    off: str = ""
    left_out: str = ""
    line: int = 0
    recorded: str = ""
    note: str = ""


class SetUps(Table[SetUp]):
    record, title, numbers = SetUp, "setups", ("height", "wavelength", "reference_ppm")
    id: Texts
    station: Texts
    height: Floats
    instrument: Texts
    group: Texts
    label: Texts
    rounds_apart: Bools
    keeps_faces: Bools
    wavelength: Floats
    reference_ppm: Floats
    units: Texts
    active: Bools
    recorded: Texts
    note: Texts


class Pointings(Table[Pointing]):
    record, title = Pointing, "pointings"
    numbers = (
        "direction", "zenith", "slope_distance", "distance", "height_difference", "target_height", "station_height",
        "prism_constant", "prism_applied", "ppm", "ppm_applied", "temperature", "pressure", "humidity",
    )  # fmt: skip
    setup: Texts
    target: Texts
    direction: Floats
    zenith: Floats
    slope_distance: Floats
    distance: Floats
    height_difference: Floats
    target_height: Floats
    station_height: Floats
    face: Ints
    circle: Ints
    is_setting: Bools
    mark: Texts
    prism: Texts
    prism_constant: Floats
    prism_applied: Floats
    ppm: Floats
    ppm_applied: Floats
    temperature: Floats
    pressure: Floats
    humidity: Floats
    time: Texts
    active: Bools
    off: Texts
    left_out: Texts
    recorded: Texts
    note: Texts


class LevelLines(Table[LevelLine]):
    record, title, numbers = LevelLine, "level_lines", ("sight_length",)
    id: Texts
    instrument: Texts
    group: Texts
    label: Texts
    sight_length: Floats
    units: Texts
    active: Bools
    recorded: Texts
    note: Texts


class StaffReadings(Table[StaffReading]):
    record, title = StaffReading, "staff_readings"
    numbers = ("back", "intermediate", "fore", "back_distance", "distance")
    level_line: Texts
    point: Texts
    back: Floats
    intermediate: Floats
    fore: Floats
    back_distance: Floats
    distance: Floats
    setup: Ints
    active: Bools
    off: Texts
    left_out: Texts
    recorded: Texts
    note: Texts


BOOK_TABLES: dict[str, type[Table[Any]]] = {
    table.title: table for table in (SetUps, Pointings, LevelLines, StaffReadings)
}
OWNERS = {"pointings": ("setups", "setup"), "staff_readings": ("level_lines", "level_line")}
"""For each table of readings: the table that its rows belong to, and the column that says to which."""


@dataclass(frozen=True)
class FieldBook:
    setups: SetUps = field(default_factory=SetUps)
    pointings: Pointings = field(default_factory=Pointings)
    level_lines: LevelLines = field(default_factory=LevelLines)
    staff_readings: StaffReadings = field(default_factory=StaffReadings)

    def __bool__(self) -> bool:
        return any(len(getattr(self, table)) for table in BOOK_TABLES)

    @cached_property
    def derived(self) -> dict[object, Any]:
        """A place for what is worked out from this book, which never changes."""
        return {}

    def owners(self, table: str) -> Ints:
        """For each row of a table of readings, the row of its set-up or level line; −1 if there is none."""
        if table not in self.derived:
            owner, column = OWNERS[table]
            index = {name: row for row, name in reversed(list(enumerate(getattr(self, owner).id.tolist())))}
            codes, names = factorise(getattr(getattr(self, table), column))
            self.derived[table] = np.array([index.get(name, -1) for name in names], np.intp)[codes]
        found: Ints = self.derived[table]
        return found

    def origins(self, table: str, rows: Ints) -> tuple[Texts, Ints]:
        """The file and line of each of these readings. Typed ones are known by their row."""
        lines = getattr(self, table).line[rows]
        files = np.append(getattr(self, OWNERS[table][0]).file, "")[self.owners(table)[rows]]
        is_typed = (lines == 0) | (files == "")
        return np.where(is_typed, TYPED, files), np.where(is_typed, rows + 1, lines)

    def place(self, table: str, row: int) -> str:
        files, lines = self.origins(table, np.array([row]))
        return f"{files[0]}, line {lines[0]}"

    @classmethod
    def join(cls, books: Iterable[Self]) -> Self:
        """The set-ups and level lines of the later books are numbered on."""
        if len(parts := [book for book in books if book]) < 2:
            return parts[0] if parts else cls()
        tables: dict[str, Any] = {}
        for table, (owner, column) in OWNERS.items():
            heads, rows = [getattr(parts[0], owner)], [getattr(parts[0], table)]
            start = next_number(heads[0].id)
            for book in parts[1:]:
                ids = np.array([*map(str, range(start, start + len(getattr(book, owner)))), ""], object)
                heads.append(getattr(book, owner).replace(id=ids[:-1]))
                rows.append(getattr(book, table).replace(**{column: ids[book.owners(table)]}))
                start += len(ids) - 1
            tables |= {owner: BOOK_TABLES[owner].join(heads), table: BOOK_TABLES[table].join(rows)}
        return cls(**tables)


def next_number(ids: Iterable[str]) -> int:
    return max((int(text) for text in ids if text.isascii() and text.isdigit() and len(text) < 10), default=0) + 1


def recorded_values(text: str) -> dict[str, str]:
    """A cell of `recorded`, such as 'target=111; target_height=1.8m', by column."""
    pairs = (part.partition("=") for part in text.split(";") if "=" in part)
    return {name.strip(): value.strip().replace("%3B", ";").replace("%25", "%") for name, _, value in pairs}


def recorded_text(values: Mapping[str, str]) -> str:
    return "; ".join(f"{name}={value.replace('%', '%25').replace(';', '%3B')}" for name, value in values.items())


def names(column: Texts, word: str) -> Bools:
    """Which cells of `off` or `left_out` name this reading."""
    codes, cells = factorise(column)
    return np.array([word in cell.split() for cell in cells], bool)[codes]
