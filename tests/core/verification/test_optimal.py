"""The check of `optimal`, against sums worked out by hand, dense algebra, and the answers of HiGHS."""

from dataclasses import replace

import highspy
import numpy as np
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from table_files import with_cell

import mpdit
from mpdit.bridges import to_highs

INF = np.inf
SEEDS = st.integers(0, 2**32 - 1)
SENSES = ["minimize", "maximize"]


def workshop(sense="maximize", **changes):
    """Maximise 3 tables + 5 chairs + 7. Paint and wood bind at (2, 6), where they are worth 1.5 and 1."""
    sign = 1 if sense == "maximize" else -1
    return mpdit.Problem(
        sign * np.array([3, 5]),
        [[1, 0], [0, 2], [3, 2]],
        constraint_upper=[4, 12, 18],
        constant=sign * 7,
        sense=sense,
        constraint_names=["saw", "paint", "wood"],
        variable_names=["tables", "chairs"],
    ).replace(**changes)


def claim(problem, x, y, z=None, **changes):
    """These values, called optimal, with the objective and activities that follow from them."""
    x, y, matrix = np.array(x, float), np.array(y, float), problem.matrix.toarray()
    solution = mpdit.Solution(
        problem=problem,
        status="optimal",
        objective=float(problem.cost @ x + problem.constant),
        x=x,
        activity=matrix @ x,
        y=y,
        z=problem.cost - matrix.T @ y if z is None else np.array(z, float),
    )
    return replace(solution, **changes)


def workshop_optimum(**changes):
    return replace(claim(workshop(), [2, 6], [0, 1.5, 1]), **changes)


def planted(seed, sense):
    """A random problem and its optimum: every bound either binds with a dual of 0.5 or more, or is slack."""
    random = np.random.default_rng(seed)
    m, n = random.integers(1, 8, 2)
    matrix = random.choice([-3, -2, -1, 1, 2, 3], (m, n)) * (random.random((m, n)) < 0.7)
    x = random.uniform(-2, 2, n)

    def bounds_around(values):
        side = random.integers(-1, 2, len(values))
        room = random.choice([1.0, 2.5, INF], (2, len(values)))
        dual = side * random.uniform(0.5, 2, len(values)) * (1 if sense == "minimize" else -1)
        return values - np.where(side > 0, 0, room[0]), values + np.where(side < 0, 0, room[1]), dual

    constraint_lower, constraint_upper, y = bounds_around(matrix @ x)
    variable_lower, variable_upper, z = bounds_around(x)
    problem = mpdit.Problem(
        matrix.T @ y + z,
        matrix,
        constraint_lower=constraint_lower,
        constraint_upper=constraint_upper,
        variable_lower=variable_lower,
        variable_upper=variable_upper,
        sense=sense,
        constant=random.uniform(-5, 5),
    )
    return problem, claim(problem, x, y, z)


def errors_by_definition(problem, x, y, z):
    """The three errors, one record at a time on the dense matrix."""
    matrix = problem.matrix.toarray()
    sign = 1 if problem.sense == "minimize" else -1
    primal, dual, dual_objective = 0.0, 0.0, problem.constant
    rows = [
        (row @ x, lower, upper, np.abs(row * x).max(), price, 1 + np.abs(y).max())
        for row, lower, upper, price in zip(
            matrix, problem.constraint_lower, problem.constraint_upper, y, strict=True
        )
    ]
    columns = []
    for j, column in enumerate(matrix.T):
        scale = 1 + max(abs(problem.cost[j]), np.abs(column * y).max())
        dual = max(dual, abs(problem.cost[j] - column @ y - z[j]) / scale)
        columns.append((x[j], problem.variable_lower[j], problem.variable_upper[j], 0, z[j], scale))
    for value, lower, upper, largest_term, price, scale in rows + columns:
        for excess, bound in (lower - value, lower), (value - upper, upper):
            if excess > 0:
                primal = max(primal, excess / (1 + max(abs(bound), largest_term)))
        leant_on = lower if sign * price > 0 else upper
        if np.isfinite(leant_on):
            dual_objective += price * leant_on
        else:
            dual = max(dual, abs(price) / scale)
    objective = problem.cost @ x + problem.constant
    return primal, dual, abs(objective - dual_objective) / (1 + abs(objective))


