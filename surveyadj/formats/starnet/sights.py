"""The lines of terrestrial observations: single ones, direction sets, traverses and levelling."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from surveyadj.common.arrays import wrap
from surveyadj.formats.starnet.book import Book
from surveyadj.formats.starnet.lines import DEFAULT, FIXED, FREE, QUADRANT, SEXAGESIMAL, Line, Mark

# The points that a line names, and what it holds. "vertical" is there in 3D data only, unless it is all the point.
LAYOUTS = {
    "A": ("at-from-to", "angle"),
    "B": ("from-to", "azimuth"),
    "D": ("from-to", "distance"),
    "V": ("from-to", "vertical"),
    "DV": ("from-to", "distance vertical"),
    "M": ("at-from-to", "angle distance vertical"),
    "SS": ("at-from-to", "angle distance vertical"),
    "BM": ("from-to", "azimuth distance vertical"),
    "DN": ("to", "direction"),
    "DM": ("to", "direction distance vertical"),
    "T": ("at", "angle distance vertical"),
}
Row = dict[str, Any]


@dataclass
class _Set:
    line: Line
    label: str
    setup: str = ""
    directions: list[Row] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    @property
    def targets(self) -> set[str]:
        return {row["target"] for row in self.directions}


@dataclass
class _Traverse:
    """`leg` is the last T line, whose target the next line names. `back` is the point before it."""

    line: Line
    back: str = ""
    leg: Line | None = None


class Sights:
    def __init__(self, book: Book) -> None:
        self.book, self.sets, self.setups = book, 0, 0
        self.set: _Set | None = None
        self.last_set: _Set | None = None
        self.traverse: _Traverse | None = None
        self.standing: tuple[str, str, float | None] = ("", "", None)

    def read(self, line: Line) -> bool:
        """False if the line is not one of these."""
        special = {"DB": self._begin_set, "DE": self._end_set, "TB": self._begin_traverse, "L": self._level}
        special |= {"T": self._traverse_to, "TE": self._traverse_to, "DN": self._in_set, "DM": self._in_set}
        if line.code not in special and line.code not in LAYOUTS:
            return False
        if len(line.words) < 2 and line.code not in ("DE", "TB"):
            raise line.error(f"'{line.code}' must be followed by the names of its points. Complete the line.")
        special.get(line.code, self._single)(line)
        return True

    def end_file(self) -> None:
        if self.set:
            raise self.set.line.error("this set of directions has no end. Close it with a line DE.")
        if self.traverse:
            raise self.traverse.line.error("this traverse has no end. Close it with a line TE.")
        self.standing = ("", "", None)

    def _single(self, line: Line) -> None:
        if line.code == "M" and line.mode.map_mode and line.words[1].count(line.mode.separator) == 1:
            line = replace(line, words=["BM", *line.words[1:]])
        names = line.names(LAYOUTS[line.code][0])
        if len(names) == 3 and self.book.setting(line, "angle_order", "at-from-to") == "from-at-to":
            names[:2] = names[1::-1]
        self._sight(line, names[0], names[-1], names[1] if len(names) == 3 else "")

    def _setup(self, line: Line, station: str, heights: list[float]) -> str:
        """Consecutive lines from one station share a set-up, until the instrument or its height changes."""
        if self.set and self.set.setup and line.code in ("DN", "DM"):
            return self.set.setup
        height = heights[0] if heights else None
        moved = None not in (height, self.standing[2]) and height != self.standing[2]
        if moved or self.standing[:2] != (station, line.mode.instrument):
            self.setups += 1
        elif height is None:
            height = self.standing[2]
        self.standing = (station, line.mode.instrument, height)
        return str(self.setups)

    def _sight(self, line: Line, station: str, target: str, backsight: str = "") -> dict[str, Row]:
        book, mode, (roles, layout) = self.book, line.mode, LAYOUTS[line.code]
        parts = [part for part in layout.split() if part != "vertical" or mode.spatial or "V" in line.code]
        if line.code == "T" and mode.map_mode:
            parts[0] = "azimuth"
        shown = " ".join([roles, *parts]).replace("vertical", "rise" if mode.delta else "zenith")
        words, marks, heights = line.fields(len(parts), shown)
        given = dict(zip(parts, zip(words, marks, strict=True), strict=True))
        for name in filter(None, (station, backsight, target)):
            book.station(line, name, described=name == (station if line.code == "T" else target))
        cells: Row = {"station": station, "target": target, "setup": self._setup(line, station, heights)}
        rows = {}
        if (kind := parts[0]) in ("angle", "azimuth", "direction"):
            value = line.bearing(words[0]) if kind == "azimuth" else line.angle(words[0])
            own = {"backsight": backsight} if kind == "angle" else {}
            rows[kind] = book.add(line, kind, line.on_circle(value) if value < 0 else value, marks[0], **cells, **own)
        sloped = cells | dict(zip(("station_height", "target_height"), heights, strict=False))
        if "distance" in given:
            book.same_throughout(line, "scale", "the scale factor (.SCALE)")
            book.same_throughout(line, "linear_sum", "the way of adding ppm (.EDM)")
            slope = not mode.delta and (mode.spatial or "vertical" in given)
            kind, (word, mark) = "slope_distance" if slope else "distance", given["distance"]
            rows["distance"] = book.add(line, kind, line.length(word), mark, **sloped if slope else cells)
        if "vertical" in given and mode.delta:
            self._rise(line, *given["vertical"], heights, rows.get("distance", {}).get("value"), cells)
        elif "vertical" in given:
            book.same_throughout(line, "refraction", "the refraction (.REFRACTION)")
            rows["zenith"] = book.add(line, "zenith", line.angle(given["vertical"][0]), given["vertical"][1], **sloped)
        if book.job.adjustment == "2d":
            self._flatten(line, rows)
        return rows

    def _rise(self, line: Line, word: str, mark: Mark, heights: list[float], length: float | None, cells: Row) -> None:
        lift = (heights[0] - heights[1]) / line.mode.metres if heights else 0.0
        value = round(line.value(word) + lift, 9) * line.mode.metres
        row = self.book.add(line, "height_difference", value, mark, **cells, length=length)
        if heights:
            row["note"] = f"between the marks; read as {word} with {line.words[-1]}"
        precisions = self.book.precisions(line.mode.instrument)
        if mark in (DEFAULT, FREE) and precisions.rise:
            if precisions.rise[1] and length is None:
                raise line.error("its standard error grows with a distance that this line lacks. Write one on it.")
            row["sigma"] = precisions.rise[0] + precisions.rise[1] * (length or 0.0)
        if "sigma" in row and mark != FIXED and (isinstance(mark, str) or line.mode.add_centring):
            row["sigma"] = math.hypot(row["sigma"], math.sqrt(2) * (precisions.instrument.sigma_height or 0.0))

    def _flatten(self, line: Line, rows: dict[str, Row]) -> None:
        """In a 2D job a zenith angle only serves to level its distance."""
        distance, zenith = rows.get("distance"), rows.get("zenith")
        if zenith:
            self.book.leave_out(zenith, "concerns heights, in a 2D job")
        if not distance or distance["kind"] == "distance":
            return
        if not zenith:
            raise line.error("a 2D job cannot level this slope distance, which has no zenith angle. Use a DV line.")
        slope, angle = distance["value"], abs(wrap(zenith["value"]))
        bend = (1 - 2 * line.mode.refraction) * slope * math.sin(angle) / (2 * self.book.job.settings.earth_radius)
        distance |= {"kind": "distance", "value": slope * math.sin(angle - bend), "station_height": None}
        distance |= {"target_height": None, "note": f"levelled from the slope distance {slope / line.mode.metres:.4f}"}

    def _level(self, line: Line) -> None:
        start, end = line.names("from-to")
        # A fixed or free difference needs no length.
        count = 1 if line.words[3:] in ([FIXED], [FREE]) else 2
        words, marks, heights = line.fields(count, "from-to difference length", marked=1)
        if heights:
            raise line.misfit("from-to difference length")
        self.book.station(line, start)
        self.book.station(line, end, described=True)
        row = self.book.add(line, "height_difference", line.length(words[0]), marks[0], station=start, target=end)
        if count == 2 and self.book.job.sigma_per_turn is None:
            row["length"] = line.length(words[1])
        elif count == 2:
            turns = line.positive(words[1], "the number of turns")
            row.setdefault("sigma", (self.book.job.sigma_per_turn or 0.0) * math.sqrt(turns))

    def _begin_set(self, line: Line) -> None:
        if self.set:
            raise line.error(f"the set from line {self.set.line.number} is still open. Close it with a line DE.")
        if len(line.words) > 2:
            raise line.error(f"'{line.words[2]}' follows the station of the set. Remove it, or put ' before it.")
        self.sets += 1
        self.set = _Set(line, str(self.sets))
        self.book.station(line, line.words[1], described=True)

    def _in_set(self, line: Line) -> None:
        if not self.set:
            raise line.error("this direction is not in a set. Open one with a line 'DB station'.")
        rows = self._sight(line, self.set.line.words[1], line.words[1])
        direction = rows["direction"]
        if self.set.directions and direction["instrument"] != self.set.directions[0]["instrument"]:
            raise line.error("the instrument changes within a set. Move the .INST line before the DB line.")
        direction["direction_set"], self.set.setup = self.set.label, direction["setup"]
        self.set.directions.append(direction)
        self.set.rows += rows.values()

    def _end_set(self, line: Line) -> None:
        if not self.set:
            raise line.error("no set of directions is open here. Remove the line, or add the DB line.")
        # With no instrument height to tell, only rounds to the same targets are taken for one set-up.
        last = self.last_set
        if last and last.setup == self.set.setup and self.standing[2] is None and last.targets != self.set.targets:
            self.setups += 1
            self.set.setup = str(self.setups)
            for row in self.set.rows:
                row["setup"] = self.set.setup
        self.set, self.last_set = None, self.set

    def _begin_traverse(self, line: Line) -> None:
        if self.traverse:
            raise line.error(f"the traverse from line {self.traverse.line.number} is still open. Close it with TE.")
        if len(line.words) != (1 if line.mode.map_mode else 2):
            raise line.error("TB takes a backsight or its bearing, and nothing under .MAPMODE ON. Correct the line.")
        self.traverse = _Traverse(line)

    def _aim(self, line: Line, station: str, word: str) -> str:
        """A point, or for a fixed bearing a reference mark that lies along it."""
        if not (QUADRANT.fullmatch(word) or SEXAGESIMAL.fullmatch(word)):
            if word.replace(".", "", 1).isdigit() and "." in word and word not in self.book.stations:
                raise line.error(
                    f"{word} could be a point or an azimuth. Write it as D-M-S, or give it a C line first."
                )
            return word
        name = f"bearing {word} from {station}"
        if name not in self.book.stations:
            self.book.station(line, name)
            self.book.add(line, "azimuth", line.bearing(word), FIXED, station=station, target=name)
        return name

    def _traverse_to(self, line: Line) -> None:
        traverse, here = self.traverse, line.words[1]
        if traverse is None or (line.code == "TE" and traverse.leg is None):
            raise line.error("this line is not within a traverse. Begin one with a line TB, and then T lines.")
        if traverse.leg:
            self._sight(traverse.leg, traverse.leg.words[1], here, traverse.back)
            traverse.back = traverse.leg.words[1]
        elif not traverse.line.mode.map_mode:
            traverse.back = self._aim(traverse.line, here, traverse.line.words[1])
        traverse.leg = line
        if line.code == "T":
            return
        self.traverse = None
        self.book.station(line, here, described=True)
        if len(line.words) > 2:
            (angle, aim), marks, _ = line.fields(2, "station [closing-angle target]", marked=1)
            target, value = self._aim(line, here, aim), line.on_circle(line.angle(angle))
            self.book.station(line, target)
            cells = {"station": here, "backsight": traverse.back, "setup": self._setup(line, here, [])}
            self.book.add(line, "angle", value, marks[0], target=target, **cells)
