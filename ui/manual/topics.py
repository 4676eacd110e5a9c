"""Which section of the manual explains each page, tab and dialog of the window."""

from PyQt6.QtWidgets import QStackedWidget, QTabBar, QTabWidget, QWidget

CONTENTS = "README.md"
ANY_TAB = ""
# By the name of a widget's class, and then by the title of a tab within it. The innermost class counts.
TOPICS = {
    "AdjustmentPage": {
        ANY_TAB: "reference/window.md",
        "Points": "reference/window.md#points",
        "Observations": "reference/observations.md",
        "Settings": "reference/project-file.md#settings",
        "Instruments": "reference/errors.md",
        "Error sources": "reference/errors.md#sources-of-your-own",
    },
    "Drawing": {ANY_TAB: "reference/window.md#the-plot"},
    "Messages": {ANY_TAB: "how-to/trouble.md"},
    "Results": {
        ANY_TAB: "reference/window.md#reading-the-result",
        "Summary": "reference/window.md#reading-the-result",
        "Points": "reference/window.md#reading-the-result",
        "Grid": "reference/grids.md#results",
        "Observations": "reference/checks.md#tests-and-reliability",
        "Residual plots": "how-to/trouble.md#the-global-test-fails",
        "Budget": "reference/errors.md#budgets-and-matrices",
        "Checks": "reference/checks.md",
        "Shared errors": "reference/starnet.md#weights-and-shared-errors",
        "D(ΔX)": "reference/errors.md#budgets-and-matrices",
        "D(ΔY)": "reference/errors.md#budgets-and-matrices",
    },
    "CalibrationPage": {
        ANY_TAB: "how-to/calibration.md",
        "Data": "how-to/calibration.md#enter-the-data",
        "Reductions": "method/calibration.md#reductions",
        "Result": "how-to/calibration.md#read-the-result",
        "Certificate": "reference/calibration.md#the-certificate",
        "Design a test line": "reference/calibration.md#designing-a-test-line",
        "Register": "reference/calibration-register.md",
    },
    "WorkbenchPage": {
        ANY_TAB: "reference/workbench.md",
        "Readings": "reference/workbench.md#readings",
        "Formulas": "reference/workbench.md#formulas",
        "Fits": "reference/workbench.md#fits",
        "Comparisons": "reference/workbench.md#comparisons",
    },
    "ImportDialog": {ANY_TAB: "reference/importing.md#in-the-window"},
    "ExportDialog": {ANY_TAB: "reference/reports.md"},
    "SystemSearch": {ANY_TAB: "reference/grids.md"},
    "PointChooser": {ANY_TAB: "reference/checks.md#control-from-an-earlier-project"},
    "ChoiceDialog": {ANY_TAB: "reference/calibration-register.md#using-a-calibration-in-an-adjustment"},
    "StatedDialog": {ANY_TAB: "reference/calibration-register.md#adding-to-it"},
}


def _tab_title(widget: QWidget) -> str | None:
    """Without the number of a step, as in "2  Reductions"."""
    stack = widget.parentWidget()
    if isinstance(stack, QStackedWidget) and isinstance(tabs := stack.parentWidget(), QTabWidget):
        return tabs.tabText(tabs.indexOf(widget)).lstrip("0123456789 ")
    return None


def topic_of(widget: QWidget | None) -> str:
    """A set of tabs, or its bar, stands for the tab on show."""
    if isinstance(widget, QTabBar):
        widget = widget.parentWidget()
    if isinstance(widget, QTabWidget):
        widget = widget.currentWidget() or widget
    tab = ANY_TAB
    while widget is not None:
        if topics := TOPICS.get(type(widget).__name__):
            return topics.get(tab, topics[ANY_TAB])
        tab, widget = _tab_title(widget) or tab, widget.parentWidget()
    return CONTENTS
