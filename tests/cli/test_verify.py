"""`mpdit verify`."""

import json
from dataclasses import replace

import numpy as np
import pytest
from commands import refusal, run, shell
from table_files import farm, farm_solution

import mpdit

FILES = ("farm.lp.parquet", "farm.sol.parquet")


def store(**changes):
    mpdit.write_solution(replace(farm_solution(), **changes), "farm.sol.parquet")


def test_a_true_verdict_exits_0():
    store()
    result = run("verify", *FILES)
    assert (result.exit_code, result.stderr) == (0, "")
    assert result.stdout.splitlines() == [
        "verified: optimal, objective 11.75",
        "  primal error 0.0e+00, dual error 0.0e+00, gap 0.0e+00 (limit 1.0e-06)",
    ]


def test_a_false_verdict_exits_1_and_says_where():
    store(x=np.array([2.5, 1.5, 2.0]))
    result = run("verify", *FILES)
    assert result.exit_code == 1
    assert result.stdout.splitlines()[:2] == [
        "not verified: optimal, objective 11.75",
        "  the primal error is 1, at variable 2 'buy[2030]'",
    ]


@pytest.mark.parametrize(
    ("objective", "code", "faults"),
    [(11.75, 0, []), (12.0, 1, ["the stated objective is 12, but the values give 11.75"])],
)
def test_json(objective, code, faults):
    store(objective=objective)
    result = run("verify", *FILES, "--json")
    assert result.exit_code == code
    assert json.loads(result.stdout) == {
        "holds": code == 0,
        "status": "optimal",
        "objective": objective,
        "errors": {"primal": 0, "dual": 0, "gap": 0},
        "limit": 1e-6,
        "faults": faults,
    }


def test_a_run_without_a_verdict_exits_1():
    store(status="time_limit")
    result = run("verify", *FILES)
    assert result.exit_code == 1
    assert "the run ended as time_limit, which is not a verdict" in result.stdout


def test_a_problem_changed_since_the_solve_exits_1():
    store()
    mpdit.write_problem(farm().replace(constraint_upper=[5, 6]), "farm.lp.parquet")
    result = run("verify", *FILES)
    assert result.exit_code == 1
    assert "the problem has changed since; solve it again" in result.stdout


def test_swapped_or_missing_files_are_named():
    assert refusal(run("verify", *FILES)).startswith("farm.sol.parquet: cannot read it")
    store()
    assert refusal(run("verify", *reversed(FILES))).startswith("farm.sol.parquet: ")
    assert refusal(run("verify", FILES[0], FILES[0])).startswith("farm.lp.parquet: ")


def test_names_that_the_output_cannot_encode_are_spelt_out():
    problem = farm().replace(variable_names=["a", "b", "żyto"])
    mpdit.write_problem(problem, "farm.lp.parquet")
    store(problem=problem, x=np.array([2.5, 1.5, 2.0]))
    result = shell("PYTHONIOENCODING=ascii mpdit verify farm.lp.parquet farm.sol.parquet")
    assert (result.returncode, result.stderr) == (1, "")
    assert r"'\u017cyto[2030]'" in result.stdout
