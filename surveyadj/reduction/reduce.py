"""From a field book to observations, each of which knows its readings."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surveyadj.common.arrays import Bools, Ints, Texts, factorise, split_by
from surveyadj.common.errors import Problem
from surveyadj.common.phrases import more_rows
from surveyadj.model.field_book import OWNERS, FieldBook
from surveyadj.model.kinds import ANGULAR, DIRECTION, DISTANCES
from surveyadj.model.observations import Observations
from surveyadj.model.units import ARCSEC, FACTORS
from surveyadj.reduction.corrections import correction_problems
from surveyadj.reduction.levelling import (
    STAFF_ROLES,
    LevelSetUp,
    Step,
    level_observations,
    level_problems,
    level_setups,
    level_steps,
)
from surveyadj.reduction.means import Means, find_means
from surveyadj.reduction.readings import READ_KINDS, Readings, find_readings
from surveyadj.reduction.sets import Sets, find_sets
from surveyadj.reduction.sights import sight_observations
from surveyadj.reduction.spreads import file_notes, recorded_units


@dataclass(frozen=True)
class Reduced:
    """The `observations` are the sights and then the levelling.

    Each sight is the mean numbered in `mean`, or where it `is_mark`, that mean's copy to a reference mark. Each
    height difference after them is one of the `steps`. `notes` tell of each file's spreads.
    """

    book: FieldBook
    observations: Observations
    readings: Readings
    sets: Sets
    means: Means
    mean: Ints
    is_mark: Bools
    level_setups: list[LevelSetUp]
    steps: list[Step]
    notes: tuple[str, ...]

    @cached_property
    def first_rows(self) -> Ints:
        """For each observation, the row of its first reading among the pointings or the staff readings."""
        levelled = np.array([step.sights[0].row for step in self.steps], np.intp)
        return np.concatenate([self.readings.row[self.means.first[self.mean]], levelled])

    @cached_property
    def is_levelled(self) -> Bools:
        return np.arange(len(self.observations)) >= len(self.mean)

    @cached_property
    def observation_of(self) -> Ints:
        """For each reading of the pointings, the row of its observation; −1 if it is left out."""
        rows = np.full(len(self.means.first), -1)
        rows[self.mean[~self.is_mark]] = np.flatnonzero(~self.is_mark)
        return rows[self.means.mean]

    @cached_property
    def measured(self) -> Bools:
        """The pointings whose distance is in use."""
        readings, found = self.readings, np.zeros(len(self.book.pointings), bool)
        found[readings.row[readings.of_kind(*DISTANCES) & readings.is_on & ~readings.is_left_out]] = True
        return found

    def cells_of(self, observations: Ints) -> list[tuple[str, int, str]]:
        """The readings of these observations, by table, row and column. A backsight is shared, and not among them."""
        readings, sights = self.readings, observations[observations < len(self.mean)]
        own = np.flatnonzero(np.isin(self.means.mean, self.mean[sights]))
        pairs = zip(readings.row[own].tolist(), readings.kind[own].tolist(), strict=True)
        steps = (
            self.steps[number] for number in (observations[observations >= len(self.mean)] - len(self.mean)).tolist()
        )
        return [
            *(("pointings", row, READ_KINDS[kind]) for row, kind in pairs),
            *(("staff_readings", staff.row, staff.role) for step in steps for staff in step.sights),
        ]

    @cached_property
    def problems(self) -> tuple[Problem, ...]:
        """What must be mended before the book can be used."""
        book = self.book
        return (*_misfits(book), *correction_problems(book, self.measured), *level_problems(book, self.level_setups))


def reduce_book(book: FieldBook, sense: str = "clockwise") -> Reduced:
    """`sense` is the project's sense of angles."""
    if (Reduced, sense) not in book.derived:
        book.derived[Reduced, sense] = _reduced(book, sense)
    found: Reduced = book.derived[Reduced, sense]
    return found


def _reduced(book: FieldBook, sense: str) -> Reduced:
    readings = find_readings(book)
    sets = find_sets(book, readings)
    means = find_means(book, readings, sets)
    sights = sight_observations(book, readings, sets, means, sense)
    units = book.setups.units[readings.setup[means.first]]
    notes = tuple(file_notes(means, sights, units))
    marks = book.pointings.mark[readings.row[means.first]]
    mean, is_mark = np.nonzero(np.column_stack([~means.is_left_out, sights.of_kind(DIRECTION) & (marks != "")]))
    sights = rounded(sights, units)
    if is_mark.any() or len(mean) < len(sights):
        sights = sights.take(mean).replace(target=np.where(is_mark, marks[mean], sights.target[mean]))
    setups = level_setups(book)
    steps = level_steps(setups)
    levelled = rounded(level_observations(book, steps), book.level_lines.units[[step.setup.owner for step in steps]])
    observations = Observations.join([sights, levelled])
    return Reduced(book, observations, readings, sets, means, mean, is_mark.astype(bool), setups, steps, notes)


def rounded(observations: Observations, recorded: Texts) -> Observations:
    """Far below any instrument's resolution, to numbers that a table shows exactly in the recorded units."""
    value, length = observations.value.copy(), observations.length.copy()
    codes, texts = factorise(recorded)
    for units, rows in zip(map(recorded_units, texts), split_by(codes, len(texts)), strict=True):
        metre, gon, own = FACTORS[units.length], FACTORS["gon"], value[rows]
        minutes, seconds = np.divmod(np.round(own / ARCSEC, 3), 60)
        angle = np.round(own / gon, 7) * gon if units.angle == "gon" else (minutes * 60 + np.round(seconds, 3)) * ARCSEC
        value[rows] = np.where(observations.of_kind(*ANGULAR)[rows], angle, np.round(own / metre, 6) * metre)
        length[rows] = np.round(length[rows] / metre, 3) * metre
    return observations.replace(value=value, length=length)


def _misfits(book: FieldBook) -> Iterator[Problem]:
    """What only a file that was edited by hand can hold."""
    for table, (owner, column) in OWNERS.items():
        rows, heads = getattr(book, table), getattr(book, owner)

        def about(marked: Bools, field: str, message: str, table: str = table) -> Iterator[Problem]:
            for row in np.flatnonzero(marked)[:1].tolist():
                text = message.format(getattr(getattr(book, table), field)[row]) + more_rows(int(marked.sum()))
                yield Problem(text, f"{table}, row {row + 1}".capitalize().replace("_", " "), table, row, field)

        yield from about(book.owners(table) < 0, column, f"there is no id '{{}}' in the table {owner}. Add it there.")
        codes = factorise(heads.id)[0]
        yield from about(np.bincount(codes)[codes] > 1, "id", "the id '{}' is used twice. Change one.", owner)
        words = READ_KINDS if table == "pointings" else STAFF_ROLES
        for field in ("off", "left_out"):
            codes, cells = factorise(getattr(rows, field))
            unknown = np.array([not set(cell.split()) <= set(words) for cell in cells], bool)[codes]
            yield from about(unknown, field, f"'{{}}' names no reading. Use {', '.join(words)}, with blanks between.")
    pointings = book.pointings
    yield from about(pointings.face > 2, "face", "there is no face {}. Give 1 or 2.", "pointings")
    for row in np.flatnonzero(pointings.active & ((pointings.zenith < 0) | (pointings.zenith > 2 * np.pi)))[
        :20
    ].tolist():
        message = "the zenith angle is impossible. Count it from the zenith, between 0 and a full circle."
        yield Problem(message, book.place("pointings", row), "pointings", row, "zenith")
