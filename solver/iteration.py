"""One attempt of a method on a standard form: its Newton system, its threads and its loop."""

from typing import NamedTuple

from mpdit.errors import InputError
from mpdit.solver.answer import Answer
from mpdit.solver.interior._conditions import Conditions
from mpdit.solver.methods import METHODS
from mpdit.solver.monitor import Ending, Monitor, Watch
from mpdit.solver.newton.plan import choose_plan
from mpdit.solver.newton.system import NewtonSystem
from mpdit.solver.parallel._team import Team
from mpdit.solver.parallel.blas import serial_blas
from mpdit.solver.parallel.cores import usable_cores
from mpdit.solver.run import Run
from mpdit.solver.setting import Setting
from mpdit.solver.stages import Stages

# Each thread needs this much of an iteration's work, in flops, to repay the handing over.
WORK_PER_THREAD = 2e7


class Attempt(NamedTuple):
    """How it ended, its best point, the Newton system that it used, and whether presolve had a part."""

    ending: Ending
    answer: Answer | None = None
    system: str | None = None
    was_reduced: bool = False


class TooLargeError(InputError):
    """The Newton system was refused. Unlike an error from a callback, a later attempt may pass over it."""


def iterate(stages: Stages, setting: Setting, run: Run, watch: Watch | None = None) -> Attempt:
    form = stages.form
    try:
        plan = choose_plan(form.matrix, form.by_rows, poll=run.poll, avoid=setting.avoid)
        run.say(f"Newton system: {plan}" if run.is_heard else "")
        team = Team(_threads(plan.work + plan.solve_work, run.options.threads))
        system = NewtonSystem(form.matrix, form.by_rows, plan, team, caution=setting.caution)
    except InputError as error:
        raise TooLargeError(*error.args) from None
    name = plan.name
    del plan  # its graph can be as large as the factor
    conditions, monitor = Conditions(form, team), Monitor(stages, setting, run, watch)
    run.clock.charge("analyse")
    with serial_blas(), team:
        iterates = METHODS[run.options.method](form, conditions, system)
        ending: Ending | None = None
        while ending is None:
            try:
                steps = next(iterates)
            except ArithmeticError:  # Python's floats raise where NumPy's overflow
                ending = "lost"
            else:
                ending = monitor.judge(conditions, steps)
    run.clock.charge("iterate")
    run.clock.transfer(system.factor_seconds, "iterate", "factor")
    return Attempt(ending, monitor.best(), name, stages.reduction is not None)


def _threads(work: float, allowed: int | None) -> int:
    useful = int(work // WORK_PER_THREAD)
    return min(useful, allowed or useful, usable_cores()) if useful > 1 else 1
