"""Our own tables of points and observations give the same network when they are read again."""

import math

import pytest
from pytest import approx

from surveyadj import Observation, Point, Project, Settings, adjust, export, load
from surveyadj.geodesy.compass import COMPASS
from surveyadj.model.settings import CHOICES

TRUTH = {"A": (1000, 2000, 50), "B": (1100, 2030, 55), "C": (1040, 2120, 48), "D": (950, 2080, 52)}
UNITS = [("m", "dms"), ("ft", "gon"), ("usft", "deg")]


def on_axes(name, axes):
    north, east, height = TRUTH[name]
    return *(north * COMPASS[letter][0] + east * COMPASS[letter][1] for letter in axes), height


def network(axes, length_unit, angle_unit):
    observations = []
    for number, (station, zero) in enumerate([("A", 0.3), ("A", 2.0), ("B", 1.0)]):
        for target in sorted(TRUTH.keys() - {station}):
            north, east, up = (b - a for a, b in zip(TRUTH[station], TRUTH[target], strict=True))
            flat, up, heights = math.hypot(north, east), up + 0.3, {"station_height": 1.5, "target_height": 1.8}
            direction = (math.atan2(east, north) - zero) % math.tau
            observations += [
                Observation("direction", station, target, direction, sigma=1e-5, direction_set=str(number)),
                Observation("zenith", station, target, math.atan2(flat, up), sigma=1e-5, **heights),
                Observation("slope_distance", station, target, math.hypot(flat, up), sigma=0.002, **heights),
            ]
    observations += [
        Observation("azimuth", "C", "D", math.atan2(-40, -90) % math.tau, sigma=1e-5),
        Observation("distance", "C", "D", 90.0, sigma=0.002, active=False),
    ]
    points = [Point(name, *on_axes(name, axes), fixed="xyz" * (name in "AB")) for name in TRUTH]
    return Project(points, observations, settings=Settings(axes=axes, length_unit=length_unit, angle_unit=angle_unit))


@pytest.mark.parametrize(("number", "axes"), list(enumerate(CHOICES["axes"])))
def test_points_and_observations(tmp_path, number, axes):
    result = adjust(network(axes, *UNITS[number % 3]))
    tables = tmp_path / "points.csv", tmp_path / "observations.csv"
    for path in tables:
        export(result, path, table=path.stem)
    export(result, tmp_path / "all.xlsx")
    for paths, stated in [(tables, None), (tables, axes), ([tmp_path / "all.xlsx"], None)]:
        project = load(*paths, axes=stated)
        again = adjust(project)
        assert again.summary.dof == result.summary.dof and again.summary.sum_of_squares < 1e-4
        for name in TRUTH:
            point = again.points[name]
            assert (point.x, point.y, point.z) == approx(on_axes(name, project.settings.axes), abs=1e-6)
        assert project.observations.sigma[:-1] == approx(result.project.observations.sigma[:-1])


def test_a_line(tmp_path):
    distances = [("A", "B", 30.0), ("B", "C", 50.0), ("A", "C", 80.0)]
    observations = [Observation("distance", *row, sigma=0.001) for row in distances]
    result = adjust(Project([Point(name) for name in "ABC"], observations, settings=Settings(geometry="line")))
    export(result, tmp_path / "all.xlsx")
    assert adjust(load(tmp_path / "all.xlsx", line=list("ABC"))).points["C"].x == approx(80)
