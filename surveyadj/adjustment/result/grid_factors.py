"""What the grid does at each adjusted point and along each measured line."""

from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.equations.model import Model
from surveyadj.common.arrays import Floats, Ints, group_rows, wrap
from surveyadj.geodesy.frames.flat import FlatFrame
from surveyadj.model.kinds import SIGHTED


@dataclass(frozen=True, slots=True)
class GridPoint:
    """A point on the datum of the coordinate system, in radians and metres. Longitude counts east from Greenwich.

    Grid distance = ground distance × `combined_factor`, which is `scale_factor` × `height_factor`.
    Grid bearing = true azimuth − `convergence`. `ellipsoid_height` is None for a point that has no height.
    """

    latitude: float
    longitude: float
    ellipsoid_height: float | None
    convergence: float
    scale_factor: float
    height_factor: float
    combined_factor: float


def point_factors(model: Model, xyz: Floats) -> tuple[Ints, Floats]:
    """The points that have a position, and the fields of GridPoint as columns. `xyz` is NaN where not adjusted."""
    grid, rows = model.network.grid, np.flatnonzero(np.isfinite(xyz[:, :2]).all(axis=1))
    if grid is None:
        return rows[:0], np.zeros((0, 7))
    sites = grid.at(xyz)
    height = np.where(np.isfinite(xyz[:, 2]) | np.isfinite(grid.project.points.z), sites.height, np.nan)
    factors = [sites.scale, sites.height_factor, sites.scale * sites.height_factor]
    columns = [sites.geographic[:, 0], wrap(sites.geographic[:, 1]), height, sites.convergence, *factors]
    return rows, np.column_stack(columns)[rows]


def grid_points(model: Model, xyz: Floats) -> dict[str, GridPoint]:
    rows, columns = point_factors(model, xyz)
    return {
        name: GridPoint(latitude, longitude, height if height == height else None, *others)
        for name, (latitude, longitude, height, *others) in zip(
            model.network.names[rows], columns.tolist(), strict=True
        )
    }


@dataclass(frozen=True, slots=True)
class Lines:
    """Each sighted line once, with its first row in the project. Grid bearing = sight + `arc_to_chord`."""

    rows: Ints
    start: Ints
    end: Ints
    ground: Floats
    grid: Floats
    bearing: Floats
    arc_to_chord: Floats


def sighted_lines(model: Model, xyz: Floats) -> Lines:
    network = model.network
    sighted = np.flatnonzero(network.of_kind(*SIGHTED))
    angles = sighted[network.backsight[sighted] >= 0]
    index = np.concatenate([sighted, angles])
    start, end = network.station[index], np.concatenate([network.target[sighted], network.backsight[angles]])
    first = group_rows(start, end)[1]
    first = first[np.argsort(index[first], kind="stable")]
    first = first[np.linalg.norm(xyz[end[first], :2] - xyz[start[first], :2], axis=1) > 0]
    start, end, plane, finite = start[first], end[first], FlatFrame(model.settings), np.nan_to_num(xyz)
    bearing, sight = (frame.bearing(finite, start, end).value for frame in (plane, model.frame))
    if network.grid is not None and model.settings.north == "true":
        sight -= network.grid.at(finite).convergence[start] * (1 if model.settings.angle_sense == "clockwise" else -1)
    ground, grid = (frame.horizontal(finite, start, end).value for frame in (model.frame, plane))
    return Lines(network.rows[index[first]], start, end, ground, grid, bearing % (2 * np.pi), wrap(bearing - sight))
