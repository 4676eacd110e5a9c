"""Covers results that no longer belong to the input. They can still be read, but not copied or saved."""

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from surveyadj.ui import theme
from surveyadj.ui.widgets.basics import present, tell


class StaleOverlay(QWidget):
    def __init__(self, covered: QWidget) -> None:
        super().__init__(covered)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        covered.installEventFilter(self)
        self.hide()

    def eventFilter(self, covered: QObject | None, event: QEvent | None) -> bool:
        if present(event).type() == QEvent.Type.Resize and isinstance(covered, QWidget):
            self.setGeometry(covered.rect())
        return False

    def paintEvent(self, event: QPaintEvent | None) -> None:
        haze = theme.tint("muted", 0.2)
        haze.setAlpha(130)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), haze)


def refuse_if_stale(widget: QWidget) -> bool:
    overlays = (overlay for overlay in present(widget.window()).findChildren(StaleOverlay) if overlay.isVisible())
    if refused := any(present(overlay.parentWidget()).isAncestorOf(widget) for overlay in overlays):
        tell(widget, "These results are stale. Mend the input or press F5, and then try again.")
    return refused
