"""Headings that leave a convention open, and what settles it."""

import math

import pytest
from pytest import approx

from surveyadj import adjust, export, load

SURVEY_FOOT = 1200 / 3937


def test_a_title_or_a_flag_says_which_foot_a_heading_means(read):
    table = "from,to,distance [ft]\nA,B,1000"
    assert read(table).observations.value[0] == approx(304.8, abs=1e-9)
    for project in (read(f"Units: US survey feet\n{table}"), read(table, length_unit="usft")):
        assert project.observations.value[0] == approx(1000 * SURVEY_FOOT, abs=1e-9)


def test_decimals_under_dms_are_packed(read):
    project = read("from,to,Hz [dms]\nA,B,31.50035")
    assert (
        math.degrees(project.observations.value[0]) == approx(31 + 50 / 60 + 3.5 / 3600)
        and "packed" in project.notes[0]
    )


@pytest.mark.parametrize(
    ("place", "axes", "doubted"),
    [("680000,5400000", None, True), ("680000,5400000", "en", False), ("5400000,680000", None, False)],
)
def test_an_x_that_looks_like_an_easting(read, place, axes, doubted):
    assert ("mirrored" in str(read(f"Point,X,Y\nA,{place}", axes=axes).notes)) == doubted


def test_a_block_without_correlations_has_none(read):
    (_, correlation), *_ = read("kind,from,to,value,sigma [mm],block\ndx,A,B,1,3,V\ndy,A,B,2,3,V").observations.blocks
    assert correlation.tolist() == [[1, 0], [0, 1]]


def test_a_plan_job_on_control_with_heights_reads_back(written, tmp_path):
    control = written("name,north,east,height,fixed\nA,0,0,50,yes", "control.csv")
    sights = written("kind,from,to,value,sigma [mm]\ndx,A,B,30,1\ndy,A,B,40,1", "sights.csv")
    export(adjust(load(control, sights)), tmp_path / "out.xlsx")
    assert adjust(load(tmp_path / "out.xlsx")).distance("A", "B").value == approx(50)
