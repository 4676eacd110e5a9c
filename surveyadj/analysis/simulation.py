"""Repeating a survey by drawing all its errors, to see how often the stated intervals hold the truth."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from surveyadj.adjustment.result.estimates import gradient_matrix, variances
from surveyadj.adjustment.result.residual_tests import coverage_factor
from surveyadj.adjustment.result.result import Result
from surveyadj.adjustment.solving.system import System
from surveyadj.analysis.resurvey import Resurvey
from surveyadj.common.arrays import Floats, chunks
from surveyadj.common.errors import InputError, UnsolvableError
from surveyadj.common.progress import Progress, silent
from surveyadj.model.instruments import CYCLIC_ORDERS

MOST_DRAWS = 1_000_000
BATCH = 250
PROBES = 10
NEGLIGIBLE_BEND = 0.05


@dataclass(frozen=True, slots=True)
class Coverage:
    """The `fraction` of intervals that held the truth, with its standard error, and that of the `worst` result.

    `sigma_ratios` are the least and the greatest of stated σ / simulated σ among the results. `failed` counts the
    surveys that could not be adjusted, whose intervals count as missing the truth.
    """

    fraction: float
    standard_error: float
    worst: float
    sigma_ratios: tuple[float, float]
    failed: int


@dataclass(frozen=True, slots=True)
class Simulation:
    """`results` counts the coordinates, or a line's segments, that were judged in each of the surveys.

    `iterated` says that the equations curve within the errors, so that one linear step would not do.
    """

    draws: int
    seed: int
    confidence: float
    results: int
    correlated: Coverage
    uncorrelated: Coverage
    iterated: bool


def simulate(result: Result, draws: int = 2000, seed: int = 1, *, progress: Progress = silent) -> Simulation:
    """The result serves as the truth. Each survey is adjusted with a priori σ."""
    if not 10 <= draws <= MOST_DRAWS or seed < 0:
        raise InputError(
            f"Cannot simulate {draws} surveys with seed {seed}. Give 10 to {MOST_DRAWS:,}, and a seed from 0."
        )
    settings, random = result.project.settings, np.random.default_rng(seed)
    true = result._system if settings.correlations == "all" else result._system.reweighted(settings.weights, "all")
    judged, resurvey = _Judged(result, true), Resurvey(result)
    tallies = [_Tally(system, judged, draws) for system in (true, result._uncorrelated)]
    iterated = any(tally.is_curved(resurvey, errors) for errors in _probes(true, progress) for tally in tallies)
    for part in chunks(draws, max(*true.design.shape, 4_000_000 // BATCH)):
        progress("Simulating", part.start / draws)
        errors = _draw(true, random, part.stop - part.start)
        if iterated:
            for survey, own in enumerate(errors.T, part.start):
                progress("Simulating", survey / draws)
                for tally in tallies:
                    tally.add_iterated(survey, resurvey, own)
        else:
            for tally in tallies:
                tally.add_linear(part, errors)
    correlated, uncorrelated = (tally.coverage() for tally in tallies)
    return Simulation(draws, seed, settings.confidence, judged.count, correlated, uncorrelated, iterated)


class _Judged:
    """The results that have an error under the `true` model, as the columns of `gradients`."""

    def __init__(self, result: Result, true: System) -> None:
        model = result._model
        self._segments = result._functions.segments() if model.settings.is_line else None
        self._column = np.where(result._network.placed, model.column, -1)
        if self._segments is None:
            gradients = sparse.eye_array(model.free, format="csc")[:, self._column[self._column >= 0]]
        else:
            gradients = gradient_matrix(self._segments, model.free)
        found = self._variances(true)
        self._uncertain = np.flatnonzero(found > 1e-12 * found.max(initial=0))
        self.gradients, self.count = gradients[:, self._uncertain], len(self._uncertain)
        if not self.count:
            raise InputError("No coordinate is adjusted, so there is nothing to simulate. Release some points.")

    def _variances(self, system: System) -> Floats:
        if self._segments is not None:
            return variances(system, self._segments)
        return np.asarray(np.einsum("nii->ni", system.blocks(self._column))[self._column >= 0])

    def sigmas(self, system: System) -> Floats:
        return np.sqrt(self._variances(system)[self._uncertain].clip(0))


class _Tally:
    """How one model's intervals fare, survey by survey."""

    def __init__(self, system: System, judged: _Judged, draws: int) -> None:
        self._system, self._judged, self._sigmas = system, judged, judged.sigmas(system)
        self._factor = coverage_factor(system.model.settings.confidence, 1, None)
        self._held, self._squares, self._stated = np.zeros((3, judged.count))
        self._by_survey, self._adjusted = np.zeros(draws), 0

    def is_curved(self, resurvey: Resurvey, errors: Floats) -> bool:
        bend = self._judged.gradients.T @ resurvey.curvature(self._system, errors)
        return bool((np.abs(bend) > NEGLIGIBLE_BEND * self._sigmas).any())

    def add_linear(self, surveys: slice, errors: Floats) -> None:
        self._add(surveys, self._system.solution_for(errors), self._sigmas)

    def add_iterated(self, survey: int, resurvey: Resurvey, errors: Floats) -> None:
        if solution := resurvey.adjusted(self._system, errors):
            sigmas = self._judged.sigmas(solution.system)
            self._add(slice(survey, survey + 1), resurvey.misses(solution)[:, None], sigmas)

    def _add(self, surveys: slice, unknowns: Floats, sigmas: Floats) -> None:
        misses = self._judged.gradients.T @ unknowns
        inside = np.abs(misses) <= self._factor * sigmas[:, None]
        self._held += inside.sum(axis=1)
        self._squares += (misses**2).sum(axis=1)
        self._stated += sigmas * misses.shape[1]
        self._by_survey[surveys] = inside.mean(axis=0)
        self._adjusted += misses.shape[1]

    def coverage(self) -> Coverage:
        if not self._adjusted:
            raise UnsolvableError("None of the simulated surveys could be adjusted. Strengthen the network.")
        draws, ratios = len(self._by_survey), self._stated / np.sqrt(self._squares * self._adjusted)
        return Coverage(
            float(self._by_survey.mean()),
            float(self._by_survey.std(ddof=1) / np.sqrt(draws)),
            float(self._held.min() / draws),
            (float(ratios.min()), float(ratios.max())),
            draws - self._adjusted,
        )


def _probes(system: System, progress: Progress) -> Iterator[Floats]:
    """Their seeds are their own, so that the user's seed has no say in the method."""
    for number in range(PROBES):
        progress("Simulating", 0.0)
        yield _draw(system, np.random.default_rng(number), 1)[:, 0]


def _draw(system: System, random: np.random.Generator, count: int) -> Floats:
    """Δx = B·e + c. A cyclic error has its stated amplitude and a random phase; all else is normal."""
    model = system.model
    shared = random.standard_normal((len(model.source_sigma), count))
    for source, offset in zip(model.specified, model.offsets[len(model.estimates) :] - model.free, strict=False):
        if source.effect in CYCLIC_ORDERS and source.term == "sine":
            shared[offset : offset + 2] *= np.sqrt(2) / np.hypot(*shared[offset : offset + 2])
    return system.shared @ shared + system.weighting.own.colour(random.standard_normal((model.network.size, count)))
