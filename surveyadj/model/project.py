"""A project: everything that is needed to repeat a result."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from surveyadj.common.arrays import Ints
from surveyadj.common.errors import InputError
from surveyadj.model.instruments import Calibration, ErrorSource, Instrument
from surveyadj.model.kinds import WITH_INSTRUMENT
from surveyadj.model.observations import Observation, Observations
from surveyadj.model.points import Point, Points
from surveyadj.model.settings import Settings

ROLES = ("station", "target", "backsight")


@dataclass(frozen=True, init=False)
class Project:
    """An immutable project. A point may be given by its name alone.

    `notes` are what an import had to say about its file; every result repeats them as warnings.
    `sections` holds the plain data of tools other than the adjustment, by tool.
    """

    points: Points
    observations: Observations
    instruments: tuple[Instrument, ...]
    settings: Settings
    sources: tuple[ErrorSource, ...]
    calibrations: tuple[Calibration, ...]
    title: str
    description: str
    notes: tuple[str, ...]
    sections: Mapping[str, Any]

    def __init__(
        self,
        points: Iterable[Point | str] = (),
        observations: Iterable[Observation] = (),
        instruments: Iterable[Instrument] = (),
        settings: Settings | None = None,
        *,
        sources: Iterable[ErrorSource] = (),
        calibrations: Iterable[Calibration] = (),
        title: str = "",
        description: str = "",
        notes: Iterable[str] = (),
        sections: Mapping[str, Any] | None = None,
    ) -> None:
        if not isinstance(points, Points):
            points = Points(Point(point) if isinstance(point, str) else point for point in points)
        if not isinstance(observations, Observations):
            observations = Observations(observations)
        vars(self).update(
            points=points,
            observations=observations,
            instruments=tuple(instruments),
            settings=settings or Settings(),
            sources=tuple(sources),
            calibrations=tuple(calibrations),
            title=title,
            description=description,
            notes=tuple(notes),
            sections=copy.deepcopy(dict(sections or {})),
        )

    def replace(self, **changes: Any) -> "Project":
        """A copy with some fields, or some of the settings, exchanged: project.replace(weights="independent")."""
        parts = {field.name: getattr(self, field.name) for field in fields(self)}
        parts |= {name: changes.pop(name) for name in list(changes) if name in parts}
        if changes:
            current = {field.name: getattr(parts["settings"], field.name) for field in fields(Settings)}
            parts["settings"] = Settings(**current | changes)
        return Project(**parts)

    def switched_off(self, rows: Iterable[int]) -> "Project":
        """A copy in which these observations, counted from 0, are kept but not used."""
        active = self.observations.active.copy()
        for row in rows:
            if not 0 <= row < len(active):
                raise InputError(f"There is no observation in row {row + 1}: the project has {len(active)}.")
            active[row] = False
        return self.replace(observations=self.observations.replace(active=active))

    @cached_property
    def point_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.points.name.tolist()) if name}

    @cached_property
    def ends(self) -> Ints:
        """The station, target and backsight of each observation as point numbers, 3 × n; −1 for none."""
        return np.array([self.observations.lookup(role, self.point_index) for role in ROLES]).reshape(3, -1)

    @cached_property
    def instrument_of(self) -> Ints:
        """The number of each observation's instrument, or −1. A project's only instrument need not be named."""
        index = {instrument.name: number for number, instrument in enumerate(self.instruments)}
        if len(self.instruments) == 1:
            index[""] = 0
        measured = self.observations.of_kind(*WITH_INSTRUMENT)
        return np.where(measured, self.observations.lookup("instrument", index), -1)
