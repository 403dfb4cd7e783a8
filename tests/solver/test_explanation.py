"""Conflicts and relaxations, with HiGHS as the judge of what is feasible."""

import numpy as np
import pytest
from hostile_problems import peer_answer, random_problem
from numpy import inf
from public_data import public_problem, references

import mpdit
from mpdit.generator import generate
from mpdit.model.solution import VERDICTS
from mpdit.solver import solve
from mpdit.solver.explanation import relaxation
from mpdit.solver.explanation.iis import InfeasibleSubsystem
from mpdit.solver.strategy import choice

BOUNDS = "constraint_lower", "constraint_upper", "variable_lower", "variable_upper"
# Demand is above the two capacities. The last two rows have nothing to do with it.
SUPPLY = mpdit.Problem(
    [1, 1, 1],
    [[1, 1, 0], [0, 2, 0], [0, 0, 1], [1, 0, 1]],
    constraint_lower=[10, None, 1, None],
    constraint_upper=[None, 8, None, 50],
    variable_upper=[3, None, None],
)


def status_within(problem, bounds):
    """Where HiGHS has no verdict, a certificate settles it."""
    problem = problem.replace(cost=0, **dict(zip(BOUNDS, bounds, strict=True)))
    if (status := peer_answer(problem).status) in VERDICTS:
        return status
    solution = solve(problem)
    assert mpdit.verify(problem, solution)
    return solution.status


def conflicting_bounds(problem, explanation):
    return [
        np.where(sides & bit, getattr(problem, name), missing)
        for sides, names in zip(explanation[:2], (BOUNDS[:2], BOUNDS[2:]), strict=True)
        for name, bit, missing in zip(names, (1, 2), (-inf, inf), strict=True)
    ]


def relaxed_bounds(problem, explanation):
    return [
        getattr(problem, name) + side(moves, 0)
        for moves, names in zip(explanation[3:], (BOUNDS[:2], BOUNDS[2:]), strict=True)
        for name, side in zip(names, (np.minimum, np.maximum), strict=True)
    ]


def least_total(problem, weights=1):
    """From an elastic problem of another form, in which the bounds of variables are rows."""
    m, n = problem.shape
    lower, upper = (np.concatenate([getattr(problem, name) for name in BOUNDS[k::2]]) for k in (0, 1))
    is_row = np.arange(m + n) < m
    weights = np.broadcast_to(weights, m + n)
    may_rise = (lower == 0) & (weights != 1).any()  # a named variable that is fixed at zero
    room = [
        np.where((weights > 0) & (is_row | each), inf, 0) for each in (lower != 0, (upper != 0) | may_rise)
    ]
    elastic = mpdit.Problem(
        np.concatenate([np.zeros(n), weights, weights]),
        np.hstack([np.vstack([problem.matrix.toarray(), np.eye(n)]), np.eye(m + n), -np.eye(m + n)]),
        constraint_lower=lower,
        constraint_upper=upper,
        variable_lower=np.repeat([-inf, 0], [n, 2 * (m + n)]),
        variable_upper=np.concatenate([np.full(n, inf), *room]),
    )
    answer = peer_answer(elastic)
    return answer.objective if answer.status == "optimal" else None


