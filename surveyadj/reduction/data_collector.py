"""Working a job through as its data collector did, to tell what was given from what it computed.

A traverse station's coordinates and its backsight azimuth are recorded like keyed-in ones, but they only repeat
the earlier sights. Places are complex numbers, north + i·east, whose phase is an azimuth.
"""

import cmath
import copy
import math
from collections import ChainMap, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

from surveyadj.model.field_book import FieldBook, Orientation, Pointing, Position, SetUp
from surveyadj.model.merging.recorded_azimuths import ASSUMED, COMPUTED, KEYED_IN
from surveyadj.model.points import axis_mask
from surveyadj.model.project import Project
from surveyadj.reduction.computed_stations import judge_stations
from surveyadj.reduction.moved_stations import part_moved_stations
from surveyadj.reduction.rounds import ANGLE_LIMIT, grouped
from surveyadj.reduction.shots import BACKSIGHT_ROUNDING, ROUNDING, ROUNDING_RATIO, Shot, at_one_scale, project_shots

AZIMUTH_ROUNDING = math.radians(15 / 3600)
GROSS_ANGLE, GROSS_LENGTH = math.radians(0.2), 0.05


@dataclass(slots=True)
class _Job:
    """What the earlier files have left: a day may start on a station that was shot the day before."""

    shots: dict[str, list[Shot]] = field(default_factory=lambda: defaultdict(list))
    places: dict[str, complex] = field(default_factory=dict)
    control: set[str] = field(default_factory=set)
    stretched: dict[str, tuple[complex, list[Shot]]] = field(default_factory=dict)
    """Given places that lie in the direction of their shots, at a slightly different distance."""
    reads_azimuths: bool = True


def follow_collector(books: Sequence[FieldBook], host: Project | None = None) -> None:
    """Marks the positions that were computed, and gives each orientation its azimuth and its origin."""
    for book in books:
        part_moved_stations(book)
    books, job = _in_working_order(books), _Job()
    if host:
        job.control = set(host.points.name[axis_mask(host.points.fixed)[:, 0]])
        job.shots.update(project_shots(host, {name for book in books for name in book.positions} - job.control))
    control, shot = set(job.control), set(job.shots)
    for book in books:
        _Collector(book, job).run()
    for name, (place, shots) in at_one_scale(job.stretched).items():
        for book in books:
            for position in [own for own in book.positions.get(name, ()) if _plan(own) == place]:
                _mark_shot(book, name, position, shots)
    for book in books:
        _drop_unfounded_azimuths(book, job.reads_azimuths and book.reads_azimuths)
    judge_stations(books, control, shot)


def _drop_unfounded_azimuths(book: FieldBook, reads_azimuths: bool) -> None:
    for setup in book.setups:
        for orientation in setup.orientations.values():
            if setup.is_outdated or not (orientation.is_recorded or reads_azimuths):
                orientation.azimuth = None


def _in_working_order(books: Sequence[FieldBook]) -> list[FieldBook]:
    """A file comes after the one whose shot gives its first station, however they were named."""
    starts = [(book, book.setups[0].station, complex(*book.setups[0].place or ())) for book in books if book.setups]
    misses: dict[tuple[FieldBook, FieldBook], float] = {}
    for book in books:
        sighted = {p.target for setup in book.setups for p in setup.pointings if p.level_distance}
        if later := [start for start in starts if start[0] is not book and start[1] in sighted]:
            _Collector(copy.deepcopy(book), trial := _Job()).run()
            for other, name, place in later:
                if own := [abs(shot.place - place) for shot in trial.shots[name] if shot.points_at(place)]:
                    misses[book, other] = min(own)
    # Each may sight the other's station, as in a loop, and then the computed one agrees better.
    before = {pair for pair, miss in misses.items() if miss + BACKSIGHT_ROUNDING < misses.get(pair[::-1], math.inf)}
    waiting, ordered = list(books), []
    while waiting:
        ordered.append(next((b for b in waiting if not any((a, b) in before for a in waiting)), waiting[0]))
        waiting.remove(ordered[-1])
    return ordered


def _mark_shot(book: FieldBook, name: str, position: Position, shots: list[Shot]) -> None:
    position.may_be_computed = True  # it looked given, so the user is told
    book.mark_computed(name, position, any(shot.reaches(position.height) for shot in shots))


def _plan(position: Position) -> complex | None:
    return None if position.north is None or position.east is None else complex(position.north, position.east)


def _apart(first: float, second: float) -> float:
    return abs(math.remainder(first - second, math.tau))


