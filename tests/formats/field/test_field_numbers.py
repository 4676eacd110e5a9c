"""The less common ways of recording a reading, against hand calculations."""

import math

import pytest
from field_files import m5_line, sdr_record
from pytest import approx

from surveyadj import load

SDR = "00NMSDR33 V04-04.02 000001-Jan-26 10:00 111111\n"
RW5 = "MO,AD0,UN1,SF1.0,EC0,EO0.0,AU0\nOC,OPA,N 1000,E 2000,EL10\n"


@pytest.fixture
def read(tmp_path):
    def loaded(name, text, **options):
        (tmp_path / name).write_text(text)
        return load(tmp_path / name, **options)

    return loaded


def degrees(project, kind):
    return {row.target: math.degrees(row.value) for row in project.observations if row.kind == kind}


@pytest.mark.parametrize(("elevation", "zenith"), [(10, 80), (350, 100)])
def test_angles_from_the_horizon_become_zenith_angles(read, elevation, zenith):
    sdr = SDR + f"{'01NM':50}2\n" + sdr_record("09F1", "A", "P", 50.0, elevation, 30.0)
    m5 = m5_line(f"PI1 {'S':>11}{'A':>16}")
    m5 += m5_line(f"PI1 {'P':>27}", ("SD", 50, "m"), ("Hz", 30, "deg"), ("V3", elevation, "deg"))
    rw5 = RW5 + f"SS,OPA,FPP,AR30,VA{elevation},SD50\n"
    for name, text in ("a.sdr", sdr), ("a.m5", m5), ("a.rw5", rw5):
        assert degrees(read(name, text), "zenith") == approx({"P": zenith})


@pytest.mark.parametrize("reading", ["AR85", "AL275", "AZ110", "BRS70E", "DL110", "DR250"])
def test_each_way_of_turning_70_degrees_from_the_backsight(read, reading):
    """The backsight has the azimuth 40° and reads 15°."""
    text = RW5 + f"BK,OPA,BPB,BS40,BC15\nSS,OPA,FPP,{reading},ZE91,SD50\n"
    found = degrees(read("a.rw5", text), "direction")
    assert (found["P"] - found["B"]) % 360 == approx(70)


def test_azimuths_without_a_backsight_do_not_share_the_zero_of_the_circle(read):
    text = RW5 + "SS,OPA,FPP,AZ110,ZE91,SD50\nSS,OPA,FPQ,AR20,ZE91,SD50\nSS,OPA,FPR,AR30,ZE91,SD50\n"
    sets = {row.target: row.direction_set for row in read("a.rw5", text).observations if row.kind == "direction"}
    assert sets["Q"] == sets["R"] != sets.get("P")


@pytest.mark.parametrize(
    ("units", "pressure", "temperature"), [("31", 900.0, 30.0), ("12", 675.056, 86.0), ("22", 26.577, 86.0)]
)
def test_the_same_air_in_any_unit_gives_the_same_correction(read, units, pressure, temperature):
    """The refractivity is 279 ppm at 15 °C and 1013.25 hPa, and follows the density of the air."""
    text = SDR.replace("111111", f"11{units}11") + f"{'10NMjob':22}2\n" + sdr_record("05NM", pressure, temperature)
    project = read("a.sdr", text + sdr_record("09F1", "A", "P", 1000.0, 90.0, 30.0))
    ppm = 279 * (1 - 900 / 1013.25 * 288.15 / 303.15)
    assert project.observations.value[project.observations.kind == "slope_distance"] == approx(
        [1000 + ppm / 1000], abs=5e-5
    )


@pytest.mark.parametrize(("zero", "azimuth"), [("North", 40), ("South", 220)])
@pytest.mark.parametrize(
    "record", [("07NM", "A", "B", 40.0, 15.0), ("11KI", "A", "B", 40.0), ("11KI", "B", "A", 220.0)]
)
def test_an_sdr_job_says_where_its_azimuths_count_from(read, record, zero, azimuth):
    text = (
        SDR + f"13NMZero azimuth: {zero}\n" + sdr_record("02TP", "A", 1000.0, 2000.0, 10.0, 1.5) + sdr_record(*record)
    )
    text += sdr_record("09F1", "A", "B", 80.0, 90.0, 15.0) + sdr_record("09F1", "A", "P", 50.0, 90.0, 85.0)
    assert degrees(read("a.sdr", text), "azimuth") == approx({"B": azimuth})


def test_an_m5_file_says_in_which_column_its_names_start(read):
    text = m5_line("TI  START", ("21", "01", ""), ("22", "06", "")) + m5_line("PI1 S    Station12345")
    text += m5_line("PI1      Target123456", ("SD", 50, "m"), ("Hz", 30, "deg"), ("V1", 80, "deg"))
    assert {(row.station, row.target) for row in read("a.m5", text).observations} == {("Station12345", "Target123456")}
