"""The uncertainty budget: the fit's own, and the errors that all lines share and no residual can show."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from surveyadj.calibration.distance_meter.job.job import named
from surveyadj.calibration.distance_meter.reduction.lines import Reduction
from surveyadj.calibration.distance_meter.reduction.weather import sensitivities
from surveyadj.calibration.distance_meter.solution.fitting import Fit
from surveyadj.common.arrays import Floats
from surveyadj.common.errors import Problem

FIT, CERTIFIED = "Fit: scatter of the lines", "Known distances"
SENSORS = {"temperature": "Thermometer", "pressure": "Barometer", "humidity": "Hygrometer"}
STATED_COVERAGE = 2.0


@dataclass(frozen=True, slots=True)
class Source:
    """One source's part of the covariance of the fit's values."""

    name: str
    covariance: Floats
    dof: float


@dataclass(frozen=True, slots=True)
class Budget:
    """Each method takes linear functions of the fit's values, one to a row, and answers for each."""

    sources: tuple[Source, ...]

    @property
    def covariance(self) -> Floats:
        total = np.sum([source.covariance for source in self.sources], axis=0)
        return (total + total.T) / 2

    def shares(self, functions: Floats) -> Floats:
        """Variances, sources × functions."""
        return np.array([((functions @ s.covariance) * functions).sum(axis=1).clip(0) for s in self.sources])

    def expanded(self, functions: Floats) -> tuple[Floats, Floats, Floats]:
        """The standard uncertainty, the effective degrees of freedom after Welch and Satterthwaite, and k for 95 %."""
        shares = self.shares(functions)
        variance = shares.sum(axis=0)
        fractions = shares / np.where(variance > 0, variance, 1.0)
        inverse = (fractions**2 / np.array([source.dof for source in self.sources])[:, None]).sum(axis=0)
        dof = np.divide(1, inverse, out=np.full(len(inverse), np.inf), where=inverse > 1e-9)
        return np.sqrt(variance), dof, special.stdtrit(dof, 0.975)


def stored_covariance(reduction: Reduction) -> Floats | None:
    """Of the pillars in their table's order, from the stored baseline; None unless the table still states it."""
    baseline, pillars = reduction.job.baseline, reduction.pillars
    if baseline is None or not pillars.index or not set(pillars.index) <= set(baseline.pillars):
        return None
    order = [baseline.pillars.index(name) for name in pillars.index]
    if not np.allclose(pillars.rows["certified"], np.array(baseline.distances)[order], rtol=0, atol=1e-7):
        return None
    return np.array(baseline.covariance)[np.ix_(order, order)]


def _known_distances(reduction: Reduction, gain: Floats, dof: float, warnings: list[Problem]) -> Source | None:
    lines, pillars, baseline = reduction.lines, reduction.pillars, reduction.job.baseline
    stored = stored_covariance(reduction)
    if baseline and stored is not None and np.isnan(reduction.own_known).all():
        signs = pillars.signs(lines.start, lines.end)
        effect = gain @ (signs * np.sign(signs @ pillars.rows["certified"])[:, None])
        return Source(CERTIFIED, effect @ stored @ effect.T, baseline.dof or math.inf)
    if baseline:
        message = f"The known distances are no longer those of the stored baseline {baseline.name}"
        warnings.append(Problem(f"{message}, so its covariance is not used. Choose the baseline again."))
    # A certificate states no correlations. Taking them as complete lets nothing average out.
    chainage, stated = pillars.rows["certified"], pillars.rows["certified_u95"]
    u95, listed = reduction.known_u95, (stated > 0) & ~np.isnan(chainage)
    if listed.any():
        length = np.abs(chainage - np.nanmin(chainage))[listed]
        order = np.argsort(length)
        u95 = np.where(np.isnan(u95), np.interp(lines.known, length[order], stated[listed][order]), u95)
    if np.isnan(u95).all():
        if not reduction.options["sigma_scale"]:
            message = "The known distances have no uncertainty, so U95 takes them as exact and is too small."
            warnings.append(Problem(f"{message} Give their U95, or {named('sigma_scale')}."))
        return None
    if np.isnan(u95).any():
        line = int(np.isnan(u95).argmax())
        message = f"the known length of {lines.labels[line]} has no U95, so the largest of the others is used."
        warnings.append(reduction.problem(line, message))
    effect = gain @ np.where(np.isnan(u95), np.nanmax(u95), u95) / STATED_COVERAGE
    return Source(CERTIFIED, np.outer(effect, effect), dof)


def _line_errors(reduction: Reduction) -> Iterator[tuple[str, Floats]]:
    """Each source as its effect on the lines: lines × independent errors of unit variance."""
    lines, options, pillars = reduction.lines, reduction.options, reduction.pillars
    if options["sigma_scale"]:
        owner = "baseline" if reduction.job.procedure == "baseline" else "reference instrument"
        yield f"Scale of the {owner}", (options["sigma_scale"] * lines.reduced)[:, None]
    for name, ratio in sensitivities(reduction.weather, options["wavelength"]).items():
        if sigma := options[f"sigma_{name}"]:
            yield SENSORS[name], (sigma * ratio * lines.reduced)[:, None]
    for name, difference in (("height", reduction.rise), ("offset", reduction.sidestep)):
        if (sigmas := np.nan_to_num(pillars.rows[f"{name}_sigma"])).any():
            signs = pillars.signs(lines.start, lines.end)
            yield f"Pillar {name}s", signs * sigmas * (difference / lines.reduced)[:, None]


def make_budget(reduction: Reduction, fit: Fit, warnings: list[Problem]) -> Budget | None:
    if fit.covariance is None:
        return None
    dof = reduction.options["budget_dof"] or math.inf
    sources = [Source(FIT, fit.covariance, fit.dof or dof)]
    if reduction.job.procedure == "baseline" and (known := _known_distances(reduction, fit.gain, dof, warnings)):
        sources.append(known)
    for name, errors in _line_errors(reduction):
        sources.append(Source(name, (effect := fit.gain @ errors) @ effect.T, dof))
    if step := reduction.options["display_step"]:
        sources.append(Source("Display step", fit.gain @ fit.gain.T * step**2 / 12, math.inf))
    return Budget(tuple(sources))
