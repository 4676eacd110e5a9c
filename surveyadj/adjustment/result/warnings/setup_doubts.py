"""Where the errors of the set-up could not be taken as their giver must have meant them."""

from collections.abc import Iterator

import numpy as np

from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.errors.axis_errors import SightSlopes, face_factors
from surveyadj.adjustment.errors.setups import tribrach_ends
from surveyadj.adjustment.network.network import Network
from surveyadj.common.arrays import Bools, Floats
from surveyadj.common.errors import Gravity, Problem
from surveyadj.common.phrases import more_rows
from surveyadj.model.kinds import ZENITH
from surveyadj.model.observations import FACE_ONE


def setup_doubts(model: Model, xyz: Floats) -> Iterator[Problem]:
    if model.settings.forced_centring:
        yield from _of_tribrachs(model.network)
    if (rows := model.rows_with("index")).any():
        yield from _of_zenith_faces(model.network, rows)
    if (rows := model.rows_with("trunnion")).any():
        network = model.network
        unknown = (np.isnan(SightSlopes(network).zeniths(xyz)) & (network.ends[1:] >= 0)).any(axis=0)
        yield from _about(
            network, rows & unknown & (face_factors(network) != 0), "value",
            "has no zenith angle, and its points have no heights, so it is taken as level and has no trunnion error.",
            "If it is steep, give one or the other.",
        )  # fmt: skip


def _about(network: Network, marked: Bools, column: str, text: str, cure: str) -> Iterator[Problem]:
    observations = network.project.observations
    if len(rows := np.unique(network.rows[marked])):
        message = f"{observations.describe(rows[0])} {text}{more_rows(len(rows))} {cure}"
        yield observations.problem(rows[0], column, message)


def _of_zenith_faces(network: Network, indexed: Bools) -> Iterator[Problem]:
    observations = network.project.observations
    yield from _about(
        network, indexed & (observations.noted_as_means & observations.among("faces", ""))[network.rows], "faces",
        "is a mean of two faces by its note, yet takes the whole index error, since Faces read is empty.",
        "Set Faces read to both, and the error cancels.",
    )  # fmt: skip
    said_first = observations.among("faces", FACE_ONE)[network.rows]
    yield from _about(
        network, indexed & said_first & network.of_kind(ZENITH) & (network.observed > np.pi), "faces",
        "is above a half circle, so it is taken as face two, though Faces read says 1.", "Correct one of them.",
    )  # fmt: skip


def _of_tribrachs(network: Network) -> Iterator[Problem]:
    project, tribrachs = network.project, network.tribrachs
    if not any(own.sigma_centring or own.sigma_target_centring for own in project.instruments):
        message = (
            "Forced centring is on, but there is no σ centring, so the tribrachs are taken to stand exactly over "
            "their marks. Give it (--sigma-centring 1mm)."
        )
        yield Problem(message, "", "settings", column="forced_centring", gravity=Gravity.GRAVE)
        return
    number = tribrachs.number[:, network.rows]
    role, rows = tribrach_ends(network, 0)
    sighted = np.isin(np.arange(len(tribrachs.holds_instrument)), number[role, rows][role > 0])
    unshared = network.station[rows[(role == 0) & ~sighted[number[0, rows]]]]
    named = ~project.observations.among("target_setup", "")[network.rows]
    apart = named & ~np.append(tribrachs.holds_instrument, False)[number[1]] & (number[0] >= 0)
    yield from _about(
        network, apart & np.isin(network.target, unshared), "target_setup",
        "names a target set-up of its own, so it does not share the tribrach of the instrument on that point.",
        "If it did, clear Target set-up.",
    )  # fmt: skip
