"""Every derived number of a result, against the dense oracle, scipy's distributions and hand calculations."""

from dataclasses import replace

import numpy as np
import oracle
import pyproj
import pytest
from pytest import approx
from scipy import stats
from surveys import ARCSEC, MM, PLAIN, measured, plane_plan, planned, rich_plan

from surveyadj import Instrument, Observation, Point, Project, Settings, adjust, correlated
from surveyadj.adjustment.result.grid_factors import sighted_lines
from surveyadj.model.instruments import Calibration


def semi_axes(covariance):
    (minor, major), directions = np.linalg.eigh(covariance)
    return np.sqrt(major), np.sqrt(minor), np.arctan(directions[1, 1] / directions[0, 1]) % np.pi


@pytest.mark.parametrize("weights", ["full", "independent"])
@pytest.mark.parametrize("sigma_used", ["apriori", "aposteriori"])
def test_tests_ellipses_and_covariances_follow_from_the_oracle(weights, sigma_used):
    settings = {"weights": weights, "sigma_used": sigma_used, "significance": 0.02, "power": 0.9, "confidence": 0.9}
    project = measured(plane_plan(4, 5, instrument=replace(PLAIN, sigma_centring=MM), **settings), 3, noise=1.7)
    result, expected, rigorous = adjust(project), oracle.solve(project), oracle.solve(project.replace(weights="full"))
    summary, rows, dof = result.summary, result.observations, len(expected.residual) - len(expected.unknowns)
    ratio = np.sqrt(rigorous.residual @ rigorous.weight @ rigorous.residual / dof)
    assert (summary.unknowns, summary.dof, summary.sigma0_ratio) == (len(expected.unknowns), dof, approx(ratio))
    assert summary.ratio_limits == approx(np.sqrt(np.array(stats.chi2.interval(0.9, dof)) / dof))
    # τ²/ν follows a beta distribution.
    limits = stats.norm.isf(0.01), np.sqrt(dof * stats.beta.isf(0.02, 0.5, (dof - 1) / 2))
    assert (summary.w_limit, summary.tau_limit) == approx(limits)

    assert rows.residual == approx(expected.residual, abs=1e-9)
    assert rows.adjusted == approx(project.observations.value + expected.residual, abs=1e-9)
    assert rows.sigma == approx(np.sqrt(np.diag(expected.dx)))
    assert rows.residual_sigma == approx(expected.residual_sigma, rel=1e-5)
    assert rows.tau == approx(expected.w / ratio, abs=1e-5)
    response = expected.weight - expected.weight @ expected.design @ expected.g
    spread = np.sqrt(np.diag(response @ expected.dx @ response.T))
    assert rows.detectable == approx((limits[0] + stats.norm.ppf(0.9)) * spread / np.diag(response), rel=1e-5)

    scaled = sigma_used == "aposteriori"
    covariance, ellipse = expected.dy[:6, :6] * (ratio**2 if scaled else 1), result.points["P1"].ellipse
    factor = np.sqrt(2 * stats.f.ppf(0.9, 2, dof) if scaled else stats.chi2.ppf(0.9, 2))
    assert (ellipse.major, ellipse.minor, ellipse.azimuth) == approx(semi_axes(covariance[:2, :2]), rel=1e-5)
    assert ellipse.factor == approx(factor)
    relative, difference = result.relative_ellipse("P1", "P3"), np.kron([-1, 0, 1], np.eye(2))
    assert (relative.major, relative.minor, relative.azimuth) == approx(
        semi_axes(difference @ covariance @ difference.T), rel=1e-5
    )
    sigmas = np.sqrt(np.diag(covariance))
    assert result.covariance().matrix == approx(covariance, rel=1e-5)
    assert result.covariance().correlations == approx(covariance / np.outer(sigmas, sigmas), abs=1e-6)
    assert result.coordinate("P2", "y").sigma == approx(sigmas[3])


def test_derived_quantities_have_the_sigma_of_their_gradients():
    project = measured(rich_plan(2, True), 5)
    result, expected = adjust(project), oracle.solve(project)
    for kind in ("distance", "slope_distance", "azimuth", "height_difference"):
        sight = Observation(kind, "P4", "P1")
        shifted = [
            oracle.reading(sight, expected.value | {key: expected.value[key] + 1e-30j}) for key in expected.unknowns
        ]
        gradient, found = np.imag(shifted) * 1e30, getattr(result, kind)("P4", "P1")
        value = shifted[0].real % (2 * np.pi) if kind == "azimuth" else shifted[0].real
        assert (found.value, found.sigma) == approx((value, np.sqrt(gradient @ expected.dy @ gradient)))
    assert result.azimuth("P4", "P1").value > np.pi


