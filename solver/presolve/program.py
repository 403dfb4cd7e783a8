"""A linear program as bare arrays, which is what the stages of the pipeline pass to each other."""

from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles, Ints, SparseColumns
from mpdit.model.problem import Problem
from mpdit.verification._products import column_sums, row_sums

if TYPE_CHECKING:
    import scipy.sparse

# What a ray proves. An improving ray proves "unbounded" only together with a feasible point.
Claim = Literal["infeasible", "unbounded"]


class Point(NamedTuple):
    """The values of the variables, the duals of the rows, and the reduced costs."""

    x: Doubles
    y: Doubles
    z: Doubles


class Program(NamedTuple):
    """Minimise `cost·x + constant` with `row_lower ≤ A x ≤ row_upper` and `lower ≤ x ≤ upper`.

    `A` is in compressed sparse columns. Nothing is checked, and no bounds may be crossed.
    """

    starts: Ints
    indices: Ints
    values: Doubles
    cost: Doubles
    constant: float
    row_lower: Doubles
    row_upper: Doubles
    lower: Doubles
    upper: Doubles

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.row_lower), len(self.cost)

    @property
    def matrix(self) -> "scipy.sparse.csc_array":
        import scipy.sparse

        return scipy.sparse.csc_array((self.values, self.indices, self.starts), self.shape)

    @property
    def columns(self) -> SparseColumns:
        return SparseColumns(self.shape, self.starts, self.indices, self.values)

    def row_sums(self, x: Doubles) -> Doubles:
        return row_sums(self.columns, x)[0]

    def column_sums(self, y: Doubles) -> Doubles:
        return column_sums(self.columns, y)[0]

    def unblocked(self, direction: Doubles) -> Doubles:
        """Return the direction without its parts that run into a variable's bound."""
        return np.where(np.isfinite(np.where(direction > 0, self.upper, self.lower)), 0.0, direction)


def as_minimisation(problem: Problem) -> Program:
    """The problem as a `Program`. A maximisation's objective is negated, and all other arrays are shared."""
    negated = problem.sense == "maximize"
    return Program(
        problem.column_starts,
        problem.row_indices,
        problem.coefficients,
        -problem.cost if negated else problem.cost,
        -problem.constant if negated else problem.constant,
        problem.constraint_lower,
        problem.constraint_upper,
        problem.variable_lower,
        problem.variable_upper,
    )
