"""Repeating a survey by drawing all its errors, to see how often the stated intervals hold the truth."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from surveyadj.adjustment.estimates import gradient_matrix, variances
from surveyadj.adjustment.quality import coverage_factor
from surveyadj.adjustment.result import Result
from surveyadj.adjustment.system import System
from surveyadj.arrays import Floats, Sparse, chunks
from surveyadj.errors import InputError
from surveyadj.progress import Progress, silent

MOST_DRAWS = 1_000_000
BATCH = 250


@dataclass(frozen=True, slots=True)
class Coverage:
    """The `fraction` of intervals that held the truth, with its standard error, and that of the `worst` result.

    `sigma_ratios` are the least and the greatest of stated σ / simulated σ among the results.
    """

    fraction: float
    standard_error: float
    worst: float
    sigma_ratios: tuple[float, float]


@dataclass(frozen=True, slots=True)
class Simulation:
    """`results` counts the coordinates, or a line's segments, that were judged in each of the surveys."""

    draws: int
    seed: int
    confidence: float
    results: int
    correlated: Coverage
    uncorrelated: Coverage


def simulate(result: Result, draws: int = 2000, seed: int = 1, *, progress: Progress = silent) -> Simulation:
    """The result serves as the truth. Each survey is adjusted by the equations linearised there, with a priori σ."""
    if not 10 <= draws <= MOST_DRAWS or seed < 0:
        raise InputError(
            f"Cannot simulate {draws} surveys with seed {seed}. Give 10 to {MOST_DRAWS:,}, and a seed from 0."
        )
    settings, random = result.project.settings, np.random.default_rng(seed)
    true = result._system if settings.correlations == "all" else result._system.reweighted(settings.weights, "all")
    systems = (true, result._uncorrelated)
    gradients, sigmas = _judged(result, systems)
    if not gradients.shape[1]:
        raise InputError("No coordinate is adjusted, so there is nothing to simulate. Release some points.")
    reach = coverage_factor(settings.confidence, 1, None) * sigmas
    held, squares, by_survey = np.zeros(sigmas.shape), np.zeros(sigmas.shape), np.zeros((2, draws))
    for part in chunks(draws, max(*true.design.shape, 4_000_000 // BATCH)):
        progress("Simulating", part.start / draws)
        errors = _draw(true, random, part.stop - part.start)
        for number, system in enumerate(systems):
            misses = gradients.T @ system.solution_for(errors)
            inside = np.abs(misses) <= reach[number][:, None]
            held[number] += inside.sum(axis=1)
            squares[number] += (misses**2).sum(axis=1)
            by_survey[number, part] = inside.mean(axis=0)
    ratios = sigmas / np.sqrt(squares / draws)
    correlated, uncorrelated = (
        Coverage(
            float(fractions.mean()), float(fractions.std(ddof=1) / np.sqrt(draws)), float(counts.min() / draws),
            (float(ratio.min()), float(ratio.max())),
        )
        for fractions, counts, ratio in zip(by_survey, held, ratios, strict=True)
    )  # fmt: skip
    return Simulation(draws, seed, settings.confidence, gradients.shape[1], correlated, uncorrelated)


def _judged(result: Result, systems: tuple[System, ...]) -> tuple[Sparse, Floats]:
    """The results that have an error, as gradients, and their σ under each model."""
    model, network = result._model, result._network
    if model.settings.is_line:
        functions = result._functions.segments()
        gradients = gradient_matrix(functions, model.free)
        found = np.array([variances(system, functions) for system in systems])
    else:
        column = np.where(network.placed, model.column, -1)
        gradients = sparse.eye_array(model.free, format="csc")[:, column[column >= 0]]
        found = np.array([np.einsum("nii->ni", system.blocks(column))[column >= 0] for system in systems])
    uncertain = np.flatnonzero(found[0] > 1e-12 * found[0].max(initial=0))
    return gradients[:, uncertain], np.sqrt(found[:, uncertain])


def _draw(system: System, random: np.random.Generator, count: int) -> Floats:
    """Δx = B·e + c. A cyclic error has its stated amplitude and a random phase; all else is normal."""
    model = system.model
    shared = random.standard_normal((len(model.source_sigma), count))
    for source, offset in zip(model.specified, model.offsets[len(model.estimates) :] - model.free, strict=False):
        if source.effect == "cyclic" and source.term == "sine":
            shared[offset : offset + 2] *= np.sqrt(2) / np.hypot(*shared[offset : offset + 2])
    return system.shared @ shared + system.weighting.own.colour(random.standard_normal((model.network.size, count)))
