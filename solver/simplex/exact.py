"""The primal simplex method in exact arithmetic, for small problems whose bases are too hard for doubles.

Each column is multiplied by the power of two that makes it whole. The basic variables are then
`table @ nonbasic / determinant`, and a pivot divides without remainder (Edmonds, 1967). While basic variables
are outside their bounds, the sum of those distances is minimised in place of the cost.
"""

from fractions import Fraction
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpdit.base.arrays import Doubles, entry_columns
from mpdit.model.ranges import BASIC, FREE, LOWER, UPPER
from mpdit.model.solution import Codes
from mpdit.solver.presolve.program import Point
from mpdit.solver.transform.scaled import ScaledProgram

Numbers = NDArray[Any]

# The product of two numbers of this many bits takes about as long as handling them at all.
CHEAP_BITS = 250

_quotients = np.frompyfunc(lambda value, by: Fraction(value) / by if abs(value) < inf else value, 2, 1)
_denominators = np.frompyfunc(lambda value: value.as_integer_ratio()[1], 1, 1)
_numerators = np.frompyfunc(lambda value: value.as_integer_ratio()[0], 1, 1)
_bits = np.frompyfunc(int.bit_length, 1, 1)


class ExactTableau:
    """It starts at the basis of slacks. The last row of the table is the cost. `work` counts products."""

    def __init__(self, form: ScaledProgram) -> None:
        program = form.program
        self._m, self._n = m, n = program.shape
        dense = np.vstack([np.zeros((m, n)), program.cost])
        dense[program.indices, entry_columns(program.starts)] = program.values
        denominators = _denominators(dense)
        factors, cost_factor = denominators[:m].max(axis=0, initial=1), denominators[m].max(initial=1)
        self._table = _numerators(dense) * (
            np.outer(np.array([1] * m + [cost_factor], object), factors) // denominators
        )
        self._factors, self._cost_factor = np.append(factors, np.ones(m, object)), cost_factor
        self._lower = _quotients(np.append(program.lower, program.row_lower), self._factors)
        self._upper = _quotients(np.append(program.upper, program.row_upper), self._factors)
        self._unit_bits = np.log2(form.value_units) - _bits(self._factors).astype(float)
        self._basic, self._nonbasic, self._determinant = np.arange(n, n + m), np.arange(n), 1
        self._x, self._is_degenerate = np.zeros(n + m, object), False
        self.work, self.pivots = 0.0, 0

    def take_in(self, variable: int, statuses: Codes) -> None:
        """Make a variable basic in place of a row that these statuses do not want, if there is one."""
        slots = np.flatnonzero((self._table[:-1, variable] != 0) & (statuses[self._basic] != BASIC))
        if len(slots):
            self._pivot(int(slots[0]), variable)

    def start(self, statuses: Codes) -> None:
        """Put the nonbasic variables on the bounds that these statuses name, or else nearest to zero."""
        bounds = np.where(statuses == UPPER, self._upper, self._lower)
        is_bound = ((statuses == LOWER) | (statuses == UPPER)) & (np.abs(bounds) < inf)
        self._x = np.where(is_bound, bounds, np.minimum(np.maximum(0, self._lower), self._upper))
        used = np.flatnonzero(self._x[self._nonbasic])
        sums = self._table[:-1, used] @ self._x[self._nonbasic[used]]
        self._x[self._basic] = sums * Fraction(1, self._determinant)
        self._price()

    def accept_violations(self) -> None:
        """Move each broken bound to its variable's value."""
        self._lower, self._upper = np.minimum(self._lower, self._x), np.maximum(self._upper, self._x)
        self._price()

    def _price(self) -> None:
        """Choose the variable that enters. After a step of zero, Bland's rule prevents a cycle."""
        basic, nonbasic = self._basic, self._nonbasic
        can_rise, can_fall = self._x < self._upper, self._x > self._lower
        x = self._x[basic]
        self._sides = (x > self._upper[basic]).astype(int) - (x < self._lower[basic])
        broken = np.flatnonzero(self._sides)
        self.is_feasible = not len(broken)
        slopes = (
            self._table[-1] if self.is_feasible else self._sides[broken].astype(object) @ self._table[broken]
        )
        helpful = np.flatnonzero(((slopes < 0) & can_rise[nonbasic]) | ((slopes > 0) & can_fall[nonbasic]))
        variables = nonbasic[helpful]
        merits = _bits(slopes[helpful]).astype(float) + self._unit_bits[variables]
        self._slopes, self.can_improve = slopes, bool(len(helpful))
        if self.can_improve:
            self._place = int(helpful[variables.argmin() if self._is_degenerate else merits.argmax()])
        self.work += 100 * len(self._x)

    def _edge(self) -> Numbers:
        """The change in each variable as the chosen one moves by the determinant."""
        edge = np.zeros(len(self._x), object)
        edge[self._basic], edge[self._nonbasic[self._place]] = (
            self._table[:-1, self._place],
            self._determinant,
        )
        return edge if self._slopes[self._place] < 0 else -edge

    def step(self) -> bool:
        """Go along the chosen edge to the next vertex. Returns False if there is none."""
        edge, sides = self._edge(), np.zeros(len(self._x), int)
        sides[self._basic] = self._sides
        ways = (edge > 0).astype(int) - (edge < 0)
        bounds = np.where(np.where(sides, sides, ways) > 0, self._upper, self._lower)
        blocking = np.flatnonzero((ways != 0) & (sides != ways) & (np.abs(bounds) < inf))
        if not len(blocking):
            return False
        lengths = _quotients(bounds[blocking] - self._x[blocking], edge[blocking])
        first = int(lengths.argmin())
        self._x[ways != 0] += edge[ways != 0] * lengths[first]
        self._is_degenerate = lengths[first] == 0
        if len(slots := np.flatnonzero(self._basic == blocking[first])):
            self._pivot(int(slots[0]), self._place)
        self._price()
        return True

    def _pivot(self, slot: int, place: int) -> None:
        table, pivot = self._table, self._table[slot, place]
        sign = 1 if pivot > 0 else -1
        row, column = sign * table[slot], table[:, place].copy()
        # Outside the pivot's rows and columns an entry only follows the determinant, and most are zero.
        block = np.ix_(np.flatnonzero(column), np.flatnonzero(row))
        changed = (abs(pivot) * table[block] - column[block[0]] * row[block[1]]) // self._determinant
        products = changed.size
        if abs(pivot) != self._determinant:
            table[block] = 0
            others = table.nonzero()
            table[others] = abs(pivot) * table[others] // self._determinant
            products += len(others[0]) + table.size // 20
        table[block] = changed
        table[:, place], table[slot] = sign * column, -row
        table[slot, place], self._determinant = sign * self._determinant, abs(pivot)
        self._basic[slot], self._nonbasic[place] = self._nonbasic[place], self._basic[slot]
        self.work += products * (1 + (pivot.bit_length() / CHEAP_BITS) ** 2)
        self.pivots += 1

    def point(self) -> Point:
        prices = np.zeros(len(self._x), object)
        prices[self._nonbasic] = self._table[-1]
        prices = (prices / (self._factors * (self._determinant * self._cost_factor))).astype(float)
        return Point((self._x * self._factors)[: self._n].astype(float), prices[self._n :], prices[: self._n])

    def statuses(self) -> Codes:
        codes = np.select([self._x == self._lower, self._x == self._upper], [LOWER, UPPER], FREE)
        codes[self._basic] = BASIC
        return codes.astype(np.int8)

    def farkas_ray(self) -> Doubles:
        """The duals of the sum of the violations."""
        duals = np.zeros(len(self._x), object)
        duals[self._nonbasic], duals[self._basic] = (
            self._slopes,
            -self._sides.astype(object) * self._determinant,
        )
        return _normalised(duals[self._n :])

    def improving_ray(self) -> Doubles:
        return _normalised((self._edge() * self._factors)[: self._n])


def _normalised(numbers: Numbers) -> Doubles:
    ray: Doubles = (numbers / np.abs(numbers).max(initial=1)).astype(float)
    return ray
