"""A standard form that is renumbered for its factor gives the answers of the problem as stated."""

from functools import cache

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

import mpdit
from mpdit.solver import solve
from mpdit.solver.ipm.shared import constants
from mpdit.solver.presolve.program import Point, as_minimisation
from mpdit.solver.transform.working_form import WorkingForm

ROWS, COLUMNS = 150, 400


def bounds_and_duals(values, rng):
    """Bounds around `values` that are lower, upper, both, equal or missing, and duals of suitable signs."""
    kinds = rng.choice(5, len(values), p=[0.3, 0.2, 0.25, 0.2, 0.05])
    below, above, sizes = rng.random((3, len(values)))
    lower = values - np.choose(kinds, [below, np.inf, below, 0, np.inf])
    upper = values + np.choose(kinds, [np.inf, above, above, 0, np.inf])
    return lower, upper, sizes * np.choose(kinds, [1, -1, 1, -1, 0])


@cache
def synthetic(dense_columns):
    """A problem with free rows, empty columns and every kind of bound, and its optimum from HiGHS."""
    rng = np.random.default_rng(dense_columns)
    lengths = rng.integers(0, 6, COLUMNS)
    lengths[rng.choice(COLUMNS, dense_columns)] = 3 * ROWS
    columns = np.repeat(np.arange(COLUMNS), lengths)
    rows = (columns // 3 + rng.integers(0, np.maximum(lengths[columns], 8))) % ROWS
    entries = rng.normal(size=len(rows)), (rng.permutation(ROWS)[rows], columns)
    matrix, x = scipy.sparse.csc_array(entries, shape=(ROWS, COLUMNS)), rng.normal(size=COLUMNS)
    (lower, upper, z), (row_lower, row_upper, y) = (bounds_and_duals(each, rng) for each in (x, matrix @ x))
    cost = matrix.T @ y + z
    optimum = scipy.optimize.milp(cost, constraints=(matrix, row_lower, row_upper), bounds=(lower, upper)).fun
    sides = {"constraint_lower": row_lower, "constraint_upper": row_upper}
    return mpdit.Problem(cost, matrix, variable_lower=lower, variable_upper=upper, **sides), optimum


@pytest.mark.parametrize("dense_columns", [0, 3])
@pytest.mark.parametrize(
    "options",
    [
        {"form": "primal"},
        {"form": "dual"},
        {"drop_inactive": True},
        {"method": "alpo"},
        {"method": "quasicentral"},
        {"start": "land-use"},
    ],
    ids=lambda each: "=".join(map(str, *each.items())),
)
def test_the_first_attempt_finds_the_optimum(options, dense_columns, monkeypatch, said):
    monkeypatch.setattr(constants, "MIN_NONZEROS_TO_RENUMBER", 0)
    problem, optimum = synthetic(dense_columns)
    solution = solve(problem, crossover="off", presolve=False, **options)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(optimum, rel=1e-6))
    assert mpdit.verify(problem, solution)
    assert not said("; trying")


@pytest.mark.parametrize("choice", ["primal", "dual"])
def test_an_optimum_goes_forward_to_a_feasible_point_and_comes_back(choice):
    problem, optimum = synthetic(3)
    solution, form = solve(problem), WorkingForm(as_minimisation(problem), choice)
    form.renumber(np.random.default_rng(0).permutation(len(form.standard.rhs)).astype(np.int32))
    point, standard = Point(solution.x, solution.y, solution.z), form.standard
    x, y, multipliers = form.forward(point)
    matrix = scipy.sparse.csc_array((standard.matrix.values, standard.matrix.indices, standard.matrix.starts))
    np.testing.assert_allclose(matrix @ x, standard.rhs, atol=1e-7)
    assert form.objective(standard.cost @ x) == pytest.approx(optimum)
    for back, given in zip(form.undo(x, y, multipliers), point, strict=True):
        np.testing.assert_allclose(back, given, atol=1e-7)
