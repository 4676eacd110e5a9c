"""A field book as a project: its sights and levelling as observations, and its coordinates as points."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import listed
from surveyadj.model.field_book import FieldBook, SetUp
from surveyadj.model.kinds import ANGULAR
from surveyadj.model.merging.carried_orientations import CARRIED
from surveyadj.model.merging.recorded_azimuths import recorded_azimuth
from surveyadj.model.merging.replaced_means import replacing_note
from surveyadj.model.observations import BOTH_FACES, Observation, Observations
from surveyadj.model.project import Project
from surveyadj.model.settings import Settings
from surveyadj.model.units import ARCSEC, FACTORS, Units
from surveyadj.reduction.levelling import level_observations
from surveyadj.reduction.positions import book_points
from surveyadj.reduction.rounds import Mean, reduce_setup
from surveyadj.reduction.spreads import file_notes, mean_note

MOST_SORTS_NAMED = 100


def reduce_book(book: FieldBook, frame: Settings, by_rounds: bool, holds: bool) -> Project:
    """On the axes of `frame`, in the book's own units.

    `by_rounds` gives a set for each round in place of one mean, and `holds` fixes the recorded coordinates.
    """
    units = Units(book.length_unit or frame.length_unit, book.angle_unit or frame.angle_unit)
    sights = list(_sights(book, units, frame, by_rounds))
    found = sorted([*((mean.first.line, own) for _, mean, own in sights), *level_observations(book)], key=_line)
    ends = [name for _, observation in found for name in (observation.station, observation.target)]
    repeated = (name for s in book.setups if s.is_repeat for name in (s.station, *(p.target for p in s.pointings)))
    points = book_points(book, ends, repeated, frame.axes, holds)
    found = sorted([*_azimuths(sights, frame), *found], key=_line)
    observations = Observations(observation for _, observation in found)
    observations = observations.replace(file=book.name, line=[line for line, _ in found])
    observations = _rounded(observations, units)
    skipped = [
        f"{sort}, {f'{len(lines):,} times from ' if lines[1:] else ''}line {lines[0]}"
        for sort, lines in book.skipped.items()
    ]
    more = f"; and {len(skipped) - MOST_SORTS_NAMED} more" if len(skipped) > MOST_SORTS_NAMED else ""
    left_out = f"{'; '.join(skipped[:MOST_SORTS_NAMED])}{more}."
    if not points and not book.has_repeats:
        message = "no observations and no coordinates were found. Check the format and what was exported."
        raise InputError(Problem(f"{message} Skipped: {left_out}" if skipped else message, book.name))
    if skipped:
        book.remark(f"skipped: {left_out}")
    earth = "curved" if frame.earth == "flat" and observations.of_kind("zenith").any() else frame.earth
    settings = dataclasses.replace(frame, length_unit=units.length, angle_unit=units.angle, earth=earth)
    return Project(points, observations, settings=settings, notes=book.notes)


def _line(pair: tuple[int, Observation]) -> int:
    return pair[0]


def _turned(angle: float, frame: Settings) -> float:
    return (angle if frame.angle_sense == "clockwise" else -angle) % math.tau


def _azimuths(sights: Iterable[tuple[SetUp, Mean, Observation]], frame: Settings) -> Iterator[tuple[int, Observation]]:
    """One for each orientation, along the first direction to its backsight."""
    done = set()
    for setup, mean, direction in (sight for sight in sights if sight[1].kind == "direction"):
        for circle in dict.fromkeys(reading.pointing.circle for reading in mean.readings):
            own = setup.orientations.get(circle)
            if own and own.azimuth is not None and own.backsight == direction.target and id(own) not in done:
                done.add(id(own))
                yield own.line, recorded_azimuth(direction, _turned(own.azimuth, frame), own.origin)


def _sights(
    book: FieldBook, units: Units, frame: Settings, by_rounds: bool
) -> Iterator[tuple[SetUp, Mean, Observation]]:
    every: list[tuple[str, Mean]] = []
    visits: Counter[str] = Counter()
    for setup in (setup for setup in book.setups if not setup.is_repeat):
        means = reduce_setup(setup, by_rounds)
        visits[setup.station] += bool(means)
        has_sets = any(mean.direction_set > 1 for mean in means)
        for mean in means:
            first, value, upright = mean.first, mean.value, mean.kind in ("slope_distance", "zenith")
            in_face_two = setup.keeps_faces and first.face == 2
            if mean.kind == "direction":
                value = _turned(value + math.pi * in_face_two, frame)
            elif mean.kind == "zenith" and in_face_two:
                value = math.tau - value
            is_new = setup.replaces is None or first.is_setting
            note = ", ".join(
                filter(None, [mean_note(mean, units), "" if is_new else replacing_note(setup.replaces or "")])
            )
            every.append((setup.station, mean))
            observation = Observation(
                mean.kind, setup.station, first.target, value,
                station_height=first.station_height if upright else None,
                target_height=first.target_height if upright else None,
                length=first.distance if mean.kind == "height_difference" else None,
                direction_set=str(mean.direction_set) if has_sets and mean.direction_set else "",
                faces="" if setup.keeps_faces and not first.is_face_known else _faces(mean),
                setup=str(visits[setup.station]) if visits[setup.station] > 1 else "",
                group=CARRIED if first.is_carried else "",
                note=note,
            )  # fmt: skip
            yield setup, mean, observation
    book.notes += [f"{book.name}: {note}" for note in file_notes(every, units)]
    for title, column in (("instrument", "station_height"), ("target", "target_height")):
        lacking = (station for station, mean in every if mean.kind == "zenith" and getattr(mean.first, column) is None)
        if stations := dict.fromkeys(lacking):
            book.remark(f"no {title} height is recorded at {listed(stations)}, so it is taken as zero.")


def _faces(mean: Mean) -> str:
    if mean.kind not in ANGULAR:
        return ""
    return BOTH_FACES if len(mean.faces()) > 1 else str(mean.first.face)


def _rounded(observations: Observations, units: Units) -> Observations:
    """Far below any instrument's resolution, to numbers that a table shows exactly in the book's units."""
    angles = observations.of_kind(*ANGULAR)
    metre, gon = FACTORS[units.length], FACTORS["gon"]
    minutes, seconds = np.divmod(np.round(observations.value / ARCSEC, 3), 60)
    turned = np.round(observations.value / gon, 7) * gon
    turned = turned if units.angle == "gon" else (minutes * 60 + np.round(seconds, 3)) * ARCSEC
    return observations.replace(
        value=np.where(angles, turned, np.round(observations.value / metre, 6) * metre),
        length=np.round(observations.length / metre, 3) * metre,
    )
