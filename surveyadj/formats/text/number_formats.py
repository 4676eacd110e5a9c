"""A workbook's cell as text: with the unit, scale or angle that its number format shows, but with every digit."""

import datetime
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import Any

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(General|[Ee][-+]|[0#?.,%;@])|(.)', re.DOTALL | re.IGNORECASE)
_DIGITS = re.compile(r"[0#?.,]*[0#?][0#?.,]*(?:[Ee][-+][0#]+)?|General", re.IGNORECASE)
_LITERAL = "\0"


@dataclass(frozen=True, slots=True)
class NumberFormat:
    """The number is shown times 10 ** `shift`. `angle` is "dms", "dm" or "packed" if its digits are parted as one."""

    prefix: str = ""
    suffix: str = ""
    shift: int = 0
    width: int = 0
    angle: str = ""


@lru_cache(maxsize=1000)
def read_format(code: str, negative: bool) -> NumberFormat:
    sections: list[tuple[list[str], list[str]]] = [([], [])]
    for quoted, escaped, sign, plain in _TOKEN.findall(code):
        if sign == ";":
            sections.append(([], []))
        elif literal := quoted or escaped or plain:
            sections[-1][0].extend(_LITERAL * len(literal))
            sections[-1][1].extend(literal)
        else:
            sections[-1][0].extend(sign)
            sections[-1][1].extend(sign)
    # A section for negative numbers may only add a minus, so its unit counts only if the first has none.
    first = _read_section(*map("".join, sections[0]))
    return _read_section(*map("".join, sections[1])) if negative and sections[1:] and first == NumberFormat() else first


def _read_section(signs: str, shown: str) -> NumberFormat:
    """`signs` is the format with its literal text masked."""
    groups = list(_DIGITS.finditer(signs))
    if not groups:
        return NumberFormat()
    prefix, suffix = shown[: groups[0].start()], shown[groups[-1].end() :].strip()
    prefix = prefix if re.search(r"[^\W\d_]", prefix) else ""
    suffix = suffix if re.search(r"[^\W\d_]|[°º%'′\"″]", suffix) else ""
    between = [shown[left.end() : right.start()].strip() for left, right in pairwise(groups)]
    sizes = [len(group[0].partition(".")[0]) for group in groups]
    shift = 2 * signs.count("%") - 3 * (len(groups[-1][0]) - len(groups[-1][0].rstrip(",")))
    if between and "." in signs[: groups[1].start() + 1] and between[0] in ("°", "º", "'", "′"):
        return NumberFormat(angle="packed")
    if sizes[1:3] == [2, 2] and between[0].lower() in ("g", "ᵍ"):
        return NumberFormat(suffix="gon", shift=-4)
    if sizes[1:3] == [2, 2] and between[0] in ("°", "º", "d", "-", ":", ""):
        return NumberFormat(angle="dms", shift=-sum(sizes[3:]))
    if sizes[1:] == [2] and between[0] in ("°", "º"):
        return NumberFormat(angle="dm")
    if between in (["."], [","]):
        shift -= sizes[1]
    return NumberFormat(prefix, suffix, shift, sizes[0] if set(signs) - {_LITERAL} == {"0"} and not between else 0)


def cell_text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if isinstance(value, bool):
        return "true" if value else "false"
    code = cell.number_format or ""
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return _time_text(value, code)
    if code == "General":
        return repr(value).removesuffix(".0")
    shown = read_format(code, value < 0)
    number = Decimal(f"{value:.15g}").scaleb(shown.shift) if shown.shift or shown.angle else None
    if number is not None and shown.angle:
        number = abs(number) * {"dms": 1, "dm": 100, "packed": 10_000}[shown.angle]
        minutes, seconds = divmod(number, 100)
        seconds = seconds * Decimal("0.6") if shown.angle == "dm" else seconds
        return f"{'-' * (value < 0)}{minutes // 100:.0f}-{minutes % 100:02.0f}-{seconds:08.5f}"
    text = repr(value).removesuffix(".0") if number is None else f"{number.normalize():f}"
    if shown.width and text.isdecimal():
        text = text.zfill(shown.width)
        if shown.prefix:  # a name, such as P007
            return shown.prefix + text + shown.suffix
    return text + " " * shown.suffix[:1].isalpha() + shown.suffix


def _time_text(value: datetime.date | datetime.time | datetime.timedelta, code: str) -> str:
    """Surveyors keep angles as hours, minutes and seconds, because a spreadsheet can reckon with those."""
    from openpyxl.utils.datetime import to_excel

    is_angle = "°" in code or "º" in code
    has_date = re.search(r"[dy]", re.sub(r'"[^"]*"|\\.|\[[^\]]*\]', "", code), re.IGNORECASE)
    if not isinstance(value, datetime.timedelta):
        if not is_angle and (has_date or not isinstance(value, datetime.datetime) or value.year > 1900):
            return value.isoformat().removesuffix("T00:00:00")
        value = datetime.timedelta(days=to_excel(value))
    minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
    parts = f"{'-' * (value.days < 0)}{minutes // 60:.0f}", f"{minutes % 60:02.0f}", f"{seconds:06.3f}"
    return ("-" if is_angle else ":").join(parts)
