"""Which recorded coordinates are control, which the instrument computed, and in whose frame they are."""

import json

import pytest
from collector_jobs import TRUE, Job, assert_at, azimuths, control, gsi_setup, solved, traverse, turned
from field_files import sdr_record
from pytest import approx

from surveyadj import load, save
from surveyadj.cli import main


def held(project):
    return [point.name for point in project.points if "x" in point.fixed]


def notes(project):
    return " ".join(project.notes)


def days(written, text):
    mode, *records = text.replace("OC,OP3", "\fOC,OP3").splitlines(keepends=True)
    return [written(mode + part, f"day{n}.rw5") for n, part in enumerate("".join(records).split("\f"), 1)]


def resection(is_said):
    job = Job(noise=1).store("1").store("2").store("4")
    job.known["b"] = TRUE["b"] + 0.002
    if is_said:
        job.add("--Resection", "13NMStart of Resection\n")
    return job.stand("b").back("1").shoot("1", "2", "4", "a")


@pytest.mark.parametrize("ending", ["rw5", "sdr"])
def test_a_resected_station_is_not_control(read, ending):
    project = read(resection(True).files[ending], f"a.{ending}", coordinates="fixed")
    assert held(project) == ["1", "2", "4"]
    assert solved(project).points["b"].sx > 1e-4


def test_a_station_that_may_have_been_resected_is_named(read):
    project = read(resection(False).files["rw5"], "a.rw5", coordinates="fixed")
    assert "the coordinates of b are held, though the sights also determine them" in notes(project)


def test_stations_computed_on_a_grid_are_not_control(read):
    job = Job()
    job.known = {name: TRUE["1"] + 0.9996 * (place - TRUE["1"]) for name, place in TRUE.items()}
    job.stand("1").back("RO").shoot("2").stand("2").back("1").shoot("3").stand("3").back("2").shoot("4")
    project = read(job.stand("4").back("3").shoot("d").files["rw5"], "a.rw5", coordinates="fixed")
    assert held(project) == ["1"]


def test_a_station_that_was_stored_after_its_shot_is_not_control(read):
    job = Job(noise=1).stand("1").back("RO").shoot("2")
    job.add(f"SP,PN2,N {job.known['2'].real:.4f},E {job.known['2'].imag:.4f},EL10", "")
    assert held(read(job.stand("2").back("1").shoot("1", "b").files["rw5"], "a.rw5", coordinates="fixed")) == ["1"]


@pytest.mark.parametrize("order", ["forward", "reversed", "saved"])
def test_two_days_are_one_traverse_in_any_order(written, tmp_path, order):
    first, second = days(written, traverse(noise=1).files["rw5"])
    if order == "saved":
        save(load(first, coordinates="fixed"), first := tmp_path / "job.sadj")
    project = load(*([second, first] if order == "reversed" else [first, second]), coordinates="fixed")
    assert held(project) == ["1"] and azimuths(project) == [("1", "RO")]
    assert solved(project).summary.dof == 6
    assert "frame" not in notes(project)


def test_a_second_day_in_another_frame_is_named(written):
    first = Job().stand("1").back("RO").shoot("a", "2", "3")
    second = Job()
    second.known = {name: turned(place) for name, place in TRUE.items()}
    second.stand("4").back("3").shoot("3", "2", "d")
    project = load(written(first.files["rw5"], "a.rw5"), written(second.files["rw5"], "b.rw5"))
    assert "b.rw5: its coordinates are not in the frame of the other points" in notes(project)


def test_a_height_that_no_sight_gives_is_held_and_the_note_says_so(read):
    job = Job(noise=1).stand("1").back("RO").shoot("2").stand("2").back("1").shoot("b")
    first, second = job.files["rw5"].rsplit("EL10", 1)
    project = read(f"{first}EL25{second}", "a.rw5", coordinates="fixed")
    assert project.points[project.point_index["2"]].fixed == "z"
    assert "It holds the height of 2" in notes(project)


