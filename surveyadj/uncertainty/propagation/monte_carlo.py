"""The Monte Carlo check of a propagation, after JCGM 101."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError
from surveyadj.common.progress import Progress, silent
from surveyadj.uncertainty.coverage import coverage
from surveyadj.uncertainty.formulas.formulas import evaluate_all
from surveyadj.uncertainty.propagation.first_order import Output, Propagation
from surveyadj.uncertainty.rounding import decimals_for

USUAL_DRAWS, FEWEST_DRAWS, MOST_VALUES = 1_000_000, 10_000, 50_000_000
BATCH = 16_384  # keeps the inputs of one batch in the processor's cache
BINS = 80


@dataclass(frozen=True, slots=True)
class Sampled:
    """One output's draws. `interval` leaves equal tails out; `shortest` is the shortest with the same probability.

    First order is `adequate` if both ends of its normal interval, `first_order`, are within `tolerance` of those of
    `interval`, and no draw was `undefined`. `density` is the histogram between `edges`.
    """

    mean: float
    sigma: float
    interval: tuple[float, float]
    shortest: tuple[float, float]
    first_order: tuple[float, float]
    tolerance: float
    adequate: bool
    undefined: int
    edges: Floats
    density: Floats


@dataclass(frozen=True, slots=True)
class MonteCarlo:
    outputs: Mapping[str, Sampled]
    draws: int
    seed: int
    probability: float


def monte_carlo(
    propagation: Propagation,
    *,
    draws: int = USUAL_DRAWS,
    seed: int = 1,
    probability: float = 0.95,
    progress: Progress = silent,
) -> MonteCarlo:
    """Draws each input from its distribution. Offsets and degrees of freedom play no part."""
    most, k = MOST_VALUES // len(propagation.outputs), coverage(None, probability).k
    if not FEWEST_DRAWS <= draws <= most:
        raise InputError(f"{draws:,} draws were asked for. Give from {FEWEST_DRAWS:,} to {most:,}.")
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number from 0 up.")
    draws, random, errors = int(draws), np.random.default_rng(seed), propagation._errors
    shapes, samples = errors.shapes, {name: np.empty(draws) for name in propagation.outputs}
    centre = {name: float(given.value) for name, given in propagation.inputs.items()}
    centre |= {name: output.value for name, output in propagation.outputs.items()}
    for start in range(0, draws, BATCH):
        progress("Monte Carlo", start / draws)
        count = min(BATCH, draws - start)
        unit_errors = [shape.draw(random, count) for shape in shapes]
        inputs = {
            name: sum((row[column] * unit_errors[column] for column in np.flatnonzero(row)), float(given.value))
            for (name, given), row in zip(propagation.inputs.items(), errors.matrix, strict=True)
        }
        values = evaluate_all(propagation._formulas, inputs, centre)
        for name, sample in samples.items():
            sample[start : start + count] = values[name]
    with np.errstate(all="ignore"):
        found = {name: _describe(samples.pop(name), o, probability, k) for name, o in propagation.outputs.items()}
    return MonteCarlo(found, draws, seed, probability)


def _describe(sample: Floats, output: Output, probability: float, k: float) -> Sampled:
    draws, linear = len(sample), (output.value - k * output.sigma, output.value + k * output.sigma)
    sample.sort()
    sample = sample[np.searchsorted(sample, -np.inf, "right") : np.searchsorted(sample, np.inf)]
    count, nothing = len(sample), (math.nan, math.nan)
    if count < 2:
        return Sampled(*nothing, nothing, nothing, linear, math.nan, False, draws - count, np.zeros(0), np.zeros(0))
    middle = sample[count // 2]
    deviations = sample - middle
    shift = float(deviations.mean())
    sigma = math.sqrt(max(float(deviations @ deviations) - count * shift * shift, 0.0) / (count - 1))
    inside = min(round(probability * count), count - 1)
    low, tightest = (count - inside) // 2, int(np.argmin(sample[inside:] - sample[: count - inside]))
    interval = (float(sample[low]), float(sample[low + inside]))
    # Half a unit of σ's leading digit, but never less than the draws or the arithmetic can resolve. A few wild draws
    # can make σ huge, and must not widen the tolerance.
    spread = min(sigma, interval[1] - interval[0])
    decimals, reach = decimals_for(spread, 1), round(3 * math.sqrt(low + 1))
    noise = max(sample[min(at + reach, count - 1)] - sample[max(at - reach, 0)] for at in (low, low + inside)) / 2
    tolerance = max(0.0 if decimals is None else 0.5 * 10.0**-decimals, float(noise), 1e-14 * abs(output.value))
    close = all(abs(drawn - stated) <= tolerance for drawn, stated in zip(interval, linear, strict=True))
    edges = np.linspace(sample[count // 2000], sample[-1 - count // 2000], BINS + 1)
    return Sampled(
        mean=float(middle) + shift,
        sigma=sigma,
        interval=interval,
        shortest=(float(sample[tightest]), float(sample[tightest + inside])),
        first_order=linear,
        tolerance=tolerance,
        adequate=close and count == draws,
        undefined=draws - count,
        edges=edges,
        density=np.diff(np.searchsorted(sample, edges)) / (count * (edges[1] - edges[0])),
    )
