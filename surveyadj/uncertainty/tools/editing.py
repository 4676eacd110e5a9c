"""Changes to items that go beyond one cell."""

import dataclasses
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from surveyadj.errors import InputError, SurveyAdjError
from surveyadj.formats.sheet import Sheet
from surveyadj.uncertainty.formulas import needed_inputs, parse_formulas
from surveyadj.uncertainty.tools.bench import Bench, Run, links_of
from surveyadj.uncertainty.tools.data import MOST_COLUMNS, NUMBER_START
from surveyadj.uncertainty.tools.fit_run import FitRun
from surveyadj.uncertainty.tools.formula_run import FormulaRun
from surveyadj.uncertainty.tools.links import OF_TOOLS, Link, adjustment_links
from surveyadj.uncertainty.tools.readings_run import ReadingsRun
from surveyadj.uncertainty.tools.store import Item
from surveyadj.uncertainty.tools.typed import PLUS_MINUS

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


def with_pasted(item: Item, lines: list[list[str]], top: int, left: int) -> Item | None:
    """A range under headings replaces whole columns, and a wide one adds columns. None for any other."""
    width = max(map(len, lines))
    headed = len(lines) > 1 and any(lines[0]) and not any(map(NUMBER_START.match, lines[0]))
    if not headed and left + width <= len(item.headings):
        return None
    if left + width > MOST_COLUMNS:
        raise InputError(f"The table would have more than {MOST_COLUMNS} columns. Paste the readings downwards.")
    headings, sheet = [*item.headings, *[""] * (left + width - len(item.headings))], item.sheet("data")
    if headed:
        headings[left : left + width] = [
            re.sub(r"\((.*)\)$", r"[\1]", text) for text in [*lines[0], *[""] * width][:width]
        ]
        for column in range(left, left + width):
            sheet = sheet.with_column(str(column), [""] * sheet.length)
        top, lines = 0, lines[1:]
    cells = {(top + down, str(left + n)): text for down, line in enumerate(lines) for n, text in enumerate(line)}
    sheet = sheet.with_cells(cells)
    last = next((row for row in reversed(range(sheet.length)) if sheet.row(row)), -1)
    return item.with_sheet("data", sheet.take(range(last + 1))).with_headings(headings)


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
