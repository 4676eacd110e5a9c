"""Multifrontal Cholesky factorisation, with dense fronts handled by LAPACK.

A front is the dense matrix of its k own unknowns and the b later ones of its border, into which its children's
updates have been added. With its parts F₁₁ (k × k), F₂₁ (b × k) and F₂₂ (b × b):

    head·headᵀ = F₁₁,    foot = F₂₁·head⁻ᵀ,    update = F₂₂ − foot·footᵀ, which goes to the parent

The heads and feet together are L, with L·Lᵀ = diag(scale)·N·diag(scale) in the order of elimination.
"""

from collections.abc import Collection
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from surveyadj.common.arrays import Floats, Ints, Sparse
from surveyadj.common.progress import Progress, silent
from surveyadj.linalg.ordering import Ordering
from surveyadj.linalg.scatter import add_lower

SUSPECT_PIVOT = 1e-8
FRONTS_PER_REPORT = 128


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread(ordering: Ordering) -> AbstractContextManager[Any]:
    """BLAS threads cost more than they gain on small fronts."""
    return _thread_pools().limit(limits=1, user_api="blas") if len(ordering.fronts) > 1 else nullcontext()


class Cholesky:
    """The factor of a symmetric positive semi-definite matrix, scaled to a unit diagonal.

    An unknown whose pivot all but vanishes depends on those before it. Its diagonal element is doubled,
    which holds it in place, and it is listed in `pinned`. For `trusted` unknowns any positive pivot will do.
    """

    def __init__(
        self, matrix: Sparse, ordering: Ordering, trusted: Collection[int] = (), progress: Progress = silent
    ) -> None:
        self.ordering = ordering
        diagonal = matrix.diagonal()
        self.scale: Floats = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        self.blocks: list[tuple[Floats, Floats]] = []
        self._least_pivot = np.full(len(diagonal), SUSPECT_PIVOT)
        self._least_pivot[ordering.position[list(trusted)]] = 0
        self._pinned: list[int] = []
        with one_thread(ordering):
            self._factorise(self._lower_triangle(matrix), progress)
        self.pinned: Ints = ordering.order[self._pinned]

    def _lower_triangle(self, matrix: Sparse) -> Sparse:
        entries, position = matrix.tocoo(), self.ordering.position
        keep = position[entries.row] >= position[entries.col]
        row, column = entries.row[keep], entries.col[keep]
        scaled = entries.data[keep] * self.scale[row] * self.scale[column]
        return sparse.csc_array((scaled, (position[row], position[column])), matrix.shape)

    def _factorise(self, lower: Sparse, progress: Progress) -> None:
        fronts = self.ordering.fronts
        columns = np.repeat(np.arange(lower.shape[0]), np.diff(lower.indptr))
        local = np.empty(lower.shape[0], np.intp)
        updates: dict[int, list[tuple[Ints, Floats]]] = {}
        for number, front in enumerate(fronts):
            if number % FRONTS_PER_REPORT == 0:
                progress("Solving", number / len(fronts))
            own, size = front.stop - front.start, front.stop - front.start + len(front.border)
            local[front.start : front.stop] = np.arange(own)
            local[front.border] = np.arange(own, size)
            dense = np.zeros((size, size), order="F")
            entries = slice(lower.indptr[front.start], lower.indptr[front.stop])
            dense[local[lower.indices[entries]], columns[entries] - front.start] = lower.data[entries]
            for where, update in updates.pop(number, ()):
                add_lower(dense, where, update)
            head = self._factorise_head(dense[:own, :own], front.start)
            foot = np.zeros((0, own))
            if size > own:
                foot = blas.dtrsm(1.0, head, dense[own:, :own], side=1, lower=1, trans_a=1)
                update = blas.dsyrk(-1.0, foot, 1.0, dense[own:, own:], lower=1)
                updates.setdefault(front.parent, []).append((front.in_parent, update))
            self.blocks.append((head, foot))

    def _factorise_head(self, block: Floats, start: int) -> Floats:
        least = self._least_pivot[start : start + len(block)]
        while True:
            head, failed_at = lapack.dpotrf(block, lower=1)
            reached = failed_at - 1 if failed_at else len(block)
            small = np.flatnonzero(head.diagonal()[:reached] ** 2 <= least[:reached])
            if not failed_at and not len(small):
                return head
            dependent = int(small[0]) if len(small) else reached
            if not np.isfinite(block[dependent, : dependent + 1]).all():
                raise FloatingPointError("the matrix holds a value that is not finite")
            block[dependent, dependent] += max(1.0, abs(block[dependent, dependent]))
            self._pinned.append(start + dependent)

    def solve(self, right: Floats) -> Floats:
        """N⁻¹·right, for one right-hand side or each column of several: forward through L, and back through Lᵀ."""
        order = self.ordering.order
        if not right.size:
            return np.zeros(right.shape)
        work = (right.reshape(len(order), -1) * self.scale[:, None])[order]
        steps = list(zip(self.ordering.fronts, self.blocks, strict=True))
        with one_thread(self.ordering):
            for front, (head, foot) in steps:
                part = work[front.start : front.stop]
                if part.any():
                    part[:] = blas.dtrsm(1.0, head, part.T, side=1, lower=1, trans_a=1).T
                    work[front.border] -= foot @ part
            for front, (head, foot) in reversed(steps):
                part = work[front.start : front.stop]
                part -= foot.T @ work[front.border]
                part[:] = blas.dtrsm(1.0, head, part.T, side=1, lower=1).T
        return (work[self.ordering.position] * self.scale[:, None]).reshape(right.shape)
