import logging
import re

import numpy as np
import pytest
from hostile_problems import comparison, peer_answer, random_problem

import mpdit
from mpdit.solver import solve
from mpdit.solver.ipm import algorithm as iteration
from mpdit.solver.ipm.methods import METHODS
from mpdit.solver.ipm.shared import constants
from mpdit.solver.strategy import choice

OPTIONS = {"form": "primal", "presolve": False, "drop_inactive": True}


@pytest.fixture(autouse=True)
def _heard(caplog):
    caplog.set_level(logging.INFO, "mpdit.solver")


@pytest.fixture
def hasty(monkeypatch):
    """Every row with some slack counts as inactive, so those that will bind are dropped too."""
    monkeypatch.setattr(constants, "MAX_INACTIVE_DUAL", np.inf)


def slack_rows(seed):
    """Synthetic: a third of the rows are ranges, and few rows bind."""
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(90, 12)) * (rng.random((90, 12)) < 0.4)
    lower, upper = np.where(np.arange(90) % 3, -np.inf, -rng.uniform(10, 500, 90)), rng.uniform(10, 500, 90)
    bounds = {
        "constraint_lower": lower,
        "constraint_upper": upper,
        "variable_lower": -100,
        "variable_upper": 100,
    }
    return mpdit.Problem(rng.normal(size=12), matrix, sense=("minimize", "maximize")[seed % 2], **bounds)


def assert_solved_at_once(problem, solution, log):
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(peer_answer(problem).objective, rel=1e-6)
    assert mpdit.verify(problem, solution)
    assert "trying" not in log


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_inactive_rows_leave_and_the_factor_shrinks(seed, method, caplog):
    problem = slack_rows(seed)
    solution = solve(problem, method=method, **OPTIONS)
    assert_solved_at_once(problem, solution, caplog.text)
    assert "Dropped inactive constraints" in caplog.text
    factors = [int(each.replace(",", "")) for each in re.findall(r"([\d,]+) nonzeros and", caplog.text)]
    assert factors[-1] < 0.7 * factors[0]
    assert min(solution.timings.values()) >= 0


def test_nothing_is_dropped_unasked(caplog):
    solve(slack_rows(0), form="primal", presolve=False)
    assert "Dropped" not in caplog.text


@pytest.mark.usefixtures("hasty")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_violated_rows_are_put_back(seed, method, caplog):
    problem = slack_rows(seed)
    assert_solved_at_once(problem, solve(problem, method=method, **OPTIONS), caplog.text)
    assert 0 < caplog.text.count("put back") <= constants.MAX_RESTORATIONS


def test_the_papers_own_rule_drops_a_row_that_binds_with_a_tiny_dual(caplog):
    """One more variable has an ordinary cost, since costs that are all tiny are scaled up."""
    tiny = slack_rows(0)
    problem = mpdit.Problem(
        np.append(1e-6 * tiny.cost, 1),
        np.pad(tiny.matrix.toarray(), ((0, 0), (0, 1))),
        constraint_lower=tiny.constraint_lower,
        constraint_upper=tiny.constraint_upper,
        variable_lower=np.append(tiny.variable_lower, 0),
        variable_upper=100,
    )
    assert mpdit.verify(problem, solve(problem, **OPTIONS))
    assert "put back" in caplog.text


@pytest.mark.usefixtures("hasty")
def test_wrong_guesses_change_no_verdict(caplog):
    for seed in range(100):
        problem = random_problem(seed)
        assert comparison(problem, solve(problem, **OPTIONS), peer_answer(problem)) in ("agrees", "proved"), (
            seed
        )
    assert "put back" in caplog.text


def test_trouble_after_dropping_leads_to_a_run_with_every_row(monkeypatch, caplog):
    def troubled(*arguments):
        attempt = iteration.interior_point(*arguments)
        return attempt._replace(ending="stalled") if attempt.has_dropped else attempt

    monkeypatch.setattr(choice, "interior_point", troubled)
    assert solve(slack_rows(0), crossover="off", **OPTIONS).status == "optimal"
    assert "trying with every constraint" in caplog.text


def test_a_stop_during_the_new_analysis_keeps_the_best_point(monkeypatch, caplog):
    def polling(matrix, by_rows, poll, *others):
        poll()
        return original(matrix, by_rows, poll, *others)

    original = iteration.choose_form
    monkeypatch.setattr(iteration, "choose_form", polling)
    solution = solve(slack_rows(0), stop=lambda: "Dropped" in caplog.text, **OPTIONS)
    assert (solution.status, caplog.text.count("Newton system")) == ("interrupted", 1)
    assert max(solution.errors) < 0.1
