"""Coordinates, distances, azimuths and height differences as functions of the unknowns."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.result.estimates import Function
from surveyadj.common.arrays import Floats, Ints
from surveyadj.common.errors import InputError
from surveyadj.geodesy.frames.flat import Measured
from surveyadj.model.instruments import EFFECTS
from surveyadj.model.points import AXES
from surveyadj.model.units import Measure

LINE_AXES = {"x": 0, "chainage": 0}


class Functions:
    """`xyz` holds the adjusted coordinates, NaN where there are none."""

    def __init__(self, model: Model, values: Floats, xyz: Floats) -> None:
        self.model, self.values, self.xyz = model, values, xyz
        self._finite = np.nan_to_num(xyz)
        self._plan = [0] if model.settings.is_line else [0, 1]

    def point(self, name: str, axes: list[int]) -> int:
        point = self.model.network.project.point_index.get(name)
        if point is None:
            raise InputError(f"There is no point '{name}'. Check the name.")
        if np.isnan(self.xyz[point, axes]).any():
            lacking = "height" if np.isfinite(self.xyz[point, axes]).any() or axes == [2] else "position"
            raise InputError(f"{name} has no adjusted {lacking}. Choose another point or quantity.")
        return point

    def _gradient(self, *terms: tuple[int, Floats]) -> dict[int, float]:
        column = self.model.column
        return {
            int(column[point, axis]): float(slopes[axis])
            for point, slopes in terms
            for axis in range(3)
            if column[point, axis] >= 0 and slopes[axis]
        }

    def coordinate(self, name: str, axis: str) -> Function:
        axes = LINE_AXES if self.model.settings.is_line else {a: n for n, a in enumerate(AXES)}
        if axis not in axes:
            raise InputError(f"'{axis}' is not an axis here. Use {' or '.join(axes)}.")
        point, number = self.point(name, [axes[axis]]), axes[axis]
        label, gradient = self.model.network.coordinate_label(point, number), self._gradient((point, np.eye(3)[number]))
        return Function(label, float(self.xyz[point, number]), Measure.LENGTH, gradient, (name,))

    def _between(
        self, title: str, names: tuple[str, str], axes: list[int], measure: Measure,
        along: Callable[[Floats, Ints, Ints], Measured],
    ) -> Function:  # fmt: skip
        start, end = (self.point(name, axes) for name in names)
        if start == end or (axes != [2] and len(axes) > 1 and (self.xyz[start, axes] == self.xyz[end, axes]).all()):
            raise InputError(f"{names[0]} and {names[1]} are at the same place. Choose two different points.")
        measured = along(self._finite, np.array([start]), np.array([end]))
        gradient = self._gradient((start, measured.by_start[0]), (end, measured.by_end[0]))
        value = float(measured.value[0] % (2 * np.pi) if measure is Measure.ANGLE else measured.value[0])
        return Function(f"{title} {'–'.join(names)}".strip(), value, measure, gradient, names)

    def distance(self, start: str, end: str) -> Function:
        settings = self.model.settings
        title = "" if settings.is_line else "ground distance" if settings.crs or settings.scale_factor else "distance"
        return self._between(title, (start, end), self._plan, Measure.LENGTH, self.model.frame.horizontal)

    def slope_distance(self, start: str, end: str) -> Function:
        def between_marks(xyz: Floats, first: Ints, second: Ints) -> Measured:
            return self.model.frame.slope(xyz, first, second, np.zeros(1))

        return self._between("slope distance", (start, end), [0, 1, 2], Measure.LENGTH, between_marks)

    def azimuth(self, start: str, end: str) -> Function:
        return self._between("azimuth", (start, end), [0, 1], Measure.ANGLE, self.model.frame.azimuth)

    def height_difference(self, start: str, end: str) -> Function:
        def rise(xyz: Floats, first: Ints, second: Ints) -> Measured:
            return Measured.of_difference(xyz[second, 2] - xyz[first, 2], np.array([[0.0, 0.0, 1.0]]))

        return self._between("height difference", (start, end), [2], Measure.LENGTH, rise)

    def segments(self) -> list[Function]:
        names = self.model.network.names.tolist() if self.model.settings.is_line else []
        return [self.distance(start, end) for start, end in pairwise(names)]

    def parameters(self) -> list[Function]:
        model = self.model
        return [
            Function(source.label, float(self.values[column]), EFFECTS[source.effect].measure, {column: 1.0})
            for column, source in enumerate(model.estimates, model.first_estimate)
        ]

    def coordinates(self, names: list[str] | None = None) -> list[Function]:
        """The adjusted, not fixed, coordinates of these points or of all."""
        network = self.model.network
        wanted = network.unknown & network.placed
        points = np.flatnonzero(wanted.any(axis=1)) if names is None else [self.point(name, []) for name in names]
        return [self.coordinate(network.names[p], AXES[axis]) for p in points for axis in np.flatnonzero(wanted[p])]
