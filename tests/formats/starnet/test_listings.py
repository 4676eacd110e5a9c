"""The five jobs with listings, and the braced one. Their project files are made here from the listed options."""

import json
import math
import re
from collections import Counter

import numpy as np
import pytest
from pytest import approx
from starnet_jobs import project_file

from surveyadj import adjust, load

JOBS = ("level_net", "underground_2d", "resection_2d", "traverse_3d_grid", "gnss_grid")
KEYS = {
    "Distances (Constant)": "distance_std_err", "Distances (PPM)": "edm_ppm", "Angles": "angle_std_err",
    "Directions": "direction_std_err", "Azimuths & Bearings": "azimuth_std_err", "Zeniths": "zenith_std_err",
    "Centering Error Instrument": "instrument_centering_error", "Centering Error Target": "target_centering_error",
    "Centering Error Vertical": "vertical_centering_error", "Differential Levels": "level_std_err",
}  # fmt: skip


@pytest.fixture
def job(reference, tmp_path):
    def opened(name, edit=str):
        folder = reference / "field" / "starnet"
        expected = json.loads((folder / f"{name}.expected.json").read_text())
        options = expected["options"]
        instruments = {
            own: {
                KEYS[k]: float(v.split()[0]) / (math.sqrt(1000) if "Km" in v else 1)
                for k, v in listed.items()
                if k in KEYS
            }
            for own, listed in expected["instruments"].items()
        }
        text = project_file(
            [f"{name}.dat"], instruments.pop("default", {}), instruments,
            adjustment_type=options["Type of Adjustment"],
            coordinate_order="NE" if options["Input/Output Coordinate Order"] == "North-East" else "EN",
            local_or_grid_adjustment=int("crs" in expected),
            coordinate_system_name=options.get("Coordinate System", ""),
            vert_defl_north=-2.91 * ("Vertical Deflection" in options),
        )  # fmt: skip
        (tmp_path / f"{name}.dat").write_text(edit((folder / f"{name}.dat").read_text()))
        (tmp_path / "job.snproj").write_text(text)
        return adjust(load(tmp_path / "job.snproj")), expected

    return opened


@pytest.mark.parametrize("name", JOBS)
def test_the_listing_is_reproduced(job, name):
    result, expected = job(name)
    summary, axes = result.summary, [{"N": "x", "E": "y", "H": "z"}[axis] for axis in expected["axes"]]
    assert (summary.observations, summary.unknowns, summary.dof) == tuple(
        expected[key] for key in ("observations", "unknowns", "redundancy")
    )
    assert summary.sum_of_squares == approx(expected["groups"]["Total"]["sum_squares"], rel=0.01)
    for point, listed in expected["coordinates"].items():
        assert [getattr(result.points[point], axis) for axis in axes] == approx(listed, abs=2e-4), point
    # STAR*NET takes the centring terms from the approximate coordinates, which are decimetres out in the 2D jobs.
    for point, listed in expected["std_devs"].items() if name != "gnss_grid" else ():
        assert [getattr(result.points[point], f"s{a}") for a in axes] == approx(listed, rel=0.02, abs=2e-6), point


def test_the_vectors_agree_closely_with_the_factors_that_the_listing_was_made_with(job):
    """The listed correlations of V28 and V29 are those of a factor 1.2, where the data file has 1."""
    result, expected = job("gnss_grid", lambda text: re.sub("(G0 'V2[89])", r".GPS FACTOR 1.2 VERT 1\n\1", text))
    assert result.summary.sum_of_squares == approx(expected["groups"]["Total"]["sum_squares"], rel=1e-3)
    for name, point in result.points.items():
        assert [point.x, point.y, point.z] == approx(expected["coordinates"][name], abs=6e-5)
        assert [point.sx, point.sy, point.sz] == approx(expected["std_devs"][name], abs=1e-6)


def test_positions_and_factors_are_those_of_the_listing(job, reference):
    result, _ = job("gnss_grid")
    text = (reference / "field" / "starnet" / "gnss_grid.lst").read_text(encoding="latin-1")

    def rows(heading):
        lines = (line.split() for line in text.partition(heading)[2].splitlines())
        return [words for words in lines if words[:1] and words[0] in result.points][:7]

    def seconds(word):
        return (-1 if word[0] == "-" else 1) * float(
            np.dot([float(w) for w in word.lstrip("-").split("-")], [3600, 60, 1])
        )

    positions, factors = rows("Adjusted Positions"), rows("Convergence Angles")
    assert len(positions) == len(factors) == 7
    for (name, latitude, west, _), (_, convergence, *scales) in zip(positions, factors, strict=True):
        point = result.grid[name]
        found = np.degrees([point.latitude, -point.longitude]) * 3600
        assert found == approx([seconds(latitude), seconds(west)], abs=1e-5)
        assert math.degrees(point.convergence) * 3600 == approx(seconds(convergence), abs=0.006)
        assert point.height_factor == approx(float(scales[1]), abs=2e-8)
    # The listed scale factors, near 0.999854, are below the grid's least of 0.999912, so they cannot be right.
    # The listing's own vector and grid distance from FRDN to GPS1 give the true combined factor.
    ground = math.sqrt(1844.0430**2 - (117.9300 - 64.8732) ** 2)
    mean = (result.grid["FRDN"].combined_factor + result.grid["GPS1"].combined_factor) / 2
    assert mean == approx(1843.1364 / ground, abs=1e-7)


def test_the_braced_job_opens_and_adjusts(reference):
    folder = reference / "field" / "starnet"
    expected = json.loads((folder / "braced.expected.json").read_text())
    result = adjust(load(folder / "braced.snproj", folder / "braced_day1.dat", folder / "braced_day2.dat"))
    used = Counter(result.project.observations.kind[result.observations.used])
    used["zenith"] -= 2  # the free ones that alone give the heights of 108 and 109
    assert [used[kind] for kind in ("direction", "slope_distance", "zenith", "azimuth")] == [
        expected[key] for key in ("directions", "distances", "weighted_zeniths", "bearings")
    ]
    assert len(result.points) == expected["stations"]
    assert result.summary.sigma0_ratio == approx(expected["error_factor_approx"], abs=0.01)
