"""Flags for x, y and z as the texts of the points' table."""

import numpy as np

from surveyadj.arrays import Bools, Texts

_TEXTS = np.array(["", "x", "y", "xy", "z", "xz", "yz", "xyz"], object)


def axis_texts(mask: Bools) -> Texts:
    return _TEXTS[mask @ [1, 2, 4]]
