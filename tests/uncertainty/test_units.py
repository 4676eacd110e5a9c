import math
import subprocess
import sys

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from surveyadj import InputError, SurveyAdjError
from surveyadj import uncertainty as u
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.uncertainty.workbench.bench import Bench
from surveyadj.uncertainty.workbench.items.store import Item

US_FOOT = 1200 / 3937


def propagated(cli, *words):
    outcome = cli("propagate", *words, "--draws", "0", "--json", "-")
    return [*outcome.json["outputs"].values()][-1], outcome.err


def in_cells(formulas, name="F", **inputs):
    """As in the window, with each unit in a cell of its own."""
    rows = [
        dict(zip(("name", "value", "unit"), (key, *text.split(" ", 1)), strict=False)) for key, text in inputs.items()
    ]
    return Item("formulas", name, {"formulas": formulas}, {"inputs": Sheet.of_rows(rows)})


@pytest.mark.parametrize(
    ("words", "shown", "unit", "in_json"),
    [
        (["A [ha] = a^2", "a=200m"], 4, "ha", 40_000),
        (["A [a] = a^2", "a=200m"], 400, "a", 40_000),
        (["A [acre] = a*b", "a=66ft", "b=660ft"], 1, "acre", 43_560 * 0.3048**2),
        (["A [usacre] = a*b", "a=66usft", "b=660 US survey ft"], 1, "usacre", 43_560 * US_FOOT**2),
        (["A [mm2] = a*b", "a=2cm", "b=1in"], 508, "mm2", 508e-6),
        (["V [L] = a^3", "a=20cm"], 8, "L", 0.008),
        (["v [km/h] = d/t", "d=10cm", "t=2s"], 0.18, "km/h", 0.05),
        (["v = d/t", "d=10cm", "t=2s"], 5, "cm/s", 0.05),
        (["d = v*t", "v=36km/h", "t=2min"], 1200, "m", 1200),
        (["d [mm] = v*t", "v=3mm/a", "t=2yr"], 6, "mm", 0.006),
        (["F = m*a", "m=500g", "a=9.81m s-2"], 4.905, "N", 4.905),
        (["M [Nm] = F*r", "F=2kN", "r=5cm"], 100, "Nm", 100),
        (["R = U/I", "U=5V", "I=20mA"], 250, "Ω", 250),
        (["s = sqrt(A)", "A=4ha"], 200, "m", 200),
        (["k = 1 + R", "R=3ppm"], 1.000003, "", 1.000003),
        (["f = 1/T", "T=20ms"], 50, "1/s", 50),
        (["t = a + b", "a=2min", "b=30s"], 2.5, "min", 150),
        (["y = exp(-t/tau)", "t=2min", "tau=60s"], math.exp(-2), "", math.exp(-2)),
        (["T = 2*pi*sqrt(L/9.81[m/s²])", "L=98.1cm"], math.tau * 0.1**0.5, "s", math.tau * 0.1**0.5),
        (["t [mgon] = s/r", "s=1mm", "r=100m"], 2 / math.pi, "mgon", 1e-5),
        (["t [cc] = a", "a=1mgon"], 10, "cc", math.pi / 200_000),
        (["s = r*a", "r=100m", "a=1″"], math.pi / 6480, "m", math.pi / 6480),
        (["s = k*sqrt(K)", "k=2mm/√km", "K=9km"], 6, "mm", 0.006),
        (["s [mm] = 2mm*sqrt(K/1km)", "K=9km"], 6, "mm", 0.006),
        (["w [rad/s] = 2*pi*n", "n=30rpm"], math.pi, "rad/s", math.pi),
        (["T [K] = t", "t=20°C"], 293.15, "K", 293.15),
        (["T [K] = t + 273.15", "t=20°C"], 293.15, "K", 293.15),
        (["T [°C] = t", "t=68°F"], 20, "°C", 20),
        (["T [°F] = (a + b)/2", "a=10°C", "b=30°C"], 68, "°F", 68),
        (["D [°F] = a - b", "a=30°C", "b=10°C"], 36, "°F", 36),
        (["T = a + b", "a=30°C", "b=5K"], 35, "°C", 35),
        (["D [K] = a - b", "a=30°C", "b=293.15K"], 10, "K", 10),
        (["c [mm] = a*L*(T - T0)", "a=11.5e-6/K", "L=30m", "T=86°F", "T0=20°C"], 3.45, "mm", 0.00345),
        (["c [mm] = a*L*dT", "a=11.5ppm/K", "L=30m", "dT=18°F"], 3.45, "mm", 0.00345),
        (["c [mm] = 11.5e-6*L*(T - 20)", "L=30m", "T=30°C"], 3.45, "mm", 0.00345),
        (["k = 281.8 - 0.29*p/(1 + 0.004*t)", "p=1080hPa", "t=20°C"], -8.2, "", -8.2),
        (["T = (m*a + n*b)/(m + n)", "m=1kg", "n=3000g", "a=20°C", "b=140°F"], 50, "°C", 50),
        (["T [K] = (m*a + n*b)/(m + n)", "m=1", "n=3", "a=20°C", "b=60°C"], 323.15, "K", 323.15),
        (["Q = c*a - c*b", "c=2J/K", "a=30°C", "b=20°C"], 20, "J", 20),
        (["c = 300*sqrt(1 + T/273.15)", "T=273.15°C"], 300 * math.sqrt(2), "", 300 * math.sqrt(2)),
        (["w = 1/(sqrt(L)*sqrt(C))", "L=10mH", "C=10nF"], 1e5, "1/s", 1e5),
        (["Z = sqrt(L)/sqrt(C)", "L=10mH", "C=10nF"], 1000, "Ω", 1000),
        (["v = f*w", "f=440Hz", "w=0.75m"], 330, "m/s", 330),
        (["n [mmol] = c*V", "c=3mM", "V=2L"], 6, "mmol", 0.006),
        (["T = t/N", "t=20s", "N=10"], 2, "s", 2),
        (["y = L*cos(a)^2", "L=30mm", "a=1.2"], 30 * math.cos(1.2) ** 2, "mm", 0.03 * math.cos(1.2) ** 2),
        (["y = L*(1 + a*dT)", "L=100ft", "a=1e-5", "dT=10K"], 100.01, "ft", 30.483048),
        (["y = R*(1 + a*T)", "R=1kΩ", "a=0.004", "T=25°C"], 1.1, "kΩ", 1100),
        (["y = k*L", "k=0.9996", "L=1km"], 0.9996, "km", 999.6),
        (["U = 1.96*s", "s=3mm"], 5.88, "mm", 0.00588),
        (["p [hPa] = a", "k = 300 - 0.3*p", "a=100kPa"], 0, "", 0),
    ],
)
def test_units_are_converted_without_a_word(cli, words, shown, unit, in_json):
    found, said = propagated(cli, *words)
    assert (found["shown"]["value"], found["value"]) == approx((shown, in_json), rel=1e-9, abs=1e-12)
    assert (found["shown"]["unit"], said) == (unit, "")


