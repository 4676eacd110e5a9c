"""The linear least-squares problem at one linearisation, and the covariance of its solution.

With full weights the specified errors e are extra unknowns with the prior S. That equals generalised least
squares with the dense D(ΔX) = D_c + B·S·Bᵀ, and stays sparse. With independent weights only D_c weighs, and
B·S·Bᵀ is propagated afterwards.

For n observations, `free` unknowns Y, `size` columns solved for and a datum defect d:

    Ã    n × size       `design`: [A B] with full weights, otherwise A alone
    P    n × n          `weights`: D_c⁻¹
    P₀   size           `prior_weights`, a diagonal: 0 for Y, and S⁻¹ for e
    N    size × size    ÃᵀPÃ + P₀, with weights on the d coordinates `held`; Q = N⁻¹
    H, C free × d       `motions` and `conditions` of the datum
    Π    free × free    I − H·Cᵀ, the S-transformation from the minimal datum to the chosen one
    G    free × n       Π·Q·ÃᵀP, over the rows of Y: what an error in each observation does to each unknown

D(ΔY) is Π·Q·Πᵀ, and with independent weights (G·B)·S·(G·B)ᵀ more. Q, Π and G are applied, and never formed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.errors.weights import Weights
from surveyadj.common.arrays import Floats, Ints, Sparse, chunks
from surveyadj.common.progress import Progress, silent
from surveyadj.linalg.inverse import SelectedInverse
from surveyadj.linalg.ordering import Ordering, analyse
from surveyadj.linalg.rank import factorise_normals


@dataclass(frozen=True)
class Weighting:
    """How a model's errors are treated: the `weights` and `correlations` of the settings.

    Correlations "ignored" leaves the shared errors out altogether, as Bessel's formula does. `own` is D_c,
    which blunder searches and variance components may exchange.
    """

    model: Model
    own: Weights
    weights: str = "full"
    correlations: str = "all"

    @property
    def solves_sources(self) -> bool:
        return self.correlations == "all" and self.weights == "full"

    @property
    def propagates_sources(self) -> bool:
        return self.correlations == "all" and self.weights == "independent" and bool(self.model.specified)

    @property
    def size(self) -> int:
        return self.model.size if self.solves_sources else self.model.free

    @cached_property
    def prior_weights(self) -> Floats:
        return np.concatenate([np.zeros(self.model.free), self.model.source_sigma**-2])[: self.size]

    @cached_property
    def kept_own(self) -> Weights:
        return Weights(self.own.sigma, []) if self.correlations == "none" else self.own

    def observation_weights(self, design: Sparse) -> Weights:
        """D_c; or, with correlations dropped, D_c with each observation's share of B·S·Bᵀ added as its own."""
        if self.correlations in ("all", "ignored"):
            return self.own
        return self.kept_own.widened(design[:, self.model.free :].power(2) @ self.model.source_sigma**2)

    def coupled_structure(self) -> Sparse:
        """The structure of W·A: the rows of a correlated block reach all of each other's unknowns."""
        structure = self.model.structure
        structure = structure if self.size == self.model.size else structure[:, : self.size]
        if self.kept_own.blocks:
            correlation = self.own.correlation
            links = sparse.csr_array((np.ones(correlation.nnz, bool), correlation.indices, correlation.indptr))
            structure = (links @ structure).sorted_indices()
        return structure

    def ordering(self) -> Ordering:
        """Estimated errors go last, so that they and not some point are found to be dependent."""
        columns = np.arange(self.size)
        estimated = (columns >= self.model.first_estimate) & (columns < self.model.free)
        places = np.where(self.model.network.placed, self.model.start, np.nan)
        return analyse(self.coupled_structure(), self.model.nodes(self.size), estimated, places)


