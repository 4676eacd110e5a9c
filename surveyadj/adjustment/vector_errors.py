"""The rotations of GNSS vectors against the grid's frame, about north, east and up at the network's middle."""

import numpy as np

from surveyadj.adjustment.network import Network
from surveyadj.arrays import Floats, Ints
from surveyadj.model.kinds import GNSS

ROTATIONS = {"vector_rotation_north": 0, "vector_rotation_east": 1, "vector_rotation_up": 2}


def rotation_coefficients(network: Network, about: int, xyz: Floats, rows: Ints) -> Floats:
    """Positive is clockwise, seen from the tip of the axis: about up, it adds to every azimuth."""
    if network.grid is None or not len(rows):
        return np.zeros(len(rows))
    sites, start, end = network.grid.at(xyz), network.station[rows], network.target[rows]
    vectors = sites.position(end, sites.height[end]) - sites.position(start, sites.height[start])
    ends = np.unique([start, end])
    axis = network.grid.middle(np.where(np.isin(np.arange(len(xyz)), ends)[:, None], xyz, np.nan)).axes[0, about]
    component = sum(number * network.of_kind(kind)[rows] for number, kind in enumerate(GNSS))
    return np.cross(vectors, axis)[np.arange(len(rows)), component]


def is_determinable(network: Network, effect: str) -> bool:
    """False where only the earth's curvature would tell a scale or a turn of the vectors from one of the network.

    That is too weak to be of use, and not weak enough for the solver to notice.
    """
    held = network.fixed & network.involved
    for axis, kind in enumerate("xyz"):
        held[network.station[network.of_kind(kind)], axis] = True
    if effect == "vector_scale":
        others: tuple[str, ...] = ("distance", "slope_distance", "dx", "dy")
    elif effect == "vector_rotation_up":
        others = ("azimuth", "dx", "dy")
    else:
        return bool(held[:, 2].sum() > 1 or network.of_kind("zenith", "height_difference", "dz").any())
    return bool(held[:, :2].any(axis=1).sum() > 1 or network.of_kind(*others).any())
