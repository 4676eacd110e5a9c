"""From a file's bytes to its text."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.formats.options import Ambiguous

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "cp932", "gbk", "big5", "cp949")
SAMPLE_BYTES = 100_000
_FOREIGN_WORD = re.compile(rb"[A-Za-z0-9]{0,20}[\x80-\xff][A-Za-z0-9\x80-\xff]{0,40}")
_SIGNS = "°º±²³µ§´·–—’€\xa0"
_SHARED_LETTERS = "ÁÂÄÇÉËÍÎÓÔÖÚÜßáâäçéëíîóôöúüŠšŽž"  # the same bytes in Western and Central European Windows


@dataclass(frozen=True, slots=True)
class Decoded:
    """Text with plain line ends. With a `doubt`, letters beyond ASCII are a guess: raise it if they matter."""

    text: str
    notes: tuple[str, ...] = ()
    doubt: Ambiguous | None = None


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that the zero bytes of unmarked UTF-16 betray."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > len(data[:200]) / 4 > 2 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode_leniently(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    chosen = marked_encoding(data) or encoding
    try:
        return Decoded(_tidied(data.decode(chosen or "utf-8"), name))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) or data.count(b"\r", 0, error.start)
        place, start = f"{name}, line {line + 1}", error.start
    except (LookupError, ValueError):
        raise Ambiguous(Problem(f"'{chosen}' is not an encoding. Use one such as cp1252.", name), "encoding") from None
    if chosen:
        message = f"the byte 0x{data[start]:02X} is not {chosen}. Save the file as UTF-8, or correct --encoding."
        raise Ambiguous(Problem(message, place), "encoding")
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(data)))
    text = _tidied(data.decode("cp1252", "replace"), name)
    doubtful = next((word for word in words if not _is_western(word)), None)
    if doubtful is None:
        note = f"{name} is not UTF-8 and was read as cp1252. If its names look wrong, give its code page (--encoding)."
        return Decoded(text, (note,) if any(letter in text for letter in _SHARED_LETTERS) else ())
    message = (
        f"the file is not UTF-8, and its code page cannot be told: {choices(_readings(doubtful, words))}. "
        "Name it (--encoding cp1252), or save the file as UTF-8."
    )
    note = f"{name} is not UTF-8 and was read as cp1252. If its remarks look wrong, give its code page (--encoding)."
    return Decoded(text, (note,), Ambiguous(Problem(message, place), "encoding"))


def _is_western(word: bytes) -> bool:
    """Signs, and accents within Latin words, that the usual code pages agree on."""
    letters = "".join(letter for letter in word.decode("cp1252", "replace") if letter not in _SIGNS)
    foreign = [letter for letter in letters if not letter.isascii()]
    latin = sum(letter.isalpha() for letter in letters) - len(foreign)
    with suppress(UnicodeDecodeError):
        return word.decode().isascii()  # UTF-8 among other bytes: the file is a mixture
    return set(foreign) <= set(_SHARED_LETTERS) and len(foreign) <= latin


def _readings(word: bytes, words: list[bytes]) -> list[str]:
    """How the word reads in the likeliest code pages."""
    from charset_normalizer import from_bytes

    likely = [match.encoding for match in from_bytes(b" ".join(words)[:SAMPLE_BYTES], cp_isolation=list(CODE_PAGES))]
    readings: dict[str, str] = {}
    for page in (*CODE_PAGES[:2], *likely[:2], *CODE_PAGES[2:]):
        with suppress(UnicodeDecodeError):
            readings.setdefault(word.decode(page), page)
    return [f"'{reading}' in {page}" for reading, page in readings.items()][:4]


def _tidied(text: str, name: str) -> str:
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS programs and data loggers pad the end
    if "\0" in text:
        raise InputError(Problem("this is not a text file. Export the data as text, CSV or xlsx.", name))
    return plain_line_ends(text)


def plain_line_ends(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