class System:
    """The factorised normal equations. `motions` and `conditions` are the H and C of the datum."""

    def __init__(
        self,
        weighting: Weighting,
        design: Sparse,
        basis: tuple[Floats, Floats],
        held: Ints,
        ordering: Ordering | None = None,
        trusted: frozenset[int] = frozenset(),
        progress: Progress = silent,
    ) -> None:
        self.weighting, self.model, self.whole_design = weighting, weighting.model, design
        self.free, self.size, self.held = self.model.free, weighting.size, held
        self.motions, self.conditions = basis
        self.design = design if self.size == design.shape[1] else design[:, : self.size]
        self.weights = weighting.observation_weights(design)
        whitened, diagonal = self.weights.whiten(self.design), weighting.prior_weights.copy()
        if len(held):
            # Weighing the minimal datum gives a generalised inverse as good as removing it would.
            # A coordinate across the only sight of its point has no weight of its own, so it takes the point's.
            point = self.model.point_of[: self.model.coordinates]
            squares = np.bincount(whitened.indices, whitened.data**2, self.size)[: len(point)]
            squares = np.bincount(point, squares)[point[held]]
            diagonal[held] = np.where(squares > 0, squares, 1.0)
        self.ordering = ordering or weighting.ordering()
        self.factor, self.trusted = factorise_normals(whitened, diagonal, self.ordering, trusted, progress)

    def reweighted(self, weights: str, correlations: str) -> "System":
        """The same equations under another treatment of the errors."""
        weighting = Weighting(self.model, self.weighting.own, weights, correlations)
        same = (weighting.size, correlations) == (self.size, self.weighting.correlations)
        basis = (self.motions, self.conditions)
        return System(weighting, self.whole_design, basis, self.held, self.ordering if same else None)

    def with_own(self, own: Weights, design: Sparse | None = None) -> "System":
        """With another D_c of the same blocks, and perhaps at another linearisation."""
        design = self.whole_design if design is None else design
        return System(
            replace(self.weighting, own=own),
            design,
            (self.motions, self.conditions),
            self.held,
            self.ordering,
            self.trusted,
        )

    def step(self, design: Sparse, misclosure: Floats, values: Floats) -> tuple[Floats, float]:
        """The change δ of all columns that fits best, and by how much it lowers the sum of squares.

        δ = Q·g with g = ÃᵀP·misclosure − P₀·values, and the fall is δᵀg.
        """
        gradient = (design.T @ self.weights.weigh(misclosure))[: self.size]
        gradient -= self.weighting.prior_weights * values[: self.size]
        step = np.zeros(self.model.size)
        step[: self.size] = self.factor.solve(gradient)
        return step, float(step[: self.size] @ gradient)

    def sum_of_squares(self, misclosure: Floats, values: Floats) -> float:
        """misclosureᵀ·P·misclosure + eᵀS⁻¹e."""
        whitened = self.weights.whiten(misclosure)
        return float(whitened @ whitened + self.weighting.prior_weights @ values[: self.size] ** 2)

    def in_datum(self, changes: Floats) -> Floats:
        """Π·changes, for the free unknowns of solutions in the minimal datum."""
        free = changes[: self.free]
        return free - self.motions @ (self.conditions.T @ free)

    def solution_for(self, errors: Floats) -> Floats:
        """G·errors (free × k): what each column of errors in the observations (n × k) does to the free unknowns."""
        return self.in_datum(self.factor.solve(self.design.T @ self.weights.weigh(errors)))

    def _padded(self, free: Floats) -> Floats:
        return np.concatenate([free, np.zeros((self.size - self.free, *free.shape[1:]))])

    def respond(self, gradients: Floats) -> Floats:
        """Q·Πᵀ·g (size × k) for each column g of `gradients` (free × k), a linear function of the free unknowns."""
        return self.factor.solve(self._padded(gradients - self.conditions @ (self.motions.T @ gradients)))

    def influence(self, gradients: Floats) -> Floats:
        """Gᵀ·g (n × k): how each function depends on each observation."""
        return self.weights.weigh(self.design @ self.respond(gradients))

    @cached_property
    def shared(self) -> Sparse:
        """B·√S (n × specified errors): those errors, scaled to unit variance."""
        return (self.whole_design[:, self.free :] @ sparse.diags_array(self.model.source_sigma)).tocsc()

    def covariance(self, gradients: Sparse) -> Floats:
        """gᵀ·D(ΔY)·g (k × k) of the functions that are the columns of a CSC matrix (free × k)."""
        count = gradients.shape[1]
        covariance, passed_on = np.empty((count, count)), []
        for part in chunks(count, max(self.design.shape)):
            response = self.respond(gradients[:, part].toarray())
            covariance[:, part] = gradients.T @ self.in_datum(response)
            if self.weighting.propagates_sources:
                passed_on.append(self.shared.T @ self.weights.weigh(self.design @ response))
        if passed_on:
            shares = np.hstack(passed_on)
            covariance += shares.T @ shares
        return (covariance + covariance.T) / 2

    def observation_covariance(self, rows: Ints) -> Floats:
        """D(ΔX) = D_c + B·S·Bᵀ of these observations, dense."""
        if self.weighting.correlations != "all":
            return self.weights.part(rows)
        shared = self.shared.tocsr()[rows]
        return self.weights.part(rows) + (shared @ shared.T).toarray()

    def observation_variance(self, factors: Floats) -> float:
        """The variance of a weighted sum of the observations."""
        shared = self.shared.T @ factors * (self.weighting.correlations == "all")
        return float(factors @ self.weights.times(factors) + shared @ shared)

    def propagated_sources(self) -> Iterator[tuple[Floats, Floats]]:
        """With independent weights: columns of B·√S, a few at a time, and their effect G·B·√S on the unknowns."""
        if self.weighting.propagates_sources:
            for part in chunks(self.shared.shape[1], max(self.design.shape)):
                errors = self.shared[:, part].toarray()
                yield errors, self.solution_for(errors)

    def invert(self, progress: Progress = silent) -> SelectedInverse:
        if "_inverse" not in vars(self):
            self._inverse = SelectedInverse(self.factor, progress)
        return self._inverse

    @cached_property
    def _datum_terms(self) -> Floats:
        """T = Q·C − H·(CᵀQC)/2 (free × d), so that Π·Q·Πᵀ = Q − H·Tᵀ − T·Hᵀ."""
        response = self.factor.solve(self._padded(self.conditions))[: self.free]
        return response - self.motions @ (self.conditions.T @ response) / 2

    def blocks(self, columns: Ints) -> Floats:
        """D(ΔY) (m × k × k) among each row of `columns` (m × k), in which −1 is a fixed coordinate.

        The columns of a row must share an observation or a point, since the selected inverse holds no others.
        """
        present = columns >= 0
        both = present[:, :, None] & present[:, None, :]
        first, second = np.broadcast_arrays(columns[:, :, None], columns[:, None, :])
        blocks = np.zeros(both.shape)
        if not both.any():
            return blocks
        blocks[both] = self.invert().entries(first[both], second[both])
        for part in chunks(self.motions.shape[1], columns.size):
            mixed = np.einsum("nid,njd->nij", self.motions[:, part][columns], self._datum_terms[:, part][columns])
            blocks -= mixed + mixed.transpose(0, 2, 1)
        for _, effect in self.propagated_sources():
            blocks += np.einsum("nis,njs->nij", effect[columns], effect[columns])
        return blocks * both
