import csv
import errno
import math
import os

import ezdxf
import numpy as np
import openpyxl
import pytest
from reading_reports import AWKWARD_NAMES, CORNERS, quadrilateral, report_text
from worked import CSV, FLAGS, abcd

from surveyadj import InputError, Observation, Point, Project, adjust, export, load
from surveyadj.common.progress import Cancelled
from surveyadj.formats.writing import csv_tables as table_writing
from surveyadj.formats.writing import workbooks as workbook_writing
from surveyadj.report.exports import tables as export_tables
from surveyadj.report.exports.dxf import dxf_text
from surveyadj.report.exports.export import write_export
from surveyadj.report.exports.options import TABLES, ExportOptions

every_format = pytest.mark.parametrize("ending", [".html", ".pdf", ".csv", ".xlsx", ".dxf"])


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def exported(project, path, **options):
    export(adjust(project), path, **options)
    return path


def test_points_keep_every_digit(tmp_path):
    result = adjust(quadrilateral())
    export(result, tmp_path / "p.csv")
    export(result, tmp_path / "p.xlsx")
    sheet = list(openpyxl.load_workbook(tmp_path / "p.xlsx")["points"].values)[1:]
    for (name, point), row, cells in zip(result.points.items(), csv_rows(tmp_path / "p.csv"), sheet, strict=True):
        assert (row["name"], float(row["x (north) [m]"]), float(row["y (east) [m]"])) == (name, point.x, point.y)
        assert cells[:3] == (name, point.x, point.y)
        assert float(row["sigma_y [mm]"]) == pytest.approx(1000 * point.sy, rel=1e-14)


@pytest.mark.parametrize("axes", ["ne", "en", "sw"])
def test_exported_points_can_be_read_again(tmp_path, axes):
    result = adjust(quadrilateral(axes=axes))
    export(result, path := tmp_path / "p.csv")
    again = load(path, axes=axes)
    assert again.points.x.tolist() == [point.x for point in result.points.values()]


def test_the_tables_of_the_line_hold_the_worked_numbers(tmp_path):
    rows = {name: csv_rows(exported(abcd(), tmp_path / "t.csv", table=name)) for name in TABLES}
    residuals = [float(row["residual"]) for row in rows["observations"]]
    assert residuals == pytest.approx([-0.175, -0.025, 0.175, 0.2, -0.15, -0.025], abs=1e-6)
    assert [float(row["sigma"]) for row in rows["results"]] == pytest.approx([0.866942, 0.880674, 0.923256, 2.236068])
    shares = sorted(float(row["variance"]) for row in rows["budgets"] if row["result"] == "C–D")
    assert shares == pytest.approx([0, 0.102402, 0.75], abs=1e-6)
    assert float(rows["covariance"][0]["C–D"]) == pytest.approx(0.262754e-6, abs=1e-12)
    assert float(rows["observation-covariance"][0]["A–D"]) == pytest.approx(4.020717e-6, abs=1e-12)
    assert {"item": "dof", "value": "2"} in rows["summary"]


@pytest.mark.parametrize(("angle_unit", "unit", "circle"), [("dms", "deg", 360), ("gon", "gon", 400)])
def test_observations_come_in_the_units_that_their_rows_name(tmp_path, angle_unit, unit, circle):
    project = quadrilateral(angle_unit=angle_unit, length_unit="ft")
    distance, direction = csv_rows(exported(project, tmp_path / "o.csv", table="observations"))[:2]
    assert (distance["unit"], float(distance["observed"])) == ("ft", pytest.approx(400 / 0.3048, abs=0.02))
    assert (direction["unit"], float(direction["observed"])) == (unit, pytest.approx(circle / 4, abs=0.01))


def test_a_block_of_the_covariance_is_written_exactly(tmp_path):
    block = adjust(quadrilateral()).covariance(["D"])
    export(block, tmp_path / "d.csv")
    export(block, tmp_path / "d.xlsx")
    assert [[float(row[n]) for n in block.labels] for row in csv_rows(tmp_path / "d.csv")] == block.matrix.tolist()
    cells = list(openpyxl.load_workbook(tmp_path / "d.xlsx").active.values)
    assert [list(row[1:]) for row in cells[1:]] == block.matrix.tolist()


def test_names_stay_text_in_spreadsheets(tmp_path):
    names = ("=1+1", "007", "#N/A", "bell\x07 _x0041_")
    workbook_writing.write_workbook([table_writing.DataTable("t", [("=A1", names)])], path := tmp_path / "n.xlsx")
    cells = openpyxl.load_workbook(path)["t"]["A"]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [openpyxl.utils.escape.unescape(cell.value) for cell in cells] == ["=A1", *names]
    rows = csv_rows(exported(quadrilateral(AWKWARD_NAMES), tmp_path / "n.csv"))
    assert [row["name"] for row in rows] == ["'=1+1", *AWKWARD_NAMES[1:]]


def test_a_workbook_continues_long_tables_and_names_what_it_lacks(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook_writing, "SHEET_ROWS", 20)
    monkeypatch.setattr(export_tables, "LARGEST_MATRIX_IN_WORKBOOK", 10)
    book = openpyxl.load_workbook(exported(quadrilateral(), tmp_path / "all.xlsx"))
    rows = [row[0] for name in ("observations", "observations 2") for row in list(book[name].values)[1:]]
    assert rows == list(range(1, 25))
    assert "covariance" in book
    assert "observation-covariance" not in book
    last = [sheet for sheet in book if sheet.title.startswith("summary")][-1]
    assert "observation-covariance has 24 rows" in list(last.values)[-1][1]


