"""Zeiss and Trimble M5, from total stations and DiNi levels: a point or a text, and up to three values to a line."""

import math
import re

from surveyadj.common.errors import InputError
from surveyadj.formats.field.recording import Recorder, number
from surveyadj.model.field_book import LevelLine, Orientation, Pointing

ANGLE_UNITS = {"gon": "gon", "grd": "gon", "grad": "gon", "deg": "deg", "dms": "packed", "mil": "mil"}
LENGTH_UNITS = {"m": "m", "ft": "feet"}
ANGLES = ("Hz", "V1", "V2", "V3", "Om")
STAFF = {"Rb": "back", "Lr": "back", "Rf": "fore", "Lv": "fore", "Rz": "intermediate", "Lz": "intermediate"}
LENGTHS = ("SD", "HD", "E", "h", "ih", "th", "X", "Y", "Z", *STAFF)
CANCELLED = "#####"
LABELS = ("01", "02", "03", "04", "06", "20")
# Settings that the readings hold already, each with the value at which it does nothing.
APPLIED = {"PC": 0, "A": 0, "i": 0, "c": 0, "SZ": 0, "SK": 0, "m": 1, "T_": None, "P": None}
LEVEL_NAME_WIDTH = 8


def read_m5(book: Recorder) -> None:
    _Reader(book).read()


