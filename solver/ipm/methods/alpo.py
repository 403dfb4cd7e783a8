"""Vanderbei's ALPO: one-phase primal-dual path following, with one Newton step for each value of μ.

Each step aims the complementarity products at `σ μ` with a fixed σ, and goes a fixed fraction of the way to
the boundary. Section numbers refer to the paper. `Residuals` handles its implicit upper bounds (1.5).
"""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from mpdit.base.arrays import Doubles, entry_columns
from mpdit.solver.ipm.shared import constants
from mpdit.solver.ipm.shared._point import Direction, Point
from mpdit.solver.ipm.shared._residuals import Residuals
from mpdit.solver.ipm.shared.directions import Directions
from mpdit.solver.ipm.shared.steps import Steps
from mpdit.solver.kkt.system import System
from mpdit.solver.runtime._team import Team
from mpdit.solver.transform.standard import StandardForm


def iterate(form: StandardForm, residuals: Residuals, system: System, _log: object) -> Iterator[Steps]:
    point, direction = residuals.point, Direction(form, residuals.team)
    free = FreeVariables(form, residuals)
    directions = Directions(form, cast(Residuals, free), system)
    targets = np.empty(len(form.bounds))
    while True:
        excess = residuals.dual_objective - residuals.primal_objective
        boost = (
            constants.ALPO_BOOST
            if excess > constants.ALPO_MIN_EXCESS * (1 + abs(residuals.primal_objective))
            else 1
        )
        free.mu = targets[:] = constants.ALPO_CENTRING * boost * residuals.mu
        directions.factorise()
        directions.solve(targets, direction)
        primal = dual = 0.0
        if directions.refine_final(targets, direction):
            primal = min(constants.ALPO_STEP_FRACTION * direction.primal_limit, 1.0)
            dual = free.take_step(direction, min(constants.ALPO_STEP_FRACTION * direction.dual_limit, 1.0))
            point.move(direction, primal, dual)
        residuals.update(point)
        yield primal, dual


def start(form: StandardForm, _system: System, team: Team) -> Point:
    """The starting point of section 3. Each variable is measured from its lower bound."""
    point, residuals, matrix, cost = Point(form, team), Residuals(form, team), form.matrix, form.cost
    bounded = form.one_sided + form.boxed
    boxed = slice(form.one_sided, bounded)
    columns = entry_columns(matrix.starts)

    point.x[:bounded] = form.bounds[:bounded]
    residuals.update(point)
    x = 1 / (np.sqrt(np.bincount(columns, matrix.values**2, matrix.columns)) + 1)
    activity = np.bincount(matrix.indices, matrix.values * x[columns], matrix.rows)
    x *= 10 * (np.linalg.norm(residuals.row_residuals) + 1) / (np.linalg.norm(activity) + 1)
    widths = form.bounds[bounded:] - form.bounds[boxed]
    x[boxed] = np.minimum(x[boxed], widths / 2)

    point.x[:] += x
    point.bound_slacks[:bounded], point.bound_slacks[bounded:] = x[:bounded], np.maximum(widths - x[boxed], 1)
    point.multipliers[: form.one_sided] = np.maximum(cost[: form.one_sided], 1)
    point.multipliers[boxed] = np.maximum(cost[boxed], 0) + 1
    point.multipliers[bounded:] = np.maximum(-cost[boxed], 0) + 1
    return point


class FreeVariables:
    """A wrapper of `Residuals` that gives each free variable a bound at −1 which limits no step (2.1).

    The paper negates a variable that turns negative, with its cost and its column. It is equivalent to leave
    them unchanged and move the bound to +1, so that the bound slack is always |x| + 1.
    """

    def __init__(self, form: StandardForm, residuals: Residuals) -> None:
        self._residuals, self._free = residuals, slice(form.one_sided + form.boxed, None)
        self._x, self._multipliers = residuals.point.x[self._free], np.maximum(form.cost[self._free], 1)
        self.mu = 0.0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._residuals, name)

    @property
    def _signed_slacks(self) -> Doubles:
        return self._x + np.copysign(1, self._x)

    def set_theta(self, min_inverse: Doubles) -> None:
        floors = min_inverse[self._free]
        np.maximum(floors, self._multipliers / np.abs(self._signed_slacks), out=floors)
        self._residuals.set_theta(min_inverse)

    def build_rhs(self, targets: Doubles) -> None:
        self._residuals.build_rhs(targets)
        self._residuals.column_rhs[self._free] -= self.mu / self._signed_slacks

    def take_step(self, direction: Direction, longest: float) -> float:
        """Move the multipliers of these bounds, and return the dual step, which they may shorten."""
        slacks, multipliers = self._signed_slacks, self._multipliers
        if self.mu == 0:  # without real bounds there is no central path, and Newton's step is exact
            multipliers.fill(0.0)
            return longest
        change = self.mu / np.abs(slacks) - multipliers * (1 + direction.x[self._free] / slacks)
        step = float(
            (-constants.ALPO_STEP_FRACTION * multipliers / change).min(initial=longest, where=change < 0)
        )
        multipliers += step * change
        return step
