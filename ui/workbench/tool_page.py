"""One tool: what is typed on the left, and its result on the right, which follows every change."""

import dataclasses
from collections.abc import Sequence

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QComboBox, QInputDialog, QProgressBar, QSizePolicy, QSplitter, QWidget

from surveyadj.common.errors import Problem, SurveyAdjError
from surveyadj.common.progress import Progress
from surveyadj.document.blocks import Block, Paragraph
from surveyadj.report.workbench.items import problem_lines, run_blocks
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import (
    WhenVisible,
    button,
    choose,
    chooser,
    column,
    errors_shown,
    present,
    row,
    set_options,
)
from surveyadj.ui.widgets.blocks_view import BlocksView
from surveyadj.ui.widgets.chart_view import ChartView
from surveyadj.ui.workbench.fields_form import FieldsForm
from surveyadj.ui.workbench.formula_editor import FormulaEditor
from surveyadj.ui.workbench.open_item import OpenItem, adjustment_of
from surveyadj.ui.workbench.tables import DataTable, InputsTable, ItemTable
from surveyadj.ui.worker import Worker
from surveyadj.uncertainty.workbench.bench import Bench
from surveyadj.uncertainty.workbench.items.schema import Tool

BUSY_AFTER_MS = 400
TARGET_HEIGHT = 440
TABLES = {"data": DataTable, "inputs": InputsTable, "results": InputsTable, "correlations": ItemTable}
FIRST_STEPS = {
    "readings": "Type or paste repeated readings into the table, or load them from a file.\n\n"
    "For several series, x, y pairs or known multiples, name more columns under Columns, such as x [mm], y [mm], "
    "and choose their Layout.",
    "formulas": "Type a formula such as A = x*y, one to a line, and press Tab. Each name gets a row under Inputs, "
    "where you give its value and uncertainty.\n\nA value may be a number with its unit, "
    "such as 9.81 m/s², 30deg or 12-34-56.7, "
    "readings such as 14.9; 14.6; 14.8, or a result of this project.",
    "fits": "Type or paste x and y into the table, or load them from a file, and choose the Degree.\n\n"
    "For another model, write it in the names of the columns, such as y = a + b*sin(x). "
    "A further column named sigma weights the rows.",
    "comparisons": "Type the measured result with its uncertainty into the first row, and the accepted one into the "
    "second.\n\nEither may be a result of this project; what they share is then allowed for.",
}


