"""Numbers as students type them: with units, powers of ten and uncertainties, or several to a line."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from surveyadj.common.errors import InputError
from surveyadj.model.units import Measure, parse_quantity
from surveyadj.uncertainty.units.compound import LOWERED, SUPERSCRIPTS, conversion, convertible, family, parse_unit
from surveyadj.uncertainty.units.mixed_units import OF_ARC, has_two_meanings, read_mixed, require_plain_parts

PLUS_MINUS = re.compile(r"±|\+ ?/ ?[-−–]|\+[-−–]|\\pm\b")
LONGEST_QUANTITY = 200
AMBIGUOUS_UNITS = {"a": "are or yr", "mil": "mrad, deg or in", "M": "m or mol/L"}
# In 30 ± 0.1deg the unit is surely the value's too; in 39.856 ± 2mm it is surely not.
FINE_UNITS = ("mm", "cm", "um", "mgon", "cc", "arcsec", "arcmin", "mrad")
_DIGITS = r"[-+−–]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)"
_TEN_TO = rf"10\s*(?:(?:\^|\*\*)\s*[({{]?[-+−–]?[0-9]+[)}}]?|[⁻⁺]?[{SUPERSCRIPTS[:10]}]+)"
_EXPONENT = rf"\s?[eE][-+−–]?[0-9]+|\s*[×xX*·⋅]\s*{_TEN_TO}"
_NUMBER = re.compile(rf"(?P<ten>{_TEN_TO})|(?P<digits>{_DIGITS})(?P<exponent>{_EXPONENT})?")
_GROUPED = re.compile(
    r"[-+−]?[1-9]\d{0,2}(?:([ \xa0\u202f\u2009'’])\d{3}(?:\1\d{3})*(?:[.,]\d+)?|(?:,\d{3})+\.\d+|(?:\.\d{3})+,\d+"
    r"|(?:,\d{3}){2,})(?![\d.,])"
)
_SEXAGESIMAL = re.compile(r"[-+−]?\d+(?:\s*[-°º:]\s*\d.*|\s+[0-5]?\d\s+[0-5]?\d(?:[.,]\d+)?)|[NS]\s*\d.*[EW]")
_LETTERED = re.compile(r"([-+−]?\d+)\s?d\s?(\d\d?)\s?m\s?([\d.,]+)\s?s")
_DECIMAL_MINUTES = re.compile(r"([-+]?)(\d+)\s*[°º]\s*([0-5]?\d(?:[.,]\d+)?)\s*['′’]")
_BRACKETED = re.compile(rf"\(([^()]*)\)({_EXPONENT}|\s*{_TEN_TO})?\s*(.*)", re.DOTALL)
_CONCISE = re.compile(rf"({_DIGITS}) ?\(([0-9]+(?:[.,][0-9]+)?)\)({_EXPONENT})?\s*(.*)", re.DOTALL)
_NEXT_NUMBER = re.compile(r"(?<![×xX*·⋅^°º'′\s])\s+(?=[-+−]?[.,]?\d)(?!1/)|(?<=[°º])\s+(?=[\d.,]+\s*[°º])")


@dataclass(frozen=True, slots=True)
class Quantity:
    """D-M-S is held in degrees."""

    number: float
    unit: str = ""

    def in_unit(self, unit: str, difference: bool = False) -> float:
        """A bare number is in that unit already. A `difference` of 1 K is 1 °C, and no temperature of −272.15 °C."""
        if not self.unit:
            return self.number
        own = OF_ARC.get(self.unit, self.unit) if family(unit) == "angle" else self.unit
        own = f"°{own}" if own in ("C", "F") and parse_unit(unit).zero is not None else own
        if not unit or not convertible(own, unit):
            cure = f"does not fit {unit}. Correct one" if unit else "needs a unit to be converted to. Give one"
            raise InputError(f"the unit {self.unit} {cure}, or type the number alone.")
        factor, shift = conversion(parse_unit(own), parse_unit(unit))
        found = self.number * factor + (0.0 if difference else shift)
        return found if factor == 1 and not shift else float(f"{found:.15g}")


def _power_of_ten(text: str | None) -> int:
    """Of 'e10', '× 10^10' or '·10¹⁰'."""
    digits = re.sub(r"^\s*(?:[eE]|[×xX*·⋅]?\s*10)|[\s^*(){}]", "", text or "").translate(LOWERED).replace("–", "-")
    return int(digits or 0)


def _decimals(text: str) -> int:
    return len(match[1] or "") if (match := re.match(r"[-+−–]?\d*(?:[.,](\d*))?", text)) else 0


def read_quantity(text: str) -> Quantity:
    """
    >>> read_quantity("0,5 mm"), read_quantity("3×10⁸ m/s"), round(read_quantity("12-30-00").number, 9)
    (Quantity(number=0.5, unit='mm'), Quantity(number=300000000.0, unit='m/s'), 12.5)
    """
    typed = plain = text.strip()
    if len(typed) > LONGEST_QUANTITY:
        raise InputError(f"'{typed[:20]}…' is too long for one number. Part several with semicolons.")
    if parts := _DECIMAL_MINUTES.fullmatch(typed):
        return Quantity(float(f"{parts[1]}1") * (int(parts[2]) + float(parts[3].replace(",", ".")) / 60), "dms")
    if mixed := read_mixed(typed):
        return Quantity(*mixed)
    require_plain_parts(typed)
    if _SEXAGESIMAL.fullmatch(angle := _LETTERED.sub(r"\1-\2-\3", typed)):
        return Quantity(math.degrees(parse_quantity(angle, Measure.ANGLE)), "dms")
    if grouped := _GROUPED.match(typed):
        mark = re.search(r"[^-+−\d]", grouped[0])
        plain = grouped[0].replace(mark[0] if mark else "", "") + typed[grouped.end() :]
    if not (match := _NUMBER.match(plain)):
        raise InputError(f"'{typed}' is not a number. Type one such as 12.345.")
    digits, power = (match["digits"] or "1").replace("–", "-"), _power_of_ten(match["ten"] or match["exponent"])
    number = parse_quantity(f"{digits}e{power}" if power else digits, Measure.NUMBER)
    written = re.sub(r"^\[(.*)\]$", r"\1", plain[match.end() :].strip())
    if not written:
        return Quantity(number)
    if PLUS_MINUS.search(written) or (written[0] == "(" and written[1:2].isdigit()):
        raise InputError(f"'{typed}' has an uncertainty, and only a value belongs here. Give its σ apart.")
    if written in AMBIGUOUS_UNITS:
        raise InputError(
            f"'{typed}' has the unit {written}, which has several meanings. Use {AMBIGUOUS_UNITS[written]}."
        )
    unit = parse_unit(written)
    # A word of three letters may be a unit of the user's own; anything shorter is more likely a slip of the finger.
    is_plausible = all((name.isalpha() and len(name) > 2) or name in ("px", "dB", *"€$£¥") for name in unit.unknown)
    if unit and is_plausible and not (digits[-1] in ".," and unit.unknown):
        return Quantity(number, str(unit))
    if not written[0].isalpha() and any(map(str.isdigit, written)):
        raise InputError(f"'{typed}' is not one number. Part several with semicolons, as in 14.9; 14.6.")
    raise InputError(f"'{typed}' has '{written}' after the number, which is no unit. Correct it, or leave it out.")


def _scaled(text: str, power: int, unit: str) -> str:
    """A part of (3.01 ± 0.03)e10 m/s, with what stands outside the brackets."""
    if not (match := _NUMBER.match(text)) or not (power or unit):
        return text
    own, power = text[match.end() :].strip(), power + _power_of_ten(match["ten"] or match["exponent"])
    return text if own == "%" else f"{match['digits'] or 1}{f'e{power}' if power else ''} {own or unit}".strip()


def split_uncertainty(text: str, notes: list[str]) -> tuple[str, str]:
    """The value and its uncertainty, each with the power of ten and the unit that were written once for both.

    >>> split_uncertainty("(3.01 ± 0.03) × 10^10 m/s", []), split_uncertainty("3.01(3)", [])
    (('3.01e10 m/s', '0.03e10 m/s'), ('3.01', '0.03'))
    """
    power, unit, text = 0, "", text.strip()
    short = len(text) <= LONGEST_QUANTITY
    if short and (match := _CONCISE.fullmatch(text)):
        size = match[2] if _decimals(match[2]) else f"{Decimal(match[2]).scaleb(-_decimals(match[1])):f}"
        text, power, unit = f"{match[1]} ± {size}", _power_of_ten(match[3]), match[4]
    elif short and (match := _BRACKETED.fullmatch(text)) and PLUS_MINUS.search(match[1]):
        text, power, unit = match[1], _power_of_ten(match[2]), match[3]
    value, *sizes = (part.strip() for part in PLUS_MINUS.split(text))
    first, last = _NUMBER.fullmatch(value), _NUMBER.match(sizes[-1]) if sizes and short else None
    if first and last and not power and last["exponent"] and not (first["exponent"] or first["ten"]):
        exponent, alike = _power_of_ten(last["exponent"]), _decimals(value) == _decimals(last["digits"]) > 0
        if alike and exponent and (exponent > 1 or not last["exponent"].lower().startswith("e")):
            value = f"{value}e{exponent}"
            notes.append(f"the power of ten in '{text}' is taken for the value too. Brackets would leave no doubt.")
        elif alike and exponent < -2 and last["digits"].startswith("0"):
            notes.append(
                f"the power of ten in '{text}' is the uncertainty's alone. For both, write (… ± …)e{exponent}."
            )
    return _scaled(value, power, unit), " ± ".join(_scaled(size, power, unit) or "±" for size in sizes)


def unit_of_both(value: str, size: str) -> str:
    """The unit after an uncertainty, if it is meant for a bare value too, as in 9.81 ± 0.02 m/s²."""
    try:
        size = PLUS_MINUS.split(size)[-1].strip()
        unit = read_quantity(size).unit
    except InputError:
        return ""  # the fault is reported for its own cell
    if not read_quantity(value).number:
        return "" if unit == "%" else unit
    if unit in FINE_UNITS:
        typeset = _decimals(size) > 0 or " " in size or unit == "cm"
        return unit if typeset and _decimals(size) >= _decimals(value) else ""
    return "" if family(unit) == "ratio" else unit


def split_list(text: str) -> list[str]:
    """Semicolons part the entries; failing those, blanks; failing those, commas that cannot be decimal.

    >>> split_list("14,9, 14,6"), split_list("14.9 mm 14.6 mm"), split_list("1,2,3"), split_list("14,9")
    (['14,9', '14,6'], ['14.9 mm', '14.6 mm'], ['1', '2', '3'], ['14,9'])
    """
    text = text.strip()
    if re.search(r"[;\t\n]", text):
        parts = re.split(r"[;\t\n]", text)
    elif re.search(r",\s", text):
        parts = re.split(r",\s", text)
        parts = [text] if read_mixed(text) and not _are_alike(parts) else parts
    elif _is_one_angle(text) or len(parts := _with_mixed_units(_NEXT_NUMBER.split(text))) == 1:
        parts = [text] if re.fullmatch(r"[^,.]*,\d[^,.]*", text) else text.split(",")
    return [part.strip(" ,") for part in parts if part.strip(" ,")]


def _are_alike(parts: list[str]) -> bool:
    """1 m, 99 cm are two readings, and 5 ft, 6 in is one."""
    first, *others = map(read_quantity, parts)
    return alike([first.number, *(other.in_unit(first.unit) for other in others)])


def _may_be_one_value(parts: list[str]) -> bool:
    """As 5 ft 6 or 2 min 75 s may."""
    try:
        first, second = map(read_quantity, parts)
        is_whole = bool(re.match(r"[-+−]?\d+(?![\d.,])", parts[0])) and first.unit not in ("", "dms", second.unit)
        return is_whole and not (second.unit and _are_alike(parts))
    except (InputError, ValueError):
        return False


def _with_mixed_units(words: list[str]) -> list[str]:
    """5 ft and 6 in, joined again."""
    parts = words[:1]
    for word in words[1:]:
        both = f"{parts[-1]} {word}"
        parts[-1:] = [both] if read_mixed(both) or has_two_meanings(both) else [parts[-1], word]
    return parts


def _is_one_angle(text: str) -> bool:
    """12° 34′ 56″, or 12 34 56.7, but not three readings such as 20 21 22."""
    if re.fullmatch(r"[-+−]?\d+\s*[°º]\s*\d+\s*['′’](?:\s*[\d.,]+\s*(?:[\"″”]|'')?)?", text):
        return True
    if _LETTERED.fullmatch(text):
        return True
    parts = re.fullmatch(r"[-+−]?(\d{1,3}) +([0-5]\d) +([0-5]\d(?:[.,]\d+)?)", text)
    return parts is not None and not alike([float(part.replace(",", ".")) for part in parts.groups()])


def alike(numbers: list[float]) -> bool:
    """As repeated readings of one quantity are."""
    return max(numbers) - min(numbers) <= 0.35 * max(map(abs, numbers))


def split_readings(text: str, notes: list[str]) -> list[str]:
    """As `split_list`, but 299 792 458 is one number, while 299 301 298 are three."""
    text = re.sub(r"^(?:readings\s*)?\((.*)\)$|^\[(.*)\]$|^\{(.*)\}$", r"\1\2\3", text.strip(), flags=re.DOTALL)
    parts = split_list(text)
    if ";" in text or len(parts) < 2:
        return parts
    if not re.search(r"[\t\n]|,\s", text) and _may_be_one_value(parts):
        raise InputError(
            f"'{text}' may be one value or several. Give each part its unit, as in 2 min 30 s, or part readings "
            "with semicolons."
        )
    grouped = _GROUPED.match(text)
    with suppress(InputError):
        numbers = [read_quantity(part).number for part in parts]
        if grouped and not re.match(r"[\s,]*[-+−]?\d", text[grouped.end() :]) and not alike(numbers):
            if re.fullmatch(r"\d{3}(?:[ ,]\d{3})+", grouped[0]):
                notes.append(f"'{text}' is taken as one number. Part readings with semicolons.")
            return [text]
        if re.fullmatch(r"[-+−]?\d+(?:,[-+−]?\d+)+", text) and are_cut_decimals(parts):
            notes.append(f"'{text}' is taken as readings with decimal commas. Semicolons would leave no doubt.")
            return [f"{whole}.{decimals}" for whole, decimals in zip(parts[::2], parts[1::2], strict=True)]
    return parts


def are_cut_decimals(cells: list[str]) -> bool:
    """Whether 14, 9, 14, 6 is what commas have left of 14,9 and 14,6."""
    if len(cells) % 2 or len(cells) < 4 or not all(re.fullmatch(r"[-+]?\d{1,15}", cell) for cell in cells):
        return False
    numbers = list(map(float, cells))
    return all(map(str.isdigit, cells[1::2])) and alike(numbers[::2]) and not alike(numbers)
