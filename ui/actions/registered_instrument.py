"""Choosing a registered instrument, and the survey's date, for the adjustment."""

import datetime
from typing import TYPE_CHECKING

from PyQt6.QtCore import QDate
from PyQt6.QtWidgets import QDateEdit, QDialog, QFormLayout, QWidget

from surveyadj.calibration.register.applying import draft_using
from surveyadj.calibration.register.records import RegisteredInstrument
from surveyadj.calibration.register.register import Register
from surveyadj.formats.draft.draft import Draft
from surveyadj.report.calibration.register import record_sentence
from surveyadj.ui.widgets.basics import Banner, choose, chooser, column, dialog_buttons, errors_shown, label, tell
from surveyadj.ui.worker import wait_for

if TYPE_CHECKING:
    from surveyadj.ui.main_window import MainWindow

EXPLANATION = (
    "The corrections are applied to the instrument's distances, and their covariance takes the place of σK and σR. "
    "The project keeps a copy."
)


class ChoiceDialog(QDialog):
    def __init__(self, parent: QWidget, entries: list[RegisteredInstrument], draft: Draft) -> None:
        super().__init__(parent)
        self.setWindowTitle("Use a registered instrument")
        self.setMinimumWidth(520)
        self._entries, names = {entry.name: entry for entry in entries}, list(draft.instruments.column("name"))
        self.registered = chooser({name: name for name in self._entries})
        self.instrument = chooser({name: name for name in names})
        self.day, self.outlook, form = QDateEdit(QDate.currentDate()), Banner(), QFormLayout()
        self.day.setDisplayFormat("yyyy-MM-dd")
        self.day.setCalendarPopup(True)
        for earlier in draft.calibrations[-1:]:
            choose(self.registered, earlier.details.get("registered"))
            if isinstance(date := earlier.details.get("survey_date"), datetime.date):
                self.day.setDate(date)
        form.addRow("From the register", self.registered)
        form.addRow("For the project's instrument", self.instrument)
        form.addRow("Date of the survey", self.day)
        form.setRowVisible(self.instrument, bool(names))
        self.outlook.setMinimumHeight(4 * self.fontMetrics().height())
        self.setLayout(column(form, self.outlook, label(EXPLANATION, True, True), dialog_buttons(self), margin=12))
        self.registered.currentIndexChanged.connect(self._show)
        self.day.dateChanged.connect(self._show)
        self._show()

    @property
    def choice(self) -> tuple[RegisteredInstrument, datetime.date, str | None]:
        return self._entries[self.registered.currentData()], self.day.date().toPyDate(), self.instrument.currentData()

    def _show(self) -> None:
        entry, date, _ = self.choice
        record, warning = entry.calibration_on(date)
        text = f"{record_sentence(record)} {warning[:1].upper()}{warning[1:]}"
        self.outlook.say(text.strip(), "warning" if warning else "good")


def use_registered(window: "MainWindow") -> None:
    if not (entries := [entry for entry in Register().instruments() if entry.calibrations]):
        tell(
            window,
            "The register holds no calibration yet. Add one on the Calibration page, under Certificate or Register.",
        )
        return
    draft = window.opened.draft
    dialog = ChoiceDialog(window, entries, draft)
    accepted, choice = dialog.exec(), dialog.choice
    dialog.deleteLater()
    if accepted:
        with errors_shown(window):
            changed = wait_for(window, "Applying the calibration", lambda progress: draft_using(draft, *choice))
            window.opened.edit("choice of a registered instrument", changed)
            window.show_page("Adjustment")
            window.adjustment.show_table("instruments")
