"""The manual's window: contents on the left, the page on the right, and history and search above."""

from dataclasses import dataclass, replace
from html import escape

from PyQt6.QtCore import QSize, Qt, QUrl
from PyQt6.QtGui import QDesktopServices, QKeySequence, QShortcut
from PyQt6.QtWidgets import QLineEdit, QSplitter, QTreeWidget, QTreeWidgetItem, QWidget

from surveyadj.common.phrases import counted
from surveyadj.ui.manual.page_view import PageView
from surveyadj.ui.manual.pages import contents, exists, read_page
from surveyadj.ui.manual.search import search
from surveyadj.ui.manual.topics import CONTENTS
from surveyadj.ui.widgets.basics import button, column, present, row

Key = QKeySequence.StandardKey
SHORTEST_QUERY = 2


@dataclass(frozen=True, slots=True)
class Visit:
    """A page with the words of `query` marked, or without an address, the hits of that query."""

    address: str = ""
    query: str = ""
    place: int | None = None


def _hits_markup(query: str) -> str:
    hits = search(query)
    if not hits:
        return f"<h2>Nothing found for “{escape(query)}”</h2><p>Try fewer words, or only the start of a word.</p>"
    lines = [f"<h2>{counted(len(hits), 'section')} with “{escape(query)}”</h2>"]
    for hit in hits:
        title = escape(" › ".join(dict.fromkeys([hit.page_title, hit.section.title])))
        lines.append(f'<p><a href="{hit.section.address}"><b>{title}</b></a><br>{escape(hit.excerpt)}</p>')
    return "".join(lines)


class ManualWindow(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.visits: list[Visit] = []
        self.current = -1
        self.view, self.tree, self.query = PageView(), QTreeWidget(), QLineEdit()
        self.back = button("‹ Back", lambda: self._step(-1))
        self.forward = button("Forward ›", lambda: self._step(1))
        self.query.setPlaceholderText("Search the whole manual")
        self.query.setClearButtonEnabled(True)
        self._items: dict[str, QTreeWidgetItem] = {}
        self._fill_tree()
        halves = QSplitter()
        halves.addWidget(self.tree)
        halves.addWidget(self.view)
        halves.setStretchFactor(1, 1)
        halves.setSizes([230, 920])
        bar = row(self.back, self.forward, button("Contents", lambda: self.open(CONTENTS)), self.query)
        layout = column(bar, halves, margin=8)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.resize(QSize(1180, 800).boundedTo(present(self.screen()).availableSize() - QSize(40, 60)))

        self.view.anchorClicked.connect(self._follow)
        self.query.textEdited.connect(self._search)
        self.query.returnPressed.connect(self._search)
        self.tree.currentItemChanged.connect(self._pick)
        self.tree.itemClicked.connect(self._pick)
        for keys, action in (
            (Key.Back, self.back.click), (Key.Forward, self.forward.click), (Key.Find, self._start_search),
            (Key.Cancel, self.close), (Key.Close, self.close),
        ):  # fmt: skip
            QShortcut(keys, self).activated.connect(action)

    def _fill_tree(self) -> None:
        self.tree.setHeaderHidden(True)
        self.tree.setRootIsDecorated(False)
        self.tree.setItemsExpandable(False)
        self.tree.setIndentation(12)
        bold = self.tree.font()
        bold.setBold(True)
        for title, pages in contents().items():
            part = QTreeWidgetItem(self.tree, [title])
            part.setFont(0, bold)
            part.setFlags(Qt.ItemFlag.ItemIsEnabled)
            for path, name in pages.items():
                self._items[path] = QTreeWidgetItem(part, [name])
                self._items[path].setData(0, Qt.ItemDataRole.UserRole, path)
        self.tree.expandAll()

    @property
    def visit(self) -> Visit:
        return self.visits[self.current]

    def open(self, address: str, query: str = "") -> None:
        """Going where one is already adds nothing to the history."""
        visit = Visit(address, query)
        self._keep_place()
        stays = bool(self.visits) and self.visit.address == address
        self.visits[self.current + (not stays) :] = [visit]
        self.current = len(self.visits) - 1
        self._show()

    def continue_from(self, other: "ManualWindow") -> None:
        other._keep_place()
        self.visits, self.current = list(other.visits), other.current

    def _keep_place(self) -> None:
        if self.visits and not present(self.view.document()).isEmpty():
            self.visits[self.current] = replace(self.visit, place=self.view.place)

    def _step(self, by: int) -> None:
        self._keep_place()
        self.current += by
        self._show()

    def _show(self) -> None:
        visit = self.visit
        path, _, anchor = visit.address.partition("#")
        markup = read_page(path).html if path else _hits_markup(visit.query)
        self.setWindowTitle(f"{read_page(path).title if path else 'Search'} – surveyadj manual")
        self.view.show_markup(markup, visit.query.split(), fit=not path.endswith(".png"))
        if visit.place is not None:
            self.view.scroll_to(visit.place)
        elif anchor:
            self.view.scrollToAnchor(anchor)
            self.view.reveal_word()
        if self.query.text().strip() != visit.query:
            self.query.setText(visit.query)
        self.tree.blockSignals(True)
        self.tree.setCurrentItem(self._items.get(path))
        self.tree.blockSignals(False)
        self.back.setEnabled(self.current > 0)
        self.forward.setEnabled(self.current + 1 < len(self.visits))

    def _pick(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and (path := item.data(0, Qt.ItemDataRole.UserRole)):
            self.open(path)

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        elif exists(address := link.toString()):
            self.open(address, "" if self.visit.address else self.visit.query)

    def _start_search(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

    def _search(self) -> None:
        query = self.query.text().strip()
        if len(query) >= SHORTEST_QUERY or not query.isascii():  # σ alone is a word
            self.open("", query)
        elif not query and not self.visit.address:
            self.back.click()
