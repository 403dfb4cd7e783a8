"""False answers within the three relative errors are rejected, and no choice of units makes one strict."""

from dataclasses import replace

import numpy as np
import planted
import pytest
import scipy.sparse
from public_data import FIXTURES
from table_files import farm, farm_solution

import mpdit
from mpdit import Problem, Solution, verify
from mpdit.verification.advice import with_scaling_advice
from mpdit.verification.strict import strictness

ASSIGNMENT = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]


def optimum(problem, x, y, z=None):
    x, y = np.array(x, float), np.array(y, float)
    z = problem.cost - problem.matrix.T @ y if z is None else np.array(z, float)
    objective = float(problem.cost @ x + problem.constant)
    return Solution(problem=problem, status="optimal", objective=objective, x=x, y=y, z=z)


def proof(problem, ray, x=None):
    status, x = ("infeasible", None) if x is None else ("unbounded", np.array(x, float))
    return Solution(problem=problem, status=status, x=x, ray=np.array(ray, float))


def worst_assignment(price, z=(0, 0, 0, 0)):
    problem = Problem([1, 9, 9, 1], ASSIGNMENT, constraint_lower=1, constraint_upper=1)
    return optimum(problem, [0, 1, 1, 0], [price + 9, price + 9, -price, -price], z)


def worst_assignment_with_a_total(price):
    """Only the variable that holds the total has a cost."""
    matrix = np.vstack([np.pad(ASSIGNMENT, ((0, 0), (0, 1))), [-1, -9, -9, -1, 1]])
    sums = [1, 1, 1, 1, 0]
    problem = Problem([0, 0, 0, 0, 1], matrix, constraint_lower=sums, constraint_upper=sums)
    return optimum(problem, [0, 1, 1, 0, 18], [price + 9, price + 9, -price, -price, 1], np.zeros(5))


FALSE = {
    "the price of another row": optimum(
        Problem(
            [1e9, 5, 0],
            [[1, 0, 0], [0, 1, -1]],
            constraint_lower=[0, None],
            constraint_upper=[None, 0],
            variable_lower=[0, 0, 100],
            variable_upper=[None, None, 100],
        ),
        [0, 100, 100],
        [1e9, 5],
    ),
    "prices that cancel": worst_assignment(1e8),
    "a large solution": proof(Problem([1], [[1e-7]], constraint_lower=1), [1]),
    "a large optimum": proof(
        Problem([1, 0], [[1, -1e7]], constraint_upper=0, variable_upper=[None, 1], sense="maximize"),
        [1, 1e-7],
        [0, 0],
    ),
    "huge values": optimum(
        Problem([0, 0], [[1, -1], [1, -1]], constraint_lower=[1000, None], constraint_upper=[None, 0]),
        [1e10, 1e10],
        [0, 0],
    ),
    "prices that cancel, with their true reduced costs": worst_assignment(1e8, None),
    "prices that cancel to the last digits": worst_assignment(1e15),
    "prices that cancel in columns without a cost": worst_assignment_with_a_total(1e15),
    "a constant": optimum(Problem([1], [[1]], constraint_lower=1, constant=1e12), [50], [1]),
    "multipliers that cancel": proof(
        Problem(
            [1, 0], [[1, -1], [1, -1], [1, 0]], constraint_lower=[0, 0, 1], constraint_upper=[0, 0, None]
        ),
        [1e15, -1e15, 1],
    ),
    "moves that cancel": proof(
        Problem([-1, 0, 0], [[1, 1, -1], [0, 1, -1]], constraint_lower=[None, 0], constraint_upper=[1, 0]),
        [1, 1e15, 1e15],
        [0, 0, 0],
    ),
    "overflow": proof(Problem([1], [[1e10]], constraint_lower=1e-3), [1e300]),
    "underflow": proof(Problem([1], [[1e-7]], constraint_lower=1), [1e-320]),
    "a value without a cost": optimum(
        Problem([1, 0], [[1, 1], [0, 1]], constraint_lower=[5, None], constraint_upper=[None, 0]).replace(
            variable_lower=[5, 0]
        ),
        [5, 3],
        [0, 0],
    ),
    "a bound that is ignored": optimum(
        Problem([1, 0], [[1, 0], [1, 1]], constraint_lower=[1, None], constraint_upper=[None, 7]),
        [0, 0],
        [0, 0],
    ),
}


