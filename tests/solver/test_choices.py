"""`form`, `ordering`, `start` and `drop_inactive` change the way to the answer, and never the answer."""

import numpy as np
import planted
import pytest
import scipy.sparse
from hostile_problems import comparison, peer_answer, random_problem

import mpdit
from mpdit.model.solution import VERDICTS
from mpdit.solver import solve
from mpdit.solver.ipm import algorithm as iteration
from mpdit.solver.ipm.methods import METHODS
from mpdit.solver.strategy import choice
from mpdit.solver.transform import dual

CHOICES = [
    {"form": "dual"},
    {"ordering": "minimum-degree"},
    {"ordering": "nested-dissection"},
    {"ordering": "minimum-fill"},
    {"start": "mehrotra"},
    {"start": "land-use"},
    {"drop_inactive": True},
    {"form": "dual", "ordering": "minimum-fill", "start": "land-use", "drop_inactive": True},
]
each_choice = pytest.mark.parametrize("choice", CHOICES, ids=lambda each: "+".join(map(str, each.values())))


def tall(seed=0, m=300, n=60):
    """Synthetic: ranges on three variables each, of which few bind."""
    rng = np.random.default_rng(seed)
    places = np.repeat(np.arange(m), 3), rng.integers(0, n, 3 * m)
    matrix = scipy.sparse.csr_array((rng.uniform(1, 2, 3 * m), places), (m, n))
    bounds = {"constraint_lower": -rng.uniform(10, 200, m), "constraint_upper": rng.uniform(10, 200, m)}
    return mpdit.Problem(
        rng.normal(size=n), matrix, variable_lower=-50, sense="maximize", constant=7, **bounds
    )


@each_choice
@pytest.mark.parametrize("method", METHODS)
def test_planted_optima_are_found(method, choice):
    for seed in range(8):
        known = planted.degenerate(seed, sense=("minimize", "maximize")[seed % 2])
        solution = solve(known.problem, method=method, presolve=seed < 4, **choice)
        assert solution.status == "optimal", seed
        assert solution.objective == pytest.approx(known.objective, rel=1e-6, abs=1e-6)
        assert mpdit.verify(known.problem, solution)
        assert solution.options.items() >= choice.items()


@each_choice
@pytest.mark.parametrize(("method", "count"), [("hopdm", 60), ("alpo", 16), ("quasicentral", 16)])
def test_verdicts_are_those_of_highs(method, count, choice):
    seen = set()
    for seed in range(count):
        problem = random_problem(seed)
        solution = solve(problem, method=method, presolve=seed % 2 == 0, **choice)
        assert comparison(problem, solution, peer_answer(problem)) in ("agrees", "proved"), seed
        seen.add(solution.status)
    assert seen == set(VERDICTS)


@each_choice
def test_limits_and_stops_leave_a_point_of_the_problem(choice):
    problem = tall()
    assert solve(problem, time_limit=0, **choice).status == "time_limit"
    limited = solve(problem, iteration_limit=2, **choice)
    assert (limited.status, limited.iterations) == ("iteration_limit", 2)
    assert limited.objective == pytest.approx(problem.cost @ limited.x + 7)
    assert solve(problem, stop=lambda: True, **choice).status == "interrupted"


@pytest.mark.parametrize("name", ["form", "ordering", "start", "drop_inactive"])
@pytest.mark.parametrize("value", ["best", None, 1, []])
def test_an_unknown_choice_is_refused(name, value):
    with pytest.raises(mpdit.InputError, match=f"^{name} is .* but must be"):
        solve(tall(), **{name: value})


@pytest.mark.parametrize("ordering", ["minimum-degree", "nested-dissection", "minimum-fill"])
def test_the_ordering_asked_for_is_used(ordering, said):
    assert solve(tall(), ordering=ordering).status == "optimal"
    assert said(f"; {ordering.replace('-', ' ')}; ")


