import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from surveyadj import InputError, SurveyAdjError, UnsolvableError
from surveyadj.uncertainty import Input, monte_carlo, propagate
from surveyadj.uncertainty.formulas.formulas import parse_formulas, taylor_terms
from surveyadj.uncertainty.formulas.operations import FUNCTIONS


def output(formula, options=None, **inputs):
    return propagate(formula, inputs, **options or {}).outputs["F"]


@pytest.mark.parametrize(("order", "rho", "offset", "sigma"), [(1, 0, 2.0, 0.707107), (2, 0.5, 2.02, 0.866025)])
def test_area_of_a_rectangle(order, rho, offset, sigma):
    options = {"order": order, "correlations": {("x", "y"): rho}}
    area = output("x*y", options, x=Input(10, 0.1, offset=0.2), y=Input(5, 0.05, offset=0.1))
    assert (area.value, area.offset, area.exact_offset, area.sigma) == approx((50, offset, 2.02, sigma), abs=5e-7)
    assert area.sensitivities == {"x": 5, "y": 10}
    assert sum(area.budget.values()) == approx(area.sigma**2)


@pytest.mark.parametrize(
    ("formula", "inputs", "value", "sigma"),
    [
        ("a - b", {"a": (2.3, 0.3), "b": (1.3, 0.1)}, 1.0, 0.316228),
        ("a · b", {"a": (0.024, 0.002), "b": (5.80, 0.51)}, 0.1392, 0.0168635),
        ("sin(a)", {"a": (0.90, 0.03)}, 0.783327, 0.0186483),
        ("E + e", {"E": (1, 3), "e": (2, 4)}, 3, 5),
        ("pi * 2", {"pi": (3, 1)}, 6, 2),
        ("x - x", {"x": (3, 1)}, 0, 0),
        ("x^n + sqrt(c)", {"x": (-2, 0.1), "n": 3, "c": 0}, -8, 1.2),
        ("x^y", {"x": 2, "y": (3, 0.1)}, 8, 0.8 * math.log(2)),
    ],
)
def test_values_and_sigmas(formula, inputs, value, sigma):
    found = output(formula, **inputs)
    assert (found.value, found.sigma) == approx((value, sigma), rel=3e-6)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-2^2", -4), ("2^3^2", 512), ("2**-1", 0.5), ("8/4/2", 1), ("1-2-3", -4), ("2×3² − 1", 17), ("1E+3", 1000),
        ("sin(30deg)", 0.5), ("cos(200 gon)", -1), ("tan(45°)", 1), ("atan2(1; -1)", 0.75 * math.pi), ("1 # one", 1),
    ],
)  # fmt: skip
def test_grammar(formula, value):
    assert output(formula).value == approx(value)


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name not in ("abs", "atan2", "hypot")])
def test_series_agree_with_cauchys_integral(name):
    circle = 0.2 * np.exp(2j * np.pi * np.arange(64) / 64)
    expected = np.fft.fft(FUNCTIONS[name].on_numbers((0.4 + circle) ** 2 / 2 + 0.3)).real[:9] / 64
    terms = taylor_terms(parse_formulas(f"{name}(x*x/2 + 0.3)"), {"x": 0.4}, np.array([[0.2]]), 8)["F"]
    assert terms[:, 0] == approx(expected, abs=1e-13)


@pytest.mark.parametrize("formula", ["atan2(x, y)", "hypot(x, y)", "abs(y)*x", "x^y", "x/(x - y)"])
def test_offsets_converge_to_the_full_shift(formula):
    found = output(formula, {"order": 8}, x=Input(3, offset=0.1), y=Input(-2, offset=0.05))
    assert found.offset == approx(found.exact_offset, abs=1e-11)
    assert abs(found.offset) > 1e-4


