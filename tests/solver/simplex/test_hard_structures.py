"""Structures that the pivoting methods treat in a way of their own."""

import numpy as np
import pytest
import scipy.sparse
from bases import basis_faults

import mpdit
from mpdit.generator import generate
from mpdit.solver import solve
from mpdit.solver.presolve.program import Point, as_minimisation
from mpdit.solver.transform.scaled import ScaledMatrix, ScaledProgram


def network(seed, nodes=1500, arcs=12_000):
    """A wide flow problem with whole costs, many of them zero, so that most dual steps are degenerate."""
    rng = np.random.default_rng(seed)
    tails = np.arange(arcs) % nodes
    heads = (tails + np.where(np.arange(arcs) < nodes, 1, rng.integers(1, 60, arcs))) % nodes
    entries = np.repeat([1.0, -1.0], arcs), (np.append(tails, heads), np.tile(np.arange(arcs), 2))
    matrix = scipy.sparse.csc_array(entries)
    supply = matrix @ (rng.integers(0, 4, arcs) * (rng.random(arcs) < 0.3))
    cost = rng.integers(1, 30, arcs) * (rng.random(arcs) < 0.85)
    return mpdit.Problem(cost, matrix, constraint_lower=supply, constraint_upper=supply, variable_upper=3)


@pytest.mark.parametrize("seed", range(3))
def test_a_wide_degenerate_network_gets_the_optimum_of_the_interior_point(seed):
    problem = network(seed)
    solution = solve(problem, method="simplex", presolve=False)
    assert basis_faults(problem, solution) == []
    assert solution.objective == pytest.approx(solve(problem, crossover="off").objective, rel=1e-7)


@pytest.mark.parametrize("is_degenerate", [True, False])
def test_a_warm_start_finds_at_once_that_a_network_is_out_of_balance(is_degenerate):
    problem, rng = network(0), np.random.default_rng(0)
    if not is_degenerate:
        supply = problem.matrix @ (rng.integers(0, 1024, problem.shape[1]) / 1024)
        problem = problem.replace(constraint_lower=supply, constraint_upper=supply)
    supply = problem.constraint_lower * rng.uniform(0.9, 1.1, problem.shape[0])
    other = problem.replace(constraint_lower=supply, constraint_upper=supply)
    warm = solve(other, warm_start=solve(problem))
    assert (warm.status, warm.iterations, warm.strict) == ("infeasible", 0, True)
    assert warm.pivots < problem.shape[0] / 10


def test_a_drastic_change_is_given_up_after_few_pivots():
    problem = generate("aez", cells=600, seed=2)
    warm, cold = solve(problem, warm_start=solve(generate("aez", cells=600))), solve(problem)
    assert warm.objective == pytest.approx(cold.objective)
    assert warm.pivots - cold.pivots < solve(problem, method="simplex").pivots / 4


def test_a_chain_of_forcing_rows_with_huge_duals_has_a_strict_optimum():
    """Each link is at most three times the one before, and the first is zero. So its price is 3 to the 60."""
    other, links = generate("transport"), 60
    chain = scipy.sparse.eye_array(links) - 3 * scipy.sparse.eye_array(links, k=-1)
    sign = 1 if other.sense == "minimize" else -1
    problem = mpdit.Problem(
        np.append(sign * other.cost, -np.ones(links)),
        scipy.sparse.block_diag([other.matrix, chain]),
        constraint_lower=np.append(other.constraint_lower, np.full(links, -np.inf)),
        constraint_upper=np.append(other.constraint_upper, np.zeros(links)),
    )
    solution = solve(problem)
    assert (solution.status, solution.strict) == ("optimal", True)
    assert solution.objective == pytest.approx(sign * (solve(other).objective - other.constant))
    assert mpdit.verify(problem, solution)


def test_duals_that_are_only_noise_do_not_set_the_unit_of_the_costs():
    program = as_minimisation(mpdit.Problem(np.ones(500), scipy.sparse.eye_array(500), constraint_lower=1))
    noise = Point(np.ones(500), np.full(500, 1e-11), np.zeros(500))
    assert ScaledProgram(program, ScaledMatrix(program), noise).data.cost.max() < 10


@pytest.mark.parametrize("method", ["hopdm", "simplex"])
def test_a_vertex_on_huge_bounds_does_not_replace_an_optimum_that_has_its_digits(method):
    """Only the difference of the two variables matters, so every vertex has one of them at 1e30."""
    problem = mpdit.Problem(
        [1, -1], [[1, -1]], constraint_lower=[2.5], variable_lower=-1e30, variable_upper=1e30
    )
    solution = solve(problem, method=method, presolve=False)
    assert (solution.status, solution.objective) == ("optimal", 2.5)
