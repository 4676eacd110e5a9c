"""Where single sights put points, as a data collector computes them. Places are north + i·east."""

import cmath
import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from surveyadj.geodesy.compass import north_east
from surveyadj.model.kinds import AZIMUTH, DIRECTION, DISTANCE, SLOPE_DISTANCE, ZENITH
from surveyadj.model.merging.recorded_azimuths import ASSUMED
from surveyadj.model.project import Project

MOST_BACKSIGHTS = 3


@dataclass(frozen=True, slots=True)
class Leg:
    """A sight with a distance. `rise` is from mark to mark."""

    station: str
    target: str
    length: float
    rise: float | None


def plan_places(project: Project) -> dict[str, complex]:
    north, east = north_east(project.settings.axes) @ project.points.xyz[:, :2].T
    known = np.isfinite(north + east)
    return dict(zip(project.points.name[known].tolist(), (north + 1j * east)[known].tolist(), strict=True))


def legs(project: Project, names: Collection[str]) -> list[Leg]:
    """Those with an end among `names`."""
    table = project.observations
    touching = table.among("station", *names) | table.among("target", *names)
    rows = [table[row] for row in np.flatnonzero(touching & table.of_kind(DISTANCE, SLOPE_DISTANCE, ZENITH)).tolist()]
    zeniths = {(row.station, row.target, row.setup): row.value for row in rows if row.kind == ZENITH}
    found = []
    for row in rows:
        zenith = zeniths.get((row.station, row.target, row.setup))
        if row.active and row.value and row.kind == DISTANCE:
            found.append(Leg(row.station, row.target, row.value, None))
        elif row.active and row.value and row.kind == SLOPE_DISTANCE and zenith:
            rise = row.value * math.cos(zenith) + (row.station_height or 0.0) - (row.target_height or 0.0)
            found.append(Leg(row.station, row.target, row.value * abs(math.sin(zenith)), rise))
    return found


def polar_shots(project: Project, names: Collection[str]) -> list[tuple[Leg, complex, complex]]:
    """Each leg to one of `names` from a station with coordinates, with its start and its end by each backsight."""
    table, places = project.observations, plan_places(project)
    wanted = defaultdict(list)
    for leg in (leg for leg in legs(project, names) if leg.target in names and leg.station in places):
        wanted[leg.station, leg.target].append(leg)
    rows = table.active & table.among("station", *(station for station, _ in wanted)) & np.isfinite(table.value)
    value = table.value * (1 if project.settings.angle_sense == "clockwise" else -1)
    azimuths = np.flatnonzero(rows & table.of_kind(AZIMUTH) & ~table.among("note", ASSUMED))
    aims = {(table.station[row], table.target[row]): value[row] for row in azimuths}
    sets = defaultdict(list)
    for row in np.flatnonzero(rows & table.of_kind(DIRECTION)):
        sets[table.station[row], table.setup[row], table.direction_set[row]].append((table.target[row], value[row]))
    found = []
    for (station, *_), read in sets.items():
        here = places[station]
        zeros = [aims[station, to] - own for to, own in read if (station, to) in aims]
        zeros += [cmath.phase(places[to] - here) - own for to, own in read if to in places]
        for target, own in read:
            for leg in wanted.get((station, target), ()):
                found += [(leg, here, here + cmath.rect(leg.length, own + zero)) for zero in zeros[:MOST_BACKSIGHTS]]
    return found
