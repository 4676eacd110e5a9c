"""Where grid coordinates and heights lie in space, and how the grid is scaled and turned there."""

from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Floats, Ints
from surveyadj.geodesy.compass import north_east
from surveyadj.geodesy.projection import find_projection, local_axes

STEP = 100.0
"""Metres on the ground, for the projection's derivatives. Rounding and truncation both stay near 1e-11."""


@dataclass(frozen=True, slots=True)
class Sites:
    """n points on the ellipsoid.

    geographic     n × 2        latitude and longitude
    foot           n × 3        the geocentric position at height 0
    height         n            above the ellipsoid
    axes           n × 3 × 3    north, east and up, as geocentric rows
    radii          n × 2        of the meridian and of the prime vertical
    ground         n × 2 × 2    turns a step in x, y into one north and east on the ellipsoid
    convergence    n            true azimuth − grid azimuth
    """

    geographic: Floats
    foot: Floats
    height: Floats
    axes: Floats
    radii: Floats
    ground: Floats
    convergence: Floats

    def position(self, points: Ints, height: Floats) -> Floats:
        """foot + height·up, geocentric (n × 3)."""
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


class MapGrid:
    """A projection, with the `axes` in which its coordinates are given: "ne" is x north and y east."""

    def __init__(self, code: str, axes: str) -> None:
        self.projection, self.compass = find_projection(code), north_east(axes)

    def sites(self, plan: Floats, height: Floats) -> Sites:
        """For `plan` (n × 2) in the project's axes.

        [[a, b], [c, d]] is the grid's north and east by metres north and east on the ellipsoid, from central
        differences. `ground` is its inverse.
        """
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
