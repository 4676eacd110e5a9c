"""The standard deviations that a survey holds many draws of, and the rows whose variance each of them makes up."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from surveyadj.adjustment.equations.model import Model
from surveyadj.common.arrays import Bools, Floats, Sparse
from surveyadj.model.instruments import SETUP_ERRORS
from surveyadj.model.kinds import COORDINATES, KINDS, SIGHTED
from surveyadj.model.merging.recorded_azimuths import is_recorded
from surveyadj.model.precision import observation_groups, own_sigmas
from surveyadj.model.project import Project
from surveyadj.model.specification.classes import USUAL_CENTRING, USUAL_LEVEL, USUAL_TOTAL_STATION
from surveyadj.model.specification.origins import VARIANCE_FACTOR, precisions_of
from surveyadj.model.specification.stating import kinds_of, specified

FAMILIES = {error.name: error.field for error in SETUP_ERRORS}


@dataclass(frozen=True, slots=True)
class Component:
    """A field of an instrument, or the root of a group's variance factor.

    `stated` is what it is without this estimate, or None for a family of errors that was not given. The search is
    drawn gently towards `start`, and begins at `first`, which is high rather than low: a σ that is far too small
    has no say in the residuals, and so would not grow.
    """

    owner: str
    field: str
    stated: float | None
    start: float
    first: float

    @property
    def is_family(self) -> bool:
        return self.field in FAMILIES.values()


def find_components(project: Project) -> list[Component]:
    """For a project in which every row has a σ, or takes one from its instrument."""
    return [*(one for n in range(len(project.instruments)) for one in _of_instrument(project, n)), *_of_groups(project)]


def _of_instrument(project: Project, number: int) -> Iterator[Component]:
    instrument, observations = project.instruments[number], project.observations
    known, measured = precisions_of(instrument), observations.active & (project.instrument_of == number)
    found = specified("", kinds_of(project, number), [USUAL_TOTAL_STATION, USUAL_LEVEL], USUAL_CENTRING)
    usual = {one.field: one.value for one in found}

    def component(*fields: str) -> Component:
        """The first of the fields is estimated, and the others stand in for it."""
        own = next((known[field] for field in fields if field in known and known[field].value), None)
        typical = next(usual[field] for field in fields if field in usual)
        start = typical if own is None else own.start or own.value
        return Component(instrument.name, fields[0], None if own is None else own.value, start, max(start, typical))

    supplied = measured & np.isnan(observations.sigma)
    for fields in dict.fromkeys(
        k.precisions for k in KINDS.values() if (supplied & observations.of_kind(k.name)).any()
    ):
        if (own := component(*fields)).stated:
            yield own
    # With correlations dropped, the families would not enter the result in the way that they are estimated.
    if (
        project.settings.correlations == "all"
        and (measured & observations.of_kind(*SIGHTED) & ~observations.final).any()
    ):
        yield from (component(f) for f in FAMILIES.values() if f in usual and getattr(instrument, f) != 0)


def _of_groups(project: Project) -> Iterator[Component]:
    """Those whose rows all have their own σ. Control keeps its stated one."""
    observations, (codes, names) = project.observations, observation_groups(project)
    apart = np.isnan(observations.sigma) | observations.of_kind(*COORDINATES) | is_recorded(observations)
    for code in np.setdiff1d(codes[observations.active], codes[observations.active & apart]).tolist():
        yield Component(
            names[code], VARIANCE_FACTOR, project.settings.variance_factors.get(names[code], 1) ** 0.5, 1, 1
        )


def with_sizes(project: Project, sizes: dict[Component, float]) -> Project:
    """The part of σc that grows with length keeps its proportion to σc."""
    instruments = []
    for instrument in project.instruments:
        own = {c.field: size for c, size in sizes.items() if c.owner == instrument.name and c.field != VARIANCE_FACTOR}
        changes: dict[str, Any] = dict(own)
        if "sigma_c" in own and instrument.sigma_c and instrument.sigma_c_ratio:
            changes["sigma_c_ratio"] = instrument.sigma_c_ratio * own["sigma_c"] / instrument.sigma_c
        instruments.append(dataclasses.replace(instrument, **changes))
    factors = {c.owner: size**2 for c, size in sizes.items() if c.field == VARIANCE_FACTOR}
    return project.replace(instruments=instruments, variance_factors={**project.settings.variance_factors, **factors})


def variance_shares(model: Model, components: list[Component]) -> Sparse:
    """H, (observations + specified errors) × components: the part of each row's variance that a component makes up."""
    network, columns = model.network, []
    for component in components:
        shares = np.zeros(network.size + model.size - model.free)
        if component.is_family:
            for source, offset in zip(model.sources, model.offsets, strict=False):
                if source.points is not None and (source.owner, FAMILIES.get(source.effect)) == _key(component):
                    shares[network.size + offset - model.free :][: source.size] = 1
        else:
            shares[: network.size] = _own_shares(model, component)
        columns.append(sparse.csc_array(shares[:, None]))
    return sparse.hstack(columns, format="csc")


def _key(component: Component) -> tuple[str, str]:
    return component.owner, component.field


def _own_shares(model: Model, component: Component) -> Floats | Bools:
    """Doubling a σ adds three times its part of the variance. Another part may be the error of pointing."""
    network, project = model.network, model.network.project
    if component.field == VARIANCE_FACTOR:
        codes, names = observation_groups(project)
        return np.asarray(codes[network.rows] == names.index(component.owner))
    values = np.nan_to_num(project.observations.value)
    own, doubled = (own_sigmas(one, values) for one in (project, with_sizes(project, {component: 2 * component.first})))
    part = np.where(own >= network.steep.least_sigma, (doubled**2 - own**2) / 3, 0.0)
    return np.asarray(part[network.rows] / model.own_weights.sigma**2).clip(0, 1)
