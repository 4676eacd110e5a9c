"""A covariance matrix as a table whose cells are tinted by their value."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt

from surveyadj.common.arrays import Floats
from surveyadj.common.fixed_point import fixed
from surveyadj.ui import theme
from surveyadj.ui.widgets.basics import tooltip
from surveyadj.ui.widgets.tables.base import COPY_ROLE, RIGHT, Grid
from surveyadj.ui.widgets.tables.sheet_model import ROOT, Role

STRONGEST_TINT = 0.55
WRAP_AT = 12


class _MatrixModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.matrix: Floats = np.zeros((0, 0))
        self.decimals, self.largest = 3, 1.0
        self.labels: Sequence[str] = ()

    def rowCount(self, parent: QModelIndex = ROOT) -> int:
        return len(self.matrix)

    def columnCount(self, parent: QModelIndex = ROOT) -> int:
        return len(self.matrix)

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:
        value = float(self.matrix[index.row(), index.column()])
        if role == Role.TextAlignmentRole:
            return RIGHT
        if value != value:
            return None
        if role == Role.DisplayRole:
            return fixed(value, self.decimals)
        if role == COPY_ROLE:
            return repr(value)
        if role == Role.BackgroundRole:
            return theme.tint("main" if value > 0 else "second", STRONGEST_TINT * (abs(value) / self.largest) ** 0.6)
        if role == Role.ToolTipRole:
            return tooltip(f"{self.labels[index.row()]}\n{self.labels[index.column()]}\n{value:.9g}")
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if section >= len(self.labels) or role not in (Role.DisplayRole, COPY_ROLE):
            return None
        text = self.labels[section]
        spaces = [n for n, character in enumerate(text) if character == " "]
        if role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal and len(text) > WRAP_AT and spaces:
            middle = min(spaces, key=lambda n: abs(n - len(text) / 2))
            return f"{text[:middle]}\n{text[middle + 1 :]}"
        return text


class HeatMap(Grid):
    """Blue is positive and orange negative. Copied cells carry every digit."""

    copies_row_headings = True

    def __init__(self) -> None:
        self._model = _MatrixModel()
        super().__init__(self._model)
        self.side.setDefaultSectionSize(self.fontMetrics().height() + 12)

    def set_matrix(self, matrix: Floats, labels: Sequence[str], decimals: int) -> None:
        model, self.quiet = self._model, True
        model.beginResetModel()
        model.matrix, model.labels, model.decimals = matrix, labels, decimals
        model.largest = float(np.abs(np.nan_to_num(matrix)).max(initial=0)) or 1.0
        model.endResetModel()
        self.quiet = False
        advance, least = self.fontMetrics().horizontalAdvance, f"-{model.largest:.{decimals}f}"
        for number in range(len(labels)):
            lines = model.headerData(number, Qt.Orientation.Horizontal).split("\n")
            self.setColumnWidth(number, max(map(advance, [least, *lines])) + 20)
