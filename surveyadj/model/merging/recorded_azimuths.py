"""The azimuths by which a data collector oriented its set-ups.

None of them was measured. One is held where nothing else orients its set-up, and so adds no redundancy; the
others are not used. That depends on the control, so it is decided for all the files together.
"""

import dataclasses
import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Bools
from surveyadj.common.phrases import listed
from surveyadj.model.kinds import (
    ANGLE,
    AZIMUTH,
    DIRECTION,
    DISTANCES,
    DX,
    GNSS,
    IN_PLAN,
    PLAN_COORDINATES,
    VERTICAL_ANGLES,
)
from surveyadj.model.merging.orientation import NORTH, Layout, line
from surveyadj.model.observations import NO_INSTRUMENT, Observation, Observations
from surveyadj.model.points import Point, Points
from surveyadj.model.project import ROLES, Project
from surveyadj.model.units import ARCSEC

GROUP = "recorded azimuths"
HELD = 0.01 * ARCSEC
SAME_AZIMUTH = 60 * ARCSEC
SETTING = "the circle's setting on the backsight"
KEYED_IN, COMPUTED, ASSUMED = "as keyed in", "from recorded coordinates", "the circle's reading"
WARNINGS = {
    COMPUTED: "nothing else orients the set-up at {}, so the azimuth that the instrument computed there is held.",
    ASSUMED: "nothing orients the set-up at {}, so its circle is taken to read azimuths. Check that, or give control.",
}


def recorded_azimuth(direction: Observation, value: float, origin: str) -> Observation:
    """Along a direction, and in its set. `origin` is KEYED_IN, COMPUTED or ASSUMED."""
    return dataclasses.replace(
        direction, kind=AZIMUTH, value=value, sigma=HELD, final=True, instrument=NO_INSTRUMENT, group=GROUP,
        faces="", note=origin,
    )  # fmt: skip


def is_recorded(observations: Observations) -> Bools:
    return observations.of_kind(AZIMUTH) & observations.among("group", GROUP)


def superseded_azimuths(project: Project) -> Bools:
    """The recorded azimuths in use whose set-ups have since been oriented by control or by other observations."""
    observations = project.observations
    found = is_recorded(observations) & observations.active
    if found.any():
        layout = layout_of([project], [observations.active & ~found], project.settings.datum != "free")
        for row in np.flatnonzero(found):
            found[row] = not layout.orient(line(observations.station[row], observations.target[row]))
    return found


def layout_of(parts: Sequence[Project], used: Sequence[Bools], with_fixed: bool = True) -> Layout:
    control = [name for part in parts for name in _fixed(part) if with_fixed]
    layout = Layout(control)
    for number, (part, mask) in enumerate(zip(parts, used, strict=True)):
        columns = ("kind", *ROLES, "setup", "direction_set")
        rows = zip(*(getattr(part.observations, name)[mask].tolist() for name in columns), strict=True)
        for kind, station, target, backsight, *labels in rows:
            if kind == DIRECTION:
                layout.sight((number, station, *labels), station, target)
            elif kind == ANGLE:
                layout.sight(line(station, backsight), station, target)
                layout.sight(line(station, target), station, backsight)
            elif kind in (AZIMUTH, DX, *GNSS):
                layout.sight(NORTH, station, target)
            elif kind in PLAN_COORDINATES:
                layout.control.add(station)
            if kind in (*DISTANCES, DX, *GNSS):
                layout.measure(station, target)
    return layout


def _fixed(part: Project) -> Iterator[str]:
    return (name for name, axes in zip(part.points.name, part.points.fixed, strict=True) if {"x", "y"} <= set(axes))


@dataclass(slots=True)
class _Azimuth:
    part: int
    row: int
    given: Observation
    is_held: bool = False

    @property
    def frame(self) -> Hashable:
        return self.part, self.given.station, self.given.setup, self.given.direction_set

    @property
    def aim(self) -> tuple[str, str, int]:
        return self.given.station, self.given.target, round((self.given.value or 0.0) / ARCSEC)


