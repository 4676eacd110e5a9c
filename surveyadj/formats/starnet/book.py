"""The points and observations of a job as they are read, and the project that they make."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import counted, listed
from surveyadj.formats.options import Ambiguous
from surveyadj.formats.starnet.job import Job, Precisions
from surveyadj.formats.starnet.lines import FIXED, FREE, Line, Mark
from surveyadj.model.instruments import Instrument, gnss_unknowns
from surveyadj.model.kinds import BEARINGS, GNSS, KINDS
from surveyadj.model.observations import Observation, Observations
from surveyadj.model.points import Point, Points
from surveyadj.model.project import Project
from surveyadj.model.settings import CHOICES, Settings
from surveyadj.model.units import Measure

SECTION = "starnet"
ELLIPSOID_HEIGHTS = "ellipsoid_heights"
ASSUMED = {
    "length_unit": "lengths are in metres (--length-unit)",
    "coordinate_order": "north comes before east (--coordinate-order)",
    "angle_order": "angles are named at-from-to (--angle-order)",
    "west_positive": "longitudes count west",
}


@dataclass
class Station:
    """`values` are by "n", "e" and "z", and `fixed` holds the line that fixed each.

    `ellipsoidal` says that z was given as an ellipsoid height.
    """

    line: Line
    values: dict[str, float] = field(default_factory=dict)
    fixed: dict[str, Line] = field(default_factory=dict)
    note: str = ""
    ellipsoidal: bool = False


class Book:
    def __init__(self, job: Job) -> None:
        self.job, self.notes = job, list(job.notes)
        self.stations: dict[str, Station] = {}
        self.rows: list[dict[str, Any]] = []
        self.lines: list[Line] = []
        self.counts: Counter[str] = Counter()
        self._stated: dict[str, Any] = {}
        self._assumed: set[str] = set()
        self._whole_job: dict[str, tuple[Any, Line]] = {}

    def setting(self, line: Line, name: str, default: Any) -> Any:
        """A unit or an order at this line. The first one met is the project's, if the job states none."""
        if (value := getattr(line.mode, name)) is None:
            if name in self.job.doubtful:
                message = (
                    f"the file states no {name.replace('_', ' ')}, and the project's is not the usual one. Name it"
                )
                raise Ambiguous(Problem(f"{message} (--{name.replace('_', '-')}).", line.place), name)
            self._assumed.add(name)
        value = default if value is None else value
        self._stated.setdefault(name, getattr(self.job.mode, name) or value)
        return value

    def same_throughout(self, line: Line, name: str, title: str) -> None:
        value, first = self._whole_job.setdefault(name, (getattr(line.mode, name), line))
        if value != getattr(line.mode, name):
            raise line.error(
                f"{title} differs from that at {first.place}, and a project has only one. Make them agree, or "
                "reduce these observations yourself."
            )

    def station(self, line: Line, name: str, described: bool = False) -> Station:
        if name not in self.stations:
            self.stations[name] = Station(line)
        station = self.stations[name]
        station.note = station.note or (line.description if described else "")
        return station

    def precisions(self, name: str) -> Precisions:
        return self.job.instruments.get(name) or Precisions(Instrument(name))

    def add(self, line: Line, kind: str, value: float, mark: Mark, **cells: Any) -> dict[str, Any]:
        """One observation, weighted as its mark says. A coordinate's kind is "n" or "e" until the axes are known."""
        known = KINDS.get(kind, KINDS["x"])
        angular = known.measure is Measure.ANGLE
        self.setting(line, *(("angle_unit", "dms") if angular else ("length_unit", "m")))
        row = {"kind": kind, "value": value, "active": mark != FREE, **cells}
        if known.precisions:
            row["instrument"] = line.mode.instrument
        if mark == FIXED:
            row |= {"sigma": self.job.fixed_angle if angular else self.job.fixed_length, "final": known.sighted}
        elif isinstance(mark, float):
            sigma = mark * (line.mode.small_angle if angular else line.mode.metres)
            row |= {"sigma": sigma, "final": known.sighted and not line.mode.add_centring}
        if self.job.adjustment == "level" and line.code != "L" and kind != "z":
            self.leave_out(row, "is not levelling, in a levelling job")
        elif self.job.adjustment == "2d" and known.axes == "z":
            self.leave_out(row, "concerns heights, in a 2D job")
        self.rows.append(row)
        self.lines.append(line)
        return row

    def leave_out(self, row: dict[str, Any], reason: str) -> None:
        self.counts[f"Switched off, as in STAR*NET, because it {reason}: {{}}."] += row["active"]
        row["active"] = False

    def project(self) -> Project:
        job = self.job
        if not self.stations:
            raise InputError(Problem("there are no coordinates or observations in it.", job.files[0].name))
        settings = self._settings()
        axis = dict(zip((*settings.axes, "z"), "xyz", strict=True))
        points = Points(
            Point(
                name, **{axis[own]: value for own, value in station.values.items()},  # type: ignore[arg-type]
                fixed="".join(sorted(axis[own] for own in station.fixed)), note=station.note,
            )
            for name, station in self.stations.items()
        )  # fmt: skip
        has_heights = any("station_height" in row for row in self.rows)
        for row in self.rows:
            row["kind"] = axis.get(row["kind"], row["kind"])
            if has_heights and KINDS[row["kind"]].lifted:  # a line without them is between the marks
                row |= {"station_height": 0.0, "target_height": 0.0} | row
        observations = Observations(Observation(**row) for row in self.rows)
        linear = self._whole_job.get("linear_sum", (True,))[0]
        used = dict.fromkeys(row["instrument"] for row in self.rows if "instrument" in row)
        files = [job.project_file, *(path.name for path in job.files)]
        estimated = job.vectors_transformed and observations.of_kind(*GNSS).any()
        ellipsoidal = [name for name, station in self.stations.items() if station.ellipsoidal]
        return Project(
            points.replace(**_places([station.line for station in self.stations.values()])),
            observations.replace(**_places(self.lines)),
            [replace(self.precisions(name).instrument, linear_sum=linear) for name in used],
            settings,
            sources=gnss_unknowns("both" if estimated else None),
            title=(job.project_file or job.files[0].name).rsplit(".", 1)[0],
            description=f"From the STAR*NET files {listed(filter(None, files))}.",
            notes=self._notes(observations, ellipsoidal),
            sections={SECTION: {"version": 1} | ({ELLIPSOID_HEIGHTS: ellipsoidal} if ellipsoidal else {})},
        )

    def _settings(self) -> Settings:
        def stated(name: str, default: str) -> str:
            return getattr(self.job.mode, name) or self._stated.get(name, default)

        def whole_job(name: str) -> float:
            return float(self._whole_job.get(name, (getattr(self.job.mode, name),))[0])

        if self.job.settings.crs and whole_job("scale") != 1:
            raise self._whole_job["scale"][1].error("a job on a grid takes no .SCALE. Remove that option.")
        length, angle = stated("length_unit", "m"), stated("angle_unit", "dms")
        return replace(
            self.job.settings,
            correlations="stated",
            axes=stated("coordinate_order", "ne"),
            length_unit=length if length in CHOICES["length_unit"] else "m",
            angle_unit=angle if angle in CHOICES["angle_unit"] else "dms",
            earth="curved" if any(row["kind"] == "zenith" for row in self.rows) else "flat",
            # STAR*NET's coefficient is half the usual one.
            refraction=2 * whole_job("refraction"),
            scale_factor=None if whole_job("scale") == 1 else whole_job("scale"),
        )

    def _notes(self, observations: Observations, ellipsoidal: list[str]) -> list[str]:
        notes = [note.format(counted(count, "observation")) for note, count in self.counts.items() if count]
        if (place := self.job.deflection) is not None:
            if (observations.active & observations.of_kind("zenith", *BEARINGS)).any():
                message = "a deflection of the vertical would change the angles, and is not supported. Set it to zero."
                raise InputError(replace(place, message=message))
            notes.append(str(replace(place, message="the deflection of the vertical is not applied.")))
        if not self.job.project_file:
            in_plan = not observations.of_kind("height_difference", "z").all()
            taken = [words for name, words in ASSUMED.items() if name in self._assumed and (in_plan or "unit" in name)]
            taken += ["coordinates are on no map grid (--crs)"] * (in_plan and not self.job.settings.crs)
            notes.append(
                "No STAR*NET project file was read (--project-file), so its standard errors and settings are not used."
                + (f" It is assumed that {listed(taken)}." if taken else "")
            )
            if ellipsoidal:
                notes.append(
                    f"The z of {listed(ellipsoidal)} is the ellipsoid height less the geoid height of the import "
                    "(--geoid-height), which is 0 unless given. If you change that setting afterwards, correct z too."
                )
        spellings = Counter(name.casefold() for name in self.stations)
        if alike := sorted((name for name in self.stations if spellings[name.casefold()] > 1), key=str.casefold):
            notes.append(f"{listed(alike)} are read as separate points, though only capitals tell their names apart.")
        return [*notes, *self.notes]


def _places(lines: list[Line]) -> dict[str, Any]:
    return {"file": [line.file for line in lines], "line": [line.number for line in lines]}
