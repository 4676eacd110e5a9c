"""The Uncertainty page: one tab for each tool."""

from contextlib import suppress

from PyQt6.QtWidgets import QTabWidget

from surveyadj.common.errors import InputError, SurveyAdjError
from surveyadj.common.progress import Progress
from surveyadj.document.blocks import Document
from surveyadj.report.workbench.items import document, outcome_blocks
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import tell
from surveyadj.ui.workbench.open_item import adjustment_of
from surveyadj.ui.workbench.tables import DataTable
from surveyadj.ui.workbench.tool_page import ToolPage
from surveyadj.ui.worker import wait_for
from surveyadj.uncertainty.workbench.bench import Bench, failure
from surveyadj.uncertainty.workbench.items.schema import TOOLS
from surveyadj.uncertainty.workbench.items.store import read_items


class WorkbenchPage(QTabWidget):
    def __init__(self, opened: OpenProject) -> None:
        super().__init__()
        self.opened = opened
        self.setDocumentMode(True)
        self.tools = {key: ToolPage(tool, opened) for key, tool in TOOLS.items()}
        for key, page in self.tools.items():
            self.addTab(page, TOOLS[key].title)
        opened.replaced.connect(self._show_first_used)
        self._show_first_used()

    def _show_first_used(self) -> None:
        """A table comes before what is derived from it."""
        with suppress(InputError):
            used = {item.tool for item in read_items(self.opened.draft.sections)}
            first = next((key for key in ("readings", "fits", *TOOLS) if key in used), "readings")
            self.setCurrentWidget(self.tools[first])

    def ask_import(self) -> None:
        """File > Import loads the table of the tool in view."""
        page = self.currentWidget()
        if isinstance(page, ToolPage) and isinstance(table := page.tables.get("data"), DataTable):
            table.ask_load()
        else:
            tell(self, "Import a table under Readings or Fits, or a survey on the Adjustment page.")

    def report(self) -> Document:
        """Of every item in the project, so that what one takes from another can be followed."""
        if (focused := self.focusWidget()) is not None:
            focused.clearFocus()  # what is still being typed counts
        draft, adjustment = self.opened.draft, adjustment_of(self.opened)
        items, title = read_items(draft.sections), draft.title or "Uncertainty workbench"

        def work(progress: Progress) -> Document:
            outcomes = Bench(items, adjustment, progress).run_all()
            if not outcomes:
                raise InputError("There is nothing to report yet. Enter readings, a formula, a fit or a comparison.")
            errors = [failure(item, found) for item, found in outcomes if isinstance(found, SurveyAdjError)]
            if len(errors) == len(outcomes):
                raise InputError(f"There is no result to report. {errors[0]}")
            return document(title, outcome_blocks(outcomes), draft.description)

        return wait_for(self, "Calculating…", work)
