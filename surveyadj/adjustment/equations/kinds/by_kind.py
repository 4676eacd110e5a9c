"""The observation equations, vectorised by kind. surveyadj/model/kinds.py describes each kind."""

from collections.abc import Callable
from functools import partial

from surveyadj.adjustment.equations.kinds import angles, components, distances, gnss, zenith
from surveyadj.adjustment.equations.kinds.sights import Equations, Sights

EQUATIONS: dict[str, Callable[[Sights], Equations]] = {
    "distance": distances.horizontal,
    "slope_distance": distances.slope,
    "direction": angles.direction,
    "angle": angles.angle,
    "azimuth": angles.azimuth,
    "zenith": zenith.zenith,
    "height_difference": partial(components.difference, axis=2),
    **{f"d{name}": partial(components.vector, axis=axis) for axis, name in enumerate("xyz")},
    **{name: partial(components.coordinate, axis=axis) for axis, name in enumerate("xyz")},
    **{f"gnss_{name}": partial(gnss.component, axis=axis) for axis, name in enumerate("xyz")},
}
