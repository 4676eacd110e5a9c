"""Statistical tests: of single terms, of the weights, and tests a, b and c after ISO 17123-4."""

import math
from dataclasses import dataclass

from scipy import special

NEGLIGIBLE = 1e-11


@dataclass(frozen=True, slots=True)
class Term:
    """A correction, in metres or as a ratio. `sigma` is the fit's own; it is None without degrees of freedom."""

    name: str
    value: float
    sigma: float | None
    t: float | None
    significant: bool | None


@dataclass(frozen=True, slots=True)
class Check:
    """A hypothesis, accepted if `value` lies from `low` to `high`. These are in `unit`: metres, or none."""

    name: str
    hypothesis: str
    value: float
    low: float | None
    high: float
    unit: str = "m"

    @property
    def accepted(self) -> bool:
        return (self.low is None or self.low <= self.value) and self.value <= self.high + NEGLIGIBLE


def t_limit(dof: float, significance: float) -> float:
    """Two-sided. With no degrees of freedom of its own a σ is a stated one, and the normal distribution serves."""
    return float(special.stdtrit(dof or math.inf, 1 - significance / 2))


def tested_term(name: str, value: float, sigma: float | None, dof: int, significance: float) -> Term:
    if sigma is None:
        return Term(name, value, None, None, None)
    significant = abs(value) > max(t_limit(dof, significance) * sigma, NEGLIGIBLE)
    return Term(name, value, sigma, value / sigma if sigma > NEGLIGIBLE / 100 else None, significant)


def check_a(s: float, dof: float, sigma: float, significance: float = 0.05) -> Check:
    limit = sigma * math.sqrt(special.chdtri(dof, significance) / dof)
    return Check("a", f"s is no worse than σ = {1e3 * sigma:.3g} mm", s, None, limit)


def check_b(s: float, dof: float, other: float, other_dof: float, significance: float = 0.05) -> Check:
    low, high = special.fdtri(dof, other_dof, [significance / 2, 1 - significance / 2]).tolist()
    hypothesis = f"s and {1e3 * other:.3g} mm come from one population (ratio of squares)"
    return Check("b", hypothesis, (s / other) ** 2, low, high, "")


def check_c(zero_point: float, sigma: float, dof: float, nominal: float = 0.0, significance: float = 0.05) -> Check:
    hypothesis = f"the zero-point correction is {1e3 * nominal:.6g} mm (difference)"
    return Check("c", hypothesis, abs(zero_point - nominal), None, sigma * t_limit(dof, significance))


def check_weights(variance_factor: float, dof: int, significance: float) -> Check:
    low, high = (special.chdtri(dof, [1 - significance / 2, significance / 2]) / dof).tolist()
    return Check("global", "the residuals agree with the lines' σ (variance factor)", variance_factor, low, high, "")
