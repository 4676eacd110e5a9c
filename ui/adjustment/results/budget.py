"""Any coordinate or derived quantity with its σ, its budget, and what other methods would claim."""

from PyQt6.QtCore import QStringListModel, QTimer
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QCheckBox, QComboBox

from surveyadj.adjustment.result.estimates import Estimate
from surveyadj.adjustment.result.result import Result
from surveyadj.common.arrays import any_along
from surveyadj.common.errors import SurveyAdjError
from surveyadj.common.progress import Progress
from surveyadj.document.blocks import Table
from surveyadj.document.charts.chart import Chart
from surveyadj.model.kinds import AZIMUTH, DISTANCE, HEIGHT_DIFFERENCE, SLOPE_DISTANCE
from surveyadj.model.units import Measure
from surveyadj.report.adjustment.figures.residuals import budget_chart
from surveyadj.report.adjustment.tables import estimates_table
from surveyadj.report.notation import percent
from surveyadj.ui.adjustment.results.panel import Panel
from surveyadj.ui.adjustment.results.tables import shown_notation
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import choose, chooser, column, label, row, set_options
from surveyadj.ui.widgets.chart_view import ChartView
from surveyadj.ui.widgets.tables.table_view import TableView
from surveyadj.ui.worker import Worker

TEXT_ROWS = 8
BETWEEN = {
    DISTANCE: ("Distance", (0,)),
    SLOPE_DISTANCE: ("Slope distance", (0, 2)),
    AZIMUTH: ("Azimuth", (1,)),
    HEIGHT_DIFFERENCE: ("Height difference", (2,)),
}


class BudgetPanel(Panel):
    """It follows the selection: one point gives its coordinate, two points or an observation their distance."""

    def __init__(self, opened: OpenProject) -> None:
        super().__init__(opened)
        self.quantity, self._names = chooser({}, self._compute), QStringListModel(self)
        self.quantity.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.start, self.end, self._to = self._point_box(), self._point_box(), label("to")
        self.by_group = QCheckBox("By sort of error")
        self.table, self.remark, self.chart = TableView(), label(wrap=True), ChartView(zoomable=False)
        self.remark.setContentsMargins(6, 0, 6, 4)
        self.worker, self._followed = Worker(self), opened.selection
        controls = row(self.quantity, self.start, self._to, self.end, None, self.by_group, margin=4)
        self.setLayout(column(controls, self.table, self.remark, self.chart, spacing=0))
        self._resized = QTimer(self)
        self._resized.setSingleShot(True)
        self._resized.timeout.connect(self._compute)
        self.by_group.clicked.connect(self._compute)
        self.worker.finished.connect(lambda shown: self._fill(*shown))
        self.worker.failed.connect(self._refuse)

    def _point_box(self) -> QComboBox:
        box = QComboBox()
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(8)
        box.setModel(self._names)
        box.activated.connect(self._compute)
        return box

    def show_result(self, result: Result) -> None:
        has, names = any_along(result._network.placed, 0), result.project.points.name
        options = {key: title for key, (title, axes) in BETWEEN.items() if has[list(axes)].all()}
        titles = ["Chainage"] if result.project.settings.is_line else ["Coordinate x", "Coordinate y", "Height z"]
        options |= {axis: title for axis, title, present in zip("xyz", titles, has, strict=False) if present}
        options |= {str(n): p.label[0].upper() + p.label[1:] for n, p in enumerate(result.parameters)}
        set_options(self.quantity, options)
        placed = names[result._network.placed.any(axis=1)].tolist()
        if placed != self._names.stringList():
            chosen = [self.start.currentText(), self.end.currentText()]
            self._names.setStringList(placed)
            for box, name, usual in zip((self.start, self.end), chosen, (0, len(placed) - 1), strict=True):
                box.setCurrentIndex(placed.index(name) if name in placed else usual)
        self._compute()

    def show_selection(self, result: Result) -> None:
        if self._followed == self.opened.selection:
            return
        self._followed, points = self.opened.selection, self.selected(result, "points")
        if len(rows := self.selected(result, "observations")) == 1:
            points = [point for point in result.project.ends[:2, rows[0]].tolist() if point >= 0]
        if len(points) in (1, 2):
            for box, point in zip((self.start, self.end), points, strict=False):
                box.setCurrentText(result.project.points.name[point])
            fitting = [key for key in (BETWEEN if len(points) == 2 else "xyz") if self.quantity.findData(key) >= 0]
            if fitting and self.quantity.currentData() not in fitting:
                choose(self.quantity, fitting[0])
            self._compute()

    def _compute(self) -> None:
        result, key, by_group = self.opened.last_result, self.quantity.currentData(), self.by_group.isChecked()
        if result is None or key is None:
            return
        start, end, notation = self.start.currentText(), self.end.currentText(), shown_notation(self.opened, result)
        bars = max(3, self.height() // (self.fontMetrics().height() + 3) - TEXT_ROWS)
        self.start.setVisible(not key.isdigit())
        self._to.setVisible(key in BETWEEN)
        self.end.setVisible(key in BETWEEN)

        def work(progress: Progress) -> tuple[Table, str, Chart]:
            remark = ""
            if key in BETWEEN:
                found: Estimate = getattr(result, key)(start, end)
            else:
                found = result.parameters[int(key)] if key.isdigit() else result.coordinate(start, key)
            if key in (DISTANCE, AZIMUTH) and not result.project.settings.is_line:
                ellipse = result.relative_ellipse(start, end)
                a, b = (
                    notation.quantity(s * ellipse.factor, Measure.SMALL_LENGTH) for s in (ellipse.major, ellipse.minor)
                )
                remark = f"Relative ellipse at {percent(result.project.settings.confidence)}: {a} by {b}."
            return (
                estimates_table([found], result.claims([found]), notation),
                remark,
                budget_chart(found, by_group, bars),
            )

        self.worker.start(work)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._resized.start(200)

    def _refuse(self, error: SurveyAdjError) -> None:
        self._fill(Table(()), str(error), Chart(()))

    def _fill(self, table: Table, remark: str, chart: Chart) -> None:
        self.table.set_table(table)
        self.table.fit_height()
        self.remark.setText(remark)
        self.remark.setVisible(bool(remark))
        self.chart.set_chart(chart)
