"""Other solutions of the same observations: a mirror image, a figure swung about a hinge, a second crossing.

Points that a strict construction reaches can lie nowhere else. The rest are flipped, swung and scattered, and fitted
again from there. Where a fit ends elsewhere, the whole network is adjusted from it, and the sums of squares decide.
"""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.solving.iteration import Solution
from surveyadj.adjustment.start.start_values import find_start_values
from surveyadj.common.arrays import Bools, Floats, Ints, any_along, components, group_rows, split_by
from surveyadj.common.progress import Progress
from surveyadj.model.kinds import (
    AZIMUTH,
    BEARINGS,
    COORDINATES,
    DISTANCES,
    GNSS,
    LEVELLED,
    LOCAL_VECTOR,
    SPATIAL_SIGHTS,
    VECTORS,
    VERTICAL_ANGLES,
)
from surveyadj.model.observations import Observations
from surveyadj.model.project import Project
from surveyadj.model.settings import Settings

AS_GOOD = 12.0
"""In the sum of squares: the data favour a solution that leads by this much 400 to 1."""
WORTH_ADJUSTING = 1e4
DISTINCT = 25.0
NEAR_BY = 1.0
SUSPICIOUS_MISS = 3.5
SOUND_FIT, GROSS_FIT = 100.0, 1e3
FEWEST_STARTS, MOST_STARTS, MOST_ROWS = 8, 160, 40_000
ADJUSTED_ROWS = 200_000


@dataclass(frozen=True, slots=True)
class Rivals:
    """A `better` solution's coordinates; or the `other` position, else NaN, of points that fit it as well.

    `unsettled` points may lie elsewhere: they are too many to search, or nothing that was tried fits.
    """

    better: Floats | None = None
    other: Floats | None = None
    unsettled: Bools | None = None


