"""Carlson RW5 and the TDS raw data that it grew from: a record type, then fields led by one or two letters."""

import math
import re

from surveyadj.errors import InputError
from surveyadj.formats.field.book import Book, number

LENGTH_UNITS = {"0": "ft", "1": "m", "2": "usft"}
ANGLE_UNITS = {"0": "packed", "1": "gon"}
SIGHTS = ("SS", "TR", "BD", "BR", "FD", "FR")
TITLES = {"JB": "job", "OF": "offset", "GPS": "GNSS position", "BP": "GNSS base", "GS": "GNSS point"}
_RECORD = re.compile(r"[A-Z][A-Z\d]{1,2}")


def read_rw5(book: Book) -> None:
    _Reader(book).read()


class _Reader:
    def __init__(self, book: Book) -> None:
        self.book = book
        stated = book.options.angle_unit
        self.length_unit, self.angle_unit = book.options.length_unit, "packed" if stated == "dms" else stated
        self.fields: dict[str, str] = {}
        self.back_circle = 0.0
        self.back_azimuth: float | None = None

    def read(self) -> None:
        records = {"MO": self._mode, "OC": self._occupy, "SP": self._store, "LS": self._heights, "BK": self._backsight}
        for line in map(str.strip, self.book.lines()):
            # SurvCE writes the units of a continued job as a comment.
            if line.startswith("--") and not line.startswith("--MO,"):
                self.book.skip("comment")
                continue
            body, _, description = line.removeprefix("--").partition(",--")
            sort, *cells = (cell.strip() for cell in body.split(","))
            if not _RECORD.fullmatch(sort):
                raise InputError(f"'{line[:24]}' is not an RW5 record. Mend the line, or start it with --.")
            self.fields = {cell[:2].strip(): cell[2:].strip() for cell in cells}
            if sort in SIGHTS:
                self._sight(sort in ("BR", "FR"))
            elif sort in records:
                records[sort]()
            else:
                self.book.skip(f"record {sort}" + (f" ({TITLES[sort]})" if sort in TITLES else ""))
            if name := self.fields.get("FP") or self.fields.get("PN"):
                self.book.describe(name, description)

    def _mode(self) -> None:
        length, angle = self.fields.get("UN", ""), self.fields.get("AU", "0")
        if length not in LENGTH_UNITS or angle not in ANGLE_UNITS:
            raise InputError(f"the units UN{length} and AU{angle} are not known. UN is 0, 1 or 2, and AU is 0 or 1.")
        self.length_unit, self.angle_unit = LENGTH_UNITS[length], ANGLE_UNITS[angle]
        for key, neutral, title in (("SF", 1, "scale factor"), ("EO", 0, "distance offset")):
            if self.fields.get(key) and number(self.fields[key]) != neutral:
                self.book.remark(f"the job's {title} {self.fields[key]} is not applied: distances are as recorded.")

    def _length(self, key: str) -> float | None:
        if not self.fields.get(key):
            return None
        if not self.length_unit:
            raise self.book.ambiguous("no MO record states the unit of length. Name it (--length-unit).", "length_unit")
        return self.book.length(number(self.fields[key]), self.length_unit)

    def _angle(self, key: str) -> float | None:
        if not self.fields.get(key):
            return None
        if not self.angle_unit:
            message = "no MO record states the unit of angles. Name it (--angle-unit packed or gon)."
            raise self.book.ambiguous(message, "angle_unit")
        return self.book.angle(self.fields[key], self.angle_unit)

    def _store(self, key: str = "PN") -> None:
        self.book.locate(self.fields.get(key, ""), self._length("N"), self._length("E"), self._length("EL"))

    def _occupy(self) -> None:
        self.book.occupy(self.fields.get("OP", ""), self.book.station_height)
        self._store("OP")

    def _heights(self) -> None:
        book, above, rod = self.book, self._length("HI"), self._length("HR")
        book.target_height = book.target_height if rod is None else rod
        if above is not None:
            book.station_height = above
            if book.setups and all(pointing.is_setting for pointing in book.setups[-1].pointings):
                book.setups[-1].height = above

    def _stand_at(self) -> None:
        station, book = self.fields.get("OP", ""), self.book
        if not book.setups or (station and book.setups[-1].station != station):
            book.occupy(station, book.station_height)

    def _backsight(self) -> None:
        self._stand_at()
        self.back_circle, self.back_azimuth = self._angle("BC") or 0.0, self._angle("BS")
        self.book.orient(self.fields.get("BP", ""), self.back_circle)

    def _direction(self) -> float | None:
        """As a reading of the circle, whichever way it was recorded."""
        for key, zero, sense in (("AR", 0.0, 1), ("AL", 0.0, -1), ("DR", math.pi, 1), ("DL", math.pi, -1)):
            if (angle := self._angle(key)) is not None:
                return (zero and zero + self.back_circle) + sense * angle
        if (azimuth := self._angle("AZ")) is not None and self.back_azimuth is not None:
            return self.back_circle + azimuth - self.back_azimuth
        for key in sorted(self.fields.keys() & {"AZ", "BR"}):
            self.book.skip(f"field {key} (a bearing that is not tied to the circle)")
        return None

    def _sight(self, reverse: bool) -> None:
        self._stand_at()
        zenith, vertical = self._angle("ZE"), self._angle("VA")
        if zenith is None and vertical is not None:
            zenith = (math.pi / 2 - vertical) % math.tau
        if self._length("SD") == 0 and self.fields.get("ZE", "").rstrip("0") in ("90.", "100."):
            zenith = None
            self.book.skip("level zenith angle that fills a sight without a distance")
        if "CE" in self.fields:
            self.book.skip("field CE (change of elevation)")
        values = {"direction": self._direction(), "zenith": zenith}
        values |= {"slope_distance": self._length("SD"), "distance": self._length("HD")}
        if not self.fields.keys() & {"AR", "AL", "DR", "DL", "AZ", "BR", "ZE", "VA", "SD", "HD"}:
            raise InputError("the sight has no readings. Mend the record, or start it with --.")
        self.book.sight(self.fields.get("FP", ""), reverse, **values)
