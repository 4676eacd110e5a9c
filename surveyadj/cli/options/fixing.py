"""--fix: holding points, and taking a job on assumed coordinates along to them."""

from collections.abc import Sequence

import numpy as np

from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.preparing.placeholders import without_placeholders
from surveyadj.adjustment.preparing.prepare import prepare
from surveyadj.adjustment.start.start_values import find_start_values
from surveyadj.common.arrays import Bools, Floats, Ints, components
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import listed
from surveyadj.model.checks.tables import find_problems
from surveyadj.model.kinds import IN_PLAN, PLAN_COORDINATES, Z, kinds_with
from surveyadj.model.merging.polar_shots import legs
from surveyadj.model.merging.stray_coordinates import SAME_PLACE
from surveyadj.model.points import axis_mask, axis_texts
from surveyadj.model.project import Project
from surveyadj.model.units import Measure, parse_quantity

WITH_HEIGHT = kinds_with(lambda kind: Z in kind.axes)


def with_fixed(project: Project, texts: Sequence[str]) -> Project:
    """Approximate coordinates orient a job that has one fixed point, so they must not be left behind when it moves."""
    xyz, named = project.points.xyz, np.zeros((len(project.points), 3), bool)
    for text in texts:
        row, axes, values = _parsed(project, xyz, text)
        xyz[row, axes], named[row, axes] = values or xyz[row, axes], True
    notes = []
    if not (project.settings.is_line or project.settings.planning) and (xyz != project.points.xyz)[named].any():
        notes = _move_in_plan(project, xyz, named)
        _move_in_height(project, xyz, named)
    fixed = axis_texts(axis_mask(project.points.fixed) | named)
    points = project.points.replace(x=xyz[:, 0], y=xyz[:, 1], z=xyz[:, 2], fixed=fixed)
    return project.replace(points=points, notes=[*project.notes, *notes])


def _parsed(project: Project, xyz: Floats, text: str) -> tuple[int, list[int], list[float]]:
    name, _, typed = (text, "", "") if text in project.point_index else text.rpartition("=")
    if (row := project.point_index.get(name)) is None:
        bare = (name or text).lstrip("0")
        cure = f"There is '{bare}': GSI drops leading zeros." if bare in project.point_index else "Check the name."
        raise InputError(f"--fix {text}: there is no point '{name or text}'. {cure}")
    values = [parse_quantity(word, Measure.LENGTH, project.settings.length_unit) for word in typed.split(",") if typed]
    forms = {1: [0]} if project.settings.is_line else {1: [2], 2: [0, 1], 3: [0, 1, 2]}
    axes = forms.get(len(values), []) if values else np.flatnonzero(np.isfinite(xyz[row])).tolist()
    if not axes:
        example = "a chainage" if project.settings.is_line else "a height, x,y or x,y,z"
        raise InputError(f"--fix {text}: give {example} for {name}, as in {name}=100.")
    return row, axes, values


def _pieces(project: Project, kinds: Sequence[str], anchors: Bools) -> list[Bools]:
    """The points that these observations join to an anchor, piece by piece."""
    station, *others = project.ends[:, project.observations.active & project.observations.of_kind(*kinds)]
    starts, ends = [station[end >= 0] for end in others], [end[end >= 0] for end in others]
    piece = components(len(anchors), starts, ends)
    return [piece == number for number in np.unique(piece[anchors])]


def _held(project: Project, axis: int, kinds: Sequence[str]) -> Bools:
    held = axis_mask(project.points.fixed)[:, axis]
    held[project.ends[0, project.observations.active & project.observations.of_kind(*kinds)]] = True
    return held


def _move_in_plan(project: Project, xyz: Floats, named: Bools) -> list[str]:
    """Changes `xyz` in place. Returns a note for each piece that other control keeps from following."""
    names, notes = project.points.name, []
    old, new = _plan(without_placeholders(project)[0].points.xyz), _plan(xyz)
    held, anchored = _held(project, 0, PLAN_COORDINATES), named[:, 0] & named[:, 1]
    for piece in _pieces(project, IN_PLAN, anchored):
        anchors, rest = np.flatnonzero(piece & anchored), piece & ~anchored & np.isfinite(old)
        if (rest & held).any():
            if (far := anchors[held[anchors] & (np.abs(new - old)[anchors] > SAME_PLACE)]).size:
                notes.append(
                    f"--fix moves {listed(names[far])}, but {listed(names[rest & held], 4)} would be held at the old "
                    "coordinates, and would turn or strain the job. Move them too, or do not hold them."
                )
            continue
        if rest.any() and np.isnan(old[anchors]).all():
            old[anchors] = _found_from_the_rest(project, anchors) if rest.sum() > 1 else np.nan
        anchors = anchors[np.isfinite(old[anchors])]
        if not len(anchors):
            continue
        if not _fits_better(project, anchors, rest, old, new):
            start, end = old[anchors].mean(), new[anchors].mean()
            turn = np.exp(1j * np.angle(np.vdot(old[anchors] - start, new[anchors] - end)))
            moved = end + turn * (old[rest] - start)
            xyz[rest, 0], xyz[rest, 1] = moved.real, moved.imag
    return notes


def _plan(xyz: Floats) -> Floats:
    return xyz[:, 0] + 1j * xyz[:, 1]


def _found_from_the_rest(project: Project, anchors: Ints) -> Floats:
    if find_problems(project):
        return np.full(len(anchors), np.nan)  # the adjustment will name them
    network = Network(prepare(project).project, project.observations.active)
    return np.where(network.is_mark, np.nan, _plan(find_start_values(network).xyz))[anchors]


def _fits_better(project: Project, anchors: Ints, rest: Bools, old: Floats, new: Floats) -> bool:
    """Whether the distances show that only the anchors' own approximations were poor."""
    gain = 0.0
    for leg in legs(project, project.points.name[anchors].tolist()):
        ends = project.point_index[leg.station], project.point_index[leg.target]
        for near, far in (ends, ends[::-1]):
            if near in anchors and rest[far]:
                gain += abs(abs(old[near] - old[far]) - leg.length) - abs(abs(new[near] - old[far]) - leg.length)
    return gain > 0


def _move_in_height(project: Project, xyz: Floats, named: Bools) -> None:
    held, lifts = _held(project, 2, [Z]) & ~named[:, 2], xyz[:, 2] - project.points.z
    for piece in _pieces(project, WITH_HEIGHT, anchors := named[:, 2] & np.isfinite(lifts)):
        if not (piece & held).any():
            xyz[piece & ~named[:, 2], 2] += lifts[piece & anchors].mean()
