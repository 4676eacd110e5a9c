"""Small builders for labels, layouts and dialogs. Users' text is always shown as plain text."""

import html
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QWheelEvent
from PyQt6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from surveyadj.common.errors import SurveyAdjError
from surveyadj.common.notices import notices_to
from surveyadj.common.progress import Cancelled
from surveyadj.ui import theme

Present = TypeVar("Present")
Box = TypeVar("Box", bound=QBoxLayout)


def present(value: Present | None) -> Present:
    """For Qt's getters, which are typed as optional although they never return None."""
    assert value is not None
    return value


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup. This one is, with the text escaped, which also makes it wrap."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def without_flags(text: str) -> str:
    """Messages name the command line's flags in brackets, which mean nothing in the window."""
    return re.sub(r" \(--[a-z][^()]*\)", "", text)


def label(text: str = "", wrap: bool = False, faint: bool = False) -> QLabel:
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    if wrap:
        widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    if faint:
        widget.setForegroundRole(theme.Role.PlaceholderText)
    return widget


def button(text: str, action: Callable[[], object], help: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setToolTip(tooltip(help))
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: action())
    return widget


def dialog_buttons(dialog: QDialog) -> QDialogButtonBox:
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


class Chooser(QComboBox):
    """The wheel scrolls the form. It would otherwise change whichever setting passed under the pointer."""

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        present(event).ignore()


def chooser(options: Mapping[str, str], changed: Callable[[], object] | None = None) -> QComboBox:
    """Shows the values; `currentData()` is the key. `changed` is called only for the user's own choices."""
    widget = Chooser()
    set_options(widget, options)
    if changed is not None:
        widget.activated.connect(lambda: changed())
    return widget


def set_options(widget: QComboBox, options: Mapping[str, str]) -> None:
    """Keeps the choice, if it is still offered."""
    chosen = widget.currentData()
    if [(widget.itemData(n), widget.itemText(n)) for n in range(widget.count())] != list(options.items()):
        widget.clear()
        for key, text in options.items():
            widget.addItem(text, key)
        choose(widget, chosen)


def choose(widget: QComboBox, key: object) -> None:
    widget.setCurrentIndex(max(widget.findData(key), 0))


def _filled(layout: Box, items: tuple[QWidget | QLayout | None, ...], margin: int, spacing: int) -> Box:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def row(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    """None stands for stretch."""
    return _filled(QHBoxLayout(), items, margin, spacing)


def column(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, margin, spacing)


class Banner(QLabel):
    """A sentence on a tinted ground. The tones are those of a report's paragraphs."""

    def __init__(self, text: str = "", tone: str = "plain") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setContentsMargins(12, 5, 8, 5)
        self.say(text, tone)

    def say(self, text: str, tone: str = "plain") -> None:
        self.tone = tone
        self.setText(text)
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.tint(theme.TONES[self.tone], 0.13))
            painter.fillRect(0, 0, 4, self.height(), QColor(theme.colour(theme.TONES[self.tone])))
        super().paintEvent(event)


class WhenVisible(QObject):
    """Calls `refresh` on request, but not before the widget can be seen, so that hidden tabs cost nothing."""

    def __init__(self, widget: QWidget, refresh: Callable[[], None]) -> None:
        super().__init__(widget)
        self._widget, self._refresh, self._due = widget, refresh, True
        widget.installEventFilter(self)

    def request(self) -> None:
        self._due = not self._widget.isVisible()
        if not self._due:
            self._refresh()

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event is not None and event.type() == QEvent.Type.Show and getattr(self, "_due", False):
            self._due = False
            self._refresh()
        return False


def message_box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "surveyadj", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def tell(parent: QWidget | None, text: str) -> None:
    message_box(parent, QMessageBox.Icon.Warning, text).exec()


def ask(parent: QWidget | None, question: str, *answers: str) -> str:
    """The first answer is the default, and the last is that of Escape."""
    box = message_box(parent, QMessageBox.Icon.Question, question)
    buttons = [present(box.addButton(answer, QMessageBox.ButtonRole.ActionRole)) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    return next((a for a, b in zip(answers, buttons, strict=True) if b is box.clickedButton()), answers[-1])


@contextmanager
def errors_shown(parent: QWidget) -> Iterator[None]:
    """Our own errors become a dialog, as does the news that a file was replaced. A cancel is no error."""
    notices: list[str] = []
    try:
        with notices_to(notices.append):
            yield
    except SurveyAdjError as error:
        tell(parent, without_flags(str(error)))
    except Cancelled:
        pass
    if notices:
        message_box(parent, QMessageBox.Icon.Information, "\n\n".join(notices)).exec()
