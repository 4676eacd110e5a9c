"""The window beside other windows and commands, and settings that change what the numbers mean."""

import datetime
import shutil
from pathlib import Path

import pytest
from driving import click_cell, click_tab, settle, type_keys
from paths import PROJECTS
from PyQt6.QtCore import QEvent
from PyQt6.QtWidgets import QApplication, QMenu
from pytest import approx

from surveyadj import load, save
from surveyadj.calibration import Register, load_job, save_job
from surveyadj.calibration.register.records import stated_record
from surveyadj.formats.draft.editing import with_cells
from surveyadj.ui.calibration.register_step import RegisterStep
from surveyadj.ui.main_window import MainWindow


@pytest.fixture
def job(window, qtbot, tmp_path):
    window.files.open([path := Path(shutil.copy(PROJECTS / "line-abcd.sadj", tmp_path / "job.sadj"))])
    settle(qtbot, window)
    return path


@pytest.fixture
def other(job, qtbot, dialogs):
    other = MainWindow()
    other.files.open([job])
    yield other
    settle(qtbot, other)
    dialogs.answers[:] = ["Discard"]
    other.close()
    other.deleteLater()


def retype(window, row, text):
    window.opened.edit("typing", with_cells(window.opened.draft, "observations", {(row, "value"): text}))


def test_undo_after_a_merge_does_not_take_back_the_others_work(window, other, job, dialogs):
    retype(other, 5, "519.82")
    assert other.files.save()
    retype(window, 0, "39.855")
    assert window.files.save()
    window.opened.history.undo()
    assert window.files.save() and load(job).observations.value[[0, 5]] == approx([39.855, 519.82])


def test_two_windows_keep_each_others_changes(window, other, job, dialogs, cli):
    retype(other, 5, "519.82")
    assert other.files.save() and cli("compare", "1+-1", "2", "--save", job).status == 0
    click_cell(window.adjustment.tables["observations"].view, 0, "Distance")
    type_keys(window, "39.855\n")
    QApplication.sendEvent(window, QEvent(QEvent.Type.ActivationChange))
    assert "changed by another window" in window.status.currentMessage()
    window.commands["Save"].trigger()
    assert list(load(job).observations.value[[0, 5]]) == [39.855, 519.82] and "workbench" in load(job).sections
    assert window.opened.draft.observations.cell(5, "value") == "519.82"
    assert not window.isWindowModified() and dialogs.shown == []
    assert other.files.save() and other.opened.draft.observations.cell(0, "value") == "39.855"


@pytest.mark.parametrize(("answer", "saved"), [("Keep mine", 1), ("Take the saved one", 2), ("Cancel", 2)])
def test_changes_that_clash_are_asked_about(window, other, job, dialogs, answer, saved):
    retype(window, 0, "1")
    retype(other, 0, "2")
    other.files.save()
    dialogs.answers.append(answer)
    assert window.files.save() == (answer != "Cancel") != window.isWindowModified()
    assert "cannot be merged" in dialogs.shown[0] and load(job).observations.value[0] == saved
    if answer == "Keep mine":
        assert "previous version" in dialogs.shown[1]
        window.fill_previous(menu := QMenu())
        menu.actions()[0].trigger()
        assert (window.opened.draft.observations.cell(0, "value"), window.opened.path) == ("2", None)
    elif answer != "Cancel":
        window.commands["Undo"].trigger()
        assert window.opened.draft.observations.cell(0, "value") == "1"


def test_a_file_that_a_newer_version_saved_meanwhile_stays(window, job, dialogs):
    retype(window, 0, "1")
    job.write_text("format_version = 2\n")
    assert not window.files.save() and window.isWindowModified()
    assert job.read_text() == "format_version = 2\n" and "Update surveyadj" in dialogs.shown[0]


