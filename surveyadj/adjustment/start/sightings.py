"""The observations as a search for start values needs them: bundles of directions, and level distances."""

from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.start.choices import Choices
from surveyadj.adjustment.start.heights import carry
from surveyadj.common.arrays import Floats, Ints, components, group_rows
from surveyadj.geodesy.frames.flat import bearing_plane
from surveyadj.model.kinds import ANGLE, AZIMUTH, DISTANCE, DX, DY, SLOPE_DISTANCE, VERTICAL_ANGLES

STEEP = 0.05


@dataclass(frozen=True, slots=True)
class Bundle:
    """Directions from one station with a common zero, by target. The zero may be known to be north."""

    station: int
    directions: dict[int, float]
    from_north: bool


class Sightings:
    """Lists by point: the bundles `at` it, those `seeing` it, its `distances`, and its `neighbours`.

    `plumb` lists the points straight above or below it.
    """

    def __init__(self, network: Network, heights: Floats, choices: Choices) -> None:
        count, self.choices = len(network.names), choices
        self.plumb: dict[int, list[int]] = {}
        for start, end in network.ends[:2, network.lean_axis == 0].T.tolist():
            self.plumb.setdefault(start, []).append(end)
            self.plumb.setdefault(end, []).append(start)
        vectors = _vectors(network)
        self.bundles = _bundles(network, vectors)
        self.at: list[list[int]] = [[] for _ in range(count)]
        self.seeing: list[list[int]] = [[] for _ in range(count)]
        self.distances: list[dict[int, float]] = [{} for _ in range(count)]
        for start, end, length in zip(*_distances(network, heights, vectors), strict=True):
            self.distances[start][end] = self.distances[end][start] = length
        self.neighbours = [list(distances) for distances in self.distances]
        for point, others in self.plumb.items():
            self.neighbours[point] += others
        for number, bundle in enumerate(self.bundles):
            self.at[bundle.station].append(number)
            known = self.distances[bundle.station]
            for target in bundle.directions:
                self.seeing[target].append(number)
                if target not in known:
                    self.neighbours[target].append(bundle.station)
                    self.neighbours[bundle.station].append(target)


def matching(network: Network, rows: Ints, others: Ints, either_way: bool = False) -> Ints:
    """For each of `rows`, one of `others` between the same points, or −1."""
    if not len(others):
        return np.full(len(rows), -1)
    ends = network.ends[:2, np.concatenate([rows, others])]
    pair, _ = group_rows(*(np.sort(ends, axis=0) if either_way else ends))
    found = np.full(len(pair), -1)
    found[pair[len(rows) :]] = others
    return found[pair[: len(rows)]]


def rows_of(network: Network, *kinds: str) -> Ints:
    return np.flatnonzero(network.of_kind(*kinds))


def _vectors(network: Network) -> tuple[Ints, Floats, Floats]:
    """The rows of dx that have a dy, with their bearings and lengths."""
    rows = rows_of(network, DX)
    partner = matching(network, rows, rows_of(network, DY))
    rows, partner = rows[partner >= 0], partner[partner >= 0]
    first, second = bearing_plane(network.settings) @ [network.observed[rows], network.observed[partner]]
    return rows, np.arctan2(second, first), np.hypot(first, second)


def _bundles(network: Network, vectors: tuple[Ints, Floats, Floats]) -> list[Bundle]:
    """At each station, sets, angles and azimuths that share a target are joined.

    A node is a station with a target, with the zero of a set, or with north.
    """
    station, target, back, value = *network.ends, network.observed
    north = len(network.names)
    directions, set_number, _ = network.direction_sets
    angles, azimuths = rows_of(network, ANGLE), rows_of(network, AZIMUTH)
    oriented, bearings = np.concatenate([azimuths, vectors[0]]), np.concatenate([value[azimuths], vectors[1]])
    at = np.concatenate([station[oriented], target[oriented], station[directions], station[angles]])
    start = np.concatenate([np.full(2 * len(oriented), north), north + 1 + set_number, back[angles]])
    end = np.concatenate([target[oriented], station[oriented], target[directions], target[angles]])
    turn = np.concatenate([bearings, bearings + np.pi, value[directions], value[angles]])
    stations, aims = np.tile(at, 2), np.concatenate([start, end])
    node, first = group_rows(stations, aims)
    stations, aims, (start, end) = stations[first], aims[first], node.reshape(2, -1)
    readings = carry(np.where(aims == north, 0.0, np.nan), start, end, turn, invent=True)
    label = components(len(first), [start], [end])
    from_north, bundles = set(label[aims == north].tolist()), dict[int, Bundle]()
    real = aims < north
    for own, point, aim, reading in zip(*(c[real].tolist() for c in (label, stations, aims, readings)), strict=True):
        if own not in bundles:
            bundles[own] = Bundle(point, {}, own in from_north)
        bundles[own].directions[aim] = reading
    return list(bundles.values())


def _distances(network: Network, heights: Floats, vectors: tuple[Ints, Floats, Floats]) -> list[list[int]]:
    """Starts, ends and level lengths; the more direct measurements come later, and so win."""
    value, slopes, zeniths = network.observed, rows_of(network, SLOPE_DISTANCE), rows_of(network, *VERTICAL_ANGLES)
    angle, _ = network.zenith_angles(value)
    rise = heights[network.target] - heights[network.station] + network.lift
    level = np.full(network.size, np.nan)
    steep = zeniths[np.abs(np.cos(angle[zeniths])) > STEEP]
    level[steep] = np.abs(rise[steep] * np.tan(angle[steep]))
    zenith = matching(network, slopes, zeniths, either_way=True)
    squares = value[slopes] ** 2 - rise[slopes] ** 2
    by_heights = np.sqrt(np.where(squares > 0, squares, np.nan))
    level[slopes] = np.where(zenith >= 0, value[slopes] * np.abs(np.sin(angle[zenith])), by_heights)
    level[vectors[0]] = vectors[2]
    direct = rows_of(network, DISTANCE)
    level[direct] = value[direct]
    rows = np.concatenate([steep, slopes, vectors[0], direct])
    rows = rows[(level[rows] > 0) & (matching(network, rows, np.flatnonzero(network.lean_axis == 0), True) < 0)]
    return [column[rows].tolist() for column in (network.station, network.target, level)]
