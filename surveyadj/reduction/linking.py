"""Which of a project's observations its field book gives.

Programs may change, add and drop observations freely, so the two are matched by their values. What was changed
is written back into the book where it can be. Any other row is the project's own, and its readings are left out.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from surveyadj.common.arrays import Bools, Ints, factorise, group_rows, is_constant
from surveyadj.common.grouping import rank_in
from surveyadj.model.field_book import OWNERS, FieldBook
from surveyadj.model.kinds import DIRECTION
from surveyadj.model.observations import Observation, Observations
from surveyadj.model.project import Project
from surveyadj.reduction.reduce import Reduced, reduce_book

FIELDS = tuple(field.name for field in dataclasses.fields(Observation))
READING = ("kind", "station", "target", "value")
OF_THE_OWNER = {"instrument": "instrument", "group": "group", "setup": "label"}
"""Columns of the observations that a set-up or level line gives to all of its own, with its name for each."""


def reduced_book(project: Project) -> Reduced:
    return reduce_book(project.book, project.settings.angle_sense)


def find_rows(project: Project) -> Ints:
    """For each observation that the book gives, its row in the project; −1 if it is not there."""
    return _matched(reduced_book(project).observations, project.observations, READING)


def _differ(first: Observations, second: Observations, rows: Ints | slice, fields: Iterable[str]) -> Bools:
    """For each of `first`, against these rows of `second`."""
    found = np.zeros(len(first), bool)
    for name in fields:
        own, other = getattr(first, name), getattr(second, name)
        if not (is_constant(own) and is_constant(other) and own[:1].tolist() == other[:1].tolist()):
            other = other[rows]
            found |= (own != other) & ~(np.isnan(own) & np.isnan(other)) if name in first.numbers else own != other
    return found


def _matched(wanted: Observations, table: Observations, fields: Sequence[str]) -> Ints:
    """Equal rows are paired in their order."""
    start = len(table) - len(wanted)
    if start >= 0 and not _differ(wanted, table, slice(start, None), fields).any():
        return np.arange(start, len(table))
    both = (np.concatenate([getattr(wanted, name), getattr(table, name)]) for name in fields)
    codes = [factorise(own)[0] if own.dtype == object else np.unique(own, return_inverse=True)[1] for own in both]
    like = group_rows(*codes)[0]
    pair, first = group_rows(like, np.concatenate([rank_in(like[: len(wanted)]), rank_in(like[len(wanted) :])]))
    rows = np.full(len(first), -1)
    rows[pair[len(wanted) :]] = np.arange(len(table))
    return rows[pair[: len(wanted)]]


def absorbed(project: Project) -> tuple[FieldBook, Ints]:
    """A book that gives nothing but rows of the project, exactly, and the row of each that it gives."""
    table, sense, reduced = project.observations, project.settings.angle_sense, reduced_book(project)
    rows = find_rows(project)
    if _is_lacking(reduced, table, rows).any():
        reduced = reduce_book(_written_back(reduced, table, rows), sense)
        rows = _matched(reduced.observations, table, FIELDS)
    while (lacking := _is_lacking(reduced, table, rows)).any():
        reduced = reduce_book(_without(reduced, lacking), sense)
        rows = _matched(reduced.observations, table, FIELDS)
    return reduced.book, rows


def _is_lacking(reduced: Reduced, table: Observations, rows: Ints) -> Bools:
    return (rows < 0) | _differ(reduced.observations, table, rows, FIELDS) if (rows >= 0).any() else rows < 0


def _written_back(reduced: Reduced, table: Observations, rows: Ints) -> FieldBook:
    """The switches, and what all the rows of a set-up or level line have come to share."""
    found = np.flatnonzero(rows >= 0)
    changed = found[reduced.observations.active[found] != table.active[rows[found]]]
    book = with_words(reduced.book, "off", reduced.cells_of(changed[~table.active[rows[changed]]]))
    book = with_words(book, "off", reduced.cells_of(changed[table.active[rows[changed]]]), remove=True)
    for name, (owner, _) in OWNERS.items():
        own = found[reduced.is_levelled[found] == (name == "staff_readings")]
        owners, heads = reduced.book.owners(name)[reduced.first_rows[own]], getattr(book, owner)
        for column, field in OF_THE_OWNER.items() if len(own) else ():
            codes, texts = table.coded(column)
            low, high = np.full(len(heads), len(texts)), np.full(len(heads), -1)
            np.minimum.at(low, owners, codes[rows[own]])
            np.maximum.at(high, owners, codes[rows[own]])
            heads = heads.replace(
                **{field: np.where(low == high, np.array(texts, object)[high], getattr(heads, field))}
            )
        book = dataclasses.replace(book, **{owner: heads})
    return book


def _without(reduced: Reduced, lacking: Bools) -> FieldBook:
    """The sights of one backsight are correlated, so they leave together."""
    table, book = reduced.observations, reduced.book
    lacking = lacking | (table.among("block", *set(table.block[lacking].tolist())) & (table.block != ""))
    marks = np.flatnonzero(lacking[: len(reduced.mean)] & reduced.is_mark)
    lacking[marks] = False
    if len(marks):
        book = _with_marks(book, reduced.first_rows[marks], "")
    return with_words(book, "left_out", reduced.cells_of(np.flatnonzero(lacking)))


def _with_marks(book: FieldBook, rows: Ints, marks: Any) -> FieldBook:
    column = book.pointings.mark.copy()
    column[rows] = marks
    return dataclasses.replace(book, pointings=book.pointings.replace(mark=column))


def reworded(cell: str, words: Iterable[str], remove: bool = False) -> str:
    """A cell of `off` or `left_out` with these readings added or removed."""
    changed = set(words)
    return " ".join(sorted(set(cell.split()) - changed if remove else set(cell.split()) | changed))


def with_words(book: FieldBook, column: str, cells: Iterable[tuple[str, int, str]], remove: bool = False) -> FieldBook:
    words: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for table, row, word in cells:
        words[table][row].append(word)
    for table, rows in words.items():
        texts = getattr(getattr(book, table), column).copy()
        texts[list(rows)] = [reworded(texts[row], own, remove) for row, own in rows.items()]
        book = dataclasses.replace(book, **{table: getattr(book, table).replace(**{column: texts})})
    return book


def with_reference_marks(project: Project) -> Project:
    """Tells the book of the directions that an import has copied to a reference mark, so that they follow its edits."""
    reduced, table, rows = reduced_book(project), project.observations, find_rows(project)
    others = table.of_kind(DIRECTION)
    others[rows[rows >= 0]] = False
    if not others.any():
        return project
    copies = table.take(others)
    originals = _matched(copies, reduced.observations, ("kind", "station", "value", "line"))
    marks = copies.target[originals >= 0]
    return project.replace(book=_with_marks(project.book, reduced.first_rows[originals[originals >= 0]], marks))
