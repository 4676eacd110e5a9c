"""Dialogs that change the register."""

from collections.abc import Callable
from typing import Any

from PyQt6.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from surveyadj.calibration.distance_meter.job.job import read_option
from surveyadj.calibration.distance_meter.job.options import OPTIONS, Option
from surveyadj.calibration.register.records import TEXTS, stated_record
from surveyadj.calibration.register.register import Conflict, Register
from surveyadj.common.errors import InputError
from surveyadj.ui.widgets.basics import Banner, ask, column, dialog_buttons, errors_shown, label, tooltip

STATED = (
    Option("name", "Name in the register", "Of the instrument with its prism.", "text"),
    *(OPTIONS[name] for name in (*TEXTS, "date")),
    Option("zero_point", "Zero-point correction", "It is added to a reading.", unit="mm", limits=(-200, 200)),
    Option("zero_point_u95", "U95 of the zero point", "With k = 2.", unit="mm"),
    Option("scale", "Scale correction", "Positive if the instrument reads short.", unit="ppm", limits=(-1000, 1000)),
    Option("scale_u95", "U95 of the scale", "With k = 2.", unit="ppm"),
    Option("correlation", "Their correlation", "If the certificate states it.", limits=(-1, 1), default="0"),
    Option("number", "Certificate number", "As it stands on the certificate.", "text"),
    OPTIONS["due"],
)
NEEDED = ("name", "date", "zero_point", "zero_point_u95")


def replacing(parent: QWidget, change: Callable[[bool], object]) -> bool:
    """Makes a change that may have to replace something, after asking. Says whether it was made."""
    with errors_shown(parent):
        try:
            change(False)
        except Conflict as conflict:
            if ask(parent, f"{conflict} Replace it? A copy is kept.", "Replace", "Cancel") != "Replace":
                return False
            change(True)
        return True
    return False


class StatedDialog(QDialog):
    """Takes a calibration from someone else's certificate. It stays open until that is filed."""

    def __init__(self, parent: QWidget, name: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Enter a calibration")
        self.setMinimumWidth(440)
        self.editors, self.complaint, form = {o.name: QLineEdit() for o in STATED}, Banner(), QFormLayout()
        for option in STATED:
            editor = self.editors[option.name]
            editor.setToolTip(tooltip(option.help))
            editor.setPlaceholderText("YYYY-MM-DD" if option.holds == "date" else option.default)
            form.addRow(label(f"{option.title} [{option.unit}]" if option.unit else option.title), editor)
        self.editors["name"].setText(name)
        self.complaint.say("Corrections are added to a reading. If the certificate states errors, reverse their signs.")
        self.setLayout(column(form, self.complaint, dialog_buttons(self), margin=12))

    def _values(self) -> dict[str, Any]:
        values = {}
        for option in STATED:
            try:
                values[option.name] = read_option(option, self.editors[option.name].text().strip())
                if values[option.name] is None and option.name in NEEDED:
                    raise InputError("it is needed. Give it.")
            except InputError as error:
                self.editors[option.name].setFocus()
                raise InputError(f"{option.title}: {error}") from None
        return {name: value for name, value in values.items() if value is not None}

    def accept(self) -> None:
        try:
            values = self._values()
            name, particulars = values.pop("name"), {key: values.pop(key, "") for key in TEXTS}
            record = stated_record(**values)
        except InputError as error:
            self.complaint.say(str(error), "bad")
            return
        if replacing(self, lambda replace: Register().add_record(name, record, replace=replace, **particulars)):
            super().accept()
