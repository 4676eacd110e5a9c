"""The operations that a formula may use, on numbers and on truncated Taylor series.

A series holds F(x + t·d) in powers of t for many directions d at once, which gives every derivative exactly.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from surveyadj.common.arrays import Bools, Floats


@dataclass(frozen=True, slots=True)
class Series:
    """`terms` has a row for each power of t and a column for each direction.

    `moved` marks the directions that this quantity depends on at all. In the others its derivatives are zero,
    even at a place such as √0, where the chain rule would make them 0·∞.
    """

    terms: Floats
    moved: Bools

    @classmethod
    def line(cls, value: float, slopes: Floats, order: int) -> "Series":
        terms = np.zeros((order + 1, len(slopes)))
        terms[0], terms[1:2] = value, slopes
        return cls(terms, slopes != 0)

    def like(self, other: "Series | float") -> "Series":
        if isinstance(other, Series):
            return other
        return Series.line(other, np.zeros(len(self.moved)), len(self.terms) - 1)

    def __add__(self, other: "Series | float") -> "Series":
        other = self.like(other)
        return Series(self.terms + other.terms, self.moved | other.moved)

    def __neg__(self) -> "Series":
        return Series(-self.terms, self.moved)

    def __mul__(self, other: "Series | float") -> "Series":
        if not isinstance(other, Series):
            return Series(self.terms * other, self.moved)
        terms = [(self.terms[: m + 1] * other.terms[m::-1]).sum(axis=0) for m in range(len(self.terms))]
        return Series(np.array(terms), self.moved | other.moved)

    def __truediv__(self, other: "Series") -> "Series":
        terms = self.terms / other.terms[0]
        for m in range(1, len(terms)):
            terms[m] -= (terms[:m] * other.terms[m:0:-1]).sum(axis=0) / other.terms[0]
        return Series(terms, self.moved | other.moved)

    def __pow__(self, power: float) -> "Series":
        if power == 0:
            return self.like(1.0)
        return _chain(self.terms[0] ** power, lambda x: (x ** (power - 1) * power,), self)


def _chain(value: Floats, slopes: Callable[..., tuple[Series, ...]], *arguments: Series) -> Series:
    """Integrates F′ = Σ ∂F/∂a·a′. The slopes are needed to one order less, so the recursion ends."""
    order = len(arguments[0].terms) - 1
    terms = np.zeros_like(arguments[0].terms)
    terms[0] = value
    if order:
        powers = np.arange(1.0, order + 1)[:, None]
        for a, slope in zip(arguments, slopes(*(Series(a.terms[:-1], a.moved) for a in arguments)), strict=True):
            terms[1:] += np.where(a.moved, (slope * Series(a.terms[1:] * powers, a.moved)).terms / powers, 0.0)
    return Series(terms, np.logical_or.reduce([a.moved for a in arguments]))


@dataclass(frozen=True, slots=True)
class Operation:
    arity: int
    on_numbers: Callable[..., Any]
    on_series: Callable[..., Series]


def _function(on_numbers: np.ufunc, slopes: Callable[..., tuple[Series, ...]]) -> Operation:
    def on_series(*arguments: Series) -> Series:
        return _chain(on_numbers(*(a.terms[0] for a in arguments)), slopes, *arguments)

    return Operation(on_numbers.nin, on_numbers, on_series)


def _of(name: str, x: Series) -> Series:
    return FUNCTIONS[name].on_series(x)


def _power(base: Series, exponent: Series) -> Series:
    plain = base ** float(exponent.terms[0, 0])
    if not exponent.moved.any():
        return plain
    general = _of("exp", exponent * _of("ln", base))
    general.terms[0] = plain.terms[0]
    return Series(np.where(exponent.moved, general.terms, plain.terms), general.moved)


FUNCTIONS: dict[str, Operation] = {
    "sqrt": _function(np.sqrt, lambda x: (x**-0.5 * 0.5,)),
    "exp": _function(np.exp, lambda x: (_of("exp", x),)),
    "ln": _function(np.log, lambda x: (x**-1,)),
    "log10": _function(np.log10, lambda x: (x**-1 * math.log10(math.e),)),
    "sin": _function(np.sin, lambda x: (_of("cos", x),)),
    "cos": _function(np.cos, lambda x: (-_of("sin", x),)),
    "tan": _function(np.tan, lambda x: (_of("cos", x) ** -2,)),
    "asin": _function(np.arcsin, lambda x: (((-x + 1) * (x + 1)) ** -0.5,)),
    "acos": _function(np.arccos, lambda x: (-(((-x + 1) * (x + 1)) ** -0.5),)),
    "atan": _function(np.arctan, lambda x: ((x * x + 1) ** -1,)),
    "atan2": _function(np.arctan2, lambda y, x: (x / (x * x + y * y), -y / (x * x + y * y))),
    "hypot": _function(np.hypot, lambda x, y: (x * (x * x + y * y) ** -0.5, y * (x * x + y * y) ** -0.5)),
    "sinh": _function(np.sinh, lambda x: (_of("cosh", x),)),
    "cosh": _function(np.cosh, lambda x: (_of("sinh", x),)),
    "tanh": _function(np.tanh, lambda x: (_of("cosh", x) ** -2,)),
    "abs": _function(np.abs, lambda x: (x.like(float(np.sign(x.terms[0, 0])) or math.nan),)),
}
FUNCTIONS |= {"log": FUNCTIONS["ln"]} | {f"arc{name}": FUNCTIONS[f"a{name}"] for name in ("sin", "cos", "tan")}
TAKE_ANGLES = {"sin", "cos", "tan"}
GIVE_ANGLES = {"asin", "acos", "atan", "atan2", "arcsin", "arccos", "arctan"}
OPERATIONS = FUNCTIONS | {
    "+": Operation(2, np.add, lambda a, b: a + b),
    "-": Operation(2, np.subtract, lambda a, b: a + -b),
    "*": Operation(2, np.multiply, lambda a, b: a * b),
    "/": Operation(2, np.divide, lambda a, b: a / b),
    "^": Operation(2, lambda a, b: np.square(a) if np.ndim(b) == 0 and b == 2 else np.power(a, b), _power),
    "negate": Operation(1, np.negative, lambda a: -a),
}
