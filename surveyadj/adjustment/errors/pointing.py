"""The error of pointing at a target: a length across the sight, and so a larger angle the shorter the sight is."""

import numpy as np

from surveyadj.adjustment.errors.coefficients import Geometry
from surveyadj.adjustment.network.network import Network
from surveyadj.common.arrays import Floats
from surveyadj.model.precision import instrument_column


def pointing_sigmas(network: Network) -> Floats:
    """The length p for each observation; 0 for those that have no such error."""
    project = network.project
    takes_it = network.angular & ~project.observations.final[network.rows]
    return np.where(takes_it, instrument_column(project, "sigma_pointing")[network.rows], 0.0)


def pointing_variances(network: Network, at: Geometry) -> Floats:
    """(p/d)² for each target of an angular observation, of which an angle has two.

    1/d is the length of the derivative by the target's coordinates, which makes d the plan length for a bearing and
    the slope length for a zenith angle. A reference mark has no distance, and counts as far away.
    """
    per_length = (at.by_point[1:] ** 2).sum(axis=2) * ~network.is_mark[network.ends[1:]]
    return pointing_sigmas(network) ** 2 * per_length.sum(axis=0) * ~network.is_mark[network.station]