@pytest.mark.parametrize(("axes", "unit", "metres", "code"), [("ne", "m", 1, 6), ("sw", "ft", 0.3048, 2)])
def test_the_drawing_has_east_as_x_and_true_ellipses(tmp_path, axes, unit, metres, code):
    result = adjust(quadrilateral(axes=axes, length_unit=unit))
    export(result, path := tmp_path / "n.dxf")
    document = ezdxf.readfile(path)
    space = document.modelspace()
    assert not document.audit().has_errors
    assert document.units == code
    assert [point.dxf.layer for point in space.query("POINT")] == ["POINTS_FIXED"] * 2 + ["POINTS"] * 2
    found = np.array([point.dxf.location.xyz[1::-1] for point in space.query("POINT")]) * metres
    assert found == pytest.approx(np.array(CORNERS), abs=0.01)
    assert len(space.query("LINE[layer=='LINES']")) == 6

    times = float(space.query("TEXT[layer=='NOTES']")[-1].dxf.text.split()[-2])
    variances, directions = np.linalg.eigh(result.covariance(["C"]).matrix)
    ellipse = space.query("ELLIPSE[layer=='ELLIPSES']")[0]
    east, north, _ = ellipse.dxf.major_axis * metres / times
    assert abs(directions[:, 1] @ (north, east)) == pytest.approx(math.sqrt(5.991 * variances[1]), rel=1e-3)
    assert ellipse.dxf.ratio == pytest.approx(math.sqrt(variances[0] / variances[1]))


def test_names_are_no_codes_in_a_drawing(tmp_path):
    space = ezdxf.readfile(exported(quadrilateral(AWKWARD_NAMES), tmp_path / "n.dxf")).modelspace()
    assert tuple(text.plain_text() for text in space.query("TEXT[layer=='NAMES']")) == AWKWARD_NAMES
    assert dxf_text("5% %%d ^J \\U+00B0\n0") == "5% %%%%%%d ^ J \\U+005CU+00B0 0"


def test_heights_are_z_and_points_without_one_are_kept_apart(tmp_path):
    points = [Point("A", 0, 0, 10.0, fixed="xyz"), Point("B", 50, 0), Point("C", 0, 50, fixed="xy")]
    project = Project(points, [Observation("height_difference", "A", "B", 1.5, sigma=0.001)])
    space = ezdxf.readfile(exported(project, tmp_path / "h.dxf")).modelspace()
    found = {point.dxf.layer: point.dxf.location.z for point in space.query("POINT")}
    assert found == pytest.approx({"POINTS_FIXED": 10, "POINTS_APPROXIMATE": 11.5, "POINTS_FIXED_NO_HEIGHT": 0})
    with pytest.raises(InputError, match="no point has plan coordinates"):
        exported(project.replace(points=[Point("A", z=10.0, fixed="z"), "B"]), tmp_path / "none.dxf")


@pytest.mark.parametrize(
    ("name", "table", "message"),
    [("a.txt", None, r"\.xlsx, \.csv"), ("a.csv", "pints", "Use points"), ("a.dxf", "points", r"\.xlsx or \.csv")],
)
def test_a_wrong_request_names_the_cure(tmp_path, name, table, message):
    with pytest.raises(InputError, match=message):
        exported(abcd(), tmp_path / name, table=table)


@every_format
def test_a_full_disk_or_a_cancel_leaves_the_old_file_whole(tmp_path, monkeypatch, ending):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    def cancel(stage, fraction):
        raise Cancelled

    result, path = adjust(abcd()), tmp_path / f"old{ending}"
    path.write_text("old")
    with pytest.raises(Cancelled):
        write_export(result, path, ExportOptions(progress=cancel))
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        export(result, path)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


@every_format
def test_a_missing_folder_is_an_input_error(tmp_path, ending):
    with pytest.raises(InputError, match="cannot be written"):
        exported(abcd(), tmp_path / "nowhere" / f"a{ending}")


def test_the_command_writes_each_file_asked_for(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(CSV)
    asked = "--estimate additive --distance A,D --report r.pdf --export p.dxf --export-table results r.csv"
    assert cli("adjust", "in.csv", *FLAGS, *asked.split()).status == 0
    assert float(csv_rows(tmp_path / "r.csv")[-1]["sigma"]) == pytest.approx(1.737875)
    assert "Settings and instruments" in report_text(tmp_path / "r.pdf")
    assert len(ezdxf.readfile("p.dxf").modelspace().query("POINT")) == 4


@pytest.mark.parametrize(
    ("asked", "message"),
    [("--export in.csv", "is an input"), ("--export a.doc", ".dxf"), ("--export a.csv --export a.csv", "two outputs")],
)
def test_the_command_refuses_before_it_writes(cli, tmp_path, monkeypatch, asked, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(CSV)
    outcome = cli("adjust", "in.csv", *FLAGS, "--export", "first.csv", *asked.split())
    assert (outcome.status, message in outcome.err) == (2, True)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("in.csv", CSV)]
