"""Array types and the few array idioms that several layers share."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]  # of float64, which numpy's types cannot follow through arithmetic
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]
Sparse = Any  # SciPy ships no types

CHUNK_ENTRIES = 4_000_000


def is_constant(column: NDArray[Any]) -> bool:
    """Whether the column is one value broadcast, as the unused columns of a table are."""
    return column.strides == (0,)


def any_along(mask: Bools, axis: int = 1) -> Bools:
    """mask.any(axis), which numpy's types take for a scalar."""
    return np.asarray(mask.any(axis=axis))


def factorise(column: Texts) -> tuple[Ints, list[str]]:
    """A code for each row, and the distinct texts in order of first appearance."""
    if len(column) and is_constant(column):
        return np.zeros(len(column), np.intp), [column[0]]
    texts = column.tolist()
    codes = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    return np.fromiter(map(codes.__getitem__, texts), np.intp, len(texts)), list(codes)


def group_rows(*codes: Ints) -> tuple[Ints, Ints]:
    """Number the distinct combinations of codes (each from −1): each row's number, each number's first row."""
    key = np.zeros(len(codes[0]), np.int64)
    for code in codes:
        if key.max(initial=0) > 2**31:
            key = np.unique(key, return_inverse=True)[1]
        key = key * (int(code.max(initial=0)) + 2) + code + 1
    _, first, number = np.unique(key, return_index=True, return_inverse=True)
    return number, first


def split_by(code: Ints, count: int) -> list[Ints]:
    """The positions that hold each code from 0 to count − 1."""
    order = np.argsort(code, kind="stable")
    bounds = np.searchsorted(code[order], np.arange(count + 1))
    return [order[bounds[i] : bounds[i + 1]] for i in range(count)]


def components(count: int, first: list[Ints], second: list[Ints]) -> Ints:
    """A label for each of `count` nodes, shared by nodes that the edges join."""
    start, end = (np.concatenate([np.zeros(0, np.intp), *ends]) for ends in (first, second))
    if count < 64:  # spares a line the import of csgraph
        label = np.arange(count)
        for one, other in set(zip(start.tolist(), end.tolist(), strict=True)):
            label[label == label[other]] = label[one]
        return label
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    graph = sparse.csr_array((np.ones(len(start), bool), (start, end)), (count, count))
    return connected_components(graph, directed=False)[1]


def chunks(count: int, height: int) -> Iterator[slice]:
    """Slices of `count` columns, few enough at a time that a dense block of `height` rows stays small."""
    width = max(1, CHUNK_ENTRIES // max(height, 1))
    return (slice(start, min(start + width, count)) for start in range(0, count, width))


def wrap(angle: Any) -> Any:
    """The same angle between −π and π."""
    return angle - 2 * np.pi * np.rint(angle / (2 * np.pi))
