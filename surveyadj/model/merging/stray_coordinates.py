"""A field file's coordinates are often in a frame of its own, which must not be mixed with the project's."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from surveyadj.common.phrases import listed
from surveyadj.model.merging.polar_shots import legs, plan_places, polar_shots
from surveyadj.model.points import axis_mask
from surveyadj.model.project import ROLES, Project

SAME_PLACE, SAME_PLACE_RATIO = 1.0, 2e-3


def without_stray_coordinates(part: Project, others: Sequence[Project], name: str) -> Project:
    """Start values that the other parts contradict are dropped. Held ones stay, and a note says so."""
    if not others:
        return part
    xyz, fixed = part.points.xyz, axis_mask(part.points.fixed)
    observed = {n for role in ROLES for n in part.observations.coded(role)[1]}
    fits = _fits_in_plan(part, others, observed)
    if fits is None and not any(observed & plan_places(other).keys() for other in others):
        fits = True
    if fits and _fits_in_height(part, others, observed):
        return part
    stray = np.isfinite(xyz) & np.array([point in observed for point in part.points.name], bool)[:, None]
    stray[:, :2] &= not fits
    what = "heights" if fits else "coordinates"
    doubt = f"nothing shows that its {what} are" if fits is None else f"its {what} are not"
    if fits is not None and (held := (stray & fixed).any(axis=1)).any():
        cure = f"yet {listed(part.points.name[held], 4)} would be held there. Hold the points of one frame only."
    elif (stray & ~fixed).any():
        cure = "and are not used." if fits is not None else "so they are not used."
    else:
        return part
    xyz[stray & ~fixed] = np.nan
    note = f"{name}: {doubt} in the frame of the other points, {cure}"
    return part.replace(points=part.points.replace(x=xyz[:, 0], y=xyz[:, 1], z=xyz[:, 2]), notes=[*part.notes, note])


def _fits_in_plan(part: Project, others: Sequence[Project], observed: set[str]) -> bool | None:
    """By common coordinates and distances across; failing those, by common shots. None if nothing tells."""
    own = {name: place for name, place in plan_places(part).items() if name in observed}
    theirs = {name: place for other in reversed(others) for name, place in plan_places(other).items()}
    if not (own and theirs):
        return True
    common = own.keys() & theirs.keys()
    if any(abs(own[name] - theirs[name]) >= SAME_PLACE for name in common):
        return False
    shared = observed & {name for other in others for name in other.point_index}
    across = [
        abs(abs(own[near] - theirs[far]) - leg.length) < SAME_PLACE + SAME_PLACE_RATIO * leg.length
        for project in (part, *others)
        for leg in legs(project, shared - common)
        for near, far in ((leg.station, leg.target), (leg.target, leg.station))
        if near in own and far in theirs and near not in common and far not in common
    ]
    if not across and not common:
        mine, other = _shot_places([part], shared, own), _shot_places(others, shared, theirs)
        across = [min(abs(a - b) for a in mine[n] for b in other[n]) < SAME_PLACE for n in mine.keys() & other.keys()]
    return 2 * sum(across) >= len(across) if across or common else None


def _shot_places(projects: Sequence[Project], names: set[str], known: dict[str, complex]) -> dict[str, list[complex]]:
    found = defaultdict(list, {name: [known[name]] for name in names & known.keys()})
    for leg, _, place in (shot for project in projects for shot in polar_shots(project, names)):
        found[leg.target].append(place)
    return found


def _fits_in_height(part: Project, others: Sequence[Project], observed: set[str]) -> bool:
    return not any(
        abs(height - part.points.z[part.point_index[name]]) >= SAME_PLACE
        for other in others
        for name, height in zip(other.points.name, other.points.z, strict=True)
        if name in observed and name in part.point_index
    )
