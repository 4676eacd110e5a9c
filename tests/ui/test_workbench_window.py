import pytest
from driving import CTRL, LEFT, cell, click_cell, click_tab, paste, press, settle, shown_column, type_keys
from paths import PROJECTS
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QInputDialog

from surveyadj.document.blocks import Facts, Figure, Paragraph
from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.project.sadj import read_draft
from surveyadj.ui.actions.importing import ask_import
from surveyadj.uncertainty.workbench.items.store import Item, with_items


@pytest.fixture
def tool(window, qtbot):
    def show(title):
        click_tab(window.page_bar, "Uncertainty")
        click_tab(window.page, title)
        settle(qtbot, window)
        return window.page.currentWidget()

    return show


@pytest.fixture
def said(window, qtbot):
    """All the sentences and facts beside the input."""

    def read():
        settle(qtbot, window)
        blocks = window.page.currentWidget().results.blocks
        facts = [f"{name}: {value}" for block in blocks if isinstance(block, Facts) for name, value in block.rows]
        return "\n".join([*(block.text for block in blocks if isinstance(block, Paragraph)), *facts])

    return read


def enter(window, editor, text):
    editor.setFocus()
    editor.selectAll()
    type_keys(window, text + "\t")


def test_readings_are_typed_mended_saved_and_reopened(window, tool, said, dialogs, tmp_path):
    page = tool("Readings")
    assert "Type or paste" in said()
    assert not window.opened.modified
    view = page.tables["data"].view
    click_cell(view, 0, "reading")
    type_keys(window, "14.9\n14,6\n14.x\n")
    enter(window, page.form.editors["nominal"], "14.5")
    assert "Row 3: reading: '14.x'" in said()
    assert "14.x" in cell(view, 2, "reading").data(Qt.ItemDataRole.ToolTipRole)
    dialogs.paths.append(tmp_path / "job.sadj")
    window.commands["Save"].trigger()
    window.files.new("line")
    window.files.open([tmp_path / "job.sadj"])
    tool("Readings")
    assert shown_column(view, "reading") == ["14.9", "14,6", "14.x", ""]
    click_cell(view, 2, "reading")
    type_keys(window, "14.9\n")
    assert "Systematic error (accuracy): +0.3," in said()
    assert sum(isinstance(block, Figure) for block in page.results.blocks) == 2
    window.commands["Undo"].trigger()
    assert "'14.x'" in said()


def test_a_formula_asks_for_its_inputs_and_marks_its_errors(window, tool, said):
    page = tool("Formulas")
    enter(window, page.formulas, "A = x*)")
    assert "character 7" in said()
    assert [mark.cursor.selectedText() for mark in page.formulas.extraSelections()] == [")"]
    enter(window, page.formulas, "A = x*y")
    view = page.tables["inputs"].view
    assert shown_column(view, "Name") == ["x", "y", ""]
    assert window.focusWidget() is view
    type_keys(window, "10\t0.1\n5\t0.05\n")
    assert "A = 50.00 ± 0.71" in said()
    assert "confirms first order" in said()
    click_cell(page.tables["correlations"].view, 0, "Input")
    type_keys(window, "x\ty\t0.5\n")
    assert "A = 50.00 ± 0.87" in said()


def test_a_formula_follows_the_adjustment(window, tool, said):
    page = tool("Formulas")
    enter(window, page.formulas, "AD = a + b + c")
    table = page.tables["inputs"]
    for number in range(3):
        QTest.mouseClick(table.link_button, LEFT)
        table.menu.actions()[0].menu().actions()[number].trigger()
        table.menu.close()
    assert shown_column(table.view, "Value")[:3] == ["distance(A, B)", "distance(B, C)", "distance(C, D)"]
    assert "σ (random): 0.00173787" in said()
    draft = window.opened.draft
    window.opened.edit("typo", draft.replace(observations=draft.observations.with_cells({(0, "value"): "x"})))
    assert "the adjustment has no result" in said()
    window.commands["Undo"].trigger()
    assert "σ (random): 0.00173787" in said()


def test_a_pasted_table_brings_its_headings_and_is_fitted(window, tool, said):
    page = tool("Fits")
    view = page.tables["data"].view
    click_cell(view, 0, "x")
    paste(window, "t (s)\tlength [mm]\tsigma\n0\t1\t1\n1\t2\t1\n2\t5\t1\n3\t10\t1\n")
    assert page.tables["data"].headings.text() == "t [s], length [mm], sigma"
    enter(window, page.form.editors["degree"], "2")
    assert "length = c0 + c1·t + c2·t²" in said()
    assert list(page.results.blocks[2].columns[3].values) == pytest.approx([1, 0, 1])
    enter(window, page.form.editors["model"], "length = a*b")
    assert "not linear in a and b" in said()
    assert not page.form.editors["degree"].isEnabled()


