"""The rotations of GNSS vectors against the grid's frame, about north, east and up at the network's middle."""

import numpy as np

from surveyadj.adjustment.network.network import Network
from surveyadj.common.arrays import Floats, Ints
from surveyadj.geodesy.datum_shift import vector_distortion
from surveyadj.model.instruments import Effect
from surveyadj.model.kinds import COORDINATES, GNSS

USUAL_DISTORTION = 5e-6
"""Of a classical datum, as a scale error or, in radians, a turn."""


def rotation_coefficients(network: Network, about: int, xyz: Floats, rows: Ints) -> Floats:
    """The row's component of v × a, for its vector v and the unit axis a.

    Positive is clockwise, seen from the tip of the axis: about up, it adds to every azimuth.
    """
    if network.grid is None or not len(rows):
        return np.zeros(len(rows))
    ends = np.unique(network.ends[:2, rows])
    axis = network.grid.middle(np.where(np.isin(np.arange(len(xyz)), ends)[:, None], xyz, np.nan)).axes[0, about]
    return _components(network, np.cross(_vectors(network, xyz, rows), axis), rows)


def is_determinable(network: Network, effect: Effect) -> bool:
    """False where only the earth's curvature would tell a scale or a turn of the vectors from one of the network.

    That is too weak to be of use, and not weak enough for the solver to notice.
    """
    held = network.fixed & network.involved
    for axis, kind in enumerate(COORDINATES):
        held[network.station[network.of_kind(kind)], axis] = True
    is_tilt = effect.about in (0, 1)
    known = held[:, 2] if is_tilt else held[:, :2].any(axis=1)
    return bool(known.sum() > 1 or network.of_kind(*effect.told_by).any())


def datum_errors(network: Network, xyz: Floats) -> tuple[bool, list[Floats]]:
    """What the datum's turn and scale add to each observation, if they are known; else what usual ones would add."""
    assert network.grid is not None
    middle, rows = network.grid.middle(xyz), np.flatnonzero(network.of_kind(*GNSS))
    known = vector_distortion(network.grid.projection, *middle.geographic[0])
    turn = np.cross(np.eye(3), middle.axes[0, 2])
    usual = [sign * USUAL_DISTORTION * matrix for sign in (1, -1) for matrix in (np.eye(3), turn)]
    vectors, errors = _vectors(network, xyz, rows), []
    for matrix in usual if known is None else [known] * bool(known.any()):
        errors.append(np.zeros(network.size))
        errors[-1][rows] = _components(network, vectors @ matrix.T, rows)
    return known is not None, errors


def _vectors(network: Network, xyz: Floats, rows: Ints) -> Floats:
    assert network.grid is not None
    sites, start, end = network.grid.at(xyz), network.station[rows], network.target[rows]
    return sites.position(end, sites.height[end]) - sites.position(start, sites.height[start])


def _components(network: Network, vectors: Floats, rows: Ints) -> Floats:
    """Of each row's vector, the component that the row measures."""
    component = sum(number * network.of_kind(kind)[rows] for number, kind in enumerate(GNSS))
    return vectors[np.arange(len(rows)), component]
