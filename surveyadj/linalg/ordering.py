"""The symbolic phase: an elimination order and its division into dense fronts.

Unknowns come in nodes that are eliminated together, which makes the graph several times smaller.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from surveyadj.common.arrays import Bools, Floats, Ints, Sparse
from surveyadj.linalg.node_orders import node_orders

DENSE_UP_TO = 200
LEAF_SIZE = 96
SMALL_FRONT = 32
TOLERATED_ZEROS = 0.2
# A well-ordered plane mesh of n unknowns takes 100 to 300 times n^1.5 operations. Beyond, another order may pay.
MESH_OPERATIONS = 500


@dataclass(frozen=True, slots=True)
class Front:
    """Eliminates positions start to stop, which couple to the later positions in `border`."""

    start: int
    stop: int
    border: Ints
    parent: int
    in_parent: Ints
    """Where `border` lies among the parent's own positions followed by its border."""


@dataclass(frozen=True, slots=True)
class Ordering:
    """`order[p]` is the unknown at position p. `pattern` is the lower triangle in that order, by columns."""

    order: Ints
    position: Ints
    fronts: list[Front]
    pattern: Sparse

    @property
    def operations(self) -> float:
        """Floating-point operations of one factorisation."""
        own, border = np.array([(f.stop - f.start, len(f.border)) for f in self.fronts], float).reshape(-1, 2).T
        return float(np.sum(own**3 / 3 + own * border * (own + border)))


def analyse(rows: Sparse, node_of: Ints, last: Bools, places: Floats) -> Ordering:
    """Order the unknowns of AᵀA, where A has the structure of `rows`. Unknowns marked `last` go last.

    `places` holds x, y and z of the first nodes, NaN where there is none. They affect only the speed.
    """
    size = len(node_of)
    if size <= DENSE_UP_TO:
        order = np.argsort(last, kind="stable")
        none = np.zeros(0, np.intp)
        fronts = [Front(0, size, none, -1, none)] if size else []
        return Ordering(order, np.argsort(order), fronts, sparse.csc_array(np.tri(size, dtype=bool)))
    labels, node_of = np.unique(node_of, return_inverse=True)
    places = np.vstack([places, np.full(3, np.nan)])[np.minimum(labels, len(places))]
    ones, node_of = np.ones(len(rows.indices), bool), node_of.astype(np.int32)
    incidence = sparse.csr_array((ones, node_of[rows.indices], rows.indptr), (rows.shape[0], len(labels)))
    graph = (incidence.T @ incidence + sparse.eye_array(len(labels), dtype=bool)).tocsr()

    tried = []
    for nodes in node_orders(graph, np.bincount(node_of), np.bincount(node_of, last) > 0, places):
        tried.append(_divide(graph, nodes, node_of))
        if tried[-1].operations < MESH_OPERATIONS * size**1.5:
            break
    return min(tried, key=lambda ordering: ordering.operations)


def _divide(graph: Sparse, nodes: Ints, node_of: Ints) -> Ordering:
    weight = np.bincount(node_of)
    postorder, parent, below = _postorder(_elimination_tree(graph[nodes][:, nodes]), weight[nodes])
    nodes = nodes[postorder]
    later, weight = sparse.triu(graph[nodes][:, nodes], format="csr"), weight[nodes]
    later.sort_indices()
    order = np.argsort(np.argsort(nodes)[node_of], kind="stable")
    offset = np.concatenate([[0], np.cumsum(weight)])
    fronts = _fronts(_amalgamate(later, parent, below, weight), offset)
    return Ordering(order, np.argsort(order).astype(np.int32), fronts, _expanded_pattern(later, offset))


def _elimination_tree(graph: Sparse) -> list[int]:
    earlier = sparse.tril(graph, -1, format="csr")
    starts, neighbours = earlier.indptr.tolist(), earlier.indices.tolist()
    parent, ancestor = [-1] * graph.shape[0], [-1] * graph.shape[0]
    for node in range(graph.shape[0]):
        for climber in neighbours[starts[node] : starts[node + 1]]:
            while climber != node:
                above, ancestor[climber] = ancestor[climber], node
                if above < 0:
                    parent[climber] = node
                    break
                climber = above
    return parent


