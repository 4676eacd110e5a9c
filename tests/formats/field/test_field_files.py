import json
import math
import re

import numpy as np
import pytest
from field_files import (
    ABOVE,
    FILES,
    PLACES,
    TARGET,
    gsi_block,
    gsi_level,
    gsi_sight,
    gsi_station,
    m5_line,
    sdr,
    sdr_record,
    sight,
)
from pytest import approx

from surveyadj import InputError, Instrument, adjust, load, save
from surveyadj.formats.field.gsi import ANGLES, decode_block
from surveyadj.formats.field.recording import Recorder
from surveyadj.formats.options import ReadOptions

GON = math.pi / 200
INSTRUMENTS = [Instrument("i", sigma_c=1e-3, sigma_angle=1e-5, sigma_level=1e-3)]
SAMPLES = "coords_gsi16 cr_only_gsi8 detail_gsi8 level_bffb_gsi8 level_gsi16 level_gsi8 network_gsi16 rounds_gsi16"


def of_kind(project, kind):
    return [observation for observation in project.observations if observation.kind == kind]


def directions(read, *sights, **options):
    """Each sight is a target and a reading in gon, and perhaps a zenith angle."""
    project = read(gsi_station("S") + "".join(gsi_sight(*sight) for sight in sights), "a.gsi", **options)
    return project, [(o.target, round(o.value / GON, 5), o.direction_set) for o in of_kind(project, "direction")]


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_survey_free_of_axis_errors(read, name, tmp_path):
    project = read(FILES[name], name)
    assert len(project.observations) == 27
    for o in project.observations:
        azimuth, zenith, slope = sight(o.station, o.target)
        if o.kind == "slope_distance":
            assert (o.value, o.station_height, o.target_height) == approx((slope, ABOVE, TARGET), abs=6e-5)
        else:
            assert math.degrees(o.value) == approx(zenith if o.kind == "zenith" else azimuth, abs=0.06 / 3600)
    if name != "a.gsi":
        assert project.points.xyz[0] == approx(PLACES["A"], abs=1e-5)
    result = adjust(project.replace(instruments=INSTRUMENTS, earth="flat"))
    assert result.slope_distance("B", "D").value == approx(math.dist(PLACES["B"], PLACES["D"]), abs=1e-4)
    save(project, tmp_path / "saved.sadj")
    assert load(tmp_path / "saved.sadj") == project


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("ending", [".txt", ".dat", ".raw"])
def test_the_content_tells_the_format(read, name, ending):
    assert read(FILES[name], f"job{ending}").observations == read(FILES[name], name).observations


@pytest.mark.parametrize("name", FILES)
def test_a_file_that_is_empty_or_something_else_is_refused(read, name):
    with pytest.raises(InputError, match="no observations and no coordinates"):
        read("\n", name)
    with pytest.raises(InputError, match="line 1"):
        read("from,to,distance\n", name)


def test_a_field_file_follows_the_axes_and_the_sense_of_its_project(written):
    frame = written('format_version = 1\n[settings]\naxes = "en"\nangle_sense = "counterclockwise"\n', "p.sadj")
    project = load(frame, written(FILES["a.sdr"], "a.sdr")).replace(instruments=INSTRUMENTS)
    assert adjust(project).points["D"].x == approx(PLACES["D"][1], abs=1e-3)


def test_local_coordinates_give_way_to_control(written):
    control = written("name,north,east,height\nA,5100,200,10\nB,5180,230,12.5\n")
    project = load(written(FILES["a.sdr"], "a.sdr"), control, coordinates="fixed")
    assert np.isnan(project.points.x[project.point_index["C"]]) and "not in the frame" in project.notes[-1]
    assert adjust(project.replace(instruments=INSTRUMENTS)).points["C"].x == approx(5120, abs=1e-3)


def test_bare_control_beside_a_field_file_in_feet_needs_its_unit(written):
    with pytest.raises(InputError, match="--length-unit m or usft"):
        load(written("name,north,east\nA,328.083,656.167\n"), written(FILES["a.rw5"], "a.rw5"))


def test_rounds_with_the_circle_turned_are_one_set_with_their_spread(read):
    sights = [("A", 399.9999), ("B", 50.0009), ("A", 100.0), ("B", 150.002), ("A", 200.0), ("B", 250.003)]
    project, found = directions(read, *sights)
    assert found[1][1] - found[0][1] + 400 * (found[1][1] < found[0][1]) == approx(50.002) and len(found) == 2
    # The angle's three values differ by 1 mgon each, so a direction has 1/√2 of that.
    assert "directions 0.71 mgon" in project.notes[0]
    assert [name for _, _, name in directions(read, *sights, sets="rounds")[1]] == list("112233")


def test_faces_weigh_the_same_however_often_each_was_read(read):
    project, found = directions(read, ("A", 10.002), ("A", 10.002), ("A", 209.998, 300))
    assert found == [("A", 10, "")] and "faces differ by +4.00 mgon" in project.observations[0].note


