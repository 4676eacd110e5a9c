"""One name for several stations, as when each resection of a job is stored as the same point."""

import math
from itertools import pairwise

from surveyadj.common.phrases import listed
from surveyadj.model.field_book import SAME_STATION, FieldBook, SetUp
from surveyadj.reduction.rounds import grouped


def part_moved_stations(book: FieldBook) -> None:
    """A station that is occupied again at other coordinates is another point, unless its distances have stayed."""
    used = [setup for setup in book.setups if setup.place and any(not p.is_setting for p in setup.pointings)]
    renamed = []
    for name, visits in grouped(used, lambda setup: setup.station).items():
        start = 0
        for index, (old, new) in enumerate(pairwise(visits), 1):
            if math.dist(old.place or (), new.place or ()) <= SAME_STATION:
                continue
            before = {p.target: p.level_distance for visit in visits[start:index] for p in visit.pointings}
            pairs = [(p.level_distance, before.get(p.target)) for p in new.pointings]
            same = [abs(now - was) < SAME_STATION / 2 for now, was in pairs if now and was]
            if 2 * sum(same) > len(same):
                for visit in visits[start:index]:
                    visit.is_outdated = True
                continue
            renamed.append(f"{name} (line {visits[start].line})")
            stored = (p for p in book.positions[name] if p.line > old.line and (p.north, p.east) != old.place)
            _rename(book, name, renamed[-1], next((p.line for p in stored if p.north is not None), new.line), new)
            start = index
    if renamed:
        book.remark(
            "a station's name comes again with other coordinates, and is taken as another point. "
            f"The earlier is named {listed(renamed, 4)}; rename it if it is the same mark."
        )


def _rename(book: FieldBook, old: str, new: str, until: int, moved: SetUp) -> None:
    for setup in book.setups[: book.setups.index(moved)]:
        setup.station = new if setup.station == old else setup.station
        # The set-up that gives the station its new place shoots it before that is stored.
        place = complex(*moved.place or ())
        for pointing in (p for p in setup.pointings if p.target == old and p.line < until):
            reach = abs(place - complex(*setup.place)) if setup.place else math.inf
            if abs(reach - pointing.level_distance) > SAME_STATION:
                pointing.target = new
        for orientation in setup.orientations.values():
            if orientation.backsight == old and all(p.target != old for p in setup.pointings):
                orientation.backsight = new
    book.positions[new] = [p for p in book.positions[old] if p.line < until]
    book.positions[old] = [p for p in book.positions[old] if p.line >= until]
