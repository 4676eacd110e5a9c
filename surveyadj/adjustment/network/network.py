"""The observations in use as numbered arrays, and the coordinates that they involve."""

from functools import cached_property

import numpy as np

from surveyadj.adjustment.network.grid import Grid
from surveyadj.adjustment.network.steep_sights import find_steep_sights
from surveyadj.adjustment.network.tribrachs import Tribrachs, find_tribrachs
from surveyadj.common.arrays import Bools, Floats, Ints, any_along, group_rows, split_by
from surveyadj.model.instruments import Instrument
from surveyadj.model.kinds import (
    ANGULAR,
    AZIMUTH,
    BEARINGS,
    DIRECTION,
    KINDS,
    SIGHTED,
    VECTORS,
    VERTICAL_ANGLES,
    WITH_BACKSIGHT,
)
from surveyadj.model.points import AXES, axis_mask
from surveyadj.model.project import Project


class Network:
    """Arrays here have one entry for each of the n observations in use; `rows` gives its row in the project.

    `ends` (3 × n) numbers each one's station, target and backsight, −1 where it has none. Masks of coordinates are
    points × 3. The zenith angle of a plumb sight has two entries, with the `lean_axis` 0 and 1.
    """

    def __init__(self, project: Project, used: Bools) -> None:
        observations = project.observations
        self.project, self.settings, self.used = project, project.settings, used
        self.names = project.points.name
        self.steep = find_steep_sights(project)
        self.rows: Ints = np.repeat(np.arange(len(used)), used * (1 + self.steep.plumb))
        self.size = len(self.rows)
        self.lean_axis: Ints = np.where(self.steep.plumb[self.rows], np.diff(self.rows, prepend=-1) == 0, -1)
        self.ends: Ints = project.ends[:, self.rows]
        self.station, self.target, self.backsight = self.ends
        self.instrument: Ints = project.instrument_of[self.rows]
        self.observed: Floats = observations.value[self.rows]
        heights = np.nan_to_num([observations.target_height[self.rows], observations.station_height[self.rows]])
        self.lift: Floats = heights[0] - heights[1]
        self.station_height: Floats = heights[1]
        codes, kinds = observations.coded("kind")
        split = zip(kinds, split_by(codes[self.rows], len(kinds)), strict=True)
        self.by_kind: dict[str, Ints] = {kind: rows for kind, rows in split if len(rows)}

    def of_kind(self, *kinds: str) -> Bools:
        mask = np.zeros(self.size, bool)
        for kind in self.by_kind.keys() & kinds:
            mask[self.by_kind[kind]] = True
        return mask

    def zenith_angles(self, values: Floats) -> tuple[Floats, Floats]:
        """The zenith angle z that each value of a vertical angle stands for, and dz/dvalue. NaN for other kinds."""
        offset, slope = np.full((2, self.size), np.nan)
        for kind in self.by_kind.keys() & VERTICAL_ANGLES:
            offset[self.by_kind[kind]], slope[self.by_kind[kind]] = KINDS[kind].as_zenith
        return offset + slope * values, slope

    def codes(self, column: str) -> Ints:
        return self.project.observations.coded(column)[0][self.rows]

    def describe(self, index: int) -> str:
        """An observation by its place, kind and points."""
        observations, row = self.project.observations, self.rows[index]
        return f"{observations.describe(row)} ({observations.place(row)})"

    def axes_of(self, kind: str) -> list[int]:
        """The axes that a kind involves. x and y always come together, except on a line."""
        named = KINDS[kind].axes
        plan = [0] if self.settings.is_line else [0, 1]
        return (plan if set(named) & set("xy") else []) + ([2] if "z" in named else [])

    def touching(self, coordinates: Bools) -> Bools:
        """The observations that involve any of the marked coordinates (points × 3)."""
        found = np.zeros(self.size, bool)
        for kind, rows in self.by_kind.items():
            marked = any_along(coordinates[:, self.axes_of(kind)])
            found[rows] = marked[self.ends[: KINDS[kind].points, rows]].any(axis=0)
        return found

    def set_up_with(self, instrument: int, axis: int) -> Bools:
        """The sights and vectors that change if this instrument, or its target, is off its mark along the axis."""
        project, observations = self.project, self.project.observations
        # A project's only instrument need not be named on a vector either.
        names = [project.instruments[instrument].name, *[""] * (len(project.instruments) == 1)]
        vectors = self.of_kind(*VECTORS) & observations.among("instrument", *names)[self.rows]
        kinds = [kind for kind in (*SIGHTED, *VECTORS) if axis in self.axes_of(kind)]
        return ((self.instrument == instrument) | vectors) & self.of_kind(*kinds) & ~observations.final[self.rows]

    def calibrated_effects(self, instrument: Instrument) -> tuple[str, ...]:
        """The errors for which the instrument's calibration stands in."""
        for calibration in self.project.calibrations:
            if calibration.name == instrument.calibration:
                return ("additive", "scale", "cyclic")[: 3 if len(calibration.corrections) > 2 else 2]
        return ()

    @cached_property
    def tribrachs(self) -> Tribrachs:
        """By the project's rows."""
        return find_tribrachs(self.project)

    @cached_property
    def angular(self) -> Bools:
        return self.of_kind(*ANGULAR)

    @cached_property
    def involved(self) -> Bools:
        """The coordinates, points × 3, that some observation depends on."""
        mask = np.zeros((len(self.names), 3), bool)
        for kind, rows in self.by_kind.items():
            for axis in self.axes_of(kind):
                mask[self.ends[: KINDS[kind].points, rows], axis] = True
        return mask

    @cached_property
    def fixed(self) -> Bools:
        held = axis_mask(self.project.points.fixed)
        return held & (self.settings.datum != "free")

    @cached_property
    def unknown(self) -> Bools:
        mask = self.involved & ~self.fixed
        mask[self.is_mark, 1] = False
        return mask

    @cached_property
    def placed(self) -> Bools:
        """The involved coordinates that are positions, which a reference mark's are not."""
        mask = self.involved.copy()
        mask[self.is_mark, :2] = False
        return mask

    @cached_property
    def grid(self) -> Grid | None:
        """The map projection, if there is one and anything is measured in plan."""
        on_grid = self.settings.crs and not self.settings.is_line and self.placed[:, 0].any()
        return Grid(self.project, self.placed) if on_grid else None

    @cached_property
    def mark_station(self) -> Ints:
        """For each reference mark its station, otherwise −1.

        A mark has no coordinates, and is sighted from one station only, along an azimuth, with no distance.
        """
        count = len(self.names)
        candidate = np.zeros(count, bool)
        candidate[self.ends[:2, self.of_kind(AZIMUTH)]] = True
        candidate &= np.isnan(self.project.points.x)
        if not candidate.any():
            return np.full(count, -1)
        for kind, rows in self.by_kind.items():
            if 0 in self.axes_of(kind):
                roles = KINDS[kind].points if kind not in BEARINGS else int(kind != AZIMUTH)
                candidate[self.ends[:roles, rows]] = False
        bearings, angles = self.of_kind(*BEARINGS), self.of_kind(*WITH_BACKSIGHT)
        pairs = np.hstack([self.ends[:2, bearings], self.ends[::2, angles]])
        near, far = np.hstack([pairs, pairs[::-1]])
        lowest, highest = np.full(count, count), np.full(count, -1)
        np.minimum.at(lowest, far, near)
        np.maximum.at(highest, far, near)
        return np.where(candidate & (lowest == highest) & ~candidate[highest], highest, -1)

    @cached_property
    def is_mark(self) -> Bools:
        return self.mark_station >= 0

    @cached_property
    def direction_sets(self) -> tuple[Ints, Ints, Ints]:
        """The directions, the number of each one's set, and the first direction of each set."""
        rows = self.by_kind.get(DIRECTION, np.zeros(0, np.intp))
        keys = (self.station, self.instrument, self.codes("setup"), self.codes("direction_set"))
        number, first = group_rows(*(key[rows] for key in keys))
        return rows, number, rows[first]

    def coordinate_label(self, point: int, axis: int) -> str:
        if self.is_mark[point] and axis == 0:
            return f"bearing to {self.names[point]}"
        return f"{'chainage' if self.settings.is_line else AXES[axis]} of {self.names[point]}"
