"""Chooses, from symbolic counts, which columns the Newton system eliminates and which it keeps."""

from dataclasses import dataclass

import numpy as np

from mpdit.arrays import Ints
from mpdit.solver.linalg._elimination_tree import EliminationTree
from mpdit.solver.linalg._minimum_degree import minimum_degree
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg.graph import Graph
from mpdit.solver.newton._pattern import reduced_graph

# An operation through an index costs about as much as this many flops in a dense block.
SPARSE_COST = 30
# A column is dense if it is this much longer than the average, and longer than DENSE_LENGTH.
DENSE_RATIO, DENSE_LENGTH = 8, 30
# Eliminating a column this short adds no more to the matrix than keeping it.
SHORT_LENGTH = 2
# The augmented system is analysed only if the best plan so far costs this many times its lower bound.
AUGMENTED_PROMISE = 20
# A later choice must cost less than this share of an earlier one.
CLEAR_GAIN = 0.7


@dataclass(frozen=True)
class Plan:
    """A choice of kept columns with its ordering. `work` estimates the flops of one iteration, and
    `solve_work` those of one more direction.
    """

    name: str
    kept: Ints
    graph: Graph
    tree: EliminationTree
    work: float
    solve_work: float

    def __str__(self) -> str:
        return (
            f"{self.name}; {self.tree.nonzeros:,.0f} nonzeros and {self.tree.flops:.1e} flops in the factor"
        )


def choose_plan(matrix: SparseMatrix, by_rows: SparseMatrix) -> Plan:
    lengths = np.diff(matrix.starts)
    dense = max(DENSE_LENGTH, DENSE_RATIO * len(matrix.values) / max(matrix.columns, 1))
    longest = int(lengths.max(initial=0))
    # Each choice: its name, the longest column that it eliminates, and how much it must promise to be tried.
    choices = [("normal equations", longest, 1)]
    if longest > dense:
        choices.insert(0, ("normal equations, dense columns kept apart", int(dense), 1))
    if longest > SHORT_LENGTH:
        choices.append(("augmented system", SHORT_LENGTH, AUGMENTED_PROMISE))
    best: Plan | None = None
    for name, limit, promise in choices:
        if best is None or promise * _least_work(lengths, limit) < best.work:
            plan = make_plan(matrix, by_rows, name, limit)
            if plan is not None and (best is None or plan.work < CLEAR_GAIN * best.work):
                best = plan
    if best is None:
        raise MemoryError("the Newton system has more entries than 32-bit indices can count")
    return best


def make_plan(matrix: SparseMatrix, by_rows: SparseMatrix, name: str, limit: int) -> Plan | None:
    """The plan that keeps the columns longer than `limit`; None if its matrix is too large to index."""
    lengths = np.diff(matrix.starts)
    kept = np.flatnonzero(lengths > limit).astype(np.int32)
    graph = reduced_graph(matrix, by_rows, kept)
    if graph is None:
        return None
    tree = EliminationTree(graph, minimum_degree(graph))
    sparse_operations = _assembly_operations(lengths, limit) + 4 * tree.nonzeros + 10 * len(tree.order)
    solve_operations = tree.nonzeros + len(matrix.values) + 8 * matrix.columns + 1
    return Plan(
        name, kept, graph, tree, tree.flops + SPARSE_COST * sparse_operations, SPARSE_COST * solve_operations
    )


def _assembly_operations(lengths: Ints, limit: int) -> float:
    return float(np.where(lengths > limit, lengths, lengths * (lengths + 1.0) / 2).sum())


def _least_work(lengths: Ints, limit: int) -> float:
    """The longest eliminated column alone makes a dense block of its length."""
    block = float(lengths.max(initial=0, where=lengths <= limit))
    return block**3 / 3 + SPARSE_COST * (_assembly_operations(lengths, limit) + 2 * block**2)
