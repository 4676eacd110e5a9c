"""Which rows belong to one sight: a table holds its direction, zenith angle and distance apart."""

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Ints, group_rows
from surveyadj.model.project import Project


def setup_numbers(project: Project) -> Ints:
    """A number for each row, shared by those of one station, instrument and set-up."""
    return group_rows(project.ends[0], project.instrument_of, project.observations.coded("setup")[0])[0]


def sight_numbers(project: Project) -> Ints:
    """A number for each row, shared by those of one set-up and target."""
    return group_rows(setup_numbers(project), project.ends[1])[0]


def agreed(group: Ints, values: Floats, among: Bools) -> Floats:
    """For each row, the value that all rows `among` of its group give; NaN if none gives one, or they differ."""
    low, high = np.full((2, group.max(initial=0) + 1), np.nan)
    np.fmin.at(low, group[among], values[among])
    np.fmax.at(high, group[among], values[among])
    return np.where(low == high, low, np.nan)[group]


def count_in(group: Ints, among: Bools) -> Ints:
    """For each row, how many rows `among` its group has."""
    return np.bincount(group[among], minlength=group.max(initial=0) + 1)[group]


def partners(group: Ints, rows: Bools, others: Bools) -> Ints:
    """For each of `rows`, the one of `others` that was read with it, or −1.

    Where a group has as many of both, they pair off in order. Otherwise a row takes the nearest in the table.
    """
    own, other = (np.flatnonzero(mask)[np.argsort(group[mask], kind="stable")] for mask in (rows, others))
    found = np.full(len(group), -1)
    if not len(own) or not len(other):
        return found
    first, last = (np.searchsorted(group[other], group[own], side) for side in ("left", "right"))
    rank = np.arange(len(own)) - np.searchsorted(group[own], group[own])
    after = np.searchsorted(group[other] * len(group) + other, group[own] * len(group) + own)
    earlier, later = (other[np.minimum(np.maximum(index, first), last - 1)] for index in (after - 1, after))
    nearest = np.where(np.abs(own - earlier) < np.abs(later - own), earlier, later)
    in_order = other[np.minimum(first + rank, len(other) - 1)]
    found[own] = np.where(last == first, -1, np.where(last - first == count_in(group, rows)[own], in_order, nearest))
    return found


def face_sign(observed: Floats) -> Floats:
    return np.where(observed > np.pi, -1.0, 1.0)
