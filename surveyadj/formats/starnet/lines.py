"""One line of data, and its numbers as the options in force at that line have them read."""

import math
import re
from dataclasses import dataclass

from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.options import Ambiguous
from surveyadj.model.units import ANGLES, ARCSEC, LENGTHS, Measure, format_dms, parse_quantity, unpacked

DEFAULT_INSTRUMENT = "default"
LINEAR_UNITS = {
    "METERS": "m", "FEETUS": "usft", "FEETINT": "ft",
    "MILLIMETERS": "mm", "CENTIMETERS": "cm", "KILOMETERS": "km",
}  # fmt: skip
NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
SEXAGESIMAL = re.compile(r"[-+]?[0-9]{1,3}-[0-9]{1,2}(-[0-9]{1,2}(?:\.[0-9]*)?)?")
QUADRANT = re.compile(r"([NS])([0-9][-0-9.]*)([EW])", re.IGNORECASE)
FIXED, FREE, DEFAULT = "!*&"
Mark = float | str
"""A standard error as written, or one of the three signs."""


@dataclass(frozen=True, slots=True)
class Mode:
    """The options in force. A unit or an order of None has not been stated anywhere."""

    spatial: bool = False
    length_unit: str | None = None
    angle_unit: str | None = None
    coordinate_order: str | None = None
    angle_order: str | None = None
    west_positive: bool | None = None
    multiplier: float = 1.0
    separator: str = "-"
    delta: bool = False
    ellipsoidal: bool = False
    map_mode: bool = False
    instrument: str = DEFAULT_INSTRUMENT
    add_centring: bool = False
    linear_sum: bool = True
    scale: float = 1.0
    refraction: float = 0.07
    vector_weights: str | None = None
    vector_factors: tuple[float, float] = (1.0, 1.0)

    @property
    def metres(self) -> float:
        return LENGTHS[self.length_unit or "m"] * self.multiplier

    @property
    def small_angle(self) -> float:
        """The unit of angular standard errors."""
        return ANGLES["mgon"] if self.angle_unit == "gon" else ARCSEC


@dataclass(frozen=True, slots=True)
class Line:
    file: str
    number: int
    words: list[str]
    description: str
    mode: Mode

    @property
    def code(self) -> str:
        return self.words[0].upper()

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.number}"

    def error(self, message: str) -> InputError:
        return InputError(Problem(message, self.place))

    def misfit(self, layout: str) -> InputError:
        text = " ".join(self.words)[:100]
        data = "3D" if self.mode.spatial else "2D"
        return self.error(
            f"'{text}' does not fit. In {data} data it reads '{self.code} {layout}', with a standard error, "
            "!, * or & for every value or for none. Correct the line, or put .2D or .3D before it."
        )

    def names(self, roles: str) -> list[str]:
        """The points that the second word joins, as many as `roles` such as 'from-to' has."""
        names = self.words[1].split(self.mode.separator) if "-" in roles else self.words[1:2]
        if len(names) != roles.count("-") + 1 or not all(names):
            wanted = roles.replace("-", self.mode.separator)
            hint = ", or choose another .SEPARATOR if a name holds this one" * (len(names) > roles.count("-") + 1)
            raise self.error(f"'{self.words[1]}' must name the points as {wanted}. Correct it{hint}.")
        return names

    def fields(self, count: int, layout: str, marked: int | None = None) -> tuple[list[str], list[Mark], list[float]]:
        """After the code and the points: `count` values, a mark for each or for the first few, and HI and HT."""
        words, heights, marked = self.words[2:], [], count if marked is None else marked
        if len(words) > count and "/" in words[-1]:
            heights = [self.length(word) for word in words.pop().split("/", 1)]
        signs = [sign for word in words[count:] for sign in re.findall(r"[!*&]|[^!*&]+", word)]
        if len(words) < count or len(signs) not in (0, marked) or any(word[0] in "!*&" for word in words[:count]):
            raise self.misfit(layout)
        marks = [sign if sign in "!*&" else self.positive(sign, "a standard error") for sign in signs]
        return words[:count], marks or [DEFAULT] * marked, heights

    def value(self, word: str) -> float:
        if not NUMBER.fullmatch(word) or not abs(number := float(word)) < 1e12:
            raise self.error(f"'{word[:40]}' is not a number. Write one such as 12.345.")
        return number

    def positive(self, word: str, what: str) -> float:
        if (number := self.value(word)) <= 0:
            raise self.error(f"{what} cannot be {word}. Give one above zero.")
        return number

    def length(self, word: str) -> float:
        return self.value(word) * self.mode.metres

    def angle(self, word: str, unit: str | None = None) -> float:
        unit = unit or self.mode.angle_unit
        if (parts := SEXAGESIMAL.fullmatch(word)) and unit != "gon":
            text = word if parts[1] else f"{word}-0"
        elif not NUMBER.fullmatch(word):
            example = "123.4567, in gon" if unit == "gon" else "123-45-56.7"
            raise self.error(f"'{word[:40]}' is not an angle. Write one such as {example}.")
        elif unit in ("gon", "deg") or not float(word):
            return self.value(word) * ANGLES["gon" if unit == "gon" else "deg"]
        elif unit is None:
            message = f"the angle {word} could be in gon or packed D.MMSS. Say which (--angle-unit gon, or packed)."
            raise Ambiguous(Problem(message, self.place), "angle_unit")
        else:
            text = unpacked(word)
        try:
            return parse_quantity(text, Measure.ANGLE, "dms")
        except InputError as error:
            raise self.error(str(error)) from None

    def bearing(self, word: str) -> float:
        """An azimuth, or a quadrant bearing such as N48-58-06E."""
        if not (parts := QUADRANT.fullmatch(word.upper())):
            return self.on_circle(self.angle(word))
        if (angle := self.angle(parts[2])) > math.pi / 2 + 1e-12:
            raise self.error(f"the bearing {word} is over a right angle. Correct it.")
        return self.on_circle((angle if parts[1] == "N" else math.pi - angle) * (1 if parts[3] == "E" else -1))

    def on_circle(self, angle: float) -> float:
        """Within one turn, and free of rounding noise, so that a table shows it as it would be typed."""
        if (unit := self.mode.angle_unit) in ("gon", "deg"):
            return round(angle % math.tau / ANGLES[unit], 10) * ANGLES[unit]
        return parse_quantity(format_dms(angle % math.tau, 7), Measure.ANGLE)
