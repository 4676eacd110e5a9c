"""Taking points from an earlier adjustment as control, with their full covariance."""

from collections.abc import Iterable
from itertools import count

import numpy as np

from surveyadj.adjustment.result.result import Result
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import listed
from surveyadj.model.kinds import COORDINATES
from surveyadj.model.merging.projects import with_points
from surveyadj.model.observations import Observations, block_cells
from surveyadj.model.points import AXES, axis_mask, axis_texts
from surveyadj.model.project import Project

MOST_COORDINATES = 1500
NUGGET = 1e-6
FRAME_SETTINGS = ("axes", "crs", "scale_factor")


def chain(project: Project, earlier: Result, points: Iterable[str] | None = None, *, name: str = "control") -> Project:
    """The project with points of `earlier`, by default all that it shares, as one block of observed coordinates.

    The block and its group are called `name`. What was fixed in the earlier project is fixed here too.
    """
    names = _chosen(project, earlier, points)
    taken = project.observations.coded("block")[1]
    name = next(own for number in count(1) if (own := name if number == 1 else f"{name} {number}") not in taken)
    project = with_points(project, names)
    table = project.points
    here, there = (np.array([side.point_index[point] for point in names]) for side in (project, earlier.project))
    values, sigmas = earlier._xyz[there], earlier._sigmas[there]
    uncertain = sigmas > 1e-6 * np.nanmax(sigmas)
    number, axis = np.nonzero(uncertain)
    if len(number) > MOST_COORDINATES:
        raise InputError(
            f"That is {len(number):,} coordinates, and the limit is {MOST_COORDINATES:,}. Name fewer points."
        )

    notes, xyz, fixed = list(project.notes), table.xyz, axis_mask(table.fixed)
    if (replaced := (fixed[here] & np.isfinite(values) & (uncertain | (xyz[here] != values))).any(axis=1)).any():
        notes.append(
            f"The control '{name}' takes the place of the fixed coordinates of {listed(table.name[here[replaced]])}."
        )
    xyz[here] = np.where(np.isfinite(values), values, xyz[here])
    fixed[here] = np.where(np.isfinite(values), ~uncertain, fixed[here])
    table = table.replace(x=xyz[:, 0], y=xyz[:, 1], z=xyz[:, 2], fixed=axis_texts(fixed))
    functions = [earlier._functions.coordinate(names[n], AXES[a]) for n, a in zip(number, axis, strict=True)]
    covariance = earlier._covariance(functions)
    matrix = covariance.matrix
    if len(matrix) and np.linalg.eigvalsh(covariance.correlations)[0] < NUGGET:
        matrix = matrix + NUGGET * np.diag(np.diag(matrix))
        notes.append(
            f"The control '{name}' holds the whole datum of a free network, so its covariance is singular. "
            "Each variance was raised by a millionth."
        )
    sigma, correlations = block_cells(matrix)
    control = Observations.from_columns(
        len(number), kind=[COORDINATES[a] for a in axis], station=[names[n] for n in number], value=values[uncertain],
        sigma=sigma, correlations=correlations, block=name, group=name,
    )  # fmt: skip
    return project.replace(points=table, observations=Observations.join([project.observations, control]), notes=notes)


def _chosen(project: Project, earlier: Result, points: Iterable[str] | None) -> list[str]:
    if project.settings.is_line or earlier.project.settings.is_line:
        raise InputError("Control can be taken only from a network into a network, and one of these is a line.")
    for setting in FRAME_SETTINGS:
        now, then = (getattr(side.settings, setting) for side in (project, earlier.project))
        if now != then:
            raise InputError(f"The earlier project has {setting} '{then}', and this one '{now}'. Make them agree.")
    names = [point for point in earlier.points if point in project.point_index] if points is None else list(points)
    if lacking := [point for point in names if point not in earlier.points]:
        raise InputError(f"The earlier project has no result for {listed(lacking)}. Check the names.")
    if not names:
        raise InputError("The two projects have no point in common. Check the names, or say which points to take.")
    table = project.observations
    observed = np.flatnonzero(table.of_kind(*COORDINATES) & table.among("station", *names))
    for row in observed.tolist():
        value = getattr(earlier.points[table.station[row]], table.kind[row])
        if value is not None and abs(table.value[row] - value) < 1e-6:
            message = f"this control for {table.station[row]} is in the project already, and would count twice. "
            message += "Delete its rows first, or take other points."
            raise InputError(table.problem(row, "value", message))
    return list(dict.fromkeys(names))