def test_a_wide_paste_adds_columns_and_renaming_them_loses_nothing(window, tool, said):
    table = tool("Readings").tables["data"]
    click_cell(table.view, 0, "reading")
    paste(window, "1\t10\n3\t14\n")
    assert "column 2 = 12.0 ± 2.0" in said()
    enter(window, table.headings, "a [V]")
    assert table.headings.text() == "a [V], column 2"
    assert "a = 2.0 ± 1.0 V" in said()


def test_a_long_check_can_be_cancelled(window, tool, said):
    window.files.open([PROJECTS / "workbench-rectangle.sadj"])
    page = tool("Formulas")
    enter(window, page.form.editors["draws"], "5e7")
    QTest.mouseClick(page.cancel, LEFT)
    assert said() == "The calculation was cancelled. It starts again at the next change."
    window.commands["Undo"].trigger()
    assert "1,000,000 draws" in said()


def test_a_table_is_loaded_from_a_file(window, tool, said, dialogs, tmp_path, monkeypatch):
    (tmp_path / "d.csv").write_text('d\n"1,234"\n"1,236"\n')
    dialogs.paths.append(tmp_path / "d.csv")
    monkeypatch.setattr(QInputDialog, "getItem", lambda *_: ("comma", True))
    QTest.mouseClick(tool("Readings").tables["data"].load_button, LEFT)
    assert "d = 1.2350 ± 0.0010" in said()


def test_the_import_command_loads_the_table_of_the_tool_in_view(window, tool, said, dialogs, tmp_path):
    (tmp_path / "xy.csv").write_text("x,y\n1,2.1\n2,3.9\n3,6.2\n")
    dialogs.paths.append(tmp_path / "xy.csv")
    page = tool("Fits")
    ask_import(window)
    assert "y = c0 + c1·x" in said()
    assert shown_column(page.tables["data"].view, "y")[:3] == ["2.1", "3.9", "6.2"]
    tool("Formulas")
    ask_import(window)
    assert "under Readings or Fits" in dialogs.shown[-1]


def test_items_are_added_renamed_and_deleted(window, tool, said, dialogs, monkeypatch):
    window.files.open([PROJECTS / "workbench-calliper.sadj"])
    page = tool("Readings")
    QTest.mouseClick(page.buttons["New"], LEFT)
    assert (page.names.currentText(), "Type or paste" in said()) == ("Readings", True)
    QTest.mouseClick(page.buttons["Delete"], LEFT)
    for name in ("Cross-section", "Gauge"):
        monkeypatch.setattr(QInputDialog, "getText", lambda *_, name=name, **__: (name, True))
        QTest.mouseClick(page.buttons["Rename"], LEFT)
    assert dialogs.shown == ["Another item is called 'Cross-section'. Choose another name."]
    assert shown_column(tool("Comparisons").tables["results"].view, "Value")[0] == "mean(Gauge)"
    assert "disagree: they differ by 7.36 σ" in said()
    QTest.mouseClick(tool("Readings").buttons["Delete"], LEFT)
    tool("Comparisons")
    assert "no item under Readings 'Gauge'" in said()
    press(window, Qt.Key.Key_Z, CTRL)
    assert "disagree" in said()


def test_the_report_holds_every_item_and_what_is_still_being_typed(window, tool, dialogs, tmp_path):
    tool("Fits")
    window.commands["Report"].trigger()
    assert "nothing to report" in dialogs.shown[0]
    window.files.open([PROJECTS / "workbench-quartz.sadj"])
    editor = tool("Fits").form.editors["predict"]
    editor.setFocus()
    editor.selectAll()
    type_keys(window, "0")
    dialogs.paths.append(tmp_path / "r.html")
    window.commands["Report"].trigger()
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "10.0 ± 1.1 ppm" in text
    assert "f = 5.0000569 ± 0.0000045 MHz" in text


def test_a_section_from_a_newer_version_is_left_as_it_is(window, tool, said):
    window.opened.open(Draft(sections={"workbench": {"version": 2}}))
    QTest.mouseClick(tool("Readings").buttons["New"], LEFT)
    assert "Update surveyadj" in said()
    assert window.opened.draft.sections == {"workbench": {"version": 2}}


def test_a_change_of_the_unit_of_length_leaves_a_comparison_as_it_is(window, tool, said):
    rows = Sheet.of_rows([{"value": "distance(A, B)"}, {"value": "39.856", "uncertainty": "0.001"}])
    items = [Item("comparisons", "Check", {}, {"results": rows})]
    window.opened.open(read_draft(PROJECTS / "line-abcd.sadj").replace(sections=with_items({}, items)))
    settings = window.page.settings
    tool("Comparisons")
    before = said()
    QTest.keyClicks(settings.editors["length_unit"], "Feet")
    assert (window.opened.draft.settings.length_unit, "σ" in before, said()) == ("ft", True, before)
