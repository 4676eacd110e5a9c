import math
import statistics

import pytest
from pytest import approx

THREE = (statistics.mean([14.9, 14.6, 14.8]), statistics.stdev([14.9, 14.6, 14.8]) / math.sqrt(3))
ARCSEC = math.pi / 648_000


@pytest.mark.parametrize(
    ("text", "value", "sigma"),
    [
        ("0.024m/s+-0.002m/s", 0.024, 0.002),
        ("9.81 ± 0.02 m/s²", 9.81, 0.02),
        ("14.77 ± 0.04 mm", 0.01477, 0.00004),
        ("(3.01±0.03)e10", 3.01e10, 3e8),
        ("(3.01 ± 0.03) × 10^10 cm/s", 3.01e8, 3e6),
        ("(-3,01 +/- 0,03)·10⁻³ kg", -3.01e-3, 3e-5),
        ("3.01 ± 0.03 x 10^10", 3.01e10, 3e8),
        ("3.01e10 ± 3e8", 3.01e10, 3e8),
        ("1.5+-2e-3", 1.5, 0.002),
        ("3.01(3)", 3.01, 0.03),
        ("12.3(1.2) s", 12.3, 1.2),
        ("6.67430(15)e-11 m^3/(kg s^2)", 6.6743e-11, 1.5e-15),
        ("5 ± 2%", 5, 0.1),
        ("(5 ± 2) %", 0.05, 0.02),
        ("(5 ± 2%) km", 5000, 100),
        ("3.01 ± 0.03 ± 0.04", 3.01, 0.05),
        ("1 200,5 ± 0,1", 1200.5, 0.1),
        ("299 792 458 ± 1 m/s", 299_792_458, 1),
        ("12 34 56.7 ± 2″", 45296.7 * ARCSEC, 2 * ARCSEC),
        ("12° 34.5′ ± 6 sec", 45270 * ARCSEC, 6 * ARCSEC),
        ("359-59-58; 0-00-04", ARCSEC, 3 * ARCSEC),
        ("14.9; 14.6; 14.8", *THREE),
        ("14.9 14.6 14.8", *THREE),
        ("14,9, 14,6, 14,8 s", *THREE),
        ("14,9 s 14,6 s 14800 ms", *THREE),
        ("[14.9,14.6,14.8]", *THREE),
        ("201 202 203", 202, 1 / math.sqrt(3)),
    ],
)
def test_a_value_is_read_in_a_formula_and_in_a_comparison(cli, text, value, sigma):
    found = cli("propagate", "x", f"x={text}", "--draws", "0", "--json", "-").json["outputs"]["F"]
    assert (found["value"], found["sigma"]) == approx((value, sigma), rel=1e-8, abs=0)
    found = cli("compare", text, "0", "--json", "-").json
    assert (found["values"][0], found["sigmas"][0]) == approx((value, sigma), rel=1e-8, abs=0)


@pytest.mark.parametrize("text", ["39.856 ± 2 mm", "3.01 ±", "(3.01 ± 0.03", "14.9; x", "3.01(3) ± 1"])
def test_a_doubtful_value_is_refused(cli, text):
    assert cli("compare", text, "0").status == 2


@pytest.mark.parametrize("words", [["14.9; 14.6; 14.8"], ["14,9", "14,6", "14,8"], ["d = 14.9, 14.6, 14.8 mm"]])
def test_readings_on_the_command_line(cli, words):
    found = cli("stats", *words, "--shared-sigma", "±1%", "--json", "-").json
    assert (found["mean"], found["std_of_mean"], found["shared_sigma"]) == approx((*THREE, THREE[0] / 100))


@pytest.mark.parametrize(
    ("word", "value"),
    [
        ("k=1/T", 0.25),
        ("k=360deg/N", math.pi / 2),
        ("k=1 -0.13", 0.87),
        ("k=3*10^2", 300),
        ("k=30/min", 0.5),
        ("k=-2ms", -0.002),
    ],
)
def test_a_formula_is_told_from_a_value(cli, word, value):
    found = cli("propagate", word, "F = k", "T=4", "N=4", "--json", "-").json
    assert found["outputs"]["F"]["value"] == approx(value)
