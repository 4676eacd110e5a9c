from types import SimpleNamespace

import pytest
from driving import settle
from PyQt6.QtCore import QEvent
from PyQt6.QtWidgets import QFileDialog, QMessageBox

from surveyadj.ui.application import open_window


@pytest.fixture
def dialogs(monkeypatch):
    """Answers modal dialogs: message boxes by the buttons in `answers`, file dialogs by `paths`."""
    script = SimpleNamespace(answers=[], paths=[], shown=[])

    def answer(box):
        script.shown.append(box.text())
        if script.answers and (found := [b for b in box.buttons() if b.text() == script.answers[0]]):
            script.answers.pop(0)
            found[0].click()
        return 0

    monkeypatch.setattr(QMessageBox, "exec", answer)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(script.paths.pop(0)), ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(script.paths.pop(0))], ""))
    return script


@pytest.fixture
def window(qapp, qtbot, dialogs):
    """The real window, as it starts."""
    window = open_window(qapp)
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    settle(qtbot, window)
    yield window
    settle(qtbot, window)
    dialogs.answers[:] = ["Discard"]
    assert window.close()
    window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
