"""A program on the tableau, and the tableau's findings in the terms of that program."""

from typing import Literal

import numpy as np

from mpdit.base.arrays import Doubles, Flags
from mpdit.model.ranges import BASIC, FREE, LOWER, UPPER
from mpdit.model.solution import Basis, Codes
from mpdit.solver.presolve.program import Claim, Point, Program
from mpdit.solver.simplex import cache
from mpdit.solver.simplex.crossover import MIN_PIVOT
from mpdit.solver.simplex.phases import FIXED, Outcome, load
from mpdit.solver.transform.large_bounds import drop_large_bounds
from mpdit.solver.transform.scaled import Data, ScaledProgram
from mpdit.verification._scales import size_range

# A bound of this many times the typical one is left out until it proves to bind. A variable on it would cost
# all the others their digits.
DISTANT = 1e7
# With this many pivots for each variable, rounding errors are leading the method in a circle.
MAX_PIVOTS_EACH = 200
# A circle without pivots shows in the work: each of those pivots is allowed so many passes over the matrix.
MAX_PASSES = 100


class SimplexState:
    """`data` are the costs and bounds to return to, whatever a method has done to those of the tableau."""

    def __init__(self, program: Program, near: Point | None = None) -> None:
        self.scaled, self.tableau = cache.take(program)
        self.form = ScaledProgram(program, self.scaled, near)
        self.data = cost, lower, upper = self.form.data
        if size_range(lower, upper)[1] >= DISTANT:
            self.data = Data(cost, *drop_large_bounds(lower, upper, DISTANT))

    @property
    def max_pivots(self) -> int:
        return MAX_PIVOTS_EACH * (self.tableau.count + 1)

    @property
    def max_work(self) -> float:
        return float(self.max_pivots * MAX_PASSES * (len(self.form.program.values) + self.tableau.count + 1))

    def ending_of(self, outcome: Outcome) -> Literal["out of work", "stalled"]:
        """For an outcome that is no verdict."""
        is_cycling = self.tableau.pivots >= self.max_pivots or self.tableau.work > self.max_work
        return "out of work" if outcome == Outcome.OUT_OF_WORK and not is_cycling else "stalled"

    def reinstate(self, lowers: Flags, uppers: Flags) -> bool:
        """Bring back the distant ones among these bounds. Returns whether there were any."""
        (cost, lower, upper), stated = self.data, self.form.data
        lowers, uppers = (
            lowers & (lower == -np.inf) & (stated.lower > -np.inf),
            uppers & (upper == np.inf) & (stated.upper < np.inf),
        )
        if has_any := bool(lowers.any() or uppers.any()):
            self.data = Data(
                cost, np.where(lowers, stated.lower, lower), np.where(uppers, stated.upper, upper)
            )
        return has_any

    def reinstate_near(self, values: Doubles) -> bool:
        """Bring back the distant bounds that these values come anywhere near."""
        if not np.abs(values).max(initial=0.0) > 0.5 * DISTANT:
            return False
        return self.reinstate(values < 0.5 * self.form.data.lower, values > 0.5 * self.form.data.upper)

    def start_at(self, statuses: Codes) -> None:
        """With too many basic variables, or too few, those that are independent stay and slacks fill up."""
        if (is_between := statuses == FREE).any():
            is_free = (self.data.lower == -np.inf) & (self.data.upper == np.inf)
            statuses = np.where(is_between & ~is_free, LOWER, statuses)
        load(self.tableau, self.data)
        self.tableau.values[:] = 0
        if np.count_nonzero(is_basic := statuses == BASIC) == self.tableau.m:
            self.tableau.start(statuses)
        else:
            self.tableau.start_among(np.flatnonzero(is_basic), np.where(is_basic, LOWER, statuses), MIN_PIVOT)

    def restore(self) -> None:
        load(self.tableau, self.data)
        self.tableau.reset()

    def point(self) -> Point:
        values = self.tableau.point().clip(self.data.lower, self.data.upper)
        return self.form.undo(values, self.tableau.reduced_costs)

    def basis(self, point: Point, given: Codes | None = None) -> Basis:
        """A variable with equal bounds stands on the one that its reduced cost belongs to."""
        statuses, data, n = self.tableau.statuses if given is None else given, self.form.data, self.form.n
        sides = np.append(point.z < 0, point.y < 0) * np.int8(UPPER - LOWER) + np.int8(LOWER)
        is_fixed = (statuses == FIXED) | ((data.lower == data.upper) & (statuses > 0))
        codes = np.where(is_fixed, sides, statuses.astype(np.int8))
        return Basis(codes[n:], codes[:n])

    def undo_ray(self, claim: Claim, ray: Doubles) -> Doubles:
        form = self.form
        return (
            ray * form.price_units[form.n :] if claim == "infeasible" else (ray * form.value_units)[: form.n]
        )
