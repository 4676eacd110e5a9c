"""Misclosures of levelling loops and traverses.

The adjusted network closes exactly, so a route's misclosure follows from the residuals along it. That way
every reduction of the adjustment is in it too.
"""

import cmath
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from surveyadj.adjustment.result.result import Result
from surveyadj.model.kinds import ANGLE, AZIMUTH, DISTANCES, LEVELLED, Z

GROUND = -1
Combination = dict[int, float]
"""Observations in use, by index, with their signs."""


@dataclass(frozen=True, slots=True)
class Misclosure:
    """A route of `kind` "levelling" or "traverse" that is closed, or runs between fixed points.

    `linear` is computed − known height; for a traverse, the gap left once the `angular` misclosure has been
    spread over the angles. Each σ is what D(ΔX) predicts. What a route does not give is None.
    """

    kind: str
    points: tuple[str, ...]
    rows: tuple[int, ...]
    length: float | None
    linear: float
    linear_sigma: float | None
    angular: float | None = None
    angular_sigma: float | None = None


def misclosures(result: Result) -> tuple[Misclosure, ...]:
    """An independent set of short routes."""
    settings = result.project.settings
    return () if settings.planning or settings.is_line else (*_levelling(result), *_Traverses(result))


def _routes(edges: list[tuple[int, int, int]], held: list[int]) -> Iterator[tuple[list[int], list[int]]]:
    """The points and edges of one short cycle for each edge that closes one. Held points count as joined."""
    import networkx

    whole = networkx.Graph((start, end) for start, end, _ in edges)
    rank = {
        point: n
        for part in networkx.connected_components(whole)
        for n, point in enumerate(networkx.bfs_tree(whole, min(part)))
    }
    graph, joined = networkx.Graph(), networkx.utils.UnionFind()
    # Ties to the ground come last, so that loops are found before lines between fixed points.
    ordered = sorted(edges, key=lambda edge: (GROUND in edge[:2], max(rank[edge[0]], rank[edge[1]])))
    for start, end, index in [*ordered, *((GROUND, point, GROUND) for point in held if point in rank)]:
        if joined[start] == joined[end]:
            path = networkx.bidirectional_shortest_path(graph, end, start)
            points, steps = [start, *path], [index, *(graph.edges[pair]["index"] for pair in pairwise(path))]
            if GROUND in points:
                turn = points.index(GROUND)
                points, steps = [*points[turn:-1], *points[: turn + 1]], [*steps[turn:], *steps[:turn]]
            yield points, steps
        joined.union(start, end)
        if not graph.has_edge(start, end):
            graph.add_edge(start, end, index=index)


def _error(result: Result, combination: Combination) -> float:
    return float(-sum(sign * result._rows.residual[index] for index, sign in combination.items()))


def _sigma(result: Result, combination: Combination) -> float:
    signs = np.zeros(result._network.size)
    signs[list(combination)] = list(combination.values())
    return float(np.sqrt(result._system.observation_variance(signs)))


def _levelling(result: Result) -> Iterator[Misclosure]:
    network = result._network
    rows = np.flatnonzero(network.of_kind(*LEVELLED))
    if not len(rows):
        return
    control = np.flatnonzero(network.of_kind(Z) & np.isin(network.station, network.ends[:2, rows]))
    edges = [(int(network.station[i]), int(network.target[i]), int(i)) for i in (*rows, *control)]
    for points, steps in _routes(edges, np.flatnonzero(network.fixed[:, 2]).tolist()):
        signs = {
            index: 1.0 if (network.station[index] == start) != (network.target[index] == GROUND) else -1.0
            for start, index in zip(points, steps, strict=False)
            if index != GROUND
        }
        own = network.rows[list(signs)]
        length = float(network.project.observations.length[own[network.target[list(signs)] >= 0]].sum())
        names = tuple(network.names[point] for point in points if point != GROUND)
        yield Misclosure(
            "levelling",
            names,
            tuple(own.tolist()),
            length if length > 0 else None,
            _error(result, signs),
            _sigma(result, signs),
        )


