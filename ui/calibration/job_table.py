"""The readings or the pillars, to type, paste or import into."""

import dataclasses
from collections.abc import Mapping
from functools import partial
from typing import Any

from PyQt6.QtWidgets import QWidget

from surveyadj.calibration.distance_meter.job.importing import names_columns, with_table
from surveyadj.calibration.distance_meter.job.options import KNOWN
from surveyadj.calibration.distance_meter.job.tables import FIELDS, Field
from surveyadj.common.phrases import counted
from surveyadj.formats.draft.schema import Column
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.text.reading import parse_table
from surveyadj.model.units import Measure
from surveyadj.ui.calibration.open_job import OpenJob
from surveyadj.ui.widgets.basics import ask, button, column, errors_shown, label, row, without_flags
from surveyadj.ui.widgets.file_dialogs import ask_open_paths
from surveyadj.ui.widgets.table_files import TABLE_FILES, read_asking
from surveyadj.ui.widgets.tables.sheet_view import SheetView

HINTS = {
    "readings": "Type or paste into the last row, or import a table. Only From, To and Reading are always needed.",
    "pillars": "Needed only for heights, offsets or certified distances.",
}


def _column(field: Field) -> Column:
    holds = "switch" if field.name == "active" else Measure.NUMBER if field.unit else "text"
    return Column(field.name, f"{field.title} [{field.unit}]" if field.unit else field.title, holds, field.help)


class JobTable(QWidget):
    def __init__(self, table: str, job: OpenJob, *more: QWidget) -> None:
        super().__init__()
        self.table, self.job, self.view, self._hint = table, job, SheetView(), label(faint=True)
        self._hint.setMinimumWidth(1)
        self.import_button = button(f"Import {table}…", self.ask_import, "From CSV, text or a workbook, with headings.")
        self.setLayout(column(row(self.import_button, *more, self._hint, None, margin=4), self.view, spacing=0))
        self.view.edited.connect(self._edit)
        self.view.rows_kept.connect(self._keep_rows)
        self.view.paste_hook = self._paste_with_headings
        job.changed.connect(self._show)
        job.evaluated.connect(self._mark)
        job.opened.replaced.connect(self.view.reset_view)
        self._show()

    @property
    def sheet(self) -> Sheet:
        sheet: Sheet = getattr(self.job.job, self.table)
        return sheet

    def _show(self) -> None:
        sheet, job = self.sheet, self.job.job
        if sheet != self.view.sheet_model.sheet:
            self.view.set_sheet(sheet)
        # Known lengths belong to the readings only where there are no pillars to hold them.
        wanted = job.procedure in KNOWN and (self.table == "pillars" or "certified" not in job.pillars.columns)
        fields = (
            f for f in FIELDS[self.table] if wanted or not f.name.startswith("certified") or f.name in sheet.columns
        )
        self.view.set_columns([*map(_column, fields)])
        hint = counted(sheet.length, "row") if sheet.length else HINTS[self.table]
        self._hint.setText(job.baseline.description if job.baseline and self.table == "pillars" else hint)

    def _mark(self) -> None:
        own = (p for p in self.job.outcome.problems if p.table == self.table and p.row is not None)
        self.view.sheet_model.set_problems({(p.row or 0, p.column): without_flags(p.message) for p in own})

    def _store(self, action: str, sheet: Sheet) -> None:
        changes: dict[str, Any] = {self.table: sheet}
        changes |= {"baseline": None} if self.table == "pillars" and not sheet.length else {}
        self.job.edit(f"{action} of {self.table}", dataclasses.replace(self.job.job, **changes))

    def _edit(self, cells: Mapping[tuple[int, str], str]) -> None:
        self._store("edit", self.sheet.with_cells(cells))

    def _keep_rows(self, rows: list[int]) -> None:
        self._store("deletion" if len(rows) < self.sheet.length else "move", self.sheet.take(rows))

    def _paste_with_headings(self, text: str) -> bool:
        if "\n" not in text.strip() or not names_columns(self.table, text):
            return False
        self.job.edit("paste", with_table(self.job.job, self.table, parse_table(text, "Clipboard"), append=True))
        return True

    def ask_import(self) -> None:
        if not (paths := ask_open_paths(self, f"Import {self.table}", TABLE_FILES)):
            return
        question = f"The table already has {counted(self.sheet.length, 'row')}."
        answer = ask(self, question, "Replace them", "Add to them", "Cancel") if self.sheet.length else "Replace them"
        with errors_shown(self):
            job = self.job.job
            for number, path in enumerate(paths if answer != "Cancel" else ()):
                append = number > 0 or answer == "Add to them"
                job = read_asking(self, path, partial(with_table, job, self.table, append=append))
            self.job.edit(f"import of {self.table}", job)
