"""Forced centring: which tribrach the instrument and the targets of each sight stood in.

A tribrach stays on its point for one outing: a file, or a day that the set-ups are named after. Each further set-up of
the instrument on that point is another tribrach, and a sight to such a point goes to the set-up of its own time.
"""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Bools, Ints, group_rows, split_by
from surveyadj.model.kinds import SIGHTED
from surveyadj.model.precision import instrument_column
from surveyadj.model.project import Project

_LABEL = re.compile(r"(?P<file>(?:file \d+\b ?)*)(?P<name>.*)", re.DOTALL)
NAMED = -1


@dataclass(frozen=True, slots=True)
class Tribrachs:
    """`number` (3 × rows) is the tribrach at each row's station, target and backsight, or −1.

    `on_pole` (3 × rows) marks the targets that have none, since they never held the instrument and have a σ of their
    own. `holds_instrument` is for each tribrach.
    """

    number: Ints
    on_pole: Bools
    holds_instrument: Bools


def find_tribrachs(project: Project) -> Tribrachs:
    """Rows that are switched off count too: they still tell where the instrument stood."""
    observations = project.observations
    number, on_pole = np.full(project.ends.shape, -1), np.zeros(project.ends.shape, bool)
    rows = np.flatnonzero(observations.of_kind(*SIGHTED) & (project.ends[:2] >= 0).all(axis=0))
    if not project.settings.forced_centring or not len(rows):
        return Tribrachs(number, on_pole, np.zeros(0, bool))
    setups = _SetUps(project, rows)
    role, entry = np.nonzero(project.ends[:, rows] >= 0)
    row, setup = rows[entry], setups.of_row[entry]
    point, outing, visit = project.ends[role, row], setups.outing[setup], setups.visit[setup]
    visit[role > 0] = setups.visit_sighted(setup[role > 0], point[role > 0])

    codes, names = observations.coded("target_setup")
    by_name = {(at, setups.labels[label]): n for n, (at, label) in enumerate(zip(*setups.key.tolist(), strict=True))}
    for index in np.flatnonzero((role == 1) & ~observations.among("target_setup", "")[row]).tolist():
        code = codes[row[index]]
        same = by_name.get((point[index], names[code]))
        outing[index], visit[index] = (NAMED, code) if same is None else (setups.outing[same], setups.visit[same])

    tribrach, _ = group_rows(point, outing, visit)
    holds_instrument = np.bincount(tribrach, role == 0) > 0
    on_pole[role, row] = ~holds_instrument[tribrach] & (instrument_column(project, "sigma_target_centring")[row] > 0)
    number[role, row] = np.where(on_pole[role, row], -1, tribrach)
    return Tribrachs(number, on_pole, holds_instrument)


class _SetUps:
    """The instrument's set-ups in the order of the table. `visit` counts those of one point and outing from 0.

    Instruments that follow each other under one name stand in one tribrach.
    """

    def __init__(self, project: Project, rows: Ints) -> None:
        codes, self.labels = project.observations.coded("setup")
        number, first = group_rows(project.ends[0, rows], codes[rows])
        self.of_row, first = np.argsort(np.argsort(first))[number], rows[np.sort(first)]
        self.key = np.array([project.ends[0, first], codes[first]])
        self.outing = _outings([self.labels[code] for code in self.key[1]])
        self._outings = self.outing.max() + 1
        self._places, place = np.unique(self._place(self.key[0], self.outing), return_inverse=True)
        self._visits = split_by(place, len(self._places))
        self._counts = np.bincount(place)
        self._count_here, self.visit = self._counts[place], np.zeros(len(first), np.intp)
        for visits in (visits for visits in self._visits if len(visits) > 1):
            self.visit[visits] = np.arange(len(visits))

    def _place(self, point: Ints, outing: Ints) -> Ints:
        return point * self._outings + outing

    def visit_sighted(self, setup: Ints, point: Ints) -> Ints:
        """The visit of each `point` that a `setup` sighted.

        Where both were visited equally often, or the point never, the visits pair off. Otherwise it is the nearest.
        """
        wanted = self._place(point, self.outing[setup])
        place = np.searchsorted(self._places, wanted).clip(max=len(self._places) - 1)
        count = np.where(self._places[place] == wanted, self._counts[place], 0)
        visit = np.where(count == 1, 0, self.visit[setup])
        for index in np.flatnonzero((count > 1) & (count != self._count_here[setup])).tolist():
            visit[index] = np.abs(self._visits[place[index]] - setup[index]).argmin()
        return visit


def _outings(labels: list[str]) -> Ints:
    """From the label of each set-up. A number counts visits, and names that no two set-ups share are no days."""
    parts = [(match["file"].strip(), match["name"]) for match in map(_LABEL.match, labels) if match]
    with_days = {file for (file, _), count in Counter(parts).items() if count > 1}
    index: dict[tuple[str, str], int] = {}
    keys = ((file, name if file in with_days and not name.isdigit() else "") for file, name in parts)
    return np.array([index.setdefault(key, len(index)) for key in keys], np.intp)
