"""A project's points on its map grid, each at its own height or at the usual one."""

import numpy as np

from surveyadj.common.arrays import Bools, Floats
from surveyadj.common.errors import Problem, UnsolvableError
from surveyadj.geodesy.map_grid import MapGrid, Sites
from surveyadj.model.checks.grids import outside_area
from surveyadj.model.kinds import Z
from surveyadj.model.project import Project


class Grid(MapGrid):
    """A project's coordinate system. `placed` marks the coordinates that the adjustment has a value for."""

    def __init__(self, project: Project, placed: Bools) -> None:
        settings, points = project.settings, project.points
        self.project, self.placed = project, placed
        super().__init__(settings.crs, settings.axes)
        self.geoid: Floats = np.where(np.isnan(points.geoid), settings.geoid_height, points.geoid)
        observed = project.observations.value[project.observations.active & project.observations.of_kind(Z)]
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

    def middle(self, xyz: Floats) -> Sites:
        """One site, at the mean of the positions that are known."""
        known = np.isfinite(xyz[:, :2]).all(axis=1)
        plan = xyz[known & self.placed[:, 0] if (known & self.placed[:, 0]).any() else known, :2]
        return self.sites(plan.mean(axis=0, keepdims=True), np.array([(self.usual_height or 0.0) + self.geoid.mean()]))
