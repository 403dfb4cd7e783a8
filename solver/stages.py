"""The way from the user's problem to the form that a method solves, and back."""

import logging

from mpdit.arrays import Doubles
from mpdit.problem import Problem
from mpdit.solver.answer import Answer, checked_answer
from mpdit.solver.clock import Clock
from mpdit.solver.form.program import as_minimisation
from mpdit.solver.form.standard import Standardisation
from mpdit.solver.presolve._reduction import Reduction
from mpdit.solver.presolve.summary import summary
from mpdit.verification.terms import direction

logger = logging.getLogger("mpdit.solver")


class Stages:
    """Minimisation, presolve, standard form. `reduction` is None if presolve is off or found nothing."""

    def __init__(self, problem: Problem, clock: Clock, *, presolve: bool) -> None:
        self._problem, self._clock, self._sign = problem, clock, direction(problem)
        program = as_minimisation(problem)
        self.reduction: Reduction | None = None
        if presolve:
            reduction = Reduction(program)
            if logger.isEnabledFor(logging.INFO):
                for line in summary(program, reduction):
                    logger.info("%s", line)
            if reduction.counts:
                self.reduction, program = reduction, reduction.program
            clock.charge("presolve")
        self._standardisation = Standardisation(program)
        self.form = self._standardisation.form
        clock.charge("scale")

    def objective(self, value: float) -> float:
        """The user's objective for this value of the form's."""
        return self._sign * (value + self._standardisation.constant)

    def answer(self, x: Doubles, y: Doubles, multipliers: Doubles) -> Answer:
        """A point of the form, as one of the user's problem, and checked there."""
        problem = self._problem
        x, y, z = self._standardisation.undo(x, y, multipliers)
        if self.reduction is not None:
            x, y, z = self.reduction.undo(x, y, z)
            x = x.clip(problem.variable_lower, problem.variable_upper)
        if self._sign < 0:
            y, z = -y, -z
        x, y, z = x + 0.0, y + 0.0, z + 0.0  # adding zero turns −0 into 0
        self._clock.charge("postsolve")
        answer = checked_answer(problem, x, y, z)
        self._clock.charge("check")
        return answer
