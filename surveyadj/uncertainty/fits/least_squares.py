"""A least-squares solution to full precision: QR finds it roughly, and residuals taken to 32 digits correct it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import UnsolvableError
from surveyadj.common.phrases import listed
from surveyadj.uncertainty.double_double import Doubled
from surveyadj.uncertainty.fits.bases import Basis, Variables
from surveyadj.uncertainty.inputs import LARGEST_NUMBER

WORST_CONDITION = 1e12


@dataclass(frozen=True, slots=True)
class Solution:
    """The `working` coefficients, with (AᵀPA)⁻¹ = root·rootᵀ. `fixed_part` is the model's part without any."""

    basis: Basis
    working: list[Fraction]
    root: Floats
    residuals: Floats
    fixed_part: Floats | float

    def curve(self, at: Variables) -> tuple[Floats, Floats]:
        """The model's values, and for each a row whose length is its σ for a reading of weight 1 and σ 1."""
        with np.errstate(all="ignore"):
            columns, rest = self.basis.columns(at)
            return _combined(columns, self.working, rest).high, np.array([c.high for c in columns]).T @ self.root

    def converted(self) -> tuple[Floats, Floats]:
        """The coefficients that the user named, and their root. Fractions lose nothing where terms cancel."""
        columns = [self.working, *([*map(Fraction, column)] for column in self.root.T.tolist())]
        found = np.array([[float(_dot(row, column)) for column in columns] for row in self.basis.conversion])
        if not (np.abs(found) < LARGEST_NUMBER).all():
            raise OverflowError
        return found[:, 0], found[:, 1:]


def _dot(first: Sequence[Fraction], second: Sequence[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(first, second, strict=True) if a and b), Fraction(0))


def _combined(columns: list[Doubled], coefficients: list[Fraction], rest: Floats | float) -> Doubled:
    total = Doubled(rest)
    for column, coefficient in zip(columns, coefficients, strict=True):
        total += column * Doubled(float(coefficient), float(coefficient - Fraction(float(coefficient))))
    return total


def _condition(triangle: Floats, names: Sequence[str]) -> float:
    """Of the design with its columns scaled alike. Refuses one that does not determine the coefficients."""
    lengths = np.linalg.norm(triangle, axis=0)
    _, sizes, axes = np.linalg.svd(triangle / np.where(lengths > 0, lengths, 1.0))
    if sizes[-1] * WORST_CONDITION <= sizes[0]:
        involved = [name for name, share in zip(names, np.abs(axes[-1]), strict=True) if share > 1e-4]
        raise UnsolvableError(
            f"These rows do not determine {listed(involved)}: a term is zero, constant twice over, or a mix of the "
            "others. Remove a term, or add rows that tell them apart."
        )
    return float(sizes[0] / sizes[-1])


def solve(basis: Basis, table: Variables, observed: Floats, weights: Floats) -> Solution:
    (columns, rest), typed = basis.columns(table), Doubled.as_typed(observed)
    design = (np.array([column.high for column in columns]) * np.sqrt(weights)).T
    triangle = np.asarray(np.linalg.qr(design, mode="r"))
    digits_per_step, root = 15 - math.log10(_condition(triangle, basis.names)), np.linalg.inv(triangle)
    working, misfit = [Fraction(0)] * len(columns), typed - Doubled(rest)
    for _ in range(math.ceil(31 / digits_per_step)):
        weighted = misfit * Doubled(weights)
        step = root @ (root.T @ [(column * weighted).sum() for column in columns])
        if not np.isfinite(step).all():
            raise OverflowError
        working = [old + Fraction(change) for old, change in zip(working, step.tolist(), strict=True)]
        misfit = typed - _combined(columns, working, rest)
    # What is left of an exact fit is the rounding of the last of the 32 digits.
    residuals = np.where(np.abs(misfit.high) > 1e-26 * np.abs(observed).max(), -misfit.high, 0.0)
    return Solution(basis, working, root, residuals, rest)
