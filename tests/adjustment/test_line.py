import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from worked import MM, abcd

from surveyadj import InputError, Instrument, Observation, Point, Project, Settings, UnsolvableError, adjust

WEIGHTINGS = ["full", "independent"]


@pytest.mark.parametrize("weights", WEIGHTINGS)
def test_worked_example(weights):
    result = adjust(abcd(weights=weights))
    found = [*result.segments, *result.parameters]
    assert [e.value for e in found] == approx([39.854925, 159.958275, 320.002975, -0.0013], abs=1e-9)
    assert [e.sigma / MM for e in found] == approx([0.866942, 0.880674, 0.923256, 2.236068], abs=1e-6)
    budgets = [[e.budget[name] / MM**2 for name in ("c (distances)", "K (EDM)", "R (EDM)")] for e in found]
    expected = [[0.75, 0, 0.001588], [0.75, 0, 0.025587], [0.75, 0, 0.102402], [1, 4, 0]]
    assert np.array(budgets) == approx(np.array(expected), abs=2e-6)
    assert [c.bessel / MM for c in result.claims(found)] == approx([0.2165, 0.2165, 0.2165, 0.25], abs=1e-4)
    assert [c.uncorrelated / MM for c in result.claims(found)] == approx([1.961, 1.952, 1.961, 2.258], abs=1e-3)
    assert result.observations.residual / MM == approx([-0.175, -0.025, 0.175, 0.2, -0.15, -0.025], abs=1e-6)
    assert (result.summary.dof, result.summary.sigma0_ratio) == (2, approx(0.25, abs=1e-6))
    assert result.distance("A", "D").sigma / MM == approx(1.737875, abs=1e-5)
    assert result.parameters[0].determination_sigma / MM == approx(1.0)
    assert result.observation_covariance().matrix[0, [0, 5]] / MM**2 == approx([5.001588, 4.020717], abs=1e-6)
    upper = [0.751588, 0.006375, 0.262754, -0.5, 0.775587, 0.051187, -0.5, 0.852402, -0.5, 5.0]
    assert result.covariance().matrix[np.triu_indices(4)] / MM**2 == approx(upper, abs=2e-6)


@pytest.mark.parametrize(
    ("weights", "value", "sigma"), [("full", 39.854795, 0.837609), ("independent", 39.854275, 1.225393)]
)
def test_weightings_differ_without_the_constant(weights, value, sigma):
    first = adjust(abcd(estimate=(), weights=weights)).segments[0]
    assert (first.value, first.sigma / MM) == approx((value, sigma), abs=1e-6)


@pytest.mark.parametrize("weights", WEIGHTINGS)
@given(seed=st.integers(0, 10**6), count=st.integers(3, 9), instruments=st.integers(1, 3))
def test_random_lines_match_the_dense_formula(weights, seed, count, instruments):
    random = np.random.default_rng(seed)
    chainage = np.cumsum(random.uniform(5, 400, count))
    spans = [(i, i + 1, 0) for i in range(count - 1)] + [(0, 2, 0)]
    spans += [(*random.choice(count, 2, replace=False), n) for n in range(instruments) for _ in range(3)]
    start, end, which = np.array(spans).T
    x = np.abs(chainage[end] - chainage[start]) + random.normal(0, 2 * MM, len(spans))
    k, r, c = random.uniform(0.3, 3, (3, instruments)) * [[MM], [1e-6], [MM]]
    estimated = np.flatnonzero(random.random(instruments) < 0.5)

    dx = (which[:, None] == which) * (k[which] ** 2 + np.outer(x, x) * r[which] ** 2) + np.diag(c[which] ** 2)
    segment = np.arange(count - 1)
    covered = (np.minimum(start, end)[:, None] <= segment) & (segment < np.maximum(start, end)[:, None])
    design = np.hstack([covered, which[:, None] == estimated]).astype(float)
    weight = np.linalg.inv(dx) if weights == "full" else np.diag(c[which] ** -2)
    g = np.linalg.solve(design.T @ weight @ design, design.T @ weight)

    result = adjust(
        Project(
            map(str, range(count)),
            [
                Observation("distance", str(a), str(b), v, instrument=f"I{n}")
                for (a, b, n), v in zip(spans, x, strict=True)
            ],
            [
                Instrument(f"I{n}", sigma_k=k[n], sigma_r=r[n], sigma_c=c[n], estimate=["additive"] * (n in estimated))
                for n in range(instruments)
            ],
            Settings(geometry="line", weights=weights),
        )
    )
    found = [*result.segments, *result.parameters]
    assert [e.value for e in found] == approx(g @ x, abs=1e-9)
    assert result.observation_covariance().matrix == approx(dx, rel=1e-12)
    assert result.covariance().matrix == approx(g @ dx @ g.T, rel=1e-8, abs=1e-14)
    assert [sum(e.budget.values()) for e in found] == approx(np.diag(g @ dx @ g.T), rel=1e-8)
    assert result.observations.residual == approx(design @ g @ x - x, abs=1e-9)


def test_a_known_length_determines_the_scale():
    truth = {"A": 0.0, "B": 100.0, "C": 350.0, "D": 900.0}
    readings = [
        Observation("distance", a, b, (truth[b] - truth[a]) * (1 + 7e-6) + 3 * MM)
        for a in truth
        for b in truth
        if a < b
    ]
    points = [Point("A", 0.0, fixed="x"), "B", "C", Point("D", 900.0, fixed="x")]
    instrument = Instrument("EDM", sigma_c=MM, estimate=("additive", "scale"))
    result = adjust(Project(points, readings, [instrument], Settings(geometry="line")))
    assert [p.value for p in result.parameters] == approx([3 * MM, 7e-6], rel=1e-6)
    assert result.points["C"].x == approx(350.0, abs=1e-9)


def with_reading(*fields, **more):
    project = abcd()
    return project.replace(observations=[*project.observations, Observation("distance", *fields, **more)])


@pytest.mark.parametrize(
    ("project", "error", "words"),
    [
        (with_reading("A", "B", -3.0), InputError, ["row 7", "-3 m", "above zero"]),
        (with_reading("A", "B", float("nan")), InputError, ["row 7", "no value"]),
        (with_reading("A", "B", 39.85, sigma=-MM), InputError, ["row 7", "-1 mm", "above zero"]),
        (with_reading("A", "b", 39.85), InputError, ["row 7", "'b'", "Did you mean 'B'"]),
        (with_reading("A", "A", 1.0), InputError, ["row 7", "to itself"]),
        (with_reading("A", "B", 39.85, instrument="T"), InputError, ["row 7", "'T'", "EDM"]),
        (abcd().replace(instruments=[Instrument("EDM", sigma_k=-MM, sigma_c=MM)]), InputError, ["row 1", "-1 mm"]),
        (abcd(pairs=["AB", "CD"]), UnsolvableError, ["Too few distances", "C and D"]),
        (abcd().replace(points="ABCDE"), UnsolvableError, ["row 5", "no distance connects E"]),
        (abcd(pairs=["AB", "BC", "CD"]), UnsolvableError, ["additive constant of EDM", "spans others"]),
        (abcd(estimate=["scale"]), UnsolvableError, ["scale error of EDM", "known length"]),
    ],
)
def test_bad_input_is_named(project, error, words):
    with pytest.raises(error) as raised:
        adjust(project)
    assert [word for word in words if word not in str(raised.value)] == []
