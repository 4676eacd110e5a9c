"""What is written for GNU Gama must give our result there. `gama_local` stands in for the program."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from gama_local import gama_local
from geocentric import World
from pytest import approx
from surveys import ARCSEC, MM, changed, forgotten, measured, plane_plan, rich_plan

from surveyadj import Instrument, Observation, Point, Project, adjust, correlated, load, write_gama
from surveyadj.model.instruments import Calibration

COVARIANCE = np.array([[9, 5, -4], [5, 8, 3], [-4, 3, 16]]) * MM**2


def plain(seed=1, spatial=True, free=False, **settings):
    project = measured(rich_plan(seed, spatial, free, **settings), seed)
    return project.replace(instruments=[Instrument("T"), Instrument("U")], sources=[])


def with_rows(project, *rows, points=()):
    rows = [replace(row, instrument="T") for row in rows]
    return project.replace(observations=[*project.observations, *rows], points=[*project.points, *points])


def assert_same(result, theirs, within=1e-6, made_up=()):
    found = {key: value for key, value in theirs.coordinates.items() if key[0] not in made_up}
    ours = {(n, a): getattr(p, a) for n, p in result.points.items() for a in "xyz" if getattr(p, f"s{a}")}
    assert {key: found[key] for key in ours} == approx(ours, abs=within)
    assert [theirs.sigmas[key] for key in ours] == approx([getattr(result.points[n], f"s{a}") for n, a in ours], 3e-3)
    assert (theirs.dof, theirs.sigma0_ratio) == (result.summary.dof, approx(result.summary.sigma0_ratio, 2e-3))


@pytest.fixture
def export(tmp_path):
    """Checks that Gama and our own reader both arrive at the project's result, and gives the warnings."""

    def run(project, **how):
        warnings, result = " ".join(write_gama(project, run.path)), adjust(project)
        assert_same(result, theirs := gama_local(run.path), **how)
        assert_same(adjust(load(run.path)), theirs)
        assert "differ from this project's" not in warnings
        return warnings

    run.path = tmp_path / "job.gkf"
    return run


def test_the_stand_in_has_gamas_defect_and_the_export_avoids_it(reference, tmp_path):
    name = "krumm-Ghilani_GNSS_Baselines"
    expected = json.loads((reference / "gama" / f"{name}.expected.json").read_text(encoding="utf-8"))
    original = reference / "gama" / f"{name}.gkf"
    write_gama(load(original), tmp_path / "a.gkf")
    for path, figures in ((original, expected), (tmp_path / "a.gkf", expected["rigorous"])):
        found = gama_local(path)
        assert found.sigma0_ratio == approx(figures["sigma0_ratio"], rel=2e-5)
        assert found.coordinates == approx({(n, a): figures["points"][n][a] for n, a in found.coordinates}, abs=2e-6)


@pytest.mark.parametrize("axes", ["ne", "en", "sw", "ws", "es", "se", "wn", "nw"])
@pytest.mark.parametrize("sense", ["clockwise", "counterclockwise"])
def test_every_convention_of_axes_and_angles(export, axes, sense):
    project = plain(axes=axes, angle_sense=sense)
    turn = np.array([{"n": (1, 0), "s": (-1, 0), "e": (0, 1), "w": (0, -1)}[letter] for letter in axes])
    table, value = project.observations, project.observations.value.copy()
    for row in np.flatnonzero(table.of_kind("dx", "x")):
        value[row : row + 2] = turn @ value[row : row + 2]
    if sense == "counterclockwise":
        value = np.where(table.of_kind("direction", "angle", "azimuth"), 2 * np.pi - value, value)
    x, y = turn @ project.points.xyz[:, :2].T
    turned = project.replace(points=project.points.replace(x=x, y=y), observations=table.replace(value=value))
    assert export(turned) == ""
    assert load(export.path).description == ""


