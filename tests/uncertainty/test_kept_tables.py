"""Tables as people keep them, with rows and columns that are no readings."""

import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from pytest import approx

READINGS = [20.3, 20.1, 20.4, 20.2]
PLAIN = "d\n20.3\n20.1\n20.4\n20.2\n"
NUMBERED = "1,20.3\n2,20.1\n3,20.4\n4,20.2\n"
SPRING = "1,10,2\n2,25,5.1\n3,30,5.9\n4,60,12.2\n"
SLOPE = np.polyfit([10, 25, 30, 60], [2, 5.1, 5.9, 12.2], 1)[0]


@pytest.fixture
def run(cli, tmp_path):
    def command(name, text, *flags):
        (tmp_path / "d.csv").write_text(text, encoding="utf-8")
        return cli(name, tmp_path / "d.csv", *flags, "--json", "-")

    return command


def beside(heading, *cells):
    return f"{heading},d\n" + "".join(f"{cell},{reading}\n" for cell, reading in zip(cells, READINGS, strict=True))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("20.3, 20.1, 20.4, 20.2\n", ""),
        ("20,3 20,1 20,4 20,2\n", ""),
        ("20,3, 20,1, 20,4, 20,2\n", "decimal commas"),
        ("d [mm]\n20.3\t20.1\t20.4\t20.2\n", ""),
        ("d = 20.3; 20.1; 20.4; 20.2 mm\n", ""),
        ("Trial,1,2,3,4,Mean\nd,20.3,20.1,20.4,20.2,20.25\n", "'Mean'"),
        (f"Trial,d\n{NUMBERED}Min,20.1\nMax,20.4\nn,4\nRange,0.3\nResult,20.25 ± 0.06\n", "'Max' (line 7)"),
        (f"Trial,d\nMean,20.25\nSD,0.13\n{NUMBERED}", "'SD'"),
        (f"Moyenne,20.25\n\nEssai,d\n{NUMBERED}Écart-type,0.13\n", "'Moyenne'"),
        (f"no,d\n{NUMBERED}Vidurkis,20.25\n", "line 6"),
        (f"no,d\n{NUMBERED},20.1\n,20.4\n", "minimum and maximum"),
        (f"{PLAIN}20.25\n0.129\n", "mean and s"),
        (f"{PLAIN}81.0\n", "sum"),
        (f"{PLAIN}\n20.1\n20.4\n", "maximum"),
        ("no,d\n1,20.3\n2,20.1\n3,20.4\n\n4,20.2\n", "counts the rows"),
        ("1,2,3,4\n20.3,20.1,20.4,20.2\n", "counts the rows"),
        ("Trial 1,Trial 2,Trial 3,Trial 4\n20.3,20.1,20.4,20.2\n", ""),
        ("Length in mm\n20.3 20.1 20.4 20.2\n", ""),
        ("d\n2.03×10^1\n2.01·10¹\n20.4\n20.2\n", ""),
        (f"{PLAIN}Mean\n20.25\nMax = 20.4\n", "'Mean'"),
        ("no,d,,,\n1,20.3,,Mean,20.25\n2,20.1,,SD,0.13\n3,20.4,,,\n4,20.2,,,\n", "'SD'"),
        ("no,d,remark\n1,20.3,\n2,20.1,min\n3,20.4,max\n4,20.2,about average\n", "'remark'"),
        (beside("who", "Anna", "Ben", "Min", "Max"), "'who'"),
        (beside("with", "Total station", "Tape", "N", "S"), "'with'"),
        (beside("when", "02-03-24", "05-03-24", "08-03-24", "09-03-24"), "dates"),
        (beside("a", "02-03-24", "05-03-24", "08-03-24", "09-03-24"), "dates"),
        (beside("date", "24-03-02", "24-03-03", "24-03-04", "24-03-05"), "dates"),
        (beside("date", 20240302, 20240303, 20240304, 20240307), "dates"),
        (beside("date", "2-Mar-24", "5-Mar-24", "8-Mar-24", "9-Mar-24"), "dates"),
        (beside("time [s]", 0, 10, 20, 30), "times"),
        (beside("Point", 101, 102, 105, 107), "counts the rows"),
        (beside("Bandymas", 1, 2, 3, 4), "counts the rows"),
    ],
)
def test_only_the_readings_count(run, text, said):
    outcome = run("stats", text)
    found = outcome.json
    assert (len(found["series"]), found["n"], found["mean"]) == (1, 4, approx(20.25))
    assert said in outcome.err if said else not outcome.err


