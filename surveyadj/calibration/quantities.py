"""Numbers and dates as they are typed in a calibration, including the units of weather."""

import datetime
import re

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import choices
from surveyadj.model.units import FACTORS, LENGTHS, Measure, parse_quantity, unit_name

# A reading x in a unit is x·factor + offset in the unit that we compute in, which is the key.
OTHER_UNITS: dict[str, dict[str, tuple[float, float]]] = {
    "°C": {"c": (1, 0), "f": (5 / 9, -160 / 9), "k": (1, -273.15)},
    "hPa": {
        "hpa": (1, 0), "mbar": (1, 0), "mb": (1, 0), "kpa": (10, 0), "pa": (0.01, 0),
        "mmhg": (1.333223874, 0), "torr": (1.333223684, 0), "inhg": (33.86389, 0),
    },
    "%": {"%": (1, 0), "pct": (1, 0), "percent": (1, 0), "%rh": (1, 0)},
    "Hz": {"hz": (1, 0), "khz": (1e3, 0), "mhz": (1e6, 0)},
}  # fmt: skip
_NUMBER_AND_UNIT = re.compile(r"(.*?[\d.,])\s*([^\d.,]*)", re.DOTALL)


def plain_unit(spelling: str) -> str:
    """'°C', 'deg C' and 'Celsius' as 'c'."""
    name = re.sub(r"^(°|º|degrees?|deg)(?=[cfk])", "", unit_name(spelling).replace("℃", "c"))
    return {"celsius": "c", "fahrenheit": "f", "kelvin": "k"}.get(name, name)


def accepted_units(unit: str) -> list[str]:
    return list(OTHER_UNITS.get(unit) or (LENGTHS if unit in LENGTHS else ["ppm"] if unit == "ppm" else []))


def measure_of(unit: str) -> Measure:
    lengths = Measure.SMALL_LENGTH if unit == "mm" else Measure.LENGTH
    return lengths if unit in LENGTHS else Measure.RATIO if unit == "ppm" else Measure.NUMBER


def read_number(text: str, unit: str, difference: bool = False) -> float:
    """In metres, as a ratio, or in °C, hPa, % or Hz. A bare number is in `unit`.

    A `difference` of temperatures takes no offset: 1.8 °F is then 1 °C.
    """
    if unit not in OTHER_UNITS:
        return parse_quantity(text, measure_of(unit), unit)
    parts = _NUMBER_AND_UNIT.fullmatch(text.strip())
    number = parse_quantity(parts[1] if parts else text, Measure.NUMBER, "")
    written = plain_unit(parts[2]) if parts else ""
    if written and written not in OTHER_UNITS[unit]:
        raise InputError(f"'{text}' has a unit that does not fit here. Use {choices(OTHER_UNITS[unit])}.")
    factor, offset = OTHER_UNITS[unit].get(written, (1, 0))
    return number * factor + (0 if difference else offset)


def write_number(value: float, unit: str) -> str:
    """The text that `read_number` takes back to this value."""
    return f"{value / FACTORS.get(unit, 1.0):.15g}"


def read_date(given: str | datetime.date) -> datetime.date:
    """Only year-month-day is taken, since 01/02/2024 means two different days."""
    if isinstance(given, datetime.date):
        return datetime.date(given.year, given.month, given.day)
    try:
        return datetime.date.fromisoformat(given.strip())
    except ValueError:
        raise InputError(f"'{given}' is not a date. Type year-month-day, as in 2025-03-31.") from None
