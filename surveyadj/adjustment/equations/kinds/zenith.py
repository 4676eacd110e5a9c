"""Zenith angles. A reading beyond a half circle is in face two, and grows as the sight rises."""

import numpy as np

from surveyadj.adjustment.equations.kinds.sights import Equations, Sights
from surveyadj.adjustment.network.sight_rows import face_sign
from surveyadj.common.arrays import Bools, Floats, Ints


def zenith(sights: Sights) -> Equations:
    """z in face one, and 2π − z in face two."""
    face_one = sights.frame.zenith(sights.xyz, sights.station, sights.target, sights.lift, sights.station_height)
    sign = face_sign(sights.observed)
    value = np.where(sign > 0, face_one.value, 2 * np.pi - face_one.value)
    by_start, by_end = sign[:, None] * face_one.by_start, sign[:, None] * face_one.by_end
    if sights.lean_axis is not None and (plumb := sights.lean_axis >= 0).any():
        value[plumb], by_end[plumb] = _lean(sights, plumb, sights.lean_axis[plumb])
        by_start[plumb] = -by_end[plumb]
    return Equations(value, (by_start, by_end))


def _lean(sights: Sights, plumb: Bools, axis: Ints) -> tuple[Floats, Floats]:
    """The reading, plus the angle by which the sight leans along the axis: that lean is observed to be 0."""
    delta = sights.frame.in_horizon(sights.xyz, sights.station[plumb], sights.target[plumb], sights.lift[plumb])
    length, reading = np.linalg.norm(delta, axis=1), sights.observed[plumb]
    lean = delta[np.arange(len(axis)), axis] / length
    upside_down = (np.cos(reading) * delta[:, 2] < 0) & (not sights.planned)
    by_end = (np.eye(3)[axis] - (lean / length)[:, None] * delta) / length[:, None]
    return reading + lean + np.pi * upside_down, by_end
