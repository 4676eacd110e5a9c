"""The drawing in the middle of the page: a line with its spans, or the plan of a network."""

from PyQt6.QtWidgets import QStackedWidget

from surveyadj.report.adjustment.figures.line import line_chart
from surveyadj.ui.adjustment.network_plot import NetworkPlot
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.chart_view import ChartView


class Drawing(QStackedWidget):
    def __init__(self, opened: OpenProject) -> None:
        super().__init__()
        self.opened, self.line, self.network = opened, ChartView(), NetworkPlot(opened)
        self.addWidget(self.line)
        self.addWidget(self.network)
        self.line.picked.connect(lambda row: opened.select(None, observations=[row]))
        opened.outcome_changed.connect(self._show)
        opened.selection_changed.connect(lambda: self.line.show_rows(opened.selection.observations))

    def _show(self) -> None:
        opened, is_line = self.opened, self.opened.project.settings.is_line
        self.setCurrentWidget(self.line if is_line else self.network)
        if is_line:
            self.line.set_chart(line_chart(opened.project, opened.result))
            self.line.show_rows(opened.selection.observations)
        else:
            self.network.show_outcome()
