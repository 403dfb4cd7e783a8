"""Algorithm 1 of Argáez, Méndez and Velázquez: damped Newton steps towards the quasicentral path.

That path is `A x = b, X z = μ e`, without the dual equations. One step length serves both sides, so the dual
residual shrinks with the primal one, and it starts no larger. The paper's `x` are our bound slacks, and its
`z` are their multipliers. An upper bound counts as one more primal equation.
"""

from collections.abc import Callable, Iterator
from math import sqrt
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.solver.ipm.shared import constants
from mpdit.solver.ipm.shared._point import Direction, Point
from mpdit.solver.ipm.shared._residuals import Residuals
from mpdit.solver.ipm.shared.directions import Directions
from mpdit.solver.ipm.shared.steps import Steps
from mpdit.solver.kkt.system import System
from mpdit.solver.transform.standard import StandardForm


def iterate(
    form: StandardForm, residuals: Residuals, system: System, log: Callable[[object], None] | None
) -> Iterator[Steps]:
    point, direction = residuals.point, Direction(form, residuals.team)
    directions = Directions(form, residuals, system)
    merit = Merit(point, residuals.mu, float(np.square(primal_residuals(form, residuals)).sum()))
    targets = np.empty(len(form.bounds))
    while True:
        if (proximity := merit.proximity()) <= constants.QUASICENTRAL_GAMMA * merit.mu:
            merit.mu = max(constants.QUASICENTRAL_SIGMA * proximity, constants.MIN_MU_RATIO * merit.mu)
        targets.fill(merit.mu)
        directions.factorise()
        kept = merit.fraction_to_keep()
        residuals.damp(kept, kept)
        directions.solve(targets, direction)
        step = 0.0
        if directions.refine_final(targets, direction):
            step = merit.line_search(direction, 1 - kept)
        residuals.update(point)
        if log is not None:
            log(Progress(merit.mu, merit.excess(), merit.proximity()))
        yield step, step


class Progress(NamedTuple):
    mu: float
    merit: float
    proximity: float

    def __str__(self) -> str:
        return f"mu {self.mu:.2e}, merit {self.merit:.6e}, proximity {self.proximity:.2e}"


class Merit:
    """The merit function Φ = ½ ‖A x − b‖² + Σ (x z − μ ln(x z)). `infeasibility` is ‖A x − b‖²."""

    def __init__(self, point: Point, mu: float, infeasibility: float) -> None:
        self._point, self.mu, self.infeasibility = point, mu, infeasibility
        self._initial_ratio = infeasibility / mu / mu if mu > 0 else 0.0

    @property
    def _products(self) -> Doubles:
        return self._point.bound_slacks * self._point.multipliers

    def excess(self) -> float:
        """Φ minus its minimum n μ (1 − ln μ), which it attains on the path."""
        ratios = self._products / self.mu
        return self.infeasibility / 2 + self.mu * float((ratios - 1 - np.log(ratios)).sum())

    def proximity(self) -> float:
        """The weighted distance from the path, and the rate at which a Newton direction lowers Φ."""
        products = self._products
        return self.infeasibility + float((np.square(products - self.mu) / products).sum())

    def fraction_to_keep(self) -> float:
        """The fraction of the residuals that the next direction should keep."""
        if not (self.infeasibility > 0 and self.mu > 0):
            return 0.0
        allowed = min(
            self._initial_ratio * constants.QUASICENTRAL_RESIDUAL_RATIO**2 * self.mu * self.mu,
            constants.NEIGHBOURHOOD_FRACTION * constants.QUASICENTRAL_GAMMA * self.mu,
        )
        return min(sqrt(allowed / self.infeasibility), 1.0)

    def line_search(self, direction: Direction, reduction: float) -> float:
        """Backtrack and take the step (steps 3 and 4). A full step removes `reduction` of the residuals."""
        point, products = self._point, self._products
        dx, dz = direction.bound_slacks / point.bound_slacks, direction.multipliers / point.multipliers
        rate = self.proximity() - (1 - reduction) * self.infeasibility
        step = min(constants.QUASICENTRAL_TAU * min(direction.primal_limit, direction.dual_limit), 1.0)
        for _ in range(constants.MAX_BACKTRACKS):
            # Φ's change is summed from relative changes: a difference of two values would lose its digits.
            remaining = self.infeasibility * (1 - step * reduction) ** 2
            growth = step * (dx + dz + step * dx * dz)
            barrier = products * growth - self.mu * (np.log1p(step * dx) + np.log1p(step * dz))
            if (
                remaining - self.infeasibility
            ) / 2 + barrier.sum() <= -constants.SUFFICIENT_DECREASE * step * rate:
                point.move(direction, step, step)
                self.infeasibility = remaining
                return step
            step /= 2
        return 0.0


def meet_starting_condition(form: StandardForm, residuals: Residuals) -> None:
    """Set y = 0 at the current point, and stretch its `x` until ‖e_d‖ ≤ ‖e_p‖ (section 7)."""
    point, bounded = residuals.point, form.one_sided + form.boxed
    point.y.fill(0.0)
    residuals.update(point)
    e_p = primal_residuals(form, residuals)
    deficit = float(residuals.column_residuals @ residuals.column_residuals - e_p @ e_p)
    if deficit > 0:
        matrix, slacks = form.matrix, np.zeros(len(point.x))
        slacks[:bounded] = point.bound_slacks[:bounded]
        terms = matrix.values * np.repeat(slacks, np.diff(matrix.starts))
        slope = np.append(np.bincount(matrix.indices, terms, matrix.rows), slacks[form.one_sided : bounded])
        # With ξ = 1 + t, equation (18) is ‖e_p − t slope‖² = ‖e_d‖².
        a, b = float(slope @ slope), float(slope @ e_p)
        t = (b + sqrt(b * b + a * deficit)) / a if a > 0 else 0.0
        point.x[:] += t * slacks
        point.bound_slacks[:bounded] *= 1 + t
        residuals.update(point)


def primal_residuals(form: StandardForm, residuals: Residuals) -> Doubles:
    """The paper's e_p: the residuals of the rows, followed by those of the upper bounds."""
    point, bounded = residuals.point, form.one_sided + form.boxed
    uppers = form.bounds[bounded:] - point.x[form.one_sided : bounded] - point.bound_slacks[bounded:]
    return np.append(residuals.row_residuals, uppers)
