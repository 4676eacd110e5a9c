"""The Help menu, and F1 in the window and its dialogs."""

import shutil
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6 import sip
from PyQt6.QtCore import QObject, Qt, pyqtSlot
from PyQt6.QtGui import QKeySequence, QShortcut
from PyQt6.QtWidgets import QApplication, QDialog, QFileDialog, QMessageBox, QTabWidget, QWidget

from surveyadj.ui.manual.topics import CONTENTS, topic_of
from surveyadj.ui.widgets.basics import message_box, tell
from surveyadj.version import VERSION

if TYPE_CHECKING:
    from surveyadj.ui.main_window import MainWindow

OWN_CHILDREN = Qt.FindChildOption.FindDirectChildrenOnly
SAMPLES_FOLDER = "surveyadj samples"


class ContextHelp(QObject):
    """Follows where the user works. A click on a tab moves no focus, and a dialog shuts out the menu's F1."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self.last_used: QWidget | None = None
        for tabs in window.adjustment.findChildren(QTabWidget):
            tabs.tabBarClicked.connect(partial(self._use, tabs))
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._follow_focus)

    def _use(self, widget: QWidget, _tab: int) -> None:
        self.last_used = widget

    @pyqtSlot(QWidget, QWidget)
    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        if new is None:
            return
        if isinstance(dialog := new.window(), QDialog):
            if dialog.findChild(QShortcut, "help", OWN_CHILDREN) is None:
                shortcut = QShortcut(QKeySequence("F1"), dialog)
                shortcut.setObjectName("help")
                shortcut.activated.connect(self._explain_dialog)
        elif old is not None and old.window() is new.window() is self._window:
            self.last_used = new

    @pyqtSlot()
    def _explain_dialog(self) -> None:
        if isinstance(dialog := self.sender().parent(), QDialog):
            _open_manual(self._window, topic_of(dialog), dialog)


def _in_use(window: "MainWindow") -> QWidget:
    """The widget that was used last on the page in view; otherwise that page, by its tab on show."""
    page, context = window.page, window.findChild(ContextHelp)
    used = context.last_used if context else None
    if used is not None and not sip.isdeleted(used) and used.isVisible() and page.isAncestorOf(used):
        return used
    return page.findChild(QTabWidget, options=OWN_CHILDREN) or page


def _open_manual(window: "MainWindow", address: str, dialog: QDialog | None = None) -> None:
    """A modal dialog blocks all windows but its own, so it gets a manual of its own, with the same history."""
    from surveyadj.ui.manual.window import ManualWindow

    main = window.findChild(ManualWindow, options=OWN_CHILDREN)
    manual = dialog.findChild(ManualWindow) if dialog else main
    if manual is None:
        manual = ManualWindow(dialog or window)
        if dialog:
            dialog.finished.connect(manual.close)
        if main is not None:
            manual.continue_from(main)
    manual.setWindowState(manual.windowState() & ~Qt.WindowState.WindowMinimized)
    manual.show()
    manual.open(address)
    manual.raise_()
    manual.activateWindow()
    manual.view.setFocus()


def show_topic(window: "MainWindow") -> None:
    _open_manual(window, topic_of(_in_use(window)))


def show_contents(window: "MainWindow") -> None:
    _open_manual(window, CONTENTS)


def copy_samples(window: "MainWindow") -> None:
    """Into a new folder, since the user may have worked on an earlier copy."""
    from surveyadj.ui.manual.pages import FOLDER

    if not (chosen := QFileDialog.getExistingDirectory(window, "Copy the sample files to", str(Path.home()))):
        return
    target, number = Path(chosen, SAMPLES_FOLDER), 1
    while target.exists():
        target = Path(chosen, f"{SAMPLES_FOLDER} {(number := number + 1)}")
    try:
        target.mkdir()
        for sample in (FOLDER / "samples").iterdir():
            shutil.copyfile(sample, target / sample.name)
    except OSError as error:
        tell(window, f"The sample files could not be copied to {chosen}: {error.strerror}. Choose another folder.")
    else:
        window.status.showMessage(f"The sample files are in {target}")


def show_about(window: QWidget) -> None:
    text = (
        f"surveyadj {VERSION}\n\nSurvey network adjustment and instrument calibration, with the errors that "
        "observations share.\n\nFree software under the GNU General Public License, version 3, with no warranty."
    )
    message_box(window, QMessageBox.Icon.Information, text).exec()