def test_a_name_used_for_two_points_is_never_averaged(read):
    project, found = directions(read, ("A", 0), ("B", 50), ("B", 70), ("A", 0))
    assert found == [("A", 0, ""), ("B", 50, ""), ("B", 70, "")] and "S–B (line 4) disagree" in project.notes[1]


def test_a_circle_zeroed_again_starts_a_new_set(read):
    assert directions(read, ("A", 10), ("B", 50), ("A", 0), ("C", 70))[1][2:] == [("A", 0, "2"), ("C", 70, "2")]


def test_sights_to_other_target_heights_stay_apart(read):
    text = gsi_station("S") + gsi_sight("A", 0) + gsi_sight("A", 0, 99.99).replace("00001300", "00001310")
    assert [o.target_height for o in of_kind(read(text, "a.gsi"), "zenith")] == [1.3, 1.31]


def test_a_second_occupation_is_another_set_up(read):
    text = "".join(gsi_station(station) + gsi_sight("A", 0) for station in "STS")
    assert [o.setup for o in of_kind(read(text, "a.gsi"), "direction")] == ["", "", "2"]


def test_gsi_without_a_station_asks_for_one_and_lists_what_it_skips(read):
    text = gsi_block(("110001", "P"), ("21.105", 16_000_000), ("31..01", 0), ("32..01", 10_000), ("58..16", 344))
    with pytest.raises(InputError, match=r"line 1.*--station"):
        read(text, "a.gsi")
    project = read(text + gsi_block(("410002", "TREE")), "a.gsi", station="S")
    assert [o.value for o in project.observations] == approx([math.pi / 2, 3.048])
    assert "has applied), line 1; code block TREE, line 2" in project.notes[-1] and "usft" in project.notes[0]
    assert read(text, "a.gsi", station="S", length_unit="usft").observations[1].value == approx(12000 / 3937)


@pytest.mark.parametrize("word", ["21.322+0123", "21.320+01234567", "21.322+012X4567", "21.324+01261000"])
def test_a_damaged_gsi_word_is_refused(read, word):
    with pytest.raises(InputError, match="line 2"):
        read(gsi_station("S") + f"110002+0000000A {word}\n", "a.gsi")


def test_a_number_of_endless_digits_is_refused(read):
    with pytest.raises(InputError, match="line 2"):
        read(f"MO,AD0,UN1\nSP,PN1,N 1,E 2,EL{'9' * 400}\n", "a.rw5")


def test_levelling(read):
    first = [(331, "BM1", 1.5), (333, "X", 1.0), (332, "1", 1.2)]
    second = [(331, "1", 1.4), (332, "BM2", 1.0), (336, "BM2", 1.0002), (335, "1", 1.4)]
    project = read(gsi_level(first, second), "a.gsi")
    found = [(o.station, o.target, o.value, o.length) for o in project.observations]
    assert found == [("BM1", "X", 0.5, 40), ("BM1", "1", 0.3, 40), ("1", "BM2", 0.3999, 40)]
    # Both sights share the backsight, which therefore drops out of their difference: 40 m at 1 mm per √km.
    assert adjust(project.replace(instruments=INSTRUMENTS)).height_difference("X", "1").sigma == approx(2e-4, rel=1e-5)


@pytest.mark.parametrize(("reading", "name"), [(1.2, "1"), (0.7, "1 (line 2)")])
def test_turning_points_are_shared_between_lines_only_if_their_heights_agree(read, reading, name):
    def line(fore):
        return gsi_level([(331, "500", 1.5), (332, "1", fore)], [(331, "1", fore), (332, "900", 1.0)])

    assert read(line(1.2) + line(reading), "a.gsi").points.name.tolist() == list(
        dict.fromkeys(["500", "1", "900", name])
    )


def test_a_dini_line_with_one_name_for_all_turning_points(read):
    def staff(point, key, value):
        return m5_line(f"KD1 {point:>8}", (key, value, "m"), *[("HD", 20, "m")] * (key != "Z"))

    text = m5_line("TO  Start-Line         BF") + staff("BM1", "Z", 100)
    for back, fore, height in (("BM1", "0", 100.5), ("0", "0", 101), ("0", "BM2", 101.5)):
        text += (
            staff(back, "Rb", 1.5) + staff(f"{fore}#####", "Rf", 9) + staff(fore, "Rf", 1) + staff(fore, "Z", height)
        )
    project = read(text, "a.dat")
    assert adjust(project.replace(instruments=INSTRUMENTS)).height_difference("BM1", "BM2").value == approx(1.5)
    assert len(project.points) == 4 and "cancelled on the instrument, 3 times" in project.notes[-1]
    assert "differs by 100.0 mm" in read(text.replace("101.5", "101.6"), "a.dat").notes[0]


