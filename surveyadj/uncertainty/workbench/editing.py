"""Changes to items that go beyond one cell."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from surveyadj.common.errors import InputError, SurveyAdjError
from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.text.clipboard import split_range
from surveyadj.formats.text.reading import TextTable
from surveyadj.uncertainty.formulas.formulas import needed_inputs, parse_formulas
from surveyadj.uncertainty.units.typed_values import PLUS_MINUS
from surveyadj.uncertainty.workbench.bench import Bench, Run, links_of
from surveyadj.uncertainty.workbench.items.store import Item, read_items, with_items
from surveyadj.uncertainty.workbench.links import OF_TOOLS, Link, adjustment_links, measure_of
from surveyadj.uncertainty.workbench.runs.fit import FitRun
from surveyadj.uncertainty.workbench.runs.formula import FormulaRun
from surveyadj.uncertainty.workbench.runs.readings import ReadingsRun
from surveyadj.uncertainty.workbench.tables.importing import with_table
from surveyadj.uncertainty.workbench.tables.rows_of_readings import line_of_readings
from surveyadj.uncertainty.workbench.tables.summary_rows import NUMBER_START, without_labelled
from surveyadj.uncertainty.workbench.tables.variables import MOST_COLUMNS

MOST_OFFERED = 30


def renamed(items: Sequence[Item], item: Item, name: str) -> list[Item]:
    """The references to it follow."""
    name = " ".join(name.split())
    if not name or any(other.name == name != item.name for other in items):
        raise InputError(
            f"Another item is called '{name}'. Choose another name." if name else "A name cannot be blank."
        )
    changed = []
    for other in items:
        for table, row, link in list(links_of(other)):
            if OF_TOOLS.get(link.function) == item.tool and link.arguments[:1] == (item.name,):
                text = other.sheet(table).cell(row, "value")
                uncertainty = text[text.rindex(")") + 1 :] if PLUS_MINUS.search(text) else ""
                moved = f"{Link(link.function, (name, *link.arguments[1:]))}{uncertainty}"
                other = other.with_sheet(table, other.sheet(table).with_cells({(row, "value"): moved}))
        changed.append(dataclasses.replace(other, name=name) if other.name == item.name else other)
    return changed


def with_units_kept(before: Draft, after: Draft) -> Draft:
    """After a change of units, results of the adjustment keep theirs, since the bare numbers beside them are in it."""
    old, new = before.settings.units, after.settings.units
    try:
        items = read_items(after.sections) if old != new else []
    except InputError:
        return after  # a section that cannot be read is saved again as it was
    changed = []
    for item in items:
        for table, row, link in list(links_of(item)):
            measure = measure_of(link)
            if measure and old.of(measure) != new.of(measure) and not item.sheet(table).cell(row, "unit"):
                item = item.with_sheet(table, item.sheet(table).with_cells({(row, "unit"): old.of(measure)}))
        changed.append(item)
    return after if changed == items else after.replace(sections=with_items(after.sections, changed))


def with_needed_inputs(item: Item) -> Item:
    """With a row for each name that the formulas lack, and without the bare names that they no longer use."""
    try:
        needed = needed_inputs(parse_formulas(item.fields.get("formulas", "")))
    except InputError:
        return item
    sheet = item.sheet("inputs")
    kept = [n for n in range(sheet.length) if sheet.row(n).keys() != {"name"} or sheet.cell(n, "name") in needed]
    added = [{"name": name} for name in needed if name not in sheet.column("name")]
    return item.with_sheet("inputs", sheet.take(kept).with_rows(added))


def with_link(sheet: Sheet, link: Link, row: int | None) -> tuple[Sheet, int]:
    """In that row, or else in the first that has no value. What the row said of its old value goes."""
    if row is None:
        row = next((n for n, text in enumerate(sheet.column("value")) if not text), sheet.length)
    cleared = {(row, column): "" for column in ("uncertainty", "distribution", "unit", "dof")}
    return sheet.with_cells(cleared | {(row, "value"): str(link)}), row


def with_pasted(item: Item, text: str, top: int, left: int) -> tuple[Item, list[str]] | None:
    """The item, and notes on what was left out. None for a range that needs no more than its cells filled.

    A range under headings is read as a file is, and replaces whole columns. A line of readings goes down a column, and
    a wide range adds columns.
    """
    lines, notes, names = split_range(text), list[str](), list[str]()
    width = max(map(len, lines))
    is_row = 1 < width <= len(item.headings) - left or (item.tool == "fits" and width > 1)
    if len(lines) == 1 and not is_row and (line := line_of_readings(text.replace("\t", ";"), notes)):
        lines = [[cell] for cell in line[1]]
    elif len(lines) > 1 and any(lines[0]) and not any(map(NUMBER_START.match, lines[0])):
        read, notes = with_table(item, TextTable("Clipboard", *_numbered(lines), "\t"))
        data, names, top = read.sheet("data"), list(read.headings), 0
        lines = [[data.cell(row, str(n)) for n in range(len(names))] for row in range(data.length)]
    elif (kept := without_labelled(TextTable("Clipboard", *_numbered(lines), "\t"))).notes:
        lines, notes = kept.rows, list(kept.notes)
    elif left + width <= len(item.headings):
        return None
    width = max(map(len, lines))
    if left + width > MOST_COLUMNS:
        raise InputError(f"The table would have more than {MOST_COLUMNS} columns. Paste the readings downwards.")
    headings, sheet = [*item.headings, *[""] * (left + width - len(item.headings))], item.sheet("data")
    for column, name in enumerate(names, left):
        headings[column], sheet = name, sheet.with_column(str(column), [""] * sheet.length)
    cells = {(top + down, str(left + n)): text for down, line in enumerate(lines) for n, text in enumerate(line)}
    sheet = sheet.with_cells(cells)
    last = next((row for row in reversed(range(sheet.length)) if sheet.row(row)), -1)
    return item.with_sheet("data", sheet.take(range(last + 1))).with_headings(headings), notes


def _numbered(lines: list[list[str]]) -> tuple[list[list[str]], list[int]]:
    return list(filter(any, lines)), [number for number, line in enumerate(lines, 1) if any(line)]


def with_typed(sheet: Sheet, cells: Mapping[tuple[int, str], str]) -> Sheet:
    """Several readings that are typed into the last cell of a column go down it."""
    for (row, column), text in cells.items() if len(cells) == 1 else ():
        notes: list[str] = []
        if (line := line_of_readings(text, notes)) and not (line[0] or notes or any(sheet.column(column)[row + 1 :])):
            cells = {(row + down, column): cell for down, cell in enumerate(line[1])}
    return sheet.with_cells(cells)


def offered_links(bench: Bench, user: Item) -> dict[str, list[Link]]:
    """What the item `user` could refer to, by where it comes from."""
    offered = {}
    with suppress(SurveyAdjError):
        offered["Adjustment"] = list(adjustment_links(bench.adjustment(), MOST_OFFERED))
    for item in (item for item in bench.items if item.name != user.name and not item.is_blank):
        with suppress(SurveyAdjError):
            offered[item.name] = list(_links_to(bench.solve(item)))[:MOST_OFFERED]
    return {title: links for title, links in offered.items() if links}


def _links_to(run: Run) -> Iterator[Link]:
    name = run.item.name
    if isinstance(run, ReadingsRun):
        yield from (Link("mean", (name, column)) for column in run.series if len(run.series) > 1)
        yield from [Link("mean", (name,))] if len(run.series) < 2 else []
    elif isinstance(run, FormulaRun):
        yield from (Link("output", (name, output)) for output in run.shown)
    elif isinstance(run, FitRun):
        yield from (Link("coefficient", (name, coefficient)) for coefficient in run.result.names)
        middle = [f"{float(variable.values[run.rows].mean()):.6g}" for variable in run.variables.values()]
        for place in [[f"{value:.15g}" for value in found.at.values()] for found in run.predictions] or [middle]:
            yield Link("fitted", (name, *place))
