"""The built-in guide, and the About box."""

from importlib import resources

from PyQt6.QtWidgets import QDialog, QMessageBox, QTextBrowser, QWidget

from surveyadj.ui.widgets.basics import column, message_box, present
from surveyadj.version import VERSION


def show_guide(window: QWidget) -> None:
    dialog, text = QDialog(window), QTextBrowser()
    present(text.document()).setDocumentMargin(14)
    text.setMarkdown((resources.files("surveyadj.resources") / "guide.md").read_text(encoding="utf-8"))
    dialog.setWindowTitle("A short guide to surveyadj")
    dialog.setLayout(column(text))
    dialog.resize(680, 620)
    dialog.show()


def show_about(window: QWidget) -> None:
    text = (
        f"surveyadj {VERSION}\n\nSurvey network adjustment and instrument calibration, with the errors that "
        "observations share.\n\nFree software under the GNU General Public License, version 3, with no warranty."
    )
    message_box(window, QMessageBox.Icon.Information, text).exec()
