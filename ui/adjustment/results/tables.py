"""The summary, and the tables of points and observations."""

from collections.abc import Callable

from surveyadj.adjustment.result.estimates import Claims, Estimate
from surveyadj.adjustment.result.result import Result
from surveyadj.document.blocks import Block, Facts, Paragraph, Table
from surveyadj.report.adjustment.grid import grid_facts
from surveyadj.report.adjustment.summary import MOST_COMPARED
from surveyadj.report.adjustment.tables import estimates_table, parameter_sentence
from surveyadj.report.adjustment.verdict import summary_facts, verdict
from surveyadj.report.notation import Notation
from surveyadj.ui.adjustment.results.panel import Panel
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import column
from surveyadj.ui.widgets.blocks_view import BlocksView
from surveyadj.ui.widgets.tables.table_view import TableView
from surveyadj.ui.worker import Worker


def shown_notation(opened: OpenProject, result: Result) -> Notation:
    return Notation(result.project.settings.units, opened.extra_digits)


class SummaryPanel(Panel):
    def __init__(self, opened: OpenProject) -> None:
        super().__init__(opened)
        self.page, self.worker = BlocksView(), Worker(self)
        self.setLayout(column(self.page))
        self.worker.finished.connect(lambda found: self._fill(*found))

    def show_result(self, result: Result) -> None:
        estimates = [*result.segments, *result.parameters]
        if estimates and result.summary.observations <= MOST_COMPARED:
            self.worker.start(lambda progress: (result, estimates, result.claims(estimates)))
        else:
            self.worker.cancel()
            self._fill(result, estimates, None)

    def _fill(self, result: Result, estimates: list[Estimate], claims: list[Claims] | None) -> None:
        notation = shown_notation(self.opened, result)
        blocks: list[Block] = [estimates_table(estimates, claims, notation)] if estimates else []
        if not result.project.settings.planning:
            blocks += [Paragraph(parameter_sentence(parameter, notation)) for parameter in result.parameters]
        self.page.set_blocks(
            [*verdict(result)[1:], *blocks, Facts([*summary_facts(result).rows, *grid_facts(result, notation)])]
        )


class TablePanel(Panel):
    def __init__(self, opened: OpenProject, build: Callable[[Result, Notation], Table]) -> None:
        super().__init__(opened)
        self._build, self.view = build, TableView()
        self.setLayout(column(self.view))
        self.view.picked.connect(lambda: opened.select_rows(self, self.view.table.table, self.view.input_rows()))

    def show_result(self, result: Result) -> None:
        self.view.set_table(self._build(result, shown_notation(self.opened, result)))

    def show_selection(self, result: Result) -> None:
        self.view.show_input_rows(self.opened.selected_rows(self.view.table.table))
