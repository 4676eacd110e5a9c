"""Moving a child front's border block into and out of its parent's matrix."""

import numpy as np

from surveyadj.common.arrays import Floats, Ints

SHORTEST_MEAN_RUN = 16


def _runs(where: Ints) -> list[tuple[slice, slice]] | None:
    """Consecutive stretches of `where` as (in the child, in the parent), if long enough to beat indexing."""
    if len(where) < 4 * SHORTEST_MEAN_RUN:
        return None
    bounds = [0, *(np.flatnonzero(where[1:] - where[:-1] != 1) + 1).tolist(), len(where)]
    if (len(bounds) - 1) * SHORTEST_MEAN_RUN > len(where):
        return None
    firsts = where[bounds[:-1]].tolist()
    return [
        (slice(start, stop), slice(first, first + stop - start))
        for start, stop, first in zip(bounds, bounds[1:], firsts, strict=False)
    ]


def add_lower(parent: Floats, where: Ints, block: Floats) -> None:
    """parent[where, where] += block, for the lower triangle at least. Both are in Fortran order."""
    runs = _runs(where)
    if runs is None:
        parent.ravel("F")[(where[:, None] * len(parent) + where).ravel()] += block.ravel("F")
        return
    for number, (child_columns, columns) in enumerate(runs):
        for child_rows, rows in runs[number:]:
            parent[rows, columns] += block[child_rows, child_columns]


def take_lower(parent: Floats, where: Ints) -> Floats:
    """parent[where, where] in Fortran order, of which the lower triangle alone is to be used."""
    runs = _runs(where)
    if runs is None:
        return parent.ravel("F").take(where[:, None] * len(parent) + where).T
    block = np.empty((len(where), len(where)), order="F")
    for number, (child_columns, columns) in enumerate(runs):
        for child_rows, rows in runs[number:]:
            block[child_rows, child_columns] = parent[rows, columns]
    return block
