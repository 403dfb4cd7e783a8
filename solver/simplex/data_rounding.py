"""Undoes a ray that proves nothing but the rounding of the data, by moving the data that little.

A demand of 0.1 + 0.2 is more than a supply of 0.3, but the modeller means them to be equal.
"""

from collections.abc import Callable
from math import inf

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.solver.simplex._refinement import refine_duals
from mpdit.solver.simplex.state import SimplexState
from mpdit.solver.simplex.vertex import MAX_EXCUSED, Vertex, duals_for, refined
from mpdit.solver.transform.scaled import Data
from mpdit.verification._products import exact_reduced_costs
from mpdit.verification._strict import row_allowances
from mpdit.verification.cleaning import Rows
from mpdit.verification.limits import ABSOLUTE_LIMIT, PRIMAL_ROUNDING
from mpdit.verification.strict import without_residues

# The data may move by this share of what the strict check allows, and by a little more than the conflict
# needs.
MAX_MOVE, SAFETY = 0.998, 1.1
EPSILON = float(np.finfo(float).eps)
# A gain of this share of the terms of a ray's reduced costs is the rounding of the data.
COST_ROUNDING = 4 * EPSILON
# A conflict of the first share of its bounds is in their last bits, and of the second in their 15th digit.
LAST_BITS, LAST_DIGITS = 16 * EPSILON, 5e-14
# After so many conflicts, all that are in sight are undone at once, by moves that grow by this factor.
MAX_SINGLE_CONFLICTS, GROWTH = 3, 4


class DataRounding:
    """Changes `state.data`. Each method returns whether it is worth solving again.

    `conflicts` counts those that were rounding. `max_excused` is the largest violation, in the user's units,
    that a value's noise may excuse.
    """

    def __init__(self, state: SimplexState, problem: Problem) -> None:
        self._state, self._problem = state, problem
        self.conflicts, self.max_excused, self.has_dropped_residues = 0, MAX_EXCUSED, False
        # How far the rows' lower and upper bounds have moved, and the latest share of a move of many.
        self._moved, self._common_share = np.zeros((2, state.tableau.m)), 0.0

    def drop_residues(self) -> bool:
        """Read bounds that are only rounding as zero, once."""
        if self.has_dropped_residues or (zeroed := without_residues(self._problem)) is None:
            return False
        self.has_dropped_residues = True
        cost, lower, upper = self._state.data
        lower = np.where(np.append(zeroed.variable_lower, zeroed.constraint_lower) == 0, 0.0, lower)
        upper = np.where(np.append(zeroed.variable_upper, zeroed.constraint_upper) == 0, 0.0, upper)
        self._state.data = Data(cost, lower, upper)
        return True

    def loosen_rows(self, ray: Doubles, is_strict: Callable[[], object]) -> bool:
        """Move the bounds of a Farkas ray's rows, if what the strict check allows is enough to undo it.

        A conflict that only the size of its terms would excuse stands, if the ray proves it strictly.
        """
        state, form, weights = self._state, self._state.form, np.abs(ray)
        vertex, units = refined(state.tableau, form, trusts_noise=False), form.value_units[form.n :]
        basic, values = state.tableau.basics[state.tableau.ray[0]], vertex.values * form.value_units
        conflict = -min(vertex.below[basic], vertex.above[basic])
        bounds = np.abs(np.append(form.program.column_sums(ray / units), ray / units)) @ np.abs(values)
        if abs(conflict) <= LAST_BITS * bounds and self.max_excused < inf:
            self.conflicts, self.max_excused = self.conflicts + 1, inf
            return True
        rows = Rows(values[: form.n], values[form.n :], vertex.row_sizes * units)
        allowed = row_allowances(self._problem, rows, True) / units
        # Huge values excuse a row's rounding, but no conflict between bounds of ordinary size.
        allowed -= (1 - min(1.0, bounds / (weights @ vertex.row_sizes))) * PRIMAL_ROUNDING * vertex.row_sizes
        room = self._room(ray, MAX_MOVE * allowed)
        share, visible = conflict / (weights @ room), ABSOLUTE_LIMIT / units
        if not 0 < share < 1 or (conflict > weights @ visible and is_strict()):
            return False
        self._move(ray, min(SAFETY * share, 1) * room + EPSILON * vertex.row_sizes)
        self.conflicts += 1
        if self.conflicts > MAX_SINGLE_CONFLICTS:
            self._common_share = min(GROWTH * max(share, self._common_share), 1)
            rays = self._sum_of_rays(vertex)
            room = self._room(rays, MAX_MOVE * np.minimum(allowed, visible + LAST_DIGITS * vertex.row_sizes))
            self._move(rays, self._common_share * room * (ray == 0))
        return True

    def _sum_of_rays(self, vertex: Vertex) -> Doubles:
        """Return the multipliers of the rows that can bring back the basic variables that break a bound.

        A model can have a conflict in each of thousands of periods. Uneven weights keep their rays from
        cancelling.
        """
        signs = 1.0 * (vertex.above < 0) - (vertex.below < 0)
        return duals_for(self._state.tableau, signs * (2 + np.sin(np.arange(len(signs)))))[0]

    def _room(self, ray: Doubles, allowed: Doubles) -> Doubles:
        return np.maximum(allowed - np.where(ray > 0, *self._moved), 0.0)

    def _move(self, ray: Doubles, distances: Doubles) -> None:
        moves = distances * np.array([ray > 0, ray < 0])
        self._moved += moves
        (cost, lower, upper), (down, up) = self._state.data, np.pad(moves, ((0, 0), (self._state.form.n, 0)))
        self._state.data = Data(cost, lower - down, upper + up)

    def raise_costs(self, ray: Doubles) -> bool:
        """Move the costs along an improving ray, if its gain is only their rounding."""
        state, cost, n = self._state, self._state.data.cost, self._state.form.n
        duals = refine_duals(state.tableau)[0] * state.form.price_units[n:]
        terms = (
            exact_reduced_costs(self._problem, state.form.program.cost, duals)[1] / state.form.price_units[:n]
        )
        gain = -state.tableau.reduced_costs @ ray
        share = gain / (terms @ np.abs(ray[:n]))
        if not abs(share) <= COST_ROUNDING:
            return bool(share < 0)  # then it was a ray only of a correction, whose large costs are cut off
        moves = np.sign(ray[:n]) * terms * (SAFETY * max(float(share), 0.0) + 2 * EPSILON)
        state.data = state.data._replace(cost=cost + np.pad(moves, (0, len(duals))))
        return True
