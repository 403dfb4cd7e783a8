"""The pieces from which both optimality and certificates are measured."""

from typing import Any, NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.records.labels import Labels
from mpdit.model.records.outline import Outline


class Worst(NamedTuple):
    """The largest of some errors, and the record at which it stands."""

    size: float
    labels: Labels
    position: int

    @property
    def record(self) -> str:
        return self.labels.describe(self.position)

    def as_violation(self) -> dict[str, Any]:
        """Return the arguments of a `Solution` whose largest violation this is."""
        return {"max_violation": self.size, "_violated_record": self.record if self.size else None}


def worst(problem: Outline, constraint_errors: Doubles, variable_errors: Doubles) -> Worst:
    """Errors below zero count as none, and one that is not a number as infinite."""
    found = Worst(0.0, problem.variables, 0)
    for labels, errors in (problem.constraints, constraint_errors), (problem.variables, variable_errors):
        if len(errors):
            position = int(errors.argmax())  # the first NaN, if there is one
            size = float(errors[position])
            if not size <= found.size:
                found = Worst(size if size > 0 else np.inf, labels, position)
    return found


def worst_at(problem: Outline, size: float, position: int) -> Worst:
    """The variables are numbered after the constraints."""
    m = len(problem.constraint_lower)
    return (
        Worst(size, problem.constraints, position)
        if position < m
        else Worst(size, problem.variables, position - m)
    )


def sense_sign(problem: Outline) -> float:
    """The factor that turns the problem's objective and duals into those of a minimisation."""
    return -1.0 if problem.sense == "maximize" else 1.0
