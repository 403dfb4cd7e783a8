"""Solves the KKT system by conjugate gradients on the normal equations, for as long as that is cheaper.

The preconditioner is the normal matrix of the columns that couple the rows most strongly, plus the diagonal
of all others. At first no column is needed. Later there is about one for each row, as in a basis, so the
factor is sparse. The equations of the columns hold by construction, and only those of the rows have an error.
"""

from collections.abc import Callable
from math import inf
from time import perf_counter
from typing import NamedTuple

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
# The preconditioner gets more columns once an iteration's steps have cost this many times its set-up.
# It gets fewer once the set-up costs this many times the steps, and more than CHEAP steps with the diagonal.
STEPS_PER_SETUP, CHEAP = 3, 60
# The diagonal alone serves for this many steps in an iteration.
DIAGONAL_STEPS = 70
# The preconditioner first has this many columns for each row, and grows by this factor.
FIRST_COLUMNS, COLUMN_GROWTH = 0.8, 1.2
# Its factor may take this share of the budget.
FACTOR_SHARE = 0.3
# Without a whole factor to turn to, an iteration may cost as much as this many steps with the diagonal.
MAX_STEPS = 20_000
# To order and lay out a preconditioner costs about as much as this many solves with it.
ANALYSIS_SOLVES = 40
# The last digits take the most steps, so a direction need only meet this share of the solve's tolerance.
ERROR_SHARE = 0.1
# Without tolerances, as for the starting point, the residual is reduced by this factor.
ROUGH_REDUCTION = 1e-3


def step_work(matrix: SparseMatrix) -> float:
    """The work of one step with the diagonal, in flops of a dense block."""
    return SPARSE_COST * (2.0 * len(matrix.values) + 2 * matrix.columns + 6 * matrix.rows)


def is_worth_iterating(matrix: SparseMatrix, analysis: Analysis) -> bool:
    return BUDGET_SHARE * analysis.work > MIN_STEPS * step_work(matrix)


class Preconditioner(NamedTuple):
    """`work` is that of its set-up, and `step_work` that of a step of conjugate gradients with it."""

    solved: Callable[[Doubles], Doubles]
    columns: int
    work: float
    step_work: float


