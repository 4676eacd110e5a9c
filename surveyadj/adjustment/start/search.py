"""Plan positions and heights in turn, since each can help to find the other."""

import numpy as np

from surveyadj.adjustment.frames import bearing_plane
from surveyadj.adjustment.network import Network
from surveyadj.adjustment.start.heights import spread
from surveyadj.adjustment.start.plan import PlanSearch
from surveyadj.adjustment.start.sightings import Sightings, matching, rows_of
from surveyadj.adjustment.start.spheres import intersect_spheres
from surveyadj.arrays import Bools, Floats, components

MOST_ROUNDS = 20


def search(network: Network, xyz: Floats, base: float = 0.0) -> tuple[Bools, bool]:
    """Fills `xyz` in place. Returns the points that fit two places, and whether a mirror image was chosen."""
    ambiguous, mirrored, invent = np.zeros(len(xyz), bool), False, False
    _aim_at_marks(network, xyz)

    def missing() -> int:
        return int((network.unknown & np.isnan(xyz)).sum())

    for _ in range(MOST_ROUNDS):
        before = missing()
        _carry_heights(network, xyz, invent, base)
        if np.isnan(xyz[network.placed[:, 0], :2]).any():
            mirrored |= _place(network, xyz, ambiguous)
            _carry_heights(network, xyz, invent, base)
        if missing() and "slope_distance" in network.by_kind:
            mirrored |= intersect_spheres(network, xyz, ambiguous)
        if not missing() or (invent and missing() == before):
            break
        invent = invent or missing() == before or not np.isfinite(xyz[network.placed[:, 2], 2]).any()
    return ambiguous, mirrored


def _aim_at_marks(network: Network, xyz: Floats) -> None:
    rows = rows_of(network, "azimuth")
    for ends, turn in ((network.target, 0.0), (network.station, np.pi)):
        aimed = rows[network.is_mark[ends[rows]]]
        xyz[ends[aimed], 0] = network.observed[aimed] + turn


def _carry_heights(network: Network, xyz: Floats, invent: bool, base: float) -> None:
    """With `invent`, a piece in which no height is known starts from `base`."""
    if not np.isnan(xyz[network.placed[:, 2], 2]).any():
        return
    value, zeniths = network.observed, rows_of(network, "zenith")
    slope = matching(network, zeniths, rows_of(network, "slope_distance"), either_way=True)
    level = np.hypot(*(xyz[network.target[zeniths], :2] - xyz[network.station[zeniths], :2]).T)
    sine = np.abs(np.sin(value[zeniths]))
    length = np.where(slope >= 0, value[slope], level / np.where(sine > 1e-6, sine, np.nan))
    levelled = rows_of(network, "height_difference", "dz")
    rows = np.concatenate([levelled, zeniths])
    rises = np.concatenate([value[levelled], length * np.cos(value[zeniths]) - network.lift[zeniths]])
    rows, rises = rows[np.isfinite(rises)], rises[np.isfinite(rises)]
    carried = base + spread(xyz[:, 2] - base, network.station[rows], network.target[rows], rises, invent)
    xyz[:, 2] = np.where(np.isnan(xyz[:, 2]), carried, xyz[:, 2])


def _place(network: Network, xyz: Floats, ambiguous: Bools) -> bool:
    plane, in_plan = bearing_plane(network.settings), network.placed[:, 0]
    first, second = plane @ xyz[:, :2].T
    known = np.flatnonzero(in_plan & np.isfinite(first + second))
    rows = network.touching(network.placed & [True, False, False]) & (network.target >= 0)
    angles = network.backsight >= 0
    starts, ends = [network.station[rows], network.station[angles]], [network.target[rows], network.backsight[angles]]
    found = PlanSearch(
        Sightings(network, xyz[:, 2]),
        dict(zip(known.tolist(), (first + 1j * second)[known].tolist(), strict=True)),
        set(np.flatnonzero(in_plan & np.isnan(first + second)).tolist()),
        components(len(xyz), starts, ends).tolist(),
    )
    found.run()
    points = [point for point in found.main.places if point in found.wanted]
    places = np.array([found.main.places[point] for point in points], complex)
    xyz[points, :2] = np.column_stack([places.real, places.imag]) @ plane
    ambiguous[list(found.main.ambiguous)] = True
    return found.mirrored
