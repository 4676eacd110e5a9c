"""The fields of an item. Whatever is typed is stored, and what is wrong with it is said beside the results."""

from collections.abc import Sequence

from PyQt6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from surveyadj.common.errors import Problem
from surveyadj.ui import theme
from surveyadj.ui.widgets.basics import choose, chooser, label, set_options, tooltip
from surveyadj.ui.workbench.open_item import OpenItem
from surveyadj.uncertainty.workbench.items.schema import Field
from surveyadj.uncertainty.workbench.tables.variables import split_unit

WHOLE_ROW = ("layout", "model")
COLUMN_CHOICES = ("x", "y", "sigma", "weight")
OF_A_POLYNOMIAL = ("degree", "constant", "x", "y")


def show_text(editor: QLineEdit, text: str) -> None:
    """Without disturbing what is being typed."""
    if editor.text() != text and not (editor.hasFocus() and editor.isModified()):
        editor.setText(text)
        editor.setCursorPosition(0)


def mark_wrong(editor: QWidget, wrong: bool) -> None:
    editor.setStyleSheet(f"QLineEdit {{ background: {theme.tint('alarm', 0.3).name()}; }}" if wrong else "")


class FieldsForm(QWidget):
    def __init__(self, current: OpenItem) -> None:
        super().__init__()
        self.current, grid = current, QGridLayout(self)
        self.editors: dict[str, QLineEdit | QComboBox] = {}
        self._titles: dict[str, QWidget] = {}
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        place = 0
        for field in (field for field in current.tool.fields if field.key != "formulas"):
            editor, title, wide = self._editor(field), label(field.title), field.key in WHOLE_ROW
            self.editors[field.key], self._titles[field.key] = editor, title
            for widget in (editor, title):
                widget.setToolTip(tooltip(field.help))
            editor.setAccessibleName(field.title)
            grid.addWidget(title, place // 2, place % 2 * 2)
            grid.addWidget(editor, place // 2, place % 2 * 2 + 1, 1, 3 if wide else 1)
            place += 1 + wide
        for column in (1, 3):
            grid.setColumnStretch(column, 1)

    def _editor(self, field: Field) -> QLineEdit | QComboBox:
        if field.options or field.key in COLUMN_CHOICES:
            box = chooser(field.options, lambda: self._store(field, box.currentData()))
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            return box
        line = QLineEdit()
        line.setPlaceholderText(field.default or field.hint)

        def finished() -> None:
            if line.isModified():
                line.setModified(False)
                self._store(field, line.text().strip())

        line.editingFinished.connect(finished)
        return line

    def _store(self, field: Field, text: str) -> None:
        self.current.edit(field.title.lower(), self.current.item.with_field(field.key, text))

    def show_item(self) -> None:
        item = self.current.item
        for key, editor in self.editors.items():
            field, text = self.current.tool.field(key), item.text(key)
            if isinstance(editor, QLineEdit):
                show_text(editor, item.fields.get(key, ""))
            else:
                names = [split_unit(heading)[0] for heading in item.headings]
                options = field.options or {"": field.hint} | {name: name for name in names}
                options = {**options, "none": "none"} if key in ("sigma", "weight") else options
                set_options(editor, {**options, text: options.get(text, text)})
                choose(editor, text)
            for widget in (editor, self._titles[key]):
                widget.setEnabled(not (key in OF_A_POLYNOMIAL and item.text("model")))

    def show_problems(self, problems: Sequence[Problem]) -> None:
        wrong = {"model" if p.table == "formula" else p.column for p in problems if p.table in ("fields", "formula")}
        for key, editor in self.editors.items():
            if isinstance(editor, QLineEdit):
                mark_wrong(editor, key in wrong)
