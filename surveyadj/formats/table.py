"""The one reader of tables: separated text from a file or the clipboard, as rows of cells."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from surveyadj.errors import InputError, Problem
from surveyadj.formats.files import PathLike, read_text
from surveyadj.model.units import unit_name

SEPARATORS = "\t;,|"
_HEADING = re.compile(r"(.*?)\s*(?:[\[(]([^\])]*)[\])])?", re.DOTALL)


@dataclass(frozen=True, slots=True)
class TextTable:
    """Trimmed cells, without the empty rows. `lines` gives each row's line in `name`."""

    name: str
    rows: list[list[str]]
    lines: list[int]

    def place(self, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}"


def read_table(path: PathLike, encoding: str | None = None) -> TextTable:
    return parse_table(read_text(path, encoding), Path(path).name)


def parse_table(text: str, name: str) -> TextTable:
    declared = re.match(r'"?sep=(.)"?[^\n]*\n', text, re.IGNORECASE)
    body, skipped = (text[declared.end() :], 1) if declared else (text, 0)
    separator = declared[1] if declared else _separator(body)
    reader = csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=True)
    rows, lines = [], []
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and not cells[0].startswith("# "):
                rows.append(cells)
                lines.append(reader.line_num + skipped)
    except csv.Error as error:
        raise InputError(Problem(f"the row cannot be read ({error}).", f"{name}, line {reader.line_num}")) from None
    return TextTable(name, rows, lines)


def _separator(text: str) -> str:
    """The first separator that most lines hold; a comma may be a decimal one, so tabs and semicolons win."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:20_000].splitlines() if line.strip()]
    return next((s for s in SEPARATORS if 2 * sum(s in line for line in lines) > len(lines)), " ")


def split_heading(heading: str) -> tuple[str, str | None]:
    """'Slope Distance [mm]' as ('slope_distance', 'mm')."""
    match = _HEADING.fullmatch(heading.strip())
    assert match is not None
    words = re.sub(r"[\s._-]+", "_", match[1].lower().replace("σ", "sigma_")).strip("_")
    return words, unit_name(match[2]) if match[2] else None
