"""One value in several units: 5 ft 6 in, 2 min 30 s, 45deg 30min, or a stopwatch's 1:23.4."""

import re
from itertools import pairwise

from surveyadj.common.errors import InputError
from surveyadj.uncertainty.units.compound import convertible, family, parse_unit

OF_ARC = dict.fromkeys(("s", "second", "seconds"), "arcsec") | dict.fromkeys(("min", "minute", "minutes"), "arcmin")
TIME_NAME = re.compile(r"(?i)(?:[dΔ]?t|time|zeit|temps|tiempo|duration|dauer|lap|period)(?![^\W\d_])")
_PART = re.compile(r"(\d+(?:[.,]\d+)?) ?([A-Za-z]{1,8}\.?|[°º]|''|['′’\"″”])(?:,? +|(?=\d)|$)")
_PARTS = re.compile(rf"([-+−]?)((?:{_PART.pattern}){{2,4}})")
_STOPWATCH = re.compile(r"(\d{1,3}):([0-5]\d)([.,]\d+)? ?(min|s|)")
_FEET_OR_MINUTES = re.compile(r"[-+−]?(\d+) ?['′’][ -]?([\d.,]+) ?(?:[\"″”]|'')?")


def read_mixed(text: str) -> tuple[float, str] | None:
    """The sum in the last of the units, or in degrees with the unit dms. None unless the parts fall in size.

    >>> read_mixed("2 min 30 s"), read_mixed("1:23.5"), read_mixed("45deg 30min"), read_mixed("2 min 125 s")
    ((150.0, 's'), (83.5, 's'), (45.5, 'dms'), None)
    """
    if (watch := _STOPWATCH.fullmatch(text)) and (watch[3] or watch[4]):
        return float(f"{60 * int(watch[1]) + int(watch[2])}{(watch[3] or '').replace(',', '.')}"), "s"
    if not (match := _PARTS.fullmatch(text)) or _FEET_OR_MINUTES.fullmatch(text):
        return None
    parts = _PART.findall(match[2])
    numbers = [float(number.replace(",", ".")) for number, _ in parts]
    names = [str(parse_unit(word.rstrip("."))) for _, word in parts]
    if family(names[0]) == "angle":
        names = [OF_ARC.get(name, name) for name in names]
    if not all(convertible(names[0], name) for name in names) or not all(map(float.is_integer, numbers[:-1])):
        return None
    sizes = [parse_unit(name).size for name in names]
    for (larger, smaller), number in zip(pairwise(sizes), numbers[1:], strict=True):
        if larger < 2 * smaller or number * smaller >= larger * (1 - 1e-9):
            return None
    is_dms = names[0] == "deg"
    total = sum(number * size for number, size in zip(numbers, sizes, strict=True)) / sizes[0 if is_dms else -1]
    return float(f"{match[1].replace('−', '-')}{total:.15g}"), "dms" if is_dms else names[-1]


def require_plain_parts(text: str) -> None:
    """5'6" is a height or an angle, and 1:23 a time, an angle or a slope."""
    if parts := _FEET_OR_MINUTES.fullmatch(text):
        raise InputError(
            f"{text} may be a length or an angle. Type {parts[1]} ft {parts[2]} in, or 0°{parts[1]}′{parts[2]}″."
        )
    if parts := _STOPWATCH.fullmatch(text):
        raise InputError(
            f"'{text}' does not name its units. Type {parts[1]} min {parts[2]} s, say, or head the column [min:s]."
        )


def has_two_meanings(text: str) -> bool:
    return bool(_FEET_OR_MINUTES.fullmatch(text) or _STOPWATCH.fullmatch(text))
