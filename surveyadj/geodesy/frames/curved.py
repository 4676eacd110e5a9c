"""Local coordinates on a curved earth: heights above a sphere, or Cartesian axes that touch it."""

from collections.abc import Callable

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Ints
from surveyadj.geodesy.frames.flat import Conventions, FlatFrame, Measured


class CurvedFrame(FlatFrame):
    """Heights above a sphere of radius R, seen through refracting air. Plan coordinates are lengths at the level H.

    A sight of plan length d spans the angle θ = d / (R + H) at the earth's centre. With r₁ and r₂ the distances of
    instrument and target from there, it runs r₂·sin θ along the instrument's horizon and r₂·cos θ − r₁ upwards.
    """

    def __init__(self, settings: Conventions, has_height: Bools, level: Callable[[Floats], float]) -> None:
        """`level` gives H for some coordinates."""
        super().__init__(settings)
        self.has_height, self.level = has_height, level

    def horizontal(self, xyz: Floats, start: Ints, end: Ints) -> Measured:
        """d·(R + h)/(R + H): on the ground, at the mean height h of those ends that have one."""
        plan, level, ends = super().horizontal(xyz, start, end), self.level(xyz), np.array([start, end])
        known = self.has_height[ends]
        above = ((xyz[ends, 2] - level) * known).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
        factor = 1 + above / (self.settings.earth_radius + level)
        return Measured.of_difference(plan.value * factor, plan.by_end * factor[:, None])

    def slope(self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Floats | float = 0.0) -> Measured:
        along, up = self._sight(xyz, start, end, lift, above)
        length = np.hypot(along.value, up.value)
        return _combined(length, along, along.value / length, up, up.value / length)

    def zenith(self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Floats | float = 0.0) -> Measured:
        """atan2(along, up) − k·along/(2R), for the refraction coefficient k."""
        along, up = self._sight(xyz, start, end, lift, above)
        squared, bend = along.value**2 + up.value**2, self.settings.refraction / (2 * self.settings.earth_radius)
        angle = np.arctan2(along.value, up.value) - bend * along.value
        return _combined(angle, along, up.value / squared - bend, up, -along.value / squared)

    def _sight(
        self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Floats | float
    ) -> tuple[Measured, Measured]:
        """How far the sight runs along the station's horizon, r₂·sin θ, and upwards, r₂·cos θ − r₁.

        θ is the angle at the earth's centre, and r₁ and r₂ the distances from it of instrument and target.
        """
        delta, radius = self.difference(xyz, start, end, lift), self.settings.earth_radius + self.level(xyz)
        plan, vertical = np.hypot(delta[:, 0], delta[:, 1]), np.array([0.0, 0.0, 1.0])
        far = self.settings.earth_radius + xyz[end, 2] + above + lift
        sine, cosine = np.sin(plan / radius), np.cos(plan / radius)
        # The derivatives of r₂·θ by the target's x and y.
        arc = delta * [1, 1, 0] * (far / radius / np.where(plan > 0, plan, np.inf))[:, None]
        outward, downward = arc * cosine[:, None], arc * sine[:, None]
        up = delta[:, 2] - 2 * far * np.sin(plan / radius / 2) ** 2
        return (
            Measured(far * sine, -outward, outward + np.outer(sine, vertical)),
            Measured(up, downward - vertical, np.outer(cosine, vertical) - downward),
        )


def _combined(value: Floats, first: Measured, by_first: Floats, second: Measured, by_second: Floats) -> Measured:
    """The chain rule, for a value that depends on two others."""
    a, b = by_first[:, None], by_second[:, None]
    return Measured(value, a * first.by_start + b * second.by_start, a * first.by_end + b * second.by_end)


class TangentFrame(FlatFrame):
    """Cartesian coordinates that touch the earth at `centre`; plumb lines lean away from there.

    The derivatives leave out the change of the lean, which is a part in (sight / earth radius).
    """

    def __init__(self, settings: Conventions, centre: Floats, has_height: Bools) -> None:
        super().__init__(settings)
        self.centre, self.has_height = centre, has_height

    def _levelled(self, xyz: Floats, start: Ints, delta: Floats) -> Floats:
        """`delta` (n × 3) in the horizon of the start, to the first order in the lean (start − centre)/R."""
        lean = (xyz[start, :2] - self.centre) / self.settings.earth_radius
        up = delta[:, 2] + np.einsum("ij,ij->i", lean, delta[:, :2])
        return np.column_stack([delta[:, :2] - lean * delta[:, 2:], up])

    def bearing(self, xyz: Floats, start: Ints, end: Ints) -> Measured:
        delta = self.difference(xyz, start, end)
        delta[:, 2] *= self.has_height[start] & self.has_height[end]
        return self._bearing(self._levelled(xyz, start, delta))

    def zenith(self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Floats | float = 0.0) -> Measured:
        return self._zenith(self.in_horizon(xyz, start, end, lift))

    def in_horizon(self, xyz: Floats, start: Ints, end: Ints, lift: Floats) -> Floats:
        return self._levelled(xyz, start, self.difference(xyz, start, end, lift))
