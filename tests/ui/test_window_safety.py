"""Nothing that was typed gets lost."""

import subprocess
import sys
import threading
from functools import partial

import pytest
from driving import cell, click_cell, settle, type_keys
from paths import SUPPORT
from PyQt6.QtCore import QMimeData, QPointF, Qt, QUrl
from PyQt6.QtGui import QDropEvent
from PyQt6.QtWidgets import QMenu, QMessageBox

from surveyadj.adjustment.adjust import adjust
from surveyadj.ui import open_project, theme
from surveyadj.ui.application import report_fault
from surveyadj.ui.files.project_files import examples
from surveyadj.ui.files.recovery import find_orphans
from surveyadj.ui.main_window import MainWindow

VICTIM = """
import sys
sys.path.insert(0, sys.argv[1])
from driving import click_cell, type_keys
from PyQt6.QtWidgets import QApplication
from surveyadj.ui.application import open_window
application = QApplication([])
window = open_window(application)
click_cell(window.adjustment.tables["observations"].view, 2, "Distance")
type_keys(window, "320.oops\\n")
window.files.autosave.worker.finished.connect(lambda: print("saved", flush=True))
application.exec()
"""


def edit(window):
    click_cell(window.adjustment.tables["observations"].view, 0, "Distance")
    type_keys(window, "39.855\n")


def test_recovery_after_a_kill(window, qtbot, dialogs):
    command = [sys.executable, "-c", VICTIM, str(SUPPORT)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as victim:
        try:
            assert victim.stdout.readline() == "saved\n"
            assert find_orphans() == [], "a living window's copy is not offered"
        finally:
            victim.kill()
    dialogs.answers.append("Recover")
    window.files.offer_recovery()
    settle(qtbot, window)
    assert cell(window.adjustment.tables["observations"].view, 2, "Distance").data() == "320.oops"
    assert window.isWindowModified() and find_orphans() == []


def test_unsaved_work_is_asked_about(window, qtbot, dialogs, tmp_path):
    edit(window)
    dialogs.answers.append("Cancel")
    assert not window.close() and window.isWindowModified()
    dialogs.answers.append("Save")
    dialogs.paths.append(tmp_path / "kept")
    window.commands["New line"].trigger()
    assert "39.855" in (tmp_path / "kept.sadj").read_text(encoding="utf-8")
    window.fill_recent(menu := QMenu())
    menu.actions()[0].trigger()
    assert window.opened.name == "kept.sadj"


def test_a_failed_save_or_open_keeps_the_project(window, dialogs, tmp_path):
    edit(window)
    draft = window.opened.draft
    dialogs.paths += [tmp_path / "no such folder" / "a.sadj", tmp_path / "none.sadj"]
    window.commands["Save"].trigger()
    dialogs.answers.append("Discard")
    window.commands["Open"].trigger()
    assert "cannot be written" in dialogs.shown[0] and "no such file" in dialogs.shown[-1]
    assert window.opened.draft is draft and window.isWindowModified()


def test_a_fault_shows_a_dialog_and_keeps_the_project(window, qtbot, monkeypatch):
    monkeypatch.setattr(open_project, "adjust", lambda *_, **__: 1 / 0)
    monkeypatch.setattr(sys, "excepthook", partial(report_fault, window))
    edit(window)
    settle(qtbot, window)
    assert "ZeroDivisionError" in window.findChild(QMessageBox, "fault").text()
    assert "39.855" in window.files.autosave.copy.path.read_text(encoding="utf-8") and window.opened.result is None


def test_a_large_project_waits_for_f5_and_can_be_cancelled(window, qtbot, monkeypatch):
    monkeypatch.setattr(open_project, "MOST_LIVE_OBSERVATIONS", 3)
    banner, release = window.adjustment.results.banner, threading.Event()
    edit(window)
    settle(qtbot, window)
    assert "Press F5" in banner.text() and "stale" in banner.text()
    monkeypatch.setattr(open_project, "adjust", lambda *a, **k: release.wait(30) and adjust(*a, **k))
    window.commands["Adjust now"].trigger()
    qtbot.waitUntil(window.cancel.isVisible)
    window.cancel.click()
    release.set()
    settle(qtbot, window)
    assert window.opened.result is None
    window.commands["Adjust now"].trigger()
    settle(qtbot, window)
    assert window.opened.result.observations.observed[0] == 39.855


def test_dropping_a_file_opens_it(window, qtbot):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(examples()[-1]))])
    window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    )
    qtbot.waitUntil(lambda: window.opened.name == examples()[-1].name)


def test_the_layout_is_remembered(window, qtbot):
    window.adjustment.docks["Messages"].close()
    window.close()
    again = MainWindow()
    qtbot.addWidget(again)
    again.show()
    settle(qtbot, again)
    assert [dock.isVisible() for dock in again.adjustment.docks.values()] == [True, True, False, True]


def test_themes(window):
    window.choose_theme("dark")
    assert theme.is_dark()
    window.choose_theme("light")
    assert not theme.is_dark()


@pytest.mark.parametrize(
    "path", [p for p in examples() if p.name.startswith(("line", "network", "grid"))], ids=lambda p: p.stem
)
def test_every_tab_shows_every_example(window, qtbot, path):
    window.files.open_example(path)
    settle(qtbot, window)
    results = window.adjustment.results
    for tab in range(results.tabs.count()):
        results.tabs.setCurrentIndex(tab)
        for box in [results.checks.check, results.residuals.view, results.budget.quantity]:
            for option in range(box.count() * box.isVisible()):
                box.setCurrentIndex(option)
                box.activated.emit(option)
                settle(qtbot, window)
                results.repaint()
    assert window.opened.result is not None and not window.opened.problems


def test_a_cell_that_is_still_being_typed_counts_in_what_is_written(window, qtbot, dialogs, tmp_path):
    view = window.adjustment.tables["observations"].view
    click_cell(view, 0, "Distance")
    type_keys(window, "41.5")
    dialogs.paths.append(tmp_path / "report.html")
    window.commands["Report"].trigger()
    settle(qtbot, window)
    assert cell(view, 0, "Distance").data() == "41.5"
    if dialogs.paths:
        assert "still running" in dialogs.shown[-1]
        window.commands["Report"].trigger()
    assert "41.5000" in (tmp_path / "report.html").read_text(encoding="utf-8")
