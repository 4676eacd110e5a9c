"""Regenerate the tutorial's pictures: python docs/make_pictures.py"""

import os
import tempfile
from pathlib import Path

from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QWidget

from surveyadj.ui.application import open_window
from surveyadj.ui.files.project_files import examples
from surveyadj.ui.worker import Worker

IMAGES = Path(__file__).parent / "images"


def main() -> None:
    application = QApplication([])
    window = open_window(application)
    window.resize(1366, 740)
    results = window.adjustment.results

    def settle() -> None:
        for _ in range(3):
            QTest.qWait(250)
            while any(worker.busy for worker in window.findChildren(Worker)):
                QTest.qWait(20)

    def take(name: str, tab: QWidget, example: str = "", theme: str = "light", part: QWidget = window) -> None:
        window.choose_theme(theme)
        if example:
            window.files.open_example(next(path for path in examples() if path.stem == example))
        results.tabs.setCurrentWidget(tab)
        settle()
        part.grab().save(str(IMAGES / f"{name}.png"))

    take("line", results.summary)
    take("covariance", results.dx, part=results)
    take("traverse", results.checks, "network-traverse")
    results.checks.apply.click()
    settle()
    window.opened.select(None, [window.opened.project.point_index["T3"]])
    take("budget", results.budget)
    window.opened.history.setClean()
    take("plan", results.summary, "network-plan", "dark")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["SURVEYADJ_HOME"]:
        main()
