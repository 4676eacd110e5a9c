"""Angles whose degrees, minutes and seconds stand in columns of their own, joined into one cell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from surveyadj.formats.text.headings import known_unit

HEADING_ROWS = 100
SAMPLE_ROWS = 200
UNNAMED = "D-M-S"
ANGLE_WORD = re.compile(
    r"(?<![^\W\d_])(?:angles?|angular|directions?|dir|hz|ha|hcr|circle|azimuths?|azimut|az|bearings?|brg|zeniths?|zen|"
    r"z[ae]|v[az]?|vertical|horizontal|richtung|\w*winkel|[αβγθφ]|alpha|beta|theta|dms|d-m-s)(?![^\W\d_])",
    re.IGNORECASE,
)
_ANY_VALUE = re.compile(r"value|reading|observed|observation|measured|measurement", re.IGNORECASE)


def _part(words: str, signs: str) -> re.Pattern[str]:
    """A heading that ends in one of these. The first group is what stands before it."""
    return re.compile(rf"(.*?)[\s_,.\[(]*(?:(?<![^\W\d_])(?:{words})\.?|{signs})[\])]?", re.IGNORECASE | re.DOTALL)


_DEGREES = _part("d|dd|ddd|degs?|degrees?|grad|o", "[°º]")
_MINUTES = _part("m|mm|mins?|minutes?|minuten|arcmin", "(?<!['′’])['′’]")
_SECONDS = _part("s|ss|secs?|seconds?|sek|sekunden|arcsec", "[\"″”]|''|′′|’’")
_GON, _CENTIGON, _CC = _part("g|gons?|grads?", "ᵍ"), _part("c|cgon", "ᶜ"), _part("cc", "ᶜᶜ")
_WHOLE = re.compile(r"(?:[NS] ?|[-+−])?\d{1,3}(?:[.,]0*)?[°º]?")
_SIXTIETHS = re.compile(r"-?[0-5]?\d(?:[.,]\d*)?['′’\"″”]{0,2}(?: ?[EW])?")
_HOLDS_VALUE = re.compile(r"[-+−]?\d")
_SIGNS = "°º'′’\"″” "


@dataclass(frozen=True, slots=True)
class SplitAngle:
    """The degrees are in `column`, the first of `parts`. A `quadrant` has N or S before them and E or W after."""

    column: int
    parts: int = 3
    quadrant: bool = False
    gon: bool = False
    only_angles: bool = True

    @property
    def span(self) -> range:
        return range(self.column - self.quadrant, self.column + self.parts + self.quadrant)

    def cell(self, row: Sequence[str]) -> str:
        cells = [_at(row, column) for column in self.span]
        pole, side = (cells.pop(0).upper(), cells.pop().upper()) if self.quadrant else ("", "")
        if not any(cells[1:]) and not (self.only_angles and cells[0].isdecimal() and not self.gon):
            return pole + cells[0] + side
        whole, minutes, seconds = (cell.strip(_SIGNS).replace("−", "-") for cell in [*cells, ""][:3])
        # A spreadsheet cannot hold −0°, so there the sign is on the minutes or the seconds.
        sign = "-" if "-" in (whole[:1], minutes[:1], seconds[:1]) else ""
        whole, minutes, seconds = (part.removeprefix("-") for part in (whole, minutes, seconds))
        whole, minutes = (re.sub(r"[.,]0*$", "", part) for part in (whole, minutes))
        if not seconds and (decimal := re.fullmatch(r"(\d+)[.,](\d+)", minutes)):
            minutes, seconds = decimal[1], f"{Decimal(f'0.{decimal[2]}') * (100 if self.gon else 60):f}"
        # A gap beside a filled part is an omission, which the reading of the cell will name.
        lacks_seconds = bool(minutes) and self.parts == 3
        whole, minutes = whole or "?", minutes or ("?" if seconds else "0")
        seconds = seconds or ("?" if lacks_seconds else "0")
        if self.gon:
            return f"{sign}{whole}.{minutes:0>2}{_centesimal(seconds)}" + ("gon" if len(minutes) < 3 else "?")
        return pole + sign + "-".join((whole, *(p.zfill(2) if p.isdecimal() else p for p in (minutes, seconds)))) + side

    def joined(self, row: list[str]) -> list[str]:
        """The other columns keep their places, so that they are counted as in the file."""
        return _placed(row, self.span, self.cell(row))


def _centesimal(seconds: str) -> str:
    whole, _, decimals = seconds.replace(",", ".").partition(".")
    return f"{whole:0>2}{decimals}" if len(whole) < 3 else "?"


def _at(row: Sequence[str], column: int) -> str:
    return row[column] if 0 <= column < len(row) else ""


def _placed(row: list[str], span: range, text: str) -> list[str]:
    return [*row[: span.start], text, *[""] * (len(span) - 1), *row[span.stop :]] if len(row) > span.start else row


def with_joined_angles(rows: list[list[str]], lines: list[int]) -> tuple[list[list[str]], list[int]]:
    """Only the headings show that three columns are one angle, so a table without any stays as it is."""
    for first in range(1, min(len(rows), HEADING_ROWS)):
        if _holds_values(rows[first - 1]) or not _holds_values(rows[first]):
            continue
        has_units = first > 1 and not _holds_values(rows[first - 2]) and all(map(_is_unit, rows[first - 1]))
        for top in (first - 2, first - 1) if has_units else (first - 1,):
            if joined := _joined_under(rows, top, first):
                return list(filter(any, joined)), [line for line, row in zip(lines, joined, strict=True) if any(row)]
    return rows, lines


def _joined_under(rows: list[list[str]], top: int, first: int) -> list[list[str]] | None:
    """If the row `top` names split angles. The data start in `first`, and a row of units may lie between."""
    above = rows[top - 1] if top and not _holds_values(rows[top - 1]) else []
    sample = list(filter(_holds_values, rows[first : first + SAMPLE_ROWS]))
    headings = rows[top] if _is_headed(rows[top], sample) else _spread(rows[top], sample)
    angles, units = _find_angles(headings, above, sample), rows[first - 1]
    if not angles or (top < first - 1 and any(_GON.fullmatch(_at(units, a.column)) and not a.gon for a in angles)):
        return None
    # Under the names of the columns, a second row may name just the parts and some units.
    is_second = sum(map(bool, above)) > 1 and bool(above[0]) and not headings[0]
    data = rows[first:]
    for angle, name in angles.items():
        headings, units = _placed(headings, angle.span, "" if is_second else name), _placed(units, angle.span, "")
        above = _placed(above, angle.span, name) if is_second else above
        data = [angle.joined(row) if _holds_values(row) else row for row in data]
    # Headings that come again, as on a second page, must still equal the first.
    renamed = {tuple(rows[first - 1]): units, tuple(rows[top]): headings}
    renamed |= {tuple(rows[top - 1]): above} if is_second else {}
    return [renamed.get(tuple(row), row) for row in (*rows[:first], *data)]


def _is_unit(cell: str) -> bool:
    return (
        not cell.strip("-–") or cell[0] in "[(" or bool(known_unit(cell)) or cell.lower() in ("min", "'", "′", "d", "s")
    )


def _holds_values(row: list[str]) -> bool:
    return any(map(_HOLDS_VALUE.match, row))


def _is_headed(headings: list[str], sample: list[list[str]]) -> bool:
    return not any(any(row[len(headings) :]) for row in sample)


def _spread(headings: list[str], sample: list[list[str]]) -> list[str]:
    """Where blanks part the cells, one heading may stand for the three to five words of an angle."""
    spread: list[str] = []
    for heading in headings:
        column = len(spread)
        spread.append(heading)
        if ANGLE_WORD.search(heading) and not _MINUTES.fullmatch(_at(headings, column + 1)):
            quadrant = _is_quadrant(sample, column + 1, 3)
            spread += [""] * (2 + 2 * quadrant) * _is_sexagesimal(sample, column + quadrant)
    widest = max(max(n + 1 for n, cell in enumerate(row) if cell) for row in sample)
    return spread if len(spread) == widest else headings


def _is_sexagesimal(sample: list[list[str]], column: int) -> bool:
    """Most rows decide, so that a slip in one is named as a slip."""
    filled = [row for row in sample if _at(row, column + 1) or _at(row, column + 2)]
    fitting = sum(
        bool(_WHOLE.fullmatch(_at(row, column)) and _WHOLE.fullmatch(_at(row, column + 1).strip(_SIGNS)))
        and all(_SIXTIETHS.fullmatch(_at(row, column + n) or "0") for n in (1, 2))
        for row in filled
    )
    return 2 * fitting > len(filled) and any(_at(row, column + 2) for row in filled)


def _is_quadrant(sample: list[list[str]], column: int, parts: int) -> bool:
    letters = [(_at(row, column - 1) + _at(row, column + parts)).upper() for row in sample if _at(row, column)]
    return 2 * sum(pair in ("NE", "NW", "SE", "SW") for pair in letters) > len(letters)


def _find_angles(headings: list[str], above: list[str], sample: list[list[str]]) -> dict[SplitAngle, str]:
    """Each angle with its heading."""
    found: dict[SplitAngle, str] = {}
    column = 0
    while column < min(len(headings) + 1, HEADING_ROWS):
        if named := _angle_at(column, headings, above, sample):
            found[named[0]], column = named[1], named[0].span.stop
        else:
            column += 1
    return found


def _angle_at(
    column: int, headings: list[str], above: list[str], sample: list[list[str]]
) -> tuple[SplitAngle, str] | None:
    first, second, third = (_at(headings, column + n)[:HEADING_ROWS] for n in range(3))
    if not headings[0] and _at(above, column) and _at(above, column + 1) not in ("", above[column]):
        return None  # a row of units, under columns that each have a name
    gon = bool(_GON.fullmatch(first) and _CENTIGON.fullmatch(second) and _CC.fullmatch(third))
    degrees = (_GON if gon else _DEGREES).fullmatch(first)
    minutes, seconds = _MINUTES.fullmatch(second), _SECONDS.fullmatch(third)
    name = degrees[1] if degrees else first
    # In 'Hz [°], distance [m]' the m is no minute.
    minutes, seconds = (part if part and part[1].lower() in ("", name.lower()) else None for part in (minutes, seconds))
    parts = 3
    if minutes and not seconds:
        if not re.search(r"(?i)min|['′’]", second) or not all(
            _WHOLE.fullmatch(_at(row, column) or "0") for row in sample
        ):
            return None
        parts = 2
    elif not (gon or minutes) and not ({second, third} <= {"", first} and _is_sexagesimal(sample, column)):
        return None
    quadrant = _is_quadrant(sample, column, parts)
    if not ANGLE_WORD.search(name):
        others = (_at(headings, column - 1) * quadrant, _at(above, column - quadrant), _at(above, column + 1))
        group = next((cell for cell in others if ANGLE_WORD.search(cell) or _ANY_VALUE.fullmatch(cell)), "")
        name = name if name and not quadrant and not group else group or "bearing" * quadrant
        name = found[1] or name if (found := _DEGREES.fullmatch(name)) else name
    is_angle = bool(degrees or quadrant or ANGLE_WORD.search(name))
    has_kinds = any(heading.lower() in ("kind", "type") for heading in headings)
    if not (
        is_angle
        or (has_kinds and _ANY_VALUE.fullmatch(name))
        or (minutes and (_ANY_VALUE.fullmatch(name) or second[-1] in "'′’"))
    ):
        return None  # such as hours, minutes and seconds
    if re.search(r"(?i)\b(?:gons?|grads?|rad)\b", name):
        return None
    return SplitAngle(column, parts, quadrant, gon, bool(name) and not _ANY_VALUE.fullmatch(name)), name or UNNAMED
