"""Opening and saving projects from the window."""

from collections.abc import Sequence
from contextlib import suppress
from importlib import resources
from pathlib import Path

from PyQt6.QtWidgets import QMainWindow

from surveyadj.formats.draft.draft import Draft, to_draft
from surveyadj.formats.files.access import read_bytes
from surveyadj.formats.loading import FORMATS, load
from surveyadj.formats.options import Ambiguous
from surveyadj.formats.project.parts import split
from surveyadj.formats.project.sadj import read_draft
from surveyadj.formats.project.saving import Stored
from surveyadj.model.settings import Settings
from surveyadj.ui.files.recovery import Autosave, find_orphans
from surveyadj.ui.files.saving import save_asking
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.preferences import preferences
from surveyadj.ui.widgets.basics import ask, errors_shown, present
from surveyadj.ui.widgets.file_dialogs import ask_open_paths, ask_save_path
from surveyadj.ui.worker import wait_for

EXAMPLE_SORTS = ("line", "network", "grid", "calibration", "workbench")
MOST_RECENT = 10


def example_sort(path: Path) -> int:
    return next((n for n, sort in enumerate(EXAMPLE_SORTS) if path.name.startswith(sort)), len(EXAMPLE_SORTS))


def examples() -> list[Path]:
    folder = Path(str(resources.files("surveyadj.projects")))
    return sorted(folder.glob("*.sadj"), key=lambda path: (example_sort(path), path.name))


def recent_files() -> list[Path]:
    return [Path(name) for name in preferences().value("recent", [], list)]


def _remember(path: Path) -> None:
    paths = dict.fromkeys([path.resolve(), *recent_files()])
    preferences().setValue("recent", [str(path) for path in paths][:MOST_RECENT])


def _read_project(path: Path) -> tuple[Draft, Stored]:
    stored = Stored(read_bytes(path), path.name)
    if stored.decoded.doubt:
        raise stored.decoded.doubt
    return stored.draft if stored.data.strip() else read_draft(path), stored


class ProjectFiles:
    """No method here discards unsaved work without asking."""

    def __init__(self, window: QMainWindow, opened: OpenProject) -> None:
        self.window, self.opened, self.autosave = window, opened, Autosave(opened)
        self._seen: tuple[int, int] | None = None

    def finish_typing(self) -> None:
        """A cell that is still being typed in counts as typed."""
        if (focused := self.window.focusWidget()) is not None:
            focused.clearFocus()

    def may_discard(self) -> bool:
        self.finish_typing()
        if not self.opened.modified:
            return True
        answer = ask(self.window, f"Save the changes to {self.opened.name}?", "Save", "Discard", "Cancel")
        return self.save() if answer == "Save" else answer == "Discard"

    def new(self, geometry: str) -> None:
        if self.may_discard():
            self.opened.open(Draft(settings=Settings(geometry=geometry)))

    def open_example(self, path: Path) -> None:
        """It has no path, so that saving never writes into the installation."""
        if self.may_discard():
            self.opened.open(read_draft(path), name=path.stem)

    def open_previous(self, path: Path) -> None:
        """It has no path, so that it stays as it is, and Save asks where it is to go."""
        if self.may_discard():
            with errors_shown(self.window):
                self.opened.open(wait_for(self.window, "Opening…", lambda _: read_draft(path)), name=path.stem)

    def ask_open(self) -> None:
        if paths := ask_open_paths(self.window, "Open", {known.title: known.suffixes for known in FORMATS}):
            self.open(paths)

    def open(self, paths: Sequence[Path]) -> None:
        """A project opens even with bad cells. Other formats become a new project, and are never written to."""
        first = paths[0]
        if not self.may_discard():
            return
        with errors_shown(self.window):
            is_project = len(paths) == 1 and first.suffix.lower() == ".sadj"
            draft: Draft | None
            stored = None
            try:
                if is_project:
                    draft, stored = wait_for(self.window, "Opening…", lambda _: _read_project(first))
                else:
                    draft = wait_for(self.window, "Opening…", lambda _: to_draft(load(*paths)))
            except Ambiguous:
                from surveyadj.ui.importing.dialog import ImportDialog

                is_project, draft = False, ImportDialog(self.window, paths, Draft(), "Open").ask()
            if draft is not None:
                self.opened.open(draft, first.resolve() if is_project else None, first.stem, stored=stored)
                _remember(first)

    def save(self) -> bool:
        return self.save_as() if self.opened.path is None else self._write(self.opened.path)

    def save_as(self) -> bool:
        stem = self.opened.name.removesuffix(".sadj")
        path = ask_save_path(self.window, "Save the project", stem, {"surveyadj project": ".sadj"})
        return path is not None and self._write(path)

    def _write(self, path: Path) -> bool:
        self.finish_typing()
        draft = self.opened.draft
        with errors_shown(self.window):
            path = path.resolve()
            base = self.opened.stored if path == self.opened.path else None
            stored, given_up = save_asking(self.window, draft, path, base)
            self.opened.path, self.opened.name, self.opened.stored = path, path.name, stored
            self._say("")
            if stored.draft is not draft and split(stored.draft) != split(draft):
                self.opened.start_from(given_up or stored.draft)
                if given_up:
                    self.opened.edit("taking of the saved changes", stored.draft)
                self._say(f"Saved, together with what else {path.name} held. Undo goes back no further than this.")
            self.opened.history.setClean()
            self.opened.draft_changed.emit()
            self.autosave.save()
            _remember(path)
            return True
        return False

    def look_for_changes(self) -> None:
        """Only tells of them. Loading them unasked could pull the project from under an open dialog."""
        path, stored = self.opened.path, self.opened.stored
        with suppress(OSError):
            if path and stored and (stamp := ((status := path.stat()).st_size, status.st_mtime_ns)) != self._seen:
                if path.read_bytes() == stored.data:
                    self._seen = stamp
                else:
                    self._say(f"{path.name} was changed by another window or a command. Save brings its changes here.")

    def _say(self, text: str) -> None:
        present(self.window.statusBar()).showMessage(text)

    def offer_recovery(self) -> None:
        for orphan in find_orphans():
            name = orphan.original.name if orphan.original else "an untitled project"
            question = f"surveyadj did not close properly, and has kept unsaved changes to {name}. Recover them?"
            answer = ask(self.window, question, "Recover", "Discard", "Ask me later")
            if answer == "Discard":
                orphan.discard()
            elif answer == "Recover":
                with errors_shown(self.window):
                    self.opened.open(read_draft(orphan.path), orphan.original, "Recovered", True, orphan.base)
                    if self.autosave.save_now():
                        orphan.discard()
                return
