"""The ways in which an uncertainty may be stated, and the shapes of the errors behind them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Floats


@dataclass(frozen=True, slots=True)
class Shape:
    """An error with mean 0 and variance 1. `kurtosis` is its fourth moment."""

    name: str
    kurtosis: float
    draw: Callable[[np.random.Generator, int], Floats]


NORMAL = Shape("normal", 3.0, lambda random, count: random.standard_normal(count))
RECTANGULAR = Shape("rectangular", 1.8, lambda random, count: random.uniform(-(3**0.5), 3**0.5, count))
TRIANGULAR = Shape("triangular", 2.4, lambda random, count: random.triangular(-(6**0.5), 0.0, 6**0.5, count))
ARCSINE = Shape("arcsine", 1.5, lambda random, count: 2**0.5 * np.sin(random.uniform(-np.pi / 2, np.pi / 2, count)))


@dataclass(frozen=True, slots=True)
class Distribution:
    """The stated uncertainty, which `means` describes, is `divisor` times σ."""

    means: str
    divisor: float
    shape: Shape


DISTRIBUTIONS = {
    "normal": Distribution("σ itself", 1.0, NORMAL),
    "rectangular": Distribution("the limit a of an error within ±a; σ = a/√3", math.sqrt(3), RECTANGULAR),
    "triangular": Distribution("the limit a of an error most likely near 0; σ = a/√6", math.sqrt(6), TRIANGULAR),
    "arcsine": Distribution("the amplitude A of a cyclic error; σ = A/√2", math.sqrt(2), ARCSINE),
    "step": Distribution("the step of a display; σ = step/√12", math.sqrt(12), RECTANGULAR),
    "division": Distribution("the smallest division of a scale; σ = half of it", 2.0, NORMAL),
    "expanded": Distribution("a certificate's U for k = 2; σ = U/2", 2.0, NORMAL),
}
