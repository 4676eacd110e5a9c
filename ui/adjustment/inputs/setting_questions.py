"""Asking what becomes of the numbers that are typed already, when a setting changes what they mean."""

from typing import Any

from PyQt6.QtWidgets import QWidget

from surveyadj.common.errors import InputError
from surveyadj.formats.draft.converting import refers_to_axes, reinterprets, with_angle_sense, with_axes, with_system
from surveyadj.formats.draft.draft import Draft
from surveyadj.report.adjustment.tables import COMPASS
from surveyadj.ui.widgets.basics import ask

KEEP_PLACES, CONVERT_ANGLES, KEEP_NUMBERS, CANCEL = (
    "Keep the places",
    "Convert the angles",
    "Keep the numbers",
    "Cancel",
)


def axes_title(axes: str) -> str:
    return f"x {COMPASS[axes[0]]}, y {COMPASS[axes[1]]}"


def with_setting(parent: QWidget, draft: Draft, name: str, value: Any) -> Draft:
    """The draft as it was, if the user cancels."""
    relabelled = draft.with_settings(**{name: value})
    if not reinterprets(draft, name, value):
        from surveyadj.uncertainty.workbench.editing import with_units_kept  # too slow for start-up

        return with_units_kept(draft, relabelled)
    old, new = getattr(draft.settings, name), getattr(relabelled.settings, name)
    if name == "axes":
        also = "\n\nOn the Uncertainty page, x(…) and y(…) will mean the new axes." * refers_to_axes(draft)
        answer = ask(parent, _about_axes(old, new) + also, KEEP_PLACES, KEEP_NUMBERS, CANCEL)
        converted = with_axes(draft, new) if answer == KEEP_PLACES else draft
    elif name == "angle_sense":
        answer = ask(parent, _about_sense(old, new), CONVERT_ANGLES, KEEP_NUMBERS, CANCEL)
        converted = with_angle_sense(draft, new) if answer == CONVERT_ANGLES else draft
    elif name == "crs":
        answer, converted = _ask_about_system(parent, draft, new)
    else:
        answer, converted = ask(parent, _about_other(name, old, new), KEEP_NUMBERS, CANCEL), draft
    return {KEEP_NUMBERS: relabelled, CANCEL: draft}.get(answer, converted)


def _about_axes(old: str, new: str) -> str:
    return (
        f"The axes change from “{axes_title(old)}” to “{axes_title(new)}”. "
        "Do the points keep their places on the ground?\n\n"
        f"{KEEP_PLACES}: the coordinates, vectors and observed coordinates are rewritten for the new axes. "
        "Every northing and easting stays what it is.\n\n"
        f"{KEEP_NUMBERS}: x and y stay as typed, and x counts to the {COMPASS[new[0]]} and y to the "
        f"{COMPASS[new[1]]}. The points move. Choose this if the axes were set wrongly."
    )


def _about_sense(old: str, new: str) -> str:
    return (
        f"The directions, angles and azimuths in the table count {old}. Are they to be converted to {new}?\n\n"
        f"{CONVERT_ANGLES}: each becomes the rest of the circle, and the survey stays as it is.\n\n"
        f"{KEEP_NUMBERS}: they stay as typed, and the figure is mirrored. Choose this if they were measured {new}."
    )


def _about_other(name: str, old: str, new: str) -> str:
    if name == "north":
        return (
            f"The azimuths in the table count from {old} north. They are not converted: from {new} north, the same "
            f"numbers turn the sights by the convergence. Keep them only if they were measured from {new} north."
        )
    return (
        "On a line, a point's x is its chainage, and y is not used. These points have plan coordinates already. "
        "Keep the numbers only if x runs along the line."
    )


def _ask_about_system(parent: QWidget, draft: Draft, new: str) -> tuple[str, Draft]:
    old = draft.settings.crs
    opening = f"The coordinate system changes from {old} to {new}."
    numbers = f"{KEEP_NUMBERS}: x and y stay as typed, and the points move. Choose this if {old} was named wrongly."
    try:
        converted = with_system(draft, new)
    except InputError as error:
        question = f"{opening} The coordinates cannot be converted here: {error.problems[0].message}\n\n{numbers}"
        return ask(parent, question, KEEP_NUMBERS, CANCEL), draft
    question = (
        f"{opening} Do the points keep their places on the ground?\n\n"
        f"{KEEP_PLACES}: x and y are converted to the new grid. Heights stay as they are.\n\n{numbers}"
    )
    return ask(parent, question, KEEP_PLACES, KEEP_NUMBERS, CANCEL), converted
