"""Observations with two solutions, and approximate coordinates that mislead."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from surveys import PLAIN, coordinates, forgotten, held, measured, neighbours, plane_plan, planned, scattered

from surveyadj import Instrument, Observation, Point, Project, UnsolvableError, adjust

SIDE_SHOT = "azimuth A S; distance A S"


def survey(points, text, seed=1):
    rows = [planned(kind, a, b) for kind, a, *targets in map(str.split, text.split(";")) for b in targets]
    return measured(Project([*points, Point("S", -30, -30)], rows, [Instrument("T")]), seed)


def moved(project, **places):
    points = [replace(p, x=places[p.name][0], y=places[p.name][1]) if p.name in places else p for p in project.points]
    return project.replace(points=points)


def nearly_in_line(offset):
    control = [Point(name, x, y, fixed="xy") for name, x, y in (("A", 0, 0), ("B", 0, 400), ("C", offset, 800))]
    return survey([*control, Point("P", 150, 300)], f"distance P A B C; {SIDE_SHOT}")


@pytest.mark.parametrize("offset", [0.15, 3.0, 60.0])
def test_approximations_on_the_wrong_side_do_not_decide_against_the_data(offset):
    result = adjust(moved(nearly_in_line(offset), P=(-140, 290)))
    assert (result.points["P"].x, result.points["P"].y) == approx((150, 300), abs=0.005)
    assert "pproximate coordinates" in result.warnings[0]


@pytest.mark.parametrize("side", [1, -1])
def test_approximations_choose_between_equal_solutions(side):
    result = adjust(moved(nearly_in_line(0.001), P=(side * 40, 350)))
    assert result.points["P"].x == approx(side * 150, abs=0.005) and not result.warnings


@pytest.mark.parametrize(("rough", "decided"), [(0.1, True), (6.0, False)])
def test_a_slight_lean_of_rough_approximations_decides_nothing(rough, decided):
    points = [Point("A", 0, 0, fixed="xy"), Point("B", 0, 400, fixed="xy"), Point("P", 4, 200)]
    project = moved(survey(points, f"distance P A B; {SIDE_SHOT}"), P=(1.5, 200), S=(-30 + rough, -30 - rough))
    assert ("P" in adjust(project).points) == decided


@pytest.mark.parametrize("start", [(None, None), (1, 2000)])
def test_without_a_hint_neither_is_taken(start):
    result = adjust(moved(nearly_in_line(0.001), P=start))
    assert "P" not in result.points and "two places" in " ".join(result.warnings)


def test_a_figure_that_swings_about_a_hinge_takes_its_side_shots_along():
    points = [Point("A", 0, 0, fixed="xy"), Point("B", 0, 400, fixed="xy"), Point("P", 100, 60), Point("Q", 160, 260)]
    project = survey([*points, Point("T", 130, 20)], f"direction P A Q T; distance P A Q T; distance Q B; {SIDE_SHOT}")
    result = adjust(forgotten(project))
    assert set(result.points) == {"A", "B", "S"} and "two places" in " ".join(result.warnings)
    result = adjust(moved(forgotten(project), Q=(120, 240)))
    assert coordinates(result) == approx(project.points.xyz[:, :2], abs=0.01)


@pytest.mark.parametrize(("bump", "decided"), [(0.03, False), (1.0, True)])
def test_spheres_about_points_nearly_in_a_plane(bump, decided):
    corners = [(0, 0, 1.5), (0, 40, 1.5), (35, 42, 1.5), (38, -3, 1.5 + bump)]
    points = [
        *(Point(name, *xyz, fixed="xyz") for name, xyz in zip("ABCD", corners, strict=True)),
        Point("P", 15, 20, 2.5),
    ]
    result = adjust(forgotten(survey(points, f"slope_distance P A B C D; {SIDE_SHOT}")))
    assert result.points["P"].z == approx(2.5, abs=0.05) if decided else "P" not in result.points


def sparse_network(seed, kinds, spatial):
    random = np.random.default_rng(seed)
    points = scattered(seed, count := int(random.integers(5, 14)), spatial)
    points = held(points, *random.choice(count, 3 + spatial, replace=False))
    pairs = neighbours(points, 4 + 2 * spatial)
    rows = [planned(kind, a, b) for a, b in pairs for kind, share in kinds.items() if random.random() < share]
    return measured(Project(points, rows, [PLAIN]), seed)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("kinds", "spatial"),
    [({"distance": 0.4, "direction": 0.3}, False), ({"slope_distance": 0.6, "direction": 0.2}, True)],
)
def test_whatever_a_sparse_network_places_is_at_its_true_place(seed, kinds, spatial):
    project = sparse_network(seed, kinds, spatial)
    try:
        result = adjust(forgotten(project))
    except UnsolvableError as error:
        assert "approximate coordinates" in str(error)
        return
    for point in (point for point in project.points if point.name in result.points):
        found = result.points[point.name]
        for axis in (axis for axis in "xyz" if getattr(found, axis) is not None):
            assert getattr(found, axis) == approx(getattr(point, axis), abs=7 * getattr(found, f"s{axis}") + 0.02)


@pytest.mark.parametrize("placeholder", [(0, 0), (9999, 9999), (5000, 1000)])
@pytest.mark.parametrize("kinds", [("direction", "distance"), ("direction",)])
@pytest.mark.parametrize("names", [["P2"], ["P1", "P2", "P3", "P4", "P5"]])
def test_placeholders_do_not_stop_a_sound_job(placeholder, kinds, names):
    project = measured(plane_plan(kinds=kinds), 1)
    result = adjust(moved(project, **dict.fromkeys(names, placeholder)))
    assert coordinates(result) == approx(coordinates(adjust(project)), abs=1e-6)


def test_placeholders_have_no_say_in_a_free_datum():
    project = measured(plane_plan(fixed=()), 1)
    result = adjust(moved(project, P2=(0, 0), P3=(0, 0)))
    assert coordinates(result) == approx(project.points.xyz[:, :2], abs=0.01)


def test_a_point_that_truly_lies_at_the_origin_keeps_its_coordinates():
    project = survey([Point("A", 0, 0), Point("B", 100, 100)], "direction A B S; distance A B S")
    result = adjust(project)
    assert coordinates(result) == approx(project.points.xyz[:, :2], abs=0.01) and "placeholder" not in str(
        result.warnings
    )


def test_a_free_pair_on_one_distance_shares_its_error():
    project = survey([Point("A", 0, 0), Point("B", 235, 1e-20)], "distance A B")
    found = adjust(project).points["B"]
    assert (found.sx, found.sy) == approx((0.0005, 0), abs=1e-9)


def test_heights_that_only_slope_distances_join_get_start_values():
    """Two stations, whose zenith angles to each other are switched off."""
    points = [Point("A", 0, 0, 400, fixed="xyz"), Point("B", 40, 0, 401, fixed="xyz"), Point("C", 0, 150, 412)]
    kinds = ("direction", "slope_distance", "zenith")
    rows = [planned(kind, *pair, station_height=1.7) for pair in ("AB", "AC", "CA", "CD") for kind in kinds]
    project = measured(Project([*points, Point("D", 50, 160, 411)], rows, [Instrument("T")]), 1).switched_off([5, 8])
    assert coordinates(adjust(forgotten(project)), "xyz") == approx(project.points.xyz, abs=0.2)


def test_a_star_net_day_with_free_zenith_angles(reference, cli):
    path = reference / "field" / "starnet" / "braced_day1.dat"
    points = cli("adjust", path, "--sigma-c", "2mm", "--sigma-angle", "3arcsec", "--json", "-").json["points"]
    assert (points["2009"]["x"], points["2009"]["y"]) == approx((5566495.899, 338778.489), abs=0.03)  # in the file


def test_many_like_warnings_are_told_as_one_after_the_graver_ones():
    project = measured(plane_plan(fixed=()), 1)
    names = [f"T{n}" for n in range(50)]
    rows = [Observation("direction", "P0", name, n / 10, sigma=1e-5, instrument="T") for n, name in enumerate(names)]
    more = project.replace(
        points=[*project.points, *names], observations=[*project.observations, *rows], notes=["Seen."]
    )
    free, note, left_out = adjust(more).warnings
    assert "free network" in free and note == "Seen." and all(name in left_out for name in names)
