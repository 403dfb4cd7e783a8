import sys

import numpy as np
import pytest
import scipy.sparse

from mpdit.solver.linalg.ordering import dissection, metis
from mpdit.solver.linalg.ordering._elimination_tree import EliminationTree
from mpdit.solver.linalg.ordering._minimum_degree import minimum_degree
from mpdit.solver.linalg.ordering.graph import Graph, no_poll


def graph_of(joined):
    joined = scipy.sparse.csr_array((joined | joined.T) & ~np.eye(len(joined), dtype=bool))
    return Graph(joined.indptr.astype(np.int32), joined.indices.astype(np.int32))


def random_pattern(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(0, 150)
    joined = rng.random((size, size)) * size < rng.uniform(0, 4)
    joined[rng.random(size) < 0.01] = True
    twins = rng.integers(0, size, size) if size and seed % 3 == 0 else np.arange(size)
    return (joined | joined.T)[np.ix_(twins, twins)]


def eliminate(joined, order=None):
    """Column counts by plain elimination; without an order, always of a node of exactly least degree."""
    joined = joined | joined.T | np.eye(len(joined), dtype=bool)
    counts = []
    for step in range(len(joined)):
        degrees = np.where(joined.diagonal(), joined.sum(axis=0), np.inf)
        node = degrees.argmin() if order is None else order[step]
        counts.append(int(degrees[node]))
        joined |= np.outer(joined[node], joined[node])
        joined[node] = joined[:, node] = False
    return counts


@pytest.mark.parametrize("seed", range(40))
def test_the_tree_counts_the_fill_of_any_order(seed):
    joined = random_pattern(seed)
    order = np.random.default_rng(seed).permutation(len(joined))
    tree = EliminationTree(graph_of(joined), order)
    assert tree.counts.tolist() == eliminate(joined, tree.order)
    assert tree.nonzeros == sum(eliminate(joined, order))


@pytest.mark.parametrize("seed", range(40))
def test_approximate_degrees_order_about_as_well_as_exact_ones(seed):
    joined = random_pattern(seed)
    order = minimum_degree(graph_of(joined))
    assert sorted(order) == list(range(len(joined)))
    assert sum(eliminate(joined, order)) <= 1.15 * sum(eliminate(joined))


@pytest.mark.parametrize("seed", range(5))
def test_a_tree_is_ordered_without_fill(seed):
    rng = np.random.default_rng(seed)
    size = 500
    nodes = rng.permutation(size)
    joined = np.zeros((size, size), bool)
    joined[nodes[1:], nodes[rng.integers(0, np.arange(1, size))]] = True
    graph = graph_of(joined)
    assert EliminationTree(graph, minimum_degree(graph)).nonzeros == 2 * size - 1


def cube(side):
    line = scipy.sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(side, side))
    joined = scipy.sparse.csr_array(scipy.sparse.kronsum(scipy.sparse.kronsum(line, line), line))
    return Graph(joined.indptr.astype(np.int32), joined.indices.astype(np.int32))


def dissected(graph, poll=no_poll):
    return dissection.Dissection(graph, EliminationTree(graph, minimum_degree(graph))).order(poll)


def stop():
    raise TimeoutError


@pytest.mark.parametrize("seed", range(40))
def test_dissection_orders_every_node_once(seed):
    joined = random_pattern(seed)
    assert sorted(dissected(graph_of(joined))) == list(range(len(joined)))


def test_dissection_beats_minimum_degree_on_a_cube():
    graph = cube(20)
    flops = [EliminationTree(graph, order).flops for order in (dissected(graph), minimum_degree(graph))]
    assert flops[0] < flops[1]


@pytest.mark.parametrize("seed", range(20))
def test_minimum_degree_keeps_to_its_stages(seed):
    """Only a node that costs no fill by it, being indistinguishable from another, may go early."""
    joined = random_pattern(seed)
    stages = np.random.default_rng(seed).integers(0, 3, len(joined)).astype(np.int32)
    stages[(joined.sum(axis=0) > 40)] = 2  # dense nodes come last anyway
    order = minimum_degree(graph_of(joined), stages=stages)
    assert sorted(order) == list(range(len(joined)))
    in_stages = order[np.argsort(stages[order], kind="stable")]
    assert sum(eliminate(joined, order)) <= sum(eliminate(joined, in_stages))


def test_a_multisection_beats_minimum_degree_on_a_cube():
    graph = cube(20)
    guided = dissection.multisection(graph, EliminationTree(graph, dissected(graph)), no_poll)
    flops = [EliminationTree(graph, order).flops for order in (guided, minimum_degree(graph))]
    assert flops[0] < flops[1]


@pytest.mark.parametrize("executable", [sys.executable, "/no/such/python", ""])
def test_a_long_dissection_gives_the_same_order_with_or_without_a_process(executable, monkeypatch):
    graph = cube(8)
    expected = dissected(graph)
    monkeypatch.setattr(dissection, "LONG_CALL", 0)
    if executable == sys.executable:
        monkeypatch.delattr(metis, "order_in_process")
    monkeypatch.setattr(sys, "executable", executable)
    assert dissected(graph).tolist() == expected.tolist()


def test_a_long_dissection_can_be_stopped(monkeypatch):
    monkeypatch.setattr(dissection, "LONG_CALL", 0)
    monkeypatch.setattr(metis, "PROGRAM", "import time; time.sleep(1000)")
    with pytest.raises(TimeoutError):
        dissected(cube(8), stop)


def test_minimum_degree_polls_as_it_goes_and_can_be_stopped():
    graph, calls = cube(45), []
    minimum_degree(graph, lambda: calls.append(1))
    assert len(calls) > 1
    with pytest.raises(TimeoutError):
        minimum_degree(graph, stop)


def test_minimum_degree_gives_up_only_past_the_flops_allowed():
    graph = cube(10)
    flops = EliminationTree(graph, minimum_degree(graph)).flops
    assert minimum_degree(graph, no_poll, 1.001 * flops) is not None
    assert minimum_degree(graph, no_poll, 0.9 * flops) is None
