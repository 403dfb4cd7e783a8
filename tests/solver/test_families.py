"""Badly scaled synthetic problems with exact answers, and data that carry rounding."""

from itertools import accumulate

import numpy as np
import pytest
import scipy.sparse
from accuracy_families import FAMILIES, case_of, joined, well_scaled
from hostile_problems import peer_answer

import mpdit
from mpdit import Problem
from mpdit.solver import driver, solve
from mpdit.solver.simplex import clean_up, last_resort

METHODS = "auto", "simplex"
STATUSES = "optimal", "infeasible", "unbounded"


def assert_right(case, note, **options):
    solution = solve(case.problem, **options)
    assert case.grade(solution.status, solution.x) == "right", (note, options)
    assert solution.strict, (note, options)
    assert mpdit.verify(case.problem, solution), (note, options)


@pytest.mark.parametrize("family", FAMILIES)
def test_small_problems_get_their_exact_answers(family):
    for seed in range(12):
        case = case_of(family, seed)
        for method in METHODS:
            assert_right(case, seed, method=method)


@pytest.mark.parametrize("family", FAMILIES)
def test_problems_beyond_exact_arithmetic_get_their_exact_answers(family):
    case = case_of(family, 0, 600)
    for method in METHODS:
        assert_right(case, family, method=method)


def test_fits_get_their_exact_answers_without_exact_arithmetic(monkeypatch):
    """Their powers are so nearly dependent that one in five would end at a worse vertex that is strict."""
    monkeypatch.setattr(last_resort, "MAX_ENTRIES", 0)
    for seed in range(50):
        assert_right(case_of("fits", seed), seed)


@pytest.mark.filterwarnings("ignore::mpdit.InputWarning")
def test_a_fit_that_stops_short_is_not_strict_and_highs_gets_another_try(monkeypatch):
    monkeypatch.setattr(last_resort, "MAX_ENTRIES", 0)
    monkeypatch.setattr(driver, "with_separated_columns", lambda evidence, *_: evidence)
    cases = [case_of("fits", seed) for seed in range(20)]
    answers = [(case, solve(case.problem)) for case in cases]
    wrong = [(case, answer) for case, answer in answers if case.grade(answer.status, answer.x) == "wrong"]
    assert wrong
    for case, answer in wrong:
        assert "nearly depends on others" in mpdit.verify(case.problem, answer).faults[0]
        other = mpdit.solve(case.problem, "highs")
        assert case.grade(other.status, other.x) == "right"


def test_a_fit_with_a_redundant_column_and_costs_on_its_coefficients(monkeypatch):
    monkeypatch.setattr(last_resort, "MAX_ENTRIES", 0)
    ticks = np.arange(30.0)
    dates, errors = 1.7e9 + 1024 * ticks, np.eye(30)
    powers = np.column_stack([dates**2, dates, np.ones(30), 2 * dates])
    # The readings lie on a parabola, but for one. The costs count the fitted value at the first date.
    readings = (ticks - 9) ** 2 + 7 * (ticks == 20)
    problem = Problem(
        np.append(powers[0] / 4, np.ones(60)),
        np.hstack([powers, errors, -errors]),
        constraint_lower=readings,
        constraint_upper=readings,
        variable_lower=np.repeat([-np.inf, 0], [4, 60]),
    )
    solution = solve(problem)
    assert solution.strict and mpdit.verify(problem, solution)
    assert solution.x[4:].sum() == pytest.approx(7)


@pytest.mark.parametrize("size", [0, 100])
@pytest.mark.parametrize("status", STATUSES)
def test_the_exact_answers_are_those_of_highs_on_well_scaled_problems(status, size):
    for seed in range(2 if size else 15):
        case = well_scaled(np.random.default_rng(seed), size, status)
        peer = peer_answer(case.problem)
        assert peer.status == status
        if status == "optimal":
            assert peer.objective == pytest.approx(case.parts[0][1])


