"""The same readings in two files, which must not count twice.

Honest repeats agree now and then, so one equal value shows nothing. A copy shows in a long unbroken run of them,
or in a whole file.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Ints, group_rows, split_by, wrap
from surveyadj.common.phrases import counted
from surveyadj.model.kinds import ANGULAR, COORDINATES, DIRECTION, HEIGHT_DIFFERENCE, ZENITH
from surveyadj.model.merging.recorded_azimuths import SETTING, is_recorded
from surveyadj.model.merging.replaced_means import is_replacing
from surveyadj.model.observations import Observations
from surveyadj.model.project import ROLES, Project
from surveyadj.model.units import ARCSEC, FACTORS

FEWEST_OF_A_FILE, FEWEST_ANGLES, FEWEST_OF_A_RUN = 3, 10, 24
NEARLY_ALL, FEWEST_OF_NEARLY_ALL = 0.85, 6
MOST_PAIRS, MOST_CHANCES = 2500, 3
# The last places that files keep, the coarsest first.
LENGTH_STEPS = (1e-3, 1e-3 * FACTORS["ft"], 1e-3 * FACTORS["usft"], 1e-4, 1e-5)
ANGLE_STEPS = (
    ARCSEC, math.radians(1e-4), 1e-4 * FACTORS["gon"], 0.1 * ARCSEC, math.radians(1e-5), 1e-5 * FACTORS["gon"],
)  # fmt: skip
FINE_LENGTH, FINE_ANGLE = 2e-5, 0.04 * ARCSEC


@dataclass
class _Source:
    """The rows of one file. `sights` numbers their kinds and points, alike in all files."""

    part: int
    name: str
    table: Observations
    rows: Ints
    sights: Ints
    is_settled: bool
    is_raw: bool

    @cached_property
    def angular(self) -> Bools:
        return self.table.of_kind(*ANGULAR)[self.rows]

    @cached_property
    def values(self) -> Floats:
        values = self.table.value[self.rows]
        return np.where(self.table.of_kind(ZENITH)[self.rows], np.abs(wrap(values)), values)

    @cached_property
    def repeats(self) -> Ints:
        """How often each one's sight has come before it."""
        order, found = np.argsort(self.sights, kind="stable"), np.empty(len(self.rows), np.intp)
        found[order] = np.arange(len(order)) - np.searchsorted(self.sights[order], self.sights[order])
        return found

    @cached_property
    def turned(self) -> Floats:
        """Directions from the first of their set, since an export may put the circle's zero elsewhere."""
        number, first = group_rows(_sets(self.table)[self.rows])
        return np.where(self.table.of_kind(DIRECTION)[self.rows], self.values - self.values[first[number]], np.nan)

    @cached_property
    def steps(self) -> Floats:
        """The last place of each value, kind by kind. A mean of two faces may end in half of it."""
        found, codes = np.zeros(len(self.rows)), self.table.coded("kind")[0][self.rows]
        for rows in (codes == code for code in np.unique(codes)):
            angular, doubled = self.angular[rows][0], 2 * self.values[rows]
            steps = ANGLE_STEPS if angular else LENGTH_STEPS
            fitting = (step for step in steps if (np.abs(doubled / step - np.rint(doubled / step)) < 0.05).all())
            found[rows] = next(fitting, FINE_ANGLE if angular else FINE_LENGTH)
        return found


def without_repeats(parts: Sequence[Project], settled: Sequence[bool], raw: Sequence[bool]) -> list[Project]:
    """Readings that another file holds too are left out, with a note. A `settled` part keeps all of its own.

    `raw` parts are field files, whose levelling has been compared by its staff readings, which tell more.
    """
    sources = _sources(parts, settled, raw)
    gone = [np.zeros(len(part.observations), bool) for part in parts]
    notes: list[list[str]] = [[] for _ in parts]
    for index, later in enumerate(sources):
        for earlier in sources[:index] if not later.is_settled else ():
            old, new, is_sure = _common(earlier, later, gone)
            # A file that a longer one holds whole gives way to it, so that no set-up is cut in two.
            gives_way = is_sure and not earlier.is_settled and len(old) == len(earlier.rows) < len(later.rows)
            copy, rows, original = (earlier, old, later) if gives_way else (later, new, earlier)
            if is_sure:
                gone[copy.part][copy.rows[rows]] = True
            if len(rows):
                notes[copy.part].append(_note(copy, rows, original, is_sure))
    for part, control, own in zip(parts, _repeated_control(parts, settled, gone), notes, strict=True):
        if control:
            own.append(f"{part.observations.place(control[0])}: weighted control that is given twice is used once.")
    return [
        part.replace(observations=_without(part.observations, mask), notes=[*part.notes, *own]) if own else part
        for part, mask, own in zip(parts, gone, notes, strict=True)
    ]


