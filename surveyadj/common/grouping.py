"""Items by key, and statistics of numbers by group. Groups are numbered from 0."""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Ints, group_rows

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def numbered(*codes: Ints) -> tuple[Ints, Ints]:
    """As group_rows, but with the groups in the order of their first rows."""
    number, first = group_rows(*codes)
    order = np.argsort(first)
    return np.argsort(order)[number], first[order]


def rank_in(group: Ints) -> Ints:
    """How many of its group come before each."""
    order, ranks = np.argsort(group, kind="stable"), np.empty(len(group), np.intp)
    ranks[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return ranks


def group_has(group: Ints, marked: Bools) -> Bools:
    """For each, whether any of its group is marked."""
    return np.asarray(np.bincount(group[marked], minlength=group.max(initial=-1) + 1)[group] > 0)


def group_means(group: Ints, values: Floats, count: int) -> Floats:
    """NaN for an empty group."""
    sizes = np.bincount(group, minlength=count)
    return np.divide(np.bincount(group, values, count), sizes, out=np.full(count, np.nan), where=sizes > 0)


def exact_means(group: Ints, values: Floats, count: int) -> Floats:
    """Whatever the order of the values, so that a mean on the edge of a last digit always rounds the same way."""
    means, sizes = group_means(group, values, count), np.bincount(group, minlength=count)
    if (long := sizes > 2).any():
        ordered, ends = values[np.argsort(group, kind="stable")].tolist(), np.cumsum(sizes)
        spans = zip((ends - sizes)[long].tolist(), ends[long].tolist(), strict=True)
        means[long] = np.array([math.fsum(ordered[start:end]) for start, end in spans]) / sizes[long]
    return means


def middle_values(group: Ints, values: Floats, count: int) -> tuple[Floats, Floats]:
    """The low and the high median of each group; NaN for an empty one."""
    sizes = np.bincount(group, minlength=count)
    ordered, starts = np.append(values[np.lexsort((values, group))], np.nan), np.cumsum(sizes) - sizes
    low, high = (np.where(sizes > 0, ordered[starts + offset], np.nan) for offset in ((sizes - 1) // 2, sizes // 2))
    return low, high


def group_medians(group: Ints, values: Floats, count: int) -> Floats:
    low, high = middle_values(group, values, count)
    return (low + high) / 2
