"""Rows of one record type, stored as read-only numpy columns."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from surveyadj.common.arrays import Bools, Ints, Texts, is_constant
from surveyadj.common.errors import InputError, Problem

Row = TypeVar("Row")


class Table(Generic[Row]):
    """A sequence of records with one column per field. A missing number is NaN here and None in a record.

    `file` and `line` remember where each row was read, for messages; they are not part of its value.
    """

    record: ClassVar[type]
    title: ClassVar[str]
    numbers: ClassVar[tuple[str, ...]]
    file: Texts
    line: Ints

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        records = list(rows)
        for record in records:
            if not isinstance(record, self.record):
                raise InputError(f"{self.title}: {record!r} is not a {self.record.__name__}.")
        self._fill(len(records), {name: [getattr(r, name) for r in records] for name in self._fields()})

    @classmethod
    def from_columns(cls, length: int, /, **columns: Any) -> Self:
        """Build from whole columns. One that is left out holds its default and takes no memory."""
        table = cls.__new__(cls)
        table._fill(length, columns)
        return table

    @classmethod
    def join(cls, tables: Iterable[Self]) -> Self:
        parts = [table for table in tables if len(table)]
        if len(parts) < 2:
            return parts[0] if parts else cls()
        columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in cls._defaults()}
        return cls.from_columns(sum(map(len, parts)), **columns)

    @classmethod
    def _fields(cls) -> list[str]:
        return [field.name for field in dataclasses.fields(cls.record)]

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        fields = dataclasses.fields(cls.record)
        stated = {f.name: "" if f.default is dataclasses.MISSING else f.default for f in fields}
        return stated | {"file": "", "line": 0}

    def _fill(self, length: int, columns: Mapping[str, Any]) -> None:
        defaults = self._defaults()
        if unknown := columns.keys() - defaults.keys():
            raise TypeError(f"{self.title} have no column {sorted(unknown)}")
        self._length = length
        for name, default in defaults.items():
            dtype: type = float if name in self.numbers else {bool: bool, int: int}.get(type(default), object)
            try:
                column: Any = np.asarray(columns.get(name, default), dtype)
            except (TypeError, ValueError) as error:
                raise InputError(f"{self.title}: every {name} must be a number ({error}).") from None
            setattr(self, name, np.broadcast_to(column, (length,)))

    def replace(self, **columns: Any) -> Self:
        """A copy with these columns exchanged."""
        return self.from_columns(len(self), **{n: getattr(self, n) for n in self._defaults()} | columns)

    def take(self, rows: Ints | Bools) -> Self:
        """A copy with these rows only."""
        index = np.arange(len(self))[rows]
        whole = {name: getattr(self, name) for name in self._defaults()}
        taken = {n: c[0] if len(c) and is_constant(c) else c[index] for n, c in whole.items()}
        return self.from_columns(len(index), **taken)

    def place(self, row: int) -> str:
        if self.file[row] and self.line[row]:
            return f"{self.file[row]}, line {self.line[row]}"
        return f"{self.title.capitalize()}, row {row + 1}"

    def problem(self, row: int | np.integer[Any], column: str, message: str) -> Problem:
        return Problem(message, self.place(int(row)), self.title, int(row), column)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, row: int) -> Row:
        cells = {name: getattr(self, name).item(row) for name in self._fields()}
        return self.record(**{name: None if cell != cell else cell for name, cell in cells.items()})

    def __iter__(self) -> Iterator[Row]:
        return (self[row] for row in range(len(self)))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(getattr(self, name), getattr(other, name), equal_nan=name in self.numbers)
            for name in self._fields()
        )

    def __repr__(self) -> str:
        return f"<{len(self)} {self.title}>"
