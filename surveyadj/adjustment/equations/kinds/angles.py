"""Horizontal directions, angles and azimuths."""

from surveyadj.adjustment.equations.kinds.sights import Equations, Sights


def direction(sights: Sights) -> Equations:
    """The bearing; the set's orientation is taken off by the caller, which owns that unknown."""
    return Equations.along(sights.bearing_to(sights.target))


def azimuth(sights: Sights) -> Equations:
    """The bearing from the project's north, with no orientation."""
    return Equations.along(sights.bearing_to(sights.target, from_north=True))


def angle(sights: Sights) -> Equations:
    """bearing(station, target) − bearing(station, backsight)."""
    fore, back = sights.bearing_to(sights.target), sights.bearing_to(sights.backsight)
    return Equations(fore.value - back.value, (fore.by_start - back.by_start, fore.by_end, -back.by_end))
