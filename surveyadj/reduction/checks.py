"""Readings that stand out from their rounds, or that break the user's limits, each named with its own line."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Ints, group_rows
from surveyadj.common.errors import Gravity, Problem
from surveyadj.common.grouping import rank_in
from surveyadj.common.phrases import listed, more_rows
from surveyadj.model.kinds import ANGULAR, DISTANCE, HEIGHT_DIFFERENCE, KINDS, LIFTED
from surveyadj.model.project import Project
from surveyadj.model.settings import BOOK_LIMITS
from surveyadj.reduction.corrections import unused_weather
from surveyadj.reduction.levelling import level_warnings
from surveyadj.reduction.linking import find_rows, reduced_book
from surveyadj.reduction.readings import READ_KINDS
from surveyadj.reduction.reduce import Reduced
from surveyadj.reduction.rounds import compare_rounds
from surveyadj.reduction.spreads import small_text

MOST_TOLD, MOST_LINES = 5, 40
LEAST_STAFF_MISS, STAFF_STANDING_OUT, FEWEST_STAFF_PAIRS = 0.002, 10.0, 5


@dataclass(frozen=True, slots=True)
class Finding:
    """Of one sort. `describe` gives the problem of each of the `count`, the worst first."""

    count: int
    describe: Callable[[int], Problem]
    others: str


def book_findings(project: Project) -> list[Finding]:
    """Only of readings whose observation the project uses."""
    reduced, rows = reduced_book(project), find_rows(project)
    in_use = np.append(project.observations.active, False)[rows]
    found = [*_of_pointings(project, reduced, in_use), _of_staff_readings(project, reduced, in_use)]
    return [finding for finding in found if finding.count]


def book_warnings(project: Project) -> Iterator[Problem]:
    reduced = reduced_book(project)
    for finding in book_findings(project):
        yield from map(finding.describe, range(min(finding.count, MOST_TOLD)))
        if rest := [finding.describe(n) for n in range(MOST_TOLD, min(finding.count, MOST_TOLD + MOST_LINES))]:
            places = listed((problem.place for problem in rest), MOST_LINES)
            message = f"{finding.count - MOST_TOLD:,} more {finding.others}, the worst at {places}."
            yield Problem(message, "", rest[0].table, rest[0].row, rest[0].column, Gravity.GRAVE)
    yield from unused_weather(project.book, reduced.measured)
    yield from level_warnings(project.book, reduced.level_setups, reduced.steps)
    yield from _unused_cells(reduced)


def unused_limits(project: Project) -> list[str]:
    """The user's limits that no readings can be held against."""
    given = [name for name in BOOK_LIMITS if getattr(project.settings, name) is not None]
    if not (given and project.book):
        return given
    reduced = reduced_book(project)
    rounds, is_angle = compare_rounds(reduced), reduced.readings.of_kind(*ANGULAR)
    repeated, paired = np.isfinite(rounds.residual), np.isfinite(rounds.face_difference)
    acts = (
        (repeated & is_angle).any(), ((repeated | paired) & ~is_angle).any(), (paired & is_angle).any(),
        any(step.rises[1:] for step in reduced.steps),
    )  # fmt: skip
    return [name for name, own in zip(BOOK_LIMITS, acts, strict=True) if name in given and not own]


