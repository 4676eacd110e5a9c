"""Making processes take turns at reading, changing and writing one file."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from filelock import BaseFileLock

LOOK_SECONDS = 0.5
LONGEST_HOLD_SECONDS = 60.0
"""Several times what a million observations take to be merged and written."""
ABANDONED_SECONDS = 24 * 3600
"""More than the clocks of a file server and its clients differ."""


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The lock is a file beside `path` that exists only while it is held.

    Unlike the system's own locks, that holds between computers on a share, and leaves nothing behind. Where it
    cannot be made, neither can the file be written, and the attempt will say why.
    """
    from filelock import SoftFileLock

    path = Path(os.path.realpath(path))
    lock = SoftFileLock(path.with_name(f".{path.name[:50]}.lock"))
    try:
        with suppress(OSError):
            if path.parent.is_dir():  # filelock would make a mistyped folder
                _acquire(lock)
        yield
    finally:
        with suppress(OSError):
            lock.release()


def _acquire(lock: "BaseFileLock") -> None:
    """Waits for as long as the lock changes hands. One that stays too long was left by a process that died."""
    from filelock import Timeout

    seen, since = None, time.monotonic()
    while True:
        with suppress(Timeout):
            lock.acquire(LOOK_SECONDS, poll_interval=0.01)
            return
        holder = None
        with suppress(OSError):
            status = Path(lock.lock_file).stat()
            holder = (status.st_ino, status.st_mtime)
        if holder != seen:
            seen, since = holder, time.monotonic()
        waited = time.monotonic() - since
        if holder is None and waited > 6 * LOOK_SECONDS:
            return  # on Windows, filelock takes a read-only folder for a lock that is held
        if holder and (waited > LONGEST_HOLD_SECONDS or time.time() - holder[1] > ABANDONED_SECONDS):
            Path(lock.lock_file).unlink(missing_ok=True)