def test_no_reading_is_taken_for_a_statistic(run):
    random = np.random.default_rng(1)
    for _ in range(40):
        readings = np.round(random.normal(20, 0.15, random.integers(4, 9)), 1)
        assert run("stats", "d\n" + "\n".join(map(str, readings))).json["n"] == len(readings)


def test_one_value_below_an_empty_line_is_kept_but_doubted(run):
    outcome = run("stats", "d\n20.0\n20.2\n20.4\n\n20.2\n")
    assert (outcome.json["n"], "may be the mean" in outcome.err) == (4, True)


def test_statistics_that_look_like_readings_are_doubted(run):
    assert "mean, minimum and maximum" in run("stats", "d\n20.0\n20.2\n20.4\n20.2\n20.0\n20.4\n").err


def test_a_missing_reading_is_no_summary(run):
    outcome = run("stats", "no,d\n1,20.3\n2,20.1\n3,20.4\n4,n/a\n")
    assert (outcome.status, "line 5: d: 'n/a' is not a number" in outcome.err) == (2, True)


def test_formulas_of_a_workbook_are_no_readings(cli, tmp_path):
    book = openpyxl.Workbook()
    for cell in ["d", *READINGS, "=AVERAGE(A2:A5)", "=MAX(A2:A5)"]:
        book.active.append([cell])
    book.save(tmp_path / "d.xlsx")
    assert cli("stats", tmp_path / "d.xlsx", "--json", "-").json["n"] == 4


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("Hz (DDD.MMSS)\n359.5958\n0.0004\n0.0001\n", 1),
        ("Hz D.MMSS\n12.3459\n12.35\n12.3501\n", 45_300),
        ("angle [dms]\n12.3459\n12.35\n12.3501\n", 45_300),
        ("set,deg,min,sec\n1,359,59,58\n2,0,0,4\n3,0,0,1\n", 1),
        ("Hz\n12:34:59\n12:35:01\n", 45_300),
        ("a\n12-03-24\n12-03-26\n", 43_405),
        ("direction\n359.9995\n0.0015\n", 1.8),
    ],
)
def test_angles(run, text, seconds):
    assert run("stats", text).json["mean"] * 3600 == approx(seconds)


def test_packed_angles_have_a_packed_nominal_and_are_suspected_without_a_heading(run):
    found = run("stats", "a [d.mmss]\n12.3459\n12.3503\n", "--nominal", "12.35").json
    assert (found["systematic_error"], found["resolution"]) == approx((1 / 3600, 1 / 3600))
    assert "look packed" in run("stats", "angle\n12.3459\n12.3503\n").err


@pytest.mark.parametrize(
    "text",
    [
        f"trial,weight [N],extension\n{SPRING}",
        f"No.,weight (g),extension\n{SPRING}Mean,31.25,6.3\n",
        "weight,extension\n10,2\n25,5.1\n30,5.9\n60,12.2\n",
        "F,s,Versuch\n10,2,3\n25,5.1,4\n30,5.9,6\n60,12.2,7\n",
        "date,F,s\n01-01-24,10,2\n02-01-24,25,5.1\n03-01-24,30,5.9\n04-01-24,60,12.2\n",
        "x,y\n10,2\n25,5.1\n30,5.9\n60,12.2\nslope,0.2\nR²,0.999\n",
        "x;10;25;30;60\ny;2;5.1;5.9;12.2\n",
    ],
)
def test_a_fit_takes_the_quantities(run, text):
    assert run("fit", text).json["coefficients"][1] == approx(SLOPE)


