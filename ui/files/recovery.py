"""Autosave, and finding the work of a window that was killed."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PyQt6.QtCore import QLockFile, QObject, QTimer, pyqtSignal

from surveyadj.common.errors import InputError
from surveyadj.common.user_folder import user_folder
from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.files.replacing import replacement
from surveyadj.formats.project.sadj import write_draft
from surveyadj.formats.project.saving import Stored
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.worker import Worker

DELAY_MS = 1500


def _lock(path: Path) -> QLockFile:
    """Held while its window lives. Qt frees a lock whose process is gone, and with no stale time, only then."""
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


@dataclass(frozen=True, slots=True)
class Orphan:
    """An autosaved draft, and the file that it was an edit of."""

    path: Path

    @property
    def original(self) -> Path | None:
        with suppress(OSError):
            if text := self.path.with_suffix(".origin").read_text(encoding="utf-8"):
                return Path(text)
        return None

    @property
    def base(self) -> Stored | None:
        """The original as it was then, which tells this draft's changes from those that were saved since."""
        with suppress(OSError):
            if (original := self.original) and (data := self.path.with_suffix(".base").read_bytes()):
                return Stored(data, original.name)
        return None

    def write(self, draft: Draft, original: Path | None, base: Stored | None) -> None:
        for suffix, data in ((".origin", str(original or "").encode(errors="replace")), (".base", base and base.data)):
            side = self.path.with_suffix(suffix)
            with suppress(OSError):
                if side.read_bytes() == (data or b""):
                    continue
            with replacement(side) as stream:
                stream.write(data or b"")
        write_draft(draft, self.path)

    def discard(self) -> None:
        for suffix in (".sadj", ".origin", ".base"):
            with suppress(OSError):
                self.path.with_suffix(suffix).unlink()


def find_orphans() -> list[Orphan]:
    """The newest first."""
    orphans = []
    for path in sorted((user_folder() / "recovery").glob("*.sadj"), key=lambda path: -path.stat().st_mtime):
        if (lock := _lock(path)).tryLock(0):
            lock.unlock()
            orphans.append(Orphan(path))
    return orphans


class Autosave(QObject):
    """Keeps a copy of unsaved work, bad cells and all."""

    failed = pyqtSignal(str)

    def __init__(self, opened: OpenProject) -> None:
        super().__init__(opened)
        self.opened, self.copy = opened, Orphan(user_folder() / "recovery" / f"{os.urandom(6).hex()}.sadj")
        self._lock, self.worker, self._timer = _lock(self.copy.path), Worker(self), QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.save)
        self.worker.failed.connect(lambda error: self.failed.emit(f"Autosave failed: {error}"))
        opened.draft_changed.connect(self._schedule)
        opened.history.cleanChanged.connect(self._schedule)

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start(DELAY_MS)

    def save(self) -> None:
        draft, original, base = self.opened.draft, self.opened.path, self.opened.stored
        if self.worker.busy:
            self._schedule()
        elif not self.opened.modified:
            self.copy.discard()
        else:
            with suppress(OSError):  # reported below, when writing fails
                self.copy.path.parent.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            self.worker.start(lambda progress: self.copy.write(draft, original, base))

    def save_now(self) -> bool:
        """For when there may be no later."""
        try:
            self.copy.path.parent.mkdir(parents=True, exist_ok=True)
            self.copy.write(self.opened.draft, self.opened.path, self.opened.stored)
        except (OSError, InputError):
            return False
        return self._lock.isLocked() or self._lock.tryLock(0)

    def close(self) -> None:
        self._timer.stop()
        self.worker.cancel()
        self.copy.discard()
        self._lock.unlock()
