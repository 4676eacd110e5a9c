"""A table as text, exactly as it was typed or read."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace


@dataclass(frozen=True, slots=True)
class Sheet:
    """Cells by field name; a column that is absent is blank. Edits return a new sheet and share the rest.

    `lines` gives each row's line in `file`, if it came from one.
    """

    length: int = 0
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    file: str = field(default="", compare=False)
    lines: Sequence[int] = field(default=(), compare=False)

    @classmethod
    def of_rows(cls, rows: Sequence[Mapping[str, str]]) -> "Sheet":
        return cls().with_rows(rows)

    def cell(self, row: int, column: str) -> str:
        return self.columns[column][row] if column in self.columns and row < self.length else ""

    def column(self, column: str) -> Sequence[str]:
        return self.columns.get(column) or [""] * self.length

    def row(self, row: int) -> dict[str, str]:
        return {name: cells[row] for name, cells in self.columns.items() if cells[row]}

    def place(self, table: str, row: int) -> str:
        return f"{self.file}, line {self.lines[row]}" if self.lines else f"{table.capitalize()}, row {row + 1}"

    def with_cells(self, cells: Mapping[tuple[int, str], str]) -> "Sheet":
        """With these cells, by row and column, exchanged. The sheet grows to hold them."""
        length = max([self.length, *(row + 1 for row, _ in cells)])
        changed = {column for _, column in cells} | (set(self.columns) if length > self.length else set())
        columns = {name: [*self.column(name), *[""] * (length - self.length)] for name in changed}
        for (row, column), text in cells.items():
            columns[column][row] = text
        return Sheet(length, {**self.columns, **columns})

    def with_rows(self, rows: Sequence[Mapping[str, str]]) -> "Sheet":
        cells = {(self.length + n, name): text for n, row in enumerate(rows) for name, text in row.items()}
        return self.with_cells(cells)

    def with_column(self, column: str, cells: Sequence[str]) -> "Sheet":
        return replace(self, columns={**self.columns, column: cells})

    def take(self, rows: Iterable[int]) -> "Sheet":
        kept = list(rows)
        columns = {name: [cells[row] for row in kept] for name, cells in self.columns.items()}
        return Sheet(len(kept), columns, self.file, [self.lines[row] for row in kept] if self.lines else ())

    def joined(self, other: "Sheet") -> "Sheet":
        names = {**self.columns, **other.columns}
        return Sheet(self.length + other.length, {name: [*self.column(name), *other.column(name)] for name in names})
