import pytest
from driving import cell, click_cell, click_tab, click_tick, settle, shown_column, type_keys
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QGuiApplication
from worked import DISTANCES

from surveyadj.ui.widgets.tables.table_view import TableView

SIGMAS = ["0.9 mm", "0.9 mm", "0.9 mm", "2.2 mm"]


def summary_table(window):
    return window.adjustment.results.summary.page.widget().findChild(TableView)


def test_it_starts_with_the_example_solved(window):
    assert shown_column(summary_table(window), "Value") == ["39.8549 m", "159.9583 m", "320.0030 m", "-1.3 mm"]
    assert "Global test passed" in window.adjustment.results.banner.text()


def test_building_the_line_from_nothing(window, qtbot, dialogs, tmp_path):
    page = window.adjustment
    window.commands["New line"].trigger()
    click_cell(page.tables["points"].view, 0, "Name")
    type_keys(window, "A\nB\nC\nD\n")
    click_cell(page.tables["instruments"].view, 0, "Name")
    type_keys(window, "EDM\t2\t1\t1\n")
    click_tick(page.tables["instruments"].view, 0, "Estimate K")
    click_tab(page.inputs, "Observations")
    click_cell(page.tables["observations"].view, 0, "From")
    type_keys(window, "".join(f"{a}\t{b}\t{value}\n" for (a, b), value in DISTANCES.items()))
    settle(qtbot, window)
    assert summary_table(window).isVisible() and shown_column(summary_table(window), "σ(Δ)") == SIGMAS

    dialogs.paths += [tmp_path / "line.sadj"] * 2
    for command in ("Save", "New network", "Open"):
        window.commands[command].trigger()
        settle(qtbot, window)
    assert window.windowTitle().startswith("line.sadj") and shown_column(summary_table(window), "σ(Δ)") == SIGMAS


def test_a_bad_cell_keeps_its_text_and_marks_the_result_stale(window, qtbot, dialogs, tmp_path):
    page, view = window.adjustment, window.adjustment.tables["observations"].view
    click_cell(view, 1, "Distance")
    type_keys(window, "159.9x7\n")
    dialogs.paths += [tmp_path / "bad.sadj"] * 2
    for command in ("Save", "Open"):
        settle(qtbot, window)
        assert cell(view, 1, "Distance").data() == "159.9x7"
        window.commands[command].trigger()
    settle(qtbot, window)
    assert "159.9x7" in cell(view, 1, "Distance").data(Qt.ItemDataRole.ToolTipRole)
    assert "Observations, row 2" in page.messages.list.item(0).text()
    click_cell(view, 1, "Distance")
    type_keys(window, "159,957\n")
    settle(qtbot, window)
    assert shown_column(summary_table(window), "σ(Δ)") == SIGMAS
    window.commands["Undo"].trigger()
    settle(qtbot, window)
    assert "stale" in page.results.banner.text() and page.results.overlay.isVisible()
    QGuiApplication.clipboard().setText("untouched")
    summary_table(window).copy()
    assert "stale" in dialogs.shown[-1] and QGuiApplication.clipboard().text() == "untouched"


def test_heat_maps_show_and_copy_their_numbers(window, qtbot):
    results = window.adjustment.results
    click_tab(results.tabs, "D(ΔX)")
    settle(qtbot, window)
    assert shown_column(results.dx.map, "A–B") == ["5.002", "4.006", "4.013", "4.008", "4.019", "4.021"]
    click_tab(results.tabs, "D(ΔY)")
    settle(qtbot, window)
    results.dy.copy.click()
    rows = [line.split("\t") for line in QGuiApplication.clipboard().text().splitlines()]
    assert rows[0][:2] == ["", "A–B"] and list(map(float, rows[4][1:])) == pytest.approx([-0.5, -0.5, -0.5, 5])
    results.dy.correlations.click()
    assert shown_column(results.dy.map, "A–B") == ["1.000", "0.008", "0.328", "-0.258"]


def test_the_distance_between_any_two_points(window, qtbot):
    results = window.adjustment.results
    click_tab(results.tabs, "Budget")
    settle(qtbot, window)
    assert [shown_column(results.budget.table, title) for title in ("Result", "σ(Δ)")] == [["A–D"], ["1.7 mm"]]
    click_cell(window.adjustment.tables["observations"].view, 2, "From")
    settle(qtbot, window)
    assert shown_column(results.budget.table, "σ(Δ)") == ["0.92 mm"]
