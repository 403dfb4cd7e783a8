"""The basis and its ranges, judged by moving one number and solving again."""

from math import inf

import numpy as np
import pytest
from planted import degenerate, nondegenerate
from rich_solutions import vertex_solution
from table_files import farm

import mpdit
from mpdit.bridges import to_highs
from mpdit.engines import solve

BASIC, LOWER, UPPER, FREE = range(4)
CASES = [(seed, sense) for seed in range(3) for sense in ("minimize", "maximize")]


def optimum(problem):
    highs = to_highs(problem, names=False)
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus().name == "kOptimal" else np.nan


def trials(present, start, end):
    """Values just inside and just outside each end of a range, with whether they are inside."""
    assert start <= present <= end
    for limit, outwards in (start, -1), (end, 1):
        if np.isinf(limit):
            yield present + 100 * outwards, True
        else:
            yield present + 0.999 * (limit - present), True
            if abs(limit) < 1e3:
                yield limit + outwards * 0.05 * (1 + abs(limit)), False


def changed(vector, position, value):
    return np.where(np.arange(len(vector)) == position, value, vector)


def moves(problem, solution):
    """Each moved problem, its optimum if the basis stays, and whether the ranges say that it does."""
    ranging, basis = solution.ranging, solution.basis
    for j, cost in list(enumerate(problem.cost))[:8]:
        for value, stays in trials(cost, ranging.cost_from[j], ranging.cost_to[j]):
            yield problem.replace(cost=changed(problem.cost, j, value)), (value - cost) * solution.x[j], stays
    for kind, codes, values, duals in (
        ("constraint", basis.constraints, solution.activity, solution.y),
        ("variable", basis.variables, solution.x, solution.z),
    ):
        bounds = {side: getattr(problem, f"{kind}_{side}") for side in ("lower", "upper")}
        for k, code in list(enumerate(codes))[:8]:
            lower, upper = bounds["lower"][k], bounds["upper"][k]
            ends = [getattr(ranging, f"{kind}_bound_{end}")[k] for end in ("from", "to")]
            if (lower, upper) == (-inf, inf):
                assert ends == [-inf, inf]
                continue
            is_lower = values[k] - lower <= upper - values[k] if code == BASIC else code == LOWER
            sides = bounds if lower == upper else ["lower" if is_lower else "upper"]
            present = lower if is_lower else upper
            for value, stays in trials(present, *ends):
                moved = problem.replace(
                    **{f"{kind}_{side}": changed(bounds[side], k, value) for side in sides}
                )
                yield moved, (value - present) * duals[k], stays


@pytest.mark.parametrize(("seed", "sense"), CASES)
def test_the_optimum_follows_the_basis_inside_each_range_and_leaves_it_outside(seed, sense):
    problem = nondegenerate(seed, sense).problem
    solution = solve(problem)
    for moved, change, stays in moves(problem, solution):
        assert (optimum(moved) == pytest.approx(solution.objective + change, rel=1e-9, abs=1e-8)) == stays


@pytest.mark.parametrize(("seed", "sense"), CASES)
def test_at_a_degenerate_vertex_the_ranges_are_safe_and_the_basis_is_one(seed, sense):
    problem = degenerate(seed, sense, largest=12).problem
    solution = solve(problem)
    for moved, change, stays in moves(problem, solution):
        assert not stays or optimum(moved) == pytest.approx(solution.objective + change)
    codes, values = np.concatenate(solution.basis), np.concatenate([solution.activity, solution.x])
    lower = np.concatenate([problem.constraint_lower, problem.variable_lower])
    upper = np.concatenate([problem.constraint_upper, problem.variable_upper])
    assert values == pytest.approx(np.choose(codes, [values, lower, upper, 0]))
    m = problem.shape[0]
    square = np.hstack([np.eye(m), problem.matrix.toarray()])[:, codes == BASIC]
    assert square.shape[1] == np.linalg.matrix_rank(square) == m


def test_the_ranges_worked_out_by_hand():
    solution, expected = solve(farm()), vertex_solution()
    for found, wanted in zip(
        solution.basis + solution.ranging, expected.basis + expected.ranging, strict=True
    ):
        assert found == pytest.approx(wanted)


@pytest.mark.parametrize("matrix", [None, [[0, 0, 0]]])
def test_ranges_without_coefficients(matrix):
    bounds = {"variable_lower": [1, 2, None], "variable_upper": [5, 6, None], "constraint_upper": 4}
    problem = mpdit.Problem([-2, 3, 0], matrix, **bounds, sense="maximize")
    solution = solve(problem)
    assert solution.basis.variables.tolist() == [LOWER, UPPER, FREE]
    for moved, change, stays in moves(problem, solution):
        assert (optimum(moved) == pytest.approx(solution.objective + change)) == stays
