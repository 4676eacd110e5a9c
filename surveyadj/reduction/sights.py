"""The means of the pointings as rows of observations."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surveyadj.common.arrays import Ints, is_constant
from surveyadj.model.field_book import FieldBook
from surveyadj.model.kinds import ANGULAR, DIRECTION, DISTANCES, HEIGHT_DIFFERENCE, LIFTED, ZENITH
from surveyadj.model.observations import BOTH_FACES, Observations
from surveyadj.reduction.means import Means
from surveyadj.reduction.readings import READ_KINDS, Readings, station_heights
from surveyadj.reduction.sets import Sets
from surveyadj.reduction.spreads import mean_notes


def sight_observations(book: FieldBook, readings: Readings, sets: Sets, means: Means, sense: str) -> Observations:
    """A row for each mean. `sense` is the project's sense of angles."""
    setups, pointings, first = book.setups, book.pointings, means.first
    row, setup, face = readings.row[first], readings.setup[first], readings.face[first]
    is_direction, is_zenith, lifted, is_angle, is_distance, is_rise = (
        readings.of_kind(*kinds)[first]
        for kinds in ([DIRECTION], [ZENITH], LIFTED, ANGULAR, DISTANCES, [HEIGHT_DIFFERENCE])
    )
    as_read = setups.keeps_faces[setup] & (face == 2)
    direction = (means.value + math.pi * as_read) * (1 if sense == "clockwise" else -1) % math.tau
    value = np.where(is_direction, direction, np.where(is_zenith & as_read, math.tau - means.value, means.value))
    in_face = np.isfinite(means.by_face)
    faces = np.array(["", "1", "2", BOTH_FACES], object)[(in_face[:, 0] + 2 * in_face[:, 1]) * is_angle]
    faces[setups.keeps_faces[setup] & (pointings.face[row] == 0) & np.isnan(pointings.zenith[row])] = ""
    number = sets.number[first]
    has_sets = np.bincount(setup[number > 1], minlength=len(setups))[setup] > 0
    set_names = np.array(["", *map(str, range(1, number.max(initial=0) + 1))], object)
    kinds, is_setting = np.array(READ_KINDS, object)[readings.kind[first]], pointings.is_setting[row]
    notes = mean_notes(means, kinds, setups.units[setup], is_setting)
    if (noted := (setups.note != "")[setup] & ~is_setting).any():
        notes[noted] += np.where(notes[noted] == "", "", ", ").astype(object) + setups.note[setup[noted]]
    files, lines = book.origins("pointings", row)
    return Observations.from_columns(
        len(first), kind=kinds, station=setups.station[setup], target=pointings.target[row], value=value,
        station_height=np.where(lifted, station_heights(book)[row], np.nan),
        target_height=np.where(lifted, pointings.target_height[row], np.nan),
        length=np.where(is_rise, pointings.distance[row], np.nan),
        direction_set=set_names[number * has_sets] if has_sets.any() else "", faces=faces,
        setup=_spread(setups.label, setup), instrument=_spread(setups.instrument, setup),
        group=_spread(setups.group, setup),
        prism="" if not pointings.prism.any() else np.where(is_distance, pointings.prism[row], ""),
        active=means.is_on, note=notes, file=files, line=lines,
    )  # fmt: skip


def _spread(column: NDArray[Any], rows: Ints) -> Any:
    """One value for all where that will do, which takes no memory."""
    return column[0] if len(column) and (is_constant(column) or (column == column[0]).all()) else column[rows]
