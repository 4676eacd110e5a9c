"""Tables to be written, and their CSV form. Numbers keep every digit, and texts stay texts."""

import codecs
import csv
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from surveyadj.common.progress import Progress, silent
from surveyadj.formats.files.access import PathLike, atomic_write
from surveyadj.formats.text.clipboard import guarded

CELLS_AT_ONCE = 20_000


@dataclass(frozen=True, slots=True)
class DataTable:
    """Each column is a heading with its texts, numbers or flags. NaN and None are empty cells."""

    name: str
    columns: Sequence[tuple[str, Any]]

    def __len__(self) -> int:
        return len(self.columns[0][1])

    @property
    def headings(self) -> list[str]:
        return [heading for heading, _ in self.columns]

    def rows(self, progress: Progress, start: int = 0, stop: int | None = None) -> Iterator[tuple[Any, ...]]:
        stop, step = min(len(self), stop or len(self)), max(CELLS_AT_ONCE // len(self.columns), 20)
        for first in range(start, stop, step):
            progress(f"Writing {self.name}", first / len(self))
            parts = (values[first : min(first + step, stop)] for _, values in self.columns)
            yield from zip(*(part.tolist() if isinstance(part, np.ndarray) else part for part in parts), strict=True)


def plain_value(value: Any) -> Any:
    """A text, a finite number that is never −0, or None."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    return ("yes" if value else "no") if isinstance(value, bool) else value


def _csv_cell(value: Any) -> Any:
    return guarded(value.lstrip("\t\r")) if isinstance(value, str) else plain_value(value)


def write_csv(table: DataTable, path: PathLike, progress: Progress = silent) -> None:
    """UTF-8 with a byte-order mark, without which Excel would garble names."""
    with atomic_write(path) as stream:
        writer = csv.writer(codecs.getwriter("utf-8-sig")(stream, "backslashreplace"))
        writer.writerow(map(_csv_cell, table.headings))
        writer.writerows(map(_csv_cell, row) for row in table.rows(progress))
