"""The calibration page, worked as a user does."""

import itertools
import math

import pytest
from calibration_runs import as_csv, level_readings, raw_readings, read
from driving import LEFT, cell, click_cell, click_tab, click_tick, paste, settle, shown_column, type_keys
from paths import PROJECTS
from PyQt6.QtCore import QDate, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QInputDialog, QLabel

import surveyadj
from surveyadj import Instrument, Observation, Point, Project
from surveyadj.calibration import Register, load_job
from surveyadj.ui.actions.registered_instrument import ChoiceDialog
from surveyadj.ui.calibration.register_dialogs import StatedDialog

TERMS = [-5e-3, 15e-6]
CORNERS = {"A": (0, 0), "B": (400, 0), "P": (350, 300), "Q": (40, 260)}
EXAMPLE = PROJECTS / "calibration-baseline.sadj"


@pytest.fixture
def page(window, monkeypatch):
    monkeypatch.setattr(QInputDialog, "getItem", lambda parent, title, text, items, **_: (items[0], True))
    window.commands["New network"].trigger()
    click_tab(window.page_bar, "Calibration")
    return window.page


def fill(form, **texts):
    for name, text in texts.items():
        form.go_to(name)
        form.editors[name].selectAll()
        QTest.keyClicks(form.editors[name], text)
        QTest.keyClick(form.editors[name], Qt.Key.Key_Return)


def shown_text(widget):
    return " ".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def messages(page):
    return [page.data.messages.item(n).text() for n in range(page.data.messages.count())]


def biased_network():
    points = [Point(n, *xy, fixed="xy") if n in "AB" else Point(n, xy[0] + 1, xy[1] - 1) for n, xy in CORNERS.items()]
    lines = [(a, b) for a, b in itertools.combinations(CORNERS, 2) if b != "B"]
    observations = [Observation("distance", a, b, read(math.dist(CORNERS[a], CORNERS[b]), TERMS)) for a, b in lines]
    return Project(points, observations, [Instrument("EDM", sigma_k=5e-3, sigma_r=15e-6, sigma_c=5e-4)])


def test_from_readings_to_a_network_without_its_bias(window, page, qtbot, dialogs, tmp_path, monkeypatch):
    rows, pillars = raw_readings(TERMS, 2e-4, seed=4, step=4)
    (tmp_path / "readings.csv").write_text(as_csv(rows), encoding="utf-8")
    QTest.keyClick(page.data.procedure, Qt.Key.Key_Down)
    dialogs.paths.append(tmp_path / "readings.csv")
    QTest.mouseClick(page.data.tables["readings"].import_button, LEFT)
    click_tab(page.data.tabs, "Pillars")
    click_cell(page.data.tables["pillars"].view, 0, "Pillar")
    paste(window, as_csv(pillars, "\t"))
    settle(qtbot, window)
    assert "Did the instrument already correct" in shown_text(page.data.question)
    QTest.mouseClick(page.data.answers["apply"], LEFT)
    fill(page.data.form, wavelength="658", reference_ppm="286.338", reference_height="50")
    settle(qtbot, window)
    assert ["known distances have no uncertainty" in text for text in messages(page)] == [True]

    QTest.mouseClick(page.next, LEFT)
    assert "Applied here by IAG 1999" in shown_text(page.reductions)
    QTest.mouseClick(page.next, LEFT)
    fill(page.evaluation.form, sigma_scale="0.3", at="123")
    settle(qtbot, window)
    assert (page.state.tone, messages(page)) == ("good", [])
    assert "Zero-point correction -" in shown_text(page.results)
    QTest.mouseClick(page.next, LEFT)
    QTest.mouseClick(page.certificate.file, LEFT)
    assert "needs the day of the measurement" in dialogs.shown[-1]
    assert window.focusWidget() is page.certificate.form.editors["date"]
    fill(page.certificate.form, date="2025-03-18", instrument="TS", serial="17", prism="Round", number="C-1")
    fill(page.certificate.form, laboratory="Lab", issued="2025-03-19", authorised_by="Head of laboratory")
    fill(page.certificate.form, traceability="Line certificate L-2")
    dialogs.paths += [tmp_path / "certificate.html", tmp_path / "job.sadj"]
    QTest.mouseClick(page.certificate.save, LEFT)
    QTest.mouseClick(page.certificate.file, LEFT)
    window.commands["Save"].trigger()
    certificate = (tmp_path / "certificate.html").read_text(encoding="utf-8")
    assert load_job(tmp_path / "job.sadj").checksum in certificate
    assert "Draft" not in certificate
    click_tab(page.tabs, "Register")
    assert shown_column(page.register.instruments, "Instrument and prism") == ["TS 17 + Round"]

    surveyadj.save(biased_network(), tmp_path / "network.sadj")
    window.files.open([tmp_path / "network.sadj"])
    settle(qtbot, window)
    before = window.opened.result.points["P"]

    def choose_date(dialog):
        dialog.day.setDate(QDate(2026, 6, 1))
        assert dialog.outlook.tone == "warning"
        dialog.day.setDate(QDate(2025, 6, 1))
        return dialog.outlook.tone == "good"

    monkeypatch.setattr(ChoiceDialog, "exec", choose_date)
    window.commands["Use a registered instrument"].trigger()
    settle(qtbot, window)
    after = window.opened.result.points["P"]
    assert math.dist((before.x, before.y), CORNERS["P"]) > 2e-3
    assert math.dist((after.x, after.y), CORNERS["P"]) < 3e-4
    assert math.hypot(after.sx, after.sy) < 0.4 * math.hypot(before.sx, before.sy)
    window.commands["Undo"].trigger()
    settle(qtbot, window)
    assert (window.opened.result.points["P"], window.opened.draft.calibrations) == (before, ())


