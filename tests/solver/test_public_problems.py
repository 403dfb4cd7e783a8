from functools import partial

import pytest
from hostile_problems import capped, rescaled
from public_data import references

import mpdit
from mpdit.solver import solve

SLOWEST = {"dfl001", "qap12", "qap15"}


def assert_right(reference, accuracy, disguise=lambda problem: problem):
    problem = disguise(reference.read())
    solution = solve(problem, relax=True)
    assert solution.status == "optimal"
    assert mpdit.verify(problem, solution)
    assert solution.objective == pytest.approx(reference.objective, rel=accuracy, abs=accuracy)


@pytest.mark.parametrize("reference", references("netlib", slow=lambda each: each.name in SLOWEST))
def test_netlib(reference):
    assert_right(reference, 1e-7)


@pytest.mark.parametrize("reference", references("varied", "large", slow=lambda each: each.nonzeros > 50_000))
def test_other_models(reference):
    assert_right(reference, 1e-6)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("reference", references("infeasible", slow=lambda each: each.nonzeros > 20_000))
def test_infeasible(reference, presolve):
    problem = reference.read()
    solution = solve(problem, presolve=presolve)
    if reference.name != "cplex2":  # which is infeasible by less than the tolerance
        assert solution.status == "infeasible"
    assert solution.status == "stalled" or mpdit.verify(problem, solution)


@pytest.mark.parametrize("disguise", [partial(rescaled, seed=0), capped], ids=["rescaled", "capped"])
@pytest.mark.parametrize("reference", references("netlib", slow=lambda each: each.nonzeros > 5_000))
def test_netlib_in_disguise(reference, disguise):
    assert_right(reference, 1e-7, disguise)


@pytest.mark.parametrize("reference", references("netlib", slow=lambda each: each.nonzeros > 2_000))
def test_bounds_that_stand_for_no_limit_cost_no_iterations(reference):
    problem = reference.read()
    assert solve(capped(problem), relax=True).iterations <= 1.2 * solve(problem, relax=True).iterations
