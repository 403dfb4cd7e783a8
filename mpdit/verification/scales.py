"""The natural size of each value and each price, which changes with a record's units as the record does.

A constraint with the bound 600 and the coefficient 30 gives its variable the size 20. Sizes spread in this
way along the matrix, and each record takes its own from the nearest records that have one. A size is NaN
where none is near. Comparing an error with such a size needs no absolute threshold.
"""

from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles, Ints
from mpdit.model.problem import Problem
from mpdit.verification._scales import larger_bounds, size_range, spread

# A bound of this size stands for no limit.
NO_LIMIT = 1e20
# A bound below the first size, and below the second share of the largest bound, may be the rounding residue
# of a difference such as 0.3 − 0.1 − 0.2.
RESIDUE, RESIDUE_SHARE = 1e-11, 1e-14
SCALING_PASSES = 20


class Sizes(NamedTuple):
    constraints: Doubles
    variables: Doubles


def bound_magnitudes(problem: Problem) -> tuple[Doubles, Doubles]:
    """Return the sizes of the constraints' and of the variables' bounds: a row for lower, a row for upper."""
    return (
        np.abs([problem.constraint_lower, problem.constraint_upper]),
        np.abs([problem.variable_lower, problem.variable_upper]),
    )


def bound_range(problem: Problem) -> tuple[float, float]:
    """Return the smallest size of a bound other than 0, and the largest finite one."""
    return size_range(
        problem.constraint_lower, problem.constraint_upper, problem.variable_lower, problem.variable_upper
    )


def residue_limit(largest_bound: float) -> float:
    return min(RESIDUE, RESIDUE_SHARE * largest_bound)


def bound_sizes(problem: Problem) -> Sizes:
    """Return the size of each record's larger bound, or 0. Residues and bounds for no limit do not count."""
    least = residue_limit(bound_range(problem)[1])
    return Sizes(
        larger_bounds(problem.constraint_lower, problem.constraint_upper, least, NO_LIMIT),
        larger_bounds(problem.variable_lower, problem.variable_upper, least, NO_LIMIT),
    )


def value_sizes(
    problem: Problem,
    sources: Sizes | None = None,
    *,
    takes_largest: bool = True,
    wanted: Doubles | None = None,
) -> Sizes:
    """Spread the sources, by default the bounds. A record takes the largest or smallest of the nearest.

    If `wanted` is given, only the variables where it is not 0 are sure to get their sizes.
    """
    return Sizes(*spread(problem, *(sources or bound_sizes(problem)), False, takes_largest, wanted))


def price_sizes(
    problem: Problem,
    costs: Doubles | None = None,
    *,
    takes_largest: bool = True,
    wanted: Doubles | None = None,
) -> Sizes:
    """Spread the costs, which gives the sizes of the prices and the reduced costs. `wanted` is for prices."""
    sources = np.zeros(problem.shape[0]), np.abs(problem.cost if costs is None else costs)
    return Sizes(*spread(problem, *sources, True, takes_largest, wanted))


def geometric_scales(
    rows: Ints, columns: Ints, entries: Doubles, shape: tuple[int, int]
) -> tuple[Doubles, Doubles]:
    """Return powers of two for the rows and the columns that bring each one's geometric mean near 1."""
    (m, n), logs = shape, np.log2(np.abs(entries))
    row_counts, column_counts = np.bincount(rows, minlength=m), np.bincount(columns, minlength=n)
    of_rows, of_columns = np.zeros(m), np.zeros(n)
    for _ in range(SCALING_PASSES):
        of_rows = -np.bincount(rows, logs + of_columns[columns], m) / row_counts.clip(1)
        of_columns = -np.bincount(columns, logs + of_rows[rows], n) / column_counts.clip(1)
    return np.exp2(np.rint(of_rows).clip(-300, 300)), np.exp2(np.rint(of_columns).clip(-300, 300))
