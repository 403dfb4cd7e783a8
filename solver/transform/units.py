"""Restates a program in ordinary units, if its own are far from that.

Presolve and the interior point's stopping rule have tolerances such as 1e-10, which presume that numbers are
not tiny throughout and that a small entry has a small effect. All factors are powers of two, which is exact.
"""

from typing import NamedTuple, Self

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.solver.presolve.program import Point, Program
from mpdit.solver.transform._scaling import has_wild_entries
from mpdit.solver.transform.scaled import ScaledMatrix, ScaledProgram, quantile
from mpdit.verification._scales import size_range

# If all costs, or all bounds, are below this, they are scaled up.
TINY = 1e-3


class Units(NamedTuple):
    """What a 1 in the restated program is in the stated one: for variables, rows and the objective."""

    columns: Doubles
    rows: Doubles
    objective: float

    @classmethod
    def of(cls, program: Program) -> Self | None:
        """Return None if the program's own units will do."""
        m, n = program.shape
        if has_wild_entries(program.values):
            scaled = ScaledProgram(program, ScaledMatrix(program))
            values = scaled.value_units
            return cls(values[:n], values[n:], float(values[0] * scaled.price_units[0]))
        cost_unit = _unit_if_tiny(program.cost)
        value_unit = _unit_if_tiny(program.row_upper, program.row_lower, program.upper, program.lower)
        if cost_unit == value_unit == 1:
            return None
        return cls(np.full(n, value_unit), np.full(m, value_unit), cost_unit * value_unit)

    def restate(self, program: Program) -> Program | None:
        """Return None if a number would leave the range of doubles."""
        columns, rows, objective = self
        restated = program._replace(
            values=program.values * np.repeat(columns, np.diff(program.starts)) / rows[program.indices],
            cost=program.cost * columns / objective,
            constant=program.constant / objective,
            row_lower=program.row_lower / rows,
            row_upper=program.row_upper / rows,
            lower=program.lower / columns,
            upper=program.upper / columns,
        )
        is_kept = all(
            np.array_equal(np.isfinite(old), np.isfinite(new))
            and np.count_nonzero(old) == np.count_nonzero(new)
            for old, new in zip(map(np.asarray, program), map(np.asarray, restated), strict=True)
        )
        return restated if is_kept else None

    def forward(self, point: Point) -> Point:
        columns, rows, objective = self
        return Point(point.x / columns, point.y * rows / objective, point.z * columns / objective)

    def undo(self, point: Point) -> Point:
        columns, rows, objective = self
        return Point(point.x * columns, point.y * objective / rows, point.z * objective / columns)


def _unit_if_tiny(*arrays: Doubles) -> float:
    if not 0 < size_range(*arrays)[1] < TINY:
        return 1.0
    sizes = np.abs(np.concatenate(arrays))
    return quantile(sizes[(sizes > 0) & (sizes < np.inf)], 0.5)
