"""`mpdit.solve`, and the one table of options behind it."""

import inspect
import json

import numpy as np
import pytest
from table_files import farm

import mpdit
from mpdit.model.options import OPTIONS, Options


@pytest.mark.parametrize(("engine", "recorded"), [("mpdit", ""), ("MPDIT", ""), ("HiGHS", "highs")])
def test_every_engine_is_reached_with_its_options(engine, recorded):
    solution = mpdit.solve(farm(), engine, tolerance=1e-7, threads=1)
    assert (solution.status, solution.engine) == ("optimal", recorded)
    assert solution.objective == pytest.approx(11.75)
    assert solution.options.items() >= {"tolerance": 1e-7, "threads": 1, "presolve": True}.items()
    assert ("method" in solution.options) == (not recorded)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"tolerence": 1e-6}, "no option 'tolerence'; did you mean 'tolerance'"),
        ({"engine": "highs", "method": "alpo"}, "method applies only to mpdit's own solver, not to 'highs'"),
        ({"engine": "highs", "callback": print}, "callback applies only to mpdit's own solver"),
        ({"engine": "highs", "threads": 0}, "threads is 0, but must be a whole number, 1 or more"),
        ({"engine": "cplex"}, "there is no engine 'cplex'"),
    ],
)
def test_a_wrong_option_is_refused_by_name(arguments, cause):
    with pytest.raises(mpdit.InputError, match=cause):
        mpdit.solve(farm(), **arguments)


def test_integer_variables_point_to_the_engine_that_keeps_them():
    problem = farm().replace(integer=[True, True, False])
    with pytest.raises(mpdit.InputError, match="--engine highs"):
        mpdit.solve(problem)
    assert mpdit.solve(problem, "highs").objective == 11.5
    assert mpdit.solve(problem, relax=True).objective == pytest.approx(11.75)


def test_options_are_stored_as_plain_values():
    options = Options(threads=np.int8(2), relax=np.True_, time_limit=np.inf, tolerance=np.float32(2**-10))
    expected = {"threads": 2, "relax": True, "time_limit": None, "tolerance": 2**-10}
    assert json.loads(json.dumps(options.stored())).items() >= expected.items()


@pytest.mark.parametrize(("package", "engine"), [("solver", "mpdit"), ("engines", "highs")])
def test_the_written_out_signatures_agree_with_the_table(package, engine):
    arguments = inspect.signature(getattr(mpdit, package).solve).parameters
    defaults = {name: arguments[name].default for name in arguments.keys() & OPTIONS.keys()}
    taken = {name: option for name, option in OPTIONS.items() if engine == "mpdit" or not option.is_own}
    assert defaults == {name: option.default for name, option in taken.items()}
    assert arguments.keys() - defaults.keys() <= {"problem", "engine", "callback", "stop"}


def test_highs_takes_ranging_unless_the_problem_is_integer():
    whole = mpdit.Problem([-600, -900], [[1, 1], [10, 30]], constraint_upper=[100, 1800], integer=True)
    relaxed = mpdit.solve(whole, "highs", ranging=True, relax=True)
    assert relaxed.ranging.cost_from[0] == pytest.approx(-900)
    with pytest.raises(mpdit.InputError, match="an integer problem has no sensitivity ranges"):
        mpdit.solve(whole, "highs", ranging=True)
    with pytest.raises(mpdit.InputError, match="ranging applies only to mpdit's own solver and highs, not"):
        mpdit.solve(whole, "other", ranging=True)
