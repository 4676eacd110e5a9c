"""Quantities derived from the unknowns, with their σ and its budget."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType

import numpy as np
from scipy import sparse

from surveyadj.adjustment.solving.system import System
from surveyadj.common.arrays import Floats, Sparse, chunks
from surveyadj.model.instruments import EFFECTS
from surveyadj.model.precision import observation_groups
from surveyadj.model.units import Measure

NAMED_SETUPS = 5
OWN_ERRORS = "readings' own errors"


@dataclass(frozen=True, slots=True)
class Function:
    """A quantity and its derivatives by the free unknowns, by column."""

    label: str
    value: float
    measure: Measure
    gradient: Mapping[int, float]
    points: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Estimate:
    """A result in metres or radians, with the σ of its error.

    `budget` splits σ² by source, and `budget_by_group` by sort of error; each sums to σ².
    """

    label: str
    value: float
    sigma: float
    budget: Mapping[str, float]
    budget_by_group: Mapping[str, float]
    points: tuple[str, ...]
    _function: Function = field(repr=False, compare=False)

    @property
    def largest_share(self) -> str:
        """The source that contributes most; empty if σ is zero."""
        return max(self.budget, key=self.budget.__getitem__) if self.sigma else ""


@dataclass(frozen=True, slots=True)
class Parameter(Estimate):
    """An estimated error of an instrument, or of a named source. Its correction has the other sign.

    `sigma` includes the specification's σ of this error, as D(ΔY) does. `determination_sigma` leaves that
    out: it says how well this survey has determined the error, and the significance test uses it.
    """

    name: str
    instrument: str
    term: str
    determination_sigma: float
    significant: bool


@dataclass(frozen=True, slots=True)
class Claims:
    """The σ that two common methods would have stated. Bessel's is None without degrees of freedom."""

    bessel: float | None
    uncorrelated: float


def gradient_matrix(functions: Sequence[Function], size: int) -> Sparse:
    """g (size × functions), with each function's derivatives as a column."""
    rows = [column for function in functions for column in function.gradient]
    data = [slope for function in functions for slope in function.gradient.values()]
    starts = np.cumsum([0, *(len(function.gradient) for function in functions)])
    return sparse.csc_array((np.array(data, float), np.array(rows, np.intp), starts), (size, len(functions)))


def variances(system: System, functions: Sequence[Function]) -> Floats:
    """The diagonal of gᵀ·D(ΔY)·g."""
    gradients = gradient_matrix(functions, system.free)
    parts = [np.diag(system.covariance(gradients[:, part])) for part in chunks(len(functions), 40_000)]
    return np.concatenate([np.zeros(0), *parts]).clip(0)


def estimate(system: System, functions: Sequence[Function], factor: float) -> list[Estimate]:
    """With h = Gᵀg, a result's variance is hᵀ·D_c·h + Σ (hᵀ·B_j)²·σ_j². `factor` scales every σ."""
    model, gradients = system.model, gradient_matrix(functions, system.free)
    codes, groups = observation_groups(model.network.project)
    codes = codes[model.network.rows]
    by_group = sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))), (len(groups), len(codes)))
    own_names = {int(code): f"c ({groups[code]})" for code in np.unique(codes)}
    estimates = []
    for part in chunks(len(functions), max(system.design.shape)):
        influence = system.influence(gradients[:, part].toarray()) * factor
        own = system.weighting.kept_own
        own_shares = by_group @ (influence * own.times(influence))
        if system.weighting.correlations == "all":
            shared_shares = (system.shared.T @ influence) ** 2
        else:
            shared_shares = system.shared.power(2).T @ influence**2
        for function, own_share, shared in zip(functions[part], own_shares.T, shared_shares.T, strict=True):
            budget = {name: float(own_share[code]) for code, name in own_names.items()}
            grouped = {OWN_ERRORS: sum(budget.values())}
            _add_shared(system, shared, budget, grouped)
            sigma = float(np.sqrt(max(sum(grouped.values()), 0.0)))
            budgets = (MappingProxyType(budget), MappingProxyType(grouped))
            estimates.append(Estimate(function.label, function.value, sigma, *budgets, function.points, function))
    return estimates


def _add_shared(system: System, shares: Floats, budget: dict[str, float], grouped: dict[str, float]) -> None:
    """Families of set-ups name their largest members, and lump the rest."""
    model = system.model
    families: dict[str, Floats] = {}
    own_sources = {source.name for source in model.network.project.sources}
    for source, offset in zip(model.specified, model.offsets[len(model.estimates) :] - model.free, strict=False):
        share = shares[offset : offset + source.size]
        group = EFFECTS[source.effect].title if source.effect in EFFECTS else source.effect
        group = source.name if source.name in own_sources else group
        grouped[group] = grouped.get(group, 0.0) + float(share.sum())
        if source.points is None:
            budget[source.name] = budget.get(source.name, 0.0) + float(share[0])
        else:
            by_point = np.bincount(source.points, share, len(model.network.names))
            families[source.name] = families.get(source.name, 0.0) + by_point
    for name, by_point in families.items():
        largest = np.argsort(-by_point)[:NAMED_SETUPS]
        for point in largest[by_point[largest] > 0]:
            budget[f"{name} at {model.network.names[point]}"] = float(by_point[point])
        by_point[largest] = 0
        if by_point.any():
            budget[f"{name} elsewhere"] = float(by_point.sum())
