"""Units, and numbers as people type them. Everything inside is metres, radians and plain ratios."""

import math
import re
from dataclasses import dataclass
from enum import Enum

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import choices

ARCSEC = math.pi / 648_000
LENGTHS = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "um": 1e-6, "nm": 1e-9}
LENGTHS |= {"ft": 0.3048, "usft": 1200 / 3937, "in": 0.0254, "yd": 0.9144}
ANGLES = {"deg": math.pi / 180, "gon": math.pi / 200, "rad": 1.0, "arcsec": ARCSEC}
ANGLES |= {"mgon": math.pi / 200_000, "cc": math.pi / 2_000_000, "mrad": 1e-3}
RATIOS = {"ppm": 1e-6, "ratio": 1.0}
FACTORS = LENGTHS | ANGLES | RATIOS | {"": 1.0, "dms": ANGLES["deg"]}
SPELLINGS = {
    "°": "deg", "degree": "deg", "degrees": "deg", "grad": "gon", "grads": "gon", "gons": "gon",
    '"': "arcsec", "″": "arcsec", "sec": "arcsec", "µm": "um", "μm": "um", "mm/km": "ppm",
    "metre": "m", "metres": "m", "meter": "m", "meters": "m", "feet": "ft", "ftus": "usft", "d-m-s": "dms",
    "foot": "ft", "ift": "ft", "us-ft": "usft", "usfeet": "usft", "sft": "usft", "º": "deg", "''": "arcsec",
    "millimetres": "mm", "millimeters": "mm", "mm/√km": "mm", "°'\"": "dms", "°′″": "dms", "radians": "rad",
    "d.mmss": "packed", "dd.mmss": "packed", "ddd.mmss": "packed", "d.mmsss": "packed", "ddd.mmsss": "packed",
    "ussurveyfeet": "usft", "ussurveyfoot": "usft", "ussurveyft": "usft", "usfoot": "usft", "ft(us)": "usft",
    "d.ms": "packed", "dd.mmsss": "packed", "ddmmss": "dms", "dd-mm-ss": "dms", "ddd-mm-ss": "dms", "ᵍ": "gon",
    "inch": "in", "inches": "in", "yard": "yd", "yards": "yd", "decimaldegrees": "deg", "gradians": "gon",
    "centimetres": "cm", "centimeters": "cm", "kilometres": "km", "kilometers": "km", "arcseconds": "arcsec",
}  # fmt: skip
SYMBOLS = {"deg": "°", "arcsec": "″", "usft": "US ft", "dms": "D-M-S"}

_NUMBER = re.compile(r"([-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(.*)", re.DOTALL)
_DMS = re.compile(
    r"""([-+]?)(\d{1,4})\s*[-°º:\s]\s*(\d{1,2})\s*[-'′’:\s]\s*(\d{1,2}(?:[.,]\d*)?)\s*(?:["″”]|'')?""", re.ASCII
)
_LETTERED_DMS = re.compile(r"""([-+]?)(\d{1,3})d ?(\d{1,2})[m'′] ?(\d{1,2}(?:[.,]\d*)?)[s"″]?""", re.ASCII)
_DEGREES_MINUTES = re.compile(r"([-+]?)(\d{1,4})[°º]\s*(\d{1,2}(?:[.,]\d+)?)['′’]", re.ASCII)
_QUADRANT = re.compile(r"([NSns])[\s.]*(\d.*?)\s*([EWew])\.?")
_PACKED = re.compile(r"([-+]?)(\d{1,4})(?:[.,](\d*))?", re.ASCII)


class Measure(Enum):
    """What a number is, which decides the unit that it is typed and shown in."""

    LENGTH = "length"
    SMALL_LENGTH = "small length"
    ANGLE = "angle"
    SMALL_ANGLE = "small angle"
    RATIO = "ratio"
    NUMBER = "number"

    @property
    def small(self) -> "Measure":
        """The measure of this one's errors."""
        return {Measure.LENGTH: Measure.SMALL_LENGTH, Measure.ANGLE: Measure.SMALL_ANGLE}.get(self, self)

    @property
    def accepted(self) -> dict[str, float]:
        if self in (Measure.LENGTH, Measure.SMALL_LENGTH):
            return LENGTHS
        if self in (Measure.ANGLE, Measure.SMALL_ANGLE):
            return ANGLES
        return RATIOS if self is Measure.RATIO else {}


@dataclass(frozen=True, slots=True)
class Units:
    """The units of a project's tables and reports."""

    length: str = "m"
    angle: str = "dms"

    def of(self, measure: Measure) -> str:
        return {
            Measure.LENGTH: self.length,
            Measure.SMALL_LENGTH: "mm" if self.length == "m" else self.length,
            Measure.ANGLE: self.angle,
            Measure.SMALL_ANGLE: "mgon" if self.angle == "gon" else "arcsec",
            Measure.RATIO: "ppm",
            Measure.NUMBER: "",
        }[measure]

    def symbol(self, measure: Measure) -> str:
        return SYMBOLS.get(self.of(measure), self.of(measure))

    def factor(self, measure: Measure) -> float:
        """One displayed unit in metres, radians or as a ratio."""
        return FACTORS[self.of(measure)]


def unit_name(spelling: str) -> str:
    """Our name for a unit as someone spelt it; unknown spellings come back in lower case."""
    name = "".join(spelling.lower().split())
    return SPELLINGS.get(name, name)


