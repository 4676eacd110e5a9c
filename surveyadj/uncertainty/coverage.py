"""From a standard deviation to an interval, and what that interval truly covers."""

import math
from dataclasses import dataclass

from scipy import special

from surveyadj.common.errors import InputError


@dataclass(frozen=True, slots=True)
class Coverage:
    """The factor `k`, and the share of errors within ±kσ.

    `probability` allows for σ resting on `dof` degrees of freedom; `normal_probability` takes σ as known.
    """

    k: float
    probability: float
    normal_probability: float
    dof: float


def whole_dof(dof: float) -> float:
    """Rounded down, as the GUM does, but not for the last bits of 3.9999999999."""
    return dof if math.isinf(dof) or dof < 1 else float(math.floor(dof + 1e-6))


def tail_probability(k: float, dof: float = math.inf) -> float:
    """The chance of an error beyond ±k standard deviations."""
    return 2 * float(special.stdtr(whole_dof(dof), -k) if math.isfinite(dof) else special.ndtr(-k))


def coverage(k: float | None, probability: float | None, dof: float = math.inf) -> Coverage:
    """A given k is used as it stands. Otherwise it is Student's t for the probability, by default 95 %.

    >>> round(coverage(None, 0.99, 16.75).k, 2), round(coverage(3, None).probability, 4)
    (2.92, 0.9973)
    """
    if k is not None and probability is not None:
        raise InputError("Both a factor k and a probability are given. Give one of them.")
    if k is None:
        wanted = 0.95 if probability is None else probability
        if not 0 < wanted < 1:
            raise InputError(f"{wanted:g} is not a probability. Give one between 0 and 1, such as 0.95.")
        lower = (1 - wanted) / 2
        k = -float(special.stdtrit(whole_dof(dof), lower) if math.isfinite(dof) else special.ndtri(lower))
    elif not 0 < k < math.inf:
        raise InputError(f"The factor k is {k:g}. Give one above zero, such as 2.")
    return Coverage(float(k), 1 - tail_probability(k, dof), 1 - tail_probability(k), dof)


def coverage_of_readings(k: float | None, probability: float | None, student: bool, dof: int) -> Coverage:
    """By default k = 3. With `student`, k grows until it covers what it would if σ were known."""
    normal = coverage(3.0 if k is None and probability is None else k, probability)
    return coverage(None, normal.probability, dof) if student else coverage(normal.k, None, dof)
