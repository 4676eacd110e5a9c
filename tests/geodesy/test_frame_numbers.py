"""Frames and grids, against geometry in space, differences of their values, and PROJ's own answers."""

import numpy as np
import pyproj
import pytest
from pytest import approx

from surveyadj import Settings
from surveyadj.geodesy.datum_shift import vector_distortion
from surveyadj.geodesy.frames.curved import CurvedFrame, TangentFrame
from surveyadj.geodesy.frames.grid import GridFrame
from surveyadj.geodesy.frames.scaled import ScaledFrame
from surveyadj.geodesy.map_grid import MapGrid
from surveyadj.geodesy.projection import find_projection

RADIUS, LEVEL, ABOVE, LIFT = 6_371_000.0, 800.0, 1.6, 0.7
SIGHT = np.array([[5_400_000.0, 690_000.0, 450.0], [5_407_000.0, 695_000.0, 2_900.0]])
START, END, BOTH = np.array([0]), np.array([1]), np.ones(2, bool)


def along(frame, kind, xyz=SIGHT):
    heights = (np.array([LIFT]), ABOVE) if kind in ("slope", "zenith", "geocentric") else ()
    return getattr(frame, kind)(xyz, START, END, *heights, *[1] * (kind == "geocentric"))


def curved(**settings):
    return CurvedFrame(Settings(**settings), BOTH, lambda xyz: LEVEL)


def on_grid(**settings):
    grid = MapGrid("EPSG:25832", "ne")
    middle = grid.sites(SIGHT[:1, :2], SIGHT[:1, 2])
    return GridFrame(Settings(**settings), lambda xyz: grid.sites(xyz[:, :2], xyz[:, 2]), middle)


def test_sights_on_a_curved_earth_are_sides_and_angles_of_the_triangle_with_its_centre():
    plan = np.hypot(7000, 5000)
    station, target = RADIUS + 450 + ABOVE, (RADIUS + 2900 + ABOVE + LIFT) * np.exp(1j * plan / (RADIUS + LEVEL))
    chord = target - station
    assert along(curved(), "slope").value == approx([abs(chord)], abs=1e-7)
    assert along(curved(), "zenith").value == approx([np.angle(chord) - 0.13 * chord.imag / 2 / RADIUS], abs=1e-11)
    assert along(curved(), "horizontal").value == approx([plan * (RADIUS + 1675) / (RADIUS + LEVEL)], abs=1e-7)


def test_a_tangent_frame_measures_in_the_horizon_of_its_station():
    centre = SIGHT[0, :2] + [900, -600]
    up = np.append(SIGHT[0, :2] - centre, RADIUS) / np.linalg.norm([900, 600, RADIUS])
    north = np.cross([0, 1, 0], up)
    axes = np.array([north, np.cross(up, north), up])
    frame, sight = TangentFrame(Settings(), centre, BOTH), SIGHT[1] - SIGHT[0]
    assert along(frame, "bearing").value == approx([np.arctan2(*(axes @ sight)[1::-1])], abs=5e-8)
    sight[2] += LIFT
    assert along(frame, "zenith").value == approx([np.arccos(up @ sight / np.linalg.norm(sight))], abs=5e-8)


FRAMES = {
    "curved": lambda: curved(refraction=2.0),
    "scaled": lambda: ScaledFrame(curved(), 0.9),
    "grid": lambda: on_grid(refraction=2.0, north="true", angle_sense="counterclockwise"),
}


@pytest.mark.parametrize(
    ("name", "kind"),
    [(name, kind) for name in FRAMES for kind in ("horizontal", "slope", "bearing", "zenith")]
    + [("grid", "geocentric")],
)
def test_derivatives_are_the_differences_of_the_values(name, kind):
    frame = FRAMES[name]()
    found = along(frame, kind)
    steps = np.eye(6).reshape(6, 2, 3)
    slopes = np.ravel([along(frame, kind, SIGHT + s).value - along(frame, kind, SIGHT - s).value for s in steps]) / 2
    # A horizontal length hardly changes with height, which the local frames leave out.
    kept = [0, 1, 3, 4] if kind == "horizontal" and name != "grid" else slice(None)
    assert np.append(found.by_start, found.by_end)[kept] == approx(slopes[kept], abs=1e-6 * np.abs(slopes).max())


def test_a_bearing_from_grid_north_has_nearly_the_derivatives_of_its_values():
    frame, steps = on_grid(), np.eye(6).reshape(6, 2, 3)[:3]
    slopes = [along(frame, "bearing", SIGHT + s).value - along(frame, "bearing", SIGHT - s).value for s in steps]
    assert along(frame, "bearing").by_start[0] == approx(np.ravel(slopes) / 2, abs=1e-8)


