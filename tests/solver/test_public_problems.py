import pytest
from public_data import references

import mpdit
from mpdit.solver import solve

SLOWEST = {"dfl001", "qap12", "qap15"}


def assert_right(reference, accuracy):
    problem = reference.read()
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


@pytest.mark.parametrize("reference", references("infeasible", slow=lambda each: each.nonzeros > 20_000))
def test_no_verdict_on_an_infeasible_problem_is_unchecked(reference):
    problem = reference.read()
    solution = solve(problem)
    assert solution.status == "stalled" or mpdit.verify(problem, solution)
