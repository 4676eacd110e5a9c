"""Stations that a resection placed, and given ones that the instrument may have computed all the same."""

from collections.abc import Collection, Sequence

from surveyadj.model.field_book import FieldBook, Pointing, Position, SetUp


def judge_stations(books: Sequence[FieldBook], control: Collection[str], shot: Collection[str]) -> None:
    """The books in the order of the work. Before them, `control` was held and the points in `shot` were placed."""
    judged, sighted = set(control), dict.fromkeys(shot, (-1, 0))
    known = {*control, *shot}
    for number, book in enumerate(books):
        given = {name: own for name, found in book.positions.items() if (own := _first_given(found))}
        events = [setup.line for setup in book.setups] + [position.line for position in given.values()]
        for setup in book.setups:
            sights = [p for p in setup.pointings if not p.is_setting and p.direction is not None]
            if sights and setup.station in given and setup.station not in judged:
                judged.add(setup.station)
                own = given[setup.station]
                ties = [
                    p for p in sights if p.target in known or (p.target in given and given[p.target].line < own.line)
                ]
                if _is_resection(ties) and setup.is_resected:
                    _release(book, setup, any(p.rise is not None for p in ties))
                elif setup.is_resected or sighted.get(setup.station, (number, own.line)) < (number, own.line):
                    own.may_be_computed = True
                elif _is_resection(ties) and not any(own.line < line < setup.line for line in events):
                    own.may_be_computed = True  # a resection is stored just before it is used, and control well ahead
            for sight in (sight for sight in sights if sight.level_distance):
                sighted.setdefault(sight.target, (number, sight.line))
                known.add(sight.target)
            known.add(setup.station)
        known.update(given)
        judged.update(given)


def _first_given(found: list[Position]) -> Position | None:
    return next((position for position in found if position.north is not None and not position.is_computed), None)


def _is_resection(ties: list[Pointing]) -> bool:
    return len({p.target for p in ties if p.level_distance}) > 1 or len({p.target for p in ties}) > 2


def _release(book: FieldBook, setup: SetUp, with_height: bool) -> None:
    for position in [own for own in book.positions[setup.station] if (own.north, own.east) == setup.place]:
        book.mark_computed(setup.station, position, with_height)
