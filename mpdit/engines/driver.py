"""Runs an engine and checks its answer."""

from collections.abc import Callable
from dataclasses import fields, replace
from time import perf_counter

from mpdit.base.errors import InputError
from mpdit.base.wording import quoted
from mpdit.engines.checking import checked
from mpdit.engines.extras import with_storable_extras
from mpdit.engines.registry import load_engine
from mpdit.engines.request import Request
from mpdit.model.expecting import expect_problem
from mpdit.model.options import DEFAULT_TOLERANCE, OPTIONS, Options
from mpdit.model.problem import Problem
from mpdit.model.solution import Solution
from mpdit.verification.certificates import crossed_bounds


def solve(
    problem: Problem,
    engine: str = "highs",
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    threads: int | None = None,
    relax: bool = False,
    presolve: bool = True,
    stop: Callable[[], bool] | None = None,
) -> Solution:
    """Solve with another solver. A verdict that fails the check of `mpdit.verify` comes back as `stalled`.

    The options are those of `mpdit.solver.solve`, but integer variables are kept unless `relax` is true.
    `stop` is called now and then, and ends the run as `interrupted` by returning True.
    """
    expect_problem(problem, "solve")
    given = {
        "tolerance": tolerance,
        "time_limit": time_limit,
        "iteration_limit": iteration_limit,
        "threads": threads,
        "relax": relax,
        "presolve": presolve,
    }
    name = str(engine).lower()
    return run_engine(problem, name, Options.checked(given, name), stop)


def run_engine(problem: Problem, name: str, options: Options, stop: Callable[[], bool] | None) -> Solution:
    if stop is not None and not callable(stop):
        raise InputError(f"stop is {quoted(stop)}, but must be a function")
    run = load_engine(name)

    start = perf_counter()
    stated = problem.replace(integer=False) if options.relax and problem.integer.any() else problem
    if options.ranging and stated.integer.any():
        raise InputError("an integer problem has no sensitivity ranges; relax it, or do not ask for ranging")
    if crossing := crossed_bounds(problem):
        claim = Solution(problem=stated, status="infeasible", message=crossing)
    else:
        asked = {each.name: getattr(options, each.name) for each in fields(Request) if each.name in OPTIONS}
        claim = run(stated, Request(**asked, is_stopping=stop or bool))
    if not isinstance(claim, Solution):
        raise InputError(f"the engine {name!r} gave a {type(claim).__name__}, and must give a Solution")
    ran = perf_counter()
    claim = with_storable_extras(claim, problem.shape)
    solution = checked(stated, claim, options.tolerance)
    end = perf_counter()
    return replace(
        solution,
        problem=problem,
        engine=name,
        options=options.stored(name),
        timings={**(claim.timings or {"engine": ran - start}), "check": end - ran},
        solve_seconds=end - start,
    )
