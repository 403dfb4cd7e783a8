import numpy as np
import pytest
import scipy.sparse
from planted import degenerate, nondegenerate, plant, sparse_matrix

import mpdit
from mpdit.solver import solve

SENSES = pytest.mark.parametrize("sense", ["minimize", "maximize"])


def solved(problem, objective):
    solution = solve(problem)
    assert solution.status == "optimal"
    assert mpdit.verify(problem, solution)
    assert solution.objective == pytest.approx(objective, rel=1e-7, abs=1e-7)
    return solution


@SENSES
@pytest.mark.parametrize("seed", range(60))
def test_finds_the_planted_values_and_duals(seed, sense):
    planted = nondegenerate(seed, sense)
    solution = solved(planted.problem, planted.objective)
    for name in "xyz":
        np.testing.assert_allclose(getattr(solution, name), getattr(planted, name), atol=1e-4)


@SENSES
@pytest.mark.parametrize("seed", range(150))
def test_degenerate_problems_get_duals_that_lean_only_on_real_bounds(seed, sense):
    problem, objective, *_ = degenerate(seed, sense)
    solution = solved(problem, objective)
    sign = 1 if sense == "minimize" else -1
    for duals, lower, upper in (
        (sign * solution.y, problem.constraint_lower, problem.constraint_upper),
        (sign * solution.z, problem.variable_lower, problem.variable_upper),
    ):
        assert np.all(duals[np.isinf(lower)] <= 0)
        assert np.all(duals[np.isinf(upper)] >= 0)


@SENSES
@pytest.mark.parametrize("seed", range(10))
def test_a_dual_is_the_gain_per_unit_rise_of_its_bound(seed, sense):
    problem, objective, _, y, _ = nondegenerate(seed, sense)
    rise = 1e-2 * (np.arange(len(y)) == np.abs(y).argmax())
    raised = problem.replace(
        constraint_lower=problem.constraint_lower + rise, constraint_upper=problem.constraint_upper + rise
    )
    assert solve(raised).objective - objective == pytest.approx(solve(problem).y @ rise, rel=1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_units_do_not_change_the_optimum(seed):
    problem, objective, *_ = degenerate(seed)
    rows, columns = (10.0 ** np.random.default_rng(seed).integers(-3, 4, size) for size in problem.shape)
    rescaled = problem.replace(
        matrix=rows[:, None] * problem.matrix.toarray() * columns,
        cost=problem.cost * columns,
        constraint_lower=problem.constraint_lower * rows,
        constraint_upper=problem.constraint_upper * rows,
        variable_lower=problem.variable_lower / columns,
        variable_upper=problem.variable_upper / columns,
    )
    solved(rescaled, objective)


@pytest.mark.parametrize("huge", [1e6, 1e8, 9e9, 1e10, 1e15, 1e30])
@pytest.mark.parametrize("seed", range(10))
def test_huge_bounds_written_for_none_do_not_change_the_optimum(seed, huge):
    problem, objective, *_ = nondegenerate(seed)
    names = [f"{kind}_{side}" for kind in ("constraint", "variable") for side in ("lower", "upper")]
    solved(
        problem.replace(**{name: np.clip(getattr(problem, name), -huge, huge) for name in names}), objective
    )


@pytest.mark.parametrize("seed", range(6))
def test_dense_columns_and_dependent_equations(seed):
    rng = np.random.default_rng(seed)
    rows = scipy.sparse.hstack([sparse_matrix(rng, 300, 400, 2.5), rng.normal(size=(300, 5))]).tocsr()
    matrix = scipy.sparse.vstack([rows, rows[:20] + rows[20:40]])
    planted = plant(rng, matrix, "minimize", rng.random(320) < 0.8, rng.random(405) < 0.5)
    solved(planted.problem, planted.objective)


@pytest.mark.parametrize("size", [1e-12, 1e-16, 1e-100])
@pytest.mark.parametrize("seed", range(5))
def test_rounding_noise_in_the_matrix_costs_no_iterations(seed, size):
    problem, objective, *_ = nondegenerate(seed)
    matrix = problem.matrix.toarray()
    bounded = np.isfinite(problem.constraint_lower) | np.isfinite(problem.constraint_upper)
    # A row or column of nothing but tiny entries is one in other units, and is rightly scaled up.
    has_entries = np.outer(matrix.any(axis=1), matrix[bounded].any(axis=0))
    noise = size * has_entries * (np.random.default_rng(seed).random(matrix.shape) < 0.1)
    assert (
        solved(problem.replace(matrix=matrix + noise), objective).iterations <= solve(problem).iterations + 2
    )
