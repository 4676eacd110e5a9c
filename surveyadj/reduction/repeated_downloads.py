"""Set-ups and levelling lines that come again reading for reading, as in a later download of the same job."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from surveyadj.common.phrases import counted, listed
from surveyadj.model.field_book import FieldBook, LevelLine, SetUp
from surveyadj.reduction.rounds import grouped

# Fewer values in a row than these may be the same by chance.
FEWEST_VALUES = 8


@dataclass(slots=True)
class _Run:
    book: FieldBook
    owner: SetUp | LevelLine
    line: int
    readings: list[tuple[Hashable, ...]]
    original: "_Run | None" = None


def mark_repeats(books: Sequence[FieldBook]) -> None:
    """One that a download cut short gives way to the whole one."""
    runs = [run for book in books for run in _runs(book) if run.readings]
    sizes = Counter(id(run.book) for run in runs for _ in run.readings)
    for alike in grouped(runs, lambda run: run.readings[0]).values():
        whole: list[_Run] = []
        for run in sorted(alike, key=lambda run: (-len(run.readings), -sizes[id(run.book)])):
            run.original = next((own for own in whole if own.readings[: len(run.readings)] == run.readings), None)
            whole += [] if run.original else [run]
    repeats = []
    for _, following in groupby(runs, lambda run: (id(run.book), run.original is None)):
        some = [run for run in following if run.original]
        values = sum(isinstance(v, float) and v != 0 for run in some for reading in run.readings for v in reading)
        repeats += some if values >= FEWEST_VALUES else []
    for same in grouped(repeats, lambda run: id(run.book)).values():
        for run in same:
            run.owner.is_repeat = True
        first = same[0]
        originals = (run.original for run in same if run.original)
        where = dict.fromkeys(
            "elsewhere in it" if own.book is first.book else f"in {own.book.name}" for own in originals
        )
        first.book.remark(
            f"{counted(sum(len(run.readings) for run in same), 'reading')}, from line {first.line}, are also "
            f"{listed(where)}. They are used once, so as not to count twice."
        )


def _runs(book: FieldBook) -> Iterator[_Run]:
    for setup in book.setups:
        sights = [p for p in setup.pointings if not p.is_setting]
        values = [(setup.station, p.target, p.direction, p.zenith, p.slope_distance, p.distance) for p in sights]
        yield _Run(book, setup, setup.line, list(values))
    for level in book.level_lines:
        staves = (staff for setup in level.setups for staff in (*setup.back, *setup.fore, *setup.intermediate))
        if found := sorted(staves, key=lambda staff: staff.line):
            yield _Run(book, level, found[0].line, [(staff.point, staff.value, staff.distance) for staff in found])
