"""The verdict, above the tabs of the result."""

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QTabWidget, QWidget

from surveyadj.common.errors import Gravity
from surveyadj.common.phrases import counted
from surveyadj.document.blocks import Paragraph
from surveyadj.report.adjustment.grid import has_grid
from surveyadj.report.adjustment.tables import observations_table, points_table
from surveyadj.report.adjustment.verdict import global_test
from surveyadj.ui.adjustment.results.budget import BudgetPanel
from surveyadj.ui.adjustment.results.checks import ChecksPanel
from surveyadj.ui.adjustment.results.grid import GridPanel
from surveyadj.ui.adjustment.results.matrices import MatrixPanel
from surveyadj.ui.adjustment.results.residuals import ResidualPanel
from surveyadj.ui.adjustment.results.shared_errors import SharingPanel
from surveyadj.ui.adjustment.results.tables import SummaryPanel, TablePanel
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import Banner, column, tooltip
from surveyadj.ui.widgets.stale_overlay import StaleOverlay

STALE_AFTER_MS = 150


class Results(QWidget):
    def __init__(self, opened: OpenProject) -> None:
        super().__init__()
        self.opened, self.banner, self.tabs = opened, Banner(), QTabWidget()
        self.summary, self.residuals, self.budget = SummaryPanel(opened), ResidualPanel(opened), BudgetPanel(opened)
        self.points, self.observations = TablePanel(opened, points_table), TablePanel(opened, observations_table)
        self.dx, self.dy = MatrixPanel(opened, "observations"), MatrixPanel(opened, "points")
        self.checks, self.grid, self.sharing = ChecksPanel(opened), GridPanel(opened), SharingPanel(opened)
        for panel, title, purpose in (
            (self.summary, "Summary", "The main results and the counts."),
            (self.points, "Points", "Adjusted coordinates or chainages, with their σ."),
            (self.grid, "Grid", "Scale factors, latitude and longitude, and the reductions of the lines."),
            (self.observations, "Observations", "Residuals and their tests."),
            (self.residuals, "Residual plots", "Patterns in the residuals."),
            (self.budget, "Budget", "Any distance, azimuth or coordinate, and where its variance comes from."),
            (self.checks, "Checks", "Blunder search, misclosures, reliability, variance components and simulation."),
            (self.sharing, "Shared errors", "What they change against STAR*NET's weighting."),
            (self.dx, "D(ΔX)", "The covariance of the observations' errors."),
            (self.dy, "D(ΔY)", "The covariance of the results' errors."),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(panel, title), tooltip(purpose))
        self.tabs.setDocumentMode(True)
        self.overlay = StaleOverlay(self.tabs)
        self.setLayout(column(self.banner, self.tabs, None, spacing=4))
        self.layout().setStretchFactor(self.tabs, 1000)  # type: ignore[union-attr]
        # A quick re-adjustment should not make the results flicker.
        self._stale_timer = QTimer(self)
        self._stale_timer.setSingleShot(True)
        self._stale_timer.timeout.connect(self._show_state)
        opened.worker.busy_changed.connect(lambda busy: self._stale_timer.start(STALE_AFTER_MS))
        opened.outcome_changed.connect(self._show_state)

    def _show_state(self) -> None:
        opened = self.opened
        self.tabs.setVisible(opened.last_result is not None)
        self.overlay.setVisible(opened.result is None)
        self.overlay.raise_()
        if (last := opened.last_result) is not None:
            self.tabs.setTabVisible(self.tabs.indexOf(self.grid), has_grid(last))
            self.tabs.setTabVisible(self.tabs.indexOf(self.sharing), "starnet" in last.project.sections)
        if opened.result is not None:
            paragraph = global_test(opened.result)
            if grave := sum(problem.gravity == Gravity.GRAVE for problem in opened.result._problems):
                first = "message" if grave == 1 else f"{grave} messages"
                text = f"{paragraph.text} Read the first {first} before you use the numbers."
                paragraph = Paragraph(text, "warning" if paragraph.tone == "good" else paragraph.tone)
            self.banner.say(paragraph.text, paragraph.tone)
            return
        stale = "" if opened.last_result is None else " The results below are stale: they are those of earlier input."
        if opened.worker.busy:
            self.banner.say(f"Working…{stale}", "note")
        elif opened.problems:
            self.banner.say(
                f"Not adjusted: {counted(len(opened.problems), 'problem')}, listed under Messages.{stale}", "bad"
            )
        elif not opened.draft.observations.length:
            self.banner.say("Name the points, define an instrument, and type, paste or import observations.", "note")
        else:
            self.banner.say(f"Press F5 to adjust.{stale}", "warning")
