"""Who shares an error of centring or of height: the sights of one set-up, or with forced centring of one tribrach."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.network.network import Network
from surveyadj.common.arrays import Ints, group_rows
from surveyadj.model.instruments import SETUP_ERRORS, SetupError
from surveyadj.model.kinds import VECTORS
from surveyadj.model.precision import instrument_column

SAME_HEIGHT = 1e-5


@dataclass(frozen=True, slots=True)
class Family:
    """Errors that take their σ from one field of one instrument.

    Entry i says that the end `role[i]` of observation `rows[i]` has the error number `member[i]`, which belongs to
    the point `points[member[i]]`.
    """

    error: SetupError
    instrument: int
    rows: Ints
    role: Ints
    member: Ints
    points: Ints


def setup_families(network: Network) -> list[Family]:
    families = [
        _centred_apart(network, error, number)
        for number, instrument in enumerate(network.project.instruments)
        for error in SETUP_ERRORS
        if getattr(instrument, error.field)
    ]
    if network.settings.forced_centring and families:
        for axes in dict.fromkeys(error.axes for error in SETUP_ERRORS):
            families += _in_tribrachs(network, *(error for error in SETUP_ERRORS if error.axes == axes))
    return families


def _centred_apart(network: Network, error: SetupError, number: int) -> Family:
    rows = np.flatnonzero(network.set_up_with(number, error.axes[0]))
    role = np.full(len(rows), int(error.at_target))
    if error.at_target:
        angles = rows[network.backsight[rows] >= 0]
        rows, role = np.concatenate([rows, angles]), np.concatenate([role, np.full(len(angles), 2)])
    apart = ~network.is_mark[network.ends[role, rows]]
    if network.settings.forced_centring:
        apart &= network.tribrachs.number[role, network.rows[rows]] < 0
    rows, role = rows[apart], role[apart]
    point, station, setup = network.ends[role, rows], network.station[rows], network.codes("setup")[rows]
    label = np.zeros(len(rows), np.intp)
    if error.at_target:
        # A named target set-up stays on its mark while the instrument moves.
        named = ~network.project.observations.among("target_setup", "")[network.rows[rows]] & (role == 1)
        label = np.where(named, network.codes("target_setup")[rows], -1)
        station, setup = np.where(named, -1, station), np.where(named, -1, setup)
    # An antenna is another set-up than the total station or the prism on the same mark.
    member, first = group_rows(point, station, setup, label, network.of_kind(*VECTORS)[rows].astype(np.intp))
    return Family(error, number, rows, role, member, point[first])


def tribrach_ends(network: Network, axis: int) -> tuple[Ints, Ints]:
    """The role and the observation of each end that moves with a tribrach along the axis."""
    moved = np.any([network.set_up_with(n, axis) for n in range(len(network.project.instruments))], axis=0)
    role, rows = np.nonzero((network.tribrachs.number[:, network.rows] >= 0) & moved & ~network.is_mark[network.ends])
    return role, rows


def _in_tribrachs(network: Network, of_instrument: SetupError, of_target: SetupError) -> Iterator[Family]:
    """The instrument that stood in a tribrach gives its σ, or else one that sighted it.

    The σ of targets serves a height that only targets have, and wherever the instrument has no σ.
    """
    project, axis = network.project, of_instrument.axes[0]
    role, rows = tribrach_ends(network, axis)
    member = network.tribrachs.number[role, network.rows[rows]]
    if axis == 2:
        # Equal heights in one tribrach are equally wrong, whether taped once or not. Others were taped on their own.
        height = network.station_height[rows] + network.lift[rows] * (role > 0)
        member, _ = group_rows(member, np.unique(np.rint(height / SAME_HEIGHT), return_inverse=True)[1])
    own, targets = (instrument_column(project, error.field)[network.rows[rows]] for error in (of_instrument, of_target))
    as_target = (role > 0) & (targets > 0) & ((own == 0) | (axis == 2))
    sigma = np.where(as_target, targets, own)
    order = np.lexsort((sigma, role == 0, sigma > 0))
    last = np.zeros(member.max(initial=-1) + 1, np.intp)
    np.maximum.at(last, member[order], np.arange(len(order)))
    leader = order[last[member]]
    owner, as_target, is_stated = network.instrument[rows[leader]], as_target[leader], sigma[leader] > 0
    for error, taken in ((of_instrument, is_stated & ~as_target), (of_target, as_target)):
        for number in np.unique(owner[taken]).tolist():
            chosen = taken & (owner == number)
            renumbered, first = group_rows(member[chosen])
            points = network.ends[role[chosen], rows[chosen]][first]
            yield Family(error, number, rows[chosen], role[chosen], renumbered, points)
