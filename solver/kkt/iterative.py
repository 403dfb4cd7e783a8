"""Solves the KKT system by conjugate gradients on the normal equations, for as long as that is cheaper.

The preconditioner is the normal matrix of the columns that couple the rows most strongly, plus the diagonal
of all others. At first no column is needed. Later there is about one for each row, as in a basis, so the
factor is sparse. The equations of the columns hold by construction, and only those of the rows have an error.
"""

from collections.abc import Callable
from contextlib import suppress
from math import inf
from time import perf_counter

import numpy as np

from mpdit.base.arrays import Doubles, Ints
from mpdit.solver.kkt._normal import NormalOperator
from mpdit.solver.kkt.analysis import SPARSE_COST, Analysis, analyse_kkt
from mpdit.solver.kkt.memory_check import TooLargeError
from mpdit.solver.kkt.refinement import Refinement
from mpdit.solver.kkt.system import NORMAL_REGULARISATION, NewtonSystem
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg._vectors import add, dot
from mpdit.solver.runtime._team import Team
from mpdit.solver.runtime.run import Run

# An iteration may take this share of the work of one with the whole factor.
BUDGET_SHARE = 0.25
# The budget must pay for this many steps with the diagonal, or the whole factor is used from the start.
MIN_STEPS = 150
# An iteration takes at most this many steps with the diagonal alone, and this many with any preconditioner.
DIAGONAL_STEPS, MAX_STEPS = 60, 2000
# To order and lay out a preconditioner costs about as much as this many solves with it.
ANALYSIS_SOLVES = 25
# Without tolerances, as for the starting point, the residual is reduced by this factor.
ROUGH_REDUCTION = 1e-3


def step_work(matrix: SparseMatrix) -> float:
    """The work of one step with the diagonal, in flops of a dense block."""
    return SPARSE_COST * (2.0 * len(matrix.values) + 2 * matrix.columns + 6 * matrix.rows)


def is_worth_iterating(matrix: SparseMatrix, analysis: Analysis) -> bool:
    return BUDGET_SHARE * analysis.work > MIN_STEPS * step_work(matrix)


