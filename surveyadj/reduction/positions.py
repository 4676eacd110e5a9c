"""The coordinates in a field book as points. Instruments also record dummies, which would mislead the adjustment."""

import math
from collections.abc import Iterable, Iterator

from surveyadj.common.phrases import listed
from surveyadj.geodesy.compass import compass_axes
from surveyadj.model.field_book import FieldBook, Place, Position
from surveyadj.model.merging.recorded_azimuths import KEYED_IN
from surveyadj.model.merging.stray_coordinates import SAME_PLACE
from surveyadj.model.points import Point
from surveyadj.reduction.rounds import grouped

MOST_MISFITS = 0.1


def book_points(
    book: FieldBook, observed: Iterable[str], repeated: Iterable[str], axes: str, holds: bool
) -> list[Point]:
    """`repeated` are the names in set-ups that are left out as repeats."""
    names = dict.fromkeys(observed)
    places = {name: _place(found) for name, found in book.positions.items()}
    fits = dict(_fits(book, places))
    misfits = [line for line, fit in fits.items() if not fit]
    if 0 < len(misfits) <= MOST_MISFITS * len(fits):
        book.remark(
            f"the recorded coordinates contradict the sights on line {listed(map(str, misfits))}. "
            "They may belong to another station, or their names to other points."
        )
    elif misfits:
        book.remark(f"the recorded coordinates do not fit the sights (first on line {misfits[0]}) and are not used.")
        sighted = {*names, *repeated}
        places = {name: place for name, place in places.items() if name not in sighted}
        for orientation in (own for setup in book.setups for own in setup.orientations.values()):
            orientation.azimuth = orientation.azimuth if orientation.origin == KEYED_IN else None
    if restated := [name for name in places if _is_restated(book.positions[name])]:
        book.remark(f"{listed(restated)}: recorded more than once with different coordinates. The last are used.")
    points = []
    if holds:
        _tell_what_is_held(book, {name: book.positions[name] for name in places})
    for name in names | dict.fromkeys(places):
        north, east, height = places.get(name, (None, None, None))
        values = {"z": height}
        for direction, (axis, sign) in compass_axes(axes).items():
            value = north if direction == "north" else east
            values[axis] = None if value is None else sign * value
        given = [p for p in book.positions.get(name, ()) if not p.is_computed and holds]
        held = "xy" * any(p.north is not None for p in given) + "z" * any(p.height is not None for p in given)
        fixed = "".join(axis for axis in held if values[axis] is not None)
        points.append(Point(name, values["x"], values["y"], height, fixed=fixed, note=book.descriptions.get(name, "")))
    return points


def _place(found: list[Position]) -> Place:
    """The last that was stated, as in the instrument; failing that, the first that it computed."""
    ranked = [p for p in reversed(found) if not p.is_computed] + [p for p in found if p.is_computed]
    plan = next((p for p in ranked if p.north is not None), ranked[0])
    return plan.north, plan.east, next((p.height for p in ranked if p.height is not None), None)


def _tell_what_is_held(book: FieldBook, positions: dict[str, list[Position]]) -> None:
    given = {name: [p for p in found if not p.is_computed] for name, found in positions.items()}
    computed = [
        name
        for name, found in positions.items()
        if any(p.is_computed and (p.is_station or p.may_be_computed) for p in found)
        and all(p.north is None for p in given[name])
    ]
    if computed:
        note = (
            f"the instrument computed the coordinates of {listed(computed)} from sights, so --coordinates fixed does "
            "not hold them"
        )
        keyed = listed(name for name in computed if given[name])
        book.remark(f"{note} in plan. It holds the height of {keyed}, which no sight gives." if keyed else f"{note}.")
    doubtful = [name for name, found in given.items() if any(p.may_be_computed for p in found)]
    resected = {setup.station for setup in book.setups if setup.is_resected}
    if names := listed(name for name in doubtful if name in resected):
        book.remark(
            f"a resection placed {names}, but its sights are not among those read. Its result is held as if it were "
            "exact, so every σ from there is too small by the resection's own."
        )
    if names := listed(name for name in doubtful if name not in resected):
        book.remark(
            f"the coordinates of {names} are held, though the sights also determine them. If the instrument computed "
            "them, that makes every σ too small: hold only the control (--fix NAME, without --coordinates fixed)."
        )


def _is_restated(found: list[Position]) -> bool:
    stated = [(p.north, p.east, p.height) for p in found if not p.is_computed]
    columns = ([value for value in column if value is not None] for column in zip(*stated, strict=True))
    return any(column and max(column) - min(column) > 0.0005 for column in columns)


def _fits(book: FieldBook, places: dict[str, Place]) -> Iterator[tuple[int, bool]]:
    """The line of each sight between known points, and whether it fits them to a metre, in length and across it."""
    plan = {name: complex(n, e) for name, (n, e, _) in places.items() if n is not None and e is not None}
    for setup in book.setups:
        sights = [p for p in setup.pointings if setup.station in plan and p.target in plan and not p.is_setting]
        for circle in grouped(sights, lambda pointing: pointing.circle).values():
            zero, seen = None, set[str]()
            for sight in circle:
                if sight.target in seen:
                    break  # a further round may have another zero
                seen.add(sight.target)
                step = plan[sight.target] - plan[setup.station]
                length = sight.level_distance
                limit = SAME_PLACE + 1e-3 * abs(step)
                fits = bool(step) and not (length and abs(length - abs(step)) > limit)
                if fits and sight.direction is not None and abs(step) > SAME_PLACE:
                    turn = math.atan2(step.imag, step.real) - sight.bearing
                    zero = zero or (turn, abs(step))
                    fits = abs(math.remainder(turn - zero[0], math.tau)) * min(abs(step), zero[1]) <= limit
                yield sight.line, fits
