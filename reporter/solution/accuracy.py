"""How closely a point keeps to its bounds, in the user's units, and whether an optimum is strict."""

from typing import NamedTuple

import numpy as np

from mpdit.model.solution import Solution
from mpdit.reporter.model.wording import figure
from mpdit.verification.advice import NOT_STRICT
from mpdit.verification.limits import ABSOLUTE_LIMIT
from mpdit.verification.terms import worst


class Violation(NamedTuple):
    """The largest amount by which a bound is missed, and the record that misses it, if that is known."""

    size: float
    record: str | None

    def __str__(self) -> str:
        size = figure(self.size, 3)
        return f"{size}, at {self.record}" if self.record else size


def largest_violation(solution: Solution) -> Violation | None:
    """Return what the solver measured or, for an older file, what the stored values show."""
    if solution.max_violation is not None and (solution._violated_record or solution.max_violation == 0):
        return Violation(solution.max_violation, solution._violated_record)
    outline, x, activity = solution.problem, solution.x, solution.activity
    if x is None or activity is None:
        return None if solution.max_violation is None else Violation(solution.max_violation, None)
    found = worst(
        outline,
        np.maximum(outline.constraint_lower - activity, activity - outline.constraint_upper),
        np.maximum(outline.variable_lower - x, x - outline.variable_upper),
    )
    size = found.size if solution.max_violation is None else solution.max_violation
    return Violation(size, found.record if found.size > size / 2 else None)


def is_not_strict(solution: Solution) -> bool:
    """Tell whether it is an optimum that is known to fail the strict check."""
    return solution.status == "optimal" and solution.strict is False


def strictness_warning(solution: Solution) -> str | None:
    """Say why an optimum deserves less trust than its verdict suggests, if it does."""
    if solution.status != "optimal" or solution.strict:
        return None
    violation = largest_violation(solution)
    if solution.strict is None:
        if violation is None or violation.size <= ABSOLUTE_LIMIT:
            return None
        return (
            f"This optimum may not be strict: its largest violation is {violation}. "
            "'mpdit verify --strict' tells whether that is more than rounding."
        )
    if (opening := f"{NOT_STRICT}: ") in solution.message:
        cause = solution.message.replace(opening, "").rstrip(".")
    else:
        cause = "; ".join(
            filter(None, [f"its largest violation is {violation or 'unknown'}", solution.message])
        )
    return (
        f"This optimum is not strict: {cause}. It holds only to a relative tolerance, within which large "
        "figures can hide errors. 'mpdit solve --crossover on' works until the answer is strict."
    )
