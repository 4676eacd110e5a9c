"""Numbers, units and small tables as all the tools show them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.fixed_point import fixed
from surveyadj.document.blocks import Column, Table
from surveyadj.model.units import format_dms
from surveyadj.uncertainty.coverage import Coverage, whole_dof
from surveyadj.uncertainty.rounding import decimals_for, plus_minus

LARGEST_MATRIX = 12


def figure(value: float | None, digits: int = 6) -> str:
    return "" if value is None or not math.isfinite(value) else f"{value + 0.0:.{digits}g}"


@dataclass(frozen=True, slots=True)
class Scale:
    """Shows numbers in `unit`, of which one is `size`. Beside D-M-S, errors are in seconds."""

    unit: str = ""
    size: float = 1.0
    digits: int = 2

    @property
    def error_unit(self) -> str:
        return "arcsec" if self.unit == "dms" else self.unit

    @property
    def error_size(self) -> float:
        return self.size / 3600 if self.unit == "dms" else self.size

    def axis(self, name: str) -> str:
        return f"{name} [{self.unit.replace('dms', 'deg')}]" if self.unit else name

    def value(self, value: float, sigma: float = 0.0, more: int = 0) -> str:
        """To σ's last digit, or `more` beyond it."""
        decimals = decimals_for(sigma / self.error_size, self.digits + more)
        if not math.isfinite(value / self.error_size * 1e9):
            return "undefined"
        if self.unit == "dms":
            return format_dms(math.radians(value / self.size), 3 if decimals is None else min(max(decimals, 0), 8))
        shown = value / self.size
        if decimals is None or not -4 < decimals < 12:
            digits = 12 if decimals is None or not shown else decimals + 1 + math.floor(math.log10(abs(shown)))
            return f"{figure(shown, min(max(digits, 1), 15))} {self.unit}".rstrip()
        return f"{fixed(shown, decimals)} {self.unit}".rstrip()

    def error(self, error: float, digits: int = 6, sign: bool = False) -> str:
        if not math.isfinite(error):
            return "undefined"
        return (
            f"{'+' if sign and error > 0 else ''}{figure(error / self.error_size, digits)} {self.error_unit}".rstrip()
        )

    def quoted(self, value: float, *sigmas: float) -> str:
        if self.unit != "dms":
            shown = (sigma / self.size for sigma in sigmas)
            return plus_minus(value / self.size, *shown, digits=self.digits, unit=self.unit)
        decimals = decimals_for(max(sigmas) / self.error_size, self.digits) or 0
        return " ± ".join(
            [self.value(value, max(sigmas)), *(f"{fixed(s / self.error_size, decimals)}″" for s in sigmas)]
        )

    def plotted(self, name: str, centre: float, spread: float) -> tuple[float, str]:
        """What to subtract before plotting, lest the ticks need ten digits, and the axis's label."""
        if not 0 < 1e5 * spread < abs(centre):
            return 0.0, self.axis(name)
        base = round(centre / self.size, (decimals_for(spread / self.size, 1) or 0) - 2)
        return base * self.size, self.axis(f"{name} {'−' if base > 0 else '+'} {abs(base):.15g}")


def chance(probability: float) -> str:
    """Never rounded up to 100 % or down to 0."""
    if probability < 1e-6:
        return "less than 0.0001 %"
    if probability > 1 - 1e-6:
        return "more than 99.9999 %"
    nearer_end = 100 * min(probability, 1 - probability)
    return f"{fixed(100 * probability, max(decimals_for(nearer_end) or 0, 2)).rstrip('0').rstrip('.')} %"


def dof_text(dof: float) -> str:
    return "∞" if dof > 1e7 else f"{dof:,.1f}".removesuffix(".0")


def coverage_text(coverage: Coverage) -> str:
    """The true probability of the factor."""
    start = f"k = {coverage.k:.3g} covers {chance(coverage.probability)}"
    if coverage.dof > 1e4:
        return f"{start} of a normal distribution"
    known = chance(coverage.normal_probability)
    return f"{start} (Student's t, {whole_dof(coverage.dof):,.0f} dof), or {known} if σ were known"


def numbers(title: str, values: Any, digits: int = 6, unit: str = "", help: str = "") -> Column:
    return Column(title, values, unit=unit, show=lambda row: figure(values[row], digits), help=help)


def worded(title: str, values: Any, texts: Sequence[str], help: str = "") -> Column:
    """Numbers whose texts differ in unit or rounding from row to row."""
    return Column(title, values, show=texts.__getitem__, help=help)


def matrix_tables(
    names: Sequence[str], covariance: Floats, correlation: Floats, title: str, caption: str = ""
) -> list[Table]:
    if len(names) > LARGEST_MATRIX:
        return []
    # Correlations of a fit are often nearly ±1, and how nearly matters.
    gap = float(np.nan_to_num(1 - np.abs(correlation[~np.eye(len(names), dtype=bool)]), nan=1.0).min())
    decimals = min(max(decimals_for(gap, 1) or 0, 3), 6) if gap > 1e-12 else 3
    covariances = (numbers(name, column, 5) for name, column in zip(names, covariance.T, strict=True))
    correlations = (Column(name, column, decimals=decimals) for name, column in zip(names, correlation.T, strict=True))
    return [Table([Column(title, names), *covariances], caption), Table([Column("Correlation", names), *correlations])]


def normal_density(x: Floats, mean: float, sigma: float) -> Floats:
    return np.exp(-(((x - mean) / sigma) ** 2) / 2) / (sigma * math.sqrt(2 * math.pi))
