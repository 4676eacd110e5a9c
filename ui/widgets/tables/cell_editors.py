"""The editors of a sheet's cells."""

from collections.abc import Callable

from PyQt6.QtCore import QAbstractItemModel, QEvent, QModelIndex, QObject, Qt
from PyQt6.QtGui import QGuiApplication, QKeyEvent
from PyQt6.QtWidgets import QComboBox, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from surveyadj.ui.widgets.basics import present
from surveyadj.ui.widgets.tables.sheet_model import SheetModel

COMPLETED = ("kind", "effect")


class CellEditors(QStyledItemDelegate):
    """Any text may be typed, even where choices are offered; what is wrong with it is said afterwards."""

    def __init__(self, model: SheetModel, fill: Callable[[str, QModelIndex], None], parent: QWidget) -> None:
        super().__init__(parent)
        self._model, self._fill = model, fill
        self.closeEditor.connect(self._closed)

    def createEditor(self, parent: QWidget | None, option: QStyleOptionViewItem, index: QModelIndex) -> QWidget | None:
        choices = self._model.columns[index.column()].choices
        if not choices:
            return super().createEditor(parent, option, index)
        editor = QComboBox(parent)
        editor.setEditable(True)
        editor.setCompleter(None)
        editor.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        editor.addItems(choices)
        editor.setMinimumWidth(editor.sizeHint().width())
        editor.activated.connect(lambda: self.commitData.emit(editor))
        return editor

    def setEditorData(self, editor: QWidget | None, index: QModelIndex) -> None:
        # Qt calls this again whenever the table changes, which would wipe what is being typed.
        if editor is None or editor.property("filled"):
            return
        editor.setProperty("filled", True)
        if isinstance(editor, QComboBox):
            editor.setCurrentIndex(editor.findText(index.data()))
            editor.setEditText(index.data())
            present(editor.lineEdit()).selectAll()
        else:
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget | None, model: QAbstractItemModel | None, index: QModelIndex) -> None:
        text = (editor.currentText() if isinstance(editor, QComboBox) else present(editor).property("text")).strip()
        column = self._model.columns[index.column()]
        if text and column.field in COMPLETED:
            fitting = [choice for choice in column.choices if choice.startswith(text.lower().replace(" ", "_"))]
            text = fitting[0] if len(fitting) == 1 else text
        if QGuiApplication.keyboardModifiers() & Qt.KeyboardModifier.ControlModifier:
            self._fill(text, index)
        else:
            self._model.setData(index, text)

    def _closed(self, editor: QWidget) -> None:
        editor.setProperty("closed", True)
        editor.blockSignals(True)

    def eventFilter(self, editor: QObject | None, event: QEvent | None) -> bool:
        if present(editor).property("closed"):
            return False
        # Qt would act on Enter only later, and keys that follow at once would join this cell.
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        if pressed and present(event).key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.commitData.emit(editor)
            self.closeEditor.emit(editor, QStyledItemDelegate.EndEditHint.SubmitModelCache)
            return True
        return bool(super().eventFilter(editor, event))
