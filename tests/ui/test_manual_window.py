"""F1 and the manual's window."""

import pytest
from driving import CTRL, LEFT, click_cell, click_tab, settle
from paths import ROOT
from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QTextDocument
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QFileDialog, QTabWidget

from surveyadj.ui import theme
from surveyadj.ui.importing.dialog import ImportDialog
from surveyadj.ui.manual.topics import ANY_TAB, TOPICS
from surveyadj.ui.manual.window import ManualWindow

SAMPLES = ROOT / "docs" / "samples"


def activate(qtbot, window):
    window.activateWindow()
    qtbot.waitUntil(lambda: QApplication.activeWindow() is window)


def press_f1(qtbot, window):
    activate(qtbot, window)
    QTest.keyClick(window.focusWidget() or window, Qt.Key.Key_F1)
    manual = window.findChild(ManualWindow)
    assert manual.isVisible()
    activate(qtbot, manual)
    return manual


def top_line(manual):
    return manual.view.document().findBlock(manual.view.place).text()


def click_link(manual, text):
    view = manual.view
    view.setTextCursor(view.document().find(text))
    cursor = view.textCursor()
    cursor.setPosition(cursor.selectionStart() + 2)
    QTest.mouseClick(view.viewport(), LEFT, pos=view.cursorRect(cursor).center())


@pytest.fixture
def manual(window, qtbot):
    window.commands["Manual"].trigger()
    activate(qtbot, found := window.findChild(ManualWindow))
    return found


def test_f1_follows_the_table_or_tab_used_last(window, qtbot):
    assert top_line(press_f1(qtbot, window)) == "The window"
    activate(qtbot, window)
    click_cell(window.adjustment.tables["instruments"].view, 0, "σK")
    assert press_f1(qtbot, window).visit.address == "reference/errors.md"
    activate(qtbot, window)
    click_tab(window.adjustment.results.tabs, "Budget")
    manual = press_f1(qtbot, window)
    assert manual.visit.address == "reference/errors.md#budgets-and-matrices"
    assert manual.tree.currentItem().text(0) == "Instruments and errors"
    activate(qtbot, window)
    click_tab(window.page_bar, "Uncertainty")
    click_tab(window.page, "Formulas")
    assert top_line(press_f1(qtbot, window)) == "Formulas"
    activate(qtbot, window)
    click_tab(window.page_bar, "Calibration")
    assert top_line(press_f1(qtbot, window)) == "Enter the data"


def test_every_tab_has_a_topic_and_every_topic_a_tab(window):
    calibration, workbench = window.show_page("Calibration"), window.show_page("Uncertainty")
    results = window.adjustment.results
    panels = [dock.widget() for dock in window.adjustment.docks.values() if isinstance(dock.widget(), QTabWidget)]
    for owner, sets in (
        (window.adjustment, panels), (results, [results.tabs]), (calibration, [calibration.tabs]),
        (workbench, [workbench]),
    ):  # fmt: skip
        titles = {tabs.tabText(n).lstrip("1234 ") for tabs in sets for n in range(tabs.count())}
        assert titles == TOPICS[type(owner).__name__].keys() - {ANY_TAB}


def test_f1_in_a_modal_dialog_opens_a_manual_that_can_be_used(window, qtbot, dialogs, monkeypatch):
    seen = []

    def ask_for_help(dialog):
        dialog.open()
        settle(qtbot, dialog)
        manual = press_f1(qtbot, dialog)
        seen.append(manual.visit.address)
        dialog.reject()
        seen.append(manual.isVisible())
        return 0

    monkeypatch.setattr(ImportDialog, "exec", ask_for_help)
    dialogs.paths.append(SAMPLES / "line.csv")
    window.commands["Import"].trigger()
    assert seen == ["reference/importing.md#in-the-window", False]


def test_searching_marks_the_words_and_back_returns_to_the_hits(manual):
    QTest.keyClick(manual.view, Qt.Key.Key_F, CTRL)
    QTest.keyClicks(manual.focusWidget(), "misread staff")
    click_link(manual, "Adjust a level run › The sample")
    assert top_line(manual) == "The sample" and manual.windowTitle().startswith("Adjust a level run")
    assert {mark.cursor.selectedText() for mark in manual.view.extraSelections()} == {"misread", "staff"}
    manual.back.click()
    assert "with “misread staff”" in manual.view.toPlainText()
    manual.back.click()
    assert top_line(manual) == "The surveyadj manual" and not manual.back.isEnabled() and not manual.query.text()
    QTest.keyClicks(manual.query, "<zebra>")
    assert "Nothing found for “<zebra>”" in manual.view.toPlainText()


def test_links_lead_to_pages_and_samples_and_back_keeps_the_place(manual):
    click_link(manual, "Adjust a traverse")
    click_link(manual, "traverse.csv")
    assert (SAMPLES / "traverse.csv").read_text("utf-8").strip() in manual.view.toPlainText()
    manual.open("how-to/traverse.md#if-the-test-fails")
    manual.open("first-steps.md")
    manual.back.click()
    assert top_line(manual) == "If the test fails"


def test_pictures_fit_the_width_and_the_page_follows_the_theme(window, manual, qtbot):
    manual.open("how-to/line.md")
    document = manual.view.document()
    picture = document.resource(QTextDocument.ResourceType.ImageResource, QUrl("images/line.png"))
    assert 0.8 < picture.deviceIndependentSize().width() / manual.view.viewport().width() < 1

    def link_has_the_theme_s_colour():
        shown = document.find("line.csv").charFormat().foreground().color()
        return shown == QApplication.palette().color(theme.Role.Link)

    for name in ("dark", "light"):
        window.choose_theme(name)
        qtbot.waitUntil(link_has_the_theme_s_colour)


def test_copying_the_samples_spares_an_earlier_copy(window, tmp_path, monkeypatch, dialogs):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    window.commands["Copy the sample files"].trigger()
    (edited := tmp_path / "surveyadj samples" / "line.csv").write_text("mine")
    window.commands["Copy the sample files"].trigger()
    assert edited.read_text() == "mine"
    assert (tmp_path / "surveyadj samples 2" / "site.gsi").read_bytes() == (SAMPLES / "site.gsi").read_bytes()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "unplugged"))
    window.commands["Copy the sample files"].trigger()
    assert "unplugged" in dialogs.shown[-1] and "Choose another folder" in dialogs.shown[-1]
