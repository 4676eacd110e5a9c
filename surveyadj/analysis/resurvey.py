"""A network observed again with chosen errors, and adjusted by its true, curved equations."""

import copy
from dataclasses import replace

import numpy as np

from surveyadj.adjustment.result.result import Result
from surveyadj.adjustment.solving.iteration import Diverged, Solution, iterate
from surveyadj.adjustment.solving.system import System
from surveyadj.common.arrays import Floats, wrap


class Resurvey:
    """The result's unknowns are the truth. `errors` are what each observation is then wrong by."""

    def __init__(self, result: Result) -> None:
        self._model, self._datum = result._model, result._solved.datum
        self._truth = result._solved.solution.values.copy()
        self._truth[self._model.free :] = 0
        self._at = self._model.linearise(self._truth)

    def curvature(self, system: System, errors: Floats) -> Floats:
        """What a second iteration would add to the linear solution of the free unknowns. Nothing is factorised."""
        first, _ = system.step(self._at.design, errors, self._truth)
        first[: system.free] = system.in_datum(first)
        at = self._model.linearise(self._truth + first)
        misclosure = at.misclosure - self._at.misclosure + errors
        misclosure = np.where(self._model.network.angular, wrap(misclosure), misclosure)
        return system.in_datum(system.step(at.design, misclosure, at.values)[0])

    def adjusted(self, system: System, errors: Floats) -> Solution | None:
        """Iterated from the truth. None if that does not settle, or ends where some point is not determined."""
        model = copy.copy(self._model)
        model.observed = model.observed - self._at.misclosure + errors
        at, basis = model.linearise(self._truth), (system.motions, system.conditions)
        first = System(replace(system.weighting, model=model), at.design, basis, system.held, system.ordering)
        try:
            solution = iterate(first, self._datum, at, self._truth)
        except Diverged:
            return None
        return None if len(solution.system.factor.pinned) else solution

    def misses(self, solution: Solution) -> Floats:
        return (solution.values - self._truth)[: self._model.free]
