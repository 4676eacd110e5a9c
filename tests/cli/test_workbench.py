import math
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

CALLIPER = "diameter\n14.9\n14.6\n14.8\n14.9\n14.6\n14.7\n14.7\n14.8\n14.9\n14.8\n"
PAIRS = "x,y\n1,2.1\n2,3.9\n3,6.2\n4,7.8\n"


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return tmp_path / "table.csv"

    return write


def test_stats(cli, table):
    found = cli("stats", table(CALLIPER), "--nominal", "14.5", "--json", "-").json
    keys = ["n", "mean", "std", "std_from_nominal", "systematic_error", "random_error"]
    assert [found[key] for key in keys] == approx([10, 14.77, 0.11595, 0.291548, 0.27, 0.347851], abs=1e-6)
    assert cli("stats", table(CALLIPER), "--json", "-").json["systematic_error"] is None
    shown = cli("stats", table(CALLIPER), "--digits", "1", "--shared-sigma", "0.01").out
    assert "14.77 ± 0.04 ± 0.01" in shown
    assert "99.73 %" in shown


@pytest.mark.parametrize(
    ("text", "mean", "warning"),
    [
        ("No;Length (mm);Remark\n1;14,9;a\n2;14,6;b\n3;14,3;c\n", 14.6, "only counts the rows"),
        ("14.9\n14.6\n14.3\n", 14.6, ""),
        ("angle\n12-30-00\n12-30-36\n12-31-12\n", 12.51, ""),
        ("date,d\n2024-01-02,14.9mm\n2024-01-03,1.46cm\n2024-01-04,14.3mm\n", 14.6, "'date'"),
        ("a,b\n1.5,7\n,8\n2.5,9\n", 2.0, "1 empty cell"),
        ("a,b\n1.5,7\n2.5,8\n,9\n,7\n,8\n,6\n", 2.0, ""),
    ],
)
def test_tables_as_people_keep_them(cli, table, text, mean, warning):
    outcome = cli("stats", table(text), "--json", "-")
    assert outcome.json["mean"] == approx(mean)
    assert warning in outcome.err


@pytest.mark.parametrize(("cells", "step"), [("14.70\n14.90", 0.01), ("12-30-00.0\n12-30-03.6", 0.1 / 3600)])
def test_the_resolution_is_the_last_digit_written(cli, table, cells, step):
    assert cli("stats", table(f"d\n{cells}\n"), "--json", "-").json["resolution"] == approx(step)


def test_layouts(cli, table):
    x, y = np.array([1, 2, 3, 4]), np.array([2.1, 3.9, 6.2, 7.8])
    assert cli("stats", table(PAIRS), "--paired", "--json", "-").json["covariance"] == approx(np.cov(x, y))
    assert cli("stats", table(PAIRS), "--target", "--nominal", "-1,5", "--json", "-").json["accuracy"] == approx(3.5)
    assert cli("stats", table(PAIRS), "--multiples", "--json", "-").json["multiples"]["value"] == approx(x @ y / 30)
    assert cli("stats", table(PAIRS), "--column", "Y", "--json", "-").json["mean"] == 5


def test_fit_finds_its_columns(cli, table):
    path = table("y [m],sigma [mm],x\n2.1,100,1\n3.9,200,2\n6.2,100,3\n7.8,200,4\n")
    found = cli("fit", path, "--predict", "-1", "--json", "-").json
    expected, covariance = np.polyfit([1, 2, 3, 4], [2.1, 3.9, 6.2, 7.8], 1, w=[10, 5, 10, 5], cov="unscaled")
    assert found["coefficients"] == approx(expected[::-1])
    assert found["coefficient_std"] == approx(np.sqrt(np.diag(covariance))[::-1])
    assert found["predictions"][0]["value"] == approx(np.polyval(expected, -1))
    plain = cli("fit", path, "--model", "y = b*x", "--sigma", "none", "--json", "-")
    assert plain.json["coefficients"] == approx([59.7 / 30])
    assert "does not use the column 'sigma'" in plain.err