def in_units(solution, rng, digits):
    """Rescale some of the rows, the columns, the objective and all bounds, and perhaps add a constant."""
    problem = solution.problem
    rows, columns, (costs,), (bounds,) = (
        2.0 ** np.rint(rng.uniform(-digits, digits, count) * np.log2(10) * rng.integers(2))
        for count in (*problem.shape, 1, 1)
    )
    diagonal = scipy.sparse.diags_array
    scaled = Problem(
        problem.cost * columns * costs,
        diagonal(rows) @ problem.matrix @ diagonal(columns),
        constraint_lower=problem.constraint_lower * rows * bounds,
        constraint_upper=problem.constraint_upper * rows * bounds,
        variable_lower=problem.variable_lower / columns * bounds,
        variable_upper=problem.variable_upper / columns * bounds,
        sense=problem.sense,
        constant=rng.choice([0, 1e6, -1e12]),
    )
    if solution.status == "optimal":
        x, y, z = solution.x / columns * bounds, solution.y / rows * costs, solution.z * columns * costs
        return optimum(scaled, x, y, z)
    ray = solution.ray / (rows if solution.x is None else columns)
    return proof(scaled, ray, None if solution.x is None else solution.x / columns * bounds)


@pytest.mark.parametrize("claim", [None, False, True])
@pytest.mark.parametrize("name", FALSE)
def test_a_false_answer_is_rejected_whatever_it_claims(name, claim):
    check = verify(FALSE[name].problem, replace(FALSE[name], strict=claim))
    assert (check.holds, check.strict, check.warning) == (False, False, None)


@pytest.mark.parametrize("name", FALSE)
def test_no_units_make_a_false_answer_strict(name):
    rng = np.random.default_rng(0)
    for _ in range(60):
        with np.errstate(over="ignore"):
            solution = in_units(FALSE[name], rng, 15)
        check = verify(solution.problem, solution)
        assert not check.strict and (check.faults or check.warning)


@pytest.mark.parametrize("seed", range(40))
def test_no_units_make_a_slightly_wrong_optimum_strict(seed):
    """The answer is the optimum of a problem with one cost, or one bound, off by 1e-4."""
    rng = np.random.default_rng(seed)
    problem, _, x, y, z = planted.nondegenerate(seed, rng.choice(["minimize", "maximize"]))
    assert verify(problem, optimum(problem, x, y, z)).strict
    if seed % 2:
        other = problem.replace(cost=problem.cost + 1e-4 * (np.arange(len(z)) == np.flatnonzero(z == 0)[0]))
    else:
        shift = rng.choice([-1e-4, 1e-4]) * (np.arange(len(y)) == np.flatnonzero(y)[0])
        other = problem.replace(
            constraint_lower=problem.constraint_lower + shift,
            constraint_upper=problem.constraint_upper + shift,
        )
    for _ in range(8):
        right, wrong = (in_units(optimum(each, x, y, z), rng, 12) for each in (problem, other))
        assert strictness(right.problem, right.x, right.y, right.z).fault is None
        assert not verify(wrong.problem, wrong).strict


def test_the_rounding_of_huge_values_excuses_no_gap():
    problem = Problem([1, -1], [[1, -1]], constraint_lower=1, constraint_upper=1)
    assert (
        verify(problem, optimum(problem, [2.0**70 + 2.0**18, 2.0**70], [1])).faults[0].startswith("the gap")
    )


def nearly_right():
    """Its worst row is 4e-7 above its bound."""
    return replace(farm_solution(), x=np.array([2.5 + 2e-7, 1.5, 0.5]), strict=None)


def test_an_answer_within_the_limit_holds_with_a_warning():
    check = verify(farm(), nearly_right())
    assert (check.holds, check.strict, check.max_violation) == (True, False, pytest.approx(4e-7))
    assert check.warning == f"the answer is not strict: {check.violated_record} misses its bound by 4e-07"
    assert check.violated_record.startswith("constraint ")


