"""The columns of B in Δx = B·e + c: what a shared error of size 1 adds to each observation that has it.

An Effect in model/instruments.py names one of the functions that return Terms. A cyclic error has two terms, and
so two columns; all others have one, without a name.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.errors.axis_errors import SightSlopes, face_factors
from surveyadj.adjustment.errors.vector_errors import rotation_coefficients
from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.network.sight_rows import face_sign
from surveyadj.common.arrays import Floats, Ints
from surveyadj.model.instruments import Effect

LEAST_SINE = 1e-6


@dataclass(frozen=True, slots=True)
class Geometry:
    """What coefficients depend on, for n observations: `xyz` is points × 3, `observed` and `computed` are n long.

    `by_point` (3 × n × 3) holds the derivatives of `computed` by the x, y, z of station, target and backsight.
    """

    xyz: Floats
    observed: Floats
    computed: Floats
    by_point: Floats


Coefficients = Callable[[Geometry, Ints], Floats]
"""One number for each of the rows."""
Terms = dict[str, Coefficients]


def zeros(at: Geometry, rows: Ints) -> Floats:
    return np.zeros(len(rows))


def observed_values(at: Geometry, rows: Ints) -> Floats:
    return at.observed[rows]


def computed_values(at: Geometry, rows: Ints) -> Floats:
    return at.computed[rows]


def constant(network: Network, effect: Effect, unit_length: float) -> Terms:
    """1."""
    return {"": lambda at, rows: np.ones(len(rows))}


def proportional(network: Network, effect: Effect, unit_length: float) -> Terms:
    """The observed value x."""
    return {"": observed_values}


def cyclic(network: Network, effect: Effect, unit_length: float) -> Terms:
    """sin(2π·m·x/U) and cos(2π·m·x/U), for the order m and the unit length U."""
    period = unit_length / effect.order
    return {
        "sine": lambda at, rows: np.sin(2 * np.pi * at.observed[rows] / period),
        "cosine": lambda at, rows: np.cos(2 * np.pi * at.observed[rows] / period),
    }


def vertical_index(network: Network, effect: Effect, unit_length: float) -> Terms:
    """1 on the zenith angle as read, in either face. So it is −1 on face two once reduced, and 0 on a mean."""
    faces = face_factors(network)

    def column(at: Geometry, rows: Ints) -> Floats:
        zenith, slope = network.zenith_angles(at.observed)
        return np.where(zenith > np.pi, np.abs(faces), faces)[rows] / slope[rows]

    return {"": column}


def collimation(network: Network, effect: Effect, unit_length: float) -> Terms:
    """1/sin z on a direction at the zenith angle z in face one, and the opposite in face two."""
    return _by_face_and_slope(network, np.ones_like)


def trunnion(network: Network, effect: Effect, unit_length: float) -> Terms:
    """cos z/sin z in face one, and the opposite in face two."""
    return _by_face_and_slope(network, np.cos)


def _by_face_and_slope(network: Network, numerator: Callable[[Floats], Floats]) -> Terms:
    """An angle has the difference of its two sights. A sight whose slope is not known is taken as level."""
    faces, slopes = face_factors(network), SightSlopes(network)

    def column(at: Geometry, rows: Ints) -> Floats:
        zenith = np.nan_to_num(slopes.zeniths(at.xyz)[:, rows], nan=np.pi / 2)
        # Rounded, so that the cosine of a level sight is 0 and an error that nothing shows is found to be so.
        fore, back = numerator(zenith).round(14) / np.maximum(np.sin(zenith), LEAST_SINE)
        return np.asarray(faces[rows] * (fore - back * (network.backsight[rows] >= 0)))

    return {"": column}


def refraction(network: Network, effect: Effect, unit_length: float) -> Terms:
    """−d/(2R) on the zenith angle of a sight of plan length d, and +d/(2R) in face two."""

    def column(at: Geometry, rows: Ints) -> Floats:
        zenith, slope = network.zenith_angles(at.observed)
        level = np.linalg.norm(at.xyz[network.target[rows], :2] - at.xyz[network.station[rows], :2], axis=1)
        return -face_sign(zenith[rows]) * level / (2 * network.settings.earth_radius) / slope[rows]

    return {"": column}


def rotation(network: Network, effect: Effect, unit_length: float) -> Terms:
    """What a small turn about the effect's axis adds to each component of a GNSS vector."""
    about = effect.about
    assert about is not None
    return {"": lambda at, rows: rotation_coefficients(network, about, at.xyz, rows)}
