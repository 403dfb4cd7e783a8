"""The quick test that spares all but a few problems the search for collinear columns, and SciPy's import."""

from typing import TYPE_CHECKING

import numpy as np

from mpdit.model.problem import Problem
from mpdit.verification._scales import nearly_constant_columns

if TYPE_CHECKING:
    from mpdit.verification.collinear import Separation

# The sign of raw dates: a column of at least this length, whose entries differ, but by less than this factor.
MIN_LENGTH, MAX_RATIO = 5, 1.05
# A variable with bounds this wide counts as free. An answer is still checked against them.
WIDE_BOUND = 1e6


def separation_of(problem: Problem) -> "Separation | None":
    """Look only where a nearly constant column is free, or starts and ends as the opposite of another."""
    if not (columns := nearly_constant_columns(problem, MIN_LENGTH, MAX_RATIO)):
        return None
    is_free = (problem.variable_lower <= -WIDE_BOUND) & (problem.variable_upper >= WIDE_BOUND)
    ends = np.array([problem.column_starts[columns], problem.column_starts[1:][columns] - 1])
    keys = (problem.coefficients[ends] * np.sqrt(2.0 + problem.row_indices[ends])).sum(axis=0)
    if not (is_free[columns].any() or np.isin(keys, -keys).any()):
        return None
    from mpdit.verification.collinear import Separation

    return Separation.of(problem, is_free)
