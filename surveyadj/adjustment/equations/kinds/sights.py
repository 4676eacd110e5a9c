"""What the equations of one kind are given, and what they return."""

from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Ints
from surveyadj.geodesy.frames.flat import FlatFrame, Measured


@dataclass(frozen=True, slots=True)
class Equations:
    """Computed values, and their derivatives by the x, y, z of station, target and backsight (n × 3 each)."""

    value: Floats
    by_point: tuple[Floats, ...]

    @classmethod
    def along(cls, measured: Measured) -> "Equations":
        return cls(measured.value, (measured.by_start, measured.by_end))


@dataclass(frozen=True, slots=True)
class Sights:
    """Observations of one kind at the current coordinates. `lift` is target height less instrument height.

    A reference mark has no position. Its x holds the bearing towards it from its one station.
    """

    frame: FlatFrame
    xyz: Floats
    is_mark: Bools
    station: Ints
    target: Ints
    backsight: Ints
    lift: Floats
    observed: Floats
    station_height: Floats | float = 0.0
    lean_axis: Ints | None = None
    """For the two equations of a plumb sight 0 and 1, and for all others −1."""
    planned: bool = False

    def bearing_to(self, end: Ints, *, from_north: bool = False) -> Measured:
        measure = self.frame.azimuth if from_north else self.frame.bearing
        towards, back = self.is_mark[end], self.is_mark[self.station]
        if not (towards.any() or back.any()):
            return measure(self.xyz, self.station, end)
        value = np.where(towards, self.xyz[end, 0], self.xyz[self.station, 0] + np.pi)
        by_start, by_end = np.outer(back, [1.0, 0.0, 0.0]), np.outer(towards, [1.0, 0.0, 0.0])
        placed = ~(towards | back)
        real = measure(self.xyz, self.station[placed], end[placed])
        value[placed], by_start[placed], by_end[placed] = real.value, real.by_start, real.by_end
        return Measured(value, by_start, by_end)
