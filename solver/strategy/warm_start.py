"""Starts from the solution of a related problem, as far as that is cheaper than solving from the start.

The start is only ever a first basis or a first point, so it can change the time but not the verdict.
"""

from math import inf

import numpy as np
from numpy.typing import NDArray

from mpdit.base.arrays import Doubles
from mpdit.base.errors import InputError
from mpdit.base.wording import counted
from mpdit.model.problem import Problem
from mpdit.model.ranges import BASIC, FREE, LOWER
from mpdit.model.records.correspondence import earlier_positions
from mpdit.model.solution import Basis, Solution
from mpdit.solver.certificates.check import Check, Result
from mpdit.solver.presolve.program import Point
from mpdit.solver.runtime.run import Run
from mpdit.solver.simplex.algorithm import Start, simplex
from mpdit.solver.transform.presolved import Presolved

# A start that looks promising may use this share of the work of a solve from the start.
BUDGET_SHARE = 1.0
# A change is drastic if this share of the costs, or of the rows' bounds, has moved by the second share of its
# size. Each infeasibility then takes more pivots than is forecast, so the budget is only the third share.
DRASTIC_COUNT, DRASTIC_MOVE, DRASTIC_SHARE = 0.2, 0.3, 0.25
# That is judged from a sample of about this size.
SAMPLE = 1000
# Besides its iterations, such a solve takes about this much work for each nonzero, for each record, and at
# all.
NONZERO_WORK, RECORD_WORK, FIXED_WORK = 60, 700, 4e6


class WarmStart:
    """`basis` and `point` are the earlier solution's, as far as it has them, on this problem's records."""

    def __init__(self, problem: Problem, earlier: Solution) -> None:
        self._problem, self._earlier_work = (
            problem,
            earlier._cold_work if 0 <= earlier._cold_work < inf else 0.0,
        )
        outline, (m, n) = earlier.problem, earlier.problem.shape
        rows = earlier_positions(outline.constraints, problem.constraints)
        columns = earlier_positions(outline.variables, problem.variables)
        self._is_drastic = _has_moved_far(outline.cost, problem.cost, columns) or any(
            _has_moved_far(getattr(outline, name), getattr(problem, name), rows)
            for name in ("constraint_lower", "constraint_upper")
        )
        self.basis: Basis | None = None
        self.point: Point | None = None
        # The interior point's start. It has none once the simplex method has found the change too large.
        self.guess: Point | None = None
        if earlier.basis is not None:
            self.basis = Basis(
                _moved(_checked(earlier.basis.constraints, m, "basis"), rows, BASIC).astype(np.int8),
                _moved(_checked(earlier.basis.variables, n, "basis"), columns, LOWER).astype(np.int8),
            )
        if earlier.x is not None and earlier.y is not None and earlier.z is not None:
            sign = 1 if outline.sense == problem.sense else -1
            self.point = Point(
                _moved(_checked(earlier.x, n, "x"), columns, 0),
                sign * _moved(_checked(earlier.y, m, "y"), rows, 0),
                sign * _moved(_checked(earlier.z, n, "z"), columns, 0),
            )

    def solve(self, run: Run) -> Result | None:
        """Return None if the problem must be solved from the start after all."""
        problem, options = self._problem, run.options
        is_interior = options.crossover == "off" and options.method != "simplex"
        if self.point is None and (is_interior or self.basis is None):
            run.log("Warm start: the earlier solution has no point with duals to start from")
            return None
        if is_interior:
            run.log("Warm start: from the earlier point, without its basis, since the crossover is off")
            self.guess = self.point
            return None
        original = Presolved(problem)
        is_only_method = options.method == "simplex"
        start = Start(self.point and original.forward(self.point), self.basis, is_trial=not is_only_method)
        other_work = FIXED_WORK + NONZERO_WORK * len(problem.coefficients) + RECORD_WORK * sum(problem.shape)
        share = min(DRASTIC_SHARE, BUDGET_SHARE) if self._is_drastic else BUDGET_SHARE
        budget = inf if is_only_method else share * (self._earlier_work + other_work)
        with run.clock.phase("simplex"):
            check = Check(original, options.tolerance, run)
            result = simplex(check, run, start, budget=budget, is_logged=is_only_method)
        if result.is_final or result.ending == "cut short":
            run.method, run.cold_work = "simplex", self._earlier_work
            run.log(f"Warm start: {counted(run.pivots, 'pivot')} from the earlier solution")
            return result
        run.log(f"Warm start: given up after {counted(run.pivots, 'pivot')}")
        return None


def _has_moved_far(before: Doubles, after: Doubles, positions: NDArray[np.int64] | None) -> bool:
    """Only values that are finite, and not zero both times, are counted."""
    sample = slice(None, None, 1 + len(after) // SAMPLE)
    before, after = _moved(before, positions, 0)[sample], after[sample]
    sizes = np.maximum(np.abs(before), np.abs(after))
    is_counted = (sizes > 0) & (sizes < inf)
    moves = np.abs(after[is_counted] - before[is_counted]) / sizes[is_counted]
    return bool(np.count_nonzero(moves > DRASTIC_MOVE) > DRASTIC_COUNT * len(moves))


def _checked(vector: object, length: int, name: str) -> NDArray[np.float64]:
    try:
        values = np.asarray(vector, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"the warm start's {name} is not made of numbers") from None
    if values.shape != (length,):
        raise InputError(
            f"the warm start's {name} has the shape {values.shape}, but its own problem needs ({length},)"
        )
    if name == "basis" and not ((values >= BASIC) & (values <= FREE)).all():
        raise InputError("the warm start's basis has a status other than 0, 1, 2 and 3")
    return values if np.isfinite(values).all() else np.nan_to_num(values, posinf=0.0, neginf=0.0)


def _moved(values: NDArray[np.float64], positions: NDArray[np.int64] | None, new: int) -> NDArray[np.float64]:
    return values if positions is None else np.append(values, new)[positions]
