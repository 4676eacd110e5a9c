"""Estimating a project's precisions from its own residuals and rounds."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.adjust import adjust
from surveyadj.analysis.precisions import remarks
from surveyadj.analysis.precisions.components import Component, find_components, variance_shares, with_sizes
from surveyadj.analysis.precisions.outliers import LONGEST_TAIL, conspicuous, harmless, without_gross_errors
from surveyadj.analysis.precisions.scoring import Fit
from surveyadj.analysis.variance_components import MOST_GROUPS, inseparable
from surveyadj.common.arrays import Bools, Floats
from surveyadj.common.errors import InputError
from surveyadj.common.progress import Progress, silent
from surveyadj.model.checks.tables import check
from surveyadj.model.precision import observation_groups
from surveyadj.model.project import Project
from surveyadj.model.specification.origins import (
    ESTIMATED,
    VARIANCE_FACTOR,
    Precision,
    Precisions,
    precisions_of,
    project_precisions,
    with_values,
)
from surveyadj.model.specification.stating import usual_precisions

FEWEST_DRAWS = 5.0
NEARLY_ALIKE = 1e-3
ABSENT = 1e-4
"""The factor on a family of errors that was not given and cannot be estimated."""
MOST_TURNS, MOST_SEARCHES, MOST_RETURNS = 40, 6, 12
LEAST_SAY, LEAST_CHANGE = 0.5, math.log(1.5)
"""A component that has less say in the residuals, and moves less from its start, has not been estimated at all."""


def estimate_precisions(project: Project, *, progress: Progress = silent) -> Precisions:
    """Estimate the σ of the readings, of centring and of the heights from the survey itself.

    Precisions that are lacking start from those of a usual instrument. Print the result to see each estimate with its
    own σ, and what the survey cannot determine; adjust its `project` to use them.
    """
    if project.settings.planning:
        raise InputError("A plan has no residuals to estimate precisions from. Switch planning off first.")
    if not project.observations.active.any():
        raise InputError("There are no observations to estimate precisions from. Import or type some first.")
    project, dropped = _without_stacked_factors(usual_precisions(project).project)
    check(project)
    components = find_components(project)
    if len(components) > MOST_GROUPS:
        raise InputError(f"There are {len(components):,} σ to estimate, and the limit is {MOST_GROUPS}. Merge groups.")
    if not components:
        raise InputError("No σ here can be estimated. Put the rows that have their own σ into groups of their own.")
    working = with_sizes(project, {one: one.first for one in components}).replace(weights="full", correlations="all")
    result, gross = without_gross_errors(adjust(working, progress=progress), progress)
    search = _Search(components, Fit.of(result, variance_shares(result._model, components)), progress)
    search.run()
    estimates = search.estimates(project)
    outliers = (*gross, *np.unique(result._network.rows[search.fit.aside[: result._network.size]]).tolist())
    alarms = (*remarks.on_outliers(result, gross, search.fit.aside, search.doubtful), *remarks.on_growth(estimates))
    notes = [
        *alarms,
        *remarks.on_estimates(estimates, search.is_settled, result.summary.dof),
        *remarks.on_undetermined(project, search.undetermined),
        *remarks.on_dropped_factors(dropped),
    ]
    project = _with_estimates(project, components, estimates)
    return Precisions(project, _all_values(project, estimates, search.undetermined), tuple(notes), outliers, alarms)


@dataclass
class _Search:
    components: list[Component]
    fit: Fit
    progress: Progress

    def __post_init__(self) -> None:
        self.starts = np.array([one.start / one.first for one in self.components])
        self.free: Bools = np.ones(len(self.components), bool)
        self.undetermined: dict[Component, str] = {}
        self.doubtful: Bools = np.zeros(len(self.fit.aside), bool)
        self.is_settled, self._turns = True, 0

    def run(self) -> None:
        self._choose()
        if not self.free.any():
            return
        cleared = np.zeros(len(self.fit.aside), bool)
        for search in range(MOST_SEARCHES):
            found = conspicuous(self.fit, cleared, is_settled=search > 0)
            if search and not found.any():
                break
            self._settle(self.fit.aside | found)
            # The first search goes by σ that may be far off, so what it clears is looked at again.
            cleared |= self._take_back(0.0) & (search > 0)
        self.doubtful = self._take_back(LONGEST_TAIL)
        faint = self.free & (np.diag(self.fit.traces) < LEAST_SAY)
        for number in np.flatnonzero(faint & (np.abs(np.log(self.fit.factors / self.starts)) < LEAST_CHANGE)):
            self.undetermined[self.components[number]] = remarks.DROWNED

    def _take_back(self, within: float) -> Bools:
        before = self.fit.aside
        for _ in range(MOST_RETURNS):
            if not (back := harmless(self.fit, within)).any():
                break
            self._settle(self.fit.aside & ~back)
        return before & ~self.fit.aside

    def _choose(self) -> None:
        """Holds the components that the survey cannot determine at what was stated."""
        self.free = self.fit.draws >= FEWEST_DRAWS
        self.undetermined = {self.components[number]: remarks.FEW_CHECKS for number in np.flatnonzero(~self.free)}
        while self.free.any():
            alike = inseparable(self.fit.traces, self.free, NEARLY_ALIKE).tolist()
            if not (unasked := [number for number in alike if self.components[number].stated is None]):
                break
            self.free[unasked[-1]] = False
            others = [self.components[number] for number in alike if number != unasked[-1]]
            self.undetermined[self.components[unasked[-1]]] = remarks.contained_in(others)
        if not self.free.all():
            held = [(one.stated or ABSENT * one.first) / one.first for one in self.components]
            self.fit = self.fit.changed(np.where(self.free, 1.0, held))

    def _settle(self, aside: Bools) -> None:
        if (aside != self.fit.aside).any():
            self.fit = self.fit.changed(aside=aside)
        for turn in range(MOST_TURNS):
            self._turns += 1
            self.progress("Estimating precisions", 1 - 0.9**self._turns)
            change, self.is_settled = self.fit.step(self.free, self.starts)
            if self.is_settled:
                return
            # Scoring can overshoot, even below zero, and with little redundancy it can swing.
            share = min(1.0, 0.95 / max(-change.min(), 1e-9)) * (1.0 if turn < 8 else 0.5)
            self.fit = self.fit.changed(self.fit.factors * np.sqrt(1 + share * change))

    def estimates(self, project: Project) -> dict[Component, Precision]:
        free = [one for one, is_free in zip(self.components, self.free, strict=True) if is_free]
        covariance: Floats = self.fit.covariance(self.free)
        relative = np.sqrt(np.diag(covariance))
        found = {}
        for number, (one, factor) in enumerate(zip(free, self.fit.factors[self.free].tolist(), strict=True)):
            if one not in self.undetermined:
                power = 2 if one.field == VARIANCE_FACTOR else 1
                value = (one.first * factor) ** power
                remark = remarks.on_estimate(free, number, covariance)
                sigma = value * power * float(relative[number])
                found[one] = _rounded(
                    Precision(one.owner, one.field, value, ESTIMATED, sigma, one.start, remark), project
                )
        return found


def _rounded(estimate: Precision, project: Project) -> Precision:
    """To the digits that are shown, so that typing them gives the same result."""
    units = project.settings.units
    factor, decimals = units.factor(estimate.measure), estimate.decimals(units)
    value, sigma = (round(number / factor, decimals) * factor for number in (estimate.value, estimate.sigma or 0.0))
    return dataclasses.replace(estimate, value=value, sigma=sigma)


def _without_stacked_factors(project: Project) -> tuple[Project, list[str]]:
    """A variance factor on top of an instrument's σ would leave its estimate without meaning."""
    if not (factors := project.settings.variance_factors):
        return project, []
    (codes, names), observations = observation_groups(project), project.observations
    supplied = {names[code] for code in np.unique(codes[observations.active & np.isnan(observations.sigma)])}
    kept = {group: factor for group, factor in factors.items() if group not in supplied}
    return project.replace(variance_factors=kept), sorted(factors.keys() - kept.keys())