@pytest.mark.parametrize("answer", ["Keep", "Leave out"])
def test_save_as_asks_about_the_other_parts_of_a_file(window, dialogs, tmp_path, answer):
    save_job(load_job(PROJECTS / "calibration-tripods.sadj"), path := tmp_path / "lab.sadj")
    dialogs.paths.append(path)
    dialogs.answers.append(answer)
    window.commands["Save as"].trigger()
    assert "also holds the calibration" in dialogs.shown[0] and len(load(path).observations) == 6
    assert (
        ("calibration" in load(path).sections) == ("calibration" in window.opened.draft.sections) == (answer == "Keep")
    )
    assert len(list(tmp_path.glob("previous versions/*"))) == (answer != "Keep")


def test_recovered_work_is_merged_with_what_was_saved_since(window, other, job, dialogs):
    retype(other, 0, "1")
    other.files.autosave.save_now()
    other.files.autosave._lock.unlock()
    save(load(job).replace(title="Later"), job)
    dialogs.answers.append("Recover")
    window.files.offer_recovery()
    assert window.files.save() and (load(job).title, load(job).observations.value[0]) == ("Later", 1)


def test_the_window_asks_before_replacing_a_certificate(window, qtbot, dialogs, tmp_path):
    particulars = dict.fromkeys(("laboratory", "instrument", "serial", "prism", "authorised_by"), "A")
    job = load_job(PROJECTS / "calibration-tripods.sadj").with_options(date="2025-03-18", issued="2025-03-19")
    page, path = window.show_page("Calibration"), tmp_path / "c.html"
    for number, answer, standing in (("C-1", "", "C-1"), ("C-2", "Cancel", "C-1"), ("C-2", "Replace", "C-2")):
        page.certificate.job.edit("typing", job.with_options(number=number, **particulars))
        settle(qtbot, window)
        dialogs.paths.append(path)
        dialogs.answers[:] = [answer]
        page.certificate.save.click()
        assert f"Certificate {standing}" in path.read_text(encoding="utf-8")
    assert "Certificate C-1" in next(tmp_path.glob("previous versions/*")).read_text(encoding="utf-8")


def test_the_register_page_does_not_remove_what_it_has_not_shown(window, dialogs):
    def add(year):
        Register().add_record("TS", stated_record(datetime.date(year, 1, 1), 1e-3, 5e-4))

    add(2023)
    step = window.show_page("Calibration").findChild(RegisterStep)
    (tabs := step.parent().parent()).setCurrentWidget(step)
    add(2024)
    dialogs.answers.append("Remove")
    step.remove.click()
    assert "changed by another" in dialogs.shown[0] and len(step.chosen.calibrations) == 2
    tabs.setCurrentIndex(0)
    add(2025)
    tabs.setCurrentWidget(step)
    assert len(step.chosen.calibrations) == 3


def choose_setting(window, qtbot, name, value):
    click_tab(window.adjustment.inputs, "Settings")
    box = window.adjustment.settings.editors[name]
    box.setCurrentIndex(box.findData(value))
    box.activated.emit(box.currentIndex())
    settle(qtbot, window)
    return box.currentData()


def test_a_change_of_axes_asks_and_is_undone_in_one_step(window, qtbot, dialogs):
    window.files.open_example(PROJECTS / "network-traverse.sadj")
    settle(qtbot, window)
    draft, before = window.opened.draft, window.opened.result.points["T3"]
    assert choose_setting(window, qtbot, "axes", "en") == "ne" and window.opened.draft is draft
    assert "keep their places on the ground" in dialogs.shown[0]
    dialogs.answers += ["Keep the places", "Convert the angles"]
    assert choose_setting(window, qtbot, "axes", "en") == "en"
    assert choose_setting(window, qtbot, "angle_sense", "counterclockwise") == "counterclockwise"
    after = window.opened.result.points["T3"]
    assert (after.x, after.y, after.sx) == approx((before.y, before.x, before.sy), abs=1e-6)
    for _ in range(2):
        window.commands["Undo"].trigger()
    assert window.opened.draft is draft


def test_no_question_where_nothing_would_change(window, qtbot, dialogs):
    window.files.new("network")
    assert choose_setting(window, qtbot, "axes", "en") == "en"
    assert choose_setting(window, qtbot, "angle_sense", "counterclockwise") == "counterclockwise"
    assert dialogs.shown == []
