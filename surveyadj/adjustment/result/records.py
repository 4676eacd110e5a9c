"""The plain records of a result."""

from dataclasses import dataclass, field, fields

import numpy as np

from surveyadj.adjustment.result.ellipses import Ellipse
from surveyadj.common.arrays import Bools, Floats
from surveyadj.model.units import Measure


@dataclass(frozen=True, slots=True)
class Summary:
    """`sigma0_ratio` is a posteriori / a priori; the global test passes if it lies within `ratio_limits`.

    Every stated σ of a result includes `sigma_factor`: 1, or that ratio if the settings ask for it.
    What needs degrees of freedom, or measured values, is None without them.
    """

    observations: int
    unknowns: int
    datum_defect: int
    dof: int
    sum_of_squares: float | None
    sigma0_ratio: float | None
    ratio_limits: tuple[float, float] | None
    global_test_passed: bool | None
    sigma_factor: float
    w_limit: float
    tau_limit: float | None
    iterations: int


@dataclass(frozen=True, slots=True)
class AdjustedPoint:
    """Components that do not apply are None. On a line, x is the chainage."""

    x: float | None
    y: float | None
    z: float | None
    sx: float | None
    sy: float | None
    sz: float | None
    ellipse: Ellipse | None


@dataclass(frozen=True, slots=True)
class Residuals:
    """Read-only columns with one entry for each of the project's observations; NaN where undefined.

    A residual is adjusted − observed. `sigma` is the root of the diagonal of D(ΔX), and `detectable` the
    smallest blunder that the w test would find. `suspect` marks a w beyond the limit.
    """

    used: Bools
    observed: Floats
    adjusted: Floats
    residual: Floats
    sigma: Floats
    residual_sigma: Floats
    redundancy: Floats
    w: Floats
    tau: Floats
    detectable: Floats
    suspect: Bools

    def __post_init__(self) -> None:
        for column in fields(self):
            getattr(self, column.name).setflags(write=False)


@dataclass(frozen=True, slots=True)
class Covariance:
    """A labelled covariance matrix, in products of metres, radians and ratios."""

    labels: tuple[str, ...]
    matrix: Floats
    _measures: tuple[Measure, ...] = field(repr=False)

    @property
    def correlations(self) -> Floats:
        """NaN for a quantity with no error."""
        sigma = np.sqrt(np.diag(self.matrix).clip(0))
        sigma = np.where(sigma > 0, sigma, np.nan)
        return self.matrix / np.outer(sigma, sigma)
