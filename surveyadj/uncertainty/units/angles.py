"""Angles that lie on both sides of zero."""

import math

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.uncertainty.units.compound import family, unit_scale

CLUSTER = 1 / 36  # of a turn


def across_zero(values: Floats, unit: str, nominal: float | None = None) -> Floats | None:
    """The angles with whole turns taken off, or None if they do not lie about zero.

    Directions such as 359°59′58″ and 0°00′03″ are 5″ apart, and their mean is not 180°.
    """
    if family(unit) != "angle" or np.isnan(values).all():
        return None
    turn = float(f"{math.tau / unit_scale(unit):.15g}")
    reference = np.nanmin(values) if nominal is None else nominal
    turns = np.round((values - reference) / turn)
    moved = values - turn * turns
    if np.nanmax(np.abs(turns)) != 1 or np.nanmax(np.abs(moved - reference)) > CLUSTER * turn:
        return None
    return moved + turn if nominal is None and np.nanmean(moved) < 0 else moved