def assert_explained(problem, solution, most_deletions):
    explanation = solution.explanation
    assert mpdit.verify(problem, solution)
    assert explanation.irreducible
    np.testing.assert_array_equal(solution.ray != 0, explanation.constraint_conflict != 0)
    bounds = conflicting_bounds(problem, explanation)
    assert status_within(problem, bounds) == "infeasible"
    members = [(kind, at) for kind in range(4) for at in np.flatnonzero(np.isfinite(bounds[kind]))]
    for kind, at in members[:: -(-len(members) // most_deletions)]:
        fewer = [each.copy() for each in bounds]
        fewer[kind][at] = inf if kind % 2 else -inf
        assert status_within(problem, fewer) == "optimal"
    assert status_within(problem, relaxed_bounds(problem, explanation)) == "optimal"


def test_a_conflict_and_its_relaxation_worked_out_by_hand():
    solution = solve(SUPPLY, explain=True)
    explanation = solution.explanation
    assert solution.ray.tolist() == [1, -0.5, 0, 0]
    assert explanation.constraint_conflict.tolist() == [1, 2, 0, 0]
    assert explanation.variable_conflict.tolist() == [2, 0, 0]
    assert explanation.irreducible
    # Raising x0's bound would do as well, but ties go to one record, and to a constraint first.
    assert explanation.constraint_relaxation.tolist() == [-3, 0, 0, 0]
    assert not explanation.variable_relaxation.any()


@pytest.mark.parametrize(("presolve", "has_crossover"), [(True, True), (False, False)])
def test_random_conflicts_are_irreducible_and_relaxations_least(presolve, has_crossover, monkeypatch):
    if not has_crossover:  # as when it runs out of budget
        monkeypatch.setattr(relaxation, "cross_over", lambda *_: None)
    problems = [each for each in map(random_problem, range(250)) if peer_answer(each).status == "infeasible"]
    assert len(problems) > 30
    for problem in problems:
        solution = solve(problem, explain=True, presolve=presolve)
        assert_explained(problem, solution, most_deletions=20)
        total = sum(np.abs(moves).sum() for moves in solution.explanation[3:])
        assert total == pytest.approx(least_total(problem), rel=1e-5, abs=1e-8)


@pytest.mark.parametrize("reference", references("infeasible", slow=lambda each: each.nonzeros > 1_500))
def test_public_problems(reference):
    if reference.name == "cplex2":
        pytest.skip("it is feasible within the tolerance of HiGHS")
    problem = reference.read()
    assert_explained(problem, solve(problem, explain=True), most_deletions=5)


def test_crossed_bounds_are_the_conflict_and_the_relaxation_fixes_the_rest_too():
    problem = SUPPLY.replace(variable_lower=[0, 0, 5], variable_upper=[3, None, 4])
    explanation = solve(problem, explain=True).explanation
    assert (explanation.variable_conflict.tolist(), explanation.irreducible) == ([0, 0, 3], True)
    assert not explanation.constraint_conflict.any()
    assert explanation.variable_relaxation.tolist() == [0, 0, 1]
    assert status_within(problem, relaxed_bounds(problem, explanation)) == "optimal"


def test_the_ray_is_sparse_unasked():
    """Each of the 30 pairs of rows is a conflict of its own."""
    matrix = np.kron(np.eye(30), np.ones((2, 2)))
    problem = mpdit.Problem(
        np.ones(60), matrix, constraint_lower=[2, None] * 30, constraint_upper=[None, 1] * 30
    )
    solution = solve(problem, presolve=False)
    assert (np.count_nonzero(solution.ray), solution.explanation) == (2, None)


def test_a_ray_is_not_thinned_unasked_if_that_is_more_work_than_the_verdict(monkeypatch):
    narrowed = []
    monkeypatch.setattr(choice, "simplex_probe", lambda *_: (None, []))  # its ray needs no thinning
    monkeypatch.setattr(InfeasibleSubsystem, "reduce", lambda conflict, run: narrowed.append(conflict))
    for markets, count in (600, 0), (20, 1):
        problem = generate("transport", markets=markets, demand_scale=10)
        solution = solve(problem)
        assert (solution.status, len(narrowed)) == ("infeasible", count)
        assert mpdit.verify(problem, solution)


def test_a_stop_during_the_explanation_keeps_the_verdict_and_claims_no_more():
    lines, last = [], solve(SUPPLY, presolve=False).iterations
    solution = solve(
        SUPPLY, presolve=False, explain=True, callback=lines.append, stop=lambda: len(lines) > last
    )
    assert mpdit.verify(SUPPLY, solution)
    assert not solution.explanation.irreducible
    assert solution.explanation.constraint_relaxation is None
    assert status_within(SUPPLY, conflicting_bounds(SUPPLY, solution.explanation)) == "infeasible"


def test_only_an_infeasible_problem_has_an_explanation():
    assert solve(SUPPLY.replace(variable_upper=None), explain=True).explanation is None


FARM = mpdit.Problem(
    [1, 1, 5],
    [[4, 2, 1], [1, 0, 0], [0, 1, 0], [0, 0, 0]],
    constraint_lower=[352, None, None, None],
    constraint_upper=[None, 40, 30, 1],
    variable_upper=[None, None, 0],
    constraint_names=["demand", "land[a]", "land[b]", "other"],
    variable_names=["area", "area", "imports"],
)


@pytest.mark.parametrize(
    ("elastic", "moves"),
    [
        (None, [0, 33, 0, 0, 0, 0, 0]),
        ({}, [0, 33, 0, 0, 0, 0, 0]),
        ({"demand": 1}, [-132, 0, 0, 0, 0, 0, 0]),
        ({"demand": 1, "land": 3.9}, [0, 33, 0, 0, 0, 0, 0]),
        ({"demand": 1e-6, "land": 4.1e-6}, [-132, 0, 0, 0, 0, 0, 0]),
        ({"land": 1, "land[a]": 9}, [0, 0, 66, 0, 0, 0, 0]),
        ({"imports": 1, "area": 1e-3}, [0, 0, 0, 0, 0, 0, 132]),
    ],
)
def test_only_the_elastic_families_move_and_the_cheapest_first(elastic, moves):
    solution = solve(FARM, explain=not elastic, elastic=elastic)
    assert np.concatenate(solution.explanation[3:]).tolist() == moves
    assert (solution.options["elastic"], solution.options["explain"]) == (elastic, True)


def test_random_elastic_families_give_the_least_weighted_sum_or_a_conflict_without_them():
    outcomes = []
    for seed, problem in enumerate(map(random_problem, range(150))):
        if peer_answer(problem).status != "infeasible":
            continue
        (m, n), random = problem.shape, np.random.default_rng(seed)
        weights = random.choice([0, 0.5, 3], m + n)
        names = [f"c{at}" for at in range(m)] + [f"x{at}" for at in range(n)]
        if not (elastic := {name: each for name, each in zip(names, weights, strict=True) if each}):
            continue
        solution, least = solve(problem, elastic=elastic), least_total(problem, weights)
        why = solution.explanation
        assert mpdit.verify(problem, solution)
        assert status_within(problem, conflicting_bounds(problem, why)) == "infeasible"
        outcomes.append(least is None)
        if least is None:
            assert why.constraint_relaxation is None
            assert not why.constraint_conflict[weights[:m] > 0].any()
        else:
            moves = np.abs(np.concatenate(why[3:]))
            assert not moves[weights == 0].any()
            assert weights @ moves == pytest.approx(least, rel=1e-5, abs=1e-8)
            assert status_within(problem, relaxed_bounds(problem, why)) == "optimal"
    assert 3 < sum(outcomes) < len(outcomes) - 3


@pytest.mark.parametrize(("elastic", "moves"), [({"area": 9, "demand": 1}, [0, 1, 0]), ({"demand": 1}, None)])
def test_crossed_bounds_move_only_if_they_are_elastic(elastic, moves):
    problem = FARM.replace(variable_lower=[0, 5, 0], variable_upper=[None, 4, 0])
    found = solve(problem, elastic=elastic).explanation.variable_relaxation
    assert (None if found is None else found.tolist()) == moves


@pytest.mark.parametrize(
    ("elastic", "cause"),
    [({"demnad": 1}, "did you mean 'demand'"), ({"demand": 0}, "above 0"), (["demand"], "a dict of names")],
)
def test_wrong_elastic_families_are_refused_even_if_the_problem_is_feasible(elastic, cause):
    with pytest.raises(mpdit.InputError, match=cause):
        solve(FARM.replace(constraint_lower=None), elastic=elastic)


def test_a_small_relaxation_comes_without_moves_of_rounding_noise():
    problem = public_problem("infeasible/forest6")
    is_demand = np.array(problem.constraints.names.to_pylist()) == "D6"
    nearly = problem.replace(constraint_lower=np.where(is_demand, 500.945, problem.constraint_lower))
    moves = np.concatenate(solve(nearly, explain=True).explanation[3:])
    assert moves[moves != 0] == pytest.approx([-least_total(nearly)], rel=1e-4)


@pytest.mark.parametrize("size", [1e-9, 1, 1e9])
def test_a_shortfall_of_one_part_in_a_billion_is_relaxed_exactly_in_any_units(size):
    problem = mpdit.Problem(
        [1, 2, 3],
        np.vstack([np.ones(3), np.eye(3)]),
        constraint_lower=[(1e9 + 1) * size, None, None, None],
        constraint_upper=[None, 2e8 * size, 3e8 * size, 5e8 * size],
    )
    why = solve(problem, elastic={"c0": 1}).explanation
    assert why.constraint_relaxation.tolist() == [pytest.approx(-size, rel=1e-5, abs=0), 0, 0, 0]
    relaxed = problem.replace(**dict(zip(BOUNDS, relaxed_bounds(problem, why), strict=True)))
    assert (solve(relaxed).status, solve(relaxed).strict) == ("optimal", True)


def test_of_equally_small_relaxations_one_on_few_bounds_is_given():
    """Its least relaxations include one on a single bound, and vertices that move twenty."""
    why = solve(public_problem("infeasible/chemcom"), explain=True).explanation
    assert np.count_nonzero(np.concatenate(why[3:])) <= 3
