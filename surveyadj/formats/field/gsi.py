"""Leica GSI-8 and GSI-16, from total stations and digital levels."""

import math
import re
from contextlib import suppress

from surveyadj.common.errors import InputError
from surveyadj.formats.field.gsi_stations import HEIGHT_ALONE, Words, station_code, station_codes
from surveyadj.formats.field.recording import Recorder, number
from surveyadj.model.field_book import LevelLine

LENGTH_UNITS = {"0": (3, "m"), "1": (3, "feet"), "6": (4, "m"), "7": (4, "feet"), "8": (5, "m")}
ANGLE_UNITS = {"2": (5, "gon"), "3": (5, "deg"), "4": (5, "packed"), "5": (4, "mil")}
SIGHTS = {21: "direction", 22: "zenith", 31: "slope_distance", 32: "distance", 33: "height_difference"}
STAFF = {331: "back", 335: "back", 332: "fore", 336: "fore", 333: "intermediate", 334: "intermediate"}
ANGLES = (21, 22, 25)
LENGTHS = (31, 32, 33, *range(81, 89), *STAFF, 391, 571, 572, 573, 574)
USED = {11, *range(41, 50), 71, *SIGHTS, *STAFF, *range(81, 89)}
LABELS = {12, 13, 17, 18, 19, *range(72, 80)}  # the instrument, the time and further remarks
APPLIED = {51: "ppm and prism constant", 58: "prism constant", 59: "ppm"}
TITLES = {
    **{index: f"{title}, which the instrument has applied" for index, title in APPLIED.items()},
    25: "orientation", 330: "single staff reading",
    390: "number of readings", 391: "deviation of readings", 571: "station difference", 572: "sum of those",
    573: "distance balance", 574: "running length",
}  # fmt: skip
_BETWEEN_WORDS = re.compile(r"\s+(?=\*?\d\d[\d.]{4}[-+])")
_WORD = re.compile(r"\*?(\d\d)([\d.])[\d.]{2}([\d.])([-+])(.{8}(?:.{8})?)", re.ASCII)


def decode_block(line: str, book: Recorder) -> Words:
    """A line's words by index: lengths and angles as numbers, None for dashes, and the rest as text."""
    words: Words = {}
    for position, word in enumerate(_BETWEEN_WORDS.split(line.strip())):
        # Word 51 holds two numbers, and texts may have lost their padding to an editor.
        match = _WORD.fullmatch(word) or re.fullmatch(r"\*?(51|7\d|4[2-9])(\.)[\d.]{2}([\d.])([-+])(.{1,18})", word)
        if match is None:
            raise InputError(f"'{word[:40]}' is not a GSI word of 8 or 16 places. Mend the line, or export it again.")
        head, third, unit, sign, data = match.groups()
        numbered = head in ("11", "41") and (position == 0 or third == ".")
        index = int(head if numbered or third == "." else head + third)
        if index in words and index in USED:
            raise InputError(f"word {index} comes twice. Put each block on its own line.")
        words[index] = _value(index, unit, sign, data, book)
    return words


def _value(index: int, unit: str, sign: str, data: str, book: Recorder) -> str | float | tuple[float, float] | None:
    if index == 51 and (parts := re.fullmatch(r"([-+]\d+)([-+]\d+)", sign + data, re.ASCII)):
        return float(parts[1]), float(parts[2])
    if index not in ANGLES and index not in LENGTHS:
        text = data.strip().lstrip("0")
        return sign.strip("+") + (f"0{text}" if text[:1] in ("", ".") else text)
    if data.endswith("-"):
        return None
    units = ANGLE_UNITS if index in ANGLES else LENGTH_UNITS
    if unit not in units or not (data.isascii() and data.isdigit()):
        fault = f"the value '{data}'" if unit in units else f"the unit '{unit}'"
        raise InputError(f"word {index} cannot have {fault}. Mend the line, or export it again.")
    places, name = units[unit]
    text = f"{sign}{int(data[:-places])}.{data[-places:]}"
    return book.angle(text, name) if index in ANGLES else book.length(float(text), name)


def read_gsi(book: Recorder) -> None:
    _Reader(book).read()