def parse_quantity(text: str, measure: Measure, unit: str | None = None) -> float:
    """Read '2mm', '39,85' or '12-34-56.7'. A bare number is in `unit`; with None, only zero may be bare."""
    typed = text.strip().replace("−", "-").replace("–", "-")
    if measure is Measure.ANGLE and (parts := _LETTERED_DMS.fullmatch(typed)):
        return _from_dms(text, *parts.groups())
    if measure is Measure.ANGLE and (parts := _DMS.fullmatch(typed)):
        return _from_dms(text, *parts.groups())
    if measure is Measure.ANGLE and (parts := _DEGREES_MINUTES.fullmatch(typed)):
        minutes, fraction = divmod(float(parts[3].replace(",", ".")), 1)
        return _from_dms(text, parts[1], parts[2], f"{minutes:.0f}", f"{60 * fraction:.9f}")
    if measure is Measure.ANGLE and (parts := _QUADRANT.fullmatch(typed)):
        return _from_quadrant(text, parts[1].upper(), parse_quantity(parts[2], measure, unit), parts[3].upper())
    match = _NUMBER.fullmatch(typed)
    written = unit_name(match[2]) if match else ""
    written = "ft" if measure is Measure.LENGTH and written in ("'", "′") else written
    written = "gon" if measure is Measure.ANGLE and written == "g" else written
    if not match or (written and not written[0].isalpha()):
        example = "12-34-56.7 or 13.9737gon" if measure is Measure.ANGLE else "12.345"
        raise InputError(f"'{text}' is not a number. Type one such as {example}.")
    number = float(match[1].replace(",", "."))
    if not math.isfinite(number):
        raise InputError(f"'{text}' is too large. Check the exponent.")
    if written:
        if written not in measure.accepted:
            cure = f"Use {choices(measure.accepted)}." if measure.accepted else "Type the number alone."
            if re.match(r"[A-Za-z][.,]?\d", match[2]):
                raise InputError(f"'{text}' has the letter {match[2][0]} among its digits. Correct it.")
            raise InputError(f"'{text}' has the unit '{match[2]}', which does not fit here. {cure}")
        return number * FACTORS[written]
    if unit is None and measure.accepted and number:
        example = Units(angle="deg").of(measure)
        raise InputError(f"'{text}' has no unit. Add one, as in {typed}{example}.")
    if unit == "dms" and not number.is_integer():
        raise InputError(
            f"'{text}' could be decimal degrees or packed D.MMSS. "
            f"Type it as D-M-S (12-34-56.7), or add a unit ({typed}deg)."
        )
    return number * FACTORS[unit or ""]


def _from_dms(text: str, sign: str, degrees: str, minutes: str, seconds: str) -> float:
    second = float(seconds.replace(",", "."))
    if int(minutes) >= 60 or second > 60:
        raise InputError(f"'{text}' has minutes or seconds beyond 59. Correct the angle.")
    return (-1 if sign == "-" else 1) * (int(degrees) * 3600 + int(minutes) * 60 + second) * ARCSEC


def _from_quadrant(text: str, pole: str, angle: float, side: str) -> float:
    if angle > math.pi / 2 + 1e-12:
        raise InputError(f"'{text}' is a quadrant bearing of more than 90°. Correct the angle.")
    from_north = angle if pole == "N" else math.pi - angle
    return from_north if side == "E" else (2 * math.pi - from_north) % (2 * math.pi)


def with_unit(text: str, unit: str) -> str:
    """A bare number with the unit after it, which in a quadrant bearing is before the E or W."""
    if quadrant := _QUADRANT.fullmatch(text):
        return f"{quadrant[1]}{quadrant[2]}{unit} {quadrant[3]}"
    return text + unit


def bare_number(text: str) -> str:
    """The number, if the text is one without a unit or a quadrant bearing of one; otherwise empty."""
    number = quadrant[2] if (quadrant := _QUADRANT.fullmatch(text)) else text
    return number if (match := _NUMBER.fullmatch(number.replace("−", "-"))) and not match[2] else ""


def unpacked(text: str) -> str:
    """Packed D.MMSS as D-M-S: '12.34567' gives '12-34-56.7'. Any other text is left as it is."""
    if quadrant := _QUADRANT.fullmatch(text):
        return quadrant[1] + unpacked(quadrant[2]) + quadrant[3]
    if not (parts := _PACKED.fullmatch(text)):
        return text
    if len(parts[3] or "") > 12:  # a spreadsheet's 12.299999999999999 is 12.3
        return unpacked(f"{float(text.replace(',', '.')):.11f}")
    digits = (parts[3] or "").ljust(4, "0")
    return f"{parts[1]}{parts[2]}-{digits[:2]}-{digits[2:4]}.{digits[4:]}".removesuffix(".")


def format_dms(radians: float, decimals: int = 2) -> str:
    scale = 10**decimals
    ticks = round(abs(radians) / ARCSEC * scale)
    minutes, seconds = divmod(ticks, 60 * scale)
    fraction = f".{seconds % scale:0{decimals}d}" if decimals else ""
    sign = "-" if radians < 0 and ticks else ""
    return f"{sign}{minutes // 60}-{minutes % 60:02d}-{seconds // scale:02d}{fraction}"
