"""Looking for blunders. The search proposes observations to switch off; it switches nothing off."""

from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.adjust import adjust
from surveyadj.adjustment.errors.weights import Weights
from surveyadj.adjustment.result.residual_tests import UNCHECKED, hat_diagonals
from surveyadj.adjustment.result.result import Result
from surveyadj.adjustment.solving.system import System
from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, UnsolvableError
from surveyadj.common.phrases import choices
from surveyadj.common.progress import Progress, silent

METHODS = ("snooping", "huber")
MOST_SUSPECTS = 100
GROSS_W = 100.0
HUBER_LIMIT = 1.5
MOST_REWEIGHTINGS = 100
SEPARATION = 1.96
RELATED = 0.5


@dataclass(frozen=True, slots=True)
class Suspect:
    """`row` counts the project's observations from 0, and `error` is the blunder's estimate: observed − true.

    The data cannot tell this suspect from those in `rivals`; any one of them may be at fault instead.
    """

    row: int
    w: float
    error: float
    rivals: tuple[int, ...]


def find_blunders(result: Result, method: str = "snooping", *, progress: Progress = silent) -> tuple[Suspect, ...]:
    """The suspects, worst first and at most 100, by iterative data snooping or by Huber's reweighting."""
    if method not in METHODS:
        raise InputError(f"'{method}' is not a blunder search. Use {choices(METHODS)}.")
    if result.project.settings.planning:
        raise InputError("A plan has no measured values, and so no blunders. Switch planning off first.")
    if result.project.settings.weights != "full":
        result = adjust(result.project.replace(weights="full"), progress=progress)
    return tuple((_snoop if method == "snooping" else _huber)(result, progress))


class _Tests:
    """Baarda's tests of all n observations: t = P·v, with the covariance M = P − PÃ·Q·ÃᵀP, and w = t/√diag(M).

    Removing observation i is a rank-one update by m, column i of M: t loses m·tᵢ/mᵢ, and M loses m·mᵀ/mᵢ.
    """

    def __init__(self, result: Result) -> None:
        self.system, self.rows, self.limit = result._system, result._network.rows, result.summary.w_limit
        self.variance = np.nan_to_num(result._rows.test_sigma**-2)
        self.t = np.nan_to_num(result._rows.w) * np.sqrt(self.variance)
        self._removed: list[Floats] = []

    @property
    def w(self) -> Floats:
        checked = self.variance > UNCHECKED * self.system.weights.diagonal
        return np.where(checked, self.t / np.sqrt(np.where(checked, self.variance, 1.0)), 0.0)

    def column(self, index: int) -> Floats:
        """That column of M, without the observations removed so far."""
        system, unit = self.system, np.zeros(len(self.t))
        unit[index] = 1
        weighted = system.weights.weigh(unit)
        column = weighted - system.weights.weigh(system.design @ system.factor.solve(system.design.T @ weighted))
        return column - sum(earlier * earlier[index] for earlier in self._removed)

    def rivals(self, index: int, column: Floats) -> tuple[int, ...]:
        """Those that fail too, by so nearly the same w that the difference is not significant.

        Two tests with the correlation ρ differ with the variance 2·(1 − |ρ|).
        """
        w = np.abs(self.w)
        failing = np.flatnonzero(w > min(self.limit, 0.99 * w[index]))
        correlation = np.minimum(np.abs(column[failing]) / np.sqrt(self.variance[failing] * column[index]), 1 - 1e-9)
        alike = (correlation > RELATED) & (
            w[index] - w[failing] < SEPARATION * np.sqrt(2 * (1 - correlation)) + 1e-4 * w[index]
        )
        return tuple(self.rows[failing[alike & (failing != index)]].tolist())

    def remove(self, index: int) -> Suspect:
        column = self.column(index)
        error = -self.t[index] / column[index]
        suspect = Suspect(int(self.rows[index]), float(self.w[index]), float(error), self.rivals(index, column))
        self._removed.append(column / np.sqrt(column[index]))
        self.t, self.variance = self.t + column * error, self.variance - self._removed[-1] ** 2
        return suspect


def _snoop(result: Result, progress: Progress) -> list[Suspect]:
    tests, suspects = _Tests(result), list[Suspect]()
    while len(suspects) < MOST_SUSPECTS and np.abs(w := tests.w).max() > tests.limit:
        progress("Looking for blunders", len(suspects) / MOST_SUSPECTS)
        suspects.append(tests.remove(int(np.abs(w).argmax())))
        if abs(suspects[-1].w) > GROSS_W:
            # So large an error has bent the geometry, which a linear update cannot undo.
            try:
                tests = _Tests(adjust(result.project.switched_off(s.row for s in suspects), progress=progress))
            except UnsolvableError:
                break
    return suspects


def _huber(result: Result, progress: Progress) -> list[Suspect]:
    """A residual beyond 1.5 of its σ counts by its size and not by its square."""
    tests, system, model = _Tests(result), result._system, result._model
    own, values = system.weighting.own, result._solved.solution.values
    sigma = system.weights.sigma
    scale = np.where(tests.variance > 0, sigma * np.sqrt(tests.variance / system.weights.diagonal), np.inf)
    misclosure, widening = result._solved.solution.misclosure, np.ones(len(sigma))
    for turn in range(MOST_REWEIGHTINGS):
        progress("Reweighting", turn / MOST_REWEIGHTINGS)
        before, widening = widening, np.maximum(np.abs(misclosure) / (HUBER_LIMIT * scale), 1.0)
        at = model.linearise(values)
        system = system.with_own(own.widened((widening - 1) * sigma**2), at.design)
        step, _ = system.step(at.design, at.misclosure, values)
        values, misclosure = values + step, at.misclosure - at.design @ step
        if np.abs(widening / before - 1).max() < 1e-3:
            break
    w, errors = _robust_tests(system, misclosure, Weights(sigma, []))
    worst = [int(index) for index in np.argsort(-np.abs(w))[:MOST_SUSPECTS] if abs(w[index]) > tests.limit]
    return [Suspect(int(tests.rows[i]), float(w[i]), float(errors[i]), tests.rivals(i, tests.column(i))) for i in worst]


def _robust_tests(system: System, misclosure: Floats, stated: Weights) -> tuple[Floats, Floats]:
    """w and the error of each observation, with its stated σ, against what the reweighted others predict for it.

    The error is (P·misclosure)ᵢ/Mᵢᵢ. Its variance is 1/Mᵢᵢ, less what the reweighting added to the observation's.
    """
    weights = system.weights
    variance = weights.diagonal - hat_diagonals(system)[2]
    variance = np.where(variance > UNCHECKED * weights.diagonal, variance, np.nan)
    errors = weights.weigh(misclosure) / variance
    return np.nan_to_num(-errors / np.sqrt(1 / variance - (weights.sigma**2 - stated.sigma**2))), errors
