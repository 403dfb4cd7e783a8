"""`solve`: from the user's problem and options to a checked solution."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from mpdit.base.errors import InputError
from mpdit.base.wording import quoted
from mpdit.model.expecting import expect_continuous, expect_problem
from mpdit.model.options import DEFAULT_TOLERANCE, Options
from mpdit.model.problem import Problem
from mpdit.model.solution import Solution
from mpdit.solver.outcome import solution_of
from mpdit.solver.runtime.run import Callback, CutShortError, Run, Stop
from mpdit.solver.strategy.basis_search import cross_over
from mpdit.solver.strategy.choice import first_attempt, run_algorithm
from mpdit.solver.strategy.collinearity import with_separated_columns
from mpdit.solver.strategy.evidence import Evidence
from mpdit.solver.strategy.recovery import recover
from mpdit.solver.strategy.warm_start import WarmStart
from mpdit.solver.transform.presolved import Presolved
from mpdit.verification.certificates import crossed_bounds

# Each constraint may get a slack: one more column, and one more nonzero.
MAX_INDEXED = np.iinfo(np.int32).max - 1


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    crossover: str = "auto",
    ranging: bool = False,
    warm_start: Solution | None = None,
    form: str = "auto",
    ordering: str = "auto",
    start: str = "auto",
    drop_inactive: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    threads: int | None = None,
    relax: bool = False,
    presolve: bool = True,
    explain: bool = False,
    elastic: Mapping[str, float] | None = None,
    callback: Callback | None = None,
    stop: Stop | None = None,
) -> Solution:
    """Solve a linear program. A verdict is given only after it has been checked on `problem` itself.

    The method aims at primal and dual errors and a gap of at most `tolerance`. `time_limit` is in seconds,
    and `threads` defaults to the cores that the process may use. Integer variables are refused unless `relax`
    takes them as continuous. `presolve=False` forbids reductions of the problem. With `explain`, an
    infeasible problem's solution has a small conflict and the least relaxation as its `explanation`.
    `elastic` implies it, and names the only families that may be relaxed, each with the cost of a unit move.

    `method` is "hopdm", "alpo" or "quasicentral", which are interior-point methods, "simplex" or "auto". With
    `crossover="on"` an optimum ends at a basis, and with "off" it is the interior point. "auto" is "on"
    within a budget of counted work. `ranging` adds sensitivity ranges, and implies "on".

    `warm_start` is a solution of a related problem. It changes the time that the solve takes, never its
    verdict.

    `form` is "primal" or "dual"; `ordering` is "minimum-degree", "nested-dissection" or "minimum-fill"; and
    `start` is "mehrotra" or "land-use". With `drop_inactive`, constraints that look inactive are left out
    while iterating. These four change the way to the answer, which is always that of `problem`.

    `callback` sees each line of the iteration log, and `stop` is called now and then in every phase. Either
    ends the run as `interrupted` by returning True.
    """
    options = Options(
        method=method,
        crossover=crossover,
        ranging=ranging,
        warm_start=warm_start,
        form=form,
        ordering=ordering,
        start=start,
        drop_inactive=drop_inactive,
        explain=explain,
        elastic=elastic,
        tolerance=tolerance,
        time_limit=time_limit,
        iteration_limit=iteration_limit,
        threads=threads,
        relax=relax,
        presolve=presolve,
    )
    for name, function in ("callback", callback), ("stop", stop):
        if function is not None and not callable(function):
            raise InputError(f"{name} is {quoted(function)}, but must be a function")
    _refuse_unsuitable(problem, options)
    run = Run(options, callback, stop)
    # Overflow on a diverging run is no fault of the caller's: the monitor sees it and ends the attempt.
    with np.errstate(all="ignore"):
        return solution_of(with_separated_columns(_pipeline(problem, run), run, _pipeline), run)


def _pipeline(problem: Problem, run: Run) -> Evidence:
    """Presolve, run the algorithm, postsolve, cross over and check. If that gives no verdict, recover."""
    evidence = Evidence(problem, crossing=crossed_bounds(problem))
    if evidence.crossing:
        return evidence
    with suppress(CutShortError):
        earlier = WarmStart(problem, run.options.warm_start) if run.options.warm_start else None
        if earlier and (result := earlier.solve(run)):
            return evidence.including(result)
        attempt = first_attempt(problem, run)
        presolved = Presolved(problem, attempt, run)
        result = run_algorithm(
            presolved, attempt, run, earlier.guess if earlier else None, may_choose=run.may_choose_method
        )
        run.cold_work = result.work
        evidence = evidence.including(result).after_crossover(cross_over(presolved, result, run), run.options)
        if not evidence.is_settled:
            evidence = recover(evidence, presolved, attempt, result, run)
    return evidence.without_loose_rays(run.options)


def _refuse_unsuitable(problem: Problem, options: Options) -> None:
    expect_problem(problem, "solve")
    if not options.relax:
        expect_continuous(problem)
    if options.elastic:
        from mpdit.solver.explanation.elastic_bounds import family_weights

        family_weights(problem, options.elastic)  # refuses a misspelt name before the solve, not after it
    m, n = problem.shape
    if (count := max(2 * (m + n), m + len(problem.coefficients))) > MAX_INDEXED:
        raise InputError(
            f"the problem is too large: with a slack for each constraint it has up to {count:,} bounds or "
            f"nonzeros, and the solver's 32-bit indices count only {MAX_INDEXED:,}"
        )
