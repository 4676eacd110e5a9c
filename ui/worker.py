"""Long work off the window's thread, with progress and cancel."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from PyQt6.QtCore import QEventLoop, QObject, Qt, QTimer, pyqtSignal
from PyQt6.QtWidgets import QProgressDialog, QWidget

from surveyadj.common.errors import SurveyAdjError
from surveyadj.common.progress import Cancelled, Progress

Value = TypeVar("Value")
REPORT_SECONDS = 0.05
DIALOG_DELAY_MS = 400


class Worker(QObject):
    """Runs one job at a time; starting another cancels it. Signals arrive on the window's thread.

    `failed` carries our own errors. Any other exception is raised again there, for the crash dialog.
    """

    finished = pyqtSignal(object)
    failed = pyqtSignal(SurveyAdjError)
    progressed = pyqtSignal(str, float)
    busy_changed = pyqtSignal(bool)
    _arrived = pyqtSignal(object, str, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._job: threading.Event | None = None
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._job is not None

    def start(self, work: Callable[[Progress], Any]) -> None:
        if self._job is not None:
            self._job.set()
        self._job = threading.Event()
        threading.Thread(target=self._run, args=(work, self._job), daemon=True).start()
        self.busy_changed.emit(True)

    def cancel(self) -> None:
        if self._job is not None:
            self._job.set()
            self._job = None
            self.busy_changed.emit(False)

    def _run(self, work: Callable[[Progress], Any], cancelled: threading.Event) -> None:
        due = 0.0

        def send(sort: str, content: object) -> None:
            with suppress(RuntimeError, AttributeError):  # the window may have closed meanwhile
                self._arrived.emit(cancelled, sort, content)

        def progress(stage: str, fraction: float) -> None:
            nonlocal due
            if cancelled.is_set():
                raise Cancelled
            if time.monotonic() >= due:
                due = time.monotonic() + REPORT_SECONDS
                send("progress", (stage, fraction))

        try:
            send("value", work(progress))
        except Cancelled:
            pass
        except Exception as error:
            send("error", error)

    def _deliver(self, job: threading.Event, sort: str, content: Any) -> None:
        if job is not self._job:
            return
        if sort == "progress":
            self.progressed.emit(*content)
            return
        self._job = None
        if sort == "value":
            self.finished.emit(content)
        elif isinstance(content, SurveyAdjError):
            self.failed.emit(content)
        self.busy_changed.emit(self.busy)
        if sort == "error" and not isinstance(content, SurveyAdjError):
            raise content


def wait_for(parent: QWidget, title: str, work: Callable[[Progress], Value], cancellable: bool = True) -> Value:
    """Do the work while the window keeps painting. Raises what it raised, or Cancelled."""
    outcome: list[Any] = [Cancelled(), None]

    def guarded(progress: Progress) -> tuple[Exception | None, Value | None]:
        try:
            return None, work(progress)
        except Exception as error:
            return error, None

    def keep(found: tuple[Exception | None, Value | None]) -> None:
        outcome[:] = found

    worker, loop, timer = Worker(), QEventLoop(), QTimer()
    worker.finished.connect(keep)
    worker.start(guarded)
    worker.busy_changed.connect(loop.quit)
    timer.timeout.connect(loop.quit)
    timer.start(DIALOG_DELAY_MS)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    timer.stop()
    if worker.busy:
        dialog = QProgressDialog(title, "Cancel" if cancellable else None, 0, 0, parent)
        dialog.setWindowTitle("surveyadj")
        dialog.setWindowModality(Qt.WindowModality.WindowModal)
        dialog.setAutoReset(False)

        def show(stage: str, fraction: float) -> None:
            dialog.setMaximum(100 if fraction else 0)
            dialog.setValue(round(100 * fraction))

        worker.progressed.connect(show)
        if cancellable:
            dialog.canceled.connect(worker.cancel)
        dialog.show()
        while worker.busy:
            loop.exec()
        dialog.close()
        dialog.deleteLater()
    if outcome[0] is not None:
        raise outcome[0]
    value: Value = outcome[1]
    return value
