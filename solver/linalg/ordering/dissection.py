"""Nested dissection by METIS, applied to the part of a graph where it can help.

Minimum degree is best for the many nodes that cause almost no fill-in, and METIS would spend most of its time
on them. So they come first, in their minimum degree order. Dense nodes, which no separator can avoid, come
last.

METIS's top separators also make a *multisection* (Ashcraft and Liu, 1998): minimum degree orders the domains
between them, and then the separators themselves. That often needs fewer flops than either order alone.
"""

from math import sqrt

import numpy as np

from mpdit.base.arrays import Ints
from mpdit.solver.linalg.ordering._elimination_tree import EliminationTree
from mpdit.solver.linalg.ordering._minimum_degree import minimum_degree
from mpdit.solver.linalg.ordering._remainder import remaining_graph
from mpdit.solver.linalg.ordering.graph import Graph, Poll
from mpdit.solver.linalg.ordering.metis import order_in_process, order_in_subprocess

# A subtree keeps its minimum degree order if none of its columns in the factor is longer than this.
SMALL_COLUMN = 8
# A node is dense if its degree exceeds this many times the square root of the number of nodes.
DENSE_DEGREE = 10
# The cost of METIS for each node and each edge, in flops of a dense block.
NODE_COST, EDGE_COST = 1.2e5, 5e3
# A call that costs more than this takes about a second, so a time limit or Ctrl-C must be able to stop it.
LONG_CALL = 3e10
# A domain of a multisection has at most this share of the nodes.
MAX_DOMAIN_SHARE = 0.03


class Dissection:
    """`tree` must come from a minimum degree order. `cost` estimates the work of `order`, in flops."""

    def __init__(self, graph: Graph, tree: EliminationTree) -> None:
        self._graph, self._tree = graph, tree
        self._small = tree.in_small_subtree(SMALL_COLUMN)
        degrees = np.diff(graph.starts)[tree.order]
        self._dense = ~self._small & (degrees > DENSE_DEGREE * sqrt(len(degrees)))
        self._core = ~(self._small | self._dense)
        self.cost = NODE_COST * int(self._core.sum()) + EDGE_COST * int(degrees.sum(where=self._core))

    def order(self, poll: Poll) -> Ints:
        tree, small = self._tree, self._small
        core = np.sort(tree.order[self._core])
        is_root = small & ((tree.parents < 0) | ~small[tree.parents])
        # In postorder a subtree ends with its root.
        subtrees = np.where(small, np.cumsum(is_root, dtype=np.int32) - is_root, -1)[tree.position]
        graph = remaining_graph(self._graph, core, subtrees, tree.counts[is_root] - 1)
        if len(graph[1]):
            core = core[
                order_in_subprocess(graph, poll) if self.cost > LONG_CALL else order_in_process(graph)
            ]
        return np.concatenate([tree.order[small], core, tree.order[self._dense]])


def multisection(graph: Graph, dissected: EliminationTree, poll: Poll) -> Ints:
    is_separator = dissected.subtree_sizes() > MAX_DOMAIN_SHARE * len(dissected.order)
    return minimum_degree(graph, poll, stages=is_separator[dissected.position].astype(np.int32))
