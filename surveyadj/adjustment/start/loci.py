"""Where a point can lie. Positions are complex numbers whose phase is a bearing."""

import cmath
import math
from dataclasses import dataclass, field
from itertools import combinations
from statistics import median

from surveyadj.adjustment.start.choices import NEAR_FIT

MOST_LOCI = 7
APART = 0.02
MIRROR_APART = 1e-3
WEAKEST_RIVAL = 0.05
DECISIVE = 4.0


@dataclass(frozen=True, slots=True)
class Fix:
    """The best place, an `other` that fits as well, and the sine of the angle at which the loci cross.

    It is `rivalled` if any other place comes near to fitting.
    """

    place: complex
    other: complex | None = None
    strength: float = 1.0
    rivalled: bool = False


@dataclass(slots=True)
class Constraints:
    """Rays as (origin, unit vector), circles as (centre, radius), and fans as lists of (target, direction)."""

    rays: list[tuple[complex, complex]] = field(default_factory=list)
    circles: list[tuple[complex, float]] = field(default_factory=list)
    fans: list[list[tuple[complex, float]]] = field(default_factory=list)

    @property
    def count(self) -> int:
        return len(self.rays) + len(self.circles) + sum(len(fan) - 1 for fan in self.fans)

    def misfit(self, place: complex) -> float:
        """The sum of the lengths by which the place misses each constraint."""
        total = sum(abs(abs(place - centre) - radius) for centre, radius in self.circles)
        total += sum(abs(place - origin - abs(place - origin) * along) for origin, along in self.rays)
        for fan in self.fans:
            sights = [(target - place) * cmath.rect(1, -direction) for target, direction in fan]
            zero = cmath.rect(1, middle_angle([cmath.phase(sight) for sight in sights]))
            total += sum(abs(sight - abs(sight) * zero) for sight in sights)
        return total

    def intersect(self) -> Fix | None:
        """Every crossing of two loci is a candidate, and all the constraints judge it."""
        anchors = [anchor for group in (self.circles, *self.fans) for anchor, _ in group] + [a for a, _ in self.rays]
        size = max((abs(anchor - anchors[0]) for anchor in anchors), default=0.0)
        loci = [*self.rays[:MOST_LOCI], *self.circles[:MOST_LOCI], *(arc for fan in self.fans for arc in _arcs(fan))]
        candidates = []
        for one, other in combinations(loci[: 2 * MOST_LOCI], 2):
            for place in _crossings(one, other):
                if (reach := min(abs(place - anchor) for anchor in anchors)) > 1e-6 * size:
                    strength = abs((_tangent(one, place) / _tangent(other, place)).imag)
                    candidates.append((self.misfit(place), reach, strength, place))
        if not candidates:
            return None
        least, reach, _, best = min(candidates, key=lambda candidate: candidate[0])
        rivals = [c for c in candidates if c[0] <= DECISIVE * least + 1e-4 * reach]
        # Distances fit a place and its mirror image alike, however flat their crossing.
        apart, weakest = (APART, WEAKEST_RIVAL) if self.rays or self.fans else (MIRROR_APART, 0.0)
        near = [c for c in rivals if abs(c[3] - best) <= apart * reach + 2 * DECISIVE * least]
        # A crossing behind a ray's origin, or on the wrong side of an arc, is the only one and still wrong.
        if len(loci) == 2 and least > APART * reach:
            return None
        far = [c[3] for c in rivals if c not in near and c[2] > weakest]
        rivalled = any(
            misfit <= DECISIVE * least + NEAR_FIT * reach and abs(place - best) > 5 * misfit + 1e-4 * reach
            for misfit, _, _, place in candidates
        )
        return Fix(best, far[0] if far else None, max(c[2] for c in near), rivalled)


Locus = tuple[complex, complex] | tuple[complex, float]


def middle_angle(angles: list[float]) -> float:
    """The median, which one wild angle cannot pull away."""
    if len(angles) == 1:
        return angles[0]
    mean = cmath.phase(sum(cmath.rect(1, angle) for angle in angles))
    return mean + median(math.remainder(angle - mean, math.tau) for angle in angles)


def middle_place(places: list[complex]) -> complex:
    if len(places) < 3:
        return sum(places) / len(places)
    return complex(median(place.real for place in places), median(place.imag for place in places))


def similarity(source: list[complex], target: list[complex]) -> tuple[complex, complex, complex]:
    """The centres of both sets, and the factor with target − centre ≈ factor · (source − centre); 0 if none."""
    start, end = sum(source) / len(source), sum(target) / len(target)
    squares = sum(abs(place - start) ** 2 for place in source)
    turn = sum((to - end) * (place - start).conjugate() for place, to in zip(source, target, strict=True))
    return start, end, turn / squares if squares else 0j


def _arcs(fan: list[tuple[complex, float]]) -> list[Locus]:
    """The circle, or the line, on which each two neighbours of a fan subtend their angle."""
    fan = sorted(fan, key=lambda sight: sight[1] % math.tau)[:: -(-len(fan) // MOST_LOCI)]
    arcs: list[Locus] = []
    for (first, before), (second, after) in zip(fan, fan[1:] + fan[: len(fan) > 2], strict=False):
        chord, angle = second - first, after - before
        if chord and abs(math.sin(angle)) < 1e-6:
            arcs.append((first, chord / abs(chord)))
        elif chord:
            centre = (first + second) / 2 + 0.5j * chord / math.tan(angle)
            arcs.append((centre, abs(first - centre)))
    return arcs


def _tangent(locus: Locus, place: complex) -> complex:
    anchor, shape = locus
    return shape if isinstance(shape, complex) else 1j * cmath.rect(1, cmath.phase(place - anchor))


def _crossings(one: Locus, other: Locus) -> list[complex]:
    """Loci that just miss each other give the place where they come closest."""
    if isinstance(other[1], complex):
        one, other = other, one
    (origin, shape), (centre, size) = one, other
    if isinstance(shape, complex):
        offset = (centre - origin) / shape
        if isinstance(size, complex):
            slope = size / shape
            return (
                [origin + shape * (offset.real - offset.imag * slope.real / slope.imag)]
                if abs(slope.imag) > 1e-9
                else []
            )
        half = math.sqrt(max(size * size - offset.imag**2, 0.0))
        return [origin + shape * (offset.real + half), origin + shape * (offset.real - half)]
    base, radius = abs(centre - origin), abs(size)
    if base <= 1e-9 * radius:
        return []
    along = (shape * shape - radius * radius + base * base) / (2 * base)
    across = math.sqrt(max(shape * shape - along * along, 0.0))
    return [origin + (centre - origin) / base * complex(along, side) for side in (across, -across)]
