"""Goes on from the simplex method's outcome on the user's own problem until the verdict is strict."""

from contextlib import suppress
from functools import cache
from math import inf, isfinite

import numpy as np

from mpdit.base.arrays import Flags
from mpdit.model.ranges import BASIC, FREE
from mpdit.solver.certificates.answer import Answer
from mpdit.solver.certificates.check import Check, FeasiblePoint, Ray, Result
from mpdit.solver.runtime.run import CutShortError, Run
from mpdit.solver.simplex.data_rounding import DataRounding
from mpdit.solver.simplex.last_resort import exact_result
from mpdit.solver.simplex.phases import CLAIMS, Outcome, optimise
from mpdit.solver.simplex.ranging import sensitivity_ranges
from mpdit.solver.simplex.state import SimplexState
from mpdit.solver.simplex.vertex import Vertex, correct, expel, needed_digits, ray_of, refined
from mpdit.verification._products import exact_dot
from mpdit.verification.optimality import measure_primal
from mpdit.verification.strict import strictness

MAX_STEPS = 60
# A ray that fails its check has passed over a pivot as too small. The limit then falls by this factor.
PIVOT_FACTOR, SMALLEST_PIVOT = 1e-2, 1e-19
# An entry that is no pivot even at this limit is rounding, if the strict check agrees.
NOISE_PIVOT = 1e-14
# A basic variable with this many times the small costs makes the duals huge.
HUGE_COST = 1e4
# Going to a distant bound may change the objective by this share of its terms.
MAX_DRIFT = 1e-9


class CleanUp:
    def __init__(self, state: SimplexState, check: Check, run: Run) -> None:
        self._state, self._check, self._run = state, check, run
        self._trusts_noise, self._has_expelled = True, False
        self._rounding = DataRounding(state, check.problem)
        # A strict optimum that more pivots may improve: its reduced costs have errors that the check takes
        # for rounding, or a nonbasic variable has yet to go to a distant bound.
        self._fallback: Result | None = None
        # Once there is an improving ray, only a feasible point is sought.
        self._improving_ray: Ray | None = None
        # The optimum from which a variable has gone to a distant bound, at no cost.
        self._near: Answer | None = None
        # The variables whose values must not be taken for rounding, however small they are.
        self._exact: Flags | None = None
        # The size of the dual errors that were last corrected.
        self._cost_unit = 1.0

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
        # Where the data are known to conflict in their last digits, a slight violation is as good as it gets.
        if (not vertex.primal_error or self._rounding.conflicts) and (result := self._judged(vertex)):
            if self._has_lost_digits(result):
                return Outcome.FAILED
            # A vertex has no nonbasic variable between its bounds, however distant they are.
            is_between = state.tableau.statuses == FREE
            may_move = self._improving_ray is None and is_between.any()
            if not (vertex.dual_error or (may_move and state.reinstate(is_between, is_between))):
                return result
            self._fallback = result
            if not vertex.dual_error:
                self._near = self._near or result.answer
                return optimise(state.tableau, state.data)
        if vertex.primal_error or vertex.dual_error:
            outcome = correct(state.tableau, vertex, self._cost_unit)
            self._cost_unit = self._cost_unit if vertex.primal_error else min(vertex.dual_error, 1.0)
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

    def _has_lost_digits(self, result: Result) -> bool:
        """Whether the huge values on a distant bound have spoilt the objective."""
        if self._near is None or result.answer is None:
            return False
        cost, near = self._check.problem.cost, self._near.x
        change = exact_dot(cost, result.answer.x) - exact_dot(cost, near)
        return bool(abs(change) > MAX_DRIFT * np.abs(cost * near).sum())

    def _vertex(self) -> Vertex:
        state = self._state
        return refined(
            state.tableau,
            state.form,
            trusts_noise=self._trusts_noise,
            exact=self._exact,
            max_excused=self._rounding.max_excused,
        )

    def _keeps_more_digits(self, vertex: Vertex) -> bool:
        state, before = self._state, self._exact
        needed = needed_digits(state.tableau, state.data, state.form, vertex)
        self._exact = needed if before is None else needed | before
        return bool(np.count_nonzero(self._exact) > (0 if before is None else np.count_nonzero(before)))

    def _judged(self, vertex: Vertex) -> Result | None:
        """Return the result if the vertex passes the strict check."""
        problem, point = self._check.problem, self._state.form.undo(vertex.values, vertex.reduced_costs)
        if self._rounding.has_dropped_residues:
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
        scaled, whole, is_exact = ray_of(tableau, claim)
        state.restore()

        @cache
        def strict_ray() -> Ray | None:
            if not (is_exact or tableau.smallest_pivot < NOISE_PIVOT):
                return None
            # Entries of about the size of their noise may balance each other, so that none can go.
            rays = (self._check.strict_ray(claim, state.undo_ray(claim, each)) for each in (scaled, whole))
            return next(filter(None, rays), None)

        if claim == "infeasible":
            is_undone = self._rounding.drop_residues() or self._rounding.loosen_rows(scaled, strict_ray)
        else:
            is_undone = self._rounding.raise_costs(scaled) or state.reinstate(scaled < 0, scaled > 0)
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
