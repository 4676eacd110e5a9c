"""Start values for the coordinates that the user has not given."""

from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.network import Network
from surveyadj.adjustment.start.heights import spread
from surveyadj.arrays import Bools, Floats


@dataclass(frozen=True, slots=True)
class StartValues:
    """NaN where none was found. `ambiguous` points fit two places; if `mirrored`, so does the whole."""

    xyz: Floats
    ambiguous: Bools
    mirrored: bool = False


def find_start_values(network: Network, trust_approximations: bool = True) -> StartValues:
    xyz, ambiguous = network.project.points.xyz, np.zeros(len(network.names), bool)
    if not trust_approximations:
        xyz[network.unknown] = np.nan
    if network.settings.planning:
        return StartValues(np.nan_to_num(xyz), ambiguous)
    for axis, kind in enumerate("xyz"):
        rows = network.of_kind(kind) & np.isnan(xyz[network.station, axis])
        xyz[network.station[rows], axis] = network.observed[rows]
    if network.settings.is_line:
        chainages = np.where(network.fixed[:, 0], xyz[:, 0], np.nan)
        lengths = network.observed * np.sign(network.target - network.station)
        xyz[:, 0] = spread(chainages, network.station, network.target, lengths, invent=True)
    elif (network.unknown & np.isnan(xyz)).any():
        from surveyadj.adjustment.start.on_grid import search_on_grid
        from surveyadj.adjustment.start.search import search

        on_grid = network.settings.crs or network.settings.scale_factor
        return StartValues(xyz, *(search_on_grid(network, xyz) if on_grid else search(network, xyz)))
    return StartValues(xyz, ambiguous)
