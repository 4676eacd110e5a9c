"""Start values on a map grid: the search is given the observations as they would be on the plane of the map."""

import copy

import numpy as np

from surveyadj.adjustment.network.grid import Grid
from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.start.choices import Choices
from surveyadj.adjustment.start.search import search
from surveyadj.adjustment.start.sightings import matching, rows_of
from surveyadj.common.arrays import Bools, Floats
from surveyadj.model.kinds import DISTANCES, GNSS, LOCAL_VECTOR


def search_on_grid(network: Network, xyz: Floats, choices: Choices) -> tuple[Bools, bool]:
    """As `search`. The reductions depend on position, so a first search says where to make them for a second."""
    if network.grid is None:
        plain = copy.copy(network)
        plain.observed = network.observed * np.where(network.of_kind(*DISTANCES), network.settings.scale_factor or 1, 1)
        return search(plain, xyz, choices)
    rough, height = xyz.copy(), network.grid.usual_height or 0.0
    found = search(_on_plane(network, network.grid, xyz), rough, choices, height)
    if not network.by_kind.keys() & GNSS:
        xyz[:] = rough
        return found
    return search(_on_plane(network, network.grid, rough), xyz, choices, height)


def _on_plane(network: Network, grid: Grid, xyz: Floats) -> Network:
    """Each reduction is made at its station, or at the middle if that is not placed yet."""
    placed = np.isfinite(xyz[:, :2]) & network.placed[:, :2]
    middle = grid.coordinates(grid.middle(np.where(network.is_mark[:, None], np.nan, xyz)).foot)
    near = np.column_stack([np.where(placed, xyz[:, :2], middle[:, :2]), xyz[:, 2]])
    sites, station, value = grid.at(near), network.station, network.observed.copy()
    distances = rows_of(network, *DISTANCES)
    value[distances] *= (sites.scale * sites.height_factor)[station[distances]]

    first = rows_of(network, GNSS[0])
    triples = np.array([first, *(matching(network, first, rows_of(network, kind)) for kind in GNSS[1:])])
    triples = triples[:, (triples >= 0).all(axis=0)]
    start, end = network.ends[:2, triples[0]]
    origin = sites.position(start, sites.height[start])
    steps = grid.coordinates(origin + value[triples].T) - grid.coordinates(origin)
    steps[:, 2] -= grid.geoid[end] - grid.geoid[start]
    value[triples] = steps.T

    plane = copy.copy(network)
    plane.observed, plane.by_kind = value, {kind: rows for kind, rows in network.by_kind.items() if kind not in GNSS}
    for kind, rows in zip(LOCAL_VECTOR, triples, strict=True):
        plane.by_kind[kind] = np.concatenate([rows_of(network, kind), rows])
    return plane
