"""Adjustment on a map grid, against surveys that were simulated in geocentric coordinates."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from geocentric import ARCSEC, SIGHTS, SITES, World
from paths import PROJECTS, SAMPLES
from pyproj import Proj
from pytest import approx
from scipy.spatial.transform import Rotation

from surveyadj import InputError, Instrument, Observation, Point, Project, Settings, UnsolvableError, adjust, load, save
from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.result.grid_factors import sighted_lines
from surveyadj.geodesy.projection import search_systems
from surveyadj.model.instruments import gnss_unknowns

FOOT = 1200 / 3937
WORLDS = {
    "UTM, 190 km from the meridian": World(geoid_slope=0.04),
    "UTM south": World("EPSG:32756", -33.8, 150.9, "ne"),
    "Lambert in US feet": World("EPSG:2227", 37.5, -121.9, "ne", ((0, FOOT), (FOOT, 0))),
    "stereographic, northing first": World("EPSG:2953", 45.9, -66.6, "ne", ((1, 0), (0, 1))),
    "Lo, westing and southing": World("EPSG:2053", -26.0, 28.3, "ws", ((0, -1), (-1, 0))),
    "Krovak, southing and westing": World("EPSG:5513", 50.0, 14.4, "sw", ((-1, 0), (0, -1))),
    "grads from Paris": World("EPSG:27572", 46.5, 4.0),
    "equal-area": World("EPSG:3035", 42.0, -3.0, "ne", ((1, 0), (0, 1))),
    "polar": World("EPSG:3031", -77.8, 166.7),
    "across the date line": World("EPSG:3460", -16.8, 179.99),
}


@pytest.fixture(scope="module")
def world():
    return World()


@pytest.mark.parametrize("world", WORLDS.values(), ids=WORLDS)
def test_a_20_km_network_is_recovered(world):
    result = adjust(world.survey([*world.vectors(), *world.sights()]))
    # The simulated vectors are parallel to the datum's axes, which real ones on a classical datum are not.
    assert len(result.points) == len(SITES) and all("satellites' frame" in text for text in result.warnings)
    assert world.worst_miss(result) < 1e-5
    assert result.summary.sigma0_ratio < 1e-2
    longitude, latitude, height = world.geodetic("C")
    found = result.grid["C"]
    # PROJ's own figure for the meridian of Paris, which the simulation uses, is 3e-9° from EPSG's.
    assert np.degrees([found.latitude, found.longitude]) == approx([latitude, (longitude + 180) % 360 - 180], abs=4e-9)
    assert found.ellipsoid_height == approx(height, abs=1e-5)


def test_angles_counted_the_other_way(world):
    rows = [replace(o, value=-o.value) if o.kind == "direction" else o for o in world.sights()]
    assert world.worst_miss(adjust(world.survey([*rows, *world.vectors()], angle_sense="counterclockwise"))) < 1e-5


@pytest.mark.parametrize("north", ["grid", "true"])
@pytest.mark.parametrize("to_mark", [False, True])
def test_one_azimuth_orients_a_terrestrial_network(world, north, to_mark):
    end = "D" if to_mark else "F"
    azimuth = world.sight("E", end)[0]
    if north == "grid" and to_mark:
        azimuth -= np.radians(Proj(world.crs).get_factors(*world.geodetic("E")[:2]).meridian_convergence)
    elif north == "grid":
        azimuth = np.arctan2(*np.subtract(world.grid(end), world.grid("E"))[:2])
    rows = [*world.sights(), Observation("azimuth", "E", end, azimuth)]
    rows += [Observation("direction", "E", "D", world.sight("E", "D")[0])] * to_mark
    assert world.worst_miss(adjust(world.survey(rows, fixed="E", north=north))) < 5e-5


def plan_survey(world, **settings):
    rows = [o for o in world.sights() if o.kind == "direction"]
    rows += [Observation("distance", a, b, world.ground_distance(a, b)) for a, ends in SIGHTS.items() for b in ends]
    return world.survey(rows, fixed="AC", **settings)


def test_a_plan_network_is_reduced_with_the_heights_of_its_points(world):
    project = plan_survey(world)
    with_heights = project.replace(points=project.points.replace(z=[site[2] for site in SITES.values()]))
    assert world.worst_miss(adjust(with_heights), axes=2) < 1e-5
    guessed = adjust(project)
    assert world.worst_miss(guessed, axes=2) > 0.01
    assert any("taken to lie at the mean one, 725.0 m" in warning for warning in guessed.warnings)


def test_the_project_height_serves_points_without_one():
    world = World()
    ends = [Point(name, *world.grid(name)[:2], fixed="xy") for name in "EF"]
    project = Project(ends, [Observation("distance", "E", "F", world.ground_distance("E", "F"), sigma=0.01)])
    project = project.replace(crs=world.crs, axes="en", geoid_height=46.0)
    assert "No height is known" in adjust(project).warnings[0]
    told = adjust(project.replace(project_height=(905 + 742) / 2))
    assert told.observations.residual[0] == approx(0, abs=1e-6) and not told.warnings


def test_a_free_network_keeps_its_shape_and_its_degrees_of_freedom(world):
    noise = np.random.default_rng(3)
    rows = [replace(o, value=o.value + noise.normal() * (o.sigma or 1e-6)) for o in (*world.vectors(), *world.sights())]
    held, free = adjust(world.survey(rows)), adjust(world.survey(rows, fixed="".join(SITES), datum="free"))
    assert (free.summary.datum_defect, free.summary.dof) == (3, held.summary.dof)
    assert free.summary.sum_of_squares == approx(held.summary.sum_of_squares, rel=1e-3)
    shifts = [np.subtract([p.x, p.y, p.z], world.grid(name)) for name, p in free.points.items()]
    assert np.mean(shifts, axis=0) == approx([0, 0, 0], abs=1e-6)


def test_every_derivative_against_finite_differences(world):
    extra = [
        Observation("angle", "E", "G", 1.0, backsight="F"),
        Observation("azimuth", "E", "H", 1.0),
    ]
    project = world.survey(
        [*world.vectors(), *world.sights(), *extra], fixed="".join(SITES), datum="free", north="true"
    )
    model = Model(Network(project, project.observations.active), project.points.xyz)
    values = model.start_values()
    design = model.linearise(values).design.toarray()[:, : model.coordinates]
    # The skew of the normals makes bearings depend on heights, by 0.0001″ a metre, which the design matrix leaves out.
    limit = np.where(model.network.angular, 5e-10, 1e-8)
    for column, step in enumerate(np.eye(model.size)[: model.coordinates] * 0.25):
        change = model.linearise(values - step).misclosure - model.linearise(values + step).misclosure
        assert (np.abs(design[:, column] - change / 0.5) < limit).all()


def test_scale_and_rotations_of_the_vectors_are_recovered(world):
    east, north, up = np.array([world.horizon("E", 0, world.position("E") + 1e3 * unit) / 1e3 for unit in np.eye(3)]).T
    turn = Rotation.from_rotvec(-(1.5 * north - 2.0 * east + 3.0 * up) * ARCSEC)
    project = world.survey([*world.vectors(lambda vector: turn.apply(vector) * (1 + 4e-6)), *world.sights()], "ABC")
    assert world.worst_miss(adjust(project)) > 0.01
    result = adjust(project.replace(sources=gnss_unknowns("both")))
    assert world.worst_miss(result) < 2e-5
    scale, *turns = (parameter.value for parameter in result.parameters)
    assert scale == approx(4e-6, abs=1e-9) and np.divide(turns, ARCSEC) == approx([1.5, -2.0, 3.0], abs=2e-3)


@pytest.mark.parametrize(("fixed", "sights", "kept"), [("A", False, 0), ("A", True, 3), ("AC", False, 3)])
def test_what_the_control_cannot_tell_is_left_out_by_name(world, fixed, sights, kept):
    rows = [*world.vectors(), *world.sights() * sights]
    result = adjust(world.survey(rows, fixed).replace(sources=gnss_unknowns("both")))
    assert len(result.parameters) == kept and world.worst_miss(result) < 1e-4
    assert sum("of the GNSS vectors cannot be told" in warning for warning in result.warnings) == 4 - kept


def test_vectors_start_from_a_position_and_a_height_at_different_points(world):
    project = world.survey([*world.vectors(), *world.sights()], "")
    points = {"A": Point("A", *world.grid("A")[:2], fixed="xy"), "C": Point("C", z=SITES["C"][2], fixed="z")}
    assert world.worst_miss(adjust(project.replace(points=[points.get(name, name) for name in SITES]))) < 1e-5


def test_factors_and_arc_to_chord_against_the_textbook(world):
    result = adjust(world.survey([*world.vectors(), *world.sights()]))
    factors, found = Proj(world.crs).get_factors(*world.geodetic("E")[:2]), result.grid["E"]
    assert found.scale_factor == approx(factors.parallel_scale, abs=1e-9)
    assert np.degrees(found.convergence) == approx(factors.meridian_convergence, abs=1e-7)
    assert found.height_factor == approx(1 - (905 + 46) / 6_381_400, abs=5e-8)
    lines = sighted_lines(result._model, result._xyz)
    (east, north, _), (east_2, north_2, _) = result._xyz[lines.start].T, result._xyz[lines.end].T
    series = -(north_2 - north) * (2 * east + east_2 - 1.5e6) / (6 * (0.9996 * 6_381_000) ** 2)
    # The series leaves out the skew of the normals, up to 0.07″ here.
    assert np.abs(series).max() > 3 * ARCSEC and lines.arc_to_chord == approx(series, abs=0.08 * ARCSEC)
    assert result.distance("E", "C").value == approx(world.ground_distance("E", "C"), abs=1e-5)


@pytest.mark.parametrize("earth", ["flat", "curved"])
def test_a_combined_scale_factor_shrinks_the_plan_and_not_the_heights(earth):
    rows = [
        Observation("azimuth", "A", "B", np.arctan2(3, 4)),
        Observation("slope_distance", "A", "B", 1300.0),
        Observation("zenith", "A", "B", np.arctan2(5, 12) + (earth == "curved") * 0.87 * 500 / (2 * 6_371_000)),
        Observation("distance", "A", "B", 500.0),
    ]
    instrument, settings = (
        Instrument("T", sigma_c=0.001, sigma_angle=ARCSEC),
        Settings(scale_factor=0.9996, earth=earth),
    )
    point = adjust(Project([Point("A", 5e6, 4e5, 0, fixed="xyz"), "B"], rows, [instrument], settings)).points["B"]
    assert [point.x - 5e6, point.y - 4e5, point.z] == approx([400 * 0.9996, 300 * 0.9996, 1200], abs=1e-6)


@pytest.mark.parametrize(
    ("crs", "unit", "size", "words"),
    [
        ("EPSG:2272", "m", 1 / FOOT, "If the numbers were US survey feet, not metres"),
        ("EPSG:32129", "usft", FOOT, "If the numbers were metres, not US survey feet"),
        ("EPSG:2272", "ft", 1, "The project is in international feet"),
        ("EPSG:2272", "usft", 1, None),
        ("EPSG:2272", "m", 1, None),
    ],
)
def test_a_wrong_unit_is_named(crs, unit, size, words):
    points = [Point("A", 86_141 * size, 476_368 * size, 300, fixed="xyz"), "B"]
    rows = [Observation(kind, "A", "B", 10.0, sigma=0.01) for kind in ("gnss_x", "gnss_y", "gnss_z") * 2]
    warnings = adjust(Project(points, rows, settings=Settings(crs=crs, length_unit=unit))).warnings
    assert any(words in warning for warning in warnings) if words else not warnings


def test_swapped_axes_are_named(world):
    project = world.survey([Observation("distance", "E", "F", 3900.0, sigma=0.01)], "EF").replace(axes="ne")
    assert any("outside the area of ETRS89 / UTM zone 32N" in w and "exchanged" in w for w in adjust(project).warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"crs": ""}, "needs a coordinate system"),
        ({"crs": "4326"}, "WGS 84\\) is not a map grid"),
        ({"crs": "EPSG:1"}, "is not known"),
        ({"crs": "UTM"}, "does not name a coordinate system"),
        ({"crs": "+proj=utm +zone=32 +nadgrids=shift.gsb"}, "does not name a coordinate system"),
        ({"scale_factor": 0.9996}, "gives the scale already"),
        ({"points": list(SITES)}, "at least one point"),
        ({"points": [Point("A", 5e8, 5e8), *list(SITES)[1:]]}, "A lies outside the area"),
    ],
)
def test_refusals(world, changes, words):
    with pytest.raises(InputError, match=words):
        adjust(world.survey(world.vectors()).replace(**changes))


@pytest.mark.parametrize("crs", ["epsg 25832", "EPSG:5555", "+proj=utm +zone=32 +ellps=GRS80 +towgs84=0,0,0"])
def test_other_ways_to_name_the_same_grid(world, crs):
    assert world.worst_miss(adjust(world.survey(world.vectors(), crs=crs))) < 1e-5


def test_searching_by_name_code_and_place():
    assert search_systems("etrs89 utm 32n")[0].code == "EPSG:25832"
    assert search_systems("2056")[0].name == "CH1903+ / LV95"
    assert "EPSG:2056" in [system.code for system in search_systems("Switzerland")]
    assert search_systems("atlantis") == search_systems(" ") == []


def test_a_project_survives_saving(tmp_path):
    world = World(geoid_slope=0.04)
    project = world.survey([*world.vectors(), *world.sights()], north="true", project_height=600.0)
    save(project, tmp_path / "job.sadj")
    again = load(tmp_path / "job.sadj")
    assert again.settings == project.settings and world.worst_miss(adjust(again)) < 1e-5


def test_the_saved_sample_opens():
    """It holds the noiseless survey of the first test, with scale and rotations estimated."""
    result = adjust(load(SAMPLES / "grid-v1.sadj"))
    assert World(geoid_slope=0.04).worst_miss(result) < 1e-4 and len(result.parameters) == 4


def test_pyproj_is_not_imported_for_a_local_network():
    example = PROJECTS / "network-traverse.sadj"
    script = "import sys, surveyadj.cli; sys.exit(surveyadj.cli.main(sys.argv[1:]) or 'pyproj' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script, "adjust", example], capture_output=True).returncode == 0


def test_swapped_axes_are_named_whether_or_not_the_adjustment_converges(monkeypatch):
    project = load(PROJECTS / "grid-utm.sadj", axes="ne")
    assert any("exchanged" in warning for warning in adjust(project).warnings)
    monkeypatch.setattr("surveyadj.adjustment.solving.iteration.MOST_ITERATIONS", 1)
    with pytest.raises(UnsolvableError) as failure:
        adjust(project)
    assert "exchanged" in failure.value.problems[0].message
