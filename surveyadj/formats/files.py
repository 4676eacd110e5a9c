"""Reading users' files as text, and writing ours so that a failure leaves any existing file whole."""

import codecs
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from surveyadj.errors import InputError, Problem

PathLike = str | os.PathLike[str]
LARGEST_FILE = 2**30
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike) -> bytes:
    try:
        if (size := Path(path).stat().st_size) > LARGEST_FILE:
            raise InputError(
                Problem(f"the file has {size / 2**30:.1f} GiB, and the limit is 1 GiB. Split it.", str(path))
            )
        return Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError(Problem("there is no such file. Check the name and the folder.", str(path))) from None
    except OSError as error:
        raise InputError(Problem(f"the file cannot be read ({error.strerror}).", str(path))) from None


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that the zero bytes of unmarked UTF-16 betray."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if len(head) > 1 and head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Text with plain line ends. A code page cannot be told from the bytes, so it must be named."""
    chosen = marked_encoding(data) or encoding or "utf-8"
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"'{chosen}' is not an encoding. Use a name such as utf-8 or cp1252.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        message = (
            f"the byte 0x{data[error.start]:02X} is not {chosen.upper()}. Save the file as UTF-8, "
            "or name its code page (--encoding cp1252)."
        )
        raise InputError(Problem(message, f"{name}, line {line}")) from None
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_text(path: PathLike, encoding: str | None = None) -> str:
    return decode(read_bytes(path), Path(path).name, encoding)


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
