"""Solves a problem once more with its collinear columns separated, unless its optimum holds for those too."""

from collections.abc import Callable
from dataclasses import replace

from mpdit.model.options import DEFAULT_TOLERANCE
from mpdit.model.problem import Problem
from mpdit.solver.certificates.check import Check, Result
from mpdit.solver.presolve.program import Point
from mpdit.solver.runtime.run import Run
from mpdit.solver.strategy.evidence import Evidence
from mpdit.solver.transform.presolved import Presolved
from mpdit.verification.raw_dates import separation_of
from mpdit.verification.strict import strictness


def with_separated_columns(
    evidence: Evidence, run: Run, solve: Callable[[Problem, Run], Evidence]
) -> Evidence:
    """A second optimum counts only if it is strict on the problem as stated."""
    problem, first, options = evidence.problem, evidence.best, run.options
    if evidence.crossing or (separation := separation_of(problem)) is None:
        return evidence
    if evidence.verdict == "optimal" and first is not None:
        if not (fault := separation.fault(first.x, first.y)):
            return evidence
        judged = first.strictness or strictness(problem, first.x, first.y, first.z)
        evidence = evidence._replace(
            best=first._replace(strictness=judged._replace(fault=judged.fault or fault))
        )
    if options.crossover == "off" or run.cut_short:
        return evidence
    run.log("Some free columns are nearly dependent; solving again with independent ones")
    aside = run.aside()
    aside.options = replace(options, warm_start=None, ranging=False, iteration_limit=None)
    other = solve(separation.problem(), aside)
    run.clock.charge("separate")
    run.pivots, run.cut_short = run.pivots + aside.pivots, aside.cut_short
    if other.verdict == "optimal" and (found := other.best) is not None:
        original = Presolved(problem)
        point = original.forward(
            Point(separation.undo(found.x), found.y, separation.undo_reduced_costs(found.z))
        )
        answer = Check(original, options.tolerance, run).strict_answer(point)
        if answer is not None and not separation.fault(answer.x, answer.y):
            return evidence.including(Result("optimal", point, answer, is_final=True))
    is_withdrawn = not run.cut_short and options.tolerance <= DEFAULT_TOLERANCE
    return evidence._replace(has_optimum=False) if is_withdrawn else evidence
