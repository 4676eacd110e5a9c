"""What can be wrong with a project on a map grid."""

from collections.abc import Iterator

import numpy as np

from surveyadj.common.arrays import Floats, Ints
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import listed
from surveyadj.geodesy.compass import north_east
from surveyadj.geodesy.projection import Projection, find_projection
from surveyadj.model.kinds import GNSS, IN_PLAN, X
from surveyadj.model.project import Project
from surveyadj.model.settings import LARGEST_GEOID_HEIGHT
from surveyadj.model.units import LENGTHS

UNIT_NAMES = {"m": "metres", "usft": "US survey feet", "ft": "international feet"}


def grid_problems(project: Project) -> Iterator[Problem]:
    settings, observations, points = project.settings, project.observations, project.points
    if settings.is_line:
        return
    if not settings.crs:
        for row in np.flatnonzero(observations.active & observations.of_kind(*GNSS))[:1]:
            message = (
                "a geocentric vector needs a coordinate system. Name the grid of the coordinates (--crs EPSG:25832), "
                "or use the kinds dx, dy and dz for a vector along the project's own axes."
            )
            yield observations.problem(row, "kind", message)
        return
    try:
        projection = find_projection(settings.crs)
    except InputError as error:
        yield from error.problems
        return
    for row in np.flatnonzero(np.abs(points.geoid) >= LARGEST_GEOID_HEIGHT)[:1]:
        message = f"the geoid height of {points.name[row]} cannot be {points.geoid[row]:g} m. Correct it."
        yield points.problem(row, "geoid", message)
    plan = points.xyz[:, :2]
    if not np.isfinite(plan).any() and not (observations.active & observations.of_kind(X)).any():
        in_plan = observations.of_kind(*IN_PLAN)
        if (observations.active & in_plan).any():
            message = (
                "the reductions to a grid depend on where the network lies. Give coordinates for at least one "
                "point, or clear the coordinate system."
            )
            yield Problem(message, "Settings", "settings", column="crs")
    elif np.isnan(projection.geographic(plan[np.isfinite(plan).all(axis=1)] @ north_east(settings.axes).T)).any():
        yield from outside_area(project, projection, plan)


def outside_area(project: Project, projection: Projection, plan: Floats) -> Iterator[Problem]:
    """`plan` holds x and y of every point, or NaN. A system in the other foot is told too."""
    unit, own = project.settings.length_unit, _unit_of(projection)
    rows, turned = _beyond(project, projection, plan)
    if not len(rows):
        if {unit, own} == {"ft", "usft"}:
            message = (
                f"The project is in {UNIT_NAMES[unit]}, but {projection.name} is in {UNIT_NAMES[own]}. The wrong "
                "foot moves latitudes and longitudes by 2 ppm of the coordinates: check the unit and the system."
            )
            yield Problem(message, "", "points")
        return
    # Computed points follow a wrong one astray, so only the given ones show what the mistake is.
    if len((given := _beyond(project, projection, project.points.xyz[:, :2]))[0]):
        rows, turned = given
    other = "m" if unit != "m" else own if own != "m" else "usft"
    cure = "Check the coordinates, their unit and the system."
    if projection.covers(turned[:, ::-1]).all():
        cure = "With northing and easting exchanged that would not be so: check the axes (--axes)."
    elif projection.covers(turned * LENGTHS[other] / LENGTHS[unit]).all():
        cure = f"If the numbers were {UNIT_NAMES[other]}, not {UNIT_NAMES[unit]}, that would not be so: check the unit."
    elif projection.covers(-turned).all() or projection.covers(-turned[:, ::-1]).all():
        cure = "This system counts to the south and west: check the axes (--axes)."
    message = (
        f"{listed(project.points.name[rows], 4)} {'lies' if len(rows) == 1 else 'lie'} outside the area of "
        f"{projection.name}, so the reductions may be far out. {cure}"
    )
    yield Problem(message, "", "points", int(rows[0]), "x")


def _beyond(project: Project, projection: Projection, plan: Floats) -> tuple[Ints, Floats]:
    """The rows outside the area, and their northings and eastings."""
    rows = np.flatnonzero(np.isfinite(plan).all(axis=1))
    turned = plan[rows] @ north_east(project.settings.axes).T
    outside = ~projection.covers(turned)
    return rows[outside], turned[outside]


def _unit_of(projection: Projection) -> str:
    """Metres stand for any unit that a project cannot have."""
    size = projection.crs.axis_info[0].unit_conversion_factor
    return next((unit for unit in UNIT_NAMES if abs(LENGTHS[unit] - size) < 1e-9), "m")
