"""The interior-point algorithm: a presolved program in, its best point and any rays out."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from math import isqrt

from mpdit.base.cores import usable_cores
from mpdit.solver.certificates.check import Check, Ending, Result, Sighting
from mpdit.solver.ipm.divergence import Divergence
from mpdit.solver.ipm.methods import METHODS
from mpdit.solver.ipm.monitor import Monitor, Watch
from mpdit.solver.ipm.shared import constants
from mpdit.solver.ipm.shared._residuals import Residuals
from mpdit.solver.ipm.shared.start import Guess
from mpdit.solver.ipm.shared.steps import Steps
from mpdit.solver.ipm.variants.row_dropping import RowDropping
from mpdit.solver.kkt.analysis import DIRECTIONS, NORMAL, SPARSE_COST, Analysis, choose_form, ordered
from mpdit.solver.kkt.iterative import MIN_STEPS, IterativeSystem, is_worth_iterating
from mpdit.solver.kkt.memory_check import TooLargeError
from mpdit.solver.kkt.preconditioner import step_work
from mpdit.solver.kkt.system import NewtonSystem, System
from mpdit.solver.presolve.program import Point, Program
from mpdit.solver.runtime._team import Team
from mpdit.solver.runtime.attempt_options import AttemptOptions
from mpdit.solver.runtime.blas import serial_blas
from mpdit.solver.runtime.run import CutShortError, Run
from mpdit.solver.transform.standard import StandardForm
from mpdit.solver.transform.working_form import WorkingForm

# It is told the work of one iteration before the first, and may answer in the method's place.
Rival = Callable[[float], Result | None]


def interior_point(
    check: Check,
    attempt: AttemptOptions,
    run: Run,
    start: Point | None = None,
    probe: Callable[[float], Sighting] | None = None,
    rival: Rival | None = None,
    watch_of: Callable[[WorkingForm], Watch | None] | None = None,
) -> Result:
    """Solve `check.presolved.program`. By default the iterates are watched for signs of a ray.

    At the first sign of infeasibility, `probe` is called with the work of one iteration. Raises
    `TooLargeError` if the Newton system does not fit and conjugate gradients do not solve it.
    """
    form, whole = _prepared(check.presolved.program, attempt, run, rival)
    if isinstance(whole, Result):
        return whole
    state = SolverState(form, whole, attempt, run)
    del whole  # its graph is as large as the problem
    probe_now = partial(probe, state.iteration_work) if probe else None
    watch = (
        watch_of(form)
        if watch_of
        else Divergence(form, check, probe_now, is_patient=attempt.keeps_large_bounds)
    )
    monitor = Monitor(form, check, attempt, run, watch)
    with serial_blas(), state.team:
        ending = _iterate(state.iterates(start and form.forward(start)), state.residuals, monitor)
    work = state.work_of(monitor.iterations)
    state.release_system()
    if state.refusal and ending in ("diverged", "stalled"):
        if not monitor.best()[1].error <= constants.NEAR_OPTIMAL_ERROR:
            raise state.refusal
        ending = "stalled"  # the crossover may finish it
    return Result(
        ending,
        *monitor.best(),
        findings=monitor.findings,
        work=work,
        system=state.first_system,
        was_dual=form.is_dual,
        has_dropped=state.has_restarted,
    )


def _prepared(
    program: Program, attempt: AttemptOptions, run: Run, rival: Rival | None
) -> tuple[WorkingForm, Analysis | TooLargeError | Result]:
    form = WorkingForm(program, attempt.form)
    run.clock.charge("scale")
    if form.is_dual:
        run.log("Form: the dual; the log speaks of the problem as stated")
    try:
        return form, _analysed(form.standard, attempt, run, rival)
    except TooLargeError as error:
        refusal = error.with_traceback(None)  # which would hold the analysis's memory
    if form.is_dual and attempt.form == "auto":
        run.log("The dual's Newton system is too large; trying the primal form")
        with suppress(TooLargeError):
            return (primal := WorkingForm(program, "primal")), _analysed(primal.standard, attempt, run, None)
    if not attempt.may_iterate:
        raise refusal
    return form, refusal


def _analysed(
    form: StandardForm, attempt: AttemptOptions, run: Run, rival: Rival | None
) -> Analysis | Result:
    analysis = choose_form(form.matrix, form.by_rows, run.poll, attempt.avoid)
    if rival is not None and (result := rival(analysis.work / SPARSE_COST)):
        return result
    analysis = ordered(form.matrix, analysis, run.options.ordering, run.poll)
    run.log(f"Newton system: {analysis}" if run.is_logging else "")
    return analysis


def _iterate(iterates: Iterator[Steps], residuals: Residuals, monitor: Monitor) -> Ending:
    while True:
        try:
            steps = next(iterates)
        except (ArithmeticError, TooLargeError):  # Python's floats raise where NumPy's overflow
            return "diverged"
        except CutShortError:  # in a long solve, or in the analysis of a smaller form
            return "cut short"
        if ending := monitor.check_termination(residuals, steps):
            return ending


class SolverState:
    """The threads, the Newton system and the current point of one attempt.

    `whole` is the analysis of the Newton system, or the `refusal` of one that does not fit.
    """

    def __init__(
        self, working: WorkingForm, whole: Analysis | TooLargeError, attempt: AttemptOptions, run: Run
    ) -> None:
        self._attempt, self._run = attempt, run
        self.refusal = None if isinstance(whole, Analysis) else whole
        self._method, self._log = METHODS[attempt.method], run.log if run.is_logging else None
        self.has_restarted = False
        if isinstance(whole, Analysis):
            whole = in_pivot_order(working, whole)
            self.first_system, work, solve_work = whole.name, whole.work, whole.solve_work
        else:
            self.first_system, work, solve_work = NORMAL, 0.0, MIN_STEPS * step_work(working.standard.matrix)
        self._form = form = working.standard
        self.iteration_work = (work + DIRECTIONS * solve_work) / SPARSE_COST
        self.team = Team(_threads(work + solve_work, run.options.threads))
        self._system: System
        if isinstance(whole, Analysis) and not (
            attempt.may_iterate and is_worth_iterating(form.matrix, whole)
        ):
            self._system = NewtonSystem(form.matrix, form.by_rows, whole, self.team, attempt.regularisation)
        else:
            run.log(
                f"The factor {'does not fit' if self.refusal else 'is expensive'}; trying conjugate gradients"
            )
            self._system = IterativeSystem(
                form.matrix, form.by_rows, whole, self.team, run, attempt.tolerance
            )
        self.residuals = Residuals(form, self.team)
        run.clock.charge("analyse")

    def iterates(self, guess: Guess | None) -> Iterator[Steps]:
        """Yield at the starting point, and then after each step."""
        form, residuals = self._form, self.residuals
        self._method.begin(form, residuals, self._system, self._attempt.start, guess)
        yield 0.0, 0.0
        if self._attempt.drops_inactive:
            yield from RowDropping(form, residuals, self._run.log).iterate(
                self._steps(form, residuals), self._restart
            )
        else:
            yield from self._steps(form, residuals)

    def work_of(self, iterations: int) -> float:
        work, system = iterations * self.iteration_work, vars(self).get("_system")
        return min(work, system.work / SPARSE_COST) if isinstance(system, IterativeSystem) else work

    def release_system(self) -> None:
        """Record the KKT system's time and free its factor. There is none if its analysis was interrupted."""
        self._run.clock.charge("iterate")
        if (system := vars(self).pop("_system", None)) is not None:
            self._run.clock.transfer(system.factor_seconds, "iterate", "factor")

    def _steps(self, form: StandardForm, residuals: Residuals) -> Iterator[Steps]:
        return self._method.iterate(form, residuals, self._system, self._log)

    def _restart(self, form: StandardForm, residuals: Residuals) -> Iterator[Steps]:
        """Go on from a point of another form, with a new Newton system."""
        self.has_restarted = True
        self.release_system()
        analysis = _analysed(form, self._attempt, self._run, None)
        assert isinstance(analysis, Analysis)
        self._system = NewtonSystem(
            form.matrix, form.by_rows, analysis, self.team, self._attempt.regularisation
        )
        self._run.clock.charge("analyse")
        return self._steps(form, residuals)


def in_pivot_order(form: WorkingForm, analysis: Analysis) -> Analysis:
    """Renumber the form for the order of its factor, so that all passes run through memory in turn."""
    if len(form.standard.matrix.values) < constants.MIN_NONZEROS_TO_RENUMBER:
        return analysis
    return analysis.renumbered(form.renumber(analysis.row_order))


def _threads(work: float, allowed: int | None) -> int:
    useful = isqrt(int(work // constants.THREAD_OVERHEAD))
    return min(useful, allowed or useful, usable_cores()) if useful > 1 else 1
