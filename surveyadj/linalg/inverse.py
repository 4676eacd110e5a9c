"""Takahashi's selected inverse: the entries of N⁻¹ between unknowns that share an equation."""

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from surveyadj.common.arrays import Floats, Ints, Sparse, chunks
from surveyadj.common.progress import Progress, silent
from surveyadj.linalg.cholesky import FRONTS_PER_REPORT, Cholesky, one_thread
from surveyadj.linalg.scatter import take_lower

WIDEST_SAMPLED_ROW = 24


class SelectedInverse:
    """N⁻¹ for every pair of unknowns whose nodes are the same or meet in a row of the design matrix."""

    def __init__(self, factor: Cholesky, progress: Progress = silent) -> None:
        self._position = factor.ordering.position
        pattern = factor.ordering.pattern
        with one_thread(factor.ordering):
            values = _sweep(factor, progress)
        # Stored by columns of the lower triangle, so read here as rows of the upper one.
        self._upper = sparse.csr_array((values, pattern.indices, pattern.indptr), pattern.shape)

    def entries(self, rows: Ints, columns: Ints) -> Floats:
        return self._at(self._position[rows], self._position[columns])

    def _at(self, first: Ints, second: Ints) -> Floats:
        if not first.size:
            return np.zeros(first.shape)
        found = self._upper[np.minimum(first, second).ravel(), np.maximum(first, second).ravel()]
        return found.reshape(first.shape)

    def row_forms(self, structure: Sparse, *values: Floats) -> Floats:
        """For matrices that share one CSR structure: result[a, b, i] = (row i of a)·N⁻¹·(row i of b)."""
        forms = np.zeros((len(values), len(values), structure.shape[0]))
        widths = np.diff(structure.indptr)
        for width in np.flatnonzero(np.bincount(widths)).tolist():
            rows = np.flatnonzero(widths == width)
            if width > WIDEST_SAMPLED_ROW:
                self._wide_forms(structure, values, rows, forms)
            elif width:
                for part in chunks(len(rows), 16 * width * width):
                    forms[:, :, rows[part]] = self._narrow_forms(structure, values, rows[part], width)
        return forms

    def _narrow_forms(self, structure: Sparse, values: tuple[Floats, ...], rows: Ints, width: int) -> Floats:
        """For r rows of equal width: `slots` is width × r, `blocks` width × width × r, and the result a × b × r."""
        slots = structure.indptr[rows] + np.arange(width)[:, None]
        positions = self._position[structure.indices[slots]]
        first, second = np.triu_indices(width)
        blocks = np.empty((width, width, len(rows)))
        blocks[first, second] = blocks[second, first] = self._at(positions[first], positions[second])
        vectors = np.array([matrix[slots] for matrix in values])
        return np.einsum("ajr,bjr->abr", np.einsum("air,ijr->ajr", vectors, blocks), vectors)

    def _wide_forms(self, structure: Sparse, values: tuple[Floats, ...], rows: Ints, forms: Floats) -> None:
        """Rows of one correlated block have the same many columns, whose part of N⁻¹ is fetched once."""
        columns = np.zeros(0, np.intp)
        block: Floats = np.zeros((0, 0))
        for row in rows:
            slots = slice(structure.indptr[row], structure.indptr[row + 1])
            if not np.array_equal(columns, structure.indices[slots]):
                columns = structure.indices[slots]
                block = self.entries(*np.meshgrid(columns, columns))
            vectors = np.array([matrix[slots] for matrix in values])
            forms[:, :, row] = vectors @ block @ vectors.T


def _sweep(factor: Cholesky, progress: Progress) -> Floats:
    """From the root down, each front's part of the inverse Z follows from its parent's.

    With Z₂₂ the `border` (b × b), taken from the parent, and K = foot·head⁻¹ the `coupling` (b × k):

        Z₂₁ = −Z₂₂·K,    Z₁₁ = head⁻ᵀ·head⁻¹ − Kᵀ·Z₂₁

    Returns the entries on the ordering's pattern, with the scaling undone.
    """
    fronts, pattern = factor.ordering.fronts, factor.ordering.pattern
    scale = factor.scale[factor.ordering.order]
    values, widths = np.empty(pattern.nnz), np.diff(pattern.indptr)
    local = np.zeros(len(scale), np.intp)
    waiting = np.bincount([front.parent + 1 for front in fronts], minlength=len(fronts) + 1)[1:]
    inverses: dict[int, Floats] = {}
    for number in reversed(range(len(fronts))):
        if number % FRONTS_PER_REPORT == 0:
            progress("Propagating errors", 1 - number / len(fronts))
        front, (head, foot) = fronts[number], factor.blocks[number]
        own, size = len(head), len(head) + len(foot)
        dense = np.empty((size, size if waiting[number] else own), order="F")
        inverse_head = lapack.dtrtri(head, lower=1)[0]
        corner = lapack.dlauum(inverse_head, lower=1)[0]
        if size > own:
            border = take_lower(inverses[front.parent], front.in_parent)
            coupling = blas.dtrmm(1.0, inverse_head, foot, side=1, lower=1)
            dense[own:, :own] = side = blas.dsymm(-1.0, border, coupling, lower=1)
            corner = blas.dgemm(-1.0, coupling, side, 1.0, corner, trans_a=1, overwrite_c=1)
            if waiting[number]:
                dense[own:, own:] = border
            waiting[front.parent] -= 1
            if not waiting[front.parent]:
                del inverses[front.parent]
        dense[:own, :own] = corner
        if waiting[number]:
            inverses[number] = dense
        local[front.start : front.stop] = np.arange(own)
        local[front.border] = np.arange(own, size)
        entries = slice(pattern.indptr[front.start], pattern.indptr[front.stop])
        rows, columns = pattern.indices[entries], np.repeat(np.arange(own), widths[front.start : front.stop])
        values[entries] = dense[local[rows], columns] * scale[rows] * scale[front.start + columns]
    return values
