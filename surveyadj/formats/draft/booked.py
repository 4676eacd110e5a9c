"""A draft holds the field book in place of the observations that it gives. These are the steps between the two."""

import re
from collections.abc import Sequence

import numpy as np

from surveyadj.common.arrays import Ints
from surveyadj.common.errors import Problem
from surveyadj.model.observations import Observations
from surveyadj.model.project import Project
from surveyadj.reduction.linking import absorbed, reduced_book
from surveyadj.reduction.spreads import NOTE_SORTS

_RUN = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?")


def with_book_rows(project: Project) -> tuple[Project, Sequence[Problem]]:
    """The book's observations follow the project's own."""
    reduced = reduced_book(project)
    observations = Observations.join([project.observations, reduced.observations])
    return project.replace(observations=observations, notes=_current(project.notes, reduced.notes)), reduced.problems


def _current(notes: Sequence[str], derived: Sequence[str]) -> list[str]:
    """Notes on the book follow its edits. One that was dismissed stays so, unless readings disagree."""
    fresh = {match.groups(): note for note in derived if (match := NOTE_SORTS.match(note))}
    files = {file for file, *_ in fresh}
    kept = [
        fresh.pop(match.groups(), "") if (match := NOTE_SORTS.match(note)) and match[1] in files else note
        for note in notes
    ]
    return [*filter(None, kept), *(note for sort, note in fresh.items() if "disagree" in sort)]


def without_book_rows(project: Project) -> tuple[Project, str]:
    """The project with its own observations alone, and the `row_order` that puts the book's back among them."""
    book, rows = absorbed(project)
    own = np.setdiff1d(np.arange(len(project.observations)), rows)
    order = np.argsort(np.concatenate([own, rows])) + 1
    runs = np.split(order, np.flatnonzero(np.diff(order) != 1) + 1)
    text = " ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs) if runs[1:] else ""
    return project.replace(observations=project.observations.take(own), book=book), text


def row_order(text: str, count: int) -> Ints | None:
    """None if it does not name each row once, as after an edit by hand."""
    runs = [(int(first), int(last or first)) for first, last in _RUN.findall(text)]
    if not runs or sum(abs(last - first) + 1 for first, last in runs) != count:
        return None
    order = np.concatenate([np.arange(first - 1, last) for first, last in runs])
    return order if np.array_equal(np.sort(order), np.arange(count)) else None
