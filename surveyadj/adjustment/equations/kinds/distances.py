"""Horizontal distances between marks, and slope distances from instrument to target."""

from surveyadj.adjustment.equations.kinds.sights import Equations, Sights


def horizontal(sights: Sights) -> Equations:
    """√(Δx² + Δy²), in a flat frame."""
    return Equations.along(sights.frame.horizontal(sights.xyz, sights.station, sights.target))


def slope(sights: Sights) -> Equations:
    """√(Δx² + Δy² + (Δz + lift)²), in a flat frame."""
    return Equations.along(
        sights.frame.slope(sights.xyz, sights.station, sights.target, sights.lift, sights.station_height)
    )
