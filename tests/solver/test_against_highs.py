"""Tiny synthetic problems in whole numbers, which are about as degenerate as problems get."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import mpdit
from mpdit.solver import solve

# How far each bound lies from a feasible point.
DISTANCES = {"plain": [0, 0, 1, np.inf, np.inf], "huge bounds, some binding": [0, 1, 1e9, np.inf]}


def problems_with_an_optimum(distances, count):
    rng = np.random.default_rng(0)
    while count:
        m, n = rng.integers(1, 12, 2)
        matrix = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < rng.uniform(0.2, 1))
        x, cost = rng.integers(-2, 3, n) * (rng.random(n) < 0.6), rng.integers(-3, 4, n)
        rows, columns = (
            (values - rng.choice(distances, len(values)), values + rng.choice(distances, len(values)))
            for values in (matrix @ x, x)
        )
        peer = milp(cost, constraints=LinearConstraint(matrix, *rows), bounds=Bounds(*columns))
        if peer.success:
            count -= 1
            names = "constraint_lower", "constraint_upper", "variable_lower", "variable_upper"
            yield mpdit.Problem(cost, matrix, **dict(zip(names, rows + columns, strict=True))), peer.fun


@pytest.mark.parametrize("distances", DISTANCES.values(), ids=DISTANCES)
def test_the_optimum_is_that_of_highs(distances):
    for problem, optimum in problems_with_an_optimum(distances, 250):
        solution = solve(problem)
        assert solution.status == "optimal"
        assert mpdit.verify(problem, solution)
        assert solution.objective == pytest.approx(optimum, rel=1e-6, abs=1e-6)
