"""One page of the manual, in the theme's colours, with its pictures fitted to the width."""

from collections.abc import Sequence

from PyQt6.QtCore import QEvent, QRegularExpression, Qt, QTimer, QUrl
from PyQt6.QtGui import QFontDatabase, QGuiApplication, QImage, QResizeEvent, QTextCursor, QTextDocument
from PyQt6.QtWidgets import QTextBrowser, QTextEdit

from surveyadj.ui import theme
from surveyadj.ui.manual.pages import FOLDER
from surveyadj.ui.manual.search import word_pattern
from surveyadj.ui.theme import Role
from surveyadj.ui.widgets.basics import present

MARGIN = 22
REDRAW_AFTER_MS = 80
STYLE = """
a {{ color: {link}; text-decoration: none; }}
p, li {{ line-height: 125%; }}
p.picture {{ line-height: 100%; }}
p.faint {{ color: {faint}; }}
h2, h3 {{ margin-top: 22px; }}
code, pre {{ font-family: '{fixed}'; }}
pre {{ white-space: pre-wrap; margin: 0; }}
table {{ margin-top: 6px; margin-bottom: 10px; }}
table.code, th {{ background-color: {shade}; }}
table.grid {{ border-collapse: collapse; border-color: {line}; border-style: solid; }}
table.grid td, th {{ border: 1px solid {line}; }}
th {{ text-align: left; }}
"""


def _style() -> str:
    roles = {"link": Role.Link, "faint": Role.PlaceholderText, "shade": Role.Window, "line": Role.Mid}
    colours = {key: QGuiApplication.palette().color(role).name() for key, role in roles.items()}
    return STYLE.format(fixed=QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family(), **colours)


class PageView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self._markup, self._words, self._fit, self._drawn_for = "", tuple[str, ...](), True, (0, "")
        self.setOpenLinks(False)
        # A bar that came and went would change the width for which the pictures were fitted.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        font = self.font()
        font.setPointSizeF(1.12 * font.pointSizeF())
        self.setFont(font)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._redraw)

    def show_markup(self, markup: str, words: Sequence[str] = (), fit: bool = True) -> None:
        self._markup, self._words, self._fit = markup, tuple(words), fit
        self._drawn_for = (self.width(), _style())
        document = present(self.document())
        document.clear()  # also forgets the pictures
        document.setDefaultStyleSheet(_style())
        self.setHtml(markup)
        document.setDocumentMargin(MARGIN)
        self._mark_words()

    @property
    def place(self) -> int:
        """The first character in view, which unlike the scroll bar's value holds at any width."""
        return self.cursorForPosition(present(self.viewport()).rect().topLeft()).position()

    def scroll_to(self, place: int) -> None:
        cursor, bar = QTextCursor(self.document()), present(self.verticalScrollBar())
        cursor.setPosition(min(place, present(self.document()).characterCount() - 1))
        bar.setValue(bar.value() + self.cursorRect(cursor).top() if place else 0)

    def reveal_word(self) -> None:
        """In a long section, the first marked word may lie below the view."""
        later = [mark.cursor for mark in self.extraSelections() if mark.cursor.position() >= self.place]
        if later and (top := min(self.cursorRect(cursor).top() for cursor in later)) > 0.85 * self.height():
            bar = present(self.verticalScrollBar())
            bar.setValue(bar.value() + top - self.height() // 3)

    def _mark_words(self) -> None:
        marks, options = [], QRegularExpression.PatternOption.CaseInsensitiveOption
        for word in self._words:
            cursor, pattern = QTextCursor(self.document()), QRegularExpression(word_pattern(word), options)
            while not (cursor := present(self.document()).find(pattern, cursor)).isNull():
                marks.append(mark := QTextEdit.ExtraSelection())
                mark.cursor = cursor
                mark.format.setBackground(theme.tint("second", 0.3))
        self.setExtraSelections(marks)

    def loadResource(self, type: int, name: QUrl) -> QImage | None:
        """Scaled here, because Qt's own scaling makes the text in a picture ragged."""
        if type != QTextDocument.ResourceType.ImageResource:
            return None
        picture, room = QImage(str(FOLDER / name.path())), present(self.viewport()).width() - 2 * MARGIN - 2
        if self._fit and picture.width() > room > 0:
            ratio = self.devicePixelRatioF()
            picture = picture.scaledToWidth(int(room * ratio), Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
        return picture

    def _redraw(self) -> None:
        if self._drawn_for != (self.width(), _style()):
            place = self.place
            self.show_markup(self._markup, self._words, self._fit)
            self.scroll_to(place)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._timer.start(REDRAW_AFTER_MS)

    def changeEvent(self, event: QEvent | None) -> None:
        super().changeEvent(event)
        if present(event).type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange) and self.isVisible():
            self._timer.start(0)