def find_rivals(
    solution: Solution, chose: bool, adjust_from: Callable[[Floats], Solution | None], progress: Progress
) -> Rivals:
    """`chose` says whether the start values rest on a choice. `adjust_from` fills in NaN, and iterates."""
    model = solution.system.model
    network, xyz = model.network, model.positions(solution.values)
    if network.settings.is_line or network.settings.planning:
        return Rivals()
    if not (doubtful := _doubtful(solution, xyz, chose)).any():
        return Rivals()
    followers = _followers(network, doubtful)
    if not (free := doubtful & ~followers[:, None]).any():
        return Rivals()
    indices = np.flatnonzero(
        network.touching(free) & ~any_along(np.append(followers | network.is_mark, False)[network.ends], 0)
    )
    count = min(MOST_ROWS // max(len(indices), 1), MOST_STARTS)
    if count < FEWEST_STARTS:
        return Rivals(unsettled=any_along(free & np.isnan(network.project.points.xyz)))
    other, adjustments = np.full(xyz.shape, np.nan), max(3, ADJUSTED_ROWS // network.size)
    for excess, scale, points, positions in _candidates(solution, xyz, free, indices, count, progress):
        if np.isfinite(other[points]).any():
            continue
        rival = xyz.copy()
        rival[points] = positions
        # A fit that ends near by may only have stopped short in a flat valley.
        if abs(excess) > AS_GOOD * scale or scale >= SOUND_FIT or np.abs(rival - xyz).max() < NEAR_BY:
            if (adjustments := adjustments - 1) < 0:
                break
            found = adjust_from(np.where(followers[:, None] & network.unknown, np.nan, rival))
            if found is None or not _is_distinct(solution, (rival := model.positions(found.values)) - xyz):
                continue
            excess = found.sum_of_squares - solution.sum_of_squares
            scale = min(scale, max(found.sum_of_squares / max(network.size - model.free, 1), 1.0))
        if scale >= SOUND_FIT:
            continue
        favoured = _favoured(network, points, xyz, rival)
        if excess < -AS_GOOD * scale or (abs(excess) <= AS_GOOD * scale and favoured > 0):
            return Rivals(better=np.where(followers[:, None] & network.unknown, np.nan, rival))
        if abs(excess) <= AS_GOOD * scale and not favoured:
            other[points] = rival[points]
    if np.isfinite(other).any():
        return Rivals(other=other)
    return Rivals(unsettled=any_along(free) if solution.sum_of_squares > GROSS_FIT * network.size else None)


def _favoured(network: Network, points: Ints, ours: Floats, rival: Floats) -> int:
    """1 if the approximate coordinates of these points clearly mean the rival, −1 if ours, and 0 if they do not say.

    They must lean to one side, and by more than the errors that the other points' approximations show.
    """
    given = np.where(network.unknown & network.placed, network.project.points.xyz, np.nan)
    to_ours, to_rival = (np.nansum((given - xyz)[points] ** 2) for xyz in (ours, rival))
    apart = np.nansum((ours - rival + 0 * given)[points] ** 2)
    elsewhere = np.delete(given - ours, points, axis=0) ** 2
    variance = np.median(elsewhere[np.isfinite(elsewhere)]) if np.isfinite(elsewhere).any() else 0.0
    needed = max(apart / 5, min(to_ours, to_rival) / 100, min(AS_GOOD * variance, apart * 0.9))
    return int(np.sign(to_ours - to_rival)) if abs(to_ours - to_rival) > needed else 0


def _doubtful(solution: Solution, xyz: Floats, chose: bool) -> Bools:
    """The coordinates that may have another solution. Approximate ones that fit say which is meant."""
    network, system = solution.system.model.network, solution.system
    misses = np.abs(solution.misclosure) / system.weights.sigma
    worst = np.argsort(-misses)[:3] if misses.max() > SUSPICIOUS_MISS else np.zeros(0, np.intp)
    strayed = _strayed(network, xyz)
    if not (chose or len(worst) or strayed):
        return np.zeros(xyz.shape, bool)
    polar = _polar_points(network)
    if not chose and network.size > MOST_ROWS and polar[network.placed[:, 0]].all():
        return np.zeros(xyz.shape, bool)
    sure = find_start_values(network, trust_approximations=not (len(worst) or strayed), strict=True).xyz
    doubtful = np.isnan(sure)
    ends = network.ends[:, worst[misses[worst] > SUSPICIOUS_MISS]]
    doubtful[ends[(ends >= 0) & ~polar[ends]]] = True
    # Levelling and vectors are linear, and have one solution.
    bent = np.zeros(len(xyz), bool)
    ends = network.ends[:, ~network.of_kind(*LEVELLED, *VECTORS, *COORDINATES)]
    bent[ends.max(axis=0)] = bent[ends[:2]] = True
    spatial = network.of_kind(*SPATIAL_SIGHTS).any()
    return doubtful & network.unknown & network.placed & bent[:, None] & [True, True, spatial]


def _strayed(network: Network, xyz: Floats) -> bool:
    """Whether a point has left its approximate coordinates by a hundredth of one of its sights."""
    moved = np.nansum((xyz - network.project.points.xyz) ** 2 * (network.unknown & network.placed), axis=1)
    rows = np.flatnonzero(network.of_kind(*DISTANCES, *BEARINGS))
    start, end = network.ends[:2, rows]
    return bool((np.maximum(moved[start], moved[end]) > ((xyz[end] - xyz[start]) ** 2).sum(axis=1) / 1e4).any())


def _polar_points(network: Network) -> Bools:
    """Both ends of every line that has a distance and a direction."""
    line = group_rows(*np.sort(network.ends[:2], axis=0))[0]
    measured = np.bincount(line, network.of_kind(*DISTANCES, *VECTORS)) > 0
    aimed = np.bincount(line, network.of_kind(*BEARINGS, *VECTORS)) > 0
    polar = np.zeros(len(network.names), bool)
    polar[network.ends[:2, (measured & aimed)[line]]] = True
    return polar


def _links(network: Network, indices: Ints) -> Ints:
    """Each pair of points that these observations join, once each way: 2 × n."""
    ends = network.ends[:, indices]
    pairs = np.hstack([ends[:2], ends[::2], ends[1::-1], ends[::-2]])
    pairs = pairs[:, (pairs >= 0).all(axis=0)]
    return pairs[:, group_rows(*pairs)[1]]


def _followers(network: Network, doubtful: Bools) -> Bools:
    """Side shots, which go wherever their station goes."""
    near, _ = _links(network, np.arange(network.size))
    alone = np.bincount(near, minlength=len(doubtful)) == 1
    sloped = np.zeros(len(doubtful), bool)
    sloped[network.ends[:2, network.of_kind(*VERTICAL_ANGLES)]] = True
    return any_along(doubtful) & alone & _polar_points(network) & (sloped | ~doubtful[:, 2])


def _candidates(
    solution: Solution, xyz: Floats, free: Bools, indices: Ints, count: int, progress: Progress
) -> list[tuple[float, float, Ints, Floats]]:
    """Other places where a fit ends with the rest held, best first.

    Each has its excess in the sum of squares, the variance factor to judge that by, its points and their positions.
    """
    from surveyadj.adjustment.start.many_fits import fit_many

    network = solution.system.model.network
    observations, settings = _on_a_plane(solution, xyz, indices), _plane_settings(network)
    near, far = _links(network, indices)
    moving = any_along(free)
    inner = moving[near] & moving[far]
    label = components(len(xyz), [near[inner]], [far[inner]])
    groups = [points for points in split_by(label, len(xyz)) if len(points) and moving[points[0]]]
    neighbours = [far[own].tolist() for own in split_by(near, len(xyz))]
    count = min(count, 8 + 16 * max(map(len, groups)))
    starts, random = np.tile(xyz, (count, 1, 1)), np.random.default_rng(0)
    for start in starts[1:]:
        for points in groups:
            _displace(start, free, points, neighbours, random)
    fitted, squares = fit_many(network, observations, settings, starts, free, progress)
    found = []
    for points in groups:
        own, rows = squares[:, points].max(axis=1), np.isin(network.ends[:, indices], points).any(axis=0).sum()
        dof = max(rows - free[points].sum(), 1)
        for copy in _distinct_fits(solution, fitted[:, points], own, points):
            moved = np.abs(fitted[copy, points] - xyz[points]).max(axis=1)
            differing = points[moved > min(moved.max() / 2, max(moved.max() / 100, 0.02))]
            scale = max(min(own[0], own[copy]) / dof, 1.0)
            # A false solution has dragged the points around it, which are held here, so a poor fit may yet be right.
            if scale < SOUND_FIT or own[copy] < own[0] / 2:
                found.append((float(own[copy] - own[0]), float(scale), differing, fitted[copy, differing]))
    return sorted(found, key=lambda one: one[0])


def _distinct_fits(solution: Solution, fitted: Floats, squares: Floats, points: Ints) -> Iterator[int]:
    """The copies that end well and apart from each other. The first one started from the solution itself."""
    kept, shift = [0], np.zeros(solution.system.model.column.shape)
    for copy in np.argsort(squares).tolist():
        if squares[copy] > squares[0] + WORTH_ADJUSTING:
            return
        gaps = np.abs(fitted[kept] - fitted[copy]).max(axis=(1, 2))
        if gaps.min() > max(gaps[0] / 100, NEAR_BY / 100):
            shift[points] = fitted[copy] - fitted[0]
            kept.append(copy)
            if _is_distinct(solution, shift):
                yield copy


def _is_distinct(solution: Solution, shift: Floats) -> bool:
    """Whether so large a shift lies outside what the stated σ allow for."""
    system, model = solution.system, solution.system.model
    change = system.design[:, : model.coordinates] @ shift[model.network.unknown]
    directions, number, _ = model.network.direction_sets
    change[directions] -= (np.bincount(number, change[directions]) / np.bincount(number))[number] if len(number) else 0
    return bool(((change / _whole_sigma(solution)) ** 2).sum() > DISTINCT)


def _whole_sigma(solution: Solution) -> Floats:
    system = solution.system
    return np.sqrt(system.weighting.own.sigma**2 + system.shared.power(2).sum(axis=1))


def _plane_settings(network: Network) -> Settings:
    return dataclasses.replace(
        network.settings, crs="", scale_factor=None, earth="flat", datum="control", variance_factors={}
    )


def _on_a_plane(solution: Solution, xyz: Floats, indices: Ints) -> Observations:
    """The observations as a flat earth would give them with the same misclosures, and directions that a known
    orientation turns into azimuths. The points that they join can then be fitted apart from the network."""
    from surveyadj.adjustment.start.many_fits import plain_rows

    network = solution.system.model.network
    table = plain_rows(network, indices, _whole_sigma(solution)[indices])
    indices = network.rows.searchsorted(np.unique(network.rows[indices]))
    directions, number, _ = network.direction_sets
    outside = np.zeros(network.size, bool)
    outside[directions] = np.isin(number, number[~np.isin(directions, indices) & _orienting(network)[directions]])
    kinds = np.where(outside[indices], AZIMUTH, table.kind)
    for geocentric, local in zip(GNSS, LOCAL_VECTOR, strict=True):
        kinds[kinds == geocentric] = local
    table = table.replace(kind=kinds)
    plane = Network(
        Project(network.project.points.replace(x=xyz[:, 0], y=xyz[:, 1]), table, settings=_plane_settings(network)),
        table.active,
    )
    first = plane.rows.searchsorted(np.arange(len(table)))
    computed = Model(plane, xyz).geometry(xyz).computed[first]
    return table.replace(
        value=np.where(plane.lean_axis[first] < 0, computed + solution.misclosure[indices], table.value)
    )


def _orienting(network: Network) -> Bools:
    """Side shots do not orient their set."""
    near, _ = _links(network, np.arange(network.size))
    tied = (np.bincount(near, minlength=len(network.names)) > 1) | network.fixed[:, 0] | network.is_mark
    return tied[network.target]


def _displace(xyz: Floats, free: Bools, points: Ints, neighbours: list[list[int]], random: np.random.Generator) -> None:
    """Mirrors, swings or scatters a connected part of these points, in place."""
    most, inside = 3 if random.random() < 0.5 else len(points), set(points.tolist())
    size = len(points) if random.random() < 0.2 else int(random.integers(min(most, len(points)))) + 1
    part, border = [int(random.choice(points))], list[int]()
    while True:
        border += [point for point in neighbours[part[-1]] if point not in part and point not in border]
        if len(part) == size or not (joining := [point for point in border if point in inside]):
            break
        part.append(joining[random.integers(len(joining))])
        border.remove(part[-1])
    anchors, moved = xyz[random.permutation(border or part)], xyz[part]
    offsets, move = moved - anchors[0], random.random()
    reach = np.linalg.norm(offsets, axis=1).mean()
    if move < 0.5 and (len(anchors) > 1 or free[part, 2].any()):
        normal = _mirror(anchors, bool(free[part, 2].any()), random)
        moved = moved - 2 * np.outer(offsets @ normal, normal)
    elif move < 0.85:
        turned = (offsets[:, 0] + 1j * offsets[:, 1] * random.choice([1, 1, -1])) * np.exp(2j * np.pi * random.random())
        moved = np.column_stack([anchors[0, 0] + turned.real, anchors[0, 1] + turned.imag, moved[:, 2]])
    else:
        moved = moved + random.normal(0, reach, moved.shape)
    xyz[part] = np.where(free[part], moved + random.normal(0, 1e-4 * reach, moved.shape), xyz[part])


def _mirror(anchors: Floats, spatial: bool, random: np.random.Generator) -> Floats:
    """The unit normal of a plane through the first anchors: upright, or in space also slanting or level."""
    up = np.array([0.0, 0.0, 1.0])
    if len(anchors) < 2 or (spatial and random.random() < 0.25):
        return up
    second = anchors[2] - anchors[0] if spatial and len(anchors) > 2 and random.random() < 0.7 else up
    normal = np.cross(anchors[1] - anchors[0], second)
    return normal / length if (length := np.linalg.norm(normal)) else up
