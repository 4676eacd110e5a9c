"""The switch between STAR*NET's weighting and shared errors, and what it changes."""

from PyQt6.QtWidgets import QCheckBox

from surveyadj.adjustment.result.result import Result
from surveyadj.analysis.shared_errors import sharing_effect
from surveyadj.document.blocks import Block, Heading, Paragraph
from surveyadj.report.adjustment.shared_errors import TITLE, sharing_blocks
from surveyadj.ui.adjustment.results.panel import Panel
from surveyadj.ui.adjustment.results.tables import shown_notation
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import column, row, tooltip
from surveyadj.ui.widgets.blocks_view import BlocksView
from surveyadj.ui.worker import Worker


class SharingPanel(Panel):
    def __init__(self, opened: OpenProject) -> None:
        super().__init__(opened)
        self.switch, self.page, self.worker = QCheckBox("Adjust with shared errors"), BlocksView(), Worker(self)
        self.switch.setToolTip(tooltip("Off, each reading has a centring error of its own, as in STAR*NET."))
        self._found: tuple[Result | None, list[Block]] = (None, [])
        self.setLayout(column(row(self.switch, None, margin=4), self.page, spacing=0))
        self.switch.clicked.connect(self._switched)
        opened.draft_changed.connect(lambda: self.switch.setChecked(opened.draft.settings.correlations == "all"))
        self.worker.finished.connect(self._fill)
        self.worker.failed.connect(lambda error: self.page.set_blocks([Paragraph(str(error), "note")]))
        self.page.picked.connect(lambda table, rows: opened.select_rows(self, table, rows))

    def _switched(self, on: bool) -> None:
        draft = self.opened.draft.with_settings(correlations="all" if on else "stated")
        self.opened.edit("switch of the shared errors", draft)

    def show_result(self, result: Result) -> None:
        notation = shown_notation(self.opened, result)
        self.page.set_blocks([Paragraph("Adjusting the other way…", "note")])
        self.worker.start(
            lambda progress: (result, sharing_blocks(sharing_effect(result, progress=progress), result, notation))
        )

    def _fill(self, found: tuple[Result, list[Block]]) -> None:
        self._found = found
        self.page.set_blocks(found[1])

    def report_blocks(self) -> list[Block]:
        """The comparison, if it has been looked at for the current result."""
        result, blocks = self._found
        return [Heading(TITLE), *blocks] if blocks and result is self.opened.result else []
