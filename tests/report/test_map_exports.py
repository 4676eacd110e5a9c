"""GeoJSON, LandXML, and the grid in the command's output."""

import csv
import json
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from geocentric import SITES, World
from paths import PROJECTS
from pytest import approx

from surveyadj import InputError, Observation, Point, Project, adjust, export, load, save

EXAMPLES = PROJECTS
SPACE = {"": "http://www.landxml.org/schema/LandXML-1.2"}


def two_points(first, second, **settings):
    points = [Point("A<&>", *first, fixed="xy", note="pillar\x01"), Point("B", *second, fixed="xy")]
    return adjust(Project(points, [Observation("distance", "A<&>", "B", 100.0, sigma=1.0)]).replace(**settings))


def test_geojson_holds_longitude_and_latitude(tmp_path):
    world = World()
    export(adjust(world.survey(world.vectors())), tmp_path / "points.geojson")
    data = json.loads((tmp_path / "points.geojson").read_text(encoding="utf-8"))
    assert data["type"] == "FeatureCollection" and len(data["features"]) == 7
    for feature in data["features"]:
        name = feature["properties"]["name"]
        assert feature["geometry"] == {"type": "Point", "coordinates": approx(world.geodetic(name)[:2], abs=1e-8)}
        assert feature["properties"]["z"] == approx(SITES[name][2], abs=1e-5)


def test_geojson_changes_the_datum(tmp_path):
    """The origin of the Swiss grid, in Bern, lies at 46.95108° N, 7.43864° E in WGS 84: 160 m from its own figures."""
    export(two_points((2_600_000, 1_200_000), (2_600_100, 1_200_000), crs="2056", axes="en"), tmp_path / "a.geojson")
    data = json.loads((tmp_path / "a.geojson").read_text(encoding="utf-8"))
    assert data["features"][0]["geometry"]["coordinates"] == approx([7.43864, 46.95108], abs=2e-5)
    assert "CH1903+ to WGS 84" in data["source"]["transformation"] and data["source"]["accuracy_m"] == 1


def test_landxml_is_northing_first_in_the_projects_unit(tmp_path):
    export(two_points((30.48, 60.96), (130.48, 60.96), axes="ws", length_unit="ft"), tmp_path / "points.xml")
    root = ET.parse(tmp_path / "points.xml").getroot()
    first = root.find("CgPoints/CgPoint", SPACE)
    assert root.find("Units/Imperial", SPACE).get("linearUnit") == "foot"
    assert (first.get("name"), first.text) == ("A<&>", "-200.000000 -100.000000")
    assert root.find("CoordinateSystem", SPACE) is None


def test_what_has_no_place_on_a_map_is_refused(tmp_path):
    with pytest.raises(InputError, match="needs a coordinate system"):
        export(two_points((0, 0), (100, 0)), tmp_path / "points.geojson")
    with pytest.raises(InputError, match="no point has a position"):
        export(adjust(load(EXAMPLES / "network-levelling.sadj")), tmp_path / "points.xml")
    assert not list(tmp_path.iterdir())


def test_from_the_command_line(cli, tmp_path):
    world = World()
    save(world.survey([*world.vectors(), *world.sights()], "ABC", crs="", geoid_height=0.0), tmp_path / "job.sadj")
    command = ["adjust", tmp_path / "job.sadj", "--crs", "25832", "--geoid-height", "46m", "--estimate-gnss", "both"]
    files = [
        "--export",
        tmp_path / "a.xml",
        "--export-table",
        "grid",
        tmp_path / "a.csv",
        "--report",
        tmp_path / "a.html",
    ]
    found = cli(*command, *files, "--json", "-").json
    assert len(found["parameters"]) == 4 and found["grid"]["crs"] == "EPSG:25832"
    assert np.degrees(found["grid"]["points"]["E"]["latitude"]) == approx(world.geodetic("E")[1], abs=1e-9)
    row = next(csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert float(row["longitude [deg]"]) == approx(world.geodetic("A")[0], abs=1e-9)
    root = ET.parse(tmp_path / "a.xml").getroot()
    east, north, height = world.grid("E")
    assert list(map(float, root.find("*/CgPoint[@name='E']", SPACE).text.split())) == approx(
        [north, east, height], abs=1e-5
    )
    assert root.find("CoordinateSystem", SPACE).get("epsgCode") == "25832"
    assert "Arc-to-chord" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "48-12-19.45946 N" in cli(*command, "--geographic").out and "48-12-19" not in cli(*command).out
    assert "needs a coordinate system" in cli("adjust", EXAMPLES / "network-traverse.sadj", "--geographic").err


def test_the_grids_command(cli):
    assert cli("grids", "etrs89", "utm", "32n").out.startswith("EPSG:25832  ETRS89 / UTM zone 32N\n")
    assert cli("grids", "atlantis").status == 2


def test_the_example_is_near_the_survey_that_it_was_simulated_from():
    world, result = World(geoid_slope=0.04), adjust(load(EXAMPLES / "grid-utm.sadj"))
    assert result.summary.global_test_passed and not result.warnings
    for name, point in zip(SITES, result.points.values(), strict=True):
        misses = np.abs(np.subtract([point.x, point.y, point.z], world.grid(name)))
        assert (misses <= 3 * np.array([point.sx, point.sy, point.sz]) + 1e-4).all()


def test_tables_of_vectors_points_and_geoid_heights_make_one_job(cli, tmp_path):
    world = World(geoid_slope=0.04)
    rows = [
        f"{o.kind},{o.station},{o.target},{o.value},{o.sigma * 1e3},1.5,2,{o.block},{o.correlations}"
        for o in world.vectors()
    ]
    (tmp_path / "v.csv").write_text("\n".join(["kind,from,to,value,sigma[mm],hi,ht,block,correlations", *rows]))
    (tmp_path / "p.csv").write_text("point,easting,northing,height,fixed\nA,{},{},{},yes".format(*world.grid("A")))
    save(Project([Point(n, geoid=world.geoid(n)) for n in SITES]).replace(axes="en"), tmp_path / "n.sadj")
    found = cli("adjust", *(tmp_path / n for n in ("p.csv", "v.csv", "n.sadj")), "--crs", "25832", "--json", "-").json
    assert [found["points"]["C"][axis] for axis in "xyz"] == approx(world.grid("C"), abs=1e-5)


def test_projects_on_different_grids_are_not_joined(tmp_path):
    for code in ("25832", "25833"):
        save(Project(["A"]).replace(crs=code), tmp_path / f"{code}.sadj")
    with pytest.raises(InputError, match="different grids"):
        load(tmp_path / "25832.sadj", tmp_path / "25833.sadj")
