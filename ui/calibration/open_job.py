"""The calibration job of the open project, and its result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from PyQt6.QtCore import QObject, pyqtSignal

from surveyadj.calibration.distance_meter.job.importing import with_job
from surveyadj.calibration.distance_meter.job.job import SECTION, Job, job_of
from surveyadj.calibration.distance_meter.reduction.lines import reduce
from surveyadj.calibration.distance_meter.solution.procedures import evaluate
from surveyadj.calibration.distance_meter.solution.result import CalibrationResult
from surveyadj.common.errors import InputError, Problem, SurveyAdjError
from surveyadj.document.blocks import Block, Document
from surveyadj.report.calibration.certificate import certificate
from surveyadj.report.calibration.reductions import reduction_blocks
from surveyadj.report.calibration.results import result_blocks
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.worker import Worker, wait_for


@dataclass(frozen=True, slots=True)
class Outcome:
    """As far as the job got. `problems` are what stopped it."""

    problems: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    reductions: Sequence[Block] = ()
    result: CalibrationResult | None = None
    results: Sequence[Block] = ()
    certificate: Document | None = None


def _work_out(job: Job) -> Outcome:
    outcome = Outcome()
    try:
        if job.readings.length:
            reduction = reduce(job)
            outcome = Outcome(warnings=reduction.warnings, reductions=reduction_blocks(reduction))
            result = evaluate(reduction)
            return Outcome((), result._problems, outcome.reductions, result, result_blocks(result), certificate(result))
    except SurveyAdjError as error:
        return replace(outcome, problems=error.problems)
    return outcome


class OpenJob(QObject):
    """Edits go through the project, which gives undo and saving. A job that is `damaged` cannot be edited."""

    changed = pyqtSignal()
    evaluated = pyqtSignal()
    revealed = pyqtSignal(Problem)
    register_changed = pyqtSignal(str)

    def __init__(self, opened: OpenProject, parent: QObject) -> None:
        super().__init__(parent)
        self.opened, self.job, self.outcome, self.damaged = opened, Job(), Outcome(), False
        self._section: object = None
        self.worker = Worker(self)
        self.worker.finished.connect(self._finish)
        opened.draft_changed.connect(self.follow)
        opened.replaced.connect(self._forget)

    def _forget(self) -> None:
        """Another project's result must never be on show, not even for a moment."""
        if self.opened.draft.sections.get(SECTION) != self._section:
            self._finish(Outcome())

    def follow(self) -> None:
        section = self.opened.draft.sections.get(SECTION)
        if section == self._section:
            return
        self._section = section
        try:
            self.job, self.damaged = job_of(self.opened.draft.sections), False
        except InputError as error:
            self.job, self.damaged = Job(), True
            self.worker.cancel()
            self._finish(Outcome(error.problems))
        else:
            job = self.job
            self.worker.start(lambda progress: _work_out(job))
        self.changed.emit()

    def _finish(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.evaluated.emit()

    def edit(self, label: str, job: Job) -> None:
        if not self.damaged:
            self.opened.edit(label, with_job(self.opened.draft, job))

    def current_result(self) -> CalibrationResult:
        """Of the job as it stands, even if that was changed a moment ago."""
        job, outcome = self.job, self.outcome
        if self.worker.busy:
            outcome = wait_for(self.parent(), "Calibrating", lambda progress: _work_out(job))
        if outcome.result is None:
            raise InputError(outcome.problems or "There is no calibration yet. Enter the readings under Data.")
        return outcome.result