def adjusted(capsys, *words):
    assert main(["adjust", *map(str, words), "--sigma-c", "2mm", "--sigma-angle", "2arcsec", "--json", "-"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("ending", ["rw5", "gsi"])
def test_fixing_a_point_elsewhere_takes_the_job_along_without_turning_it(written, capsys, ending):
    text = traverse().files["rw5"] if ending == "rw5" else gsi_setup("1", "2a", 40) + gsi_setup("2", "1b", 9)
    points = adjusted(capsys, written(text, f"a.{ending}"), "--fix", "1=-5000,-7000,300")["points"]
    for name in "ab":
        assert complex(points[name]["x"], points[name]["y"]) == approx(TRUE[name] - 6000 - 9000j, abs=1e-3)


def test_a_scale_factor_that_is_given_is_not_asked_for(written, capsys):
    job = written(traverse().files["rw5"].replace("SF1.0", "SF0.9996"), "a.rw5")
    assert any("--scale-factor 0.9996" in warning for warning in adjusted(capsys, job)["warnings"])
    assert not any("not applied" in warning for warning in adjusted(capsys, job, "--scale-factor", 0.9996)["warnings"])


def test_an_azimuth_is_not_said_to_be_held_once_control_takes_over(written, capsys):
    job = written(gsi_setup("1", "ab"), "a.gsi")
    assert any("taken to read azimuths" in warning for warning in adjusted(capsys, job, "--fix", "1")["warnings"])
    fixed = "--fix", "1", "--fix", f"a={TRUE['a'].real},{TRUE['a'].imag}"
    assert not any("taken to read azimuths" in warning for warning in adjusted(capsys, job, *fixed)["warnings"])


def test_a_station_recorded_again_keeps_its_circle(read):
    job = Job().stand("1").back("RO", 12.5).shoot("a")
    job.add("", sdr_record("02TP", "1", TRUE["1"].real, TRUE["1"].imag, 10, 1.7)).shoot("b")
    assert_at(solved(read(job.files["sdr"], "a.sdr", coordinates="fixed")), "ab")


def test_a_circle_that_is_only_taken_to_be_unchanged_is_named(written):
    again = gsi_setup("1", "b", 40).replace("86..10", "88..10+00001700 86..10")
    project = load(written(gsi_setup("1", "2a", 40) + again, "a.gsi"), written(control("1", "2")), coordinates="fixed")
    assert_at(solved(project), "ab")
    assert "the circle is taken to be as it was" in notes(project)


def test_gsi_names_find_control_with_leading_zeros(written):
    listing = control("1", "2", move=turned).replace("\n1,", "\n001,").replace("\n2,", "\n002,")
    project = load(written(gsi_setup("1", "2ab", 40), "a.gsi"), written(listing), coordinates="fixed")
    assert_at(solved(project), "ab", turned)
    assert "1 for 001 and 2 for 002" in notes(project)


@pytest.mark.parametrize("ending", ["rw5", "sdr"])
def test_a_later_download_with_one_more_round_counts_each_reading_once(written, tmp_path, ending):
    job = Job(noise=1).stand("1").back("RO")
    for face in (1, 2):
        job.shoot("2", "3", "a", "b", face=face)
    save(load(written(job.files[ending], f"early.{ending}"), coordinates="fixed"), saved := tmp_path / "job.sadj")
    for face in (1, 2):
        job.shoot("2", "3", "a", "b", face=face)
    later = written(job.files[ending], f"late.{ending}")
    both, alone = solved(load(saved, later, coordinates="fixed")), solved(load(later, coordinates="fixed"))
    assert both.summary.dof == alone.summary.dof
    for name in "23ab":
        assert (both.points[name].x, both.points[name].sx) == approx((alone.points[name].x, alone.points[name].sx))
    assert any("not to count them twice" in warning for warning in both.warnings)


@pytest.mark.parametrize(("offset", "is_named"), [(0, True), (0.02, False)])
def test_a_station_listed_ahead_of_its_shot_is_named_if_it_is_that_shot(read, offset, is_named):
    job = Job().store("1")
    job.known["2"] = listed = TRUE["2"] + offset
    job.add(f"SP,PN2,N {listed.real:.5f},E {listed.imag:.5f},EL10", "").stand("1").back("RO").shoot("2")
    project = read(job.stand("2").back("1").shoot("b").files["rw5"], "a.rw5", coordinates="fixed")
    assert held(project) == ["1", "2"]
    assert ("the coordinates of 2 are held, though the sights also" in notes(project)) == is_named
