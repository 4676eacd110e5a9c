"""Make the manual's pictures by taking the steps that it describes: python docs/make_pictures.py

It needs a display of at least 1366 × 768, such as Xvfb.
"""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

from PIL import Image, ImageOps
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QComboBox, QFileDialog, QWidget

from surveyadj.formats.draft.editing import with_cells
from surveyadj.ui.application import open_window
from surveyadj.ui.files.project_files import examples
from surveyadj.ui.importing.dialog import ImportDialog
from surveyadj.ui.main_window import MainWindow
from surveyadj.ui.widgets.basics import choose
from surveyadj.ui.worker import Worker

IMAGES, SAMPLES = Path(__file__).parent / "images", Path(__file__).parent / "samples"
SIZE, COLOURS, FRAME = (1200, 700), 256, "#8A8F98"


def settle(window: QWidget) -> None:
    for _ in range(3):
        QTest.qWait(250)
        while any(worker.busy for worker in window.findChildren(Worker)):
            QTest.qWait(20)


def take(name: str, part: QWidget) -> None:
    settle(part.window())
    path = IMAGES / f"{name}.png"
    part.grab().save(str(path))
    framed = ImageOps.expand(Image.open(path).convert("RGB"), 1, FRAME)
    framed.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1).save(path, optimize=True)


def enter(editor: QWidget, text: str) -> None:
    if isinstance(editor, QComboBox):
        choose(editor, text)
        editor.activated.emit(editor.currentIndex())
    else:
        editor.selectAll()
        QTest.keyClicks(editor, text)
        editor.editingFinished.emit()
    settle(editor.window())


def start(window: MainWindow, example: str = "", geometry: str = "network") -> None:
    window.opened.history.setClean()
    if example:
        window.files.open_example(next(path for path in examples() if path.stem == example))
    else:
        window.files.new(geometry)
    settle(window)


def import_files(window: MainWindow, *names: str, picture: str = "", **typed: str) -> None:
    def fill_in(dialog: ImportDialog) -> bool:
        dialog.resize(SIZE[0], 560)
        dialog.show()
        settle(dialog)
        for name, text in typed.items():
            assert dialog.form.is_shown(name), name
            enter(dialog.form.inputs[name], text)
        if picture:
            take(picture, dialog)
        assert dialog.go.isEnabled(), dialog.banner.text()
        dialog.hide()
        return True

    chosen = [str(SAMPLES / name) for name in names], ""
    with patch.object(QFileDialog, "getOpenFileNames", lambda *_: chosen), patch.object(ImportDialog, "exec", fill_in):
        window.commands["Import"].trigger()
    settle(window)


def set_instrument(window: MainWindow, **cells: str) -> None:
    changes = {(0, column): text for column, text in cells.items()}
    window.opened.edit("edit", with_cells(window.opened.draft, "instruments", changes))
    settle(window)


def show(window: MainWindow, tab: str, check: str = "") -> QWidget:
    results = window.adjustment.results
    results.tabs.setCurrentWidget(getattr(results, tab))
    settle(window)
    if check:
        enter(results.checks.check, check)
    return results


def switch_off_suspects(window: MainWindow) -> None:
    show(window, "checks", "snooping").checks.apply.click()
    settle(window)


def select(window: MainWindow, point: str) -> None:
    window.opened.select(None, [window.opened.project.point_index[point]])


def first_steps(window: MainWindow) -> None:
    take("first-line", window)
    take("first-covariance", show(window, "dx"))
    start(window, "network-traverse")
    show(window, "checks")
    take("first-blunder", window)
    switch_off_suspects(window)
    select(window, "T3")
    take("first-budget", show(window, "budget"))
    window.choose_theme("dark")
    start(window, "network-plan")
    show(window, "summary")
    take("first-plan", window)
    window.choose_theme("light")


def line(window: MainWindow) -> None:
    start(window, geometry="line")
    import_files(window, "line.csv", sigma_c="0.5")
    window.adjustment.messages.add_points.click()
    window.adjustment.show_table("observations")
    set_instrument(window, sigma_k="2", sigma_r="1", estimate="additive")
    show(window, "summary")
    take("line", window)


def traverse(window: MainWindow) -> None:
    start(window)
    import_files(window, "traverse-control.csv", "traverse.csv", sigma_c="2", sigma_angle="3")
    set_instrument(window, sigma_k="2", sigma_r="2")
    show(window, "checks", "snooping")
    take("traverse-blunder", window)
    switch_off_suspects(window)
    take("traverse-points", show(window, "points"))


def network(window: MainWindow) -> None:
    start(window)
    import_files(window, "site-control.csv", "site.gsi", picture="network-import", sigma_c="1", sigma_angle="1")
    set_instrument(window, sigma_k="1")
    take("network-components", show(window, "checks", "components"))
    set_instrument(window, sigma_centring=".5", sigma_target_centring=".5", sigma_height="1", sigma_target_height="1")
    show(window, "points")
    take("network", window)


def levelling(window: MainWindow) -> None:
    start(window)
    import_files(window, "benchmarks.csv", "levelling.csv", sigma_level="1")
    show(window, "checks", "misclosures")
    take("levelling", window)


def gnss(window: MainWindow) -> None:
    start(window)
    editors = window.adjustment.settings.editors
    editors["crs"].chosen.emit("EPSG:25832")
    enter(editors["geoid_height"], "48")
    import_files(window, "gnss-control.csv", "gnss-vectors.csv")
    show(window, "checks", "snooping")
    take("gnss", window)


def calibration(window: MainWindow) -> None:
    start(window)
    page = window.show_page("Calibration")
    enter(page.data.procedure, "baseline")
    import_files(window, "baseline.csv")
    take("calibration-data", window)
    page.tabs.setCurrentWidget(page.evaluation)
    for name in ("spec_constant", "spec_ratio"):
        enter(page.evaluation.form.editors[name], "2")
    take("calibration-result", window)


def workbench(window: MainWindow) -> None:
    start(window)
    page = window.show_page("Uncertainty")
    import_files(window, "readings.csv")
    enter(page.tools["readings"].form.editors["nominal"], "24.312")
    take("workbench-readings", window)
    page.setCurrentWidget(page.tools["fits"])
    import_files(window, "tape.csv")
    take("workbench-fit", window)


STORIES: tuple[Callable[[MainWindow], None], ...] = (
    first_steps, line, traverse, network, levelling, gnss, calibration, workbench,
)  # fmt: skip

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["SURVEYADJ_HOME"]:
        application = QApplication([])
        main_window = open_window(application)
        main_window.choose_theme("light")
        main_window.resize(*SIZE)
        settle(main_window)
        main_window.adjustment.reset_layout()
        for story in STORIES:
            story(main_window)
        main_window.opened.history.setClean()
        main_window.close()
