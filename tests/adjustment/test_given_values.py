"""Every value that a user gives changes the result, or is named."""

import dataclasses
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from surveys import MM, measured, planned

from surveyadj import InputError, Instrument, Observation, Point, Project, Settings, SurveyAdjError, adjust, save
from surveyadj.model.kinds import KINDS
from surveyadj.report.adjustment.verdict import summary_facts

ORIGIN = np.array([5_300_000.0, 690_000.0, 400.0])
PLACES = {"A": (0, 0, 0), "B": (80, 10, 2), "P": (30, 60, 5)}
VECTOR = {"gnss_x": -28.0, "gnss_y": 53.0, "gnss_z": 22.0}
LABELS = {"note", "group", "setup", "target_setup", "prism", "direction_set", "block", "final", "instrument", "faces"}
"""These say which rows share an error or an orientation. The tests of shared errors cover them."""


def job(kind, crs=""):
    """P is placed by a strong sight, and `kind` is measured besides."""
    points = [Point(name, *ORIGIN + xyz, fixed="xyz" * (name != "P")) for name, xyz in PLACES.items()]
    rows = [planned(own, "B", "P") for own in ("dx", "dy", "dz")]
    rows = [replace(row, instrument="none") for row in rows] + [planned("direction", "A", "B")] * (kind == "direction")
    ends = ("P",) if KINDS[kind].points == 1 else ("A", "P")
    group = next((group for group in (("dx", "dy", "dz"), tuple(VECTOR)) if kind in group), (kind,))
    last = [planned(own, *ends, backsight="B" * (own == "angle")) for own in sorted(group, key=lambda own: own == kind)]
    if kind in VECTOR:
        project = measured(Project(points, rows, [Instrument("T")]), 1)
        last = [replace(row, value=VECTOR[row.kind], sigma=1.0) for row in last]
        return project.replace(observations=[*project.observations, *last], crs="EPSG:25832")
    return measured(Project(points, rows + last, [Instrument("T")], Settings(crs=crs)), 1)


def outcome(project):
    """The numbers, and the words."""
    try:
        result = adjust(project)
    except SurveyAdjError as error:
        return None, str(error)
    numbers = [*dataclasses.astuple(result.points["P"])[:6], result.summary.sum_of_squares, *result.observations.sigma]
    return np.nan_to_num(np.array(numbers, float)), str([*result.warnings, *summary_facts(result).rows[5:]])


def assert_noticed(before, after):
    (old, old_words), (new, new_words) = outcome(before), outcome(after)
    assert old is not None
    assert new is None or new_words != old_words or (np.abs(new - old) > 1e-8 * (1 + np.abs(old) * (old < 1e4))).any()


ROW_CHANGES = {
    "kind": "zenith", "station": "B", "target": "B", "backsight": "P", "value": 0.5, "sigma": 0.02, "active": False,
    "station_height": 1.6, "target_height": 1.3, "length": 500.0, "correlations": "0.5",
}  # fmt: skip


def test_no_field_is_forgotten_here():
    assert {field.name for field in dataclasses.fields(Observation)} == LABELS | ROW_CHANGES.keys()


@pytest.mark.parametrize("kind", KINDS)
def test_each_field_of_a_row(kind):
    project = job(kind)
    *others, last = project.observations
    for field, value in ROW_CHANGES.items():
        if (kind, field) == ("height_difference", "length"):  # gives its loop's length, beside a σ of the row's own
            continue
        value = "distance" if getattr(last, field) == value else value
        assert_noticed(project, project.replace(observations=[*others, replace(last, **{field: value})]))


@pytest.mark.parametrize("kind", ["distance", "zenith", "height_difference", "dz", "gnss_x"])
def test_each_field_of_an_instrument(kind):
    project = job(kind)
    for field in dataclasses.fields(Instrument):
        if field.name not in ("name", "linear_sum"):
            value = {"estimate": ("index",), "calibration": "last year's"}.get(field.name, 0.5)
            assert_noticed(project, project.replace(instruments=[Instrument("T", **{field.name: value})]))