def solved_by_highs(problem):
    highs = to_highs(problem.replace(integer=False), names=False)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    found = highs.getSolution()
    return claim(
        problem,
        found.col_value,
        found.row_dual,
        found.col_dual,
        objective=highs.getObjectiveValue(),
        activity=np.array(found.row_value),
    )


@pytest.mark.parametrize(("sense", "sign"), [("maximize", 1), ("minimize", -1)])
def test_duals_are_in_the_sense_of_the_problem(sense, sign):
    problem, y = workshop(sense), sign * np.array([0, 1.5, 1])
    check = mpdit.verify(problem, claim(problem, [2, 6], y, objective=sign * 43.0))
    assert check and check.holds
    assert (check.faults, check.errors, check.limit) == ((), (0, 0, 0), 1e-6)
    assert not mpdit.verify(problem, claim(problem, [2, 6], -y))


@pytest.mark.parametrize(
    ("x", "y", "z", "errors", "fault"),
    [
        # Wood is at 21, against a bound of 18; the objective is 46, against the 43 that the duals prove.
        (
            [3, 6],
            [0, 1.5, 1],
            [0, 0],
            (3 / 19, 0, 3 / 47),
            "the primal error is 0.158, at constraint 2 'wood'",
        ),
        ([-1, 6], [0, 1.5, 1], [0, 0], (1, 0, 9 / 35), "the primal error is 1, at variable 0 'tables'"),
        ([0, 0], [0, 1.5, 1], [0, 0], (0, 0, 36 / 8), "the objective is 7, and the duals prove only 43"),
        # Chairs are priced at 8, of which paint is 6, against a cost of 5.
        ([2, 6], [0, 3, 1], [0, 0], (0, 3 / 7, 18 / 44), "the dual error is 0.429, at variable 1 'chairs'"),
        # More tables would pay 3 each, and no bound of theirs forbids them.
        ([0, 6], [0, 2.5, 0], [3, 0], (0, 3 / 4, 0), "the dual error is 0.75, at variable 0 'tables'"),
        # A negative price needs a lower bound on the saw.
        ([2, 6], [-3, 0.5, 2], [0, 0], (0, 3 / 4, 6 / 44), "the dual error is 0.75, at constraint 0 'saw'"),
    ],
)
def test_errors_worked_out_by_hand(x, y, z, errors, fault):
    check = mpdit.verify(workshop(), claim(workshop(), x, y, z))
    assert not check
    assert check.errors == pytest.approx(errors)
    assert fault in "\n".join(check.faults)


@given(SEEDS, st.sampled_from(SENSES), st.sampled_from([1e-9, 1e-3, 1.0, 1e4]))
def test_errors_equal_their_definition(seed, sense, noise):
    problem, optimum = planted(seed, sense)
    random = np.random.default_rng(seed + 1)
    x, y, z = (v + noise * random.normal(size=len(v)) for v in (optimum.x, optimum.y, optimum.z))
    found = mpdit.verify(problem, claim(problem, x, y, z)).errors
    assert found == pytest.approx(errors_by_definition(problem, x, y, z), rel=1e-9, abs=1e-13)


@given(SEEDS, st.sampled_from(SENSES))
def test_answers_of_highs_are_accepted(seed, sense):
    problem, optimum = planted(seed, sense)
    theirs = solved_by_highs(problem)
    assert theirs.objective == pytest.approx(optimum.objective)
    assert mpdit.verify(problem, theirs).faults == ()


