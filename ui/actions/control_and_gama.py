"""Commands that bring control into the project, or take the project to GNU Gama."""

from typing import TYPE_CHECKING

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from surveyadj.adjustment.adjust import adjust
from surveyadj.analysis.chaining import chain
from surveyadj.formats.draft.draft import to_draft, to_project
from surveyadj.formats.file_formats import FORMATS, GAMA, PROJECT
from surveyadj.formats.gama.writer import write_gama
from surveyadj.formats.loading import load
from surveyadj.ui.widgets.basics import column, dialog_buttons, errors_shown, label, present, tell
from surveyadj.ui.widgets.file_dialogs import ask_open_paths, ask_save_path
from surveyadj.ui.worker import wait_for

if TYPE_CHECKING:
    from surveyadj.ui.main_window import MainWindow


class PointChooser(QDialog):
    def __init__(self, parent: QWidget, names: list[str], ticked: set[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Take control")
        self.list = QListWidget()
        for name in sorted(names, key=lambda name: name not in ticked):
            item = QListWidgetItem(name, self.list)
            item.setCheckState(Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked)
        buttons = dialog_buttons(self)
        text = "The ticked points become observed coordinates, with the full covariance of the earlier adjustment."
        self.setLayout(column(label(text, wrap=True), self.list, buttons, margin=12))

    def chosen(self) -> list[str]:
        items = (present(self.list.item(row)) for row in range(self.list.count()))
        return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]


def take_control(window: "MainWindow") -> None:
    formats = {known.title: known.suffixes for known in FORMATS if known.states_settings}
    if not (paths := ask_open_paths(window, "Take control from an earlier project", formats)):
        return
    with errors_shown(window):
        project = to_project(window.opened.draft)
        earlier = wait_for(window, "Adjusting the earlier project…", lambda show: adjust(load(*paths), progress=show))
        dialog = PointChooser(window, list(earlier.points), set(project.point_index))
        if dialog.exec():
            names, name = dialog.chosen(), f"control from {paths[0].stem}"
            draft = wait_for(window, "Taking control…", lambda _: to_draft(chain(project, earlier, names, name=name)))
            window.opened.edit("taking of control", draft)


def save_for_gama(window: "MainWindow") -> None:
    window.files.finish_typing()
    draft, stem = window.opened.draft, window.opened.name.removesuffix(PROJECT.suffix)
    if path := ask_save_path(window, "Save as gama-local XML", stem, {GAMA.title: GAMA.suffix}):
        with errors_shown(window):
            if warnings := wait_for(
                window, "Writing…", lambda _: write_gama(to_project(draft), path), cancellable=False
            ):
                tell(window, "\n\n".join([f"{path.name} was written, with these differences.", *warnings]))
