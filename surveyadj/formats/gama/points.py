"""The points of a gama-local file, whose plan position and height are each fixed, adjusted or unused."""

import math
from dataclasses import dataclass, field

import numpy as np

from surveyadj.adjustment.network.network import Network
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import counted, listed
from surveyadj.formats.gama.remarks import FIXED_AND_ADJUSTED, REPLACED_CONTROL, Remarks
from surveyadj.model.observations import Observations
from surveyadj.model.points import Points, axis_mask
from surveyadj.model.project import ROLES, Project

FORMS = {"xy", "z", "xyz", "XY", "Z", "XYZ", "XYz", "xyZ"}


@dataclass(slots=True)
class _Declared:
    """`plan` and `height` are "", "fix", "adj" or "datum"."""

    line: int = 0
    x: float = math.nan
    y: float = math.nan
    z: float = math.nan
    plan: str = ""
    height: str = ""
    stated: str = ""
    replaced: dict[str, int] = field(default_factory=dict)
    """The line on which a stated coordinate got another value."""

    def axes(self, *states: str) -> str:
        return "xy" * (self.plan in states) + "z" * (self.height in states)


class GamaPoints:
    def __init__(self, file: str, remarks: Remarks) -> None:
        self.file, self.remarks, self.declared = file, remarks, dict[str, _Declared]()

    def declare(self, name: str, given: dict[str, float], fix: str, adj: str, line: int, observed: bool) -> None:
        """Later values win, as in Gama. `observed` ones stand in <coordinates>, and are kept as observations too."""
        point = self.declared.setdefault(name, _Declared(line))
        held = point.axes("fix")
        for axis, value in given.items():
            if axis in point.stated and getattr(point, axis) != value:
                point.replaced[axis] = line
            setattr(point, axis, value)
        point.stated += "" if observed else "".join(given)
        if set(adj.strip().lower()) & set(held + fix.strip().lower()):
            self.remarks.add(line, FIXED_AND_ADJUSTED)
        for key, text in (("adj", adj.strip()), ("fix", fix.strip().lower())):
            if text and text not in FORMS:
                message = f'{key} cannot be "{text}". Use xy, z or xyz, with capitals for datum points.'
                raise InputError(Problem(message, f"{self.file}, line {line}"))
            if "x" in text.lower():
                point.plan = "datum" if "X" in text else key
            if "z" in text.lower():
                point.height = "datum" if "Z" in text else key

    def table(self, observations: Observations) -> Points:
        """A point that is observed but not declared is added, as unused."""
        for name in (name for role in ROLES for name in observations.coded(role)[1] if name not in self.declared):
            if name:
                self.declared[name] = _Declared()
        points = self.declared.values()
        for point in points:
            # With nothing to be fixed at, it is of no more use than one that is not declared.
            point.plan = "" if point.plan == "fix" and math.isnan(point.x) else point.plan
            point.height = "" if point.height == "fix" and math.isnan(point.z) else point.height
            for line in {line for axis, line in point.replaced.items() if axis in point.axes("fix")}:
                self.remarks.add(line, REPLACED_CONTROL)
        columns = {key: [getattr(point, key) for point in points] for key in ("x", "y", "z", "line")}
        columns |= {"fixed": [p.axes("fix") for p in points], "datum": [p.axes("datum") for p in points]}
        return Points.from_columns(len(points), name=list(self.declared), **columns, file=self.file)


def without_unused(project: Project, points: GamaPoints) -> Project:
    """Gama drops observations of unused points in silence. Here they are switched off, with a note."""
    network = Network(project, project.observations.active)
    states = [(point.axes(""), point.axes("adj", "datum")) for point in points.declared.values()]
    unused, wanted = (axis_mask(np.array([state[n] for state in states], object)) for n in (0, 1))
    unused[network.is_mark, :2] = False
    notes, rows = [], network.touching(unused)
    if rows.any():
        names = project.points.name[(unused & network.involved).any(axis=1)]
        first = int(rows.argmax())
        notes.append(
            f"{points.file}: switched off {counted(int(rows.sum()), 'observation')}, from line "
            f"{project.observations.line[first]} on, for want of an adj, or of a fix with coordinates, "
            f"on {listed(names)}."
        )
        project = project.replace(observations=project.observations.replace(active=~rows))
    half_observed = (wanted & ~network.involved).any(axis=1) & network.involved.any(axis=1)
    if half_observed.any():
        notes.append(
            f"{points.file}: nothing observes the height, or else the position, of "
            f"{listed(project.points.name[half_observed])}, so that part is not adjusted."
        )
    return project.replace(notes=[*project.notes, *notes]) if notes else project
