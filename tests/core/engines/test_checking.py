"""No claim of an engine becomes a verdict unchecked."""

from math import inf

import numpy as np
import pytest
from public_data import ROOT
from table_files import farm

import mpdit
from mpdit.engines import driver

WHOLE = farm().replace(integer=[True, True, False])
BIG_M = mpdit.Problem([-1, 1000], [[1, -1e9]], constraint_upper=0, variable_upper=[5, 1], integer=[0, 1])
OPEN = mpdit.Problem([-1], integer=True)


@pytest.fixture
def answer(monkeypatch):
    def solve(problem, status="optimal", **claim):
        solution = mpdit.Solution(problem=problem, status=status, **claim)
        monkeypatch.setattr(driver, "load_engine", lambda _: lambda *_: solution)
        return driver.solve(problem, "other")

    return solve


def test_the_engine_in_the_manual_works(monkeypatch):
    manual = (ROOT / "docs" / "guides" / "engines.md").read_text("utf-8")
    namespace = {"mpdit": mpdit}
    exec(manual.rpartition("```python\n")[2].partition("```")[0], namespace)
    monkeypatch.setattr(driver, "load_engine", lambda _: namespace["solve"])
    solution = driver.solve(WHOLE, "scipy")
    assert (solution.status, solution.objective, solution.bound) == ("optimal", 11.5, 11.5)


def test_the_figures_are_computed_and_not_copied(answer):
    solution = answer(farm(), x=[2.5, 1.5, 0.5], y=[1, 1], objective=99, activity=[0, 0], bound=5)
    assert (solution.status, solution.objective, solution.bound) == ("optimal", 11.75, None)
    assert (solution.activity.tolist(), solution.z.tolist()) == ([4, 6], [0, 0, 0.5])
    assert (solution.engine, solution.errors) == ("other", (0, 0, 0))


def test_a_conflict_is_not_taken_on_the_engines_word(answer, tmp_path):
    problem = mpdit.Problem([1], [[1]], constraint_upper=-1)
    solution = answer(problem, "infeasible", ray=[-1], explanation="the first row")
    assert (solution.status, solution.explanation) == ("infeasible", None)
    mpdit.write_solution(solution, tmp_path / "x.sol.parquet")


def test_nearly_whole_values_are_made_whole(answer):
    solution = answer(WHOLE, x=[2 - 1e-7, 2 + 1e-7, 0], y=[1, 1], bound=11.5)
    assert (solution.status, solution.x.tolist(), solution.y) == ("optimal", [2, 2, 0], None)


@pytest.mark.parametrize(
    ("problem", "claim", "fault"),
    [
        (farm(), {"x": [2, 2, 0], "y": [1, 1]}, "the gap is"),
        (farm(), {"x": [2, 2, 0], "bound": 11.5}, "lacks values or duals"),
        (farm(), {"x": [np.nan, 2, 0], "y": [1, 1]}, "the primal error is inf"),
        (farm(), {"x": [2, 2]}, "its x has the shape (2,)"),
        (farm(), {"x": ["a", "b", "c"]}, "its x is not made of numbers"),
        (WHOLE, {"x": [2, 2, 0], "bound": [1, 2]}, "its bound has the shape (2,)"),
        (farm(), {}, "lacks values"),
        (farm(), {"status": "infeasible"}, "no ray"),
        (farm(), {"status": "infeasible", "ray": [-1, -1]}, "the ray proves nothing"),
        (farm(), {"status": "unbounded", "x": [0, 0, 0], "ray": [0, 1, 0]}, "runs into a bound"),
        (farm(), {"status": "infeasible or unbounded"}, "that is no status"),
        (WHOLE, {"x": [2.5, 1.5, 0.5], "y": [1, 1], "bound": 11.75}, "is integer, but has the value 2.5"),
        (WHOLE, {"x": [3, 2, 0], "bound": 14.5}, "the primal error is"),
        (WHOLE, {"x": [2, 2, 0], "bound": 11.75}, "the engine's bound is 11.75"),
        (WHOLE, {"x": [2, 2, 0]}, "the engine's bound is inf"),
        (WHOLE, {"status": "infeasible", "bound": -inf}, "no ray"),
        (BIG_M, {"x": [5, 5e-9], "bound": -5}, "the primal error is"),
        (OPEN, {"status": "unbounded", "x": [0.5], "ray": [1], "options": {"relax": True}}, "is integer"),
    ],
)
def test_a_false_claim_is_stalled_and_can_be_stored(problem, claim, fault, answer, tmp_path):
    solution = answer(problem, **claim, basis=[np.zeros(count) for count in problem.shape])
    assert (solution.status, solution.ray, solution.basis) == ("stalled", None, None)
    assert "its answer fails the check" in solution.message and fault in solution.message
    mpdit.write_solution(solution, tmp_path / "x.sol.parquet")
    assert not mpdit.verify(problem, mpdit.read_solution(tmp_path / "x.sol.parquet")).holds


@pytest.mark.parametrize(
    ("field", "mistake"),
    [
        ("basis", ([0], [0, 0, 0])),
        ("basis", ([0, 7], [0, 0, 0])),
        ("ranging", [[0.0] * 5] * 6),
        ("ranging", [[np.nan] * count for count in (3, 3, 2, 2, 3, 3)]),
        ("log", ["a line of text"]),
        ("timings", {"all": "long"}),
        ("iterations", "many"),
    ],
)
def test_a_mistake_beside_the_answer_does_not_cost_it(field, mistake, answer, tmp_path):
    loose = {"method": 3, "message": None, "versions": {"other": (1, 2)}}
    with pytest.warns(mpdit.InputWarning, match=f"the engine's `{field}` was left out"):
        solution = answer(farm(), x=[2.5, 1.5, 0.5], y=[1, 1], **loose, **{field: mistake})
    mpdit.write_solution(solution, tmp_path / "x.sol.parquet")
    stored = mpdit.read_solution(tmp_path / "x.sol.parquet")
    assert (stored.status, stored.method, stored.versions["other"]) == ("optimal", "3", "(1, 2)")


def test_a_bad_basis_costs_the_basis_and_its_ranges_but_not_the_verdict(answer):
    right = {"x": [2.5, 1.5, 0.5], "y": [1, 1], "ranging": [np.zeros(count) for count in (3, 3, 2, 2, 3, 3)]}
    with pytest.warns(mpdit.InputWarning, match="`basis` was left out: the basis has 5 basic records"):
        solution = answer(farm(), **right, basis=([0, 0], [0, 0, 0]))
    assert (solution.status, solution.strict, solution.basis, solution.ranging) == (
        "optimal",
        True,
        None,
        None,
    )


def test_strictness_is_measured_and_not_copied(answer):
    solution = answer(farm(), x=[2.5 + 2e-7, 1.5, 0.5], y=[1, 1], strict=True, max_violation=0)
    assert (solution.status, solution.strict) == ("optimal", False)
    assert solution.max_violation == pytest.approx(4e-7)
    assert solution.message == mpdit.verify(farm(), solution).warning


def test_a_plainly_wrong_answer_is_stalled(answer):
    problem = mpdit.Problem(
        [0, 0], [[1, -1], [1, -1]], constraint_lower=[1000, None], constraint_upper=[None, 0]
    )
    solution = answer(problem, x=[1e10, 1e10], y=[0, 0], strict=True)
    assert (solution.status, solution.strict, solution.max_violation) == ("stalled", None, 1000)
