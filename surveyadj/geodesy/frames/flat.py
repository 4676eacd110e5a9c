"""Distances, bearings and zenith angles in Cartesian coordinates. Every other frame builds on this one."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from surveyadj.common.arrays import Floats, Ints
from surveyadj.geodesy.compass import north_east


class Conventions(Protocol):
    """What a frame asks of a project's settings."""

    @property
    def axes(self) -> str: ...
    @property
    def angle_sense(self) -> str: ...
    @property
    def north(self) -> str: ...
    @property
    def refraction(self) -> float: ...
    @property
    def earth_radius(self) -> float: ...


@dataclass(frozen=True, slots=True)
class Measured:
    """Values along sights, with their derivatives by the x, y, z of the start and of the end (n × 3)."""

    value: Floats
    by_start: Floats
    by_end: Floats

    @classmethod
    def of_difference(cls, value: Floats, by_end: Floats) -> "Measured":
        """For a value that depends on end − start alone."""
        return cls(value, -by_end, by_end)


def bearing_plane(settings: Conventions) -> Floats:
    """The matrix that turns x, y into two axes in which a bearing is atan2(second, first)."""
    return north_east(settings.axes) * [[1.0], [1.0 if settings.angle_sense == "clockwise" else -1.0]]


class FlatFrame:
    """Cartesian coordinates with parallel plumb lines.

    Each method takes all coordinates (points × 3) and the point numbers at the two ends of n sights. `lift` is the
    target's height less the instrument's, and `above` the instrument's, which counts only where plumb lines converge.
    With Δ = end − start, the `lift` added to Δz, and d = √(Δx² + Δy²):

        horizontal    d
        slope         √(d² + Δz²)
        bearing       atan2(second, first), with (first, second) = plane·(Δx, Δy)
        zenith        atan2(d, Δz)
    """

    def __init__(self, settings: Conventions) -> None:
        self.settings = settings
        self.plane = bearing_plane(settings)

    def flattened(self) -> "FlatFrame":
        """The frame in which the datum is judged. On a curved earth a shift is not quite unseen, yet no datum."""
        return self if type(self) in (FlatFrame, LineFrame) else FlatFrame(self.settings)

    def difference(self, xyz: Floats, start: Ints, end: Ints, lift: Floats | float = 0.0) -> Floats:
        delta = xyz.take(end, axis=0) - xyz.take(start, axis=0)
        delta[:, 2] += lift
        return delta

    def in_horizon(self, xyz: Floats, start: Ints, end: Ints, lift: Floats) -> Floats:
        """The sight along x, y and the plumb line of its start, as far as a plumb sight needs it."""
        return self.difference(xyz, start, end, lift)

    def horizontal(self, xyz: Floats, start: Ints, end: Ints) -> Measured:
        delta = self.difference(xyz, start, end)
        delta[:, 2] = 0
        length = np.sqrt(np.einsum("ij,ij->i", delta, delta))
        return Measured.of_difference(length, delta / length[:, None])

    def slope(self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Floats | float = 0.0) -> Measured:
        delta = self.difference(xyz, start, end, lift)
        length = np.linalg.norm(delta, axis=1)
        return Measured.of_difference(length, delta / length[:, None])

    def bearing(self, xyz: Floats, start: Ints, end: Ints) -> Measured:
        return self._bearing(self.difference(xyz, start, end))

    def azimuth(self, xyz: Floats, start: Ints, end: Ints) -> Measured:
        """The bearing that an observed azimuth is compared with."""
        return self.bearing(xyz, start, end)

    def zenith(self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Floats | float = 0.0) -> Measured:
        return self._zenith(self.difference(xyz, start, end, lift))

    def geocentric(
        self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Floats | float, axis: int
    ) -> Measured:
        """One component of a GNSS vector, which only a frame with a place on the earth can give."""
        raise NotImplementedError

    def _bearing(self, delta: Floats) -> Measured:
        first, second = self.plane @ delta[:, :2].T
        turn = np.linalg.det(self.plane) / (first * first + second * second)
        by_end = np.column_stack([-delta[:, 1] * turn, delta[:, 0] * turn, np.zeros(len(delta))])
        return Measured.of_difference(np.arctan2(second, first), by_end)

    def _zenith(self, delta: Floats) -> Measured:
        level, up = np.hypot(delta[:, 0], delta[:, 1]), delta[:, 2]
        # A plumb sight has no direction to lean in; it then says nothing about the plan position.
        lean = np.divide(up, level, out=np.zeros(len(up)), where=level > 0)
        by_end = np.column_stack([delta[:, 0] * lean, delta[:, 1] * lean, -level])
        return Measured.of_difference(np.arctan2(level, up), by_end / (level * level + up * up)[:, None])


class LineFrame(FlatFrame):
    """Points on the x axis in the order of their numbers, which makes distances linear."""

    def horizontal(self, xyz: Floats, start: Ints, end: Ints) -> Measured:
        sign = np.sign(end - start).astype(float)
        return Measured.of_difference(sign * (xyz[end, 0] - xyz[start, 0]), np.outer(sign, [1.0, 0.0, 0.0]))
