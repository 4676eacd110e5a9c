"""Grids and STAR*NET jobs in the real window."""

import json

from driving import LEFT, click_tab, press, settle, shown_column, type_keys
from paths import PROJECTS
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtTest import QTest
from pytest import approx
from starnet_jobs import project_file

from surveyadj.document.blocks import Facts
from surveyadj.ui.actions import exporting
from surveyadj.ui.adjustment.inputs.settings_form import SettingsForm
from surveyadj.ui.adjustment.inputs.system_search import SystemSearch

EXAMPLE = PROJECTS / "grid-utm.sadj"


def visible_tabs(window):
    tabs = window.adjustment.results.tabs
    return [tabs.tabText(number) for number in range(tabs.count()) if tabs.isTabVisible(number)]


def type_system(window, qtbot, text):
    editor = window.findChild(SettingsForm).editors["crs"]
    editor.code.setFocus()
    editor.code.selectAll()
    press(window, Qt.Key.Key_Delete)
    type_keys(window, text + "\n")
    settle(qtbot, window)
    return editor


def test_the_grid_tab_and_the_choice_of_a_system(window, qtbot, monkeypatch, dialogs, tmp_path):
    window.files.open_example(EXAMPLE)
    settle(qtbot, window)
    results = window.adjustment.results
    assert "Shared errors" not in visible_tabs(window)
    click_tab(results.tabs, "Grid")
    QTest.keyClick(results.grid.choice, Qt.Key.Key_Down)
    settle(qtbot, window)
    assert shown_column(results.grid.view, "Latitude")[0] == "48-07-08.10811 N"  # 9 / 111° south of 48.2°

    def first_match(dialog):
        qtbot.waitUntil(dialog.ok.isEnabled)
        assert "Europe" in dialog.area.text()
        return 1

    monkeypatch.setattr(SystemSearch, "exec", first_match)
    click_tab(window.adjustment.inputs, "Settings")
    dialogs.answers.append("Keep the numbers")
    type_system(window, qtbot, "4326")
    assert "not a map grid" in str(window.opened.problems[0])
    editor = type_system(window, qtbot, "etrs89 utm 32n")
    assert (editor.code.text(), editor.name.text()) == ("EPSG:25832", "ETRS89 / UTM zone 32N")

    def choose_geojson(dialog):
        dialog.list.setCurrentItem(dialog.list.findItems("GeoJSON", Qt.MatchFlag.MatchStartsWith)[0])
        return 1

    monkeypatch.setattr(exporting.ExportDialog, "exec", choose_geojson)
    dialogs.paths.append(tmp_path / "points.geojson")
    exporting.export_results(window)
    first = json.loads((tmp_path / "points.geojson").read_text(encoding="utf-8"))["features"][0]
    assert first["geometry"]["coordinates"][1] == approx(48.2 - 9 / 111, abs=1e-8)


def test_a_starnet_job_and_its_switch(window, qtbot, dialogs, tmp_path):
    (tmp_path / "job.dat").write_text("C A 0 0 ! !\nB A-P 0-0-0 !\n" + "D A-P 40\n" * 4)
    instrument = {"edm_ppm": 0, "instrument_centering_error": 0.002}
    (tmp_path / "job.snproj").write_text(project_file(["job.dat"], instrument, adjustment_type="2D"))
    dialogs.paths.append(tmp_path / "job.snproj")
    press(window, Qt.Key.Key_O, Qt.KeyboardModifier.ControlModifier)
    settle(qtbot, window)
    panel = window.adjustment.results.sharing
    assert "Grid" not in visible_tabs(window) and window.opened.result.points["P"].sx == approx(0.002**0.5 * 0.001**0.5)
    click_tab(window.adjustment.results.tabs, "Shared errors")
    QTest.mouseClick(panel.switch, LEFT, pos=QPoint(8, panel.switch.height() // 2))
    settle(qtbot, window)
    assert window.opened.result.points["P"].sx == approx(5e-6**0.5)
    facts = next(block for block in panel.page.blocks if isinstance(block, Facts))
    assert dict(facts.rows)["σ of the points"].startswith("1.58")
    press(window, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    settle(qtbot, window)
    assert not panel.switch.isChecked()