@pytest.mark.parametrize(
    "text", [f"trial,weight,extension\n{SPRING}", f"trial,d\n{NUMBERED}", beside("date", *["2024-01-01"] * 4)]
)
def test_a_fit_asks_where_it_cannot_know(run, text):
    outcome = run("fit", text)
    assert (outcome.status, "--x" in outcome.err) == (2, True)


def test_what_the_user_says_holds(run):
    assert run("fit", f"trial,d\n{NUMBERED}", "--x", "trial").json["coefficients"][1] == approx(0, abs=1e-12)
    dated = run("fit", "date,h\n30.01.2024,2\n09.02.2024,3\n10.03.2024,6\n", "--x", "date")
    assert dated.json["coefficients"] == approx([2, 0.1])
    text = f"weight,x,y\n{SPRING}"
    assert "is taken to weight the rows" in run("fit", text).err
    assert run("fit", text, "--weight", "none").json["coefficients"][1] == approx(SLOPE)


@pytest.mark.parametrize(
    ("text", "mean", "unit", "said"),
    [
        ("45 59 58\n46 00 02\n46 00 03\n", 46 + 1 / 3600, "deg", "read as one angle"),
        ("-2 59 58\n-3 00 02\n-3 00 03\n", -3 - 1 / 3600, "deg", "read as one angle"),
        ("1 45 59 58.5\n2 46 00 01.5\n", 46, "deg", "read as one angle"),
        ("a\n45deg 30min\n45deg 36min\n", 45.55, "deg", ""),
        ("5 ft 6 in\n5 ft 8 in\n", 67, "in", ""),
        ("h\n6 ft\n5 ft 9 in\n6 ft 6 in\n", 73 / 12, "ft", ""),
        ("t\n2 min 30 s\n2 min 34 s\n", 152, "s", ""),
        ("lap\n59.8\n1:00.4\n", 60.1, "s", ""),
        ("t [min:s]\n1:23\n1:27\n", 85, "s", ""),
        ("t\nmin:s\n1:23\n1:27\n", 85, "s", ""),
        ("t [h:min:s]\n1:00:04\n0:59:58\n", 3601, "s", ""),
        ("time\n00:01:23.4\n00:01:24.0\n", 83.7, "s", ""),
        ("value,unit\n10.1,mm\n1.05,cm\n", 10.3, "mm", ""),
        ("length,unit\n10.1,mm\n10.5,\n", 10.3, "mm", ""),
        ("c\nmM\n10.1\n10.5\n", 10.3, "mM", ""),
        ('p [Pa]\n"101,325"\n"101,335"\n', 101.33, "Pa", "101,325 is read as 101.325"),
        ("p [Pa];q\n101,325;1\n101,335;5\n", 101.33, "Pa", ""),
    ],
)
def test_units_as_people_write_them(run, text, mean, unit, said):
    outcome = run("stats", text)
    assert (outcome.json["mean"], outcome.json["unit"]) == (approx(mean, rel=1e-12), unit)
    assert said in outcome.err if said else not outcome.err


def test_three_like_columns_are_no_angle(run):
    assert len(run("stats", "20 21 22\n20 21 23\n21 21 22\n").json["series"]) == 3


@pytest.mark.parametrize(("text", "cure"), [("time\n1:23\n1:24\n", "[min:s]"), ("h\n5'6\"\n5'7\"\n", "5 ft 6 in")])
def test_readings_with_two_meanings_are_refused(run, text, cure):
    outcome = run("stats", text)
    assert (outcome.status, cure in outcome.err) == (2, True)


def test_a_shared_sigma_of_angles_needs_its_unit(run):
    angles = "angle\n45-59-57\n46-00-03\n"
    assert "Type 4arcsec" in run("stats", angles, "--shared-sigma", "4").err
    assert run("stats", angles, "--shared-sigma", "4arcsec").json["sigma"] == approx(5 / 3600)


