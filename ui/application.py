"""Starting the application, and surviving its own faults."""

import signal
import sys
import traceback
from functools import partial
from importlib import resources
from pathlib import Path
from types import TracebackType

from PyQt6.QtCore import QTimer
from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QApplication, QMessageBox

from surveyadj.ui.actions.help import ContextHelp
from surveyadj.ui.files.project_files import examples
from surveyadj.ui.garbage_collection import collect_on_this_thread
from surveyadj.ui.main_window import MainWindow
from surveyadj.ui.preferences import preferences
from surveyadj.ui.theme import apply_theme
from surveyadj.ui.widgets.basics import message_box

# Python's usual 5 ms would make each frame wait on a busy worker.
THREAD_TURN_SECONDS = 0.001


def report_fault(
    window: MainWindow, sort: type[BaseException], error: BaseException, trace: TracebackType | None
) -> None:
    details = "".join(traceback.format_exception(sort, error, trace))
    print(details, file=sys.stderr)
    if window.opened.modified:
        window.files.autosave.save_now()
    if any(box.isVisible() for box in window.findChildren(QMessageBox, "fault")):
        return
    text = f"Something went wrong inside surveyadj ({sort.__name__}: {error}).\n\n"
    text += "Your project is still open, and can be saved."
    box = message_box(window, QMessageBox.Icon.Critical, text)
    box.setObjectName("fault")
    box.setDetailedText(details)
    box.open()


def open_window(application: QApplication, file: str | None = None) -> MainWindow:
    application.setApplicationName("surveyadj")
    application.setDesktopFileName("surveyadj")
    application.setWindowIcon(QIcon(str(resources.files("surveyadj.resources") / "surveyadj.svg")))
    apply_theme(application, str(preferences().value("theme", "system")))
    window = MainWindow()
    collect_on_this_thread(window)
    ContextHelp(window)
    if file is None:
        window.files.open_example(examples()[0])
    window.show()
    if file is not None:
        window.files.open([Path(file)])
    QTimer.singleShot(0, window.files.offer_recovery)
    return window


def run(file: str | None) -> int:
    sys.setswitchinterval(THREAD_TURN_SECONDS)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    application = QApplication(sys.argv[:1])
    window = open_window(application, file)
    sys.excepthook = partial(report_fault, window)
    return application.exec()
