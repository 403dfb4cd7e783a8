import numpy as np
import pytest
import scipy.sparse

from mpdit.solver.linalg._elimination_tree import EliminationTree
from mpdit.solver.linalg._minimum_degree import minimum_degree
from mpdit.solver.linalg.graph import Graph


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
