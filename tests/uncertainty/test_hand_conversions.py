"""Formulas from a textbook, which convert their own units. The expected values are a calculator's."""

import math

import pytest
from pytest import approx

from surveyadj import InputError
from surveyadj import uncertainty as u


def propagated(formula, **inputs):
    found = u.propagate(formula, inputs)
    return [*found.outputs.values()][-1], " ".join(found.warnings)


@pytest.mark.parametrize(
    ("formula", "inputs", "expected", "unit"),
    [
        ("a*L/206265", {"a": "5arcsec", "L": "200m"}, 1000 / 206265, "m"),
        ("a*L/206.265", {"a": "5arcsec", "L": "200m"}, 1000 / 206.265, "mm"),
        ("a*L*4.848e-6", {"a": "5arcsec", "L": "200m"}, 4.848e-3, "m"),
        ("a*L/rho", {"a": "5arcsec", "L": "200m", "rho": "206265"}, 1000 / 206265, "m"),
        ("a*L/63662", {"a": "2mgon", "L": "200m"}, 400 / 63662, "m"),
        ("a*L/636620", {"a": "20cc", "L": "200m"}, 4000 / 636620, "m"),
        ("k*L/1e6", {"k": "20ppm", "L": "500m"}, 0.01, "m"),
        ("L*(1 + k*10^-6)", {"k": "20ppm", "L": "500m"}, 500.01, "m"),
        ("r*a*pi/180", {"r": "100m", "a": "30deg"}, 100 * math.pi / 6, "m"),
        ("r*a*pi/200", {"r": "100m", "a": "50gon"}, 25 * math.pi, "m"),
        ("2*pi*r*a/360", {"r": "100m", "a": "30deg"}, 100 * math.pi / 6, "m"),
        ("pi*r^2*a/360", {"r": "10m", "a": "90deg"}, 25 * math.pi, "m²"),
        ("L*p/100", {"L": "200m", "p": "3%"}, 6, "m"),
        ("m*(100 - p)/100", {"m": "200kg", "p": "3%"}, 194, "kg"),
        ("d + m/60 + s/3600", {"d": "45deg", "m": "30arcmin", "s": "36arcsec"}, 45.51, "deg"),
        ("m*60 + s", {"m": "2min", "s": "30s"}, 150, "s"),
        ("pi*d*n/60", {"n": "3000rpm", "d": "0.1m"}, 5 * math.pi, "m/s"),
        ("M*n*2*pi/60", {"n": "3000rpm", "M": "10Nm"}, 1000 * math.pi, "W"),
        ("3.6*d/t", {"d": "100m", "t": "10s"}, 36, "km/h"),
    ],
)
@pytest.mark.parametrize("is_asked", [False, True])
def test_a_conversion_is_applied_once(formula, inputs, expected, unit, is_asked):
    output, said = propagated(f"y [{unit}] = {formula}" if is_asked else f"y = {formula}", **inputs)
    assert output.to(unit).value == approx(expected, rel=1e-9)
    assert "only once" in said


def test_two_conversions_are_applied_once_to_the_sigma_too():
    output = propagated("e [mm] = a*L/206265*1000", a="5 ± 1 arcsec", L="200 m")[0].to("mm")
    assert (output.value, output.sigma) == approx((1e6 / 206265, 2e5 / 206265))


@pytest.mark.parametrize(
    ("formula", "inputs", "expected", "unit"),
    [("x/100", {"x": "250cm"}, 2.5, "m"), ("v*t/60", {"v": "60km/h", "t": "30min"}, 30, "km")],
)
def test_a_round_number_converts_only_to_the_unit_that_is_asked(formula, inputs, expected, unit):
    with pytest.raises(InputError, match="may be a plain number, or may convert"):
        propagated(f"y = {formula}", **inputs)
    assert propagated(f"y [{unit}] = {formula}", **inputs)[0].to(unit).value == approx(expected)


@pytest.mark.parametrize(
    ("formula", "inputs", "expected"),
    [
        ("t/100", {"t": "201s"}, 2.01),
        ("L/200", {"L": "20m"}, 0.1),
        ("x/n", {"x": "250cm", "n": "100"}, 0.025),
        ("100*s*cos(a)^2", {"s": "1.2m", "a": "60deg"}, 30),
        ("sin(a*pi/180)", {"a": "30"}, 0.5),
        ("sin(x)", {"x": "1 ± 0.01"}, math.sin(1)),
    ],
)
def test_other_numbers_are_factors(formula, inputs, expected):
    output, said = propagated(f"y = {formula}", **inputs)
    assert (output.value, said) == (approx(expected), "")


@pytest.mark.parametrize(
    ("formula", "inputs", "words"),
    [
        ("s = 2*pi*r*a/360", {"r": "1m", "a": "30deg"}, "s has the factor 360, but deg is converted for you"),
        ("d [km] = v*t/60", {"v": "6km/h", "t": "3min"}, "d has the factor 60, but the unit is converted for you"),
    ],
)
def test_the_warning_names_what_was_typed(formula, inputs, words):
    assert words in propagated(formula, **inputs)[1]


def test_an_angle_that_the_formula_turns_into_degrees_stays_in_them():
    output, _ = propagated("a = atan(h/d)*180/pi", h="1m", d="1m")
    assert (output.value, output.unit) == (approx(45), "deg")
    output, _ = propagated("a = atan(h/d)*180/pi\ny = d*sin(a)", h="3m", d="4m")
    assert output.value == approx(2.4)


@pytest.mark.parametrize(
    ("formula", "expected", "unit"),
    [
        ("y = atan(h/h)*180/pi + b", 55, "deg"),
        ("a = atan(h/h)*200/pi\ny = 2*a - b", 90, "gon"),
        ("y = h/0.3048 + b + 1", 21, "ft"),
    ],
)
def test_a_number_that_is_added_after_a_conversion_is_in_the_new_unit(formula, expected, unit):
    assert propagated(formula, h="3.048m", b="10")[0].to(unit).value == approx(expected)


@pytest.mark.parametrize("formula", ["y = atan(h/h)*180/pi*k", "a = atan(h/h)*180/pi\ny = a*k"])
def test_a_converted_number_stays_so_beside_a_factor_without_a_unit(formula):
    assert propagated(formula, h="1m", k="2.5")[0].value == approx(112.5)
