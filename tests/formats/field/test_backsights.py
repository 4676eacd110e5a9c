"""Set-ups as a data collector records them, simulated from known places."""

import math

import pytest
from collector_jobs import TRUE, Job, assert_at, azimuth, azimuths, control, gsi_setup, solved, traverse, turned
from field_files import m5_line, sdr_record
from pytest import approx

from surveyadj import load, save
from surveyadj.formats.draft.adding import with_imports
from surveyadj.formats.draft.draft import to_draft, to_project
from surveyadj.formats.loading import ReadOptions, read_parts
from surveyadj.model.merging.orientation import Layout
from surveyadj.model.merging.recorded_azimuths import superseded_azimuths

JOBS = {
    "never shot": lambda: Job().stand("1").back("RO", 33.0).shoot("a", "b"),
    "no name": lambda: Job().stand("1").back("RO", label="").shoot("a", "b"),
    "named as the station": lambda: Job().stand("1").back("RO", label="1").shoot("a", "b"),
    "shot": lambda: Job().stand("1").back("2", 200.0).shoot("2", "a", "b"),
    "angle only": lambda: Job().stand("1").back("RO").shoot("RO", distance=False).shoot("a", "b"),
    "angle only, twice": lambda: (
        Job().stand("1").back("RO").shoot("RO", distance=False).shoot("a").back("RO", 5.0).shoot("b")
    ),
    "stored": lambda: Job().store("2").stand("1").back("2").shoot("a", "b"),
    "stored, angle only": lambda: Job().store("2").stand("1").back("2").shoot("2", distance=False).shoot("a", "b"),
    "stored, set twice": lambda: Job().store("2").stand("1").back("2").shoot("a").back("2", 90.0).shoot("b"),
    "face two": lambda: Job().stand("1").back("2").shoot("2", "a", face=2).shoot("b"),
    "set twice": lambda: Job().stand("1").back("RO").shoot("a").back("RO", 77.0).shoot("b"),
    "one name, two azimuths": lambda: Job().stand("1").back("RO").shoot("a").back("4", label="RO").shoot("b"),
    "one name, two stations": lambda: (
        Job().stand("1").back("RO").shoot("a").stand("2").back("4", label="RO").shoot("b")
    ),
    "name given to a shot": lambda: Job().stand("1").back("RO", label="a").shoot("a", "b"),
    "name given to a later shot": lambda: (
        Job().stand("1").back("RO", label="b").shoot("a", "2").stand("2").back("1").shoot("1", "b")
    ),
    "one station name, two places": lambda: (
        Job().stand("1", "T").back("RO").shoot("a").stand("2", "T").back("RO").shoot("b")
    ),
    "a backsight that another station shot": lambda: (
        Job().stand("1").back("4").shoot("4", "a").stand("2").back("4").shoot("b")
    ),
    "a common shot": lambda: Job().stand("1").back("RO").shoot("a", "c").stand("2").back("RO").shoot("b", "c"),
    "traverse": traverse,
}


@pytest.mark.parametrize("coordinates", ["fixed", None])
@pytest.mark.parametrize("ending", ["rw5", "sdr"])
@pytest.mark.parametrize("job", JOBS)
def test_shots_lie_where_the_collector_put_them(read, tmp_path, job, ending, coordinates):
    project = read(JOBS[job]().files[ending], f"a.{ending}", coordinates=coordinates)
    assert_at(solved(project), "ab")
    assert all(solved(project).points[name].sx > 0 for name in "ab" if coordinates)
    assert not superseded_azimuths(project).any()
    save(project, tmp_path / "a.sadj")
    assert_at(solved(load(tmp_path / "a.sadj")), "ab")


@pytest.mark.parametrize("how", [{"south": True}, {"gon": True}])
def test_azimuths_from_south_and_in_gon(read, how):
    assert_at(solved(read(traverse(**how).files["rw5"], "a.rw5", coordinates="fixed")), "abcd")