@pytest.mark.parametrize("spatial", [False, True])
def test_start_values_and_the_datum_of_free_networks(export, spatial):
    free = plain(spatial=spatial, free=True)
    rough = free.replace(points=[replace(p, x=p.x + 0.03 * n, y=p.y - 0.01 * n * n) for n, p in enumerate(free.points)])
    chosen = rough.replace(
        points=[replace(p, datum="xyz"[: 2 + spatial] * (n < 3)) for n, p in enumerate(rough.points)]
    )
    some_given = rough.replace(points=[p if n < 3 else Point(p.name) for n, p in enumerate(rough.points)])
    for project in (
        forgotten(plain(spatial=spatial)),
        forgotten(free),
        chosen,
        some_given,
        plain(1, spatial, datum="free"),
    ):
        assert export(project) in ("", "Gama's vectors need a dz, so the file holds 1 vector as azimuth and distance.")
    write_gama(rough, export.path)
    assert load(export.path).points.xyz == approx(rough.points.xyz, nan_ok=True)


def test_both_faces_are_written_as_face_one(export):
    project = plain()
    table = project.observations
    before_face_two = np.roll(table.of_kind("zenith") & (table.value > np.pi), -2)
    assert table.of_kind("direction")[before_face_two].all() and before_face_two.any()
    as_read = project.replace(
        observations=table.replace(value=np.where(before_face_two, (table.value + np.pi) % (2 * np.pi), table.value))
    )
    assert export(as_read) == ""
    assert_same(adjust(project), gama_local(export.path))


def test_a_zenith_angle_that_changes_face_changes_its_correlations(export):
    project = plain()
    rows = list(project.observations)
    at = next(n for n, row in enumerate(rows) if row.kind == "zenith" and row.value > np.pi)
    covariance = np.array([[MM**2, 1.2 * MM * ARCSEC], [1.2 * MM * ARCSEC, 2.25 * ARCSEC**2]])
    rows[at - 1 : at + 1] = correlated(rows[at - 1 : at + 1], covariance, "sight")
    assert export(project.replace(observations=rows)) == ""


@pytest.mark.parametrize("settings", [{"earth": "curved"}, {"earth": "tangent"}, {"scale_factor": 0.99996}])
def test_other_frames_are_reduced_to_the_plane(export, settings):
    ((name, value),) = settings.items()
    assert f"stands for {name} = {value}" in export(plain(**settings), within=5e-6)


@pytest.mark.parametrize("axes", ["en", "ne"])
def test_a_grid_with_gnss_vectors(export, axes):
    world, random = World(axes=axes), np.random.default_rng(1)
    sights = [
        replace(o, value=o.value + random.normal(0, 2 * MM if "distance" in o.kind else ARCSEC)) for o in world.sights()
    ]
    project = world.survey([*world.vectors(lambda vector: vector + random.normal(0, 5 * MM, 3)), *sights])
    warnings = export(project, within=5e-5)
    assert "crs = EPSG:25832" in warnings and "8 GNSS vectors" in warnings


def test_a_calibration_is_applied(tmp_path):
    calibration = Calibration("May", corrections=(0.02, 1e-5), covariance=((1e-16, 0), (0, 1e-22)))
    project = plain(spatial=False)
    project = project.replace(instruments=[Instrument(n, calibration="May") for n in "TU"], calibrations=[calibration])
    assert "corrections are applied" in " ".join(write_gama(project, tmp_path / "a.gkf"))
    assert_same(adjust(project), gama_local(tmp_path / "a.gkf"))


def test_a_reference_mark_keeps_its_orientation(export):
    project = measured(plane_plan(fixed=(0,), instrument=Instrument("T")), 1)
    first, points = project.observations[0], {p.name: p for p in project.points}
    a, b = points[first.station], points[first.target]
    azimuth = (np.arctan2(b.y - a.y, b.x - a.x) + 1) % (2 * np.pi)
    sights = (
        replace(first, target="Spire", value=first.value + 1),
        replace(first, kind="azimuth", target="Spire", value=azimuth),
    )
    assert "made-up distance" in export(with_rows(project, *sights, points=[Point("Spire")]), made_up=["Spire"])