@pytest.mark.parametrize(
    ("words", "shown", "warning"),
    [
        (["A [ha] = a*b/2/10000", "a=100m", "b=0.4km"], 2, "only once"),
        (["v [km/h] = 3.6*d/t", "d=100m", "t=10s"], 36, "only once"),
        (["p [kPa] = a/10", "a=1000hPa"], 100, "only once"),
        (["T [°F] = t*9/5 + 32", "t=20°C"], 68, "only once"),
        (["e [%] = 100*(a - b)/b", "a=101", "b=100"], 1, "only once"),
        (["t [arcsec] = 206265*s/r", "s=1mm", "r=100m"], 2.06265, "only once"),
        (["sin(a*pi/180)", "a=30deg"], 0.5, "only once"),
        (["L [mm] = 10*d", "d=2cm"], 200, "remove it"),
        (["p [kPa] = n*R*T/V", "n=1mol", "R=8 J/(mol K)", "T=26.85°C", "V=24L"], 100, "in kelvins"),
        (["k [ppm] = 281.8 - 0.29*p/(1 + 0.004*t)", "p=1080hPa", "t=20°C"], -8.2, "in ppm and not a ratio"),
        (["e = 1 - a/b", "a=26.85°C", "b=126.85°C"], 0.25, "in kelvins"),
        (["q = p*b/a", "p=3bar", "a=26.85°C", "b=126.85°C"], 4, "in kelvins"),
        (["r = sqrt(T/273.15)", "T=273.15°C"], math.sqrt(2), "in kelvins"),
        (["c = 20.05*sqrt(T)", "T=15.85°C"], 20.05 * 17, "in kelvins"),
        (["P = 5.67*(T/100)^4", "T=26.85°C"], 5.67 * 81, "in kelvins"),
        (["P = s*A*(T^4 - U^4)", "s=5e-8 W/(m2 K4)", "A=2m2", "T=126.85°C", "U=80.33°F"], 1750, "in kelvins"),
        (["y = 0.07*T^2", "T=10°C"], 7, "from 0 °C"),
        (["v = n*r", "n=30rpm", "r=2m"], 60, "write 2*pi*n"),
        (["sin(a)", "a=5"], math.sin(5), "takes 5 as radians"),
        (["tan(a/2)", "a=60"], math.tan(30), "takes 60 as radians"),
        (["y = k*L", "k=2.5", "L=30mm"], 0.075, "k has no unit, so y has none either"),
        (["y = L*(1 + 0.002*L)", "L=2km"], 10, "what has no unit (0.002)"),
        (["A [ha] = a^2", "a=200"], 40_000, "only a label"),
        (["h [m] = 4.9*t^2", "t=2s"], 19.6, "4.9 must bring the unit"),
        (["c [m] = 6.75e-8*K^2", "K=2km"], 0.27, "K enters the formula in metres"),
        (["r = n/t", "n=100 counts", "t=2s"], 50, "counts is not a known unit"),
    ],
)
def test_what_is_assumed_is_said(cli, words, shown, warning):
    found, said = propagated(cli, *words)
    assert found["shown"]["value"] == approx(shown)
    assert warning in said


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["x + t", "x=1m", "t=2s"], "cannot be added"),
        (["x - A", "x=1m", "A=2m²"], "cannot be subtracted"),
        (["x + a", "x=1m", "a=2gon"], "cannot be added"),
        (["hypot(x, m)", "x=1m", "m=2kg"], "arguments of hypot"),
        (["sin(x)", "x=1m"], "sin needs an angle"),
        (["2^t", "t=1s"], "an exponent needs a plain number"),
        (["A [m] = x*y/2", "x=1m", "y=2m"], "cannot be converted to m"),
        (["V [m²] = 4/3*3.1416*r^3", "r=1m"], "cannot be converted to m²"),
        (["A [Morgen] = x^2", "x=1m"], "not a known unit"),
        (["t [mil] = a", "a=1deg"], "not a known unit"),
        (["v [km/h] = d/t", "d=10cm", "t=2"], "t has no unit"),
        (["F [N] = m*9.81", "m=500g"], "for g or for kg"),
        (["E [kJ] = m*9.81*h", "m=2kg", "h=3m"], "kJ or J"),
        (["Q = m*c*T", "m=1kg", "c=4186J/kg/K", "T=20°C"], "two ways"),
        (["w [rad/s] = n", "n=30rpm"], "2π"),
        (["v = w*r", "w=3000rpm", "r=0.1m"], "write 2*pi*w"),
        (["P [W] = M*n", "n=3000rpm", "M=10Nm"], "write 2*pi*n"),
        (["c = sqrt(g*R*T)", "g=1.4", "R=287 J/(kg K)", "T=20°C"], "two ways"),
        (["x", "x=0.1M+-0.01"], "several meanings"),
        (["x", "x=5a+-1"], "several meanings"),
        (["x", "x=1km^9 km^9 km^9 km^9±1"], "too high"),
        (["x", "x=1m**9**9**9±1"], "no unit"),
    ],
)
def test_units_that_do_not_fit_are_refused(cli, words, message):
    outcome = cli("propagate", *words)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def test_sigma_offset_budget_and_draws_are_converted_too(cli):
    words = ["T [°C] = t + dT", "t=68°F+-0.9", "dT=1K+-1.2", "--bias", "t=1K", "--draws", "20000", "--json", "-"]
    found = cli("propagate", *words).json["outputs"]["T"]
    assert (found["value"], found["sigma"], found["bias"]) == approx((21, 1.3, 1))
    assert found["budget"] == approx({"t": 0.25, "dT": 1.44})
    assert (found["monte_carlo"]["mean"], found["monte_carlo"]["sigma"]) == approx((21, 1.3), abs=0.04)


