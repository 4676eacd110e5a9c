"""How the face of a direction is told, alike in field files, in tables and in the adjustment."""

import numpy as np

from surveyadj.common.arrays import Bools, Floats

SAME_READING = np.radians(1.0)
ZEROED = np.radians(3 / 60)


def is_face_one_by_custom(from_zero: Floats | float, is_lone: Bools | bool) -> Bools:
    """For a direction without a zenith angle, in a set with one target in face two (`is_lone`) or with several.

    A circle is zeroed in face one. Otherwise one target in face two is an exception, and several are a set.
    """
    return np.asarray((from_zero < ZEROED) | (is_lone & (from_zero < np.pi - ZEROED)))
