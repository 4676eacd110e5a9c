"""Journeys through the real widgets."""

import numpy as np
from driving import CTRL, KEYS, LEFT, cell, click_cell, click_tab, paste, press, settle, shown_column, type_keys
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QGuiApplication, QImage, QWheelEvent
from PyQt6.QtTest import QTest
from pytest import approx

from surveyadj import Instrument, Observation, Point, Project, load, save
from surveyadj.ui.actions.control_and_gama import PointChooser
from surveyadj.ui.files.project_files import examples
from surveyadj.ui.widgets.tables.table_view import TableView


def open_example(window, qtbot, name):
    window.files.open_example(next(path for path in examples() if path.stem == name))
    settle(qtbot, window)
    return window.adjustment


def pick(box, text):
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())


def pixel(view, *points):
    """Of a point, or of the middle between two."""
    x, y = view.scene.to_pixels(view.scene.drawing.position[list(points)]).mean(axis=0)
    return QPoint(round(x), round(y))


def drag(view, start, end):
    QTest.mousePress(view, LEFT, pos=start)
    QTest.mouseMove(view, (start + end) / 2)
    QTest.mouseMove(view, end)
    QTest.mouseRelease(view, LEFT, pos=end)


def result_column(window, qtbot, heading, tab="Points"):
    results = window.adjustment.results
    click_tab(results.tabs, tab)
    settle(qtbot, window)
    return shown_column(results.tabs.currentWidget().findChild(TableView), heading)


def test_typing_a_traverse_from_nothing(window, qtbot):
    page = window.adjustment
    window.commands["New network"].trigger()
    click_cell(page.tables["points"].view, 0, "Name")
    type_keys(window, "M\t0\t0\t\txy\nA\t100\t0\t\txy\nB\t200\t100\t\txy\n")
    click_cell(page.tables["instruments"].view, 0, "Name")
    type_keys(window, "TS\t2\t2\t1\t2\n")
    click_tab(page.inputs, "Observations")
    click_cell(page.tables["observations"].view, 0, "Kind")
    type_keys(window, "direction\tA\tM\t0-00-00\n\tA\tP\t270-00-00\n\tP\tA\t10-00-00\n\tP\tB\t100-00-00\n")
    type_keys(window, "distance\tA\tP\t100,000\n\tP\tB\t100.000\n")
    settle(qtbot, window)
    assert "point 'P' is not among the points" in page.messages.list.item(0).text()
    page.messages.add_points.click()
    settle(qtbot, window)
    assert [float(result_column(window, qtbot, heading)[3]) for heading in ("x (north)", "y (east)")] == approx(
        [100, 100]
    )


def test_finding_a_blunder_switching_it_off_and_undoing_that(window, qtbot):
    page = open_example(window, qtbot, "network-traverse")
    results, inputs = page.results, page.tables["observations"].view
    assert "Global test failed" in results.banner.text()
    first = page.messages.list.item(0)
    QTest.mouseClick(page.messages.list.viewport(), LEFT, pos=page.messages.list.visualItemRect(first).center())
    assert inputs.currentIndex() == cell(inputs, 18, "Value")
    assert result_column(window, qtbot, "Suspect", "Checks") == ["distance T3–T5"]
    results.checks.apply.click()
    settle(qtbot, window)
    assert "Global test passed" in results.banner.text()
    assert cell(inputs, 18, "Use").data(Qt.ItemDataRole.CheckStateRole) == Qt.CheckState.Unchecked
    window.commands["Undo"].trigger()
    settle(qtbot, window)
    assert "Global test failed" in results.banner.text() and not window.isWindowModified()


def test_pasting_from_a_spreadsheet(window, qtbot, dialogs):
    page = window.adjustment
    window.commands["New network"].trigger()
    click_cell(page.tables["points"].view, 0, "Name")
    paste(window, "007\t\t\t10,5\tz\r\n=1+1\r\nNA\r\n")
    click_tab(page.inputs, "Observations")
    view = page.tables["observations"].view
    click_cell(view, 0, "Use")
    paste(window, "height_difference\t007\t=1+1\t1,25\t1\r\n")
    paste(window, "To\tFrom\tHeight difference [mm]\tSigma [mm]\nNA\t=1+1\t-250\t1\n")
    settle(qtbot, window)
    assert result_column(window, qtbot, "z") == ["10.5000", "11.7500", "11.5000"]
    click_cell(view, 0, "From")
    click_cell(view, 1, "To", Qt.KeyboardModifier.ShiftModifier)
    press(window, Qt.Key.Key_C, CTRL)
    assert QGuiApplication.clipboard().text() == "007\t'=1+1\n'=1+1\tNA\n"
    before = window.opened.draft
    paste(window, "\t".join("123456789") + "\n")
    assert "Nothing was pasted" in dialogs.shown[-1] and window.opened.draft is before


