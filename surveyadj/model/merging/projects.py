"""Making one project of several files."""

import dataclasses
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import listed
from surveyadj.model.instruments import Instrument
from surveyadj.model.kinds import VERTICAL_ANGLES
from surveyadj.model.merging.padded_names import padding_notes
from surveyadj.model.merging.recorded_azimuths import superseded_azimuths
from surveyadj.model.merging.replaced_means import without_replaced
from surveyadj.model.merging.stale_notes import without_stale_notes
from surveyadj.model.observations import NO_INSTRUMENT, Observations
from surveyadj.model.points import AXES, Point, Points
from surveyadj.model.project import ROLES, Project

FRAME_SETTINGS = ("geometry", "axes", "angle_sense")
_FILE_LABEL = re.compile(r"file (\d{1,9})\b")


def merge(parts: Sequence[Project], complete: Sequence[bool], line: Sequence[str] | None = None) -> Project:
    """A `complete` part states its settings and declares its points; the others' points are declared here.

    The first complete part gives the settings. With `line`, the points are those, in that order.
    """
    parts = without_replaced(parts, complete)
    leading = [part for part, whole in zip(parts, complete, strict=True) if whole]
    leading = leading or [next((part for part in parts if len(part.observations)), parts[0])]
    for name in FRAME_SETTINGS:
        if len(values := {getattr(part.settings, name) for part in leading}) > 1:
            raise InputError(f"The files differ in {name} ({', '.join(sorted(values))}). Make them agree.")
    grids = list(dict.fromkeys(filter(None, (p.settings.crs or p.settings.scale_factor for p in leading))))
    if len(grids) > 1:
        raise InputError(f"The files are on different grids ({listed(map(str, grids))}). Make them agree.")
    project = parts[0] if len(parts) == 1 else joined(parts, leading[0])
    if grids and not (project.settings.crs or project.settings.scale_factor):
        note = f"The project is local, so the grid of the added data ({grids[0]}) is not used. Name it if it applies."
        project = project.replace(notes=[*project.notes, note])
    geoids = list(dict.fromkeys(f"{p.settings.geoid_height:g} m" for p in leading if p.settings.crs))
    if project.settings.crs and len(geoids) > 1:
        note = f"The files state different geoid heights ({listed(geoids)}). The first is used for all points."
        project = project.replace(notes=[*project.notes, note])
    loose = [part for part, whole in zip(parts, complete, strict=True) if not whole]
    curved = (part for part in parts if part.settings.earth == "curved")
    if project.settings.earth == "flat" and any(part.observations.of_kind(*VERTICAL_ANGLES).any() for part in curved):
        note = "The earth is flat in this project, so the imported zenith angles get no curvature or refraction."
        project = project.replace(notes=[*project.notes, note]) if any(complete) else project.replace(earth="curved")
    if line is not None:
        project = on_line(project, line)
    elif loose and not project.settings.is_line:
        project = with_points(project, (n for p in loose for role in ROLES for n in p.observations.coded(role)[1]))
    if len(parts) > 1 and (superseded := superseded_azimuths(project)).any():
        rows = np.flatnonzero(superseded).tolist()
        lines = listed(map(project.observations.label, rows), 4)
        note = f"The recorded azimuth of {lines} is switched off, since the added data orient that set-up."
        project = project.switched_off(rows).replace(notes=[*project.notes, note])
    if not project.instruments and loose:
        named = [name for name in project.observations.coded("instrument")[1] if name not in ("", NO_INSTRUMENT)]
        project = project.replace(instruments=map(Instrument, named))
    return without_stale_notes(project)


def on_line(project: Project, names: Sequence[str]) -> Project:
    if len(names) < 2 or len(set(names)) < len(names) or not all(names):
        raise InputError(f"The line '{','.join(names)}' needs two or more points, each named once, such as A,B,C.")
    if stray := [name for name in project.point_index if name not in names]:
        row = project.point_index[stray[0]]
        message = f"point '{stray[0]}' is not on the line {','.join(names)}. Add it to the line, or delete it."
        raise InputError(project.points.problem(row, "name", message))
    points = [project.points[project.point_index[n]] if n in project.point_index else Point(n) for n in names]
    return project.replace(points=points, geometry="line")


def with_points(project: Project, names: Iterable[str]) -> Project:
    new = [name for name in dict.fromkeys(names) if name and name not in project.point_index]
    return project.replace(points=Points.join([project.points, Points.from_columns(len(new), name=new)]))


def joined(parts: Sequence[Project], leader: Project) -> Project:
    observed = [part for part in parts if len(part.observations)]
    instruments = _by_name([part.instruments for part in parts], "instrument")
    # A project that was itself joined from files has used some of the numbers.
    labels = (name for part in observed[:1] for name in part.observations.coded("setup")[1])
    used = max((int(match[1]) for match in map(_FILE_LABEL.match, labels) if match), default=1)
    tables = [
        _kept_apart(part, number + used if number else 1, len(instruments)) if len(parts) > 1 else part.observations
        for number, part in enumerate(observed)
    ]
    points, notes = _merged_points(parts)
    sections = {tool: data for part in reversed(parts) for tool, data in part.sections.items()}
    if lost := sorted({tool for part in parts for tool, data in part.sections.items() if data != sections[tool]}):
        notes.append(f"Several files hold work of {listed(lost)}. That of the first is kept.")
    added = [*(note for part in parts[1:] for note in part.notes), *notes, *padding_notes(parts)]
    return leader.replace(
        points=points,
        observations=Observations.join(tables),
        instruments=instruments,
        sources=_by_name([part.sources for part in parts], "error source"),
        calibrations=_by_name([part.calibrations for part in parts], "calibration"),
        notes=[*parts[0].notes, *(note for note in dict.fromkeys(added) if note not in parts[0].notes)],
        sections=sections,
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
    for column in ("setup", "block", "target_setup") if number > 1 else ():
        codes, names = observations.coded(column)
        labels = [f"file {number} {name}".strip() if name or column == "setup" else "" for name in names]
        changes[column] = np.array(labels, object)[codes]
    if len(part.instruments) == 1 and instruments > 1:
        changes["instrument"] = np.where(part.instrument_of == 0, part.instruments[0].name, observations.instrument)
    return observations.replace(**changes)


def _merged_points(parts: Sequence[Project]) -> tuple[Points, list[str]]:
    """A point of several files gets the first value of each coordinate, but a fixed one before any other."""
    table = Points.join(part.points for part in parts)
    if len(set(table.name.tolist())) == len(table):
        return table, []
    for part in (part for part in parts if len(part.point_index) < len(part.points)):
        row = next(row for row, name in enumerate(part.points.name) if part.point_index.get(name) != row)
        message = f"the name '{part.points.name[row]}' is missing or used twice. Rename or delete the point."
        raise InputError(part.points.problem(row, "name", message))
    merged: dict[str, Point] = {}
    differing: dict[str, None] = {}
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
            elif new is not None and abs(new - old) > 1e-3 and axis not in known.fixed:
                differing[point.name] = None
        changes["geoid"] = point.geoid if known.geoid is None else known.geoid
        merged[point.name] = dataclasses.replace(known, **changes, note=known.note or point.note)
    note = f"The files give different coordinates for {listed(differing)}. The first are kept."
    return Points(merged.values()), [note] if differing else []
