"""How each reading compares with its other rounds and its other face."""

from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Ints, factorise, group_rows, split_by, wrap
from surveyadj.common.grouping import group_means, group_medians, rank_in
from surveyadj.model.kinds import ANGULAR, DIRECTION, DISTANCES
from surveyadj.model.project import Project
from surveyadj.model.units import ARCSEC
from surveyadj.reduction.linking import find_rows, reduced_book
from surveyadj.reduction.reduce import Reduced

FEWEST_FOR_A_MEDIAN = 3
# A reading stands out if it misses by this many σ, and by more where that σ rests on few readings.
STANDING_OUT, FOR_FEW_READINGS = 6.0, 60.0
# Smaller misses do not matter, however well the others agree.
LEAST_ANGLE, LEAST_ACROSS, LEAST_LENGTH, LEAST_RATIO = 3 * ARCSEC, 0.001, 0.002, 3e-6
TRUNNION = 30 * ARCSEC
# Of the sizes of normal errors, 70 % stay below 1.04 σ. Misses from a median are somewhat smaller than the errors.
QUANTILE, SIGMA_PER_QUANTILE = 0.7, 1.2


@dataclass(frozen=True, slots=True)
class Rounds:
    """For each reading. Its `residual` is the mean of its face less its value, with its round's common turn taken out.

    `face_difference` is face one less face two in its round. Its `miss` is from the middle of the `compared`
    readings of its `group`, which one bad reading does not move, and `scatter` is the σ of such readings in its file.
    """

    residual: Floats
    face_difference: Floats
    miss: Floats
    group: Ints
    compared: Ints
    scatter: Floats
    stands_out: Bools


def compare_rounds(reduced: Reduced) -> Rounds:
    if Rounds not in reduced.book.derived:
        reduced.book.derived[Rounds] = _compared(reduced)
    found: Rounds = reduced.book.derived[Rounds]
    return found


def _compared(reduced: Reduced) -> Rounds:
    readings, sets, means = reduced.readings, reduced.sets, reduced.means
    sight, size = means.sight, len(means.sight)
    zero = sets.value[group_rows(sight)[1]][sight]
    value = np.where(readings.of_kind(DIRECTION), wrap(sets.value - zero), sets.value - zero)
    used = readings.is_on & ~readings.is_left_out
    half = group_rows(sight, readings.face)[0]
    index = rank_in(half)
    # All directions of one half of a round may be turned alike, which is no error of theirs.
    turn = group_rows(np.where(readings.of_kind(DIRECTION), sets.set, size + np.arange(size)), readings.face, index)[0]
    repeated = means.used & (_count(group_rows(means.mean, readings.face)[0], means.used) > 1)
    residual = means.residual - _common(turn, means.residual, repeated, 2)
    residual[~repeated & means.used] = np.nan

    pair = group_rows(sight, index)[0]
    first, second = (group_means(pair[readings.face == n], value[readings.face == n], size)[pair] for n in (1, 2))
    file = factorise(reduced.book.setups.file)[0][readings.setup]
    of_file = group_rows(file, readings.kind)[0]
    usual = _usual_difference(first - second, group_rows(readings.setup, readings.kind)[0], of_file, used)
    # The faces are compared with each other only where they cannot speak for themselves.
    is_mixed = (_count(sight, used & (_count(half, used) < FEWEST_FOR_A_MEDIAN)) > 0) & np.isfinite(usual)
    group = group_rows(sight, np.where(is_mixed, 0, readings.face))[0]
    value = value - np.where(is_mixed, usual * (1.5 - readings.face), 0.0)
    compared = _count(group, used)
    checked = used & (compared > 1)
    miss = value - _common(group, value, used, 1)
    miss -= _common(turn, miss, checked, FEWEST_FOR_A_MEDIAN)
    miss -= _common(group, miss, used, 1)
    miss *= np.where(compared == 2, 2.0, 1.0)  # from each other
    scatter, limit = _scatter(of_file, miss / np.where(compared == 2, 2**0.5, 1.0), checked, compared)
    limit *= np.where(compared == 2, 2**0.5, 1.0)
    far = checked & (np.abs(miss) > np.maximum(limit, _least_miss(reduced, is_mixed)))
    # Where half of the readings are elsewhere, they are of another point, and a note says so.
    is_split = (compared > 2) & (2 * _count(group, far) >= compared)
    return Rounds(residual, first - second, miss, group, compared, scatter, far & ~is_split)


