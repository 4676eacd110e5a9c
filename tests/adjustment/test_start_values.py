from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from surveys import (
    PLAIN,
    RICH,
    changed,
    coordinates,
    forgotten,
    held,
    measured,
    neighbours,
    plane_plan,
    planned,
    rich_plan,
    scattered,
)

from surveyadj import Instrument, Observation, Point, Project, UnsolvableError, adjust, find_blunders

CONTROL = [Point("A", 0, 0, fixed="xy"), Point("B", 40, 500, fixed="xy"), Point("C", 520, 310, fixed="xy")]
NEW = [Point("P", 210, 170), Point("Q", 330, -90), Point("R", 600, -40)]


def survey(points, text):
    """'direction A B P' is a set at A; 'angle A B P' turns at A from B to P."""
    observations = []
    for kind, station, *targets in map(str.split, text.split(";")):
        back = {"backsight": targets.pop(0)} if kind == "angle" else {}
        observations += [planned(kind, station, target, **back) for target in targets]
    used = {name for o in observations for name in (o.station, o.target, o.backsight)}
    return measured(Project([p for p in points if p.name in used], observations, [Instrument("T")]), 1)


def assert_found(project, axes="xy"):
    result = adjust(forgotten(project))
    assert result.observations.used.all(), result.warnings
    assert coordinates(result, axes) == approx(coordinates(adjust(project), axes), abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("direction A B P; distance A P", id="polar"),
        pytest.param("direction A B P; angle B P A", id="intersection"),
        pytest.param("direction P A B C", id="resection"),
        pytest.param("angle P A B; angle P B C", id="resection by angles"),
        pytest.param("angle A B P; angle P A B", id="side intersection"),
        pytest.param("distance P A B C", id="three arcs"),
        pytest.param("distance P A B; angle P A B", id="free station"),
        pytest.param("azimuth P A; azimuth B P", id="azimuths"),
        pytest.param("dx A P; dy A P", id="vector"),
        pytest.param("distance P A Q; distance Q C; angle P A Q; angle Q P C", id="traverse without orientation"),
        pytest.param("direction P A B Q; direction Q A B P", id="Hansen"),
        pytest.param("distance P A B Q; distance Q B C", id="arcs that settle each other"),
        pytest.param("distance P A Q; angle P A Q; angle Q P C", id="traverse that sights a far mark"),
        pytest.param("distance P A Q; angle P A Q; azimuth P Q", id="traverse with an azimuth on the way"),
    ],
)
def test_classic_figures(text):
    assert_found(survey(CONTROL + NEW, text))


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), kinds=st.sampled_from([("direction",), ("distance",), ("direction", "distance")]))
def test_random_networks_with_far_apart_control(seed, kinds):
    points = held(scattered(seed, 20), 0, 4, 17)
    observations = [planned(kind, a, b) for a, b in neighbours(points, 7) for kind in kinds]
    assert_found(measured(Project(points, observations, [Instrument("T")]), seed))


