"""The three errors of a primal and dual point, as docs/verification.md defines them."""

from numbers import Real
from typing import NamedTuple

import numpy as np

from mpdit.arrays import Doubles
from mpdit.problem import Problem
from mpdit.solution import Errors
from mpdit.verification._products import column_sums, row_sums
from mpdit.verification.terms import Worst, direction, lean, worst

DEFAULT_TOLERANCE = 1e-8
LOOSEST_TOLERANCE = 1e-2


def is_tolerance(value: object) -> bool:
    """Whether a run may aim at it."""
    return isinstance(value, Real) and not value <= 0 and value <= LOOSEST_TOLERANCE


def error_limit(tolerance: float) -> float:
    """The largest error that `optimal` allows when the solver aims at `tolerance`."""
    return max(tolerance, min(100 * tolerance, 1e-6))


class PrimalSide(NamedTuple):
    objective: float
    activity: Doubles
    largest_terms: Doubles
    error: Worst


class DualSide(NamedTuple):
    objective: float
    error: Worst


@np.errstate(all="ignore")
def measure_primal(problem: Problem, x: Doubles) -> PrimalSide:
    activity, terms = row_sums(problem, x)
    error = worst(
        problem,
        _violations(activity, problem.constraint_lower, problem.constraint_upper, terms),
        _violations(x, problem.variable_lower, problem.variable_upper, 0.0),
    )
    return PrimalSide(float((problem.cost * x).sum()) + problem.constant, activity, terms, error)


@np.errstate(all="ignore")
def measure_dual(problem: Problem, y: Doubles, z: Doubles) -> DualSide:
    sign = direction(problem)
    priced, terms = column_sums(problem, y)
    row_values, unbacked_y = lean(sign * y, problem.constraint_lower, problem.constraint_upper)
    bound_values, unbacked_z = lean(sign * z, problem.variable_lower, problem.variable_upper)
    error = worst(
        problem,
        unbacked_y / (1 + np.abs(y).max(initial=0.0)),
        np.maximum(np.abs(problem.cost - priced - z), unbacked_z)
        / (1 + np.maximum(np.abs(problem.cost), terms)),
    )
    return DualSide(sign * float(row_values.sum() + bound_values.sum()) + problem.constant, error)


def errors_of(primal: PrimalSide, dual: DualSide) -> Errors:
    return Errors(primal.error.size, dual.error.size, relative_gap(primal.objective, dual.objective))


def relative_gap(objective: float, bound: float) -> float:
    gap = abs(objective - bound) / (1 + abs(objective))
    return gap if gap >= 0 else np.inf


def _violations(values: Doubles, lower: Doubles, upper: Doubles, terms: Doubles | float) -> Doubles:
    nearest = np.minimum(np.maximum(values, lower), upper)
    violations: Doubles = np.abs(values - nearest) / (1 + np.maximum(np.abs(nearest), terms))
    crossed = lower > upper
    if crossed.any():  # a value can then break both bounds, and `nearest` is the upper one
        below = (lower - values) / (1 + np.maximum(np.abs(lower), terms))
        np.maximum(violations, below, out=violations, where=crossed)
    return violations
