"""How quickly the window starts, answers an edit, scrolls and pans. It needs a display, such as Xvfb.

python benchmarks/window.py [--quick]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from make_grid import write_grid
from PyQt6.QtCore import QEventLoop, QTimer
from PyQt6.QtWidgets import QApplication

from surveyadj.formats.draft.editing import with_cells
from surveyadj.ui.application import THREAD_TURN_SECONDS, open_window
from surveyadj.ui.main_window import MainWindow
from surveyadj.ui.worker import Worker

START = """
from PyQt6.QtWidgets import QApplication
from surveyadj.ui.application import open_window
application = QApplication([])
window = open_window(application)
def shown():
    window.repaint()
    print(flush=True)
window.adjustment.results.summary.worker.finished.connect(shown)
application.exec()
"""


def start_up() -> float:
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-P", "-c", START], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.kill()
        return time.perf_counter() - start


def until_idle(window: MainWindow) -> float:
    """Runs the event loop until all workers rest. Returns the longest time that it failed to turn."""
    loop, timer, ticks = QEventLoop(), QTimer(), [time.perf_counter()]
    workers = window.findChildren(Worker)

    def tick() -> None:
        ticks.append(time.perf_counter())
        if not any(worker.busy for worker in workers):
            loop.quit()

    timer.timeout.connect(tick)
    timer.start(2)
    loop.exec()
    QApplication.processEvents()
    ticks.append(time.perf_counter())
    return max(later - earlier for earlier, later in pairwise(ticks))


def timed(action: Callable[[int], object], count: int = 20) -> list[float]:
    times = []
    for number in range(count):
        start = time.perf_counter()
        action(number)
        times.append(time.perf_counter() - start)
    return times


def show(case: str, times: list[float], goal: int | None) -> None:
    print(f"| {case} | {1000 * statistics.median(times):.0f} | {1000 * max(times):.0f} | {goal or ''} |", flush=True)


def main(folder: Path, side: int) -> None:
    many = f"{side**2:,} points"
    print("| Case | Median, ms | Worst, ms | Goal, ms |\n|---|---|---|---|")
    show("start, to the solved example", [start_up() for _ in range(6)][1:], 2000)
    sys.setswitchinterval(THREAD_TURN_SECONDS)
    application = QApplication([])
    window = open_window(application)
    page, opened = window.adjustment, window.opened
    page.results.tabs.setCurrentWidget(page.results.points)

    def open_grid(side: int) -> None:
        write_grid(side, folder / "grid.gkf")
        opened.history.setClean()
        window.files.open([folder / "grid.gkf"])
        until_idle(window)

    def edit(number: int) -> None:
        opened.edit("edit", with_cells(opened.draft, "observations", {(1, "sigma"): str(3 + number)}))
        until_idle(window)

    open_grid(10)
    show("100 points: edit to new result on screen", timed(edit), 100)
    open_grid(side)
    page.results.tabs.setCurrentWidget(page.results.observations)
    for name, view in (("inputs", page.tables["observations"].view), ("results", page.results.observations.view)):
        frames = timed(
            lambda n, view=view: (view.verticalScrollBar().setValue(4000 * n + 1), view.viewport().repaint())
        )
        show(f"{many}: scrolling the {name}", frames, 100)
    plan = page.drawing.network.view
    for zoom in (1, 4, 20):
        plan.fit()
        plan.change(zoom=plan.scene.zoom * zoom)
        frames = timed(lambda n: (plan.change(centre=plan.scene.centre + 2 / plan.scene.zoom), plan.repaint()))
        show(f"{many}: panning at {zoom} × zoom", frames, 100)
    plan.fit()
    pauses = [(opened.adjust(), until_idle(window))[1] for _ in range(5)]
    show(f"{many}: longest pause while adjusting and showing the result", pauses, None)
    opened.history.setClean()
    window.close()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--quick", action="store_true", help="a small size, only to see that it runs")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ |= {"SURVEYADJ_HOME": scratch, "PYTHONPYCACHEPREFIX": str(Path(scratch, "compiled"))}
        main(Path(scratch), 12 if parser.parse_args().quick else 100)
