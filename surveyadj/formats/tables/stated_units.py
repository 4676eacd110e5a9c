"""What titles, comments and footers say of a table's units, as in 'Distances in feet, angles in gon'."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

FEET = ("ft", "usft")
USUAL = ("m", "c", "hpa")
LONGEST_REMARK = 500
_FOOT = r"f(?:ee|oo)?t"
_DEGREES = r"(?:[°º]|deg(?:rees?)?\.?|grad)"
# The first that fits counts, so that 'degrees F' is no angle and 'mm Hg' no length.
_UNITS = {
    "temperature": {
        "f": rf"{_DEGREES} ?f(?:ahrenheit)?|fahrenheit|℉|(?-i:F)",
        "c": rf"{_DEGREES} ?c(?:elsius|entigrade)?|celsius|centigrade|℃|(?-i:C)",
        "k": r"kelvins?|(?-i:K)",
    },
    "pressure": {
        "mmhg": r"(?:mm|millimet\w+)\.? ?(?:of )?(?:hg|mercury)|torr",
        "inhg": r"(?:in|inch|inches|\")\.? ?(?:of )?(?:hg|mercury)",
        "hpa": r"hpa|hectopascals?|mbar|millibars?|mb", "kpa": r"kpa|kilopascals?", "pa": r"(?-i:Pa)|pascals?",
        "psi": "psi",
    },
    "angle": {
        "packed": r"d{1,3}[.,]mmss+|packed(?: dms| degrees)?",
        "dms": r"dms|d+[- ]m+[- ]s+|deg(?:rees?)?\W{1,3}min(?:utes?)?\W{1,3}(?:and )?sec(?:onds?)?|sexagesimal",
        "deg": r"(?:decimal )?deg(?:rees?)?|[°º]", "mgon": r"mgon|milligons?", "gon": r"gons?|grads|gradians?|neugrad",
        "arcsec": r"arc ?sec(?:onds?)?|seconds(?: of arc)?|″", "cc": "cc", "rad": r"rad|radians?", "mil": "mils",
    },
    "length": {
        "usft": rf"u\.?s\.?\W?(?:survey )?{_FOOT}|survey {_FOOT}|{_FOOT} ?\(?us\)?|sft",
        "ft": rf"(?:int(?:ernational|l)?\.? ?|i)?{_FOOT}",
        "mm": r"mm|millimet\w+", "cm": r"cm|centimet\w+", "km": r"km|kilomet\w+", "um": r"[µμu]m|micromet\w+|microns",
        "m": r"m|met(?:er|re)s?|metern", "in": r"inch(?:es)?", "yd": r"yd|yards", "links": "links", "chains": "chains",
        "imperial": "imperial",
    },
}  # fmt: skip
_NAMED = [(family, unit) for family, units in _UNITS.items() for unit in units]
_MENTION = re.compile(
    r"(?:(?<![^\W\d_])|(?=[°º]))(?:" + "|".join(f"({_UNITS[f][u]})" for f, u in _NAMED) + r")(?![\w²³]|\.[a-z])",
    re.IGNORECASE,
)
_UNMISTAKABLE = re.compile(r"feet|hg|mercury|fahrenheit|[°º] ?f|℉|gons?$|mmss|survey f|^us\W?f|^int", re.IGNORECASE)
_SUBJECTS = {
    "other": r"constants?|accuracy|precision|tolerances?|residuals?|misclosures?|corrections?|scale|wavelength|ppm|"
    r"resolution|time|latitudes?|longitudes?",
    "sigma": r"σ|sigmas?|standard (?:dev|err)\w*|std\.? ?dev\w*|uncertaint\w+|u95|standardabw\w+",
    "distance": r"dist(?:ances?)?|chainages?|strecken?|distanz(?:en)?",
    "height": r"heights?|elevations?|levels|dh|hi|ht|höhen?",
    "offset": r"offsets?",
    "coordinate": r"coord\w*|northings?|eastings?|koordinaten",
    "direction": r"directions?|bearings?|azimuths?|hz|horizontal angles?|richtungen",
    "zenith": r"zeniths?(?: angles?| distances?)?|vertical angles?",
    "measured": r"lengths?|measurements?|readings?|observations?|längen",
    "all": r"units?|all|linear|dimensions?|values?|data|angles?|angular|"
    r"temp\w*|bulb|press\w*|barometer|weather|einheit(?:en)?|winkel",
}  # fmt: skip
_SUBJECT = re.compile(r"\b(?:" + "|".join(f"(?P<{name}>{words})" for name, words in _SUBJECTS.items()) + r")\b", re.I)
_LIST_GOES_ON = re.compile(r"[\W_]*(?:and|und)?[\W_]*", re.IGNORECASE)
_INTRODUCED = re.compile(r"(?:\bin|[\[(])\s*$", re.IGNORECASE)
_HEDGED = re.compile(r"\b(?:not|converted|originally|were|except|unless|or)\b", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class StatedUnit:
    """`subjects` are what it is said of, such as "distance" or "all". With none, it is only a ground for doubt."""

    line: int
    written: str
    family: str
    unit: str
    subjects: frozenset[str] = frozenset()


def stated_units(remarks: Iterable[tuple[int, str]], data_lines: range = range(0)) -> list[StatedUnit]:
    """`remarks` are texts with their lines. One among the rows may hold for some of them only, so it is never sure."""
    return [
        stated if line not in data_lines else StatedUnit(line, stated.written, stated.family, stated.unit)
        for line, text in remarks
        for stated in _mentions(line, " ".join(text[:LONGEST_REMARK].replace("_", " ").split()))
    ]


def _mentions(line: int, text: str) -> Iterator[StatedUnit]:
    done, subjects = 0, frozenset[str]()
    for match in _MENTION.finditer(text):
        (family, unit), written, before = _NAMED[(match.lastindex or 1) - 1], match[0], text[done : match.start()]
        if re.search(r"\d ?$", before) and not re.search(r"\b(?:nad|epsg|zone)\W*\d+ $|u95 $", before, re.IGNORECASE):
            # One quantity, as in '68 °F' or '2 km baseline'. Only of the weather does it tell the unit.
            if family in ("temperature", "pressure") and len(written) > 1:
                yield StatedUnit(line, written, family, unit)
            done, subjects = match.end(), frozenset()
            continue
        clause = re.split(r";|\. ", before)[-1]
        named = _subjects(clause)
        is_attached = bool(_INTRODUCED.search(before) or re.search(rf"(?i)(?:{_SUBJECT.pattern})\W*(?:are )?$", clause))
        is_alone = not re.search(r"\w", text[: match.start()] + text[match.end() :])
        if len(written) == 1 and family == "temperature" and not re.search(r"(?i)temp|bulb|unit", text):
            continue
        if re.match(r"Ft\.? [A-Z][a-z]|[Kk]m \d", text[match.start() :]):  # Ft Worth, km 12
            continue
        if done and subjects and _LIST_GOES_ON.fullmatch(before):
            pass
        elif named and (is_attached or _UNMISTAKABLE.search(written)):
            are_initials = written.isupper() and len(written) == 2 and not re.search(r"(?i)\bin $|unit", before)
            subjects = frozenset(() if are_initials and "other" not in named and unit not in FEET else named)
        elif is_alone or _UNMISTAKABLE.search(written):
            subjects = frozenset({"all"})
        elif _INTRODUCED.search(before) or (not re.search(r"\w", text[: match.start()]) and written.islower()):
            subjects = frozenset()
        else:
            continue
        done = match.end()
        subjects = frozenset() if unit == "imperial" else subjects
        if "other" not in subjects:
            yield StatedUnit(line, written, family, unit, frozenset() if _HEDGED.search(text) else subjects)


def _subjects(clause: str) -> set[str]:
    """What the words before a unit speak of. In 'Distance accuracy in mm' and 'σ of distances' it is no distance."""
    parts = [part for part in clause.split(",") if _SUBJECT.search(part)]
    if not parts:
        return set()
    *earlier, last = _SUBJECT.finditer(parts[-1])
    if last.lastgroup == "other" and re.fullmatch(r"(?i)(?:\W|are|is|given|in)*", parts[-1][last.end() :]):
        return {"other"}
    if all(_SUBJECT.fullmatch(part.strip(" #")) for part in parts[:-1]):  # a list, as in 'Distances, heights and …'
        earlier += [found for part in parts[:-1] for found in _SUBJECT.finditer(part)]
    named = {str(found.lastgroup) for found in (*earlier, last)} - {"other"}
    if "sigma" in named and (re.search(r"(?i)\b(?:of|for)\b", clause) or not re.search(r"(?i)\band\b|&", clause)):
        return {"sigma"}
    return named - {"all", "measured"} or named | ({"all"} if named else set())


def unit_for(stated: Sequence[StatedUnit], family: str, subject: str) -> tuple[StatedUnit | None, bool]:
    """What is said of such a column, and whether that settles its unit or only puts the usual one in doubt."""
    said = [one for one in stated if one.family == family]
    small = [one for one in said if one.unit in ("mm", "mgon", "cc", "arcsec")]
    if subject == "sigma":
        choices = [[one for one in said if subject in one.subjects], [one for one in small if "all" in one.subjects]]
        said = []
    else:
        said = [one for one in said if one.subjects != {"sigma"} and (one.unit, subject) != ("km", "height")]
        general = [one for one in said if "all" in one.subjects]
        if subject == "height":  # beside readings in mm, heights are often in metres
            general = [one for one in general if "measured" not in one.subjects or one.unit not in ("mm", "cm")]
        # In 'Units: m, gon, mm, mgon' the small ones are those of the σ.
        general = [one for one in general if one not in small or one.line != general[0].line or one is general[0]]
        in_feet = [one for one in said if one.unit in FEET and one.subjects & {"distance", "coordinate"}]
        choices = [[one for one in said if subject in one.subjects], general, in_feet]
    doubts = [one for one in said if one.unit not in USUAL]
    for fitting in filter(None, choices):
        rivals = [one for one in doubts if not one.subjects]
        if len({one.unit for one in (*fitting, *rivals)}) == 1:
            return fitting[0], True
        return next(one for one in (*rivals, *fitting) if one.unit not in USUAL), False
    return next(iter(doubts), None), False
