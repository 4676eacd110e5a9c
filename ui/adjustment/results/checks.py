"""Blunder search, misclosures, reliability, variance components and simulation."""

from collections.abc import Callable
from dataclasses import dataclass

from PyQt6.QtWidgets import QProgressBar, QSpinBox

from surveyadj.adjustment.result.result import Result
from surveyadj.analysis.blunders import METHODS, find_blunders
from surveyadj.analysis.misclosures import misclosures
from surveyadj.analysis.reliability import blunder_effects
from surveyadj.analysis.simulation import MOST_DRAWS, simulate
from surveyadj.analysis.variance_components import applied_factors, variance_components
from surveyadj.common.phrases import counted
from surveyadj.common.progress import Progress
from surveyadj.document.blocks import Block, Heading, Paragraph, Table
from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.draft.editing import switched
from surveyadj.report.adjustment import checks as check_blocks
from surveyadj.report.adjustment.analyses import component_blocks, simulation_blocks, suspect_blocks
from surveyadj.report.notation import Notation
from surveyadj.ui.adjustment.results.panel import Panel
from surveyadj.ui.adjustment.results.tables import shown_notation
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import button, chooser, column, row
from surveyadj.ui.widgets.blocks_view import BlocksView
from surveyadj.ui.worker import Worker

CHECKS = {
    "snooping": "Blunders by data snooping",
    "huber": "Blunders by Huber reweighting",
    "misclosures": "Misclosures",
    "effects": "Effects of unseen blunders",
    "relative": "Relative ellipses",
    "components": "Variance components",
    "simulation": "Simulation",
}
PRESS_RUN = [Paragraph("Press Run.", "note")]
# The others are in every report anyway.
REPORTED = ("snooping", "huber", "components", "simulation")


@dataclass(frozen=True, slots=True)
class Finding:
    """`proposal` names an edit that follows from it, and `apply` makes that edit."""

    blocks: list[Block]
    proposal: str = ""
    apply: Callable[[Draft], Draft] | None = None


def _blunders(result: Result, notation: Notation, method: str, progress: Progress) -> Finding:
    suspects = find_blunders(result, method, progress=progress)
    proposal = f"Switch off {counted(len(suspects), 'suspect')}" if suspects else ""
    return Finding(
        suspect_blocks(suspects, result, notation), proposal, lambda d: switched(d, (s.row for s in suspects), False)
    )


def _components(result: Result, progress: Progress) -> Finding:
    components = variance_components(result, progress=progress)
    factors = applied_factors(result, components)
    proposal = "Apply the factors" if any(c.factor for c in components) else ""
    return Finding(component_blocks(components), proposal, lambda draft: draft.with_settings(variance_factors=factors))


def _listing(table: Table, otherwise: str) -> Finding:
    return Finding([table if len(table) else Paragraph(otherwise, "note")])


def run_check(key: str, result: Result, notation: Notation, draws: int, seed: int, progress: Progress) -> Finding:
    if key in METHODS:
        return _blunders(result, notation, key, progress)
    if key == "components":
        return _components(result, progress)
    if key == "simulation":
        return Finding(simulation_blocks(simulate(result, draws, seed, progress=progress), result))
    if key == "misclosures":
        table = check_blocks.misclosure_table(misclosures(result), result, notation)
        return _listing(table, "There is no measured levelling loop, and no traverse that closes.")
    if key == "effects":
        table = check_blocks.effects_table(blunder_effects(result, progress=progress), result, notation)
        return _listing(table, "Nothing checks any observation, so a blunder of any size would go unseen.")
    return _listing(check_blocks.relative_table(result, notation), "No observation joins two points in plan.")


class ChecksPanel(Panel):
    """Small projects are checked at once, and large ones on Run. A proposal is applied only by its button."""

    def __init__(self, opened: OpenProject) -> None:
        super().__init__(opened)
        self.check, self.page, self.worker = chooser(CHECKS, self.redraw), BlocksView(), Worker(self)
        self.draws, self.seed = self._spin(10, MOST_DRAWS, 2000, " surveys"), self._spin(0, 10**9, 1, "")
        self.seed.setPrefix("seed ")
        self.seed.setMaximumWidth(110)
        self.run, self.cancel = button("Run", self._run), button("Cancel", self.worker.cancel)
        self.apply = button("", self._apply)
        self.remove = button("Remove the applied factors", self._remove_factors)
        self.progress, self._finding = QProgressBar(), Finding([])
        self._kept: dict[str, tuple[Result, list[Block]]] = {}
        controls = (self.check, self.draws, self.seed, self.run, self.progress, self.cancel)
        self.setLayout(column(row(*controls, None, self.remove, self.apply, margin=4), self.page, spacing=0))
        self.worker.finished.connect(lambda found: self._fill(*found))
        self.worker.failed.connect(lambda error: self.page.set_blocks([Paragraph(str(error), "note")]))
        self.worker.progressed.connect(lambda stage, fraction: self.progress.setValue(round(100 * fraction)))
        self.worker.busy_changed.connect(self._show_busy)
        self.page.picked.connect(lambda table, rows: opened.select_rows(self, table, rows))
        opened.draft_changed.connect(self._drop_stale_work)
        self._show_busy(False)

    @staticmethod
    def _spin(least: int, most: int, value: int, suffix: str) -> QSpinBox:
        box = QSpinBox()
        box.setRange(least, most)
        box.setValue(value)
        box.setSuffix(suffix)
        return box

    def _show_busy(self, busy: bool) -> None:
        self.progress.setVisible(busy)
        self.cancel.setVisible(busy)
        self.run.setVisible(not busy)

    def _drop_stale_work(self) -> None:
        if self.opened.stale:
            self.worker.cancel()
            self.apply.hide()

    def show_result(self, result: Result) -> None:
        key = self.check.currentData()
        self.worker.cancel()
        self.apply.hide()
        self.draws.setVisible(key == "simulation")
        self.seed.setVisible(key == "simulation")
        self.remove.setVisible(key == "components" and bool(result.project.settings.variance_factors))
        if key != "simulation" and check_blocks.checked_by_default(result):
            self._run()
        else:
            self.page.set_blocks(PRESS_RUN)

    def _run(self) -> None:
        if (result := self.opened.result) is not None:
            key, notation = self.check.currentData(), shown_notation(self.opened, result)
            draws, seed = self.draws.value(), self.seed.value()
            self.progress.setValue(0)
            if self.page.blocks and self.page.blocks[0] is PRESS_RUN[0]:
                self.page.set_blocks([])
            self.worker.start(lambda progress: (key, result, run_check(key, result, notation, draws, seed, progress)))

    def _fill(self, key: str, result: Result, finding: Finding) -> None:
        self._finding = finding
        self._kept = {name: kept for name, kept in self._kept.items() if kept[0] is result} | {
            key: (result, finding.blocks)
        }
        self.page.set_blocks(finding.blocks)
        self.apply.setText(finding.proposal)
        self.apply.setVisible(bool(finding.proposal))

    def report_blocks(self) -> list[Block]:
        """What has been found for the current result."""
        current = {key: blocks for key, (result, blocks) in self._kept.items() if result is self.opened.result}
        return [block for key in REPORTED if key in current for block in (Heading(CHECKS[key]), *current[key])]

    def _apply(self) -> None:
        if self._finding.apply is not None and self.opened.result is not None:
            self.opened.edit(f"“{self._finding.proposal}”", self._finding.apply(self.opened.draft))

    def _remove_factors(self) -> None:
        self.opened.edit("removal of variance factors", self.opened.draft.with_settings(variance_factors={}))
