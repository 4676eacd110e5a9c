"""Readings in face two, in a table that has not been reduced."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from surveys import coordinates, forgotten, measured, planned

from surveyadj import Instrument, Point, Project, adjust, load, save

POINTS = [
    Point("A", 0, 0, 50, fixed="xyz"), Point("B", 20, 90, 52, fixed="xyz"), Point("C", 80, 30, 55),
    Point("X", 30, 50, 51), Point("Y", -40, 35, 49),
]  # fmt: skip
KINDS = ("direction", "slope_distance", "zenith")


def job(sights, kinds=KINDS, reduced=False):
    """'AX2' is the sight from A to X in face two. With `reduced`, its direction has been turned back already."""
    words = sights.split()
    rows = [planned(kind, w[0], w[1], **{"backsight": "B"} if kind == "angle" else {}) for w in words for kind in kinds]
    points = [p for p in POINTS if p.name in sights + "B"]
    project = measured(Project(points, rows, [Instrument("T")]), 1)
    second, value = np.repeat([w.endswith("2") for w in words], len(kinds)), project.observations.value
    turned = value if reduced else (value + np.pi) % (2 * np.pi)
    read = np.select(
        [project.observations.of_kind(kind) for kind in ("zenith", kinds[0])], [2 * np.pi - value, turned], value
    )
    return project.replace(observations=project.observations.replace(value=np.where(second, read, value)))


def adjusted(project):
    result = adjust(forgotten(project))
    assert coordinates(result, "xyz") == approx(project.points.xyz, abs=0.006)
    return " ".join(result.warnings)


@pytest.mark.parametrize("sights", ["AB AX2 AY", "AB2 AX AY", "AX2 AB AY2", "AB2 AX2 AY"])
def test_a_lone_face_two_sight_is_turned_and_named(sights):
    assert "nothing checks that" in adjusted(job(sights))


def test_a_set_wholly_in_face_two_needs_no_word():
    assert not adjusted(job("AB2 AX2 AY2"))


@pytest.mark.parametrize("sights", ["AB AX AX2 AB2 AY2", "AB AC2 BA BC AY2", "BA BC BC2 BA2 AB AY2"])
@pytest.mark.parametrize("reduced", [False, True])
def test_other_sights_show_whether_directions_were_turned_already(sights, reduced):
    warnings = adjusted(job(sights, reduced=reduced))
    assert "nothing checks" not in warnings and ("turned by half a circle" in warnings) != reduced


def test_rows_sorted_by_kind():
    project = job("AB AX AX2 AB2 AY2")
    adjusted(project.replace(observations=sorted(project.observations, key=lambda row: row.kind)))


def test_a_zenith_angle_that_is_switched_off_still_shows_the_face():
    project = job("AB AX2", ("direction", "distance", "zenith")).switched_off([2, 5])
    found = adjust(forgotten(project)).points["X"]
    assert (found.x, found.y) == approx((30, 50), abs=0.004)


def test_both_faces_without_zenith_angles():
    found = adjust(forgotten(job("AB AX AX2 AB2", ("direction", "distance"))))
    assert (found.points["X"].x, found.points["X"].y) == approx((30, 50), abs=0.004) and found.summary.sigma0_ratio < 2


def test_an_oriented_circle_in_face_two():
    assert "turned by half a circle" in adjusted(job("AX2 AY", ("azimuth", *KINDS[1:])))


def test_an_angle_stands_unless_the_network_contradicts_it():
    assert "is used as it stands" in adjusted(job("AX2", ("angle", *KINDS[1:]), reduced=True))
    project = job("AX AX2", ("angle", *KINDS[1:]))
    assert "turned by half a circle" in adjusted(project)


def test_the_project_keeps_what_was_read(tmp_path):
    project = job("AB AX2 AY")
    result = adjust(project)
    found = result.observations
    assert result.project is project and found.observed[3] == project.observations.value[3]
    assert found.adjusted == approx(found.observed + found.residual)
    save(project, tmp_path / "job.sadj")
    assert coordinates(adjust(load(tmp_path / "job.sadj")), "xyz") == approx(coordinates(result, "xyz"), abs=1e-6)


def test_a_direction_that_a_reader_has_turned_is_left_alone():
    rows = list((project := job("AB AX2", reduced=True)).observations)
    rows[3] = replace(rows[3], note="face 2: 180° taken off")
    assert not adjusted(project.replace(observations=rows))