def test_planning_a_network(window, qtbot):
    page = window.adjustment
    window.commands["New network"].trigger()
    settle(qtbot, window)
    plot, view = page.drawing.network, page.drawing.network.view
    click_cell(page.tables["instruments"].view, 0, "Name")
    type_keys(window, "TS\t\t\t3\t2\n")
    plot.modes["points"].click()
    for x, y in ((200, 150), (400, 150), (300, 50)):
        QTest.mouseClick(view, LEFT, pos=QPoint(x, y))
        settle(qtbot, window)
    click_cell(page.tables["points"].view, 0, "Fixed")
    type_keys(window, "xy\nxy\n")
    plot.modes["sights"].click()
    pick(plot.sights, "Distance")
    for station in (0, 1):
        settle(qtbot, window)
        drag(view, pixel(view, station), pixel(view, 2))
    settle(qtbot, window)
    # Two distances at right angles give a circle of their own σ.
    assert "Plan" in page.results.banner.text()
    assert [result_column(window, qtbot, f"σ(Δ{axis})")[2] for axis in "xy"] == ["3.0", "3.0"]
    plot.modes["points"].click()
    drag(view, pixel(view, 2), QPoint(300, 100))
    settle(qtbot, window)
    # Each now has a slope of 1 in 2: σ(north) = 3 mm / √(2 · 1/5).
    assert float(result_column(window, qtbot, "σ(Δx)")[2]) == approx(3 / 0.4**0.5, abs=0.1)


def test_a_selection_shows_everywhere(window, qtbot):
    page = open_example(window, qtbot, "network-traverse")
    results, plan, index = page.results, page.drawing.network.view, window.opened.project.point_index
    QTest.mouseClick(plan, LEFT, pos=pixel(plan, index["T2"]))
    result_column(window, qtbot, "Point")
    assert page.tables["points"].view.sheet_rows() == results.points.view.input_rows() == [index["T2"]]
    QTest.mouseClick(plan, LEFT, pos=pixel(plan, index["A"], index["CHURCH"]))
    assert page.inputs.currentWidget().view.sheet_rows() == [0]
    click_tab(results.tabs, "D(ΔX)")
    settle(qtbot, window)
    click_cell(results.dx.map, 4, "distance A–T1")
    assert page.tables["observations"].view.sheet_rows() == [2, 4]
    assert plan.scene.drawing.edges[plan.scene.chosen_edges].tolist() == [[index["A"], index["T1"]]]
    click_tab(results.tabs, "Residual plots")
    settle(qtbot, window)
    chart = results.residuals.chart
    suspects = next(mark for mark in chart.chart.marks if mark.label == "suspect")
    canvas = chart.plot.getViewWidget()
    at = canvas.mapFromScene(chart.plot.vb.mapViewToScene(QPointF(suspects.x[0], suspects.y[0])))
    QTest.mouseClick(canvas.viewport(), LEFT, pos=at)
    assert page.tables["observations"].view.sheet_rows() == [18]


def test_sorting_filtering_and_editing_many_rows(window, qtbot):
    table = open_example(window, qtbot, "network-traverse").tables["observations"]
    view = table.view
    QTest.keyClicks(table.filter, "dist t6")
    view.top.sectionClicked.emit(cell(view, 0, "From").column())
    assert shown_column(view, "From ▴") == ["B", "T3", "T5", "T6", "T6", "T6", ""]
    click_cell(view, 0, "σ")
    click_cell(view, 5, "σ", Qt.KeyboardModifier.ShiftModifier)
    paste(window, "4")
    press(window, Qt.Key.Key_Space)
    settle(qtbot, window)
    observations = window.opened.project.observations
    touched = ((observations.station == "T6") | (observations.target == "T6")) & (observations.kind == "distance")
    assert ((observations.sigma == 0.004) == touched).all() and (observations.active == ~touched).all()
    window.commands["Delete rows"].trigger()
    assert window.opened.draft.observations.length == len(observations) - 6


def test_renaming_a_point_and_changing_units_keep_the_result(window, qtbot):
    page = open_example(window, qtbot, "network-traverse")
    before = window.opened.result.points["T3"]
    click_tab(page.inputs, "Points")
    click_cell(page.tables["points"].view, 4, "Name")
    type_keys(window, "<b>new</b>\n")
    pick(page.settings.editors["length_unit"], "US survey feet")
    pick(page.settings.editors["angle_unit"], "Gon")
    settle(qtbot, window)
    after = window.opened.result.points["<b>new</b>"]
    assert (after.x, after.sy) == approx((before.x, before.sy), abs=1e-9)
    assert float(result_column(window, qtbot, "x (north) [US ft]")[4]) == approx(before.x * 3937 / 1200, abs=1e-3)


