"""A table to type into, which behaves like a spreadsheet."""

from collections.abc import Callable, Iterable, Sequence
from itertools import count

import numpy as np
from PyQt6.QtCore import QModelIndex, Qt, pyqtSignal
from PyQt6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QMouseEvent
from PyQt6.QtWidgets import (
    QAbstractItemDelegate,
    QInputDialog,
    QMenu,
    QWidget,
)

from surveyadj.formats.draft.cells import NO, YES
from surveyadj.formats.draft.schema import Column
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.text.clipboard import split_range
from surveyadj.ui.widgets.basics import errors_shown, present, tell
from surveyadj.ui.widgets.tables.base import Grid
from surveyadj.ui.widgets.tables.cell_editors import CellEditors
from surveyadj.ui.widgets.tables.sheet_model import SheetModel, is_tick, tick_text

Key, Standard, Hint = Qt.Key, QKeySequence.StandardKey, QAbstractItemDelegate.EndEditHint


class SheetView(Grid):
    """Give it columns and a sheet. It reports `edited` cells, {(row, field): text}, and `rows_kept`: the rows
    that remain after a deletion or a move, in their new order. `paste_hook` may take over a paste, and
    `paste_fields` may say which fields a pasted line fills.
    """

    edited = pyqtSignal(object)
    rows_kept = pyqtSignal(object)
    filter_cleared = pyqtSignal()

    def __init__(self) -> None:
        self.sheet_model = SheetModel()
        super().__init__(self.sheet_model)
        self.paste_hook: Callable[[str], bool] = lambda text: False
        self.paste_fields: Callable[[int, list[str], list[str]], list[str]] = lambda row, shown, line: shown
        self._entry_field = ""
        self.setItemDelegate(CellEditors(self.sheet_model, self.fill, self))
        self.sheet_model.edited.connect(self.edited)
        self.sort_on_click(self._sort_by)

    def set_columns(self, columns: Sequence[Column]) -> None:
        if list(columns) != list(self.sheet_model.columns):
            self.quiet = True
            self.sheet_model.set_columns(columns)
            self.quiet = False
            self.fit_columns()

    def set_sheet(self, sheet: Sheet) -> None:
        if sheet != (old := self.sheet_model.sheet):
            self.quiet = True
            self.sheet_model.set_sheet(sheet)
            self.quiet = False
            for number, column in enumerate(self.sheet_model.columns):
                if sheet.columns.get(column.field) is not old.columns.get(column.field):
                    self._widen(number)

    def text(self, row: int, column: int) -> str:
        model = self.sheet_model
        return (
            ""
            if is_tick(own := model.columns[column])
            else model.display(own, model.sheet.cell(model.sheet_row(row), own.field))
        )

    def fitting_width(self, column: int) -> int:
        own = self.sheet_model.columns[column]
        digits = 0 if is_tick(own) else 12 if own.holds == "value" else 7
        return max(super().fitting_width(column), digits * self.fontMetrics().horizontalAdvance("0"))

    def _widen(self, column: int) -> None:
        self.setColumnWidth(column, max(self.fitting_width(column), self.columnWidth(column)))

    def set_filter(self, text: str) -> None:
        self._arrange(self.sheet_model.sorting, text.casefold().split())

    def reset_view(self) -> None:
        self._arrange(None, [])
        self.filter_cleared.emit()
        self.fit_columns()

    def _arrange(self, sorting: tuple[str, bool] | None, words: list[str]) -> None:
        self.show_rows(np.zeros(0, np.intp))
        self.sheet_model.arrange(sorting, words)

    def _sort_by(self, section: int) -> None:
        """Rising, falling, and then the sheet's own order again."""
        model = self.sheet_model
        field = model.columns[section].field
        following = {(field, False): (field, True), (field, True): None}
        self._arrange(following.get(model.sorting or ("", False), (field, False)), model.words)
        self._widen(section)

    def sheet_rows(self) -> list[int]:
        order = self.sheet_model.order
        return order[[row for row in self.selected_rows() if row < len(order)]].tolist()

    def show_sheet_rows(self, rows: Iterable[int]) -> None:
        self.show_rows(np.flatnonzero(np.isin(self.sheet_model.order, list(rows))))

    def go_to(self, row: int, field: str = "") -> None:
        model = self.sheet_model
        if row not in model.order:
            self.reset_view()
        shown = np.flatnonzero(model.order == row)
        column = next((n for n, column in enumerate(model.columns) if column.field == field), 0)
        self.setCurrentIndex(model.index(int(shown[0]) if len(shown) else len(model.order), column))
        self.setFocus()

    def _selected_cells(self, grow: bool = False) -> list[tuple[int, Column]]:
        model = self.sheet_model
        indices = (index for index in self.selectedIndexes() if grow or index.row() < len(model.order))
        return [(model.sheet_row(index.row()), model.columns[index.column()]) for index in indices]

    def fill(self, text: str, at: QModelIndex | None = None) -> None:
        """The same text into every selected cell."""
        cells = self._selected_cells(grow=len(self.selected_rows()) == 1)
        if at is not None:
            cells.append((self.sheet_model.sheet_row(at.row()), self.sheet_model.columns[at.column()]))
        self.edited.emit({(row, c.field): text for row, c in cells if not is_tick(c) or text.lower() in YES | NO})

    def ask_fill(self) -> None:
        text, accepted = QInputDialog.getText(self, "Set selected cells", "Value for every selected cell:")
        if accepted:
            self.fill(text.strip())

    def fill_down(self) -> None:
        if rows := self.sheet_rows():
            cell = self.sheet_model.sheet.cell
            self.edited.emit({(row, c.field): cell(rows[0], c.field) for row, c in self._selected_cells()})

    def clear_cells(self) -> None:
        """Whole rows are deleted, since an empty row means nothing."""
        if len(self.selected_columns()) == len(self.sheet_model.columns) > 1:
            self.delete_rows()
        else:
            self.edited.emit({(row, column.field): "" for row, column in self._selected_cells() if not is_tick(column)})

    def toggle(self, column: Column) -> None:
        rows = self.sheet_rows()
        ticked = not all(self.sheet_model.is_ticked(row, column) for row in rows)
        self.edited.emit({(row, column.field): tick_text(column, ticked) for row in rows})

    def delete_rows(self) -> None:
        if doomed := set(self.sheet_rows()):
            self.show_rows(np.zeros(0, np.intp))
            self.rows_kept.emit([row for row in range(self.sheet_model.sheet.length) if row not in doomed])

    def move_rows(self, step: int) -> None:
        rows, order = sorted(self.sheet_rows(), reverse=step > 0), list(range(self.sheet_model.sheet.length))
        if rows and 0 <= rows[0] + step < len(order):
            for row in rows:
                order[row], order[row + step] = order[row + step], order[row]
            model, current = self.sheet_model, self.currentIndex()
            cursor = model.sheet_row(current.row()) if current.isValid() else rows[0]
            self.reset_view()
            self.rows_kept.emit(order)
            self.setCurrentIndex(model.index((cursor if cursor in rows else rows[0]) + step, max(current.column(), 0)))
            self.show_sheet_rows(row + step for row in rows)
            self.picked.emit()

    def paste(self) -> None:
        text = present(QGuiApplication.clipboard()).text()
        with errors_shown(self):
            if text.strip() and not self.paste_hook(text):
                self._paste_range(split_range(text))

    def _paste_range(self, lines: list[list[str]]) -> None:
        model, rows, width = self.sheet_model, self.selected_rows(), max(map(len, lines))
        top, left = (rows[0], self.selected_columns()[0]) if rows else (len(model.order), 0)
        if len(lines) == width == 1 and rows:
            self.fill(lines[0][0])
            return
        if is_tick(model.columns[left]) and lines[0][0].lower() not in {"yes", "no", "true", "false"}:
            left += 1
        cells, shown = dict[tuple[int, str], str](), [column.field for column in model.columns[left:]]
        for row, line in zip(map(model.sheet_row, count(top)), lines, strict=False):
            fields = self.paste_fields(row, shown, line)
            if any(line[len(fields) :]):
                room = f"The clipboard has {len(line)} columns, and there is room for {len(fields)}."
                tell(self, f"{room} Nothing was pasted. Start further left, or show more columns.")
                return
            cells |= {(row, field): text for field, text in zip(fields, line, strict=False)}
        self.edited.emit(cells)

    def _step(self, across: bool) -> None:
        """Tab moves on to the next cell to type in. Enter goes down, to the column where the tabbing began."""
        model, current = self.sheet_model, self.currentIndex()
        if not current.isValid():
            return
        fields, row = [column.field for column in model.columns], current.row()
        typed = [number for number, column in enumerate(model.columns) if not is_tick(column)]
        later = [n for n in typed if n > current.column() and model.applies(model.sheet_row(row), fields[n])]
        entry = self._entry_field if self._entry_field in fields else fields[current.column()]
        column = later[0] if across and later else typed[0] if across else fields.index(entry)
        self._entry_field = entry if across and later else ""
        self.setCurrentIndex(model.index(row if across and later else min(row + 1, len(model.order)), column))

    def closeEditor(self, editor: QWidget | None, hint: QAbstractItemDelegate.EndEditHint) -> None:
        moves = hint in (Hint.EditNextItem, Hint.SubmitModelCache)
        super().closeEditor(editor, Hint.NoHint if moves else hint)
        if moves:
            self._step(across=hint == Hint.EditNextItem)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        self._entry_field = ""
        super().mousePressEvent(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        event, current = present(event), self.currentIndex()
        key, modifiers, columns = event.key(), event.modifiers(), self.sheet_model.columns
        ticks = [c for c in (*columns[current.column() :][:1], columns[0]) if is_tick(c)] if columns else []
        if self.state() == Grid.State.EditingState:
            super().keyPressEvent(event)
        elif event.matches(Standard.Paste):
            self.paste()
        elif event.matches(Standard.Cut):
            self.copy()
            self.clear_cells()
        elif key == Key.Key_D and modifiers & Qt.KeyboardModifier.ControlModifier:
            self.fill_down()
        elif key in (Key.Key_Delete, Key.Key_Backspace):
            self.clear_cells()
        elif key == Key.Key_Space and ticks:
            self.toggle(ticks[0])
        elif key in (Key.Key_Up, Key.Key_Down) and modifiers & Qt.KeyboardModifier.AltModifier:
            self.move_rows(-1 if key == Key.Key_Up else 1)
        elif key in (Key.Key_Tab, Key.Key_Return, Key.Key_Enter) and current.isValid():
            self._step(across=key == Key.Key_Tab)
        else:
            if key in (Key.Key_Up, Key.Key_Down, Key.Key_Left, Key.Key_Right):
                self._entry_field = ""
            super().keyPressEvent(event)

    def fill_menu(self, menu: QMenu) -> None:
        super().fill_menu(menu)
        menu.addAction("Paste\tCtrl+V", self.paste)
        menu.addSeparator()
        menu.addAction("Set selected cells…", self.ask_fill)
        menu.addAction("Fill down\tCtrl+D", self.fill_down)
        if is_tick(first := self.sheet_model.columns[0]):
            menu.addAction("Switch on or off\tSpace", lambda: self.toggle(first))
        menu.addSeparator()
        menu.addAction("Move up\tAlt+Up", lambda: self.move_rows(-1))
        menu.addAction("Move down\tAlt+Down", lambda: self.move_rows(1))
        menu.addAction("Delete rows", self.delete_rows)
