"""The lines that give a point's coordinates, position or height: C, P and E, and CH, PH and EH."""

import math

import numpy as np

from surveyadj.common.errors import Problem
from surveyadj.formats.options import Ambiguous
from surveyadj.formats.starnet.book import ELLIPSOID_HEIGHTS, SECTION, Book
from surveyadj.formats.starnet.lines import FIXED, Line, Mark
from surveyadj.geodesy.projection import Projection, find_projection
from surveyadj.model.project import Project

CODES = ("C", "CH", "P", "PH", "E", "EH")
ELLIPSOID_NOTE = "from an ellipsoid height"


def projection_for(line: Line, book: Book, what: str) -> Projection:
    if book.job.adjustment == "level":
        raise line.error(f"{what} cannot be read in a levelling job. Put # before the line, or use --dimensions 3d.")
    if not book.job.settings.crs:
        message = f"{what} needs a coordinate system, and the job has none. Give its EPSG code (--crs EPSG:25832)."
        raise Ambiguous(Problem(message, line.place), "crs")
    return find_projection(book.job.settings.crs)


def read_coordinates(line: Line, book: Book) -> None:
    """Any other line is refused here."""
    if line.code not in CODES:
        raise line.error(
            f"'{line.words[0][:40]}' is not a STAR*NET line type that can be read. Correct it, or put # before the "
            "line if it does not matter. If the file is a table, say so (--format table)."
        )
    sort = line.code[0]
    plan = "" if sort == "E" else "ne" if sort == "P" else book.setting(line, "coordinate_order", "ne")
    axes = plan + "z" * (line.mode.spatial or sort == "E")
    titles = {"n": "latitude", "e": "longitude"} if sort == "P" else {"n": "north", "e": "east"}
    layout = " ".join(["name", *(titles.get(axis, "height") for axis in axes)])
    words, marks, heights = line.fields(len(axes), layout)
    if heights:
        raise line.misfit(layout)
    book.setting(line, "length_unit", "m")
    values = _position(line, book, *words[:2]) if sort == "P" else []
    values += map(line.length, words[len(values) :])
    if "z" in axes and _is_ellipsoidal(line):
        projection_for(line, book, "an ellipsoid height")
        values[-1] -= book.job.settings.geoid_height
    for axis, value, mark in zip(axes, values, marks, strict=True):
        _enter(line, book, axis, value, mark)


def _is_ellipsoidal(line: Line) -> bool:
    return line.code.endswith("H") or line.mode.ellipsoidal


def with_geoid_height(project: Project, height: float) -> Project:
    """The job under another geoid height. What it gave as ellipsoid heights stays so, and therefore their z moves."""
    points, rows, change = project.points, project.observations, project.settings.geoid_height - height
    names = project.sections.get(SECTION, {}).get(ELLIPSOID_HEIGHTS)
    follows = np.isin(points.name, names if isinstance(names, list) else []) & np.isnan(points.geoid)
    observed = rows.of_kind("z") & (rows.note == ELLIPSOID_NOTE)
    observed &= np.isin(rows.station, points.name[np.isnan(points.geoid)])
    return project.replace(
        points=points.replace(z=points.z + change * follows),
        observations=rows.replace(value=rows.value + change * observed),
        geoid_height=height,
    )


def _position(line: Line, book: Book, latitude: str, longitude: str) -> list[float]:
    projection = projection_for(line, book, "a latitude and longitude")
    north, east = line.angle(latitude, "dms"), line.angle(longitude, "dms")
    west_positive = book.setting(line, "west_positive", True)
    east *= -1 if west_positive else 1
    found, _ = either = projection.projected(np.array([[north, east], [north, -east]]))
    if projection.covers(either).tolist() == [False, True]:
        option = "NEGATIVEWEST" if west_positive else "POSITIVEWEST"
        raise line.error(
            f"the longitude {longitude} is read as {'east' if east > 0 else 'west'} of Greenwich, but "
            f"{projection.name} lies on the other side. Change its sign, or put .LONGITUDE {option} before it."
        )
    if abs(north) > math.pi / 2 or np.isnan(found).any():
        raise line.error(f"{latitude} {longitude} is not on the grid {projection.name}. Check the longitude's sign.")
    return list(found.tolist())


def _enter(line: Line, book: Book, axis: str, value: float, mark: Mark) -> None:
    name = line.words[1]
    station = book.station(line, name, described=True)
    ellipsoidal = axis == "z" and _is_ellipsoidal(line)
    if isinstance(mark, float):
        book.add(line, axis, value, mark, station=name, note=ELLIPSOID_NOTE * ellipsoidal)
    if axis in station.fixed:
        if mark == FIXED and abs(station.values[axis] - value) > 1e-9:
            raise line.error(f"{name} is fixed elsewhere at {station.fixed[axis].place}. Make the two lines agree.")
        return
    station.values[axis] = value
    if axis == "z":
        station.ellipsoidal = ellipsoidal
    if mark == FIXED and not (axis == "z" and book.job.adjustment == "2d"):
        station.fixed[axis] = line
