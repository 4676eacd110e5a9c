from driving import click_cell, click_tab, paste, settle, shown_column, type_keys

from surveyadj.document.blocks import Paragraph


def page_of(window, qtbot, title):
    click_tab(window.page_bar, "Uncertainty")
    click_tab(window.page, title)
    settle(qtbot, window)
    return window.page.currentWidget()


def headline(window, qtbot):
    settle(qtbot, window)
    return next(block.text for block in window.page.currentWidget().results.blocks if isinstance(block, Paragraph))


def test_a_line_of_readings_goes_down_the_column(window, qtbot):
    view = page_of(window, qtbot, "Readings").tables["data"].view
    click_cell(view, 0, "reading")
    type_keys(window, "14.9; 14.6\n")
    click_cell(view, 2, "reading")
    paste(window, "14,8 14,7")
    assert shown_column(view, "reading") == ["14.9", "14.6", "14,8", "14,7", ""]
    assert "reading = 14.750" in headline(window, qtbot)


def test_a_pasted_sheet_loses_its_summary_and_says_so(window, qtbot, dialogs):
    view = page_of(window, qtbot, "Readings").tables["data"].view
    click_cell(view, 0, "reading")
    paste(window, "Trial\td (mm)\n1\t20.3\n2\t20.1\n3\t20.5\nMax\t20.5\n")
    assert "'Max'" in dialogs.shown[-1]
    assert headline(window, qtbot).startswith("d = 20.30 ± 0.12 mm")


def test_units_are_converted_after_saving_and_reopening(window, qtbot, dialogs, tmp_path):
    page = page_of(window, qtbot, "Formulas")
    page.formulas.setFocus()
    type_keys(window, "v [km/h] = d/t\t10.0(1) cm\n2 s\n")
    dialogs.paths.append(tmp_path / "job.sadj")
    window.commands["Save"].trigger()
    window.files.new("line")
    window.files.open([tmp_path / "job.sadj"])
    page_of(window, qtbot, "Formulas")
    assert "v = 0.1800 ± 0.0018 km/h" in headline(window, qtbot)
