"""Which sets of directions the control and the observations orient, told from their layout alone."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import combinations

NORTH = "north"

Line = tuple[str, str]


class _Classes:
    """Union and find."""

    def __init__(self) -> None:
        self._parent: dict[Hashable, Hashable] = {}

    def find(self, item: Hashable) -> Hashable:
        parent = self._parent
        while (above := parent.get(item, item)) != item:
            parent[item] = item = parent.get(above, above)
        return item

    def join(self, first: Hashable, second: Hashable) -> bool:
        first, second = self.find(first), self.find(second)
        self._parent[first] = second
        return first != second


@dataclass(slots=True)
class _Ties:
    """What two rigid figures have in common, and the sights without a distance from one to the other."""

    points: int = 0
    sights: int = 0
    is_aimed: bool = False
    """A sight runs from the common point, or to control. Any other single sight may fit two positions."""

    @property
    def is_firm(self) -> bool:
        """Whether they cannot turn against each other."""
        return self.points > 1 or self.points + self.sights > 2 or (self.points == 1 and self.is_aimed)


def line(first: str, second: str) -> Line:
    return (first, second) if first < second else (second, first)


class Layout:
    """Lines whose bearings are known against each other share a frame, and so do the sets that hold them.

    Within a frame, lines of known length make rigid figures. The control is one such figure, in the frame NORTH.
    """

    def __init__(self, control: Iterable[str]) -> None:
        self.control = set(control)
        self._frames, self._parts = _Classes(), _Classes()
        self._sighted: set[Line] = set()
        self._measured: set[Line] = set()
        self._links: list[tuple[Hashable, str, str]] = []
        self._loose: list[Line] | None = None

    def sight(self, frame: Hashable, station: str, target: str) -> None:
        """`frame` is NORTH, a set of directions, or the other line of an angle."""
        self._frames.join(line(station, target), frame)
        self._parts.join(station, target)
        self._sighted.add(line(station, target))

    def measure(self, station: str, target: str) -> None:
        self._parts.join(station, target)
        self._measured.add(line(station, target))

    def is_measured(self, station: str, target: str) -> bool:
        return line(station, target) in self._measured

    def part_of(self, point: str) -> Hashable:
        return self._parts.find(point)

    def orient(self, frame: Hashable) -> bool:
        """Ties a set or a line to north, once all else is entered. False if it was oriented already."""
        if self._loose is None:
            self._loose = self._prepare()
        while self._frames.find(frame) != self._frames.find(NORTH):
            if not self._join_figures(self._loose):
                return self._frames.join(frame, NORTH)
        return False

    def _prepare(self) -> list[Line]:
        """Side shots tie nothing together, and are most of a job."""
        lines = self._sighted | self._measured
        count = Counter(name for ends in lines for name in ends)
        ties = {ends for ends in lines if all(count[name] > 1 or name in self.control for name in ends)}
        control = self.control.intersection(name for ends in ties for name in ends)
        anchor = min(control, default="")
        self._links = [(NORTH, anchor, name) for name in control]
        self._links += [(ends, *ends) for ends in ties & self._measured]
        return list(ties - self._measured)

    def _join_figures(self, sights: list[Line]) -> bool:
        """Whether any two figures were found to be one."""
        figures, frames = _Classes(), self._frames
        nodes = set()
        for frame, *ends in self._links:
            linked = [(frames.find(frame), name) for name in ends]
            figures.join(*linked)
            nodes.update(linked)
        nodes.update((frames.find(ends), name) for ends in sights for name in ends)
        holding: dict[str, set[Hashable]] = defaultdict(set)
        for node in nodes:
            holding[node[1]].add(figures.find(node))
        named = {figures.find(node): node for node in nodes}
        found = False
        for pair, ties in self._ties(sights, figures, holding).items():
            (frame, point), (other, other_point) = (named[figure] for figure in pair)
            if frame != other and ties.is_firm:
                found |= frames.join(frame, other)
            elif frame == other and ties.sights > 1:
                self._links.append((frame, point, other_point))
                found = True
        return found

    def _ties(
        self, sights: list[Line], figures: _Classes, holding: dict[str, set[Hashable]]
    ) -> dict[frozenset[Hashable], _Ties]:
        """For each pair of figures."""
        found: dict[frozenset[Hashable], _Ties] = defaultdict(_Ties)
        for held in holding.values():
            for pair in combinations(held, 2):
                found[frozenset(pair)].points += 1
        # Any number of sights to one point can do no more than place it.
        taken: Counter[tuple[frozenset[Hashable], str]] = Counter()
        for ends in sights:
            seen = set()
            for near, far in (ends, ends[::-1]):
                figure = figures.find((self._frames.find(ends), near))
                for other in holding[far] if figure not in holding[far] else ():
                    if (tied := frozenset((figure, other))) not in seen and taken[tied, far] < 2:
                        taken[tied, far] += 1
                        seen.add(tied)
                        found[tied].sights += 1
                        found[tied].is_aimed |= other in holding[near] or far in self.control
        return found
