"""What all tables share: their look, copying ranges, and selecting rows."""

from collections.abc import Callable

import numpy as np
from PyQt6.QtCore import QAbstractItemModel, QItemSelection, QItemSelectionModel, Qt, pyqtSignal
from PyQt6.QtGui import QContextMenuEvent, QGuiApplication, QKeyEvent, QKeySequence, QPaintEvent
from PyQt6.QtWidgets import QHeaderView, QMenu, QTableView

from surveyadj.common.arrays import Ints
from surveyadj.formats.text.clipboard import join_range
from surveyadj.ui.widgets.basics import present
from surveyadj.ui.widgets.stale_overlay import refuse_if_stale

COPY_ROLE = Qt.ItemDataRole.UserRole
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
SAMPLED_ROWS = 40
WIDEST_COLUMN = 320


class Grid(QTableView):
    """`picked` is emitted when the user, not the program, changes the selection."""

    picked = pyqtSignal()
    copies_row_headings = False

    def __init__(self, model: QAbstractItemModel) -> None:
        super().__init__()
        self.cells, self.quiet = model, False
        model.setParent(self)
        self.setModel(model)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.top, self.side = present(self.horizontalHeader()), present(self.verticalHeader())
        self.top.setHighlightSections(False)
        self.side.setHighlightSections(False)
        self.side.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.side.setMinimumSectionSize(10)
        self.side.setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.selected = present(self.selectionModel())
        self.selected.selectionChanged.connect(self._selection_moved)

    def sort_on_click(self, sort: Callable[[int], None]) -> None:
        """In place of selecting the column, which would select every row in every view."""
        self.top.sectionPressed.disconnect()
        self.top.sectionEntered.disconnect()
        self.top.sectionClicked.connect(sort)

    def _selection_moved(self) -> None:
        if not self.quiet:
            self.picked.emit()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        # Entering Python once for the whole frame spares each cell a wait for a busy worker's turn to end.
        super().paintEvent(event)

    def _spans(self, rows: bool) -> list[int]:
        chosen: set[int] = set()
        ranges = self.selected.selection()
        for span in (ranges[n] for n in range(len(ranges))):
            chosen.update(range(span.top(), span.bottom() + 1) if rows else range(span.left(), span.right() + 1))
        return sorted(chosen)

    def selected_rows(self) -> list[int]:
        return self._spans(rows=True)

    def selected_columns(self) -> list[int]:
        return self._spans(rows=False)

    def show_rows(self, rows: Ints) -> None:
        """Select whole rows, given in rising order, and scroll to the first."""
        selection, last = QItemSelection(), self.cells.columnCount() - 1
        for run in np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1) if len(rows) else ():
            selection.select(self.cells.index(int(run[0]), 0), self.cells.index(int(run[-1]), last))
        self.quiet = True
        self.selected.select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.quiet = False
        if len(rows):
            self.scrollTo(self.cells.index(int(rows[0]), max(self.columnAt(0), 0)))

    def text(self, row: int, column: int) -> str:
        return str(self.cells.data(self.cells.index(row, column)) or "")

    def fitting_width(self, column: int) -> int:
        """From a sample of the rows, which Qt's own method is too slow at."""
        count = self.cells.rowCount()
        heading = str(self.cells.headerData(column, Qt.Orientation.Horizontal) or "")
        rows = {*range(0, count, count // SAMPLED_ROWS + 1), *range(max(count - 2, 0), count)}
        texts = {*heading.split("\n"), *(self.text(row, column) for row in rows)}
        return min(max(map(self.fontMetrics().horizontalAdvance, texts)) + 18, WIDEST_COLUMN)

    def fit_columns(self) -> None:
        for column in range(self.cells.columnCount()):
            self.setColumnWidth(column, self.fitting_width(column))

    def copy(self, headings: bool = False) -> None:
        """The selected range; or everything, with its headings, if nothing is selected."""
        if refuse_if_stale(self):
            return
        rows, columns = self.selected_rows(), self.selected_columns()
        if not rows:
            rows, columns, headings = list(range(self.cells.rowCount())), list(range(self.cells.columnCount())), True
        lines = [[self.cells.data(self.cells.index(r, c), COPY_ROLE) or "" for c in columns] for r in rows]
        if headings:
            top = [self.cells.headerData(c, Qt.Orientation.Horizontal, COPY_ROLE) for c in columns]
            if self.copies_row_headings:
                sides = (self.cells.headerData(r, Qt.Orientation.Vertical, COPY_ROLE) for r in rows)
                top, lines = ["", *top], [[side, *line] for side, line in zip(sides, lines, strict=True)]
            lines.insert(0, top)
        present(QGuiApplication.clipboard()).setText(join_range(lines))

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event is not None and event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def fill_menu(self, menu: QMenu) -> None:
        menu.addAction("Copy\tCtrl+C", self.copy)
        menu.addAction("Copy with headings", lambda: self.copy(headings=True))

    def contextMenuEvent(self, event: QContextMenuEvent | None) -> None:
        menu = QMenu(self)
        self.fill_menu(menu)
        menu.exec(present(event).globalPos())
        menu.deleteLater()
