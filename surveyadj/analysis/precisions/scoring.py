"""Restricted maximum likelihood for the σ of readings and of families of shared errors alike.

The prior of each specified error is one more row of the system, which observes it as zero. A family of set-ups is then
a group of rows like any other. With the notation of analysis/variance_components.py over all these rows, each turn
multiplies the variance of component k by 1 + δₖ, where

    (T + I)·δ = s − r − tanh(ln(σ/start))

The last term and the I are those of a half-Cauchy prior about the starting value. It weighs no more than one degree of
freedom, keeps each σ above zero, and settles what the survey cannot. The covariance of δ is 2·(T + I/2)⁻¹.
"""

import copy
from functools import cached_property

import numpy as np
from scipy import sparse

from surveyadj.adjustment.errors.weights import Weights, scale_rows
from surveyadj.adjustment.result.residual_tests import UNCHECKED, own_diagonals
from surveyadj.adjustment.result.result import Result
from surveyadj.adjustment.solving.system import System, Weighting
from surveyadj.analysis.variance_components import redundancy_traces
from surveyadj.common.arrays import Bools, Floats, Sparse

SET_ASIDE = 1e6
"""A row that is set aside has so many times its variance, and can thus still be tested."""
SETTLED = 0.005
"""The square of the last step, in units of the estimates' own σ."""
MOST_EXACT_ROWS = 1500
PROBED_ENTRIES, FEWEST_PROBES, MOST_PROBES = 20_000, 2, 64


class Fit:
    """The survey with the σ of each component multiplied by its one of the `factors`, and with some rows set `aside`.

    `shares` is H at factors of 1. `values` are the unknowns to linearise at.
    """

    def __init__(self, result: Result, shares: Sparse, factors: Floats, aside: Bools, values: Floats) -> None:
        self.result, self.first_shares, self.factors, self.aside = result, shares, factors, aside
        first, model = result._system, copy.copy(result._model)
        own, count = first.weighting.own, model.network.size
        growth = 1 + shares @ (factors**2 - 1)
        self.shares: Sparse = scale_rows(~aside / growth, (shares @ sparse.diags_array(factors**2)).tocsr()).tocsc()
        self.sigma: Floats = np.concatenate([own.sigma, model.source_sigma]) * np.sqrt(growth)
        self.weights = Weights(self.sigma, own.blocks).widened(SET_ASIDE * aside * self.sigma**2)
        model.source_sigma = self.weights.sigma[count:]
        weighting, at = (
            Weighting(model, Weights(self.weights.sigma[:count], self.weights.blocks)),
            model.linearise(values),
        )
        basis = (first.motions, first.conditions)
        self.system = System(weighting, at.design, basis, first.held, first.ordering, first.trusted)
        step, _ = self.system.step(at.design, at.misclosure, values)
        self.values: Floats = values + step
        self.misclosure: Floats = np.concatenate([at.misclosure - at.design @ step, -self.values[model.free :]])
        priors = sparse.eye_array(model.size - model.free, model.size, k=model.free)
        self.design: Sparse = sparse.vstack([at.design, priors], format="csr")

    @classmethod
    def of(cls, result: Result, shares: Sparse) -> "Fit":
        """For a result with full weights and all correlations."""
        return cls(
            result, shares, np.ones(shares.shape[1]), np.zeros(shares.shape[0], bool), result._solved.solution.values
        )

    def changed(self, factors: Floats | None = None, aside: Bools | None = None) -> "Fit":
        factors, aside = self.factors if factors is None else factors, self.aside if aside is None else aside
        return Fit(self.result, self.first_shares, factors, aside, self.values)

    @cached_property
    def _diagonals(self) -> tuple[Floats, Floats]:
        model = self.system.model
        errors = np.arange(model.free, model.size)
        left = 1 - self.system.invert().entries(errors, errors) / model.source_sigma**2
        redundancy, tested = own_diagonals(self.system)
        return np.concatenate([redundancy, left]), np.concatenate([tested, left / model.source_sigma**2])

    @property
    def redundancy(self) -> Floats:
        """r, for each component."""
        return np.asarray(self.shares.T @ self._diagonals[0])

    @property
    def test_variance(self) -> Floats:
        """The diagonal of M, the covariance of P·misclosure; 0 where nothing checks a row."""
        return np.where(self._diagonals[1] > UNCHECKED * self.weights.diagonal, self._diagonals[1], 0.0)

    @cached_property
    def traces(self) -> Floats:
        def probes(rows: int) -> int:
            few = int(np.clip(PROBED_ENTRIES // max(rows, 1), FEWEST_PROBES, MOST_PROBES))
            return rows if len(self.sigma) <= MOST_EXACT_ROWS else few

        return redundancy_traces(self.weights.whiten(self.design), self.system.factor, self.shares, probes)

    @property
    def draws(self) -> Floats:
        """r²/T: how many independent draws of each component the survey checks, however large they are."""
        shows = self.redundancy > 1e-4
        return np.where(shows, self.redundancy**2 / np.where(shows, np.diag(self.traces), 1.0), 0.0)

    def covariance(self, free: Bools) -> Floats:
        """Of the relative errors of the `free` components' σ, which are δ/2."""
        return np.linalg.inv(self.traces[np.ix_(free, free)] + np.eye(free.sum()) / 2) / 2

    def step(self, free: Bools, starts: Floats) -> tuple[Floats, bool]:
        """δ, and whether it is negligible. `starts` are the starting values, as factors."""
        squares = self.shares.T @ self.weights.whiten(self.misclosure) ** 2
        score = (squares - self.redundancy - np.tanh(np.log(self.factors / starts)))[free]
        change = np.zeros(len(free))
        change[free] = np.linalg.solve(self.traces[np.ix_(free, free)] + np.eye(free.sum()), score)
        return change, bool(change[free] @ score / 2 < SETTLED)
