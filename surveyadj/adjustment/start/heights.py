"""Carrying heights, or chainages, along measured differences."""

import math
from collections import deque

import numpy as np

from surveyadj.common.arrays import Floats, Ints


def carry(values: Floats, start: Ints, end: Ints, difference: Floats, invent: bool = False) -> Floats:
    """Fill the NaNs that differences (end − start) reach. With `invent`, a piece with no value starts at 0."""
    near = np.concatenate([start, end])
    order = np.argsort(near, kind="stable")
    bounds = np.searchsorted(near[order], np.arange(len(values) + 1)).tolist()
    far, steps = np.concatenate([end, start])[order].tolist(), np.concatenate([difference, -difference])[order].tolist()
    found = values.tolist()

    def walk(queue: deque[int]) -> None:
        while queue:
            point = queue.popleft()
            for edge in range(bounds[point], bounds[point + 1]):
                if math.isnan(found[far[edge]]):
                    found[far[edge]] = found[point] + steps[edge]
                    queue.append(far[edge])

    walk(deque(np.flatnonzero(~np.isnan(values)).tolist()))
    for point in np.unique(near).tolist() if invent else ():
        if math.isnan(found[point]):
            found[point] = 0.0
            walk(deque([point]))
    return np.array(found)
