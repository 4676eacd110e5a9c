"""The geocentric components of a GNSS vector, from antenna to antenna."""

from surveyadj.adjustment.equations.kinds.sights import Equations, Sights


def component(sights: Sights, axis: int) -> Equations:
    ends = (sights.xyz, sights.station, sights.target)
    return Equations.along(sights.frame.geocentric(*ends, sights.lift, sights.station_height, axis))
