"""What is known of the pillars, and their order along the line as the distances show it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surveyadj.calibration.distance_meter.job.job import Job
from surveyadj.calibration.distance_meter.job.tables import Rows, read_rows
from surveyadj.common.arrays import Floats, Ints
from surveyadj.common.errors import InputError, Problem, UnsolvableError
from surveyadj.common.phrases import listed

LAYOUTS_KEPT = 64
SAME_MISFIT = 0.02


@dataclass(frozen=True, slots=True)
class Pillars:
    rows: Rows
    index: dict[str, int]

    def ends(self, readings: Rows, first: Ints, start: Sequence[str], end: Sequence[str]) -> Ints:
        """The table's row for both ends of each line, 2 × n. With no table, all are −1."""
        problems: dict[str, Problem] = {}
        for column, names in (("from", start), ("to", end)) if self.index else ():
            for name, reading in zip(names, first, strict=True):
                if name not in self.index:
                    message = f"'{name}' is not among the pillars ({listed(self.index)}). Add it, or correct the name."
                    problems.setdefault(name, readings.problem(reading, column, message))
                elif self.rows.has("height") and np.isnan(self.rows["height"][self.index[name]]):
                    message = f"{name} has no height, although other pillars have. Give it."
                    problems.setdefault(name, self.rows.problem(self.index[name], "height", message))
        if problems:
            raise InputError(problems.values())
        return np.array([[self.index.get(name, -1) for name in names] for names in (start, end)])

    def at(self, column: str, ends: Ints) -> Floats:
        """A blank counts as zero."""
        return np.nan_to_num(np.append(self.rows[column], 0.0))[ends]

    def spans(self, ends: Ints) -> Floats:
        """The certified length of each line; NaN if an end has none."""
        chainage = np.append(self.rows["certified"], np.nan)
        return np.abs(chainage[ends[1]] - chainage[ends[0]])

    def signs(self, start: Sequence[str], end: Sequence[str]) -> Floats:
        """lines × pillars: +1 at each line's end and −1 at its start."""
        return incidence(list(self.index), start, end)


def incidence(names: Sequence[str], start: Sequence[str], end: Sequence[str]) -> Floats:
    listing = np.array(names, object)
    return (np.array(end, object)[:, None] == listing).astype(float) - (np.array(start, object)[:, None] == listing)


def read_pillars(job: Job, problems: list[Problem]) -> Pillars:
    rows, index = read_rows("pillars", job.pillars, problems), dict[str, int]()
    for number, name in enumerate(rows.texts("name")):
        if not name or index.setdefault(name, number) != number:
            message = f"{name} is listed twice. Keep one row." if name else "the pillar has no name. Give it one."
            problems.append(rows.problem(number, "name", message))
    if len(rows) and rows.has("certified") and np.isnan(rows["certified"][0]) and np.nanmin(rows["certified"]) > 0:
        rows["certified"][0] = 0.0  # distances are counted from the first pillar, whose own is often left blank
    return Pillars(rows, index)


def lay_out(
    start: Sequence[str], end: Sequence[str], lengths: Floats, listing: Sequence[str] = ()
) -> tuple[dict[str, float], bool]:
    """Rough chainages in rising order, from 0, and whether the distances allow another order as well.

    Pillars are placed one by one, on either side of a neighbour, and the layouts that fit best are kept.
    The `listing` of the pillars, or else the direction of measuring, decides which end is the first.
    """
    names = list(dict.fromkeys([*start, *end]))
    a, b = (np.array([names.index(name) for name in side]) for side in (start, end))
    rank = np.array([listing.index(name) if listing else 0 for name in names])
    forward = np.sign(rank[b] - rank[a]) if listing else np.ones(len(a))
    layouts, placed = np.zeros((1, len(names))), np.arange(len(names)) == 0
    while not placed.all():
        reaching = np.flatnonzero(placed[a] != placed[b])
        if not len(reaching):
            apart, joined = ([n for n, p in zip(names, placed, strict=True) if p == side] for side in (False, True))
            raise UnsolvableError(f"No line joins {listed(apart)} to {listed(joined)}. Add one, or correct a name.")
        outer = np.where(placed[a[reaching]], b[reaching], a[reaching])
        new = np.bincount(outer).argmax()
        links = reaching[outer == new][:4]
        anchors = layouts[:, a[links] + b[links] - new]
        # The second pillar goes on one side only: mirror images are settled at the end.
        sides = (1,) if placed.sum() == 1 else (1, -1)
        positions = np.hstack([anchors + side * lengths[links] for side in sides])
        layouts = np.repeat(layouts, positions.shape[1], axis=0)
        layouts[:, new], placed[new] = positions.ravel(), True
        inside = placed[a] & placed[b]
        misfit = np.abs(np.abs(layouts[:, b[inside]] - layouts[:, a[inside]]) - lengths[inside]).sum(axis=1)
        best = np.argsort(misfit, kind="stable")
        # Of the layouts with one order, only the best is worth keeping.
        _, unique = np.unique(np.argsort(layouts[best][:, placed], axis=1), axis=0, return_index=True)
        kept = best[np.sort(unique)[:LAYOUTS_KEPT]]
        layouts, misfit = layouts[kept], misfit[kept]
    fitting = layouts[misfit < misfit[0] + SAME_MISFIT * len(a)]
    layouts = np.vstack([fitting, -fitting])
    backwards = (np.sign(layouts[:, b] - layouts[:, a]) != forward).sum(axis=1)
    chainage = layouts[np.lexsort((layouts.argmin(axis=1), backwards))[0]]
    order = np.argsort(chainage)
    return {names[n]: float(chainage[n] - chainage[order[0]]) for n in order}, len(fitting) > 1
