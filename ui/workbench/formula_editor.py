"""Where formulas are typed. It marks the character that an error points to."""

from collections.abc import Sequence

from PyQt6.QtCore import QTimer, pyqtSignal
from PyQt6.QtGui import QFocusEvent, QFontDatabase, QTextCursor
from PyQt6.QtWidgets import QPlainTextEdit, QTextEdit

from surveyadj.common.errors import Problem
from surveyadj.ui import theme
from surveyadj.ui.widgets.basics import tooltip
from surveyadj.ui.workbench.open_item import OpenItem
from surveyadj.uncertainty.formulas.expression import NAME, FormulaProblem
from surveyadj.uncertainty.formulas.operations import FUNCTIONS
from surveyadj.uncertainty.workbench.editing import with_needed_inputs

PAUSE_MS = 700
LINES = 4


class FormulaEditor(QPlainTextEdit):
    """The text is stored after a pause in typing. On leaving, each new name gets a row among the inputs."""

    left = pyqtSignal()

    def __init__(self, current: OpenItem) -> None:
        super().__init__()
        self.current, self._typed, field = current, False, current.tool.field("formulas")
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(max(self.font().pointSizeF(), font.pointSizeF()))
        self.setFont(font)
        self.setFixedHeight(LINES * self.fontMetrics().lineSpacing() + 14)
        self.setTabChangesFocus(True)
        self.setPlaceholderText(field.hint)
        self.setAccessibleName(field.title)
        self.setToolTip(tooltip(f"{field.help} A [mm²] = … gives it a unit.\n+ - * / ^ pi {' '.join(FUNCTIONS)}"))
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._store)
        self.textChanged.connect(self._on_typing)
        current.opened.replaced.connect(self._forget)

    def _on_typing(self) -> None:
        self._typed = True
        self._pause.start(PAUSE_MS)

    def _forget(self) -> None:
        self._typed = False
        self._pause.stop()

    def _store(self, leaving: bool = False) -> None:
        self._pause.stop()
        item = self.current.item.with_field("formulas", self.toPlainText())
        self.current.edit("the formulas", with_needed_inputs(item) if leaving else item)

    def focusOutEvent(self, event: QFocusEvent | None) -> None:
        if self._typed:
            self._typed = False
            self._store(leaving=True)
            self.left.emit()
        super().focusOutEvent(event)

    def show_item(self) -> None:
        text = self.current.item.fields.get("formulas", "")
        if text != self.toPlainText() and not self._pause.isActive():
            self.setPlainText(text)
            self._forget()

    def show_problems(self, problems: Sequence[Problem]) -> None:
        marks, lines = [], self.toPlainText().split("\n")
        for problem in (problem for problem in problems if isinstance(problem, FormulaProblem)):
            row = problem.row or 0
            if line := "".join(lines[row : row + 1]):
                above, start = sum(len(text) + 1 for text in lines[:row]), min(problem.position, len(line) - 1)
                name, cursor, mark = NAME.match(line, start), self.textCursor(), QTextEdit.ExtraSelection()
                cursor.setPosition(above + start)
                cursor.setPosition(above + (name.end() if name else start + 1), QTextCursor.MoveMode.KeepAnchor)
                mark.cursor = cursor
                mark.format.setBackground(theme.tint("alarm", 0.45))
                marks.append(mark)
        self.setExtraSelections(marks)
