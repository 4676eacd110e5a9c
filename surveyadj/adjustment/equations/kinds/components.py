"""Observations along one axis: coordinates, height differences and the components of vectors."""

import numpy as np

from surveyadj.adjustment.equations.kinds.sights import Equations, Sights


def coordinate(sights: Sights, axis: int) -> Equations:
    """The station's coordinate."""
    return Equations(sights.xyz[sights.station, axis], (np.tile(np.eye(3)[axis], (len(sights.station), 1)),))


def difference(sights: Sights, axis: int) -> Equations:
    """target − station, from mark to mark."""
    along = np.tile(np.eye(3)[axis], (len(sights.station), 1))
    return Equations(sights.xyz[sights.target, axis] - sights.xyz[sights.station, axis], (-along, along))


def vector(sights: Sights, axis: int) -> Equations:
    """target − station, from antenna to antenna: dz gains target height − instrument height."""
    marks = difference(sights, axis)
    return Equations(marks.value + sights.lift * (axis == 2), marks.by_point)
