"""Start values in plan: grow from the known points, and join local figures to them where that stalls."""

import cmath
from collections.abc import Iterator

from surveyadj.adjustment.start.choices import NEAR_FIT
from surveyadj.adjustment.start.figure import Figure
from surveyadj.adjustment.start.loci import DECISIVE, similarity
from surveyadj.adjustment.start.sightings import Sightings

UNSCALED_BASE = 100.0


class PlanSearch:
    """`piece` labels the points that observations join. `mirrored` says whether a mirror image had to be chosen."""

    def __init__(self, sightings: Sightings, known: dict[int, complex], wanted: set[int], piece: list[int]) -> None:
        self.sightings, self.wanted, self.piece = sightings, wanted, piece
        self.main = Figure(sightings, wanted.__contains__, 0.0, scale=True)
        self.mirrored = False
        for point, place in known.items():
            self.main.put(point, place)

    def run(self) -> None:
        main, loose, tried = self.main, list[Figure](), dict[int, set[int]]()
        main.grow_fully()
        for start, end in self._seeds() if self._open() else ():
            if (start in main.places and end in main.places) or tried.get(start, set()) & tried.get(end, set()):
                continue
            figure = self._local(start, end)
            if self._join(main, figure):
                main.grow_fully()
                continue
            for point in figure.places:
                tried.setdefault(point, set()).add(len(loose))
            loose.append(figure)
        while self._open() and (self._join_loose(loose) or self._invent(loose)):
            main.grow_fully()

    def _open(self) -> bool:
        return not self.wanted <= self.main.places.keys()

    def _seeds(self) -> Iterator[tuple[int, int]]:
        """Pairs to start a local figure from, those with direction and distance first."""
        sightings = self.sightings
        bundles = sorted(sightings.bundles, key=lambda bundle: -len(bundle.directions))
        sights = [(bundle.station, target) for bundle in bundles for target in bundle.directions]
        measured = [(start, end) for start, ends in enumerate(sightings.distances) for end in ends if start < end]
        for pairs in ([(a, b) for a, b in sights if b in sightings.distances[a]], measured, sights):
            for start, end in pairs:
                usable = all(point in self.wanted or point in self.main.places for point in (start, end))
                if usable:
                    yield start, end

    def _borders_the_unknown(self, point: int) -> bool:
        """A local figure takes in the known points around it, but does not spread on through them."""
        places = self.main.places
        if point not in places:
            return point in self.wanted
        return any(other in self.wanted and other not in places for other in self.sightings.neighbours[point])

    def _local(self, start: int, end: int, choose_side: bool = True) -> Figure:
        length, seeing, at = self.sightings.distances[start].get(end), self.sightings.seeing, self.sightings.at
        figure = Figure(self.sightings, self._borders_the_unknown, None, scale=length is not None)
        figure.put(start, 0j)
        figure.put(end, complex(length or UNSCALED_BASE))
        figure.find_north()
        figure.grow_fully()
        if len(figure.places) == 2 and figure.ambiguous and choose_side:
            # Distances alone do not say on which side the third point lies.
            point, fix = max(figure.ambiguous.items(), key=lambda entry: entry[1].strength)
            if fix.other is not None and abs(fix.other - fix.place.conjugate()) < 1e-6 * abs(fix.place):
                figure.put(point, fix.place)
                figure.mirrorable = True
                figure.grow_fully()
                # Directions would have grown another figure from the other side.
                if any(seeing[own] or at[own] for own in figure.places) and not self.sightings.choices.allow():
                    return self._local(start, end, choose_side=False)
        elif len(figure.places) > 2:
            # Whatever chose the side, it was no direction if none touches the figure.
            figure.mirrorable = not any(seeing[point] or at[point] for point in figure.places)
        return figure

    def _join(self, into: Figure, figure: Figure) -> bool:
        common = [point for point in figure.places if point in into.places]
        if len(common) == len(figure.places):
            return True
        if len(common) == 1 and into.scale and figure.scale and not figure.mirrorable:
            if (north := figure.find_north()) is not None and (other := into.find_north()) is not None:
                self._copy(into, figure, figure.places[common[0]], into.places[common[0]], cmath.rect(1, other - north))
                return True
            common += self._swing(figure, into, common[0], figure) or self._swing(into, figure, common[0], figure)
        if len(common) < 2:
            return False
        target = [into.places[point] for point in common]
        fits = []
        for flip in (False, True) if figure.mirrorable or into.mirrorable else (False,):
            source = [figure.places[point].conjugate() if flip else figure.places[point] for point in common]
            start, end, turn = similarity(source, target)
            misfit = sum(abs(end + turn * (a - start) - b) for a, b in zip(source, target, strict=True))
            fits.append((misfit, flip, start, end, turn))
        fits.sort(key=lambda fit: fit[0])
        misfit, flip, start, end, turn = fits[0]
        size = max(abs(place - end) for place in target)
        if not turn or (len(fits) > 1 and fits[1][0] <= DECISIVE * misfit + 1e-3 * size):
            return False
        if len(fits) > 1 and fits[1][0] <= DECISIVE * misfit + NEAR_FIT * size and not self.sightings.choices.allow():
            return False
        self._copy(into, figure, start, end, turn / abs(turn) if figure.scale and into.scale else turn, flip)
        return True

    def _swing(self, into: Figure, other: Figure, hinge: int, smaller: Figure) -> list[int]:
        """Two figures with one common point: its distance to a point of the other may help to place that."""
        around = dict.fromkeys(p for own in smaller.places for p in (own, *self.sightings.neighbours[own]))
        for point in (p for p in around if p in other.places and p not in into.places):
            constraints = into.constraints(point)
            constraints.circles.append((into.places[hinge], abs(other.places[point] - other.places[hinge])))
            fix = constraints.intersect()
            # The two figures may be mirror images, or give the same circle twice, so this is always a choice.
            if fix and fix.other is None and fix.strength > 1e-3 and self.sightings.choices.allow():
                into.put(point, fix.place)
                return [point]
        return []

    @staticmethod
    def _copy(into: Figure, figure: Figure, start: complex, end: complex, turn: complex, flip: bool = False) -> None:
        for point, place in figure.places.items():
            if point not in into.places:
                into.put(point, end + turn * ((place.conjugate() if flip else place) - start))

    def _join_loose(self, loose: list[Figure]) -> bool:
        """To the main figure, or else to each other."""
        before = len(loose)
        loose[:] = [figure for figure in loose if not self._join(self.main, figure)]
        if len(loose) < before:
            return True
        loose.sort(key=lambda figure: (not figure.scale, figure.mirrorable, -len(figure.places)))
        holder: dict[int, list[Figure]] = {}
        kept = []
        for figure in loose:
            partners = dict.fromkeys(other for point in figure.places for other in holder.get(point, ())[:3])
            home = next((other for other in partners if self._join(other, figure)), None)
            if home is None:
                kept.append(figure)
            else:
                home.grow_fully()
            for point in figure.places:
                holder.setdefault(point, []).append(home or figure)
        loose[:] = kept
        return len(kept) < before

    def _invent(self, loose: list[Figure]) -> bool:
        """Where at most one point of a piece has coordinates, its largest figure gives the frame."""
        anchors: dict[int, list[int]] = {}
        for point in self.main.places:
            anchors.setdefault(self.piece[point], []).append(point)
        invented = False
        for figure in sorted(loose, key=lambda figure: -len(figure.places)):
            first = next(iter(figure.places))
            known = anchors.setdefault(self.piece[first], [])
            if len(known) < 2 and all(point in figure.places for point in known):
                start, end = (figure.places[known[0]], self.main.places[known[0]]) if known else (0j, 0j)
                self._copy(self.main, figure, start, end, cmath.rect(1, -(figure.find_north() or 0.0)))
                self.mirrored |= figure.mirrorable
                known += figure.places
                invented = True
        return invented