def test_an_adjusted_direction_wraps_at_a_full_circle():
    points = [Point("A", 0, 0, fixed="xy"), Point("B", 100, 0, fixed="xy"), Point("C", 0, -100, fixed="xy")]
    rows = [
        planned("direction", "A", "B", value=ARCSEC),
        planned("direction", "A", "C", value=1.5 * np.pi - 5 * ARCSEC),
    ]
    adjusted = adjust(Project(points, rows, [Instrument("T")])).observations.adjusted
    assert adjusted == approx([2 * np.pi - 2 * ARCSEC, 1.5 * np.pi - 2 * ARCSEC], abs=1e-12)


def test_without_correlations_the_budget_holds_each_sources_diagonal():
    project = measured(plane_plan(1, 5, correlations="none"), 1)
    expected = oracle.solve(project, shared=False)
    budget = adjust(project).coordinate("P1", "x").budget_by_group
    assert budget["additive constant"] == approx(expected.g[0] ** 2 @ expected.b["k", "T", ""] ** 2)


def test_a_budget_names_the_five_set_ups_that_matter_most():
    project = measured(plane_plan(1, 8, instrument=Instrument("T", sigma_centring=MM)), 1)
    expected = oracle.solve(project)
    shares = {
        f"P{n}": sum((expected.g[0] @ b) ** 2 for key, b in expected.b.items() if key[2] == f"P{n}") for n in range(8)
    }
    largest = sorted(shares, key=shares.get)[-5:]
    budget = adjust(project).coordinate("P1", "x").budget
    named = {name.rpartition(" at ")[2]: share for name, share in budget.items() if " at " in name}
    assert named == approx({name: shares[name] for name in largest})


def test_bessels_claim_is_that_of_a_plain_fit_scaled_by_its_residuals():
    project = measured(plane_plan(2, 5, instrument=replace(PLAIN, sigma_k=8 * MM)), 2)
    plain = oracle.solve(project.replace(instruments=[Instrument("T")]))
    variance_factor = plain.residual @ plain.weight @ plain.residual / (len(plain.residual) - len(plain.unknowns))
    result = adjust(project)
    (claims,) = result.claims([result.coordinate("P1", "x")])
    assert claims.bessel == approx(np.sqrt(variance_factor * plain.dy[0, 0]), rel=1e-3)


def test_shared_errors_taken_as_independent_leave_stated_covariances_alone():
    stated = np.array([[4.0, 3.0], [3.0, 9.0]]) * MM**2
    rows = correlated([planned("distance", *pair, value=100.0) for pair in ("AB", "BC")], stated, "pair")
    line = Project("ABC", rows, [Instrument("T", sigma_k=2 * MM)], Settings(geometry="line", correlations="stated"))
    assert adjust(line).covariance().matrix == approx(stated + 4 * MM**2 * np.eye(2))


def test_a_plan_with_a_calibrated_instrument_keeps_its_coordinates():
    calibration = Calibration("certificate", (0.02, 50e-6), ((MM**2, 0), (0, 1e-12)))
    points = [Point("A", 0.0, fixed="x"), Point("B", 400.0)]
    plan = Project(points, [planned("distance", "A", "B")], [Instrument("T", calibration="certificate")])
    result = adjust(plan.replace(calibrations=[calibration], geometry="line", planning=True))
    assert result.observations.observed == approx([400 - 0.02 - 0.02], abs=1e-5)
    assert (result.points["B"].x, result.points["B"].sx) == approx((400, np.sqrt(2.16) * MM), rel=1e-4)


def test_an_azimuth_from_a_reference_mark_is_turned_by_half_a_circle():
    rows = [
        planned("azimuth", "Spire", "A", value=np.radians(200)),
        planned("angle", "A", "P", backsight="Spire", value=np.radians(40)),
        planned("distance", "A", "P", value=100.0),
    ]
    found = adjust(Project([Point("A", 0, 0, fixed="xy"), "P", "Spire"], rows, [Instrument("T")])).points["P"]
    assert (found.x, found.y) == approx((50, 50 * np.sqrt(3)))


