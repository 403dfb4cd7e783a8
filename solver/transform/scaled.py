"""The form on which the simplex methods work: `[A −I] x = 0`, scaled, with bounds on every variable.

The program's variables come first, and then the activity of each row. Besides the matrix, the costs and the
bounds are scaled as a whole, so that a typical one is about 1 and no tolerance depends on the user's units.
All factors are powers of two, so scaling loses no digit.
"""

from math import frexp, ldexp
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.presolve.program import Point, Program
from mpdit.solver.transform._magnitudes import counted_quantile, in_units
from mpdit.solver.transform._scaling import equilibrate
from mpdit.solver.transform.large_bounds import LARGE_BOUND

# A typical size is taken from at most about so many values.
SAMPLE = 2000
# A dual below this share of the large ones is taken for the zero of a row that does not bind.
NEGLIGIBLE = 2.0**-24
# A variable's cost is paid if its value exceeds this share of the typical bound.
MIN_PAID = 1e-5


class Data(NamedTuple):
    """The costs and the bounds of all variables, those of the rows included."""

    cost: Doubles
    lower: Doubles
    upper: Doubles


class ScaledMatrix:
    """`units` is what a 1 in each scaled variable is in the program's, before the bounds are scaled."""

    def __init__(self, program: Program) -> None:
        self.matrix = SparseMatrix(program.shape[0], program.starts, program.indices, program.values.copy())
        rows, columns = equilibrate(self.matrix)
        self.units = np.append(columns, 1 / rows)


class ScaledProgram:
    """`near` is a point near the optimum, if one is known.

    Where most costs are penalties that are not paid, its duals show the size of the costs that matter.
    """

    def __init__(self, program: Program, scaled: ScaledMatrix, near: Point | None = None) -> None:
        self.program, self.n, units = program, program.shape[1], scaled.units
        data, costs, bounds = in_units(program, units, LARGE_BOUND)
        value_unit, cost_unit = counted_quantile(bounds, 0.5), counted_quantile(costs, 0.5)
        self.value_units = units * value_unit
        if near is not None:
            cost_unit = self._unit_at(near, np.abs(near.y) * units[self.n :], data[0], cost_unit)
        self.price_units = cost_unit / units
        self.small_cost = min(counted_quantile(costs, 0.05) / cost_unit, 1.0)
        data[0] *= 1 / cost_unit
        data[1:] *= 1 / value_unit
        self.data = Data(*data)

    def _unit_at(self, near: Point, prices: Doubles, cost: Doubles, typical_cost: float) -> float:
        """The typical dual, but not less than the small costs that are paid: most duals may be only noise."""
        prices = prices[prices > NEGLIGIBLE * quantile(prices, 0.99)]
        if not len(prices) or (price := quantile(prices, 0.5)) >= typical_cost:
            return typical_cost
        paid = np.abs(cost[: self.n][np.abs(near.x) > MIN_PAID * self.value_units[: self.n]])
        small = quantile(paid[paid > 0], 0.05) if paid.any() else 0.0
        return min(max(price, small, NEGLIGIBLE * typical_cost), typical_cost)

    def forward(self, point: Point) -> tuple[Doubles, Doubles]:
        """Return the values and the reduced costs of all variables."""
        values = np.append(point.x, self.program.row_sums(point.x))
        return values / self.value_units, np.append(point.z, point.y) / self.price_units

    def undo(self, values: Doubles, reduced_costs: Doubles) -> Point:
        prices = reduced_costs * self.price_units
        return Point(values[: self.n] * self.value_units[: self.n], prices[self.n :], prices[: self.n])


def quantile(sizes: Doubles, share: float) -> float:
    """Return a power of two near the size that this share of the sizes is below, or 1 if there are none."""
    if not len(sizes):
        return 1.0
    sample = np.sort(sizes[:: 1 + len(sizes) // SAMPLE])
    return ldexp(0.5, max(-200, min(frexp(sample[int(share * (len(sample) - 1))])[1], 200)))
