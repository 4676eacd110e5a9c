"""The one window: menus, toolbar, status line and pages."""

from functools import partial
from itertools import groupby
from pathlib import Path
from pkgutil import resolve_name

from PyQt6.QtCore import QByteArray, QEvent, QTimer
from PyQt6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PyQt6.QtWidgets import (
    QApplication,
    QMainWindow,
    QMenu,
    QProgressBar,
    QSizePolicy,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from surveyadj.formats.files.previous_versions import previous_versions
from surveyadj.ui import theme
from surveyadj.ui.adjustment.page import AdjustmentPage
from surveyadj.ui.commands import COMMANDS, SEPARATOR, Command
from surveyadj.ui.files.project_files import ProjectFiles, example_sort, examples, recent_files
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.pages import PAGES
from surveyadj.ui.preferences import preferences
from surveyadj.ui.widgets.basics import button, present

BUSY_AFTER_MS = 200
MOST_EXTRA_DIGITS = 5


def _in_menu(text: str) -> str:
    return text.replace("&", "&&")


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.opened: OpenProject = OpenProject(self)
        self.files: ProjectFiles = ProjectFiles(self, self.opened)
        self.adjustment: AdjustmentPage = AdjustmentPage(self.opened)
        self._pages: dict[str, QWidget] = {PAGES[0].title: self.adjustment}
        self._stack, self.page_bar, self.status = QStackedWidget(), QTabBar(), present(self.statusBar())
        self._stack.addWidget(self.adjustment)
        self.setCentralWidget(self._stack)
        self.setAcceptDrops(True)
        self.commands: dict[str, QAction] = {}
        self._build_commands()
        self._build_status()
        self.resize(1366, 740)
        if geometry := preferences().value("geometry", QByteArray()):
            self.restoreGeometry(geometry)
            self.adjustment.restore_layout(preferences().value("docks", QByteArray()))
        self.opened.draft_changed.connect(self._show_state)
        self.opened.history.indexChanged.connect(self._show_state)
        self.opened.replaced.connect(self._show_fitting_page)
        self.files.autosave.failed.connect(self.status.showMessage)
        self.files.new("network")

    def _build_commands(self) -> None:
        menus: dict[str, QMenu] = {}
        toolbar = present(self.addToolBar("Commands"))
        toolbar.setMovable(False)
        present(toolbar.toggleViewAction()).setVisible(False)
        for command in COMMANDS:
            if command.menu not in menus:
                menus[command.menu] = present(present(self.menuBar()).addMenu(command.menu))
                if any(other.toolbar for other in COMMANDS if other.menu == command.menu) and toolbar.actions():
                    toolbar.addSeparator()
            action = self._add_command(menus[command.menu], command)
            self.commands[command.title.replace("&", "").partition("\t")[0].rstrip("…")] = action
            if command.toolbar:
                action.setIconText(command.toolbar)
                toolbar.addAction(action)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        toolbar.addWidget(gap)
        for page in PAGES:
            self.page_bar.addTab(page.title)
        self.page_bar.setObjectName("pages")
        self.page_bar.setDrawBase(False)
        self.page_bar.currentChanged.connect(lambda number: self.show_page(PAGES[number].title))
        toolbar.addWidget(self.page_bar)

    def _add_command(self, menu: QMenu, command: Command) -> QAction:
        if command.title == SEPARATOR:
            return present(menu.addSeparator())
        if command.run is None:
            submenu = present(menu.addMenu(command.title))
            submenu.aboutToShow.connect(submenu.clear)
            submenu.aboutToShow.connect(partial(getattr(self, command.fills), submenu))
            return present(submenu.menuAction())
        action, run, keys = present(menu.addAction(command.title)), command.run, command.shortcut
        action.setShortcuts([QKeySequence(keys)] if isinstance(keys, str) else QKeySequence.keyBindings(keys))
        action.triggered.connect(lambda: run(self))
        return action

    def _build_status(self) -> None:
        worker, self.progress = self.opened.worker, QProgressBar()
        self.progress.setMaximumWidth(260)
        self.cancel = button("Cancel", worker.cancel)
        for widget in (self.progress, self.cancel):
            widget.setMaximumHeight(self.fontMetrics().height() + 4)
            self.status.addPermanentWidget(widget)
        self._busy_timer = QTimer(self)
        self._busy_timer.setSingleShot(True)
        self._busy_timer.timeout.connect(self._show_busy)
        worker.busy_changed.connect(lambda busy: self._busy_timer.start(BUSY_AFTER_MS if busy else 0))
        worker.progressed.connect(self._show_progress)
        self._show_busy()

    def _show_busy(self) -> None:
        for widget in (self.progress, self.cancel):
            widget.setVisible(self.opened.worker.busy)
        self.commands["Cancel"].setEnabled(self.opened.worker.busy)

    def _show_progress(self, stage: str, fraction: float) -> None:
        self.progress.setFormat(stage)
        self.progress.setValue(round(100 * fraction))

    def _show_state(self) -> None:
        history = self.opened.history
        self.setWindowTitle(f"{self.opened.name}[*] – surveyadj")
        self.setWindowModified(self.opened.modified)
        for name, possible, text in (
            ("Undo", history.canUndo(), history.undoText()),
            ("Redo", history.canRedo(), history.redoText()),
        ):
            self.commands[name].setEnabled(possible)
            self.commands[name].setText(f"&{name} {_in_menu(text)}".strip())

    @property
    def page(self) -> QWidget:
        return present(self._stack.currentWidget())

    def show_page(self, title: str) -> QWidget:
        number = [page.title for page in PAGES].index(title)
        if title not in self._pages:
            self._pages[title] = resolve_name(PAGES[number].widget)(self.opened)
            self._stack.addWidget(self._pages[title])
        self._stack.setCurrentWidget(self._pages[title])
        self.page_bar.setCurrentIndex(number)
        return self._pages[title]

    def _show_fitting_page(self) -> None:
        draft = self.opened.draft
        fitting = [page for page in PAGES if draft.sections.get(page.section) and not draft.observations.length]
        self.show_page((fitting or PAGES)[0].title)

    def tell_focused(self, method: str) -> None:
        getattr(self.focusWidget(), method, lambda: self.status.showMessage("Click into a table first.", 4000))()

    def add_digits(self, step: int) -> None:
        self.opened.extra_digits = min(max(self.opened.extra_digits + step, 0), MOST_EXTRA_DIGITS)
        self.opened.outcome_changed.emit()

    def fill_recent(self, menu: QMenu) -> None:
        for path in recent_files():
            menu.addAction(_in_menu(str(path)), partial(self.files.open, [path]))
        if menu.isEmpty():
            present(menu.addAction("No files yet")).setEnabled(False)

    def fill_previous(self, menu: QMenu) -> None:
        for time, path in previous_versions(self.opened.path) if self.opened.path else ():
            menu.addAction(f"As it was until {time}", partial(self.files.open_previous, path))
        if menu.isEmpty():
            present(menu.addAction("None of this project yet")).setEnabled(False)

    def fill_examples(self, menu: QMenu) -> None:
        from surveyadj.formats.project.sadj import read_draft

        for _, paths in groupby(examples(), example_sort):
            menu.addSeparator()
            for path in paths:
                menu.addAction(_in_menu(read_draft(path).title), partial(self.files.open_example, path))

    def fill_themes(self, menu: QMenu) -> None:
        for name in theme.THEMES:
            action = present(menu.addAction(name.capitalize(), partial(self.choose_theme, name)))
            action.setCheckable(True)
            action.setChecked(name == preferences().value("theme", "system"))

    def choose_theme(self, name: str) -> None:
        preferences().setValue("theme", name)
        if isinstance(application := QApplication.instance(), QApplication):
            theme.apply_theme(application, name)

    def fill_panels(self, menu: QMenu) -> None:
        menu.addActions([present(dock.toggleViewAction()) for dock in self.adjustment.docks.values()])

    def changeEvent(self, event: QEvent | None) -> None:
        if present(event).type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.files.look_for_changes()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        event = present(event)
        event.setAccepted(any(url.isLocalFile() for url in present(event.mimeData()).urls()))

    def dropEvent(self, event: QDropEvent | None) -> None:
        urls = present(present(event).mimeData()).urls()
        if paths := [Path(url.toLocalFile()) for url in urls if url.isLocalFile()]:
            # The file manager stays blocked until the drop returns.
            QTimer.singleShot(0, partial(self.files.open, paths))

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if not self.files.may_discard():
            present(event).ignore()
            return
        preferences().setValue("geometry", self.saveGeometry())
        preferences().setValue("docks", self.adjustment.saveState())
        self.opened.worker.cancel()
        self.opened.history.blockSignals(True)
        self.files.autosave.close()
        present(event).accept()
