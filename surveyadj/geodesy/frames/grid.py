"""The frame of coordinates on a map projection.

Nothing is reduced by a series. Each observation is computed between geocentric positions, in
the horizon of its station, which holds height, scale, convergence, arc-to-chord and curvature exactly.
"""

from collections.abc import Callable

import numpy as np

from surveyadj.common.arrays import Floats, Ints
from surveyadj.geodesy.frames.flat import Conventions, FlatFrame, Measured
from surveyadj.geodesy.map_grid import Sites

Height = Floats | float


def _apply(gradient: Floats, matrices: Floats) -> Floats:
    return np.einsum("ni,nij->nj", gradient, matrices)


class _Sight:
    """The straight lines of n sights, between points at these heights above the ellipsoid.

    `vector` (n × 3) is geocentric, and `motions` (n × 3 × 3 each) are the derivatives of its two ends by x, y, z.
    """

    def __init__(self, sites: Sites, start: Ints, end: Ints, start_height: Floats, end_height: Floats) -> None:
        self.sites, self.start = sites, start
        self.vector = sites.position(end, end_height) - sites.position(start, start_height)
        self.motions = sites.motion(start, start_height), sites.motion(end, end_height)

    @property
    def local(self) -> Floats:
        """North, east and up in the horizon of the start."""
        return np.einsum("nij,nj->ni", self.sites.axes[self.start], self.vector)

    def in_space(self, value: Floats, gradient: Floats) -> Measured:
        """For a value whose derivatives by the geocentric vector are given."""
        return Measured(value, -_apply(gradient, self.motions[0]), _apply(gradient, self.motions[1]))

    def in_horizon(self, value: Floats, gradient: Floats) -> Measured:
        """For one whose derivatives by `local` are given. The horizon turns as the start moves."""
        still = self.in_space(value, _apply(gradient, self.sites.axes[self.start]))
        # North, east and up are left-handed, which reverses the cross product.
        turned = _apply(np.cross(self.local, gradient), self.sites.turning(self.start))
        return Measured(value, still.by_start + turned, still.by_end)

    def length(self) -> Measured:
        length = np.linalg.norm(self.vector, axis=1)
        return self.in_space(length, self.vector / length[:, None])


class GridFrame(FlatFrame):
    """Coordinates on a map projection, with heights above the geoid. Plumb lines are the ellipsoid's normals."""

    def __init__(self, settings: Conventions, sites_at: Callable[[Floats], Sites], middle: Sites) -> None:
        super().__init__(settings)
        self.sites_at, self.sense = sites_at, 1.0 if settings.angle_sense == "clockwise" else -1.0
        self._flat = _FlatGrid(settings, middle.motion(np.zeros(1, np.intp), middle.height)[0])

    def flattened(self) -> FlatFrame:
        return self._flat

    def _sight(self, xyz: Floats, start: Ints, end: Ints, lift: Height = 0.0, above: Height = 0.0) -> _Sight:
        sites = self.sites_at(xyz)
        return _Sight(sites, start, end, sites.height[start] + above, sites.height[end] + above + lift)

    def horizontal(self, xyz: Floats, start: Ints, end: Ints) -> Measured:
        """On the ground: the chord between the two plumb lines at the mean height of the marks."""
        sites = self.sites_at(xyz)
        mean = (sites.height[start] + sites.height[end]) / 2
        chord = _Sight(sites, start, end, mean, mean).length()
        chord.by_start[:, 2] = chord.by_end[:, 2] = (chord.by_start[:, 2] + chord.by_end[:, 2]) / 2
        return chord

    def slope(self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Height = 0.0) -> Measured:
        return self._sight(xyz, start, end, lift, above).length()

    def bearing(self, xyz: Floats, start: Ints, end: Ints) -> Measured:
        """The line of sight as it leaves the station, counted from the project's north."""
        sight = self._sight(xyz, start, end)
        north, east, _ = sight.local.T
        apart = (xyz[start, :2] != xyz[end, :2]).any(axis=1)
        gradient = np.column_stack([-east, north, np.zeros(len(east))]) / ((north**2 + east**2) * apart)[:, None]
        true = sight.in_horizon(np.arctan2(east, north), gradient)
        value, by_start = true.value, true.by_start
        if self.settings.north == "grid":
            # Grid north turns very nearly as the horizon does, and a set's orientation takes up the rest.
            value, by_start = value - sight.sites.convergence[start], by_start - sight.sites.turning(start)[:, 2]
        return Measured(self.sense * value, self.sense * by_start, self.sense * true.by_end)

    def azimuth(self, xyz: Floats, start: Ints, end: Ints) -> Measured:
        """A grid bearing is that of the straight line on the map."""
        return (self._flat if self.settings.north == "grid" else self).bearing(xyz, start, end)

    def zenith(self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Height = 0.0) -> Measured:
        """atan2(level, up) − k·level/(2R) in the station's horizon, for the refraction coefficient k."""
        sight = self._sight(xyz, start, end, lift, above)
        local, bend = sight.local, self.settings.refraction / (2 * self.settings.earth_radius)
        level, up = np.hypot(local[:, 0], local[:, 1]), local[:, 2]
        # Rounding leaves a plumb sight a lean of nanometres, which has no direction.
        along = local * [1, 1, 0] / np.where(level > 1e-7, level, np.inf)[:, None]
        gradient = (along * up[:, None] - np.outer(level, [0, 0, 1])) / (level * level + up * up)[:, None]
        return sight.in_horizon(np.arctan2(level, up) - bend * level, gradient - bend * along)

    def geocentric(self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Height, axis: int) -> Measured:
        sight = self._sight(xyz, start, end, lift, above)
        return Measured(sight.vector[:, axis], -sight.motions[0][:, axis], sight.motions[1][:, axis])


class _FlatGrid(FlatFrame):
    """The grid as a plane, which `motion` sets into space as it lies at its middle."""

    def __init__(self, settings: Conventions, motion: Floats) -> None:
        super().__init__(settings)
        self.motion = motion

    def geocentric(self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Height, axis: int) -> Measured:
        value = self.difference(xyz, start, end, lift) @ self.motion[axis]
        return Measured.of_difference(value, np.tile(self.motion[axis], (len(value), 1)))
