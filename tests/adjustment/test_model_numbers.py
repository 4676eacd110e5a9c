"""Derivatives against differences, and the limits of remarks against hand calculations."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from surveys import MM, coordinates, measured, plane_plan, planned, rich_plan
from worked import abcd

from surveyadj import ErrorSource, Instrument, Observation, Point, Project, Settings, SurveyAdjError, adjust
from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.preparing.placeholders import without_placeholders
from surveyadj.adjustment.solving.undetermined import offsets

PLAIN = [Instrument("T")]


def said(project):
    return " ".join(map(str, adjust(project).warnings))


def with_a_large_scale_error():
    plan = plane_plan(1, 5, instrument=Instrument("T", estimate="scale"))
    return measured(plan, 1, errors={("r", "T"): 0.004})


def with_a_plumb_sight_between_free_points():
    rows = [planned(kind, "S", value=value) for kind, value in zip("xyz", (10.0, 20.0, 80.0), strict=True)]
    rows += [planned("zenith", "S", "Floor", value=np.pi), planned("slope_distance", "S", "Floor", value=50.0)]
    return Project(["S", "Floor"], rows, PLAIN)


@pytest.mark.parametrize(
    "project",
    [with_a_large_scale_error, with_a_plumb_sight_between_free_points, lambda: measured(rich_plan(1, True), 1)],
)
def test_the_design_matrix_holds_the_differences_of_the_misclosures(project):
    result = adjust(project())
    model, values = result._model, result._solved.solution.values
    values = values + 2.0 * np.cos(np.arange(model.size)) * (np.arange(model.size) < model.coordinates)
    steps = 1e-4 * np.eye(model.size)[: model.free]
    slopes = [(model.linearise(values - s).misclosure - model.linearise(values + s).misclosure) / 2e-4 for s in steps]
    assert model.linearise(values).design.toarray()[:, : model.free] == approx(np.transpose(slopes), abs=1e-4)


def test_each_orientation_starts_at_the_median_of_its_set():
    places = {"A": 0j, "B": 100 + 0j, "C": 100j, "D": -70 - 70j}
    zeros = {"AB": 3.1, "AC": 3.2, "AD": 2.0, "BA": 0.9, "BC": 0.45, "BD": 0.5}
    points = [Point(name, at.real, at.imag, fixed="xy") for name, at in places.items()]
    rows = [
        planned("direction", a, b, value=(np.angle(places[b] - places[a]) - zero) % (2 * np.pi))
        for (a, b), zero in zeros.items()
    ]
    project = Project(points, rows, PLAIN)
    model = Model(Network(project, project.observations.active), project.points.xyz)
    assert model.start_values() % (2 * np.pi) == approx([3.1, 0.5])


def test_a_scale_factor_only_scales_the_plan_of_a_tangent_frame():
    rows = [planned("azimuth", "A", "P", value=1.0), planned("slope_distance", "A", "P", value=900.0)]
    rows += [planned("zenith", "A", "P", value=1.2)]

    def placed(factor):
        points = [Point("A", 5e6 * factor, 4e5 * factor, 100, fixed="xyz"), "P"]
        return coordinates(adjust(Project(points, rows, PLAIN, Settings(earth="tangent", scale_factor=factor))), "xyz")

    assert placed(0.9996) == approx(placed(1.0) * [0.9996, 0.9996, 1], abs=1e-6)


def test_a_line_counts_its_segments_and_its_constant_as_unknowns():
    summary = adjust(abcd()).summary
    assert (summary.observations, summary.unknowns, summary.datum_defect) == (6, 4, 0)


def test_a_line_of_five_points_needs_four_distances():
    rows = [planned("distance", *pair, value=10.0) for pair in ("AB", "BC", "DE")]
    with pytest.raises(SurveyAdjError, match="5 points need at least 4, and there are 3"):
        adjust(Project("ABCDE", rows, PLAIN, Settings(geometry="line")))


def test_an_angles_misclosure_is_an_offset_at_its_target():
    points = [Point("A", 1000, 2000, fixed="xy"), Point("P", 1030, 2040)]
    rows = [planned("azimuth", "A", "P", value=np.arctan2(4, 3)), planned("distance", "A", "P", value=50.0)]
    result = adjust(Project(points, rows, PLAIN))
    assert offsets(result._model, result._solved.solution.values, np.array([-0.01, 0.2])) == approx([0.5, 0.2])


def test_a_reference_mark_turns_with_a_free_network():
    free = measured(plane_plan(2, 5, fixed=()), 3)
    first = free.observations[0]
    mark = replace(first, target="Spire", value=1.0)
    plain = adjust(free)
    marked = adjust(free.replace(points=[*free.points, Point("Spire")], observations=[*free.observations, mark]))
    assert marked.summary.dof == plain.summary.dof
    assert marked._xyz[:5, :2] == approx(coordinates(plain), abs=1e-7)


@pytest.mark.parametrize(("reach", "told"), [(0.59, True), (0.61, False)])
def test_a_direction_is_nearly_vertical_within_a_tenth_of_its_rise(reach, told):
    """From the instrument to the target it rises 4 + 3 − 1 = 6 m."""
    points = [Point("A", 0, 0, 10, fixed="xyz"), Point("P", reach, 0, 14)]
    rows = [
        Observation("azimuth", "A", "P", 0.0, station_height=1.0, target_height=3.0),
        Observation("distance", "A", "P", reach, sigma=MM),
        Observation("height_difference", "A", "P", 4.0, sigma=MM),
    ]
    assert ("nearly vertical" in said(Project(points, rows, [Instrument("T", sigma_angle=1e-5)]))) == told


@pytest.mark.parametrize(("height", "told"), [(511, False), (513, True)])
def test_a_missing_height_on_a_grid_matters_where_the_others_span_two_ppm(height, told):
    points = [Point("A", 5_400_000, 500_000, 500, fixed="xy"), Point("B", 5_400_100, 500_000, height, fixed="xy"), "P"]
    rows = [planned("azimuth", "A", "P", value=1.0), planned("distance", "A", "P", value=80.0)]
    rows += [planned("azimuth", "A", "B", value=0.0)]
    assert ("at the mean one" in said(Project(points, rows, PLAIN, Settings(crs="EPSG:25832")))) == told


@pytest.mark.parametrize(("rise", "ppm"), [(37, None), (40, 3), (-1000, 78)])
def test_the_height_of_the_plan_is_told_where_it_changes_a_length_by_three_sigma(rise, ppm):
    """The middle of the sight is rise/2 above the control. Over 1 km that makes 3 mm for a rise of 38 m."""
    points = [Point("A", 0, 0, 2000, fixed="xyz"), Point("B", 0, 100, 2000, fixed="xyz"), "P"]
    rows = [planned("azimuth", "A", "P", value=0.0), planned("distance", "A", "P", value=1000.0)]
    rows += [planned("height_difference", "A", "P", value=rise), planned("slope_distance", "A", "B", value=100.0)]
    text = said(Project(points, rows, PLAIN, Settings(earth="curved")))
    assert ("height 2,000 m" in text and f"up to {ppm} ppm" in text) if ppm else "relief" not in text


@pytest.mark.parametrize(("length", "kept"), [(65, False), (67, True), (201, True), (203, False)])
def test_equal_x_and_y_are_placeholders_if_they_miss_by_half_a_distance_and_a_metre(length, kept):
    points = [Point("A", 500, 400, fixed="xy"), Point("P", 500, 500)]
    project, _ = without_placeholders(Project(points, [planned("distance", "A", "P", value=length)], PLAIN))
    assert np.isfinite(project.points.x[1]) == kept


@pytest.mark.parametrize(("both", "kept"), [(1000, False), (1002, True)])
def test_equal_x_and_y_are_placeholders_beyond_twenty_times_the_reach_of_the_others(both, kept):
    points = [Point("A", 1000, 2000, fixed="xy"), Point("B", 1100, 2000, fixed="xy"), Point("P", both, both)]
    project, _ = without_placeholders(Project(points, [planned("azimuth", a, "P", value=4.7) for a in "AB"], PLAIN))
    assert np.isfinite(project.points.x[2]) == kept


AIR = ErrorSource("air", "scale", 1e-6)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"sources": [AIR, AIR]}, "Sources, row 2: 'air' is already the name in row 1"),
        ({"sources": [AIR, ErrorSource("tape", "additive", estimate=True)]}, "Sources, row 2: .*cannot be told"),
        (
            {"instruments": [Instrument("U"), Instrument("T", estimate="additive")]},
            "Instruments, row 2: .*cannot be told",
        ),
    ],
)
def test_a_refusal_counts_rows_from_one(tables, words):
    line = Project("AB", [planned("distance", "A", "B", value=10.0)] * 3, PLAIN, Settings(geometry="line"))
    with pytest.raises(SurveyAdjError, match=words):
        adjust(line.replace(**tables))
