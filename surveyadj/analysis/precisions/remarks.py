"""What an estimate of precisions has to say beside its numbers."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from surveyadj.adjustment.result.result import Result
from surveyadj.analysis.precisions.components import Component
from surveyadj.common.arrays import Bools, Floats
from surveyadj.common.phrases import listed
from surveyadj.model.instruments import EFFECTS, INSTRUMENT_TITLES
from surveyadj.model.kinds import DISTANCES
from surveyadj.model.project import Project
from surveyadj.model.specification.origins import ESTIMATED, VARIANCE_FACTOR, Precision

FEW_CHECKS = "too few checks to estimate it"
DROWNED = "other errors drown it"
ONE_DRAW = "one job holds one draw of this error, which cannot give its σ"
ENTANGLED, VAGUE = -0.6, 0.35
SUSPICIOUS_GROWTH = 10.0
FEW_DEGREES = 30


def _title(one: Component | Precision, with_owner: bool = True) -> str:
    if one.field == VARIANCE_FACTOR:
        return f"the variance factor of {one.owner}"
    return INSTRUMENT_TITLES[one.field] + f" of {one.owner}" * with_owner


def contained_in(others: Sequence[Component]) -> str:
    return f"it cannot be told from {listed(_title(one, False) for one in others)}, whose estimate includes it"


def on_estimate(components: Sequence[Component], number: int, covariance: Floats) -> str:
    relative, own = np.sqrt(np.diag(covariance)), components[number]
    correlations = covariance[number] / relative / relative[number]
    rivals = [
        _title(one, one.owner != own.owner) for one, c in zip(components, correlations, strict=True) if c < ENTANGLED
    ]
    if rivals:
        return f"hard to tell from {listed(rivals)}; together they are better known"
    return "barely shows, and may be far smaller" if relative[number] > VAGUE else ""


def on_other(one: Precision) -> str:
    if any(one.field == effect.field for effect in EFFECTS.values()):
        return ONE_DRAW
    return "in its proportion to σc" if (one.field, one.origin) == ("sigma_c_ratio", ESTIMATED) else ""


def on_outliers(result: Result, gross: Sequence[int], aside: Bools, doubtful: Bools) -> Iterator[str]:
    """`gross` are rows of the project; the masks run over the result's observations and specified errors."""
    if names := [*_observations(result, gross), *_named(result, aside)]:
        yield (
            f"Too far off to count towards the precisions: {listed(dict.fromkeys(names))}. "
            "Nothing was switched off, so look for a blunder there."
        )
    if names := list(_named(result, doubtful)):
        yield (
            f"Counted, though further off than chance explains: {listed(dict.fromkeys(names))}. "
            "If these are blunders, mend them and estimate again."
        )


def _observations(result: Result, rows: Sequence[int]) -> Iterator[str]:
    observations = result.project.observations
    return (f"{observations.describe(row)} ({observations.place(row)})" for row in rows)


def _named(result: Result, marked: Bools) -> Iterator[str]:
    model, network = result._model, result._network
    for column in (np.flatnonzero(marked[network.size :]) + model.free).tolist():
        number = int(np.searchsorted(model.offsets, column, "right")) - 1
        source, member = model.sources[number], column - model.offsets[number]
        if source.points is None:
            yield f"the {source.key}" if source.effect in EFFECTS else source.name
        else:
            point, stations = source.points[member], np.unique(network.station[source.rows[source.member == member]])
            seen = f" from {network.names[stations[0]]}" if len(stations) == 1 and stations[0] != point else ""
            yield f"the {source.effect} at {network.names[point]}{seen}"
    yield from _observations(result, network.rows[marked[: network.size]].tolist())


def on_growth(estimates: Mapping[Component, Precision]) -> Iterator[str]:
    powers = {one: 2 if one.field == VARIANCE_FACTOR else 1 for one in estimates}
    if grown := [_title(c) for c, one in estimates.items() if one.value > (SUSPICIOUS_GROWTH * c.first) ** powers[c]]:
        yield (
            f"Far larger than is usual or was stated: {listed(grown)}. "
            "Before you trust that, look for a mistake that many readings share, as in a unit or the control."
        )


def on_estimates(estimates: Mapping[Component, Precision], is_settled: bool, dof: int) -> Iterator[str]:
    if not estimates:
        yield "Nothing could be estimated: the survey has too few checks."
        return
    if not is_settled:
        yield "The estimates did not settle, so take them as rough."
    if dof < FEW_DEGREES:
        yield f"The estimates rest on only {dof} degrees of freedom, so intervals made with them may be too narrow."


def on_undetermined(project: Project, undetermined: Mapping[Component, str]) -> Iterator[str]:
    for reason in dict.fromkeys(undetermined.values()):
        same = [one for one, own in undetermined.items() if own == reason]
        for fate, some in (
            ("kept", [c for c in same if c.stated]),
            ("left at none", [c for c in same if not c.stated]),
        ):
            if some:
                titles = (_title(one, len(project.instruments) > 1) for one in some)
                yield f"Not estimated, and {fate}: {listed(titles)} ({reason})."
    observations = project.observations
    measuring = np.unique(project.instrument_of[observations.active & observations.of_kind(*DISTANCES)])
    if meters := [project.instruments[n] for n in measuring if n >= 0 and not project.instruments[n].calibration]:
        unset = [own.name for own in meters if own.sigma_k is None and own.sigma_r is None and not own.estimate]
        yield (
            "One job cannot determine σK and σR, since all its distances share one K and one R. "
            + (f"None are given for {listed(unset)}, so they count as zero. " if unset else "")
            + "Take them from the maker's line (--instrument) or from a calibration."
        )
    if project.settings.correlations != "all" and any(observations.active & (project.instrument_of >= 0)):
        yield "Centring and heights are estimated only if Correlations is set to all (--correlations all)."


def on_dropped_factors(groups: Sequence[str]) -> Iterator[str]:
    if groups:
        yield f"The estimates take the place of the variance factors of {listed(groups)}, which were removed."
