"""Folding a symmetric problem changes its work, and never its answer."""

import numpy as np
import pytest
import scipy.sparse
from bases import basis_faults

import mpdit
from mpdit.solver import solve
from mpdit.solver.presolve.program import as_minimisation
from mpdit.solver.transform.folding import Folding

COPIES, ROWS, COLUMNS, LINKS = 8, 30, 60, 4


def symmetric(seed, *, link_upper=400.0, **changes):
    """Copies of one random block, joined by rows that treat them alike, in a random order."""
    rng = np.random.default_rng(seed)
    block = (rng.random((ROWS, COLUMNS)) < 0.4) * rng.integers(-1, 6, (ROWS, COLUMNS))
    links = np.tile(rng.integers(1, 4, (LINKS, COLUMNS)), COPIES)
    matrix = scipy.sparse.vstack([scipy.sparse.block_diag([block] * COPIES), links]).tocsr().astype(float)
    matrix.eliminate_zeros()
    upper = np.append(np.tile(rng.integers(20, 40, ROWS), COPIES), np.full(LINKS, link_upper))
    rows, columns = map(rng.permutation, matrix.shape)
    cost = np.tile(rng.integers(1, 9, COLUMNS), COPIES)[columns]
    problem = mpdit.Problem(cost, matrix[rows][:, columns], constraint_upper=upper[rows], sense="maximize")
    return problem.replace(**changes)


def test_the_copies_fold_into_one_block():
    assert Folding.of(as_minimisation(symmetric(0))).program.shape == (ROWS + LINKS, COLUMNS)


def test_a_copy_that_differs_in_one_number_stays_apart():
    problem = symmetric(0)
    other = problem.replace(cost=problem.cost + 1e-9 * (np.arange(problem.shape[1]) == 5))
    assert Folding.of(as_minimisation(other)).program.shape == (2 * ROWS + LINKS, 2 * COLUMNS)


def test_a_problem_without_symmetry_is_not_folded():
    problem = symmetric(0)
    other = problem.replace(constraint_upper=problem.constraint_upper + np.arange(problem.shape[0]))
    assert Folding.of(as_minimisation(other)) is None


@pytest.mark.parametrize("options", [{}, {"method": "simplex"}, {"crossover": "off"}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_that_of_the_unfolded_problem(seed, options):
    problem = symmetric(seed)
    plain = solve(problem, presolve=False)
    for start in None, solve(symmetric(seed, link_upper=390.0)):
        solution = solve(problem, warm_start=start, **options)
        assert solution.objective == pytest.approx(plain.objective, rel=1e-7)
        assert mpdit.verify(problem, solution)
        assert "crossover" in options or basis_faults(problem, solution) == []


@pytest.mark.parametrize("method", ["hopdm", "simplex"])
def test_rays_are_unfolded(method):
    stated = symmetric(0)
    is_link = stated.constraint_upper == 400
    cases = {
        "infeasible": stated.replace(
            constraint_lower=np.where(is_link, 1e5, -np.inf),
            constraint_upper=np.where(is_link, np.inf, stated.constraint_upper),
        ),
        "unbounded": stated.replace(constraint_lower=stated.constraint_upper, constraint_upper=np.inf),
    }
    for status, problem in cases.items():
        solution = solve(problem, method=method)
        assert (solution.status, solution.strict) == (status, True)
        assert mpdit.verify(problem, solution)
