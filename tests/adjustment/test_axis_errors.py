"""Collimation, trunnion and index errors change sign with the face, and a pointing error grows on short sights."""

from dataclasses import replace

import numpy as np
import pytest
from paths import ROOT
from pytest import approx
from surveys import ARCSEC, MM

from surveyadj import InputError, Instrument, Observation, Point, Project, adjust, load, save
from surveyadj.report.adjustment.assumptions import settings_facts
from surveyadj.report.adjustment.verdict import summary_facts

PLACES = {"A": (0, 0, 0), "B": (80, 0, 0), "C": (0, 30, 30), "D": (-40, -30, -10)}
POINTS = [Point(name, *xyz, fixed="xyz") for name, xyz in PLACES.items()]
COLLIMATION, TRUNNION, INDEX = 7 * ARCSEC, -11 * ARCSEC, 4 * ARCSEC


def circles(target, face, collimation=COLLIMATION, trunnion=TRUNNION):
    """The horizontal reading at which the leaning axis makes the right angle with the sight, and the vertical one."""
    north, east, up = np.divide(PLACES[target], np.linalg.norm(PLACES[target]))
    turn = np.arcsin((np.sin(collimation) + np.sin(trunnion) * up) / (np.cos(trunnion) * np.hypot(north, east)))
    bearing, zenith = np.arctan2(east, north), np.arccos(up)
    horizontal, vertical = (bearing + turn, zenith) if face == 1 else (bearing + np.pi - turn, 2 * np.pi - zenith)
    return horizontal % (2 * np.pi), vertical + INDEX


def sight(target, face, reduced=False):
    horizontal, vertical = circles(target, face)
    if reduced and face == 2:
        horizontal, vertical = horizontal - np.pi, 2 * np.pi - vertical
    return [
        Observation(kind, "A", target, value % (2 * np.pi), faces=str(face) * reduced)
        for kind, value in (("direction", horizontal), ("zenith", vertical))
    ]


def job(rows, points=POINTS, **sigmas):
    return Project(points, rows, [Instrument("T", sigma_angle=ARCSEC, sigma_c=MM, **sigmas)])


def estimates(project):
    instrument = replace(project.instruments[0], estimate=("index", "collimation", "trunnion"))
    return {found.name: found.value for found in adjust(project.replace(instruments=[instrument])).parameters}


TRUTH = approx({"index": INDEX, "collimation": COLLIMATION, "trunnion": TRUNNION}, abs=1e-3 * ARCSEC)


@pytest.mark.parametrize("reduced", [False, True])
@pytest.mark.parametrize("faces", [(1, 2), (2, 1)])
def test_readings_in_each_face_give_the_errors_back(reduced, faces):
    assert estimates(job([row for face in faces for target in "BCD" for row in sight(target, face, reduced)])) == TRUTH


@pytest.mark.parametrize("face", [1, 2])
def test_one_face_gives_them_from_known_points(face):
    assert estimates(job([row for target in "BCD" for row in sight(target, face)])) == TRUTH


def test_without_zenith_angles_the_readings_tell_the_face_and_the_heights_the_slope():
    rows = [sight(target, face)[0] for face in (1, 2) for target in "BCD"]
    assert estimates(job(rows)) == approx({"collimation": COLLIMATION, "trunnion": TRUNNION}, abs=1e-3 * ARCSEC)


@pytest.mark.parametrize("face", [1, 2])
def test_an_angle_has_the_errors_of_both_its_sights(face):
    rows = [
        Observation("angle", "A", to, (circles(to, face)[0] - circles(back, face)[0]) % (2 * np.pi), backsight=back)
        for back, to in ("BC", "CD")
    ]
    assert estimates(job(rows + [sight(target, face)[1] for target in "BCD"])) == TRUTH


@pytest.mark.parametrize("heading", ["face", "faces_read"])
def test_a_table_states_the_face_of_reduced_readings(tmp_path, heading):
    lines = [f"from,to,{heading},direction [rad],zenith [rad]"]
    for face, word in ((1, "I"), (2, "II")):
        lines += [f"A,{to},{word},{','.join(f'{row.value:.12f}' for row in sight(to, face, True))}" for to in "BCD"]
    (tmp_path / "sights.csv").write_text("\n".join(lines))
    project = job(load(tmp_path / "sights.csv").observations)
    save(project, tmp_path / "job.sadj")
    assert estimates(project) == TRUTH and estimates(load(tmp_path / "job.sadj")) == TRUTH


ASKEW = {"sigma_collimation": 5 * ARCSEC, "sigma_trunnion": 8 * ARCSEC, "sigma_index": 3 * ARCSEC}


def polar(*faces, planning=False, **cells):
    """C, at 45° and 30 m in plan, by azimuth and zenith angle. Returns the variances across and along, in ″²."""
    rows = [Observation("distance", "A", "C", 30.0, sigma=1e-7)]
    for own in faces:
        rows += [Observation(kind, "A", "C", value, faces=own, **cells) for kind, value in VALUES.items()]
    result = adjust(job(rows, [POINTS[0], Point("C", *PLACES["C"])], **ASKEW).replace(planning=planning))
    return result, ((result.points["C"].sx / 30 / ARCSEC) ** 2, (result.points["C"].sz / 60 / ARCSEC) ** 2)


VALUES = {"azimuth": np.pi / 2, "zenith": np.pi / 4}
ONE_FACE = (1 + 2 * 25 + 64, 1 + 9)


