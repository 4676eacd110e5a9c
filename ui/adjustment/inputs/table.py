"""One of the project's four tables, tied to the open project."""

import re
from contextlib import suppress
from dataclasses import replace

from PyQt6.QtWidgets import QLineEdit, QMenu, QPushButton, QWidget

from surveyadj.common.errors import Problem
from surveyadj.formats.draft.editing import Cells, with_cells
from surveyadj.formats.draft.schema import Column
from surveyadj.formats.tables.survey.table import find_fields, read_survey_table
from surveyadj.formats.text.reading import parse_table
from surveyadj.model.kinds import DIRECTION, KINDS, LEVELLED, LIFTED, WITH_BACKSIGHT
from surveyadj.model.units import Measure
from surveyadj.ui.adjustment.inputs import columns
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import column, label, present, row, tooltip, without_flags
from surveyadj.ui.widgets.tables.sheet_view import SheetView

ONLY_FOR = {
    "backsight": WITH_BACKSIGHT,
    "direction_set": (DIRECTION,),
    "length": LEVELLED,
    **dict.fromkeys(columns.HEIGHTS, LIFTED),
}
HINTS = {
    "points": "Type or paste names into the last row.",
    "observations": "Type or paste into the last row.",
    "instruments": "Name an instrument, and give its σ.",
    "sources": "Name an error that groups of observations share.",
}


