"""Sokkia SDR33, and the narrower SDR2x: records of fixed fields, each led by its type and its origin."""

import math
import re

from surveyadj.common.arrays import wrap
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import listed
from surveyadj.formats.field.recording import Recorder, number
from surveyadj.model.field_book import Orientation

ANGLE_UNITS = {"1": "deg", "2": "gon", "3": "mil", "4": "mil"}
LENGTH_UNITS = {"1": "m", "2": "feet"}
HECTOPASCALS = {"1": 1013.25 / 760, "2": 33.8639, "3": 1.0}
TITLES = {
    "04": "collimation, which only a mean of both faces is free of", "05": "atmosphere, which the job does not apply",
    "09": "corrected observation", "11": "reduced observation",
}  # fmt: skip
FACES = {"F1": 1, "F2": 2}
VERTICAL_OPTION = 50
ATMOSPHERE_OPTION = 22
_RECORD = re.compile(r"\d\d[A-Z\d ]{2}")


def read_sdr(book: Recorder) -> None:
    _Reader(book).read()


class _Reader:
    def __init__(self, book: Recorder) -> None:
        self.book = book
        self.angle_unit = self.length_unit = ""
        self.name_width = self.number_width = 16
        self.from_horizon = False
        self.order = book.options.coordinate_order
        self.may_be_east_first = False
        self.azimuths: list[tuple[str, str, float]] = []
        self.keyed: list[tuple[int, str, str, float]] = []
        self.zero_azimuth = self.prism_constant = self.ppm = 0.0
        self.weather_units, self.corrects_air = "", False
        self.prism_constants: dict[str, None] = {}
        self.ppms: set[int] = set()

    def read(self) -> None:
        records = {"00": self._header, "01": self._instrument, "02": self._station, "03": self._target}
        records |= {"07": self._backsight, "08": self._position, "09": self._observation, "13": self._note}
        records |= {"04": self._collimation, "05": self._atmosphere, "06": self._scale, "10": self._job}
        records |= {"11": self._reduced, "12": lambda line: None}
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
            for setup in self.book.setups:
                setup.place = setup.place and (setup.place[1], setup.place[0])
        self._place_keyed_azimuths()
        self._tell_corrections()

    def _place_keyed_azimuths(self) -> None:
        """One orients the set-ups that sight along its line, from either end, unless record 07 does."""
        for line, start, end, azimuth in self.keyed:
            is_used = False
            for setup in (setup for setup in self.book.setups if setup.station in (start, end)):
                target, value = (end, azimuth) if setup.station == start else (start, azimuth + math.pi)
                for circle in {p.circle for p in setup.pointings if p.target == target and p.direction is not None}:
                    own = setup.orientations.get(circle)
                    if own is None or own.azimuth is None:
                        reading = own.reading if own and own.backsight == target else None
                        own = setup.orientations[circle] = Orientation(line, target, reading, value)
                    is_used |= own.backsight == target and abs(wrap((own.azimuth or 0.0) - value)) < 1e-5
            if not is_used:
                self.book.skip("record 11KI (an azimuth that orients no set-up)", line)

    def _tell_corrections(self) -> None:
        if self.prism_constants:
            self.book.remark(
                f"the prism constant of the instrument record, {listed(self.prism_constants)}, is added to the "
                "distances, which an SDR field book records without it. If the instrument applied it too, make it 0."
            )
        if self.ppms - {0}:
            sizes = " to ".join(f"{ppm:+}" for ppm in sorted({min(self.ppms), max(self.ppms)}))
            self.book.remark(
                f"the distances are corrected by {sizes} ppm for the recorded pressure and temperature, as the job "
                "asks, taking 15 °C and 1013 hPa for 0 ppm."
            )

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
        self.may_be_east_first, self.weather_units = flags[4] == "2", flags[2:4]
        self.name_width, self.number_width = (4, 10) if "SDR2" in line[:12] else (16, 16)

    def _instrument(self, line: str) -> None:
        # Nikon's last three fields have 10 places even in SDR33, and a long name pushes them along.
        line = line.rstrip()
        narrow = re.fullmatch(r"(.{51,}?)(?=.{30}$)(?: +-?\d+\.\d+){3}", line)
        start, width = (len(narrow[1]), 10) if narrow else (VERTICAL_OPTION + 1, 16 if len(line) > 81 else 10)
        self.from_horizon = line[start - 1 : start] == "2"
        *offsets, constant = (number(line[start + n * width :][:width].strip() or "0") for n in range(3))
        self.prism_constant = constant / 1000
        if any(offsets):
            self.book.skip("offset of the distance meter or the reflector in record 01")

    def _job(self, line: str) -> None:
        self.corrects_air = line[ATMOSPHERE_OPTION : ATMOSPHERE_OPTION + 1] == "2"

    def _scale(self, line: str) -> None:
        self.book.scale_factor(self._fields(line, 0, 1)[0] or "1")

    def _collimation(self, line: str) -> None:
        if any(map(self._angle, self._fields(line, 0, 2)[:2])):
            self._skip(line)

    def _atmosphere(self, line: str) -> None:
        pressure, temperature, _ = self._fields(line, 0, 2)
        if not (self.corrects_air and pressure and temperature):
            self._skip(line)
            return
        hectopascals = number(pressure) * HECTOPASCALS.get(self.weather_units[0], math.nan)
        celsius = (number(temperature) - 32) / 1.8 if self.weather_units[1] == "2" else number(temperature)
        if not (400 < hectopascals < 1100 and -60 < celsius < 70):
            raise InputError(
                f"the pressure {pressure} and the temperature {temperature} do not fit the header's units. "
                "Mend the record, or delete it."
            )
        self.ppm = 278.96 - 0.2904 * hectopascals / (1 + 0.003661 * celsius)

    def _reduced(self, line: str) -> None:
        start, end, azimuth, *distances, _ = self._fields(line, 2, 3)
        if line[2:4] == "KI" and (value := self._angle(azimuth)) is not None:
            self.keyed.append((self.book.line, start, end, value + self.zero_azimuth))
        if line[2:4] != "KI" or any(map(self._length, distances)):
            self._skip(line)

    def _note(self, line: str) -> None:
        if applied := re.search(r"P\.C\. mm Applied: *(-?\d+(?:\.\d*)?)", line):
            self.prism_constant *= abs(float(applied[1]) / 1000 - self.prism_constant) > 1e-6
        if zero := re.search(r"Zero azimuth: *(North|South)", line):
            self.zero_azimuth = math.pi * (zero[1] == "South")
            self.book.reads_azimuths = not self.zero_azimuth
        if order := re.search(r"Coord\w* (?:Order|Format): *(E-?N|N-?E)", line):
            self.order = self.order or order[1].replace("-", "").lower()
        if self.length_unit == "feet" and re.search(r"(?:^13DU|Units:).*\bUS", line):
            self.length_unit = "usft"
        if re.match(r"13..(?:Start of )?Resection", line, re.IGNORECASE):
            self.book.begin_resection()
        if line[2:4] in ("F1", "F2", "OS"):
            self.book.skip("note that holds readings")

    def _fields(self, line: str, names: int, numbers: int) -> list[str]:
        """The names, the numbers and the description."""
        cells, start = [], 4
        for width in [self.name_width] * names + [self.number_width] * numbers:
            cells.append(line[start : start + width].strip())
            start += width
        if self.name_width == 4:
            cells[:names] = [self.book.spelled(cell.lstrip("0") or cell[:1]) for cell in cells[:names]]
        return [*cells, line[start:].strip()]

    def _length(self, text: str) -> float | None:
        return self.book.length(number(text), self.length_unit) if text else None

    def _angle(self, text: str) -> float | None:
        return self.book.angle(text, self.angle_unit) if text else None

    def _station(self, line: str) -> None:
        if line[2:4] == "RS" and not self.book.resection_line:
            self.book.begin_resection()
        name, north, east, height, above, description = self._fields(line, 1, 4)
        self.book.occupy(name, self._length(above), (self._length(north), self._length(east), self._length(height)))
        self.book.describe(name, description)

    def _target(self, line: str) -> None:
        self.book.target_height = self._length(self._fields(line, 0, 1)[0])

    def _position(self, line: str) -> None:
        if line[2:4] == "RS":
            self.book.begin_resection()
        name, north, east, height, description = self._fields(line, 1, 3)
        self.book.locate(name, self._length(north), self._length(east), self._length(height), line[2:4] == "TP")
        self.book.describe(name, description)

    def _stand_at(self, station: str) -> None:
        if not self.book.setups or self.book.setups[-1].station != station:
            self.book.occupy(station, None)

    def _backsight(self, line: str) -> None:
        station, target, azimuth, reading, _ = self._fields(line, 2, 2)
        self._stand_at(station)
        if (bearing := self._angle(azimuth)) is not None:
            bearing += self.zero_azimuth
            self.azimuths.append((station, target, bearing))
        self.book.orient(target, self._angle(reading), bearing)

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
        if distance := self._length(slope):
            distance = distance * (1 + self.ppm * 1e-6) + self.prism_constant
            self.ppms.add(round(self.ppm))
            self.prism_constants |= {f"{self.prism_constant * 1000:+g} mm": None} if self.prism_constant else {}
        values = {"direction": self._angle(horizontal), "zenith": zenith, "slope_distance": distance}
        self.book.sight(target, FACES.get(line[2:4]), **values)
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
