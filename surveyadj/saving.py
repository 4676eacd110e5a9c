"""Saving into a project file, for every command, the window and scripts.

The file is read, changed and written under a lock. Its other parts stay, what cannot be read is never written
over, and what is replaced is kept as a previous version.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from surveyadj.errors import InputError, Problem
from surveyadj.formats.decoding import Decoded, decode_leniently
from surveyadj.formats.draft import Draft, to_draft
from surveyadj.formats.files import PathLike, read_bytes
from surveyadj.formats.locking import locked
from surveyadj.formats.previous_versions import kept_as
from surveyadj.formats.project_parts import Part, laid_over, named, replaced
from surveyadj.formats.reconciling import reconciled
from surveyadj.formats.replacing import check_writable, replace_keeping, replacement, unwritable
from surveyadj.formats.sadj import check_project_path, draft_bytes, parse_draft
from surveyadj.model.project import Project
from surveyadj.notices import notify

if TYPE_CHECKING:
    from surveyadj.calibration.job import Job
    from surveyadj.uncertainty.tools.store import Item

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
        with _untouched_if_unreadable():
            before = stored.draft
        wanted = change(before)
        with _untouched_if_unreadable():
            _require_readable(before.sections, wanted.draft.sections, stored.name)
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
def _untouched_if_unreadable() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError([*error.problems, Problem(UNTOUCHED)]) from None


def _require_readable(before: Mapping[str, Any], after: Mapping[str, Any], name: str) -> None:
    """Of the sections that are about to change."""
    changing = [section for section, data in before.items() if data != after.get(section)]
    if "calibration" in changing:
        from surveyadj.calibration.job import job_of

        job_of(before, f"{name}, calibration")
    if "workbench" in changing:
        from surveyadj.uncertainty.tools.store import read_items

        read_items(before)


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


def save_job(job: "Job", path: PathLike) -> None:
    """Write a project file. If it exists, only its calibration is replaced, and the previous version is kept."""
    from surveyadj.calibration.importing import with_job

    update(path, lambda stored: Change(merged := with_job(stored, job), replaced(stored, merged)))


def save_items(items: Sequence["Item"], path: PathLike, source: Draft) -> None:
    """Adds items to the file's workbench, with the other parts of the project `source` that they may refer to.

    They keep their names, by which scripts know them. An item that has such a name already is brought up to date
    if it is the same table, and otherwise renamed, together with the references to it.
    """
    from surveyadj.uncertainty.tools.editing import renamed
    from surveyadj.uncertainty.tools.store import read_items, unused_name, with_items

    new = {item.name: item for item in read_items(with_items({}, items))}
    moves: dict[str, str] = {}

    def change(stored: Draft) -> Change:
        with _untouched_if_unreadable():
            held = read_items(stored.sections)
        for old in read_items(with_items({}, held)):
            if (item := new.get(old.name, old)) != old and not _same_table(old, item):
                moves[old.name] = unused_name(old.name, [*held, *items])
                held = renamed(held, old, moves[old.name])
        every = ({item.name: item for item in held} | new).values()
        merged = laid_over(stored, source.replace(sections=with_items(source.sections, [])))
        merged = merged.replace(sections=with_items(merged.sections, every))
        updated = {item.name for item in read_items(with_items({}, held)) if new.get(item.name, item) != item}
        lost = [p for p in replaced(stored, merged) if (p.item in updated if p.item else p.section != "workbench")]
        return Change(merged, lost)

    update(path, change)
    for was, now in moves.items():
        notify(f"{Path(path).name} already had an item '{was}'. It is kept there as '{now}'.")


def _same_table(old: "Item", new: "Item") -> bool:
    return bool(old.sheet("data").length) and (old.tool, old.headings) == (new.tool, new.headings)
