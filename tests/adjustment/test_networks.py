from dataclasses import replace

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from surveys import ARCSEC, MM, PLAIN, RICH, coordinates, measured, plane_plan, planned, rich_plan

from surveyadj import Instrument, Point, Project, Settings, adjust, load, save
from surveyadj.adjustment.equations.kinds.by_kind import EQUATIONS
from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.network.network import Network

SEEDS = st.integers(0, 10**6)


def assert_close(found, expected):
    """To 1e-8 of each entry's own scale."""
    scale = np.sqrt(np.diag(expected))
    assert np.abs((found - expected) / np.outer(scale, scale)).max() < 1e-8


def assert_matches(result, expected):
    count = len(expected.coordinates)
    found = [getattr(result.points[name], axis) for name, axis in expected.coordinates]
    assert found == approx([expected.value[key] for key in expected.coordinates], abs=1e-8)
    assert_close(result.covariance().matrix[:count, :count], expected.dy[:count, :count])
    sigmas = [getattr(result.points[name], f"s{axis}") for name, axis in expected.coordinates]
    assert sigmas == approx(np.sqrt(np.diag(expected.dy))[:count], rel=1e-8)
    rows = result.observations
    assert (rows.residual - expected.residual) / rows.sigma == approx(0, abs=1e-5)
    assert rows.redundancy == approx(expected.redundancy, abs=1e-7)
    assert rows.residual_sigma == approx(expected.residual_sigma, rel=1e-6)
    assert rows.w == approx(expected.w, abs=1e-4)
    assert result.summary.datum_defect == expected.defect


@pytest.mark.parametrize("weights", ["full", "independent"])
@pytest.mark.parametrize("spatial", [False, True])
@pytest.mark.parametrize("free", [False, True])
def test_every_shared_error_matches_the_dense_oracle(weights, spatial, free):
    project = measured(rich_plan(3, spatial, free, weights=weights), 1)
    result, expected = adjust(project), oracle.solve(project)
    assert_matches(result, expected)
    assert_close(result.observation_covariance().matrix, expected.dx)
    squares = expected.residual @ np.linalg.solve(expected.dx, expected.residual)
    assert weights == "independent" or result.summary.sum_of_squares == approx(squares, rel=1e-6)

    influence = expected.g[expected.unknowns.index(("P2", "x"))]
    budget = result.coordinate("P2", "x").budget_by_group
    for group, sort in [("additive constant", "k"), ("centring", "centring"), ("Monday's air", "group")]:
        assert budget[group] == approx(
            sum((influence @ b) ** 2 for key, b in expected.b.items() if key[0] == sort), rel=1e-6
        )
    assert sum(result.coordinate("P2", "x").budget.values()) == approx(influence @ expected.dx @ influence, rel=1e-8)


@pytest.mark.parametrize("fixed", [(0, -1), (), (5,)])
def test_the_sparse_solver_matches_the_dense_oracle(fixed):
    project = measured(plane_plan(2, 72, fixed=fixed, instrument=replace(PLAIN, sigma_centring=MM)), 1)
    result = adjust(project)
    assert len(result._system.ordering.fronts) > 3
    assert_matches(result, oracle.solve(project))


def test_dropping_correlations_matches_a_diagonal_oracle():
    project = measured(rich_plan(4, True, correlations="none"), 1)
    result = adjust(project)
    assert_matches(result, oracle.solve(project, shared=False))
    assert any("treated as independent" in warning for warning in result.warnings)


