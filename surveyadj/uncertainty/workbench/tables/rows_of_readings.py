"""Readings that were typed along a line, turned into a column."""

import re
from dataclasses import replace

import numpy as np

from surveyadj.common.errors import InputError
from surveyadj.formats.text.reading import TextTable
from surveyadj.uncertainty.units.mixed_units import read_mixed
from surveyadj.uncertainty.units.typed_values import alike, read_quantity, split_readings
from surveyadj.uncertainty.workbench.tables.column_kinds import WIDEST_ANGLE_SCATTER
from surveyadj.uncertainty.workbench.tables.summary_rows import NUMBER_START

MOST_TURNED = 12
_WITH_UNIT = re.compile(r"[-+]?[\d.,]+ ?[A-Za-z]{1,8}")
_D_M_S = re.compile(r"-?\d{1,3} [0-5]?\d [0-5]?\d(?:[.,]\d+)?")
_LABELLED = re.compile(r"((?![-+−.,\d]).{0,100}?)\s*+[:=;,]?\s*+(?<=[:=;,\s])([(\[{]?[-+−]?[.,]?\d[^=]*)", re.DOTALL)


def line_of_readings(text: str, notes: list[str]) -> tuple[str, list[str]] | None:
    """The heading, if any, and the cells of 'd = 14.9; 14.6; 14.8 mm'. None unless there are several numbers."""
    label, numbers = match.groups() if (match := _LABELLED.fullmatch(text.strip())) else ("", text)
    numbers = re.sub(r"[;,] ?([^\d\s;,]+)$", r" \1", numbers.strip().rstrip(";,."))
    cells = split_readings(numbers, notes)
    if len(cells) < 2 or 2 * sum(map(bool, map(NUMBER_START.match, cells))) <= len(cells):
        return None
    try:
        units = [read_quantity(cell).unit for cell in cells]
    except InputError:
        return label.strip(" :=;,"), cells  # each fault is reported for its own cell
    if units[-1] and units[-1] != "dms" and not any(units[:-1]):
        cells = [*(f"{cell} {units[-1]}" for cell in cells[:-1]), cells[-1]]
    return label.strip(" :=;,"), cells


def turned(table: TextTable) -> TextTable:
    """With its readings downwards, if they ran across: one line of them, or a few lines that each start with a name."""
    if len(table.rows) > MOST_TURNED:
        return table
    data = [
        n for n, row in enumerate(table.rows) if any(NUMBER_START.match(c) or re.search(r"[:=]\s*\d", c) for c in row)
    ]
    if not data:
        return table
    rows, above = [table.rows[n] for n in data], table.rows[data[0] - 1] if data[0] else []
    if sum(map(bool, above)) > 1 and len(above) >= sum(map(bool, rows[0])) - 1:
        # Headings, unless they only count the trials or are the words of a title.
        if len(rows) > 1 or not (table.separator == " " or len({re.sub(r"\d+", "", cell) for cell in above}) == 1):
            return table
        above = above if table.separator == " " else []
    if len(rows) == 2 and len(rows[0]) > 2 and rows[0] == [str(n + 1) for n in range(len(rows[1]))]:
        rows = [["no", *rows[0]], ["reading", *rows[1]]]
    notes, title = list(table.notes), " ".join(filter(None, above))
    if len(rows) == 1:
        joint = table.separator if table.separator in (",", " ") and table.decimal != "point" else ";"
        if not (line := line_of_readings(joint.join(filter(None, rows[0])), notes)):
            return table
        cells = [[line[0] or title or "reading"], *([cell] for cell in line[1])]
        return replace(table, rows=cells, lines=[table.lines[data[0]]] * len(cells), notes=tuple(notes))
    width = max(map(len, rows))
    if width <= len(rows) + 1 or any(not row[0] or NUMBER_START.match(row[0]) for row in rows):
        return table
    if not all(NUMBER_START.match(row[1]) for row in rows if len(row) > 1):
        return table
    notes.append(f"{table.name}: each line is read as a column.")
    cells = [[row[n].rstrip(":=") if n < len(row) else "" for row in rows] for n in range(width)]
    cells = list(filter(any, cells))
    return replace(table, rows=cells, lines=[table.lines[data[0]]] * len(cells), notes=tuple(notes))


def with_mixed_units_joined(table: TextTable) -> TextTable:
    """Lines such as 5 ft 6 in, and 6 ft among them, which their blanks have cut up."""
    lines = [" ".join(row) for row in table.rows] if table.separator == " " else []
    readings = list(filter(NUMBER_START.match, lines))
    if not all(_WITH_UNIT.fullmatch(line) or read_mixed(line) for line in readings) or not any(
        map(read_mixed, readings)
    ):
        return table
    return replace(table, rows=[[line] for line in lines])


def with_angles_joined(table: TextTable) -> TextTable:
    """Lines such as 45 59 58 and 46 00 02 without headings, whose last three cells agree as angles only."""
    width = len(table.rows[0]) if len(table.rows) > 1 else 0
    if width not in (3, 4) or not all(len(row) == width and _D_M_S.fullmatch(" ".join(row[-3:])) for row in table.rows):
        return table
    parts = np.array([[float(cell.replace(",", ".")) for cell in row[-3:]] for row in table.rows])
    seconds = np.copysign(np.abs(parts) @ [3600, 60, 1], parts[:, 0])
    scatter = np.ptp((seconds - seconds[0] + 648_000) % 1_296_000)
    if scatter > WIDEST_ANGLE_SCATTER or alike(parts.ravel().tolist()):
        return table
    rows = [[*row[:-3], "-".join(row[-3:]).replace(",", ".")] for row in table.rows]
    note = f"{table.place(0)}: {' '.join(table.rows[0][-3:])} is read as one angle. For three series, add headings."
    headed = [[*["no"] * (width - 3), "reading [dms]"], *rows]
    return replace(table, rows=headed, lines=[table.lines[0], *table.lines], notes=(*table.notes, note))


def may_be_one_series(columns: list[list[str]]) -> bool:
    """Whether columns without headings may be one list that runs over several lines."""
    try:
        numbers = [read_quantity(cell).number for cells in columns for cell in cells[:MOST_TURNED] if cell]
    except InputError:
        return False
    return len(columns) > 2 and len(columns) >= len(columns[0]) and alike(numbers)
