"""Reducing the faces and rounds of one set-up to means, each with the spread of its readings."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from statistics import fmean, median_high
from typing import TypeVar

from surveyadj.model.field_book import Pointing, SetUp

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

# Readings further apart than these are not of the same thing, and are never averaged.
ANGLE_LIMIT = math.radians(3 / 60)
LENGTH_LIMIT, LENGTH_LIMIT_RATIO = 0.02, 50e-6
MOST_CLUSTERS = 20
LOOK_AHEAD = 200


@dataclass(slots=True)
class Reading:
    """A value as face 1 would show it."""

    pointing: Pointing
    value: float


@dataclass(slots=True)
class Mean:
    """`deviations` are those of the rounds from the mean, and `dof` their share of the degrees of freedom."""

    kind: str
    readings: list[Reading]
    direction_set: int = 0
    disagrees: bool = False
    deviations: list[float] = field(default_factory=list)
    dof: float = 0.0

    def __post_init__(self) -> None:
        rounds = self.rounds()
        self.deviations, self.dof = [value - fmean(rounds) for value in rounds], len(rounds) - 1

    @property
    def first(self) -> Pointing:
        return self.readings[0].pointing

    def faces(self) -> list[list[float]]:
        """The values of each face that was read, unwrapped around the first."""
        zero = self.readings[0].value
        turn = math.tau if self.kind == "direction" else math.inf
        found = grouped(self.readings, lambda reading: reading.pointing.face)
        return [[zero + math.remainder(r.value - zero, turn) for r in found[face]] for face in sorted(found)]

    @property
    def value(self) -> float:
        """Each face weighs the same however often it was read, so that the axis errors cancel."""
        return fmean(map(fmean, self.faces()))

    def rounds(self) -> list[float]:
        return [fmean(pair) for pair in zip(*self.faces(), strict=False)]

    @property
    def face_difference(self) -> float | None:
        faces = self.faces()
        return fmean(faces[0]) - fmean(faces[1]) if len(faces) > 1 else None


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def reduce_setup(setup: SetUp, by_rounds: bool) -> list[Mean]:
    """In the order of the file."""
    means = []
    sets = [
        readings
        for pointings in grouped(setup.pointings, lambda pointing: pointing.circle).values()
        for readings in _circle_positions(_directions(pointings))
    ]
    sets = [part for readings in sets for part in _rounds(readings)] if by_rounds else _merged(sets)
    for number, readings in enumerate(sets, 1):
        found = list(_means("direction", readings, number))
        _remove_drift(found)
        means += found
    for kind in ("slope_distance", "distance", "zenith", "height_difference"):
        readings = [Reading(p, value) for p in setup.pointings if (value := _measured(p, kind)) is not None]
        for part in _rounds(readings) if by_rounds and readings else [readings]:
            means += _means(kind, part)
    return sorted(means, key=lambda mean: mean.first.line)


def _measured(pointing: Pointing, kind: str) -> float | None:
    """What the instrument derived from other readings of the same pointing is not a second observation."""
    value: float | None = getattr(pointing, kind)
    has_zenith = pointing.zenith is not None
    if value is None or (kind == "height_difference" and has_zenith):
        return None
    if kind == "zenith":
        return abs(math.remainder(value, math.tau))
    if kind == "distance" and pointing.slope_distance and has_zenith:
        return None
    return None if kind == "slope_distance" and pointing.distance and not has_zenith else value


def _directions(pointings: list[Pointing]) -> list[Reading]:
    read = {p.target for p in pointings if not p.is_setting and p.direction is not None}
    return [
        Reading(p, p.bearing)
        for p in pointings
        if p.direction is not None and (not p.is_setting or (read and p.target not in read))
    ]


def _is_near(angle: float) -> bool:
    return abs(math.remainder(angle, math.tau)) <= ANGLE_LIMIT


def _circle_positions(readings: list[Reading]) -> Iterator[list[Reading]]:
    """A known target read elsewhere means that the circle was turned, unless the next known one has stayed."""
    seen: dict[str, float] = {}
    start = 0
    for index, reading in enumerate(readings):
        target = reading.pointing.target
        if not _is_near(reading.value - seen.setdefault(target, reading.value)):
            ahead = readings[index + 1 : index + LOOK_AHEAD]
            witness = next((r for r in ahead if r.pointing.target in seen and r.pointing.target != target), None)
            if witness is None or not _is_near(witness.value - seen[witness.pointing.target]):
                yield readings[start:index]
                start, seen = index, {target: reading.value}
    if readings:
        yield readings[start:]


def _merged(sets: list[list[Reading]]) -> list[list[Reading]]:
    """Sets to the same targets in the same faces become one, each turned on to the first."""
    merged: list[list[Reading]] = []
    leaders: dict[Hashable, tuple[list[Reading], dict[str, float]]] = {}
    for readings in sets:
        means = list(_means("direction", readings))
        own = {mean.first.target: mean.value for mean in means}
        key = frozenset((r.pointing.target, r.pointing.face) for r in readings)
        if key in leaders and len(own) == len(means):
            leader, values = leaders[key]
            turns = [own[target] - value for target, value in values.items()]
            turns = [turns[0] + math.remainder(turn - turns[0], math.tau) for turn in turns]
            if max(turns) - min(turns) <= ANGLE_LIMIT:
                leader += [Reading(r.pointing, r.value - fmean(turns)) for r in readings]
                continue
        merged.append(readings)
        if len(own) == len(means):
            leaders.setdefault(key, (readings, own))
    return merged


def _rounds(readings: list[Reading]) -> list[list[Reading]]:
    """As many rounds as most targets were read in a face. Extra readings, as on closing, join a neighbour."""
    series = grouped(readings, lambda reading: (reading.pointing.target, reading.pointing.face)).values()
    rounds: list[list[Reading]] = [[] for _ in range(median_high(map(len, series)))]
    for some in series:
        for index, reading in enumerate(some):
            rounds[index * len(rounds) // max(len(some), len(rounds))].append(reading)
    return [sorted(part, key=lambda reading: reading.pointing.line) for part in rounds]


def _means(kind: str, readings: list[Reading], direction_set: int = 0) -> Iterator[Mean]:
    def key(reading: Reading) -> Hashable:
        pointing = reading.pointing
        upright = kind in ("slope_distance", "zenith")
        return (pointing.target, pointing.station_height, pointing.target_height) if upright else pointing.target

    def agree(first: float, second: float) -> bool:
        if kind in ("direction", "zenith"):
            return _is_near(first - second)
        return abs(first - second) <= LENGTH_LIMIT + LENGTH_LIMIT_RATIO * abs(first)

    for same in grouped(readings, key).values():
        clusters: list[list[Reading]] = []
        for reading in same:
            near = (cluster for cluster in clusters[:MOST_CLUSTERS] if agree(cluster[0].value, reading.value))
            if (cluster := next(near, None)) is None:
                clusters.append(cluster := [])
            cluster.append(reading)
        yield from (Mean(kind, cluster, direction_set, len(clusters) > 1) for cluster in clusters)


def _remove_drift(means: list[Mean]) -> None:
    """A turn of a whole round is no error of its directions, and is taken out as in ISO 17123-3."""
    for same in grouped(means, lambda mean: len(mean.deviations)).values():
        if len(same) > 1:
            drifts = [fmean(column) for column in zip(*(mean.deviations for mean in same), strict=True)]
            for mean in same:
                mean.deviations = [own - drift for own, drift in zip(mean.deviations, drifts, strict=True)]
                mean.dof *= (len(same) - 1) / len(same)
