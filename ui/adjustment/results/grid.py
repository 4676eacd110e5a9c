"""The grid's factors, latitude and longitude, and the reductions of the lines."""

from surveyadj.adjustment.result.result import Result
from surveyadj.report.adjustment.grid import GRID_TABLES, grid_facts, has_grid
from surveyadj.ui.adjustment.results.panel import Panel
from surveyadj.ui.adjustment.results.tables import shown_notation
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import chooser, column, label, row, set_options
from surveyadj.ui.widgets.tables.table_view import TableView
from surveyadj.ui.worker import Worker


class GridPanel(Panel):
    def __init__(self, opened: OpenProject) -> None:
        super().__init__(opened)
        self.choice, self.facts = chooser({}, self.redraw), label(wrap=True, faint=True)
        self.view, self.worker = TableView(), Worker(self)
        head = row(self.choice, self.facts, margin=4)
        head.setStretchFactor(self.facts, 1)
        self.setLayout(column(head, self.view, spacing=0))
        self.choice.setSizeAdjustPolicy(self.choice.SizeAdjustPolicy.AdjustToContents)
        self.view.picked.connect(lambda: opened.select_rows(self, self.view.table.table, self.view.input_rows()))
        self.worker.finished.connect(self._fill)

    def show_result(self, result: Result) -> None:
        if not has_grid(result):
            return
        offered = GRID_TABLES if result.project.settings.crs else ["lines"]
        set_options(self.choice, {key: GRID_TABLES[key][0] for key in offered})
        build, notation = GRID_TABLES[self.choice.currentData()][1], shown_notation(self.opened, result)
        self.worker.start(lambda progress: (result, build(result, notation), grid_facts(result, notation)))

    def _fill(self, found: tuple) -> None:
        result, table, facts = found
        self.facts.setText(table.caption or f"{facts[0][0]}: {facts[0][1]}")
        self.view.set_table(table)
        self.show_selection(result)

    def show_selection(self, result: Result) -> None:
        if self.view.table.table:
            self.view.show_input_rows(self.opened.selected_rows(self.view.table.table))
