"""A field book: what an instrument recorded, in metres and radians, whatever the file's format."""

import math
from dataclasses import dataclass, field

SAME_STATION = 0.05
Place = tuple[float | None, float | None, float | None]


@dataclass(slots=True)
class Pointing:
    """One reading of the circles and the distance meter. `circle` counts the set-up's orientations."""

    line: int
    target: str
    direction: float | None = None
    zenith: float | None = None
    slope_distance: float | None = None
    distance: float | None = None
    height_difference: float | None = None
    station_height: float | None = None
    target_height: float | None = None
    circle: int = 0
    face: int = 1
    is_setting: bool = False
    """The circle was set to this value on the backsight; it counts only if that was not also read."""
    is_carried: bool = False
    """This setting only repeats a direction from before the station was recorded again."""
    is_face_known: bool = True

    @property
    def bearing(self) -> float:
        """The direction as face 1 would read it."""
        return ((self.direction or 0.0) - math.pi * (self.face - 1)) % math.tau

    @property
    def level_distance(self) -> float:
        """Zero if the sight does not give it."""
        if self.slope_distance and self.zenith is not None:
            return self.slope_distance * abs(math.sin(self.zenith))
        return self.distance or 0.0

    @property
    def rise(self) -> float | None:
        """From mark to mark, on a flat earth."""
        if not self.slope_distance or self.zenith is None:
            return self.height_difference
        return self.slope_distance * math.cos(self.zenith) + (self.station_height or 0) - (self.target_height or 0)


@dataclass(slots=True)
class Orientation:
    """What the circle read on a backsight, and the azimuth that the instrument took for that line."""

    line: int
    backsight: str
    reading: float | None
    azimuth: float | None
    origin: str = ""
    is_recorded: bool = True


@dataclass(slots=True, eq=False)
class SetUp:
    """`place` is the north and east in its station record, and `orientations` are by the pointings' `circle`."""

    station: str
    height: float | None
    line: int
    place: tuple[float, float] | None = None
    pointings: list[Pointing] = field(default_factory=list)
    orientations: dict[int, Orientation] = field(default_factory=dict)
    is_outdated: bool = False
    """The station was given other coordinates later, so its azimuths may be of another frame."""
    is_repeat: bool = False
    replaces: str | None = None
    """The label of the project's set-up that holds the first of these readings already."""
    keeps_faces: bool = False
    """It is not reduced to face one, so that the network can show the face of a direction that does not tell it."""
    is_resected: bool = False
    """The file says that a resection gave the station its coordinates."""
    restated_circles: set[int] = field(default_factory=set)
    """Those that began only because the station was recorded again."""


@dataclass(slots=True)
class StaffReading:
    line: int
    point: str
    value: float
    distance: float | None


@dataclass(slots=True)
class LevelSetUp:
    """`height` is the instrument's own result for the foresight's point."""

    back: list[StaffReading] = field(default_factory=list)
    fore: list[StaffReading] = field(default_factory=list)
    intermediate: list[StaffReading] = field(default_factory=list)
    height: float | None = None
    is_closed: bool = False


@dataclass(slots=True)
class LevelLine:
    setups: list[LevelSetUp] = field(default_factory=list)
    start_height: float | None = None
    is_repeat: bool = False


@dataclass(slots=True)
class Position:
    """`is_computed` if the instrument worked it out from a sight; `may_be_computed` if nothing tells."""

    line: int
    north: float | None
    east: float | None
    height: float | None
    is_computed: bool = False
    is_station: bool = False
    may_be_computed: bool = False


class FieldBook:
    """The book of one file. `line` is the one being read or reduced, at which `skip` and `locate` note things."""

    def __init__(self, name: str) -> None:
        self.name, self.line = name, 0
        self.setups: list[SetUp] = []
        self.level_lines: list[LevelLine] = []
        self.positions: dict[str, list[Position]] = {}
        self.descriptions: dict[str, str] = {}
        self.skipped: dict[str, list[int]] = {}
        self.notes: list[str] = []
        self.length_unit = self.angle_unit = ""
        self.reads_azimuths = True
        """Whether the instrument takes its circle for an azimuth where no backsight is recorded."""
        self.scales = {1.0}

    @property
    def has_repeats(self) -> bool:
        return any(setup.is_repeat for setup in self.setups) or any(line.is_repeat for line in self.level_lines)

    def skip(self, sort: str, line: int = 0) -> None:
        self.skipped.setdefault(sort, []).append(line or self.line)

    def remark(self, note: str) -> None:
        if (text := f"{self.name}: {note}") not in self.notes:
            self.notes.append(text)

    def locate(
        self, name: str, north: float | None, east: float | None, height: float | None, is_computed: bool = False
    ) -> Position | None:
        if north is None or east is None:
            north = east = None
        if not name or (north is None and height is None):
            return None
        self.positions.setdefault(name, []).append(Position(self.line, north, east, height, is_computed))
        return self.positions[name][-1]

    def mark_computed(self, name: str, position: Position, with_height: bool) -> None:
        """A height may have been keyed in although the place was computed, and then stays as a position of its own."""
        position.is_computed = True
        if position.height is not None and not with_height:
            found = self.positions[name]
            found.insert(found.index(position), Position(position.line, None, None, position.height))
