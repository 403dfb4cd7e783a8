"""Iterative refinement by the generalised conjugate residual method (GCR), preconditioned by the factor.

GCR minimises the residual of the unregularised system over a growing set of corrections, so it converges even
where pivots were replaced. Each equation's residual is measured in units of its tolerance. The factor is
inaccurate in the same few directions for every right-hand side, so the corrections are kept until the next
factorisation, and later solutions need few new ones.
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles, Ints
from mpdit.solver.kkt._reduced import ReducedSystem
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg._vectors import add, dot, largest
from mpdit.solver.runtime._team import Team

# At most this many corrections are computed for one factorisation. Where they would take more than this many
# bytes there are fewer, but at least the second number.
MAX_CORRECTIONS, MIN_CORRECTIONS, MAX_BYTES = 20, 12, 150e6
# Refinement gives up after this many consecutive steps that each leave this fraction of the squared residual.
MAX_STAGNANT_STEPS, STAGNATION_RATIO = 3, 0.95
# After a failure, later solutions are refined only until they are within this factor of the error that it
# left.
GOAL_AFTER_FAILURE = 2


class Refinement(NamedTuple):
    """The number of corrections applied, and the largest remaining residual in units of its tolerance."""

    steps: int
    error: float


class Correction(NamedTuple):
    """A search direction of GCR.

    It changes the residual by `size` times its unit vector `change`, plus `overlaps` times those of the
    earlier corrections.
    """

    dx: Doubles
    dy: Doubles
    change: Doubles
    size: float
    overlaps: list[float]


class Refiner:
    def __init__(self, reduced: ReducedSystem, matrix: SparseMatrix, kept: Ints, team: Team) -> None:
        self._reduced, self._kept, self._team = reduced, kept, team
        self._residual = np.empty(matrix.rows + len(kept))
        self._zero_h, self._zero_r = np.zeros(matrix.columns), np.zeros(matrix.rows)
        self._kept_h = np.zeros(matrix.columns)
        size = 8 * (matrix.columns + matrix.rows + len(self._residual) + 1)
        self._max_corrections = min(max(int(MAX_BYTES / size), MIN_CORRECTIONS), MAX_CORRECTIONS)
        self.reset()

    def reset(self) -> None:
        self._corrections: list[Correction] = []
        self._goal = 1.0

    def refine(
        self,
        h: Doubles,
        r: Doubles,
        dx: Doubles,
        dy: Doubles,
        column_tolerance: Doubles,
        row_tolerance: Doubles,
    ) -> Refinement:
        team, corrections = self._team, self._corrections
        lead = residual = self._residual
        error = self._reduced.compute_residual(h, r, dx, dy, column_tolerance, row_tolerance, residual)
        if not error > self._goal:
            return Refinement(0, error)
        lengths = [self._cancel(correction) for correction in corrections]
        error = largest(team, residual)
        stagnant_steps = 0
        while (
            error > self._goal
            and len(corrections) < self._max_corrections
            and stagnant_steps < MAX_STAGNANT_STEPS
        ):
            if (correction := self._correction(lead, column_tolerance, row_tolerance)) is None:
                break
            square = dot(team, residual, residual)
            corrections.append(correction)
            lengths.append(self._cancel(correction))
            error = largest(team, residual)
            # A residual that has hardly changed would only give the same correction again.
            is_stagnant = lengths[-1] * lengths[-1] < (1 - STAGNATION_RATIO) * square
            lead, stagnant_steps = (correction.change, stagnant_steps + 1) if is_stagnant else (residual, 0)
        if error > self._goal:
            self._goal = GOAL_AFTER_FAILURE * error
        for correction in reversed(corrections):
            length = lengths.pop() / correction.size
            add(team, dx, length, correction.dx)
            add(team, dy, length, correction.dy)
            lengths = [left - length * part for left, part in zip(lengths, correction.overlaps, strict=True)]
        return Refinement(len(corrections), error)

    def _cancel(self, correction: Correction) -> float:
        """Project the correction's `change` out of the residual, and return the multiple that was added."""
        length = -dot(self._team, self._residual, correction.change)
        add(self._team, self._residual, length, correction.change)
        return length

    def _correction(
        self, residual: Doubles, column_tolerance: Doubles, row_tolerance: Doubles
    ) -> Correction | None:
        """Solve for `residual` with the factor, and orthonormalise the result against earlier corrections."""
        m, kept = len(row_tolerance), self._kept
        dx, dy, change = np.empty(len(column_tolerance)), np.empty(m), np.empty(len(residual))
        if len(kept):
            self._kept_h[kept] = residual[m:] * column_tolerance[kept]
        self._reduced.solve(self._kept_h, residual[:m] * row_tolerance, dx, dy)
        self._reduced.compute_residual(
            self._zero_h, self._zero_r, dx, dy, column_tolerance, row_tolerance, change
        )
        overlaps = []
        for other in self._corrections:
            overlaps.append(dot(self._team, change, other.change))
            add(self._team, change, -overlaps[-1], other.change)
        if not 0 < (size := sqrt(dot(self._team, change, change))) < inf:
            return None
        change *= 1 / size
        return Correction(dx, dy, change, size, overlaps)