@given(SEEDS, st.sampled_from(SENSES), st.sampled_from([-10, -0.01, 0.01, 10]))
def test_a_change_to_any_one_figure_is_rejected(seed, sense, change):
    problem, optimum = planted(seed, sense)
    assert mpdit.verify(problem, optimum)
    assert not mpdit.verify(problem, replace(optimum, objective=optimum.objective + change))
    used = problem.matrix.toarray() != 0
    # A variable in no row and without a cost may truly move, as may the price of an empty row at its bound.
    counts = {"x": used.any(axis=0) | (problem.cost != 0), "y": used.any(axis=1) | (optimum.y == 0)}
    for field in ("x", "activity", "y", "z"):
        vector = getattr(optimum, field)
        for position in np.flatnonzero(counts.get(field, np.ones(len(vector)))):
            changed = vector.copy()
            changed[position] += change
            assert not mpdit.verify(problem, replace(optimum, **{field: changed})), (field, position)


@given(SEEDS, st.sampled_from(SENSES))
def test_a_point_with_another_objective_is_rejected_though_its_figures_agree(seed, sense):
    problem, optimum = planted(seed, sense)
    for sign in (-1, 1):
        x = optimum.x + sign * 0.01 * problem.cost / max(problem.cost @ problem.cost, 1e-9)
        assert mpdit.verify(problem, claim(problem, x, optimum.y)).holds == (not problem.cost.any())


@pytest.mark.parametrize("bad", [np.nan, INF, -INF, 1.7e308])
@pytest.mark.parametrize("field", ["x", "activity", "y", "z"])
def test_figures_that_are_not_numbers_or_overflow_are_rejected(field, bad):
    optimum = workshop_optimum()
    for position in range(len(getattr(optimum, field))):
        vector = getattr(optimum, field).copy()
        vector[position] = bad
        check = mpdit.verify(workshop(), replace(optimum, **{field: vector}))
        assert not check
        assert not np.isnan(check.errors).any()


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"objective": 44.0}, "the stated objective is 44, but the values give 43"),
        ({"objective": np.nan}, "the stated objective is nan, but the values give 43"),
        ({"objective": None}, "the solution states no objective"),
        (
            {"activity": np.array([3.0, 12, 18])},
            "the stated activity of constraint 0 'saw' is 3, but the values give 2",
        ),
        ({"x": None}, "the solution lacks values or duals"),
        ({"y": None}, "the solution lacks values or duals"),
        ({"x": np.zeros(3)}, "the solution's x has the shape (3,), but needs (2,)"),
        ({"y": np.zeros((3, 1))}, "the solution's y has the shape (3, 1), but needs (3,)"),
        ({"z": np.zeros(1)}, "the solution's z has the shape (1,), but needs (2,)"),
    ],
)
def test_what_is_stated_must_be_there_and_true(changes, fault):
    assert mpdit.verify(workshop(), workshop_optimum(**changes)).faults == (fault,)


def test_stored_errors_are_not_trusted():
    assert not mpdit.verify(workshop(), claim(workshop(), [0, 0], [0, 1.5, 1], errors=(0.0, 0.0, 0.0)))


@pytest.mark.parametrize("status", ["time_limit", "iteration_limit", "interrupted", "stalled"])
def test_a_run_without_a_verdict_does_not_hold_but_is_measured(status):
    check = mpdit.verify(workshop(), workshop_optimum(status=status))
    assert check.faults == (f"the run ended as {status}, which is not a verdict",)
    assert check.errors == (0, 0, 0)


@pytest.mark.parametrize(
    ("tolerance", "limit"),
    [(1e-8, 1e-6), (1e-10, 1e-8), (1e-7, 1e-6), (1e-4, 1e-4), (0.5, 1e-6), (np.nan, 1e-6), ("1e-3", 1e-6)],
)
def test_the_limit_follows_the_tolerance_of_the_run(tolerance, limit):
    for share, holds in (0.9, True), (1.1, False):
        # Giving up tables keeps the point feasible, and opens a gap of 3/44 for each.
        x = [2 - share * limit * 44 / 3, 6]
        check = mpdit.verify(workshop(), claim(workshop(), x, [0, 1.5, 1], options={"tolerance": tolerance}))
        assert (check.holds, check.limit) == (holds, pytest.approx(limit))


