"""Proofs that a problem has no feasible point, or no bound on its objective."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.model.records.outline import Outline
from mpdit.verification._errors import backed_prices, bound_terms, first_crossed
from mpdit.verification._products import column_sums, exact_dot, row_sums
from mpdit.verification._scales import size_range
from mpdit.verification._signs import farkas_margin, multiplier_signs
from mpdit.verification.cleaning import Columns, Rows, misses, prices_without_rounding, without_rounding
from mpdit.verification.scales import Sizes, price_sizes, value_sizes
from mpdit.verification.terms import Worst, sense_sign, worst

# A ray may have a forbidden sign by this share of its largest entry, and of its margin.
RAY_TOLERANCE = 1e-6
# In a sum, it must also be within this share of that sum's own terms, or for a strict ray within the second.
MAX_VIOLATION, STRICT_VIOLATION = 1e-4, 1e-13
# A margin below this share of the terms that it was summed from could be rounding alone.
ROUNDING = 4 * float(np.finfo(float).eps)
# A strict ray outlasts any rounding of the data that a strict optimum could need.
STRICT_MARGIN = 1e-13
# What passes for rounding, times its record's natural size, may be this share of a ray's margin, or for a
# strict ray the second. Huge entries that cancel would otherwise make any ray look exact.
MAX_DOUBT, STRICT_DOUBT = 0.5, 1e-2
# A ray beyond this size or its inverse is scaled to 1. A term below the second may underflow.
EXTREME_SIZE, TINY = 1e50, 1e-290


class Cleaned(NamedTuple):
    """A ray with its rounding set to zero, its margin, the size of that one's terms, and any violation left.

    `doubt` computes how much of the margin the sums that passed for rounding could take away.
    """

    vector: Doubles
    margin: float
    terms: float
    violation: Worst | None
    doubt: Callable[[], float]


def crossed_bounds(problem: Outline) -> str | None:
    """Names the first record whose lower bound is above its upper bound."""
    for labels, lower, upper in (
        (problem.constraints, problem.constraint_lower, problem.constraint_upper),
        (problem.variables, problem.variable_lower, problem.variable_upper),
    ):
        if (at := first_crossed(lower, upper)) >= 0:
            return f"{labels.describe(at)} has lower bound {lower[at]} above its upper bound {upper[at]}"
    return None


@np.errstate(all="ignore")
def farkas_fault(problem: Problem, ray: Doubles, *, strict: bool = False) -> str | None:
    """Say why these multipliers of the constraints do not prove infeasibility; None if they do."""
    ray, rows = _in_range(ray), (problem.constraint_lower, problem.constraint_upper)
    variables = problem.variable_lower, problem.variable_upper

    def cleaned(share: float) -> Cleaned:
        cost = np.zeros(len(problem.cost))
        backed = Columns.of(problem, cost, backed_prices(problem, ray))
        columns, violation = prices_without_rounding(
            problem, cost, backed, *multiplier_signs(*variables), share
        )
        margin, terms, ignored, _ = farkas_margin(columns, rows, variables, ROUNDING)

        def doubt() -> float:
            if ignored is None:
                return 0.0
            y, z = columns.y, columns.z * (ignored == 0)
            gains = Sizes(bound_terms(y, *rows)[0] / abs(y), bound_terms(z, *variables)[0] / abs(z))
            sizes = value_sizes(problem, gains, takes_largest=False, wanted=ignored).variables
            return exact_dot(ignored, np.fmax(sizes * (ignored > 0), 0.0))

        return Cleaned(columns.y, margin, terms, violation, doubt)

    def stated() -> tuple[Doubles, Worst]:
        of_rows, of_variables = (
            bound_terms(ray, *rows),
            bound_terms(-column_sums(problem, ray)[0], *variables),
        )
        return np.append(of_rows[0], of_variables[0]), worst(problem, of_rows[1], of_variables[1])

    return _ray_fault(problem, ray, stated, cleaned, "relies on a missing bound", strict)


@np.errstate(all="ignore")
def improving_ray_fault(problem: Problem, ray: Doubles, *, strict: bool = False) -> str | None:
    """Say why this direction does not improve the objective without end; None if it does."""
    lower, upper = problem.constraint_lower, problem.constraint_upper
    ray, gains = _in_range(ray), -sense_sign(problem) * problem.cost
    blocked, signs = (
        _towards_a_bound(ray, problem.variable_lower, problem.variable_upper),
        move_signs(lower, upper),
    )

    def cleaned(share: float) -> Cleaned:
        moves = Rows.of(problem, np.where(blocked > 0, 0.0, ray))
        moves, violation = without_rounding(
            problem, moves, *signs, lambda each: share * each.sizes, is_ray=True
        )

        def doubt() -> float:
            if not (ignored := misses(moves.activity, *signs).clip(0)).any():
                return 0.0
            sources = gains * (gains * moves.x > 0)
            prices = price_sizes(problem, sources, takes_largest=False, wanted=ignored).constraints
            return float(np.nansum(ignored * prices))

        return Cleaned(moves.x, *_margin(gains * moves.x), violation, doubt)

    def stated() -> tuple[Doubles, Worst]:
        return gains * ray, worst(problem, _towards_a_bound(row_sums(problem, ray)[0], lower, upper), blocked)

    return _ray_fault(problem, ray, stated, cleaned, "runs into a bound", strict)


def move_signs(lower: Doubles, upper: Doubles) -> tuple[Doubles, Doubles]:
    """A direction may have a sign only if the bound in that direction is infinite."""
    return np.where(np.isfinite(lower), 0.0, lower), np.where(np.isfinite(upper), 0.0, upper)


def _in_range(ray: Doubles) -> Doubles:
    size = size_range(ray)[1]
    return ray if 1 / EXTREME_SIZE < size < EXTREME_SIZE else np.ldexp(ray, -np.frexp(size)[1])


def _towards_a_bound(change: Doubles, lower: Doubles, upper: Doubles) -> Doubles:
    sizes: Doubles = np.abs(change) * np.isfinite(np.where(change > 0, upper, lower))
    return sizes


def _ray_fault(
    problem: Problem,
    ray: Doubles,
    stated: Callable[[], tuple[Doubles, Worst]],
    cleaned: Callable[[float], Cleaned],
    breach: str,
    strict: bool,
) -> str | None:
    """A strict ray holds in any case. Another's violations must be small beside its size, margin and terms.

    `stated` gives the terms of the margin and the worst violation of the ray as it is, and `cleaned` the ray
    in which this share of a sum's terms is rounding.
    """

    def fault_within(share: float, min_margin: float, max_doubt: float) -> str | None:
        vector, margin, terms, violation, doubt = cleaned(share)
        if violation is None and not np.abs(vector - ray).max(initial=0.0) <= RAY_TOLERANCE * size:
            violation = stated()[1]
        if violation is not None:
            return (
                f"the ray {breach} of {violation.record} by {violation.size:.3g}, which is more than rounding"
            )
        if not margin > min_margin * terms:
            return f"the ray's margin is {margin:.3g}, which rounding alone could give"
        if (
            margin < TINY * EXTREME_SIZE
            and size_range(vector)[0] * size_range(problem.coefficients)[0] < TINY
        ):
            return f"the ray's margin is {margin:.3g}, which terms too small for a double could give"
        if not doubt() <= max_doubt * margin:
            return f"the ray's margin is {margin:.3g}, which the rounding of its largest entries could give"
        return None

    size = size_range(ray)[1]
    if (fault := fault_within(STRICT_VIOLATION, STRICT_MARGIN, STRICT_DOUBT)) is None:
        return None
    terms, violation = stated()
    margin, size_of_terms = _margin(terms)
    if not margin > ROUNDING * size_of_terms:
        return f"the ray proves nothing: its margin is {margin:.3g}"
    if not violation.size <= (allowed := RAY_TOLERANCE * min(size, margin)):
        return (
            f"the ray {breach} of {violation.record} by {violation.size:.3g}, where {allowed:.3g} is allowed"
        )
    return fault if strict else fault_within(MAX_VIOLATION, ROUNDING, MAX_DOUBT)


def _margin(terms: Doubles) -> tuple[float, float]:
    return exact_dot(terms, np.ones(len(terms))), float(np.abs(terms).sum())


RAY_FAULTS = {"infeasible": farkas_fault, "unbounded": improving_ray_fault}
