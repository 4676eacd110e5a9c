"""Zenith angles. A reading beyond a half circle is in face two, and grows as the sight rises."""

import numpy as np

from surveyadj.adjustment.kinds.sights import Equations, Sights
from surveyadj.arrays import Floats


def face_sign(observed: Floats) -> Floats:
    return np.where(observed > np.pi, -1.0, 1.0)


def zenith(sights: Sights) -> Equations:
    face_one = sights.frame.zenith(sights.xyz, sights.station, sights.target, sights.lift, sights.station_height)
    sign = face_sign(sights.observed)
    value = np.where(sign > 0, face_one.value, 2 * np.pi - face_one.value)
    return Equations(value, (sign[:, None] * face_one.by_start, sign[:, None] * face_one.by_end))
