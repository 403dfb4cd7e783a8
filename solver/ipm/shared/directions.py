"""Computes Newton directions at the current point, to the accuracy that this point needs.

At first only the direction that is taken is checked against the unregularised system. Once one has needed
iterative refinement, all later directions are refined. If refinement fails, the regularisation is raised.
"""

from collections.abc import Callable

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.solver.ipm.shared import constants
from mpdit.solver.ipm.shared._point import Direction
from mpdit.solver.ipm.shared._regularisation import proximal_weights, residual_tolerances, typical_size
from mpdit.solver.ipm.shared._residuals import Residuals
from mpdit.solver.kkt.system import System
from mpdit.solver.transform.standard import StandardForm


class Directions:
    """The current point of `residuals` must be the starting point, which sets the scale."""

    def __init__(self, form: StandardForm, residuals: Residuals, system: System) -> None:
        self._residuals, self._system = residuals, system
        self._weights, self._column_tolerance = np.empty((2, len(residuals.column_sizes)))
        self._row_tolerance = np.empty(len(residuals.row_sizes))
        self._floor = constants.MIN_FLOOR
        self._refines_all = False
        units = [typical_size(each) or 1.0 for each in (1 / form.column_units, form.column_units)]
        self._min_sizes = [
            constants.MIN_TYPICAL_SIZE * min(size or unit, unit)
            for size, unit in zip(_typical_sizes(residuals), units, strict=True)
        ]

    def factorise(self) -> None:
        """Regularise and factor the KKT system at the current point, and set the residual tolerances."""
        residuals, point = self._residuals, self._residuals.point
        primal, dual = map(max, _typical_sizes(residuals), self._min_sizes)
        # Without bounds there is no μ, and one exact step is all that is needed.
        mu = residuals.mu or constants.MIN_DIRECTION_ERROR * primal * dual
        floor = min(
            self._system.regularisation_factor * self._floor, constants.MAX_FLOOR * constants.FLOOR_INCREASE
        )
        team, sizes, weight = residuals.team, residuals.column_sizes, constants.PROXIMAL_WEIGHT
        proximal_weights(team, point.x, sizes, mu, primal, dual, weight, floor, self._weights)
        residuals.set_theta(self._weights)
        self._system.update(residuals.theta, self._system.regularisation * primal / dual)

        objective = 1 + abs(residuals.primal_objective)
        error = constants.GAP_FRACTION * residuals.complementarity / objective
        error = min(
            max(error, constants.MIN_DIRECTION_ERROR, self._system.min_error), constants.MAX_DIRECTION_ERROR
        )
        equations = [(residuals.row_residuals, residuals.row_sizes, point.y, self._row_tolerance)]
        if len(self._system.kept):
            equations.append((residuals.column_residuals, sizes, point.x, self._column_tolerance))
        for values, sizes, partners, tolerances in equations:
            residual_tolerances(
                team, values, sizes, partners, objective, constants.RESIDUAL_FRACTION, error, tolerances
            )

    def solve(self, targets: Doubles, direction: Direction) -> None:
        """Fill `direction` with the Newton direction for these complementarity targets."""
        residuals = self._residuals
        residuals.build_rhs(targets)
        self.solve_system(residuals.column_rhs, residuals.row_rhs, direction.x, direction.y)
        residuals.recover_direction(targets, direction)

    def solve_system(self, h: Doubles, r: Doubles, dx: Doubles, dy: Doubles) -> None:
        self._system.solve(h, r, dx, dy, self._row_tolerance)
        if self._refines_all:
            self._system.refine(h, r, dx, dy, self._column_tolerance, self._row_tolerance)

    def allow_for(self, h: Doubles, dx: Doubles, primal_weight: float, dual_weight: float) -> None:
        """The last direction has got these multiples of the `dx` and the `dy` that were solved for `h`.

        Change its own h to suit, as far as `refine_final` reads it.
        """
        if len(kept := self._system.kept):
            unequal = (dual_weight - primal_weight) * dx[kept] / self._residuals.theta[kept]
            self._residuals.column_rhs[kept] += dual_weight * h[kept] + unequal

    def refine_final(
        self, targets: Doubles, direction: Direction, fill: Callable[[Doubles], None] | None = None
    ) -> bool:
        """Refine the last direction, which is to be taken. Returns False if it is too inaccurate to take.

        If it has been corrected, `fill` brings the targets up to date.
        """
        h, r = self._residuals.column_rhs, self._residuals.row_rhs
        steps, error = self._system.refine(
            h, r, direction.x, direction.y, self._column_tolerance, self._row_tolerance
        )
        if steps:
            if fill is not None:
                fill(targets)
            self._residuals.recover_direction(targets, direction)
            self._refines_all = True
        if error <= constants.INACCURATE_ERROR:
            self._floor = max(self._floor / constants.FLOOR_DECREASE, constants.MIN_FLOOR)
        elif self._floor < constants.MAX_FLOOR:
            self._floor = max(self._floor * constants.FLOOR_INCREASE, constants.MIN_RAISED_FLOOR)
            return error < constants.UNUSABLE_ERROR
        return True


def _typical_sizes(residuals: Residuals) -> tuple[float, float]:
    point = residuals.point
    x, y, z = (typical_size(each) for each in (point.x, point.y, point.multipliers))
    return x, max(y, z)
