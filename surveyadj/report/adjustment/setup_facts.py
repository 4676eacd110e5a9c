"""How the errors of the set-up were shared: the tribrachs of forced centring, and the faces that were read."""

import numpy as np

from surveyadj.adjustment.errors.axis_errors import face_factors
from surveyadj.adjustment.errors.setups import tribrach_ends
from surveyadj.adjustment.result.result import Result
from surveyadj.common.phrases import counted, listed
from surveyadj.model.instruments import AXIS_EFFECTS
from surveyadj.model.kinds import BEARINGS

MOST_NAMED = 12


def centring_facts(result: Result, with_names: bool) -> list[tuple[str, str]]:
    network = result._network
    if not network.settings.forced_centring or not len((ends := tribrach_ends(network, 0))[0]):
        return []
    first = np.unique(network.tribrachs.number[:, network.rows][ends], return_index=True)[1]
    counts = np.bincount(network.ends[ends][first])
    poles = np.unique(network.ends[network.tribrachs.on_pole[:, network.rows] & ~network.is_mark[network.ends]])
    parts = [f"forced, with tribrachs on {counted(int((counts > 0).sum()), 'point')}"]
    for points, text in (
        (np.flatnonzero(counts > 1), "set up more than once on {}"),
        (poles, "a target with σ target centring on {}"),
    ):
        if len(points):
            parts.append(text.format(listed(network.names[points], MOST_NAMED if with_names else 3)))
    return [("Centring", "; ".join(parts))]


def face_facts(result: Result) -> list[tuple[str, str]]:
    """For the observations that have an error of the axes."""
    network, chosen = result._network, result._model.rows_with(*AXIS_EFFECTS)
    factors = face_factors(network)
    factors[~network.of_kind(*BEARINGS) & (network.observed > np.pi) & (factors != 0)] = -1
    factors = factors[chosen & (network.lean_axis != 1)]
    words = {1: "in face one", -1: "in face two", 0: "in both, where the axis errors cancel"}
    parts = [f"{count:,} {text}" for factor, text in words.items() if (count := int((factors == factor).sum()))]
    return [("Faces read", ", ".join(parts))] if parts else []
