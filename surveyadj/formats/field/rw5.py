"""Carlson RW5 and the TDS raw data that it grew from: a record type, then fields led by one or two letters."""

import math
import re

from surveyadj.common.errors import InputError
from surveyadj.formats.field.recording import Recorder, number
from surveyadj.model.field_book import Orientation, Place, Pointing

LENGTH_UNITS = {"0": "ft", "1": "m", "2": "usft"}
ANGLE_UNITS = {"0": "packed", "1": "gon"}
SIGHTS = ("SS", "TR", "BD", "BR", "FD", "FR")
FACES = {"BD": 1, "FD": 1, "BR": 2, "FR": 2}
TITLES = {
    "OF": "offset", "GPS": "GNSS position", "BP": "GNSS base", "RS": "resection", "SK": "stake-out",
    "RB": "repeated backsight", "RF": "repeated foresight", "AP": "adjusted point", "DP": "deleted point",
}  # fmt: skip
READINGS = ("AR", "AL", "DR", "DL", "AZ", "BR", "ZE", "VA", "SD", "HD")
FIELDS = {
    "MO": ("AD", "UN", "SF", "EC", "EO", "AU"), "OC": ("OP", "N", "E", "EL"), "LS": ("HI", "HR"),
    "BK": ("OP", "BP", "BS", "BC"), **dict.fromkeys(("SP", "GS"), ("PN", "N", "E", "EL")),
    **dict.fromkeys(SIGHTS, ("OP", "FP", *READINGS)),
}  # fmt: skip
_RECORD = re.compile(r"[A-Z][A-Z\d]{1,2}")
_READINGS = re.compile(r",(?:AR|AL|AZ|Z[ED]|SD|HI|HR|N |EL)-?\d|^--G[0-3],|Offset\b.*\d")
_QUADRANT = re.compile(r"([NS]) *([\d.]+) *([EW])")


def read_rw5(book: Recorder) -> None:
    _Reader(book).read()


