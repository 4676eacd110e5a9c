"""Approximate coordinates, such as 0, 0, that only fill their cells."""

import numpy as np

from surveyadj.adjustment.network.sight_rows import partners, sight_numbers
from surveyadj.adjustment.network.steep_sights import find_steep_sights
from surveyadj.common.arrays import Bools, Floats, any_along
from surveyadj.common.errors import Gravity, Problem
from surveyadj.common.phrases import listed
from surveyadj.model.kinds import BEARINGS, DISTANCE, SLOPE_DISTANCE, ZENITH
from surveyadj.model.points import axis_mask
from surveyadj.model.project import Project

FAR_OFF = 20.0


def without_placeholders(project: Project) -> tuple[Project, list[Problem]]:
    points, settings = project.points, project.settings
    if settings.planning or settings.is_line or not (marked := _placeholders(project)).any():
        return project, []
    xyz = points.xyz
    placeholder_height = ~axis_mask(points.fixed)[:, 2] & ((points.z == 0) | (points.z == points.x))
    xyz[marked, :2], xyz[marked & placeholder_height, 2] = np.nan, np.nan
    first = int(marked.argmax())
    message = (
        f"The approximate coordinates of {listed(points.name[marked])} cannot be where "
        f"{'it lies' if marked.sum() == 1 else 'they lie'}, so they are taken for placeholders, and not used."
    )
    cleared = project.replace(points=points.replace(x=xyz[:, 0], y=xyz[:, 1], z=xyz[:, 2]))
    return cleared, [Problem(message, "", "points", first, "x", Gravity.NOTE)]


def _placeholders(project: Project) -> Bools:
    """Points that share a position, or have x = y, and that the observations put elsewhere."""
    points, observations = project.points, project.observations
    plan = points.x + 1j * points.y
    loose = np.isfinite(plan) & ~any_along(axis_mask(points.fixed)[:, :2])
    _, place, sharers = np.unique(plan, return_inverse=True, return_counts=True)
    suspect = loose & ((sharers[place] > 1) | (points.x == points.y))
    if not suspect.any():
        return suspect
    station, target, backsight = project.ends
    gap, length = np.abs(plan[target] - plan[station]), _level_lengths(project)
    aimed = observations.active & observations.of_kind(*BEARINGS, DISTANCE) & ~find_steep_sights(project).aimless
    measured = observations.active & np.isfinite(gap + length)

    def count(rows: Bools) -> Floats:
        return np.bincount(place[project.ends[:2, rows]].ravel(), minlength=len(sharers))[place]

    together = count(aimed & (gap == 0)) > 0
    together[np.isin(place, place[station[aimed & (backsight >= 0) & (plan[backsight] == plan[station])]])] = True
    checks, misses = count(measured), count(measured & (np.abs(gap - length) > length / 2 + 1))
    unchecked = (checks == 0) & (points.x == points.y) & ((sharers[place] > 1) | _far_off(plan, suspect))
    return np.asarray(suspect & (together | unchecked | (2 * misses > checks)))


def _level_lengths(project: Project) -> Floats:
    observations = project.observations
    slopes, value = observations.of_kind(SLOPE_DISTANCE), observations.value
    zenith = partners(sight_numbers(project), slopes, observations.of_kind(ZENITH))
    level = np.where(zenith >= 0, value * np.abs(np.sin(value[zenith])), np.nan)
    return np.where(observations.of_kind(DISTANCE), value, level)


def _far_off(plan: Floats, suspect: Bools) -> Bools:
    others = plan[np.isfinite(plan) & ~suspect]
    if len(others) < 2:
        return np.zeros(len(plan), bool)
    return np.asarray(np.abs(plan - others.mean()) > FAR_OFF * np.abs(others - others.mean()).max())