def _sets(table: Observations) -> Ints:
    return group_rows(*(table.coded(name)[0] for name in ("kind", "station", "setup", "direction_set")))[0]


def _sources(parts: Sequence[Project], settled: Sequence[bool], raw: Sequence[bool]) -> list[_Source]:
    found = []
    for number in sorted(range(len(parts)), key=lambda number: not settled[number]):
        table = parts[number].observations
        codes, files = table.coded("file")
        found += [(number, name, rows) for name, rows in zip(files, split_by(codes, len(files)), strict=True)]
    if len(found) < 2:
        return []
    whole = Observations.join(part.observations for part in parts)
    sights = group_rows(*(whole.coded(name)[0] for name in ("kind", *ROLES)))[0]
    measured = np.isfinite(whole.value) & ~is_recorded(whole) & ~whole.among("note", SETTING) & (whole.target != "")
    measured &= ~np.concatenate([is_replacing(p.observations) & own for p, own in zip(parts, raw, strict=True)])
    starts = np.cumsum([0, *(len(part.observations) for part in parts)])
    sources = []
    for number, name, rows in found:
        rows = rows[measured[starts[number] + rows]]
        table = parts[number].observations
        own = sights[starts[number] + rows]
        sources.append(_Source(number, name or "the project", table, rows, own, settled[number], raw[number]))
    return [source for source in sources if len(source.rows)]


def _equal_pairs(first: _Source, second: _Source) -> tuple[Ints, Ints]:
    """The positions in each of values that are the same, as far as both files give them."""
    order = np.argsort(first.sights, kind="stable")
    low, high = (np.searchsorted(first.sights[order], second.sights, side) for side in ("left", "right"))
    # Of a sight that both files repeat very often, only readings of the same number are compared.
    often = (high - low) * np.bincount(second.sights)[second.sights] > MOST_PAIRS
    low = np.where(often, np.minimum(low + second.repeats, high), low)
    high = np.where(often, np.minimum(low + 1, high), high)
    new = np.repeat(np.arange(len(second.rows)), high - low)
    if not len(new):
        return new, new
    old = order[np.arange(len(new)) + np.repeat(high - np.cumsum(high - low), high - low)]
    # Only files that round differently may differ, and only a long run shows that they hold the same readings.
    steps = first.steps[old], second.steps[new]
    may_differ = (steps[0] != steps[1]) & (min(len(first.rows), len(second.rows)) >= FEWEST_ANGLES)
    angular, miss = second.angular[new], first.values[old] - second.values[new]
    limit = np.where(may_differ, 0.51 * (steps[0] + steps[1]), np.where(angular, FINE_ANGLE, FINE_LENGTH / 4))
    same = np.abs(np.where(angular, wrap(miss), miss)) <= limit
    same |= np.abs(wrap(first.turned[old] - second.turned[new])) <= 2 * limit
    if first.is_raw and second.is_raw:
        same &= ~second.table.of_kind(HEIGHT_DIFFERENCE)[second.rows[new]]
    same &= ~(np.abs(first.table.length[first.rows[old]] - second.table.length[second.rows[new]]) > 0.51)
    old, new = old[same], new[same]
    if not len(new):
        return old, new
    # Among many readings of a sight each finds its like somewhere, but a copy keeps their order.
    shifts = first.repeats[old] - second.repeats[new]
    number, _ = group_rows(second.sights[new], shifts - shifts.min(initial=0))
    counts, best = np.bincount(number)[number], np.zeros(second.sights.max() + 1, np.intp)
    np.maximum.at(best, second.sights[new], counts)
    return old[counts == best[second.sights[new]]], new[counts == best[second.sights[new]]]


def _runs(source: _Source, other: _Source, hits: Ints) -> Iterator[Ints]:
    """Of positions that are hit, unbroken by one that differs from the other file."""
    hit = np.zeros(len(source.rows), bool)
    hit[hits] = True
    run = np.cumsum(~hit & np.isin(source.sights, other.sights))[hit]
    yield from np.split(np.flatnonzero(hit), np.flatnonzero(np.diff(run)) + 1)


def _chances(first: _Source, second: _Source) -> float:
    """At how many places the smaller file could agree with the larger."""
    small, large = sorted((first, second), key=lambda source: len(source.rows))
    return max(1.0, 1 + (np.isin(large.sights, small.sights).sum() - len(small.rows)) / len(np.unique(small.sights)))