class InputTable(QWidget):
    def __init__(self, table: str, opened: OpenProject, with_filter: bool = True) -> None:
        super().__init__()
        self.table, self.opened, self.view = table, opened, SheetView()
        self._asked_for: set[str] = set()
        self._sound_names: dict[int, str] = {}
        self.filter, self._count = QLineEdit(), label(faint=True)
        self.filter.setPlaceholderText("Filter rows")
        self.filter.setClearButtonEnabled(True)
        self.filter.setMaximumWidth(180)
        self.column_menu = QMenu(self)
        self.column_menu.setToolTipsVisible(True)
        chooser = QPushButton("Columns")
        chooser.setFlat(True)
        chooser.setMenu(self.column_menu)
        self.setLayout(column(self.view, row(self._count, None, self.filter, chooser, margin=2), spacing=0))
        self.filter.setVisible(with_filter)

        self.column_menu.aboutToShow.connect(self._offer_columns)
        self.filter.textChanged.connect(self._apply_filter)
        self.view.filter_cleared.connect(self.filter.clear)
        self.view.edited.connect(self._edit)
        self.view.rows_kept.connect(self._keep_rows)
        self.view.picked.connect(lambda: opened.select_rows(self, table, self.view.sheet_rows()))
        if table == "observations":
            self.view.sheet_model.applies, self.view.sheet_model.display = self._applies, self._display
            self.view.paste_fields = self._paste_fields
        self.view.paste_hook = self._paste_with_headings
        opened.draft_changed.connect(self._show_draft)
        opened.outcome_changed.connect(self._show_problems)
        opened.selection_changed.connect(self._show_selection)
        opened.replaced.connect(self._start_afresh)

    def _applies(self, row: int, field: str) -> bool:
        sheet = self.view.sheet_model.sheet
        kind = KINDS.get(sheet.cell(row, "kind"))
        if kind is None or sheet.cell(row, field):
            return True
        return kind.points > 1 if field == "target" else kind.name in ONLY_FOR.get(field, [kind.name])

    def _paste_fields(self, row: int, shown: list[str], line: list[str]) -> list[str]:
        """As in typing, an angle has a backsight and other kinds have none, whether or not the column is shown."""
        if "station" not in shown:
            return shown
        sheet, after = self.view.sheet_model.sheet, shown.index("station") + 1
        kind = dict(zip(shown, line, strict=False)).get("kind") or sheet.cell(
            min(row, max(sheet.length - 1, 0)), "kind"
        )
        others = [field for field in shown if field != "backsight"]
        has_cell = kind in WITH_BACKSIGHT or (
            "backsight" in shown and (kind not in KINDS or not any(line[after : after + 1]))
        )
        return [*others[:after], "backsight", *others[after:]] if has_cell else others

    def _display(self, column: Column, text: str) -> str:
        """Angles that a script made are stored in radians, to keep every bit."""
        if column.is_number and text.endswith("rad"):
            measure = Measure.ANGLE if column.holds == "value" else Measure.SMALL_ANGLE
            with suppress(ValueError):
                return self.opened.notation.number(float(text.removesuffix("rad")), measure) or text
        return text

    def _start_afresh(self) -> None:
        self._asked_for.clear()
        self._sound_names.clear()
        self._show_draft()
        self.view.reset_view()

    def _show_draft(self) -> None:
        draft = self.opened.draft
        sheet = columns.shown_sheet(self.table, draft)
        faulty = {field for _, field in self.view.sheet_model.problems}
        self._needed = columns.needed_fields(self.table, draft, sheet, faulty)
        self.view.set_sheet(sheet)
        shown = self._needed | self._asked_for
        offered = [c for c in columns.offered_columns(self.table, draft) if c.field in shown]
        if self.table == "instruments" or (self.table == "observations" and not draft.settings.is_line):
            # Two lines of heading let many short columns fit side by side.
            offered = [replace(c, title=re.sub(r" (?=\[)|(?<=^Estimate) ", "\n", c.title)) for c in offered]
        self.view.set_columns(offered)
        self._show_count()

    def _show_count(self) -> None:
        shown, total = len(self.view.sheet_model.order), self.view.sheet_model.sheet.length
        text = f"{shown:,} of {total:,} rows" if shown < total else f"{total:,} rows" if total > 1 else ""
        if self.table == "points" and self.opened.draft.settings.is_line:
            text = "In their order along the line."
        self._count.setText(f" {text if total else HINTS[self.table]}")

    def _apply_filter(self, text: str) -> None:
        self.view.set_filter(text)
        self._show_count()

    def _show_problems(self) -> None:
        own = (p for p in self.opened.problems if p.table == self.table and p.row is not None)
        problems = {(p.row or 0, columns.shown_field(self.table, p.column)): without_flags(p.message) for p in own}
        if problems != self.view.sheet_model.problems:
            self.view.sheet_model.set_problems(problems)
            self._asked_for |= {field for _, field in problems}
            self._show_draft()

    def _show_selection(self, origin: object) -> None:
        if origin is not self and self.table in ("points", "observations"):
            self.view.show_sheet_rows(self.opened.selected_rows(self.table))

    def reveal(self, problem: Problem) -> None:
        self.view.go_to(problem.row or 0, columns.shown_field(self.table, problem.column))

    def _offer_columns(self) -> None:
        self.column_menu.clear()
        for offered in columns.offered_columns(self.table, self.opened.draft):
            action = present(self.column_menu.addAction(offered.title))
            action.setCheckable(True)
            action.setChecked(offered.field in self._needed | self._asked_for)
            action.setEnabled(offered.field not in self._needed)
            action.setToolTip(tooltip(offered.help))
            action.toggled.connect(lambda shown, field=offered.field: self.show_column(field, shown))

    def show_column(self, field: str, shown: bool = True) -> None:
        self._asked_for = self._asked_for | {field} if shown else self._asked_for - {field}
        self._show_draft()

    def _edit(self, cells: Cells) -> None:
        draft = self.opened.draft
        # A column stays in view when its last cell is cleared.
        self._asked_for |= {field for _, field in cells}
        stored = columns.stored_cells(draft.sheet(self.table), cells)
        edited = with_cells(draft, self.table, stored, self._sound_names)
        names = draft.sheet(self.table).column("name")
        if len(renamed := [row for row, field in cells if field == "name" and row < len(names)]) == 1:
            self._sound_names |= {row: names[row] for row in renamed if names[row] and names.count(names[row]) == 1}
        self.opened.edit(f"edit of {self.table}", edited)

    def _keep_rows(self, rows: list[int]) -> None:
        sheet = self.opened.draft.sheet(self.table)
        self._sound_names.clear()
        action = "deletion" if len(rows) < sheet.length else "move"
        self.opened.edit(f"{action} of {self.table}", self.opened.draft.replace(**{self.table: sheet.take(rows)}))

    def _paste_with_headings(self, text: str) -> bool:
        """Rows under their own headings are added at the end, whatever the order of the columns."""
        pasted, draft = parse_table(text, "Clipboard"), self.opened.draft
        if len(pasted.rows) < 2 or sum(map(bool, find_fields(self.table, pasted.rows[0]))) < max(
            2, len(pasted.rows[0]) - 1
        ):
            return False
        read = read_survey_table(pasted, draft.settings)
        sheet, start = read.sheet(self.table), draft.sheet(self.table).length
        cells = {(start + n, field): cell for field, cells in sheet.columns.items() for n, cell in enumerate(cells)}
        if cells:
            self.opened.edit("paste", with_cells(draft, self.table, cells).replace(notes=(*draft.notes, *read.notes)))
        return bool(cells)
