"""A point of the user's problem, with the errors that the check finds in it."""

from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.model.solution import Errors
from mpdit.verification._errors import primal_error
from mpdit.verification._products import column_sums
from mpdit.verification.optimality import PrimalSide, errors_of, measure_dual, measure_primal
from mpdit.verification.strict import Strictness
from mpdit.verification.terms import sense_sign


class Answer(NamedTuple):
    objective: float
    x: Doubles
    activity: Doubles
    y: Doubles
    z: Doubles
    errors: Errors
    primal: PrimalSide
    strictness: Strictness | None = None

    @property
    def error(self) -> float:
        return max(self.errors)


def checked_answer(problem: Problem, x: Doubles, y: Doubles, z: Doubles) -> Answer:
    """Measure the errors of a point in the same way as `verify`."""
    primal = measure_primal(problem, x)
    errors = errors_of(primal, measure_dual(problem, y, z))
    return Answer(primal.objective, x, primal.activity, y, z, errors, primal)


def recompute_reduced_costs(problem: Problem, answer: Answer, tolerance: float) -> Answer:
    """Replace each inaccurate reduced cost by `cost − Aᵀy`, if that lowers the answer's error.

    Where some duals are huge, a method's own reduced costs are inaccurate in columns with small terms. A
    reduced cost becomes zero instead if its variable has no bound for that sign.
    """
    if not answer.errors.dual > max(tolerance, answer.errors.primal, answer.errors.gap):
        return answer
    sums, terms = column_sums(problem, answer.y)
    exact = problem.cost - sums
    misses = np.abs(exact - answer.z) > tolerance * (1 + np.maximum(np.abs(problem.cost), terms))
    bounds = np.where(sense_sign(problem) * exact > 0, problem.variable_lower, problem.variable_upper)
    z = np.where(misses, np.where(np.isfinite(bounds), exact, 0.0), answer.z)
    other = answer._replace(z=z, errors=errors_of(answer.primal, measure_dual(problem, answer.y, z)))
    return other if other.error < answer.error else answer


def fallback_answer(problem: Problem) -> Answer:
    """The point within the bounds that is nearest to 0, for a run that ends before its first iterate."""
    m, n = problem.shape
    x = np.zeros(n).clip(problem.variable_lower, problem.variable_upper)
    return checked_answer(problem, x, np.zeros(m), problem.cost + 0.0)


def is_firmly_feasible(problem: Problem, point: PrimalSide, limit: float, rounding: float = 0.0) -> bool:
    """Whether the rows hold to `limit` without the allowance that the primal error makes for large terms.

    Huge values hide any conflict from the primal error. Here only their share `rounding` is excused.
    """
    return primal_error(problem, point.activity, point.largest_terms, share=rounding / limit).size <= limit
