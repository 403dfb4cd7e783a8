"""Solves the KKT system by conjugate gradients on the normal equations, for as long as that is cheaper.

The preconditioner is the diagonal at first, and then takes as many columns as balance its set-up against the
steps. The equations of the columns hold by construction, and only those of the rows have an error.
"""

from math import inf
from time import perf_counter

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.solver.kkt._normal import NormalOperator
from mpdit.solver.kkt.analysis import Analysis
from mpdit.solver.kkt.memory_check import TooLargeError
from mpdit.solver.kkt.preconditioner import Preconditioner, Preconditioners, step_work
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
# The last digits take the most steps, so a direction need only meet this share of the attempt's tolerance.
ERROR_SHARE = 0.1
# Without tolerances, as for the starting point, the residual is reduced by this factor.
ROUGH_REDUCTION = 1e-3

_NONE = Preconditioner(np.copy, 0, 0.0, 0.0)


def is_worth_iterating(matrix: SparseMatrix, analysis: Analysis) -> bool:
    return BUDGET_SHARE * analysis.work > MIN_STEPS * step_work(matrix)


class IterativeSystem:
    """Stands in for a `NewtonSystem`, and hands over to one for good once an iteration exceeds its budget.

    `whole` is the analysis of that system, or the reason why it has none, which is raised instead. `work`
    counts all iterations, and is infinite after the hand-over.
    """

    regularisation_factor = 1.0

    def __init__(
        self,
        matrix: SparseMatrix,
        by_rows: SparseMatrix,
        whole: Analysis | TooLargeError,
        team: Team,
        run: Run,
        tolerance: float,
    ) -> None:
        self._matrix, self._by_rows, self._whole, self._team, self._run = matrix, by_rows, whole, team, run
        self._operator = NormalOperator(matrix, by_rows, team)
        self._direct: NewtonSystem | None = None
        self._diagonal_work = step_work(matrix)
        self._preconditioner = _NONE
        self.kept = whole.kept if isinstance(whole, Analysis) else np.empty(0, np.int32)
        self._budget = MAX_STEPS * self._diagonal_work
        if isinstance(whole, Analysis):
            self._budget = BUDGET_SHARE * whole.work
        self.regularisation, self.solves_per_update = NORMAL_REGULARISATION, 1.0
        self._max_columns, self.min_error = matrix.columns, ERROR_SHARE * tolerance
        self.work = self._work_at_update = self._work_at_setup = self._seconds = 0.0

    @property
    def factor_seconds(self) -> float:
        return self._seconds + (self._direct.factor_seconds if self._direct else 0.0)

    def update(self, theta: Doubles, regularisation: float) -> None:
        if self._direct is not None:
            self._direct.update(theta, regularisation)
            return
        _, columns, setup_work, _ = self._preconditioner
        if setup_work > max(STEPS_PER_SETUP * (self.work - self._work_at_setup), CHEAP * self._diagonal_work):
            columns = int(columns / COLUMN_GROWTH)
        self._preconditioner, self._work_at_update = _NONE, self.work  # which frees the last factor
        factor = regularisation / NORMAL_REGULARISATION
        self._maker = Preconditioners(self._matrix, self._operator, theta, factor, self._team)
        while not self._precondition(columns):
            columns = int(columns / COLUMN_GROWTH)

    def solve(
        self, h: Doubles, r: Doubles, dx: Doubles, dy: Doubles, tolerance: Doubles | None = None
    ) -> None:
        if self._direct is None:
            np.multiply(self._maker.theta, -h, out=dx)
            dy.fill(0.0)
            if tolerance is None:
                scales = np.sqrt(self._maker.diagonal)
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
        while error > 1 and self.work - self._work_at_update < self._budget:
            self._run.poll()
            earlier = inf if self._has_grown() else product  # a new preconditioner starts a new sequence
            preconditioned = self._preconditioner.solved(residual)
            product = dot(team, residual, preconditioned)
            add(team, preconditioned, product / earlier, search)
            search = preconditioned
            if not (product > 0 and (curvature := operator.spread(self._maker.theta, search, change)) > 0):
                break
            change *= product / curvature
            dx += change
            add(team, dy, product / curvature, search)
            steps, error = steps + 1, operator.subtract(change, residual, tolerance)
            self.work += self._preconditioner.step_work
        if not error <= 1:
            self._hand_over()
        return Refinement(steps, error)

    def _has_grown(self) -> bool:
        current = self._preconditioner
        allowed = STEPS_PER_SETUP * current.work if current.columns else DIAGONAL_STEPS * self._diagonal_work
        if self.work - self._work_at_setup < allowed:
            return False
        columns = 1 + int(max(COLUMN_GROWTH * current.columns, FIRST_COLUMNS * self._matrix.rows))
        return columns < COLUMN_GROWTH * self._max_columns and self._precondition(columns)

    def _hand_over(self) -> None:
        if not isinstance(self._whole, Analysis):
            raise self._whole
        self._run.log("Conjugate gradients have become slow; factoring the whole Newton system from here on")
        self._preconditioner, self.work = _NONE, inf
        self._direct = direct = NewtonSystem(self._matrix, self._by_rows, self._whole, self._team)
        self.regularisation, self.solves_per_update = direct.regularisation, direct.solves_per_update
        self.min_error = direct.min_error
        direct.update(self._maker.theta, self._maker.regularisation * direct.regularisation)

    def _precondition(self, columns: int) -> bool:
        """Returns False if the factor would be too large or too expensive."""
        maker, start, limit = self._maker, perf_counter(), FACTOR_SHARE * self._budget
        try:
            made = maker.by_columns(columns, limit, self._run.poll) if columns else maker.by_diagonal()
        except TooLargeError:
            self._max_columns = int(columns / COLUMN_GROWTH**2)
            return False
        self._preconditioner = made
        self._work_at_setup = self.work = self.work + made.work
        self._seconds += perf_counter() - start
        return True
