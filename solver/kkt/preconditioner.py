"""Preconditioners for the normal matrix A Θ Aᵀ: its diagonal, or the factor of a sparser matrix.

That is the normal matrix of the columns that couple the rows most strongly, plus the diagonal of all others.
With about one column for each row, as in a basis, its factor is sparse.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles, Ints, joined_ranges
from mpdit.solver.kkt._normal import NormalOperator
from mpdit.solver.kkt.analysis import SPARSE_COST, analyse_kkt
from mpdit.solver.kkt.system import NORMAL_REGULARISATION, NewtonSystem
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg.ordering.graph import Poll
from mpdit.solver.runtime._team import Team

# To order and lay out a factor costs about as much as this many solves with it.
ANALYSIS_SOLVES = 40


class Preconditioner(NamedTuple):
    """`work` is that of its set-up, and `step_work` that of a step of conjugate gradients with it."""

    solved: Callable[[Doubles], Doubles]
    columns: int
    work: float
    step_work: float


def step_work(matrix: SparseMatrix) -> float:
    """The work of one step with the diagonal, in flops of a dense block."""
    return SPARSE_COST * (2.0 * len(matrix.values) + 2 * matrix.columns + 6 * matrix.rows)


class Preconditioners:
    """Makes them for the weights `theta`. `regularisation` is a factor on that of a Newton system."""

    def __init__(
        self,
        matrix: SparseMatrix,
        operator: NormalOperator,
        theta: Doubles,
        regularisation: float,
        team: Team,
    ) -> None:
        self._matrix, self._operator, self._team = matrix, operator, team
        self.theta, self.regularisation = theta, regularisation
        self.diagonal = operator.diagonal(theta) + regularisation * NORMAL_REGULARISATION

    def by_diagonal(self) -> Preconditioner:
        return Preconditioner(lambda residual: residual / self.diagonal, 0, 0.0, step_work(self._matrix))

    def by_columns(self, count: int, max_work: float, poll: Poll) -> Preconditioner:
        """Raises `TooLargeError` if the factor does not fit, or would take over `max_work`."""
        chosen = _largest(self._operator.couplings(self.theta, self.diagonal), count)
        sparser = _beside_identity(self._matrix, chosen)
        by_rows, others = sparser.transposed(), self.theta.copy()
        analysis = analyse_kkt(sparser, by_rows, poll, None, "minimum-degree", max_work)
        system = NewtonSystem(sparser, by_rows, analysis, self._team)
        others[chosen] = 0
        weights = np.append(self.theta[chosen], self._operator.diagonal(others))
        system.update(weights, self.regularisation * system.regularisation)
        zeros, unused = np.zeros((2, sparser.columns))

        def solved(residual: Doubles) -> Doubles:
            system.solve(zeros, residual, unused, result := np.empty_like(residual))
            return result

        work = analysis.work + ANALYSIS_SOLVES * analysis.solve_work
        return Preconditioner(solved, count, work, step_work(self._matrix) + analysis.solve_work)


def _largest(values: Doubles, count: int) -> Ints:
    """The places of the `count` largest, but of no zero. Among equals, the first are taken."""
    first = max(len(values) - count, 0)
    least = np.partition(values, first)[first]
    above = np.flatnonzero(values > least)
    equal = np.flatnonzero(values == least)[: count - len(above) if least else 0]
    return np.append(above, equal).astype(np.int32)


def _beside_identity(matrix: SparseMatrix, columns: Ints) -> SparseMatrix:
    lengths, rows = np.diff(matrix.starts)[columns], np.arange(matrix.rows, dtype=np.int32)
    starts = np.concatenate([[0], lengths, np.ones_like(rows)]).cumsum(dtype=np.int32)
    entries = joined_ranges(matrix.starts[columns], lengths)
    values = np.append(matrix.values[entries], np.ones(len(rows)))
    return SparseMatrix(matrix.rows, starts, np.append(matrix.indices[entries], rows), values)
