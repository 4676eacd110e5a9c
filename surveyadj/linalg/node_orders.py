"""Orders in which to eliminate the nodes of a graph so that little fills in.

Minimum degree is quick to find, and the best for small networks, traverses, side shots and levelling. Nested
dissection by coordinates saves a third of the operations, or more, on large meshes and in space.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from surveyadj.common.arrays import Bools, Floats, Ints, Sparse
from surveyadj.linalg.dissection import dissect

LARGE_MESH = 20_000
MESH_DEGREE = 5
LEAST_PLACED = 0.7
HUB_DEGREE = 100


def node_orders(graph: Sparse, weight: Ints, last: Bools, places: Floats) -> Iterator[Ints]:
    """The more promising order first. The graph is symmetric, with a full diagonal. `weight` counts unknowns."""
    degree, across = np.diff(graph.indptr), int(np.sqrt(graph.shape[0]))
    # Nodes that touch a large part of the graph would spoil either order.
    dense = degree > max(HUB_DEGREE, 2 * across)
    # Hubs also slow minimum degree down. Shared errors are the usual ones, and cheap to put aside.
    hubs = np.where(weight == 1, degree, 0)
    slow = hubs > max(HUB_DEGREE, np.sort(hubs)[-min(2 * across, len(hubs))])

    def ordered(aside: Bools, method: Callable[[Sparse, Ints], Ints]) -> Ints:
        rest = np.flatnonzero(~(aside | last))
        first = rest[method(graph[rest][:, rest], rest)] if len(rest) else rest
        return np.concatenate([first, np.flatnonzero(aside & ~last), np.flatnonzero(last)])

    def by_places(inner: Sparse, nodes: Ints) -> Ints:
        return dissect(inner, np.nan_to_num(_among_neighbours(inner, places[nodes])))

    placed = weight[np.isfinite(places[:, 0])].sum() >= LEAST_PLACED * weight.sum()
    is_mesh = len(degree) > LARGE_MESH and np.median(degree) > MESH_DEGREE
    if placed and is_mesh:
        yield ordered(dense, by_places)
    yield ordered(dense | slow, lambda inner, _: _minimum_degree(inner))
    if placed and not is_mesh:
        yield ordered(dense, by_places)


def _among_neighbours(graph: Sparse, places: Floats) -> Floats:
    """A node without a place, such as the error of one set-up, is put at the mean of its neighbours."""
    known = np.isfinite(places)
    counts = graph @ known.astype(float)
    return np.where(known, places, graph @ np.where(known, places, 0.0) / np.where(counts > 0, counts, np.nan))


def _minimum_degree(graph: Sparse) -> Ints:
    """SuperLU's multiple minimum degree.

    SciPy offers it only with a factorisation, so ask for an incomplete one that drops all but the diagonal.
    """
    from scipy.sparse.linalg import spilu

    size = graph.shape[0]
    pattern = sparse.csc_array((np.ones(graph.nnz), graph.indices.astype(np.intc), graph.indptr.astype(np.intc)))
    dominant = pattern + sparse.eye_array(size, format="csc") * (10.0 * size)
    factor = spilu(
        dominant, drop_tol=1, fill_factor=1, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )  # fmt: skip
    return np.argsort(factor.perm_c)
