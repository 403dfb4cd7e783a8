"""What `verify` checks of a solution that keeps integrality."""

from dataclasses import replace
from math import inf, isnan

import numpy as np
import pytest
from public_data import FIXTURES
from rich_solutions import whole_solution
from table_files import farm, farm_solution, round_trip

import mpdit

WHOLE = whole_solution()


def faults(solution):
    return " ".join(mpdit.verify(solution.problem, solution).faults)


def test_the_sample_holds():
    folder = FIXTURES / "format" / "v1" / "valid"
    problem = mpdit.read_problem(folder / "whole.lp.parquet")
    check = mpdit.verify(problem, mpdit.read_solution(folder / "whole.sol.parquet"))
    assert (check.holds, check.integrality, check.errors.primal, check.errors.gap) == (True, 0, 0, 0)
    assert isnan(check.errors.dual)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        (
            {"x": np.array([2.001, 1.998, 0])},
            "variable 1 'area[beans,2031]' is integer, but has the value 1.998",
        ),
        ({"x": np.array([3.0, 2, 0])}, "the primal error is"),
        ({"x": None}, "lacks values"),
        ({"objective": 12.0}, "the stated objective is 12"),
        ({"bound": 11.6}, "the engine's bound is 11.6"),
        ({"bound": 11.4}, "the engine's bound is 11.4"),
        ({"bound": inf}, "the gap is inf"),
        ({"y": np.ones(2), "z": np.zeros(3)}, "both a bound on integer points and duals"),
        ({"status": "time_limit"}, "not a verdict"),
    ],
)
def test_faults(changes, fault):
    assert fault in faults(replace(WHOLE, **changes))


@pytest.mark.parametrize("changes", [{"problem": farm()}, {"options": {"relax": True}}, {"bound": None}])
def test_nothing_else_passes_without_duals(changes):
    assert faults(replace(WHOLE, **changes)) == "the solution lacks values or duals"


def test_a_relaxation_is_checked_by_its_duals():
    check = mpdit.verify(WHOLE.problem, farm_solution(WHOLE.problem))
    assert (check.holds, check.integrality) == (True, None)


def test_a_nearly_whole_value_cannot_hold_up_a_row():
    problem = mpdit.Problem([-1, 1], [[1, -1e9]], constraint_upper=0, variable_upper=[5, 1], integer=[0, 1])
    leak = mpdit.Solution(problem=problem, status="optimal", objective=-5, x=np.array([5, 5e-9]), bound=-5)
    assert faults(leak) == "with whole numbers the primal error is 0.833, at constraint 0 'c0'"
    assert faults(replace(leak, x=np.array([5, 1 - 5e-9]), objective=-4, bound=-4)) == ""


def test_a_stored_solution_without_rows_gains_no_duals(tmp_path):
    problem = mpdit.Problem([1], integer=True)
    solution = mpdit.Solution(problem=problem, status="optimal", objective=0.0, x=np.zeros(1), bound=0.0)
    stored = round_trip(solution, "arrow", tmp_path)
    assert (stored.y, stored.z, mpdit.verify(problem, stored).holds) == (None, None, True)
