"""A point of the user's problem, with the errors that the check finds in it."""

from typing import NamedTuple

from mpdit.arrays import Doubles
from mpdit.problem import Problem
from mpdit.solution import Errors
from mpdit.verification.optimality import errors_of, measure_dual, measure_primal


class Answer(NamedTuple):
    objective: float
    x: Doubles
    activity: Doubles
    y: Doubles
    z: Doubles
    errors: Errors

    @property
    def error(self) -> float:
        return max(self.errors)


def checked_answer(problem: Problem, x: Doubles, y: Doubles, z: Doubles) -> Answer:
    """The same measurement that `verify` makes."""
    primal = measure_primal(problem, x)
    return Answer(primal.objective, x, primal.activity, y, z, errors_of(primal, measure_dual(problem, y, z)))
