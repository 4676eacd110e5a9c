"""Instrument, target and antenna heights that stand on one row of a sight or a vector, and hold for all its rows."""

from collections.abc import Iterator

import numpy as np

from surveyadj.adjustment.network.sight_rows import agreed, count_in, setup_numbers, sight_numbers
from surveyadj.common.arrays import Bools, Floats, Ints, group_rows, is_constant, split_by
from surveyadj.common.errors import Gravity, InputError, Problem
from surveyadj.common.phrases import more_rows
from surveyadj.model.kinds import DISTANCE, DZ, GNSS, KINDS, LEVELLED, VECTORS, Z
from surveyadj.model.observations import Observations
from surveyadj.model.project import Project

WORDS = {"station_height": "instrument", "target_height": "target"}


def with_shared_heights(project: Project) -> tuple[Project, list[Problem]]:
    """The project with its blank heights filled in where other rows leave no doubt, and what there is to say."""
    observations = project.observations
    if not len(observations) or all(
        is_constant(column) and np.isnan(column[:1]).all() for column in _heights(observations)
    ):
        return project, []
    active, remarks = observations.active, list[Problem]()
    sighted = observations.of_kind(*(kind.name for kind in KINDS.values() if kind.sighted))
    lifted = observations.of_kind(*(kind.name for kind in KINDS.values() if kind.lifted))
    vectors, given = observations.of_kind(*VECTORS), dict(zip(WORDS, _heights(observations), strict=True))
    heights = {column: values.copy() for column, values in given.items()}
    if vectors.any():
        vector = _vector_numbers(project, vectors)
        for column, values in heights.items():
            values[vectors] = _antenna_heights(observations, column, vector, vectors)[vectors]
    wanting = active & sighted & lifted
    if any((wanting & np.isnan(values)).any() for values in heights.values()):
        sight, setup = sight_numbers(project), setup_numbers(project)
        for values in heights.values():
            _fill(values, wanting, agreed(sight, values, sighted))
        # A row with neither height may have been reduced to the marks.
        station = heights["station_height"]
        _fill(station, wanting & ~np.isnan(heights["target_height"]), agreed(setup, station, sighted))
        remarks += _blank_remarks(observations, given, heights, wanting, setup)
    filled = project.replace(observations=observations.replace(**heights))
    return filled, [*remarks, *_kind_remarks(filled, sighted & lifted)]


def _heights(observations: Observations) -> list[Floats]:
    return [getattr(observations, column) for column in WORDS]


def _fill(values: Floats, rows: Bools, others: Floats) -> None:
    np.copyto(values, others, where=rows & np.isnan(values))


def _vector_numbers(project: Project, vectors: Bools) -> Ints:
    """The first dx, dy and dz between two points make one vector, the second ones the next, and so on."""
    observations = project.observations
    pair = group_rows(*project.ends[:2], observations.coded("block")[0], observations.of_kind(*GNSS) + vectors * 2)[0]
    repeats, rank = group_rows(pair, observations.coded("kind")[0])[0], np.zeros(len(pair), np.intp)
    for rows in split_by(repeats, repeats.max() + 1):
        rank[rows] = np.arange(len(rows))
    return group_rows(pair, rank)[0]


def _antenna_heights(observations: Observations, column: str, vector: Ints, vectors: Bools) -> Floats:
    values = getattr(observations, column)
    # A spreadsheet writes 0 for an empty cell.
    stated = vectors & (np.nan_to_num(values) != 0)
    common = agreed(vector, values, stated)
    if len(rows := np.flatnonzero(observations.active & stated & np.isnan(common))):
        found = sorted(set(values[stated & (vector == vector[rows[0]])].tolist()))
        message = (
            f"the rows of the vector {observations.label(rows[0])} have different {WORDS[column]} heights "
            f"({' and '.join(f'{height:g} m' for height in found)}). Give its three rows the same one."
        )
        raise InputError(observations.problem(rows[0], column, message))
    return np.where(np.isnan(common), values, common)


def _blank_remarks(
    observations: Observations, given: dict[str, Floats], heights: dict[str, Floats], wanting: Bools, setup: Ints
) -> Iterator[Problem]:
    for column, word in WORDS.items():
        values = heights[column]
        if len(rows := np.flatnonzero(wanting & np.isnan(given[column]) & (np.nan_to_num(values) != 0))):
            message = (
                f"{observations.describe(rows[0])} has no {word} height, and takes the {values[rows[0]]:g} m that "
                f"its other rows give.{more_rows(len(rows))} Type 0 where that is meant."
            )
            yield observations.problem(rows[0], column, message).ranked(Gravity.NOTE)
        expected = count_in(setup, wanting & (np.nan_to_num(values) != 0)) > 0
        if len(rows := np.flatnonzero(wanting & np.isnan(values) & expected)):
            message = (
                f"{observations.describe(rows[0])} has no {word} height, though others of its set-up have one, and "
                f"0 was used.{more_rows(len(rows))} Fill in the height, or type 0."
            )
            yield observations.problem(rows[0], column, message).ranked(Gravity.GRAVE)


def _kind_remarks(project: Project, spatial_sights: Bools) -> Iterator[Problem]:
    """On these kinds some programs apply the heights and others do not."""
    observations = project.observations
    station, target = map(np.nan_to_num, _heights(observations))
    unequal = observations.active & (station != target)
    levels = unequal & observations.of_kind(DISTANCE)
    if levels.any():
        levels &= count_in(sight_numbers(project), spatial_sights) == 0
    for marked, gravity, text, cure in (
        (
            unequal & observations.of_kind(DZ), Gravity.NOTE, "is taken to run from antenna to antenna, so its "
            "heights are applied.", "Clear them if it is between the marks.",
        ),
        (
            unequal & observations.of_kind(*LEVELLED, Z), Gravity.GRAVE, "is taken to be of the marks, so "
            "its instrument and target heights are not used.", "Reduce it to the marks if it is not, and clear them.",
        ),
        (
            levels, Gravity.USUAL, "is taken as horizontal, so its instrument and target heights are not used.",
            "Make it a slope distance if it is one; otherwise clear them.",
        ),
    ):  # fmt: skip
        if len(rows := np.flatnonzero(marked)):
            message = f"{observations.describe(rows[0])} {text}{more_rows(len(rows))} {cure}"
            yield observations.problem(rows[0], "target_height", message).ranked(gravity)
