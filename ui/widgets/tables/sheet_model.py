"""A sheet of text as a Qt model, sorted and filtered, with an empty last row to type into."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt, pyqtSignal

from surveyadj.common.arrays import Ints
from surveyadj.formats.draft.cells import NO, YES
from surveyadj.formats.draft.schema import Column
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.ui import theme
from surveyadj.ui.widgets.basics import tooltip
from surveyadj.ui.widgets.tables.base import COPY_ROLE, LEFT, RIGHT

Role = Qt.ItemDataRole
ROOT = QModelIndex()
USABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
EDITABLE, TICKABLE = USABLE | Qt.ItemFlag.ItemIsEditable, USABLE | Qt.ItemFlag.ItemIsUserCheckable
_DIGITS = re.compile(r"(\d{1,18})", re.ASCII)


def is_tick(column: Column) -> bool:
    return column.holds in ("flag", "switch")


def tick_text(column: Column, ticked: bool) -> str:
    return ("" if ticked else "no") if column.holds == "switch" else ("yes" if ticked else "")


def natural_key(text: str) -> tuple[int, float, list[Any]]:
    """Numbers by value, then texts with P2 before P10, then blanks."""
    try:
        return 0, float(text.replace(",", ".")), []
    except ValueError:
        parts = _DIGITS.split(text.casefold())
        return (1 if text else 2), 0.0, [int(part) if n % 2 else part for n, part in enumerate(parts)]


class SheetModel(QAbstractTableModel):
    """It never changes the sheet: it reports `edited` cells, by row and field, and is given the new sheet.

    `order` holds the sheet's row for each shown row. A cell to which nothing `applies` is grey, and Tab passes it.
    """

    edited = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.sheet = Sheet()
        self.columns: Sequence[Column] = ()
        self.problems: Mapping[tuple[int, str], str] = {}
        self.order: Ints = np.zeros(0, np.intp)
        self.sorting: tuple[str, bool] | None = None
        self.words: list[str] = []
        self.display: Callable[[Column, str], str] = lambda column, text: text
        self.applies: Callable[[int, str], bool] = lambda row, field: True

    def rowCount(self, parent: QModelIndex = ROOT) -> int:
        return len(self.order) + 1

    def columnCount(self, parent: QModelIndex = ROOT) -> int:
        return len(self.columns)

    def sheet_row(self, shown: int) -> int:
        """Rows past the end continue the sheet."""
        return int(self.order[shown]) if shown < len(self.order) else self.sheet.length + shown - len(self.order)

    def is_ticked(self, row: int, column: Column) -> bool:
        word = self.sheet.cell(row, column.field).lower()
        return word not in NO if column.holds == "switch" else word in YES

    def flags(self, index: QModelIndex) -> Qt.ItemFlag:
        if not index.isValid() or not is_tick(self.columns[index.column()]):
            return EDITABLE
        return TICKABLE if index.row() < len(self.order) else USABLE

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:
        if not index.isValid():
            return None
        row, column = self.sheet_row(index.row()), self.columns[index.column()]
        if role in (Role.DisplayRole, Role.EditRole):
            text = self.sheet.cell(row, column.field)
            return None if is_tick(column) else self.display(column, text) if role == Role.DisplayRole else text
        if role == Role.TextAlignmentRole:
            return RIGHT if column.is_number else LEFT
        if row >= self.sheet.length:
            return None
        if role == COPY_ROLE:
            return ("no", "yes")[self.is_ticked(row, column)] if is_tick(column) else self.sheet.cell(row, column.field)
        if role == Role.CheckStateRole and is_tick(column):
            return Qt.CheckState.Checked if self.is_ticked(row, column) else Qt.CheckState.Unchecked
        if role == Role.ForegroundRole and self.sheet.cell(row, "active").lower() in NO:
            return theme.faint_text()
        if role in (Role.BackgroundRole, Role.ToolTipRole) and (problem := self.problems.get((row, column.field))):
            return theme.tint("alarm", 0.3) if role == Role.BackgroundRole else tooltip(problem)
        if role == Role.BackgroundRole and not self.applies(row, column.field):
            return theme.tint("muted", 0.14)
        return None

    def setData(self, index: QModelIndex, value: Any, role: int = Role.EditRole) -> bool:
        row, column = self.sheet_row(index.row()), self.columns[index.column()]
        if role == Role.CheckStateRole:
            value = tick_text(column, Qt.CheckState(value) == Qt.CheckState.Checked)
        if (text := str(value).strip()) != self.sheet.cell(row, column.field):
            self.edited.emit({(row, column.field): text})
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role == Role.DisplayRole:
                return str(self.order[section] + 1) if section < len(self.order) else "+"
            return RIGHT if role == Role.TextAlignmentRole else None
        if section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == Role.DisplayRole and self.sorting and self.sorting[0] == column.field:
            return f"{column.title} {'▾' if self.sorting[1] else '▴'}"
        if role in (Role.DisplayRole, COPY_ROLE):
            return column.title.replace("\n", " ") if role == COPY_ROLE else column.title
        return tooltip(column.help) if role == Role.ToolTipRole else None

    def set_columns(self, columns: Sequence[Column]) -> None:
        """One at a time, because a reset would cut off whoever is typing."""
        fields = [column.field for column in columns]
        kept = [column.field for column in self.columns if column.field in fields]
        if kept != [field for field in fields if field in kept]:
            kept = []
        for number in reversed(range(len(self.columns))):
            if self.columns[number].field not in kept:
                self.beginRemoveColumns(ROOT, number, number)
                self.columns = [*self.columns[:number], *self.columns[number + 1 :]]
                self.endRemoveColumns()
        for number, column in enumerate(columns):
            if column.field not in kept:
                self.beginInsertColumns(ROOT, number, number)
                self.columns = [*self.columns[:number], column, *self.columns[number:]]
                self.endInsertColumns()
        self.columns = columns
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, max(len(columns) - 1, 0))

    def set_problems(self, problems: Mapping[tuple[int, str], str]) -> None:
        if problems != self.problems:
            self.problems = problems
            self._announce()

    def set_sheet(self, sheet: Sheet) -> None:
        """An edit leaves the rows where they are, even if they no longer match the sorting or the filter."""
        old, self.sheet = self.sheet, sheet
        added = np.arange(old.length, sheet.length)
        self._set_order(np.concatenate([self.order, added]) if sheet.length >= old.length else self._arranged())

    def arrange(self, sorting: tuple[str, bool] | None, words: list[str]) -> None:
        self.sorting, self.words = sorting, words
        self._set_order(self._arranged())
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, max(len(self.columns) - 1, 0))

    def _arranged(self) -> Ints:
        rows = np.arange(self.sheet.length)
        for word in self.words:
            found = np.zeros(self.sheet.length, bool)
            for cells in self.sheet.columns.values():
                found |= np.array([word in cell.casefold() for cell in cells], bool)
            rows = rows[found[rows]]
        if self.sorting:
            cells = self.sheet.column(self.sorting[0])
            keys = {cell: natural_key(cell) for cell in set(cells)}
            rows = np.array(sorted(rows.tolist(), key=lambda row: keys[cells[row]], reverse=self.sorting[1]), np.intp)
        return rows

    def _set_order(self, order: Ints) -> None:
        before, after = len(self.order), len(order)
        if after > before:
            self.beginInsertRows(ROOT, before + 1, after)
            self.order = order
            self.endInsertRows()
        elif after < before:
            self.beginRemoveRows(ROOT, after + 1, before)
            self.order = order
            self.endRemoveRows()
        self.order = order
        self._announce()

    def _announce(self) -> None:
        if self.columns:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.order), len(self.columns) - 1))
        self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(self.order))
