"""The pages of the window. Each is built, and its module imported, when it is first shown."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Page:
    """`widget` is "module:Class", a QWidget that is given the OpenProject.

    A project with no observations opens on the page whose `section` it has data in.
    """

    title: str
    widget: str
    section: str = ""


PAGES = (
    Page("Adjustment", "surveyadj.ui.adjustment.page:AdjustmentPage"),
    Page("Calibration", "surveyadj.ui.calibration.page:CalibrationPage", "calibration"),
    Page("Uncertainty", "surveyadj.ui.workbench.page:WorkbenchPage", "workbench"),
)
