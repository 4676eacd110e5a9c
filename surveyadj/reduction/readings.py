"""The pointings taken apart into single readings, each as face one would show it."""

import math
from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Ints, factorise, group_rows, wrap
from surveyadj.common.grouping import group_has
from surveyadj.model.field_book import FieldBook, Pointings, names
from surveyadj.model.kinds import DIRECTION, DISTANCE, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, ZENITH
from surveyadj.reduction.corrections import find_corrections

READ_KINDS = (DIRECTION, SLOPE_DISTANCE, DISTANCE, ZENITH, HEIGHT_DIFFERENCE)
"""In the order in which a pointing gives its observations. Each is also the name of its column."""

# Readings further apart than these are not of the same thing, and are never averaged.
ANGLE_LIMIT = math.radians(3 / 60)
LENGTH_LIMIT, LENGTH_LIMIT_RATIO = 0.02, 50e-6


@dataclass(frozen=True, slots=True)
class Readings:
    """In the order of the book. `row` is the pointing, `setup` its set-up's row, and `kind` counts in READ_KINDS."""

    row: Ints
    kind: Ints
    value: Floats
    face: Ints
    setup: Ints
    target: Ints
    is_on: Bools
    is_left_out: Bools

    def of_kind(self, *kinds: str) -> Bools:
        return np.array([kind in kinds for kind in READ_KINDS])[self.kind]


def faces_of(pointings: Pointings) -> Ints:
    """A zenith angle tells the face better than the record."""
    stated = np.where(pointings.face == 2, 2, 1)
    return np.where(np.isnan(pointings.zenith), stated, np.where(pointings.zenith % math.tau > math.pi, 2, 1))


def station_heights(book: FieldBook) -> Floats:
    """For each pointing: its own, or else its set-up's."""
    own = book.pointings.station_height
    return np.where(np.isnan(own), np.append(book.setups.height, np.nan)[book.owners("pointings")], own)


def find_readings(book: FieldBook) -> Readings:
    """What the instrument derived from other readings of the same pointing is not a second reading."""
    pointings, setup = book.pointings, book.owners("pointings")
    face, target, corrections = faces_of(pointings), factorise(pointings.target)[0], find_corrections(book)
    has_zenith, slope, level = np.isfinite(pointings.zenith), pointings.slope_distance, pointings.distance
    values = {
        DIRECTION: np.where(
            _counts(pointings, setup, target), (pointings.direction - np.pi * (face - 1)) % math.tau, np.nan
        ),
        SLOPE_DISTANCE: np.where(np.isfinite(level) & ~has_zenith, np.nan, corrections.applied_to(slope)),
        DISTANCE: np.where(np.isfinite(slope) & has_zenith, np.nan, corrections.applied_to(level)),
        ZENITH: np.abs(wrap(pointings.zenith)),
        HEIGHT_DIFFERENCE: np.where(has_zenith, np.nan, pointings.height_difference),
    }
    table = np.column_stack([values[kind] for kind in READ_KINDS])
    row, kind = np.nonzero(np.isfinite(table) & (setup >= 0)[:, None])
    off, left_out = (
        np.column_stack([names(column, name) for name in READ_KINDS])[row, kind]
        for column in (pointings.off, pointings.left_out)
    )
    is_on = pointings.active[row] & book.setups.active[setup[row]] & ~off
    return Readings(row, kind, table[row, kind], face[row], setup[row], target[row], is_on, left_out)


def _counts(pointings: Pointings, setup: Ints, target: Ints) -> Bools:
    """The circle's setting on a backsight counts only if that was not also read, and other targets were."""
    if not pointings.is_setting.any():
        return np.ones(len(pointings), bool)
    circle = group_rows(setup, np.abs(pointings.circle))[0]
    read = np.isfinite(pointings.direction) & ~pointings.is_setting
    return ~pointings.is_setting | (group_has(circle, read) & ~group_has(group_rows(circle, target)[0], read))
