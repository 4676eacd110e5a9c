"""D_c, the covariance of the observations' own errors: diagonal, apart from stated blocks."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from surveyadj.adjustment.network.network import Network
from surveyadj.common.arrays import Floats, Ints, Sparse
from surveyadj.model.precision import observation_groups, own_sigmas

Blocks = list[tuple[Ints, Floats]]


def stated_blocks(network: Network) -> Blocks:
    """Blocks of correlated observations in use, stacked by size: rows (b × k) and correlations (b × k × k)."""
    index = network.rows.searchsorted(np.arange(len(network.used)))
    by_size: dict[int, list[tuple[Ints, Floats]]] = {}
    for rows, correlation in network.project.observations.blocks:
        keep = network.used[rows]
        if keep.sum() > 1:
            by_size.setdefault(int(keep.sum()), []).append((index[rows[keep]], correlation[keep][:, keep]))
    return [(np.array([r for r, _ in same]), np.array([c for _, c in same])) for same in by_size.values()]


def scale_rows(factors: Floats, matrix: Any) -> Any:
    """Each row times its factor, for a vector or a dense or CSR matrix. Stored zeros stay stored."""
    if sparse.issparse(matrix):
        data = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
        return sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
    return (matrix.T * factors).T


@dataclass(frozen=True)
class Weights:
    """D_c = Σ·C·Σ (n × n), with Σ = diag(`sigma`), and C the identity but for the `blocks`.

    With C = L·Lᵀ, the whitening matrix is W = L⁻¹·Σ⁻¹, and the weight matrix P = WᵀW. Each method that takes `values`
    takes n of them, or a dense or sparse matrix of n rows.
    """

    sigma: Floats
    blocks: Blocks

    def widened(self, variance: Floats) -> "Weights":
        """With this much independent variance added to each observation."""
        sigma = np.sqrt(self.sigma**2 + variance)
        shrink, blocks = self.sigma / sigma, Blocks()
        for rows, correlation in self.blocks:
            narrowed = correlation * shrink[rows][:, :, None] * shrink[rows][:, None, :]
            narrowed[:, range(rows.shape[1]), range(rows.shape[1])] = 1
            blocks.append((rows, narrowed))
        return Weights(sigma, blocks)

    def _block_diagonal(self, matrices: list[Floats]) -> Sparse:
        alone = np.ones(len(self.sigma), bool)
        for rows, _ in self.blocks:
            alone[rows] = False
        triples = [(np.ones(alone.sum()), np.flatnonzero(alone), np.flatnonzero(alone))]
        for (rows, _), matrix in zip(self.blocks, matrices, strict=True):
            row, column = np.broadcast_arrays(rows[:, :, None], rows[:, None, :])
            triples.append((matrix.ravel(), row.ravel(), column.ravel()))
        data, row, column = map(np.concatenate, zip(*triples, strict=True))
        return sparse.csr_array((data, (row, column)), (len(self.sigma),) * 2)

    @cached_property
    def correlation(self) -> Sparse:
        return self._block_diagonal([matrix for _, matrix in self.blocks])

    @cached_property
    def _root(self) -> Sparse:
        return self._block_diagonal([np.linalg.cholesky(matrix) for _, matrix in self.blocks])

    @cached_property
    def _inverse_root(self) -> Sparse:
        return self._block_diagonal([np.linalg.inv(np.linalg.cholesky(matrix)) for _, matrix in self.blocks])

    def whiten(self, values: Any) -> Any:
        """W·values, where WᵀW = P is the inverse of D_c."""
        scaled = scale_rows(1 / self.sigma, values)
        return self._inverse_root @ scaled if self.blocks else scaled

    def whiten_transposed(self, values: Any) -> Any:
        """Wᵀ·values."""
        return scale_rows(1 / self.sigma, self._inverse_root.T.tocsr() @ values if self.blocks else values)

    def weigh(self, values: Any) -> Any:
        """P·values."""
        return self.whiten_transposed(self.whiten(values)) if self.blocks else scale_rows(self.sigma**-2, values)

    def colour(self, noise: Floats) -> Floats:
        """Σ·L·noise: errors with the covariance D_c from independent ones of unit variance."""
        return scale_rows(self.sigma, self._root @ noise if self.blocks else noise)

    def times(self, values: Floats) -> Floats:
        """D_c·values."""
        scaled = scale_rows(self.sigma, values)
        return scale_rows(self.sigma, self.correlation @ scaled if self.blocks else scaled)

    @property
    def diagonal(self) -> Floats:
        """The diagonal of P."""
        return (self._inverse_root.power(2).sum(axis=0) if self.blocks else 1.0) / self.sigma**2

    def part(self, rows: Ints) -> Floats:
        """D_c for these rows, dense."""
        correlation = self.correlation[rows][:, rows].toarray()
        return correlation * np.outer(self.sigma[rows], self.sigma[rows])


def stated_weights(network: Network, observed: Floats, pointing: Floats | None = None) -> Weights:
    """From the rows and the instruments, with the variances of `pointing`, and then the project's variance factors."""
    values, factors = np.zeros(len(network.used)), network.settings.variance_factors
    values[network.rows] = observed
    sigma = np.maximum(own_sigmas(network.project, values), network.steep.least_sigma)
    weights = Weights(sigma[network.rows], stated_blocks(network))
    if pointing is not None:
        weights = weights.widened(pointing)
    if not factors:
        return weights
    codes, names = observation_groups(network.project)
    scale = np.sqrt([factors.get(name, 1.0) for name in names])[codes[network.rows]]
    return Weights(weights.sigma * scale, weights.blocks)