def test_a_chain_of_free_stations():
    marks = [Point(f"M{n}", 30.0 * (n // 2), 6.0 * (n % 2) + (n // 2) ** 2 / 9) for n in range(40)]
    stations = [Point(f"S{n}", 60.0 * n + 45, 2.5 + n**2 / 2.5) for n in range(9)]
    sights = [(f"S{n}", f"M{m}") for n in range(9) for m in range(4 * n, 4 * n + 8)]
    observations = [planned(kind, *sight) for sight in sights for kind in ("direction", "distance")]
    assert_found(measured(Project(held(marks, 0, 39) + stations, observations, [Instrument("T")]), 1))


def test_spatial_networks():
    assert_found(measured(rich_plan(2, True), 1), "xyz")
    points = held(
        [*(replace(p, z=z) for p, z in zip(CONTROL, (0, 30, 5), strict=True)), Point("D", 200, 250, 300)], 0, 1, 2, 3
    )
    assert_found(survey([*points, Point("P", 210, 170, 90)], "slope_distance P A B C D"), "xyz")


@pytest.mark.parametrize(
    "plan", [plane_plan(1, 9, fixed=()), plane_plan(1, 9, ["distance"], ()), rich_plan(1, True, free=True)]
)
def test_a_local_frame_where_no_point_has_coordinates(plan):
    project = measured(plan, 1)
    result, expected = adjust(forgotten(project)), adjust(project)
    assert result.summary.sum_of_squares == approx(expected.summary.sum_of_squares, rel=1e-6)
    assert result.distance("P0", "P5").value == approx(expected.distance("P0", "P5").value, abs=1e-7)
    assert any("mirror image" in w for w in result.warnings) == (len(plan.observations.coded("kind")[1]) == 1)


def test_slope_distances_alone_with_no_coordinates():
    points = [replace(p, z=10 * (p.z - 100)) for p in scattered(3, 6, spatial=True)]
    project = survey(points, ";".join(f"slope_distance {a.name} {b.name}" for a, b in combinations(points, 2)))
    assert adjust(forgotten(project)).summary.sum_of_squares == approx(adjust(project).summary.sum_of_squares, rel=1e-6)


def test_a_mark_with_no_coordinates_orients_a_traverse():
    project = survey(CONTROL + NEW, "azimuth A B; angle A B P; distance P A Q; angle P A Q; angle Q P C; distance Q C")
    result = adjust(project.replace(points=[Point("B") if p.name == "B" else p for p in forgotten(project).points]))
    assert result.observations.used.all() and "B" not in result.points
    assert (result.points["Q"].x, result.points["Q"].y) == approx((330, -90), abs=0.01)


def test_one_gross_error_does_not_spoil_the_start():
    project = changed(measured(plane_plan(4, 16), 1), 40, 0.5)
    assert np.nanargmax(np.abs(adjust(forgotten(project)).observations.w)) == 40


def test_wrong_approximations_are_replaced_and_reported():
    project = measured(plane_plan(4, 9), 1)
    swapped = project.points.xyz[[0, 7, 6, 5, 4, 3, 2, 1, 8]] + [[0], *[[3]] * 7, [0]]
    result = adjust(project.replace(points=project.points.replace(x=swapped[:, 0], y=swapped[:, 1])))
    assert coordinates(result) == approx(coordinates(adjust(project)), abs=1e-6)


@pytest.mark.parametrize("approximate", [False, True])
@pytest.mark.parametrize("fixed", [(), (0, 6)])
def test_an_undetermined_point_is_named_and_the_rest_adjusted(approximate, fixed):
    project = measured(plane_plan(1, fixed=fixed), 1)
    more = project.replace(
        points=[*project.points, Point("X", 4900, 900) if approximate else Point("X")],
        observations=[*project.observations, planned("distance", "P1", "X", value=200.0)],
    )
    result = adjust(more)
    assert any("X" in w and "one distance only" in w and "Left out" in w for w in result.warnings)
    assert "X" not in result.points and not result.observations.used[-1]
    assert result.points["P3"].x == approx(adjust(project).points["P3"].x, abs=1e-8)


@pytest.mark.parametrize(
    ("text", "keep", "words"),
    [
        ("distance Q A B", False, "fit two places"),
        ("direction Q A", True, "only target of its set"),
        ("distance Q R", True, "Q and R"),
        ("distance Q A R; distance R A", True, "can move together"),
    ],
)
def test_what_is_left_out_is_explained(text, keep, words):
    project = survey(CONTROL + NEW, f"distance P A B C; {text}")
    result = adjust(project if keep else forgotten(project))
    assert result.summary.observations == 3 and words in " ".join(result.warnings)


def test_an_estimate_that_nothing_determines_is_named():
    result = adjust(measured(plane_plan(fixed=(), instrument=Instrument("T", estimate=["additive", "scale"])), 1))
    assert [p.name for p in result.parameters] == ["additive"]
    assert any("scale error of T" in warning and "known length" in warning for warning in result.warnings)


def test_a_failed_iteration_names_the_likeliest_observations(monkeypatch):
    monkeypatch.setattr("surveyadj.adjustment.solving.iteration.MOST_ITERATIONS", 1)
    with pytest.raises(UnsolvableError, match="does not converge") as raised:
        adjust(changed(measured(plane_plan(), 1), 9, 40.0))
    assert raised.value.problems[1].row == 9


def test_levelling_with_no_heights_is_a_free_net():
    rises = [Observation("height_difference", a, b, 1.0, sigma=1e-3) for a, b in pairwise("ABC")]
    result = adjust(Project("ABC", rises))
    assert result.height_difference("A", "C").value == approx(2.0) and result.summary.datum_defect == 1


@pytest.mark.parametrize("seed", range(4))
def test_a_direction_to_the_wrong_target_still_converges_and_is_found(seed):
    project = changed(measured(plane_plan(seed, 12, instrument=RICH), seed), 20, 0.7)
    assert find_blunders(adjust(project))[0].row == 20


def test_figures_that_no_construction_reaches():
    control = [*CONTROL, Point("D", 700, -300, fixed="xy")]
    assert_found(survey(control + NEW, "direction P A B R; direction R C D P"))
    in_line = [Point("A", 0, 0, 10, fixed="xyz"), Point("B", 60, 0, 11, fixed="xyz"), Point("P", 150, 0, 70)]
    assert_found(survey(in_line, "direction A B P; direction B A P; zenith A P; zenith B P"), "xyz")
    with pytest.raises(UnsolvableError, match="fit two places"):
        adjust(forgotten(survey(in_line, "direction A B P; zenith A P; zenith B P")))


def sparse_trilateration(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(6, 30))
    points = held(scattered(seed, count), *random.choice(count, 3, replace=False))
    share = random.uniform(0.45, 0.9)
    distances = [planned("distance", a, b) for a, b in neighbours(points, 5) if random.random() < share]
    return measured(Project(points, distances, [PLAIN]), seed)


# Each tempts a fold: by a flat crossing of arcs, a look-ahead that leads nowhere, or a mirrored local figure.
@pytest.mark.parametrize("seed", [87, 287, 1902, 2012, 2402, 2947, 3022, 5312])
def test_a_network_of_distances_is_not_folded(seed):
    project = sparse_trilateration(seed)
    try:
        found = adjust(forgotten(project)).points
    except UnsolvableError as error:
        assert "approximate coordinates" in str(error)
        return
    placed = [point for point in project.points if point.name in found and found[point.name].x is not None]
    assert max(np.hypot(found[p.name].x - p.x, found[p.name].y - p.y) for p in placed) < 1


def test_two_arcs_that_cross_flatly_still_fit_two_places():
    points = [*CONTROL, Point("P", 23, 250), Point("Q", 330, -90)]
    result = adjust(forgotten(survey(points, "distance P A B; distance Q A B C")))
    assert any("P has 2 distances only, which fit two places" in str(warning) for warning in result.warnings)
