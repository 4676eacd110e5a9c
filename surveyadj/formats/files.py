"""Reading users' files as text, and writing ours so that a failure leaves any existing file whole."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from surveyadj.errors import InputError, Problem
from surveyadj.formats.decoding import Decoded, decode_leniently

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
        raise InputError(Problem(f"the file cannot be read ({error.strerror}).", str(path))) from None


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
    """A stream to a temporary file, which takes the place of `path` only once it is complete."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            # A device or a pipe cannot be replaced, and a folder is refused here by the system.
            with target.open("wb") as stream:
                yield stream
            return
        target = target.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(13, "it is read-only")
        temporary = target.with_name(f".{target.name}.{os.urandom(4).hex()}.part")
        try:
            with temporary.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        message = f"the file cannot be written ({error.strerror or error}). Choose another place; nothing was changed."
        raise InputError(Problem(message, str(path))) from None


def write_text(path: PathLike, text: str) -> None:
    with atomic_write(path) as stream:
        stream.write(text.encode())
