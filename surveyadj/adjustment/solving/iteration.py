"""Gauss-Newton iteration with step halving.

Each step is δ = Q·(ÃᵀP·misclosure − P₀·values), in the notation of system.py, moved along H so that Cᵀ(Y − Y₀) = 0.
Its `gain` is the fall in the sum of squares that it promises. N is factorised anew only when Ã has changed enough.
"""

from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.equations.model import Linearisation
from surveyadj.adjustment.solving.datum import Datum
from surveyadj.adjustment.solving.system import System
from surveyadj.common.arrays import Floats
from surveyadj.common.progress import Progress, silent

MOST_ITERATIONS = 100
MOST_HALVINGS = 12
SETTLED_STEP = 1e-8
SETTLED_GAIN = 1e-12
ROUNDING_GAIN = 1e-6
STALLED_GAIN = 1e-2
GROSS_GAIN = 1e-9
FRESH_DESIGN = 1e-10
FRESH_LARGE_DESIGN = 1e-5
LARGE = 5000


class Diverged(Exception):
    """The iteration did not settle."""


@dataclass(frozen=True, slots=True)
class Solution:
    """`misclosure` is what the solved values leave of each observation: its own error, as far as it shows."""

    system: System
    values: Floats
    misclosure: Floats
    iterations: int

    @property
    def sum_of_squares(self) -> float:
        return self.system.sum_of_squares(self.misclosure, self.values)


def iterate(system: System, datum: Datum, at: Linearisation, origin: Floats, progress: Progress = silent) -> Solution:
    """Iterate from `at`, where `system` was factorised, until the unknowns stop changing.

    A free network changes least from `origin`.
    """
    model = system.model
    # Large coordinates cannot hold a smaller step.
    settled = SETTLED_STEP + 8 * np.spacing(np.abs(model.start).max())
    last_gain = np.inf
    for iteration in range(1, MOST_ITERATIONS + 1):
        step, gain = system.step(at.design, at.misclosure, at.values)
        motions, conditions = system.motions, system.conditions
        step[: model.free] -= motions @ (conditions.T @ (at.values + step - origin)[: model.free])
        moved = np.abs(step[: model.coordinates]).max(initial=0)
        explained = gain < SETTLED_GAIN or last_gain / 2 < gain < ROUNDING_GAIN
        # An all but fixed observation between large coordinates keeps a gain from rounding alone.
        stalled = last_gain / 2 < gain < STALLED_GAIN and moved < settled + 1e-6
        # With a gross error the last digits come slowly, and mean nothing.
        stalled |= gain + STALLED_GAIN < GROSS_GAIN * system.sum_of_squares(at.misclosure, at.values)
        if iteration > 1 and ((moved < settled and gain < ROUNDING_GAIN) or (explained and moved < 1e-4) or stalled):
            return Solution(system, at.values + step, at.misclosure - at.design @ step, iteration)
        at, last_gain = _descend(system, at, step, gain), gain
        if _is_stale(system, at):
            basis = datum.basis(at.design, at.values)
            system = System(system.weighting, at.design, basis, system.held, system.ordering, system.trusted, progress)
    raise Diverged


def _descend(system: System, at: Linearisation, step: Floats, gain: float) -> Linearisation:
    """A step must bring a fair part of what it promises; with a gross error, whole steps would swing for ever."""
    before, share = system.sum_of_squares(at.misclosure, at.values), 1.0
    for _ in range(MOST_HALVINGS):
        trial = system.model.linearise(at.values + share * step)
        # Small gains drown in rounding, and in the turn of a free network onto its datum.
        if (
            gain < 1 + 1e-11 * before
            or system.sum_of_squares(trial.misclosure, trial.values) <= before - share * gain / 4
        ):
            return trial
        share /= 2
    if gain > before / 100:
        raise Diverged
    # Centring errors that soak up a gross error change with the geometry, which the step does not foresee.
    return system.model.linearise(at.values + step / 2)


def _is_stale(system: System, at: Linearisation) -> bool:
    """Whether the equations have changed since they were factorised, by more than results would show."""
    old, new = system.whole_design, at.design
    if not new.nnz:
        return False
    limit = FRESH_LARGE_DESIGN if system.size > LARGE else FRESH_DESIGN
    largest = np.zeros(new.shape[1])
    np.maximum.at(largest, new.indices, np.abs(new.data))
    return bool((np.abs(new.data - old.data) > limit * largest[new.indices]).any())