def test_a_plan_that_is_slightly_too_expensive_is_graded_wrong_beside_a_penalty():
    case = case_of("penalties-used", 0, 100)
    x = solve(case.problem).x
    assert case.grade("optimal", x) == "right"
    assert case.grade("optimal", np.where(case.parts[0][0] != 0, 1.00001 * x, x)) == "wrong"
    assert case.grade("stalled", x) == "undecided"


@pytest.mark.parametrize("family", ["tiny-costs", "tiny-bounds", "constants"])
def test_the_interior_point_alone_does_not_stop_early(family):
    for seed in range(30):
        case = case_of(family, seed)
        if case.status == "optimal":
            solution = solve(case.problem, crossover="off")
            assert case.grade(solution.status, solution.x) == "right", seed


@pytest.fixture
def failing_clean_up(monkeypatch):
    monkeypatch.setattr(clean_up, "MAX_STEPS", 0)


@pytest.mark.usefixtures("failing_clean_up")
@pytest.mark.parametrize("family", ["rounded-data", "units", "units-infeasible", "units-unbounded"])
def test_exact_arithmetic_does_not_exploit_the_rounding_of_data(family):
    for seed in range(25):
        assert_right(case_of(family, seed), seed, method="simplex")


@pytest.mark.usefixtures("failing_clean_up")
def test_a_failed_clean_up_withdraws_an_optimum_unless_the_tolerance_is_loose(monkeypatch):
    monkeypatch.setattr(last_resort, "MAX_ENTRIES", 0)
    problem = well_scaled(np.random.default_rng(0), 100).problem
    assert solve(problem).status == "stalled"
    loose = solve(problem, tolerance=1e-4)
    assert (loose.status, loose.strict) == ("optimal", False)
    assert "not strict" in loose.message


def rows(matrix, lower, upper, **more):
    cost = np.ones(len(matrix[0]))
    return Problem(cost, matrix, constraint_lower=lower, constraint_upper=upper, **more)


INF, RESIDUE, SEVENTH = np.inf, 0.3 - 0.1 - 0.2, 0.1428571429
ROUNDED = {
    "a sum for a demand": (rows([[1], [1]], [0.1 + 0.2, -INF], [INF, 0.3]), 0.3),
    "a sum against a bound": (rows([[1]], [0.1 + 0.2], [INF], variable_upper=0.3), 0.3),
    "two demands": (rows([[1, 0], [0, 1], [1, 1]], [0.1, 0.2, 0.3], [0.1, 0.2, 0.3]), 0.3),
    "a difference for a supply": (rows([[1, 1, 0], [0, 1, 1]], [-INF, 2], [RESIDUE, INF]), 2),
    "a difference for an equation": (rows([[1, 1, 0], [0, 1, 1]], [RESIDUE, 2], [RESIDUE, INF]), 2),
    "an empty row": (rows([[0, 0], [1, 1]], [-RESIDUE, 2], [INF, INF]), 2),
    "thirds as bounds": (rows([[1, 1, 1]], [1], [1], variable_upper=0.3333333333), 1),
    "thirds as entries": (rows([[0.3333333333] * 3], [1], [1], variable_upper=1), 3),
    "sevenths as row bounds": (
        rows([[1, 0], [0, 1], [1, 1]], [SEVENTH, SEVENTH, -INF], [INF, INF, 0.2857142857]),
        2 / 7,
    ),
    "sevenths as bounds": (rows([[1] * 7], [-INF], [1], variable_lower=SEVENTH), 1),
    "sevenths as entries": (rows([[SEVENTH] * 7], [-INF], [1], variable_lower=1), 7),
    "dependent rows": (rows([[0.1, 0.2], [0.3, 0.6]], [0.7, 2.1], [0.7, 2.1]), 3.5),
}


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ROUNDED)
def test_rounding_in_the_data_is_no_conflict(name, method, presolve):
    problem, objective = ROUNDED[name]
    solution = solve(problem, method=method, presolve=presolve)
    assert (solution.status, solution.strict) == ("optimal", True)
    assert solution.objective == pytest.approx(objective, rel=1e-9)
    assert mpdit.verify(problem, solution)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("demand", "supply"), [(1.000000001, 1), (2.000000001, 2), (0.1428571430, 0.1428571428), (1e9 + 1, 1e9)]
)
def test_a_difference_that_rounding_cannot_make_is_a_conflict(demand, supply, method):
    solution = solve(rows([[1], [1]], [demand, -INF], [INF, supply]), method=method)
    assert (solution.status, solution.strict) == ("infeasible", True)


