"""The linear system of every Newton step: set up once, updated each iteration, solved a few times.

    −Θ⁻¹ dx + Aᵀ dy = h
       A dx         = r

Whether this goes through normal equations or the augmented system is this module's own business.
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from mpdit.arrays import Doubles
from mpdit.solver.linalg._panels import Panels
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.newton._reduced import ReducedSystem
from mpdit.solver.newton.plan import Plan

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


class NewtonSystem:
    """`regularisation` is what `update` should be given where primal and dual values are of one size."""

    def __init__(self, matrix: SparseMatrix, by_rows: SparseMatrix, plan: Plan) -> None:
        self._kept = plan.kept
        self._reduced = ReducedSystem(matrix, by_rows, plan.kept, plan.tree, Panels(plan.graph, plan.tree))
        self.regularisation = AUGMENTED_REGULARISATION if len(plan.kept) else NORMAL_REGULARISATION
        self.solves_per_update = plan.work / plan.solve_work

    def update(self, theta: Doubles, regularisation: float) -> None:
        """Factor for the weights `theta`. `regularisation` is added to the diagonal of the rows' block."""
        self._reduced.update(theta, RELATIVE_REGULARISATION, regularisation)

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
        m, kept, side, slack = len(r), self._kept, r, row_slack
        if len(kept):
            side, slack = np.concatenate([r, h[kept]]), np.concatenate([row_slack, column_slack[kept]])
        lead = residual = (side - self._reduced.image(dx, dy)) / slack
        # Each is its image, then its dx and its dy. The images are orthonormal.
        corrections: list[Doubles] = []
        idle_steps = 0
        while (error := float(np.abs(residual).max(initial=0.0))) > 1:
            if len(corrections) == MOST_STEPS or idle_steps == MOST_IDLE_STEPS:
                break
            correction = self._correction(lead * slack, len(h), m)
            image, step_x, step_y = _parts(correction, len(side), len(h))
            image /= slack
            for earlier in corrections:
                correction -= (image @ earlier[: len(side)]) * earlier
            if not 0 < (norm := sqrt(image @ image)) < inf:
                break
            correction /= norm
            corrections.append(correction)
            length = residual @ image
            dx += length * step_x
            dy += length * step_y
            is_idle = length**2 < (1 - IDLE_SHARE) * (residual @ residual)
            residual = residual - length * image
            # A residual that has hardly changed would only give the same correction again.
            lead, idle_steps = (image, idle_steps + 1) if is_idle else (residual, 0)
        return Refinement(len(corrections), error)

    def _correction(self, side: Doubles, n: int, m: int) -> Doubles:
        correction, column_side = np.empty(len(side) + n + m), np.zeros(n)
        image, step_x, step_y = _parts(correction, len(side), n)
        column_side[self._kept] = side[m:]
        self.solve(column_side, side[:m], step_x, step_y)
        image[:] = self._reduced.image(step_x, step_y)
        return correction


def _parts(correction: Doubles, equations: int, n: int) -> tuple[Doubles, Doubles, Doubles]:
    return correction[:equations], correction[equations : equations + n], correction[equations + n :]