class ToolPage(QSplitter):
    def __init__(self, tool: Tool, opened: OpenProject) -> None:
        super().__init__()
        self.opened, self.current, self.worker = opened, OpenItem(tool, opened, self), Worker(self)
        self.form, self.results = FieldsForm(self.current), BlocksView()
        self.formulas = FormulaEditor(self.current) if tool.key == "formulas" else None
        self.tables = {key: TABLES[key](self.current, key) for key in tool.sheets}
        self._editors = [self.form, *self.tables.values(), *filter(None, [self.formulas])]
        self._shown: tuple[object, ...] = ()
        self._name = ""
        self._build_inputs()
        self._build_results()
        self.setChildrenCollapsible(False)
        self.setSizes([4400, 5600])
        refresh = WhenVisible(self, self._refresh)
        self.current.changed.connect(refresh.request)
        opened.outcome_changed.connect(refresh.request)
        self.worker.finished.connect(self._show)
        self.worker.failed.connect(self._show_failure)

    def _build_inputs(self) -> None:
        self.names: QComboBox = chooser({}, lambda: self.current.choose(self.names.currentIndex()))
        self.names.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.names.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.buttons = {
            "New": button("New", self.current.add, "Start another; a project may hold any number."),
            "Duplicate": button("Duplicate", self.current.duplicate),
            "Rename": button("Rename…", self._rename),
            "Delete": button("Delete", self.current.delete, "Undo brings it back."),
        }
        # On macOS a click would leave the focus, and what is being typed, in the item before.
        self.names.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for one in self.buttons.values():
            one.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        tables = QSplitter(Qt.Orientation.Vertical)
        for table in self.tables.values():
            tables.addWidget(table)
        tables.setSizes([700, 300][: len(self.tables)])
        tables.setChildrenCollapsible(False)
        parts = [self.formulas, tables, self.form] if self.formulas else [self.form, tables]
        self._inputs = QWidget()
        layout = column(row(self.names, *self.buttons.values()), *parts, margin=8, spacing=8)
        layout.setStretchFactor(tables, 1)
        self._inputs.setLayout(layout)
        self.addWidget(self._inputs)
        if self.formulas:
            self.setTabOrder(self.formulas, self.tables["inputs"].view)
            self.formulas.left.connect(self.tables["inputs"].point_at_first_gap)

    def _build_results(self) -> None:
        self.progress, self._busy, holder = QProgressBar(), QWidget(), QWidget()
        self.cancel = button("Cancel", self._cancel)
        self._busy.setLayout(row(self.progress, self.cancel, margin=4))
        self._busy.hide()
        holder.setLayout(column(self._busy, self.results, spacing=0))
        self.addWidget(holder)
        self._delay = QTimer(self)
        self._delay.setSingleShot(True)
        self._delay.timeout.connect(self._show_busy)
        self.worker.busy_changed.connect(lambda busy: self._delay.start(BUSY_AFTER_MS if busy else 0))
        self.worker.progressed.connect(lambda stage, fraction: self.progress.setValue(round(100 * fraction)))
        self.results.picked.connect(self._pick)

    def _show_busy(self) -> None:
        """A result that takes long must not leave the old one standing beside the new input."""
        self._busy.setVisible(self.worker.busy)
        self.results.setEnabled(not self.worker.busy)

    def _cancel(self) -> None:
        self.worker.cancel()
        self._shown = ()
        self._show([Paragraph("The calculation was cancelled. It starts again at the next change.", "note")])

    def _pick(self, table: str, rows: Sequence[int]) -> None:
        if table in self.tables:
            self.tables[table].view.show_sheet_rows(rows)

    def _rename(self) -> None:
        name, accepted = QInputDialog.getText(self, "Rename", "Name:", text=self.current.item.name)
        if accepted:
            with errors_shown(self):
                self.current.rename(name)

    def _refresh(self) -> None:
        current, extra = self.current, self.opened.extra_digits
        item, items, adjustment = current.item, current.items, adjustment_of(self.opened)
        if item.name != self._name:
            self._name = item.name
            self._show([])  # another item's result must not stand in, however briefly
            present(self.results.verticalScrollBar()).setValue(0)
        set_options(self.names, {one.name: one.name for one in current.own or [item]})
        choose(self.names, item.name)
        self._inputs.setEnabled(current.unreadable is None)
        for name in ("Duplicate", "Delete"):
            self.buttons[name].setEnabled(bool(current.own))
        for editor in self._editors:
            editor.show_item()
        state = (item, items, self.opened.result, self.opened.problems, extra, current.unreadable)
        if state == self._shown:
            return
        self._shown = state

        def work(progress: Progress) -> list[Block]:
            run = Bench(items, adjustment, progress).run(item)
            return run_blocks(dataclasses.replace(run, digits=run.digits + extra))

        self.worker.cancel()
        if current.unreadable:
            self._show_failure(current.unreadable)
        elif item.is_blank:
            self._show([Paragraph(FIRST_STEPS[item.tool], "note")])
        else:
            self.worker.start(work)

    def _show(self, blocks: list[Block], problems: Sequence[Problem] = ()) -> None:
        self.results.set_blocks(blocks)
        for view in self.results.findChildren(ChartView):
            if view.chart.equal_aspect:
                view.setFixedHeight(TARGET_HEIGHT)
        for editor in self._editors:
            editor.show_problems(problems)

    def _show_failure(self, error: SurveyAdjError) -> None:
        self._show([Paragraph(problem_lines(error, most=12), "bad")], error.problems)
