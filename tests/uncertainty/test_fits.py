import json
import math
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from surveyadj import InputError, UnsolvableError
from surveyadj.uncertainty import fit_model, fit_polynomial, propagate

TEMPERATURES = np.arange(-40.0, 101, 10)
QUARTZ = np.array([-30.0, -15, -2, 7, 13, 12, 4, -3, -8, -11, -11, -8, -1, 15, 37])


def exact_fit(design, observed):
    """Coefficients and their σ from the normal equations, in rational arithmetic."""
    design, observed = np.array(design, object), np.array(observed, object)
    count = design.shape[1]
    rows = np.hstack([design.T @ design, np.eye(count, dtype=int).astype(object)])
    for n in range(count):
        rows[n] /= Fraction(rows[n, n])
        for other in set(range(count)) - {n}:
            rows[other] -= rows[other, n] * rows[n]
    coefficients = rows[:, count:] @ (design.T @ observed)
    variance = ((design @ coefficients - observed) ** 2).sum() / (len(observed) - count)
    return [float(c) for c in coefficients], [math.sqrt(variance * rows[n, count + n]) for n in range(count)]


def test_the_quartz_oscillator():
    fit = fit_polynomial(TEMPERATURES, QUARTZ, 3)
    assert fit.coefficients == approx([9.98325074, -0.0135183988, -0.0186007865, 0.00021445031], rel=3e-9)
    assert (fit.residual_std, fit.dof) == approx((2.28486, 11), abs=5e-6)
    assert fit.covariance == approx(np.polyfit(TEMPERATURES, QUARTZ, 3, cov=True)[1][::-1, ::-1])
    error = 9.98325074 - 0.0135183988 * 25 - 0.0186007865 * 25**2 + 0.00021445031 * 25**3
    frequency = propagate("f = f0*(1 + R*1e-6)", {"f0": 5.000050, "R": fit.predict(25)}).outputs["f"]
    assert frequency.value == approx(5.000050 * (1 + error * 1e-6), abs=1e-12)


def test_a_prediction_uses_the_covariance_of_the_coefficients():
    fit, row = fit_polynomial(TEMPERATURES, QUARTZ, 3), 110.0 ** np.arange(4)
    found = fit.predict(110)
    assert (found.value, found.sigma**2) == approx((row @ fit.coefficients, row @ fit.covariance @ row))
    assert found.reading_sigma == approx(math.hypot(found.sigma, fit.residual_std))
    assert (found.extrapolated, fit.predict(x=100).extrapolated) == (True, False)
    by_formula = propagate("c0 + c1*T + c2*T^2 + c3*T^3", {**fit.inputs, "T": 110}).outputs["F"]
    assert by_formula.budget == approx({"c0, c1, c2 and c3 together": found.sigma**2})
    assert (by_formula.sigma, by_formula.dof) == approx((found.sigma, 11))


def test_a_line_has_slope_and_intercept_with_their_correlation():
    fit, expected = fit_polynomial(TEMPERATURES, QUARTZ), stats.linregress(TEMPERATURES, QUARTZ)
    assert fit.coefficients == approx([expected.intercept, expected.slope])
    assert fit.coefficient_std == approx([expected.intercept_stderr, expected.stderr])
    assert fit.correlation[0, 1] == approx(-TEMPERATURES.mean() / math.sqrt((TEMPERATURES**2).mean()))
    assert fit.r_squared == approx(expected.rvalue**2)


@pytest.mark.parametrize(
    ("start", "degree", "constant"), [(0, 5, True), (-9, 10, True), (10**6, 3, True), (50, 4, False)]
)
def test_ill_conditioned_polynomials_keep_twelve_digits(start, degree, constant):
    random = np.random.default_rng(degree)
    x = [start + Fraction(int(n), 1000) for n in random.integers(0, 6000, 40)]
    y = [Fraction(int(n), 100) for n in random.integers(-(10**7), 10**7, 40)]
    coefficients, sigmas = exact_fit([[one**power for power in range(not constant, degree + 1)] for one in x], y)
    fit = fit_polynomial([float(one) for one in x], [float(one) for one in y], degree, constant=constant)
    assert fit.coefficients == approx(coefficients, rel=1e-13, abs=0)
    assert fit.coefficient_std == approx(sigmas, rel=1e-12, abs=0)


