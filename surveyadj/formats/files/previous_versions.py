"""Copies of replaced files, in a folder beside them. They keep their ending, so they open as the file did."""

import datetime
import re
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

from surveyadj.common.user_folder import user_folder

FOLDER = "previous versions"
NEWEST_KEPT = 30
_STAMP = r" (\d{4}-\d\d-\d\d) (\d\d\.\d\d\.\d\d)(?: \((\d+)\))?"


def keep_previous(path: Path, lasting: bool = True) -> Path:
    """A `lasting` copy is never deleted. Of the others, the newest stay, and the first of each day."""
    try:
        return _copy(path, path.parent / FOLDER, lasting)
    except OSError:
        # On a share, one may be allowed to write files but not to make folders.
        return _copy(path, user_folder() / FOLDER, lasting=True)


def _copy(path: Path, folder: Path, lasting: bool) -> Path:
    with path.open("rb") as source:
        folder.mkdir(parents=True, exist_ok=True)
        stem = path.stem + " replaced" * lasting
        stamp = f"{datetime.datetime.now():%Y-%m-%d %H.%M.%S}"  # Windows forbids colons
        earlier = _versions(folder, stem, path.suffix)
        first = max((number for day, time, number, _ in earlier if f"{day} {time}" == stamp), default=0) + 1
        for number in count(first):
            copy = folder / f"{stem} {stamp}{f' ({number})' * (number > 1)}{path.suffix}"
            with suppress(FileExistsError):
                copy.touch(exist_ok=False)
                break
        try:
            with suppress(OSError):
                shutil.copymode(path, copy)
            with copy.open("wb") as stream:
                shutil.copyfileobj(source, stream)
        except BaseException:
            copy.unlink(missing_ok=True)
            raise
    if not lasting and not stem.endswith(" replaced"):
        for position, (day, _, _, old) in enumerate(earlier[: 1 - NEWEST_KEPT]):
            if position and day == earlier[position - 1][0]:
                with suppress(OSError):
                    old.unlink()
    return copy


def _versions(folder: Path, stem: str, suffix: str) -> list[tuple[str, str, int, Path]]:
    """The day, the time, the number within that second and the path of each, the oldest first."""
    pattern = re.compile(re.escape(stem) + _STAMP + re.escape(suffix))
    matches = (pattern.fullmatch(path.name) for path in folder.iterdir())
    return sorted((match[1], match[2], int(match[3] or 1), folder / match[0]) for match in matches if match)


def previous_versions(path: Path) -> list[tuple[str, Path]]:
    """The copies of this file, each with the time at which it was replaced, the newest first."""
    found = []
    for stem in (path.stem, f"{path.stem} replaced"):
        with suppress(OSError):
            found += _versions(path.resolve().parent / FOLDER, stem, path.suffix)
    return [(f"{day} {time.replace('.', ':')}", copy) for day, time, _, copy in sorted(found, reverse=True)]


def kept_as(copy: Path) -> str:
    """The sentence that tells where it is."""
    here = Path.cwd()
    return f'The previous version is kept as "{copy.relative_to(here) if copy.is_relative_to(here) else copy}".'