def _runs_along(azimuth: float | None, step: complex) -> bool:
    if azimuth is None or not step:
        return False
    return _apart(azimuth, cmath.phase(step)) <= AZIMUTH_ROUNDING + 3 * ROUNDING / abs(step)


class _Collector:
    def __init__(self, book: FieldBook, job: _Job) -> None:
        self.book, self.job, self.shots = book, job, job.shots
        found = ((name, position) for name, positions in book.positions.items() for position in positions)
        self.waiting = sorted(found, key=lambda pair: -pair[1].line)
        self.places: dict[str, complex] = {}
        self.heights: dict[str, float] = {}
        self.given: set[str] = set()
        self.unplaced: list[tuple[SetUp, Orientation, complex]] = []
        self.unvisited = {setup.station for setup in book.setups}

    def run(self) -> None:
        for setup in self.book.setups:
            self.unvisited.discard(setup.station)
            for circle, pointings in grouped(setup.pointings, lambda pointing: pointing.circle).items():
                sights = [p for p in pointings if not p.is_setting and p.direction is not None]
                if sights:
                    self._store(max(setup.line, sights[0].line))
                    if not self.places:
                        self.places[setup.station] = 0j
                    self._shoot(setup, sights, self._zeros(setup, circle, sights))
        self._store(math.inf)
        self._part_namesakes()
        self.job.control |= self.given
        self.job.places |= self.places

    def _store(self, until: float) -> None:
        while self.waiting and self.waiting[-1][1].line <= until:
            name, position = self.waiting.pop()
            place, height = _plan(position), position.height
            if position.is_computed and place is not None:
                self.shots[name].append(Shot(place, height, tolerance=BACKSIGHT_ROUNDING))
            elif place is not None and name not in self.given and name not in self.job.control:
                self._recognise(name, position, place)
            if place is not None and not position.is_computed:
                self.given.add(name)
            if place is not None and (name not in self.places or not position.is_computed):
                self.places[name] = place
            if height is not None and (name not in self.heights or not position.is_computed or position.is_station):
                self.heights[name] = height

    def _recognise(self, name: str, position: Position, place: complex) -> None:
        if shots := [shot for shot in self.shots[name] if abs(shot.place - place) <= shot.tolerance]:
            self.places[name] = place
            _mark_shot(self.book, name, position, shots)
        elif shots := [shot for shot in self.shots[name] if shot.points_at(place)]:
            self.job.stretched[name] = place, shots

    def _zeros(self, setup: SetUp, circle: int, sights: list[Pointing]) -> list[float]:
        """The azimuth of the circle's zero: by its setting, and by the mean of the readings of the backsight."""
        here, orientation = self.places.get(setup.station), setup.orientations.get(circle)
        if orientation is None:
            return self._circle_as_azimuth(setup, circle, sights)
        back, reading = orientation.backsight, orientation.reading
        readings = [sight.bearing for sight in sights if sight.target == back]
        if here is not None and self.places.get(back, here) != here:
            self._compare(setup, orientation, self.places[back] - here)
        elif here is not None and _runs_along(orientation.azimuth, self.job.places.get(back, here) - here):
            orientation.origin = COMPUTED  # from a point of an earlier file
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
        if azimuth is None or _runs_along(azimuth, step):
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
        places = ChainMap(self.places, self.job.places if setup.place else {})
        known = next((s for s in sights if here is not None and places.get(s.target, here) != here), None)
        computed = any(p.is_computed for sight in sights for p in self.book.positions.get(sight.target, ()))
        if known and here is not None and (step := places[known.target] - here):
            self.job.reads_azimuths &= _apart(cmath.phase(step), known.bearing) < GROSS_ANGLE + GROSS_LENGTH / abs(step)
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
                shots += [Shot(here + step * turn, height, step * turn, tolerance) for turn in turns]
            self.shots[target] += shots
            if (
                target in self.given
                and target in self.unvisited
                and not (orientation and target == orientation.backsight)
            ):
                self._doubt(target, shots)
            if shots and target not in self.given:
                self.places[target] = shots[-1].place
                if shots[-1].height is not None:
                    self.heights[target] = shots[-1].height

    def _doubt(self, name: str, shots: list[Shot]) -> None:
        """Some exports list all stored points first, so a station given before its shot may yet be that shot."""
        for position in self.book.positions[name]:
            if (place := _plan(position)) is not None and not position.is_computed:
                position.may_be_computed |= any(abs(shot.place - place) <= ROUNDING for shot in shots)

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
