"""Trouble is planted, so that each remedy is the only way to an answer."""

import logging
from functools import partial

import numpy as np
import pytest
from hostile_problems import peer_answer, random_problem
from planted import nondegenerate

import mpdit
from mpdit.model.options import Options
from mpdit.solver import driver
from mpdit.solver.certificates.answer import checked_answer, recompute_reduced_costs
from mpdit.solver.certificates.check import Ray, Result
from mpdit.solver.certificates.cleaning import cleaned
from mpdit.solver.certificates.cones import FarkasCone, RecessionCone
from mpdit.solver.ipm import algorithm as iteration
from mpdit.solver.runtime.run import Run
from mpdit.solver.strategy import choice, recovery
from mpdit.solver.transform import presolved

# The remedies of the interior-point method are under test, so the simplex method must not come to its aid.
solve = partial(driver.solve, crossover="off")
PLANTED = nondegenerate(1).problem
# Presolve takes out the singleton row, and leaves the rest to the method.
REDUCIBLE = mpdit.Problem(
    [-1, -2, -3], [[1, 0, 0], [1, 2, 1], [2, 1, 3], [1, 3, 4]], constraint_upper=[1, 4, 5, 7]
)


@pytest.mark.parametrize(
    ("ending", "cures", "remedy"),
    [
        ("stalled", lambda attempt: attempt.regularisation > 1, "more regularisation"),
        ("diverged", lambda attempt: attempt.avoid, "the other Newton system"),
        ("failed the check", lambda attempt: attempt.presolve == "cautious", "less presolve"),
        ("failed the check", lambda attempt: attempt.presolve == "off", "no presolve"),
        ("diverged", lambda attempt: attempt.form == "dual", "the dual form"),
        (
            "stalled",
            lambda attempt: attempt.avoid and attempt.regularisation > 1,
            "no presolve, more regularisation",
        ),
    ],
)
def test_each_remedy_is_reached_and_named(ending, cures, remedy, monkeypatch, caplog):
    def troubled(check, attempt, *arguments):
        result = iteration.interior_point(check, attempt, *arguments)
        return result if cures(attempt) else result._replace(ending=ending)

    monkeypatch.setattr(choice, "interior_point", troubled)
    with caplog.at_level(logging.INFO, "mpdit.solver"):
        solution = solve(REDUCIBLE)
    assert solution.objective == pytest.approx(peer_answer(REDUCIBLE).objective)
    assert mpdit.verify(REDUCIBLE, solution)
    assert f"trying {remedy}" in [line for line in caplog.messages if "trying" in line][-1]
    assert [line.iteration for line in solution.log] == list(range(solution.iterations + 1))


def test_a_fault_in_postsolve_costs_time_but_not_the_answer(monkeypatch):
    class Faulty:
        def __init__(self, *arguments, **options):
            self._reduction = original(*arguments, **options)

        def __getattr__(self, name):
            return getattr(self._reduction, name)

        def undo(self, *point):
            x, y, z = self._reduction.undo(*point)
            return x + 0.5, y, z

    original = presolved.Reduction
    monkeypatch.setattr(presolved, "Reduction", Faulty)
    assert mpdit.verify(REDUCIBLE, solve(REDUCIBLE))


def test_auxiliary_problems_alone_give_the_certificates(monkeypatch):
    monkeypatch.setattr(choice, "interior_point", lambda *_: Result("diverged"))
    for seed in range(150):
        problem = random_problem(seed)
        solution, expected = solve(problem, presolve=False), peer_answer(problem).status
        assert solution.status == ("stalled" if expected == "optimal" else expected), seed
        assert expected == "optimal" or mpdit.verify(problem, solution)


def test_the_iterates_give_the_ray_if_the_simplex_method_is_out_of_work(monkeypatch):
    problems = [each for each in map(random_problem, range(150)) if peer_answer(each).status == "infeasible"]
    assert sum(solve(problem, presolve=False).pivots > 0 for problem in problems) > 5
    monkeypatch.setattr(recovery.search, "simplex", lambda *_, **__: Result("out of work"))
    for problem in problems:
        solution = solve(problem, presolve=False)
        assert (solution.status, solution.pivots) == ("infeasible", 0)
        assert mpdit.verify(problem, solution)


def test_an_improving_ray_waits_for_a_feasible_point_from_either_source(monkeypatch):
    monkeypatch.setattr(recovery.search, "least_violation_findings", lambda *_: [])
    problem = mpdit.Problem(
        [-1, 0, 0], [[0, 1, 1], [0, 1, 1]], constraint_lower=[2, None], constraint_upper=[None, 3]
    )
    solution = solve(problem)
    assert (solution.status, mpdit.verify(problem, solution).holds) == ("unbounded", True)
    assert solve(problem.replace(constraint_upper=[None, 1])).status in ("infeasible", "stalled")


def test_an_overflow_in_the_method_ends_only_that_attempt(monkeypatch):
    def fragile(*arguments):
        if not failures:
            failures.append(1)
            raise OverflowError
        yield from original.iterate(*arguments)

    failures, original = [], iteration.METHODS["hopdm"]
    monkeypatch.setitem(iteration.METHODS, "hopdm", original._replace(iterate=fragile))
    assert mpdit.verify(PLANTED, solve(PLANTED))


