"""Northings and eastings on a project's own axes."""

import numpy as np

from surveyadj.common.arrays import Floats

COMPASS = {"n": (1.0, 0.0), "s": (-1.0, 0.0), "e": (0.0, 1.0), "w": (0.0, -1.0)}


def north_east(axes: str) -> Floats:
    """The 2 × 2 matrix that turns x, y into north, east."""
    return np.array([COMPASS[axes[0]], COMPASS[axes[1]]]).T


def compass_axes(axes: str) -> dict[str, tuple[str, int]]:
    """For north and for east, the axis that holds it and the sign: 'sw' has north on x, negated."""
    return {
        name: (axis, int(sign))
        for axis, letter in zip("xy", axes, strict=True)
        for name, sign in zip(("north", "east"), COMPASS[letter], strict=True)
        if sign
    }
