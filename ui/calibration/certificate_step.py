"""The last step: the particulars, the certificate as it will be, and the way into the register."""

import re
from collections.abc import Callable

from PyQt6.QtWidgets import QInputDialog

from surveyadj.calibration.distance_meter.job.options import GROUPS, PARTICULARS
from surveyadj.calibration.distance_meter.solution.result import CalibrationResult
from surveyadj.calibration.register.filing import as_baseline, as_instrument, usual_name
from surveyadj.calibration.register.register import Register
from surveyadj.common.errors import InputError
from surveyadj.document.blocks import Block, Heading, Paragraph
from surveyadj.document.files import REPORT_FORMATS
from surveyadj.report.calibration.certificate import write_certificate
from surveyadj.ui.calibration.form_step import FormStep
from surveyadj.ui.calibration.open_job import OpenJob, Outcome
from surveyadj.ui.calibration.options_form import OptionsForm
from surveyadj.ui.calibration.outcome_view import OutcomeView
from surveyadj.ui.calibration.register_dialogs import replacing
from surveyadj.ui.widgets.basics import button, column, errors_shown, label, row, tell, without_flags
from surveyadj.ui.widgets.file_dialogs import ask_save_path
from surveyadj.ui.worker import wait_for

FORMATS = {ending[1:].upper(): ending for ending in REPORT_FORMATS.values()}


def _preview(outcome: Outcome) -> list[Block]:
    if (document := outcome.certificate) is None:
        return []
    return [Heading(document.title), Paragraph(document.subtitle, "note"), *document.blocks]


class CertificateStep(FormStep):
    def __init__(self, job: OpenJob) -> None:
        super().__init__()
        self.job, self.preview, self.said = job, OutcomeView(job, _preview), label(faint=True)
        self.said.setMinimumWidth(1)
        self.form = OptionsForm(job, {title: GROUPS[title] for title in PARTICULARS})
        self.save = button("Save the certificate…", self._save, "As PDF or HTML.")
        self.file = button("Add to the register…", self._file, "So that later adjustments can apply this calibration.")
        self.store = button("Store as a baseline…", self._store, "If a reference instrument measured the line.")
        actions = row(self.save, self.file, self.store, self.said, None, margin=6)
        self.arrange(self.form, column(actions, self.preview, spacing=0), 420)
        job.evaluated.connect(self._enable)
        job.changed.connect(self.said.clear)
        self._enable()

    def _enable(self) -> None:
        result = self.job.outcome.result
        self.save.setEnabled(result is not None)
        self.file.setEnabled(result is not None and result.covariance is not None)
        self.store.setEnabled(self.file.isEnabled())
        self.store.setVisible(self.job.job.procedure == "iso")

    def _result(self) -> CalibrationResult:
        self.form.commit()
        return self.job.current_result()

    def _save(self) -> None:
        with errors_shown(self):
            result = self._result()
            stem = re.sub(r"[^\w-]+", "-", f"certificate {result.job.options.get('number', '')}").strip("-")
            if (path := ask_save_path(self, "Save the certificate", stem, FORMATS)) is None:
                return

            def write(replace: bool) -> None:
                wait_for(self, "Writing", lambda _: write_certificate(result, path, replace=replace), cancellable=False)

            if replacing(self, write):
                self.said.setText(f"Saved as {path.name}.")

    def _ready(self, convert: Callable[[CalibrationResult, str], object]) -> CalibrationResult | None:
        """What is still missing is said before a name is asked for."""
        try:
            convert(result := self._result(), "")
        except InputError as error:
            tell(self, without_flags(str(error.problems[0])))
            self.job.revealed.emit(error.problems[0])
            return None
        return result

    def _ask_name(self, title: str, question: str, names: list[str]) -> str:
        name, accepted = QInputDialog.getItem(self, title, question, list(dict.fromkeys(names)))
        return name.strip() if accepted else ""

    def _file(self) -> None:
        if (result := self._ready(as_instrument)) is None:
            return
        register, text = Register(), result.job.options.get
        entries, serials = register.instruments(), (text("serial"), text("prism_serial", ""))
        names = [e.name for e in entries if (e.serial, e.prism_serial) == serials]
        names += [usual_name(result), *(entry.name for entry in entries)]
        name = self._ask_name("Add to the register", "Name of the instrument with its prism:", names)
        if name and replacing(self, lambda replace: register.add(result, name, replace=replace)):
            self.said.setText(f"Filed under '{name}'; due for calibration on {register.instrument(name).due}.")
            self.job.register_changed.emit(name)

    def _store(self) -> None:
        if (result := self._ready(as_baseline)) is None:
            return
        register = Register()
        names = [result.job.options.get("place", ""), *(baseline.name for baseline in register.baselines())]
        name = self._ask_name("Store as a baseline", "Name of the baseline:", names)
        if name and replacing(self, lambda replace: register.add_baseline(result, name, replace=replace)):
            self.said.setText(f"Stored the baseline '{name}'.")
            self.job.register_changed.emit(name)
