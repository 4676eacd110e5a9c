"""The curved earth against sights simulated on a sphere, and what other models leave out."""

import re
from itertools import permutations

import numpy as np
import pytest
from pyproj import CRS, Transformer
from pytest import approx
from surveys import ARCSEC, MM, measured, planned

from surveyadj import Instrument, Observation, Point, Project, Settings, adjust
from surveyadj.model.instruments import gnss_unknowns

RADIUS, REFRACTION = 6_371_000.0, 0.13
INSTRUMENT = Instrument("T", sigma_c=MM, sigma_angle=ARCSEC)
MOUNTAINS = {"A": (0, 0, 400), "B": (1000, 1000, 410), "C": (-1300, 1800, 950), "D": (-1600, 500, 980)}


def on_sphere(north, east, height, level):
    """The point, and its horizon's north, east and up. Plan coordinates are arcs at the height `level`."""
    angle, bearing = np.hypot(north, east) / (RADIUS + level), np.arctan2(east, north)
    axis = np.array([-np.sin(bearing), np.cos(bearing), 0])
    cross = np.cross(np.eye(3), axis)
    turn = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    return turn[:, 2] * (RADIUS + height), turn.T


def sights(places, pairs, level):
    for a, b in pairs:
        (start, axes), (end, upright) = (on_sphere(*places[name], level) for name in (a, b))
        north, east, up = axes @ (end + 1.3 * upright[2] - start - 1.6 * axes[2])
        along, heights = np.hypot(north, east), {"station_height": 1.6, "target_height": 1.3}
        yield Observation("direction", a, b, np.arctan2(east, north) % (2 * np.pi))
        yield Observation("slope_distance", a, b, np.hypot(along, up), **heights)
        yield Observation("zenith", a, b, np.arctan2(along, up) - REFRACTION * along / (2 * RADIUS), **heights)


def job(places, pairs, level, **settings):
    points = [Point(name, *xyz, fixed="xyz") if name in "AB" else Point(name) for name, xyz in places.items()]
    return adjust(Project(points, sights(places, pairs, level), [INSTRUMENT], Settings(**settings)))


@pytest.mark.parametrize("height", [None, 0.0, 700.0])
def test_a_curved_earth_holds_in_high_relief(height):
    level = 405 if height is None else height
    result = job(MOUNTAINS, permutations("ABCD", 2), level, earth="curved", project_height=height)
    for name, truth in MOUNTAINS.items():
        assert (result.points[name].x, result.points[name].y, result.points[name].z) == approx(truth, abs=1e-4)
    assert result.summary.sigma0_ratio < 0.02
    assert ["refer to the height 405 m" in text for text in result.warnings] == [True] * (height is None)
    chord = np.subtract(*(on_sphere(*MOUNTAINS[name][:2], 965, level)[0] for name in "CD"))
    assert result.distance("C", "D").value == approx(np.linalg.norm(chord), abs=1e-4)


def stated_shift(result):
    return float(re.search(r"off by ([\d,.]+) mm", result.warnings[0])[1].replace(",", "")) * MM


@pytest.mark.parametrize("reach", [40, 300, 1200])
def test_a_flat_earth_says_what_it_costs(reach):
    places = {"A": (0, 0, 100), "B": (30, 10, 100), "P": (0, reach, 101)}
    result = job(places, ["AB", "AP"], 100)
    if reach < 100:
        assert not result.warnings
    else:
        assert stated_shift(result) == approx(101 - result.points["P"].z, abs=2e-4) and "curved" in result.warnings[0]


def test_reciprocal_sights_fail_on_a_flat_earth_and_are_told_why():
    places = {"A": (0, 0, 100), "B": (600, 0, 100), "C": (300, 500, 100)}
    assert "curvature adds to the residuals" in job(places, permutations("ABC", 2), 100).warnings[0]


def test_angles_that_are_reduced_already_bring_no_warning():
    points = [Point("A", 0, 0, 100, fixed="xyz"), Point("B", 600, 0, 90, fixed="xyz"), Point("P", 0, 900, 100)]
    rows = [planned(kind, *pair) for pair in ("AB", "BA", "AP") for kind in ("azimuth", "slope_distance", "zenith")]
    assert not adjust(measured(Project(points, rows, [Instrument("T")]), 1)).warnings


def vectors(code, origin, steps, held=1, unknowns=None):
    """Vectors in WGS 84 between points of this grid, by PROJ's own change of datum."""
    places = {f"P{n}": np.add(origin, step) for n, step in enumerate([(0, 0, 0), *steps])}
    change = Transformer.from_crs(CRS(code).to_3d(), "EPSG:4978", always_xy=True)
    space = {name: np.array(change.transform(*xyz)) for name, xyz in places.items()}
    rows = [
        Observation(f"gnss_{axis}", "P0", name, value, sigma=5 * MM)
        for name in list(places)[1:]
        for axis, value in zip("xyz", space[name] - space["P0"], strict=True)
    ]
    points = [
        Point(name, *xyz, fixed="xyz") if n < held else Point(name) for n, (name, xyz) in enumerate(places.items())
    ]
    settings = Settings(crs=code, axes="en")
    return adjust(Project(points, rows, settings=settings, sources=gnss_unknowns(unknowns))), places


@pytest.mark.parametrize(
    ("code", "origin"), [("EPSG:27700", (424_000, 287_000, 600)), ("EPSG:31467", (3_500_000, 5_400_000, 300))]
)
def test_vectors_on_a_classical_datum_say_how_far_off_they_put_a_point(code, origin):
    result, places = vectors(code, origin, [(20_000, 3000, 0)])
    found = result.points["P1"]
    assert stated_shift(result) == approx(np.abs([found.x, found.y, found.z] - places["P1"]).max(), rel=0.05)


def test_no_word_where_the_datum_does_no_harm():
    steps = [(20_000, 0, 50), (0, 20_000, 20), (15_000, 15_000, 0)]
    assert not vectors("EPSG:25832", (500_000, 5_400_000, 300), steps)[0].warnings
    assert not vectors("EPSG:2056", (2_600_000, 1_200_000, 500), steps)[0].warnings
    assert not vectors("EPSG:27700", (424_000, 287_000, 600), [(60, 40, 0)])[0].warnings
    assert not vectors("EPSG:27700", (424_000, 287_000, 600), steps, 3, "both")[0].warnings


def test_a_datum_whose_turn_is_not_known_is_taken_to_have_one():
    assert "may well be turned" in vectors("EPSG:26714", (500_000, 3_500_000, 300), [(20_000, 0, 0)])[0].warnings[0]
