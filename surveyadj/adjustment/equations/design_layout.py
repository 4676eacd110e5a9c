"""Where each derivative stands in the sparse design matrix. That is found once, and filled at every linearisation."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from surveyadj.common.arrays import Bools, Floats, Ints, Sparse

Entries = tuple[Ints, Ints, Ints]
"""Rows, columns, and for each entry the index of its value."""


@dataclass(frozen=True, slots=True)
class DesignLayout:
    """`structure` is a CSR matrix of True. Its stored entries take their values, in order, from two arrays.

    Those marked `by_coordinate` take `gradient_index` of the flattened gradients, and the rest `coefficient_index`
    of the coefficients.
    """

    structure: Sparse
    by_coordinate: Bools
    gradient_index: Ints
    coefficient_index: Ints

    @classmethod
    def of(cls, gradients: list[Entries], coefficients: list[Entries], shape: tuple[int, int]) -> "DesignLayout":
        # Stored as the data of a matrix, the indices are sorted into CSR order. A coefficient's goes in as −1 − index.
        coded = [*gradients, *((rows, columns, -1 - index) for rows, columns, index in coefficients)]
        row, column, code = (np.concatenate(parts, dtype=np.int32) for parts in zip(*coded, strict=True))
        placed = sparse.csr_array((code, (row, column)), shape)
        by_coordinate = placed.data >= 0
        structure = sparse.csr_array((np.ones(placed.nnz, bool), placed.indices, placed.indptr), shape)
        return cls(structure, by_coordinate, placed.data[by_coordinate], -1 - placed.data[~by_coordinate])

    def filled(self, gradients: Floats, coefficients: Floats) -> Sparse:
        data = np.empty(self.structure.nnz)
        data[self.by_coordinate] = gradients.take(self.gradient_index)
        data[~self.by_coordinate] = coefficients.take(self.coefficient_index)
        return sparse.csr_array((data, self.structure.indices, self.structure.indptr), self.structure.shape)