@pytest.mark.parametrize(
    "changes",
    [
        {"constraint_upper": [5, 12, 18]},
        {"matrix": [[1, 0.1], [0, 2], [3, 2]]},
        {"cost": [3, 6]},
        {"integer": True},
    ],
)
def test_the_solution_of_another_problem_is_rejected(changes):
    (fault,) = mpdit.verify(workshop(**changes), workshop_optimum()).faults
    assert "belongs to another problem" in fault


def test_a_problem_of_another_size_is_named_as_such():
    (fault,) = mpdit.verify(mpdit.Problem([1]), workshop_optimum()).faults
    assert "it has 3 constraints and 2 variables, not 0 and 1" in fault


def test_names_are_no_part_of_the_problem():
    assert mpdit.verify(workshop(variable_names=["a", "b"]), workshop_optimum())


def test_a_file_without_its_footer_is_checked_by_its_figures(tmp_path):
    path = tmp_path / "workshop.sol.parquet"
    pq.write_table(workshop_optimum().to_arrow().replace_schema_metadata(), path)
    solution = mpdit.read_solution(path)
    assert mpdit.verify(workshop(), solution)
    assert not mpdit.verify(workshop(matrix=[[1, 0], [0, 2], [4, 2]]), solution)
    (fault,) = mpdit.verify(workshop(constraint_upper=[5, 12, 18]), solution).faults
    assert fault.endswith("they differ in constraint_upper")


def test_problems_without_constraints_or_variables():
    boxed = mpdit.Problem([1, -1], variable_upper=2)
    assert mpdit.verify(boxed, claim(boxed, [0, 2], []))
    assert not mpdit.verify(boxed, claim(boxed, [0, 1], []))
    for lower, holds in (-1, True), (1, False):
        empty = mpdit.Problem([], np.zeros((1, 0)), constraint_lower=lower, constant=4)
        assert mpdit.verify(empty, claim(empty, [], [0])).holds == holds


@pytest.mark.parametrize("x", [1, 1.5, 2])
def test_no_point_meets_crossed_bounds(x):
    problem = mpdit.Problem([0], variable_lower=2, variable_upper=1)
    check = mpdit.verify(problem, claim(problem, [x], []))
    assert check.errors.primal == pytest.approx(max((2 - x) / 3, (x - 1) / 2))


def test_the_caller_can_override_the_recorded_tolerance():
    problem = workshop()
    loose = claim(problem, [2, 5.999], [0, 1.5, 1], options={"tolerance": 1e-2})
    assert mpdit.verify(problem, loose).holds
    strict = mpdit.verify(problem, loose, tolerance=1e-8)
    assert (strict.holds, strict.limit) == (False, 1e-6)
    assert mpdit.verify(problem, replace(loose, options={}), tolerance=1e-3).holds


@pytest.mark.parametrize("tolerance", [0, 0.1, np.nan, True, "1e-8"])
def test_a_tolerance_that_no_solve_could_have_is_refused(tolerance):
    with pytest.raises(mpdit.InputError, match="tolerance must be a number above 0"):
        mpdit.verify(workshop(), claim(workshop(), [2, 6], [0, 1.5, 1]), tolerance=tolerance)


def test_edited_integrality_is_rejected(tmp_path):
    table = claim(workshop(), [2, 6], [0, 1.5, 1]).to_arrow()
    pq.write_table(with_cell(table, "integer", 5, True), tmp_path / "a.sol.parquet")
    (fault,) = mpdit.verify(workshop(), mpdit.read_solution(tmp_path / "a.sol.parquet")).faults
    assert fault.endswith("they differ in integer")


def test_wrong_arguments_are_told_what_to_pass(tmp_path):
    problem = workshop()
    mpdit.write_solution(claim(problem, [2, 6], [0, 1.5, 1]), path := tmp_path / "a.sol.parquet")
    solution = mpdit.read_solution(path)
    for arguments, advice in (
        (("a.lp.parquet", solution), "mpdit.read_problem reads one"),
        ((problem, path), "mpdit.read_solution reads one"),
        ((solution, problem), "swap them"),
        ((solution.problem, solution), "needs the problem's matrix"),
    ):
        with pytest.raises(mpdit.InputError, match=advice):
            mpdit.verify(*arguments)
