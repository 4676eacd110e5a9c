"""Replacing a file in one step, so that a failure leaves it whole, and saying why the system refused."""

import errno
import os
import re
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.files.previous_versions import keep_previous

PathLike = str | os.PathLike[str]
ON_WINDOWS = os.name == "nt"
SHARING_VIOLATIONS = (32, 33)
RETRY_SECONDS = (0.05, 0.1, 0.3)


def in_use(error: OSError, path: PathLike) -> str:
    """The cause and the cure if another program may be holding the file, and otherwise nothing.

    Windows often reports such a file as plain "access denied", which cannot be told from a lack of rights.
    """
    if getattr(error, "winerror", None) in SHARING_VIOLATIONS or error.errno in (errno.EBUSY, errno.ETXTBSY):
        return "it is open elsewhere, so close it in the other program and try again."
    with suppress(OSError):
        if isinstance(error, PermissionError) and Path(path).is_file():
            return "access is denied. If it is in use, close it in the other program; if not, check its rights."
    return ""


def unwritable(path: PathLike, reason: str) -> InputError:
    message = f"the file cannot be written ({reason}). Choose another place; nothing was changed."
    return InputError(Problem(message, str(path)))


def check_writable(path: PathLike) -> None:
    """What can be known before any work is done."""
    if ON_WINDOWS and (sign := re.search(r'[<>:"|?*]', Path(path).name)):
        # With a colon, Windows would hide the content in a stream of another file.
        raise InputError(Problem(f"a file's name cannot hold '{sign[0]}' on Windows. Leave it out.", str(path)))
    try:
        if Path(path).is_file() and not os.access(path, os.W_OK):
            raise unwritable(path, "it is read-only")
        if not Path(path).exists() and not Path(path).parent.is_dir():
            raise unwritable(path, "there is no such folder")
    except OSError as error:
        raise unwritable(path, str(error.strerror)) from None


def patiently(step: Callable[[], object]) -> None:
    """Virus scanners and synchronisers hold a file for a moment after it was touched."""
    for seconds in RETRY_SECONDS:
        with suppress(PermissionError):
            step()
            return
        time.sleep(seconds)
    step()


@contextmanager
def replacement(path: PathLike, before: Callable[[Path, Path], Path | None] | None = None) -> Iterator[BinaryIO]:
    """A stream to a temporary file, which takes the place of `path` only once it is complete.

    If there is a file to replace, `before` is given it and the new one. It may refuse, or return a copy that it made.
    """
    check_writable(path)
    target, complete = Path(path), False
    try:
        if target.exists() and not target.is_file():
            # A device or a pipe cannot be replaced, and a folder is refused here by the system.
            with target.open("wb") as stream:
                yield stream
            return
        target = target.resolve()
        temporary, copy = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.part"), None
        try:
            with temporary.open("xb") as stream:
                yield stream
                _flush(stream)
            complete = True
            if target.exists():
                with suppress(OSError):  # memory sticks and many shares have no permissions to set
                    shutil.copymode(target, temporary)
                copy = before(target, temporary) if before and target.stat().st_size else None
            patiently(lambda: temporary.replace(target))
            copy = None
        finally:
            for leftover in filter(None, (temporary, copy)):
                with suppress(OSError):
                    leftover.unlink()
            if copy:
                with suppress(OSError):  # the folder stays if it holds other copies
                    copy.parent.rmdir()
    except OSError as error:
        if complete and (cause := in_use(error, target)):
            raise InputError(Problem(f"the file cannot be written: {cause} Nothing was changed.", str(path))) from None
        raise unwritable(path, str(error.strerror or error)) from None


def replace_keeping(path: PathLike, content: bytes, lasting: bool = True) -> Path | None:
    """Gives the previous version, if there was one. See `keep_previous` for `lasting`."""
    kept: list[Path] = []

    def keep(old: Path, new: Path) -> Path:
        kept.append(keep_previous(old, lasting))
        return kept[0]

    with replacement(path, keep) as stream:
        stream.write(content)
    return kept[0] if kept else None


def _flush(stream: BinaryIO) -> None:
    stream.flush()
    try:
        os.fsync(stream.fileno())
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):  # some shares do not offer it
            raise
