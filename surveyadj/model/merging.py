"""Making one project of several files."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from surveyadj.errors import InputError
from surveyadj.model.instruments import Instrument
from surveyadj.model.observations import NO_INSTRUMENT, Observations
from surveyadj.model.points import AXES, Point, Points
from surveyadj.model.project import ROLES, Project

FRAME_SETTINGS = ("geometry", "axes", "angle_sense")


def merge(parts: Sequence[Project], complete: Sequence[bool], line: Sequence[str] | None = None) -> Project:
    """A `complete` part states its settings and declares its points; the others' points are declared here.

    The first complete part gives the settings. With `line`, the points are those, in that order.
    """
    leading = [part for part, whole in zip(parts, complete, strict=True) if whole] or [parts[0]]
    for name in FRAME_SETTINGS:
        if len(values := {getattr(part.settings, name) for part in leading}) > 1:
            raise InputError(f"The files differ in {name} ({', '.join(sorted(values))}). Make them agree.")
    project = parts[0] if len(parts) == 1 else _joined(parts, leading[0])
    loose = [part for part, whole in zip(parts, complete, strict=True) if not whole]
    if line is not None:
        project = on_line(project, line)
    elif loose and not project.settings.is_line:
        project = _with_points(project, (n for p in loose for role in ROLES for n in p.observations.coded(role)[1]))
    if not project.instruments and loose:
        named = [name for name in project.observations.coded("instrument")[1] if name not in ("", NO_INSTRUMENT)]
        project = project.replace(instruments=map(Instrument, named))
    return project


def on_line(project: Project, names: Sequence[str]) -> Project:
    if len(names) < 2 or len(set(names)) < len(names) or not all(names):
        raise InputError(f"The line '{','.join(names)}' needs two or more points, each named once, such as A,B,C.")
    if stray := [name for name in project.point_index if name not in names]:
        row = project.point_index[stray[0]]
        message = f"point '{stray[0]}' is not on the line {','.join(names)}. Add it to the line, or delete it."
        raise InputError(project.points.problem(row, "name", message))
    points = [project.points[project.point_index[n]] if n in project.point_index else Point(n) for n in names]
    return project.replace(points=points, geometry="line")


def _with_points(project: Project, names: Iterable[str]) -> Project:
    new = [name for name in dict.fromkeys(names) if name and name not in project.point_index]
    return project.replace(points=Points.join([project.points, Points.from_columns(len(new), name=new)]))


def _joined(parts: Sequence[Project], leader: Project) -> Project:
    observed = [part for part in parts if len(part.observations)]
    instruments = _by_name([part.instruments for part in parts], "instrument")
    tables = [
        _kept_apart(part, number, len(instruments)) if len(observed) > 1 else part.observations
        for number, part in enumerate(observed, 1)
    ]
    return leader.replace(
        points=_merged_points(parts),
        observations=Observations.join(tables),
        instruments=instruments,
        sources=_by_name([part.sources for part in parts], "error source"),
        calibrations=_by_name([part.calibrations for part in parts], "calibration"),
        notes=[note for part in parts for note in part.notes],
        sections={tool: data for part in reversed(parts) for tool, data in part.sections.items()},
    )


def _by_name(lists: Iterable[Sequence[Any]], noun: str) -> list[Any]:
    records: dict[str, Any] = {}
    for record in (record for records_of_part in lists for record in records_of_part):
        if records.setdefault(record.name, record) != record:
            raise InputError(f"The {noun} '{record.name}' is defined twice, differently. Rename or remove one.")
    return list(records.values())


def _kept_apart(part: Project, number: int, instruments: int) -> Observations:
    """Set-ups and blocks of different files are different ones, even under the same name."""
    observations, changes = part.observations, dict[str, Any]()
    if number > 1:
        changes["setup"] = [f"file {number} {name}".strip() for name in observations.setup]
        for column in ("block", "target_setup"):
            changes[column] = [name and f"file {number} {name}" for name in getattr(observations, column)]
    if len(part.instruments) == 1 and instruments > 1:
        changes["instrument"] = np.where(part.instrument_of == 0, part.instruments[0].name, observations.instrument)
    return observations.replace(**changes)


def _merged_points(parts: Sequence[Project]) -> Points:
    """A point of several files gets the first value of each coordinate, but a fixed one before any other."""
    table = Points.join(part.points for part in parts)
    if len(set(table.name.tolist())) == len(table):
        return table
    merged: dict[str, Point] = {}
    for row, point in enumerate(table):
        known = merged.setdefault(point.name, point)
        changes: dict[str, Any]
        changes = {
            f: "".join(a for a in AXES if a in getattr(known, f) + getattr(point, f)) for f in ("fixed", "datum")
        }
        for axis in AXES:
            old, new = getattr(known, axis), getattr(point, axis)
            if axis in known.fixed and axis in point.fixed and old != new:
                message = f"{point.name} is fixed at {axis} = {new} here and at {old} before. Make them agree."
                raise InputError(table.problem(row, axis, message))
            if old is None or axis in point.fixed:
                changes[axis] = new
        merged[point.name] = dataclasses.replace(known, **changes)
    return Points(merged.values())
