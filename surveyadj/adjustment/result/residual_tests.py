"""Residuals and their tests: redundancy, Baarda's w, Pope's τ, and the smallest detectable error.

In the notation of solving/system.py, with v = −misclosure and M = P − PÃ·Q·ÃᵀP, observation i has

    the redundancy               1 − (A·Q·ÃᵀP)ᵢᵢ
    the residual's variance      D(ΔX)ᵢᵢ − (A·Q·Aᵀ)ᵢᵢ
    w                            (P·v)ᵢ / √Mᵢᵢ
    the estimate of a blunder    −(P·v)ᵢ / Mᵢᵢ, with the σ 1/√Mᵢᵢ

With independent weights the residuals also keep (B − A·G·B)·e, which adds to the variances of v and of P·v.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from surveyadj.adjustment.solving.iteration import Solution
from surveyadj.adjustment.solving.system import System
from surveyadj.common.arrays import Floats, Sparse
from surveyadj.common.progress import Progress, silent
from surveyadj.model.settings import Settings

UNCHECKED = 1e-7


@dataclass(frozen=True, slots=True)
class RowQuality:
    """For each observation in use. `test_sigma` is σ of the estimate of a blunder in it; NaN if unchecked."""

    residual: Floats
    sigma: Floats
    residual_sigma: Floats
    redundancy: Floats
    w: Floats
    test_sigma: Floats
    w_unit: Floats
    """The size of residual that one unit of w stands for."""


def _on_structure(structure: Sparse, matrix: Sparse) -> Floats:
    rows = np.repeat(np.arange(structure.shape[0]), np.diff(structure.indptr))
    return matrix.tocsr()[rows, structure.indices] if len(rows) else np.zeros(0)


def _plain_and_weighted(system: System) -> tuple[Sparse, Floats, Floats]:
    """One structure, with the entries of Ã and of P·Ã on it. Ã holds all the columns that are solved for."""
    design, weighted = system.design, system.weights.weigh(system.design)
    if not system.weights.blocks:
        return design, design.data, weighted.data
    structure = system.weighting.coupled_structure()
    return structure, _on_structure(structure, design), _on_structure(structure, weighted)


def hat_diagonals(system: System, progress: Progress = silent) -> tuple[Floats, Floats, Floats]:
    """With A the columns of the free unknowns: diag(A·Q·Aᵀ), diag(A·Q·ÃᵀP) and diag(PÃ·Q·ÃᵀP)."""
    structure, plain, weighted = _plain_and_weighted(system)
    forms = system.invert(progress).row_forms(structure, plain * (structure.indices < system.free), weighted)
    return forms[0, 0], forms[0, 1], forms[1, 1]


def own_redundancy(system: System) -> Floats:
    """1 − diag(Ã·Q·ÃᵀP): what is left to the readings' own errors once the shared ones have taken theirs."""
    return 1 - system.invert().row_forms(*_plain_and_weighted(system))[0, 1]


def row_quality(solution: Solution, progress: Progress = silent) -> RowQuality:
    system, weights, model = solution.system, solution.system.weights, solution.system.model
    adjusted_variance, absorbed, weighted_absorbed = hat_diagonals(system, progress)
    variance, residual = weights.sigma**2, -solution.misclosure
    residual_variance = variance - adjusted_variance
    m_diagonal = weights.diagonal - weighted_absorbed
    test_variance = m_diagonal.copy()
    if system.weighting.correlations == "all" and model.specified:
        shared_variance = sparse.csr_array(system.shared).power(2).sum(axis=1)
        variance = variance + shared_variance
        if system.weighting.solves_sources:
            # The adjusted value is that of the adjusted points, so the shared errors stay in the residual.
            residual = residual - system.shared @ (solution.values[model.free :] / model.source_sigma)
            residual_variance += shared_variance
    for errors, effect in system.propagated_sources():
        left = errors - system.design @ effect
        residual_variance += (left**2).sum(axis=1)
        test_variance += (weights.weigh(left) ** 2).sum(axis=1)
    checked = m_diagonal > UNCHECKED * weights.diagonal
    weighted_sigma = np.sqrt(np.where(checked, test_variance, np.nan))
    redundancy = 1 - absorbed
    return RowQuality(
        residual=residual,
        sigma=np.sqrt(variance),
        residual_sigma=np.sqrt(residual_variance.clip(0)),
        redundancy=np.where(np.abs(redundancy) < UNCHECKED**1.5, 0.0, redundancy),
        w=weights.weigh(-solution.misclosure) / weighted_sigma,
        w_unit=weighted_sigma / weights.diagonal,
        test_sigma=weighted_sigma / np.where(checked, m_diagonal, 1.0),
    )


def rigorous_sum_of_squares(solution: Solution) -> float:
    """vᵀ·D(v)⁺·v, which follows χ² under either weighting; vᵀPv of independent weights would not."""
    system = solution.system
    if not system.weighting.propagates_sources:
        return solution.sum_of_squares
    full = system.reweighted("full", "all")
    step, _ = full.step(full.design, solution.misclosure, solution.values)
    return full.sum_of_squares(solution.misclosure - full.design @ step, solution.values + step)


def w_limit(settings: Settings) -> float:
    return float(special.ndtri(1 - settings.significance / 2))


def tau_limit(settings: Settings, dof: int) -> float | None:
    """t·√(f / (f − 1 + t²)) for f degrees of freedom, with Student's t for f − 1."""
    if dof < 2:
        return None
    t = special.stdtrit(dof - 1, 1 - settings.significance / 2)
    return float(t * np.sqrt(dof / (dof - 1 + t * t)))


def noncentrality(settings: Settings) -> float:
    """How many σ a blunder must reach for the w test to find it with the chosen power."""
    return w_limit(settings) + float(special.ndtri(settings.power))


def ratio_limits(confidence: float, dof: float) -> tuple[float, float]:
    """The range of a posteriori / a priori σ that the two-sided global test accepts."""
    low, high = special.chdtri(dof, [(1 + confidence) / 2, (1 - confidence) / 2])
    return float(np.sqrt(low / dof)), float(np.sqrt(high / dof))


def coverage_factor(confidence: float, dimensions: int, dof: int | None) -> float:
    """From σ to the confidence interval or ellipse: √χ²(k) in k dimensions.

    `dof` is given if σ rests on the residuals, and then the factor is √(k·F(k, dof)).
    """
    if dof:
        return float(np.sqrt(dimensions * special.fdtri(dimensions, dof, confidence)))
    return float(np.sqrt(special.chdtri(dimensions, 1 - confidence)))