@pytest.mark.parametrize(
    ("words", "value", "sigma"),
    [
        (["F=x*y", "x=10+-0.1", "y=5±0.05", "--correlation", "x,y=0.5"], 50, math.sqrt(0.75)),
        (["sin(a)", "a=30deg+-10arcsec"], 0.5, math.cos(math.pi / 6) * math.radians(10 / 3600)),
        (["a", "a=100+-0.5gon"], math.pi / 2, math.pi / 400),
        (["a", "a=-12-30-00+/-2mgon"], -math.radians(12.5), math.pi / 100_000),
        (["D + k", "D=100m+-20ppm", "k=-2mm"], 99.998, 0.002),
        (["x", "x=-200+-1%"], -200, 2),
        (["x", "x=14,5+-0,1:step"], 14.5, 0.1 / math.sqrt(12)),
        (["x", "x=1;2;3"], 2, 1 / math.sqrt(3)),
        (["x", "x=1.0,2.0,3.0+-1"], 2, math.sqrt(4 / 3)),
        (["x - y", "x=1;2;3", "y=readings(2, 3, 4)", "--correlation", "x,y=paired"], -1, 0),
        (["a = 2*x; F = atan2(0; 1) + a", "x=3+-2"], 6, 4),
        (["F = x+-1", "x=3+-2"], 2, 2),
    ],
)
def test_inputs_as_they_are_typed(cli, words, value, sigma):
    found = cli("propagate", *words, "--draws", "0", "--json", "-").json["outputs"]["F"]
    assert (found["value"], found["sigma"]) == approx((value, sigma))


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        (["A [mm²] = x*y", "x=10mm+-0.1", "y=0.5cm"], "A = 50.00 ± 0.50 mm²"),
        (["A [mm²] = x*y", "x=10+-0.1", "y=5"], "A = 50.00 ± 0.50 mm²"),
        (["v [mm/s] = x/t", "x=1m+-1mm", "t=10"], "v = 100.00 ± 0.10 mm/s"),
        (["M [Nm] = f*x", "x=2m+-0.1", "f=10"], "M = 20.0 ± 1.0 Nm"),
        (["t [gon] = atan2(e, n)", "e=1+-0.01", "n=1"], "t = 50.00 ± 0.32 gon"),
        (["t [dms] = a + 180deg", "a=12-34-56.7+-1.5arcsec"], "t = 192-34-56.7 ± 1.5″"),
        (["x^2", "x=0+-10"], "First order is not adequate for F. Quote the Monte Carlo result instead: 100 ± 140"),
        (["1/x", "x=1+-1"], "wild draws"),
        (["sin(a)", "a=30+-0.1"], "takes 30 as radians"),
        (["a + 180", "a=30deg+-0.1"], "180, which has no unit"),
        (["t [deg] = atan(x)*180/pi", "x=1+-0.1"], "the factor 180, but deg is converted for you"),
        (["1 + R*1e-6", "R=3ppm+-1"], "the factor 1e-06, but ppm"),
    ],
)
def test_what_propagate_shows(cli, words, shown):
    outcome = cli("propagate", *words, "--draws", "20000")
    assert shown in " ".join((outcome.out + outcome.err).split())


def test_columns_of_a_file_are_paired_inputs(cli, table):
    found = cli("propagate", "d = y - 2*x", "--readings", table(PAIRS), "--draws", "0", "--json", "-").json["outputs"][
        "d"
    ]
    assert (found["sigma"], found["dof"]) == approx((np.std([0.1, -0.1, 0.2, -0.2], ddof=1) / 2, 3))


