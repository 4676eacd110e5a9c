"""Fitting a few points from many starts at once: copies of the network are solved side by side as one."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.network.network import Network
from surveyadj.common.arrays import Floats, Ints, components
from surveyadj.common.progress import Progress
from surveyadj.model.observations import Observations
from surveyadj.model.points import Points, axis_texts
from surveyadj.model.project import ROLES, Project
from surveyadj.model.settings import Settings

STEPS = 40


def fit_many(
    network: Network, observations: Observations, settings: Settings, starts: Floats, free: Floats, progress: Progress
) -> tuple[Floats, Floats]:
    """Levenberg and Marquardt's method, with a damping for each group of unknowns that observations join.

    `observations` are between the network's points, each with its own σ. `starts` is copies × points × 3, and
    `free` (points × 3) marks the coordinates to fit. Returns the fitted `starts`, and the sum of squares of the group
    of each point, copies × points.
    """
    ends = np.array([observations.lookup(role, network.project.point_index) for role in ROLES])
    points = np.unique(ends[ends >= 0])
    model = _copies(
        observations, np.where(ends < 0, -1, points.searchsorted(ends)), settings, starts[:, points], free[points]
    )
    structure = model.structure.tocoo()
    label = np.unique(
        components(model.size + model.network.size, [structure.col], [structure.row + model.size]), return_inverse=True
    )[1]
    of_column, of_row, count = label[: model.size], label[model.size :], label.max() + 1
    reach = 10 * np.ptp(model.start, axis=0).max() / len(starts) ** 0.1 + 1

    def linearised(values: Floats) -> tuple[sparse.csr_array, Floats, Floats]:
        at, whiten = model.linearise(values), model.own_weights.whiten
        misclosure = whiten(at.misclosure)
        return whiten(at.design), misclosure, np.bincount(of_row, misclosure**2, count)

    values, damping = model.start_values(), np.full(count, 0.1)
    design, misclosure, squares = linearised(values)
    for turn in range(STEPS):
        progress("Trying other positions", turn / STEPS)
        normal = design.T @ design
        normal += sparse.diags_array(damping[of_column] * _damped_diagonal(model, normal.diagonal()) + 1e-12)
        step = spsolve(normal.tocsc(), design.T @ misclosure, permc_spec="MMD_AT_PLUS_A")
        step = np.nan_to_num(step).clip(-reach, reach)
        tried = linearised(values + step)
        gain = squares - tried[2]
        better = gain > 0
        values = values + step * better[of_column]
        design.data = np.where(np.repeat(better[of_row], np.diff(design.indptr)), tried[0].data, design.data)
        misclosure, squares = np.where(better[of_row], tried[1], misclosure), np.minimum(squares, tried[2])
        damping = np.where(better, damping / 10, damping * 8).clip(1e-12, 1e12)
        if (np.abs(gain) < 1e-3 + 1e-4 * squares).all():
            break
    fitted, found = starts.copy(), np.zeros(starts.shape[:2])
    moved = model.positions(values).reshape(len(starts), -1, 3)
    fitted[:, points] = np.where(model.network.unknown.reshape(moved.shape), moved, starts[:, points])
    column = model.column.max(axis=1)
    found[:, points] = np.where(column >= 0, squares[of_column[column]], 0.0).reshape(len(starts), -1)
    return fitted, found


def _damped_diagonal(model: Model, diagonal: Floats) -> Floats:
    """The coordinates of a point are damped alike, so that it matters not how the axes lie."""
    point = model.point_of[: model.coordinates]
    return np.concatenate([np.bincount(point, diagonal[: len(point)])[point] / 2, diagonal[len(point) :]])


def _copies(observations: Observations, ends: Ints, settings: Settings, starts: Floats, free: Floats) -> Model:
    copies, count = starts.shape[:2]
    names = np.append(np.arange(copies * count).astype(str).astype(object), "")
    xyz, fixed = starts.reshape(-1, 3), np.tile(axis_texts(~free.astype(bool)), copies)
    points = Points.from_columns(len(xyz), name=names[:-1], x=xyz[:, 0], y=xyz[:, 1], z=xyz[:, 2], fixed=fixed)
    shifts = count * np.arange(copies)[:, None]
    roles = {role: names[np.where(end < 0, -1, end + shifts).ravel()] for role, end in zip(ROLES, ends, strict=True)}
    table = observations.take(np.tile(np.arange(len(observations)), copies)).replace(**roles)
    return Model(Network(Project(points, table, settings=settings), table.active), xyz)


def plain_rows(network: Network, indices: Ints, sigma: Floats) -> Observations:
    """These of the network's observations with this σ each, and with no instrument or correlation."""
    rows, first = np.unique(network.rows[indices], return_index=True)
    directions, number, _ = network.direction_sets
    sets = np.zeros(network.size, np.intp)
    sets[directions] = number
    labels = sets[indices[first]].astype(str).astype(object)
    table = network.project.observations.take(rows)
    return table.replace(sigma=sigma[first], direction_set=labels, instrument="", block="", correlations="")