@pytest.mark.parametrize("method", METHODS)
def test_a_millisecond_among_raw_dates_is_a_conflict(method):
    now = 1_700_000_000_000
    problem = rows([[-1, 1], [0, 1]], [10, -INF], [INF, now + 9], variable_lower=now)
    assert solve(problem, method=method).status == "infeasible"
    assert solve(problem.replace(constraint_upper=[INF, now + 10]), method=method).status == "optimal"


@pytest.mark.parametrize("method", METHODS)
def test_a_gap_that_is_only_the_rounding_of_raw_dates_is_no_stall(method):
    """The lateness of a task that starts at a date in milliseconds, in rows whose units are decimal."""
    for unit in 0.1, 0.001, 0.3, 0.07:
        now = 1_700_000_000_003
        problem = rows([[unit, -unit]], [-INF], [unit * (now - 5)], variable_lower=[now, 0]).replace(
            cost=[0, 0.7]
        )
        solution = solve(problem, method=method)
        assert solution.strict and mpdit.verify(problem, solution)
        assert solution.objective == pytest.approx(3.5, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("digits", "scale"), [(17, 1e9), (15, 1), (15, 1e7), (12, 100), (10, 1)])
def test_rounding_is_no_conflict_in_each_of_many_periods(digits, scale, method):
    """Each day's total is split among three plants, and among five markets, and written with these digits."""
    rng, days = np.random.default_rng(0), 300
    shares = np.hstack([rng.dirichlet(np.full(count, 3), days) for count in (3, 5)])
    sides = [float(f"{each:.{digits}g}") for each in (scale * rng.integers(1, 100, (days, 1)) * shares).flat]
    day = np.vstack([np.kron(np.eye(3), np.ones(5)), np.tile(np.eye(5), 3)])
    matrix = scipy.sparse.kron(scipy.sparse.eye_array(days), day)
    problem = Problem(rng.integers(1, 20, 15 * days), matrix, constraint_lower=sides, constraint_upper=sides)
    solution = solve(problem, method=method)
    assert (solution.status, solution.strict) == ("optimal", True)
    assert mpdit.verify(problem, solution)

    sides[-1] *= 1 + 1e-7
    solution = solve(problem.replace(constraint_lower=sides, constraint_upper=sides), method=method)
    assert solution.status == "infeasible" and "the conflict is only" in solution.message


@pytest.mark.parametrize("method", METHODS)
def test_many_degenerate_models_side_by_side_in_wild_units(method):
    cases = (case_of("units", seed) for seed in range(100))
    assert_right(joined([case for case in cases if case.problem.sense == "minimize"]), "", method=method)


@pytest.mark.parametrize("method", METHODS)
def test_discount_factors_may_fall_to_any_size(method):
    """Each period's demand is made then, or earlier and stored. The last costs are below 1e-120."""
    rng, count = np.random.default_rng(0), 1300
    factors, demand, periods = (
        0.8 ** np.arange(count),
        rng.integers(0, 100, count),
        scipy.sparse.eye_array(count),
    )
    prices = rng.uniform(5, 15, count)
    matrix = scipy.sparse.hstack([periods, scipy.sparse.eye_array(count, k=-1) - periods])
    problem = Problem(
        np.append(factors * prices, factors / 2), matrix, constraint_lower=demand, constraint_upper=demand
    )
    cheapest = list(accumulate(prices, lambda earlier, price: min(price, (earlier + 0.5) / 0.8)))
    solution = solve(problem, method=method)
    assert (solution.status, solution.strict) == ("optimal", True)
    assert solution.y[demand > 0] == pytest.approx((factors * cheapest)[demand > 0], rel=1e-9, abs=0)