@pytest.mark.parametrize(
    ("formula", "inputs", "value"),
    [
        ("m = a + b", {"a": "10 g", "b": "20 g"}, 30),
        ("P [mW] = U*I", {"U": "5 V", "I": "20 mA"}, 100),
        ("A [ha] = a + b", {"a": "2 ha", "b": "3 ha"}, 5),
        ("t [h] = 24*a", {"a": "2 d"}, 48),
        ("N = 77.6*p/T", {"p": "1000 hPa", "T": "250 K"}, 310.4),
        ("D [m] = L*(1 + a*(T - T0))", {"a": "10 ppm", "L": "30 m", "T": "30 C", "T0": "20 C"}, 30.003),
        ("e [hPa] = 10^(7.5*t/(230 + t))", {"t": "20 °C"}, 10**0.6),
        ("S [€] = A*p", {"A": "20 m²", "p": "3 €/m²"}, 60),
    ],
)
def test_a_unit_in_its_own_cell_keeps_its_numbers(formula, inputs, value):
    item = in_cells(formula, **inputs)
    (output,) = Bench([item]).solve(item).result.outputs.values()
    assert output.value == approx(value)


def test_units_follow_links():
    laps = Item("readings", "Laps", {}, {"data": Sheet(2, {"0": ["1.9", "2.1"]})}, ("t [min]",))
    speed = in_cells("v [km/h] = d/t\nD [°F] = a - b", "Speed", d="1 km", t="mean(Laps)", a="30 °C", b="20 °C")
    last = in_cells("s [m] = v*t\nE [K] = D", v="output(Speed,v)", t="6 s", D="output(Speed,D)")
    outputs = Bench([laps, speed, last]).solve(last).result.outputs
    assert (outputs["s"].value, outputs["s"].sigma, outputs["E"].value) == approx((50, 2.5, 10))