def test_bad_cells_are_marked_and_survive_saving(window, page, qtbot, dialogs, tmp_path):
    view = page.data.tables["readings"].view
    click_cell(view, 0, "From")
    type_keys(window, "1\t2\t20.001\n2\t3\t3O.002\n1\t3\t50.0055\n")
    fill(page.data.form, unit_length="ten")
    click_tab(page.tabs, "3  Result")
    fill(page.evaluation.form, sigma_c="1")
    dialogs.paths.append(tmp_path / "job.sadj")
    window.commands["Save"].trigger()
    window.files.new("line")
    window.files.open([tmp_path / "job.sadj"])
    settle(qtbot, window)
    assert window.page is page
    assert (shown_column(view, "Reading")[1], page.data.form.editors["unit_length"].text()) == ("3O.002", "ten")
    assert "3O.002" in cell(view, 1, "Reading").data(Qt.ItemDataRole.ToolTipRole)
    with pytest.raises(surveyadj.InputError, match=r"3O\.002"):
        page.report()
    fill(page.data.form, unit_length="10")
    settle(qtbot, window)
    listing = page.data.messages
    QTest.mouseClick(listing.viewport(), LEFT, pos=listing.visualItemRect(listing.item(0)).center())
    type_keys(window, "30.002\n")
    settle(qtbot, window)
    assert "+2.5 ± 3.4 mm" in page.state.text()
    window.commands["Undo"].trigger()
    settle(qtbot, window)
    assert page.state.tone == "bad"


def test_a_suspect_line_is_switched_off_by_the_user(window, page, qtbot):
    rows = level_readings([0.0], 3e-4, seed=4)
    rows[8]["distance"] += 0.01
    view = page.data.tables["readings"].view
    click_cell(view, 0, "From")
    paste(window, as_csv(rows, "\t").partition("\n")[2])
    settle(qtbot, window)
    assert "2–5 is suspect" in messages(page)[0]
    click_tick(view, 8, "Use")
    settle(qtbot, window)
    assert (messages(page), page.job.outcome.result.dof) == ([], 13)


def test_new_readings_are_asked_about_again(window, page, qtbot, dialogs, tmp_path):
    window.files.open_example(EXAMPLE)
    (tmp_path / "new.csv").write_text(as_csv(raw_readings(TERMS)[0]), encoding="utf-8")
    dialogs.paths.append(tmp_path / "new.csv")
    dialogs.answers.append("Replace them")
    page.ask_import()
    settle(qtbot, window)
    assert page.data.question.isVisible()


def test_a_baseline_is_stored_and_used(window, page, qtbot):
    window.files.open_example(EXAMPLE.with_name("calibration-iso-full.sadj"))
    settle(qtbot, window)
    click_tab(page.tabs, "4  Certificate")
    QTest.mouseClick(page.certificate.store, LEFT)
    window.files.open_example(EXAMPLE)
    click_tab(page.data.tabs, "Pillars")
    QTest.mouseClick(page.data.stored, LEFT)
    settle(qtbot, window)
    assert page.job.job.baseline == Register().baseline("Simulated line")
    click_tab(page.tabs, "3  Result")
    assert "with the stored baseline's covariance" in shown_text(page.results)


def test_a_design_gives_a_field_sheet_and_the_lines(window, page, dialogs, tmp_path):
    click_tab(page.tabs, "Design a test line")
    assert not page.design.save.isEnabled()
    fill(page.design.form, planned_length="600", unit_length="10")
    dialogs.paths.append(tmp_path / "sheet.html")
    QTest.mouseClick(page.design.save, LEFT)
    assert "162.778" in (tmp_path / "sheet.html").read_text(encoding="utf-8")
    QTest.mouseClick(page.design.start, LEFT)
    type_keys(window, "50.83\n")
    assert (page.job.job.readings.length, page.job.job.readings.row(0)) == (
        21,
        {"from": "1", "to": "2", "distance": "50.83"},
    )


def test_the_register_is_kept_in_the_window(window, page, dialogs, tmp_path, monkeypatch):
    window.commands["Use a registered instrument"].trigger()
    assert "holds no calibration yet" in dialogs.shown[-1]

    def enter(dialog):
        for name, text in {"name": "Meter", "date": "1.2.2020", "zero_point": "-1,5", "zero_point_u95": "0.4"}.items():
            dialog.editors[name].setText(text)
        dialog.accept()
        assert "year-month-day" in dialog.complaint.text()
        dialog.editors["date"].setText("2020-02-01")
        dialog.accept()
        return dialog.result()

    monkeypatch.setattr(StatedDialog, "exec", enter)
    click_tab(page.tabs, "Register")
    QTest.mouseClick(page.register.enter, LEFT)
    assert "Overdue: due for calibration on 2021-02-01" in shown_text(page.register)
    dialogs.paths += [tmp_path / "all.toml"] * 2
    dialogs.answers.append("Remove")
    for step, count in ((page.register.export, 1), (page.register.remove, 0), (page.register.take_in, 1)):
        QTest.mouseClick(step, LEFT)
        assert len(page.register.instruments.table) == count
    assert Register().instrument("Meter").calibrations[0].corrections == (-1.5e-3,)


def test_a_job_of_a_later_version_is_left_as_it_is(window, page, qtbot, tmp_path):
    text = EXAMPLE.read_text(encoding="utf-8").replace("\nversion = 1", "\nversion = 2")
    (tmp_path / "later.sadj").write_text(text, encoding="utf-8")
    window.files.open([tmp_path / "later.sadj"])
    settle(qtbot, window)
    assert "Update surveyadj" in messages(page)[0]
    assert not any(part.isEnabled() for part in (page.data.tabs, page.data.procedure, page.design.form))
