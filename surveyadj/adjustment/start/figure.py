"""A rigid figure of placed points, which grows by whatever the sightings allow."""

import cmath
import math
from collections import deque
from collections.abc import Callable, Iterable

from surveyadj.adjustment.start.loci import DECISIVE, Constraints, Fix, middle_angle, middle_place, similarity
from surveyadj.adjustment.start.sightings import Sightings

AGREEMENT = 0.02
FIRM = 0.15
LOOK_AHEAD = 12


class Figure:
    """`north` is the bearing of north in it, once known. Without a `scale`, distances say nothing in it.

    One that only distances have shaped is `mirrorable`. `may_place` bounds its growth.
    """

    def __init__(
        self, sightings: Sightings, may_place: Callable[[int], bool], north: float | None, scale: bool
    ) -> None:
        self.sightings, self.may_place, self.north, self.scale = sightings, may_place, north, scale
        self.places: dict[int, complex] = {}
        self.mirrorable = False
        self.ambiguous: dict[int, Fix] = {}
        self._zeros: dict[int, float] = {}
        self._sighted: dict[int, list[int]] = {}
        self._queue: deque[int] = deque()
        self._queued: set[int] = set()
        self._put_off: dict[int, None] = {}
        self._weak: dict[int, Fix] = {}

    def put(self, point: int, place: complex) -> None:
        sightings = self.sightings
        self.places[point] = place
        self.ambiguous.pop(point, None)
        self._wake(sightings.neighbours[point])
        for number in sightings.seeing[point]:
            sighted = self._sighted.setdefault(number, [])
            sighted.append(point)
            if len(sighted) == 1 and sightings.bundles[number].station in self.places:
                self._wake(sightings.bundles[number].directions)

    def _wake(self, points: Iterable[int]) -> None:
        for point in points:
            if point not in self.places and point not in self._queued and self.may_place(point):
                self._queued.add(point)
                self._queue.append(point)

    def zero(self, number: int) -> float | None:
        """The bearing of a bundle's zero. A reciprocal direction is best: errors of position do not enter it."""
        if number in self._zeros:
            return self._zeros[number]
        sightings = self.sightings
        bundle = sightings.bundles[number]
        if bundle.from_north and self.north is not None:
            return self.north
        if bundle.station not in self.places:
            return None
        here, targets = self.places[bundle.station], self._sighted.get(number, [])[:50]
        zeros = [
            self._zeros[back] + sightings.bundles[back].directions[bundle.station] + math.pi - bundle.directions[target]
            for target in targets
            for back in sightings.at[target]
            if back in self._zeros and bundle.station in sightings.bundles[back].directions
        ]
        if not zeros:
            far = max((abs(self.places[target] - here) for target in targets), default=0.0)
            targets = [target for target in targets if abs(self.places[target] - here) > far / 4]
            zeros = [cmath.phase(self.places[target] - here) - bundle.directions[target] for target in targets]
        if not zeros:
            return None
        self._zeros[number] = zero = middle_angle(zeros)
        if bundle.from_north:
            self.north = zero
        return zero

    def find_north(self) -> float | None:
        for point in self.places if self.north is None else ():
            for number in self.sightings.at[point]:
                if self.sightings.bundles[number].from_north and self.zero(number) is not None:
                    return self.north
        return self.north

    def constraints(self, point: int) -> Constraints:
        sightings, places, found = self.sightings, self.places, Constraints()
        for number in sightings.seeing[point]:
            bundle = sightings.bundles[number]
            if bundle.station in places and (zero := self.zero(number)) is not None:
                found.rays.append((places[bundle.station], cmath.rect(1, zero + bundle.directions[point])))
        for number in sightings.at[point]:
            bundle = sightings.bundles[number]
            fan = [(places[target], bundle.directions[target]) for target in self._sighted.get(number, ())]
            if bundle.from_north and self.north is not None:
                found.rays += [(place, -cmath.rect(1, self.north + direction)) for place, direction in fan]
            elif len(fan) > 1:
                found.fans.append(fan)
        if self.scale:
            found.circles = [(places[other], d) for other, d in sightings.distances[point].items() if other in places]
        return found

    def _direct(self, point: int) -> complex | None:
        """By a plumb sight, by direction and distance from a placed station, or as a free station."""
        sightings, places = self.sightings, self.places
        distances = sightings.distances[point] if self.scale else {}
        found, reach = [], 0.0
        for other in sightings.plumb.get(point, ()):
            if other in places:
                return places[other]
        for number in sightings.seeing[point]:
            bundle = sightings.bundles[number]
            if bundle.station in places and bundle.station in distances and (zero := self.zero(number)) is not None:
                reach = distances[bundle.station]
                found.append(places[bundle.station] + cmath.rect(reach, zero + bundle.directions[point]))
        for number in sightings.at[point] if not found else ():
            bundle = sightings.bundles[number]
            targets = [target for target in self._sighted.get(number, ()) if target in distances]
            seen = [cmath.rect(distances[target], bundle.directions[target]) for target in targets]
            turn = similarity(seen, [places[target] for target in targets])[2] if len(targets) > 1 else 0j
            if bundle.from_north and self.north is not None:
                turn = cmath.rect(1, self.north)
            if turn and targets:
                reach = max(map(abs, seen))
                found += [
                    places[target] - sight * turn / abs(turn) for target, sight in zip(targets, seen, strict=True)
                ]
        if not found:
            return None
        middle = middle_place(found)
        if len(found) > 1 and max(abs(place - middle) for place in found) > AGREEMENT * reach:
            constraints = self.constraints(point)
            crossing = constraints.intersect()
            return min([middle, *found[:20], *([crossing.place] if crossing else [])], key=constraints.misfit)
        return middle

    def grow(self, most: float = math.inf, firm_only: bool = False) -> None:
        """The surest method first: direct placing, then firm intersections, and weak ones only when stuck."""
        limit = len(self.places) + most
        while len(self.places) < limit:
            if self._queue:
                point = self._queue.popleft()
                self._queued.discard(point)
                if point not in self.places:
                    if (place := self._direct(point)) is None:
                        self._put_off[point] = None
                    else:
                        self.put(point, place)
            elif self._put_off:
                self._intersect_all()
            elif self._weak and not firm_only:
                point = max(self._weak, key=lambda point: self._weak[point].strength)
                fix = self._weak.pop(point)
                if point not in self.places:
                    self.put(point, fix.place)
            else:
                return

    def _intersect_all(self) -> None:
        points, self._put_off = self._put_off, {}
        for point in points:
            if point not in self.places and (fix := self.constraints(point).intersect()):
                self._weak.pop(point, None)
                if fix.other is not None:
                    self.ambiguous[point] = fix
                elif fix.rivalled and not self.sightings.choices.allow():
                    continue
                elif fix.strength < FIRM:
                    self._weak[point] = fix
                else:
                    self.put(point, fix.place)

    def settle_ambiguity(self) -> bool:
        """Try both places of a point, and take one if what follows from it fits clearly better."""
        for point, fix in () if self.sightings.choices.strict else list(self.ambiguous.items()):
            assert fix.other is not None
            if not any(other not in self.places for other in self.sightings.neighbours[point]):
                continue
            (least, best), (most, _) = sorted(
                ((self._trial(point, p), p) for p in (fix.place, fix.other)), key=lambda t: t[0]
            )
            if most > DECISIVE * least + 1e-3 * abs(fix.place - fix.other) and self.sightings.choices.allow():
                self.put(point, best)
                return True
        return False

    def _trial(self, point: int, place: complex) -> float:
        """The mean misfit of the checks on a few points grown from that place, in a copy of the neighbourhood.

        A sum would favour a place from which nothing follows. Nothing is grown from a weak intersection, whose
        error would count against the right place.
        """
        near = {point}
        for _ in range(3):
            near.update(other for own in list(near)[:200] for other in self.sightings.neighbours[own][:200])
        trial = Figure(self.sightings, lambda other: other in near and self.may_place(other), self.north, self.scale)
        for other in near & self.places.keys():
            trial.put(other, self.places[other])
        trial.put(point, place)
        trial.grow(LOOK_AHEAD, firm_only=True)
        options = {other: (fix.place, fix.other) for other, fix in (trial._weak | trial.ambiguous).items()}
        options |= {other: (own, None) for other, own in trial.places.items()}
        misfit, checks = 0.0, 0
        for other in options.keys() - self.places.keys():
            constraints = trial.constraints(other)
            misfit += min(constraints.misfit(own) for own in options[other] if own is not None)
            checks += max(constraints.count - 2, 0)
        return misfit / max(checks, 1)

    def grow_fully(self) -> None:
        self.grow()
        while self.settle_ambiguity():
            self.grow()
