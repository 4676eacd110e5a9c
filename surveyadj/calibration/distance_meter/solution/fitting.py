"""The two least-squares models of a calibration, each set up as a line for the adjustment engine."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.adjust import adjust
from surveyadj.adjustment.errors.sources import calibration_terms
from surveyadj.adjustment.result.result import Result
from surveyadj.calibration.distance_meter.job.job import named
from surveyadj.calibration.distance_meter.reduction.lines import Lines, Reduction
from surveyadj.calibration.distance_meter.reduction.pillars import incidence
from surveyadj.common.arrays import Bools, Floats
from surveyadj.common.errors import InputError, UnsolvableError
from surveyadj.common.phrases import counted
from surveyadj.model.instruments import Calibration, Instrument
from surveyadj.model.kinds import DISTANCE
from surveyadj.model.observations import Observation
from surveyadj.model.points import Point
from surveyadj.model.project import Project
from surveyadj.model.settings import Settings

EQUAL_SIGMA, SMALLEST_SIGMA = 1e-3, 1e-6
OUTLIER_SIGNIFICANCE = 0.005
EXACT = 1e-9
ESTIMATED = ("additive", "scale", "cyclic", "cyclic2")


@dataclass(frozen=True, slots=True, kw_only=True)
class Fit:
    """`values` end with the `terms` corrections. Before them stand the chainages, if those were unknown.

    `covariance` is scaled by the residuals; it is None if there are neither degrees of freedom nor weights.
    `gain` takes errors of the lines to errors of the values, up to a common sign.
    """

    values: Floats
    terms: int
    covariance: Floats | None
    gain: Floats
    residuals: Floats
    standardised: Floats
    suspect: Bools
    outlier_limit: float | None
    dof: int
    s: float | None
    variance_factor: float | None
    weights: Floats | None

    @property
    def corrections(self) -> Floats:
        return self.values[-self.terms :]

    def sigma(self, index: int) -> float | None:
        return None if self.covariance is None else math.sqrt(max(self.covariance[index, index], 0.0))


def line_sigmas(reduction: Reduction) -> Floats | None:
    """The σ of each line's own error; None if nothing was said, and all lines weigh the same."""
    lines, options = reduction.lines, reduction.options
    constant, ratio, centring = (options[name] or 0.0 for name in ("sigma_c", "sigma_c_ratio", "sigma_centring"))
    stated = np.sqrt(constant**2 + (ratio * lines.reduced) ** 2 + 2 * centring**2)
    sigmas = np.where(np.isnan(lines.sigma), stated, lines.sigma)
    if sigmas.any() and not sigmas.all():
        message = f"has no σ, although other lines have. Give it, or give {named('sigma_c')}."
        raise InputError(reduction.problem(n, f"{lines.labels[n]} {message}") for n in np.flatnonzero(sigmas == 0))
    if (tiny := (sigmas > 0) & (sigmas < SMALLEST_SIGMA)).any():
        line = int(tiny.argmax())
        message = f"{lines.labels[line]} has a σ of {1e3 * sigmas[line]:.2g} mm, which no instrument reaches."
        raise InputError(reduction.problem(line, f"{message} Check its unit."))
    return sigmas if sigmas.any() else None


def term_columns(count: int, unit_length: float | None, distances: Floats) -> Floats:
    """What each of the first `count` terms adds to the correction per unit, one row for each distance."""
    shape = Calibration("", (0.0,) * count, (), unit_length=unit_length)
    return calibration_terms(shape, np.asarray(distances, float))[:, :count]


def _adjust(
    points: list[Point], rows: list[tuple[str, str, float]], sigmas: Floats | None, meter: Instrument
) -> Result:
    own = np.full(len(rows), EQUAL_SIGMA) if sigmas is None else sigmas
    observations = [Observation(DISTANCE, *row, sigma=float(sigma)) for row, sigma in zip(rows, own, strict=True)]
    return adjust(Project(points, observations, [meter], Settings(geometry="line", significance=OUTLIER_SIGNIFICANCE)))


