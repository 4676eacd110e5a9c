"""The font that PDF reports embed, and the measuring and wrapping of text in it."""

import re
import unicodedata
from functools import cache
from importlib import resources
from io import BytesIO

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from surveyadj.document.printable import printable

# Letters of these classes run from right to left. Drawn one by one, they would spell the name backwards.
RIGHT_TO_LEFT = ("R", "AL", "RLE", "RLO", "RLI", "LRO")
# After a space, but not around an equals sign or between a number and its unit.
_BREAKS = re.compile(r"(?<= )(?<!= )(?!= )(?!(?<=\d )(?:%|(?:mm|m|ft|ppm|gon|mgon)\b))")


@cache
def font(bold: bool = False) -> TTFont:
    name = "DejaVuSansCondensed-Bold" if bold else "DejaVuSansCondensed"
    data = (resources.files("surveyadj.resources") / "fonts" / f"{name}.ttf").read_bytes()
    loaded = TTFont(name, BytesIO(data))
    pdfmetrics.registerFont(loaded)
    return loaded


@cache
def can_draw(character: str, bold: bool = False) -> bool:
    return ord(character) in font(bold).face.charToGlyph and unicodedata.bidirectional(character) not in RIGHT_TO_LEFT


def one_line(text: str) -> str:
    return printable(text).replace("\n", " ")


def drawable(text: str, bold: bool = False) -> str:
    """The text with each character that the font cannot draw spelt as its code point, such as ⟨U+6771⟩."""
    if text.isascii():
        return text
    return "".join(c if can_draw(c, bold) else f"⟨U+{ord(c):04X}⟩" for c in unicodedata.normalize("NFC", text))


class _Widths(dict[str, float]):
    def __init__(self, bold: bool) -> None:
        self._bold = bold

    def __missing__(self, character: str) -> float:
        self[character] = font(self._bold).stringWidth(drawable(character, self._bold), 1)
        return self[character]


_WIDTHS = (_Widths(False), _Widths(True))


def text_width(text: str, size: float, bold: bool = False) -> float:
    return size * sum(map(_WIDTHS[bold].__getitem__, text))


def _fitting(text: str, width: float, size: float, bold: bool) -> int:
    """How many characters fit; at least one."""
    for count, character in enumerate(text):
        width -= size * _WIDTHS[bold][character]
        if width < -1e-6:
            return max(count, 1)
    return len(text)


def shortened(text: str, width: float, size: float) -> str:
    if text_width(text, size) <= width:
        return text
    return text[: _fitting(text, width - text_width("…", size), size, False)] + "…"


def wrapped(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """Lines broken at spaces, and inside a word only if it is wider than the line."""
    lines = []
    for paragraph in printable(text).split("\n"):
        line = ""
        for word in _BREAKS.split(paragraph):
            if line and text_width((line + word).rstrip(), size, bold) > width + 1e-6:
                lines.append(line.rstrip())
                line = ""
            line += word
            while (count := _fitting(line, width, size, bold)) < len(line.rstrip()):
                lines.append(line[:count])
                line = line[count:]
        lines.append(line.rstrip())
    return lines
