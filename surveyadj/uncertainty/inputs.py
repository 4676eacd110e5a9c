"""A value with its uncertainty, which remembers the errors that it shares with others."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.uncertainty.distributions import DISTRIBUTIONS, NORMAL, Shape

if TYPE_CHECKING:
    from surveyadj.adjustment.result.estimates import Estimate
    from surveyadj.adjustment.result.result import Result

LARGEST_NUMBER = 1e75  # so that fourth powers stay finite


@dataclass(frozen=True, slots=True, eq=False)
class Origin:
    """Independent errors of variance 1, whose scale rests on one estimate with `dof` degrees of freedom."""

    dof: float = math.inf
    shape: Shape = NORMAL


Loadings = Mapping[Origin, Floats]
"""An error as a sum of the errors of some origins, each with its factor."""


def variance_of(loadings: Loadings) -> float:
    return sum(float(factors @ factors) for factors in loadings.values())


def effective_dof(loadings: Loadings) -> float:
    """Welch–Satterthwaite, taken over origins: it holds for those even where the inputs are correlated."""
    total = variance_of(loadings)
    if not 0 < total < math.inf:
        return math.inf
    inverse = sum((float(factors @ factors) / total) ** 2 / origin.dof for origin, factors in loadings.items())
    return 1 / inverse if inverse else math.inf


def square_root(covariance: Floats) -> Floats:
    """L with L·Lᵀ equal to a covariance matrix, which may be singular and may mix very different sizes."""
    sigmas = np.sqrt(np.diag(covariance).clip(0))
    scale = np.where(sigmas > 0, sigmas, 1.0)
    sizes, axes = np.linalg.eigh(covariance / np.outer(scale, scale))
    return sigmas[:, None] * axes * np.sqrt(np.where(sizes > 4e-16 * len(sizes), sizes, 0.0))


def correlation_of(covariance: Floats) -> Floats:
    """NaN where a variance is zero."""
    sigmas = np.sqrt(np.diag(covariance))
    with np.errstate(all="ignore"):
        return (covariance / np.outer(sigmas, sigmas)).clip(-1, 1)


@dataclass(frozen=True, slots=True)
class Input:
    """A value whose `uncertainty` is σ, or what its `distribution` says. `offset` is a known shift of the value.

    >>> round(Input(0, 0.1, "step").sigma, 4)
    0.0289
    """

    value: float
    uncertainty: float = 0.0
    distribution: str = "normal"
    _: KW_ONLY
    offset: float = 0.0
    dof: float = math.inf
    _shared: Loadings | None = field(default=None, repr=False, compare=False)
    _own: Origin = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        def refuse(column: str, message: str) -> InputError:
            return InputError(Problem(message, column=column))

        if self.distribution not in DISTRIBUTIONS:
            raise refuse("distribution", f"'{self.distribution}' is not a distribution. Use {choices(DISTRIBUTIONS)}.")
        for name in ("value", "uncertainty", "offset"):
            if not abs(number := getattr(self, name)) < LARGEST_NUMBER:
                raise refuse(name, f"the {name} is {number:g}. Give a number of a size below {LARGEST_NUMBER:g}.")
        if self.uncertainty < 0:
            raise refuse("uncertainty", f"the uncertainty is {self.uncertainty:g}. Give zero or more.")
        if not self.dof >= 1:
            raise refuse("dof", f"{self.dof:g} degrees of freedom are too few. Give 1 or more, or none for a known σ.")
        object.__setattr__(self, "_own", Origin(self.dof, DISTRIBUTIONS[self.distribution].shape))

    @property
    def sigma(self) -> float:
        return self.uncertainty / DISTRIBUTIONS[self.distribution].divisor

    @property
    def _loadings(self) -> Loadings:
        return {self._own: np.array([self.sigma])} if self._shared is None else self._shared

    @classmethod
    def _derived(cls, value: float, loadings: Loadings, offset: float = 0.0) -> "Input":
        sigma, dof = math.sqrt(variance_of(loadings)), max(effective_dof(loadings), 1.0)
        return cls(float(value), sigma, offset=offset, dof=dof, _shared=loadings)

    def _converted(self, factor: float, shift: float = 0.0) -> "Input":
        """The same error in another unit, whose zero may be shifted."""
        loadings = {origin: factor * factors for origin, factors in self._loadings.items()}
        return Input._derived(self.value * factor + shift, loadings, self.offset * factor)

    @classmethod
    def from_adjustment(cls, result: "Result", estimates: Iterable["Estimate"]) -> tuple["Input", ...]:
        """Results of an adjustment, such as result.distance("A", "B"), with their covariance."""
        chosen, origin = list(estimates), Origin(result.summary.dof if result._is_scaled else math.inf)
        rows = square_root(result.covariance(chosen).matrix) if chosen else np.zeros((0, 0))
        return tuple(cls._derived(found.value, {origin: row}) for found, row in zip(chosen, rows, strict=True))


def as_input(given: Any, name: str) -> Input:
    """An Input, a bare number, (value, σ), or one of our results that offers `as_input`."""
    given = getattr(given, "as_input", given)
    try:
        if isinstance(given, Input):
            return given
        return Input(*given) if isinstance(given, tuple) else Input(float(given))
    except InputError as error:
        raise InputError(Problem(error.problems[0].message, name)) from None
    except (TypeError, ValueError):
        cure = " Results of an adjustment go through Input.from_adjustment." if hasattr(given, "budget") else ""
        message = f"a {type(given).__name__} was given, not a number, a tuple (value, σ) or an Input.{cure}"
        raise InputError(Problem(message, name)) from None


def finite_column(values: Sequence[float] | Floats, what: str, count: int | None = None) -> Floats:
    """Numbers from a script, checked once at the entrance."""
    try:
        column = np.array(values, float)
    except (TypeError, ValueError):
        raise InputError(f"The {what} must be numbers.") from None
    if column.ndim != 1 or count not in (None, len(column)):
        raise InputError(f"The {what} must be one list of {'' if count is None else f'{count:,} '}numbers.")
    if len(bad := np.flatnonzero(~(np.abs(column) < LARGEST_NUMBER))):
        raise InputError(f"Number {bad[0] + 1} of the {what} is {column[bad[0]]:g}. Correct it, or leave it out.")
    return column