class IterativeSystem:
    """Stands in for a `NewtonSystem`, and hands over to one for good once an iteration exceeds its budget.

    `whole` is the analysis of that system, or the reason why it has none. Without one, the preconditioner
    takes ever more columns instead, and `whole` is raised when that no longer helps.
    """

    regularisation_factor = 1.0

    def __init__(
        self,
        matrix: SparseMatrix,
        by_rows: SparseMatrix,
        whole: Analysis | TooLargeError,
        team: Team,
        run: Run,
    ) -> None:
        self._matrix, self._by_rows, self._whole, self._team, self._run = matrix, by_rows, whole, team, run
        self._operator = NormalOperator(matrix, by_rows, team)
        self._direct: NewtonSystem | None = None
        self.kept = whole.kept if isinstance(whole, Analysis) else np.empty(0, np.int32)
        self._budget = BUDGET_SHARE * whole.work if isinstance(whole, Analysis) else inf
        self.regularisation, self.solves_per_update = NORMAL_REGULARISATION, 1.0
        self._columns = self._steps = 0  # of the preconditioner, and of this iteration
        self._spent = self._step_work = self._seconds = 0.0

    @property
    def factor_seconds(self) -> float:
        return self._seconds + (self._direct.factor_seconds if self._direct else 0.0)

    def update(self, theta: Doubles, regularisation: float) -> None:
        self._theta, self._scale = theta, regularisation / self.regularisation
        self._spent = 0.0
        if self._direct is not None:
            self._direct.update(theta, regularisation)
        elif not self._precondition():
            self._strengthen()

    def solve(
        self, h: Doubles, r: Doubles, dx: Doubles, dy: Doubles, tolerance: Doubles | None = None
    ) -> None:
        while self._direct is None:
            np.multiply(self._theta, -h, out=dx)
            dy.fill(0.0)
            if self._iterate(r, dx, dy, tolerance).error <= 1:
                return
            self._strengthen()
        self._direct.solve(h, r, dx, dy)

    def refine(
        self,
        h: Doubles,
        r: Doubles,
        dx: Doubles,
        dy: Doubles,
        column_tolerance: Doubles,
        row_tolerance: Doubles,
    ) -> Refinement:
        if self._direct is not None:
            return self._direct.refine(h, r, dx, dy, column_tolerance, row_tolerance)
        if (refinement := self._iterate(r, dx, dy, row_tolerance)).error <= 1:
            return refinement
        self._strengthen()
        residual, more_x, more_y = r.copy(), np.empty_like(dx), np.empty_like(dy)
        self._operator.subtract(dx, residual, row_tolerance)
        self.solve(np.zeros_like(h), residual, more_x, more_y, row_tolerance)
        dx += more_x
        dy += more_y
        return Refinement(refinement.steps + 1, self._operator.subtract(more_x, residual, row_tolerance))

    def _iterate(self, r: Doubles, dx: Doubles, dy: Doubles, tolerance: Doubles | None) -> Refinement:
        """Improve a solution until `A dx = r` holds to the tolerance, or the budget is used up."""
        operator, team, residual = self._operator, self._team, r.copy()
        error = operator.subtract(dx, residual, np.sqrt(self._diagonal) if tolerance is None else tolerance)
        if tolerance is None and error > 0:
            tolerance, error = ROUGH_REDUCTION * error * np.sqrt(self._diagonal), 1 / ROUGH_REDUCTION
        search, change, product, first = np.zeros_like(dy), np.empty_like(dx), inf, self._steps
        max_steps = MAX_STEPS if self._columns else DIAGONAL_STEPS
        while error > 1 and tolerance is not None and self._steps < max_steps and self._spent < self._budget:
            self._run.poll()
            preconditioned, earlier = self._preconditioned(residual), product
            product = dot(team, residual, preconditioned)
            add(team, preconditioned, product / earlier, search)
            search = preconditioned
            if not (product > 0 and (curvature := operator.spread(self._theta, search, change)) > 0):
                break
            change *= product / curvature
            dx += change
            add(team, dy, product / curvature, search)
            error = operator.subtract(change, residual, tolerance)
            self._steps, self._spent = self._steps + 1, self._spent + self._step_work
        return Refinement(self._steps - first, error)

    def _strengthen(self) -> None:
        """Take the next better preconditioner, or the whole factor."""
        matrix, whole = self._matrix, self._whole
        may_grow = not isinstance(whole, Analysis) or not self._columns
        if may_grow and self._columns < matrix.columns and self._spent < self._budget:
            self._columns = max(2 * self._columns, matrix.rows)
            if self._precondition():
                return
        if not isinstance(whole, Analysis):
            raise whole
        self._run.log("Conjugate gradients have become slow; factoring the whole Newton system from here on")
        del self._preconditioned
        self._direct = direct = NewtonSystem(matrix, self._by_rows, whole, self._team)
        self.regularisation, self.solves_per_update = direct.regularisation, direct.solves_per_update
        direct.update(self._theta, self._scale * direct.regularisation)

    def _precondition(self) -> bool:
        """Returns False if the factor would be too large or too expensive."""
        matrix, theta, start = self._matrix, self._theta, perf_counter()
        diagonal = self._diagonal = self._operator.diagonal(theta) + self._scale * NORMAL_REGULARISATION
        self._preconditioned: Callable[[Doubles], Doubles] = lambda residual: residual / diagonal
        self._steps, self._step_work = 0, step_work(matrix)
        if not self._columns:
            return True
        couplings = self._operator.couplings(theta, diagonal)
        chosen = np.sort(
            np.argsort(-couplings, kind="stable")[: min(self._columns, np.count_nonzero(couplings))]
        )
        others = theta.copy()
        others[chosen] = 0
        sparser = _beside_identity(matrix, chosen.astype(np.int32))
        by_rows, analysis = sparser.transposed(), None
        with suppress(TooLargeError):
            analysis = analyse_kkt(sparser, by_rows, self._run.poll, None, "minimum-degree", self._budget)
        if analysis is None:
            return False
        system = NewtonSystem(sparser, by_rows, analysis, self._team)
        weights = np.append(theta[chosen], self._operator.diagonal(others))
        system.update(weights, self._scale * system.regularisation)
        zeros, unused = np.zeros((2, sparser.columns))

        def solved(residual: Doubles) -> Doubles:
            system.solve(zeros, residual, unused, result := np.empty_like(residual))
            return result

        self._preconditioned = solved
        self._step_work += analysis.solve_work
        self._spent += analysis.work + ANALYSIS_SOLVES * analysis.solve_work
        self._seconds += perf_counter() - start
        return True


def _beside_identity(matrix: SparseMatrix, columns: Ints) -> SparseMatrix:
    lengths, rows = np.diff(matrix.starts)[columns], np.arange(matrix.rows, dtype=np.int32)
    starts = np.concatenate([[0], lengths, np.ones_like(rows)]).cumsum(dtype=np.int32)
    entries = np.arange(starts[len(columns)]) + np.repeat(
        matrix.starts[columns] - starts[: len(columns)], lengths
    )
    indices, values = (
        np.append(matrix.indices[entries], rows),
        np.append(matrix.values[entries], np.ones(len(rows))),
    )
    return SparseMatrix(matrix.rows, starts, indices, values)
