"""The standard form on which every method works, and the way back to the user's problem.

    minimise  cost·x   subject to   A x = rhs,   x ≥ lower (all but the free),   x ≤ upper (the boxed)

Each constraint gets a slack that carries its bounds. Fixed variables, the slacks of equations among them,
move to the right-hand side, and constraints without bounds are left out. A variable with only an upper
bound is negated. Nothing is split and nothing is shifted, so a huge bound costs no accuracy.

Variables are sorted as one-sided, boxed, free. The finite bounds form one array, the lower ones and then
the upper ones, so that each pass over them is a plain loop.
"""

from dataclasses import dataclass

import numpy as np

from mpdit.arrays import Doubles, Flags, Ints
from mpdit.problem import Problem
from mpdit.solver.form._columns import select_columns
from mpdit.solver.form._scaling import equilibrate
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.verification._products import column_sums, row_sums
from mpdit.verification.terms import direction

ONE_SIDED, BOXED, FREE, LEFT_OUT = range(4)


@dataclass(frozen=True)
class StandardForm:
    """A scaled problem. The units are what a 1 in the user's `A x`, and in the user's cost, has become."""

    matrix: SparseMatrix
    by_rows: SparseMatrix
    cost: Doubles
    rhs: Doubles
    bounds: Doubles
    one_sided: int
    boxed: int
    row_units: Doubles
    column_units: Doubles


class Standardisation:
    """Turns a problem without crossed bounds into `form`, and points of `form` back."""

    def __init__(self, problem: Problem) -> None:
        m, n = problem.shape
        lower = np.concatenate([problem.variable_lower, problem.constraint_lower])
        upper = np.concatenate([problem.variable_upper, problem.constraint_upper])
        has_lower, has_upper, fixed = lower > -np.inf, upper < np.inf, lower == upper
        self._problem = problem
        self._rows: Flags = (has_lower | has_upper)[n:]
        self._fixed: Flags = fixed[:n]
        self._fixed_values = np.where(fixed, lower, 0.0)

        kinds = np.where(has_lower == has_upper, np.where(has_lower, BOXED, FREE), ONE_SIDED).astype(np.int8)
        kinds[fixed] = LEFT_OUT
        kinds[n:][~self._rows] = LEFT_OUT
        one_sided, boxed, free, _ = np.bincount(kinds, minlength=4).tolist()
        self._columns: Ints = np.argsort(kinds, kind="stable")[: one_sided + boxed + free].astype(np.int32)
        signs = np.where(has_upper & ~has_lower, -1.0, 1.0)[self._columns]

        matrix = select_columns(
            SparseMatrix(m, problem.column_starts, problem.row_indices, problem.coefficients),
            self._columns,
            signs,
            np.where(self._rows, np.cumsum(self._rows, dtype=np.int32) - 1, -1),
            int(np.count_nonzero(self._rows)),
        )
        row_factors, column_factors = equilibrate(matrix)
        self._column_factors = signs * column_factors

        rhs, offset = self._fixed_values[n:], problem.constant
        if self._fixed_values[:n].any():
            rhs = rhs - row_sums(problem, self._fixed_values[:n])[0]
            offset += float((problem.cost * self._fixed_values[:n]).sum())
        self._offset, self._sign = offset, direction(problem)
        bounded = np.concatenate([np.arange(one_sided + boxed), np.arange(one_sided, one_sided + boxed)])
        bounds = np.where(has_lower, lower, upper)[self._columns[bounded]]
        bounds[one_sided + boxed :] = upper[self._columns[one_sided : one_sided + boxed]]
        self.form = StandardForm(
            matrix=matrix,
            by_rows=matrix.transposed(),
            cost=np.concatenate([self._sign * problem.cost, np.zeros(m)])[self._columns]
            * self._column_factors,
            rhs=rhs[self._rows] * row_factors,
            bounds=bounds / self._column_factors[bounded],
            one_sided=one_sided,
            boxed=boxed,
            row_units=row_factors,
            column_units=column_factors,
        )

    def objective(self, value: float) -> float:
        """The user's objective for this value of the form's."""
        return self._sign * value + self._offset

    def undo(self, x: Doubles, y: Doubles, multipliers: Doubles) -> tuple[Doubles, Doubles, Doubles]:
        """The user's `x`, `y` and `z`, from the form's `x`, `y` and the multipliers of its bounds.

        Duals come from the multipliers wherever there are any, so that their signs are exactly right.
        """
        problem, form = self._problem, self.form
        m, n = problem.shape
        values = self._fixed_values.copy()
        values[self._columns] = x * self._column_factors

        lower_count = form.one_sided + form.boxed
        reduced = np.zeros(len(x))
        reduced[:lower_count] = multipliers[:lower_count]
        reduced[form.one_sided : lower_count] -= multipliers[lower_count:]
        duals = np.zeros(n + m)
        duals[n:][self._rows] = y * form.row_units
        duals[self._columns] = reduced / self._column_factors
        duals = self._sign * duals + 0.0  # adding zero turns −0 into 0
        if self._fixed.any():
            np.copyto(duals[:n], problem.cost - column_sums(problem, duals[n:])[0], where=self._fixed)
        return np.clip(values[:n], problem.variable_lower, problem.variable_upper) + 0.0, duals[n:], duals[:n]
