"""Plan positions and heights in turn, since each can help to find the other."""

import numpy as np

from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.network.sight_rows import partners, sight_numbers
from surveyadj.adjustment.start.choices import Choices
from surveyadj.adjustment.start.heights import carry
from surveyadj.adjustment.start.plan import PlanSearch
from surveyadj.adjustment.start.sightings import Sightings, matching, rows_of
from surveyadj.adjustment.start.spheres import intersect_spheres
from surveyadj.common.arrays import Bools, Floats, Ints, components
from surveyadj.geodesy.frames.flat import bearing_plane
from surveyadj.model.kinds import AZIMUTH, DZ, LEVELLED, SLOPE_DISTANCE, VERTICAL_ANGLES, ZENITH

MOST_ROUNDS = 20
OFF_LEVEL = 0.01


def search(network: Network, xyz: Floats, choices: Choices, base: float = 0.0) -> tuple[Bools, bool]:
    """Fills `xyz` in place. Returns the points that fit two places, and whether a mirror image was chosen."""
    ambiguous, mirrored, invent = np.zeros(len(xyz), bool), False, False
    _aim_at_marks(network, xyz)

    def missing() -> int:
        return int((network.unknown & np.isnan(xyz)).sum())

    for _ in range(MOST_ROUNDS):
        before = missing()
        _carry_heights(network, xyz, choices, invent, base)
        if np.isnan(xyz[network.placed[:, 0], :2]).any():
            mirrored |= _place(network, xyz, ambiguous, choices)
            _carry_heights(network, xyz, choices, invent, base)
        if missing() and SLOPE_DISTANCE in network.by_kind:
            mirrored |= intersect_spheres(network, xyz, ambiguous, choices)
        if not missing() or (invent and missing() == before):
            break
        invent = invent or missing() == before or not np.isfinite(xyz[network.placed[:, 2], 2]).any()
    return ambiguous, mirrored


def _aim_at_marks(network: Network, xyz: Floats) -> None:
    rows = rows_of(network, AZIMUTH)
    for ends, turn in ((network.target, 0.0), (network.station, np.pi)):
        aimed = rows[network.is_mark[ends[rows]]]
        xyz[ends[aimed], 0] = network.observed[aimed] + turn


def _carry_heights(network: Network, xyz: Floats, choices: Choices, invent: bool, base: float) -> None:
    """With `invent`, a piece in which no height is known starts from `base`."""
    if not np.isnan(xyz[network.placed[:, 2], 2]).any():
        return
    value, zeniths = network.observed, rows_of(network, *VERTICAL_ANGLES)
    angle = network.zenith_angles(value)[0][zeniths]
    slope = matching(network, zeniths, rows_of(network, SLOPE_DISTANCE), either_way=True)
    level = np.hypot(*(xyz[network.target[zeniths], :2] - xyz[network.station[zeniths], :2]).T)
    sine = np.abs(np.sin(angle))
    length = np.where(
        slope >= 0, value[slope], level / np.where((sine > 1e-6) & (network.lean_axis[zeniths] < 0), sine, np.nan)
    )
    levelled, vectors = rows_of(network, *LEVELLED), rows_of(network, DZ)
    rows = np.concatenate([levelled, vectors, zeniths])
    rises = np.concatenate([value[levelled], value[vectors], length * np.cos(angle)])
    rises[len(levelled) :] -= network.lift[rows[len(levelled) :]]
    rows, rises = rows[np.isfinite(rises)], rises[np.isfinite(rises)]
    start, end = network.ends[:2, rows]
    heights = carry(xyz[:, 2] - base, start, end, rises)
    if invent and SLOPE_DISTANCE in network.by_kind:
        heights = _link_by_distances(network, heights, (start, end, rises), choices)
    else:
        heights = carry(heights, start, end, rises, invent)
    xyz[:, 2] = np.where(np.isnan(xyz[:, 2]), base + heights, xyz[:, 2])


def _link_by_distances(network: Network, heights: Floats, rises: tuple[Ints, Ints, Floats], choices: Choices) -> Floats:
    """Pieces that only slope distances join to the rest start where a zenith angle that is switched off puts them.

    Without one they start a little off the level, on which a distance would say nothing about the height.
    """
    start, end, _ = rises
    piece, observations = components(len(heights), [start], [end]), network.project.observations
    carried, rows = np.isin(piece, piece[start]), rows_of(network, SLOPE_DISTANCE)
    rows = rows[(piece[network.station[rows]] != piece[network.target[rows]])]
    rows = rows[(carried | np.isfinite(heights))[network.ends[:2, rows]].all(axis=0)]
    rows = rows[np.isnan(heights[network.ends[:2, rows]]).any(axis=0)]
    if not len(rows):
        return carry(heights, *rises, invent=True)
    if not choices.allow():
        return heights
    own = np.isin(np.arange(len(observations)), network.rows[rows])
    zenith = partners(sight_numbers(network.project), own, observations.of_kind(ZENITH))[network.rows[rows]]
    cosine = np.where(zenith >= 0, np.nan_to_num(np.cos(observations.value[zenith]), nan=OFF_LEVEL), OFF_LEVEL)
    links = (network.station[rows], network.target[rows], network.observed[rows] * cosine - network.lift[rows])
    # Each piece keeps its own shape, and is shifted as a whole.
    shapes = np.nan_to_num(carry(heights, *rises, invent=True))
    shifts = np.full(len(heights), np.nan)
    shifts[piece[np.isfinite(heights)]] = 0
    shifts = carry(shifts, piece[links[0]], piece[links[1]], links[2] + shapes[links[0]] - shapes[links[1]], True)
    return np.where(carried, shapes + np.nan_to_num(shifts[piece]), heights)


def _place(network: Network, xyz: Floats, ambiguous: Bools, choices: Choices) -> bool:
    plane, in_plan = bearing_plane(network.settings), network.placed[:, 0]
    first, second = plane @ xyz[:, :2].T
    known = np.flatnonzero(in_plan & np.isfinite(first + second))
    rows = network.touching(network.placed & [True, False, False]) & (network.target >= 0)
    angles = network.backsight >= 0
    starts, ends = [network.station[rows], network.station[angles]], [network.target[rows], network.backsight[angles]]
    found = PlanSearch(
        Sightings(network, xyz[:, 2], choices),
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
