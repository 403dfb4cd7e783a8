"""Problems at the edge of what a problem can be. Each optimum is worked out by hand."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from numpy import inf
from strategies import problems

import mpdit
from mpdit import Problem
from mpdit.model.solution import VERDICTS
from mpdit.solver import solve


def rows(cost, matrix, lower=None, upper=None, **more):
    return Problem(cost, matrix, constraint_lower=lower, constraint_upper=upper, **more)


OPTIMA = {
    "nothing at all": (Problem([], constant=2.5), 2.5),
    "no constraints": (Problem([1, -2], variable_lower=[3, 0], variable_upper=[9, 4]), -5),
    "no variables": (rows([], np.empty((2, 0)), [-1, 0], [1, 0]), 0),
    "everything fixed": (rows([1, 2], [[1, 1]], 7, 7, variable_lower=[3, 4], variable_upper=[3, 4]), 11),
    "empty row and column": (rows([1, 1], [[0, 0], [2, 0]], [-1, 4]), 2),
    "constraint without bounds": (rows([1], [[5], [1]], [-inf, 2]), 2),
    "zero objective": (rows([0, 0], [[1, 1]], 1, 2), 0),
    "no bounds at all": (rows([1, 1], [[1, 2], [1, -1]], [5, -1], [5, -1], variable_lower=None), 3),
    "free and without cost": (rows([1, 0, 0], [[1, 1, 0]], 3, 3, variable_lower=[1, -inf, -inf]), 1),
    "only upper bounds": (rows([-1, -1], [[1, 2]], None, -2, variable_lower=None, variable_upper=0), 1),
    "repeated equation": (rows([1, 2], [[1, 1], [1, 1], [2, 2]], [1, 1, 2], [1, 1, 2]), 1),
    "one feasible point": (rows([1, -1], [[1, 1]], 2, variable_upper=1), 0),
    "zero right-hand side": (rows([-1, 0], [[1, -1]], 0, 0, variable_upper=[inf, 1e9]), -1e9),
    "huge bound that binds": (rows([-1, 1], [[0, 1]], 1, variable_upper=1e12), 1 - 1e12),
    "tiny coefficients": (rows([1, 1], [[1e-5, 2e-5]], 2e4), 1e9),
    "all values go to zero": (rows([-3], [[1], [0]], -1, [0, inf]), 0),
    "split free variable": (rows([1, -1, 0], [[1, -1, -1]], -3, -3), -3),
    "dependent equations": (rows([1, 2, 3], [[1, 1, 0], [0, 1, 1], [1, 2, 1]], [1, 2, 3], [1, 2, 3]), 5),
    "bounds of 1e15": (rows([1, 2], [[1, 1]], 3, 1e15, variable_lower=[-1e15, 1], variable_upper=1e15), 4),
    "a bound of 1e15 that binds": (rows([-1, 0], [[1, -1]], None, 0, variable_upper=[inf, 1e15]), -1e15),
    "a far bound that cuts off the optimum": (
        rows([-1, 0], [[1e-3, 1]], None, 1e8, variable_upper=1e10),
        -1e10,
    ),
    "infeasible by rounding alone": (rows([1, 1], [[1, 1]], 0.1 + 0.2, variable_upper=[0.15, 0.15]), 0.3),
    # The check would accept a ray for each of the next four, as its sign violation is below 1e-6.
    "coefficient of 1e-9 that must be used": (rows([1], [[1e-9]], 1), 1e9),
    "coefficient of 1e-9 that is the only limit": (rows([-1], [[1e-9]], None, 1), -1e9),
    "growth along a chain": (rows([0, 0, 0, 1], np.eye(4) - 1e3 * np.eye(4, k=-1), [1, 0, 0, 0]), 1e9),
    "limit along a chain": (rows([0, 0, 0, -1], np.eye(4) - 1e3 * np.eye(4, k=-1), None, [1, 0, 0, 0]), -1e9),
}
both_ways = pytest.mark.parametrize("presolve", [True, False], ids=["presolve", "as stated"])


@pytest.mark.parametrize(("problem", "optimum"), OPTIMA.values(), ids=OPTIMA)
@both_ways
def test_optimum(problem, optimum, presolve):
    solution = solve(problem, presolve=presolve)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(optimum, rel=1e-7, abs=1e-7)
    assert mpdit.verify(problem, solution)


@both_ways
def test_crossed_bounds_are_infeasible_and_named(presolve):
    problem = Problem([1, 1], variable_lower=[0, 3], variable_upper=[1, 2], variable_names=["a", "b"])
    solution = solve(problem, presolve=presolve)
    assert solution.status == "infeasible"
    assert "'b'" in solution.message
    assert mpdit.verify(problem, solution)


INFEASIBLE = {
    "conflicting rows": rows([1, 1], [[1, 1], [1, 1]], [2, -inf], [inf, 1]),
    "conflicting equations": rows([0], [[1], [1]], [1, 2], [1, 2], variable_lower=None),
    "dependent equations": rows([1, 2, 3], [[1, 1, 0], [0, 1, 1], [1, 2, 1]], [1, 2, 4], [1, 2, 4]),
    "empty row": rows([1], [[0]], 1, 1),
    "no variables": rows([], np.empty((2, 0)), [-1, 1], [1, 2]),
    "everything fixed": rows([1, 2], [[1, 1]], 8, 8, variable_lower=[3, 4], variable_upper=[3, 4]),
    "zero objective": rows([0, 0], [[1, 1]], 3, variable_upper=1),
    "bounds of 1e15": rows([-1, 1], [[1, -1], [1, -1]], [1, -inf], [inf, 0], variable_upper=1e15),
    "conflict that is small beside the values": rows(
        [1, 1], [[1, -1], [1, -1], [1, 1]], [1, -inf, 2e7], [inf, 0, inf]
    ),
    "conflict that huge values hide": rows(
        [1, 1], [[1, -1], [1, -1], [1, 1]], [1, -inf, 2e10], [inf, 0, inf]
    ),
    "an improving ray as well": rows([-1, -1], [[1, -1], [-1, 1]], 1),
    "an endless variable as well": rows([-1, 0, 0], [[0, 1, 1], [0, 1, 1]], [2, -inf], [inf, 1]),
}
UNBOUNDED = {
    "endless variable": Problem([-1]),
    "endless free variable": Problem([1], variable_lower=None),
    "empty column": rows([1, -1], [[1, 0]], 1),
    "endless ray": rows([-1, 0], [[1, -1]], 1, 1),
    "maximised": rows([1, 0], [[1, -1]], 1, 1, sense="maximize"),
    "no bounds at all": rows([1, 2], [[1, 1]], 1, 1, variable_lower=None),
    "endless ray with a slight gain": rows([1, -1 - 1e-6], [[1, -1]], 0),
}


@pytest.mark.parametrize(
    ("problem", "verdict"),
    [
        pytest.param(problem, verdict, id=f"{verdict}: {name}")
        for verdict, cases in (("infeasible", INFEASIBLE), ("unbounded", UNBOUNDED))
        for name, problem in cases.items()
    ],
)
@both_ways
def test_a_problem_without_an_optimum_gets_a_proof(problem, verdict, presolve):
    solution = solve(problem, presolve=presolve)
    assert solution.status == verdict
    assert mpdit.verify(problem, solution)
    assert np.abs(solution.ray).max() == 1


@pytest.mark.parametrize("cost", [[-1e222], [-1e222, 1e222]], ids=["infinite", "not a number"])
def test_an_objective_that_overflows_must_be_stated_so(cost):
    problem = Problem(cost, variable_lower=1e87)
    solution = solve(problem)
    assert solution.status == "unbounded"
    assert mpdit.verify(problem, solution)
    assert "stated objective" in mpdit.verify(problem, replace(solution, objective=1.0)).faults[0]


def with_ordinary_numbers(problem):
    """The same shape and kinds of bound, with every finite number rounded to a multiple of 1/8."""
    names = [f"{kind}_{side}" for kind in ("constraint", "variable") for side in ("lower", "upper")]
    cost, matrix, *bounds = (
        np.round(8 * values) / 8
        for values in (problem.cost, problem.matrix.toarray(), *(getattr(problem, name) for name in names))
    )
    return Problem(cost, matrix, sense=problem.sense, **dict(zip(names, bounds, strict=True)))


@settings(max_examples=150)
@given(problems(largest=100, crossed=False).map(with_ordinary_numbers))
@both_ways
def test_a_problem_of_any_shape_with_ordinary_numbers_gets_a_true_verdict(presolve, problem):
    solution = solve(problem, presolve=presolve)
    assert solution.status in VERDICTS
    assert mpdit.verify(problem, solution)


def test_a_problem_with_extreme_numbers_never_gets_a_false_verdict(tmp_path):
    """Its numbers range from 5e-324 to 1e308, so double precision cannot decide every one."""
    path, statuses = tmp_path / "any.sol.arrow", Counter()

    @settings(max_examples=150)
    @given(problems())
    def check(problem):
        mpdit.write_solution(solve(problem, relax=True, explain=True), path)
        solution = mpdit.read_solution(path)
        assert solution.status == "stalled" or mpdit.verify(problem, solution)
        statuses[solution.status] += 1

    check()
    assert all(statuses[verdict] for verdict in VERDICTS)


def test_a_problem_with_extreme_numbers_seldom_stalls():
    """No product of two of these numbers overflows. Where one does, `stalled` is often the only true status.

    The draws are seeded, since Hypothesis's come in clusters and depend on the modules that are loaded.
    """
    rng, statuses = np.random.default_rng(0), Counter()
    extremes = [1e-100, 1e-16, 2.0**53 + 2, 1e100]

    def numbers(*shape):
        sizes = np.where(rng.random(shape) < 0.25, rng.choice(extremes, shape), rng.integers(0, 4, shape))
        return sizes * rng.choice([-1, 1], shape)

    def bounds(count):
        lower, upper = np.sort(numbers(2, count), axis=0)
        return np.where(rng.random(count) < 0.4, -np.inf, lower), np.where(
            rng.random(count) < 0.4, np.inf, upper
        )

    for _ in range(150):
        m, n = rng.integers(1, 6, 2)
        names = "constraint_lower", "constraint_upper", "variable_lower", "variable_upper"
        limits = dict(zip(names, (*bounds(m), *bounds(n)), strict=True))
        statuses[solve(mpdit.Problem(numbers(n), numbers(m, n), **limits)).status] += 1
    assert statuses["stalled"] <= statuses.total() / 10, statuses
