"""The first step: the procedure, the readings, the pillars and what has been applied to them."""

import dataclasses

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QInputDialog, QListWidget, QListWidgetItem, QStyle, QTabWidget, QWidget

from surveyadj.calibration.distance_meter.job.options import GROUPS, KNOWN, PROCEDURES, REDUCTIONS
from surveyadj.calibration.register.register import Register
from surveyadj.common.errors import Problem
from surveyadj.ui.calibration.form_step import FormStep
from surveyadj.ui.calibration.job_table import JobTable
from surveyadj.ui.calibration.open_job import OpenJob
from surveyadj.ui.calibration.options_form import OptionsForm
from surveyadj.ui.widgets.basics import (
    Banner,
    button,
    choose,
    chooser,
    column,
    label,
    present,
    row,
    tell,
    without_flags,
)

MOST_LISTED = 200
Icon = QStyle.StandardPixmap
PURPOSES = {
    "iso": "After ISO 17123-4. Measure all lines between some pillars in a row. It gives the zero point, s and the "
    "pillars' distances, but no scale.",
    "baseline": "Measure lines whose lengths are certified. It gives the zero point, the scale and cyclic terms.",
    "simplified": "After ISO 17123-4. Read four known distances three times each, and compare them with a limit.",
    "tripods": "Measure 1–2, 2–3 and 1–3 between three tripods in a line. It gives the zero point alone.",
}
QUESTION = "The readings come with weather. Did the instrument already correct the distances for it?"


class DataStep(FormStep):
    def __init__(self, job: OpenJob) -> None:
        super().__init__()
        self.job, self._problems = job, list[Problem]()
        self.procedure, self._purpose = chooser(PROCEDURES, self._store_procedure), label(wrap=True, faint=True)
        self.form = OptionsForm(job, {title: GROUPS[title] for title in REDUCTIONS})
        self.stored = button("Use a stored baseline…", self._ask_baseline, "With its covariance, from the register.")
        self.tables = {"readings": JobTable("readings", job), "pillars": JobTable("pillars", job, self.stored)}
        self.tabs, self.messages, self.question = QTabWidget(), QListWidget(), QWidget()
        for table, widget in self.tables.items():
            self.tabs.addTab(widget, table.capitalize())
        self.answers = {
            answer: button(text, lambda answer=answer: self._answer(answer))  # type: ignore[misc]
            for answer, text in (("applied", "Yes, already applied"), ("apply", "No, apply it here"))
        }
        asking = row(Banner(QUESTION, "warning"), *self.answers.values(), margin=2)
        asking.setStretch(0, 1)
        self.question.setLayout(asking)
        self.dismiss = button("Dismiss the notes from importing", self._dismiss_notes)
        self.messages.setWordWrap(True)
        self.messages.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.messages.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.messages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.messages.setFixedHeight(6 * self.fontMetrics().height())
        self.messages.itemClicked.connect(self._go_to)
        self.messages.itemActivated.connect(self._go_to)
        self.arrange(
            column(column(self.procedure, self._purpose, margin=8), self.form, spacing=0),
            column(self.question, self.tabs, self.messages, row(self.dismiss, None), margin=4, spacing=4),
        )
        job.changed.connect(self._show_job)
        job.evaluated.connect(self._show_messages)
        job.opened.replaced.connect(lambda: self.tabs.setCurrentIndex(0))
        self._show_job()
        self._show_messages()

    def _store_procedure(self) -> None:
        self.job.edit(
            "change of the procedure", dataclasses.replace(self.job.job, procedure=self.procedure.currentData())
        )

    def _answer(self, answer: str) -> None:
        self.job.edit("answer on the atmosphere", self.job.job.with_options(atmosphere=answer))

    def _dismiss_notes(self) -> None:
        self.job.edit("dismissal of notes", dataclasses.replace(self.job.job, notes=()))

    def _ask_baseline(self) -> None:
        if not (baselines := {baseline.name: baseline for baseline in Register().baselines()}):
            tell(self, "The register holds no baseline yet. Measure one in a full test with a reference instrument, "
                       "and store it under Certificate.")  # fmt: skip
            return
        name, accepted = QInputDialog.getItem(
            self, "Use a stored baseline", "Baseline:", list(baselines), editable=False
        )
        if accepted:
            self.job.edit("choice of the baseline", self.job.job.with_baseline(baselines[name]))

    def _show_job(self) -> None:
        job = self.job.job
        choose(self.procedure, job.procedure)
        self._purpose.setText(PURPOSES[job.procedure])
        self.stored.setVisible(job.procedure in KNOWN)
        for widget in (self.procedure, self.tabs):
            widget.setEnabled(not self.job.damaged)

    def _show_messages(self) -> None:
        outcome = self.job.outcome
        asked = [p for p in outcome.problems if p.column == "atmosphere" and "atmosphere" not in self.job.job.options]
        self.question.setVisible(bool(asked))
        entries = [(Icon.SP_MessageBoxCritical, problem) for problem in outcome.problems if problem not in asked]
        entries += [(Icon.SP_MessageBoxWarning, problem) for problem in outcome.warnings]
        self._problems = [problem for _, problem in entries[:MOST_LISTED]]
        self.messages.clear()
        for icon, problem in entries[:MOST_LISTED]:
            self.messages.addItem(
                QListWidgetItem(present(self.style()).standardIcon(icon), without_flags(str(problem)))
            )
        if len(entries) > MOST_LISTED:
            self.messages.addItem(f"… and {len(entries) - MOST_LISTED:,} more.")
        self.messages.setVisible(bool(entries))
        self.dismiss.setVisible(bool(self.job.job.notes and outcome.warnings))  # never notes that are not shown

    def _go_to(self, item: QListWidgetItem) -> None:
        if (number := self.messages.row(item)) < len(self._problems):
            self.job.revealed.emit(self._problems[number])

    def reveal(self, problem: Problem) -> None:
        self.tabs.setCurrentWidget(self.tables[problem.table])
        self.tables[problem.table].view.go_to(problem.row or 0, problem.column)
