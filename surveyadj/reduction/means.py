"""The mean of each sight's faces and rounds, and the spread of its readings."""

from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Ints, factorise, group_rows, is_constant, wrap
from surveyadj.common.grouping import exact_means, group_has, group_means, numbered, rank_in
from surveyadj.model.field_book import FieldBook
from surveyadj.model.kinds import ANGULAR, DIRECTION, DISTANCES, LIFTED
from surveyadj.reduction.readings import ANGLE_LIMIT, LENGTH_LIMIT, LENGTH_LIMIT_RATIO, Readings, station_heights
from surveyadj.reduction.sets import Sets

MOST_CLUSTERS = 20


@dataclass(frozen=True, slots=True)
class Spreads:
    """For each mean: the sum of its rounds' squared deviations, its degrees of freedom, and the rounds' range."""

    squares: Floats
    dof: Floats
    range: Floats
    rounds: Ints


@dataclass(frozen=True, slots=True)
class Means:
    """One for each observation that the pointings give, in the order of their `first` readings.

    For each reading there are its `mean`, its `sight`, which is the same unless readings disagree, whether it is
    `used`, and its `residual`: the mean of its face less its value. `by_face` is n × 2, NaN for a face not read.
    """

    mean: Ints
    sight: Ints
    used: Bools
    residual: Floats
    first: Ints
    value: Floats
    by_face: Floats
    count: Ints
    is_on: Bools
    is_left_out: Bools
    disagrees: Bools
    spreads: Spreads


def find_means(book: FieldBook, readings: Readings, sets: Sets) -> Means:
    """Each face weighs the same however often it was read, so that the axis errors cancel."""
    sight = _sights(book, readings, sets)
    mean, first = numbered(sight, _clusters(sight, sets.value, readings.of_kind(*ANGULAR)))
    count, zero = len(first), sets.value[first][mean]
    value = zero + np.where(readings.of_kind(DIRECTION), wrap(sets.value - zero), sets.value - zero)
    # A mean with nothing in use still has a value, to be shown as switched off.
    present = ~readings.is_left_out | ~group_has(mean, ~readings.is_left_out)
    on = readings.is_on & present
    used = np.where(group_has(mean, on), on, present)
    half = 2 * mean + readings.face - 1
    by_face = exact_means(half[used], value[used], 2 * count)
    is_on, is_left_out = group_has(mean, on)[first], ~group_has(mean, ~readings.is_left_out)[first]
    disagrees = is_on & (np.bincount(sight[first], is_on, len(sight))[sight[first]] > 1)
    return Means(
        mean, sight, used, by_face[half] - value, first, np.nanmean(by_face.reshape(-1, 2), axis=1),
        by_face.reshape(-1, 2), np.bincount(mean[used], minlength=count), is_on, is_left_out, disagrees,
        _spreads(readings, sets, mean, first, value, used),
    )  # fmt: skip


def _sights(book: FieldBook, readings: Readings, sets: Sets) -> Ints:
    """Other heights, or another prism, make another sight of the readings that depend on them."""
    keys, pointings = [sets.set, readings.target], book.pointings
    for heights in (station_heights(book), pointings.target_height):
        codes = np.unique(heights, return_inverse=True)[1]
        keys.append(np.where(readings.of_kind(*LIFTED), codes[readings.row], 0))
    if not is_constant(pointings.prism):
        keys.append(np.where(readings.of_kind(*DISTANCES), factorise(pointings.prism)[0][readings.row], 0))
    return group_rows(*keys)[0]


def _agree(first: Floats, second: Floats, is_angle: Bools) -> Bools:
    near = np.abs(first - second) <= LENGTH_LIMIT + LENGTH_LIMIT_RATIO * np.abs(first)
    return np.where(is_angle, np.abs(wrap(first - second)) <= ANGLE_LIMIT, near)


def _clusters(sight: Ints, value: Floats, is_angle: Bools) -> Ints:
    """Each reading joins the first earlier one of its sight that it agrees with."""
    cluster, left = np.zeros(len(sight), np.intp), np.arange(len(sight))
    for number in range(MOST_CLUSTERS):
        group, first = group_rows(sight[left])
        left = left[~_agree(value[left][first][group], value[left], is_angle[left])]
        if not len(left):
            break
        cluster[left] = number + 1
    cluster[left] += rank_in(sight[left])
    return cluster


def _spreads(readings: Readings, sets: Sets, mean: Ints, first: Ints, value: Floats, used: Bools) -> Spreads:
    """A round is the mean of one reading in each face. Its common turn is taken out, as in ISO 17123-3."""
    count, half = len(first), 2 * mean + readings.face - 1
    index = rank_in(half)
    pair, start = group_rows(mean, index)
    faces = np.count_nonzero(np.bincount(half[used], minlength=2 * count).reshape(-1, 2), axis=1)[mean[start]]
    whole = np.bincount(pair[used], minlength=len(start)) == faces
    rounds, of = group_means(pair[used], value[used], len(start))[whole], mean[start][whole]
    sizes = np.bincount(of, minlength=count)
    deviation, dof = rounds - exact_means(of, rounds, count)[of], np.maximum(sizes - 1.0, 0)
    # Directions of one set with as many rounds share each round's turn.
    read = np.bincount(mean[start][np.bincount(pair, minlength=len(start)) >= faces], minlength=count)
    turning = readings.of_kind(DIRECTION)[first]
    alike = group_rows(np.where(turning, sets.set[first], len(mean) + np.arange(count)), read)[0]
    targets = np.bincount(alike)[alike]
    column, heads = group_rows(alike[of], index[start][whole])
    deviation -= np.where(targets[of] > 1, exact_means(column, deviation, len(heads))[column], 0.0)
    dof *= np.where(targets > 1, (targets - 1) / targets, 1.0)
    high, low = np.full(count, -np.inf), np.full(count, np.inf)
    np.maximum.at(high, of, deviation)
    np.minimum.at(low, of, deviation)
    return Spreads(np.bincount(of, deviation**2, count), dof, np.where(sizes > 0, high - low, 0.0), sizes)