@pytest.mark.parametrize(
    ("method", "own"), [("hopdm", "mehrotra"), ("quasicentral", "mehrotra"), ("alpo", "auto")]
)
def test_each_start_is_another_point_and_auto_is_the_methods_own(method, own):
    firsts = {
        start: solve(tall(), method=method, form="primal", start=start, iteration_limit=0).log[0][:-1]
        for start in ("auto", "mehrotra", "land-use")
    }
    assert firsts["auto"] == firsts[own]
    assert len(set(firsts.values())) == 2 + (own == "auto")


def test_merit_and_proximity_are_logged_for_each_step_of_the_solve_alone(said):
    problem = mpdit.Problem(
        [1, 1], [[1, 1], [1, 2], [1, 0]], constraint_upper=[1, 5, 3], constraint_lower=[0, 3, 0]
    )
    solution = solve(problem, method="quasicentral", presolve=False, explain=True)
    assert solution.explanation.irreducible
    assert 0 < len(said("proximity")) <= solution.iterations


def test_only_a_tall_problem_is_dualised_unasked(said):
    solve(tall(), form="primal")
    solve(tall(n=400), presolve=False)
    assert not said("the dual")
    assert solve(tall()).objective == pytest.approx(peer_answer(tall()).objective)
    assert said("Form: the dual")


def test_the_log_of_the_dual_form_speaks_of_the_users_problem():
    problem = tall()
    solution = solve(problem, form="dual", presolve=False, tolerance=1e-2, crossover="off")
    last = solution.log[-1]
    assert last.primal_objective == pytest.approx(solution.objective, rel=1e-6)
    assert last.dual_objective != pytest.approx(solution.objective, rel=1e-6)
    # Here it is the user's primal error that can never vanish.
    conflict = mpdit.Problem([1, 1], [[1, 1], [1, 2]], constraint_lower=[0, 3], constraint_upper=[1, 5])
    last = solve(conflict, form="dual", presolve=False).log[-1]
    assert last.primal_error > 1e-3 > last.dual_error


@pytest.mark.parametrize("presolve", [True, False])
def test_the_duals_iterates_give_both_kinds_of_ray(presolve, said):
    matrix = [[1, -1, 2], [-1, 2, 1], [1, 1, -3]]
    unbounded = mpdit.Problem([-1, -1, 1], matrix, constraint_lower=-1)
    infeasible = mpdit.Problem([1, 1, 1], matrix, constraint_upper=[-1, -1, -1.5])
    for problem, status in (unbounded, "unbounded"), (infeasible, "infeasible"):
        solution = solve(problem, form="dual", presolve=presolve)
        assert (solution.status, mpdit.verify(problem, solution).holds) == (status, True)
    assert not said("trying")


@pytest.mark.parametrize(("form", "status"), [("auto", "optimal"), ("dual", "stalled")])
def test_trouble_in_the_dual_leads_to_the_primal_unless_the_dual_was_asked_for(
    form, status, monkeypatch, said
):
    def troubled(*arguments):
        result = iteration.interior_point(*arguments)
        return result._replace(ending="stalled") if result.was_dual else result

    monkeypatch.setattr(choice, "interior_point", troubled)
    assert solve(tall(), form=form, crossover="off").status == status
    assert bool(said("trying the primal form")) == (form == "auto")


def test_a_dual_that_is_too_large_gives_way_to_the_primal(monkeypatch, said):
    def refusing(matrix, *arguments):
        if matrix.rows <= tall().shape[1]:  # the dual has a row for each variable
            raise iteration.TooLargeError("the factor needs 99 GB")
        return original(matrix, *arguments)

    original = iteration.choose_form
    monkeypatch.setattr(iteration, "choose_form", refusing)
    assert solve(tall()).status == "optimal"
    assert said("trying the primal form")
    with pytest.raises(mpdit.InputError, match="99 GB"):
        solve(tall(), form="dual", method="alpo")


def test_a_dual_past_the_indices_is_refused_only_if_asked_for(monkeypatch):
    monkeypatch.setattr(dual, "MAX_ENTRIES", 100)
    assert solve(tall()).status == "optimal"
    with pytest.raises(mpdit.InputError, match="32-bit"):
        solve(tall(), form="dual")