def test_variance_components_and_simulation(window, qtbot):
    checks = open_example(window, qtbot, "network-levelling").results.checks
    click_tab(window.adjustment.results.tabs, "Checks")
    pick(checks.check, "Variance components")
    settle(qtbot, window)
    checks.apply.click()
    settle(qtbot, window)
    assert window.opened.result.summary.sigma0_ratio == approx(1, abs=0.05) and checks.remove.isVisible()
    pick(checks.check, "Simulation")
    checks.run.click()
    settle(qtbot, window)
    assert float(shown_column(checks.page.widget().findChild(TableView), "Held")[0]) == approx(95, abs=1.5)


def test_taking_control_and_saving_for_gama(window, qtbot, dialogs, tmp_path, monkeypatch):
    open_example(window, qtbot, "network-levelling")
    before = window.opened.result.points["L3"].sz
    monkeypatch.setattr(PointChooser, "exec", lambda dialog: 1)
    dialogs.paths += [next(path for path in examples() if path.stem == "network-levelling"), tmp_path / "a.gkf"]
    window.commands["Take control from a project"].trigger()
    settle(qtbot, window)
    # The same information twice halves every variance.
    assert window.opened.result.points["L3"].sz == approx(before / 2**0.5, rel=1e-4)
    window.commands["Save for GNU Gama"].trigger()
    assert "no shared errors" in dialogs.shown[-1] and len(load(tmp_path / "a.gkf").observations) == 18


def test_north_is_up_in_any_axes_and_pictures_are_saved(window, qtbot, dialogs, tmp_path):
    page = open_example(window, qtbot, "network-plan")
    plot, project = page.drawing.network, window.opened.project
    north = plot.view.scene.to_pixels(plot.view.scene.drawing.position)
    assert north[:, 1].argmin() == project.points.x.argmax() and north[:, 0].argmax() == project.points.y.argmax()
    dialogs.answers.append("Keep the numbers")
    pick(page.settings.editors["axes"], "x west, y south")
    settle(qtbot, window)
    turned = plot.view.scene.to_pixels(plot.view.scene.drawing.position)
    assert turned[:, 1].argmin() == project.points.y.argmin() and turned[:, 0].argmin() == project.points.x.argmax()
    assert np.ptp(turned[:, 0]) / np.ptp(turned[:, 1]) == approx(np.ptp(project.points.x) / np.ptp(project.points.y))
    for name in ("plan.png", "plan.svg"):
        dialogs.paths.append(tmp_path / name)
        plot.options.actions()[-1].trigger()
    assert QImage(str(tmp_path / "plan.png")).width() == 3 * plot.view.width()
    assert "CHURCH" in (tmp_path / "plan.svg").read_text(encoding="utf-8")


def test_typing_angles_with_short_kinds_and_no_pauses(window, qtbot):
    page = window.adjustment
    window.commands["New network"].trigger()
    click_tab(page.inputs, "Observations")
    click_cell(page.tables["observations"].view, 0, "Kind")
    for character in "ang\tP\tA\tB\t90-00-00\ndis\tP\tB\t12\n\tP\tA\t34\n":
        QTest.keyClick(window.focusWidget(), KEYS.get(character, character))
    sheet = window.opened.draft.observations
    assert [
        " ".join(sheet.cell(row, f) for f in ("kind", "station", "backsight", "target", "value")) for row in range(3)
    ] == [
        "angle P A B 90-00-00",
        "distance P  B 12",
        "distance P  A 34",
    ]


def test_measured_control_cannot_be_dragged(window, qtbot, dialogs):
    plot = open_example(window, qtbot, "network-traverse").drawing.network
    plot.modes["points"].click()
    before = pixel(plot.view, 1)
    drag(plot.view, before, before + QPoint(30, 30))
    assert "fixed control" in dialogs.shown[0] and not window.isWindowModified() and pixel(plot.view, 1) == before


def test_pasted_angles_and_distances_find_their_columns(window):
    page = window.adjustment
    window.commands["New network"].trigger()
    click_tab(page.inputs, "Observations")
    for row, line in enumerate(["angle\tA\tR\tB\t85-36-05", "distance\tB\tA\t206,1", "distance\tB\t\tC\t99"]):
        click_cell(page.tables["observations"].view, row, "Kind")
        paste(window, line + "\n")
    columns = [list(window.opened.draft.observations.column(field)) for field in ("backsight", "target", "value")]
    assert columns == [["R", "", ""], ["B", "A", "C"], ["85-36-05", "206,1", "99"]]


