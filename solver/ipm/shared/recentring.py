"""Enlarges a point that proves to be too small beside the optimum.

An infeasible method takes long steps only from a start whose slacks and multipliers are at least as large as
those of the optimum. Otherwise the residuals act as a tight bound on them, and the path bends at every step.
The levels of a seasonal store are typical: they are sums of many flows, which least squares makes small.
"""

from math import inf

from mpdit.base.arrays import Doubles
from mpdit.solver.ipm.shared import constants
from mpdit.solver.ipm.shared._residuals import Residuals
from mpdit.solver.ipm.shared.start import recentre
from mpdit.solver.ipm.shared.steps import Steps
from mpdit.solver.linalg._vectors import dot
from mpdit.solver.transform.standard import StandardForm


class Recentring:
    """Compares each point with the last centred one, (s₀, z₀). The pairs are primal and dual.

    The slacks have the *growth* z₀·s / z₀·s₀. Their *pressure* is ν z₀·s / z·s, where ν is what remains of
    the dual residuals: about the share of the complementarity that those residuals hold up. The multipliers
    have the same with the sides exchanged.
    """

    def __init__(self, form: StandardForm, residuals: Residuals) -> None:
        self._form, self._residuals, self._count = form, residuals, 0
        self._begin()

    def _begin(self) -> None:
        point = self._residuals.point
        self._first = point.multipliers.copy(), point.bound_slacks.copy()
        self._first_product, self._remaining = self._residuals.complementarity, (1.0, 1.0)
        self._short_steps, self._pressures = 0, [inf, inf]

    def is_applied_after(self, steps: Steps) -> bool:
        residuals, point = self._residuals, self._residuals.point
        is_far = max(residuals.primal_error, residuals.dual_error) > constants.FAR_FROM_FEASIBLE
        if not (is_far and self._count < constants.MAX_RECENTRINGS and residuals.complementarity > 0):
            return False
        self._short_steps = self._short_steps + 1 if max(steps) < constants.SHORT_STEP else 0
        self._remaining = self._remaining[0] * (1 - steps[1]), self._remaining[1] * (1 - steps[0])
        is_small = [self._is_small(0, point.bound_slacks), self._is_small(1, point.multipliers)]
        if not any(is_small):
            return False
        shifts = (constants.RECENTRING_SHIFT if each else constants.PARTNER_SHIFT for each in is_small)
        recentre(self._form, point, *shifts)
        residuals.update(point)
        self._count += 1
        self._begin()
        return True

    def _is_small(self, side: int, values: Doubles) -> bool:
        size = dot(self._residuals.team, self._first[side], values)
        pressure = self._remaining[side] * size / self._residuals.complementarity
        earlier, self._pressures[side] = self._pressures[side], pressure
        if self._short_steps >= constants.MAX_SHORT_STEPS and pressure > constants.STUCK_PRESSURE:
            return True
        has_grown = size > constants.MAX_SIDE_GROWTH * self._first_product
        is_pressed = pressure > max(constants.MAX_PRESSURE, constants.LASTING_PRESSURE * earlier)
        return has_grown and is_pressed