@pytest.mark.parametrize("ending", ["rw5", "sdr"])
def test_what_the_collector_computed_adds_no_redundancy(read, ending):
    project = read(traverse(noise=1).files[ending], f"a.{ending}", coordinates="fixed")
    assert azimuths(project) == [("1", "RO")]
    assert [point.name for point in project.points if point.fixed] == ["1"]
    result = solved(project)
    # Each of the three legs is measured back, in length and in height.
    assert result.summary.dof == 6
    # Two directions of 10 µrad across the first leg, and the mean of two distances of 2 mm along it.
    two = result.points["2"]
    assert math.hypot(two.sx, two.sy) == approx(math.sqrt(2 * (1e-5 * abs(TRUE["2"] - TRUE["1"])) ** 2 + 2e-6), 1e-3)


def test_a_second_day_starts_on_a_station_that_the_first_computed(written):
    mode, *records = traverse(noise=1).files["rw5"].replace("OC,OP3", "\fOC,OP3").splitlines(keepends=True)
    days = "".join(records).split("\f")
    project = load(*(written(mode + text, f"{day}.rw5") for day, text in enumerate(days)), coordinates="fixed")
    assert azimuths(project) == [("1", "RO")] and solved(project).summary.dof == 6


def test_a_station_whose_coordinates_are_not_those_of_its_shot_is_control(read):
    job = Job(noise=3).stand("1").back("RO").shoot("2")
    job.known["2"] = TRUE["2"] + 0.01
    project = read(job.stand("2").back("1").shoot("1", "b").files["rw5"], "a.rw5", coordinates="fixed")
    assert [point.name for point in project.points if point.fixed == "xyz"] == ["1", "2"] and not azimuths(project)


@pytest.mark.parametrize("coordinates", ["fixed", "start"])
@pytest.mark.parametrize("names", ["14", "ad", "23"])
def test_control_in_another_frame_goes_before_the_azimuth(written, names, coordinates):
    files = written(traverse().files["rw5"], "a.rw5"), written(control(*names, move=turned))
    project = load(*files, coordinates=coordinates)
    assert_at(solved(project), "abcd", turned)
    assert not azimuths(project) and "azimuth of 1–RO (line 4) is not used" in "".join(project.notes)


def test_a_list_may_give_the_backsight_or_only_the_station(written):
    job = written(JOBS["never shot"]().files["rw5"], "a.rw5")
    project = load(job, written(control("1", "RO")), coordinates="fixed")
    assert_at(solved(project), "ab")
    assert not azimuths(project) and not project.notes
    project = load(job, written(control("1", move=lambda place: place + 7000)), coordinates="fixed")
    assert_at(solved(project), "ab", lambda place: place + 7000)


def test_control_that_is_imported_later_releases_the_azimuth(written):
    draft = to_draft(load(written(traverse().files["sdr"], "a.sdr")))
    listing = written(control("1", "4", move=turned))
    parts = read_parts([listing], ReadOptions(coordinates="fixed"), to_project(draft))
    project = to_project(with_imports(draft, *parts))
    assert not azimuths(project)
    assert_at(solved(project), "abcd", turned)


@pytest.mark.parametrize("axes", ["en", "sw"])
@pytest.mark.parametrize("sense", ["clockwise", "counterclockwise"])
def test_azimuths_follow_the_axes_and_the_sense_of_the_project(written, axes, sense):
    frame = written(f'format_version = 1\n[settings]\naxes = "{axes}"\nangle_sense = "{sense}"\n', "p.sadj")
    result = solved(load(frame, written(traverse().files["rw5"], "a.rw5"), coordinates="fixed"))
    assert_at(result, "abcd", lambda place: complex(place.imag, place.real) if axes == "en" else -place)


def test_a_backsight_stored_at_zero_is_only_an_azimuth(read):
    text = Job().add("SP,PNRO,N 0.0,E 0.0,EL0.0", "").stand("1").back("RO").shoot("a", "b").files["rw5"]
    assert_at(solved(read(text, "a.rw5", coordinates="fixed")), "ab")


