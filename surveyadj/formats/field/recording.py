"""Filling a field book record by record, in the state that the earlier records have left."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.options import Ambiguous, ReadOptions
from surveyadj.model.field_book import (
    SAME_STATION,
    FieldBook,
    LevelSetUp,
    Orientation,
    Place,
    Pointing,
    SetUp,
    StaffReading,
)
from surveyadj.model.merging.stale_notes import SCALE_NOT_APPLIED
from surveyadj.model.units import FACTORS, Measure, parse_quantity, unpacked

MIL = math.pi / 3200
_DECIMAL = re.compile(r"[-+]?(?:\d{1,15}(?:\.\d*)?|\.\d+)", re.ASCII)


class Recorder(FieldBook):
    """A reader walks through `lines` and tells the book what each holds."""

    def __init__(self, name: str, text: str, options: ReadOptions, spellings: Mapping[str, str] | None = None) -> None:
        super().__init__(name)
        self.spellings, self.respelled = spellings or {}, dict[str, None]()
        self.resection_line = 0
        self.text, self.options, self.circle = text, options, 0
        self.station_height: float | None = None
        self.target_height: float | None = None

    def lines(self) -> Iterator[str]:
        for number, line in enumerate(self.text.split("\n"), 1):
            self.line = number
            if line.strip():
                yield line

    @property
    def place(self) -> str:
        return f"{self.name}, line {self.line}"

    @contextmanager
    def errors_placed(self) -> Iterator[None]:
        """An error that names no place gets the current line."""
        try:
            yield
        except InputError as error:
            if error.problems[0].place:
                raise
            raise InputError(Problem(error.problems[0].message, self.place)) from None

    def ambiguous(self, message: str, option: str) -> Ambiguous:
        return Ambiguous(Problem(message, self.place), option)

    def scale_factor(self, text: str) -> None:
        """One with which the instrument computed its coordinates."""
        if (factor := number(text)) != 1:
            self.scales.add(factor)
            self.remark(SCALE_NOT_APPLIED.format(text))

    def spelled(self, name: str) -> str:
        """A name that has lost its leading zeros, as the other files write it."""
        if name in self.spellings:
            self.respelled[f"{name} for {self.spellings[name]}"] = None
        return self.spellings.get(name, name)

    def begin_resection(self) -> None:
        """Its result is the next station, unless that has coordinates already."""
        self.resection_line = self.line

    def length(self, value: float, unit: str) -> float:
        """The unit 'feet' is one whose file does not say which foot it means."""
        if unit == "feet":
            unit = self.options.length_unit if self.options.length_unit in ("ft", "usft") else ""
            if not unit:
                self.remark("feet are taken as 0.3048 m. If they are US survey feet, say so (--length-unit usft).")
        self.length_unit = self.length_unit or unit or "ft"
        return value * FACTORS[unit or "ft"]

    def angle(self, text: str, unit: str) -> float:
        """`unit` is gon, deg, mil or packed."""
        self.angle_unit = self.angle_unit or ("gon" if unit == "gon" else "dms")
        value = number(text)
        if unit == "packed":
            return parse_quantity(unpacked(re.sub(r"^([-+]?)\.", r"\g<1>0.", text.strip())), Measure.ANGLE, "dms")
        return value * (MIL if unit == "mil" else FACTORS[unit])

    def occupy(self, station: str, height: float | None, coordinates: Place = (None, None, None)) -> None:
        """The same station at the same height and place is the same set-up, oriented anew."""
        if not station:
            raise InputError("the station has no name. Give it one.")
        last, (north, east, _) = self.setups[-1] if self.setups else None, coordinates
        place = None if north is None or east is None else (north, east)
        has_moved = last and last.place and place and math.dist(last.place, place) > SAME_STATION
        if last is not None and last.station == station and not last.pointings:
            last.height = height
        elif last is None or (last.station, last.height) != (station, height) or has_moved:
            self.setups.append(SetUp(station, height, self.line))
        self.setups[-1].place = place or self.setups[-1].place
        self.station_height = height
        self.circle += 1
        if last is not None and last.station == station and not has_moved:
            self.setups[-1].restated_circles.add(self.circle)
        if position := self.locate(station, *coordinates):
            position.is_station = True
            self.setups[-1].is_resected |= 0 < self.resection_line <= self.positions[station][0].line
        self.resection_line = 0

    def orient(self, backsight: str, reading: float | None, azimuth: float | None) -> None:
        """The circle is set anew. A backsight that is only an azimuth may have no name, or the station's."""
        self.circle += 1
        setup = self.setups[-1]
        if backsight in ("", setup.station):
            backsight = "backsight" if azimuth is not None else ""
        if backsight:
            setup.orientations[self.circle] = Orientation(self.line, backsight, reading, azimuth)
        if backsight and reading is not None:
            setup.pointings.append(Pointing(self.line, backsight, reading, circle=self.circle, is_setting=True))

    def pointing(self, target: str, face: int | None = None, **values: float | None) -> Pointing:
        """A distance of zero means that none was measured. A zenith angle tells the face better than the record."""
        if not target:
            raise InputError("the sight has no point name. Give it one.")
        for key in ("slope_distance", "distance"):
            values[key] = values.get(key) or None
        if (zenith := values.get("zenith")) is not None:
            face = 2 if zenith % math.tau > math.pi else 1
        values |= {"station_height": self.station_height, "target_height": self.target_height}
        return Pointing(self.line, target, **values, circle=self.circle, face=face or 1, is_face_known=bool(face))  # type: ignore[arg-type]

    def sight(self, target: str, face: int | None = None, **values: float | None) -> None:
        if not self.setups:
            if not self.options.station:
                message = "this sight comes before any station record. Say where the instrument stood (--station NAME)."
                raise self.ambiguous(message, "station")
            self.occupy(self.options.station, self.station_height)
        if not 0 <= (values.get("zenith") or 0) <= math.tau:
            self.skip("sight with an impossible zenith angle")
        else:
            self.setups[-1].pointings.append(self.pointing(target, face, **values))

    def describe(self, name: str, description: str) -> None:
        if description.strip("-. "):
            self.descriptions.setdefault(name, description.strip())

    def staff(self, role: str, point: str, value: float, distance: float | None) -> None:
        """`role` is back, fore or intermediate. Back and fore may come in any order, and twice each."""
        setups = self.level_lines[-1].setups
        last = setups[-1] if setups else LevelSetUp(is_closed=True)
        same: list[StaffReading] = getattr(last, role)
        moved = last.is_closed or (same and same[0].point != point)
        if not setups or (moved and role != "intermediate"):
            setups.append(LevelSetUp())
        getattr(setups[-1], role).append(StaffReading(self.line, point, value, distance))

    def level_result(self, point: str, height: float | None) -> None:
        """The height that a level records before a line's first reading, and after each set-up."""
        line = self.level_lines[-1]
        if not line.setups:
            line.start_height = height
        elif (last := line.setups[-1]).back and last.fore and last.fore[0].point == point and not last.is_closed:
            last.height, last.is_closed = height, True


def number(text: str) -> float:
    if not _DECIMAL.fullmatch(text.strip()):
        raise InputError(f"'{text.strip()}' is not a number. Mend the record, or export the file again.")
    return float(text)
