"""How coordinates turn into what an instrument sees: distances, bearings and zenith angles."""

from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.network import Network
from surveyadj.arrays import Bools, Floats, Ints
from surveyadj.model.settings import Settings, north_east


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


def bearing_plane(settings: Settings) -> Floats:
    """The matrix that turns x, y into two axes in which a bearing is atan2(second, first)."""
    return north_east(settings.axes) * [[1.0], [1.0 if settings.angle_sense == "clockwise" else -1.0]]


class FlatFrame:
    """Cartesian coordinates with parallel plumb lines.

    Each method takes all coordinates and the point numbers at the two ends. `lift` is the target's height
    less the instrument's, and `above` the instrument's, which counts only where plumb lines converge.
    """

    def __init__(self, settings: Settings) -> None:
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


class CurvedFrame(FlatFrame):
    """Heights above a sphere of radius R, seen through refracting air. Plan coordinates are lengths at the level H.

    A sight of plan length d spans the angle θ = d / (R + H) at the earth's centre. With r₁ and r₂ the distances of
    instrument and target from there, it runs r₂·sin θ along the instrument's horizon and r₂·cos θ − r₁ upwards.
    """

    def __init__(self, network: Network) -> None:
        super().__init__(network.settings)
        self.has_height = network.placed[:, 2]
        in_space = self.has_height & network.placed[:, 0]
        control = in_space & network.fixed[:, :2].all(axis=1)
        self._levelling = np.flatnonzero(control if control.sum() > 1 else in_space)

    def level(self, xyz: Floats) -> float:
        """H: the project height; else the mean height of the points that fix the scale, or of all."""
        if self.settings.project_height is not None:
            return self.settings.project_height
        return float(xyz[self._levelling, 2].mean()) if len(self._levelling) else 0.0

    def horizontal(self, xyz: Floats, start: Ints, end: Ints) -> Measured:
        """On the ground, at the mean height of those ends that have one."""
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
        along, up = self._sight(xyz, start, end, lift, above)
        squared, bend = along.value**2 + up.value**2, self.settings.refraction / (2 * self.settings.earth_radius)
        angle = np.arctan2(along.value, up.value) - bend * along.value
        return _combined(angle, along, up.value / squared - bend, up, -along.value / squared)

    def _sight(
        self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Floats | float
    ) -> tuple[Measured, Measured]:
        """How far the sight runs along the horizon, and upwards."""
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

    def __init__(self, settings: Settings, centre: Floats, has_height: Bools) -> None:
        super().__init__(settings)
        self.centre, self.has_height = centre, has_height

    def _levelled(self, xyz: Floats, start: Ints, delta: Floats) -> Floats:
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


def choose_frame(network: Network, xyz: Floats, earth: str | None = None) -> FlatFrame:
    """For the project's own model of the earth, or another."""
    settings, involved, earth = network.settings, network.placed, earth or network.settings.earth
    if settings.is_line:
        return LineFrame(settings)
    frame = CurvedFrame(network) if earth == "curved" else FlatFrame(settings)
    if earth == "tangent" and involved[:, 0].any():
        centre = xyz[involved[:, 0], :2].mean(axis=0) / (settings.scale_factor or 1.0)
        frame = TangentFrame(settings, centre, involved[:, 2])
    if network.grid is None and settings.scale_factor is None:
        return frame
    from surveyadj.adjustment.grid_frames import GridFrame, ScaledFrame

    return GridFrame(settings, network.grid, xyz) if network.grid else ScaledFrame(frame, settings.scale_factor or 1.0)
