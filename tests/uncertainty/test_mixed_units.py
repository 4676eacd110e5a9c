"""Values in several units, with a doubtful comma, or with a maker's two-part σ."""

import math
import re
import shlex

import pytest
from pytest import approx

from surveyadj import InputError
from surveyadj import uncertainty as u
from surveyadj.cli.options.workbench import INPUT_FORMS


def read(text, name="x"):
    found = u.propagate(f"y = {name}", {name: text})
    return found.outputs["y"], " ".join(found.warnings)


@pytest.mark.parametrize(
    ("text", "value", "sigma"),
    [
        ("5 ft 6 in", 1.6764, 0),
        ("5ft6in ± 1in", 1.6764, 0.0254),
        ("5 ft, 6 in", 1.6764, 0),
        ("2 min 30 s ± 0.5 s", 150, 0.5),
        ("1 h 5 min 3 s", 3903, 0),
        ("1:23.4 ± 0.2", 83.4, 0.2),
        ("5 lb 8 oz", 5.5 * 0.45359237, 0),
        ("45deg 30min ± 1min", math.radians(45.5), math.radians(1 / 60)),
        ("-45deg 30min 36sec", -math.radians(45.51), 0),
        ("5 ft 6 in; 5 ft 8 in", 67 * 0.0254, 0.0254),
        ("1 m, 99 cm", 0.995, 0.005),
        ("1,013,250 Pa", 1_013_250, 0),
        ("101,325.5 Pa", 101_325.5, 0),
        ("0,125 m", 0.125, 0),
        ("1,325 m ± 0,5 mm", 1.325, 0.0005),
        ("2000m ± 3mm ± 2ppm", 2000, 0.005),
    ],
)
def test_values_that_have_one_meaning(text, value, sigma):
    output, said = read(text)
    assert (output.value, output.sigma, said) == (approx(value), approx(sigma), "")


@pytest.mark.parametrize(
    ("text", "cure"), [("5'6\"", "5 ft 6 in"), ("1:23", "1 min 23 s"), ("5 ft 6", "each part its unit")]
)
def test_values_that_have_two_are_refused(text, cure):
    with pytest.raises(InputError, match=cure):
        read(text)


@pytest.mark.parametrize("text", ["2000m ± 3mm+2ppm", "2000 m ± (3 mm + 2 ppm)"])
def test_a_makers_sigma_adds_as_it_is_written(text):
    output, said = read(text)
    assert (output.sigma, "added as they stand" in said) == (approx(0.007), True)


def test_colons_in_a_time_are_pointed_out():
    assert "type 1 h 23 min 45 s" in read("1:23:45", "t")[1]
    assert read("1:23:45", "azimuth")[1] == ""


@pytest.mark.parametrize(
    "words",
    [["propagate", "2*p", "p=101,325 Pa"], ["compare", "101,325 Pa", "101.3±0.1"], ["stats", "101,325; 101,330"]],
)
def test_a_comma_before_three_digits_is_pointed_out(cli, words):
    assert cli(*words).err.count("101,325 is read as 101.325") == 1


def test_the_forms_in_the_help_are_read(cli):
    forms = [shlex.split(line)[0] for line in re.findall(r"^  (\S.*?)  ", INPUT_FORMS, re.MULTILINE)]
    expected = [10, 0.024, 3.01e8, 1.6764, 850, 0, 44.3 / 3]
    found = [cli("propagate", "y = x", f"x={form}", "--draws", "0", "--json", "-").json for form in forms[:-1]]
    assert [one["outputs"]["y"]["value"] for one in found] == approx(expected)
