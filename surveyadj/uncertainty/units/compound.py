"""Compound units such as km/h and J/(kg·K): their grammar, their algebra and conversion between them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from surveyadj.common.errors import InputError
from surveyadj.uncertainty.units.names import KELVIN_AT_ZERO, SURVEY_UNITS, definition, usual_name

LONGEST_UNIT = 60
SUPERSCRIPTS, _ON_THE_LINE = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+"
LOWERED, RAISED = str.maketrans(SUPERSCRIPTS + "−", _ON_THE_LINE + "-"), str.maketrans(_ON_THE_LINE, SUPERSCRIPTS)
NAMED = ("N", "Pa", "J", "W", "V", "Ω", "C", "F", "H", "T", "Wb")
_PHRASES = [
    (r"(?i)^(?:d-m-s|°\s*['′]\s*[\"″])$", "dms"), (r"º", "°"), (r"''|′′", "″"), (r"(?i)%\s*r\.?[hf]\.?", "%"),
    (r"(?i)\bus[ ._-]*(?:survey[ _]*)?f(?:t|eet|oot)\b|\bsurvey[ _]f(?:t|eet|oot)\b|\bft[ _]?\(us\)", "usft"),
    (r"(?:°|\b[Dd]eg(?:rees?)?)[ _.]*([CF])(?:elsius|ahrenheit)?\b", r"°\1"), (r"(?:delta_|[Δ∆] ?)°", "Δ°"),
    (r"\b(mm|in) Hg\b", r"\1Hg"), (r"\b(?:sq\.? ?|square )([a-z]+)", r"\1²"), (r"\b(?:cu\.? |cubic )([a-z]+)", r"\1³"),
    (r" per ", "/"), (r"^1\s*/", "/"),
]  # fmt: skip
_POWER = (
    rf"(?:(?:\^|\*\*)?(?P<power>[-−]?\d(?:\.5)?|⁻?[{SUPERSCRIPTS[:10]}]{{1,2}})"
    rf"|(?:\^|\*\*)\((?P<part>[-−]?\d\d?(?:/[1-9]\d?)?)\))?"
)
_TOKEN = re.compile(
    rf"\s*(?:(?P<sign>[/*·⋅(]|\.(?=[^\W\d]))|(?P<root>√)?(?P<word>\)|Δ?°[CFKcf]\b|Δ?°[CF]|[^\W\d_{SUPERSCRIPTS}]+|[°″\"”′'’%‰℃℉€$£¥])"
    rf"{_POWER})"
)


@dataclass(frozen=True, slots=True)
class Unit:
    """Names with their powers, in the order in which they were met. No name at all is a plain number."""

    powers: tuple[tuple[str, Fraction], ...] = ()

    @classmethod
    def of(cls, powers: Iterable[tuple[str, Fraction]]) -> "Unit":
        summed: dict[str, Fraction] = {}
        for name, power in powers:
            summed[name] = summed.get(name, Fraction(0)) + power
        return cls(tuple((name, power) for name, power in summed.items() if power))

    def __bool__(self) -> bool:
        return bool(self.powers)

    def __mul__(self, other: "Unit") -> "Unit":
        return Unit.of([*self.powers, *other.powers])

    def __truediv__(self, other: "Unit") -> "Unit":
        return self * other**-1

    def __pow__(self, exponent: Fraction | int) -> "Unit":
        return Unit.of((name, power * exponent) for name, power in self.powers)

    def __str__(self) -> str:
        def written(name: str, power: Fraction) -> str:
            if power.denominator > 1:
                return f"√{name}" if power == Fraction(1, 2) else f"{name}^({power})"
            return name + ("" if power == 1 else str(power).translate(RAISED))

        above = "·".join(written(name, power) for name, power in self.powers if power > 0)
        below = [written(name, -power) for name, power in self.powers if power < 0]
        if not below:
            return above
        return f"{above or 1}/{below[0] if len(below) == 1 else '(' + '·'.join(below) + ')'}"

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.powers]

    @property
    def unknown(self) -> list[str]:
        return [name for name in self.names if not definition(name).known]

    @property
    def size(self) -> float:
        """In SI units."""
        return _product((definition(name).size, power) for name, power in self.powers)

    @property
    def bases(self) -> "Unit":
        found = Unit.of((base, n * power) for name, power in self.powers for base, n in definition(name).bases)
        return Unit(tuple(sorted(found.powers, key=lambda part: part[0].lower())))

    @property
    def dimension(self) -> "Unit":
        """Without the radian, which is a ratio of lengths."""
        return self.bases.without("rad")

    @property
    def si(self) -> "Unit":
        """A temperature keeps its scale, because another would move its zero."""
        if self.zero is not None or (all(definition(name).size == 1 for name in self.names) and len(self.powers) < 2):
            return self.without("ppm", "%")
        if set(self.names) == {"N", "m"}:  # a torque is no energy
            return self
        bases = self.bases
        if "kg" in bases.names:
            return next((named for named in map(parse_unit, NAMED) if named.bases == bases), bases)
        return bases

    @property
    def metric(self) -> "Unit":
        """With metres for the survey's lengths, radians for its angles, and no ppm or %. Other units stay."""
        renamed = ((SURVEY_UNITS[name][1] if name in SURVEY_UNITS else name, power) for name, power in self.powers)
        return Unit.of((name, power) for name, power in renamed if name)

    @property
    def metric_size(self) -> float:
        return _product((SURVEY_UNITS[name][0], power) for name, power in self.powers if name in SURVEY_UNITS)

    @property
    def zero(self) -> float | None:
        """Where a scale of temperature has its zero, in kelvins; None for any other unit."""
        return KELVIN_AT_ZERO.get(str(self))

    @property
    def cancels(self) -> bool:
        """Whether some of its names would cancel after a conversion, as in km·s/h."""
        if len(self.powers) < 2:
            return False
        rows = [dict(definition(name).bases) for name in self.names]
        bases = sorted({base for row in rows for base in row}) or [""]
        return int(np.linalg.matrix_rank([[float(row.get(base, 0)) for base in bases] for row in rows])) < len(rows)

    def without(self, *names: str) -> "Unit":
        return Unit(tuple(part for part in self.powers if part[0] not in names))


