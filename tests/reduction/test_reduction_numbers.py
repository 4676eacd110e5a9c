"""Means, spreads and limits of the reduction of a field book, against hand calculations."""

import math

import numpy as np
import pytest
from field_files import gsi_block, gsi_level, gsi_sight, gsi_station, packed
from pytest import approx

from surveyadj import load

GON = math.pi / 200
RW5 = "MO,AD0,UN1,SF1.0,EC0,EO0.0,AU0\n"


@pytest.fixture
def read(tmp_path):
    def loaded(text, name="a.gsi", **options):
        (tmp_path / name).write_text(text)
        return load(tmp_path / name, **options)

    return loaded


def of_kind(project, kind):
    return [row for row in project.observations if row.kind == kind]


def rounds_at_one_station(*rounds):
    return gsi_station("S") + "".join(
        gsi_sight(t, gon % 400) for one in rounds for t, gon in zip("ABC", one, strict=True)
    )


def test_rounds_on_a_turned_circle_give_the_means_and_the_deviation_of_iso_17123_3(read):
    errors = np.array([[0.0, 0.6, -0.3], [0.9, -0.6, 0.3], [-0.6, 1.2, 1.5]])  # mgon, rounds × targets
    project = read(rounds_at_one_station(*([10, 120, 390] + errors / 1000 + np.array([[0], [67], [333]]))))
    found = np.array([row.value for row in of_kind(project, "direction")]) / GON
    means = errors.mean(axis=0) / 1000
    assert found[1:] - found[0] == approx(np.array([110, 380]) + means[1:] - means[0], abs=1e-6)
    left = errors - errors.mean(axis=0) - errors.mean(axis=1)[:, None] + errors.mean()
    deviation, ranges = np.sqrt((left**2).sum() / (2 * 2)), np.ptp(left, axis=0)
    assert f"s {deviation:.2f} mgon (widest range {ranges.max():.2f} mgon, S–{'ABC'[ranges.argmax()]}" in str(
        project.notes
    )
    assert f"range {ranges[0]:.2f} mgon" in of_kind(project, "direction")[0].note


def test_a_drift_of_a_whole_round_is_no_error_of_its_directions(read):
    project = read(rounds_at_one_station([10, 120, 390], [10.004, 120.004, 390.004]))
    assert all("s 0.00 mgon" in row.note for row in of_kind(project, "direction"))


@pytest.mark.parametrize(("low", "high", "count"), [(0.02, 0.03, 3), (0.02, 0.04, 6)])
def test_sets_whose_angles_differ_by_three_minutes_are_not_merged(read, low, high, count):
    """3′ is 0.0556 gon."""
    project = read(rounds_at_one_station([10, 120, 390], [60, 170 - low, 440 + high]))
    assert len(of_kind(project, "direction")) == count


@pytest.mark.parametrize(("apart", "count"), [(0.069, 1), (0.071, 2)])
def test_distances_are_averaged_within_20_mm_and_50_ppm(read, apart, count):
    project = read(gsi_station("S") + gsi_sight("A", 10, metres=1000) + gsi_sight("A", 10, metres=1000 + apart))
    assert len(of_kind(project, "slope_distance")) == count


def test_the_faces_differ_by_twice_the_collimation(read):
    project = read(gsi_station("S") + gsi_sight("A", 0.0012, 99.0) + gsi_sight("A", 199.9992, 300.997))
    (direction,), (zenith,) = of_kind(project, "direction"), of_kind(project, "zenith")
    assert (direction.value, zenith.value) == approx((0.0002 * GON, 99.0015 * GON))
    assert "differ by +2.00 mgon" in direction.note and "differ by -3.00 mgon" in zenith.note


def test_a_closing_reading_joins_the_last_round(read):
    sights = [("A", 10), ("B", 50), ("C", 90), ("A", 10.002), ("B", 50), ("C", 90), ("A", 10.004), ("A", 10.008)]
    project = read(gsi_station("S") + "".join(gsi_sight(*sight) for sight in sights), sets="rounds")
    assert [row.value / GON for row in of_kind(project, "direction") if row.target == "A"] == approx([10.001, 10.006])


def test_sights_that_share_a_backsight_are_correlated_by_its_share_of_their_lengths(read):
    sights = [("331", "A", 1.5, 30), ("333", "I", 1.1, 10), ("332", "B", 0.7, 60)]
    text = "".join(
        gsi_block(("110001", point), ("32...8", metres * 100_000), (f"{word}.08", round(value * 1e5)))
        for word, point, value, metres in sights
    )
    first, second = read(gsi_level() + text).observations
    assert (first.value, first.length, second.value, second.length) == approx((0.4, 40, 0.8, 90))
    assert float(second.correlations) == approx(30 / 60)


def test_a_double_reading_of_the_staffs_gives_its_mean_and_its_range(read):
    setup = [("331", "A", 1.5), ("332", "B", 0.7), ("336", "B", 0.7003), ("335", "A", 1.5001)]
    (found,) = read(gsi_level(setup)).observations
    assert (found.value, found.note) == (approx(0.7999), "mean of 2, range 0.20 mm")


