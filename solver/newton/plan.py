"""Chooses, from symbolic counts, which columns the Newton system eliminates and which it keeps."""

from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

import numpy as np

from mpdit.arrays import Ints
from mpdit.solver.linalg._elimination_tree import EliminationTree
from mpdit.solver.linalg._minimum_degree import minimum_degree
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg.dissection import Dissection
from mpdit.solver.linalg.graph import Graph
from mpdit.solver.newton._pattern import reduced_graph

# An operation through an index costs about as much as this many flops in a dense block.
SPARSE_COST = 30
# A column is dense if it is this much longer than the average, and longer than DENSE_LENGTH.
DENSE_RATIO, DENSE_LENGTH = 8, 30
# Eliminating a column this short adds no more to the matrix than keeping it.
SHORT_LENGTH = 2
# The augmented system seldom costs less than this many times its lower bound.
AUGMENTED_MARKUP = 20
# Its work counts this many times: it needs about twice the solves, and more iterations where rows are
# highly dependent.
AUGMENTED_HANDICAP = 2.5
# Over a whole run, nested dissection saves on average the flops of this many factorisations.
DISSECTION_GAIN = 12
# No smaller gain repays loading it.
LEAST_GAIN = 5e8


@dataclass(frozen=True)
class Plan:
    """A choice of kept columns, with its ordering.

    `work` estimates the flops of one iteration, and `solve_work` those of one more direction.
    """

    name: str
    kept: Ints
    graph: Graph
    ordering: str
    tree: EliminationTree
    assembly_operations: float
    matrix_operations: float

    @property
    def work(self) -> float:
        tree = self.tree
        return tree.flops + SPARSE_COST * (
            self.assembly_operations + 4 * tree.nonzeros + 10 * len(tree.order)
        )

    @property
    def solve_work(self) -> float:
        return SPARSE_COST * (self.tree.nonzeros + self.matrix_operations)

    def __str__(self) -> str:
        tree = self.tree
        size = f"{tree.nonzeros:,.0f} nonzeros and {tree.flops:.1e} flops in the factor"
        return f"{self.name}; {self.ordering}; {size}"


class Candidate(NamedTuple):
    least_work: float
    handicap: float
    name: str
    longest_eliminated: int


def choose_plan(matrix: SparseMatrix, by_rows: SparseMatrix) -> Plan:
    """Analyses the most promising candidate first, and another only if it could still be better."""
    best, best_work = None, inf
    for candidate in sorted(_candidates(np.diff(matrix.starts))):
        if candidate.least_work < best_work:
            plan = make_plan(matrix, by_rows, candidate.name, candidate.longest_eliminated)
            if plan is not None and candidate.handicap * plan.work < best_work:
                best, best_work = plan, candidate.handicap * plan.work
    if best is None:
        raise MemoryError("the Newton system has more entries than 32-bit indices can count")
    return _dissected_if_better(best)


def _dissected_if_better(plan: Plan) -> Plan:
    gain = DISSECTION_GAIN * plan.tree.flops
    if gain < LEAST_GAIN or gain < (dissection := Dissection(plan.graph, plan.tree)).cost:
        return plan
    other = replace(plan, ordering="nested dissection", tree=EliminationTree(plan.graph, dissection.order()))
    return other if other.work < plan.work else plan


def make_plan(matrix: SparseMatrix, by_rows: SparseMatrix, name: str, limit: int) -> Plan | None:
    """The plan that keeps the columns longer than `limit`; None if its matrix is too large to index."""
    lengths = np.diff(matrix.starts)
    kept = np.flatnonzero(lengths > limit).astype(np.int32)
    graph = reduced_graph(matrix, by_rows, kept)
    if graph is None:
        return None
    tree = EliminationTree(graph, minimum_degree(graph))
    matrix_operations = len(matrix.values) + 8 * matrix.columns + 1
    return Plan(
        name, kept, graph, "minimum degree", tree, _assembly_operations(lengths, limit), matrix_operations
    )


def _candidates(lengths: Ints) -> list[Candidate]:
    longest = int(lengths.max(initial=0))
    dense = max(DENSE_LENGTH, DENSE_RATIO * int(lengths.sum()) // max(len(lengths), 1))
    candidates = [Candidate(_least_work(lengths, longest), 1, "normal equations", longest)]
    if longest > dense:
        name = "normal equations, dense columns kept apart"
        candidates.append(Candidate(_least_work(lengths, dense), 1, name, dense))
    if longest > SHORT_LENGTH:
        least = AUGMENTED_MARKUP * _least_work(lengths, SHORT_LENGTH)
        candidates.append(Candidate(least, AUGMENTED_HANDICAP, "augmented system", SHORT_LENGTH))
    return candidates


def _assembly_operations(lengths: Ints, limit: int) -> float:
    return float(np.where(lengths > limit, lengths, lengths * (lengths + 1.0) / 2).sum())


def _least_work(lengths: Ints, limit: int) -> float:
    """The longest eliminated column alone makes a dense block of its length."""
    block = float(lengths.max(initial=0, where=lengths <= limit))
    return block**3 / 3 + SPARSE_COST * (_assembly_operations(lengths, limit) + 2 * block**2)
