"""Observations along one axis: coordinates, height differences and the components of vectors."""

import numpy as np

from surveyadj.adjustment.equations.kinds.sights import Equations, Sights


def coordinate(sights: Sights, axis: int) -> Equations:
    return Equations(sights.xyz[sights.station, axis], (np.tile(np.eye(3)[axis], (len(sights.station), 1)),))


def difference(sights: Sights, axis: int) -> Equations:
    along = np.tile(np.eye(3)[axis], (len(sights.station), 1))
    return Equations(sights.xyz[sights.target, axis] - sights.xyz[sights.station, axis], (-along, along))


def vector(sights: Sights, axis: int) -> Equations:
    """From antenna to antenna."""
    marks = difference(sights, axis)
    return Equations(marks.value + sights.lift * (axis == 2), marks.by_point)
