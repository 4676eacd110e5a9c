"""The elimination order: right on any graph, and cheap on those that surveys give."""

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from surveyadj.linalg import node_orders
from surveyadj.linalg.cholesky import Cholesky
from surveyadj.linalg.inverse import SelectedInverse
from surveyadj.linalg.ordering import analyse


def mesh(side, layers=1):
    """Edges and places of a lattice, braced in plan."""
    index = np.arange(layers * side * side).reshape(layers, side, side)
    pairs = [(index[:, :-1], index[:, 1:]), (index[..., :-1], index[..., 1:]), (index[:-1], index[1:])]
    pairs.append((index[:, :-1, :-1], index[:, 1:, 1:]))
    places = np.indices(index.shape).reshape(3, -1)[::-1].T + np.random.default_rng(0).uniform(0, 0.4, (index.size, 3))
    return np.hstack([[a.ravel(), b.ravel()] for a, b in pairs]), places


def chain(count):
    return np.array([np.arange(count - 1), np.arange(1, count)])


def design(edges, count):
    values = np.random.default_rng(1).normal(size=edges.size)
    rows = np.tile(np.arange(edges.shape[1]), 2)
    return sparse.csr_array((values, (rows, edges.ravel())), (edges.shape[1], count))


def ordered(edges, places):
    return analyse(design(edges, len(places)), np.arange(len(places)), np.zeros(len(places), bool), places)


def shapes():
    random = np.random.default_rng(2)
    edges, places = mesh(20)
    scattered = random.uniform(0, 1, (400, 3))
    yield "mesh", edges, places
    yield "space", *mesh(7, 7)
    yield "levelling", edges, np.full((400, 3), np.nan)
    yield "some heights alone", edges, np.where(scattered[:, :1] < 0.2, np.nan, places)
    yield "all at one place", edges, np.zeros((400, 3))
    yield "traverse", chain(400), scattered
    yield "side shots", np.array([np.zeros(399, int), np.arange(1, 400)]), scattered
    yield "parts", np.hstack([mesh(10)[0] + 100 * n for n in range(4)]), np.tile(mesh(10)[1], (4, 1))
    yield "random", random.integers(0, 400, (2, 900)), scattered
    yield "all to all", np.array(np.triu_indices(210, 1)), scattered[:210]
    yield "cliques", np.hstack([np.array(np.triu_indices(70, 1)) + 70 * n for n in range(3)]), scattered[:210]
    yield "no edges", np.array([np.arange(400)] * 2), scattered


@pytest.fixture(params=["minimum degree", "dissection"])
def method(request, monkeypatch):
    if request.param == "dissection":
        monkeypatch.setattr(node_orders, "LARGE_MESH", 0)
        monkeypatch.setattr(node_orders, "MESH_DEGREE", 0)


@pytest.mark.parametrize(("edges", "places"), [pytest.param(e, p, id=name) for name, e, p in shapes()])
def test_any_graph_is_solved_and_inverted(method, edges, places):
    count = len(places)
    rows, last = design(edges, count), np.arange(count) == 7
    ordering = analyse(rows, np.arange(count), last, places)
    assert sorted(ordering.order) == list(range(count))
    normal = rows.T @ rows + sparse.eye_array(count)
    assert (ordering.position[normal[[7]].nonzero()[1]] <= ordering.position[7]).all()
    inverse, factor = np.linalg.inv(normal.toarray()), Cholesky(normal, ordering)
    assert factor.solve(np.ones(count)) == approx(inverse.sum(axis=1), abs=1e-10)
    assert SelectedInverse(factor).entries(*edges) == approx(inverse[*edges], abs=1e-10)


def test_a_mesh_costs_far_less_than_its_band(method):
    """A band of width w takes n·w² operations."""
    edges, places = mesh(150)
    assert ordered(edges, places).operations < 0.5 * 150**4


def test_long_sights_and_bases_do_not_spoil_a_mesh(method):
    edges, places = mesh(100)
    random = np.random.default_rng(3)
    from_bases = [np.repeat(random.integers(0, 10_000, 4), 150), random.integers(0, 10_000, 600)]
    spoilt = np.hstack([edges, random.integers(0, 10_000, (2, 20)), from_bases])
    assert ordered(spoilt, places).operations < 2 * ordered(edges, places).operations


def test_misleading_coordinates_cost_nothing(method):
    edges, places = mesh(70)
    shuffled = np.random.default_rng(4).permutation(places)
    assert ordered(edges, shuffled).operations < 2 * ordered(edges, places).operations
