"""Solves the problems that the solver poses for itself. Each has an optimum, so no certificate is sought."""

from mpdit.problem import Problem
from mpdit.solver.answer import Answer
from mpdit.solver.iteration import iterate
from mpdit.solver.monitor import Watch
from mpdit.solver.run import Run
from mpdit.solver.setting import Setting
from mpdit.solver.stages import Stages
from mpdit.verification.optimality import error_limit

# Their answers are raw material for proofs, whatever tolerance the user has chosen.
TOLERANCE = 1e-10


def optimum(problem: Problem, run: Run, watch: Watch | None = None) -> Answer | None:
    """None if there is no good answer, or the watch has ended the search. Raises if the run is cut short."""
    first = Setting(TOLERANCE, "full" if run.options.presolve else "off")
    best = None
    for setting in first, first._replace(presolve="off", caution=1e3):
        run.poll()
        attempt = iterate(Stages(problem, setting, run), setting, run, watch)
        if attempt.ending == "found":
            return None
        if attempt.ending == "optimal":
            return attempt.answer
        if attempt.answer is not None and attempt.answer.error < (best.error if best else error_limit(1e-8)):
            best = attempt.answer
    run.poll()
    return best
