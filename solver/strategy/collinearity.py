"""Solves a problem once more with its collinear columns separated, which may find a better optimum."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mpdit.base.arrays import Flags
from mpdit.model.problem import Problem
from mpdit.solver.certificates.check import Check, Result
from mpdit.solver.presolve.program import Point
from mpdit.solver.runtime.run import Run
from mpdit.solver.strategy.evidence import Evidence
from mpdit.solver.transform.presolved import Presolved
from mpdit.verification._scales import nearly_constant_columns
from mpdit.verification.limits import MAX_MOVE
from mpdit.verification.terms import sense_sign

# The sign of raw dates: a column of at least this length, whose entries differ, but by less than this factor.
MIN_LENGTH, MAX_RATIO = 5, 1.05
# A variable with bounds this wide counts as free. The answer is still checked against them.
WIDE_BOUND = 1e6


def with_separated_columns(
    evidence: Evidence, run: Run, solve: Callable[[Problem, Run], Evidence]
) -> Evidence:
    """The second optimum counts only if it is strict on the problem as stated, and better than the first."""
    problem = evidence.problem
    is_wanted = run.options.crossover != "off" and not run.cut_short and not evidence.crossing
    if not (is_wanted and _may_have_raw_dates(problem)):
        return evidence
    from mpdit.solver.transform.collinear import Separation  # SciPy's matrices load slowly

    if (separation := Separation.of(problem, _is_free(problem))) is None:
        return evidence
    run.log("Some free columns are nearly dependent; solving again with independent ones")
    aside = run.aside()
    aside.options = replace(aside.options, warm_start=None, ranging=False)
    other = solve(separation.problem(), aside)
    run.clock.charge("separate")
    run.pivots, run.cut_short = run.pivots + aside.pivots, aside.cut_short
    if other.verdict != "optimal" or (found := other.best) is None:
        return evidence
    if evidence.verdict == "optimal" and (first := evidence.best) is not None:
        gain = sense_sign(problem) * (problem.cost @ first.x - other.problem.cost @ found.x)
        if not gain > MAX_MOVE * np.abs(problem.cost * first.x).sum():
            return evidence
    original = Presolved(problem)
    point = original.forward(separation.undo(Point(found.x, found.y, found.z)))
    answer = Check(original, run.options.tolerance, run).strict_answer(point)
    return evidence if answer is None else evidence.including(Result("optimal", point, answer, is_final=True))


def _is_free(problem: Problem) -> Flags:
    return (problem.variable_lower <= -WIDE_BOUND) & (problem.variable_upper >= WIDE_BOUND)


def _may_have_raw_dates(problem: Problem) -> bool:
    """Look for a nearly constant column that is free, or that starts and ends as another's opposite."""
    if not (columns := nearly_constant_columns(problem, MIN_LENGTH, MAX_RATIO)):
        return False
    firsts, lasts = problem.column_starts[columns], problem.column_starts[1:][columns] - 1
    ends = np.array([firsts, lasts])
    keys = (problem.coefficients[ends] * np.sqrt(2.0 + problem.row_indices[ends])).sum(axis=0)
    return bool(_is_free(problem)[columns].any() or np.isin(keys, -keys).any())