def test_a_ray_that_is_wrong_in_the_seventh_digit_is_mended():
    rng = np.random.default_rng(0)
    run = Run(Options())
    matrix, ray = rng.normal(size=(12, 20)), rng.uniform(0.1, 1, 20)
    matrix[:, 0] -= matrix @ ray / ray[0]
    for kind, problem in (
        (RecessionCone, mpdit.Problem(-ray, matrix, constraint_lower=0, constraint_upper=0)),
        (FarkasCone, mpdit.Problem(np.zeros(12), matrix.T, constraint_lower=1, variable_lower=None)),
    ):
        cone, rough = kind(problem), ray * rng.normal(1, 1e-6, 20)
        assert cleaned(cone, rough, run, may_project=False) is None
        assert cone.fault(cleaned(cone, rough, run).vector) is None


@pytest.mark.parametrize("crossover", ["auto", "off"])
@pytest.mark.parametrize("presolve", [True, False])
def test_a_stop_at_any_moment_gives_a_point_or_a_true_verdict(presolve, crossover):
    """The requests come in every phase in turn, the search for a certificate included."""
    statuses = set()
    for problem in map(random_problem, range(12)):
        for patience in range(14):
            answers = iter([False] * patience)
            solution = solve(
                problem,
                presolve=presolve,
                crossover=crossover,
                stop=lambda answers=answers: next(answers, True),
            )
            statuses.add(solution.status)
            if solution.status == "interrupted":
                assert solution.objective == pytest.approx(problem.cost @ solution.x)
            else:
                assert mpdit.verify(problem, solution)
    assert statuses == {"interrupted", "optimal", "infeasible", "unbounded"}


def test_a_limit_before_the_first_iterate_gives_a_point_that_can_be_stored(monkeypatch, tmp_path):
    monkeypatch.setattr(iteration, "choose_form", lambda _matrix, _by_rows, poll, *_: poll())
    solution = solve(PLANTED, time_limit=0)
    assert (solution.status, solution.iterations, solution.log) == ("time_limit", 0, ())
    mpdit.write_solution(solution, tmp_path / "early.sol.parquet")
    assert mpdit.read_solution(tmp_path / "early.sol.parquet").errors == solution.errors


def test_a_remedy_whose_factor_is_too_large_is_passed_over(monkeypatch):
    def refusing(matrix, by_rows, poll, avoid):
        if avoid:
            refused.append(avoid)
            raise iteration.TooLargeError("the factor needs 99 GB")
        return original(matrix, by_rows, poll, avoid)

    original, refused = iteration.choose_form, []
    monkeypatch.setattr(iteration, "choose_form", refusing)
    assert max(solve(PLANTED, tolerance=1e-30, crossover="off").errors) < 1e-10
    assert refused


def test_sizes_past_the_indices_are_refused(monkeypatch):
    monkeypatch.setattr(driver, "MAX_INDEXED", 13)
    with pytest.raises(mpdit.InputError, match=r"up to 14 bounds or nonzeros.*32-bit"):
        solve(REDUCIBLE)


@pytest.mark.parametrize(("sense", "sign"), [("minimize", 1), ("maximize", -1)])
def test_a_lagging_reduced_cost_is_replaced_only_where_a_bound_backs_it(sense, sign):
    def mended(last_cost):
        problem = mpdit.Problem(
            sign * np.array([1, 3, last_cost]), [[1, 1, 1]], constraint_lower=1, sense=sense
        )
        y, z = sign * np.array([1.0]), sign * np.array([1e-12, 2.001, 1.0])
        return recompute_reduced_costs(problem, checked_answer(problem, np.array([1.0, 0, 0]), y, z), 1e-8)

    assert list(sign * mended(2).z) == [1e-12, 2, 1]
    assert mended(2).error < 1e-11
    # The last variable would be the cheapest, so the point is no optimum.
    assert mended(0.5).z[2] == 0
    assert mended(0.5).errors.dual == 0.25


@pytest.mark.parametrize("crossover", ["auto", "off"])
@pytest.mark.parametrize("presolve", [True, False])
def test_huge_bounds_never_turn_a_conflict_into_an_optimum(presolve, crossover):
    infeasible = [each for each in map(random_problem, range(60)) if peer_answer(each).status == "infeasible"]
    assert len(infeasible) > 5
    for problem in infeasible:
        for far in 1e15, 1e19:
            lower, upper = (each.clip(-far, far) for each in (problem.variable_lower, problem.variable_upper))
            solution = solve(
                problem.replace(variable_lower=lower, variable_upper=upper),
                presolve=presolve,
                crossover=crossover,
            )
            assert solution.status == "infeasible" or "seem to conflict, but bounds of" in solution.message


def test_a_conflict_that_holds_only_without_the_huge_bounds_is_named(monkeypatch):
    found = Result(
        "diverged", findings=(Ray("infeasible", np.array([0, 1.0, 0, 0]), "without large bounds"),)
    )
    for module in driver, recovery:
        monkeypatch.setattr(module, "run_algorithm", lambda *_, **__: found)
    solution = solve(REDUCIBLE)
    assert solution.status == "stalled"
    assert solution.message.startswith(f"{REDUCIBLE.constraints.describe(1)} seem to conflict, but bounds of")
