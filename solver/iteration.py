"""One run of a method on a standard form: its Newton system, its threads and its loop."""

import logging

from mpdit.solution import Status
from mpdit.solver.clock import Clock
from mpdit.solver.form.standard import StandardForm
from mpdit.solver.interior._conditions import Conditions
from mpdit.solver.methods import METHODS
from mpdit.solver.monitor import Monitor
from mpdit.solver.newton.plan import choose_plan
from mpdit.solver.newton.system import NewtonSystem
from mpdit.solver.options import Options
from mpdit.solver.parallel._team import Team
from mpdit.solver.parallel.blas import serial_blas
from mpdit.solver.parallel.cores import usable_cores

logger = logging.getLogger("mpdit.solver")

# Each thread needs this much of an iteration's work, in flops, to repay the handing over.
WORK_PER_THREAD = 2e7


def iterate(form: StandardForm, options: Options, clock: Clock, monitor: Monitor) -> Status:
    plan = choose_plan(form.matrix, form.by_rows)
    logger.info("Newton system: %s", plan)
    team = Team(_threads(plan.work + plan.solve_work, options.threads))
    system = NewtonSystem(form.matrix, form.by_rows, plan, team)
    del plan  # its graph can be as large as the factor
    conditions = Conditions(form, team)
    clock.charge("analyse")
    with serial_blas(), team:
        iterates = METHODS[options.method](form, conditions, system)
        while (status := monitor.judge(conditions, next(iterates))) is None:
            pass
    clock.charge("iterate")
    clock.transfer(system.factor_seconds, "iterate", "factor")
    return status


def _threads(work: float, allowed: int | None) -> int:
    useful = int(work // WORK_PER_THREAD)
    return min(useful, allowed or useful, usable_cores()) if useful > 1 else 1