@pytest.mark.parametrize("kind", ["distance", "zenith", "height_difference", "gnss_x"])
def test_each_physical_setting_and_field_of_a_point(kind):
    project = job(kind)
    changes = {"refraction": 3.0, "earth_radius": 2e5, "geoid_height": 900.0, "project_height": 9000.0, "north": "true"}
    for name, value in (changes | ({} if project.settings.crs else {"scale_factor": 0.99})).items():
        assert_noticed(project, project.replace(**{name: value}))
    *others, last = project.points
    for field, value in {"fixed": "xyz", "datum": "xy", "geoid": 40.0}.items():
        assert_noticed(project, project.replace(points=[*others, replace(last, **{field: value})]))


def vector_job(heights, instrument=None, kinds=("dx", "dy", "dz")):
    rows = [
        Observation(kind, "A", "B", value, sigma=3 * MM, station_height=own[0], target_height=own[1])
        for kind, value, own in zip(kinds, (30.0, 100.0, 2.5), heights, strict=True)
    ]
    return Project([Point("A", 0, 0, 10, fixed="xyz"), "B"], rows, [instrument] if instrument else [])


@pytest.mark.parametrize("blank", [(None, None), (0.0, 0.0), (1.5, 2.0)])
@pytest.mark.parametrize("row", range(3))
def test_antenna_heights_may_stand_on_any_row_of_a_vector(row, blank):
    result = adjust(vector_job([(1.5, 2.0) if n == row else blank for n in range(3)]))
    assert result.points["B"].z == approx(10 + 1.5 + 2.5 - 2.0) and "heights are applied" in result.warnings[0]


def test_each_vector_keeps_its_own_antenna_heights():
    first, second = (vector_job([(height, 2.0), *[(None, None)] * 2]) for height in (1.5, 1.7))
    assert adjust(first.replace(observations=[*first.observations, *second.observations])).points["B"].z == approx(12.1)


def test_a_vector_cannot_have_two_antenna_heights():
    with pytest.raises(InputError, match=r"different target heights \(2 m and 2.1 m\)"):
        adjust(vector_job([(1.5, 2.0), (1.5, 2.1), (None, None)]))


def test_the_set_ups_of_a_vector_have_their_errors():
    sizes = {
        "sigma_centring": 4 * MM,
        "sigma_target_centring": 12 * MM,
        "sigma_height": 2 * MM,
        "sigma_target_height": 6 * MM,
    }
    found = adjust(vector_job([(None, None)] * 3, Instrument("GS", **sizes))).points["B"]
    assert (found.sx, found.sy, found.sz) == approx((13 * MM, 13 * MM, 7 * MM))


def test_vectors_from_one_base_share_its_centring():
    project = vector_job([(None, None)] * 3, Instrument("GS", sigma_centring=10 * MM))
    others = [replace(row, target="C", value=row.value + 50 * (row.kind == "dx")) for row in project.observations]
    result = adjust(project.replace(points=[*project.points, "C"], observations=[*project.observations, *others]))
    assert result.distance("B", "C").sigma == approx(3 * MM * 2**0.5) and result.points["C"].sx == approx(109**0.5 * MM)


@pytest.mark.parametrize("bearer", ["azimuth", "slope_distance", "zenith"])
def test_the_heights_of_a_sight_may_stand_on_one_of_its_rows(bearer):
    points = [Point("A", 0, 0, 10, fixed="xyz"), Point("B", 30, 40, 12)]
    rows = [
        planned(kind, "A", "B", station_height=1.5, target_height=2.2)
        for kind in ("azimuth", "slope_distance", "zenith")
    ]
    project = measured(Project(points, rows, [Instrument("T")]), 1, noise=0)
    rows = [
        row if row.kind == bearer else replace(row, station_height=None, target_height=None)
        for row in project.observations
    ]
    result = adjust(project.replace(observations=rows))
    assert result.points["B"].z == approx(12) and "takes the 2.2 m" in str(result.warnings)


def test_a_shared_error_on_the_command_line_that_nothing_has(cli, tmp_path):
    save(job("distance"), tmp_path / "job.sadj")
    done = cli("adjust", tmp_path / "job.sadj", "--sigma-height", "1mm", "--sigma-k", "1mm", "--json", "-")
    assert "--sigma-height changes nothing" in done.err and "--sigma-k" not in done.err
    assert done.json["unused"] == ["σ instr. height of T"]


def test_unused_values_are_named_by_their_titles():
    project = job("distance").replace(instruments=[Instrument("T", sigma_level=MM)], geoid_height=40.0, north="true")
    unused = dict(summary_facts(adjust(project)).rows)["Given, but not used"]
    assert unused == "the geoid height; azimuths from true north; σ levelling per √km of T"
