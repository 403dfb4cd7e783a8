"""The linear system of every Newton step: set up once, updated each iteration, solved a few times.

    −Θ⁻¹ dx + Aᵀ dy = h
       A dx         = r

Whether this goes through normal equations or the augmented system is this module's own business.
"""

from math import inf, sqrt
from time import perf_counter
from typing import NamedTuple

import numpy as np

from mpdit.arrays import Doubles
from mpdit.solver.linalg._panels import Panels
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg._vectors import add, dot, largest
from mpdit.solver.newton._reduced import ReducedSystem
from mpdit.solver.newton.plan import Plan
from mpdit.solver.parallel._team import Team

# Added to each row's diagonal, as a share of it: just enough to keep dependent rows from a zero pivot.
RELATIVE_REGULARISATION = 1e-15
# Added to each row's diagonal where primal and dual values are of size one. A row that is eliminated before
# its kept columns has nothing else for a pivot, so it needs far more.
NORMAL_REGULARISATION, AUGMENTED_REGULARISATION = 1e-14, 1e-9
# Refinement gives up after this many steps, or this many in a row that leave this share of the residual.
MOST_STEPS, MOST_IDLE_STEPS, IDLE_SHARE = 15, 3, 0.95


class Refinement(NamedTuple):
    """The steps made, and the largest residual left, in units of its slack."""

    steps: int
    error: float


class Correction(NamedTuple):
    """A step. It changes the residual by `size` times `change`, plus `overlaps` with earlier ones."""

    dx: Doubles
    dy: Doubles
    change: Doubles
    size: float
    overlaps: list[float]


class NewtonSystem:
    """`regularisation` is what `update` should be given where primal and dual values are of one size.

    `caution` multiplies all regularisation.
    """

    def __init__(
        self, matrix: SparseMatrix, by_rows: SparseMatrix, plan: Plan, team: Team, caution: float = 1.0
    ) -> None:
        self.caution = caution
        self._kept, self._team = plan.kept, team
        panels = Panels(plan.graph, plan.tree)
        self._reduced = ReducedSystem(matrix, by_rows, plan.kept, plan.tree, panels, team)
        self._residual = np.empty(panels.size)
        self._no_h, self._no_r = np.zeros(matrix.columns), np.zeros(matrix.rows)
        self._kept_h = np.zeros(matrix.columns)
        self.regularisation = AUGMENTED_REGULARISATION if len(plan.kept) else NORMAL_REGULARISATION
        self.solves_per_update = plan.work / plan.solve_work
        self.factor_seconds = 0.0

    def update(self, theta: Doubles, regularisation: float) -> None:
        """Factor for the weights `theta`. `regularisation` is added to the diagonal of the rows' block."""
        start = perf_counter()
        self._reduced.update(theta, self.caution * RELATIVE_REGULARISATION, self.caution * regularisation)
        self.factor_seconds += perf_counter() - start

    def solve(self, h: Doubles, r: Doubles, dx: Doubles, dy: Doubles) -> None:
        """Fill `dx` and `dy` from the factor alone."""
        self._reduced.solve(h, r, dx, dy)

    def refine(
        self, h: Doubles, r: Doubles, dx: Doubles, dy: Doubles, column_slack: Doubles, row_slack: Doubles
    ) -> Refinement:
        """Improve a solution until each equation holds to within its slack.

        This minimises the residual of the unregularised system over a growing set of corrections from the
        factor (the generalised conjugate residual method), so it converges even where pivots were replaced.
        """
        team = self._team
        lead = residual = self._residual
        error = self._reduced.measure(h, r, dx, dy, column_slack, row_slack, residual)
        corrections: list[Correction] = []
        lengths: list[float] = []
        idle_steps = 0
        while error > 1 and len(corrections) < MOST_STEPS and idle_steps < MOST_IDLE_STEPS:
            correction = self._correction(lead, corrections, column_slack, row_slack)
            if correction is None:
                break
            corrections.append(correction)
            lengths.append(-dot(team, residual, correction.change))
            is_idle = lengths[-1] ** 2 < (1 - IDLE_SHARE) * dot(team, residual, residual)
            add(team, residual, lengths[-1], correction.change)
            error = largest(team, residual)
            # A residual that has hardly changed would only give the same correction again.
            lead, idle_steps = (correction.change, idle_steps + 1) if is_idle else (residual, 0)
        for correction in reversed(corrections):
            length = lengths.pop() / correction.size
            add(team, dx, length, correction.dx)
            add(team, dy, length, correction.dy)
            lengths = [left - length * part for left, part in zip(lengths, correction.overlaps, strict=True)]
        return Refinement(len(corrections), error)

    def _correction(
        self, residual: Doubles, earlier: list[Correction], column_slack: Doubles, row_slack: Doubles
    ) -> Correction | None:
        """The factor's answer to `residual`, with its change made orthonormal to the earlier ones."""
        m, kept = len(row_slack), self._kept
        dx, dy, change = np.empty(len(column_slack)), np.empty(m), np.empty(len(residual))
        if len(kept):
            self._kept_h[kept] = residual[m:] * column_slack[kept]
        self.solve(self._kept_h, residual[:m] * row_slack, dx, dy)
        self._reduced.measure(self._no_h, self._no_r, dx, dy, column_slack, row_slack, change)
        overlaps = []
        for other in earlier:
            overlaps.append(dot(self._team, change, other.change))
            add(self._team, change, -overlaps[-1], other.change)
        if not 0 < (size := sqrt(dot(self._team, change, change))) < inf:
            return None
        change *= 1 / size
        return Correction(dx, dy, change, size, overlaps)