def _of_pointings(project: Project, reduced: Reduced, in_use: Bools) -> Iterator[Finding]:
    book, readings, rounds, settings = project.book, reduced.readings, compare_rounds(reduced), project.settings
    sight, is_angle = reduced.means.sight, readings.of_kind(*ANGULAR)
    used = np.append(in_use, False)[reduced.observation_of] & readings.is_on
    pair = group_rows(sight, rank_in(group_rows(sight, readings.face)[0]))[0]

    def shown(reading: int, size: float) -> str:
        return small_text(abs(size), READ_KINDS[readings.kind[reading]], settings.units)

    def line_of(reading: int) -> int:
        return int(book.origins("pointings", readings.row[[reading]])[1][0])

    def partner(reading: int, group: Ints) -> int:
        return next(line_of(n) for n in np.flatnonzero((group == group[reading]) & used).tolist() if n != reading)

    def finding(marked: Bools, size: Floats, others: str, says: Callable[[int], str]) -> Finding:
        found = np.flatnonzero(marked)[np.argsort(-np.abs(size[marked]), kind="stable")]

        def describe(number: int) -> Problem:
            reading = int(found[number])
            row, kind = int(readings.row[reading]), READ_KINDS[readings.kind[reading]]
            ends = f"{book.setups.station[readings.setup[reading]]}–{book.pointings.target[row]}"
            message = f"the {KINDS[kind].title} {ends} {says(reading)}"
            return Problem(message, book.place("pointings", row), "pointings", row, kind, Gravity.GRAVE)

        return Finding(len(found), describe, others)

    def stands_out(reading: int) -> str:
        size, scatter = shown(reading, rounds.miss[reading]), shown(reading, rounds.scatter[reading])
        if rounds.compared[reading] == 2:
            return (
                f"is {size} off that of line {partner(reading, rounds.group)}, where such readings scatter by "
                f"{scatter}. One of the two is wrong, and their mean with it: mend it or switch it off."
            )
        cure = f"Switch it off (--mend line={line_of(reading)} use=no), or mend it."
        return f"is {size} off its other readings, and such readings scatter by {scatter}. {cure}"

    out = rounds.stands_out & used
    out &= (rounds.compared > 2) | (
        (rank_in(np.where(out, rounds.group, -1)) == 1) & ~reduced.means.disagrees[reduced.means.mean]
    )
    yield finding(out, rounds.miss / np.fmax(rounds.scatter, 1e-9), "readings stand out from their rounds", stands_out)

    limit = np.where(is_angle, settings.angle_limit or np.nan, settings.distance_limit or np.nan)
    # One bad reading draws its mean away from the others, so only the worst of a sight is named.
    size, worst = np.where(used, np.nan_to_num(np.abs(rounds.residual)), 0.0), np.zeros(len(sight))
    np.maximum.at(worst, sight, size)
    is_named = np.isin(sight, sight[out])
    beyond = (size > limit) & (size == worst[sight]) & ~is_named
    yield finding(
        beyond, size / limit, "readings are beyond your limit for rounds",
        lambda n: f"is {shown(n, size[n])} off the mean of its rounds. Your limit is {shown(n, limit[n])}.",
    )  # fmt: skip

    most = np.where(is_angle, settings.face_limit or np.nan, settings.distance_limit or np.nan)
    both = np.bincount(pair[used & ~out], minlength=len(pair))[pair] == 2
    apart = both & (readings.face == 2) & (np.abs(rounds.face_difference) > most)
    yield finding(
        apart, rounds.face_difference / most, "pairs of faces are beyond your limit",
        lambda n: f"differs by {shown(n, rounds.face_difference[n])} from face one, in line {partner(n, pair)}. "
        f"Your limit is {shown(n, most[n])}.",
    )  # fmt: skip


def _of_staff_readings(project: Project, reduced: Reduced, in_use: Bools) -> Finding:
    """Where a set-up was levelled twice, as in back-fore-fore-back."""
    steps = [
        step for step, used in zip(reduced.steps, in_use[len(reduced.mean) :], strict=True) if used and step.rises[1:]
    ]
    ranges, limit = np.array([max(step.rises) - min(step.rises) for step in steps]), project.settings.staff_limit
    usual = float(np.median(ranges)) if len(steps) >= FEWEST_STAFF_PAIRS else np.inf
    beyond = ranges > (limit or np.inf) + 1e-9
    found = np.flatnonzero(beyond | (ranges > max(STAFF_STANDING_OUT * usual, LEAST_STAFF_MISS)))
    found = found[np.argsort(-ranges[found], kind="stable")]

    def describe(number: int) -> Problem:
        step, book = steps[found[number]], project.book
        size, other = (
            f"{1000 * own:.2f} mm" for own in (ranges[found[number]], limit or 0 if beyond[found[number]] else usual)
        )
        lines = book.origins("staff_readings", np.sort([staff.row for staff in (*step.back, *step.sights)]))[1]
        message = (
            f"the height differences {step.back[0].point}–{step.sights[0].point} of lines {listed(map(str, lines))} "
            f"differ by {size}. " + (f"Your limit is {other}." if beyond[found[number]] else f"Usually it is {other}.")
        )
        last = step.sights[-1]
        return Problem(
            message, book.place("staff_readings", last.row), "staff_readings", last.row, last.role, Gravity.GRAVE
        )

    return Finding(len(found), describe, "set-ups of the level disagree with themselves")


def _unused_cells(reduced: Reduced) -> Iterator[Problem]:
    """Of what the user typed or mended. An instrument records much that follows from its other readings."""
    book, readings = reduced.book, reduced.readings
    pointings = book.pointings
    read = np.zeros((len(pointings), len(READ_KINDS)), bool)
    read[readings.row, readings.kind] = True
    lifted = read[:, [READ_KINDS.index(kind) for kind in READ_KINDS if kind in LIFTED]].any(axis=1)
    unused = {kind: ~read[:, number] for number, kind in enumerate(READ_KINDS) if number}
    unused["target_height"] = ~lifted & read[:, READ_KINDS.index(HEIGHT_DIFFERENCE)]
    reasons = {
        DISTANCE: "the slope distance and the zenith angle give it",
        HEIGHT_DIFFERENCE: "the zenith angle gives it",
        "target_height": "a height difference counts from mark to mark",
    }
    mended = np.flatnonzero(pointings.recorded != "")
    for column, marked in unused.items():
        is_users = pointings.line == 0
        is_users[mended] = [f" {column}=" in f" {text}" for text in pointings.recorded[mended].tolist()]
        if len(rows := np.flatnonzero(marked & is_users & pointings.active & np.isfinite(getattr(pointings, column)))):
            reason = reasons.get(column, "without a zenith angle the horizontal distance goes first")
            message = f"the {column.replace('_', ' ')} is not used, since {reason}.{more_rows(len(rows))}"
            yield Problem(message, book.place("pointings", int(rows[0])), "pointings", int(rows[0]), column)