def test_a_plumb_sight_from_a_free_station_to_a_fixed_point():
    """The lean that was read has no direction, so half of its square adds to the variance along each axis."""
    rows = [
        planned("zenith", "S", "Floor", value=np.pi - 4 * ARCSEC, sigma=2 * ARCSEC),
        planned("slope_distance", "S", "Floor", value=50.0),
    ]
    points = [Point("S", 10.3, 19.6, 80.0), Point("Floor", 10, 20, 30, fixed="xyz")]
    found = adjust(Project(points, rows, [Instrument("T")])).points["S"]
    assert (found.x, found.y, found.z) == approx((10, 20, 80), abs=1e-7)
    assert (found.sx, found.sy) == approx((50 * np.sqrt(4 + 16 / 2) * ARCSEC,) * 2)


def test_a_planned_steep_sight_runs_from_the_instrument_to_the_target():
    """It rises 10 + 3 − 1 = 12 m over 5 m, so across the sight the target is good to 13 m times the σ of pointing."""
    points = [Point("A", 0, 0, 0, fixed="xyz"), Point("P", 5, 0, 10)]
    rows = [planned(kind, "A", "P", station_height=1.0, target_height=3.0) for kind in ("zenith", "slope_distance")]
    plan = Project(points, [*rows, planned("azimuth", "A", "P")], [Instrument("T")], Settings(planning=True))
    assert adjust(plan).points["P"].sy == approx(13 * 1.5 * ARCSEC)


@pytest.mark.parametrize(
    ("table", "zeniths"),
    [
        ("D0 D1 D2 Z3 Z4 Z5", [3, 4, 5]),
        ("Z0 D1 d2 z3 D4 Z5 D6 d7 d8 D9 Z10", [0, 3, 5, 5, 3, 3, 10]),
        ("z0 d1 Z2 D3 z4 z5 z6 Z7 D8 D9 d10 z11 Z12 Z13", [0, 2, 7, 7, 11]),
    ],
)
def test_a_steep_direction_is_widened_by_the_zenith_angle_that_was_read_with_it(table, zeniths):
    """Equal numbers pair off in order, and otherwise the nearest counts. Capitals go to P, small letters to Q."""
    rows = [
        planned("azimuth" if cell[0] in "Dd" else "zenith", "A", "P" if cell[0].isupper() else "Q", value=0.2 + n / 1e4)
        for n, cell in enumerate(table.split())
    ]
    targets = sorted({row.target for row in rows})
    rows += [planned("slope_distance", "A", target, value=20.0) for target in targets]
    project = Project([Point("A", 0, 0, 0, fixed="xyz"), *targets], rows, [Instrument("T")])
    sigmas = adjust(project).observations.sigma[project.observations.kind == "azimuth"]
    assert sigmas == approx(1.5 * ARCSEC / np.sin(0.2 + np.array(zeniths) / 1e4), rel=1e-7)


@pytest.mark.parametrize(("north", "sense"), [("grid", 1), ("true", 1), ("true", -1)])
def test_a_line_on_a_grid_has_the_textbooks_factors_and_arc_to_chord(north, sense):
    points = [Point("A", 5_400_000, 700_000, 900, fixed="xyz"), Point("B", 5_404_000, 697_000, 900, fixed="xyz")]
    settings = Settings(crs="EPSG:25832", north=north, angle_sense="clockwise" if sense > 0 else "counterclockwise")
    result = adjust(Project(points, [planned("distance", "A", "B", value=5000.0)], [Instrument("T")], settings))
    lines, radius, projection = sighted_lines(result._model, result._xyz), 6_381_000, pyproj.Proj("EPSG:25832")
    scale = projection.get_factors(*projection(700_000, 5_400_000, inverse=True)).meridional_scale
    assert result.grid["A"].combined_factor == approx(scale * radius / (radius + 900), abs=5e-8)
    assert (lines.grid, lines.bearing) == (approx([5000]), approx([sense * np.arctan2(-3, 4) % (2 * np.pi)]))
    # t − T = −ΔN·(2·E₁ + E₂)/(6·R²), with eastings from the central meridian. The target's height adds 0.04″.
    assert sense * lines.arc_to_chord == approx([-4000 * 597_000 / 6 / radius**2], abs=0.06 * ARCSEC)