@pytest.mark.parametrize("planning", [False, True])
@pytest.mark.parametrize(
    ("faces", "expected"),
    [([""], ONE_FACE), (["2"], ONE_FACE), (["both"], (1, 1)), (["1", "2"], (0.5, 0.5)), (["1", "1"], (114.5, 9.5))],
)
def test_the_errors_cancel_between_faces(faces, expected, planning):
    assert polar(*faces, planning=planning)[1] == approx(expected, rel=1e-4)


def test_the_report_counts_the_faces():
    facts = dict(settings_facts(polar("1", "2", "both", "both")[0]).rows)
    assert facts["Faces read"] == "2 in face one, 2 in face two, 4 in both, where the axis errors cancel"


def test_a_direction_takes_the_faces_of_its_zenith_angle():
    rows = [replace(row, faces=row.faces * (row.kind == "zenith")) for to in "BCD" for row in sight(to, 2, True)]
    assert estimates(job(rows)) == TRUTH


def test_a_mean_of_the_first_format_keeps_its_index_error_and_is_told():
    result, variances = polar("", note="mean of 2, faces differ by +4.00 mgon")
    assert variances == approx((1, ONE_FACE[1]), rel=1e-4) and "Set Faces read to both" in result.warnings[0]


def test_the_means_of_a_field_file_have_no_axis_errors():
    project = load(ROOT / "docs" / "samples" / "site.gsi")
    plain, askew = (adjust(job(project.observations, project.points, **sigmas)) for sigmas in ({}, ASKEW))
    assert askew.summary.sum_of_squares == approx(plain.summary.sum_of_squares)
    assert [point.sz for point in askew.points.values()] == approx([point.sz for point in plain.points.values()])


def test_means_cannot_determine_the_errors():
    rows = [replace(row, faces="both") for target in "BCD" for row in sight(target, 1)]
    result = adjust(job(rows, estimate=("collimation",)))
    assert not result.parameters and "in each face, not their means" in str(result.warnings)


def test_a_sight_of_unknown_slope_is_told():
    level = [replace(point, z=None, fixed="xy") for point in POINTS]
    rows = [sight(target, face)[0] for face in (1, 2) for target in "BCD"]
    assert "taken as level" in adjust(job(rows, level, sigma_trunnion=ARCSEC)).warnings[0]
    assert not adjust(job(rows, estimate=("collimation", "trunnion"))).warnings


def test_faces_that_cannot_be():
    with pytest.raises(InputError, match=r"row 2.*cannot be '3'"):
        polar("3")
    rows = [replace(row, faces="1") for row in sight("C", 2)[1:] + sight("B", 1)[1:]]
    assert "taken as face two" in adjust(job(rows, sigma_index=ARCSEC)).warnings[0]


def own_sigmas(rows, points=POINTS, **settings):
    project = job(rows, points, sigma_pointing=0.5 * MM).replace(**settings)
    return adjust(project).observations.sigma


@pytest.mark.parametrize("planning", [False, True])
def test_pointing_is_a_length_across_each_sight(planning):
    rows = [*sight("B", 1), *sight("C", 1), Observation("angle", "A", "C", np.pi / 2, backsight="B")]
    rows += [Observation("azimuth", "A", "B", 0.0, sigma=3 * ARCSEC), Observation("distance", "A", "B", 80.0)]
    rows += [Observation("azimuth", "A", "B", 0.0, sigma=3 * ARCSEC, final=True)]
    across = 0.5 * MM / np.array([80, 80, 30, 1800**0.5, 1 / np.hypot(1 / 80, 1 / 30), 80, np.inf, np.inf])
    own = [ARCSEC] * 5 + [3 * ARCSEC, MM, 3 * ARCSEC]
    assert own_sigmas(rows, planning=planning) == approx(np.hypot(own, across))


def test_pointing_takes_the_adjusted_length_and_not_the_approximate_one():
    rows = [Observation("azimuth", "A", "P", 0.0), Observation("distance", "A", "P", 4.0)]
    assert own_sigmas(rows, [POINTS[0], Point("P", 5.5, 0.3)])[0] == approx(np.hypot(ARCSEC, 0.5 * MM / 4), rel=1e-3)


def test_a_reference_mark_is_far_away():
    rows = [Observation("azimuth", "A", "spire", 0.0), Observation("angle", "A", "C", np.pi / 2, backsight="spire")]
    assert own_sigmas(rows, [*POINTS, Point("spire")]) == approx([ARCSEC, np.hypot(ARCSEC, 0.5 * MM / 30)])


def test_a_variance_factor_scales_the_pointing_too():
    rows = [sight(target, 1)[1] for target in "BC"]
    assert own_sigmas(rows, variance_factors={"zenith angles": 4.0}) == approx(2 * own_sigmas(rows))


def test_pointing_without_angles_is_named():
    result = adjust(job([Observation("distance", "A", "B", 80.0)], sigma_pointing=MM))
    assert "σ pointing" in dict(summary_facts(result).rows)["Given, but not used"]


def test_gama_gets_the_pointing_in_its_stdev_and_is_told_of_the_rest(cli, tmp_path):
    rows = [Observation("azimuth", "A", "P", 0.0), Observation("distance", "A", "P", 4.0)]
    save(job(rows, [POINTS[0], Point("P")]), tmp_path / "job.sadj")
    flags = [
        "--sigma-pointing",
        "0.5mm",
        "--sigma-collimation",
        "3arcsec",
        "--sigma-centring",
        "1mm",
        "--forced-centring",
    ]
    done = cli("adjust", tmp_path / "job.sadj", *flags, "--save", tmp_path / "job.gkf")
    assert "lacks collimation (T) and centring (T)" in done.err + done.out
    assert load(tmp_path / "job.gkf").observations.sigma[0] == approx(np.hypot(ARCSEC, 0.5 * MM / 4), rel=1e-4)
