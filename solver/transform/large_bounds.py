"""Large bounds of variables, which modellers write for "no limit". The first attempt ignores them.

They keep presolve from treating a variable as free, and they cost iterations. Ignoring them is safe, because
the answer, or the Farkas ray, is still checked against them.
"""

import numpy as np

from mpdit.base.arrays import Doubles, Flags
from mpdit.model.problem import Problem
from mpdit.solver.presolve.program import Program
from mpdit.verification._scales import size_range

# Ignoring a bound that binds costs a second solve, so this is far above the values of ordinary models.
LARGE_BOUND = 1e10


def has_large_bounds(problem: Problem) -> bool:
    bounds = problem.variable_lower, problem.variable_upper
    return size_range(*bounds)[1] >= LARGE_BOUND and any(flags.any() for flags in _flag_large(*bounds))


def without_large_bounds(program: Program) -> Program:
    lower, upper = drop_large_bounds(program.lower, program.upper)
    return program._replace(lower=lower, upper=upper)


def drop_large_bounds(lower: Doubles, upper: Doubles, size: float = LARGE_BOUND) -> tuple[Doubles, Doubles]:
    below, above = _flag_large(lower, upper, size)
    return np.where(below, -np.inf, lower), np.where(above, np.inf, upper)


def _flag_large(lower: Doubles, upper: Doubles, size: float = LARGE_BOUND) -> tuple[Flags, Flags]:
    """Flag the large lower and upper bounds. A variable that is forced to be huge keeps both its bounds."""
    below = np.isfinite(lower) & (lower <= -size) & (upper > -size)
    above = np.isfinite(upper) & (upper >= size) & (lower < size)
    return below, above