@pytest.mark.parametrize(
    ("measured", "accepted", "sigma"),
    [
        ("1ha+-0.1", "10000m²", 1000),
        ("36km/h+-3.6", "10m/s", 1),
        ("20°C+-0.9°F", "68°F", 0.5),
        ("1±0.1 kg", "1000g", 0.1),
    ],
)
def test_equal_results_in_other_units_agree(cli, measured, accepted, sigma):
    found = cli("compare", measured, accepted, "--json", "-").json
    assert (found["difference"], found["sigma"]) == approx((0, sigma), abs=1e-9)
    assert u.compare(measured, accepted).sigma == approx(sigma)


def test_units_from_python():
    speed = u.propagate("v [km/h] = d/t", {"d": "10 cm ± 1 mm", "t": "2 s"}).outputs["v"]
    assert (speed.value, speed.unit, speed.to("km/h").sigma) == (approx(0.05), "m/s", approx(0.0018))
    assert u.propagate("s [m] = v*t", {"v": speed, "t": "1 min"}).outputs["s"].sigma == approx(0.03)
    assert u.summarise("14,9; 14,6; 1,49 cm").mean == approx(30.99 / 3)
    with pytest.raises(InputError, match="cannot be converted to kg"):
        speed.to("kg")


PINT = pint.UnitRegistry()
NAMES = ["m", "km", "cm", "in", "ft", "s", "min", "ms", "g", "kg", "N", "kPa", "mA", "V", "L", "ha"]
factors = st.lists(st.tuples(st.sampled_from(NAMES), st.sampled_from([-2, -1, 1, 2])), min_size=1, max_size=4)


@given(factors, st.sampled_from(NAMES), st.sampled_from(NAMES))
def test_products_and_sums_agree_with_pint(powers, first, second):
    formula = "(a + b)*" + "*".join(f"x{n}^({power})" for n, (_, power) in enumerate(powers))
    inputs = {"a": f"2 {first}", "b": f"3 {second}"} | {f"x{n}": f"1.7 {name}" for n, (name, _) in enumerate(powers)}
    try:
        expected = PINT.Quantity(2, first) + PINT.Quantity(3, second)
    except pint.DimensionalityError:
        with pytest.raises(InputError, match="cannot be added"):
            u.propagate(formula, inputs)
        formula, expected = formula.replace("+", "/"), PINT.Quantity(2, first) / PINT.Quantity(3, second)
    expected *= math.prod(PINT.Quantity(1.7, name) ** power for name, power in powers)
    assert u.propagate(formula, inputs).outputs["F"].value == approx(expected.to_base_units().magnitude, rel=1e-12)


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*"019.,; ()^*/-±e×%°²√[]'", "10", "km", "K", "°C", "dB"]), max_size=12).map("".join))
def test_any_text_gives_a_number_or_a_message(text):
    for formula, value in (("x", f"2{text}"), (f"F [{text}] = 2*x", "3 km ± 1")):
        try:
            assert math.isfinite(u.propagate(formula, {"x": value}).outputs["F"].value)
        except SurveyAdjError as error:
            assert error.problems[0].message


def test_the_surveys_own_units_need_no_pint():
    script = (
        "import sys; from surveyadj import uncertainty as u; "
        "u.propagate('E [mm] = s*sin(t)*(1 + R)', {'s': '5 ft ± 2 mm', 't': '3 gon', 'R': '2 ppm'}); "
        "sys.exit('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
