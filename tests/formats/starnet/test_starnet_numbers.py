"""What a STAR*NET job leaves to be computed on reading, against hand calculations."""

import math

import pytest
from pytest import approx
from starnet_jobs import project_file

from surveyadj import InputError, load

GRID = {"local_or_grid_adjustment": 1, "coordinate_system_name": "ETRS89.UTM-32N"}
VECTOR = "C A 5400000 500000 300 ! ! !\nG1 A-P 2000 3000 -6000\n"


@pytest.fixture
def job(tmp_path):
    def read(text, instrument=None, **adjustment):
        (tmp_path / "job.dat").write_text(text, encoding="utf-8")
        (tmp_path / "job.snproj").write_text(project_file(["job.dat"], instrument, **adjustment))
        return load(tmp_path / "job.dat")

    return read


def test_a_2d_job_levels_a_slope_distance_at_the_mean_height_of_its_ends(job):
    """The sight is bent by 0.07 of the angle at the earth's centre, which is STAR*NET's index of refraction."""
    near, far, angle = 6_372_000.0, 6_372_600.0, 2000 / 6_372_000
    along, up = far * math.sin(angle), far * math.cos(angle) - near
    gon = (math.atan2(along, up) - 0.07 * angle) * 200 / math.pi
    text = f".3D\nDV A-P {math.hypot(along, up):.6f} {gon:.8f}"
    found = job(text, adjustment_type="2D", angle_output_units="GONS").observations
    assert found.value[found.kind == "distance"] == approx([angle * (near + far) / 2], abs=1e-4)


def test_the_standard_error_of_a_rise_grows_with_its_distance(job):
    found = job(".DELTA ON\nDV A-P 400 3", {"delta_elev_ppm": 5}).observations
    assert found.sigma[found.kind == "height_difference"] == approx([0.01 + 0.002])


def test_a_vector_without_weights_takes_the_default_for_its_length(job):
    """It is 7 km long."""
    found = job(VECTOR, **GRID, gps_defaults=1, gps_defaults_stderr=0.005, gps_defaults_ppm=2).observations
    assert found.sigma == approx([0.005 + 0.014] * 3)


@pytest.mark.parametrize(("weights", "missing"), [("", "G2"), ("G2 1e-6 1e-6 1e-6\n", "G3")])
def test_a_vector_names_the_line_that_it_lacks(job, weights, missing):
    with pytest.raises(InputError, match=f"no line {missing} "):
        job(".GPS WEIGHT COVARIANCE\n" + VECTOR + weights, **GRID)


def test_a_project_may_lie_below_sea_level(job):
    project = job("D A-P 100", **GRID, adjustment_type="2D", project_elevation=-400, geoid_height=-30)
    assert (project.settings.project_height, project.settings.geoid_height) == (-400, -30)


def test_a_job_in_feet_gives_metres_and_keeps_its_notes_in_feet(job):
    (_, rise) = job(".DELTA ON\nDV A-P 400 3 5.5/4.5", linear_units="FeetInt").observations
    assert rise.value == approx((3 + 5.5 - 4.5) * 0.3048)
    levelled = job(".3D\nDV A-P 50 30-00-00", adjustment_type="2D", linear_units="FeetInt").observations[0]
    assert levelled.value == approx(25 * 0.3048, abs=1e-4) and "slope distance 50.0000" in levelled.note


def test_sets_and_vectors_are_numbered_from_one(job):
    sets = job("DB A\nDN P 0-0-0\nDN Q 9-0-0\nDE\n" * 2, adjustment_type="2D").observations
    assert sets.direction_set.tolist() == ["1", "1", "2", "2"]
    vector = job(VECTOR, **GRID, gps_defaults=1, gps_defaults_stderr=0.005, gps_defaults_ppm=2).observations
    assert set(vector.block) == {"vector 1"}


def test_a_short_line_of_weights_says_how_many_it_has(job):
    with pytest.raises(InputError, match="three numbers, and has 2"):
        job(VECTOR + "G2 1e-6 1e-6", **GRID)


def test_the_separator_is_suggested_only_for_too_many_names(job):
    for names, suggested in ("A-B-C", True), ("A-", False), ("A", False):
        with pytest.raises(InputError) as refusal:
            job(f"D {names} 100")
        assert (".SEPARATOR" in str(refusal.value)) == suggested


def test_a_project_file_is_looked_for_beside_the_data(tmp_path):
    (tmp_path / "job.dat").write_text("D A-P 100")
    (tmp_path / "other.snproj").write_text(project_file([], linear_units="FeetInt"))
    assert load(tmp_path / "job.dat", project_file="other.snproj").observations.value == approx([30.48])