def test_the_cursor_follows_a_moved_row(window, qtbot):
    click_cell(open_example(window, qtbot, "network-traverse").tables["observations"].view, 2, "Value")
    press(window, Qt.Key.Key_Up, Qt.KeyboardModifier.AltModifier)
    assert window.opened.selection.observations == {1}
    type_keys(window, "208.2\n")
    sheet = window.opened.draft.observations
    assert (sheet.cell(1, "kind"), sheet.cell(1, "value"), sheet.cell(2, "value")) == (
        "distance",
        "208.2",
        "183-34-59.3",
    )


def test_a_rename_carries_through_a_clash(window, qtbot):
    page = open_example(window, qtbot, "network-traverse")
    click_tab(page.inputs, "Points")
    for name in ("T2", "new"):
        click_cell(page.tables["points"].view, 2, "Name")
        type_keys(window, f"{name}\n")
    settle(qtbot, window)
    assert {"new", "T2"} <= window.opened.result.points.keys() and window.opened.project.observations[1].target == "new"


def test_the_wheel_and_sorting_change_nothing(window, qtbot):
    page = open_example(window, qtbot, "network-traverse")
    top = page.tables["observations"].view.top
    QTest.mouseClick(top.viewport(), LEFT, pos=QPoint(top.sectionViewportPosition(2) + 15, 10))
    assert shown_column(page.tables["observations"].view, "From ▴")[4] == "B"
    assert not window.opened.selection.observations
    click_tab(page.inputs, "Settings")
    none, down = Qt.KeyboardModifier.NoModifier, QPoint(0, -120)
    turn = QWheelEvent(
        QPointF(5, 5), QPointF(), down, down, Qt.MouseButton.NoButton, none, Qt.ScrollPhase.NoScrollPhase, False
    )
    QGuiApplication.sendEvent(page.settings.editors["weights"], turn)
    assert not window.isWindowModified()


def test_antenna_heights_can_be_typed_on_a_vector(window, qtbot, tmp_path):
    rows = [
        Observation(kind, "A", "B", value, sigma=0.003) for kind, value in (("dx", 30.0), ("dy", 40.0), ("dz", 2.5))
    ]
    rows += [Observation(kind, "A", "B", 9.0, sigma=0.003, active=False) for kind in ("gnss_x", "gnss_y", "gnss_z")]
    save(Project([Point("A", 0, 0, 10, fixed="xyz"), "B"], rows), tmp_path / "vector.sadj")
    window.files.open_example(tmp_path / "vector.sadj")
    settle(qtbot, window)
    view = window.adjustment.tables["observations"].view
    for heading in ("Instr. height", "Target height"):
        grey = [cell(view, row, heading).data(Qt.ItemDataRole.BackgroundRole) is not None for row in range(6)]
        assert grey == [True, True, False, False, False, False]
    click_cell(view, 2, "Instr. height")
    type_keys(window, "1.5\t2\n")
    settle(qtbot, window)
    assert window.opened.result.points["B"].z == approx(10 + 1.5 + 2.5 - 2)


def test_residuals_are_drawn_where_nothing_is_checked(window, qtbot, tmp_path):
    rise = Observation("height_difference", "A", "B", 2.5, sigma=0.003)
    save(Project([Point("A", z=10, fixed="z"), "B"], [rise]), tmp_path / "open.sadj")
    window.files.open_example(tmp_path / "open.sadj")
    settle(qtbot, window)
    click_tab(window.adjustment.results.tabs, "Residual plots")
    settle(qtbot, window)
    assert not window.grab().isNull() and window.opened.result.summary.dof == 0


def test_forced_centring_is_a_tick_that_can_be_undone(window, qtbot, tmp_path):
    rows = [Observation("distance", *ends, 120.0) for ends in ("AB", "BA")]
    instrument = Instrument("T", sigma_c=0.001, sigma_centring=0.002)
    save(Project(["A", "B"], rows, [instrument]).replace(geometry="line"), tmp_path / "line.sadj")
    window.files.open_example(tmp_path / "line.sadj")
    settle(qtbot, window)
    window.adjustment.settings.editors["forced_centring"].click()
    settle(qtbot, window)
    assert window.opened.result.distance("A", "B").sigma ** 2 == approx(8.5e-6)
    press(window, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    settle(qtbot, window)
    assert window.opened.result.distance("A", "B").sigma ** 2 == approx(2.5e-6)
