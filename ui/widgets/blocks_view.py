"""The blocks of a report as a page that scrolls."""

from collections.abc import Iterable

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QFormLayout, QScrollArea, QWidget

from surveyadj.document.blocks import Block, Facts, Figure, Heading, Paragraph, Table
from surveyadj.ui import theme
from surveyadj.ui.widgets.basics import Banner, column, label, present
from surveyadj.ui.widgets.chart_view import ChartView
from surveyadj.ui.widgets.tables.table_view import TableView

FIGURE_HEIGHT = 260


class BlocksView(QScrollArea):
    """`picked` carries an input table's name and the rows of it that were chosen in a table or a figure."""

    picked = pyqtSignal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.blocks: list[Block] = []
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.set_blocks([])

    def set_blocks(self, blocks: Iterable[Block]) -> None:
        self.blocks = list(blocks)
        scrolled, page = present(self.verticalScrollBar()).value(), QWidget()
        page.setBackgroundRole(theme.Role.Base)
        page.setLayout(column(*(w for block in self.blocks for w in self._widgets(block)), None, margin=10, spacing=8))
        if (old := self.takeWidget()) is not None:
            old.setParent(self)
            old.hide()
            old.deleteLater()
        self.setWidget(page)
        present(self.verticalScrollBar()).setValue(scrolled)

    def _widgets(self, block: Block) -> list[QWidget]:
        if isinstance(block, Heading):
            heading = label(block.text)
            font = heading.font()
            font.setBold(True)
            heading.setFont(font)
            return [heading]
        if isinstance(block, Paragraph):
            plain = block.tone in ("plain", "note")
            return [label(block.text, True, block.tone == "note") if plain else Banner(block.text, block.tone)]
        if isinstance(block, Facts):
            holder = QWidget()
            form = QFormLayout(holder)
            form.setContentsMargins(0, 0, 0, 0)
            form.setVerticalSpacing(3)
            form.setHorizontalSpacing(16)
            for name, value in block.rows:
                form.addRow(label(name, faint=True), label(value, wrap=True))
            return [holder]
        body = self._table(block) if isinstance(block, Table) else self._figure(block)
        return [body, label(block.caption, wrap=True, faint=True)] if block.caption else [body]

    def _table(self, table: Table) -> QWidget:
        view = TableView(table)
        view.fit_height()
        view.picked.connect(lambda: self.picked.emit(table.table, view.input_rows()))
        return view

    def _figure(self, figure: Figure) -> QWidget:
        view = ChartView(figure.chart, zoomable=False)
        view.setFixedHeight(FIGURE_HEIGHT)
        view.picked.connect(lambda row: self.picked.emit(figure.chart.table, [row]))
        return view
