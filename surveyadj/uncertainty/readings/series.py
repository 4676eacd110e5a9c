"""The statistics of one quantity that was read several times."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, UnsolvableError
from surveyadj.common.phrases import counted
from surveyadj.uncertainty.coverage import Coverage, coverage_of_readings
from surveyadj.uncertainty.double_double import Doubled
from surveyadj.uncertainty.inputs import Input, Origin, finite_column
from surveyadj.uncertainty.units.angles import across_zero
from surveyadj.uncertainty.units.typed_values import read_quantity, split_readings

OUTLIER_SIGNIFICANCE = 0.01
FEWEST_FOR_A_TREND = 10


@dataclass(frozen=True, slots=True)
class Statistics:
    """`std` has the divisor n − 1; `rms`, about the mean, and `std_from_nominal` have n.

    `sigma` is that of the mean's error: `std_of_mean`, and `shared_sigma` in quadrature. `outlier` counts from 0
    the reading that fails Grubbs's test at 1 %, if one does; it is not left out.
    """

    values: Floats = field(repr=False)
    mean: float
    std: float
    rms: float
    resolution: float
    spread: float
    nominal: float | None
    systematic_error: float | None
    std_from_nominal: float | None
    shared_sigma: float
    coverage: Coverage
    autocorrelation: float | None
    outlier: int | None
    as_input: Input = field(repr=False)
    _deviations: Floats = field(repr=False)

    @property
    def n(self) -> int:
        return len(self.values)

    @property
    def std_of_mean(self) -> float:
        return self.std / math.sqrt(self.n)

    @property
    def sigma(self) -> float:
        return math.hypot(self.std_of_mean, self.shared_sigma)

    @property
    def random_error(self) -> float:
        return self.coverage.k * self.std

    def range_of_mean(self, count: int) -> float:
        """A mean of `count` readings is expected within ± this."""
        return self.random_error / math.sqrt(count)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(_warnings(self))


def require_sigma(sigma: float, what: str) -> None:
    if not 0 <= sigma < math.inf:
        raise InputError(f"The {what} is {sigma:g}. Give zero or more.")


def last_place(values: Floats) -> float:
    """The coarsest decimal place, from the units down, that holds every value."""
    for decimals in range(23):
        if (np.abs(np.round(values, decimals) - values) <= 4e-16 * np.abs(values)).all():
            return float(f"1e-{decimals}")
    return 0.0


def summarise(
    values: Sequence[float] | Floats | str,
    *,
    nominal: float | None = None,
    k: float | None = None,
    probability: float | None = None,
    student: bool = False,
    resolution: float | None = None,
    shared_sigma: float = 0.0,
) -> Statistics:
    """`shared_sigma` is the σ of an error that all readings share, such as that of the instrument's calibration.

    Text such as "14.9; 14.6; 14.8 mm" gives numbers in the first unit that it names.

    >>> found = summarise([14.9, 14.6, 14.8, 14.9, 14.6, 14.7, 14.7, 14.8, 14.9, 14.8], nominal=14.5)
    >>> found.mean, round(found.random_error, 6), found.systematic_error
    (14.77, 0.347851, 0.27)
    """
    if isinstance(values, str):
        quantities = list(map(read_quantity, split_readings(values, [])))
        unit = next((one.unit for one in quantities if one.unit), "")
        values = np.array([one.in_unit(unit) for one in quantities])
        values = values if (moved := across_zero(values, unit)) is None else moved
    readings = finite_column(values, "readings")
    if (n := len(readings)) < 2:
        raise UnsolvableError(f"A scatter needs at least 2 readings, and {counted(n, 'is', 'are')} given. Add more.")
    require_sigma(shared_sigma, "shared σ")
    require_sigma(resolution or 0.0, "resolution")
    typed = Doubled.as_typed(readings)
    mean = Doubled(typed.sum() / n)
    mean += Doubled((typed - mean).sum() / n)
    deviations = (typed - mean).high if np.ptp(readings) else np.zeros(n)
    squares, offset = float((deviations**2).sum()), None
    if nominal is not None:
        offset = float((mean - Doubled.as_typed(finite_column([nominal], "nominal values"))).high[0])
    std = math.sqrt(squares / (n - 1))
    loadings = {Origin(n - 1): np.array([std / math.sqrt(n)]), Origin(): np.array([float(shared_sigma)])}
    return Statistics(
        values=readings,
        mean=float(mean.high),
        std=std,
        rms=math.sqrt(squares / n),
        resolution=resolution or last_place(readings),
        spread=float((typed[readings.argmax()] - typed[readings.argmin()]).high),
        nominal=nominal,
        systematic_error=offset,
        std_from_nominal=None if offset is None else math.sqrt(squares / n + offset**2),
        shared_sigma=shared_sigma,
        coverage=coverage_of_readings(k, probability, student, n - 1),
        autocorrelation=float(deviations[1:] @ deviations[:-1]) / squares if squares else None,
        outlier=_outlier(deviations, std),
        as_input=Input._derived(mean.high, loadings),
        _deviations=deviations,
    )


def _outlier(deviations: Floats, std: float) -> int | None:
    n, worst = len(deviations), int(np.abs(deviations).argmax())
    # Where all the others are equal, the test would fail a reading that differs by one step of the display.
    if n < 4 or not std or not np.ptp(np.delete(deviations, worst)):
        return None
    t = float(special.stdtrit(n - 2, OUTLIER_SIGNIFICANCE / (2 * n)))
    return worst if abs(deviations[worst]) > std * (n - 1) / math.sqrt(n * (1 + (n - 2) / t**2)) else None


def _warnings(found: Statistics) -> Iterator[str]:
    if found.outlier is not None:
        yield (
            f"Reading {found.outlier + 1}, {found.values[found.outlier]:.15g}, lies "
            f"{abs(found._deviations[found.outlier]) / found.std:.1f} s from the mean and fails Grubbs's test at 1 %. "
            "It has been kept; check it."
        )
    if found.std < (rounding := found.resolution / math.sqrt(12)) and found.shared_sigma < rounding:
        yield (
            f"The readings scatter less than the step of {found.resolution:g} can show, so s understates the "
            f"uncertainty. Rounding alone has σ = {rounding:.2g}; give at least that as the shared σ."
        )
    if found.n >= FEWEST_FOR_A_TREND and (found.autocorrelation or 0.0) > 2.58 / math.sqrt(found.n):
        yield (
            f"Each reading resembles the one before (autocorrelation {found.autocorrelation:.2f}), as in a drift. "
            "Unless they were sorted, they are not independent, and s/√n understates the σ of the mean."
        )
