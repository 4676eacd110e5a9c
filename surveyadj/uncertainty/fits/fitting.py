"""Least squares for models that are linear in their coefficients: D(ΔY) = s²·(AᵀPA)⁻¹."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, UnsolvableError
from surveyadj.common.phrases import counted, listed
from surveyadj.uncertainty.coverage import Coverage, coverage
from surveyadj.uncertainty.fits.bases import Basis, Variables, model_basis, observed, parse_model, polynomial_basis
from surveyadj.uncertainty.fits.least_squares import Solution, solve
from surveyadj.uncertainty.inputs import LARGEST_NUMBER, Input, Origin, correlation_of, finite_column

HIGHEST_DEGREE = 20
Numbers = Sequence[float] | Floats


@dataclass(frozen=True, slots=True)
class Prediction:
    """`sigma` is that of the curve. `reading_sigma` adds one new reading's scatter, and is None for weighted fits."""

    at: Mapping[str, float]
    value: float
    sigma: float
    reading_sigma: float | None
    extrapolated: bool
    as_input: Input = field(repr=False)


@dataclass(frozen=True, slots=True)
class Fit:
    """`covariance` is D(ΔY), and a residual is fitted − observed.

    `residual_std` is s, of a reading of weight 1. With stated σ it is a ratio, expected near 1, and D(ΔY) leaves it
    out unless the fit is `scaled`. `r_squared` is taken about zero if there is no constant term.
    """

    names: tuple[str, ...]
    coefficients: Floats
    covariance: Floats
    residual_std: float
    dof: int
    r_squared: float
    scaled: bool
    coverage: Coverage
    observed: Floats = field(repr=False)
    residuals: Floats = field(repr=False)
    warnings: tuple[str, ...]
    inputs: Mapping[str, Input] = field(repr=False)
    """The coefficients by name, for `propagate`, which then uses their covariance."""
    _solution: Solution = field(repr=False)
    _table: Variables = field(repr=False)
    _weights: Floats | None = field(repr=False)
    _sigmas: Floats | None = field(repr=False)
    _origin: Origin = field(repr=False)

    @property
    def coefficient_std(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def correlation(self) -> Floats:
        return correlation_of(self.covariance)

    def predict(self, *values: float, **named: float) -> Prediction:
        """The curve at one place: predict(25), or predict(T=25, p=1013) for a model of several variables."""
        variables = self._solution.basis.variables
        at = dict(zip(variables, values, strict=False)) | named
        if len(values) + len(named) != len(variables) or at.keys() != set(variables):
            raise InputError(f"A prediction needs a value of {listed(variables) or 'nothing'}, and no other.")
        (value,), (factors,) = self._curve({name: finite_column([at[name]], f"values of {name}") for name in at})
        if not np.abs([value, *factors]).max() < LARGEST_NUMBER:
            raise UnsolvableError("The prediction is too large to hold. Choose a place nearer to the data.")
        found = Input._derived(value, {self._origin: factors})
        outside = any(not self._table[name].min() <= at[name] <= self._table[name].max() for name in at)
        single = math.hypot(found.sigma, self.residual_std) if self._weights is None else None
        return Prediction(at, found.value, found.sigma, single, outside, found)

    def _curve(self, at: Variables) -> tuple[Floats, Floats]:
        """The values, and for each a row whose length is its σ."""
        values, rows = self._solution.curve(at)
        with np.errstate(all="ignore"):
            return values, rows * (self.residual_std if self.scaled else 1.0)


def fit_polynomial(
    x: Numbers, y: Numbers, degree: int = 1, *, constant: bool = True, sigma: Numbers | None = None,
    weights: Numbers | None = None, scaled: bool = False, k: float | None = None, probability: float | None = None,
) -> Fit:  # fmt: skip
    """y = c0 + c1·x + …, in rising powers. Rows may have a `sigma` of y, or relative `weights`.

    >>> fit_polynomial([0, 1, 2, 3], [1, 3, 5, 7]).coefficients.tolist()
    [1.0, 2.0]
    """
    if degree not in range(not constant, HIGHEST_DEGREE + 1):
        raise InputError(f"The degree is {degree}. Give a whole number from {int(not constant)} to {HIGHEST_DEGREE}.")
    places, count = finite_column(x, "values of x"), int(degree) + constant
    values = finite_column(y, "values of y", len(places))
    _require_rows(len(places), count, sigma is not None and not scaled)
    if (distinct := len(np.unique(places if constant else places[places != 0]))) < count:
        raise UnsolvableError(
            f"{counted(count, 'coefficient')} cannot be found from {counted(distinct, 'different value')} of x"
            f"{'' if constant else ' other than 0'}. Add rows elsewhere, or lower the degree."
        )
    basis = polynomial_basis(places, int(degree), constant)
    return _fit(basis, {"x": places}, values, sigma, weights, scaled, k, probability)


def fit_model(
    model: str, table: Mapping[str, Numbers], *, sigma: Numbers | None = None, weights: Numbers | None = None,
    scaled: bool = False, k: float | None = None, probability: float | None = None,
) -> Fit:  # fmt: skip
    """A model such as "y = a + b*sin(x)". Its names that are not columns of `table` are the coefficients."""
    parsed = parse_model(model, list(table))
    count = len(table[parsed.columns[0]])
    used = {name: finite_column(table[name], f"values of {name}", count) for name in parsed.columns}
    _require_rows(count, len(parsed.coefficients), sigma is not None and not scaled)
    basis, values = model_basis(parsed, used, count), observed(parsed, used, count)
    return _fit(basis, used, values, sigma, weights, scaled, k, probability)


def _require_rows(rows: int, coefficients: int, known_sigma: bool) -> None:
    if rows < (needed := coefficients + (not known_sigma)):
        raise UnsolvableError(
            f"{counted(needed, 'row')} are needed for {counted(coefficients, 'coefficient')}"
            f"{'' if known_sigma else ' and the scatter'}, and {counted(rows, 'is', 'are')} given. "
            "Add rows, or fit fewer coefficients."
        )


def _positive(values: Numbers | None, what: str, count: int) -> Floats | None:
    column = None if values is None else finite_column(values, what, count)
    if column is not None and column.min() < 1 / LARGEST_NUMBER:
        low = int(column.argmin())
        raise InputError(f"Number {low + 1} of the {what} is {column[low]:g}. Give one above zero.")
    return column


def _fit(
    basis: Basis, table: Variables, values: Floats, sigma: Numbers | None, weights: Numbers | None, scaled: bool,
    k: float | None, probability: float | None,
) -> Fit:  # fmt: skip
    if sigma is not None and weights is not None:
        raise InputError("Both σ and weights are given. Give one of them.")
    count, dof, scaled = len(values), len(values) - len(basis.names), scaled or sigma is None
    sigmas = _positive(sigma, "σ values", count)
    stated = _positive(weights, "weights", count) if sigmas is None else sigmas**-2.0
    weight, origin = np.ones(count) if stated is None else stated, Origin(dof if scaled else math.inf)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            solution = solve(basis, table, values, weight)
            squares, explained = float(weight @ solution.residuals**2), values - solution.fixed_part
            total = weight @ (explained - (np.average(explained, weights=weight) if basis.has_constant else 0.0)) ** 2
            std, (coefficients, root) = math.sqrt(squares / dof) if dof else math.nan, solution.converted()
            root *= std if scaled else 1.0
            inputs = [Input._derived(value, {origin: row}) for value, row in zip(coefficients, root, strict=True)]
    except (FloatingPointError, OverflowError, InputError):
        raise UnsolvableError("The numbers grow too large to hold. Use other units, or a lower degree.") from None
    return Fit(
        names=basis.names,
        coefficients=coefficients,
        covariance=root @ root.T,
        residual_std=std,
        dof=dof,
        r_squared=1 - squares / float(total) if total else math.nan,
        scaled=scaled,
        coverage=coverage(k, probability, origin.dof),
        observed=values,
        residuals=solution.residuals,
        warnings=tuple(_warnings(squares, dof, scaled)),
        inputs=dict(zip(basis.names, inputs, strict=True)),
        _solution=solution,
        _table=table,
        _weights=stated,
        _sigmas=sigmas,
        _origin=origin,
    )


def _warnings(squares: float, dof: int, scaled: bool) -> Iterator[str]:
    if scaled and not squares:
        yield "The curve passes through every point, so the residuals say nothing about the uncertainty."
    if not scaled and dof and not 0.025 < special.chdtr(dof, squares) < 0.975:
        yield (
            f"The residuals are {math.sqrt(squares / dof):.3g} times what the stated σ lead one to expect "
            f"(χ² = {squares:.4g} with {counted(dof, 'degree')} of freedom, outside its 95 % range). "
            "Check the σ and the model, or scale D(ΔY) by the residuals."
        )
