"""From a table as people keep it to the data of an item."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import listed
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.tables.columns import Columns, any_columns
from surveyadj.formats.text.header_row import MOST_TITLE_ROWS
from surveyadj.formats.text.reading import TextTable
from surveyadj.formats.text.split_angles import ANGLE_WORD
from surveyadj.uncertainty.units.compound import LOWERED, SUPERSCRIPTS
from surveyadj.uncertainty.units.mixed_units import read_mixed
from surveyadj.uncertainty.units.thousands import comma_doubts
from surveyadj.uncertainty.workbench.items.store import Item
from surveyadj.uncertainty.workbench.tables.column_kinds import counts_rows, holds_dates
from surveyadj.uncertainty.workbench.tables.durations import with_durations
from surveyadj.uncertainty.workbench.tables.rows_of_readings import (
    may_be_one_series,
    turned,
    with_angles_joined,
    with_mixed_units_joined,
)
from surveyadj.uncertainty.workbench.tables.stated_units import unit_columns, with_units, with_units_in_headings
from surveyadj.uncertainty.workbench.tables.summary_rows import (
    MOST_UNLABELLED,
    NUMBER_START,
    SAMPLE,
    unlabelled_tail,
    without_calculated,
    without_labelled,
)
from surveyadj.uncertainty.workbench.tables.variables import MOST_COLUMNS, numbers_in

UNIT_SYMBOLS = {"c": "°C", "f": "°F", "k": "K", "hpa": "hPa", "kpa": "kPa", "pa": "Pa", "mmhg": "mmHg", "inhg": "inHg"}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(r"(\d\d?)[-./ ]+([A-Za-z]{3,9})[-./, ]+(\d\d|\d{4})")
_TIMES_TEN = re.compile(rf"([-+−]?[\d.,]+) ?[×x*·] ?10(?:\^|(?=[{SUPERSCRIPTS}]))([-−]?\d+|[{SUPERSCRIPTS}]+)")
_WITH_COLONS = re.compile(r"-?\d{1,3}:\d\d:\d\d(?:[.,]\d+)?")


def with_table(item: Item, table: TextTable) -> tuple[Item, list[str]]:
    """The item with this table's columns of numbers as its data, and notes on what was left out.

    A fit keeps dates too, which may be chosen as its x.
    """
    columns = any_columns(_prepared(table, item.tool))
    fields, mostly = [field for field in columns.fields if field], columns.numeric_fields()
    dates = [field for field in fields if holds_dates(field, columns.unit(field) or "", columns.cells(field))]
    numeric = [
        field for field in fields if field not in dates and _holds_numbers(columns.cells(field), field in mostly)
    ]
    if not 0 < len(numeric) <= MOST_COLUMNS:
        besides = f", besides the dates or times of {listed(dates)}" if dates else ""
        headings = "If those are angles, head them 'angle'; if a stopwatch's times, 't [h:min:s]'."
        cure = headings if dates else f"Give from 1 to {MOST_COLUMNS}, one row to a line."
        raise InputError(Problem(f"there are {len(numeric):,} columns of numbers{besides}. {cure}", table.name))
    texts, notes = {field: columns.number_cells(field) for field in numeric}, list(columns.notes)
    texts |= {field: columns.cells(field) for field in dates if item.tool == "fits"}
    measured = [f for f in numeric if not counts_rows(f, columns.unit(f) or "", texts[f], any_heading=False)]
    units = unit_columns(columns, measured)
    if table.separator != ";" and not table.decimal:
        notes += (f"{table.name}: {doubt}" for doubt in comma_doubts(chain(*map(columns.cells, numeric))))
    others = [field for field in fields if field not in (*numeric, *dates, *units.values())]
    left_out = {"dates or times": dates, "no plain numbers": others}
    for what, some in left_out.items():
        if skipped := [f"'{field}'" for field in some if field not in texts and any(columns.cells(field))]:
            notes.append(f"{table.name}: not used, for holding {what}: {listed(skipped)}.")
    numbering = [field for field in fields if field not in (*measured, *units.values())]
    notes += _clear_statistics(columns, {field: texts[field] for field in measured}, numbering, item.tool == "fits")
    if item.tool == "readings" and columns.top is None and may_be_one_series([texts[field] for field in measured]):
        notes.append(f"{table.name}: each column is a series. If all are one, put them in one line or one column.")
    texts |= {field: with_units(texts[field], columns.cells(beside)) for field, beside in units.items()}
    kept = [field for field in fields if field in texts]
    sheet = Sheet(len(columns), {str(n): texts[field] for n, field in enumerate(kept)}, columns.name, columns.lines)
    return replace(item.with_sheet("data", sheet), headings=tuple(_heading(columns, field) for field in kept)), notes


def _prepared(table: TextTable, tool: str) -> TextTable:
    """With its readings downwards, under one row of headings, and without what is known to sum them up."""
    are_readings = tool == "readings"
    table = with_mixed_units_joined(table) if are_readings else table
    table = with_units_in_headings(with_durations(_with_plain_forms(table), are_readings))
    table = with_angles_joined(table) if are_readings else table
    if turned(table) is table:
        return without_calculated(without_labelled(table), of_column=True)
    return without_labelled(turned(without_calculated(table, of_column=False)))


def _with_plain_forms(table: TextTable) -> TextTable:
    """2-Mar-24 as 2024-03-02, 3×10⁸ as 3e8, and as 12-34-00 both 12deg 34min and, under an angle, 12:34:00."""
    top = table.rows[:MOST_TITLE_ROWS]
    angles = {n for row in top for n, cell in enumerate(row) if ANGLE_WORD.search(cell) or "°" in cell[-2:]}

    def plain(column: int, cell: str) -> str:
        if (date := _NAMED_MONTH.fullmatch(cell)) and (month := date[2][:3].lower()) in MONTHS:
            return f"{int(date[3]) + 2000 * (len(date[3]) == 2)}-{MONTHS.index(month) + 1:02d}-{date[1]:0>2}"
        if "deg" in cell and (mixed := read_mixed(cell)) and mixed[1] == "dms":
            minutes, seconds = divmod(round(abs(mixed[0]) * 3600, 6), 60)
            return f"{'-' * (mixed[0] < 0)}{minutes // 60:.0f}-{minutes % 60:02.0f}-{seconds:02.8g}"
        if power := _TIMES_TEN.fullmatch(cell):
            return f"{power[1]}e{power[2].translate(LOWERED)}"
        return cell.replace(":", "-") if column in angles and _WITH_COLONS.fullmatch(cell) else cell

    if all(plain(n, cell) == cell for row in top for n, cell in enumerate(row)):
        return table
    return replace(table, rows=[[plain(n, cell) for n, cell in enumerate(row)] for row in table.rows])


def _heading(columns: Columns, field: str) -> str:
    """Units keep their capitals: mV is no megavolt."""
    heading, unit = columns.heading(field), columns.unit(field) or ""
    if written := re.search(r"\[([^\[\]]*)\]$", heading) or re.search(r"\(([^\[\]()]*)\)$", heading):
        unit = written[1].strip() if unit else ""
    elif unit and heading.endswith(("mM", "µM", "uM", "nM")):
        unit = heading[-2:]
    elif unit in UNIT_SYMBOLS:
        unit = UNIT_SYMBOLS[unit]
    elif unit and columns.top is not None:
        below = columns.table.rows[columns.top + 1]
        unit = next((cell.strip("[]() ") for cell in below if cell.strip("[]() ").lower() == unit), unit)
    return " ".join((f"{field} [{unit}]" if unit else field).split())


def _holds_numbers(cells: Sequence[str], mostly: bool) -> bool:
    """`mostly` is judged from rows further down, which a short column does not reach."""
    first = list(islice(filter(None, cells), 20))
    return bool(first) and (mostly or all(map(NUMBER_START.match, first)))


def _clear_statistics(
    columns: Columns, texts: dict[str, list[str]], numbering: list[str], is_fit: bool
) -> Iterator[str]:
    """Empties the cells at the foot or the head of the columns that sum up the others without a label.

    `numbering` are the columns that number or name the rows. The rows of a fit differ, so that a row which is the same
    statistic of all its columns is hardly so by chance.
    """
    values = {field: numbers_in(cells, "", keep_units=True)[0] for field, cells in texts.items()}
    marks = [columns.cells(field) for field in numbering]
    for order in (slice(None), slice(None, None, -1)):
        filled = {field: np.flatnonzero(~np.isnan(numbers))[order] for field, numbers in values.items()}
        for last in {rows[-1] for rows in filled.values() if len(rows)}:
            group = {field: rows for field, rows in filled.items() if len(rows) and rows[-1] == last}
            rows = next(iter(group.values()))[-MOST_UNLABELLED - 4 :].tolist()
            counts = range(1, len(rows) - 2)
            unmarked = [n for n in counts if any(_lack_marks(cells, rows[:-n], rows[-n:]) for cells in marks)]
            if any(all(NUMBER_START.match(cells[row]) for row in rows) for cells in marks):
                continue  # numbered to the end
            steps = np.abs(np.diff([columns.lines[row] for row in rows]))
            parted = [n for n in counts if steps[-n] > steps[:-n].max()]
            runs = [n for n in counts if n > (2 if columns.table.separator else 1) and order.step is None]
            tails = [(values[f][some], [texts[f][row] for row in some[-SAMPLE:].tolist()]) for f, some in group.items()]
            # One value below an empty line may be a late reading, and equal the mean by chance.
            agreeing = [n for n in counts if _agree(tails, n)] if is_fit and tails[1:] and order.step is None else []
            names = unlabelled_tail(tails, [*unmarked, *(n for n in parted if n > 1 or n in agreeing)])
            if names and (order.step is None or len(names) > 1 or unmarked):
                for field, some in group.items():
                    for row in some[-len(names) :].tolist():
                        texts[field][row], values[field][row] = "", np.nan
                lines = listed(str(columns.lines[row]) for row in rows[-len(names) :][order])
                yield f"{columns.name}, line {lines}: not used, for being the {listed(names[order])} of the other rows."
            elif names := unlabelled_tail(tails, [*parted, *runs, *agreeing]):
                place, what = columns.place(rows[-len(names)]), listed(names)
                yield f"{place}: the rows from here may be the {what} of the others, but are used. Check them."
            elif unmarked and any(cells[rows[0]].isdecimal() for cells in marks):
                place = columns.place(rows[-unmarked[-1]])
                yield f"{place}: the row is not numbered like the others, but is used. If it is no reading, delete it."


def _agree(tails: Sequence[tuple[Floats, Sequence[str]]], count: int) -> bool:
    """Whether the last rows are the same statistics in each column. One extreme alone is just a repeated row."""
    first, *others = (unlabelled_tail([tail], [count]) for tail in tails)
    is_repeat = first in (["minimum"], ["maximum"], ["median"])
    return len(first) == count and not is_repeat and all(names == first for names in others)


def _lack_marks(cells: Sequence[str], body: list[int], tail: list[int]) -> bool:
    """Whether the last rows lack the number or the name that the others have."""
    above, below = ([cells[row] for row in rows] for rows in (body, tail))
    is_numbered = all(map(NUMBER_START.match, above)) and not any(map(NUMBER_START.match, below))
    return is_numbered or (all(above) and not any(below))
