"""The ways round a factor that is expensive or does not fit: conjugate gradients, and the simplex method."""

from functools import cache

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from bases import basis_faults

import mpdit
from mpdit.model.options import Options
from mpdit.solver import solve
from mpdit.solver.ipm import algorithm
from mpdit.solver.kkt import iterative, memory_check
from mpdit.solver.runtime.run import Run
from mpdit.solver.strategy import auxiliary


@cache
def network(nodes, supplied=0.2):
    """A synthetic flow on a random graph, whose factor is nearly dense, and its optimum from HiGHS."""
    rng, arcs = np.random.default_rng(nodes), np.arange(8 * nodes)
    tails = arcs // 8
    heads = (tails + np.where(arcs % 8, rng.integers(1, nodes, len(arcs)), 1)) % nodes
    signs = np.repeat([1.0, -1.0], len(arcs))
    matrix = scipy.sparse.csc_array((signs, (np.append(tails, heads), np.tile(arcs, 2))))
    supplies = matrix @ (rng.integers(1, 5, len(arcs)) * (rng.random(len(arcs)) < supplied))
    cost = rng.integers(1, 100, len(arcs))
    optimum = scipy.optimize.linprog(cost, A_eq=matrix, b_eq=supplies, bounds=(0, 5)).fun
    bounds = {"constraint_lower": supplies, "constraint_upper": supplies, "variable_upper": 5}
    return mpdit.Problem(cost, matrix, **bounds), pytest.approx(optimum, rel=1e-7)


@pytest.fixture
def little_memory(monkeypatch):
    """Enough for the problem of 1,500 nodes and a sparse factor, but not for its whole one."""
    monkeypatch.setattr(memory_check, "SMALL", 0)
    monkeypatch.setattr(memory_check, "free_bytes", lambda: 6.5e6)


@pytest.mark.parametrize("threads", [1, 2])
def test_conjugate_gradients_reach_the_optimum_and_repeat_themselves(threads, said):
    problem, optimum = network(5000, 0.002)
    first, second = (solve(problem, method="hopdm", crossover="off", threads=threads) for _ in range(2))
    assert said("trying conjugate gradients")
    assert (first.status, first.objective) == ("optimal", optimum)
    assert mpdit.verify(problem, first)
    assert first.x.tobytes() == second.x.tobytes()


@pytest.mark.parametrize("share", [1e-3, 0.3, 3])
@pytest.mark.parametrize("dense_columns", [0, 3])
def test_the_whole_factor_can_take_over_at_any_point(share, dense_columns, monkeypatch, said):
    problem, optimum = network(400)
    sums = np.random.default_rng(0).normal(size=(400, dense_columns))
    problem = mpdit.Problem(  # the new columns are too expensive to be used
        np.append(problem.cost, np.full(dense_columns, 1e6)),
        scipy.sparse.hstack([problem.matrix, sums]),
        constraint_lower=problem.constraint_lower,
        constraint_upper=problem.constraint_upper,
        variable_upper=5,
    )
    monkeypatch.setattr(algorithm, "is_worth_iterating", lambda *_: True)
    monkeypatch.setattr(iterative, "BUDGET_SHARE", share)
    solution = solve(problem, crossover="off", presolve=False)
    assert said("factoring the whole Newton system")
    assert (solution.status, solution.objective) == ("optimal", optimum)


@pytest.mark.usefixtures("little_memory")
def test_a_problem_whose_factor_does_not_fit_is_solved_all_the_same(said):
    problem, optimum = network(1500)
    solution = solve(problem, method="hopdm")
    assert said("The factor does not fit")
    assert (solution.method, solution.objective, solution.strict) == ("hopdm", optimum, True)


@pytest.mark.usefixtures("little_memory")
def test_if_conjugate_gradients_fail_too_only_auto_goes_on(monkeypatch):
    problem, optimum = network(1500)
    monkeypatch.setattr(iterative, "MAX_STEPS", 1)
    solution = solve(problem)
    assert (solution.method, solution.objective) == ("simplex", optimum)
    with pytest.raises(mpdit.InputError, match="MB is free"):
        solve(problem, method="hopdm")


def test_auto_gives_a_network_with_an_expensive_factor_to_the_simplex_method():
    problem, optimum = network(5000, 0.002)
    solution = solve(problem)
    assert (solution.method, solution.iterations, solution.objective) == ("simplex", 0, optimum)
    assert basis_faults(problem, solution) == []


@pytest.mark.parametrize(
    "options",
    [{"callback": lambda _: False}, {"iteration_limit": 500}, {"form": "primal"}],
    ids=lambda each: next(iter(each)),
)
def test_a_call_that_speaks_of_iterations_gets_them(options):
    solution = solve(network(5000, 0.002)[0], crossover="off", **options)
    assert (solution.method, solution.status, solution.pivots) == ("hopdm", "optimal", 0)


@pytest.mark.parametrize("method", ["auto", "hopdm"])
@pytest.mark.parametrize("calls", [2, 5, 9, 40])
def test_either_way_round_can_be_stopped(method, calls):
    problem, seen = network(5000, 0.002)[0], []
    solution = solve(problem, method=method, stop=lambda: seen.append(1) or len(seen) >= calls)
    assert solution.status == ("interrupted" if len(seen) >= calls and not solution.strict else "optimal")


@pytest.mark.usefixtures("little_memory")
@pytest.mark.parametrize("method", ["auto", "simplex"])
def test_the_simplex_method_needs_no_factor_when_large_bounds_bind(method, monkeypatch):
    flow, is_ring = network(1500)[0], np.arange(8 * 1500) % 8 == 0
    cost, upper, supplies = (
        np.where(is_ring, -1, flow.cost),
        np.where(is_ring, 1e10, 5),
        flow.constraint_lower,
    )
    problem = mpdit.Problem(
        cost, flow.matrix, constraint_lower=supplies, constraint_upper=supplies, variable_upper=upper
    )
    optimum = scipy.optimize.linprog(
        cost, A_eq=flow.matrix, b_eq=supplies, bounds=np.c_[0 * upper, upper]
    ).fun
    monkeypatch.setattr(iterative, "MAX_STEPS", 1)
    solution = solve(problem, method=method, crossover="off")
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(optimum, rel=1e-9))


@pytest.mark.usefixtures("little_memory")
def test_a_loose_tolerance_does_not_reach_the_problems_that_the_solver_poses_for_itself():
    problem = network(1500)[0]
    tight, loose = (auxiliary.optimum(problem, Run(Options(tolerance=each))) for each in (1e-8, 1e-3))
    assert loose.error <= auxiliary.TOLERANCE
    assert loose.x.tobytes() == tight.x.tobytes()
