"""Variance factors of the readings' own errors, by group: restricted maximum likelihood, by Fisher scoring.

The shared errors keep their stated σ, since a survey holds only one draw of each. With R = I − WÃ·Q·ÃᵀWᵀ (n × n),
each round solves T·δ = s − r and multiplies the factor of group k by 1 + δₖ. Here sₖ is the group's sum of squared
whitened residuals, rₖ its redundancy, and Tₖₗ (groups × groups) the sum of Rᵢⱼ² over i in k and j in l.
The relative variance of a factor is 2·(T⁻¹)ₖₖ.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.errors.weights import Weights
from surveyadj.adjustment.result.residual_tests import own_redundancy, ratio_limits
from surveyadj.adjustment.result.result import Result
from surveyadj.adjustment.solving.system import System
from surveyadj.common.arrays import Floats, Ints, chunks, split_by
from surveyadj.common.errors import InputError
from surveyadj.common.progress import Progress, silent
from surveyadj.model.precision import observation_groups

MOST_ROUNDS = 50
MOST_GROUPS = 100
LEAST_REDUNDANCY = 0.5
VANISHING = 1e-4
MOST_EXACT = 300
PROBES = 48


@dataclass(frozen=True, slots=True)
class VarianceComponent:
    """`factor` multiplies the stated variances of a group's readings, and `sigma` is the factor's own.

    It is `significant` if it differs from 1. All three are None, and `remark` says why, if it is not determined.
    """

    group: str
    observations: int
    redundancy: float
    factor: float | None
    sigma: float | None
    significant: bool | None
    remark: str


def variance_components(result: Result, *, progress: Progress = silent) -> tuple[VarianceComponent, ...]:
    """To apply them: project.replace(variance_factors={c.group: c.factor for c in found if c.factor})."""
    settings, solution = result.project.settings, result._solved.solution
    if settings.planning:
        raise InputError("A plan has no residuals to estimate variances from. Switch planning off first.")
    codes, names = observation_groups(result.project)
    present, codes = np.unique(codes[result._network.rows], return_inverse=True)
    if len(present) > MOST_GROUPS:
        raise InputError(f"There are {len(present):,} groups, and the limit is {MOST_GROUPS}. Merge some.")
    members, own = split_by(codes, len(present)), result._system.weighting.own
    system, factors = result._system.reweighted("full", "all"), np.ones(len(present))
    remarks = np.full(len(present), "", object)
    for turn in range(MOST_ROUNDS):
        progress("Estimating variances", turn / MOST_ROUNDS)
        step, _ = system.step(system.design, solution.misclosure, solution.values)
        squares = np.bincount(codes, system.weights.whiten(solution.misclosure - system.design @ step) ** 2)
        redundancy, traces = np.bincount(codes, own_redundancy(system)), _traces(system, codes, members)
        if not turn:
            remarks[redundancy < LEAST_REDUNDANCY] = "too little redundancy"
            remarks[_inseparable(traces, remarks == "")] = "cannot be told from another group"
        remarks[(factors < VANISHING) & (remarks == "")] = "tends to zero: the residuals show no error of its own"
        free = np.flatnonzero(remarks == "")
        inverse = np.linalg.pinv(traces[np.ix_(free, free)], hermitian=True)
        change = inverse @ (squares - redundancy)[free]
        if np.abs(change).max(initial=0) < 1e-5:
            break
        # Scoring can overshoot, even below zero, and with little redundancy it can swing.
        factors[free] *= 1 + change * min(1.0, 0.8 / max(-change.min(), 1e-9)) * (1.0 if turn < 12 else 0.5)
        system = system.with_own(Weights(own.sigma * np.sqrt(factors[codes]), own.blocks))
    else:
        remarks[free[np.abs(change) > 1e-2]] = "does not settle"
    relative = dict(zip(free.tolist(), np.sqrt(2 * np.diag(inverse)).tolist(), strict=True))
    found = []
    for number, name in enumerate(names[code] for code in present):
        factor = None if remarks[number] else float(factors[number]) * settings.variance_factors.get(name, 1.0)
        sigma = None if factor is None else factor * relative[number]
        significant = None
        if factor is not None:
            # The factor follows χ²/ν, which is far from normal while ν is small.
            low, high = ratio_limits(settings.confidence, 2 / relative[number] ** 2)
            significant = not low**2 <= factor <= high**2
        counts = (len(members[number]), float(redundancy[number]))
        found.append(VarianceComponent(name, *counts, factor, sigma, significant, remarks[number]))
    return tuple(found)


def applied_factors(result: Result, components: Iterable[VarianceComponent]) -> dict[str, float]:
    """The project's variance factors with these in their place. A group without an estimate keeps its own."""
    return {**result.project.settings.variance_factors, **{c.group: c.factor for c in components if c.factor}}


def _traces(system: System, codes: Ints, members: list[Ints]) -> Floats:
    """tr(R_k·R_l) of the redundancy matrix's parts: exact for small groups, by random probes for large ones."""
    whitened, traces = system.weights.whiten(system.design), np.zeros((len(members), len(members)))
    for group, rows in enumerate(members):
        exact = len(rows) <= MOST_EXACT
        signs = (
            np.eye(len(rows)) if exact else np.random.default_rng(0).choice([-1, 1], (len(rows), PROBES)) / PROBES**0.5
        )
        for part in chunks(signs.shape[1], len(codes)):
            probes = np.zeros((len(codes), part.stop - part.start))
            probes[rows] = signs[:, part]
            probes -= whitened @ system.factor.solve(whitened.T @ probes)
            traces[group] += np.bincount(codes, (probes**2).sum(axis=1))
    return (traces + traces.T) / 2


def _inseparable(traces: Floats, estimable: np.ndarray) -> Ints:
    groups = np.flatnonzero(estimable)
    scale = np.sqrt(np.diag(traces)[groups])
    sizes, directions = np.linalg.eigh(traces[np.ix_(groups, groups)] / np.outer(scale, scale))
    return groups[(np.abs(directions[:, sizes < 1e-6]) > 0.01).any(axis=1)]
