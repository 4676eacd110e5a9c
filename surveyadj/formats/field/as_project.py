"""A field file's records as a project: its readings in a field book, and its coordinates as points."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.field.booking import book_of, named_units
from surveyadj.formats.field.interpreting.positions import book_points
from surveyadj.formats.field.records import Records, SetUp
from surveyadj.model.kinds import DIRECTION, ZENITH
from surveyadj.model.merging.carried_orientations import CARRIED
from surveyadj.model.merging.recorded_azimuths import recorded_azimuth
from surveyadj.model.observations import Observation, Observations
from surveyadj.model.project import Project
from surveyadj.model.settings import Settings
from surveyadj.model.units import Units
from surveyadj.reduction.reduce import Reduced, reduce_book, rounded

MOST_SORTS_NAMED = 100


def as_project(records: Records, frame: Settings, by_rounds: bool, holds: bool) -> Project:
    """On the axes of `frame`, in the file's own units.

    `by_rounds` gives a set for each round in place of one mean, and `holds` fixes the recorded coordinates.
    """
    units = Units(records.length_unit or frame.length_unit, records.angle_unit or frame.angle_unit)
    setups = [setup for setup in records.setups if setup.pointings and not setup.is_repeat]
    reduced = reduce_book(book_of(records, setups, units, by_rounds), frame.angle_sense)
    if reduced.problems:
        raise InputError(reduced.problems)
    records.notes += reduced.notes
    table = reduced.observations
    ends = np.column_stack([table.station, table.target])[np.argsort(table.line, kind="stable")].ravel().tolist()
    repeated = (name for s in records.setups if s.is_repeat for name in (s.station, *(p.target for p in s.pointings)))
    points = book_points(records, ends, repeated, frame.axes, holds)
    _tell_skipped(records, is_empty=not points and not records.has_repeats)
    if any(carried := [pointing.is_carried for setup in setups for pointing in setup.pointings]):
        rows = np.array(carried)[np.where(reduced.is_levelled, 0, reduced.first_rows)] & ~reduced.is_levelled
        table = table.replace(group=np.where(rows, CARRIED, table.group))
    found = list(_azimuths(reduced, setups, frame))
    azimuths = Observations(azimuth for _, azimuth in found).replace(
        file=records.name, line=[line for line, _ in found]
    )
    table = Observations.join([rounded(azimuths, np.full(len(found), named_units(units), object)), table])
    earth = "curved" if frame.earth == "flat" and table.of_kind(ZENITH).any() else frame.earth
    settings = dataclasses.replace(frame, length_unit=units.length, angle_unit=units.angle, earth=earth)
    observations = table.take(np.argsort(table.line, kind="stable"))
    return Project(points, observations, settings=settings, notes=records.notes, book=reduced.book)


def _tell_skipped(records: Records, is_empty: bool) -> None:
    skipped = [
        f"{sort}, {f'{len(lines):,} times from ' if lines[1:] else ''}line {lines[0]}"
        for sort, lines in records.skipped.items()
    ]
    more = f"; and {len(skipped) - MOST_SORTS_NAMED} more" if len(skipped) > MOST_SORTS_NAMED else ""
    left_out = f"{'; '.join(skipped[:MOST_SORTS_NAMED])}{more}."
    if is_empty:
        message = "no observations and no coordinates were found. Check the format and what was exported."
        raise InputError(Problem(f"{message} Skipped: {left_out}" if skipped else message, records.name))
    if skipped:
        records.remark(f"skipped: {left_out}")


def _azimuths(reduced: Reduced, setups: list[SetUp], frame: Settings) -> Iterator[tuple[int, Observation]]:
    """One for each orientation, along the first direction to its backsight, with the orientation's line."""
    readings, start = reduced.readings, 0
    observation = np.full(len(reduced.book.pointings), -1)
    observation[readings.row[readings.of_kind(DIRECTION)]] = reduced.observation_of[readings.of_kind(DIRECTION)]
    for setup in setups:
        rows, first = observation[start : (start := start + len(setup.pointings))].tolist(), dict[int, Any]()
        for pointing, row in zip(setup.pointings, rows, strict=True) if setup.orientations else ():
            own = setup.orientations.get(pointing.circle)
            if row >= 0 and own and own.azimuth is not None and own.backsight == pointing.target:
                first.setdefault(id(own), (own, row))
        for own, row in first.values():
            azimuth = (own.azimuth if frame.angle_sense == "clockwise" else -own.azimuth) % math.tau
            yield own.line, recorded_azimuth(reduced.observations[row], azimuth, own.origin)