@pytest.mark.parametrize(("miss", "same"), [(0.009, True), (0.011, False)])
def test_a_name_that_comes_again_within_10_mm_is_the_same_mark(read, miss, same):
    rises = [("A", "B", 0.5), ("B", "C", 0.25), ("C", "B", -0.25 + miss), ("B", "D", 0.1)]
    project = read(gsi_level(*([("331", a, 1.5), ("332", b, 1.5 - rise)] for a, b, rise in rises)))
    assert (project.observations.target[2] == "B") == same


@pytest.mark.parametrize(("miss", "same"), [(0.009, True), (0.011, False)])
def test_counted_numbers_of_two_lines_are_the_same_marks_if_their_heights_agree(read, miss, same):
    def line(start, *rises):
        pairs = zip([start, "1", "2"], ["1", "2", start + "E"], rises, strict=True)
        return gsi_level(*([("331", a, 1.5), ("332", b, 1.5 - rise)] for a, b, rise in pairs))

    project = read(line("A", 0.5, 0.25, 0.1) + line("B", -0.3, 0.25 + miss, 0.2))
    assert (project.observations.target[3] == "1") == same


def moved_up(north=0.0, up=0.0, length=400.0, faces=1):
    """An RW5 job whose second station is recorded this far from where its shot puts it."""
    zenith, azimuth = math.radians(87), math.radians(70)
    level, rise = length * math.sin(zenith), length * math.cos(zenith) + 1.5 - 2.1
    place = f"N {1000 + level * math.cos(azimuth) + north:.5f},E {2000 + level * math.sin(azimuth):.5f}"
    text = RW5 + "OC,OP1,N 1000,E 2000,EL10\nLS,HI1.5,HR2.1\nBK,OP1,BP9,BS40.0000,BC10.0000\n"
    if faces == 1:
        text += f"TR,OP1,FP2,AR40.0000,ZE87.0000,SD{length}\n"
    else:
        text += f"FD,OP1,FP2,AR40.0010,ZE87.0000,SD{length}\nFR,OP1,FP2,AR219.5950,ZE273.0000,SD{length}\n"
    return text + f"OC,OP2,{place},EL{10 + rise + up:.5f}\nBK,OP2,BP1,BS250.0000,BC0\nSS,OP2,FP3,AR9,ZE90.1,SD9\n"


@pytest.mark.parametrize(
    ("how", "held"),
    [
        ({"north": 0.0029}, ""), ({"north": 0.0031}, "xyz"), ({"faces": 2}, ""),
        ({"up": -0.0049}, ""), ({"up": -0.0051}, "z"), ({"up": 0.0125 + 0.0049}, ""), ({"up": 0.0125 + 0.0051}, "z"),
    ],
)  # fmt: skip
def test_a_station_counts_as_computed_within_the_collectors_rounding(read, how, held):
    """That is 1 mm + 5 ppm in plan and 1 mm + 10 ppm in height, with or without s²/2R = 12.5 mm."""
    project = read(moved_up(**how), "a.rw5", coordinates="fixed")
    assert {point.name: point.fixed for point in project.points}["2"] == held


@pytest.mark.parametrize(("seconds", "contradicted"), [(20, False), (22, True)])
def test_an_azimuth_agrees_with_coordinates_within_15_seconds_and_3_mm(read, seconds, contradicted):
    """3 mm at 100 m is 6.2″."""
    azimuth = packed(math.degrees(math.atan2(80, 60)) + seconds / 3600)
    text = f"SP,PNB,N 1060,E 2080\nOC,OPA,N 1000,E 2000\nBK,OPA,BPB,BS{azimuth},BC0\nSS,OPA,FPP,AR9,ZE90.1,SD9\n"
    assert ("contradict" in str(read(RW5 + text, "a.rw5").notes)) == contradicted


@pytest.mark.parametrize(
    ("along", "across", "fits"), [(1.49, 0, True), (1.51, 0, False), (0, 2.4, True), (0, 2.6, False)]
)
def test_recorded_coordinates_fit_within_a_metre_and_a_thousandth(read, along, across, fits):
    """An angle is judged at its shorter side, where 2.5 m at 500 m is 1.5 m at 300 m."""
    text = "SP,PNB,N 1000,E 2300\nSP,PNC,N 600,E 2300\nOC,OPA,N 1000,E 2000\nSS,OPA,FPB,AR20,ZE90,SD300\n"
    angle = packed(20 + math.degrees(math.atan2(4, 3) + across / 500))
    project = read(RW5 + text + f"SS,OPA,FPC,AR{angle},ZE90,SD{500 + along}\n", "a.rw5")
    assert ("do not fit" not in str(project.notes)) == fits


def test_coordinates_and_directions_follow_the_axes_of_the_project(read):
    text = "SP,PNB,N 1060,E 2080\nOC,OPA,N 1000,E 2000\nSS,OPA,FPB,AR20,ZE90,SD100\n"
    point = next(p for p in read(RW5 + text, "a.rw5", axes="ws").points if p.name == "B")
    assert (point.x, point.y) == (-2080, -1060)
