"""Saving the window's project into a file that may hold other work: what agrees is merged, and the rest asked."""

from pathlib import Path

from PyQt6.QtWidgets import QWidget

from surveyadj.common.progress import Cancelled
from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.project.parts import Part, laid_over, named, replaced
from surveyadj.formats.project.reconciling import reconciled
from surveyadj.formats.project.saving import Change, Stored, update
from surveyadj.ui.widgets.basics import ask
from surveyadj.ui.worker import wait_for

KEEP_MINE, TAKE_THEIRS, KEEP, LEAVE_OUT, CANCEL = "Keep mine", "Take the saved one", "Keep", "Leave out", "Cancel"


class _OpenQuestionError(Exception):
    """Leaves the lock, which must not be held while the user thinks."""

    def __init__(self, text: str, *answers: str) -> None:
        self.text, self.answers = text, answers


def save_asking(parent: QWidget, draft: Draft, path: Path, base: Stored | None) -> tuple[Stored, Draft | None]:
    """`base` is the file as the window last knew it, if it did. Raises Cancelled, or gives the file as it then is.

    If the user gave way in a clash, it also gives what the file would have held otherwise.
    """
    answers: dict[str, str] = {}
    given_up: list[Draft] = []

    def answer(text: str, *offered: str) -> str:
        if text not in answers:
            raise _OpenQuestionError(text, *offered)
        return answers[text]

    def change(stored: Draft) -> Change:
        if stored == Draft() or (base and stored is base.draft):
            return Change(draft)
        if base is None:
            merged = laid_over(stored, draft)
            others = [part for part in replaced(stored, draft) if part not in replaced(stored, merged)]
            if others and answer(_about_others(path, others), KEEP, LEAVE_OUT) == LEAVE_OUT:
                merged = draft
            lost = replaced(stored, merged)
            return Change(merged, lost, lasting=bool(lost))
        merged, clashes = reconciled(base.draft, draft, stored, prefer_mine=True)
        if clashes and answer(_about_clashes(path, clashes), KEEP_MINE, TAKE_THEIRS) == TAKE_THEIRS:
            given_up.append(merged)
            return Change(reconciled(base.draft, draft, stored, prefer_mine=False)[0])
        return Change(merged, clashes, lasting=bool(clashes))

    while True:
        try:
            written = wait_for(parent, "Saving…", lambda _: update(path, change, base), cancellable=False)
            return written, next(iter(given_up), None)
        except _OpenQuestionError as question:
            answers[question.text] = ask(parent, question.text, *question.answers, CANCEL)
            if answers[question.text] == CANCEL:
                raise Cancelled from None


def _about_others(path: Path, parts: list[Part]) -> str:
    return (
        f"{path.name} also holds {named(parts)}, which this project lacks.\n\n"
        f"{KEEP}: that stays in the file, and becomes part of this project.\n\n"
        f"{LEAVE_OUT}: the file holds this project alone. What it held is kept as a previous version."
    )


def _about_clashes(path: Path, parts: list[Part]) -> str:
    return (
        f"Another window or a command has saved {path.name} since you opened or saved it. "
        f"Its changes to {named(parts)} cannot be merged with yours.\n\n"
        f"{KEEP_MINE}: yours are saved, and the other's are kept under File > Previous versions.\n\n"
        f"{TAKE_THEIRS}: the window shows the other's. Undo brings yours back.\n\n"
        "To have both side by side, cancel and use Save as."
    )
