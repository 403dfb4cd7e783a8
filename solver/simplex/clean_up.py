"""Goes on from the simplex method's outcome on the user's own problem until the verdict is strict."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from math import inf, isfinite

import numpy as np

from mpdit.base.arrays import Doubles, Flags
from mpdit.solver.certificates.check import Check, FeasiblePoint, Ray, Result
from mpdit.solver.runtime.run import CutShortError, Run
from mpdit.solver.simplex._refinement import refine_duals
from mpdit.solver.simplex.last_resort import exact_result
from mpdit.solver.simplex.phases import BASIC, CLAIMS, FREE, Outcome, optimise
from mpdit.solver.simplex.ranging import sensitivity_ranges
from mpdit.solver.simplex.state import SimplexState
from mpdit.solver.simplex.vertex import Vertex, correct, expel, needed_digits, ray_of, refined
from mpdit.solver.transform.scaled import Data
from mpdit.verification._products import exact_reduced_costs
from mpdit.verification._strict import row_allowances
from mpdit.verification.cleaning import Rows
from mpdit.verification.limits import ABSOLUTE_LIMIT, PRIMAL_ROUNDING
from mpdit.verification.optimality import measure_primal
from mpdit.verification.strict import strictness, without_residues

MAX_STEPS = 60
# A ray that fails its check has passed over a pivot as too small. The limit then falls by this factor.
PIVOT_FACTOR, SMALLEST_PIVOT = 1e-2, 1e-19
# An entry that is no pivot even at this limit is rounding, if the strict check agrees.
NOISE_PIVOT = 1e-14
# A basic variable with this many times the small costs makes the duals huge.
HUGE_COST = 1e4
# The data may move by this share of what the strict check allows, and by a little more than the conflict
# needs.
MAX_GIVE, SAFETY = 0.998, 1.1
EPSILON = float(np.finfo(float).eps)
# A gain of this share of the terms of a ray's reduced costs is the rounding of the data.
COST_ROUNDING = 4 * EPSILON


class CleanUp:
    def __init__(self, state: SimplexState, check: Check, run: Run) -> None:
        self._state, self._check, self._run = state, check, run
        self._trusts_noise, self._has_expelled, self._has_dropped_residues = True, False, False
        # A strict optimum that more pivots may improve: its reduced costs have errors that the check takes
        # for rounding, or a nonbasic variable has yet to go to a distant bound.
        self._fallback: Result | None = None
        # Once there is an improving ray, only a feasible point is sought.
        self._improving_ray: Ray | None = None
        # The variables whose values must not be taken for rounding, however small they are.
        self._exact: Flags | None = None

    def finish(self, outcome: Outcome) -> Result:
        result = self._in_doubles(outcome)
        has_moved_on = result is self._fallback
        if result.ending != "out of work":
            found = result if result.is_final else None
            if exact := exact_result(self._state, self._check, self._run, found):
                result, has_moved_on = exact, True
        return self._with_ranges(result, has_moved_on=has_moved_on)

    def _in_doubles(self, outcome: Outcome) -> Result:
        if outcome == Outcome.FAILED:
            # The basis may still be near enough to an optimum for refinement.
            self._state.restore()
            outcome = Outcome.OPTIMAL
        for _ in range(MAX_STEPS):
            if outcome == Outcome.OPTIMAL:
                step = self._after_optimum()
            elif outcome in CLAIMS:
                step = self._after_ray(outcome)
            else:
                break
            if isinstance(step, Result):
                return step
            outcome = step
        if self._fallback is not None:
            return self._fallback
        findings = (self._improving_ray,) if self._improving_ray else ()
        return Result(self._state.ending_of(outcome), findings=findings)

    def _after_optimum(self) -> Result | Outcome:
        state = self._state
        vertex = self._vertex()
        if not isfinite(vertex.primal_error + vertex.dual_error):
            return Outcome.FAILED
        if state.reinstate_near(vertex.values):
            return optimise(state.tableau, state.data)
        if not vertex.primal_error and (result := self._judged(vertex)):
            # A vertex has no nonbasic variable between its bounds, however distant they are.
            is_between = state.tableau.statuses == FREE
            may_move = self._improving_ray is None and is_between.any()
            if not (vertex.dual_error or (may_move and state.reinstate(is_between, is_between))):
                return result
            self._fallback = result
            if not vertex.dual_error:
                return optimise(state.tableau, state.data)
        if vertex.primal_error or vertex.dual_error:
            outcome = correct(state.tableau, vertex)
        elif not self._has_expelled and (unused := self._unused_penalties(vertex)).any():
            self._has_expelled = True
            expel(state.tableau, vertex, unused)
            state.restore()
            return optimise(state.tableau, state.data)
        elif self._keeps_more_digits(vertex):
            outcome = Outcome.OPTIMAL
        elif self._trusts_noise:
            self._trusts_noise, self._exact, outcome = False, None, Outcome.OPTIMAL
        else:
            outcome = Outcome.FAILED
        state.restore()
        return outcome

    def _vertex(self) -> Vertex:
        state = self._state
        return refined(state.tableau, state.form, trusts_noise=self._trusts_noise, exact=self._exact)

    def _keeps_more_digits(self, vertex: Vertex) -> bool:
        state, before = self._state, self._exact
        needed = needed_digits(state.tableau, state.data, state.form, vertex)
        self._exact = needed if before is None else needed | before
        return bool(np.count_nonzero(self._exact) > (0 if before is None else np.count_nonzero(before)))

    def _judged(self, vertex: Vertex) -> Result | None:
        """Return the result if the vertex passes the strict check."""
        problem, point = self._check.problem, self._state.form.undo(vertex.values, vertex.reduced_costs)
        if self._has_dropped_residues:
            point = point._replace(x=point.x.clip(problem.variable_lower, problem.variable_upper))
        if self._improving_ray is not None:
            if strictness(problem, point.x).fault:
                return None
            feasible = FeasiblePoint(point.x + 0.0, measure_primal(problem, point.x))
            return Result("certified", findings=(self._improving_ray, feasible), is_final=True)
        answer = self._check.strict_answer(point)
        if answer is None:
            return None
        return Result("optimal", point, answer, basis=self._state.basis(point), is_final=True)

    def _unused_penalties(self, vertex: Vertex) -> Flags:
        """Flag huge costs that are basic on a bound.

        The rounding of their duals would hide the other costs.
        """
        state = self._state
        is_huge = np.abs(state.data.cost) > HUGE_COST * state.form.small_cost
        flags: Flags = (
            is_huge & (state.tableau.statuses == BASIC) & ((vertex.below == 0) | (vertex.above == 0))
        )
        return flags

    def _after_ray(self, outcome: Outcome) -> Result | Outcome:
        state, tableau, claim = self._state, self._state.tableau, CLAIMS[outcome]
        scaled, is_exact = ray_of(tableau, claim)
        state.restore()

        @cache
        def strict_ray() -> Ray | None:
            may_hold = is_exact or tableau.smallest_pivot < NOISE_PIVOT
            return self._check.strict_ray(claim, state.undo_ray(claim, scaled)) if may_hold else None

        if claim == "infeasible":
            is_undone = self._drop_residues() or self._loosen_rows(scaled, strict_ray)
        else:
            is_undone = self._raise_costs(scaled) or state.reinstate(scaled < 0, scaled > 0)
        if not is_undone:
            ray = strict_ray()
            if ray is not None and claim == "infeasible":
                return Result("certified", findings=(ray,), is_final=True)
            if ray is not None and self._fallback is not None:
                return Outcome.FAILED
            if ray is not None:
                self._improving_ray, state.data = ray, state.data._replace(cost=np.zeros(tableau.count))
            elif tableau.smallest_pivot > SMALLEST_PIVOT:
                tableau.smallest_pivot *= PIVOT_FACTOR
            else:
                return Outcome.FAILED
        return optimise(tableau, state.data)

    def _drop_residues(self) -> bool:
        """Read bounds that are only rounding as zero, once. Returns whether there were any."""
        if self._has_dropped_residues or (zeroed := without_residues(self._check.problem)) is None:
            return False
        self._has_dropped_residues = True
        cost, lower, upper = self._state.data
        lower = np.where(np.append(zeroed.variable_lower, zeroed.constraint_lower) == 0, 0.0, lower)
        upper = np.where(np.append(zeroed.variable_upper, zeroed.constraint_upper) == 0, 0.0, upper)
        self._state.data = Data(cost, lower, upper)
        return True

    def _loosen_rows(self, ray: Doubles, strict_ray: Callable[[], Ray | None]) -> bool:
        """Move the bounds of a Farkas ray's rows, if what the strict check allows is enough to undo it.

        A conflict that only the size of its terms would excuse stands, if the ray proves it strictly.
        """
        state, n = self._state, self._state.form.n
        vertex = refined(state.tableau, state.form, trusts_noise=False)
        basic, units = state.tableau.basics[state.tableau.ray[0]], state.form.value_units[n:]
        # Huge values excuse a row's rounding, but no conflict between bounds of ordinary size.
        bounds = np.abs(ray) @ np.abs(vertex.values[n:]) + np.abs(
            state.form.program.column_sums(ray / units)
        ) @ np.abs(vertex.values[:n] * state.form.value_units[:n])
        own_share = min(1.0, bounds / (np.abs(ray) @ vertex.row_sizes))
        values, sizes = vertex.values * state.form.value_units, vertex.row_sizes * units
        allowed = row_allowances(self._check.problem, Rows(values[:n], values[n:], sizes), True)
        allowed = (allowed - (1 - own_share) * PRIMAL_ROUNDING * sizes) / units
        conflict = -min(vertex.below[basic], vertex.above[basic])
        share, is_visible = (
            conflict / (np.abs(ray) @ allowed),
            conflict > np.abs(ray) @ (ABSOLUTE_LIMIT / units),
        )
        if not 0 < share < MAX_GIVE or (is_visible and strict_ray()):
            return False
        give = np.pad(
            np.sign(ray) * (min(SAFETY * share, MAX_GIVE) * allowed + EPSILON * vertex.row_sizes), (n, 0)
        )
        _, lower, upper = state.data
        state.data = state.data._replace(lower=lower - np.maximum(give, 0), upper=upper - np.minimum(give, 0))
        return True

    def _raise_costs(self, ray: Doubles) -> bool:
        """Move the costs along an improving ray, if its gain is only their rounding."""
        state, cost, n = self._state, self._state.data.cost, self._state.form.n
        duals = refine_duals(state.tableau)[0] * state.form.price_units[n:]
        program = state.form.program
        terms = exact_reduced_costs(self._check.problem, program.cost, duals)[1] / state.form.price_units[:n]
        gain = -state.tableau.reduced_costs @ ray
        share = gain / (terms @ np.abs(ray[:n]))
        if not abs(share) <= COST_ROUNDING:
            return bool(share < 0)  # then it was a ray only of a correction, whose large costs are cut off
        moves = np.pad(np.sign(ray[:n]) * terms, (0, len(duals))) * (
            SAFETY * max(float(share), 0.0) + 2 * EPSILON
        )
        state.data = state.data._replace(cost=cost + moves)
        return True

    def _with_ranges(self, result: Result, *, has_moved_on: bool) -> Result:
        if not (self._run.options.ranging and result.answer and result.basis):
            return result
        state = self._state
        if has_moved_on:
            self._run.pivots += state.tableau.pivots
            state.start_at(np.append(result.basis.variables, result.basis.constraints))
        is_basic = state.tableau.statuses == BASIC
        if state.reinstate(is_basic, is_basic) or has_moved_on:
            state.restore()
        state.tableau.work_limit, state.tableau.poll = inf, self._run.poll
        with suppress(CutShortError):
            ranging = sensitivity_ranges(state, self._check.problem, result.answer, result.basis)
            result = result._replace(ranging=ranging)
        self._run.clock.charge("ranging")
        return result
