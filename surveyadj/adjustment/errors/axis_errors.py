"""What the errors of a theodolite's axes depend on: the face of each reading, and the slope of its sight."""

import numpy as np

from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.network.sight_rows import partners, setup_numbers
from surveyadj.common.arrays import Floats, group_rows
from surveyadj.model.kinds import BEARINGS, ZENITH
from surveyadj.model.observations import BOTH_FACES, FACE_TWO


def face_factors(network: Network) -> Floats:
    """+1 for a reading in face one, −1 in face two, and 0 for a mean of both."""
    observations = network.project.observations
    return (1.0 - observations.among("faces", BOTH_FACES) - 2 * observations.among("faces", FACE_TWO))[network.rows]


class SightSlopes:
    """The zenith angles of the sights to each observation's target and backsight, as face one would read them.

    One that was read with the sight comes first, even if it is switched off. Failing that, heights give it.
    """

    def __init__(self, network: Network) -> None:
        self._network, project = network, network.project
        observations, count = project.observations, len(project.observations)
        sight = group_rows(np.tile(setup_numbers(project), 2), project.ends[1:].ravel())[0]
        bearings = np.tile(observations.of_kind(*BEARINGS), 2) & (project.ends[1:].ravel() >= 0)
        is_read = ~np.isnan(observations.value) | network.settings.planning
        zeniths = np.concatenate([observations.of_kind(ZENITH) & is_read, np.zeros(count, bool)])
        partner = partners(sight, bearings, zeniths).reshape(2, count)[:, network.rows]
        read = np.arccos(np.cos(np.where(np.isfinite(observations.value), observations.value, np.nan)))
        self._read = np.where((partner >= 0) & (not network.settings.planning), read[partner], np.nan)
        lift = np.nan_to_num(observations.target_height) - np.nan_to_num(observations.station_height)
        self._lift = np.where(partner >= 0, lift[partner], network.lift * [[1], [0]])

    def zeniths(self, xyz: Floats) -> Floats:
        """2 × n, with NaN where nothing tells."""
        network = self._network
        xyz = np.where(network.placed, xyz, network.project.points.xyz)
        delta = xyz[network.ends[1:]] - xyz[network.station]
        computed = np.arctan2(np.hypot(delta[..., 0], delta[..., 1]), delta[..., 2] + self._lift)
        return np.where(np.isnan(self._read), computed, self._read)