def hold_azimuths(parts: Sequence[Project], fresh: Sequence[bool]) -> list[Project]:
    """The parts with those azimuths that are needed. Only the `fresh` ones, just read from field files, change."""
    azimuths = [
        _Azimuth(number, row, part.observations[row])
        for number, part in enumerate(parts)
        for row in np.flatnonzero(is_recorded(part.observations) & fresh[number]).tolist()
    ]
    if not azimuths:
        return list(parts)
    choice = _Choice(parts, fresh, azimuths)
    return [choice.applied(number) if fresh[number] else part for number, part in enumerate(parts)]


class _Choice:
    def __init__(self, parts: Sequence[Project], fresh: Sequence[bool], azimuths: list[_Azimuth]) -> None:
        self.parts, self.fresh = parts, fresh
        self.places: dict[str, tuple[float, float]] = {}
        for part in (parts[number] for number in np.argsort(np.logical_not(fresh), kind="stable")):
            known = zip(part.points.name, part.points.x.tolist(), part.points.y.tolist(), strict=True)
            self.places |= {name: (x, y) for name, x, y in known if not math.isnan(x + y)}
        self.stations: dict[str, set[str]] = defaultdict(set)
        real = {name for part in parts for name in _fixed(part)}
        for observations in (part.observations for part in parts):
            in_plan = observations.of_kind(*IN_PLAN)
            rows = observations.active & in_plan & ~is_recorded(observations)
            for station, target in set(zip(observations.station[rows], observations.target[rows], strict=True)):
                self.stations[target].add(station)
            rows &= ~observations.among("note", SETTING)
            real.update(name for role in ROLES for name in getattr(observations, role)[rows].tolist())
        # A backsight that was never read may be no more than a name, which other stations use as well.
        self.unread = {azimuth.given.target for azimuth in azimuths} - real
        self.aims = Counter(target for _, target, _ in {azimuth.aim for azimuth in azimuths})
        used = [
            rows.active & ~(is_recorded(rows) & own) & ~(rows.among("target", *self.unread) & own)
            for rows, own in zip((part.observations for part in parts), fresh, strict=True)
        ]
        self.layout = layout_of(parts, used)
        self.azimuths = self._in_order(azimuths)
        self._choose()
        self.marks = self._name_marks()

    def _in_order(self, azimuths: list[_Azimuth]) -> list[_Azimuth]:
        """Those keyed in come first. Of several along one line the last counts, as it corrects the others."""
        first: dict[Hashable, int] = {}
        for index, azimuth in enumerate(azimuths):
            first.setdefault(azimuth.aim[:2], index)
        rank = [KEYED_IN, COMPUTED, ASSUMED].index
        return sorted(azimuths, key=lambda own: (rank(own.given.note), first[own.aim[:2]], -own.part, -own.row))

    def _choose(self) -> None:
        layout = self.layout
        for azimuth in self.azimuths:
            if (target := azimuth.given.target) in self.unread:
                layout.sight(azimuth.frame, azimuth.given.station, f"{target}\n{azimuth.aim}")
        for azimuth in self.azimuths:
            azimuth.is_held = layout.orient(azimuth.frame)
        # With no control, approximate coordinates orient a free network, and the user's own go before a keyed azimuth.
        held = Counter(layout.part_of(azimuth.given.station) for azimuth in self.azimuths if azimuth.is_held)
        held.update(map(layout.part_of, layout.control))
        foreign = {name for part, own in zip(self.parts, self.fresh, strict=True) if not own for name in _placed(part)}
        ends = {name for to, froms in self.stations.items() for at in froms if layout.is_measured(at, to)
                for name in (at, to)}  # fmt: skip
        anyones, users = (Counter(map(layout.part_of, ends & names)) for names in (set(self.places), foreign))
        for azimuth in self.azimuths:
            part = layout.part_of(azimuth.given.station)
            if held[part] == 1 and (users if azimuth.given.note == KEYED_IN else anyones)[part] > 1:
                azimuth.is_held = False

    def _key(self, azimuth: _Azimuth) -> Hashable:
        return azimuth.aim if azimuth.given.target in self.unread else azimuth.aim[:2]

    def _is_shared(self, target: str) -> bool:
        return target in self.unread and (self.aims[target] > 1 or len(self.stations[target]) > 1)

    def _name_marks(self) -> dict[Hashable, str]:
        """A backsight without a distance has no position, so it must be a reference mark, or have one beside it."""
        taken, marks = {name for part in self.parts for name in part.points.name}, {}
        # A mark has no height, so a zenith angle to it would have it left out.
        tables = (part.observations for part in self.parts)
        raised = {name for table in tables for name in table.target[table.of_kind(*VERTICAL_ANGLES)]}
        for azimuth in (azimuth for azimuth in self.azimuths if azimuth.is_held):
            station, target = azimuth.aim[:2]
            is_alone = self.stations[target] == {station} and not self._is_shared(target)
            is_mark = is_alone and target not in self.places and target not in raised
            name, count = target, 0
            while name in taken and not (is_mark or self.layout.is_measured(station, target)):
                count += 1
                name = f"{target} from {station}" + (f" ({count})" if count > 1 else "")
            taken.add(name)
            marks[self._key(azimuth)] = name
        return marks

    def applied(self, number: int) -> Project:
        part = self.parts[number]
        table, own = part.observations, [azimuth for azimuth in self.azimuths if azimuth.part == number]
        targets, kept = table.target.copy(), np.ones(len(table), bool)
        for azimuth in own:
            kept[azimuth.row] = azimuth.is_held
            targets[azimuth.row] = self.marks.get(self._key(azimuth), "")
        keys = {(azimuth.frame, azimuth.given.target): self._key(azimuth) for azimuth in own}
        twins = {}
        for row in np.flatnonzero(table.of_kind(DIRECTION) & table.among("target", *(a.given.target for a in own))):
            station, target = table.station[row], table.target[row]
            frame = (number, station, table.setup[row], table.direction_set[row])
            mark = self.marks.get(keys.get((frame, target), (station, target)))
            # Without control, one direction to a point of other stations would only hinge their networks together.
            hinges = mark and table.note[row] == SETTING and not self.layout.control and len(self.stations[target]) > 1
            if (hinges or self._is_shared(target)) and (frame, target) in keys:
                targets[row], kept[row] = mark or target, bool(mark) or target in self.places
            elif mark and mark != target:
                twins[int(row)] = mark
        rows = np.sort(np.concatenate([np.flatnonzero(kept), np.array(list(twins), np.intp)]))
        targets = targets[rows]
        targets[np.searchsorted(rows, list(twins)) + 1] = list(twins.values())
        observations = table.take(rows).replace(target=targets)
        gone = self.unread - set(targets) - self.places.keys()
        new = [Point(name) for name in dict.fromkeys(targets) if name not in part.point_index]
        points = Points.join([part.points.take(~np.isin(part.points.name, list(gone))), Points(new)])
        notes = [f"{table.file[own[0].row]}: {note}" for note in self._notes(own, part)]
        return part.replace(points=points, observations=observations, notes=[*part.notes, *notes])

    def _notes(self, own: list[_Azimuth], part: Project) -> Iterator[str]:
        own = sorted(own, key=lambda azimuth: azimuth.row)
        for origin, warning in WARNINGS.items():
            if stations := dict.fromkeys(a.given.station for a in own if a.is_held and a.given.note == origin):
                yield warning.format(listed(stations))
        held = {azimuth.aim for azimuth in self.azimuths if azimuth.is_held}
        unused = {
            a.aim: f"{a.given.station}–{a.given.target} (line {part.observations.line[a.row]})"
            for a in reversed(own)
            if a.given.note == KEYED_IN and a.aim not in held and not self._is_confirmed(a.given, part)
        }
        if unused:
            yield (
                f"the recorded azimuth of {listed(reversed(unused.values()), 4)} is not used, since the control or "
                "other observations orient that set-up. If it was measured, add it as an observation with its σ."
            )

    def _is_confirmed(self, azimuth: Observation, part: Project) -> bool:
        if azimuth.station not in self.places or azimuth.target not in self.places:
            return False
        steps = np.subtract(self.places[azimuth.target], self.places[azimuth.station])
        towards = {"n": 1, "e": 1j, "s": -1, "w": -1j}
        step = sum(towards[letter] * size for letter, size in zip(part.settings.axes, steps, strict=True))
        bearing = math.atan2(step.imag, step.real) * (1 if part.settings.angle_sense == "clockwise" else -1)
        return abs(math.remainder(bearing - (azimuth.value or 0.0), math.tau)) <= SAME_AZIMUTH


def _placed(part: Project) -> list[str]:
    return list(part.points.name[np.isfinite(part.points.x + part.points.y)])
