"""Choosing a coordinate system: by its code, or by searching for its name or area."""

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QListWidget, QWidget

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import counted
from surveyadj.geodesy.projection import KnownSystem, find_projection, search_systems
from surveyadj.ui.widgets.basics import button, column, dialog_buttons, label, present, row
from surveyadj.ui.worker import Worker

MOST_LISTED = 200


class SystemSearch(QDialog):
    def __init__(self, parent: QWidget, words: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Find a coordinate system")
        self.words, self.list, self.worker = QLineEdit(words), QListWidget(), Worker(self)
        self.count, self.area, self._found = label(faint=True), label(wrap=True), list[KnownSystem]()
        self.words.setPlaceholderText("Name, place or EPSG code, such as: etrs89 utm 32n")
        self.words.selectAll()
        self.area.setFixedHeight(3 * self.fontMetrics().lineSpacing())
        buttons = dialog_buttons(self)
        self.ok = present(buttons.button(QDialogButtonBox.StandardButton.Ok))
        self.setLayout(column(self.words, self.list, self.area, row(self.count, None, buttons), margin=12))
        self.resize(620, 440)
        self.words.textChanged.connect(self._search)
        self.worker.finished.connect(self._fill)
        self.list.currentRowChanged.connect(self._show_area)
        self.list.itemDoubleClicked.connect(self.accept)
        self._search(words)

    def _search(self, words: str) -> None:
        self.ok.setEnabled(False)
        self.worker.start(lambda progress: search_systems(words))

    def _fill(self, found: list[KnownSystem]) -> None:
        self.list.clear()
        self._found = found[:MOST_LISTED]
        self.list.addItems(f"{system.name}   ({system.code})" for system in self._found)
        self.list.setCurrentRow(0)
        self.ok.setEnabled(bool(found))
        more = f"; the first {MOST_LISTED} are listed" * (len(found) > MOST_LISTED)
        self.count.setText(counted(len(found), "match", "matches") + more if self.words.text().strip() else "")

    def _show_area(self) -> None:
        text = self.chosen.area if self.chosen else ""
        self.area.setText(text if len(text) < 240 else f"{text[:240]}…")

    @property
    def chosen(self) -> KnownSystem | None:
        number = self.list.currentRow()
        return self._found[number] if 0 <= number < len(self._found) else None


def ask_system(parent: QWidget, words: str) -> str:
    """The chosen code; empty on Cancel."""
    dialog = SystemSearch(parent, words)
    code = dialog.chosen.code if dialog.exec() and dialog.chosen else ""
    dialog.deleteLater()
    return code


class SystemEditor(QWidget):
    """The code, a Find button, and the system's name. Words typed in place of a code open the search."""

    chosen = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.code, self.name, self.worker = QLineEdit(), label(wrap=True, faint=True), Worker(self)
        self.code.setPlaceholderText("none: local coordinates")
        self.search = button("Find…", self._search, "Search the EPSG register, which is part of the program.")
        self.setLayout(column(row(self.code, self.search), self.name, spacing=2))
        self.setFocusProxy(self.code)
        self.code.editingFinished.connect(self._typed)
        self.worker.finished.connect(self.name.setText)
        self.worker.failed.connect(self._refused)
        self._shown: str | None = None

    def _typed(self) -> None:
        text = self.code.text().strip()
        if not self.code.isModified():
            return
        self.code.setModified(False)
        if text and not text.startswith("+") and ":" not in text and not text.upper().lstrip("EPSG ").isdigit():
            self._search()
        else:
            self.chosen.emit(text)

    def _search(self) -> None:
        code = ask_system(self, self.code.text())
        self.code.setText(self._shown)
        if code:
            self.chosen.emit(code)

    def _refused(self, error: InputError) -> None:
        self.name.setText("Not a known map grid.")

    def show_code(self, code: str) -> None:
        self.code.setText(code)
        self.name.setVisible(bool(code))
        if code and code != self._shown:
            self.name.clear()
            self.worker.start(lambda progress: find_projection(code).name)
        self._shown = code
