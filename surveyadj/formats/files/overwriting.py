"""What an output may do to a file that has its name: replace it, keep a copy of it, or stop."""

import base64
import filecmp
import hashlib
import os
import re
import zlib
from contextlib import suppress
from pathlib import Path

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.user_folder import user_folder
from surveyadj.formats import file_formats
from surveyadj.formats.file_formats import FORMATS, GAMA, PROJECT, STARNET, WORKBOOK_SUFFIXES
from surveyadj.formats.files.encodings import marked_encoding
from surveyadj.formats.files.replacing import PathLike

HEAD_BYTES = 16_384
LARGEST_CERTIFICATE = 2**25
MOST_REMEMBERED = 2000
# .raw is what several data collectors call their files, though none of those is read.
FIELD_SUFFIXES = (
    ".raw",
    *(suffix for known in FORMATS if known.is_field or known is STARNET for suffix in known.suffixes),
)
TABLE_SUFFIXES = tuple(suffix for suffix in file_formats.TABLE.suffixes if suffix not in WORKBOOK_SUFFIXES)
TABLE = "a table that surveyadj did not write"
MARKS = {
    "a project": r"(?mi)^format[_ -]version *= *\d",
    "an entry of the register": r"\Aversion = \d+\s+name = ",
    "a GNU Gama network": GAMA.signature,
}


def precious(path: Path) -> str:
    """What the file is, if no output of another sort may take its place."""
    text, suffix = _head(path), path.suffix.lower()
    if not text.strip() or text.startswith("{"):
        return ""
    if sort := "a project" if suffix == PROJECT.suffix else _marked(path):
        return sort
    if certificate_text(path):
        return "an issued certificate"
    if suffix in FIELD_SUFFIXES:
        return "a field file"
    if suffix in TABLE_SUFFIXES and not text.startswith("\ufeff") and re.search(r"[\r\n].*\d", text):
        return TABLE  # ours start with a byte-order mark
    if suffix in WORKBOOK_SUFFIXES:
        import zipfile

        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as book:
            return TABLE * any(name.startswith("docProps/") for name in book.namelist())  # ours have none
    return ""


def _head(path: Path) -> str:
    """A byte-order mark stays only if it is that of UTF-8."""
    with path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    return head.decode((marked_encoding(head) or "latin-1").removesuffix("-sig"), "replace")


def _marked(path: Path) -> str:
    text = _head(path).lstrip("\ufeff")
    return next((sort for sort, mark in MARKS.items() if re.search(mark, text)), "")


def certificate_text(path: Path) -> str:
    """The wording of the file, if it is an issued certificate of ours."""
    with suppress(OSError):  # writing will tell of it
        if path.is_file():
            with path.open("rb") as stream:
                if (start := stream.read(9)).startswith((b"%PDF", b"<!DOCTYPE")):
                    return certificate_wording(start + stream.read(LARGEST_CERTIFICATE))
    return ""


def certificate_wording(data: bytes) -> str:
    """Nothing for a draft, or for any other document."""
    if not re.search(rb"(<title>|/Title \()(Calibration|Test) certificate[<)]", data):
        return ""
    text = _pdf_text(data) if data.startswith(b"%PDF") else data.partition(b"<body>")[2].decode(errors="replace")
    return text if "End of the certificate" in text and "Draft, not valid" not in text else ""


def _pdf_text(data: bytes) -> str:
    """Good for our own PDF only, whose fonts give ASCII its usual codes."""
    pieces = []
    for stream in re.findall(rb">>\s*stream\r?\n([!-z\s]*~>)", data):
        with suppress(ValueError, zlib.error):
            page = zlib.decompressobj().decompress(base64.a85decode(stream, adobe=True), LARGEST_CERTIFICATE)
            pieces += re.findall(rb"\(((?:[^()\\]|\\.)*)\) Tj", page)
    return b"".join(pieces).decode("latin-1")


def _refusal(path: PathLike, sort: str) -> InputError:
    message = f"this is {sort}, and writing to it would destroy it. Choose another name, or move that file away."
    return InputError(Problem(message, str(path)))


def check_output(path: PathLike, *allowed: str) -> None:
    """Raises InputError if the file is precious, and of none of the `allowed` sorts."""
    with suppress(OSError):  # writing will tell of it
        sort = precious(Path(path)) if Path(path).is_file() else ""
        # An export that was since saved by a spreadsheet is still an export.
        if sort and sort not in allowed and not (sort == TABLE and _stamp_path(path).exists()):
            raise _refusal(path, sort)


def needs_keeping(old: Path, new: Path) -> bool:
    """Anything but an untouched output of ours does. Raises InputError if `old` must not be replaced at all."""
    check_output(old, _marked(new))
    with suppress(OSError):
        if _stamp_path(old).read_text("ascii") == _stamp(old):
            return False
    return not filecmp.cmp(old, new, shallow=False)


def remember_output(path: PathLike) -> None:
    """Formats such as CSV and PNG bear no sign of who wrote them, so the user's folder has a note of each output."""
    with suppress(OSError):
        if Path(path).is_file():
            note = _stamp_path(path)
            note.parent.mkdir(parents=True, exist_ok=True)
            note.write_text(_stamp(path), "ascii")
            if len(notes := list(note.parent.iterdir())) > MOST_REMEMBERED:
                for oldest in sorted(notes, key=os.path.getmtime)[: MOST_REMEMBERED // 2]:
                    oldest.unlink()


def _stamp_path(path: PathLike) -> Path:
    name = hashlib.sha256(os.fsencode(os.path.normcase(os.path.realpath(path)))).hexdigest()[:32]
    return user_folder() / "outputs" / name


def _stamp(path: PathLike) -> str:
    status = Path(path).stat()
    return f"{status.st_size} {status.st_mtime_ns}"
