"""The calibration page: four steps from readings to certificate, the design of a test line, and the register."""

from PyQt6.QtWidgets import QTabWidget, QWidget

from surveyadj.calibration.distance_meter.job.options import EVALUATION, GROUPS
from surveyadj.common.errors import Problem
from surveyadj.common.phrases import counted
from surveyadj.document.blocks import Block, Document
from surveyadj.report.calibration.certificate import certificate
from surveyadj.report.calibration.field_sheet import field_sheet
from surveyadj.report.calibration.results import calibration_report
from surveyadj.report.calibration.wording import headline
from surveyadj.ui.calibration.certificate_step import CertificateStep
from surveyadj.ui.calibration.data_step import DataStep
from surveyadj.ui.calibration.design_step import DesignStep
from surveyadj.ui.calibration.form_step import FormStep
from surveyadj.ui.calibration.open_job import OpenJob, Outcome
from surveyadj.ui.calibration.options_form import OptionsForm
from surveyadj.ui.calibration.outcome_view import OutcomeView, remarks
from surveyadj.ui.calibration.register_step import RegisterStep
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import Banner, button, column, row

STEPS = ("Data", "Reductions", "Result", "Certificate")


def _results(outcome: Outcome) -> list[Block]:
    return [*remarks(outcome.warnings, "warning"), *outcome.results] if outcome.results else []


class CalibrationPage(QWidget):
    def __init__(self, opened: OpenProject) -> None:
        super().__init__()
        self.job = job = OpenJob(opened, self)
        self.data, self.certificate = DataStep(job), CertificateStep(job)
        self.reductions, self.results = OutcomeView(job, lambda found: found.reductions), OutcomeView(job, _results)
        self.evaluation = FormStep()
        self.evaluation.form = OptionsForm(job, {title: GROUPS[title] for title in EVALUATION})
        self.evaluation.arrange(self.evaluation.form, self.results)
        self.design, self.register = DesignStep(job), RegisterStep(job)
        self._forms = (self.data, self.evaluation, self.certificate, self.design)
        self.tabs, self.state, self._footer = QTabWidget(), Banner(), QWidget()
        self.tabs.setDocumentMode(True)
        for number, step in enumerate((self.data, self.reductions, self.evaluation, self.certificate)):
            self.tabs.addTab(step, f"{number + 1}  {STEPS[number]}")
        self.tabs.addTab(self.design, "Design a test line")
        self.tabs.addTab(self.register, "Register")
        self.back, self.next = button("Back", lambda: self._step(-1)), button("Next", lambda: self._step(1))
        footer = row(self.state, self.back, self.next, margin=4)
        footer.setStretch(0, 1)
        self._footer.setLayout(footer)
        whole = column(self.tabs, self._footer, spacing=0)
        whole.setStretch(0, 1)
        self.setLayout(whole)

        self.tabs.currentChanged.connect(self._show_step)
        job.evaluated.connect(self._show_state)
        job.revealed.connect(self._reveal)
        opened.replaced.connect(lambda: self.tabs.setCurrentIndex(0))
        for view in (self.reductions, self.results):
            view.picked.connect(self._select_readings)
        self._show_step()
        self._show_state()
        job.follow()

    def _step(self, by: int) -> None:
        self.tabs.setCurrentIndex(self.tabs.currentIndex() + by)

    def _show_step(self) -> None:
        number = self.tabs.currentIndex()
        self._footer.setVisible(number < len(STEPS))
        self.back.setEnabled(number > 0)
        self.next.setEnabled(number + 1 < len(STEPS))
        self.next.setText(f"Next: {STEPS[number + 1]}" if number + 1 < len(STEPS) else "Next")
        if self.tabs.currentWidget() is self.register:
            self.register.reload()  # another window, or the command line, may have changed it

    def _show_state(self) -> None:
        outcome = self.job.outcome
        if outcome.problems:
            self.state.say(
                f"No result yet: {counted(len(outcome.problems), 'thing')} to settle, listed under Data.", "bad"
            )
        elif outcome.result is None:
            self.state.say("Choose the procedure, and enter the readings. File > Examples has one of each.")
        else:
            summary, verdict = headline(outcome.result), outcome.result.verdict
            text = summary.text + (f" Against the specification: {verdict.outcome}." if verdict else "")
            text += f" {counted(len(outcome.warnings), 'warning')}." if outcome.warnings else ""
            failed = summary.tone == "bad" or (verdict is not None and verdict.outcome == "fail")
            doubtful = outcome.warnings or (verdict and verdict.outcome != "pass")
            doubtful = doubtful or not all(check.accepted for check in outcome.result.tests)
            self.state.say(text, "bad" if failed else "warning" if doubtful else "good")

    def _select_readings(self, table: str, rows: list[int]) -> None:
        """A line picked in a table or a figure is found selected on going back to the data."""
        if table == "readings" and rows:
            self.data.tables[table].view.show_sheet_rows(rows)

    def _reveal(self, problem: Problem) -> None:
        if problem.table == "options":
            step = next(step for step in self._forms if problem.column in step.form.editors)
            self.tabs.setCurrentWidget(step)
            step.form.go_to(problem.column)
        elif problem.table in self.data.tables:
            self.tabs.setCurrentWidget(self.data)
            self.data.reveal(problem)

    def ask_import(self) -> None:
        """What File > Import does on this page: it fills the table on show."""
        self.tabs.setCurrentWidget(self.data)
        list(self.data.tables.values())[self.data.tabs.currentIndex()].ask_import()

    def report(self) -> Document:
        """What File > Report writes: the document that belongs to the tab on show."""
        for step in self._forms:
            step.form.commit()
        shown = self.tabs.currentWidget()
        if shown is self.register:
            return self.register.document()
        if shown is self.design:
            return field_sheet(self.design.design())
        return (certificate if shown is self.certificate else calibration_report)(self.job.current_result())
