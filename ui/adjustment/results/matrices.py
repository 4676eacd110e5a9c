"""D(ΔX) or D(ΔY) as a heat map: whole where it is small, otherwise the block of the selection."""

import numpy as np
from PyQt6.QtWidgets import QCheckBox

from surveyadj.adjustment.result.records import Covariance
from surveyadj.adjustment.result.result import Result
from surveyadj.common.arrays import any_along
from surveyadj.common.progress import Progress
from surveyadj.report.adjustment.tables import matrix_decimals, shown_matrix
from surveyadj.ui.adjustment.results.panel import Panel
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import button, column, label, row
from surveyadj.ui.widgets.tables.heat_map import HeatMap
from surveyadj.ui.worker import Worker

MOST_ROWS = 300
Members = list[list[int]]


class MatrixPanel(Panel):
    """`table` is "observations" for D(ΔX) and "points" for D(ΔY)."""

    def __init__(self, opened: OpenProject, table: str) -> None:
        super().__init__(opened)
        self.table, self.map, self.worker = table, HeatMap(), Worker(self)
        self.correlations, self.only_selected = QCheckBox("Correlations"), QCheckBox("Selection only")
        self.copy, self._remark = (
            button("Copy all", self._copy_all, "With labels, for a spreadsheet."),
            label(faint=True),
        )
        self._remark.setMinimumWidth(1)
        self._covariance = Covariance((), np.zeros((0, 0)), ())
        self._members: Members = []
        self._asked: tuple[Result, list[int] | None] | None = None
        controls = row(self.correlations, self.only_selected, self._remark, None, self.copy, margin=4, spacing=10)
        self.setLayout(column(controls, self.map, spacing=0))
        self.correlations.clicked.connect(self._fill)
        self.only_selected.clicked.connect(self.redraw)
        self.worker.finished.connect(self._keep)
        self.map.picked.connect(self._pick)

    def show_result(self, result: Result) -> None:
        self._asked = None

    def show_selection(self, result: Result) -> None:
        size = result.summary.observations if self.table == "observations" else result._model.coordinates
        self.only_selected.setEnabled(size <= MOST_ROWS)
        chosen = self._chosen(result) if size > MOST_ROWS or self.only_selected.isChecked() else None
        if self._asked == (result, chosen):
            self._mark()
            return
        self._asked = (result, chosen)

        def work(progress: Progress) -> tuple[Covariance, Members]:
            if self.table == "observations":
                rows = result._network.rows.tolist() if chosen is None else chosen
                return result.observation_covariance(rows), [[row] for row in rows]
            functions = result._listed_functions(None if chosen is None else result.project.points.name[chosen])
            return result._covariance(functions), [[result.project.point_index[n] for n in f.points] for f in functions]

        self.worker.start(work)

    def _chosen(self, result: Result) -> list[int]:
        """Points bring the observations at them, and observations their points."""
        ends, points, rows = result.project.ends, self.selected(result, "points"), self.selected(result, "observations")
        if self.table == "observations":
            at = any_along(np.isin(ends, points), 0)
            at[rows] = True
            return np.flatnonzero(at & result.observations.used)[:MOST_ROWS].tolist()
        return sorted({*points, *ends[:, rows].ravel().tolist()} - {-1})[: MOST_ROWS // 3]

    def _keep(self, found: tuple[Covariance, Members]) -> None:
        self._covariance, self._members = found
        self._fill()

    def _fill(self) -> None:
        result, chosen = self._asked or (None, None)
        if result is None:
            return
        if not self._members:
            self.map.set_matrix(self._covariance.matrix, (), 0)
            self._remark.setText("Select points or observations to see their block.")
            return
        matrix, labels, unit = shown_matrix(self._covariance, result.project.settings.units)
        if self.correlations.isChecked():
            matrix, labels, unit = self._covariance.correlations, list(self._covariance.labels), ""
        self.map.set_matrix(matrix, labels, matrix_decimals(np.nan_to_num(matrix)) + self.opened.extra_digits)
        cut = chosen is not None and len(chosen) == MOST_ROWS // (1 if self.table == "observations" else 3)
        words = [f"The first {len(chosen or ())} selected." * cut, f"In {unit}." * bool(unit), "Orange is negative."]
        self._remark.setText(" ".join(filter(None, words)))
        self._mark()

    def _mark(self) -> None:
        selected = self.opened.selected_rows(self.table)
        whole = self._asked is not None and self._asked[1] is None
        self.map.show_rows(np.flatnonzero([whole and bool(own) and selected.issuperset(own) for own in self._members]))

    def _pick(self) -> None:
        numbers = {*self.map.selected_rows(), *self.map.selected_columns()}
        self.opened.select_rows(self, self.table, (member for n in numbers for member in self._members[n]))

    def _copy_all(self) -> None:
        self.map.show_rows(np.zeros(0, np.intp))
        self.map.copy()