def test_components_apart_antenna_heights_and_a_lone_dz(export):
    project = plain(axes="ne")
    one, other = project.points.xyz[[2, 4]]
    heights = {"station_height": 1.5, "target_height": 2.0}
    parts = [
        Observation(f"d{a}", "P2", "P4", v, **heights) for a, v in zip("xyz", other - one + [0, 0, 0.5], strict=True)
    ]
    dx, dy, dz = correlated([parts[2], parts[0], parts[1]], COVARIANCE, "late")
    x, y = (Observation(axis, "P4", "", value, sigma=3 * MM) for axis, value in zip("xy", other, strict=False))
    lone = Observation("dz", "P4", "P2", (one - other)[2], sigma=2 * MM)
    assert "1 vector from mark to mark" in export(with_rows(project, y, dx, lone, dy, x, dz))


@pytest.mark.parametrize(("zenith", "rise"), [(0.0, 30.0), (np.pi, -30.0)])
def test_a_plumb_sight_becomes_a_vector(export, zenith, rise):
    project = plain()
    heights = {"station_height": 1.5, "target_height": 0.2}
    rows = [
        Observation("zenith", "P2", "Shaft", zenith, sigma=3 * ARCSEC, **heights),
        Observation("slope_distance", "P2", "Shaft", 30.0, sigma=MM, **heights),
    ]
    assert "1 plumb sight" in export(with_rows(project, *rows, points=[Point("Shaft")]))
    found = gama_local(export.path).coordinates
    assert [found["Shaft", a] - found["P2", a] for a in "xyz"] == approx([0, 0, rise + 1.3], abs=1e-6)


def test_plan_and_height_points_mixed_with_odd_names(export):
    names = ['a&b <"1">', "Žižkov 1", "01", "1"]
    rows = [
        Observation("angle", "P0", names[0], 1.0, backsight="P1", sigma=ARCSEC),
        Observation("distance", "P0", names[0], 80.0, sigma=MM),
        *(Observation("height_difference", "P1", name, len(name), sigma=MM) for name in names[1:]),
    ]
    assert export(with_rows(plain(), *rows, points=map(Point, names))) == ""


def test_what_the_adjustment_leaves_out_is_named(export):
    rows = [Observation("distance", a, b, 50.0, sigma=MM) for a, b in (("P0", "Loose"), ("Far", "Away"))]
    warnings = export(with_rows(plain(), *rows, points=map(Point, ["Loose", "Far", "Away"])))
    assert re.search("leaves them out: distance P0–Loose.* distance Far–Away", warnings)


def test_gama_is_not_left_to_drop_a_blunder(export):
    project = plain(misclosure_limit=0.05)
    assert export(project) == "" and 'tol-abs="50"' in export.path.read_text(encoding="utf-8")
    assert "limit of 0.05 m is not written" in export(changed(project, 1, 0.5))


def test_the_effect_of_what_is_lost_is_measured(tmp_path):
    project = measured(rich_plan(1, True), 1)
    warnings, ours, theirs = write_gama(project, tmp_path / "a.gkf"), adjust(project), gama_local(tmp_path / "a.gkf")
    apart = {
        name: np.linalg.norm([theirs.coordinates[name, a] - getattr(ours.points[name], a) for a in "xyz"])
        for name, _ in theirs.coordinates
    }
    assert f"up to {max(apart.values()) / MM:.1f} mm, at {max(apart, key=apart.get)}" in warnings[-1]


def test_a_job_that_cannot_be_adjusted_is_still_written(tmp_path):
    points = [Point("A", 0, 0, fixed="xy"), Point("B", 0, 100, fixed="xy"), Point("C")]
    project = Project(points, [Observation("distance", "A", "C", 50.0, sigma=MM)])
    assert "cannot be adjusted" in write_gama(project, tmp_path / "a.gkf")[0]
    assert load(tmp_path / "a.gkf").observations.value.tolist() == [50.0]


def test_points_alone_are_written(tmp_path):
    write_gama(Project([Point("A", 1, 2, fixed="xy")], []), tmp_path / "a.gkf")
    assert load(tmp_path / "a.gkf").points.y.tolist() == [2]


@pytest.mark.parametrize("correlations", ["stated", "none"])
def test_shared_errors_that_count_as_independent_are_carried(export, correlations):
    assert export(measured(rich_plan(1, True, correlations=correlations), 1)) == ""
