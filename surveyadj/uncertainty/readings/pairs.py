"""Readings that come in rows: series taken together, and known multiples of one quantity."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError
from surveyadj.uncertainty.coverage import Coverage, coverage_of_readings
from surveyadj.uncertainty.fits.fitting import Fit, fit_polynomial
from surveyadj.uncertainty.inputs import Input, Origin, correlation_of, finite_column
from surveyadj.uncertainty.readings.series import Statistics, require_sigma, summarise


@dataclass(frozen=True, slots=True)
class Pairs:
    """`covariance` is that of single readings, with the divisor n − 1, in the order of `series`.

    Taken as the coordinates of a point, the series have a `precision`, √Σs², about their mean, and an `accuracy`:
    the distance of that mean from the nominal point, or None without one.
    """

    series: Mapping[str, Statistics]
    covariance: Floats
    precision: float
    accuracy: float | None

    @property
    def correlation(self) -> Floats:
        return correlation_of(self.covariance)


def summarise_pairs(
    series: Mapping[str, Sequence[float] | Floats], *, nominal: Sequence[float] | None = None, **options: Any
) -> Pairs:
    """Two or more series that were read together. The `options` are those of `summarise`.

    Their means keep their covariance when the series are given to `propagate`.
    """
    if len(series) < 2:
        raise InputError("Paired readings need at least two series. Add one.")
    count = len(next(iter(series.values())))
    nominals = (
        [None] * len(series) if nominal is None else finite_column(nominal, "nominal values", len(series)).tolist()
    )
    found = {
        name: summarise(finite_column(values, f"readings of {name}", count), nominal=centre, **options)
        for (name, values), centre in zip(series.items(), nominals, strict=True)
    }
    return paired(found)


def paired(series: Mapping[str, Statistics]) -> Pairs:
    found, count = dict(series), next(iter(series.values())).n
    deviations = np.array([one._deviations for one in found.values()]).T
    factors = np.asarray(np.linalg.qr(deviations, mode="r")).T / math.sqrt(count - 1)
    origin = Origin(count - 1)
    for (name, one), row in zip(found.items(), factors, strict=True):
        loadings = {origin: row / math.sqrt(count), Origin(): np.array([float(one.shared_sigma)])}
        found[name] = dataclasses.replace(one, as_input=Input._derived(one.mean, loadings))
    offsets = [one.systematic_error for one in found.values() if one.systematic_error is not None]
    accuracy = math.hypot(*offsets) if offsets else None
    return Pairs(found, factors @ factors.T, math.hypot(*(one.std for one in found.values())), accuracy)


@dataclass(frozen=True, slots=True)
class Multiples:
    """`value` is y = Σa·x / Σa². `sigma` is s/√Σa², with the `shared_sigma` of y in quadrature."""

    value: float
    sigma: float
    std: float
    dof: int
    shared_sigma: float
    coverage: Coverage
    fit: Fit = field(repr=False)
    as_input: Input = field(repr=False)


def summarise_multiples(
    multiples: Sequence[float] | Floats,
    readings: Sequence[float] | Floats,
    *,
    k: float | None = None,
    probability: float | None = None,
    student: bool = False,
    shared_sigma: float = 0.0,
) -> Multiples:
    """One quantity y from readings x of known multiples a of it: x = a·y.

    >>> summarise_multiples([1, 2, 3], [1.0, 2.1, 2.9]).value == 13.9 / 14
    True
    """
    require_sigma(shared_sigma, "shared σ")
    chosen = coverage_of_readings(k, probability, student, max(len(readings) - 1, 1))
    fit = fit_polynomial(multiples, readings, 1, constant=False, k=chosen.k)
    (own,) = fit.inputs.values()
    total = Input._derived(own.value, {**own._loadings, Origin(): np.array([float(shared_sigma)])})
    return Multiples(own.value, total.sigma, fit.residual_std, fit.dof, shared_sigma, chosen, fit, total)
