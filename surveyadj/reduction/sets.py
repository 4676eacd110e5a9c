"""Which readings of a set-up belong together: the positions of the circle, and the rounds."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Ints, group_rows, split_by, wrap
from surveyadj.common.grouping import exact_means, group_has, group_means, middle_values, numbered, rank_in
from surveyadj.model.field_book import FieldBook
from surveyadj.model.kinds import DIRECTION
from surveyadj.reduction.readings import ANGLE_LIMIT, Readings

LOOK_AHEAD = 200


@dataclass(frozen=True, slots=True)
class Sets:
    """For each reading: its set, its `value` on that set's circle, and its round, from 0.

    A set holds readings of one kind from one set-up. Sets of directions have a `number` in their set-up, from 1.
    """

    set: Ints
    value: Floats
    round: Ints
    number: Ints


def find_sets(book: FieldBook, readings: Readings) -> Sets:
    rows, apart = np.flatnonzero(readings.of_kind(DIRECTION)), book.setups.rounds_apart[readings.setup]
    value, position = readings.value.copy(), np.zeros(len(readings.row), np.intp)
    if len(rows):
        circle = numbered(readings.setup[rows], np.abs(book.pointings.circle[readings.row[rows]]))[0]
        target, on = readings.target[rows], readings.is_on[rows]
        # A reading that is switched off may be far out, so it has no say while others of its target are in use.
        has_say = on | ~group_has(group_rows(circle, target)[0], on)
        turned = _circle_positions(circle, target, value[rows], has_say)
        directions = _Directions(readings.setup[rows], target, readings.face[rows], value[rows], has_say)
        position[rows], turns = _merged(turned, directions, apart[rows])
        value[rows] -= turns
    whole = group_rows(readings.setup, readings.kind, position)[0]
    rounds = _rounds(whole, readings.target, readings.face)
    sets, first = group_rows(whole, np.where(apart, rounds, 0))
    number = rank_in(group_rows(readings.setup[first], readings.kind[first])[0]) + 1
    return Sets(sets, value, rounds, np.where(readings.of_kind(DIRECTION), number[sets], 0))


def _circle_positions(circle: Ints, target: Ints, value: Floats, has_say: Bools) -> Ints:
    turns, voters = np.zeros(len(circle), np.intp), np.flatnonzero(has_say)
    sight, first = group_rows(circle[voters], target[voters])
    strays = np.abs(wrap(value[voters] - value[voters][first][sight])) > ANGLE_LIMIT
    if strays.any():
        members = split_by(circle, circle.max() + 1)
        for rows in (members[number] for number in np.unique(circle[voters][strays])):
            own = rows[has_say[rows]]
            starts = own[list(_turns(target[own].tolist(), value[own].tolist()))]
            turns[rows] = np.searchsorted(starts, rows, side="right")
    return group_rows(circle, turns)[0]


def _is_near(angle: float) -> bool:
    return abs(math.remainder(angle, math.tau)) <= ANGLE_LIMIT


def _turns(targets: list[int], values: list[float]) -> Iterator[int]:
    """A known target read elsewhere means that the circle was turned, unless the next known one has stayed."""
    seen: dict[int, float] = {}
    for index, (target, value) in enumerate(zip(targets, values, strict=True)):
        if not _is_near(value - seen.setdefault(target, value)):
            ahead = range(index + 1, min(index + LOOK_AHEAD, len(targets)))
            witness = next((n for n in ahead if targets[n] in seen and targets[n] != target), None)
            if witness is None or not _is_near(values[witness] - seen[targets[witness]]):
                yield index
                seen = {target: value}


@dataclass(frozen=True, slots=True)
class _Directions:
    setup: Ints
    target: Ints
    face: Ints
    value: Floats
    has_say: Bools


def _merged(position: Ints, read: _Directions, apart: Bools) -> tuple[Ints, Floats]:
    """Sets to the same targets in the same faces become one. Gives each reading's set, and its turn on to that."""
    count, first = position.max() + 1, group_rows(position)[1]
    setups = read.setup[first]
    several = np.flatnonzero((np.bincount(setups)[setups] > 1) & ~apart[first])
    leader, turn = np.arange(count), np.zeros(count)
    if not len(several):
        return position, turn[position]
    leaders: dict[Hashable, tuple[int, dict[int, float]]] = {}
    members, means, aims = split_by(position, count), _target_means(position, read), 2 * read.target + read.face
    for number in several.tolist():
        if (own := means[number]) is None:
            continue
        key = setups[number], frozenset(aims[members[number]].tolist())
        other, theirs = leaders.setdefault(key, (number, own))
        turns = [own[target] - value for target, value in theirs.items() if target in own]
        turns = [turns[0] + math.remainder(one - turns[0], math.tau) for one in turns]
        if other != number and turns and max(turns) - min(turns) <= ANGLE_LIMIT:
            leader[number], turn[number] = other, fmean(turns)
    return leader[position], turn[position]


def _target_means(position: Ints, read: _Directions) -> list[dict[int, float] | None]:
    """For each set the mean to each target; None if readings of a target disagree."""
    rows = np.flatnonzero(read.has_say)
    sight, first = numbered(position[rows], read.target[rows])
    zero = read.value[rows][first][sight]
    miss = wrap(read.value[rows] - zero)
    half, half_first = group_rows(sight, read.face[rows])
    means = group_means(sight[half_first], exact_means(half, zero + miss, len(half_first)), len(first))
    found: list[dict[int, float]] = [{} for _ in range(position.max() + 1)]
    ends = position[rows][first].tolist(), read.target[rows][first].tolist()
    for number, target, mean in zip(*ends, means.tolist(), strict=True):
        found[number][target] = mean
    spoilt = set(position[rows][np.abs(miss) > ANGLE_LIMIT].tolist())
    return [None if number in spoilt else own for number, own in enumerate(found)]


def _rounds(sets: Ints, target: Ints, face: Ints) -> Ints:
    """As many rounds as most targets were read in a face. Extra readings, as on closing, join a neighbour."""
    series, first = group_rows(sets, target, face)
    lengths = np.bincount(series)
    count = middle_values(sets[first], lengths.astype(float), sets.max(initial=-1) + 1)[1].astype(np.intp)[sets]
    return np.asarray(rank_in(series) * count // np.maximum(lengths[series], count))
