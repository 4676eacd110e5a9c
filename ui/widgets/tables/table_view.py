"""A report's table, to read, sort and copy."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt

from surveyadj.common.arrays import Ints
from surveyadj.document.blocks import Table
from surveyadj.ui import theme
from surveyadj.ui.widgets.basics import present, tooltip
from surveyadj.ui.widgets.tables.base import COPY_ROLE, LEFT, RIGHT, Grid
from surveyadj.ui.widgets.tables.sheet_model import ROOT, Role, natural_key

BY_SIZE = ("Residual", "w", "τ")


class TableModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.table, self.sorting = Table(()), ("", False)
        self.order: Ints = np.zeros(0, np.intp)

    def rowCount(self, parent: QModelIndex = ROOT) -> int:
        return len(self.order)

    def columnCount(self, parent: QModelIndex = ROOT) -> int:
        return len(self.table.columns)

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:
        if role in (Role.DisplayRole, COPY_ROLE):
            column = self.table.columns[index.column()]
            text = column.text(int(self.order[index.row()]))
            # There are no grid lines, so a text needs a gap from the number before it.
            return text if role == COPY_ROLE or column.is_number else f" {text}"
        if role == Role.TextAlignmentRole:
            return RIGHT if self.table.columns[index.column()].is_number else LEFT
        if (
            role == Role.BackgroundRole
            and self.table.flagged is not None
            and self.table.flagged[self.order[index.row()]]
        ):
            return theme.tint("alarm", 0.22)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.table.columns):
            return None
        column = self.table.columns[section]
        if role == Role.DisplayRole and column.title and column.title == self.sorting[0]:
            return f"{column.heading} {'▾' if self.sorting[1] else '▴'}"
        if role in (Role.DisplayRole, COPY_ROLE):
            return column.heading
        if role == Role.TextAlignmentRole:
            return RIGHT if column.is_number else LEFT
        return tooltip(column.help) if role == Role.ToolTipRole else None

    def show(self, table: Table, sorting: tuple[str, bool]) -> None:
        """Residuals and test values sort by size, whatever their sign."""
        self.beginResetModel()
        self.table, self.sorting, self.order = table, sorting, np.arange(len(table))
        column = next((c for c in table.columns if c.title and c.title == sorting[0]), None)
        if column is not None and column.is_number:
            numbers = np.array(column.values, float)
            numbers = np.abs(numbers) if column.title in BY_SIZE else numbers
            self.order = np.argsort(-numbers if sorting[1] else numbers, kind="stable")
        elif column is not None:
            keys = [natural_key(column.text(row)) for row in range(len(table))]
            self.order = np.array(sorted(range(len(table)), key=keys.__getitem__, reverse=sorting[1]), np.intp)
        self.endResetModel()


class TableView(Grid):
    def __init__(self, table: Table | None = None) -> None:
        self.table_model = TableModel()
        super().__init__(self.table_model)
        self.side.hide()
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.sort_on_click(self._sort_by)
        if table is not None:
            self.set_table(table)

    @property
    def table(self) -> Table:
        return self.table_model.table

    def set_table(self, table: Table, sorting: tuple[str, bool] | None = None) -> None:
        scrolled, self.quiet = present(self.verticalScrollBar()).value(), True
        self.table_model.show(table, sorting or self.table_model.sorting)
        self.quiet = False
        self.fit_columns()
        present(self.verticalScrollBar()).setValue(scrolled)

    def text(self, row: int, column: int) -> str:
        return " " + self.table.columns[column].text(int(self.table_model.order[row]))

    def _sort_by(self, section: int) -> None:
        title = self.table.columns[section].title
        first = title in BY_SIZE
        following = {(title, first): (title, not first), (title, not first): ("", False)}
        self.set_table(self.table, following.get(self.table_model.sorting, (title, first)))

    def table_rows(self) -> Ints:
        """The selected rows, as the table counts them."""
        return self.table_model.order[self.selected_rows()]

    def input_rows(self) -> list[int]:
        return [] if self.table.rows is None else self.table.rows[self.table_rows()].ravel().tolist()

    def show_input_rows(self, rows: Iterable[int]) -> None:
        if self.table.rows is not None:
            self.show_rows(np.flatnonzero(np.isin(self.table.rows[self.table_model.order], list(rows))))

    def fit_height(self, most_rows: int = 14) -> None:
        """For a table within a page that scrolls."""
        rows = min(len(self.table), most_rows) * self.side.defaultSectionSize()
        self.setFixedHeight(
            rows + self.top.sizeHint().height() + present(self.horizontalScrollBar()).sizeHint().height()
        )
