"""Reading users' files as text, and writing ours so that a failure leaves any existing file whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.notices import notify
from surveyadj.formats.files.encodings import Decoded, decode_leniently
from surveyadj.formats.files.overwriting import needs_keeping, remember_output
from surveyadj.formats.files.previous_versions import keep_previous, kept_as
from surveyadj.formats.files.replacing import in_use, replacement

PathLike = str | os.PathLike[str]
LARGEST_FILE = 2**30
LARGEST_STREAM = 2**28
HEAD_BYTES = 16_384
MOST_LINES = 10_000_000


def read_bytes(path: PathLike) -> bytes:
    try:
        if (size := Path(path).stat().st_size) > LARGEST_FILE:
            raise InputError(
                Problem(f"the file has {size / 2**30:.1f} GiB, and the limit is 1 GiB. Split it.", str(path))
            )
        with Path(path).open("rb") as stream:
            # A pipe or a device has no size, and may have no end.
            data = stream.read() if size else stream.read(LARGEST_STREAM + 1)
        if not size and len(data) > LARGEST_STREAM:
            raise InputError(Problem("more than 256 MiB came from this pipe or device. Give a file.", str(path)))
        return data
    except FileNotFoundError:
        raise InputError(Problem("there is no such file. Check the name and the folder.", str(path))) from None
    except OSError as error:
        cause = f": {cure}" if (cure := in_use(error, path)) else f" ({error.strerror})."
        raise InputError(Problem(f"the file cannot be read{cause}", str(path))) from None


def read_head(path: PathLike) -> bytes:
    """Enough to tell the format by. A pipe gives nothing, since it can be read only once."""
    with suppress(OSError):
        if Path(path).is_file():
            with Path(path).open("rb") as stream:
                return stream.read(HEAD_BYTES)
        if Path(path).exists() and not Path(path).is_dir():
            return b""
    return read_bytes(path)[:HEAD_BYTES]  # which says why it cannot be read


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Text with plain line ends. A code page that cannot be told from the bytes must be named."""
    decoded = decode_leniently(data, name, encoding)
    if decoded.doubt:
        raise decoded.doubt
    return decoded.text


def read_text(path: PathLike, encoding: str | None = None) -> str:
    return decode(read_bytes(path), Path(path).name, encoding)


def read_leniently(path: PathLike, encoding: str | None = None) -> Decoded:
    """For files whose letters beyond ASCII may be in remarks only, where a wrong code page does no harm."""
    decoded = decode_leniently(read_bytes(path), Path(path).name, encoding)
    require_few_lines(decoded.text, Path(path).name)
    return decoded


def require_few_lines(text: str, name: str) -> None:
    if (count := text.count("\n")) > MOST_LINES:
        raise InputError(Problem(f"the file has {count:,} lines, and the limit is {MOST_LINES:,}. Split it.", name))


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """A stream for an output, which appears only once it is complete, and destroys nothing of the user's."""
    kept: list[Path] = []

    def spare(old: Path, new: Path) -> Path | None:
        if needs_keeping(old, new):
            kept.append(keep_previous(old))
        return kept[0] if kept else None

    with replacement(path, spare) as stream:
        yield stream
    remember_output(path)
    if kept:
        notify(f"{Path(path).name} was replaced. {kept_as(kept[0])}")


def write_text(path: PathLike, text: str) -> None:
    with atomic_write(path) as stream:
        stream.write(text.encode())
