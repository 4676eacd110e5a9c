"""Propagation and readings, against exact moments, scipy's distributions and tables."""

import itertools
import math
import re
import statistics
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from surveyadj import InputError
from surveyadj.uncertainty import Input, compare, fit_polynomial, monte_carlo, propagate, summarise, summarise_multiples
from surveyadj.uncertainty.units.angles import across_zero

INPUTS = {"x": (1.5, 0.3), "y": (-2.0, 0.2), "z": (0.7, 0.5)}


def normal_moments(function):
    """The exact mean and variance of a polynomial of INPUTS, by Gauss–Hermite quadrature."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(6)
    values = function(*np.meshgrid(*(value + sigma * nodes for value, sigma in INPUTS.values())))
    shares = np.einsum("i,j,k", weights, weights, weights) / weights.sum() ** 3
    mean = (shares * values).sum()
    return mean, (shares * (values - mean) ** 2).sum()


def test_second_order_is_exact_for_quadratics():
    found = propagate(["a = x*y + z^2", "b = 3*x^2 - y*z + x*z"], INPUTS).outputs
    for name, function in ("a", lambda x, y, z: x * y + z**2), ("b", lambda x, y, z: 3 * x**2 - y * z + x * z):
        mean, variance = normal_moments(function)
        assert (found[name].value + found[name].mean_shifts[0], found[name].second_order_sigma ** 2) == approx(
            (mean, variance)
        )


def test_the_shift_of_the_mean_is_exact_for_a_quartic():
    found = propagate("x^2*y^2 + x*z^3 + y^4 + x^2*z^2", INPUTS).outputs["F"]
    mean, _ = normal_moments(lambda x, y, z: x**2 * y**2 + x * z**3 + y**4 + x**2 * z**2)
    assert found.value + found.mean_shifts[1] == approx(mean)


def test_second_order_holds_the_third_derivatives_of_the_gum():
    """The note to GUM 5.1.2, with the derivatives of x³·y² at (2, 3) taken by hand."""
    sigmas, first = np.array([0.1, 0.2]), np.array([108, 48])
    second, third = np.array([[108, 72], [72, 16]]), np.array([[54, 24], [72, 0]])
    variance = first**2 @ sigmas**2 + sigmas**2 @ (second**2 / 2 + first[:, None] * third) @ sigmas**2
    found = propagate(["other = x/y", "F = x^3*y^2"], {"x": (2, 0.1), "y": (3, 0.2)}).outputs["F"]
    assert found.second_order_sigma**2 == approx(variance)
    assert found.contributions == approx({"x": 10.8, "y": 9.6})


@pytest.mark.parametrize(("sigma", "change"), [(0.25, None), (0.3, "+7 %"), (1.0, "+58 %")])
def test_curvature_is_told_from_five_percent(sigma, change):
    """For exp(x), the next terms multiply σ by √(1 + 1.5·σ²)."""
    warnings = propagate("exp(x)", {"x": (2, sigma)}).warnings
    assert [change in text for text in warnings] == [True] * bool(change)


@pytest.mark.parametrize(("sigma", "told"), [(0.019, True), (0.021, False)])
def test_an_offset_is_too_rough_if_it_misses_by_a_twentieth_of_sigma(sigma, told):
    """To first order the offset of x² misses 0.1² = 0.01, and σ is 10 times that of x."""
    assert bool(propagate("x^2", {"x": Input(5, sigma, offset=0.1)}, order=1).warnings) == told


def test_the_room_left_for_a_correlation_is_where_the_determinant_vanishes():
    stated = {("a", "b"): 0.8, ("b", "c"): 0.5, ("a", "c"): -0.6}
    # 0.8·0.5 ± √((1 − 0.8²)·(1 − 0.5²)) = 0.4 ± 0.519615
    with pytest.raises(InputError, match=r"between -0\.1196 and 0\.9196,"):
        propagate("a+b+c", dict.fromkeys("abc", (1, 1)), correlations=stated)


def test_the_budget_of_a_fitted_line_names_its_correlation():
    x, y = np.arange(-1.0, 5), np.array([0.9, 3.2, 4.8, 7.1, 9.3, 10.8])
    covariance = np.polyfit(x, y, 1, cov=True)[1]
    found = propagate("c0 - 3*c1", fit_polynomial(x, y).inputs).outputs["F"]
    assert list(found.budget.values()) == approx([covariance[1, 1], 9 * covariance[0, 0], -6 * covariance[0, 1]])


def test_monte_carlo_of_a_lognormal_quantity():
    law, found = stats.lognorm(0.5, scale=math.e), monte_carlo(propagate("exp(x)", {"x": (1, 0.5)}), draws=400_000)
    drawn, lower = found.outputs["F"], np.linspace(0, 0.05, 501)
    tail = lower[np.argmin(law.ppf(lower + 0.95) - law.ppf(lower))]
    assert (drawn.mean, drawn.sigma, *drawn.interval) == approx((law.mean(), law.std(), *law.interval(0.95)), rel=0.006)
    assert drawn.shortest == approx(law.ppf([tail, tail + 0.95]), abs=0.04)
    assert drawn.first_order == approx(stats.norm(math.e, math.e / 2).interval(0.95))
    assert law.cdf(drawn.edges[[0, -1]]) == approx([0.0005, 0.9995], abs=1e-4) and len(drawn.edges) == 81
    assert drawn.density == approx(np.diff(law.cdf(drawn.edges)) / np.diff(drawn.edges), abs=0.006)
    assert (drawn.tolerance, drawn.adequate) == (0.5, False)


@pytest.mark.parametrize(("sigma", "tolerance"), [(0.02, 0.005), (300, 50)])
def test_the_tolerance_of_monte_carlo_is_half_a_unit_of_sigmas_leading_digit(sigma, tolerance):
    drawn = monte_carlo(propagate("x", {"x": (1e4, sigma)}), draws=50_000).outputs["F"]
    assert (drawn.tolerance, drawn.adequate) == (approx(tolerance), True)


def test_the_tolerance_of_few_draws_is_three_standard_errors_of_the_quantile():
    standard_error = 8.8 * math.sqrt(0.025 * 0.975 / 10_000) / stats.norm.pdf(1.96)
    drawn = monte_carlo(propagate("x", {"x": (100, 8.8)}), draws=10_000).outputs["F"]
    assert drawn.tolerance == approx(3 * standard_error, rel=0.2)


def test_a_comparison_applies_offsets_and_keeps_the_correlation():
    found = compare(Input(10.0, 0.3, offset=0.5), Input(9.0, 0.4, offset=-1.0), correlation=0.5)
    assert (*found.values, found.correlation, found.difference) == approx((10.5, 8.0, 0.5, 2.5))
    assert (found.sigma, found.percent_difference) == approx((math.sqrt(0.13), -31.25))


def test_an_output_in_another_unit_keeps_its_sigma():
    found = propagate("d = 2*x", {"x": "3 m ± 0.1 m"}).outputs["d"].to("mm")
    assert (found.value, found.sigma) == approx((6000, 200))


@pytest.mark.parametrize(("count", "critical"), [(5, 1.764), (10, 2.482), (20, 3.001)])
def test_grubbs_test_follows_its_two_sided_table_for_one_percent(count, critical):
    others = stats.zscore(np.arange(count - 1.0) % 3)
    for g, outlier in (critical - 0.002, None), (critical + 0.002, count - 1):
        # The reading that lies g standard deviations of the whole sample from its mean.
        readings = np.append(others, g * count / math.sqrt((count - 1) ** 2 - g * g * count))
        assert stats.zscore(readings, ddof=1)[-1] == approx(g)
        found = summarise(readings)
        assert found.outlier == outlier and (f"lies {g:.1f} s" in str(found.warnings)) == bool(outlier)


@pytest.mark.parametrize(("run", "drifts"), [(2, False), (4, True)])
def test_a_drift_is_told_beyond_the_one_percent_limit_of_autocorrelation(run, drifts):
    """Runs of equal readings: of the 31 neighbours, 32/run − 1 differ. The limit is 2.58/√32 = 0.46."""
    found = summarise(list(itertools.islice(itertools.cycle([3] * run + [7] * run), 32)))
    assert found.autocorrelation == approx((31 - 2 * (32 / run - 1)) / 32)
    assert ("drift" in str(found.warnings)) == drifts


@pytest.mark.parametrize(("shared", "told"), [(0.028, True), (0.029, False)])
def test_equal_readings_need_the_sigma_of_their_rounding(shared, told):
    assert ("σ = 0.029" in str(summarise([5.1] * 4, shared_sigma=shared).warnings)) == told


def test_a_mean_and_a_multiple_have_one_degree_of_freedom_less_than_their_readings():
    """Student's table has 3.182 for three."""
    assert summarise([1.0, 1.2, 0.9, 1.1]).as_input.dof == approx(3)
    found = summarise_multiples([1, 2, 3, 4], [1.0, 2.1, 2.9, 4.2], student=True, probability=0.95)
    assert found.coverage.k == approx(3.182, abs=5e-4)


