"""File > Report and File > Export."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QWidget

from surveyadj.adjustment.result.result import Result
from surveyadj.common.errors import InputError
from surveyadj.common.progress import Progress
from surveyadj.document.files import REPORT_FORMATS, write_report
from surveyadj.model.project import Project
from surveyadj.report.exports.export import FORMATS, write_export
from surveyadj.report.exports.options import TABLES, ExportOptions
from surveyadj.report.exports.tables import offered_tables
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import column, errors_shown, label, present
from surveyadj.ui.widgets.file_dialogs import ask_save_path
from surveyadj.ui.worker import wait_for

if TYPE_CHECKING:
    from surveyadj.ui.main_window import MainWindow

MESSAGE_MS = 10_000
# What to export: the ending, and the table if it is only one.
Choice = tuple[str, str | None]


def export_report(window: "MainWindow") -> None:
    """The report of the page in view, which is the adjustment's unless the page has its own."""
    window.files.finish_typing()
    with errors_shown(window):
        shown = window.page.report() if hasattr(window.page, "report") else _current_result(window.opened)
        path = ask_save_path(window, "Write a report", _stem(window.opened), REPORT_FORMATS)
        if path is None:
            return
        if isinstance(shown, Result):
            _export(window, shown, path, None)
        else:
            _write(window, path, partial(write_report, shown, path))


def export_results(window: "MainWindow") -> None:
    window.files.finish_typing()
    with errors_shown(window):
        result = _current_result(window.opened)
        dialog = ExportDialog(window, result)
        accepted, (ending, table) = dialog.exec(), dialog.choice
        dialog.deleteLater()
        # A name of its own keeps an export from replacing the table that the project was read from.
        stem = f"{_stem(window.opened)}-{table or 'adjusted'}"
        if accepted and (path := ask_save_path(window, "Export", stem, {FORMATS[ending].title: ending})):
            _export(window, result, path, table)


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, result: Result) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._choices: dict[str, Choice] = {"All tables in one workbook (.xlsx)": (".xlsx", None)}
        for ending, found in FORMATS.items():
            if not found.holds_tables and ending not in REPORT_FORMATS.values():
                self._choices[f"{found.title} ({ending})"] = (ending, None)
        self._choices |= {f"{TABLES[name]} (.csv)": (".csv", name) for name in offered_tables(result)}
        self.list = QListWidget()
        self.list.addItems(self._choices)
        self.list.setSpacing(2)
        self.list.setCurrentRow(0)
        self.list.setMinimumHeight((self.list.sizeHintForRow(0) + 4) * self.list.count() + 8)
        self.list.itemDoubleClicked.connect(self.accept)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        present(buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole)).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        hint = label(
            "Numbers are not rounded. For a spreadsheet, take the workbook: it keeps names such as 007.", True, True
        )
        self.setLayout(column(label("The adjustment's result as:"), self.list, hint, buttons, margin=12, spacing=8))
        self.setMinimumWidth(420)

    @property
    def choice(self) -> Choice:
        return list(self._choices.values())[max(self.list.currentRow(), 0)]


def _current_result(opened: OpenProject) -> Result:
    if opened.result is not None:
        return opened.result
    if opened.worker.busy:
        raise InputError("The adjustment is still running. Try again when it has finished.")
    if opened.problems:
        raise InputError("There is no result for the present input. Mend the problems under Messages first.")
    if not opened.draft.observations.length:
        raise InputError("There is no adjustment to write yet. Enter or import observations first.")
    raise InputError("There is no result for the present input. Press F5 to adjust first.")


def _stem(opened: OpenProject) -> str:
    name = opened.path.stem if opened.path else re.sub(r"\.[A-Za-z]\w{1,3}$", "", opened.name)
    return re.sub(r'[\\/:*?"<>|\x00-\x1f]', "-", name)[:100].strip() or "Untitled"


def _present_project(opened: OpenProject, result: Result) -> Project:
    """A new title or a change to a tool does not call for a new adjustment, so the result does not know of it."""
    draft = opened.draft
    title = draft.title or (opened.path.stem if opened.path else "")
    return result.project.replace(title=title, description=draft.description, sections=draft.sections)


def _export(window: "MainWindow", result: Result, path: Path, table: str | None) -> None:
    panels = window.adjustment.results
    extra = [*panels.checks.report_blocks(), *panels.sharing.report_blocks()]
    options = ExportOptions(table, extra=extra, project=_present_project(window.opened, result))
    _write(window, path, lambda progress: write_export(result, path, replace(options, progress=progress)))


def _write(window: "MainWindow", path: Path, work: Callable[[Progress], None]) -> None:
    wait_for(window, "Writing the file…", work)
    window.status.showMessage(f"Wrote {path}", MESSAGE_MS)
