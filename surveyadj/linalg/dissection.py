"""Nested dissection of a graph: cut it in two by few nodes, put those last, and do the same to both halves.

All parts of one depth are cut at once, so there are only about log₂ n rounds of array operations. A part is swept
in a few directions, and cut where that is cheapest.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from surveyadj.common.arrays import Bools, Floats, Ints, Sparse

LEAF_NODES = 40
LEAST_SHARE = 0.25
LEAST_RELIEF = 0.1


def dissect(graph: Sparse, places: Floats) -> Ints:
    """An elimination order for a symmetric graph with a full diagonal. `places` is nodes × 3, all finite."""
    from scipy.sparse.csgraph import connected_components

    # Numbered along x, neighbours lie close together in memory.
    nodes = np.argsort(places[:, 0])
    graph, depth = graph[nodes][:, nodes], np.zeros(len(nodes), np.intp)
    sweeps: list[Ints] = [np.argsort(key) for key in _directions(places[nodes])]
    while len(nodes):
        depth[nodes] += 1
        # In a symmetric graph the strong components are the components, and need no transpose.
        part = connected_components(graph, connection="strong")[1]
        kept = np.bincount(part)[part] > LEAF_NODES
        kept &= ~_separator(graph, _halves(graph, part, sweeps) & kept)
        rest, renumbered = np.flatnonzero(kept), np.cumsum(kept) - 1
        graph, nodes = graph[rest][:, rest], nodes[rest]
        sweeps = [renumbered[sweep[kept[sweep]]] for sweep in sweeps]
    return np.argsort(-depth, kind="stable")


def _directions(places: Floats) -> Iterator[Floats]:
    x, y, z = places.T
    yield from (x, y, x + y, x - y)
    if np.std(z) > LEAST_RELIEF * np.hypot(np.std(x), np.std(y)):
        yield z


def _halves(graph: Sparse, part: Ints, sweeps: list[Ints]) -> Bools:
    """The nodes before the best cut of their part: that with the fewest nodes on it for the sizes of its halves."""
    size, sizes = len(part), np.bincount(part)
    starts, owner = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
    share = (np.arange(size) - starts[owner] + 1) / sizes[owner]
    balance = np.where(np.minimum(share, 1 - share) >= LEAST_SHARE, share * (1 - share), 1e-12)
    best, first_half = np.full(len(sizes), np.inf), np.zeros(size, bool)
    # Small integers are sorted in linear time.
    short = part.astype(np.min_scalar_type(len(sizes)))
    for sweep in sweeps:
        rank = np.empty(size, np.int32)
        rank[sweep[np.argsort(short[sweep], kind="stable")]] = np.arange(size)
        # A node lies on the cut after rank r if it is at or before r, and its last neighbour is not.
        reach = np.maximum.reduceat(rank[graph.indices], graph.indptr[:-1])
        cost = np.maximum(np.cumsum(1 - np.bincount(reach, minlength=size)), 1) / balance
        least = np.minimum.reduceat(cost, starts)
        hits = np.flatnonzero(cost == least[owner])
        cut = hits[hits.searchsorted(starts)]
        first_half = np.where((least < best)[part], rank <= cut[part], first_half)
        best = np.minimum(best, least)
    return first_half


def _separator(graph: Sparse, first_half: Bools) -> Bools:
    """The fewest nodes that touch all edges between the halves, by König's theorem.

    So a base with a thousand long sights across the cut costs one node, on whichever side it lies.
    """
    from scipy.sparse.csgraph import breadth_first_order, maximum_bipartite_matching

    crossing = np.flatnonzero(np.repeat(first_half, np.diff(graph.indptr)) & ~first_half[graph.indices])
    if not len(crossing):
        return np.zeros(len(first_half), bool)
    left, row = np.unique(graph.indptr.searchsorted(crossing, "right") - 1, return_inverse=True)
    right, column = np.unique(graph.indices[crossing], return_inverse=True)
    edges = sparse.csr_array((np.ones(len(row)), (row.astype(np.int32), column.astype(np.int32))))
    partner = maximum_bipartite_matching(edges, perm_type="row")
    single = np.setdiff1d(np.arange(len(left)), partner)
    # Alternating paths go from a left node over any edge, and back to the left over a matched one.
    root, onward = len(left), partner[column] >= 0
    steps = np.append(row[onward], np.full(len(single), root)), np.append(partner[column[onward]], single)
    paths = sparse.csr_array((np.ones(len(steps[0])), np.array(steps, np.int32)), (root + 1, root + 1))
    reached = np.zeros(root + 1, bool)
    reached[breadth_first_order(paths, root, return_predecessors=False)] = True
    separator = np.zeros(len(first_half), bool)
    separator[left[~reached[:root]]] = separator[right[column[reached[row]]]] = True
    return separator
