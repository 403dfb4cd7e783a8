"""The symbolic analysis of the KKT system: which columns to eliminate, and in which order to factor the rest.

Eliminating every column gives the normal equations, and keeping all but the shortest gives the augmented
system. The choice rests on the flops that the elimination trees predict, never on the clock.
"""

from dataclasses import dataclass, replace
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Ints
from mpdit.solver.kkt import memory_check
from mpdit.solver.kkt._pattern import reduced_graph
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg.ordering._elimination_tree import EliminationTree
from mpdit.solver.linalg.ordering._minimum_degree import minimum_degree
from mpdit.solver.linalg.ordering._minimum_fill import minimum_fill
from mpdit.solver.linalg.ordering.dissection import Dissection, multisection
from mpdit.solver.linalg.ordering.graph import Graph, Poll, no_poll

NORMAL, MIXED, AUGMENTED = (
    "normal equations",
    "normal equations, dense columns kept apart",
    "augmented system",
)

# An operation through an index costs about as much as this many flops in a dense block.
SPARSE_COST = 30
# An iteration reads or writes each entry of the factor about this many times.
ENTRY_VISITS = 4
# An iteration solves for about this many directions.
DIRECTIONS = 4
# A column is dense if it is longer than DENSE_RATIO times the average, and longer than DENSE_LENGTH.
DENSE_RATIO, DENSE_LENGTH = 8, 30
# Eliminating a column this short adds no more to the matrix than keeping it.
SHORT_LENGTH = 2
# The augmented system seldom costs less than this many times its lower bound.
AUGMENTED_BOUND_FACTOR = 50
# It wins only where eliminating the columns makes a graph with more than this many times its edges.
MIN_EDGE_RATIO = 1.5
# Its work is multiplied by this, because it needs more refinement, and more iterations on dependent rows.
AUGMENTED_PENALTY = 1.5
# Over a whole run, nested dissection saves on average the flops of this many factorisations.
DISSECTION_GAIN = 5
# A multisection saves this share of that again, and costs this share of what the dissection did.
MULTISECTION_GAIN, MULTISECTION_COST = 0.4, 0.35
# It is not tried after a dissection with this many times the flops of minimum degree.
MAX_DISSECTION_LOSS = 1.3
# A smaller gain, in flops, does not pay for loading METIS.
MIN_GAIN = 5e8


@dataclass(frozen=True)
class Analysis:
    """The result of the symbolic analysis: a choice of kept columns, with its ordering.

    `work` estimates the flops of one iteration, and `solve_work` those of one more direction. The graph's
    nodes are the matrix's rows and then the `kept` columns, unless `has_rows_in_order`: then the matrix has
    been renumbered, so that its rows come in the order of `tree`.
    """

    name: str
    kept: Ints
    graph: Graph
    ordering: str
    tree: EliminationTree
    assembly_operations: float
    matrix_operations: float
    has_rows_in_order: bool = False

    @property
    def row_order(self) -> Ints:
        order = self.tree.order
        return order[order < len(order) - len(self.kept)]

    @property
    def order(self) -> Ints:
        """The node of each pivot, as the matrix numbers it."""
        if not self.has_rows_in_order:
            return self.tree.order
        order, rows = self.tree.order.copy(), len(self.tree.order) - len(self.kept)
        order[order < rows] = np.arange(rows)
        return order

    def renumbered(self, columns: Ints) -> "Analysis":
        """The analysis of the matrix with its rows in `row_order`, and these old numbers of its columns."""
        places = np.empty_like(columns)
        places[columns] = np.arange(len(columns))
        return replace(self, kept=places[self.kept], has_rows_in_order=True)

    @property
    def work(self) -> float:
        tree = self.tree
        return tree.flops + SPARSE_COST * (
            self.assembly_operations + ENTRY_VISITS * tree.nonzeros + 10 * len(tree.order)
        )

    @property
    def solve_work(self) -> float:
        return SPARSE_COST * (self.tree.nonzeros + self.matrix_operations)

    def __str__(self) -> str:
        tree = self.tree
        size = f"{tree.nonzeros:,.0f} nonzeros and {tree.flops:.1e} flops in the factor"
        return f"{self.name}; {self.ordering}; {size}"


class Candidate(NamedTuple):
    min_work: float
    penalty: float
    name: str
    longest_eliminated: int


def analyse_kkt(
    matrix: SparseMatrix,
    by_rows: SparseMatrix,
    poll: Poll = no_poll,
    avoid: str | None = None,
    ordering: str = "auto",
    work_limit: float = inf,
) -> Analysis:
    return ordered(matrix, choose_form(matrix, by_rows, poll, avoid, work_limit), ordering, poll)


def choose_form(
    matrix: SparseMatrix, by_rows: SparseMatrix, poll: Poll, avoid: str | None, work_limit: float = inf
) -> Analysis:
    """Analyse the most promising form first, and each other form only if it could still be cheaper.

    The forms are compared under minimum degree. `avoid` names one that caused numerical trouble, so that
    another is chosen. Past `work_limit` a form is too large.
    """
    memory_check.check_rows_and_columns(matrix)
    best, best_work = None, work_limit
    for candidate in sorted(_candidates(np.diff(matrix.starts), avoid)):
        if candidate.min_work < best_work and (best is None or _could_beat(candidate, best, matrix)):
            max_work = best_work / candidate.penalty
            analysis = analyse_form(
                matrix, by_rows, candidate.name, candidate.longest_eliminated, poll, max_work
            )
            if analysis is not None and analysis.work < max_work:
                best, best_work = analysis, candidate.penalty * analysis.work
    if best is None:
        raise memory_check.pattern_too_large()
    return best