def test_planted_errors_are_estimated_and_tested():
    instrument = Instrument("T", estimate=("additive", "scale", "cyclic", "index", "refraction"), unit_length=10.0)
    plan = rich_plan(5, True).replace(instruments=[instrument, Instrument("U")], sources=[])
    planted = {("k", "T", ""): 9 * MM, ("k", "T", "mini"): 0.0, ("r", "T"): 3e-5, ("cyclic", "T", "sin"): 4 * MM}
    planted |= {("cyclic", "T", "cos"): 0.0, ("index", "T"): 12 * ARCSEC, ("refraction", "T"): 2.0}
    exact = adjust(measured(plan, 1, noise=0, errors=planted)).parameters
    # The planted cyclic error has the phase of the true length, and the estimated one that of the reading.
    assert [(p.value - true) / p.sigma for p, true in zip(exact, planted.values(), strict=True)] == approx(
        [0] * 7, abs=0.1
    )
    assert [p.significant for p in exact] == [bool(value) for value in planted.values()]


@pytest.mark.parametrize("earth", ["flat", "curved", "tangent"])
@pytest.mark.parametrize(("axes", "sense"), [("ne", "clockwise"), ("en", "clockwise"), ("sw", "counterclockwise")])
def test_every_jacobian_against_finite_differences(earth, axes, sense):
    project = measured(rich_plan(6, True), 1).replace(earth=earth, axes=axes, angle_sense=sense)
    level = project.observations.of_kind("distance") & (earth == "curved")
    project = project.replace(
        instruments=[replace(RICH, estimate=("additive", "scale", "index")), project.instruments[1]]
    )
    model = Model(network := Network(project, project.observations.active), project.points.xyz)
    assert set(network.by_kind) >= {kind for kind in EQUATIONS if "gnss" not in kind}
    values = model.start_values()
    design = model.linearise(values).design.toarray()
    for column, step in enumerate(np.eye(model.size) * 1e-4):
        change = model.linearise(values - step).misclosure - model.linearise(values + step).misclosure
        change = np.where(network.angular, (change + np.pi) % (2 * np.pi) - np.pi, change)
        # The tangent frame leaves out the change of the plumb line's lean, which is 1 / radius.
        # A horizontal distance is no observation of height, though on a curved earth it grows with it by d / 2R.
        design[:, column] += np.where(level & (design[:, column] == 0) & (np.abs(change) < 1e-8), change / 2e-4, 0)
        assert design[:, column] == approx(change / 2e-4, abs=4e-7 if earth == "tangent" else 2e-8)


def test_curvature_and_refraction_lift_a_level_sight():
    sights = [planned("zenith", "A", "B", value=np.pi / 2)]
    points = [Point("A", 0, 0, 0, fixed="xyz"), Point("B", 1000, 0, fixed="xy")]
    result = adjust(Project(points, sights, [Instrument("T")], Settings(earth="curved")))
    assert result.points["B"].z == approx((1 - 0.13) * 1000**2 / (2 * 6_371_000), rel=1e-6)


@settings(max_examples=8)
@given(seed=SEEDS, spatial=st.booleans())
def test_the_order_of_rows_does_not_matter(seed, spatial):
    project, random = measured(rich_plan(seed, spatial, free=True), seed), np.random.default_rng(seed)
    order = random.permutation(len(project.observations))
    shuffled = project.replace(
        observations=project.observations.take(order), points=project.points.take(random.permutation(6))
    )
    first, second = adjust(project), adjust(shuffled)
    assert second.observations.w == approx(first.observations.w[order], abs=1e-5, nan_ok=True)
    for name, point in first.points.items():
        assert (second.points[name].x, second.points[name].sy) == approx((point.x, point.sy), abs=1e-8)


@settings(max_examples=10)
@given(seed=SEEDS, turn=st.floats(0, 6.28), shift=st.floats(-6e6, 6e6), fixed=st.sampled_from([(), (0,), (0, 6)]))
def test_a_shift_and_a_turn_of_the_frame_do_not_matter(seed, turn, shift, fixed):
    project = measured(plane_plan(seed, fixed=fixed, instrument=RICH), seed)
    moved = (project.points.x + 1j * project.points.y) * np.exp(1j * turn) + shift
    first, second = adjust(project), adjust(project.replace(points=project.points.replace(x=moved.real, y=moved.imag)))
    assert coordinates(second) @ [1, 1j] == approx(coordinates(first) @ [1, 1j] * np.exp(1j * turn) + shift, abs=1e-6)
    assert second.observations.w == approx(first.observations.w, abs=1e-3)
    one, other = first.points["P3"].ellipse, second.points["P3"].ellipse
    assert (other.major, other.minor) == approx((one.major, one.minor), rel=1e-6)
    assert np.sin(other.azimuth - one.azimuth - turn) == approx(0, abs=1e-4)


