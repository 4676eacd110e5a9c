"""Working a job through as its data collector did, to tell what was given from what it computed.

A traverse station's coordinates and its backsight azimuth are recorded like keyed-in ones, but they only repeat
the earlier sights. Places are complex numbers, north + i·east, whose phase is an azimuth.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from surveyadj.model.field_book import FieldBook, Orientation, Pointing, Position, SetUp
from surveyadj.model.merging.recorded_azimuths import ASSUMED, COMPUTED, KEYED_IN
from surveyadj.reduction.moved_stations import part_moved_stations
from surveyadj.reduction.rounds import ANGLE_LIMIT, grouped

# What rounding leaves between the collector's result and ours. A known backsight may agree by chance, so it gets less.
ROUNDING, ROUNDING_RATIO, BACKSIGHT_ROUNDING = 0.001, 5e-6, 0.0003
AZIMUTH_ROUNDING = math.radians(15 / 3600)
GROSS_ANGLE, GROSS_LENGTH = math.radians(0.2), 0.05
CURVATURE = (1 - 0.13) / (2 * 6.371e6)


@dataclass(frozen=True, slots=True)
class _Shot:
    place: complex
    height: float | None
    length: float = 0.0
    tolerance: float = ROUNDING


def follow_collector(books: Sequence[FieldBook]) -> None:
    """Marks the positions that were computed, and gives each orientation its azimuth and its origin."""
    shots: dict[str, list[_Shot]] = defaultdict(list)  # a day may start on a station that was shot the day before
    for book in books:
        part_moved_stations(book)
        _Collector(book, shots).run()


def _plan(position: Position) -> complex | None:
    return None if position.north is None or position.east is None else complex(position.north, position.east)


def _apart(first: float, second: float) -> float:
    return abs(math.remainder(first - second, math.tau))


class _Collector:
    def __init__(self, book: FieldBook, shots: dict[str, list[_Shot]]) -> None:
        self.book, self.shots = book, shots
        found = ((name, position) for name, positions in book.positions.items() for position in positions)
        self.waiting = sorted(found, key=lambda pair: -pair[1].line)
        self.places: dict[str, complex] = {}
        self.heights: dict[str, float] = {}
        self.given: set[str] = set()
        self.unplaced: list[tuple[SetUp, Orientation, complex]] = []
        self.reads_azimuths = book.reads_azimuths

    def run(self) -> None:
        for setup in self.book.setups:
            for circle, pointings in grouped(setup.pointings, lambda pointing: pointing.circle).items():
                sights = [p for p in pointings if not p.is_setting and p.direction is not None]
                if sights:
                    self._store(max(setup.line, sights[0].line))
                    if not self.places:
                        self.places[setup.station] = 0j
                    self._shoot(setup, sights, self._zeros(setup, circle, sights))
        self._store(math.inf)
        self._part_namesakes()
        for setup in self.book.setups:
            for orientation in setup.orientations.values():
                if setup.is_outdated or not (self.reads_azimuths or orientation.is_recorded):
                    orientation.azimuth = None

    def _store(self, until: float) -> None:
        while self.waiting and self.waiting[-1][1].line <= until:
            name, position = self.waiting.pop()
            place, height = _plan(position), position.height
            if position.is_computed and place is not None:
                self.shots[name].append(_Shot(place, height, tolerance=BACKSIGHT_ROUNDING))
            elif position.is_station and place is not None and name not in self.given:
                self._recognise(name, position, place)
            if place is not None and not position.is_computed:
                self.given.add(name)
            if place is not None and (name not in self.places or not position.is_computed):
                self.places[name] = place
            if height is not None and (name not in self.heights or not position.is_computed or position.is_station):
                self.heights[name] = height

    def _recognise(self, name: str, position: Position, place: complex) -> None:
        """A station's height may have been keyed in although its place was shot."""
        if not (shots := [shot for shot in self.shots[name] if abs(shot.place - place) <= shot.tolerance]):
            return
        position.is_computed, self.places[name] = True, place
        if position.height is not None and not any(
            shot.height is not None and abs(position.height - shot.height - lift) <= ROUNDING + 1e-5 * shot.length
            for shot in shots
            for lift in (0.0, CURVATURE * shot.length**2)
        ):
            found = self.book.positions[name]
            found.insert(found.index(position), Position(position.line, None, None, position.height))

    def _zeros(self, setup: SetUp, circle: int, sights: list[Pointing]) -> list[float]:
        """The azimuth of the circle's zero: by its setting, and by the mean of the readings of the backsight."""
        here, orientation = self.places.get(setup.station), setup.orientations.get(circle)
        if orientation is None:
            return self._circle_as_azimuth(setup, circle, sights)
        back, reading = orientation.backsight, orientation.reading
        readings = [sight.bearing for sight in sights if sight.target == back]
        if here is not None and self.places.get(back, here) != here:
            self._compare(setup, orientation, self.places[back] - here)
        elif orientation.azimuth is not None:
            orientation.origin = KEYED_IN
            if here is not None and not readings:
                self.unplaced.append((setup, orientation, here))
        if orientation.azimuth is None or (reading is None and not readings):
            return []
        reading = readings[0] if reading is None else reading
        zero = orientation.azimuth - reading
        if not readings:
            return [zero]
        if orientation.origin == KEYED_IN and ANGLE_LIMIT < _apart(readings[0], reading) < math.pi - ANGLE_LIMIT:
            orientation.azimuth = zero + readings[0]  # a shot that merely has the backsight's name
            return [zero]
        return [zero, zero - fmean(math.remainder(value - reading, math.tau) for value in readings)]

    def _compare(self, setup: SetUp, orientation: Orientation, step: complex) -> None:
        azimuth, back = orientation.azimuth, orientation.backsight
        if azimuth is None or _apart(azimuth, cmath.phase(step)) <= AZIMUTH_ROUNDING + 3 * ROUNDING / abs(step):
            orientation.azimuth, orientation.origin = cmath.phase(step) if azimuth is None else azimuth, COMPUTED
        elif back in self.given and not self.places[back]:
            # Some instruments store a backsight that has only an azimuth at 0, 0.
            self.book.positions[back] = [p for p in self.book.positions[back] if _plan(p) != 0]
            self.book.positions = {name: found for name, found in self.book.positions.items() if found}
            self.given.remove(back)
            del self.places[back]
            orientation.origin = KEYED_IN
        elif {back, setup.station} <= self.given:
            orientation.azimuth, orientation.origin = cmath.phase(step), COMPUTED
            if azimuth:
                self.book.skip("backsight azimuth that the recorded coordinates contradict", orientation.line)
        else:
            orientation.origin = KEYED_IN

    def _circle_as_azimuth(self, setup: SetUp, circle: int, sights: list[Pointing]) -> list[float]:
        """Without a backsight record, an instrument computes as if its circle read azimuths."""
        here = self.places.get(setup.station)
        if not self.book.reads_azimuths or sights[0].line < setup.line:
            return []
        known = next((s for s in sights if here is not None and self.places.get(s.target, here) != here), None)
        computed = any(p.is_computed for sight in sights for p in self.book.positions.get(sight.target, ()))
        if known and here is not None and (step := self.places[known.target] - here):
            self.reads_azimuths &= _apart(cmath.phase(step), known.bearing) < GROSS_ANGLE + GROSS_LENGTH / abs(step)
        if setup.place or computed:
            aim = known or next((sight for sight in sights if sight.level_distance), sights[0])
            origin = COMPUTED if computed or known else ASSUMED
            setup.orientations[circle] = Orientation(aim.line, aim.target, None, aim.bearing, origin, False)
        return [0.0]

    def _shoot(self, setup: SetUp, sights: list[Pointing], zeros: list[float]) -> None:
        if (here := self.places.get(setup.station)) is None:
            return
        orientation = setup.orientations.get(sights[0].circle)
        back = orientation.backsight if orientation and orientation.is_recorded else ""
        for target, same in grouped((s for s in sights if s.level_distance), lambda sight: sight.target).items():
            steps = [(cmath.rect(sight.level_distance, sight.bearing), sight.rise) for sight in same]
            if steps[1:]:
                rises = [rise for _, rise in steps if rise is not None]
                steps.append((sum(step for step, _ in steps) / len(steps), fmean(rises) if rises else None))
            shots = []
            for step, rise in steps:
                base = self.heights.get(setup.station)
                height = None if base is None or rise is None else base + rise
                tolerance = BACKSIGHT_ROUNDING if target == back else ROUNDING + ROUNDING_RATIO * abs(step)
                turns = (cmath.rect(scale, zero) for zero in zeros for scale in self.book.scales)
                shots += [_Shot(here + step * turn, height, abs(step), tolerance) for turn in turns]
            self.shots[target] += shots
            if shots and target not in self.given:
                self.places[target] = shots[-1].place
                if shots[-1].height is not None:
                    self.heights[target] = shots[-1].height

    def _part_namesakes(self) -> None:
        """The name of a backsight that was only an azimuth is free to be given to a shot that lies elsewhere."""
        for setup, orientation, here in self.unplaced:
            name, azimuth = orientation.backsight, orientation.azimuth or 0.0
            if name in self.places and _apart(cmath.phase(self.places[name] - here), azimuth) > GROSS_ANGLE:
                if name in self.given:
                    continue
                orientation.backsight = f"{name} from {setup.station}"
                setup.pointings = [
                    replace(p, target=orientation.backsight) if p.is_setting and p.line == orientation.line else p
                    for p in setup.pointings
                ]
