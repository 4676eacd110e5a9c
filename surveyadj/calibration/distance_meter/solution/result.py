"""The immutable result of a calibration."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from surveyadj.calibration.distance_meter.job.job import Job
from surveyadj.calibration.distance_meter.reduction.lines import Lines, Reduction
from surveyadj.calibration.distance_meter.solution.budget import Budget
from surveyadj.calibration.distance_meter.solution.fitting import Fit, term_columns
from surveyadj.calibration.distance_meter.solution.significance import Check, Term
from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, Problem

MOST_SAMPLES = 60_000
NO_CORRECTION = "The simplified test determines no correction. Use the full test or a baseline."


@dataclass(frozen=True, slots=True)
class Uncertainty:
    """`sigma` is the standard uncertainty, and `budget` splits σ² by source. `dof` may be infinite.

    `u95` is coverage·sigma, or the laboratory's least U95 where that is larger.
    """

    sigma: float
    dof: float
    coverage: float
    u95: float
    budget: Mapping[str, float]


@dataclass(frozen=True, slots=True)
class Verdict:
    """`outcome` is "pass", "fail" or "undecided". The numbers hold at the distance with the least margin."""

    outcome: str
    rule: str
    distance: float
    correction: float
    u95: float
    limit: float


@dataclass(frozen=True, kw_only=True)
class CalibrationResult:
    """Corrections are added to a reading: true = D + correction(D). All is in metres and plain ratios.

    What a procedure does not determine is None or empty. Names with a leading underscore serve the reports and
    the window, and may change between releases.
    """

    zero_point: Term | None = None
    scale: Term | None = None
    cyclic: tuple[Term, ...] = ()
    s: float | None = None
    dof: int = 0
    variance_factor: float | None = None
    distances: Mapping[str, float]
    tests: tuple[Check, ...] = ()
    _reduction: Reduction = field(repr=False)
    _problems: tuple[Problem, ...] = field(repr=False)
    _fit: Fit | None = field(default=None, repr=False)
    _budget: Budget | None = field(default=None, repr=False)
    _dropped: tuple[Term, ...] = field(default=(), repr=False)
    _remarks: tuple[str, ...] = field(default=(), repr=False)

    @property
    def job(self) -> Job:
        return self._reduction.job

    @property
    def lines(self) -> Lines:
        return self._reduction.lines

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self._problems))

    @property
    def residuals(self) -> Floats:
        """Adjusted − observed, for each line. In the simplified test, known − measured."""
        return self._fit.residuals if self._fit else self.lines.known - self.lines.reduced

    @property
    def terms(self) -> tuple[Term, ...]:
        """z, k and the cyclic terms, as far as they were determined."""
        return tuple(term for term in (self.zero_point, self.scale, *self.cyclic) if term)

    @property
    def covariance(self) -> Floats | None:
        """Of `terms`, with every source of the budget."""
        count = len(self.terms)
        return self._budget.covariance[-count:, -count:] if self._budget else None

    @property
    def _range(self) -> tuple[float, float]:
        return float(self.lines.reduced.min()), float(self.lines.reduced.max())

    def _functions(self, distances: ArrayLike, part: slice = slice(None)) -> Floats:
        """The correction at each distance, or that `part` of its terms, as a function of the fit's values."""
        if self._fit is None:
            raise InputError(NO_CORRECTION)
        columns = term_columns(self._fit.terms, self._reduction.options["unit_length"], np.ravel(distances))
        functions = np.zeros((len(columns), len(self._fit.values)))
        functions[:, -self._fit.terms :][:, part] = columns[:, part]
        return functions

    def _corrections(self, distances: ArrayLike, part: slice = slice(None)) -> Floats:
        return self._functions(distances, part)[:, -len(self.terms) :] @ [term.value for term in self.terms]

    def _required_budget(self) -> Budget:
        if self._fit is None:
            raise InputError(NO_CORRECTION)
        if self._budget is None:
            raise InputError(
                "There is no uncertainty without degrees of freedom. Measure more lines, or give the σ of a line."
            )
        return self._budget

    def _least(self, distances: ArrayLike) -> Floats:
        options = self._reduction.options
        return (options["least_u95"] or 0.0) + (options["least_u95_ratio"] or 0.0) * np.ravel(distances)

    def _u95(self, distances: ArrayLike, part: slice = slice(None)) -> Floats:
        functions = self._functions(distances, part)
        sigma, _, coverage = self._required_budget().expanded(functions)
        return np.maximum(sigma * coverage, 0.0 if part.start else self._least(distances))

    def _uncertainty(self, function: Floats, least: float) -> Uncertainty:
        budget = self._required_budget()
        sigma, dof, coverage = (float(values[0]) for values in budget.expanded(function[None]))
        shares = zip(budget.sources, budget.shares(function[None])[:, 0].tolist(), strict=True)
        return Uncertainty(sigma, dof, coverage, max(sigma * coverage, least), {s.name: v for s, v in shares})

    def correction(self, distance: float) -> float:
        """What to add to a reading of this slope distance."""
        return float(self._corrections(distance)[0])

    def uncertainty(self, distance: float = 0.0) -> Uncertainty:
        """Of the correction at this distance."""
        return self._uncertainty(self._functions(distance)[0], float(self._least(distance)[0]))

    def _term_uncertainty(self, number: int) -> Uncertainty:
        function = np.eye(len(self._required_budget().covariance))[number - len(self.terms)]
        return self._uncertainty(function, float(self._least(0.0)[0]) if number == 0 else 0.0)

    def _pillar_uncertainty(self, pillar: str) -> Uncertainty:
        """Of a distance from the first pillar, where the distances were unknown."""
        number = list(self.distances).index(pillar)
        function = np.eye(len(self.distances) + 1)[number, 1:]
        return self._uncertainty(function, float(self._least(self.distances[pillar])[0]) if number else 0.0)

    def _limits(self, distances: ArrayLike) -> Floats | None:
        """The specification's limit for the correction; None if none is given."""
        constant, ratio, factor = (self._reduction.options[f"spec_{name}"] for name in ("constant", "ratio", "factor"))
        return factor * ((constant or 0.0) + (ratio or 0.0) * np.ravel(distances)) if constant or ratio else None

    @cached_property
    def verdict(self) -> Verdict | None:
        """Against the specification, over the whole range of the lines. None without a specification or a U95."""
        options, (shortest, longest) = self._reduction.options, self._range
        waves = (longest - shortest) / options["unit_length"] if self.cyclic else 0
        distances = np.linspace(shortest, longest, min(200 + math.ceil(48 * waves), MOST_SAMPLES))
        if self._budget is None or (limits := self._limits(distances)) is None:
            return None
        corrections, u95 = self._corrections(distances), self._u95(distances)
        excess, guard = np.abs(corrections) - limits, u95 * (options["rule"] == "guarded")
        outcome = "fail" if (excess - guard > 0).any() else "undecided" if (excess + guard > 0).any() else "pass"
        worst = (excess - guard if outcome == "fail" else excess + guard).argmax()
        return Verdict(outcome, options["rule"], *(float(v[worst]) for v in (distances, corrections, u95, limits)))
