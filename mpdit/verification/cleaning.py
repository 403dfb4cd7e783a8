"""Sets to zero the entries of a point, of prices or of a ray that are nothing but rounding.

A sum such as 1e-17, where 0 is meant, is wrong by all of its terms. So a check may first set the entries of
such a sum to zero. That excuses nothing, since the changed vector must then pass everywhere.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.verification._products import exact_reduced_costs, exact_row_sums
from mpdit.verification._signs import largest_excess, prices_with_zeros, values_with_zeros
from mpdit.verification.terms import Worst

MAX_CLEANINGS = 30


class Rows(NamedTuple):
    """A point with the activities of its rows, and the sizes of their terms."""

    x: Doubles
    activity: Doubles
    sizes: Doubles

    @classmethod
    def of(cls, problem: Problem, x: Doubles) -> "Rows":
        return cls(x, *exact_row_sums(problem, x))


class Columns(NamedTuple):
    """Prices with the reduced costs that they give, and the sizes of those sums' terms."""

    y: Doubles
    z: Doubles
    sizes: Doubles

    @classmethod
    def of(cls, problem: Problem, cost: Doubles, y: Doubles) -> "Columns":
        return cls(y, *exact_reduced_costs(problem, cost, y))


def misses(values: Doubles, lower: Doubles, upper: Doubles) -> Doubles:
    """How far each value is outside its bounds. It is negative within them."""
    distances: Doubles = np.maximum(lower - values, values - upper)
    return distances


def without_rounding(
    problem: Problem,
    rows: Rows,
    lower: Doubles,
    upper: Doubles,
    allowances: Callable[[Rows], Doubles],
    *,
    is_ray: bool = False,
) -> tuple[Rows, Worst | None]:
    """Zero the variables of each row that breaks a bound which zero would meet, until every row holds.

    If that fails, also return the worst row of the given point.
    """
    first: Worst | None = None
    for _ in range(MAX_CLEANINGS):
        allowed = allowances(rows)
        size, position = largest_excess(rows.activity, lower, upper, allowed)
        if not size:
            return rows, None
        first = first or Worst(size, problem.constraints, position)
        if (x := values_with_zeros(problem, rows, lower, upper, allowed, is_ray)) is None:
            break
        rows = Rows.of(problem, x)
    return rows, first


def prices_without_rounding(
    problem: Problem, cost: Doubles, columns: Columns, lower: Doubles, upper: Doubles, share: float
) -> tuple[Columns, Worst | None]:
    """Zero the prices in each column whose reduced cost is not within these bounds, but whose cost is.

    It may miss by this share of its terms. If that fails, also return the worst column of the given prices.
    """
    first: Worst | None = None
    for _ in range(MAX_CLEANINGS):
        size, position = largest_excess(columns.z, lower, upper, columns.sizes, share)
        if not size:
            return columns, None
        first = first or Worst(size, problem.variables, position)
        if (y := prices_with_zeros(problem, cost, columns, lower, upper, share)) is None:
            break
        columns = Columns.of(problem, cost, y)
    return columns, first