def _product(factors: Iterable[tuple[float, Fraction]]) -> float:
    try:
        if 1e-100 < (size := math.prod((factor ** float(power) for factor, power in factors), start=1.0)) < 1e100:
            return size
    except OverflowError:
        pass
    raise InputError("the unit has powers too high to calculate with. Use another.")


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """All that follows a slash divides. Text that is no unit at all becomes one unknown name.

    >>> str(parse_unit("J/kg K")), str(parse_unit("m s-2")), str(parse_unit("(km/h)^2"))
    ('J/(kg·K)', 'm/s²', 'km²/h²')
    """
    plain, label = text.strip(), Unit(((text.strip(), Fraction(1)),))
    if plain in ("", "1", "-", "–"):
        return Unit()
    if len(plain) > LONGEST_UNIT:
        return label
    for pattern, replacement in _PHRASES:
        plain = re.sub(pattern, replacement, plain)
    groups, signs, position, complete = [Unit()], [1], 0, False
    while position < len(plain):
        if not (token := _TOKEN.match(plain, position)) or (token["word"] == ")" and len(groups) == 1):
            return label
        if token["sign"] not in (None, "(") and not complete and (position or token["sign"] != "/"):
            return label
        position, complete = token.end(), not token["sign"]
        if token["sign"] == "(":
            groups, signs = [*groups, Unit()], [*signs, 1]
        elif token["sign"] == "/":
            signs[-1] = -1
        elif token["word"]:
            power = Fraction((token["power"] or token["part"] or "1").translate(LOWERED)) / (2 if token["root"] else 1)
            if token["word"] == ")":
                part, signs = groups.pop(), signs[:-1]
            else:
                part = Unit(((usual_name(token["word"]), Fraction(1)),))
            if not power:
                return label
            groups[-1] *= part ** (power * signs[-1])
    if not complete or len(groups) > 1:
        return label
    return groups[0]


def family(unit: str) -> str:
    """'length', 'angle' or 'ratio' for one of the survey's own units, and otherwise blank."""
    name = str(parse_unit(unit))
    return {"m": "length", "rad": "angle", "": "ratio"}[SURVEY_UNITS[name][1]] if name in SURVEY_UNITS else ""


def unit_scale(unit: str) -> float:
    """What turns a number in this unit into metres, radians and ratios."""
    return parse_unit(unit).metric_size


def convertible(unit: str, other: str) -> bool:
    first, second = parse_unit(unit), parse_unit(other)
    return first == second or first.bases == second.bases


def conversion(source: Unit, target: Unit) -> tuple[float, float]:
    """The factor, and what is then added to a temperature but not to a difference of temperatures."""
    if source == target:
        return 1.0, 0.0
    zeros = source.zero, target.zero
    shift = 0.0 if zeros[0] is None or zeros[1] is None else (zeros[0] - zeros[1]) / target.size
    return source.size / target.size, shift