def _count(group: Ints, marked: Bools) -> Ints:
    return np.bincount(group[marked], minlength=len(group))[group]


def _common(group: Ints, values: Floats, among: Bools, fewest: int) -> Floats:
    """For each, the median of its group; 0 if that has too few."""
    enough = _count(group, among) >= fewest
    return np.where(enough, group_medians(group[among & enough], values[among & enough], len(group))[group], 0.0)


def _usual_difference(difference: Floats, of_setup: Ints, of_file: Ints, used: Bools) -> Floats:
    """Between the faces; NaN where too few pairs show it."""
    found, known = np.full(len(difference), np.nan), used & np.isfinite(difference)
    for group in (of_file, of_setup):
        enough = _count(group, known) >= 2 * FEWEST_FOR_A_MEDIAN
        found = np.where(enough, _common(group, difference, known, 1), found)
    return found


def _scatter(group: Ints, miss: Floats, checked: Bools, compared: Ints) -> tuple[Floats, Floats]:
    """A σ that a few bad readings do not move, and the miss beyond which one stands out."""
    scatter, limit = np.full(len(group), np.nan), np.full(len(group), np.inf)
    for rows in split_by(group, group.max(initial=-1) + 1):
        if len(own := rows[checked[rows]]):
            dof = len(own) - (1 / compared[own]).sum()
            scatter[rows] = SIGMA_PER_QUANTILE * np.quantile(np.abs(miss[own]), QUANTILE, method="lower")
            limit[rows] = scatter[rows] * (STANDING_OUT + FOR_FEW_READINGS / dof)
    return scatter, limit


def _least_miss(reduced: Reduced, is_mixed: Bools) -> Floats:
    """On a short sight a millimetre is a wide angle, and on a steep one the faces differ by more."""
    readings, pointings = reduced.readings, reduced.book.pointings
    aim = group_rows(readings.setup, readings.target)[0]
    measured = readings.of_kind(*DISTANCES) & (readings.value > 0)
    length = group_means(aim[measured], readings.value[measured], len(aim))[aim]
    zenith = np.nan_to_num(pointings.zenith[readings.row], nan=np.pi / 2)
    upright = np.where(readings.of_kind(DIRECTION), np.maximum(np.abs(np.sin(zenith)), 1e-3), 1.0)
    angle = np.fmax(LEAST_ANGLE, LEAST_ACROSS * (1 + is_mixed) / length) / upright
    angle += is_mixed * TRUNNION * np.sqrt(1 - upright**2) / upright
    return np.where(readings.of_kind(*ANGULAR), angle, LEAST_LENGTH + LEAST_RATIO * np.nan_to_num(length))


@dataclass(frozen=True, slots=True)
class RoundSpread:
    """The pooled standard deviation of one round, its degrees of freedom, and the usual number of rounds in a mean."""

    deviation: float
    dof: float
    rounds: int


def round_spreads(project: Project) -> dict[tuple[str, str], RoundSpread]:
    """By instrument and kind, of the means in use. Sights with a reading that stands out take no part."""
    reduced, rows = reduced_book(project), find_rows(project)
    means, table, found = reduced.means, project.observations, {}
    mean, rows = reduced.mean[~reduced.is_mark], rows[: len(reduced.mean)][~reduced.is_mark]
    spoilt = np.isin(mean, means.mean[compare_rounds(reduced).stands_out])
    kept = (rows >= 0) & np.append(table.active, False)[rows] & (means.spreads.dof[mean] > 0) & ~spoilt
    mean, rows = mean[kept], rows[kept]
    number, first = group_rows(project.instrument_of[rows], table.coded("kind")[0][rows])
    for own, row in zip(split_by(number, len(first)), rows[first].tolist(), strict=True):
        if (instrument := project.instrument_of[row]) >= 0:
            squares, dof, count = (
                part[mean[own]] for part in (means.spreads.squares, means.spreads.dof, means.spreads.rounds)
            )
            spread = RoundSpread(float(np.sqrt(squares.sum() / dof.sum())), float(dof.sum()), int(np.median(count)))
            found[project.instruments[instrument].name, table.kind[row]] = spread
    return found