@settings(max_examples=10)
@given(seed=SEEDS, anchor=st.integers(0, 2), axis=st.sampled_from("xy"))
def test_residuals_do_not_depend_on_the_minimal_datum(seed, anchor, axis):
    project = measured(plane_plan(seed, 9, fixed=()), seed)
    fixed, datum = [""] * 9, ["xy" * (n % 2) for n in range(9)]
    fixed[anchor], fixed[8 if anchor == 0 else 6] = "xy", axis
    free = adjust(project)
    for points in (project.points.replace(fixed=fixed), project.points.replace(datum=datum)):
        other = adjust(project.replace(points=points))
        assert other.summary.dof == free.summary.dof
        assert other.observations.residual / free.observations.sigma == approx(
            free.observations.residual / free.observations.sigma, abs=1e-5
        )
        assert other.distance("P1", "P7").sigma == approx(free.distance("P1", "P7").sigma, rel=1e-6)


def test_unconnected_parts_each_get_their_datum():
    one, other = (measured(plane_plan(seed, 5, fixed=(), instrument=Instrument("T")), seed) for seed in (1, 2))
    renamed = [replace(o, station=f"Q{o.station}", target=f"Q{o.target}") for o in other.observations]
    points = [*one.points, *(replace(p, name=f"Q{p.name}") for p in other.points)]
    both = adjust(one.replace(points=points, observations=[*one.observations, *renamed]))
    assert both.summary.datum_defect == 6
    for axes in (["x", "y"], ["sx", "sy"]):
        assert coordinates(both, axes) == approx(
            np.vstack([coordinates(adjust(part), axes) for part in (one, other)]), abs=1e-8
        )


def test_derived_quantities_and_relative_ellipses():
    project = measured(rich_plan(7, True), 2)
    result, expected = adjust(project), oracle.solve(project)
    columns = [expected.unknowns.index((name, axis)) for name in ("P1", "P4") for axis in "xyz"]
    between = np.hstack([-np.eye(3), np.eye(3)])
    sight = between @ [expected.value[expected.unknowns[n]] for n in columns]
    covariance, level = between @ expected.dy[np.ix_(columns, columns)] @ between.T, np.hypot(*sight[:2])
    for method, value, gradient in [
        (result.distance, level, sight * [1, 1, 0] / level),
        (result.slope_distance, np.linalg.norm(sight), sight / np.linalg.norm(sight)),
        (result.azimuth, np.arctan2(sight[1], sight[0]) % (2 * np.pi), np.array([-sight[1], sight[0], 0]) / level**2),
        (result.height_difference, sight[2], np.array([0, 0, 1])),
    ]:
        assert (method("P1", "P4").value, method("P1", "P4").sigma) == approx(
            (value, np.sqrt(gradient @ covariance @ gradient))
        )
    ellipse = result.relative_ellipse("P1", "P4")
    assert [ellipse.minor, ellipse.major] == approx(np.sqrt(np.linalg.eigvalsh(covariance[:2, :2])))
    assert ellipse.factor == approx(np.sqrt(-2 * np.log(0.05)))


def test_a_network_survives_save_and_reopen(tmp_path):
    project = measured(rich_plan(8, True, earth="curved", variance_factors={"Monday": 2.5}), 1).switched_off([4])
    save(project, tmp_path / "a.sadj")
    assert load(tmp_path / "a.sadj") == project
