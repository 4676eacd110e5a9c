"""Arrays with about 32 digits, each number being the sum of two floats (Dekker, 1971)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from surveyadj.common.arrays import Floats

_SPLITTER = 2.0**27 + 1
_EXACT_TENS = np.array([float(10**power) for power in range(23)])


def _halves(a: Any) -> tuple[Any, Any]:
    spread = a * _SPLITTER
    high = spread - (spread - a)
    return high, a - high


@dataclass(frozen=True, slots=True)
class Doubled:
    high: Any
    low: Any = 0.0

    @classmethod
    def as_typed(cls, values: Floats) -> "Doubled":
        """The decimals of up to 15 digits that these floats were read from, which a float misses by a little.

        >>> readings = Doubled.as_typed(np.array([10000000.2, 10000000.1]))
        >>> float((readings - readings[1]).high[0])
        0.1
        """
        magnitude = np.floor(np.log10(np.where(values == 0, 1.0, np.abs(values))))
        scale = _EXACT_TENS[(14 - magnitude).clip(0, 22).astype(int)]
        scaled = Doubled(values) * Doubled(scale)
        whole = np.rint(scaled.high)
        return cls(values, np.where(whole / scale == values, (whole - scaled.high - scaled.low) / scale, 0.0))

    def __getitem__(self, index: Any) -> "Doubled":
        return Doubled(self.high[index], np.broadcast_to(self.low, self.high.shape)[index])

    def __add__(self, other: "Doubled") -> "Doubled":
        total = self.high + other.high
        part = total - self.high
        return _tidied(total, (self.high - (total - part)) + (other.high - part) + (self.low + other.low))

    def __sub__(self, other: "Doubled") -> "Doubled":
        return self + Doubled(-other.high, -other.low)

    def __mul__(self, other: "Doubled") -> "Doubled":
        product, (a, b), (c, d) = self.high * other.high, _halves(self.high), _halves(other.high)
        lost = ((a * c - product) + a * d + b * c) + b * d
        return _tidied(product, lost + (self.high * other.low + self.low * other.high))

    def sum(self) -> float:
        """Rounded only at the end, however much cancels."""
        terms = self
        while (half := len(terms.high) // 2) > 32:
            odd = terms[2 * half :]
            terms = terms[:half] + terms[half : 2 * half]
            terms = Doubled(np.append(terms.high, odd.high), np.append(terms.low, odd.low))
        return math.fsum([*terms.high, *terms[:].low])


def _tidied(high: Any, low: Any) -> Doubled:
    total = high + low
    return Doubled(total, low - (total - high))