def test_compare(cli):
    found = cli("compare", "-2.3+-0.3", "-1.3+-0.1", "--json", "-").json
    assert (found["z"], found["percent_difference"], found["agree"]) == approx((-math.sqrt(10), -100 / 1.3, False))
    assert "half a turn" in cli("compare", "399.999gon+-2mgon", "0.001gon").err
    assert "agree: they differ by 1.00 σ" in cli("compare", "14.6mm+-0.1", "14.5").out


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["propagate", "A = x*)", "x=1"], 2, "    A = x*)\n          ^"),
        (["propagate", "x", "x=1O+-1"], 2, "Input x: '1O' has 'O'"),
        (["propagate", "x", "x=1+--1"], 2, "negative"),
        (["propagate", "x", "x=100+-2mm"], 2, "the value has none"),
        (["propagate", "x", "x=1m+-2deg"], 2, "does not fit m"),
        (["propagate", "x", "x=1+-1:square"], 2, "not a distribution"),
        (["propagate", "x", "x=1", "x=2"], 2, "given twice"),
        (["propagate", "x", "x=1", "--bias", "y=1"], 2, "NAME is x"),
        (["propagate", "x", "x=1+-1", "--dof", "x=0"], 2, "too few"),
        (["propagate", "x", "x=1+-1", "--order", "99"], 2, "from 1 to 8"),
        (["propagate", "x", "x=1+-1", "--draws", "5"], 2, "at least 10,000"),
        (["propagate", "x", "x=1+-1", "--k", "95"], 2, "95 %"),
        (["propagate", "x", "x=distance(A,B)"], 2, "--project"),
        (["propagate", "1/x", "x=0+-1"], 1, "1 / 0 has no finite value"),
        (["compare", "1m+-1", "2deg"], 2, "cannot be compared"),
        (["stats", "d\n14.9\n14.x\n14.7\n"], 2, "table.csv, line 3"),
        (["stats", "d\n14.9\nnan\n14.7\n"], 2, "table.csv, line 3"),
        (["stats", "d\n14.9\n"], 1, "at least 2"),
        (["stats", PAIRS, "--nominal", "3"], 2, "one for each column"),
        (["fit", "x,y\n1,2\n2,\n3,5\n4,6\n"], 2, "line 3: y: the cell is empty"),
        (["fit", "a,b,c\n1,2,3\n2,3,5\n4,4,4\n"], 2, "Name the x and y columns"),
        (["fit", "t [gon],y\n0,1\n50,2\n100,4\n", "--model", "y = a*sin(t)"], 2, "Write t*1gon"),
        (["fit", PAIRS, "--degree", "3"], 1, "5 rows are needed"),
    ],
)
def test_bad_input_is_named(cli, table, words, status, message):
    outcome = cli(*(table(word) if "\n" in word else word for word in words))
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("words", "figures"),
    [
        (["stats", CALLIPER, "--nominal", "14.5"], 2),
        (["stats", "d\n5\n5\n5\n"], 2),
        (["stats", PAIRS, "--target", "--nominal", "2;5"], 5),
        (["stats", PAIRS, "--multiples"], 1),
        (["fit", PAIRS, "--predict", "9"], 2),
        (["fit", "x,y,sigma\n1,2,1\n2,4,1\n"], 2),
        (["fit", "x,p,y\n1,5,2\n2,3,4\n3,3,5\n4,9,1\n", "--model", "y = a*x + b*p", "--predict", "p=4 x=2"], 1),
        (["propagate", "x*y", "x=1+-0.1", "y=2+-0.1", "--draws", "10000"], 2),
        (["propagate", "abs(x)", "x=0+-1", "--draws", "10000"], 1),
        (["propagate", "x - x", "x=0+-1", "--draws", "10000"], 0),
        (["compare", "1+-0.1", "1.2"], 1),
    ],
)
def test_reports_and_saved_projects(cli, table, tmp_path, words, figures):
    words = [table(word) if "\n" in word else word for word in words]
    first = cli(*words, "--report", tmp_path / "r.html", "--save", tmp_path / "p.sadj", "--json", "-").json
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count("<figure") == figures
    again = cli("workbench", tmp_path / "p.sadj", "--report", tmp_path / "r.pdf", "--json", "-").json
    assert [found for tool in again.values() if tool for found in tool.values()] == [first]
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("command", ["stats", "fit", "propagate", "compare", "workbench"])
def test_help_and_usage(cli, command):
    assert "--json" in cli(command, "--help").out
    outcome = cli(command)
    assert (outcome.status, "required" in outcome.err) == (2, True)


def test_rounding_loads_nothing_else():
    script = "import sys, surveyadj.uncertainty.rounding; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize(
    ("text", "flags", "mean", "std"),
    [("Hz [gon]\n399.9998\n0.0004\n0.0001\n", [], 0.0001, 0.0003),
     ("Hz [gon]\n399.9996\n0.0002\n399.9999\n", [], 399.9999, 0.0003),
     ("Hz [gon]\n399.9997\n399.9998\n399.9999\n", ["--nominal", "0"], -0.0002, 0.0001),
     ("Hz\n359-59-58\n0-00-04\n0-00-01\n", [], 1 / 3600, 3 / 3600),
     ("Hz [gon]\n10\n200\n390\n", [], 200, 190)],
)  # fmt: skip
def test_directions_are_averaged_across_zero(cli, table, text, flags, mean, std):
    found = cli("stats", table(text), *flags, "--json", "-").json
    assert (found["mean"], found["std"]) == approx((mean, std), abs=1e-10)
