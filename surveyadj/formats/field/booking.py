"""A field file's set-ups and level lines as a field book."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from surveyadj.formats.field.records import LevelSetUp, Pointing, Records, SetUp
from surveyadj.model import field_book as booked
from surveyadj.model.merging.replaced_means import replacing_note
from surveyadj.model.units import Units
from surveyadj.reduction.levelling import STAFF_ROLES
from surveyadj.reduction.readings import READ_KINDS


def book_of(records: Records, setups: list[SetUp], units: Units, by_rounds: bool) -> booked.FieldBook:
    """With these of its set-ups, in their order."""
    heads, visits = [], Counter[str]()
    for number, setup in enumerate(setups, 1):
        is_read = any(getattr(p, kind) is not None for p in setup.pointings if not p.is_setting for kind in READ_KINDS)
        visits[setup.station] += is_read
        heads.append(booked.SetUp(
            str(number), setup.station, _shared_height(setup), rounds_apart=by_rounds, keeps_faces=setup.keeps_faces,
            label=str(visits[setup.station]) if visits[setup.station] > 1 and is_read else "", units=named_units(units),
            note="" if setup.replaces is None else replacing_note(setup.replaces), file=records.name, line=setup.line,
        ))  # fmt: skip
    lines = [line for line in records.level_lines if line.setups and not line.is_repeat]
    staves = [list(_staff_readings(str(number), line.setups)) for number, line in enumerate(lines, 1)]
    return booked.FieldBook(
        booked.SetUps(heads),
        _pointings(setups, heads),
        booked.LevelLines(
            booked.LevelLine(own[0].level_line, units=named_units(units), file=records.name, line=own[0].line)
            for own in staves
        ),
        booked.StaffReadings(reading for own in staves for reading in own),
    )


def _shared_height(setup: SetUp) -> float | None:
    heights = [pointing.station_height for pointing in setup.pointings if not pointing.is_setting]
    return setup.height if not heights else None if None in heights else heights[0]


def _pointings(setups: list[SetUp], heads: list[booked.SetUp]) -> booked.Pointings:
    every = [pointing for setup in setups for pointing in setup.pointings]
    owner = np.repeat(np.arange(len(setups)), [len(setup.pointings) for setup in setups])
    columns: dict[str, Any] = {
        name: [getattr(pointing, name) for pointing in every]
        for name in ("line", "target", *READ_KINDS, "target_height", "station_height", "is_setting")
    }
    own, shared = np.array(columns["station_height"], float), np.array([head.height for head in heads], float)[owner]
    columns["station_height"] = np.where(own == shared, np.nan, own)
    columns["face"] = [_stated_face(pointing, setup) for setup in setups for pointing in setup.pointings]
    columns["circle"] = [number for setup in setups for number in _circles(setup)]
    for name in {name for pointing in every for name in pointing.conditions}:
        blank = None if name in booked.Pointings.numbers else ""
        columns[name] = [pointing.conditions.get(name, blank) for pointing in every]
    return booked.Pointings.from_columns(
        len(every), setup=np.array([head.id for head in heads], object)[owner], **columns
    )


def _stated_face(pointing: Pointing, setup: SetUp) -> int:
    """Only where the zenith angle does not tell it, and it is not a guess that is left to the network."""
    is_open = setup.keeps_faces and not pointing.is_face_known
    return 2 if pointing.face == 2 and pointing.zenith is None and not is_open else 0


def _circles(setup: SetUp) -> list[int]:
    numbers: dict[int, int] = {}
    found = [numbers.setdefault(pointing.circle, len(numbers) + 1) for pointing in setup.pointings]
    return found if len(numbers) > 1 else [0] * len(found)


def _staff_readings(level_line: str, setups: list[LevelSetUp]) -> Iterator[booked.StaffReading]:
    for number, setup in enumerate(setups, 1):
        readings = [(reading, role) for role in STAFF_ROLES for reading in getattr(setup, role)]
        for reading, role in sorted(readings, key=lambda pair: pair[0].line):
            cells: dict[str, Any] = {
                role: reading.value,
                "back_distance" if role == "back" else "distance": reading.distance,
            }
            cells |= {} if setup.is_finished else {"active": False, "note": "its set-up was not finished"}
            yield booked.StaffReading(level_line, reading.point, setup=number, line=reading.line, **cells)


def named_units(units: Units) -> str:
    return f"{units.length} {units.angle}"
