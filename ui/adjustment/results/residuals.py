"""Residual plots."""

from surveyadj.adjustment.result.result import Result
from surveyadj.report.adjustment.figures.residuals import QUANTITIES, VIEWS, available_quantities, residual_chart
from surveyadj.ui.adjustment.results.panel import Panel
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import chooser, column, label, row, set_options
from surveyadj.ui.widgets.chart_view import ChartView


class ResidualPanel(Panel):
    def __init__(self, opened: OpenProject) -> None:
        super().__init__(opened)
        self.quantity, self.view = chooser(QUANTITIES, self.redraw), chooser(VIEWS, self.redraw)
        self.chart, self._remark = ChartView(), label(faint=True)
        self.setLayout(column(row(self.quantity, self.view, self._remark, None, margin=4), self.chart, spacing=0))
        self.chart.picked.connect(lambda picked: opened.select(None, observations=[picked]))

    def show_result(self, result: Result) -> None:
        available = available_quantities(result)
        set_options(self.quantity, {key: QUANTITIES[key] for key in available or QUANTITIES})
        self._remark.setText("" if available else "A plan has no residuals.")
        self.chart.set_chart(residual_chart(result, self.quantity.currentData(), self.view.currentData()))

    def show_selection(self, result: Result) -> None:
        self.chart.show_rows(self.opened.selection.observations)