class _Reader:
    def __init__(self, book: Recorder) -> None:
        self.book = book
        stated = book.options.angle_unit
        self.length_unit, self.angle_unit = book.options.length_unit, "packed" if stated == "dms" else stated
        self.fields: dict[str, str] = {}
        self.from_south = False
        self.back: Orientation | None = None
        book.reads_azimuths = False

    def read(self) -> None:
        records = {"MO": self._mode, "OC": self._occupy, "SP": self._store, "LS": self._heights, "BK": self._backsight}
        records |= {"GS": self._store, "JB": lambda: None}
        for line in map(str.strip, self.book.lines()):
            # SurvCE writes the units of a continued job, and the grid coordinates of GNSS points, as comments.
            if line.startswith("--") and not line.startswith(("--MO,", "--GS,")):
                self._comment(line)
                continue
            body, _, description = line.removeprefix("--").partition(",--")
            sort, *cells = (cell.strip() for cell in body.split(","))
            if not _RECORD.fullmatch(sort):
                raise InputError(f"'{line[:24]}' is not an RW5 record. Mend the line, or start it with --.")
            self.fields = {cell[:2].strip(): cell[2:].strip() for cell in cells}
            if sort == "RS":
                self.book.begin_resection()
            if sort in SIGHTS:
                self._sight(sort)
            elif sort in records:
                records[sort]()
            else:
                self.book.skip(f"record {sort}" + (f" ({TITLES[sort]})" if sort in TITLES else ""))
            for key in sorted(self.fields.keys() - FIELDS.get(sort, self.fields.keys()) - {"", "--"}):
                self.book.skip("field CE (change of elevation)" if key == "CE" else f"field {key} of record {sort}")
            if name := self.fields.get("OP" if sort == "OC" else "FP") or self.fields.get("PN"):
                self.book.describe(name, description)

    def _comment(self, line: str) -> None:
        if scale := re.fullmatch(r"--TS Scale: *([\d.]+)", line):
            self.book.scale_factor(scale[1])
        elif line.startswith("--Resection"):
            self.book.begin_resection()
            self.book.skip("resection's details, whose result is used")
        elif _READINGS.search(line):
            self.book.skip("comment that holds readings or coordinates")

    def _mode(self) -> None:
        length, angle = self.fields.get("UN", ""), self.fields.get("AU", "0")
        if length not in LENGTH_UNITS or angle not in ANGLE_UNITS:
            raise InputError(f"the units UN{length} and AU{angle} are not known. UN is 0, 1 or 2, and AU is 0 or 1.")
        self.length_unit, self.angle_unit = LENGTH_UNITS[length], ANGLE_UNITS[angle]
        if self.fields.get("AD", "") not in ("", "0", "1"):
            raise InputError(f"AD{self.fields['AD']} is not known. Azimuths count from north (AD0) or south (AD1).")
        self.from_south = self.fields.get("AD") == "1"
        self.book.scale_factor(self.fields.get("SF") or "1")
        if number(offset := self.fields.get("EO") or "0"):
            self.book.remark(f"the job's distance offset {offset} is not applied: distances are as recorded.")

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

    def _azimuth(self, key: str) -> float | None:
        azimuth = self._angle(key)
        return None if azimuth is None else azimuth + math.pi * self.from_south

    def _bearing(self) -> float | None:
        if not self.fields.get("BR"):
            return None
        if not (parts := _QUADRANT.fullmatch(self.fields["BR"])):
            raise InputError(f"'{self.fields['BR']}' is not a bearing such as N12.3456E. Mend the record.")
        self.fields["BR"] = parts[2]
        angle = self._angle("BR") or 0.0
        return (angle if parts[1] == "N" else math.pi - angle) * (1 if parts[3] == "E" else -1)

    def _coordinates(self) -> Place:
        return self._length("N"), self._length("E"), self._length("EL")

    def _store(self) -> None:
        self.book.locate(self.fields.get("PN", ""), *self._coordinates())

    def _occupy(self) -> None:
        """The collector keeps its backsight until it moves."""
        book, last = self.book, self.book.setups[-1] if self.book.setups else None
        book.occupy(self.fields.get("OP", ""), book.station_height, self._coordinates())
        if not last or (last.station, last.place) != (book.setups[-1].station, book.setups[-1].place):
            self.back = None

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
            self.back = None

    def _backsight(self) -> None:
        self._stand_at()
        self._orient(self.fields.get("BP", ""), self._angle("BC") or 0.0, self._azimuth("BS"))

    def _orient(self, backsight: str, reading: float | None, azimuth: float | None) -> None:
        self.book.orient(backsight, reading, azimuth)
        self.back = Orientation(self.book.line, backsight, reading, azimuth)

    def _direction(self) -> float | None:
        """As a reading of the circle, whichever way it was recorded."""
        circle = (self.back and self.back.reading) or 0.0
        for key, zero, sense in (("AR", 0.0, 1), ("AL", 0.0, -1), ("DR", math.pi, 1), ("DL", math.pi, -1)):
            if (angle := self._angle(key)) is not None:
                return (zero and zero + circle) + sense * angle
        azimuth = self._azimuth("AZ") if self.fields.get("AZ") else self._bearing()
        if azimuth is None or not self.back or self.back.azimuth is None:
            return azimuth
        return circle + azimuth - self.back.azimuth

    def _sight(self, sort: str) -> None:
        self._stand_at()
        book = self.book
        if self.back and book.circle not in book.setups[-1].orientations and self.back.backsight:
            self._orient(self.back.backsight, self.back.reading, self.back.azimuth)
        zenith, vertical = self._angle("ZE"), self._angle("VA")
        if zenith is None and vertical is not None:
            zenith = (math.pi / 2 - vertical) % math.tau
        if self._length("SD") == 0 and self.fields.get("ZE", "").rstrip("0") in ("90.", "100."):
            zenith = None
            self.book.skip("level zenith angle that fills a sight without a distance")
        values = {"direction": self._direction(), "zenith": zenith}
        values |= {"slope_distance": self._length("SD"), "distance": self._length("HD")}
        if not self.fields.keys() & READINGS:
            raise InputError("the sight has no readings. Mend the record, or start it with --.")
        count = len(pointings := book.setups[-1].pointings)
        book.sight(self.fields.get("FP", ""), FACES.get(sort), **values)
        for sight in pointings[count:]:
            self._tie(sight, sort)

    def _tie(self, sight: Pointing, sort: str) -> None:
        orientations = self.book.setups[-1].orientations
        if sight.direction is None:
            return
        if not self.fields.keys() & {"AR", "AL", "DR", "DL"} and not (self.back and self.back.azimuth is not None):
            # Azimuths that no backsight ties to the circle are a set of their own.
            sight.circle = -sight.circle
            orientations.setdefault(sight.circle, Orientation(sight.line, sight.target, None, sight.bearing))
        elif sort in ("BD", "BR") and (back := orientations.get(sight.circle)) and back.backsight == sight.target:
            back.reading = None  # a set may be read with the circle advanced