LINE = "x,y\n1,2.1\n2,3.9\n3,6.2\n4,7.8\n"  # by hand: Sxy = 9.7 and Sxx = 5


@pytest.mark.parametrize("foot", ["2.5,5.0\n", "\n2.5,5.0\n", "10,20.0\n2.5,5.0\n", "Sum,20.0\n", "2.5,5.0,mean\n"])
def test_a_fit_leaves_out_summary_rows(run, foot):
    outcome = run("fit", LINE + foot)
    assert (outcome.json["coefficients"], outcome.json["dof"]) == (approx([0.15, 1.94]), 2)
    assert "not used" in outcome.err


def test_a_fit_keeps_a_row_that_may_be_a_point(run):
    outcome = run("fit", f"{LINE}10,20.0\n")
    assert (outcome.json["dof"], "may be the sum" in outcome.err) == (3, True)


def test_a_fit_reads_a_row_of_units(run):
    outcome = run("fit", LINE.replace("x,y\n", "I,U\nmA,V\n"), "--predict", "0.005A")
    assert (outcome.json["predictions"][0]["value"], "not used" in outcome.err) == (approx(9.85), False)


def calculated_workbook(path, rows):
    """A cell may be a formula and its value. openpyxl stores no values, so they are added as a spreadsheet would."""
    book, packed = openpyxl.Workbook(), io.BytesIO()
    values = dict(cell for row in rows for cell in row if isinstance(cell, tuple))
    for row in rows:
        book.active.append([cell[0] if isinstance(cell, tuple) else cell for cell in row])
    book.save(packed)
    with zipfile.ZipFile(packed) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            markup = source.read(name).decode()
            target.writestr(name, EMPTY_VALUE.sub(lambda f: f"<f>{f[1]}</f><v>{values['=' + f[1]]}</v>", markup))
    return path


EMPTY_VALUE = re.compile(r"<f>([^<]*)</f><v ?/?>(?:</v>)?")
COLUMN = [["d"], *([reading] for reading in READINGS)]


@pytest.mark.parametrize(
    "rows",
    [
        [*COLUMN, [("=MIN(A2:A5)", 20.1)]],
        [*COLUMN, [("=MAX(A2,A3,A4,A5)", 20.4)]],
        [*COLUMN, [("=AVERAGE($A$2:$A$5)", 20.25)], [("=STDEV.S(A2:A5)", 0.129)], [("=A7/2", 0.0645)]],
        [["d"], [20.3, None, ("=MIN(A:A)", 20.1)], [20.1, None, ("=MAX(A2:A5)", 20.4)], [20.4], [20.2]],
        [[*READINGS, ("=MAX(A1:D1)", 20.4)]],
    ],
)
def test_a_workbooks_statistics_are_no_readings(cli, tmp_path, rows):
    outcome = cli("stats", calculated_workbook(tmp_path / "d.xlsx", rows), "--json", "-")
    assert [(found["n"], found["mean"]) for found in outcome.json["series"].values()] == [(4, approx(20.25))]
    assert "not used, for summing up the readings: =" in outcome.err


def test_a_workbooks_calculated_columns_are_readings(cli, tmp_path):
    rows = [[d, (f"=A{n}-MIN(A2:A5)", d - 20.1), (f"=SUM(A{n}:B{n})", 2 * d - 20.1)] for n, d in enumerate(READINGS, 2)]
    outcome = cli("stats", calculated_workbook(tmp_path / "d.xlsx", [["d", "e", "f"], *rows]), "--json", "-")
    assert ([found["mean"] for found in outcome.json["series"].values()], outcome.err) == (
        approx([20.25, 0.15, 20.4]),
        "",
    )


def test_a_row_counter_without_readings_is_pointed_out(run):
    assert "'trial' seems only to count the rows" in run("stats", "trial,d\n1,\n2,\n3,\n").err
