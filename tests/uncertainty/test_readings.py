import json
import math
import statistics
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from surveyadj import InputError, UnsolvableError
from surveyadj.uncertainty import (
    compare,
    propagate,
    round_to_uncertainty,
    summarise,
    summarise_multiples,
    summarise_pairs,
)
from surveyadj.uncertainty.rounding import plus_minus

CALLIPER = [14.9, 14.6, 14.8, 14.9, 14.6, 14.7, 14.7, 14.8, 14.9, 14.8]


def test_every_row_of_the_calliper_table():
    found = summarise(CALLIPER, nominal=14.5)
    assert (found.resolution, found.spread, found.mean, found.systematic_error) == (0.1, 0.3, 14.77, 0.27)
    assert [found.std, found.rms, found.std_from_nominal] == approx([0.115950, 0.11, 0.291548], abs=5e-7)
    assert found.random_error == approx(0.347851, abs=5e-7)
    assert [found.range_of_mean(m) for m in (1, 5, 10)] == approx([0.347851, 0.155563, 0.11], abs=5e-7)
    assert found.coverage.normal_probability == approx(0.9973, abs=5e-5)
    assert found.warnings == ()


def test_without_a_nominal_value_there_is_no_systematic_error():
    found = summarise(CALLIPER)
    assert found.systematic_error is found.std_from_nominal is None


@pytest.mark.parametrize(
    ("options", "k"),
    [
        ({"k": 2}, 2),
        ({"probability": 0.99}, 2.576),
        ({"probability": 0.95, "student": True}, 2.262),
        ({"student": True}, 4.094),  # GUM table G.2: 9 degrees of freedom, 99.73 %
    ],
)
def test_coverage(options, k):
    found = summarise(CALLIPER, **options).coverage
    assert found.k == approx(k, abs=6e-4)
    assert found.probability == approx(1 - 2 * stats.t.sf(found.k, 9))


def test_a_shared_error_adds_in_quadrature_and_does_not_average_out():
    assert summarise(CALLIPER, shared_sigma=0.02).sigma == approx(math.hypot(0.11 / 3, 0.02))


def test_large_readings_keep_the_digits_that_were_typed():
    texts = [f"10000000.{digit}" for digit in (2, 1, 3, 1, 3, 7)]
    exact = statistics.variance(map(Fraction, texts))
    assert summarise([float(text) for text in texts]).std == approx(math.sqrt(exact), rel=1e-15)


@pytest.mark.parametrize("name", ["NumAcc1", "NumAcc2", "NumAcc4", "Michelso", "Lew"])
def test_nist_univariate_sets(reference, cli, name):
    certified = json.loads((reference / f"uncertainty/{name}.expected.json").read_text())["certified"]
    found = cli("stats", reference / f"uncertainty/{name}.csv", "--json", "-").json
    expected = [certified[key] for key in ("mean", "std", "lag1_autocorrelation")]
    assert [found["mean"], found["std"], found["autocorrelation"]] == approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([*CALLIPER, 17.4], "Reading 11, 17.4"),
        ([5.0] * 4, "scatter less than the step"),
        (np.linspace(1, 2, 21).round(2), "drift"),
    ],
)
def test_doubtful_readings_are_pointed_out_and_kept(values, words):
    found = summarise(values)
    assert words in " ".join(found.warnings)
    assert found.mean == approx(np.mean(values))


def test_bad_readings_are_refused():
    with pytest.raises(UnsolvableError, match="at least 2"):
        summarise([1.0])
    with pytest.raises(InputError, match="Number 2 of the readings is nan"):
        summarise([1.0, math.nan])
    with pytest.raises(InputError, match="Give one of them"):
        summarise(CALLIPER, k=2, probability=0.9)


def test_pairs_and_the_covariance_of_their_means():
    x, y = np.random.default_rng(3).multivariate_normal([10, 20], [[4, 3], [3, 9]], 12).T
    found = summarise_pairs({"x": x, "y": y}, nominal=(9, 21))
    assert found.covariance == approx(np.cov(x, y))
    assert found.correlation == approx(np.corrcoef(x, y))
    assert found.accuracy == approx(math.dist((x.mean(), y.mean()), (9, 21)))
    assert found.precision == approx(math.sqrt(np.trace(np.cov(x, y))))
    difference = propagate("d = x - y", found.series).outputs["d"]
    assert (difference.sigma, difference.dof) == approx((stats.sem(x - y), 11))
    assert compare(*found.series.values()).student_probability == approx(stats.ttest_rel(x, y).pvalue)


def test_known_multiples():
    a, x = np.array([1.0, 2, 5, 10]), np.array([2.51, 4.98, 12.53, 24.99])
    y = a @ x / (a @ a)
    s = math.sqrt(((a * y - x) ** 2).sum() / 3)
    found = summarise_multiples(a, x)
    assert (found.value, found.std, found.sigma, found.dof) == approx((y, s, s / math.sqrt(a @ a), 3))
    assert summarise_multiples(a, x, shared_sigma=0.01).sigma == approx(math.hypot(found.sigma, 0.01))


def test_comparison():
    found = compare((9.79, 0.02), (9.81, 0.015))
    assert (found.difference, found.sigma, found.z) == approx((-0.02, 0.025, -0.8))
    assert found.probability == approx(0.4237, abs=5e-5)
    assert found.percent_difference == approx(0.02 / 9.81 * 100)
    assert found.agree
    assert not compare((9.79, 0.02), (9.81, 0.015), correlation=0.99).agree
    assert compare((1, 1), 0).percent_difference is None
    with pytest.raises(UnsolvableError, match="no uncertainty"):
        compare(1, 2)


@pytest.mark.parametrize(
    ("numbers", "digits", "text"),
    [
        ((1.0, 0.316228), 1, "1.0 ± 0.3"),
        ((0.1392, 0.0168635), 2, "0.139 ± 0.017"),
        ((0.783327, 0.0186483), 1, "0.78 ± 0.02"),
        ((3.0112, 0.031, 0.012), 1, "3.01 ± 0.03 ± 0.01"),
        ((1.234, 0.099), 1, "1.2 ± 0.1"),
        ((-0.004, 0.2), 1, "0.0 ± 0.2"),
        ((6.6743e-11, 1.5e-15), 2, "(6.67430 ± 0.00015)e-11"),
        ((5.9722e24, 6e20), 1, "(5.9722 ± 0.0006)e24"),
        ((2.5, 0.0), 2, "2.5 ± 0"),
    ],
)
def test_a_result_ends_where_its_uncertainty_does(numbers, digits, text):
    assert plus_minus(*numbers, digits=digits) == text
    if len(numbers) == 2 and "e" not in text:
        assert " ± ".join(round_to_uncertainty(*numbers, digits)) == text
