"""The stages of a solve, from the user's problem to a checked solution."""

import logging
from typing import Any

import numpy as np

from mpdit.errors import InputError
from mpdit.labels import quoted
from mpdit.problem import Problem
from mpdit.solution import Iteration, Solution, Status
from mpdit.solver.answer import Answer
from mpdit.solver.clock import Clock
from mpdit.solver.iteration import iterate
from mpdit.solver.monitor import Callback, Monitor
from mpdit.solver.options import Options
from mpdit.solver.stages import Stages
from mpdit.verification.certificates import crossed_bounds
from mpdit.verification.optimality import DEFAULT_TOLERANCE

logger = logging.getLogger("mpdit.solver")

MESSAGES: dict[Status, str] = {
    "stalled": "the method stopped making progress; the problem may be infeasible, unbounded or ill-posed",
    "time_limit": "the time limit was reached",
    "iteration_limit": "the iteration limit was reached",
    "interrupted": "the run was stopped on request",
}


def solve(
    problem: Problem,
    *,
    method: str = "hopdm",
    tolerance: float = DEFAULT_TOLERANCE,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    threads: int | None = None,
    relax: bool = False,
    presolve: bool = True,
    callback: Callback | None = None,
) -> Solution:
    """Solve a linear program. A verdict is given only after it has been checked on `problem` itself.

    The method aims at primal and dual errors and a gap of at most `tolerance`. `time_limit` is in seconds,
    and `threads` defaults to the cores that the process may use. Integer variables are refused unless `relax`
    takes them as continuous. `presolve=False` forbids reductions of the problem. `callback` sees each line
    of the iteration log, and ends the run as `interrupted` by returning True.
    """
    clock = Clock()
    options = Options(method, tolerance, time_limit, iteration_limit, threads, relax, presolve)
    if callback is not None and not callable(callback):
        raise InputError(f"callback is {quoted(callback)}, but must be a function")
    _refuse_unsuitable(problem, options)
    if crossing := crossed_bounds(problem):
        outcome: dict[str, Any] = {"status": "infeasible", "message": crossing}
    else:
        # Overflow on a diverging run is no fault of the caller's: the monitor sees it and ends the run.
        with np.errstate(all="ignore"):
            outcome = _run(problem, options, clock, callback)
    return Solution(
        problem=problem,
        method=options.method,
        options=dict(vars(options)),
        timings=clock.phases,
        solve_seconds=clock.seconds,
        **outcome,
    )


def _refuse_unsuitable(problem: Problem, options: Options) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"solve takes a Problem, but was given a {type(problem).__name__}; "
            "mpdit.read_problem reads one from a file"
        )
    if not options.relax and problem.integer.any():
        raise InputError(
            f"{problem.variables.describe(int(problem.integer.argmax()))} is integer "
            f"({np.count_nonzero(problem.integer)} in all), but this solver takes only continuous variables; "
            "to solve the relaxation, give --relax (in Python, relax=True)"
        )


def _run(problem: Problem, options: Options, clock: Clock, callback: Callback | None) -> dict[str, Any]:
    log: list[Iteration] = []

    def attempt(stages: Stages) -> tuple[Status, Answer]:
        monitor = Monitor(stages, options, clock, callback, log)
        return iterate(stages.form, options, clock, monitor), monitor.best()

    stages = Stages(problem, clock, presolve=options.presolve)
    status, answer = attempt(stages)
    if status == "stalled" and stages.reduction is not None:
        logger.info("The reduced problem gave no answer that passes the check; solving without presolve")
        del stages  # its memory is needed
        first = answer
        status, answer = attempt(Stages(problem, clock, presolve=False))
        if status != "optimal" and first.error < answer.error:
            answer = first
    return {
        "status": status,
        "message": MESSAGES.get(status, ""),
        "iterations": log[-1].iteration,
        "log": tuple(log),
        **answer._asdict(),
    }
