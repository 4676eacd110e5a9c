"""A change of axes, of the angles' sense or of the grid leaves the survey where it is."""

import numpy as np
import pytest
from paths import PROJECTS
from pyproj import Transformer
from pytest import approx

from surveyadj import InputError, Observation, Point, Project, Settings, adjust, convert_axes, correlated, load, save
from surveyadj.formats.draft.converting import reinterprets, with_angle_sense, with_axes, with_system
from surveyadj.formats.draft.draft import Draft, to_draft, to_project
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.model.settings import CHOICES

pytestmark = pytest.mark.usefixtures("job_folder")

TRAVERSE = PROJECTS / "network-traverse.sadj"
COVARIANCE = 1e-6 * np.array([[9, 4, -3], [4, 16, 5], [-3, 5, 36]])
NORTH_EAST = {"n": (1, 0), "e": (0, 1), "s": (-1, 0), "w": (0, -1)}


def vector(start, end, *values):
    rows = [Observation(f"d{axis}", start, end, value) for axis, value in zip("xyz", values, strict=True)]
    return correlated(rows, COVARIANCE, start + end)


def survey():
    control = [Observation("y", "C", value=260.004), Observation("x", "C", value=-19.997)]
    bearings = [Observation("azimuth", "A", "B", 0.46366), Observation("angle", "A", "C", 2.2143, backsight="B")]
    return Project(
        [Point("A", 100, 200, 5, fixed="xz"), Point("B", 300, 300, 7), Point("C", -20, 260, 6)],
        [
            *vector("A", "B", 200.003, 99.996, 2.002), *vector("B", "C", -320.005, -39.998, -1.003),
            *correlated(control, COVARIANCE[:2, :2], "control"), *correlated(bearings, COVARIANCE[:2, :2] / 1e4, "b"),
            Observation("dx", "A", "C", -120.002, sigma=0.002), Observation("distance", "A", "C", 134.165, sigma=0.002),
        ],
    )  # fmt: skip


def on_the_ground(project):
    result, compass = adjust(project), np.array([NORTH_EAST[letter] for letter in project.settings.axes])
    places = [[*(np.array([p.x, p.y]) @ compass), p.z, *([p.sx, p.sy] @ abs(compass))] for p in result.points.values()]
    return [*np.ravel(places), result.summary.sigma0_ratio]


@pytest.mark.parametrize("axes", CHOICES["axes"])
def test_converted_axes_give_the_same_survey(axes):
    converted = convert_axes(survey(), axes)
    assert converted.settings.axes == axes
    assert on_the_ground(converted) == approx(on_the_ground(survey()), abs=1e-7)
    assert on_the_ground(convert_axes(converted, "ws")) == approx(on_the_ground(survey()), abs=1e-7)
    assert list(converted.observations.kind[:6]) == ["dx", "dy", "dz"] * 2
    assert list(convert_axes(converted, "ne").observations) == list(survey().observations)


def test_cells_stay_as_typed():
    rows = [{"name": "A", "x": "12,50ft", "y": "-3.000", "fixed": "xz"}, {"name": "B", "x": "0.0", "y": "7.o"}]
    points = with_axes(Draft(points=Sheet.of_rows(rows)), "ws").points
    assert points.row(0) == {"name": "A", "x": "3.000", "y": "-12,50ft", "fixed": "yz"}
    assert points.row(1) == {"name": "B", "x": "-7.o", "y": "0.0"}


@pytest.mark.parametrize("unit", CHOICES["angle_unit"])
@pytest.mark.parametrize("make", [survey, lambda: load(TRAVERSE)])
def test_converted_angles_give_the_same_survey(unit, make):
    draft = with_angle_sense(to_draft(make()).with_settings(angle_unit=unit), "counterclockwise")
    assert on_the_ground(to_project(draft))[-1] == approx(on_the_ground(make())[-1], abs=1e-5)
    assert [p.x for p in adjust(to_project(draft)).points.values()] == approx(
        [p.x for p in adjust(make()).points.values()], abs=1e-6
    )


def test_the_rest_of_the_circle_is_written_plainly():
    rows = [{"kind": "direction", "value": text} for text in ("10-20-30.5", "0-00-00", "100gon", "")]
    sheet = with_angle_sense(Draft(observations=Sheet.of_rows(rows)), "counterclockwise").observations
    assert sheet.column("value") == ["349-39-29.5", "0-00-00", "270-00-00", ""]


def test_points_go_to_another_grid_of_their_datum():
    settings = Settings(crs="25832", axes="en", length_unit="ft")
    draft = to_draft(Project([Point("A", 720_000, 5_340_000, 500, fixed="xy"), "B"], settings=settings))
    moved = to_project(with_system(draft, "25833")).points[0]
    expected = Transformer.from_crs(25832, 25833, always_xy=True).transform(720_000, 5_340_000)
    assert (moved.x, moved.y, moved.z) == approx((*expected, 500), abs=1e-5)
    with pytest.raises(InputError, match="different datums"):
        with_system(draft, "31468")


def test_nothing_is_reinterpreted_where_nothing_is_typed():
    levelling = to_draft(Project([Point("A", z=5, fixed="z"), Point("B", 100, 100, fixed="xy")]))
    assert not any(reinterprets(levelling, *change) for change in [("axes", "en"), ("angle_sense", "counterclockwise")])
    assert not reinterprets(levelling, "crs", "25832") and reinterprets(levelling, "axes", "sw")


def test_the_flag_for_axes_says_that_it_does_not_convert(cli):
    save(survey(), "net.sadj")
    plain = cli("adjust", "net.sadj", "--axes", "ne", "--json", "-").json
    converted = cli("adjust", "net.sadj", "--convert-axes", "en", "--json", "-").json
    assert converted["points"]["B"]["y"] == approx(plain["points"]["B"]["x"], abs=1e-7)
    assert "--convert-axes" not in str(plain["warnings"] + converted["warnings"])
    done = cli("adjust", TRAVERSE, "--axes", "sw", "--save", "turned.sadj", "--json", "-")
    assert "--convert-axes sw" in done.err and "points move" in str(done.json["warnings"])
    assert load("turned.sadj").notes == ()


def test_a_unit_that_a_saved_project_cannot_take_is_named(cli):
    assert "--length-unit changes nothing" in cli("adjust", TRAVERSE, "--length-unit", "ft").err
    assert (
        "--length-unit"
        not in cli("adjust", "line.csv", "--line", "P,Q,R", "--sigma-c", "1mm", "--length-unit", "ft").err
    )
