"""Headings as people write them: in any case, with a unit in brackets or at the end."""

import re
import unicodedata

from surveyadj.model.units import FACTORS, unit_name

OTHER_UNITS = {
    "c": "c", "°c": "c", "degc": "c", "celsius": "c", "°f": "f", "degf": "f", "f": "f", "k": "k", "kelvin": "k",
    "hpa": "hpa", "mbar": "hpa", "mb": "hpa", "kpa": "kpa", "pa": "pa", "mmhg": "mmhg", "inhg": "inhg",
    "%": "%", "pct": "%", "percent": "%", "%rh": "%", "packed": "packed", "mil": "mil", "psi": "psi",
    "fahrenheit": "f", "ºf": "f", "ºc": "c", "℉": "f", "℃": "c", "degreesf": "f", "degreesc": "c", "torr": "mmhg",
    "millibar": "hpa", "millibars": "hpa", "in.hg": "inhg", '"hg': "inhg",
}  # fmt: skip
_BRACKETED = re.compile(r"(.*?)[\[(]([^\[\]()]*)[\])]", re.DOTALL)
_LAST_WORD = re.compile(r"(.+?)(?:[ _]in[ _]|, ?|[ _/])([^ _/,]+)", re.DOTALL)
_LAST_TWO_WORDS = re.compile(
    r"(.+?)(?:[ _]in[ _]|, ?|[ _/]|(?=[°º]))((?:us[ _]survey|us|mm|in|deg|degrees|decimal)[ _]\w+|[°º] ?[CF]?)",
    re.I | re.S,
)
LONGEST_HEADING = 200


def known_unit(spelling: str) -> str | None:
    name = unit_name(spelling.strip("[]() "))
    return name if name and name in FACTORS else OTHER_UNITS.get(name)


def heading_words(heading: str) -> str:
    plain = unicodedata.normalize("NFKC", heading[:LONGEST_HEADING]).lower().replace("σ", "sigma_").replace("δ", "d")
    return re.sub(r"[\s._:/,*-]+", "_", plain).strip("_")


def split_heading(heading: str) -> tuple[str, str | None]:
    """'Slope Distance [mm]' and 'slope_distance_mm' as ('slope_distance', 'mm').

    Whatever is in brackets counts as the unit. A last word does only if it is a known one.
    """
    heading = heading[:LONGEST_HEADING].strip()
    if match := _BRACKETED.fullmatch(heading):
        return heading_words(match[1]), known_unit(match[2]) or unit_name(match[2]) or None
    if (match := _LAST_TWO_WORDS.fullmatch(heading)) and (unit := known_unit(match[2].replace("_", ""))):
        return heading_words(match[1]), unit
    if (match := _LAST_WORD.fullmatch(heading)) and (unit := known_unit(match[2])):
        return heading_words(match[1]), unit
    return heading_words(heading), None


def match_heading(heading: str, known: dict[str, str]) -> tuple[str | None, str | None]:
    """The field and the unit. `known` maps words without their underscores to fields.

    The whole heading comes first, so that sigma_c is not a sigma in degrees Celsius.
    """
    if field := known.get(heading_words(heading).replace("_", "")):
        return field, None
    words, unit = split_heading(heading)
    if unit and (field := known.get(unit + words.replace("_", ""))):  # as in 'Distance (slope)'
        return field, None
    first, _, rest = words.partition("_")
    is_reversible = first in ("distance", "dist", "angle", "height")  # as in 'Distance, slope'
    return known.get(words.replace("_", "")) or known.get((rest + first).replace("_", "") * is_reversible), unit
