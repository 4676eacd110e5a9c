"""The last resort for a few points that no construction reaches: fits from many random starts."""

import numpy as np

from surveyadj.adjustment.equations import Model
from surveyadj.adjustment.network import Network
from surveyadj.arrays import Bools, Floats, any_along
from surveyadj.model.points import axis_texts
from surveyadj.progress import Progress

MOST_POINTS = 12
MOST_ROWS = 400
STARTS = 40
STEPS = 40
PLAUSIBLE = 100.0
AS_GOOD = 12.0


def place_by_trials(network: Network, xyz: Floats, ambiguous: Bools, progress: Progress) -> Bools:
    """Fills `xyz` in place if all starts that fit end alike, and otherwise `ambiguous`. Returns the points placed."""
    placed, random = np.zeros(len(xyz), bool), np.random.default_rng(0)
    model = _determined_part(network, xyz, random)
    if model is None:
        return placed
    fits, rivals, differing = list[tuple[float, Floats]](), list[Floats](), placed
    plausible = PLAUSIBLE * (model.network.size - model.first_estimate + 1)
    for start in range(STARTS):
        progress("Finding start values", start / STARTS)
        if (fit := _fit(model, _scattered(model.network, xyz, random)))[0] < plausible:
            fits = sorted([*fits, fit], key=lambda fit: fit[0])
            rivals = [found for squares, found in fits if squares < fits[0][0] + AS_GOOD]
            differing = any_along(np.ptp(rivals, axis=0) > 1e-3 * _extent(model.network, xyz))
            if differing.any() and fits[0][0] < AS_GOOD:
                break
    ambiguous |= differing
    if len(rivals) < 2 or differing.any():
        return placed
    xyz[model.network.unknown] = rivals[0][model.network.unknown]
    return any_along(model.network.unknown)


def _extent(network: Network, xyz: Floats) -> float:
    known = xyz[network.involved[:, 0] & np.isfinite(xyz[:, 0]), :2]
    return max(float(np.ptp(known, axis=0).max()) if len(known) else 0.0, 1.0)


def _scattered(network: Network, xyz: Floats, random: np.random.Generator) -> Floats:
    known = network.involved & np.isfinite(xyz)
    centre = np.where(known, xyz, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    spread = _extent(network, xyz) * random.choice([0.5, 1.5]) * np.array([1, 1, 0.2])
    return np.where(np.isnan(xyz), random.normal(centre, spread, xyz.shape), xyz)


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
        design = _equations(model, model.start_values())[0]
        _, sizes, motions = np.linalg.svd(design / np.maximum(np.linalg.norm(design, axis=0), 1e-30))
        loose = np.zeros(xyz.shape, bool)
        loose[part.unknown] = np.abs(motions[(sizes > 1e-7).sum() :, : model.coordinates]).max(axis=0, initial=0) > 1e-6
        if not loose.any():
            return model
        rows &= ~network.touching(loose)
    return None


def _equations(model: Model, values: Floats) -> tuple[Floats, Floats]:
    at, whiten = model.linearise(values), model.own_weights.whiten
    return whiten(at.design).toarray()[:, : model.first_estimate], whiten(at.misclosure)


def _fit(model: Model, xyz: Floats) -> tuple[float, Floats]:
    """Levenberg and Marquardt's method. Returns the sum of squares and the coordinates."""
    values, damping = model.start_values(xyz), 0.1
    design, misclosure = _equations(model, values)
    for _ in range(STEPS):
        normal, trial = design.T @ design, values.copy()
        step = np.linalg.lstsq(normal + damping * np.diag(np.diag(normal)), design.T @ misclosure)[0]
        trial[: len(step)] += step
        if np.abs(trial).max() > 1e8:
            break
        tried = _equations(model, trial)
        if (gain := misclosure @ misclosure - tried[1] @ tried[1]) > 0:
            values, (design, misclosure), damping = trial, tried, damping / 6
            if gain < 1e-3 + 1e-5 * (misclosure @ misclosure):
                break
        else:
            damping *= 8
    return float(misclosure @ misclosure), model.positions(values)
