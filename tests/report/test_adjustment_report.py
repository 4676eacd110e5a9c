import numpy as np
import pytest
from reading_reports import AWKWARD_NAMES, CORNERS, Html, quadrilateral, report_text
from worked import abcd

from surveyadj import ErrorSource, Instrument, Observation, Point, Project, adjust, export, load
from surveyadj.document.blocks import Heading, Paragraph
from surveyadj.document.charts.chart import Labels, Line, Markers
from surveyadj.model.instruments import Calibration
from surveyadj.report.adjustment.figures.plan_chart import network_figures
from surveyadj.report.adjustment.full_report import adjustment_report


def text_of(project, tmp_path, ending=".html", **options):
    export(adjust(project), path := tmp_path / f"report{ending}", **options)
    return report_text(path)


@pytest.mark.parametrize("ending", [".html", ".pdf"])
def test_the_line_report_holds_the_worked_numbers(tmp_path, ending):
    text = text_of(abcd(), tmp_path, ending)
    for expected in ("Global test passed", "39.8549 m", "320.0030 m", "correction is +1.3 mm", "2 mm", "1 ppm"):
        assert expected in text
    assert "5.002" in text  # D(ΔX)[AB, AB]
    assert "0.263" in text  # D(ΔY)[AB, CD]


def test_the_verdict_comes_first_and_extras_follow_the_residuals():
    blocks = adjustment_report(adjust(quadrilateral(blunder=0.05)), extra=[Heading("Extra")]).blocks
    assert blocks[0].text.startswith("Global test failed")
    assert "distance C–D" in blocks[1].text
    parts = ["Settings", "Plot", "Coordinates", "Residuals", "Extra", "Budgets", "Covariance", "Warnings"]
    headings = [block.text.split()[0].rstrip(":") for block in blocks if isinstance(block, Heading)]
    assert [heading for heading in headings if heading in parts] == parts


def test_what_was_left_out_is_listed_with_its_reason(tmp_path):
    project = quadrilateral()
    project = project.replace(
        points=[*project.points, Point("Lonely")],
        observations=[*project.observations, Observation("distance", "A", "Lonely", 12.0)],
    ).switched_off([0])
    export(adjust(project), path := tmp_path / "r.html")
    cells = Html(path).within("td")
    assert cells[-6:-1] == ["1", "distance A–B", "switched off", "25", "distance A–Lonely"]
    assert "Lonely" in cells[-1]


@pytest.mark.parametrize("ending", [".html", ".pdf"])
def test_names_stay_as_they_are(tmp_path, ending):
    text = text_of(quadrilateral(AWKWARD_NAMES), tmp_path, ending)
    assert all(name in text for name in AWKWARD_NAMES)


def test_sources_and_calibrations_in_use_are_stated(tmp_path):
    calibration = Calibration("Spring", (0.0013, 2.5e-6), ((1e-6, 0), (0, 4e-12)), details={"baseline": "Curtin"})
    project = quadrilateral().replace(
        instruments=[Instrument("TS", sigma_c=1e-3, sigma_angle=1e-5, calibration="Spring")],
        calibrations=[calibration],
        sources=[ErrorSource("Monday heat", "scale", 1.5e-6)],
    )
    text = text_of(project, tmp_path)
    for expected in ("Calibration Spring", "Curtin", "1.3 mm 1.0 mm", "2.50 ppm 2.00 ppm", "Monday heat", "1.5 ppm"):
        assert expected in text


def test_a_plan_states_no_residuals(tmp_path):
    document = adjustment_report(adjust(quadrilateral(planning=True)))
    assert document.subtitle.startswith("Plan")
    assert Heading("Residuals") not in document.blocks


def test_large_matrices_are_named_instead_of_printed():
    blocks = adjustment_report(adjust(quadrilateral())).blocks
    assert any(isinstance(block, Paragraph) and "“observation-covariance”" in block.text for block in blocks)
    assert Heading("D(ΔY), of the results", 2) in blocks


@pytest.mark.parametrize("axes", ["ne", "en", "sw"])
def test_the_plan_has_north_up_and_true_scale_bars(axes):
    result = adjust(quadrilateral(axes=axes))
    (figure,) = network_figures(result)
    marks = figure.chart.marks
    fixed = next(mark for mark in marks if isinstance(mark, Markers) and mark.label == "fixed")
    assert np.column_stack([fixed.y, fixed.x]) == pytest.approx(np.array(CORNERS[:2]))
    assert all(float(text.replace("−", "-")) == (-at if axes == "sw" else at) for at, text in figure.chart.x_ticks)

    north, plan_text, ellipse_text = (mark.texts[0] for mark in marks[:3] if isinstance(mark, Labels))
    plan_bar, ellipse_bar = (np.ptp(mark.x) for mark in marks[-2:])
    assert (north, plan_text) == ("N", f"{plan_bar:g} m")
    outline = next(mark for mark in marks if isinstance(mark, Line) and mark.label == "95 % ellipse")
    first = slice(np.isnan(outline.x).argmax())
    drawn = np.hypot(outline.y[first] - CORNERS[2][0], outline.x[first] - CORNERS[2][1]).max()
    variance = np.linalg.eigvalsh(result.covariance(["C"]).matrix).max()
    in_mm = drawn / ellipse_bar * float(ellipse_text.split()[0])
    assert in_mm == pytest.approx(1000 * np.sqrt(5.991 * variance), rel=1e-3)  # χ²(2) at 95 %


def test_a_levelling_net_without_positions_gets_a_diagram():
    runs = [Observation("height_difference", *ends, 0.001, sigma=0.002) for ends in ("AB", "BC", "CA")]
    (figure,) = network_figures(adjust(Project([Point("A", z=10.0, fixed="z"), "B", "C"], runs)))
    assert "not to scale" in figure.caption


def test_far_control_brings_a_closer_view(reference):
    whole, close = network_figures(adjust(load(reference / "gama" / "zoltan-test_2d_gon.gkf")))
    assert np.ptp(close.chart.x_range) < np.ptp(whole.chart.x_range) / 2


def test_the_standing_checks_and_the_projects_tools_are_included(tmp_path):
    tools = {"version": 1, "formulas": [{"name": "Plot area", "formulas": "A = 12.5 * 3"}]}
    text = text_of(quadrilateral().replace(sections={"workbench": tools}), tmp_path)
    assert "Relative ellipses" in text
    assert "Formula: Plot area" in text
    assert "A = 37.5" in text
