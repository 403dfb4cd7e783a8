"""Mehrotra's starting point, extended to variables with any bounds.

    x minimises ‖x − x₀‖ subject to A x = rhs,  where x₀ is the point within the bounds nearest to 0
    y minimises ‖cost − Aᵀy‖

The bound slacks and multipliers that follow from these are then shifted until all are well above zero.
"""

from math import sqrt

import numpy as np

from mpdit.base.arrays import Doubles, Flags
from mpdit.solver.ipm.shared import constants
from mpdit.solver.ipm.shared._point import Point
from mpdit.solver.kkt.system import System
from mpdit.solver.runtime._team import Team
from mpdit.solver.transform.standard import StandardForm

# The `x`, `y` and multipliers of a point that may be near the optimum, but need not be inside the bounds.
Guess = tuple[Doubles, Doubles, Doubles]


def mehrotra_start(form: StandardForm, system: System, team: Team) -> Point:
    point = Point(form, team)
    reduced_costs = _least_squares(form, system, point)
    x, slacks, multipliers = point.x, point.bound_slacks, point.multipliers
    if not len(slacks):
        return point
    lowers, boxed, uppers = _spans(form)
    slacks[lowers], slacks[uppers] = x[lowers] - form.bounds[lowers], form.bounds[uppers] - x[boxed]
    size = float(np.abs(x).max()) or 1.0
    ordinary = _ordinary_bounds(form, slacks, size)

    # Two near bounds share their variable's reduced cost.
    multipliers[lowers] = reduced_costs[lowers]
    multipliers[boxed] *= np.where(ordinary[uppers], 0.5, 1)
    multipliers[uppers] = reduced_costs[boxed] * np.where(ordinary[boxed], -0.5, -1)
    cost_size = float(np.abs(form.cost).max()) or 1.0
    if ordinary.any():
        slacks[ordinary] = _shifted(slacks[ordinary], constants.PRIMAL_SHIFT, size)
        multipliers[ordinary] = _shifted(multipliers[ordinary], constants.DUAL_SHIFT, cost_size)
        _shift_together(form, point, ordinary, constants.CENTRING_SHIFT, constants.CENTRING_SHIFT)
    else:
        np.divide(size * cost_size, slacks, out=multipliers)
    return point


def move_towards(form: StandardForm, point: Point, guess: Guess) -> None:
    """Move a starting point most of the way to the guess. What is left of it keeps the result interior."""
    x, y, multipliers = guess
    lowers, boxed, uppers = _spans(form)
    slacks = np.concatenate([x[lowers] - form.bounds[lowers], form.bounds[uppers] - x[boxed]])
    targets = x, y, np.maximum(slacks, 0), np.maximum(multipliers, 0)
    for values, target in zip(
        (point.x, point.y, point.bound_slacks, point.multipliers), targets, strict=True
    ):
        values += constants.GUESS_WEIGHT * (target - values)


def recentre(form: StandardForm, point: Point, primal_factor: float, dual_factor: float) -> None:
    """Move the point far inside its bounds again."""
    ordinary = _ordinary_bounds(form, point.bound_slacks, float(np.abs(point.x).max(initial=0)))
    if ordinary.any():
        _shift_together(form, point, ordinary, primal_factor, dual_factor)


def _ordinary_bounds(form: StandardForm, slacks: Doubles, size: float) -> Flags:
    """Flag the bounds that set the scale of the point. The others probably stand for "no limit"."""
    lowers, boxed, _ = _spans(form)
    units = np.concatenate([form.column_units[lowers], form.column_units[boxed]])
    return (slacks <= constants.DISTANT_BOUND_RATIO * size) | (slacks * units < constants.DISTANT_BOUND_SLACK)


def _shift_together(form: StandardForm, point: Point, ordinary: Flags, primal: float, dual: float) -> None:
    """Raise the slacks and the multipliers by these multiples of their means, each weighted by the other.

    A distant bound instead gets the multiplier that makes its product equal to the mean product.
    """
    slacks, multipliers, lowers = point.bound_slacks, point.multipliers, _spans(form)[0]
    s, z = slacks[ordinary], multipliers[ordinary]
    product = s @ z
    s, z = s + primal * product / z.sum(), z + dual * product / s.sum()
    slacks[ordinary], multipliers[ordinary] = s, z
    np.divide(s @ z / len(s), slacks, out=multipliers, where=~ordinary)
    np.add(form.bounds[lowers], slacks[lowers], out=point.x[lowers], where=ordinary[lowers])


def _spans(form: StandardForm) -> tuple[slice, slice, slice]:
    """The slices of the lower bounds (and their variables), of the boxed ones, and of the upper bounds."""
    count = form.one_sided + form.boxed
    return slice(count), slice(form.one_sided, count), slice(count, None)


def _least_squares(form: StandardForm, system: System, point: Point) -> Doubles:
    """Set `point.x` and `point.y`, and return the reduced costs."""
    n, m = len(point.x), len(point.y)
    lowers, boxed, uppers = _spans(form)
    nearest = np.zeros(n)
    nearest[lowers] = np.maximum(form.bounds[lowers], 0)
    nearest[boxed] = np.minimum(nearest[boxed], form.bounds[uppers])
    system.update(np.ones(n), constants.START_REGULARISATION)
    system.solve(-nearest, form.rhs, point.x, np.empty(m))
    minus_reduced_costs = np.empty(n)
    system.solve(form.cost, np.zeros(m), minus_reduced_costs, point.y)
    return -minus_reduced_costs


def _shifted(values: Doubles, shift: float, size: float) -> Doubles:
    """Make the values positive. Mehrotra shifts by the most negative, which lets one outlier inflate all."""
    negatives = values[values < 0]
    mean = sqrt(float(negatives @ negatives) / max(len(negatives), 1))
    return np.maximum(values, 0) + max(shift * mean, constants.MIN_SHIFT * size)
