"""Staff readings as height differences: one for each set-up, and one for each intermediate sight."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

import numpy as np

from surveyadj.common.errors import Gravity, Problem
from surveyadj.common.grouping import grouped
from surveyadj.common.phrases import more_rows
from surveyadj.model.field_book import FieldBook
from surveyadj.model.kinds import HEIGHT_DIFFERENCE
from surveyadj.model.observations import Observations

BACK, INTERMEDIATE, FORE = STAFF_ROLES = ("back", "intermediate", "fore")
MOST_CORRELATED = 100


@dataclass(frozen=True, slots=True)
class Staff:
    """One reading. `distance` is 0 if nothing gives it."""

    row: int
    role: str
    point: str
    value: float
    distance: float
    is_on: bool
    is_left_out: bool


@dataclass(slots=True)
class LevelSetUp:
    """`owner` is the row of its level line."""

    owner: int
    readings: list[Staff] = field(default_factory=list)

    def of_role(self, role: str) -> list[Staff]:
        return [staff for staff in self.readings if staff.role == role]


@dataclass(frozen=True, slots=True)
class Step:
    """From a set-up's backsight to its foresight or to an intermediate sight, with all the readings of each."""

    setup: LevelSetUp
    back: list[Staff]
    sights: list[Staff]

    @property
    def rise(self) -> float:
        return mean_reading(self.back) - mean_reading(self.sights)

    @property
    def rises(self) -> list[float]:
        """By each pair of readings, as in back-fore-fore-back."""
        return [
            b.value - f.value for b, f in zip(self.back, self.sights, strict=False) if b.is_on == f.is_on == self.is_on
        ]

    @property
    def is_on(self) -> bool:
        return all(any(staff.is_on for staff in some) for some in (self.back, self.sights))


def _used(readings: list[Staff]) -> list[Staff]:
    return [staff for staff in readings if staff.is_on] or readings


def mean_reading(readings: list[Staff]) -> float:
    return fmean(staff.value for staff in _used(readings))


def _distance(readings: list[Staff]) -> float:
    return fmean(staff.distance for staff in _used(readings))


def level_setups(book: FieldBook) -> list[LevelSetUp]:
    """In a row with both, the foresight ends one set-up and the backsight begins the next."""
    rows, lines = book.staff_readings, book.level_lines
    usual, line_is_on = np.nan_to_num(lines.sight_length).tolist(), lines.active.tolist()
    names = ("point", INTERMEDIATE, FORE, BACK, "distance", "back_distance", "setup", "active", "off", "left_out")
    columns = zip(book.owners("staff_readings").tolist(), *(getattr(rows, n).tolist() for n in names), strict=True)
    setups: list[LevelSetUp] = []
    current: dict[int, tuple[int, LevelSetUp]] = {}
    for row, (owner, point, *values, ahead, behind, number, active, off, left_out) in enumerate(columns):
        for role, value, distance in zip((INTERMEDIATE, FORE, BACK), values, (ahead, ahead, behind), strict=True):
            if owner < 0 or math.isnan(value):
                continue
            last, setup = current.get(owner, (0, None))
            if setup is None or (number != last if number else role == BACK):
                setups.append(setup := LevelSetUp(owner))
                current[owner] = number, setup
            is_on = active and line_is_on[owner] and role not in off.split()
            distance = distance if distance > 0 else usual[owner]
            setup.readings.append(Staff(row, role, point, value, distance, is_on, role in left_out.split()))
    return setups


def level_steps(setups: list[LevelSetUp]) -> list[Step]:
    steps = []
    for setup in setups:
        if back := setup.of_role(BACK):
            fore = grouped(setup.of_role(FORE), lambda staff: staff.point).values()
            ends = [*([staff] for staff in setup.of_role(INTERMEDIATE)), *fore]
            steps += [Step(setup, back, sights) for sights in sorted(ends, key=lambda sights: sights[0].row)]
    return [step for step in steps if not all(staff.is_left_out for staff in step.sights)]


def level_observations(book: FieldBook, steps: list[Step]) -> Observations:
    """One for each step. A set-up's sights share its backsight's error, whose variance goes with its length."""
    rows: list[dict[str, Any]] = []
    lines = book.level_lines
    for same in grouped(steps, lambda step: id(step.setup)).values():
        back, lengths = _lengths(same)
        is_block, first = _is_block(same), same[0].back[0]
        number = (
            book.staff_readings.line[first.row] or f"in row {first.row + 1} of line {lines.id[same[0].setup.owner]}"
        )
        block = f"{lines.label[same[0].setup.owner]} backsight {number}".strip() if is_block else ""
        for index, (step, length) in enumerate(zip(same, lengths, strict=True)):
            shares = (f"{back / math.sqrt(length * other):.6f}" for other in lengths[:index] if is_block)
            rises = step.rises
            rows.append({
                "station": first.point, "target": step.sights[0].point, "value": step.rise, "length": length or np.nan,
                "block": block, "correlations": " ".join(shares), "active": step.is_on,
                "note": f"mean of {len(rises)}, range {(max(rises) - min(rises)) * 1000:.2f} mm" if rises[1:] else "",
            })  # fmt: skip
    if not rows:
        return Observations()
    owners = np.array([step.setup.owner for step in steps])
    files, numbers = book.origins("staff_readings", np.array([step.sights[0].row for step in steps]))
    return Observations.from_columns(
        len(rows), **{name: [row[name] for row in rows] for name in rows[0]}, kind=HEIGHT_DIFFERENCE, file=files,
        line=numbers, instrument=lines.instrument[owners], group=lines.group[owners], setup=lines.label[owners],
    )  # fmt: skip


def _lengths(steps: list[Step]) -> tuple[float, list[float]]:
    back = _distance(steps[0].back)
    return back, [back + _distance(step.sights) for step in steps]


def _is_block(steps: list[Step]) -> bool:
    if not 1 < len(steps) <= MOST_CORRELATED:
        return False
    back, lengths = _lengths(steps)
    return 0 < back < min(lengths)


def level_warnings(book: FieldBook, setups: list[LevelSetUp], steps: list[Step]) -> Iterator[Problem]:
    def about(staves: list[Staff], message: str, gravity: Gravity = Gravity.USUAL) -> Iterator[Problem]:
        for staff in staves[:1]:
            place = book.place("staff_readings", staff.row)
            yield Problem(message + more_rows(len(staves)), place, "staff_readings", staff.row, staff.role, gravity)

    unused = [
        staff
        for setup in setups
        if len({staff.role == BACK for staff in setup.readings}) < 2
        for staff in setup.readings
        if staff.is_on
    ]
    lone = "this backsight has no sight after it, and gives nothing."
    yield from about([staff for staff in unused if staff.role == BACK], lone, Gravity.LEFT_OUT)
    early = "this sight has no backsight before it, and gives nothing. Add the backsight."
    yield from about([staff for staff in unused if staff.role != BACK], early, Gravity.LEFT_OUT)
    sharing = grouped((step for step in steps if step.is_on), lambda step: id(step.setup)).values()
    loose = [same[0].back[0] for same in sharing if same[1:] and not _is_block(same)]
    message = "some intermediate sights are taken as independent, although they share a backsight."
    yield from about(loose, message)


def level_problems(book: FieldBook, setups: list[LevelSetUp]) -> Iterator[Problem]:
    for back in (setup.of_role(BACK) for setup in setups):
        for staff in (staff for staff in back if staff.point != back[0].point):
            message = f"one set-up has backsights to {back[0].point} and to {staff.point}. Give them one name."
            yield Problem(message, book.place("staff_readings", staff.row), "staff_readings", staff.row, "point")
