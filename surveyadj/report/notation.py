"""Numbers in a project's units, with as many digits as their uncertainty warrants."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from surveyadj.common.arrays import Bools, Floats
from surveyadj.common.fixed_point import fixed
from surveyadj.document.blocks import Column
from surveyadj.model.units import ARCSEC, Measure, Units, format_dms
from surveyadj.uncertainty.rounding import decimals_for

USUAL_STEP = {
    Measure.SMALL_LENGTH: 1e-4,
    Measure.SMALL_ANGLE: 0.1 * ARCSEC,
    Measure.RATIO: 1e-8,
    Measure.NUMBER: 1e-3,
}
MOST_ADDED_DIGITS = 3


def _decimals(step: float) -> int:
    return math.ceil(-math.log10(step) - 1e-9)


@dataclass(frozen=True, slots=True)
class Notation:
    """Lengths go to 0.1 mm and angles to 0.1″, or finer, so that the largest σ keeps two digits.

    `largest` holds that σ for each measure of errors, and `extra` asks for more digits.
    """

    units: Units
    extra: int = 0
    largest: Mapping[Measure, float] = field(default_factory=dict)

    def fitted(self, measure: Measure, sigmas: Floats) -> "Notation":
        largest = max(self.largest.get(measure.small, 0.0), float(np.nan_to_num(sigmas).max(initial=0)))
        return Notation(self.units, self.extra, {**self.largest, measure.small: largest})

    def decimals(self, measure: Measure) -> int:
        small = self.units.factor(measure.small)
        usual = _decimals(USUAL_STEP[measure.small] / small)
        needed = decimals_for(self.largest.get(measure.small, 0.0) / small) or 0
        step = small * 10.0 ** -(min(max(usual, needed), usual + MOST_ADDED_DIGITS) + self.extra)
        return _decimals(step / (ARCSEC if self.units.of(measure) == "dms" else self.units.factor(measure)))

    def _writer(self, measure: Measure) -> Callable[[float], str]:
        """Settles the decimals once, for a whole column."""
        decimals, factor = self.decimals(measure), self.units.factor(measure)
        if self.units.of(measure) == "dms":
            return lambda value: format_dms(value, decimals) if math.isfinite(value) else ""
        return lambda value: fixed(value / factor, decimals) if math.isfinite(value) else ""

    def number(self, value: float | None, measure: Measure) -> str:
        return "" if value is None else self._writer(measure)(value)

    def quantity(self, value: float | None, measure: Measure) -> str:
        """The number with its unit."""
        number, symbol = self.number(value, measure), self.units.symbol(measure)
        if not number or self.units.of(measure) in ("dms", ""):
            return number
        return f"{number}{symbol}" if symbol in "°″" else f"{number} {symbol}"

    def column(self, title: str, values: Floats, measure: Measure, help: str = "") -> Column:
        shown, unit = values / self.units.factor(measure), self.units.symbol(measure)
        if self.units.of(measure) == "dms":
            write = self._writer(measure)
            return Column(title, shown, unit=unit, show=lambda row: write(values[row]), help=help)
        return Column(title, shown, unit=unit, decimals=self.decimals(measure), help=help)

    def mixed(self, title: str, values: Floats, angular: Bools, small: bool, help: str = "") -> Column:
        """A column of lengths and angles."""
        length, angle = (m.small if small else m for m in (Measure.LENGTH, Measure.ANGLE))
        if angular.all() or not angular.any():
            return self.column(title, values, angle if angular.any() else length, help)
        write_length, write_angle = self._writer(length), self._writer(angle)
        return Column(
            title,
            values / np.where(angular, self.units.factor(angle), self.units.factor(length)),
            unit=f"{self.units.symbol(length)}, {self.units.symbol(angle)}",
            show=lambda row: (write_angle if angular[row] else write_length)(values[row]),
            help=help,
        )


def percent(fraction: float) -> str:
    return f"{100 * fraction:.6g} %"