def test_an_azimuth_that_the_coordinates_contradict_is_named(read):
    text = Job().store("2").stand("1").back("RO", label="2").shoot("a").files["rw5"]
    assert "azimuth that the recorded coordinates contradict, line 5" in read(text, "a.rw5").notes[0]


def test_rw5_keeps_its_backsight_when_only_the_height_is_entered_again(read):
    assert_at(solved(read(Job().stand("1").back("RO").shoot("a").stand("1").shoot("b").files["rw5"], "a.rw5")), "ab")


@pytest.mark.parametrize("angles", [("AZ90.0000", "AZ180.0000"), ("BRN90.0000E", "BRS0.0000W")])
def test_rw5_sights_by_azimuth_need_no_backsight(read, angles):
    text = Job().stand("1").files["rw5"] + "".join(f"SS,OP1,FPp{n},{a},ZE90,SD10\n" for n, a in enumerate(angles))
    points = solved(read(text, "a.rw5", coordinates="fixed")).points
    assert (points["p0"].y, points["p1"].x) == approx((2010, 990))


@pytest.mark.parametrize("ends", [("1", "2"), ("2", "1")])
def test_sdr_azimuth_keyed_in_without_a_backsight_record(read, ends):
    job = Job().stand("1").add("", sdr_record("11KI", *ends, azimuth(*ends)))
    job.zero = job.taken = 71.0
    assert_at(solved(read(job.shoot("a", "2", "b").files["sdr"], "a.sdr", coordinates="fixed")), "ab")


def test_a_gsi_circle_reads_azimuths_unless_the_file_shows_otherwise(read):
    project = read(gsi_setup("1", "ab") + gsi_setup("3", "cd"), "a.gsi", coordinates="fixed")
    assert_at(solved(project), "abcd")
    assert "set-up at 1 and 3, so its circle is taken to read azimuths" in project.notes[-1]
    project = read(gsi_setup("1", "2a", 40) + gsi_setup("2", "1b", 9) + gsi_setup("3", "cd"), "a.gsi")
    assert not azimuths(project)


def test_m5_stationing_is_tied_to_the_later_sights_by_its_orientation(read):
    def sight(name, zero, code=""):
        values = ("SD", f"{abs(TRUE[name] - TRUE['1']):.4f}", "m"), ("V1", 100, "gon")
        return m5_line(f"PI1 {code:>11}{name:>16}", *values, ("Hz", f"{(azimuth('1', name) - zero) % 360:.6f}", "deg"))

    text = m5_line("TI  KN STAT") + sight("2", 50, "A")
    text += m5_line(f"PI1 {'S':>11}{'1':>16}", ("Y", 2000, "m"), ("X", 1000, "m"), ("Z", 10, "m"))
    text += m5_line("TI", ("Om", 50, "deg")) + m5_line("TI  POLAR") + sight("a", 0) + sight("b", 0)
    assert_at(solved(read(text, "a.m5", coordinates="fixed")), "2ab")


@pytest.mark.parametrize(
    ("sights", "is_oriented"),
    [
        ("S=A S=B", True),  # a free station
        ("S=A S=p", False),
        ("S-A S-B S-C", True),  # a resection
        ("S-A S-B", False),
        ("S=A S-B", True),
        ("S=A S=p B-C B-p", False),  # a ray meets a circle twice
        ("S=A S=T T-S T=B", True),  # a traverse without orientation
        ("S=A S=p S=q T=p T=q T=B", True),  # a chain of free stations
        ("S=A S=p T=p T=B", False),
        ("A-B A-p B-A B-p S=p S=C", True),  # from an intersected point
    ],
)
def test_layouts_that_orient_a_set(sights, is_oriented):
    """A, B and C are control; = is a direction with a distance, and - one without."""
    layout = Layout("ABC")
    for station, sign, target in sights.split():
        layout.sight(("set", station), station, target)
        if sign == "=":
            layout.measure(station, target)
    assert layout.orient(("set", "S")) != is_oriented
    assert not layout.orient(("set", "S"))