class IterativeSystem:
    """Stands in for a `NewtonSystem`, and hands over to one for good once an iteration exceeds its budget.

    `whole` is the analysis of that system, or the reason why it has none, which is raised instead.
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
        self._preconditioner: Preconditioner | None = None
        self.kept = whole.kept if isinstance(whole, Analysis) else np.empty(0, np.int32)
        self._budget = (
            BUDGET_SHARE * whole.work if isinstance(whole, Analysis) else MAX_STEPS * step_work(matrix)
        )
        self.regularisation, self.solves_per_update = NORMAL_REGULARISATION, 1.0
        self._max_columns, self.min_error = matrix.columns, ERROR_SHARE * run.options.tolerance
        self._spent = self._spent_at_setup = self._seconds = 0.0

    @property
    def factor_seconds(self) -> float:
        return self._seconds + (self._direct.factor_seconds if self._direct else 0.0)

    def update(self, theta: Doubles, regularisation: float) -> None:
        if self._direct is not None:
            self._direct.update(theta, regularisation)
            return
        columns = 0
        if (last := self._preconditioner) is not None:
            is_oversized = self._spent - self._spent_at_setup < last.work / STEPS_PER_SETUP
            columns = (
                int(last.columns / COLUMN_GROWTH)
                if is_oversized and last.work > CHEAP * step_work(self._matrix)
                else last.columns
            )
        self._preconditioner = last = None
        self._theta, self._scale, self._spent = theta, regularisation / NORMAL_REGULARISATION, 0.0
        self._diagonal = self._operator.diagonal(theta) + regularisation
        while not self._precondition(columns):
            columns = int(columns / COLUMN_GROWTH)

    def solve(
        self, h: Doubles, r: Doubles, dx: Doubles, dy: Doubles, tolerance: Doubles | None = None
    ) -> None:
        if self._direct is None:
            np.multiply(self._theta, -h, out=dx)
            dy.fill(0.0)
            if tolerance is None:
                scales = np.sqrt(self._diagonal)
                tolerance = ROUGH_REDUCTION * (self._operator.subtract(dx, r.copy(), scales) or 1.0) * scales
            self._improve(r, dx, dy, tolerance)
        if self._direct is not None:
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
        steps, error = self._improve(r, dx, dy, row_tolerance) if self._direct is None else (0, inf)
        if self._direct is None:
            return Refinement(steps, error)
        more_steps, error = self._direct.refine(h, r, dx, dy, column_tolerance, row_tolerance)
        return Refinement(steps + more_steps, error)

    def _improve(self, r: Doubles, dx: Doubles, dy: Doubles, tolerance: Doubles) -> Refinement:
        """Iterate until `A dx = r` holds to the tolerance, or else hand over."""
        operator, team, residual = self._operator, self._team, r.copy()
        steps, error = 0, operator.subtract(dx, residual, tolerance)
        search, change, product = np.zeros_like(dy), np.empty_like(dx), inf
        while error > 1 and self._spent < self._budget:
            self._run.poll()
            earlier = inf if self._has_grown() else product  # a new preconditioner starts a new sequence
            assert self._preconditioner is not None
            preconditioned = self._preconditioner.solved(residual)
            product = dot(team, residual, preconditioned)
            add(team, preconditioned, product / earlier, search)
            search = preconditioned
            if not (product > 0 and (curvature := operator.spread(self._theta, search, change)) > 0):
                break
            change *= product / curvature
            dx += change
            add(team, dy, product / curvature, search)
            steps, error = steps + 1, operator.subtract(change, residual, tolerance)
            self._spent += self._preconditioner.step_work
        if not error <= 1:
            self._hand_over()
        return Refinement(steps, error)

    def _has_grown(self) -> bool:
        current = self._preconditioner
        assert current is not None
        if self._spent - self._spent_at_setup < STEPS_PER_SETUP * current.work:
            return False
        columns = 1 + int(max(COLUMN_GROWTH * current.columns, FIRST_COLUMNS * self._matrix.rows))
        return columns < COLUMN_GROWTH * self._max_columns and self._precondition(columns)

    def _hand_over(self) -> None:
        if not isinstance(self._whole, Analysis):
            raise self._whole
        self._run.log("Conjugate gradients have become slow; factoring the whole Newton system from here on")
        self._preconditioner = None
        self._direct = direct = NewtonSystem(self._matrix, self._by_rows, self._whole, self._team)
        self.regularisation, self.solves_per_update = direct.regularisation, direct.solves_per_update
        self.min_error = direct.min_error
        direct.update(self._theta, self._scale * direct.regularisation)

    def _precondition(self, columns: int) -> bool:
        """Returns False if the factor would be too large or too expensive."""
        matrix, theta, diagonal, start = self._matrix, self._theta, self._diagonal, perf_counter()
        if not columns:
            work = step_work(matrix)
            self._preconditioner = Preconditioner(
                lambda residual: residual / diagonal, 0, DIAGONAL_STEPS * work / STEPS_PER_SETUP, work
            )
            self._spent_at_setup = 0.0
            return True
        couplings = self._operator.couplings(theta, diagonal)
        least = np.partition(couplings, first := max(len(couplings) - columns, 0))[first]
        above = np.flatnonzero(couplings > least)
        chosen = np.append(above, np.flatnonzero(couplings == least)[: columns - len(above) if least else 0])
        sparser = _beside_identity(matrix, chosen.astype(np.int32))
        by_rows, limit = sparser.transposed(), FACTOR_SHARE * self._budget
        try:
            analysis = analyse_kkt(sparser, by_rows, self._run.poll, None, "minimum-degree", limit)
        except TooLargeError:
            self._max_columns = int(columns / COLUMN_GROWTH**2)
            return False
        system, others = NewtonSystem(sparser, by_rows, analysis, self._team), theta.copy()
        others[chosen] = 0
        system.update(
            np.append(theta[chosen], self._operator.diagonal(others)), self._scale * system.regularisation
        )
        zeros, unused = np.zeros((2, sparser.columns))

        def solved(residual: Doubles) -> Doubles:
            system.solve(zeros, residual, unused, result := np.empty_like(residual))
            return result

        work = analysis.work + ANALYSIS_SOLVES * analysis.solve_work
        self._preconditioner = Preconditioner(solved, columns, work, step_work(matrix) + analysis.solve_work)
        self._spent_at_setup = self._spent = self._spent + work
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
