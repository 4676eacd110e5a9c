"""Instrument and targets in one tribrach. Each expected variance is counted by hand from who shares what."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from surveys import MM, coordinates, measured, plane_plan

from surveyadj import InputError, Instrument, Observation, Point, Project, Settings, adjust, load, save, simulate
from surveyadj.report.adjustment.assumptions import settings_facts
from surveyadj.report.adjustment.verdict import summary_facts

CHAINAGE = {"A": 0.0, "B": 120.0, "C": 215.0, "D": 300.0}
TOTAL_STATION = Instrument("T", sigma_c=MM, sigma_centring=2 * MM)


def distance(ends, **cells):
    return Observation("distance", *ends, abs(CHAINAGE[ends[1]] - CHAINAGE[ends[0]]), **cells)


def line(*rows, instruments=(), **sigmas):
    rows = [distance(row) if isinstance(row, str) else row for row in rows]
    names = sorted({name for row in rows for name in (row.station, row.target)})
    instruments = instruments or [replace(TOTAL_STATION, **sigmas)]
    return Project(names, rows, instruments, Settings(geometry="line", forced_centring=True))


def variance(project, ends):
    return (adjust(project).distance(*ends).sigma / MM) ** 2


def test_the_tribrach_in_between_cancels_and_those_at_the_ends_do_not():
    project = line("AB", "BC")
    assert variance(project, "AC") == approx(2 + 4 + 4) and variance(project, "AB") == approx(1 + 4 + 4)
    assert variance(project.replace(forced_centring=False), "AB") == approx(1 + 4)
    budget = adjust(project).distance("A", "C").budget
    assert budget["centring (T) at C"] == approx(4 * MM**2) and budget.get("centring (T) at B", 0) < 1e-20


def test_measuring_back_does_not_average_the_centring():
    assert variance(line("AB", "BA"), "AB") == approx(1 / 2 + 8)


def test_a_point_that_never_held_the_instrument_takes_the_target_centring_anew_for_each_set_up():
    assert variance(line("AB", "BC", sigma_target_centring=5 * MM), "AC") == approx(2 + 4 + 25)
    # Two poles on C: the path over B has the variance 2 + 25, and the direct one 1 + 25.
    project = line("AB", "BC", "AC", sigma_target_centring=5 * MM)
    assert variance(project, "AC") == approx(4 + 1 / (1 / 27 + 1 / 26))
    assert dict(summary_facts(adjust(project)).rows)["Centring"] == (
        "forced, with tribrachs on 2 points; a target with σ target centring on C"
    )


def test_a_target_that_is_named_stays():
    rows = [distance(ends, target_setup="tripod") for ends in ("BC", "AC")]
    assert variance(line("AB", *rows, sigma_target_centring=5 * MM), "AC") == approx(4 + 25 + 2 / 3)


def test_a_target_centring_that_no_point_takes_is_named():
    result = adjust(line("AB", "BA", sigma_target_centring=5 * MM))
    assert result.distance("A", "B").sigma == approx(8.5**0.5 * MM)
    assert dict(summary_facts(result).rows)["Given, but not used"] == "σ target centring of T"


@pytest.mark.parametrize("labels", [("", "2"), ("Monday", "Tuesday"), ("", "file 2"), ("file 2", "file 3")])
def test_another_day_has_other_tribrachs(labels):
    project = line(*(distance(ends, setup=label) for label in labels for ends in ("AB", "BA", "BC", "CB", "CD")))
    assert variance(project, "AC") == approx((1 + 8) / 2) and variance(project, "CD") == approx((1 + 8) / 2)
    assert "set up more than once on A, B, C and D" in dict(settings_facts(adjust(project)).rows)["Centring"]


def test_a_point_that_is_only_sighted_on_the_second_day_has_another_tribrach():
    project = line("AB", "BA", distance("AB", setup="Tuesday"))
    assert variance(project, "AB") == approx(1 / (1 / 8.5 + 1 / 9))


def test_each_file_has_its_own_tribrachs(tmp_path):
    (tmp_path / "one.csv").write_text("from,to,distance\nA,B,120.001\n")
    (tmp_path / "two.csv").write_text("from,to,distance\nB,A,120.004\n")
    project = load(tmp_path / "one.csv", tmp_path / "two.csv", line=["A", "B"])
    assert variance(project.replace(instruments=[TOTAL_STATION], forced_centring=True), "AB") == approx(9 / 2)


def test_names_that_only_tell_the_set_ups_apart_are_no_days():
    assert variance(line(distance("AB", setup="S1"), distance("BA", setup="S2")), "AB") == approx(8.5)


def shared(project):
    """Which pairs of rows have correlated errors, in mm²."""
    return np.round(adjust(project).observation_covariance().matrix / MM**2, 6)


def test_a_loop_closes_on_the_second_set_up_of_its_first_point():
    covariance = shared(line("AB", "BA", "BC", "CD", "DA", distance("AD", setup="2")))
    assert (covariance[0, 1], covariance[4, 5]) == (8, 8) and covariance[0, 4] == covariance[1, 5] == 0


def test_a_target_set_up_may_name_the_set_up_of_the_instrument():
    rows = ["AB", distance("BA", target_setup="2"), "BC", "CD", "DA", distance("AD", setup="2")]
    covariance = shared(line(*rows))
    assert (covariance[0, 1], covariance[1, 5]) == (4, 4)


def test_a_name_that_parts_a_target_from_the_tribrach_is_told():
    result = adjust(line("AB", distance("BA", target_setup="stayed")))
    assert "distance B–A names a target set-up of its own" in result.warnings[0]
    assert result.distance("A", "B").sigma ** 2 == approx((4 + 5 / 2) * MM**2)
    assert not adjust(line("AB", "BA", distance("BA", target_setup="the evening before"))).warnings


def test_switching_a_station_off_does_not_make_a_pole_of_its_point():
    assert variance(line("AB", distance("BA", active=False), sigma_target_centring=5 * MM), "AB") == approx(9)


def test_a_tribrach_has_the_sigma_of_the_instrument_that_stood_in_it():
    instruments = [TOTAL_STATION, Instrument("U", sigma_c=MM, sigma_centring=3 * MM)]
    project = line(distance("AB", instrument="T"), distance("BA", instrument="U"), instruments=instruments)
    assert variance(project, "AB") == approx(1 / 2 + 4 + 9)


def test_a_final_sigma_takes_no_centring():
    assert variance(line("AB", distance("BA", sigma=3 * MM, final=True)), "AB") == approx(9 / 2)
    result = adjust(line(distance("AB", sigma=3 * MM, final=True)))
    assert dict(summary_facts(result).rows)["Given, but not used"].startswith("forced centring; ")


def test_forced_centring_without_its_sigma_is_told():
    assert "no σ centring" in adjust(line("AB", sigma_centring=None)).warnings[0]
    with pytest.raises(InputError, match="forced_centring cannot be 'yes'"):
        Settings(forced_centring="yes")


@pytest.mark.parametrize(("height", "expected"), [(1.5, 4 + 9), (1.55, 4 + 9 + 4 + 9)])
def test_a_height_that_instrument_and_target_have_in_common_is_one_error(height, expected):
    """From A over B to C, with the instrument's heights good to 2 mm and the targets' to 3 mm."""
    points = [Point(name, x, 0.0, 10.0, fixed="xyz" if name == "A" else "xy") for name, x in [*CHAINAGE.items()][:3]]
    rows = [
        Observation("zenith", *ends, np.pi / 2, sigma=1e-9, station_height=own, target_height=1.5)
        for ends, own in (("AB", 1.5), ("BC", height))
    ]
    instrument = Instrument("T", sigma_centring=MM, sigma_height=2 * MM, sigma_target_height=3 * MM)
    result = adjust(Project(points, rows, [instrument], Settings(forced_centring=True)))
    assert (result.points["C"].sz / MM) ** 2 == approx(expected, rel=1e-4)


@pytest.mark.parametrize("weights", ["full", "independent"])
def test_a_network_of_tribrachs_is_that_of_their_heads_with_the_centring_added(weights):
    """With every point in its tribrach and no control, the heads are adjusted as if they were the marks."""
    plan = plane_plan(fixed=(), instrument=Instrument("T"), weights=weights)
    angle = Observation("angle", "P4", "P1", backsight="P2", sigma=1e-5, instrument="T")
    heads = measured(plan.replace(observations=[*plan.observations, angle]), 1)
    marks = heads.replace(instruments=[TOTAL_STATION], forced_centring=True)
    plain, forced = adjust(heads), adjust(marks)
    assert coordinates(forced) == approx(coordinates(plain), abs=1e-6)
    assert forced.summary.sum_of_squares == approx(plain.summary.sum_of_squares, rel=1e-4)
    for result in (forced, adjust(marks.replace(planning=True))):
        assert result.distance("P0", "P6").sigma ** 2 == approx(plain.distance("P0", "P6").sigma ** 2 + 8e-6, rel=1e-3)


def test_the_simulation_draws_tribrachs():
    found = simulate(adjust(line("AB", "BA", "BC", "CB")), 4000)
    assert found.correlated.fraction == approx(0.95, abs=0.015) and found.uncorrelated.fraction < 0.88


def test_the_command_saves_and_clears_the_setting(cli, tmp_path):
    save(line("AB", "BA").replace(forced_centring=False), tmp_path / "job.sadj")
    done = cli("adjust", tmp_path / "job.sadj", "--forced-centring", "--save", tmp_path / "forced.sadj")
    assert "forced, with tribrachs on 2 points" in done.out
    assert "shares the tribrach" in cli("adjust", tmp_path / "forced.sadj", "--sigma-target-centring", "1mm").err
    for flags, expected in (([], 8.5), (["--no-forced-centring"], 2.5)):
        segment = cli("adjust", tmp_path / "forced.sadj", *flags, "--json", "-").json["segments"][0]
        assert segment["sigma"] ** 2 == approx(expected * MM**2)
