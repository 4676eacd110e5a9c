"""Staff readings as height differences: one for each set-up, and one for each intermediate sight."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

from surveyadj.common.phrases import listed
from surveyadj.model.field_book import FieldBook, LevelLine, LevelSetUp, StaffReading
from surveyadj.model.observations import Observation
from surveyadj.reduction.rounds import grouped

SAME_HEIGHT = 0.01
ROUNDING = 0.0011
MOST_CORRELATED = 100


@dataclass(slots=True)
class _Step:
    """From a set-up's backsight to its foresight or to an intermediate sight."""

    start: str
    end: str
    rise: float
    setup: LevelSetUp
    sights: list[StaffReading]


def level_observations(book: FieldBook) -> Iterator[tuple[int, Observation]]:
    """Each with its line in the file."""
    owners: dict[str, int] = {}
    earlier: dict[int, tuple[dict[str, float], set[str]]] = {}
    for number, line in enumerate(book.level_lines, 1):
        if line.is_repeat or not (steps := _steps(line, book)):
            continue
        heights = _heights(steps, book)
        if apart := _restarted_numbers(steps, heights, owners, earlier):
            names = {name: f"{name} (line {number})" for name in apart}
            book.remark(
                f"levelling line {number} uses the numbers {listed(apart, 4)} again, and nothing shows them to be "
                f"the same marks. They are named as in '{names[apart[0]]}'; rename any that are the same."
            )
            heights = {names.get(name, name): height for name, height in heights.items()}
            for step in steps:
                step.start, step.end = names.get(step.start, step.start), names.get(step.end, step.end)
        owners |= {name: owners.get(name, number) for name in heights}
        earlier[number] = heights, {steps[0].start, _last(steps).end}
        if line.start_height:
            book.line = steps[0].setup.back[0].line
            book.locate(steps[0].start, None, None, line.start_height)
        for same in grouped(steps, lambda step: id(step.setup)).values():
            yield from _observations(sorted(same, key=lambda step: step.sights[0].line), book)


def _last(steps: list[_Step]) -> _Step:
    return next((step for step in reversed(steps) if step.sights is step.setup.fore), steps[-1])


def _steps(line: LevelLine, book: FieldBook) -> list[_Step]:
    steps, height = [], line.start_height
    for setup in line.setups:
        ends = [*([sight] for sight in setup.intermediate), *filter(None, [setup.fore])]
        if not (setup.back and ends):
            lines = [reading.line for reading in (*setup.back, *setup.fore, *setup.intermediate)]
            book.skipped.setdefault("staff reading of a set-up that was not finished", []).extend(lines)
            height = None
            continue
        back = fmean(reading.value for reading in setup.back)
        for sights in ends:
            rise = back - fmean(reading.value for reading in sights)
            steps.append(_Step(setup.back[0].point, sights[0].point, rise, setup, sights))
        if setup.fore and None not in (height, setup.height):
            miss = (setup.height or 0) - (height or 0) - steps[-1].rise
            if abs(miss) > ROUNDING:
                message = f"the level's own height differs by {miss * 1000:.1f} mm from its readings, which are used."
                book.notes.append(f"{book.name}, line {setup.fore[0].line}: {message}")
        height = setup.height
    return steps


def _heights(steps: list[_Step], book: FieldBook) -> dict[str, float]:
    """Above the line's start. A name that comes again at another height, as turning points' do, is told apart."""
    heights: dict[str, float] = {}
    latest: dict[str, str] = {}
    last, renamed = _last(steps), dict[str, None]()
    for step in steps:
        start, end = latest.get(step.start, step.start), step.end
        height = heights.setdefault(start, 0.0) + step.rise
        closes = step is last and end == steps[0].start != step.start
        if end in heights and not closes and (abs(heights[end] - height) > SAME_HEIGHT or end == step.start):
            renamed[end] = None
            step.end = f"{end} (record {step.sights[0].line})"
        if step.sights is step.setup.fore:
            latest[end] = step.end
        step.start = start
        heights.setdefault(step.end, height)
    if renamed:
        book.remark(f"{listed(renamed, 4)} comes again in a line at another height, and is then taken as a new point.")
    return heights


def _restarted_numbers(
    steps: list[_Step], heights: dict[str, float], owners: dict[str, int],
    earlier: dict[int, tuple[dict[str, float], set[str]]],
) -> list[str]:  # fmt: skip
    """The names that the level counted up by itself, and that an earlier line has for what may be other marks."""
    ends = {steps[0].start, _last(steps).end}

    def is_counted(name: str) -> bool:
        if not (name.isascii() and name.isdigit() and len(name) < 10):
            return name.upper() == "TP"
        return name not in ends or any(str(int(name) + step) in heights.keys() - ends for step in (-1, 1))

    apart = []
    for owner in sorted({owners[name] for name in heights if name in owners}):
        theirs, their_ends = earlier[owner]
        common = [name for name in heights if name in theirs]
        offsets = [heights[name] - theirs[name] for name in common]
        agree = max(offsets) - min(offsets) <= SAME_HEIGHT if common[1:] else common[0] in ends & their_ends
        apart += [] if agree else [name for name in common if owners[name] == owner and is_counted(name)]
    return apart


def _distance(readings: list[StaffReading]) -> float:
    return fmean(reading.distance or 0.0 for reading in readings)


def _observations(steps: list[_Step], book: FieldBook) -> Iterator[tuple[int, Observation]]:
    """The sights of one set-up share the error of its backsight, whose variance goes with its length."""
    setup = steps[0].setup
    back = _distance(setup.back)
    lengths = [back + _distance(step.sights) for step in steps]
    correlated = 1 < len(steps) <= MOST_CORRELATED and 0 < back < min(lengths)
    if len(steps) > 1 and not correlated:
        book.remark("some intermediate sights are taken as independent, although they share a backsight.")
    for index, (step, length) in enumerate(zip(steps, lengths, strict=True)):
        rises = [b.value - f.value for b, f in zip(setup.back, step.sights, strict=False)]
        shares = (f"{back / math.sqrt(length * other):.6f}" for other in lengths[:index])
        observation = Observation(
            "height_difference", step.start, step.end, step.rise, length=length or None,
            block=f"backsight {setup.back[0].line}" if correlated else "",
            correlations=" ".join(shares) if correlated else "",
            note=f"mean of {len(rises)}, range {(max(rises) - min(rises)) * 1000:.2f} mm" if rises[1:] else "",
        )  # fmt: skip
        yield step.sights[0].line, observation