@pytest.mark.parametrize(
    ("formula", "position", "words"),
    [
        ("A = x*)", 6, "stands where a number"),
        ("A = 2x", 5, "operator is missing"),
        ("A = (x + 1", 4, "never closed"),
        ("A = x +", 7, "ends too soon"),
        ("A = 1,5*x", 5, "decimals with a point"),
        ("A = sine(x)", 4, "Did you mean sin"),
        ("A = atan2(x)", 4, "takes 2 arguments"),
        ("A = x + X", 8, "Did you mean x"),
        ("A = e^x", 4, "exp(1)"),
        ("A = B\nB = x", 4, "earlier line"),
        ("A = x.real", 5, "no meaning"),
        ("A = __import__('os')", 4, "not a function"),
        ("x = 2", 0, "also an input"),
        ("A = " + "(" * 50 + "x" + ")" * 50, 44, "nested more than"),
        ("A = x" + "+x" * 200, 303, "build on each other"),
        ("A = " + "1" * 3000, 2000, "longer than"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors_point_to_their_position(formula, position, words):
    with pytest.raises(InputError) as caught:
        propagate(formula, {"x": (1, 0.1)})
    assert (caught.value.problems[0].position, words in str(caught.value)) == (position, True)


@given(st.lists(st.sampled_from([*"x()+-*/^,0 9.=e²", "sqrt(", "ln(", "1e308", "x", "x"]), max_size=9).map("".join))
def test_any_text_gives_a_result_or_one_of_our_errors(text):
    try:
        assert all(math.isfinite(found.value) for found in propagate(text, {"x": (0, 1)}).outputs.values())
    except SurveyAdjError as error:
        assert error.problems[0].message.endswith((".", "?", "…"))


def test_an_undefined_value_names_the_operation():
    with pytest.raises(UnsolvableError, match=r"character 5: sqrt\(-1\) has no finite value"):
        output("2 + sqrt(x - 2)", x=(1, 0.1))
    with pytest.raises(InputError, match="from 1 to 8"):
        output("x", {"order": 9}, x=1)


def test_several_outputs_have_their_covariance():
    covariance = np.array([[0.05**2, -0.3 * 0.05 * 0.002], [-0.3 * 0.05 * 0.002, 0.002**2]])
    jacobian = np.array([[math.sin(0.6), 500 * math.cos(0.6)], [math.cos(0.6), -500 * math.sin(0.6)], [1, 0]])
    formulas = ["E = s*sin(t)", "N = s*cos(t)", "back = hypot(E, N)"]
    found = propagate(formulas, {"s": (500, 0.05), "t": (0.6, 0.002)}, correlations={("t", "s"): -0.3})
    assert found.covariance == approx(jacobian @ covariance @ jacobian.T)


def test_an_output_used_again_remembers_what_it_shares():
    x, y = Input(3, 0.1), Input(4, 0.2)
    assert output("total - x", total=output("x + y", x=x, y=y), x=x).sigma == approx(0.2)


def test_an_impossible_correlation_matrix_is_refused_with_its_cause():
    inputs = dict.fromkeys("abcd", (1, 1))
    with pytest.raises(
        InputError, match=r"of a, b and c are impossible.*ρ\(a, c\) must lie between 0.62 and 1, but it is -0.9"
    ):
        propagate("a+b+c+d", inputs, correlations={("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "c"): -0.9, ("d", "a"): 0.1})
    with pytest.raises(InputError, match="not stated, which means 0"):
        propagate("a+b+c+d", inputs, correlations={("a", "b"): 0.9, ("b", "c"): 0.9})
    with pytest.raises(InputError, match="from −1 to 1"):
        propagate("a+b", inputs, correlations={("a", "b"): 1.1})
    assert propagate("a-b", inputs, correlations={("a", "b"): 1}).outputs["F"].sigma == approx(0, abs=1e-15)


def test_effective_degrees_of_freedom_follow_welch_satterthwaite():
    found = output("a + b + c", {"probability": 0.99}, a=Input(0, 3, dof=4), b=Input(0, 4, dof=9), c=(0, 1))
    assert found.dof == approx(26**2 / (81 / 4 + 256 / 9))
    assert found.expanded == approx(3.012 * math.sqrt(26), rel=2e-4)  # t for 13 degrees of freedom


@pytest.mark.parametrize(
    ("distribution", "variance", "reach"),
    [
        ("normal", 4, 3.92), ("rectangular", 4 / 3, 1.9), ("triangular", 4 / 6, 2 - 2 * math.sqrt(0.05)),
        ("arcsine", 4 / 2, 2 * math.sin(0.475 * math.pi)), ("step", 4 / 12, 0.95), ("division", 1, 1.96),
        ("expanded", 1, 1.96),
    ],
)  # fmt: skip
def test_distributions(distribution, variance, reach):
    found = propagate(["x1 = x", "x4 = x^4"], {"x": Input(0, 2, distribution)})
    drawn = monte_carlo(found, draws=200_000).outputs
    assert found.outputs["x1"].sigma ** 2 == approx(variance)
    assert (drawn["x1"].sigma ** 2, *drawn["x1"].interval) == approx((variance, -reach, reach), rel=0.015)
    assert found.outputs["x4"].mean_shifts[1] == approx(drawn["x4"].mean, rel=0.04)


def test_the_square_of_zero_is_beyond_first_order():
    found = propagate("x^2", {"x": (0, 10)})
    drawn = monte_carlo(found, draws=200_000).outputs["F"]
    assert (found.outputs["F"].sigma, found.outputs["F"].second_order_sigma) == approx((0, 100 * math.sqrt(2)))
    assert "not adequate" in found.warnings[0]
    assert (drawn.mean, drawn.sigma, drawn.shortest[1]) == approx((100, 141.42, 384.15), rel=0.02)
    assert not drawn.adequate


@pytest.mark.parametrize("seed", range(5))
def test_a_linear_formula_is_adequate_even_with_few_draws(seed):
    assert monte_carlo(propagate("x + 1", {"x": (0, 9.4)}), draws=10_000, seed=seed).outputs["F"].adequate


def test_the_seed_fixes_the_draws():
    found = propagate("x*y", {"x": (10, 0.1), "y": (5, 0.05)})
    first, again, other = (monte_carlo(found, draws=10_000, seed=seed).outputs["F"].mean for seed in (7, 7, 8))
    assert first == again != other


def test_draws_outside_the_formulas_domain_are_counted():
    drawn = monte_carlo(propagate("sqrt(x)", {"x": (1, 1)}), draws=100_000).outputs["F"]
    assert (drawn.undefined, drawn.adequate) == (approx(15_866, rel=0.03), False)


@pytest.mark.parametrize("formula", ["hypot(x, y)", "sqrt(x^2 + y^2)"])
def test_without_a_derivative_only_monte_carlo_has_a_sigma(formula):
    found = propagate(formula, {"x": (0, 1), "y": (0, 1)})
    assert math.isnan(found.outputs["F"].sigma)
    assert monte_carlo(found, draws=100_000).outputs["F"].mean == approx(math.sqrt(math.pi / 2), rel=0.01)


def test_an_azimuth_due_south_does_not_jump_in_the_draws_or_the_offset():
    found = propagate("east = y\nt = atan2(east, x)", {"x": Input(-100, 0.01), "y": Input(0, 0.01, offset=-0.02)})
    drawn = monte_carlo(found, draws=100_000).outputs["t"]
    assert drawn.adequate
    assert (drawn.mean - math.pi, drawn.sigma) == approx((0, 1e-4), abs=2e-6)
    assert found.outputs["t"].exact_offset == approx(2e-4)
