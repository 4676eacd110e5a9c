"""Start values for points that slope distances alone place."""

from collections import deque

import numpy as np

from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.start.choices import NEAR_FIT, Choices
from surveyadj.adjustment.start.loci import DECISIVE
from surveyadj.adjustment.start.sightings import rows_of
from surveyadj.common.arrays import Bools, Floats
from surveyadj.model.kinds import SLOPE_DISTANCE

Spheres = dict[int, tuple[float, float]]


def _candidates(centres: Floats, radii: Floats, plan: Floats) -> Floats:
    """The two places on either side of the centres' plane; or above and below a centre, if the plan is known.

    For k spheres |p − cᵢ|² = rᵢ², with `centres` k × 3. Less their mean, these equations are linear in the foot of p
    on that plane. Returns 2 × 3, or no place if the centres are in line.
    """
    if np.isfinite(plan).all():
        rises = np.sqrt((radii**2 - ((centres[:, :2] - plan) ** 2).sum(axis=1)).clip(0))
        steepest = np.argmax(rises / radii)
        return np.array([[*plan, centres[steepest, 2] + side * rises[steepest]] for side in (1, -1)])
    middle = centres.mean(axis=0)
    _, sizes, axes = np.linalg.svd(centres - middle)
    if len(centres) < 3 or sizes[1] < 1e-6 * sizes[0]:
        return np.zeros((0, 3))
    local = (centres - middle) @ axes.T
    squares = (local**2).sum(axis=1) - radii**2
    foot = np.linalg.lstsq(2 * local[:, :2], squares - squares.mean())[0]
    height = np.sqrt(max(float(np.mean(radii**2 - ((local - [*foot, 0]) ** 2).sum(axis=1))), 0.0))
    return middle + np.array([[*foot, height], [*foot, -height]]) @ axes


def _spheres(network: Network) -> list[Spheres]:
    """For each point and neighbour: the radius, and how far above the neighbour the centre lies."""
    spheres: list[Spheres] = [{} for _ in network.names]
    rows = rows_of(network, SLOPE_DISTANCE)
    columns = (network.station, network.target, network.observed, network.lift)
    for station, target, radius, lift in zip(*(column[rows].tolist() for column in columns), strict=True):
        spheres[target][station], spheres[station][target] = (radius, -lift), (radius, lift)
    return spheres


def intersect_spheres(network: Network, xyz: Floats, ambiguous: Bools, choices: Choices) -> bool:
    """Fills `xyz` in place. True if it invented a frame, whose mirror image would fit as well."""
    spheres = _spheres(network)
    invented = not np.isfinite(xyz[network.placed[:, 0], 0]).any() and _seed(spheres, xyz)
    free_side = invented
    queue = deque(point for point, own in enumerate(spheres) if own and np.isnan(xyz[point]).any())
    while queue:
        point = queue.popleft()
        known = [other for other in spheres[point] if np.isfinite(xyz[other]).all()]
        if not known or np.isfinite(xyz[point]).all():
            continue
        radii, lifts = np.array([spheres[point][other] for other in known]).T
        centres = xyz[known] + np.outer(lifts, [0, 0, 1])
        places = _candidates(centres, radii, xyz[point, :2])
        if not len(places):
            continue
        misfits = np.abs(np.linalg.norm(places[:, None] - centres, axis=2) - radii).sum(axis=1)
        apart = float(np.linalg.norm(places[0] - places[1]))
        if apart > 1e-3 * radii.min() and misfits.max() <= DECISIVE * misfits.min() + 1e-4 * apart:
            ambiguous[point] = not free_side
            if not free_side:
                continue
            free_side = False
        elif misfits.max() <= DECISIVE * misfits.min() + NEAR_FIT * radii.min() and not choices.allow():
            continue
        xyz[point] = np.where(np.isnan(xyz[point]), places[np.argmin(misfits)], xyz[point])
        queue += spheres[point]
    return invented


def _seed(spheres: list[Spheres], xyz: Floats) -> bool:
    """Lays the roomiest triangle at the best-connected point level."""
    first = max(range(len(spheres)), key=lambda point: len(spheres[point]))
    triangles = []
    for second, (base, _) in spheres[first].items():
        for third in spheres[first].keys() & spheres[second].keys():
            along = (spheres[first][third][0] ** 2 - spheres[second][third][0] ** 2 + base**2) / (2 * base)
            across = max(spheres[first][third][0] ** 2 - along**2, 0.0) ** 0.5
            triangles.append((base * across, second, third, base, along, across))
    if triangles:
        _, second, third, base, along, across = max(triangles)
        xyz[[first, second, third]] = [[0, 0, 0], [base, 0, 0], [along, across, 0]]
    return bool(triangles)