def _postorder(parent: list[int], weight: Ints) -> tuple[Ints, list[int], list[int]]:
    """Renumber so that subtrees are contiguous, the heaviest child last.

    Returns the order and, in the new numbers, each node's parent and the weight of its subtree.
    """
    count = len(parent)
    below, nodes = [*weight.tolist(), 0], [1] * (count + 1)
    for node, above in enumerate(parent):
        below[above] += below[node]
        nodes[above] += nodes[node]
    # Going from heavy to light meets each parent before its children, which then fill its range from the end.
    free_end, place = [0] * count + [count], [0] * count + [-1]
    for node in np.argsort(below[:count], kind="stable")[::-1].tolist():
        above = parent[node]
        place[node] = free_end[node] = free_end[above] - 1
        free_end[above] -= nodes[node]
    order = np.argsort(place[:count])
    return order, np.array(place)[np.array(parent)[order]].tolist(), np.array(below)[order].tolist()


def _amalgamate(later: Sparse, parent: list[int], below: list[int], weight: Ints) -> list[tuple[int, int, set[int]]]:
    """Ranges of nodes to eliminate together, each with the later nodes that it couples to.

    Small subtrees become one front each, siblings sharing one. Above them a node joins its heaviest child
    while that stores few explicit zeros.
    """
    starts, neighbours, weights = later.indptr.tolist(), later.indices.tolist(), weight.tolist()
    ranges: list[tuple[int, int, set[int]]] = []
    handed_up: dict[int, list[set[int]]] = {}
    begin = width = zeros = 0
    chained = False
    for node, above in enumerate(parent):
        if below[node] <= LEAF_SIZE:
            if above >= 0 and below[above] <= LEAF_SIZE:
                continue
            border = {n for n in neighbours[starts[begin] : starts[node + 1]] if n > node}
            if ranges and not chained and parent[begin - 1] == above and width + below[node] <= LEAF_SIZE:
                ranges[-1][2].update(border)
                ranges[-1], width = (ranges[-1][0], node + 1, ranges[-1][2]), width + below[node]
            else:
                ranges.append((begin, node + 1, border))
                handed_up.setdefault(above, []).append(border)
                width, chained = below[node], False
        else:
            children = handed_up.pop(node, [])
            inherited = children.pop() if children else set()
            added = set(neighbours[starts[node] : starts[node + 1]]).union(*children) - inherited
            own = node - ranges[-1][0] if ranges else 0
            zeros += own * len(added)
            cheap = width < SMALL_FRONT or zeros <= TOLERATED_ZEROS * own * (own / 2 + len(inherited))
            if chained and inherited and cheap:
                ranges[-1], width = (ranges[-1][0], node + 1, inherited), width + weights[node]
            else:
                ranges.append((node, node + 1, set(inherited)))
                width, zeros, chained = weights[node], 0, True
            ranges[-1][2].update(added)
            ranges[-1][2].discard(node)
            handed_up.setdefault(above, []).append(ranges[-1][2])
        begin = node + 1
    return ranges


def _expand(nodes: Ints, offset: Ints) -> Ints:
    """The positions of all unknowns of these nodes."""
    sizes = offset[nodes + 1] - offset[nodes]
    ends = np.cumsum(sizes)
    return np.repeat(offset[nodes] - ends + sizes, sizes) + np.arange(ends[-1] if len(ends) else 0)


def _fronts(ranges: list[tuple[int, int, set[int]]], offset: Ints) -> list[Front]:
    starts = offset[[first for first, _, _ in ranges]]
    stops = offset[[last for _, last, _ in ranges]]
    borders = [_expand(np.array(sorted(border), np.intp), offset) for _, _, border in ranges]
    fronts = []
    for start, stop, border in zip(starts.tolist(), stops.tolist(), borders, strict=True):
        parent, in_parent = -1, border
        if len(border):
            parent = int(stops.searchsorted(border[0], "right"))
            beyond = borders[parent].searchsorted(border) + stops[parent]
            in_parent = np.where(border < stops[parent], border, beyond) - starts[parent]
        fronts.append(Front(start, stop, border, parent, in_parent))
    return fronts


def _expanded_pattern(later: Sparse, offset: Ints) -> Sparse:
    size, count = int(offset[-1]), len(offset) - 1
    members = sparse.csr_array((np.ones(size, bool), np.arange(size, dtype=np.int32), offset), (count, size))
    wide = later @ members
    wide.sort_indices()
    return wide[np.repeat(np.arange(count), np.diff(offset))].T