def test_m5_sights_that_fix_a_station_belong_to_it(read):
    text = (
        FILES["a.m5"] + m5_line("TI  UN STAT") + m5_line(f"PI1 {'A':>11}{'B':>16}", ("SD", 9, "m"), ("V1", 99, "gon"))
    )
    text += m5_line(f"PI1 {'S':>11}{'NEW':>16}") + m5_line("TI  INPUT", ("ih", 1.7, "m"))
    last = of_kind(read(text, "a.m5"), "zenith")[-1]
    assert (last.station, last.target, last.station_height) == ("NEW", "B", 1.7)


def test_sdr_with_east_first_on_the_display(read):
    with pytest.raises(InputError, match="--coordinate-order"):
        read(sdr("111121"), "a.sdr")
    assert read(sdr("111121"), "a.sdr", coordinate_order="ne").points[0].x == 100
    assert read(sdr("111121") + sdr_record("07TP", "C", "A", sight("C", "A")[0], 0.0), "a.sdr").points[0].x == 100
    assert "do not fit the sights" in read(sdr(), "a.sdr", coordinate_order="en").notes[-1]


def test_rw5_ties_a_foresight_to_the_backsight_and_needs_its_units(read):
    text = "OC,OP1\nBK,OP1,BP2,BS,BC10.0000\nTR,OP1,FP3,DR20.3000,VA2.0000,SD10\nGPS,PN4\nSS,OP1,FP5,AR1,ZE-61.5,SD9\n"
    with pytest.raises(InputError, match="--angle-unit"):
        read(text, "a.rw5")
    project = read(text, "a.rw5", angle_unit="packed", length_unit="m")
    assert [math.degrees(o.value) for o in project.observations if o.kind != "slope_distance"] == approx(
        [10, 210.5, 88]
    )
    assert "record GPS (GNSS position), line 4; sight with an impossible zenith angle, line 5" in project.notes[-1]


@pytest.mark.parametrize("name", SAMPLES.split())
def test_reference_gsi_files_decode(reference, name):
    path = reference / "field" / "gsi" / f"{name}.gsi"
    expected = json.loads(path.with_suffix(".expected.json").read_text())
    book = Recorder(name, path.read_text(), ReadOptions())
    records = [decode_block(line, book) for line in book.lines()]
    assert len(records) == expected["record_count"]
    assert {key: sum(int(key) in r for r in records) for key in expected["word_counts"]} == expected["word_counts"]
    for number, words in expected["records"].items():
        for key, value in words.items():
            found = records[int(number) - 1][int(key)]
            found = math.degrees(found) if int(key) in ANGLES else int(found) if key == "390" else found
            assert found == approx(value, abs=1e-8)
    project = load(path, station="first")
    stations = {o.station: o.station_height for o in of_kind(project, "zenith")}
    for record in expected.get("station_records", ()):
        assert stations[record["station"]] == approx(record["instrument_height"])
    for line in expected.get("level_lines", [])[:2]:
        ends = (line["start"], line["end"])
        run = next(o for o in project.observations if (o.station, o.target) == ends)
        assert (run.value, run.length) == (approx(line["end_height"], abs=1.1e-5), approx(line["length"], abs=1e-3))


def test_the_raw_reference_network_adjusts_free(reference, cli):
    path = reference / "field" / "gsi" / "network_gsi16.gsi"
    result = cli("adjust", path, "--sigma-c", "1mm", "--sigma-angle", "2arcsec", "--json", "-").json
    assert (len(result["points"]), result["summary"]["datum_defect"], result["summary"]["dof"]) == (22, 4, 216)
    assert max(abs(o["residual"]) for o in result["observations"] if o["kind"] == "slope_distance") < 0.003


def test_reference_rw5_means_agree_with_those_of_the_controller(reference):
    path = reference / "field" / "other" / "traverse_19leg.rw5"
    means = re.findall(r"^--SS,OP(\w+),FP(\w+),AR[\d.]+,ZE[\d.]+,SD([\d.]+)", path.read_text("latin-1"), re.MULTILINE)
    ours = {(o.station, o.target): o.value * 3937 / 1200 for o in of_kind(load(path), "slope_distance")}
    assert len(means) > 70
    assert [ours[station, target] for station, target, _ in means] == approx([float(m[2]) for m in means], abs=0.004)


def test_reference_m5_and_sdr_sights_agree_with_the_instruments_coordinates(reference):
    # The SDR job sights its control point 101 again under the name 1011.
    for name, first, known, sighted in (("trimble_m3.m5", "2", "26", "26"), ("focus6.sdr", "202", "101", "1011")):
        project = load(reference / "field" / "other" / name)
        start, end = (project.points.xyz[project.point_index[point]] for point in (first, known))
        result = adjust(project.replace(instruments=INSTRUMENTS))
        assert result.slope_distance(first, sighted).value == approx(math.dist(start, end), abs=0.004)
    assert (project.points[0].name, project.points[0].x, project.points[0].y) == ("202", -2.422, 4.773)