def _with_estimates(project: Project, components: list[Component], estimates: dict[Component, Precision]) -> Project:
    groups = {one.owner: one for one in estimates.values() if one.field == VARIANCE_FACTOR}
    instruments = []
    for instrument in project.instruments:
        known = precisions_of(instrument)
        new = {e.field: e for e in estimates.values() if e.owner == instrument.name and e.field != VARIANCE_FACTOR}
        if "sigma_c" in new and instrument.sigma_c and instrument.sigma_c_ratio:
            new["sigma_c_ratio"] = _in_proportion(known["sigma_c_ratio"], new["sigma_c"], instrument.sigma_c, project)
        own = [one for one in components if one.owner == instrument.name and one.field != VARIANCE_FACTOR]
        heirs = [one for one in own if not one.is_family and not getattr(instrument, one.field)]
        # σ angle stands in for the other angular σ. Those that are kept must not follow its estimate.
        for heir in (one for one in heirs if one not in estimates and "sigma_angle" in new):
            new[heir.field] = dataclasses.replace(known["sigma_angle"], field=heir.field)
        is_spent = heirs and all(one in estimates for one in heirs) and all(one.field != "sigma_angle" for one in own)
        instruments.append(with_values(instrument, new.values(), ["sigma_angle"] if is_spent else []))
    return project.replace(
        instruments=instruments,
        variance_factors={**project.settings.variance_factors, **{name: e.value for name, e in groups.items()}},
        estimated_factors={**project.settings.estimated_factors, **{n: [e.value, e.sigma] for n, e in groups.items()}},
    )


def _in_proportion(ratio: Precision, constant: Precision, before: float, project: Project) -> Precision:
    value, sigma = (ratio.value / before * number for number in (constant.value, constant.sigma or 0.0))
    scaled = Precision(ratio.owner, ratio.field, value, ESTIMATED, sigma, ratio.value, "in its proportion to σc")
    return _rounded(scaled, project)


def _all_values(
    project: Project, estimates: dict[Component, Precision], undetermined: dict[Component, str]
) -> tuple[Precision, ...]:
    said = {(one.owner, one.field): estimate.remark for one, estimate in estimates.items()}
    said |= {(one.owner, one.field): f"kept: {reason}" for one, reason in undetermined.items()}
    values = (
        dataclasses.replace(one, remark=said.get((one.owner, one.field), remarks.on_other(one)))
        for one in project_precisions(project)
    )
    return tuple(sorted(values, key=lambda one: one.origin != ESTIMATED))
