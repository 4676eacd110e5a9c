"""What the name of one unit means. The adjustment's own units need no look-up; pint defines all the others."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from surveyadj.model.units import ANGLES, LENGTHS, unit_name

_LENGTHS = ("m", "mm", "cm", "km", "um", "nm", "ft", "usft")
# These enter a formula in metres, radians and plain ratios.
SURVEY_UNITS = (
    {name: (size, "m") for name, size in LENGTHS.items() if name in _LENGTHS}
    | {name: (size, "rad") for name, size in (ANGLES | {"dms": ANGLES["deg"], "arcmin": ANGLES["deg"] / 60}).items()}
    | {"ppm": (1e-6, ""), "%": (1e-2, ""), "ppb": (1e-9, ""), "‰": (1e-3, "")}
)
SPELLINGS = {
    "'": "arcmin", "′": "arcmin", "’": "arcmin", "”": "arcsec", "sec": "s", "secs": "s", "Sec": "s", "mins": "min",
    "hr": "h", "hrs": "h", "KM": "km", "Km": "km", "CM": "cm", "MM": "mm", "FT": "ft", "Kg": "kg", "KG": "kg",
    "percent": "%", "pct": "%", "l": "L", "ml": "mL", "ohm": "Ω", "Ohm": "Ω", "ohms": "Ω", "\u2126": "Ω",
    "hpa": "hPa", "kpa": "kPa", "mmhg": "mmHg", "inhg": "inHg", "hz": "Hz", "mb": "mbar", "Torr": "torr",
    "℃": "°C", "degC": "°C", "celsius": "°C", "Celsius": "°C", "°c": "°C", "°K": "K", "kelvin": "K", "Kelvin": "K",
    "℉": "°F", "degF": "°F", "fahrenheit": "°F", "Fahrenheit": "°F", "°f": "°F", "acres": "acre", "ac": "acre",
    "ares": "are", "radian": "rad", "arcsecond": "arcsec", "arcseconds": "arcsec", "arcminute": "arcmin",
    "uM": "µM", "\u03bcM": "µM",
}  # fmt: skip
# Where pint has no such name, or means something else by it: its Nm counts yarn, and its acre is the US survey acre.
_PINT_NAMES = {
    "°C": {"delta_degC": 1}, "°F": {"delta_degF": 1}, "Δ°C": {"delta_degC": 1}, "Δ°F": {"delta_degF": 1},
    "Nm": {"N": 1, "m": 1}, "kNm": {"kN": 1, "m": 1}, "Ns": {"N": 1, "s": 1}, "rpm": {"min": -1},
    "mM": {"mmol": 1, "L": -1}, "µM": {"umol": 1, "L": -1}, "nM": {"nmol": 1, "L": -1},
    "acre": {"chain": 1, "furlong": 1, "foot": 2, "survey_foot": -2}, "usacre": {"acre": 1},
}  # fmt: skip
# pint finds a unit in almost any short word (pH is a picohenry), so only these are looked up.
_PREFIXED = re.compile(
    r"[pnµμumcdhkMGT]?(?:m|g|s|A|K|mol|N|Pa|J|W|V|C|F|Ω|ohm|S|H|T|Hz|Wb|L|l|bar|eV|Wh|Ah|cal|Gal|rad)"
)
_PLAIN = {
    "min", "h", "d", "a", "yr", "day", "ha", "are", "in", "yd", "mi", "nmi", "Å", "t", "lb", "lbs", "oz", "lbf", "kgf",
    "psi", "atm", "mmHg", "inHg", "mph", "kph", "hp", "mas", "cd", "lm", "lx", "Bq", "kBq", "MBq", "Gy", "Sv", "mSv",
}  # fmt: skip
_NEVER = re.compile(r"pH|(?:count|pixel|point|cycle|dot|drop|mil|unit|grade|pica|case|bit|byte|particle|line)s?")
KELVIN_AT_ZERO = {"K": 0.0, "°C": 273.15, "°F": 459.67 / 1.8}
_BASES = {"meter": "m", "kilogram": "kg", "second": "s", "ampere": "A", "kelvin": "K", "mole": "mol", "candela": "cd"}
_BASES |= {"radian": "rad"}


@dataclass(frozen=True, slots=True)
class Definition:
    """One unit is `size` times the product of `bases`. One that is not `known` is its own base."""

    size: float
    bases: tuple[tuple[str, Fraction], ...]
    known: bool = True


def usual_name(word: str) -> str:
    """One spelling for each unit. Capitals count in short names: Nm is no nanometre."""
    if word in SPELLINGS:
        return SPELLINGS[word]
    if (len(word) > 2 or word == word.lower()) and word.lower() != "sec" and unit_name(word) in SURVEY_UNITS:
        return word if word in ("Mrad", "MRad") else unit_name(word)
    return word


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=1024)
def definition(name: str) -> Definition:
    if name in SURVEY_UNITS:
        size, base = SURVEY_UNITS[name]
        return Definition(size, ((base, Fraction(1)),) if base else ())
    if name in _BASES.values():
        return Definition(1.0, ((name, Fraction(1)),))
    spelt_out = re.fullmatch(r"[A-Za-z][a-z]{3,24}", name)
    if name in _PINT_NAMES or (
        not _NEVER.fullmatch(name) and (name in _PLAIN or _PREFIXED.fullmatch(name) or spelt_out)
    ):
        plain = name.lower() if spelt_out and not _PREFIXED.fullmatch(name) else name
        if found := _from_pint(_PINT_NAMES.get(name, {plain: 1})):
            return found
    return Definition(1.0, ((name, Fraction(1)),), known=False)


def _from_pint(names: dict[str, int]) -> Definition | None:
    """Names are only looked up: pint's parser of expressions never sees what was typed."""
    import pint

    registry, size, bases = _registry(), 1.0, dict[str, Fraction]()
    for name, power in names.items():
        try:
            one = registry.Quantity(1.0, pint.util.UnitsContainer({registry.get_name(name): 1}))
            converted, doubled = one.to_base_units(), registry.Quantity(2.0, one.units).to_base_units()
        except pint.PintError:
            return None
        # Decibels and scales with a zero of their own are no multiples of a base unit.
        if not math.isclose(doubled.magnitude, 2 * converted.magnitude) or not converted.unit_items():
            return None
        size *= converted.magnitude**power
        for base, exponent in converted.unit_items():
            if base not in _BASES or exponent != int(exponent):
                return None
            bases[_BASES[base]] = bases.get(_BASES[base], Fraction(0)) + int(exponent) * power
    short = float(f"{size:.12g}")  # a litre is 0.0010000000000000002 m³ there
    size = short if math.isclose(short, size, rel_tol=2e-15) else size
    return Definition(size, tuple((base, power) for base, power in bases.items() if power))
