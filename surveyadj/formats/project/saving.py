"""Saving into a project file, for every command, the window and scripts.

The file is read, changed and written under a lock. Its other parts stay, what cannot be read is never written
over, and what is replaced is kept as a previous version.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.notices import notify
from surveyadj.formats.draft.draft import Draft, to_draft
from surveyadj.formats.files.access import PathLike, read_bytes
from surveyadj.formats.files.encodings import Decoded, decode_leniently
from surveyadj.formats.files.locking import locked
from surveyadj.formats.files.previous_versions import kept_as
from surveyadj.formats.files.replacing import check_writable, replace_keeping, replacement, unwritable
from surveyadj.formats.project.parts import Part, laid_over, named, replaced
from surveyadj.formats.project.reconciling import reconciled
from surveyadj.formats.project.sadj import check_project_path, draft_bytes, parse_draft
from surveyadj.model.project import Project

SECTION_READERS = {
    "calibration": "surveyadj.calibration.distance_meter.job.job:job_of",
    "workbench": "surveyadj.uncertainty.workbench.items.store:read_items",
}
"""The tools that keep a section in the file, each with the function that raises InputError if it cannot read it."""
UNTOUCHED = "What cannot be read is not written over, so nothing was saved. Save under another name."


@dataclass(frozen=True)
class Stored:
    """A project file as it was at one moment. It is parsed only if its content is asked for."""

    data: bytes
    name: str
    encoding: str | None = None

    @classmethod
    def read(cls, path: PathLike, encoding: str | None = None) -> "Stored":
        """A file that does not exist yet is empty."""
        return cls(read_bytes(path) if Path(path).is_file() else b"", Path(path).name, encoding)

    @cached_property
    def decoded(self) -> Decoded:
        return decode_leniently(self.data, self.name, self.encoding)

    @cached_property
    def draft(self) -> Draft:
        return parse_draft(self.decoded.text, self.name) if self.data.strip() else Draft()


@dataclass(frozen=True, slots=True)
class Change:
    """What the file is to hold. The user is told that the parts in `lost` were replaced.

    The previous version is `lasting`, and so never deleted, if it may hold the only copy of someone else's work.
    """

    draft: Draft
    lost: Sequence[Part] = ()
    lasting: bool = False


def check_target(path: PathLike) -> None:
    """Lets a command refuse before its work, not after."""
    check_project_path(path)
    check_writable(path)
    if Path(path).is_dir():
        raise unwritable(path, "it is a folder")


def update(path: PathLike, change: Callable[[Draft], Change], base: Stored | None = None) -> Stored:
    """Writes what `change` makes of the file's present content, and gives the file as it then is.

    If the file is still as in `base`, `change` is given that very draft.
    """
    check_target(path)
    with locked(Path(path)):
        stored = Stored.read(path)
        stored = base if base and base.data == stored.data else stored
        with untouched_if_unreadable():
            before = stored.draft
        wanted = change(before)
        with untouched_if_unreadable():
            _require_readable(before.sections, wanted.draft.sections)
            if stored.decoded.doubt and wanted.draft != change(Draft()).draft:
                raise stored.decoded.doubt  # the letters of the parts that stay might be garbled
        content, copy = draft_bytes(wanted.draft), None
        # Comments and a layout of the user's own do not survive the writing.
        if content != stored.data and (replaced(before, wanted.draft) or draft_bytes(before) != stored.data):
            copy = replace_keeping(path, content, wanted.lasting)
        elif content != stored.data:
            with replacement(path) as stream:
                stream.write(content)
    if copy and wanted.lost:
        verb = "were" if wanted.lost[1:] else "was"
        notify(f"In {stored.name}, {named(wanted.lost)} {verb} replaced. {kept_as(copy)}")
    written = Stored(content, stored.name)
    vars(written)["draft"] = wanted.draft  # which spares the next save from parsing it
    return written


@contextmanager
def untouched_if_unreadable() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError([*error.problems, Problem(UNTOUCHED)]) from None


def _require_readable(before: Mapping[str, Any], after: Mapping[str, Any]) -> None:
    """Of the sections that are about to change."""
    for section, reader in SECTION_READERS.items():
        if section in before and before[section] != after.get(section):
            resolve_name(reader)(before)


def save(project: Project, path: PathLike) -> None:
    """Write a project file. If it exists, the parts that `project` lacks stay, and a replaced version is kept."""
    draft = to_draft(project)
    update(path, lambda stored: Change(merged := laid_over(stored, draft), replaced(stored, merged)))


def save_edited(project: Project, path: PathLike, base: Stored) -> None:
    """Saves a project that was read from this file when it held `base`, with what others have saved since."""
    draft = laid_over(base.draft, to_draft(project))

    def change(stored: Draft) -> Change:
        if stored is base.draft or stored == Draft():
            return Change(draft, replaced(stored, draft))
        merged, clashes = reconciled(base.draft, draft, stored, prefer_mine=True)
        return Change(merged, clashes or replaced(stored, merged), lasting=bool(clashes))

    update(path, change, base)
