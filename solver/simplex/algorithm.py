"""The simplex algorithm: a presolved program and perhaps a start in, a basis or a ray out."""

from math import inf
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Flags
from mpdit.model.ranges import BASIC, LOWER, UPPER
from mpdit.model.solution import Basis, Iteration
from mpdit.solver.certificates.check import Check, Ending, Result, is_decisive
from mpdit.solver.presolve.program import Point
from mpdit.solver.runtime.run import CutShortError, Run
from mpdit.solver.simplex import cache
from mpdit.solver.simplex.clean_up import CleanUp
from mpdit.solver.simplex.crossover import Crossover
from mpdit.solver.simplex.phases import CLAIMS, Outcome, optimise
from mpdit.solver.simplex.state import SimplexState
from mpdit.solver.simplex.trial import Trial
from mpdit.solver.simplex.vertex import correct, ray_of, refined

# The tableau of a larger problem is kept only in a sweep, since it is as large as the problem again.
MAX_KEPT_NONZEROS = 2_000_000
MAX_POLISHINGS = 12


class Start(NamedTuple):
    """A basis to start at, or else a point to cross over from.

    `favoured` flags variables, and then rows, that belong in that point's basis. A start that `is_trial`
    is given up as soon as it seems unlikely to end within the budget.
    """

    point: Point | None
    basis: Basis | None = None
    favoured: Flags | None = None
    is_trial: bool = False


def simplex(
    check: Check,
    run: Run,
    start: Start | None = None,
    *,
    budget: float = inf,
    is_logged: bool = False,
) -> Result:
    """Solve `check.presolved.program` within a budget of counted work, by default from the basis of slacks.

    If that program is the user's own problem, the solve goes on until its verdict is strict. The pivots of a
    solve that `is_logged` appear in the iteration log, and count towards the iteration limit.
    """
    solve = _Solve(check, run, start, budget, is_logged)
    try:
        outcome = solve.optimise()
        if check.presolved.is_original:
            result = CleanUp(solve.state, check, run).finish(outcome)
        else:
            result = solve.polished(outcome) if start else solve.within_tolerances(outcome)
    except CutShortError:
        result = Result("cut short")
    if is_logged:
        result = solve.reported(result)
    run.pivots += solve.state.tableau.pivots
    result = result._replace(work=solve.state.tableau.work)
    is_small = len(check.problem.coefficients) <= MAX_KEPT_NONZEROS
    if check.presolved.is_original and (is_small or run.options.warm_start is not None):
        cache.keep(check.problem, solve.state.scaled, solve.state.tableau)
    return result


class _Solve:
    def __init__(self, check: Check, run: Run, start: Start | None, budget: float, is_logged: bool) -> None:
        self._check, self._run, self._budget, self._is_logged = check, run, budget, is_logged
        self._start = start
        self.state = SimplexState(check.presolved.program, start.point if start else None)

    def optimise(self) -> Outcome:
        state, tableau, start, crossover = self.state, self.state.tableau, self._start, None
        if start and start.basis:
            state.start_at(np.append(start.basis.variables, start.basis.constraints))
        elif start and start.point:
            values, reduced_costs = state.form.forward(start.point)
            state.reinstate_near(values)
            crossover = Crossover(tableau, state.data, values, reduced_costs, start.favoured)
        else:
            state.start_at(np.repeat(np.array([LOWER, BASIC], np.int8), [tableau.n, tableau.m]))
        tableau.work_limit, tableau.poll = min(self._budget, state.max_work), self._poll
        trial = Trial(tableau, tableau.work_limit) if start and start.is_trial else None
        if self._is_logged:
            limit = self._run.options.iteration_limit
            tableau.pivot_limit = inf if limit is None else limit - self._run.pivots
            tableau.reset()
            self._poll()
        tableau.pivot_limit = min(tableau.pivot_limit, state.max_pivots)
        if crossover is not None and (outcome := crossover.push()) != Outcome.OPTIMAL:
            return outcome
        outcome = optimise(tableau, state.data, is_cold=start is None, trial=trial)
        if outcome != Outcome.OUT_OF_WORK:
            tableau.work_limit, tableau.review = min(self._budget, state.max_work), None
        return outcome

    def polished(self, outcome: Outcome) -> Result:
        """The refined vertex of a presolved program, if it is a strict optimum of the user's problem."""
        state = self.state
        for _ in range(MAX_POLISHINGS):
            if outcome != Outcome.OPTIMAL:
                break
            vertex = refined(state.tableau, state.form, trusts_noise=True)
            point = state.form.undo(vertex.values, vertex.reduced_costs)
            if not (vertex.primal_error or vertex.dual_error):
                if answer := self._check.strict_answer(point):
                    return Result("optimal", point, answer, basis=state.basis(point), is_final=True)
                break
            outcome = correct(state.tableau, vertex)
            state.restore()
        return Result(state.ending_of(outcome))

    def within_tolerances(self, outcome: Outcome) -> Result:
        """The result for a presolved program. Its basis is a start for the clean-up on the user's problem."""
        state, check = self.state, self._check
        if outcome == Outcome.OPTIMAL:
            point = state.point()
            return Result("basis", point, check.answer(point), basis=state.basis(point))
        if claim := CLAIMS.get(outcome):
            candidate = state.undo_ray(claim, ray_of(state.tableau, claim).cleaned)
            ray = check.ray(claim, check.presolved.undo_ray(claim, candidate))
            return Result("certified" if is_decisive(ray) else "diverged", findings=(ray,) if ray else ())
        return Result(state.ending_of(outcome))

    def reported(self, result: Result) -> Result:
        """Log the last line, and give an unfinished result the point where it stands."""
        state, tableau = self.state, self.state.tableau
        ending: Ending = result.ending
        if ending == "out of work" and tableau.pivots >= tableau.pivot_limit:
            self._run.cut_short, ending = "iteration_limit", "cut short"
        if result.answer is None and not result.findings:
            state.restore()
            point = state.point()
            result = Result(ending, point, self._check.answer(point))
        if tableau.pivots and result.answer is not None:
            self._log_line()
        return result

    def _poll(self) -> None:
        if self._is_logged:
            self._log_line()
        self._run.poll()

    def _log_line(self) -> None:
        """A basis has one objective, and its errors are its largest infeasibilities after scaling."""
        tableau, data, presolved = self.state.tableau, self.state.data, self._check.presolved
        values, z, statuses = tableau.point(), tableau.reduced_costs, tableau.statuses
        x = self.state.form.undo(values, z).x
        objective = presolved.objective_unit * (
            float(presolved.program.cost @ x) + presolved.program.constant
        )
        primal = float(np.maximum(data.lower - values, values - data.upper).max(initial=0.0))
        dual = float(np.select([statuses == LOWER, statuses == UPPER], [-z, z]).max(initial=0.0))
        figures = objective, objective, primal, dual, 0.0, 0.0, 1.0, 1.0, self._run.clock.seconds
        self._run.record_pivots(Iteration._make((self._run.pivots + tableau.pivots, *figures)))
