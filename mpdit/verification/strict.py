"""The strict check of an optimum, as docs/reference/verification.md defines it.

An optimum is strict if it is the exact optimum of a problem whose every number differs from the stated one by
no more than a little rounding. Each sum is held against its own terms and nothing else, so no choice of units
and no large figure elsewhere excuses an error. The objective's constant plays no part.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.verification._errors import backed_prices
from mpdit.verification._strict import (
    absolute_violations,
    complementary_prices,
    gross_errors,
    largest_gap_term,
    misstated_reduced_costs,
    reduced_cost_signs,
    row_allowances,
)
from mpdit.verification.cleaning import Columns, Rows, misses, prices_without_rounding, without_rounding
from mpdit.verification.limits import DUAL_ROUNDING, GROSS, MAX_MOVE, PRIMAL_ROUNDING, STATED_SHARE
from mpdit.verification.scales import bound_range, price_sizes, residue_limit, value_sizes
from mpdit.verification.terms import Worst, sense_sign, worst


class Strictness(NamedTuple):
    """`fault` names the worst record and its absolute error, and is None if the answer is strict.

    `share` is that error over the terms that it was summed from. `violation` is the largest miss of a bound,
    and `rows` is the point that was judged.
    """

    fault: str | None
    share: float
    violation: Worst
    rows: Rows


class _Fault(NamedTuple):
    text: str
    share: float


@np.errstate(all="ignore")
def strictness(
    problem: Problem, x: Doubles, y: Doubles | None = None, z: Doubles | None = None
) -> Strictness:
    """Judge a point as an optimum with the duals `y`, or only as a feasible point if there are none.

    The reduced costs are computed from `y`. If `z` is given, it must agree with them.
    """
    rows = Rows.of(problem, x)
    violation, excess, is_outside = absolute_violations(problem, rows)
    if excess.size:
        return Strictness(*_violated(problem, rows, excess), violation, rows)
    fault = _relative_fault(problem, rows, y, z, is_outside=is_outside)
    if fault is not None and (zeroed := without_residues(problem)) is not None:
        fault = _relative_fault(zeroed, rows, y, z, is_outside=True) and fault
    return Strictness(*fault, violation, rows) if fault else Strictness(None, 0.0, violation, rows)


def without_residues(problem: Problem) -> Problem | None:
    """Return the problem with zero for each bound that is only rounding, or None if it has no such bound.

    A bound that is tiny only through its record's units is not tiny beside that record's natural size.
    """
    smallest, largest = bound_range(problem)
    if smallest > (limit := residue_limit(largest)):
        return None
    changes = {}
    for kind, sizes in zip(("constraint", "variable"), value_sizes(problem), strict=True):
        for name in f"{kind}_lower", f"{kind}_upper":
            bounds = getattr(problem, name)
            is_residue = (bounds != 0) & (np.abs(bounds) <= np.fmin(limit, PRIMAL_ROUNDING * sizes))
            if is_residue.any():
                changes[name] = np.where(is_residue, 0.0, bounds)
    return problem._with_vectors(**changes) if changes else None


def _relative_fault(
    problem: Problem, given: Rows, y: Doubles | None, z: Doubles | None, *, is_outside: bool
) -> _Fault | None:
    lower, upper, x = problem.variable_lower, problem.variable_upper, given.x
    within = Rows.of(problem, x.clip(lower, upper)) if is_outside else given
    row_bounds = problem.constraint_lower, problem.constraint_upper
    rows, broken = without_rounding(problem, within, *row_bounds, partial(row_allowances, problem))
    if broken is not None:
        return _violated(problem, within, broken)
    if rows is not given and _is_moved_too_far(problem, x, rows.x, has_objective=y is not None):
        errors = misses(given.activity, *row_bounds)
        errors[errors <= row_allowances(problem, given)] = 0
        return _violated(problem, given, worst(problem, errors, misses(x, lower, upper)))
    return None if y is None else _dual_fault(problem, rows, y, z)


def _violated(problem: Problem, rows: Rows, error: Worst) -> _Fault:
    terms = (rows.sizes if error.labels is problem.constraints else rows.x)[error.position]
    return _Fault(f"{error.record} misses its bound by {error.size:.3g}", error.size / abs(terms))


def _is_moved_too_far(problem: Problem, x: Doubles, cleaned: Doubles, *, has_objective: bool) -> bool:
    moves = np.abs(cleaned - x)
    if has_objective and np.abs(problem.cost) @ (moves - MAX_MOVE * np.abs(x)) > 0:
        return True
    natural = value_sizes(problem, wanted=moves).variables
    return bool((moves > MAX_MOVE * np.maximum(natural, np.abs(cleaned))).any())


def _dual_fault(problem: Problem, rows: Rows, y: Doubles, z: Doubles | None) -> _Fault | None:
    """The duals are judged as those of a minimisation."""
    sign, allowances = sense_sign(problem), row_allowances(problem, rows)
    if (prices := complementary_prices(problem, rows, allowances, y, sign)) is None:
        return _Fault(f"the price of {worst(problem, np.abs(y), np.empty(0)).record} is not finite", np.inf)
    cost, signs = problem.cost if sign > 0 else -problem.cost, reduced_cost_signs(problem, rows.x)
    given = Columns.of(problem, cost, prices)
    columns, broken = prices_without_rounding(problem, cost, given, *signs, DUAL_ROUNDING)
    if broken is not None:
        stated = Columns.of(problem, cost, backed_prices(problem, y if sign > 0 else -y))
        fault = _uncomplemented(problem, rows, allowances, stated)
        return fault or _mispriced(broken, given.sizes[broken.position])
    if broken := _beyond_natural_size(problem, gross_errors(problem, rows, columns, *signs, GROSS), GROSS):
        return _mispriced(broken, broken.size)
    misstated = None if z is None else misstated_reduced_costs(problem, given, *signs, z, sign)
    if broken := _beyond_natural_size(problem, misstated, STATED_SHARE):
        text = f"the stated reduced cost of {broken.record} is off by {broken.size:.3g}"
        return _Fault(text, broken.size / given.sizes[broken.position])
    return None


def _beyond_natural_size(problem: Problem, errors: Doubles | None, share: float) -> Worst | None:
    """Without a cost, an error must also exceed this share of its reduced cost's natural size."""
    if errors is None:
        return None
    if (costless := (errors > 0) & (errors < np.inf) & (problem.cost == 0)).any():
        errors[costless & ~(errors > share * price_sizes(problem).variables)] = 0
    found = worst(problem, np.empty(0), errors)
    return found if found.size else None


def _mispriced(error: Worst, terms: float) -> _Fault:
    text = f"the reduced cost of {error.record} is {error.size:.3g} from what its value requires"
    return _Fault(text, error.size / terms)


def _uncomplemented(problem: Problem, rows: Rows, allowances: Doubles, stated: Columns) -> _Fault | None:
    """Name the record that adds most to the gap. All prices are kept, as users see them."""
    found, distance = largest_gap_term(problem, rows, allowances, stated)
    if not found.size:
        return None
    if found.labels is problem.constraints:
        text = f"{found.record} has a price, but is {distance:.3g} from its bound"
        return _Fault(text, distance / rows.sizes[found.position])
    error, terms = abs(stated.z[found.position]), stated.sizes[found.position]
    if distance == np.inf:
        return _mispriced(found._replace(size=error), terms)
    text = f"{found.record} has a reduced cost of {error:.3g}, but is {distance:.3g} from its bound"
    return _Fault(text, error / terms)
