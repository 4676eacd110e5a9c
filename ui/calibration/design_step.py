"""The design of a test line, and its field sheet."""

import dataclasses

from surveyadj.calibration.distance_meter.job.job import read_option
from surveyadj.calibration.distance_meter.job.options import OPTIONS
from surveyadj.calibration.distance_meter.line_design import LineDesign, design_line
from surveyadj.common.errors import InputError, Problem
from surveyadj.document.blocks import Paragraph
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.report.calibration.field_sheet import design_blocks, write_field_sheet
from surveyadj.ui.calibration.certificate_step import FORMATS
from surveyadj.ui.calibration.form_step import FormStep
from surveyadj.ui.calibration.open_job import OpenJob
from surveyadj.ui.calibration.options_form import OptionsForm
from surveyadj.ui.widgets.basics import WhenVisible, ask, button, column, errors_shown, row
from surveyadj.ui.widgets.blocks_view import BlocksView
from surveyadj.ui.widgets.file_dialogs import ask_save_path
from surveyadj.ui.worker import wait_for

ASKED = (OPTIONS["planned_length"], OPTIONS["unit_length"])
FIRST_READING = Problem("", table="readings", row=0, column="distance")
INVITATION = "Give the planned length of the line. With the unit length too, a cyclic error averages out."


class DesignStep(FormStep):
    def __init__(self, job: OpenJob) -> None:
        super().__init__()
        self.job, self.view = job, BlocksView()
        self.form = OptionsForm(job, {"Test line": ASKED}, always=True)
        self.save = button("Save the field sheet…", self._save, "As PDF or HTML, to print and fill in.")
        self.start = button("Put its lines into the readings", self._start, "Ready for the distances to be typed.")
        self.arrange(self.form, column(row(self.save, self.start, None, margin=6), self.view, spacing=0))
        self._refresh = WhenVisible(self, self._show)
        job.changed.connect(self._refresh.request)

    def design(self) -> LineDesign:
        length, unit_length = (read_option(option, self.job.job.options.get(option.name, "")) for option in ASKED)
        if length is None:
            raise InputError(INVITATION)
        return design_line(length, unit_length)

    def _show(self) -> None:
        possible = True
        try:
            self.view.set_blocks(design_blocks(self.design()))
        except InputError as error:
            possible = False
            self.view.set_blocks([Paragraph(str(error), "note" if str(error) == INVITATION else "bad")])
        self.save.setEnabled(possible)
        self.start.setEnabled(possible)

    def _save(self) -> None:
        with errors_shown(self):
            self.form.commit()
            design = self.design()
            if path := ask_save_path(self, "Save the field sheet", "field-sheet", FORMATS):
                wait_for(self, "Writing", lambda progress: write_field_sheet(design, path), cancellable=False)

    def _start(self) -> None:
        with errors_shown(self):
            self.form.commit()
            sheet = Sheet.of_rows([{"from": start, "to": end} for start, end, _ in self.design().lines])
            if not self.job.job.readings.length or ask(self, "Replace the readings?", "Replace", "Cancel") == "Replace":
                self.job.edit("lines of the design", dataclasses.replace(self.job.job, readings=sheet))
                self.job.revealed.emit(FIRST_READING)
