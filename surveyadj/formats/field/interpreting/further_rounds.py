"""Set-ups that a project holds already, whole or their first rounds, when a later download is added to it."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import split_by
from surveyadj.common.grouping import grouped
from surveyadj.common.phrases import listed
from surveyadj.formats.field.booking import book_of
from surveyadj.formats.field.interpreting.repeated_downloads import FEWEST_VALUES
from surveyadj.formats.field.records import Records, SetUp
from surveyadj.model.kinds import ANGULAR, DIRECTION
from surveyadj.model.merging.recorded_azimuths import SETTING, is_recorded
from surveyadj.model.merging.repeated_readings import FINE_ANGLE, FINE_LENGTH, NEARLY_ALL
from surveyadj.model.observations import Observation
from surveyadj.model.project import Project
from surveyadj.model.units import Units
from surveyadj.reduction.linking import find_rows
from surveyadj.reduction.readings import READ_KINDS
from surveyadj.reduction.reduce import reduce_book


@dataclass(frozen=True, slots=True)
class _Match:
    """The project's set-up with this `label` holds the first `held` of the new one's `read` values."""

    setup: SetUp
    label: str
    held: int
    read: int
    has_grown: bool


def mark_further_rounds(book: Records, host: Project, by_rounds: bool) -> None:
    """A set-up that has grown replaces the project's. Those that the project holds whole are repeats."""
    found = list(_by_pointings(book, host))
    by_means = [] if by_rounds else list(_by_means(book, host, {match.setup for match in found}))
    # Means that merely come again are found with those of tables, which takes less on trust.
    found += by_means if any(match.has_grown for match in by_means) else []
    if sum(match.held for match in found) < FEWEST_VALUES:
        return
    for match in found:
        match.setup.is_repeat = match.read <= match.held
        match.setup.replaces = None if match.setup.is_repeat else match.label
    if stations := listed(dict.fromkeys(match.setup.station for match in found if not match.setup.is_repeat)):
        book.remark(
            f"it holds the project's readings at {stations}, and more. So as not to count them twice, the project's "
            "means are switched off and the new ones used. Repeat any correction that you made to the old ones."
        )
    if stations := listed(dict.fromkeys(match.setup.station for match in found if match.setup.is_repeat)):
        book.remark(
            f"the readings at {stations} are in the project already, and are left out so as not to count twice."
        )


def _by_pointings(book: Records, host: Project) -> Iterator[_Match]:
    """By the values alone, since names and heights may have been mended, as may a few of the values."""
    old = host.book.pointings
    values = np.column_stack([getattr(old, kind) for kind in READ_KINDS])
    known: dict[tuple[int, float], list[tuple[int, np.ndarray]]] = {}
    for owner, rows in enumerate(split_by(host.book.owners("pointings"), len(host.book.setups))):
        own = values[rows[~old.is_setting[rows]]]
        for key in _keys(own):
            known.setdefault(key, []).append((owner, own))
    for setup in (setup for setup in book.setups if known and not setup.is_repeat):
        read = [[getattr(p, kind) for kind in READ_KINDS] for p in setup.pointings if not p.is_setting]
        new = np.array(read, float).reshape(-1, len(READ_KINDS))
        candidates = {owner: own for key in _keys(new) for owner, own in known.get(key, ())}
        for owner, own in sorted(candidates.items(), key=lambda pair: -len(pair[1])):
            first, second = own[: len(new)], new[: len(own)]
            if (first == second).sum() >= NEARLY_ALL * np.isfinite(second).sum():
                held, whole = int(np.isfinite(second).sum()), int(np.isfinite(new).sum())
                if whole == held or host.book.setups.station[owner] == setup.station:
                    yield _Match(setup, host.book.setups.label[owner], held, whole, whole > held)
                break


def _keys(values: np.ndarray) -> set[tuple[int, float]]:
    """The values of the first two pointings, of which one at least will not have been mended."""
    return {(n, value) for n, value in enumerate(values[:2].ravel().tolist()) if value and not math.isnan(value)}


def _by_means(book: Records, host: Project, known: set[SetUp]) -> Iterator[_Match]:
    """For the rows that the project has without their readings."""
    table, booked = host.observations, find_rows(host)
    rows = table.among("station", *(setup.station for setup in book.setups)) & np.isfinite(table.value)
    rows &= ~is_recorded(table) & ~table.among("note", SETTING)
    rows[booked[booked >= 0]] = False
    earlier = grouped((table[row] for row in np.flatnonzero(rows).tolist()), lambda row: (row.station, row.setup))
    # Means that were replaced before are all switched off.
    at_station = grouped((old for old in earlier.values() if any(r.active for r in old)), lambda old: old[0].station)
    sense = 1 if host.settings.angle_sense == "clockwise" else -1
    for setup in (s for s in book.setups if at_station.get(s.station) and not s.is_repeat and s not in known):
        means = _readings_by_mean(setup)
        if old := next((old for old in at_station[setup.station] if _begin_with(means, old, sense)), None):
            at_station[setup.station].remove(old)
            held, read = sum(map(_count, old)), sum(len(readings) for _, readings in means)
            yield _Match(setup, old[0].setup, held, read, read - len(means) > held - len(old))


_Mean = tuple[tuple[str, str], list[tuple[int, float]]]
"""Its kind and target, and the face and value of each reading."""


def _readings_by_mean(setup: SetUp) -> list[_Mean]:
    reduced = reduce_book(book_of(Records(""), [setup], Units(), False))
    pairs = list(zip(reduced.readings.face.tolist(), reduced.sets.value.tolist(), strict=True))
    members = split_by(reduced.means.mean, len(reduced.means.first))
    rows = zip(reduced.observations, members, strict=True)
    return [((row.kind, row.target), [pairs[n] for n in own]) for row, own in rows if row.note != SETTING]


def _count(row: Observation) -> int:
    return int(match[1]) if (match := re.search(r"\bmean of (\d{1,9})", row.note)) else 1


def _begin_with(means: list[_Mean], old: list[Observation], sense: int) -> bool:
    """Whether the first readings of these means give the old ones, but for a few that may have been mended."""
    by_sight = grouped(means, lambda mean: mean[0])

    def is_begun(row: Observation, readings: list[tuple[int, float]]) -> bool:
        wanted = (row.value or 0.0) * (sense if row.kind == DIRECTION else 1)
        turn, limit = (math.tau, FINE_ANGLE) if row.kind in ANGULAR else (math.inf, FINE_LENGTH)
        faces = grouped(readings[: _count(row)], lambda reading: reading[0]).values()
        miss = np.mean([np.mean([math.remainder(value - wanted, turn) for _, value in own]) for own in faces])
        return bool(abs(miss) < limit) and len(readings) >= _count(row)

    begun = sum(any(is_begun(row, own) for _, own in by_sight.get((row.kind, row.target), ())) for row in old)
    return begun >= NEARLY_ALL * len(old)
