"""Start values for the coordinates that the user has not given."""

from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.start.choices import Choices
from surveyadj.adjustment.start.heights import carry
from surveyadj.common.arrays import Bools, Floats


@dataclass(frozen=True, slots=True)
class StartValues:
    """NaN where none was found. `ambiguous` points fit two places; if `mirrored`, so does the whole.

    If the search `chose` between places, another solution may exist.
    """

    xyz: Floats
    ambiguous: Bools
    mirrored: bool = False
    chose: bool = False


def find_start_values(network: Network, trust_approximations: bool = True, strict: bool = False) -> StartValues:
    xyz = network.project.points.xyz
    if not trust_approximations:
        xyz[network.unknown] = np.nan
    return _search(network, xyz, strict)


def complete_start_values(network: Network, xyz: Floats) -> Floats:
    """These coordinates, with those that are NaN found from the others."""
    return _search(network, xyz.copy(), strict=False).xyz


def _search(network: Network, xyz: Floats, strict: bool) -> StartValues:
    ambiguous = np.zeros(len(network.names), bool)
    if network.settings.planning:
        return StartValues(np.nan_to_num(xyz), ambiguous)
    for axis, kind in enumerate("xyz"):
        rows = network.of_kind(kind) & np.isnan(xyz[network.station, axis])
        xyz[network.station[rows], axis] = network.observed[rows]
    if network.settings.is_line:
        chainages = np.where(network.fixed[:, 0], xyz[:, 0], np.nan)
        lengths = network.observed * np.sign(network.target - network.station)
        xyz[:, 0] = carry(chainages, network.station, network.target, lengths, invent=True)
    elif (network.unknown & np.isnan(xyz)).any():
        from surveyadj.adjustment.start.on_grid import search_on_grid
        from surveyadj.adjustment.start.search import search

        on_grid = network.settings.crs or network.settings.scale_factor
        choices = Choices(strict)
        ambiguous, mirrored = (search_on_grid if on_grid else search)(network, xyz, choices)
        return StartValues(xyz, ambiguous, mirrored, choices.made)
    return StartValues(xyz, ambiguous)
