"""Where grid coordinates and heights lie in space, and how the grid is scaled and turned there."""

from dataclasses import dataclass

import numpy as np

from surveyadj.arrays import Bools, Floats, Ints
from surveyadj.errors import Problem, UnsolvableError
from surveyadj.model.grid_checks import outside_area
from surveyadj.model.project import Project
from surveyadj.model.projection import find_projection, local_axes
from surveyadj.model.settings import north_east

STEP = 100.0
"""Metres on the ground, for the projection's derivatives. Rounding and truncation both stay near 1e-11."""


@dataclass(frozen=True, slots=True)
class Sites:
    """Points on the ellipsoid. `axes` holds north, east and up as geocentric rows, and `radii` those of the
    meridian and the prime vertical. `ground` turns a step in x, y into one north and east on the ellipsoid.
    """

    geographic: Floats
    foot: Floats
    height: Floats
    axes: Floats
    radii: Floats
    ground: Floats
    convergence: Floats

    def position(self, points: Ints, height: Floats) -> Floats:
        return self.foot[points] + height[:, None] * self.axes[points, 2]

    def motion(self, points: Ints, height: Floats) -> Floats:
        """The derivatives of `position` by x, y and z, as the columns of n matrices."""
        local = np.zeros((len(points), 3, 3))
        local[:, :2, :2] = self.ground[points] * (1 + height[:, None] / self.radii[points])[:, :, None]
        local[:, 2, 2] = 1
        return self.axes[points].transpose(0, 2, 1) @ local

    def turning(self, points: Ints) -> Floats:
        """How the local axes turn with x, y and z: rotations about north, east and up, as columns."""
        latitude, longitude = (self.ground[points] / self.radii[points, :, None]).transpose(1, 0, 2)
        turns = np.zeros((len(points), 3, 3))
        turns[:, :, :2] = np.stack([longitude, -latitude, longitude * np.tan(self.geographic[points, :1])], axis=1)
        return turns

    @property
    def scale(self) -> Floats:
        """Grid / ellipsoid. If it depends on direction, as on an equal-area grid, the geometric mean."""
        (a, b), (c, d) = self.ground.transpose(1, 2, 0)
        return np.abs(a * d - b * c) ** -0.5

    @property
    def height_factor(self) -> Floats:
        """Ellipsoid / ground."""
        radius = np.sqrt(self.radii.prod(axis=1))
        return radius / (radius + self.height)


class Grid:
    """A project's coordinate system. `placed` marks the coordinates that the adjustment has a value for."""

    def __init__(self, project: Project, placed: Bools) -> None:
        settings, points = project.settings, project.points
        self.project, self.placed = project, placed
        self.projection, self.compass = find_projection(settings.crs), north_east(settings.axes)
        self.geoid: Floats = np.where(np.isnan(points.geoid), settings.geoid_height, points.geoid)
        observed = project.observations.value[project.observations.active & project.observations.of_kind("z")]
        known = np.concatenate([points.z, observed])
        self.usual_height = settings.project_height
        if self.usual_height is None and np.isfinite(known).any():
            self.usual_height = float(np.nanmean(known))
        self._stated: Floats = np.where(np.isnan(points.z), self.usual_height or 0.0, points.z)
        self._last: tuple[Floats, Sites] | None = None

    def at(self, xyz: Floats) -> Sites:
        """Every point at these coordinates. One without an adjusted height takes its own, or the usual one."""
        last = self._last
        if last is None or not np.array_equal(last[0], xyz, equal_nan=True):
            heights = np.where(self.placed[:, 2] & np.isfinite(xyz[:, 2]), xyz[:, 2], self._stated)
            self._last = last = (xyz.copy(), self.sites(xyz[:, :2], heights + self.geoid))
            if (self.placed[:, 0] & np.isfinite(xyz[:, 0]) & np.isnan(last[1].convergence)).any():
                plan = np.where(self.placed[:, :2], xyz[:, :2], np.nan)
                problems = outside_area(self.project, self.projection, plan)
                raise UnsolvableError([*problems, Problem("The network runs off the map. Look for a gross error.")])
        return last[1]

    def sites(self, plan: Floats, height: Floats) -> Sites:
        projection, wanted = self.projection, plan @ self.compass.T
        geographic = projection.geographic(wanted)
        radii = np.column_stack(projection.radii(geographic[:, 0]))
        per_metre = 1 / (radii * np.column_stack([np.ones(len(plan)), np.cos(geographic[:, 0])]))
        steps = [per_metre * STEP * axis for axis in np.eye(2)]
        (a, c), (b, d) = (
            (projection.projected(geographic + step) - projection.projected(geographic - step)).T / (2 * STEP)
            for step in steps
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            ground = (np.array([[d, -b], [-c, a]]) / (a * d - b * c)).transpose(2, 0, 1)
        # The forward formula defines a grid; some inverse ones are good to a millimetre only.
        geographic += np.einsum("nij,nj->ni", ground, wanted - projection.projected(geographic)) * per_metre
        foot, axes = projection.geocentric(geographic, 0.0), local_axes(geographic)
        return Sites(geographic, foot, height, axes, radii, ground @ self.compass, np.arctan2(-c, a))

    def coordinates(self, position: Floats) -> Floats:
        """x, y and the height above the ellipsoid of geocentric positions."""
        geographic, height = self.projection.from_geocentric(position)
        return np.column_stack([self.projection.projected(geographic) @ self.compass, height])

    def middle(self, xyz: Floats) -> Sites:
        """One site, at the mean of the positions that are known."""
        known = np.isfinite(xyz[:, :2]).all(axis=1)
        plan = xyz[known & self.placed[:, 0] if (known & self.placed[:, 0]).any() else known, :2]
        return self.sites(plan.mean(axis=0, keepdims=True), np.array([(self.usual_height or 0.0) + self.geoid.mean()]))
