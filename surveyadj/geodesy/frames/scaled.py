"""Grid coordinates that differ from those on the ground by one combined scale factor."""

import numpy as np

from surveyadj.common.arrays import Floats, Ints
from surveyadj.geodesy.frames.flat import FlatFrame, Measured
from surveyadj.geodesy.frames.grid import Height


class ScaledFrame(FlatFrame):
    """Plan coordinates that are those of the frame `ground`, times the combined scale factor."""

    def __init__(self, ground: FlatFrame, factor: float) -> None:
        super().__init__(ground.settings)
        self.ground, self.to_ground = ground, np.array([1 / factor, 1 / factor, 1.0])

    def _on_grid(self, measured: Measured) -> Measured:
        return Measured(measured.value, measured.by_start * self.to_ground, measured.by_end * self.to_ground)

    def horizontal(self, xyz: Floats, start: Ints, end: Ints) -> Measured:
        return self._on_grid(self.ground.horizontal(xyz * self.to_ground, start, end))

    def slope(self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Height = 0.0) -> Measured:
        return self._on_grid(self.ground.slope(xyz * self.to_ground, start, end, lift, above))

    def bearing(self, xyz: Floats, start: Ints, end: Ints) -> Measured:
        return self._on_grid(self.ground.bearing(xyz * self.to_ground, start, end))

    def zenith(self, xyz: Floats, start: Ints, end: Ints, lift: Floats, above: Height = 0.0) -> Measured:
        return self._on_grid(self.ground.zenith(xyz * self.to_ground, start, end, lift, above))

    def in_horizon(self, xyz: Floats, start: Ints, end: Ints, lift: Floats) -> Floats:
        return self.ground.in_horizon(xyz * self.to_ground, start, end, lift)