class _Reader:
    def __init__(self, book: Recorder) -> None:
        self.book = book
        self.is_coded = self.is_on_sights = False
        self.station_codes: set[str] = set()
        self.stood_at: tuple[float | None, ...] | None = None
        self.has_lines = bool(re.search(r"41\d{4}\+0*\?", book.text))
        self.code_unit = "feet" if re.search(r" (31|32|87)[\d.]{3}[17][-+]", book.text) else "m"

    def read(self) -> None:
        book = self.book
        blocks = [(book.line, decode_block(line, book)) for line in book.lines()]
        self.station_codes = station_codes(blocks, book)
        sights = [words for _, words in blocks if words.keys() & SIGHTS.keys()]
        placed = [words for words in sights if 84 in words]
        self.is_on_sights = len(placed) == len(sights) or any(words.get(31) or words.get(32) for words in placed)
        for book.line, words in blocks:
            for index in words.keys() - USED - LABELS:
                if index not in APPLIED or words[index] not in ("0", "-0", (0, 0)):
                    book.skip(f"word {index} ({TITLES[index]})" if index in TITLES else f"word {index}")
            if 41 in words and 11 not in words:
                self._code(words)
            else:
                name = book.spelled(str(words.get(11, "")))
                self._block(name, words, {i: v for i, v in words.items() if isinstance(v, float)})

    def _code(self, words: Words) -> None:
        book, code = self.book, str(words[41])
        if code.startswith("?"):
            book.level_lines.append(LevelLine())
        elif code in self.station_codes and 42 in words:
            self.is_coded = True
            book.occupy(book.spelled(str(words[42])), self._coded_height(words.get(43)))
        elif code == "3" and 42 in words and self.is_coded:
            book.target_height = self._coded_height(words[42])
        else:
            book.skip(f"code block {code}" + " (not taken as a station)" * (42 in words))

    def _coded_height(self, text: object) -> float | None:
        """In thousandths, unless it was typed with a point."""
        if text is None or str(text).endswith("-"):
            return None
        return self.book.length(number(str(text)) / (1 if "." in str(text) else 1000), self.code_unit)

    def _block(self, name: str, words: Words, values: dict[int, float]) -> None:
        book = self.book
        book.target_height = values.get(87, book.target_height)
        if words.keys() & STAFF.keys():
            self._staff(name, values)
        elif 330 in words:
            return
        elif values.keys() & SIGHTS.keys():
            if self._is_station(name, values):
                book.occupy(name, values.get(88), (values.get(85), values.get(84), values.get(86)))
                self.stood_at = (values.get(85), values.get(84))
                book.skip("circle reading in a station's block")
                return
            self._follow_station(values)
            book.station_height = values.get(88, book.station_height)
            book.sight(name, None, **{key: values.get(index) for index, key in SIGHTS.items()})
            if values.get(31) or values.get(32):
                book.locate(name, values.get(82), values.get(81), values.get(83), is_computed=True)
        elif words.keys() & {84, 85, 86}:
            book.occupy(name, values.get(88), (values.get(85), values.get(84), values.get(86)))
            self.stood_at = (values.get(85), values.get(84))
        elif station_code(words)[0] == HEIGHT_ALONE in self.station_codes:
            book.occupy(name, values.get(88), (values.get(82), values.get(81), values.get(83)))
        elif book.level_lines and 81 not in words:
            book.level_result(name, values.get(83))
        elif values.keys() & {81, 82, 83}:
            book.locate(name, values.get(82), values.get(81), values.get(83))
        else:
            book.station_height = values.get(88, book.station_height)
            book.skip("block with neither a measurement nor coordinates")
        if words.get(71, "0") != "0":
            book.describe(name, str(words[71]))

    def _is_station(self, name: str, values: dict[int, float]) -> bool:
        """A station's block may hold circle readings. It is no sight, unless all sights carry their station."""
        here = (values.get(85), values.get(84))
        if None in here or here == self.stood_at or self.is_on_sights or self.is_coded:
            return False
        return self._named(here) in (None, name) and not (self.book.options.station and not self.book.setups)

    def _named(self, here: tuple[float | None, ...]) -> str | None:
        positions = self.book.positions.items()
        return next((name for name, found in positions for p in found if _is_at(here, (p.north, p.east))), None)

    def _follow_station(self, values: dict[int, float]) -> None:
        """Some masks put the station's coordinates on every sight. When those change, it has moved."""
        here, book = (values.get(85), values.get(84)), self.book
        if None in here:
            return
        if self.stood_at not in (None, here) and not self.is_coded:
            if (station := self._named(here)) is None:
                raise InputError("the station's coordinates change here, and nothing names it. Add a station record.")
            book.occupy(station, values.get(88), (*here, values.get(86)))
        elif self.stood_at is None and not book.setups and book.options.station:
            book.occupy(book.options.station, values.get(88), (*here, values.get(86)))
        self.stood_at = here

    def _staff(self, name: str, values: dict[int, float]) -> None:
        book = self.book
        if not book.level_lines and not self.has_lines and name not in ("A1", "A2", "B1", "B2"):
            book.level_lines.append(LevelLine())
        if not book.level_lines:
            book.skip("staff reading outside a levelling line")
            return
        for index in sorted(values.keys() & STAFF.keys()):
            setups = book.level_lines[-1].setups
            if index in (331, 332) and setups and setups[-1].back and setups[-1].fore:
                setups[-1].is_closed = True
            book.staff(STAFF[index], name, values[index], values.get(32))


def _is_at(first: tuple[float | None, ...], second: tuple[float | None, ...]) -> bool:
    with suppress(TypeError):
        return math.dist(first, second) < 0.002  # type: ignore[arg-type]
    return False