def _telling(source: _Source, other: _Source, hits: Ints) -> Ints:
    """The hits in runs that chance does not explain."""
    whole = max(min(len(source.rows), len(other.rows)), FEWEST_OF_A_FILE * (1 + math.log2(_chances(source, other))))
    runs = [
        run
        for run in _runs(source, other, hits)
        if len(run) >= min(whole, FEWEST_OF_A_RUN)
        or (source.angular[run] & (source.turned[run] != 0)).sum() >= FEWEST_ANGLES
    ]
    return np.concatenate([np.zeros(0, np.intp), *runs])


def _one_to_one(old: Ints, new: Ints) -> tuple[Ints, Ints]:
    pairs: dict[int, int] = {}
    taken = set()
    for first, second in zip(old.tolist(), new.tolist(), strict=True):
        if first not in pairs and second not in taken:
            pairs[first] = second
            taken.add(second)
    return np.array(list(pairs), np.intp), np.array(list(pairs.values()), np.intp)


def _common(earlier: _Source, later: _Source, gone: list[Bools]) -> tuple[Ints, Ints, bool]:
    """The positions in each of the readings that both hold, and whether that is beyond doubt."""
    old, new = _equal_pairs(earlier, later)
    if not len(old):
        return old, new, False
    kept = ~gone[earlier.part][earlier.rows[old]] & ~gone[later.part][later.rows[new]]
    old, new = old[kept], new[kept]
    size = min(len(earlier.rows), len(later.rows))
    if (old == new).sum() == size >= FEWEST_OF_A_FILE:  # one file begins with the other
        return old[old == new], new[old == new], True
    telling = np.isin(old, _telling(earlier, later, old)) & np.isin(new, _telling(later, earlier, new))
    first, second = _one_to_one(old[telling], new[telling])
    is_sure = len(_telling(later, earlier, second)) > 0
    old, new = _one_to_one(old, new)
    is_most = len(old) >= max(NEARLY_ALL * size, FEWEST_OF_NEARLY_ALL)
    if is_sure:
        # In a copy with a few values mended, the short runs between those are copies too.
        return (old, new, True) if is_most and len(old) > len(first) else (first, second, True)
    is_whole = len(old) == size and (size >= FEWEST_OF_A_FILE or 1 < len(earlier.rows) == len(later.rows))
    is_doubtful = (is_most or is_whole) and _chances(earlier, later) <= MOST_CHANCES
    return (old, new, False) if is_doubtful else (first[:0], second[:0], False)


def _note(copy: _Source, rows: Ints, original: _Source, is_sure: bool) -> str:
    count, others = counted(len(rows), "observation"), np.ones(len(copy.rows), bool)
    others[rows] = False
    place = copy.table.place(int(copy.rows[rows.min()]))
    if not is_sure:
        return (
            f"{place}: {count} from here have the same values as in {original.name}. "
            "If they are the same readings, they count twice: leave one of the files out."
        )
    note = f"{place}: {count} from here are in {original.name} already, and are left out so as not to count twice."
    again = others & np.isin(copy.sights, original.sights)
    if again.any() and len(rows) < len(original.rows):
        first = copy.table.place(int(copy.rows[again][0]))
        note += f" Others of the same sights differ and are kept ({first}): check that those are new readings."
    return note


def _repeated_control(parts: Sequence[Project], settled: Sequence[bool], gone: list[Bools]) -> list[list[int]]:
    """Each day's file may list the same weighted control. Marks those rows as gone."""
    files: dict[tuple[str, str, float], tuple[int, str]] = {}
    found: list[list[int]] = [[] for _ in parts]
    for number in sorted(range(len(parts)), key=lambda number: not settled[number]):
        table = parts[number].observations
        for row in np.flatnonzero(table.of_kind(*COORDINATES) & table.active & np.isfinite(table.value)).tolist():
            key, file = (table.kind[row], table.station[row], round(table.value[row], 6)), (number, table.file[row])
            if files.setdefault(key, file) != file and not settled[number]:
                found[number].append(row)
        gone[number][found[number]] = True
    return found


def _without(table: Observations, gone: Bools) -> Observations:
    """A set that goes on keeps one old direction, for its orientation, and a correlated block goes only whole."""
    gone, directions = gone.copy(), table.of_kind(DIRECTION)
    settings, azimuths = table.among("note", SETTING), is_recorded(table)
    members = defaultdict(list)
    for row in np.flatnonzero(directions | azimuths).tolist():
        members[table.station[row], table.setup[row], table.direction_set[row]].append(row)
    for rows in map(np.array, members.values()):
        read = rows[directions[rows] & ~settings[rows]]
        if len(read) and gone[read].all():
            gone[rows] = True
        elif gone[read].any():
            gone[rows] |= azimuths[rows] | settings[rows]
            gone[read[gone[read]][0]] = False
    codes, blocks = table.coded("block")
    gone &= ~np.isin(codes, [code for code in np.unique(codes[~gone]) if blocks[code]])
    return table.take(~gone)
