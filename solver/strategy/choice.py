"""The choice of the first attempt, and of the algorithm that makes an attempt."""

from functools import partial

from mpdit.base.wording import counted
from mpdit.model.problem import Problem
from mpdit.solver.certificates.check import Check, Result, is_decisive
from mpdit.solver.ipm.algorithm import interior_point
from mpdit.solver.kkt.memory_check import TooLargeError
from mpdit.solver.presolve.program import Point
from mpdit.solver.runtime.attempt_options import AttemptOptions
from mpdit.solver.runtime.run import Run
from mpdit.solver.simplex.algorithm import simplex
from mpdit.solver.simplex.phases import is_wide_network
from mpdit.solver.strategy.certificate_search import simplex_probe
from mpdit.solver.transform.large_bounds import has_large_bounds
from mpdit.solver.transform.presolved import Presolved
from mpdit.verification.optimality import error_limit

# The simplex method races on a problem with at most this many entries for each variable, and fewer rows.
MAX_RACING_ENTRIES = 3.5
# An interior-point iteration must take this much work, and this much for each nonzero.
MIN_RACING_WORK, MIN_WORK_PER_NONZERO = 3e7, 300
# Where the simplex method wins, it ends within this much work for each nonzero. It gets no more than this
# share of one iteration, which is a few hundredths of the whole solve.
RACE_WORK_PER_NONZERO, RACE_SHARE = 600, 0.5
# A wide network, such as a flow of many commodities, suits it so well that it gets this many times as much.
WIDE_NETWORK_FACTOR = 20


def first_attempt(problem: Problem, run: Run) -> AttemptOptions:
    options = run.options
    return AttemptOptions(
        options.tolerance,
        error_limit(options.tolerance),
        "full" if options.presolve else "off",
        run.method,
        keeps_large_bounds=not has_large_bounds(problem),
        form=options.form,
        start=options.start,
        drops_inactive=options.drop_inactive,
    )


def run_algorithm(
    presolved: Presolved,
    attempt: AttemptOptions,
    run: Run,
    start: Point | None = None,
    *,
    may_choose: bool = False,
) -> Result:
    """Solve the presolved program, unless presolve itself has found a ray.

    With `may_choose`, the simplex method takes a problem on which it is much faster, or that is too large for
    the interior-point method.
    """
    check, reduction, ray = Check(presolved, attempt.tolerance, run), presolved.reduction, None
    run.method = attempt.method
    if reduction is not None and (claim := reduction.candidate_claim):
        candidate = presolved.candidate_ray()
        ray = None if candidate is None else check.ray(claim, candidate)
        if is_decisive(ray) or (claim == "unbounded" and not attempt.keeps_large_bounds):
            return Result("certified" if is_decisive(ray) else "diverged", findings=(ray,) if ray else ())
    result = None
    if attempt.method != "simplex":
        probe = partial(simplex_probe, presolved, run)
        rival = partial(_race, presolved, run) if may_choose else None
        try:
            result = interior_point(check, attempt, run, start and presolved.forward(start), probe, rival)
        except TooLargeError as refusal:
            if not may_choose:
                raise
            run.log(f"Turning to the simplex method, since {refusal}")
    if result is None:
        run.method = "simplex"
        with run.clock.phase("simplex"):
            result = simplex(check, run, is_logged=True)
    return result._replace(findings=(ray, *result.findings)) if ray else result


def _race(presolved: Presolved, run: Run, iteration_work: float) -> Result | None:
    """Give the dual simplex method a start on a near-network whose factor is expensive."""
    (rows, columns), nonzeros = presolved.program.shape, len(presolved.program.values)
    is_sparse = rows < columns and nonzeros <= MAX_RACING_ENTRIES * columns
    if not (is_sparse and iteration_work > max(MIN_RACING_WORK, MIN_WORK_PER_NONZERO * nonzeros)):
        return None
    run.clock.charge("analyse")
    aside, budget = run.aside(), min(RACE_WORK_PER_NONZERO * nonzeros, RACE_SHARE * iteration_work)
    if is_wide_network(rows, columns, presolved.program.values):
        budget *= WIDE_NETWORK_FACTOR
    with run.clock.phase("simplex"):
        result = simplex(Check(presolved, run.options.tolerance, aside), aside, budget=budget)
    run.cut_short = run.cut_short or aside.cut_short
    if result.ending not in ("optimal", "basis", "certified"):
        run.poll()
        return None
    run.method, run.pivots = "simplex", run.pivots + aside.pivots
    run.log(f"The factor is expensive; the simplex method ends in {counted(aside.pivots, 'pivot')}")
    return result
