"""Each rule alone, and all together, on problems with a planted optimum."""

import numpy as np
import pytest
from reducible import PARTS, as_problem, built_for, in_other_units, mixed, with_huge_bounds

import mpdit
from mpdit.solver import solve
from mpdit.solver.certificates.answer import checked_answer
from mpdit.solver.presolve._reduction import RULES, Reduction
from mpdit.solver.presolve.program import as_minimisation


def restored(problem, reduction, **options):
    """The reduced problem's solution, and what postsolve makes of it with no second attempt to help."""
    reduced = solve(as_problem(reduction.program), presolve=False, **options)
    x, y, z = reduction.undo(reduced.x, reduced.y, reduced.z)
    sign = 1 if problem.sense == "minimize" else -1
    return reduced, checked_answer(problem, x, sign * y, sign * z)


def assert_optimum_survives(problem, optimum, reduction):
    _, answer = restored(problem, reduction)
    assert answer.error < 1e-6
    assert answer.objective == pytest.approx(optimum, rel=1e-6, abs=1e-6)


def test_every_rule_has_problems_built_for_it():
    assert set(PARTS) == set(RULES)


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_applies_and_keeps_the_optimum(rule):
    applied = 0
    for seed in range(40):
        problem, optimum = built_for(rule, seed)
        reduction = Reduction(as_minimisation(problem), [rule])
        assert set(reduction.counts) <= {rule}
        applied += rule in reduction.counts
        assert_optimum_survives(problem, optimum, reduction)
    assert applied >= 30  # a row that is met before those that imply it may become a witness, and stay


@pytest.mark.parametrize("seed", range(6))
def test_any_choice_of_rules_keeps_the_optimum(seed):
    rng = np.random.default_rng(seed)
    for problem, optimum in (mixed([seed, k]) for k in range(30)):
        rules = [rule for rule in RULES if rng.random() < 0.7]
        assert_optimum_survives(problem, optimum, Reduction(as_minimisation(problem), rules))


@pytest.mark.parametrize(("change", "count"), [(1e-11, 0), (1e-7, 0), (0.5, 7)])
def test_similar_rows_leave_no_entry_that_has_nearly_cancelled(change, count):
    """Such a remnant made duals of 1e12, which hid a wrong optimum from the check."""
    matrix = 1 + change * np.eye(8, 40)
    problem = mpdit.Problem(np.ones(40), matrix, constraint_lower=40, constraint_upper=40)
    assert Reduction(as_minimisation(problem), ["similar rows"]).counts.get("similar rows", 0) == count


DISGUISES = {
    "plain": lambda problem, seed: problem,
    "other units": lambda problem, seed: in_other_units(problem, seed, 2),
    "bounds of 1e10": lambda problem, seed: with_huge_bounds(problem, 1e10),
    "bounds of 1e30": lambda problem, seed: with_huge_bounds(problem, 1e30),
}


@pytest.mark.parametrize("disguise", DISGUISES.values(), ids=DISGUISES)
def test_presolve_on_and_off_give_the_same_optimum(disguise):
    for seed in range(30):
        problem, optimum = mixed(seed, largest=20)
        problem = disguise(problem, seed)
        for presolve in (True, False):
            solution = solve(problem, presolve=presolve)
            assert solution.status == "optimal"
            assert mpdit.verify(problem, solution)
            assert solution.objective == pytest.approx(optimum, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("huge", [1e12, 1e18, 1e30])
def test_a_huge_bound_does_not_spoil_an_objective_in_tiny_units(huge):
    for seed in range(30):
        problem, optimum = mixed(seed, largest=20)
        expected = optimum - problem.constant
        problem = with_huge_bounds(problem.replace(cost=problem.cost * 2.0**-100, constant=0), huge)
        assert solve(problem).objective * 2.0**100 == pytest.approx(expected, rel=1e-6, abs=1e-6), seed


def test_a_point_far_from_a_vertex_keeps_its_objective_and_gains_little_error():
    for seed in range(60):
        problem, _ = mixed(seed, largest=20)
        reduced, answer = restored(problem, Reduction(as_minimisation(problem)), tolerance=1e-3)
        assert abs(answer.objective) == pytest.approx(abs(reduced.objective), abs=1e-8)
        assert answer.error <= 100 * max(reduced.errors) + 1e-12
