"""Finds the answers that are plainly wrong, although their three relative errors are small.

Such an answer passes only by values far above every bound, by the price of another row, by prices that
cancel, or by the objective's constant. These tests leave room for any honest answer that is not strict.
"""

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.verification._errors import backed_prices, bound_terms
from mpdit.verification._products import exact_dot
from mpdit.verification._signs import multiplier_signs
from mpdit.verification._strict import gross_errors
from mpdit.verification.cleaning import Columns, Rows, misses
from mpdit.verification.limits import GROSS, PRIMAL_ROUNDING
from mpdit.verification.scales import NO_LIMIT, bound_magnitudes
from mpdit.verification.strict import Strictness
from mpdit.verification.terms import sense_sign, worst

# An error is gross only if it is also this many times the limit on the relative errors.
LIMIT_FACTOR = 1e3


@np.errstate(all="ignore")
def plain_fault(
    problem: Problem, limit: float, judged: Strictness, y: Doubles | None = None, z: Doubles | None = None
) -> str | None:
    """Say why an answer is plainly wrong; None if it is not. Without duals, only the point is judged."""
    rows, gross = judged.rows, max(GROSS, LIMIT_FACTOR * limit)
    fault = _hidden_conflict(problem, rows, gross) if judged.violation.size > gross else None
    if fault or y is None or z is None:
        return fault
    return _hidden_reduced_cost(problem, rows, y, z, gross) or _hidden_gap(problem, rows.x, y, z, gross)


def _hidden_conflict(problem: Problem, rows: Rows, gross: float) -> str | None:
    errors = misses(rows.activity, problem.constraint_lower, problem.constraint_upper)
    broken = worst(problem, errors - PRIMAL_ROUNDING * rows.sizes, np.empty(0))
    if not broken.size > gross:
        return None
    x, lower, upper = rows.x, problem.variable_lower, problem.variable_upper
    row_bounds = bound_magnitudes(problem)[0]
    largest = max(
        row_bounds.max(initial=0.0, where=row_bounds < NO_LIMIT),
        np.abs(np.clip(0, lower, upper)).max(initial=0.0),
        np.abs(x).max(initial=0.0, where=np.isclose(x, lower) | np.isclose(x, upper)),
    )
    if not broken.size > gross * (1 + largest):
        return None
    return f"{broken.record} misses its bound by {errors[broken.position]:.3g}"


def _hidden_reduced_cost(problem: Problem, rows: Rows, y: Doubles, z: Doubles, gross: float) -> str | None:
    """A price whose bound is missing proves nothing, and counts as zero."""
    sign, bounds = sense_sign(problem), (problem.variable_lower, problem.variable_upper)
    columns = Columns.of(problem, problem.cost, backed_prices(problem, y, sign))
    lower, upper = multiplier_signs(*bounds[:: int(sign)])
    if (errors := gross_errors(problem, rows, columns, lower, upper, gross, 1.0, z)) is None:
        return None
    wrong = worst(problem, np.empty(0), errors)
    if wrong.size > abs(columns.z - z)[at := wrong.position]:
        return f"the reduced cost of {wrong.record} is {z[at]:.6g}, so moving it would improve the objective"
    return (
        f"the reduced cost of {wrong.record} is stated as {z[at]:.6g}, "
        f"but the prices of its constraints give {columns.z[at]:.6g}"
    )


def _hidden_gap(problem: Problem, x: Doubles, y: Doubles, z: Doubles, gross: float) -> str | None:
    if not problem.constant:
        return None
    sign = sense_sign(problem)
    terms = np.append(
        bound_terms(sign * y, problem.constraint_lower, problem.constraint_upper)[0],
        bound_terms(sign * z, problem.variable_lower, problem.variable_upper)[0],
    )
    objective, bound = exact_dot(problem.cost, x), sign * float(terms.sum())
    allowed = gross * (1 + np.abs(problem.cost * x).sum()) + PRIMAL_ROUNDING * np.abs(terms).sum()
    if not abs(objective - bound) > allowed:
        return None
    return f"without its constant the objective is {objective:.12g}, and the duals prove only {bound:.12g}"
