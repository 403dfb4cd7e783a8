"""Decides when a small problem is solved again in exact arithmetic, and what is believed of the outcome.

The exact optimum of rounded data can be nonsense: rows that are meant to be dependent are not quite, and they
meet 1e16 away. So after a failed clean-up the first vertex or ray that passes the strict check is the answer.
The pivots go on to the exact end only where the last digits of the matrix evidently carry the model, as they
do in a fit to raw dates. There even a strict optimum in doubles can be far from the true one.
"""

from contextlib import suppress

import numpy as np

from mpdit.model.options import DEFAULT_TOLERANCE
from mpdit.model.ranges import BASIC, FREE, LOWER, UPPER
from mpdit.model.solution import Codes
from mpdit.solver.certificates.check import Check, FeasiblePoint, Result
from mpdit.solver.presolve.program import Point
from mpdit.solver.runtime.run import Run
from mpdit.solver.simplex._refinement import refine_duals
from mpdit.solver.simplex.exact import ExactTableau
from mpdit.solver.simplex.state import SimplexState
from mpdit.verification._products import exact_row_sums
from mpdit.verification._scales import size_range
from mpdit.verification.basis import basis_fault
from mpdit.verification.optimality import error_limit, measure_primal
from mpdit.verification.strict import strictness

# The size of the dense table, and the products that may be spent on it: a few seconds.
MAX_ENTRIES, MAX_WORK = 200_000, 2e7
# Whole numbers of this size can make a basis that is singular to the precision of doubles.
LARGE_ENTRY = 1e8
# Terms that are this many times the typical bound, and as priced this many times the objective, cancel.
CANCELLATION = 1e5
# A reduced cost is plainly zero below the first multiple of its noise, and plainly signed above the second.
PLAINLY_ZERO, PLAINLY_SIGNED = 1e-9, 1e3


def exact_result(state: SimplexState, check: Check, run: Run, found: Result | None) -> Result | None:
    """Return a verdict to replace the one that was `found` in doubles, if any. None leaves it as it is."""
    tableau = state.tableau
    if not 0 < tableau.m * tableau.n <= MAX_ENTRIES:
        return None
    needs_last_digits = _has_large_whole_entries(state) or (found is not None and _cancels(state, found))
    if found is not None and (not needs_last_digits or _is_beyond_doubt(state, found)):
        return None
    run.log("The basis may be too ill-conditioned for doubles; going on in exact arithmetic")
    basis = found and found.basis
    statuses = np.append(basis.variables, basis.constraints) if basis else tableau.statuses.astype(np.int8)
    exact, result = ExactTableau(state.form), None
    with suppress(OverflowError):  # a value beyond the range of doubles is no answer
        if _start(exact, statuses, check, run):
            result = _solve(exact, state, check, run, is_to_the_end=needs_last_digits)
    run.pivots += exact.pivots
    if result and result.answer is None and found and found.answer:
        return None
    return result


def _has_large_whole_entries(state: SimplexState) -> bool:
    entries = state.form.program.values
    return bool(size_range(entries)[1] >= LARGE_ENTRY and (entries == entries.round()).all())


def _cancels(state: SimplexState, found: Result) -> bool:
    if found.point is None:
        return False
    (x, y, _), form, program = found.point, state.form, state.form.program
    if not size_range(x / form.value_units[: form.n])[1] > CANCELLATION:
        return False
    terms = exact_row_sums(program.columns, x)[1]
    return bool(np.abs(y) @ terms > CANCELLATION * np.abs(program.cost * x).sum())


def _is_beyond_doubt(state: SimplexState, found: Result) -> bool:
    """Whether the tableau is at this optimum, and each reduced cost is plainly zero or plainly right."""
    tableau = state.tableau
    if not (found.basis and found.point and all(map(np.array_equal, found.basis, state.basis(found.point)))):
        return False
    state.restore()
    noise, z, statuses = refine_duals(tableau)[1], tableau.reduced_costs, tableau.statuses
    margins = np.select([statuses == LOWER, statuses == UPPER, statuses == FREE], [z, -z, 0.0], np.inf)
    is_zero = np.abs(z) <= PLAINLY_ZERO * np.minimum(noise, 1.0)
    return bool((is_zero | (margins > PLAINLY_SIGNED * noise)).all())


def _start(exact: ExactTableau, statuses: Codes, check: Check, run: Run) -> bool:
    """Short columns go first, since they keep the numbers small."""
    lengths = np.diff(check.problem.column_starts)
    order = np.argsort(lengths, kind="stable")
    for variable in order[statuses[order] == BASIC]:
        run.poll()
        exact.take_in(int(variable), statuses)
        if exact.work > MAX_WORK:
            return False
    exact.start(statuses)
    return True


def _solve(
    exact: ExactTableau, state: SimplexState, check: Check, run: Run, *, is_to_the_end: bool
) -> Result | None:
    while exact.work <= MAX_WORK:
        run.poll()
        if is_to_the_end and exact.can_improve and exact.step():
            continue
        if not exact.is_feasible and not strictness(check.problem, _inside(exact, check).x).fault:
            exact.accept_violations()
            continue
        if result := _verdict(exact, state, check):
            return result
        if not (exact.can_improve and exact.step()):
            break
    return None


def _inside(exact: ExactTableau, check: Check) -> Point:
    point = exact.point()
    return point._replace(x=point.x.clip(check.problem.variable_lower, check.problem.variable_upper) + 0.0)


def _verdict(exact: ExactTableau, state: SimplexState, check: Check) -> Result | None:
    """Return whatever the present basis proves strictly."""
    if not exact.is_feasible:
        ray = check.strict_ray("infeasible", exact.farkas_ray())
        return ray and Result("certified", findings=(ray,), is_final=True)
    point = _inside(exact, check)
    if answer := check.strict_answer(point):
        # A basis that is singular in doubles is of no use to anyone else.
        basis = state.basis(point, exact.statuses())
        fault = basis_fault(
            check.problem, basis, answer.x, answer.y, answer.z, error_limit(DEFAULT_TOLERANCE)
        )
        return Result("optimal", point, answer, basis=None if fault else basis, is_final=True)
    ray = check.strict_ray("unbounded", exact.improving_ray()) if exact.can_improve else None
    if ray is None or strictness(check.problem, point.x).fault:
        return None
    feasible = FeasiblePoint(point.x, measure_primal(check.problem, point.x))
    return Result("certified", findings=(ray, feasible), is_final=True)
