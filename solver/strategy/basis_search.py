"""From an algorithm's result to an optimal basis of the user's problem, or to a strict ray."""

from math import inf

import numpy as np

from mpdit.base.arrays import Flags
from mpdit.model.ranges import BASIC
from mpdit.model.solution import Basis
from mpdit.solver.certificates.check import Check, Ray, Result
from mpdit.solver.presolve.program import Point
from mpdit.solver.runtime.run import Run
from mpdit.solver.simplex.algorithm import Start, simplex
from mpdit.solver.transform.presolved import Presolved
from mpdit.verification._scales import size_range

# The budget of `auto` is this many times the algorithm's own work, and at least the floor: a few seconds.
BUDGET_FACTOR, MIN_BUDGET = 8, 4e9
# A point with larger errors is a worse start than the basis of slacks.
NEAR = 1e-3
# Duals are wild if postsolve makes them this many times as large as any cost or dual was before.
WILD_GROWTH = 1e12
# With a strict vertex in hand, the search for its basis gets as much work again, and at least this.
MIN_SECOND_BUDGET = 1e8


def cross_over(presolved: Presolved, result: Result, run: Run) -> Result | None:
    """Return None if there is nothing to do.

    A result without a good point is replaced by a solve from the start.
    """
    options, answer = run.options, result.answer
    is_proved = any(isinstance(each, Ray) and each.is_final for each in result.findings)
    # What the simplex method has begun is finished on the user's problem, with or without a crossover.
    stays_interior = options.crossover == "off" and result.basis is None and run.method != "simplex"
    if stays_interior or result.is_final or is_proved:
        return None
    is_optimal = result.ending in ("optimal", "doubtful", "basis")
    if result.ending == "cut short" or (run.cut_short and not is_optimal):
        return None
    if run.cut_short == "iteration_limit":  # it was reached at the optimum, and is no limit on the crossover
        run.cut_short = None
    if run.is_over():
        return Result("cut short")
    run.clock.charge("iterate")
    is_bounded = (options.crossover == "auto" and result.basis is None) or not is_optimal
    # The crossover is not folded, and nor is a later problem that has lost the symmetry.
    work = result.work * (presolved.folding.ratio**2 if presolved.folding else 1)
    run.cold_work += work - result.work
    budget = max(BUDGET_FACTOR * work, MIN_BUDGET) if is_bounded else inf
    before = run.pivots
    with run.clock.phase("crossover"):
        found = Result("stalled")
        if answer is not None and (is_optimal or answer.error <= NEAR):
            search = _by_presolved_vertex if _has_wild_duals(presolved, result) else _from_result
            found = search(presolved, result, run, budget)
        if found.ending == "stalled":
            run.log("Solving from the start with the simplex method")
            original = Check(Presolved(presolved.problem), options.tolerance, run)
            found = simplex(original, run, budget=budget - found.work)
    if found.basis is not None:
        run.cold_work += found.work
        run.log(f"Crossover: an optimal basis after {run.pivots - before:,} pivots")
    return found


def _from_result(presolved: Presolved, result: Result, run: Run, budget: float) -> Result:
    assert result.answer is not None
    original = Presolved(presolved.problem)
    point = original.forward(Point(result.answer.x, result.answer.y, result.answer.z))
    basis = None if presolved.folding else result.basis
    start = Start(point, favoured=basis and _favoured(presolved, basis, point))
    return simplex(Check(original, run.options.tolerance, run), run, start, budget=budget)


def _has_wild_duals(presolved: Presolved, result: Result) -> bool:
    """Whether postsolve has made huge duals, as a chain of rows does in which each forces the next."""
    if presolved.reduction is None or result.point is None or result.answer is None:
        return False
    before = size_range(result.point.y, result.point.z, presolved.problem.cost)[1]
    return bool(size_range(result.answer.y)[1] > WILD_GROWTH * before)


def _by_presolved_vertex(presolved: Presolved, result: Result, run: Run, budget: float) -> Result:
    """Such duals may have no basis in doubles. The postsolved vertex can be strict all the same."""
    check = Check(presolved, run.options.tolerance, run)
    vertex = simplex(check, run, Start(result.point, result.basis), budget=budget)
    if not vertex.is_final:
        return _from_result(presolved, result, run, budget - vertex.work)
    found = _from_result(presolved, vertex, run, max(vertex.work, MIN_SECOND_BUDGET))
    found = found if found.is_final else vertex._replace(basis=None)
    return found._replace(work=found.work + vertex.work)


def _favoured(presolved: Presolved, basis: Basis, point: Point) -> Flags:
    """Flag what is basic in the presolved program, and what postsolve left without a reduced cost."""
    variables, rows = point.z == 0, point.y == 0
    if (reduction := presolved.reduction) is None:
        variables, rows = basis.variables == BASIC, basis.constraints == BASIC
    else:
        is_original = reduction.kept_columns < len(variables)
        variables[reduction.kept_columns[is_original]] = basis.variables[is_original] == BASIC
        rows[reduction.kept_rows] = basis.constraints == BASIC
    return np.append(variables, rows)
