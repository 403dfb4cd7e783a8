"""A problem with its exact answer, and the judgement of a solver's answer to it."""

from math import fsum
from typing import Literal, NamedTuple, Self

import numpy as np
import scipy.sparse

from mpdit import Problem
from mpdit.base.arrays import Doubles, Longs
from mpdit.model.solution import VERDICTS

from .rational import minimise, whole

Grade = Literal["right", "wrong", "undecided"]

LIMIT = 1e-6


class Case(NamedTuple):
    """Each of `parts` is a share of the costs, with its value at the optimum: the plan's, and any penalty's.

    A part is right within `LIMIT` of its own size. If that size is zero, `unit` stands in for it.
    """

    problem: Problem
    status: str
    parts: tuple[tuple[Doubles, float], ...] = ()
    unit: float = 1.0

    def grade(self, status: str, x: Doubles | None) -> Grade:
        if status not in VERDICTS:
            return "undecided"
        is_right = status == self.status and all(
            x is not None and abs(fsum(cost * x) - value) <= LIMIT * (abs(value) or self.unit)
            for cost, value in self.parts
        )
        return "right" if is_right else "wrong"

    def in_units(
        self, rows: Doubles | float = 1.0, columns: Doubles | float = 1.0, objective: float = 1.0
    ) -> Self:
        """Multiply the rows, the columns and the objective. The products are rounded, as a user's are."""
        problem = self.problem
        rows, columns = np.full(problem.shape[0], rows), np.full(problem.shape[1], columns)
        scaled = Problem(
            problem.cost * columns * objective,
            scipy.sparse.diags_array(rows) @ problem.matrix @ scipy.sparse.diags_array(columns),
            constraint_lower=problem.constraint_lower * rows,
            constraint_upper=problem.constraint_upper * rows,
            variable_lower=problem.variable_lower / columns,
            variable_upper=problem.variable_upper / columns,
            sense=problem.sense,
        )
        parts = tuple((cost * columns * objective, value * objective) for cost, value in self.parts)
        return self._replace(problem=scaled, parts=parts, unit=self.unit * abs(objective))

    def with_bounds_divided(self, divisor: float) -> Self:
        """Whole numbers divided by 100 are the same doubles as decimals that are read from a file."""
        names = "constraint_lower", "constraint_upper", "variable_lower", "variable_upper"
        problem = self.problem.replace(**{name: getattr(self.problem, name) / divisor for name in names})
        parts = tuple((cost, value / divisor) for cost, value in self.parts)
        return self._replace(problem=problem, parts=parts, unit=self.unit / divisor)

    def with_costs_divided(self, divisor: float) -> Self:
        problem = self.problem.replace(cost=self.problem.cost / divisor)
        parts = tuple((cost / divisor, value / divisor) for cost, value in self.parts)
        return self._replace(problem=problem, parts=parts, unit=self.unit / abs(divisor))

    def maximised(self) -> Self:
        negated = self.with_costs_divided(-1)
        return negated._replace(problem=negated.problem.replace(sense="maximize"))


def solved(problem: Problem, penalties: int | Longs = 0) -> Case:
    """Solve a minimisation with whole data exactly.

    `penalties` is the number of penalised variables, which come last, or the rank of each variable's cost.
    """
    status, x = minimise(
        problem.cost,
        problem.matrix.toarray(),
        np.append(problem.variable_lower, problem.constraint_lower),
        np.append(problem.variable_upper, problem.constraint_upper),
    )
    return Case(problem, status) if x is None else with_optimum(problem, x, penalties)


def with_optimum(problem: Problem, x: Doubles, penalties: int | Longs = 0) -> Case:
    ranks = np.arange(len(x)) >= len(x) - penalties if isinstance(penalties, int) else penalties
    costs = [np.where(ranks == rank, problem.cost, 0.0) for rank in np.unique(ranks)]
    return Case(problem, "optimal", tuple((cost, float(whole(cost) @ x)) for cost in costs))


def joined(cases: list[Case]) -> Case:
    """Put minimisations side by side, of which only the first may lack an optimum. Each is graded alone."""
    problems = [case.problem for case in cases]
    names = "constraint_lower", "constraint_upper", "variable_lower", "variable_upper"
    problem = Problem(
        np.concatenate([each.cost for each in problems]),
        scipy.sparse.block_diag([each.matrix for each in problems]),
        **{name: np.concatenate([getattr(each, name) for each in problems]) for name in names},
    )
    ends = np.cumsum([len(each.cost) for each in problems])
    parts = tuple(
        (np.pad(cost, (end - len(cost), ends[-1] - end)), value)
        for case, end in zip(cases, ends, strict=True)
        for cost, value in case.parts
    )
    return Case(problem, cases[0].status, parts if cases[0].parts else ())
