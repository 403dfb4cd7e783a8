"""The standard form on which every method works, and the way back from it.

    minimise  cost·x   subject to   A x = rhs,   x ≥ lower (all but the free),   x ≤ upper (the boxed)

Each constraint gets a slack that carries its bounds. Fixed variables, the slacks of equations among them,
move to the right-hand side, and constraints without bounds are left out. A variable with only an upper
bound is negated. Nothing is split and nothing is shifted, so a huge bound costs no accuracy.

Variables are sorted as one-sided, boxed, free. The finite bounds form one array, the lower ones and then
the upper ones, so that each pass over them is a plain loop.
"""

from dataclasses import dataclass, replace

import numpy as np

from mpdit.base.arrays import Doubles, Ints
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.presolve.program import Program
from mpdit.solver.transform._layout import Layout
from mpdit.solver.transform._renumbering import renumbered
from mpdit.solver.transform._scaling import equilibrate


@dataclass(frozen=True)
class StandardForm:
    """A scaled problem. `row_units` and `column_units` are the scale factors of the rows and the columns.

    They are also what a 1 in the user's `A x`, and a 1 in the user's cost, have become.
    """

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
    """Turns a program into `form`, and points of `form` back. The form's objective lacks `constant`."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._layout = layout = Layout(program)
        matrix = SparseMatrix(len(layout.rhs), layout.starts, layout.indices, layout.values)
        row_factors, column_factors = equilibrate(matrix)
        cost, rhs, bounds = layout.cost, layout.rhs, layout.bounds
        lower_count = layout.one_sided + layout.boxed
        cost *= column_factors
        rhs *= row_factors
        bounds[:lower_count] /= column_factors[:lower_count]
        bounds[lower_count:] /= column_factors[layout.one_sided : lower_count]
        self.constant = layout.constant
        layout.release()
        self.form = StandardForm(
            matrix=matrix,
            by_rows=matrix.transposed(),
            cost=cost,
            rhs=rhs,
            bounds=bounds,
            one_sided=layout.one_sided,
            boxed=layout.boxed,
            row_units=row_factors,
            column_units=column_factors,
        )

    def renumber(self, rows: Ints) -> Ints:
        """Put the form's rows in this order, and its variables to suit. Returns their old numbers."""
        form, layout, bounded = self.form, self._layout, self.form.one_sided + self.form.boxed
        matrix, columns = renumbered(form.matrix, form.by_rows, rows, (form.one_sided, bounded))
        self.form = replace(
            form,
            matrix=matrix,
            by_rows=matrix.transposed(),
            cost=form.cost[columns],
            rhs=form.rhs[rows],
            bounds=form.bounds[np.append(columns[:bounded], columns[form.one_sided : bounded] + form.boxed)],
            row_units=form.row_units[rows],
            column_units=form.column_units[columns],
        )
        layout.chosen[: len(columns)] = layout.chosen[columns]
        layout.row_numbers[self._rows()[rows]] = np.arange(len(rows))
        return columns

    def _rows(self) -> Ints:
        """The program's number of each of the form's rows."""
        numbers, rows = self._layout.row_numbers, np.empty(len(self.form.rhs), np.int32)
        rows[numbers[numbers >= 0]] = np.flatnonzero(numbers >= 0)
        return rows

    def forward(self, x: Doubles, y: Doubles, z: Doubles) -> tuple[Doubles, Doubles, Doubles]:
        """The form's `x`, `y` and the multipliers of its bounds, from the program's `x`, `y` and `z`."""
        program, layout, form = self._program, self._layout, self.form
        chosen = layout.chosen[: len(form.cost)]
        lower, upper = (
            np.append(program.lower, program.row_lower),
            np.append(program.upper, program.row_upper),
        )
        factors = np.where(np.isinf(lower) & np.isfinite(upper), -1.0, 1.0)[chosen] * form.column_units
        reduced = np.append(z, y)[chosen] * factors
        lowers, boxed = reduced[: form.one_sided + form.boxed], reduced[form.one_sided :][: form.boxed]
        return (
            np.append(x, program.row_sums(x))[chosen] / factors,
            y[self._rows()] / form.row_units,
            np.maximum(np.append(lowers, -boxed), 0),
        )

    def undo(self, x: Doubles, y: Doubles, multipliers: Doubles) -> tuple[Doubles, Doubles, Doubles]:
        """The program's `x`, `y` and `z`, from the form's `x`, `y` and the multipliers of its bounds."""
        return self._layout.undo(x, y, multipliers, self.form.row_units, self.form.column_units)
