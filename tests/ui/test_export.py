import openpyxl
import pytest
from driving import click_cell, click_tab, settle, type_keys
from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication
from reading_reports import report_text

from surveyadj.document.blocks import Document, Paragraph


def export_by_keys(window, typed="", key=Qt.Key.Key_Return):
    def answer():
        dialog = QApplication.activeModalWidget()
        QTest.keyClicks(dialog.list, typed)
        QTest.keyClick(dialog.list, key)

    QTimer.singleShot(0, answer)
    window.commands["Export"].trigger()


@pytest.mark.parametrize("ending", [".html", ".pdf"])
def test_the_report_has_the_result_and_the_present_title(window, dialogs, tmp_path, ending):
    window.opened.edit("title", window.opened.draft.replace(title="Renamed since"))
    dialogs.paths.append(path := tmp_path / f"r{ending}")
    window.commands["Report"].trigger()
    assert "Renamed since" in report_text(path)
    assert "39.8549 m" in report_text(path)
    assert str(path) in window.status.currentMessage()


def test_a_page_with_its_own_report_supplies_it(window, dialogs, tmp_path):
    window.page.report = lambda: Document("Own", [Paragraph("From the page")])
    dialogs.paths.append(path := tmp_path / "r.html")
    window.commands["Report"].trigger()
    assert "From the page" in report_text(path)


def test_the_workbook_is_offered_first_and_a_table_can_be_chosen(window, dialogs, tmp_path):
    dialogs.paths += [tmp_path / "all", tmp_path / "one"]
    export_by_keys(window)
    assert openpyxl.load_workbook(tmp_path / "all.xlsx")["results"]["B2"].value == pytest.approx(39.854925)
    export_by_keys(window, "O")
    assert (tmp_path / "one.csv").read_text("utf-8-sig").splitlines()[1].startswith("1,distance,A,,B,39.8538,")


def test_escape_exports_nothing(window, dialogs, tmp_path):
    dialogs.paths.append(tmp_path / "all.xlsx")
    export_by_keys(window, key=Qt.Key.Key_Escape)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["Report", "Export"])
def test_a_stale_result_is_never_written(window, qtbot, dialogs, tmp_path, command):
    click_tab(window.adjustment.inputs, "Observations")
    click_cell(window.adjustment.tables["observations"].view, 0, "To")
    type_keys(window, "oops\n")
    settle(qtbot, window)
    assert window.opened.last_result is not None
    dialogs.paths.append(tmp_path / "r.html")
    window.commands[command].trigger()
    assert "no result for the present input" in dialogs.shown[-1]
    assert not list(tmp_path.iterdir())


def test_a_failed_write_is_told(window, dialogs, tmp_path):
    dialogs.paths.append(tmp_path / "nowhere" / "r.pdf")
    window.commands["Report"].trigger()
    assert "cannot be written" in dialogs.shown[-1]
    assert not window.opened.modified