def _fit(result: Result, values: Floats, cofactors: Floats, design: Floats, sigmas: Floats | None) -> Fit:
    """With `design` A (lines × values) and `cofactors` Q = (AᵀPA)⁻¹, the gain is Q·AᵀP, and s = √(vᵀv / dof)."""
    summary, found, weighted = result.summary, result.observations, sigmas is not None
    ratio = summary.sigma0_ratio
    s = math.sqrt((found.residual**2).sum() / summary.dof) if summary.dof else None
    # With equal weights only the residuals say how large an error is usual, which makes w Pope's τ.
    standardised, limit = (found.w, summary.w_limit) if weighted else (found.tau, summary.tau_limit)
    if not weighted and (s or 0.0) < EXACT:
        standardised = np.full(len(design), np.nan)
    factor = ratio**2 if ratio is not None else 1.0 if weighted else None
    return Fit(
        values=values,
        terms=len(result.parameters),
        covariance=None if factor is None else cofactors * factor,
        gain=cofactors @ design.T / found.sigma**2,
        residuals=found.residual,
        standardised=standardised,
        suspect=np.abs(standardised) > (limit or np.inf),
        outlier_limit=limit,
        dof=summary.dof,
        s=s,
        variance_factor=ratio**2 if weighted and ratio is not None else None,
        weights=sigmas,
    )


def fit_unknown(lines: Lines, chainages: Mapping[str, float], sigmas: Floats | None) -> Fit:
    """D + v = |x_j − x_i| − z. The values are the chainages of all pillars but the first, and then z."""
    names, rough = list(chainages), np.array(list(chainages.values()))
    signs = incidence(names, lines.start, lines.end)
    design = np.column_stack([(signs * np.sign(signs @ rough)[:, None])[:, 1:], -np.ones(len(lines))])
    if np.linalg.matrix_rank(design) < len(names):
        raise UnsolvableError(
            f"{counted(len(lines), 'line')} between {counted(len(names), 'pillar')} cannot separate the zero point "
            "from the distances. Measure at least one line both as a whole and in its parts."
        )
    points = [Point(name, chainages[name], fixed="" if number else "x") for number, name in enumerate(names)]
    rows = list(zip(lines.start, lines.end, lines.reduced.tolist(), strict=True))
    result = _adjust(points, rows, sigmas, Instrument("distance meter", estimate=ESTIMATED[:1]))
    estimates = [*(result.coordinate(name, "x") for name in names[1:]), *result.parameters]
    to_correction = np.append(np.ones(len(names) - 1), -1.0)
    cofactors = result.covariance(estimates).matrix * np.outer(to_correction, to_correction)
    return _fit(result, np.array([e.value for e in estimates]) * to_correction, cofactors, design, sigmas)


def fit_known(lines: Lines, sigmas: Floats | None, orders: int = 0, unit_length: float | None = None) -> Fit:
    """known − D = z + k·D, with cyclic terms up to the given order."""
    if np.ptp(lines.known) < 1e-3:
        raise UnsolvableError(
            "All lines have the same length, which cannot tell the zero point from the scale. Add others."
        )
    # The cyclic error follows the slope distance, so for it both sides are carried back up to the slope.
    observed = lines.slope if orders else lines.reduced
    known = lines.known + (observed - lines.reduced)
    points = [Point("0", 0.0, fixed="x"), *(Point(str(n), x, fixed="x") for n, x in enumerate(known.tolist(), 1))]
    rows = [("0", str(n), value) for n, value in enumerate(observed.tolist(), 1)]
    meter = Instrument("distance meter", estimate=ESTIMATED[: 2 + orders], unit_length=unit_length)
    result = _adjust(points, rows, sigmas, meter)
    design = term_columns(2 + 2 * orders, unit_length, observed)
    design[:, 1] = known
    corrections = -np.array([parameter.value for parameter in result.parameters])
    return _fit(result, corrections, result.covariance(result.parameters).matrix, design, sigmas)
