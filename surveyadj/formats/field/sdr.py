"""Sokkia SDR33, and the narrower SDR2x: records of fixed fields, each led by its type and its origin."""

import math
import re

from surveyadj.arrays import wrap
from surveyadj.errors import InputError
from surveyadj.formats.field.book import Book, number

ANGLE_UNITS = {"1": "deg", "2": "gon", "3": "mil"}
LENGTH_UNITS = {"1": "m", "2": "feet"}
TITLES = {
    "04": "collimation", "05": "atmosphere", "06": "scale factor", "09": "corrected observation", "10": "job",
    "11": "reduced observation", "12": "set", "13": "note",
}  # fmt: skip
VERTICAL_OPTION = 50
_RECORD = re.compile(r"\d\d[A-Z\d ]{2}")


def read_sdr(book: Book) -> None:
    _Reader(book).read()


class _Reader:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.angle_unit = self.length_unit = ""
        self.name_width = self.number_width = 16
        self.from_horizon = False
        self.order = book.options.coordinate_order
        self.may_be_east_first = False
        self.azimuths: list[tuple[str, str, float]] = []

    def read(self) -> None:
        records = {"00": self._header, "01": self._instrument, "02": self._station, "03": self._target}
        records |= {"07": self._backsight, "08": self._position, "09": self._observation, "13": self._note}
        for line in self.book.lines():
            line = line.lstrip("\x02")
            if not line.strip() or line.startswith("\x03"):
                continue
            if not _RECORD.match(line) or not (self.angle_unit or line.startswith("00")):
                wanted = "an SDR record" if self.angle_unit else "the header 00NMSDR33, which states the units"
                raise InputError(f"'{line[:24].strip()}' is not {wanted}. Export the job again as SDR33.")
            records.get(line[:2], self._skip)(line)
        if self.book.positions and self._is_east_first():
            for position in (position for found in self.book.positions.values() for position in found):
                position.north, position.east = position.east, position.north

    def _skip(self, line: str) -> None:
        title = TITLES.get(line[:2])
        self.book.skip(f"record {line[:4].strip()}" + (f" ({title})" if title else ""))

    def _header(self, line: str) -> None:
        flags = line.rstrip()[-6:]
        if flags[0] not in ANGLE_UNITS or flags[1] not in LENGTH_UNITS or not flags.isdigit() or flags[5] == "2":
            raise InputError(
                f"the header's settings '{flags}' cannot be read. Export in degrees, gon or mils, "
                "in metres or feet, and with angles to the right."
            )
        self.angle_unit, self.length_unit = ANGLE_UNITS[flags[0]], LENGTH_UNITS[flags[1]]
        self.may_be_east_first = flags[4] == "2"
        self.name_width, self.number_width = (4, 10) if "SDR2" in line[:12] else (16, 16)

    def _instrument(self, line: str) -> None:
        self.from_horizon = line[VERTICAL_OPTION : VERTICAL_OPTION + 1] == "2"

    def _note(self, line: str) -> None:
        if order := re.search(r"Coord\w* (?:Order|Format): *(E-?N|N-?E)", line):
            self.order = self.order or order[1].replace("-", "").lower()
        if self.length_unit == "feet" and re.search(r"(?:^13DU|Units:).*\bUS", line):
            self.length_unit = "usft"
        self._skip(line)

    def _fields(self, line: str, names: int, numbers: int) -> list[str]:
        """The names, the numbers and the description."""
        cells, start = [], 4
        for width in [self.name_width] * names + [self.number_width] * numbers:
            cells.append(line[start : start + width].strip())
            start += width
        if self.name_width == 4:
            cells[:names] = [cell.lstrip("0") or cell[:1] for cell in cells[:names]]
        return [*cells, line[start:].strip()]

    def _length(self, text: str) -> float | None:
        return self.book.length(number(text), self.length_unit) if text else None

    def _angle(self, text: str) -> float | None:
        return self.book.angle(text, self.angle_unit) if text else None

    def _station(self, line: str) -> None:
        name, north, east, height, above, description = self._fields(line, 1, 4)
        self.book.occupy(name, self._length(above))
        self.book.locate(name, self._length(north), self._length(east), self._length(height))
        self.book.describe(name, description)

    def _target(self, line: str) -> None:
        self.book.target_height = self._length(self._fields(line, 0, 1)[0])

    def _position(self, line: str) -> None:
        name, north, east, height, description = self._fields(line, 1, 3)
        self.book.locate(name, self._length(north), self._length(east), self._length(height), line[2:4] == "TP")
        self.book.describe(name, description)

    def _stand_at(self, station: str) -> None:
        if not self.book.setups or self.book.setups[-1].station != station:
            self.book.occupy(station, None)

    def _backsight(self, line: str) -> None:
        station, target, azimuth, reading, _ = self._fields(line, 2, 2)
        self._stand_at(station)
        self.book.orient(target, self._angle(reading))
        if (bearing := self._angle(azimuth)) is not None:
            self.azimuths.append((station, target, bearing))

    def _observation(self, line: str) -> None:
        if line[2:4] == "MC":
            self._skip(line)
            return
        station, target, slope, vertical, horizontal, description = self._fields(line, 2, 3)
        if not (slope or vertical or horizontal):
            raise InputError("the observation has no readings. Mend the record, or export the job again.")
        self._stand_at(station)
        zenith = self._angle(vertical)
        if zenith is not None and self.from_horizon:
            zenith = (math.pi / 2 - zenith) % math.tau
        values = {"direction": self._angle(horizontal), "zenith": zenith, "slope_distance": self._length(slope)}
        self.book.sight(target, line[2:4] == "F2", **values)
        self.book.describe(target, description)

    def _is_east_first(self) -> bool:
        """The header's order is that of the display, which only some makers follow in the file."""
        if self.order or not self.may_be_east_first:
            return self.order == "en"
        for station, target, azimuth in self.azimuths:
            start, end = (self.book.positions.get(name, [None])[-1] for name in (station, target))
            if start and end and None not in (start.north, end.north):
                first, second = (end.north or 0) - (start.north or 0), (end.east or 0) - (start.east or 0)
                fits = [abs(wrap(math.atan2(*pair) - azimuth)) < 0.01 for pair in ((second, first), (first, second))]
                if fits[0] != fits[1] and (first or second):
                    return bool(fits[1])
        self.book.line = next(iter(self.book.positions.values()))[0].line
        message = "these coordinates may have the easting first. Say which (--coordinate-order ne or en)."
        raise self.book.ambiguous(message, "coordinate_order")