@pytest.mark.parametrize("count", [131, 1000])
def test_a_long_series_keeps_the_digits_of_exact_arithmetic(count):
    readings = [10**7 + Fraction(int(n), 1000) for n in np.random.default_rng(count).integers(0, 999, count)]
    found = summarise([float(reading) for reading in readings])
    assert found.mean == float(statistics.mean(readings))
    assert found.std == approx(math.sqrt(statistics.variance(readings)), rel=1e-14)


def test_an_offset_takes_the_unit_of_its_value():
    assert compare(Input(10.0, 1.0, offset=2.0), "9 ± 1 mm").difference == approx(0.003)


def test_the_highest_degree_that_a_refusal_names_can_be_fitted():
    x = np.cos(np.linspace(0, np.pi, 80))
    with pytest.raises(InputError) as refusal:
        fit_polynomial(x, x, 70)
    highest = int(re.search(r"to (\d+)", str(refusal.value))[1])
    assert fit_polynomial(x, x**highest, highest).coefficients[-1] == approx(1)


@pytest.mark.parametrize("size", [1e-20, 1e20])
def test_the_residuals_of_a_fit_do_not_depend_on_the_size_of_its_numbers(size):
    assert fit_polynomial([0, 1, 2], [0, 3 * size, 0]).residuals / size == approx([1, -2, 1])


def test_angles_about_zero_are_moved_to_the_side_of_their_nominal_value():
    angles = np.array([359.998, 0.004])
    assert across_zero(angles, "deg", 359.999) == approx([359.998, 360.004])
    assert across_zero(angles, "deg", 0.001) == approx([-0.002, 0.004])