class _Reader:
    def __init__(self, book: Recorder) -> None:
        self.book = book
        self.starts = {"21": 10, "22": 15}  # of the code and the point number, within the text block
        self.stationing: list[Pointing] | None = None
        self.without_height: list[Pointing] = []
        self.is_height_new = self.is_free_station = False
        self.last_sighted = ""
        self.stationed: list[Pointing] = []
        texts = re.findall(r"^For.M5\|[^|]*\|KD. ([^|]{9})[^|]*\|[RL][bfzrv] ", book.text, re.MULTILINE)
        self.has_level_columns = all(text[-2] != " " for text in texts) and any(text[-1] == " " for text in texts)

    def read(self) -> None:
        for line in self.book.lines():
            if line.startswith("END"):
                continue
            blocks = line.split("|")
            if not re.fullmatch(r"For[ _]M5", blocks[0].strip()) or len(blocks) < 7:
                raise InputError(f"'{line[:24].strip()}' does not start a whole M5 line. Export the job again as M5.")
            sort, text = blocks[2][:2], blocks[2][4:]
            if CANCELLED in text:
                self.book.skip("reading cancelled on the instrument")
                continue
            values = self._values(blocks[3:6])
            self._heights(values)
            if "Om" in values:
                self._turn_stationing(values["Om"])
            if sort == "KD" or values.keys() & STAFF.keys():
                self._level(self._level_name(blocks[2][3:]), values, any(b.startswith("dz") for b in blocks[3:6]))
            elif sort == "PI":
                self._point(text, values)
            else:
                self._text(blocks[2][2:].strip(), bool(values))
        if self.stationing:
            self._end_stationing()

    def _level_name(self, text: str) -> str:
        """A DiNi gives the name eight places, in which blanks count. Other layouts part it from the rest by a gap."""
        name, after = text[1:][:LEVEL_NAME_WIDTH], text[1 + LEVEL_NAME_WIDTH :][:1]
        if self.has_level_columns and (name.startswith(" ") or not after.strip()):
            return name.strip()
        return re.split(r" {2,}| (?=\d\d:\d\d)", text.strip())[0]

    def _values(self, blocks: list[str]) -> dict[str, float]:
        values = {}
        for block in filter(str.strip, blocks):
            key, rest = block[:2].strip(), block[2:].split()
            if key in self.starts and rest and rest[0].isdecimal():
                self.starts[key] = max(int(rest[0][:2]) - 1, 0)
            elif key in ANGLES or key in LENGTHS:
                units = ANGLE_UNITS if key in ANGLES else LENGTH_UNITS
                if len(rest) != 2 or rest[1].lower() not in units:
                    raise InputError(f"'{' '.join(block.split())}' needs a number and one of {', '.join(units)}.")
                unit = units[rest[1].lower()]
                values[key] = (
                    self.book.angle(rest[0], unit) if key in ANGLES else self.book.length(number(rest[0]), unit)
                )
            elif key == "05":
                if rest[:1] != ["1"]:
                    self.book.remark(
                        "X is taken as north and Y as east, but the instrument was set otherwise. Check them."
                    )
            elif key in APPLIED:
                if rest and number(rest[0]) != APPLIED[key]:
                    self.book.skip("setting that the instrument has applied (prism, air, scale or axis errors)")
            elif key not in LABELS:
                self.book.skip(f"value {key}")
        return values

    def _heights(self, values: dict[str, float]) -> None:
        self.book.target_height = values.get("th", self.book.target_height)
        if "ih" in values:
            self.book.station_height, self.is_height_new = values["ih"], True
            for pointing in self.without_height:
                pointing.station_height = values["ih"]
            self.without_height = []

    def _text(self, text: str, has_values: bool) -> None:
        if re.fullmatch(r"[KU]N STAT", text):
            self._end_stationing()
            self.stationing, self.is_height_new, self.is_free_station = [], False, text.startswith("UN")
        elif re.match(r"Start-Line|Zugbeginn|Zuganfang", text):
            self.book.level_lines.append(LevelLine())
        elif text == "POLAR":
            self._end_stationing()
        elif text and not has_values and not re.match(r"START|END|End-Line|Zugende|INPUT", text):
            self.book.skip("text")

    def _turn_stationing(self, turn: float) -> None:
        """The instrument adds this to its circle, so that it reads azimuths from the stationing on."""
        book, sights = self.book, [sight for sight in self.stationed if sight.direction is not None]
        if not sights:
            book.skip("value Om")
        for sight in sights:
            sight.direction, sight.circle = ((sight.direction or 0.0) + turn) % math.tau, book.circle
            # An orientation by an azimuth is recorded as a sight to the point 0.
            if sight.target == "0" and not sight.level_distance:
                sight.direction, sight.face, sight.zenith, sight.is_setting = sight.bearing, 1, None, True
                sight.is_face_known = True
        if sights:
            first = sights[0]
            book.setups[-1].orientations[book.circle] = Orientation(
                first.line, first.target, first.bearing, first.bearing
            )
        self.stationed = []

    def _end_stationing(self) -> None:
        """One that was broken off leaves sights from no known station."""
        for pointing in self.stationing or ():
            self.book.skipped.setdefault("sight of a stationing that was not finished", []).append(pointing.line)
        self.stationing = None

    def _point(self, text: str, values: dict[str, float]) -> None:
        book = self.book
        name, code = text[self.starts["22"] :][:12].strip(), text[self.starts["21"] :][:5].strip()
        zenith = values.get("V1")
        for key in values.keys() & {"V2", "V3"}:
            if key == "V3":
                zenith = (math.pi / 2 - values[key]) % math.tau
            else:
                book.skip("value V2")
        sight = {"direction": values.get("Hz"), "zenith": zenith, "slope_distance": values.get("SD")}
        sight |= {"distance": values.get("HD", values.get("E")), "height_difference": values.get("h")}
        place = values.get("X"), values.get("Y"), values.get("Z")
        is_sight = any(value is not None for value in sight.values())
        if is_sight and self.stationing is not None:
            self.stationing.append(book.pointing(name, None, **sight))
        elif is_sight:
            self.without_height, self.stationed = [], []
            book.sight(name, None, **sight)
        elif code == "S":
            # The sights that fixed the station come before its name, and often before its height.
            earlier, self.stationing = self.stationing or [], None
            book.occupy(name, book.station_height, place)
            book.setups[-1].pointings += earlier
            self.without_height, self.stationed = [] if self.is_height_new else earlier, earlier
            if earlier:
                book.setups[-1].restated_circles.discard(book.circle)
                book.setups[-1].is_resected = self.is_free_station
        self.last_sighted = name if is_sight else self.last_sighted
        if is_sight or code != "S":
            book.locate(
                name, *place, name == self.last_sighted and code != "S" and (is_sight or self.stationing is None)
            )
        if len(code) > 1:
            book.describe(name, code)

    def _level(self, name: str, values: dict[str, float], is_closing: bool) -> None:
        """The line that states the closing error has the end point's known height."""
        book, roles = self.book, sorted(values.keys() & STAFF.keys())
        if not book.level_lines:
            if not roles and "Z" not in values:
                return
            book.level_lines.append(LevelLine())
        for key in roles:
            book.staff(STAFF[key], name, values[key], values.get("HD", values.get("E")))
        if "Z" in values and is_closing and not roles:
            book.locate(name, None, None, values["Z"] or None)
        elif "Z" in values and not any(STAFF[key] == "intermediate" for key in roles):
            book.level_result(name, values["Z"])
