"""The last resort for a few points that no construction reaches: fits from many random starts."""

import dataclasses

import numpy as np

from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.start.many_fits import fit_many, plain_rows
from surveyadj.common.arrays import Bools, Floats, any_along
from surveyadj.common.progress import Progress
from surveyadj.model.points import axis_texts

MOST_POINTS = 12
MOST_ROWS = 400
STARTS = 80
PLAUSIBLE = 100.0
AS_GOOD = 12.0


def place_by_trials(network: Network, xyz: Floats, ambiguous: Bools, progress: Progress) -> Bools:
    """Fills `xyz` where all starts that fit end alike, and otherwise `ambiguous`. Returns the points placed."""
    placed, random = np.zeros(len(xyz), bool), np.random.default_rng(0)
    model = _determined_part(network, xyz, random)
    if model is None:
        return placed
    part = model.network
    rows = plain_rows(part, np.arange(part.size), model.own_weights.sigma)
    starts = np.array([_scattered(part, xyz, random) for _ in range(STARTS)])
    settings = dataclasses.replace(part.settings, variance_factors={})
    fitted, squares = fit_many(part, rows, settings, starts, part.unknown, progress)
    plausible = PLAUSIBLE * (part.size - model.first_estimate + 1)
    for point in np.flatnonzero(any_along(part.unknown)):
        own = squares[:, point]
        rivals = fitted[own < min(own.min() + AS_GOOD, plausible), point][:, part.unknown[point]]
        if len(rivals) and np.ptp(rivals, axis=0).max() > 1e-3 * _extent(part, xyz):
            ambiguous[point] = True
        elif len(rivals) > 1:
            xyz[point, part.unknown[point]], placed[point] = fitted[own.argmin(), point, part.unknown[point]], True
    return placed


def _extent(network: Network, xyz: Floats) -> float:
    known = xyz[network.involved[:, 0] & np.isfinite(xyz[:, 0]), :2]
    return max(float(np.ptp(known, axis=0).max()) if len(known) else 0.0, 1.0)


def _scattered(network: Network, xyz: Floats, random: np.random.Generator) -> Floats:
    known = network.involved & np.isfinite(xyz)
    centre = np.where(known, xyz, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    sigma = _extent(network, xyz) * random.choice([0.5, 1.5]) * np.array([1, 1, 0.2])
    return np.where(np.isnan(xyz), random.normal(centre, sigma, xyz.shape), xyz)


def _determined_part(network: Network, xyz: Floats, random: np.random.Generator) -> Model | None:
    """The missing points with their observations and all else held, less those that would be loose anywhere."""
    project, missing = network.project, network.unknown & np.isnan(xyz)
    if any_along(missing).sum() > MOST_POINTS or network.is_mark.any():
        return None
    points = project.points.replace(x=xyz[:, 0], y=xyz[:, 1], z=xyz[:, 2], fixed=axis_texts(np.isfinite(xyz)))
    project = project.replace(points=points, datum="control")
    directions, number, _ = network.direction_sets
    rows = network.touching(missing)
    rows[directions[np.isin(number, number[rows[directions]])]] = True
    while 0 < rows.sum() <= MOST_ROWS:
        used = np.zeros(len(network.used), bool)
        used[network.rows[rows]] = True
        part = Network(project, used)
        if not part.unknown.any() or not np.isfinite(xyz[part.involved[:, 0], 0]).any():
            break
        model = Model(part, _scattered(part, xyz, random))
        design = model.own_weights.whiten(model.linearise(model.start_values()).design).toarray()
        design = design[:, : model.first_estimate]
        _, sizes, motions = np.linalg.svd(design / np.maximum(np.linalg.norm(design, axis=0), 1e-30))
        loose = np.zeros(xyz.shape, bool)
        loose[part.unknown] = np.abs(motions[(sizes > 1e-7).sum() :, : model.coordinates]).max(axis=0, initial=0) > 1e-6
        if not loose.any():
            return model
        rows &= ~network.touching(loose)
    return None