@pytest.mark.parametrize("north", ["true", "grid"])
def test_a_sight_on_a_grid_agrees_with_projs_topocentric_coordinates(north):
    projection = pyproj.Proj("EPSG:25832")
    longitudes, latitudes = projection(SIGHT[:, 1], SIGHT[:, 0], inverse=True)
    origin = f"+lon_0={longitudes[0]:.14f} +lat_0={latitudes[0]:.14f} +h_0={450 + ABOVE}"
    horizon = pyproj.Transformer.from_pipeline(
        f"+proj=pipeline +step +proj=cart +ellps=GRS80 +step +proj=topocentric +ellps=GRS80 {origin}"
    )
    e, n, u = horizon.transform(longitudes[1], latitudes[1], 2900 + ABOVE + LIFT)
    convergence = np.radians(projection.get_factors(longitudes[0], latitudes[0]).meridian_convergence)
    frame, level = on_grid(north=north), np.hypot(e, n)
    assert along(frame, "slope").value == approx([np.hypot(level, u)], abs=1e-6)
    assert along(frame, "zenith").value == approx([np.arctan2(level, u) - 0.13 * level / 2 / RADIUS], abs=1e-9)
    assert along(frame, "bearing").value == approx([np.arctan2(e, n) - convergence * (north == "grid")], abs=1e-8)


@pytest.mark.parametrize(("code", "longitude", "latitude"), [("EPSG:25832", 11.6, 48.7), ("EPSG:3035", -8.0, 39.0)])
def test_sites_agree_with_proj(code, longitude, latitude):
    projection, grid = pyproj.Proj(code), MapGrid(code, "en")
    factors, plan = projection.get_factors(longitude, latitude), projection(longitude, latitude)
    position = pyproj.Transformer.from_crs(4937, 4936).transform(latitude, longitude, 8000.0)
    sites = grid.sites(np.array([plan]), np.array([8000.0]))
    assert sites.scale**2 == approx([factors.areal_scale], rel=1e-8)
    assert sites.position(START, sites.height)[0] == approx(position, abs=1e-5)
    assert grid.coordinates(np.array([position]))[0] == approx([*plan, 8000], abs=1e-5)
    # The mean radius of curvature is b / (1 − e²·sin²φ).
    radius = 6_356_752.3141 / (1 - 0.00669438002 * np.sin(np.radians(latitude)) ** 2)
    assert sites.height_factor == approx([radius / (radius + 8000)], rel=1e-11)


@pytest.mark.parametrize("code", ["EPSG:25832", "EPSG:3460"], ids=["UTM 32", "Fiji, across the date line"])
@pytest.mark.parametrize(("beyond", "covered"), [(0.24, True), (0.26, False)])
def test_a_grid_reaches_a_quarter_of_a_degree_beyond_its_area(code, beyond, covered):
    west, south, east, north = pyproj.CRS(code).area_of_use.bounds
    longitudes, latitudes = [west - beyond, east + beyond, west, east], [south, north, south - beyond, north + beyond]
    eastings, northings = pyproj.Proj(code)(longitudes, latitudes)
    assert find_projection(code).covers(np.column_stack([northings, eastings])).tolist() == [covered] * 4


def test_longitude_counts_from_greenwich_on_a_grid_that_counts_from_paris():
    """The origin of Lambert zone II lies at 52 gon north on the meridian of Paris, 2° 20′ 14.025″ east."""
    projection, origin = find_projection("EPSG:27572"), np.array([[2_200_000.0, 600_000.0]])
    geographic = np.radians([[46.8, 2 + 20 / 60 + 14.025 / 3600]])
    assert projection.geographic(origin) == approx(geographic, abs=1e-9)
    assert projection.projected(geographic) == approx(origin, abs=0.01)


@pytest.mark.parametrize(
    ("code", "latitude", "longitude", "helmert"),
    [
        ("EPSG:27700", 53.0, -1.5, "+rx=0.15 +ry=0.247 +rz=0.842 +s=-20.489 +convention=position_vector"),
        ("EPSG:27200", -41.0, 174.0, "+rx=-0.47 +ry=0.1 +rz=-1.024 +s=-4.5993 +convention=coordinate_frame"),
    ],
)
def test_a_datum_turns_vectors_as_its_published_transformation_does(code, latitude, longitude, helmert):
    moved = np.array(pyproj.Transformer.from_pipeline(f"+proj=helmert {helmert}").transform(*np.eye(3)))
    found = vector_distortion(find_projection(code), *np.radians([latitude, longitude]))
    assert found == approx(moved - np.eye(3), abs=2e-10)


def test_geocentric_coordinates_agree_with_proj():
    found = find_projection("EPSG:25832").geocentric(np.radians([[48.7, 11.6]]), 8000.0)
    assert found[0] == approx(pyproj.Transformer.from_crs(4937, 4936).transform(48.7, 11.6, 8000.0), abs=1e-5)
