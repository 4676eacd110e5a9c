"""The adjustment page: the drawing, with inputs, messages and results in docks around it."""

from PyQt6.QtCore import QByteArray, Qt
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from surveyadj.common.errors import Problem
from surveyadj.formats.draft.schema import TABLES
from surveyadj.ui.adjustment.drawing import Drawing
from surveyadj.ui.adjustment.inputs.settings_form import SettingsForm
from surveyadj.ui.adjustment.inputs.table import InputTable
from surveyadj.ui.adjustment.messages import Messages
from surveyadj.ui.adjustment.results.tabs import Results
from surveyadj.ui.open_project import OpenProject

Area = Qt.DockWidgetArea


def _tabs(pages: dict[str, QWidget]) -> QTabWidget:
    tabs = QTabWidget()
    tabs.setDocumentMode(True)
    for title, page in pages.items():
        tabs.addTab(page, title)
    return tabs


class AdjustmentPage(QMainWindow):
    def __init__(self, opened: OpenProject) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.opened, self._laid_out = opened, False
        self.tables = {table: InputTable(table, opened, table in ("points", "observations")) for table in TABLES}
        self.settings, self.messages = SettingsForm(opened), Messages(opened)
        self.drawing, self.results = Drawing(opened), Results(opened)
        tables = self.tables
        self.inputs = _tabs(
            {"Points": tables["points"], "Observations": tables["observations"], "Settings": self.settings}
        )
        self.errors = _tabs({"Instruments": tables["instruments"], "Error sources": tables["sources"]})
        self.setCentralWidget(self.drawing)
        self.setCorner(Qt.Corner.BottomLeftCorner, Area.LeftDockWidgetArea)
        self.setDockNestingEnabled(True)
        self.docks = {
            title: self._dock(title, widget)
            for title, widget in (
                ("Input", self.inputs), ("Error model", self.errors), ("Messages", self.messages),
                ("Results", self.results),
            )
        }  # fmt: skip
        self.reset_layout()
        opened.revealed.connect(self._reveal)
        opened.replaced.connect(
            lambda: self.show_table("observations" if opened.draft.observations.length else "points")
        )
        opened.replaced.connect(lambda: self.errors.setCurrentIndex(0))
        opened.selection_changed.connect(self._follow_selection)

    def _dock(self, title: str, widget: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setWidget(widget)
        return dock

    def reset_layout(self) -> None:
        *left, results = self.docks.values()
        for dock in self.docks.values():
            dock.setFloating(False)
            self.addDockWidget(Area.BottomDockWidgetArea if dock is results else Area.LeftDockWidgetArea, dock)
            dock.show()
        self.resizeDocks(left, [round(0.44 * self.width())] * len(left), Qt.Orientation.Horizontal)
        heights = [round(share * self.height()) for share in (0.55, 0.28, 0.17, 0.5)]
        self.resizeDocks([*left, results], heights, Qt.Orientation.Vertical)

    def restore_layout(self, state: QByteArray) -> None:
        self._laid_out = self.restoreState(state)

    def showEvent(self, event: QShowEvent | None) -> None:
        # Docks can be given their shares only once the page has its size.
        if not self._laid_out:
            self._laid_out = True
            self.reset_layout()

    def show_table(self, table: str) -> None:
        is_input = table in ("points", "observations")
        (self.inputs if is_input else self.errors).setCurrentWidget(self.tables[table])
        self.docks["Input" if is_input else "Error model"].show()

    def _follow_selection(self, origin: object) -> None:
        """What is picked in the drawing or among the results comes into view among the inputs."""
        chosen = [table for table in ("points", "observations") if self.opened.selected_rows(table)]
        if chosen and not isinstance(origin, InputTable) and self.inputs.currentWidget() is not self.settings:
            self.inputs.setCurrentWidget(self.tables[chosen[0]])

    def _reveal(self, problem: Problem) -> None:
        if problem.table in self.tables:
            self.show_table(problem.table)
            self.tables[problem.table].reveal(problem)
        elif problem.table == "settings":
            self.inputs.setCurrentWidget(self.settings)
