"""The three errors of a primal and dual point, as docs/reference/verification.md defines them."""

from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.model.solution import Errors
from mpdit.verification._errors import bound_terms, dual_error, primal_error
from mpdit.verification._products import exact_dot, row_sums
from mpdit.verification.limits import GAP_ROUNDING, GROSS
from mpdit.verification.terms import Worst, sense_sign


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


def measure_primal(problem: Problem, x: Doubles) -> PrimalSide:
    activity, terms = row_sums(problem, x)
    error = primal_error(problem, activity, terms, x)
    return PrimalSide(exact_dot(problem.cost, x) + problem.constant, activity, terms, error)


def measure_dual(problem: Problem, y: Doubles, z: Doubles) -> DualSide:
    error, objective = dual_error(problem, sense_sign(problem), y, np.ascontiguousarray(z, np.float64))
    return DualSide(objective + problem.constant, error)


@np.errstate(all="ignore")
def is_gap_rounding(problem: Problem, x: Doubles, y: Doubles, z: Doubles) -> bool:
    """Whether the gap is small, and in the last digits of the dual objective's terms, such as raw dates.

    The objective's own terms excuse nothing: if they cancel so, it is the objective that is wrong.
    """
    sign, objective = sense_sign(problem), exact_dot(problem.cost, x)
    terms = np.append(
        bound_terms(sign * y, problem.constraint_lower, problem.constraint_upper)[0],
        bound_terms(sign * z, problem.variable_lower, problem.variable_upper)[0],
    )
    gap = abs(exact_dot(terms, np.ones(len(terms))) - sign * objective)
    return bool(gap <= GAP_ROUNDING * np.abs(terms).sum() and gap <= GROSS * (1 + abs(objective)))


def errors_of(primal: PrimalSide, dual: DualSide) -> Errors:
    return Errors(primal.error.size, dual.error.size, relative_gap(primal.objective, dual.objective))


def relative_gap(objective: float, bound: float) -> float:
    gap = abs(objective - bound) / (1 + abs(objective))
    return gap if gap >= 0 else np.inf
