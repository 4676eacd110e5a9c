"""Numbers and units as they are typed into the workbench, where a quantity may be anything at all."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from surveyadj.errors import InputError, Problem
from surveyadj.model.units import ANGLES, LENGTHS, Measure, parse_quantity, unit_name
from surveyadj.phrases import choices
from surveyadj.uncertainty.tools.schema import TOOLS
from surveyadj.uncertainty.tools.store import Item

FAMILIES = {
    "length": LENGTHS,
    "angle": ANGLES | {"dms": ANGLES["deg"], "arcmin": ANGLES["deg"] / 60},
    "ratio": {"ppm": 1e-6, "%": 1e-2},
}
PLUS_MINUS = re.compile(r"±|\+/?[-−]")
_NUMBER = re.compile(r"[-+−]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+−]?[0-9]+)?")
_UNIT_WORD = re.compile(r"(/)|(°?[^\W\d²³¹]+|[°″\"′'%])(?:\^?([-−]?\d|[²³]|⁻[¹²³]))?")
_SUPERSCRIPTS = str.maketrans("⁻−¹²³", "--123")


def known_unit(word: str) -> tuple[str, str]:
    """Our name and family for a unit that is converted, or blanks. Nm is no nanometre, and sec may be time."""
    name = {"'": "arcmin", "′": "arcmin"}.get(word) or unit_name(word)
    if word.lower() != "sec" and (len(word) > 2 or word == word.lower()):
        return next(((name, family) for family, units in FAMILIES.items() if name in units), ("", ""))
    return "", ""


def _powers(unit: str) -> Iterator[tuple[str, int]]:
    sign = 1
    for slash, word, power in _UNIT_WORD.findall(unit):
        sign = -1 if slash else sign
        if word:
            yield word, sign * int(power.translate(_SUPERSCRIPTS) or 1)


def unit_scales(unit: str) -> dict[str, float]:
    """By family, what a unit such as mm²/K is in metres, radians and ratios."""
    scales: dict[str, float] = {}
    for word, exponent in _powers(unit):
        name, family = known_unit(word)
        if name:
            scales[family] = scales.get(family, 1.0) * FAMILIES[family][name] ** exponent
    return scales


def _dimensions(unit: str) -> dict[str, int]:
    """The power of each family, and of each word that is only a label."""
    found: dict[str, int] = {}
    for word, exponent in _powers(unit):
        key = known_unit(word)[1] or word
        found[key] = found.get(key, 0) + exponent
    return found


def convertible(unit: str, other: str) -> bool:
    """mm/s is convertible to m/s, but km/h is not: hours and seconds are only labels here."""
    return unit == other or (bool(unit_scales(unit)) and _dimensions(unit) == _dimensions(other))


def unit_scale(unit: str) -> float:
    return math.prod(unit_scales(unit).values())


@dataclass(frozen=True, slots=True)
class Quantity:
    """`unit` is blank or one of FAMILIES. D-M-S is held in degrees."""

    number: float
    unit: str = ""

    def in_unit(self, unit: str) -> float:
        """A bare number is in that unit already."""
        name, family = known_unit(unit)
        if self.unit in ("", name):
            return self.number
        if known_unit(self.unit)[1] != family:
            cure = f"does not fit {unit}. Correct one" if unit else "needs a unit to be converted to. Give one"
            raise InputError(f"the unit {self.unit} {cure}, or type the number alone.")
        return self.number * FAMILIES[family][self.unit] / FAMILIES[family][name]


def read_quantity(text: str) -> Quantity:
    """
    >>> read_quantity("0,5 mm"), read_quantity("30°"), round(read_quantity("12-30-00").number, 9)
    (Quantity(number=0.5, unit='mm'), Quantity(number=30.0, unit='deg'), 12.5)
    """
    typed = text.strip()
    if not (match := _NUMBER.match(typed)):
        raise InputError(f"'{typed}' is not a number. Type one such as 12.345.")
    number, written = parse_quantity(match[0], Measure.NUMBER), typed[match.end() :].strip()
    if not written or (known_unit(written)[0] not in ("", "dms")):
        return Quantity(number, known_unit(written)[0])
    if written[0] in "-°º:" and len(written) > 1:
        return Quantity(math.degrees(parse_quantity(typed, Measure.ANGLE)), "dms")
    if not written[0].isalpha() and any(map(str.isdigit, written)):
        raise InputError(f"'{typed}' is not one number. Part several with semicolons, as in 14.9; 14.6.")
    raise InputError(
        f"'{typed}' has '{written}' after the number. Use a unit of length or angle, ppm or %, or leave it out."
    )


def split_list(text: str) -> list[str]:
    """Semicolons part the entries. Commas do too, unless the only one may be a decimal comma."""
    parts = text.split(";") if ";" in text or re.fullmatch(r"\s*[-+−]?\d*,\d+[^,.]*", text) else text.split(",")
    return [part.strip() for part in parts if part.strip()]


@contextmanager
def located(place: str, table: str, row: int | None = None, column: str = "") -> Iterator[None]:
    """Gives a place to the errors that have none."""
    try:
        yield
    except InputError as error:
        found = (p if p.table else Problem(p.message, place, table, row, p.column or column) for p in error.problems)
        raise InputError(found) from None


class Fields:
    """Reads the fields of an item. An error names the field."""

    def __init__(self, item: Item) -> None:
        self.item = item

    @contextmanager
    def reading(self, key: str) -> Iterator[str]:
        with located(TOOLS[self.item.tool].field(key).title, "fields", column=key):
            yield self.item.text(key)

    def choice(self, key: str) -> str:
        with self.reading(key) as text:
            if text.lower() not in (options := TOOLS[self.item.tool].field(key).options):
                raise InputError(f"'{text}' is not one of the choices. Use {choices(options)}.")
            return text.lower()

    def flag(self, key: str) -> bool:
        return self.choice(key) == "yes"

    def whole(self, key: str, low: int, high: int) -> int:
        with self.reading(key) as text:
            number = read_quantity(re.sub(r"[, _](?=\d{3}\b)", "", text)).in_unit("")
            if not (number.is_integer() and low <= number <= high):
                raise InputError(f"'{text}' is not a whole number from {low:,} to {high:,}. Type one.")
            return int(number)

    def size(self, key: str, unit: str) -> float:
        """Zero if it is blank."""
        with self.reading(key) as text:
            if (number := read_quantity(text or "0").in_unit(unit)) < 0:
                raise InputError(f"'{text}' is negative. Give zero or more.")
            return number

    def coverage(self) -> tuple[float | None, float | None]:
        """k and the probability, of which one is None."""
        with self.reading("coverage") as text:
            typed = read_quantity(re.sub(r"^k\s*=", "", text))
            if typed.unit == "%" and 0 < typed.number < 100:
                return None, typed.number / 100
            if not typed.unit and (1 <= typed.number <= 30 or (text.startswith("k") and 0 < typed.number < 1)):
                return typed.number, None
            raise InputError(f"'{text}' is neither a factor from 1 to 30 nor a probability. Type 2, say, or 95 %.")

    @property
    def digits(self) -> int:
        return int(self.choice("digits"))