class _Traverses:
    def __init__(self, result: Result) -> None:
        self.result, self.network = result, result._network
        network = self.network
        first, second = result._model.frame.plane @ np.nan_to_num(result._xyz[:, :2]).T
        self.place: list[complex] = (first + 1j * second).tolist()
        self.held = network.fixed[:, 0] & network.fixed[:, 1]
        # At each station, who is linked to whom by one reading: targets, the zeros of sets, and north.
        self.links: dict[int, dict[object, list[tuple[object, int, float]]]] = {}
        rows, number, _ = network.direction_sets
        for index, own in zip(rows.tolist(), number.tolist(), strict=True):
            self._link(network.station[index], ("set", own), network.target[index], index)
        for index in np.flatnonzero(network.of_kind(ANGLE)).tolist():
            self._link(network.station[index], network.backsight[index], network.target[index], index)
        for index in np.flatnonzero(network.of_kind(AZIMUTH)).tolist():
            self._link(network.station[index], "north", network.target[index], index)
            self._link(network.target[index], "north", network.station[index], index)

    def _link(self, station: int, start: object, end: object, index: int) -> None:
        links = self.links.setdefault(int(station), {})
        links.setdefault(start, []).append((end, index, 1.0))
        links.setdefault(end, []).append((start, index, -1.0))

    def _angle(self, station: int, fore: int, back: int | None) -> Combination | None:
        """The readings that turn from `back` to `fore`; with None, from north or from a fixed point."""
        links, found = self.links.get(station, {}), [(fore, dict[int, float]())]
        reached: set[object] = {fore}
        for aim, combination in found:
            known = aim == "north" or (isinstance(aim, int | np.integer) and self.held[aim])
            if combination and (known if back is None else aim == back):
                return combination
            for other, index, sign in links.get(aim, ()):
                if other not in reached:
                    reached.add(other)
                    found.append((other, combination | {index: -sign}))  # type: ignore[arg-type]
        return None

    def __iter__(self) -> Iterator[Misclosure]:
        network, legs = self.network, dict[tuple[int, int], int]()
        for index in np.flatnonzero(network.of_kind(*DISTANCES)).tolist():
            ends = sorted(network.ends[:2, index].tolist())
            if all(end in self.links or self.held[end] for end in ends) and self.place[ends[0]] != self.place[ends[1]]:
                legs.setdefault((ends[0], ends[1]), index)
        for points, steps in _routes([(*ends, i) for ends, i in legs.items()], np.flatnonzero(self.held).tolist()):
            closed = points[0] != GROUND
            if (
                found := self._close(points if closed else points[1:-1], steps if closed else steps[1:-1], closed)
            ) is not None:
                yield found

    def _close(self, points: list[int], legs: list[int], closed: bool) -> Misclosure | None:
        result = self.result
        if closed:
            turns = [self._angle(points[n], points[n + 1], points[n - 1 if n else -2]) for n in range(len(legs))]
            first = next(
                (n for n, turn in enumerate(turns) if turn is None),
                next((n for n, p in enumerate(points) if self.held[p]), 0),
            )
            points, legs = [*points[first:-1], *points[: first + 1]], [*legs[first:], *legs[:first]]
            opening, closing = dict[int, float](), turns[first]
        else:
            if self._angle(points[0], points[1], None) is None:
                points, legs = points[::-1], legs[::-1]
            opening, closing = self._angle(points[0], points[1], None), self._angle(points[-1], points[-2], None)  # type: ignore[assignment]
            closing = closing and {index: -sign for index, sign in closing.items()}
        inner = [
            self._angle(here, fore, back) for back, here, fore in zip(points, points[1:], points[2:], strict=False)
        ]
        if len(legs) < 2 or None in inner:
            return None
        angles = [opening or {}, *(angle or {} for angle in inner)]
        total: Counter[int] = Counter()
        for angle in (*angles, closing or {}):
            total.update(angle)
        checked = opening is not None and closing is not None
        angular = _error(result, dict(total)) if checked else None
        share = (angular or 0.0) / sum(map(bool, (*angles, closing)))
        sides = [self.place[end] - self.place[start] for start, end in pairwise(points)]
        turn, reached = 0.0, 0j
        for side, angle, leg in zip(sides, angles, legs, strict=True):
            turn += _error(result, angle) - share * bool(angle)
            reached += side * cmath.rect(1 + _error(result, {leg: 1.0}) / self.network.observed[leg], turn)
        gap = abs(abs(reached) - abs(sum(sides))) if opening is None else abs(reached - sum(sides))
        return Misclosure(
            "traverse", tuple(self.network.names[points]), tuple(self.network.rows[sorted({*legs, *total})].tolist()),
            sum(map(abs, sides)), float(gap), None, angular, _sigma(result, dict(total)) if checked else None,
        )  # fmt: skip
