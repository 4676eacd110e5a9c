"""How far a result can be relied on: the effect of unseen blunders, relative ellipses, and the tolerance."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.result.ellipses import difference_covariances, ellipse_axes
from surveyadj.adjustment.result.result import Result
from surveyadj.common.arrays import Bools, Floats, Ints, chunks, group_rows
from surveyadj.common.progress import Progress, silent


@dataclass(frozen=True, slots=True)
class BlunderEffect:
    """The smallest detectable error in observation `row` would move `point` most, by `shift` metres."""

    row: int
    shift: float
    point: str


def blunder_effects(
    result: Result, rows: Iterable[int] | None = None, *, progress: Progress = silent
) -> tuple[BlunderEffect, ...]:
    """For these rows of the project, or for all. An observation that nothing checks has no bound, and no entry."""
    system, network, detectable = result._system, result._network, result.observations.detectable
    chosen = np.arange(len(detectable)) if rows is None else np.array(list(rows), np.intp)
    chosen = chosen[np.isfinite(detectable[chosen])]
    column, effects = np.where(network.placed, result._model.column, -1), list[BlunderEffect]()
    for part in chunks(len(chosen), 3 * max(system.design.shape)):
        progress("Tracing blunders", part.start / len(chosen))
        own = chosen[part]
        blunders = np.zeros((network.size, len(own)))
        blunders[network.rows.searchsorted(own), np.arange(len(own))] = detectable[own]
        # G·blunders, with a last row of zeros for column −1. So moved[column] is points × 3 × blunders.
        moved = np.vstack([system.solution_for(blunders), np.zeros(len(own))])
        shifts = np.sqrt((moved[column] ** 2).sum(axis=1))
        effects += map(BlunderEffect, own.tolist(), shifts.max(axis=0).tolist(), network.names[shifts.argmax(axis=0)])
    return tuple(effects)


def observed_ellipses(result: Result) -> tuple[Ints, Floats]:
    """The pairs of points that an observation joins in plan, and their standard relative ellipses."""
    network, column = result._network, result._model.column
    in_plan = network.touching(network.placed & [False, True, False])
    pairs = np.sort(np.hstack([network.ends[:2, in_plan], network.ends[::2, in_plan]]), axis=0)
    pairs = pairs[
        :, (pairs[0] >= 0) & network.placed[pairs, 1].all(axis=0) & network.unknown[pairs, :2].any(axis=(0, 2))
    ]
    pairs = pairs[:, group_rows(*pairs)[1]]
    blocks = result._system.blocks(np.hstack([column[ends, :2] for ends in pairs])) * result.summary.sigma_factor**2
    return pairs.T, ellipse_axes(difference_covariances(blocks), result.project.settings)


def confidence_reach(result: Result) -> Floats:
    """For each point, the larger of its confidence ellipse's major semi-axis and its height's interval."""
    alone = result._sigmas[:, 0 if result.project.settings.is_line else 2]
    return np.fmax(result._ellipses[:, 0] * result._coverage(2), alone * result._coverage(1))


def beyond_tolerance(result: Result) -> Bools:
    return confidence_reach(result) > (result.project.settings.tolerance or np.inf)