def ordered(matrix: SparseMatrix, best: Analysis, ordering: str, poll: Poll) -> Analysis:
    """Apply `ordering` to the chosen form, and check that its factor fits."""
    if ordering == "auto":
        best = _dissected_if_better(best, poll)
    elif ordering == "nested-dissection":
        best = _reordered(best, "nested dissection", Dissection(best.graph, best.tree).order(poll))
    elif ordering == "minimum-fill":
        best = _reordered(best, "minimum fill", minimum_fill(best.graph, poll))
    memory_check.check_factor(matrix, best.tree.nonzeros)
    return best


def _could_beat(candidate: Candidate, best: Analysis, matrix: SparseMatrix) -> bool:
    if candidate.name == AUGMENTED:
        lengths = np.diff(matrix.starts)
        edges = 2 * lengths.sum(where=lengths > SHORT_LENGTH) + 2 * np.count_nonzero(lengths == SHORT_LENGTH)
        return bool(len(best.graph.neighbours) > MIN_EDGE_RATIO * edges)
    # Minimum degree eliminates a kept column early if that is better, so a few of them cost next to nothing.
    return candidate.name == MIXED or 2 * len(best.kept) > matrix.rows


def _dissected_if_better(analysis: Analysis, poll: Poll) -> Analysis:
    gain = DISSECTION_GAIN * analysis.tree.flops
    if gain < MIN_GAIN or gain < (dissection := Dissection(analysis.graph, analysis.tree)).cost:
        return analysis
    other = _reordered(analysis, "nested dissection", dissection.order(poll))
    orders = [analysis, other]
    is_near = other.tree.flops < MAX_DISSECTION_LOSS * analysis.tree.flops
    if (
        is_near
        and MULTISECTION_GAIN * DISSECTION_GAIN * other.tree.flops > MULTISECTION_COST * dissection.cost
    ):
        orders.append(_reordered(analysis, "nested dissection", multisection(other.graph, other.tree, poll)))
    return min(orders, key=lambda each: each.work + DIRECTIONS * each.solve_work)


def _reordered(analysis: Analysis, ordering: str, order: Ints) -> Analysis:
    return replace(analysis, ordering=ordering, tree=EliminationTree(analysis.graph, order))


def analyse_form(
    matrix: SparseMatrix,
    by_rows: SparseMatrix,
    name: str,
    limit: int,
    poll: Poll = no_poll,
    max_work: float = inf,
) -> Analysis | None:
    """Analyse the form that keeps the columns longer than `limit`. None if it is too large or expensive."""
    lengths = np.diff(matrix.starts)
    kept = np.flatnonzero(lengths > limit).astype(np.int32)
    assembly = _assembly_operations(lengths, limit)
    max_flops = max(max_work - SPARSE_COST * assembly, 0)
    # Each edge is listed twice and is an entry of the factor, whose flops are fewest if all columns are
    # alike.
    entries = min(max_flops / (ENTRY_VISITS * SPARSE_COST), sqrt(max_flops * (1 + matrix.rows + len(kept))))
    graph = reduced_graph(
        matrix, by_rows, kept, poll, int(min(memory_check.max_edges(2 * assembly), 2 * entries))
    )
    if graph is None or (order := minimum_degree(graph, poll, max_flops)) is None:
        return None
    matrix_operations = len(matrix.values) + 8 * matrix.columns + 1
    return Analysis(
        name, kept, graph, "minimum degree", EliminationTree(graph, order), assembly, matrix_operations
    )


def _candidates(lengths: Ints, avoid: str | None) -> list[Candidate]:
    longest = int(lengths.max(initial=0))
    dense = max(DENSE_LENGTH, DENSE_RATIO * int(lengths.sum()) // max(len(lengths), 1))
    candidates = [Candidate(_min_work(lengths, longest), 1, NORMAL, longest)]
    if longest > dense:
        candidates.append(Candidate(_min_work(lengths, dense), 1, MIXED, dense))
    if avoid == AUGMENTED:
        return candidates
    if avoid is not None:  # even short columns can be what makes normal equations lose their digits
        return [Candidate(0, 1, AUGMENTED, 1)]
    if longest > SHORT_LENGTH:
        min_work = AUGMENTED_BOUND_FACTOR * _min_work(lengths, SHORT_LENGTH)
        candidates.append(Candidate(min_work, AUGMENTED_PENALTY, AUGMENTED, SHORT_LENGTH))
    return candidates


def _assembly_operations(lengths: Ints, limit: int) -> float:
    return float(np.where(lengths > limit, lengths, lengths * (lengths + 1.0) / 2).sum())


def _min_work(lengths: Ints, limit: int) -> float:
    """A lower bound on the work: the longest eliminated column alone makes a dense block of its length."""
    block = float(lengths.max(initial=0, where=lengths <= limit))
    return block**3 / 3 + SPARSE_COST * (_assembly_operations(lengths, limit) + 2 * block**2)