def test_a_model_of_nearly_dependent_columns_keeps_twelve_digits():
    random = np.random.default_rng(5)
    year, wage, y = (
        1950 + np.arange(16),
        10**5 + 3000 * np.arange(16) + random.integers(0, 40, 16),
        random.integers(0, 999, 16),
    )
    coefficients, sigmas = exact_fit([[1, int(a), int(b)] for a, b in zip(year, wage, strict=True)], y.tolist())
    fit = fit_model("y = a + b*year + c*wage", {"y": y, "year": year, "wage": wage})
    assert [*fit.coefficients, *fit.coefficient_std] == approx([*coefficients, *sigmas], rel=1e-12, abs=0)


@pytest.mark.parametrize("name", ["Norris", "Pontius", "NoInt1", "Filip", "Wampler1", "Wampler3", "Wampler5"])
def test_nist_polynomial_sets(reference, cli, name):
    expected = json.loads((reference / f"uncertainty/{name}.expected.json").read_text())
    flags = ["--degree", max(expected["powers"]), *([] if 0 in expected["powers"] else ["--no-constant"])]
    found = cli("fit", reference / f"uncertainty/{name}.csv", *flags, "--json", "-").json
    for key in ("coefficients", "coefficient_std", "residual_std", "r_squared", "dof"):
        assert found[key] == approx(expected["certified"][key], rel=1e-12, abs=0)


def test_weights():
    sigma = np.linspace(1, 4, 15)
    coefficients, unscaled = np.polyfit(TEMPERATURES, QUARTZ, 2, w=1 / sigma, cov="unscaled")
    stated = fit_polynomial(TEMPERATURES, QUARTZ, 2, sigma=sigma)
    assert stated.coefficients == approx(coefficients[::-1])
    assert stated.covariance == approx(unscaled[::-1, ::-1])
    assert "times what the stated σ" in stated.warnings[0]
    for options in ({"sigma": sigma, "scaled": True}, {"weights": 7 / sigma**2}):
        scaled = fit_polynomial(TEMPERATURES, QUARTZ, 2, **options)
        assert scaled.covariance == approx(np.polyfit(TEMPERATURES, QUARTZ, 2, w=1 / sigma, cov=True)[1][::-1, ::-1])
    assert fit_polynomial([0, 1], [0, 1], sigma=[3, 4]).coefficient_std == approx([3, 5])


def test_any_linear_model():
    x, p = np.random.default_rng(2).uniform(1, 9, (2, 30))
    y = np.exp(2 + 0.5 * np.sin(x) - 0.25 * p / x + p + np.random.default_rng(3).normal(0, 0.01, 30))
    fit = fit_model("ln(y) = p - (c*p/x - sin(x)*b) + 2*a", {"x": x, "p": p, "y": y})
    design = np.array([-p / x, np.sin(x), np.full(30, 2.0)]).T
    expected, (squares,), *_ = np.linalg.lstsq(design, np.log(y) - p)
    assert fit.names == ("c", "b", "a")
    assert fit.coefficients == approx(expected)
    assert fit.covariance == approx(squares / 27 * np.linalg.inv(design.T @ design))
    assert fit.residuals == approx(design @ expected + p - np.log(y))
    assert fit.predict(x=2, p=3).value == approx(np.array([-1.5, math.sin(2), 2]) @ expected + 3)


def test_a_model_may_be_a_constant():
    fit = fit_model("y = m", {"y": [1, 2, 6]})
    assert (fit.coefficients[0], fit.predict().sigma) == approx((3, stats.sem([1, 2, 6])))


@pytest.mark.parametrize(
    ("model", "error", "words"),
    [
        ("y = a*exp(b*x)", InputError, "character 7: the model is not linear in b"),
        ("y = a + b*X", InputError, "not linear in b and X"),
        ("z = a*x", InputError, "left side"),
        ("y = 2*x", InputError, "coefficients"),
        ("y = a + b*x + c*(x - 1)", UnsolvableError, "do not determine b and c"),
        ("y = a + b*ln(x)", UnsolvableError, r"ln\(-40\) has no finite value where"),
    ],
)
def test_bad_models(model, error, words):
    with pytest.raises(error, match=words):
        fit_model(model, {"x": TEMPERATURES, "y": QUARTZ})


def test_too_little_data():
    with pytest.raises(UnsolvableError, match="3 rows are needed"):
        fit_polynomial([1, 2], [1, 2])
    with pytest.raises(UnsolvableError, match="from 1 different value"):
        fit_polynomial([1, 1, 1], [1, 2, 3])
    with pytest.raises(InputError, match="Number 2 of the σ values is 0"):
        fit_polynomial([1, 2, 3], [1, 2, 3], sigma=[1, 0, 1])
