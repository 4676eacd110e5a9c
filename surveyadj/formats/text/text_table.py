"""A table as rows of cells, whether it came from a text or a workbook."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from surveyadj.formats.options import Ambiguous


@dataclass(frozen=True, slots=True)
class Summary:
    """A cell that a workbook's `formula` calculates from the rest of its column, or else of its row."""

    formula: str
    of_column: bool


@dataclass(frozen=True, slots=True)
class TextTable:
    """Trimmed cells, without empty rows and comments. `lines` gives each row's line in `name`.

    `separator` is empty for a workbook, and `decimal` is what the user said of the decimal mark.
    With a `doubt`, letters beyond ASCII are a guess. `comments` come with their lines, and a sheet's name with line 0.
    `merged` gives, by line and column, the text of a cell that is merged down over this empty one.
    `summaries` are by line and column too.
    """

    name: str
    rows: list[list[str]]
    lines: list[int]
    separator: str = ","
    decimal: str | None = None
    notes: tuple[str, ...] = ()
    doubt: Ambiguous | None = None
    comments: tuple[tuple[int, str], ...] = ()
    merged: Mapping[tuple[int, int], str] = field(default_factory=dict)
    summaries: Mapping[tuple[int, int], Summary] = field(default_factory=dict)

    def place(self, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}"
