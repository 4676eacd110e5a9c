"""The ways into the dialogs. Those are imported only when used, so that the window starts quickly."""

from PyQt6.QtWidgets import QPushButton, QWidget

from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import button


def state_precisions(parent: QWidget, opened: OpenProject) -> None:
    from surveyadj.ui.precisions.dialogs import state

    state(parent, opened)


def estimate_precisions(parent: QWidget, opened: OpenProject) -> None:
    from surveyadj.ui.precisions.dialogs import estimate

    estimate(parent, opened)


def precision_buttons(parent: QWidget, opened: OpenProject) -> list[QPushButton]:
    return [
        button(
            "State precisions…",
            lambda: state_precisions(parent, opened),
            "Type the maker's line, or pick a class of instrument and of centring.",
        ),
        button(
            "Estimate precisions",
            lambda: estimate_precisions(parent, opened),
            "Find the σ of readings, centring and heights from this survey's rounds and residuals.",
        ),
    ]
