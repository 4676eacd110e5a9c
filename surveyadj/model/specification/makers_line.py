"""Reading the line of a data sheet, such as "2 mm + 2 ppm, 3″" or "0.3 mm/km"."""

import math
import re
from dataclasses import dataclass

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import choices
from surveyadj.model.specification.classes import INSTRUMENT_CLASSES
from surveyadj.model.units import ANGLES, FACTORS, LENGTHS, unit_name

EXAMPLES = f"Type a line such as '2 mm + 2 ppm, 3″' or '0.3 mm/km', or a class: {choices(INSTRUMENT_CLASSES)}."
_TERM = re.compile(
    r"""(?P<gap>[\s+±,;()/]*)
    (?:(?P<label>σc|sigma[-_ ]?c|repeatability|hz|v)[\s:=±]*)?
    (?P<number>\d+(?:[.,]\d+)?|\.\d+)\s*
    (?P<unit>mm\s*(?:/|per)\s*(?:√|sqrt)?\s*km|[^\W\d_]+|″|"|”|“|''|′′|’’|°|)
    (?:\s*[x×·*]\s*D\b)?""",
    re.VERBOSE | re.IGNORECASE,
)
_SECONDS = ("”", "“", "′′", "’’", "s", "secs", "second", "seconds")
ROUNDED_ALIKE = 0.15
"""Data sheets give an angle twice, as in 1″ (0.3 mgon)."""
LARGEST = {"constant": 0.1, "repeatability": 0.1, "ratio": 1e-3, "double_run": 0.1, "single_run": 0.1}
LARGEST_ANGLE = math.radians(0.1)


@dataclass(frozen=True, slots=True)
class MakersLine:
    """In metres, radians and plain ratios; None for what the line does not say.

    `angular` is that of a direction read in both faces, and `double_run` that of 1 km levelled there and back.
    """

    constant: float | None = None
    ratio: float | None = None
    repeatability: float | None = None
    angular: float | None = None
    vertical: float | None = None
    double_run: float | None = None
    single_run: float | None = None


def read_makers_line(text: str) -> MakersLine:
    parts: dict[str, float] = {}
    rest, last = text.replace("+/-", "±").replace("+-", "±").rstrip(" \t,;.)"), ""
    while rest or not parts:
        if not (term := _TERM.match(rest)):
            fault = f"has '{rest.strip(' ,;+')}', which is not understood" if parts else "is no maker's line or class"
            raise InputError(f"'{text}' {fault}. {EXAMPLES}")
        last, value = _meaning(text, term, follows_constant=last == "constant")
        typed = f"{term['number']} {term['unit']}"
        if value > LARGEST.get(last, LARGEST_ANGLE) or (not value and last != "ratio"):
            raise InputError(f"'{text}' has {typed}, which is no instrument's precision. Check the number and unit.")
        if not math.isclose(
            parts.setdefault(last, value), value, rel_tol=ROUNDED_ALIKE * (last in ("angular", "vertical"))
        ):
            raise InputError(f"'{text}' has {typed} beside another figure for the same thing. Keep one.")
        rest = rest[term.end() :]
    if "double_run" in parts and "single_run" in parts:
        raise InputError(f"'{text}' has two figures for levelling. Keep one.")
    return MakersLine(**parts)


def _meaning(text: str, term: re.Match[str], follows_constant: bool) -> tuple[str, float]:
    """The field of MakersLine that the term fills, and its value."""
    number, label = float(term["number"].replace(",", ".")), (term["label"] or "").lower()
    written = "".join(term["unit"].lower().split())
    unit = "arcsec" if written in _SECONDS else unit_name(written)
    if not unit:
        raise InputError(f"'{text}' has no unit after {term['number']}. Add one, such as mm, ppm, ″, arcsec or mgon.")
    if unit in ANGLES and label in ("", "hz", "v"):
        return "vertical" if label == "v" else "angular", number * FACTORS[unit]
    if written.startswith("mm") and written.endswith("km") and not label:
        if "√" in written or "sqrt" in written:
            return "single_run", number * FACTORS["mm"]
        is_ratio = follows_constant and "+" in term["gap"]
        return ("ratio", number * FACTORS["ppm"]) if is_ratio else ("double_run", number * FACTORS["mm"])
    if unit in LENGTHS and label not in ("hz", "v"):
        return "repeatability" if label else "constant", number * FACTORS[unit]
    if unit == "ppm" and not label:
        return "ratio", number * FACTORS[unit]
    raise InputError(f"'{text}' has the unit '{term['unit']}', which does not fit there. {EXAMPLES}")
