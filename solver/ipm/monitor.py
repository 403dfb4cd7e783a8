"""Watches the iterates: logs them, keeps the best, and decides when and how an attempt ends."""

from collections.abc import Callable
from math import inf, isfinite

from mpdit.base.arrays import Doubles
from mpdit.model.solution import Iteration
from mpdit.solver.certificates.answer import Answer, fallback_answer, is_firmly_feasible
from mpdit.solver.certificates.check import Check, Ending, Finding, Ray, Sighting
from mpdit.solver.ipm.shared import constants
from mpdit.solver.ipm.shared._residuals import Residuals
from mpdit.solver.ipm.shared.steps import Steps
from mpdit.solver.presolve.program import Point
from mpdit.solver.runtime.attempt_options import AttemptOptions
from mpdit.solver.runtime.run import Run
from mpdit.solver.transform.working_form import WorkingForm

# A watch is called at each point that is not optimal. It returns its findings there, and may end the attempt.
Watch = Callable[[Residuals], Sighting]


class Monitor:
    """The errors in the log are the method's own estimates. A verdict depends only on the check."""

    def __init__(
        self, form: WorkingForm, check: Check, attempt: AttemptOptions, run: Run, watch: Watch | None
    ) -> None:
        self._form, self._check, self._run, self._watch = form, check, run, watch
        self._tolerance, self._limit = attempt.tolerance, attempt.limit
        self.iterations = 0
        self._findings: dict[object, Finding] = {}
        self._doubtful_iterations = 0
        self._has_failed_a_check = False
        # The best point is postsolved and checked only when it is needed.
        self._best: tuple[Point, Answer] | None = None
        self._best_iterate: tuple[Doubles, Doubles, Doubles] | None = None
        self._best_error, self._best_iteration = inf, 0
        self._errors_at_last_progress = [inf] * 4
        self._idle_iterations = 0

    def check_termination(self, residuals: Residuals, steps: Steps) -> Ending | None:
        """Log the current point, which these steps led to. Return None if the method should go on."""
        line = self._log_line(residuals, steps)
        self._run.record(line)
        self.iterations += 1
        # Residuals can cancel in the gap, so the products of slacks and multipliers must be small as well.
        gap = max(line.gap, residuals.complementarity / self._objective_size(residuals))
        self._keep_if_best(residuals, max(line.primal_error, line.dual_error, gap))
        if self._best_error <= self._tolerance:
            ending = self._kind_of_optimum()
            self._doubtful_iterations += 1
            if (
                ending == "optimal"
                or self._doubtful_iterations > constants.MAX_DOUBTFUL_ITERATIONS
                or self._run.is_over()
            ):
                return ending
        if self._watch is not None:
            seen, findings = self._watch(residuals)
            for finding in findings:
                self._findings[isinstance(finding, Ray) and (finding.claim, finding.strength)] = finding
            if seen:
                return seen
        if self._has_stalled(line):
            return self._kind_of_stall()
        return "cut short" if self._run.is_over() else None

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The latest finding of each kind."""
        return tuple(self._findings.values())

    def best(self) -> tuple[Point | None, Answer]:
        """Return the best point met: as one of the program, and checked on the user's problem."""
        if self._best_iterate is not None:
            point, self._best_iterate = self._form.undo(*self._best_iterate), None
            self._best = point, self._check.answer(point)
        return self._best or (None, fallback_answer(self._check.problem))

    def _log_line(self, residuals: Residuals, steps: Steps) -> Iteration:
        """The log speaks of the user's problem, so in the dual form primal and dual change places."""
        order, run = -1 if self._form.is_dual else 1, self._run
        objectives = residuals.primal_objective, residuals.dual_objective
        unit = self._check.presolved.objective_unit
        primal, dual = (unit * self._form.objective(each) for each in objectives[::order])
        errors = (
            *(residuals.primal_error, residuals.dual_error)[::order],
            abs(objectives[0] - objectives[1]) / self._objective_size(residuals),
        )
        figures = primal, dual, *errors, residuals.mu, *steps[::order], run.clock.seconds
        return Iteration._make((run.iterates, *figures))

    def _objective_size(self, residuals: Residuals) -> float:
        """What the gap is relative to. A constant that dwarfs the rest of the objective does not count."""
        varying = residuals.dual_objective if self._form.is_dual else residuals.primal_objective
        return 1 + min(abs(self._form.objective(varying)), constants.MAX_CONSTANT_FACTOR * (1 + abs(varying)))

    def _keep_if_best(self, residuals: Residuals, estimate: float) -> None:
        point = residuals.point
        if not isfinite(residuals.primal_objective + residuals.dual_objective + residuals.mu):
            estimate = inf
        checked = None
        if estimate <= self._tolerance:
            undone = self._form.undo(point.x, point.y, point.multipliers)
            checked = undone, self._check.answer(undone)
            estimate = max(estimate, checked[1].error)
            self._has_failed_a_check |= estimate > self._tolerance
        if estimate < self._best_error or self.iterations == 1:
            self._best, self._best_iterate = checked, None  # which frees the last copy for the next
            self._best_iterate = (
                None if checked else (point.x.copy(), point.y.copy(), point.multipliers.copy())
            )
            self._best_error, self._best_iteration = estimate, len(self._run.history) - 1

    def _has_stalled(self, line: Iteration) -> bool:
        if not isfinite(line.primal_objective + line.dual_objective + line.mu):
            return True
        errors = [self._best_error]
        if has_answer := self._best_error <= self._limit or self._has_failed_a_check:
            max_idle = constants.STALL_ITERATIONS_WITH_ANSWER
        else:
            # Far from the optimum the largest error says little: any of its parts may be the one that moves.
            max_idle = constants.STALL_ITERATIONS
            errors += [line.primal_error, line.dual_error, abs(line.primal_objective - line.dual_objective)]
        self._idle_iterations += 1
        for which, error in enumerate(errors):
            if error < constants.PROGRESS_RATIO * self._errors_at_last_progress[which] and (
                has_answer or error > self._tolerance
            ):
                self._errors_at_last_progress[which], self._idle_iterations = error, 0
        return self._idle_iterations >= max_idle

    def _kind_of_optimum(self) -> Ending:
        is_firm = is_firmly_feasible(
            self._check.problem, self.best()[1].primal, constants.DOUBTFUL_VIOLATION * self._limit
        )
        return "optimal" if is_firm else "doubtful"

    def _kind_of_stall(self) -> Ending:
        if self._best_is_acceptable():
            return self._kind_of_optimum()
        if self._has_failed_a_check:
            return "failed the check"
        return "stalled" if self._best_error <= constants.NEAR_OPTIMAL_ERROR else "diverged"

    def _best_is_acceptable(self) -> bool:
        """Whether the best point is acceptable, although the tolerance was not reached.

        The errors are relative, so a problem without an optimum can have points that nearly pass. Its later
        iterates then diverge, whereas iterates that only lack accuracy stay near the best point's objective.
        """
        if not (self._best_error <= self._limit and self.best()[1].error <= self._limit):
            return False
        objective = self.best()[1].objective
        allowed = constants.OBJECTIVE_DRIFT * (1 + abs(objective))
        return not any(
            abs(value - objective) > allowed
            for line in self._run.history[self._best_iteration + 1 :]
            for value in (line.primal_objective, line.dual_objective)
        )
