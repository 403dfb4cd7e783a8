"""The choice of the first attempt, and of the algorithm that makes an attempt."""

from functools import partial

from mpdit.model.problem import Problem
from mpdit.solver.certificates.check import Check, Result, is_decisive
from mpdit.solver.ipm.algorithm import interior_point
from mpdit.solver.presolve.program import Point
from mpdit.solver.runtime.attempt_options import AttemptOptions
from mpdit.solver.runtime.run import Run
from mpdit.solver.simplex.algorithm import simplex
from mpdit.solver.strategy.certificate_search import simplex_probe
from mpdit.solver.transform.large_bounds import has_large_bounds
from mpdit.solver.transform.presolved import Presolved
from mpdit.verification.optimality import error_limit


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
    presolved: Presolved, attempt: AttemptOptions, run: Run, start: Point | None = None
) -> Result:
    """Solve the presolved program, unless presolve itself has found a ray."""
    check, reduction, ray = Check(presolved, attempt.tolerance, run), presolved.reduction, None
    run.method = attempt.method
    if reduction is not None and (claim := reduction.candidate_claim):
        candidate = presolved.candidate_ray()
        ray = None if candidate is None else check.ray(claim, candidate)
        if is_decisive(ray) or (claim == "unbounded" and not attempt.keeps_large_bounds):
            return Result("certified" if is_decisive(ray) else "diverged", findings=(ray,) if ray else ())
    if attempt.method == "simplex":
        with run.clock.phase("simplex"):
            result = simplex(check, run, is_logged=True)
    else:
        probe = partial(simplex_probe, presolved, run)
        result = interior_point(check, attempt, run, start and presolved.forward(start), probe)
    return result._replace(findings=(ray, *result.findings)) if ray else result