def test_it_does_not_hold_if_it_claims_to_be_strict_or_must_be():
    assert (
        verify(farm(), replace(nearly_right(), strict=True)).faults[0].startswith("the solution claims to be")
    )
    assert verify(farm(), nearly_right(), strict=True).faults == (verify(farm(), nearly_right()).warning,)
    assert verify(farm(), replace(farm_solution(), strict=False), strict=True).strict


def test_the_stated_figures_must_be_strict_too():
    problem = Problem([1e-12, 3e-12], [[1, 1]], constraint_lower=1, constant=1e3)
    right = optimum(problem, [1, 0], [1e-12])
    assert verify(problem, right).strict
    wrong_z, wrong_objective = replace(right, z=np.zeros(2)), replace(right, objective=1e3 + 1e-4)
    assert "stated reduced cost of variable 1 'x1' is off by 2e-12" in verify(problem, wrong_z).warning
    assert "stated objective is off by 0.0001" in verify(problem, wrong_objective).warning


def test_a_ray_with_a_slight_violation_holds_with_a_warning():
    problem = Problem([1, 1], [[1, -1], [1, -1]], constraint_lower=[1, None], constraint_upper=[None, 0])
    assert verify(problem, proof(problem, [1, -1])).strict
    check = verify(problem, proof(problem, [1, -1 + 1e-9]))
    assert check.holds and "variable 0 'x0' by 1e-09" in check.warning


@pytest.mark.parametrize("demand", [0.1 + 0.2, 0.3])
def test_rounding_in_the_data_is_strict(demand):
    problem = Problem(
        [1, 1],
        [[1, 0], [1, 1], [0, 1], [1, 1]],
        constraint_lower=[demand, None, None, None],
        constraint_upper=[None, 0.3, 0.3 - 0.1 - 0.2, 1000],
    )
    assert verify(problem, optimum(problem, [0.3, 0], [1, 0, 0, 0])).strict


@pytest.mark.parametrize("number", [np.nan, np.inf, -np.inf, 1.7e308])
@pytest.mark.parametrize("vector", "xyz")
def test_a_figure_that_is_not_finite_or_overflows_is_not_strict(vector, number):
    solution = farm_solution()
    figures = {name: getattr(solution, name).copy() for name in "xyz"}
    figures[vector][0] = number
    assert strictness(farm(), **figures).fault


def stored_pairs():
    solutions = sorted(FIXTURES.glob("format/v1/valid/*.sol.*"))
    problems = [mpdit.read_problem(path) for path in FIXTURES.glob("format/v1/valid/*.lp.*")]
    known = {each.fingerprint: each for each in problems}
    stored = [mpdit.read_solution(path) for path in solutions]
    return [(known[each.problem.fingerprint], each) for each in stored if each.problem.fingerprint in known]


@pytest.mark.filterwarnings("ignore::mpdit.InputWarning")
def test_the_solutions_of_the_first_release_still_hold():
    pairs = stored_pairs()
    assert len(pairs) >= 5
    for problem, solution in pairs:
        check = verify(problem, solution)
        assert check.holds and check.strict == (check.warning is None)


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({}, None),
        ({"variable_upper": 1e15, "constraint_upper": [1e30, 1e12]}, None),
        ({"cost": [1, 1, 1e12]}, "variable family 'unmet' is badly scaled, with costs near 1e12"),
        (
            {"matrix": [[1, 1, 1], [2e-9, 1e-9, 1e-9]]},
            "'power' is badly scaled, with coefficients near 1e-9",
        ),
        ({"constraint_lower": [3e10, 1]}, "constraint family 'land' is badly scaled, with bounds near 1e10"),
    ],
)
def test_a_badly_scaled_family_is_named(changes, advice):
    names = {"constraint_names": ["land", "power"], "variable_names": ["use[a]", "use[b]", "unmet"]}
    problem = Problem([1, 2, 3], np.ones((2, 3)), constraint_lower=1, **names).replace(**changes)
    message = with_scaling_advice(problem, "stalled")
    assert advice in message if advice else message == "stalled"
