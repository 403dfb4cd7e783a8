"""Linear programs that always have an optimum, and whose optimum is a certificate for another."""

import numpy as np
import scipy.sparse

from mpdit.arrays import Doubles
from mpdit.problem import Problem


def least_violation(problem: Problem) -> Problem:
    """Minimise the sum of the rows' violations, with the problem's variables first and all continuous.

    An optimum of 0 is at a feasible point. The shadow prices of any other are a Farkas ray.
    """
    m, n = problem.shape
    short, over = (
        np.flatnonzero(np.isfinite(b)) for b in (problem.constraint_lower, problem.constraint_upper)
    )
    rows, signs = np.concatenate([short, over]), np.repeat([1.0, -1.0], [len(short), len(over)])
    slacks = scipy.sparse.csc_array((signs, rows, np.arange(len(rows) + 1)), (m, len(rows)))
    return Problem(
        np.repeat([0.0, 1.0], [n, len(rows)]),
        scipy.sparse.hstack([problem.matrix, slacks], format="csc"),
        constraint_lower=problem.constraint_lower,
        constraint_upper=problem.constraint_upper,
        variable_lower=np.concatenate([problem.variable_lower, np.zeros(len(rows))]),
        variable_upper=np.concatenate([problem.variable_upper, np.full(len(rows), np.inf)]),
    )


def steepest_ray(problem: Problem) -> Problem:
    """Optimise over the directions that meet no bound, each entry within ±1. Any gain is an improving ray."""

    def closed(bounds: Doubles, otherwise: float) -> Doubles:
        return np.where(np.isfinite(bounds), 0.0, otherwise)

    return problem.replace(
        constraint_lower=closed(problem.constraint_lower, -np.inf),
        constraint_upper=closed(problem.constraint_upper, np.inf),
        variable_lower=closed(problem.variable_lower, -1.0),
        variable_upper=closed(problem.variable_upper, 1.0),
        constant=0.0,
        integer=False,
    )
