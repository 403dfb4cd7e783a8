"""A basis that is optimal within the tolerances becomes one that is optimal to the last digit.

This is the iterative refinement of Gleixner, Steffy and Wolter (2016). The basis's values and duals are
computed with twice the digits. If some break a bound or a sign by more than rounding, the problem is moved so
that they are the origin, and magnified until those errors are about 1. The simplex method solves that from
the same basis.
"""

from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles, Flags
from mpdit.model.ranges import BASIC
from mpdit.solver.presolve.program import Claim
from mpdit.solver.simplex._refinement import (
    refine_duals,
    refine_values,
    rounded_reduced_costs,
    rounded_values,
)
from mpdit.solver.simplex._tableau import Tableau
from mpdit.solver.simplex.phases import Outcome, load, optimise
from mpdit.solver.transform.scaled import Data, ScaledProgram
from mpdit.verification._products import column_sums, exact_row_sums
from mpdit.verification._scales import size_range
from mpdit.verification.limits import PRIMAL_ROUNDING

# A reduced cost above this share of the problem's small costs is never taken for rounding.
SMALL_COST_SHARE = 1e-9
# Nor, at first, is a violation of this size in the user's units, however large the values are.
MAX_EXCUSED = 1e-7
# Magnified reduced costs are cut off here, or they would cost the duals of the correction their digits.
MAX_MAGNIFIED = 1e7
# The need for a value's small digits is followed through at most so many rows.
MAX_SPREAD = 50


class Vertex(NamedTuple):
    """The refined point of a basis, with what is mere rounding set to a bound or to zero.

    `below` and `above` are the distances to the bounds, and `prices` the reduced costs. Unlike `values` and
    `reduced_costs` they keep their real errors, the largest of which are `primal_error` and `dual_error`.
    Those are infinite if a figure is not finite.
    """

    values: Doubles
    reduced_costs: Doubles
    row_sizes: Doubles
    below: Doubles
    above: Doubles
    prices: Doubles
    primal_error: float
    dual_error: float


def refined(
    tableau: Tableau,
    form: ScaledProgram,
    *,
    trusts_noise: bool,
    exact: Flags | None = None,
    max_excused: float = MAX_EXCUSED,
) -> Vertex:
    """Unless it `trusts_noise`, only what is far below the estimate is rounding.

    No part of a value that is flagged as `exact` is rounding.
    """
    share = 1.0 if trusts_noise else 1e-6
    remainders, noise, row_sizes = refine_values(tableau)
    noise = noise if exact is None else noise * ~exact
    values, below, above, primal_error = rounded_values(
        tableau, remainders, noise, share, form.value_units, max_excused
    )
    small_cost = form.small_cost if trusts_noise else min(form.small_cost, size_range(tableau.costs)[0])
    noise, largest = refine_duals(tableau)[1], SMALL_COST_SHARE * small_cost
    reduced_costs, prices, dual_error = rounded_reduced_costs(tableau, noise, share, largest)
    return Vertex(values, reduced_costs, row_sizes, below, above, prices, primal_error, dual_error)


def needed_digits(tableau: Tableau, data: Data, form: ScaledProgram, vertex: Vertex) -> Flags:
    """Flag the values that were set to a bound as rounding, but that a row of equally small terms needs."""
    program, n, units = form.program, form.n, form.value_units
    is_basic, activity = tableau.statuses[n:] == BASIC, tableau.values[n:]
    lower, upper = (np.where(is_basic, each[n:], activity) * units[n:] for each in (data.lower, data.upper))
    needed = np.zeros(n, np.bool_)
    is_moved = vertex.values[:n] != tableau.values[:n]
    for _ in range(MAX_SPREAD):
        x = np.where(needed, tableau.values[:n], vertex.values[:n]) * units[:n]
        sums, sizes = exact_row_sums(program.columns, x)
        broken = np.maximum(lower - sums, sums - upper) > PRIMAL_ROUNDING * sizes
        more = is_moved & ~needed & (column_sums(program.columns, broken.astype(np.float64))[1] > 0)
        if not more.any():
            break
        needed |= more
    return np.append(needed, broken)


def correct(tableau: Tableau, vertex: Vertex, cost_unit: float = 1.0) -> Outcome:
    """Pivot to remove the vertex's primal errors if it has any, and else its dual ones.

    Reduced costs of the size `cost_unit` have mattered before, so the pivots must not pass them over.
    """
    if vertex.primal_error:
        cost, unit = vertex.reduced_costs / cost_unit, vertex.primal_error
    else:
        cost, unit = vertex.prices / vertex.dual_error, 1.0
    return optimise(
        tableau, Data(cost.clip(-MAX_MAGNIFIED, MAX_MAGNIFIED), -vertex.below / unit, vertex.above / unit)
    )


def expel(tableau: Tableau, vertex: Vertex, variables: Flags) -> Outcome:
    """Pivot these basic variables, which stand on a bound, out of the basis, and stay at the same point."""
    below, above = (np.where(each > 0, np.inf, 0.0) for each in (vertex.below, vertex.above))
    below[variables & (vertex.below == 0) & (vertex.above > 0)] = -1
    above[variables & (vertex.above == 0) & (vertex.below > 0)] = -1
    return optimise(tableau, Data(vertex.reduced_costs, -below, above))


class BasicRay(NamedTuple):
    """`cleaned` is `whole` without the entries that seem to be noise.

    It `is_exact` but for rounding, unless a small pivot was passed over.
    """

    cleaned: Doubles
    whole: Doubles
    is_exact: bool


def ray_of(tableau: Tableau, claim: Claim) -> BasicRay:
    """Return the refined ray that a method has ended with: on the rows, or on all variables.

    It is the duals for a unit cost on the variable that cannot be brought within its bounds, or the values
    for a unit step of the one that nothing blocks. The tableau needs new data afterwards.
    """
    (position, sign), lower, upper = tableau.ray, tableau.lowers.copy(), tableau.uppers.copy()
    if claim == "infeasible":
        ray, whole, noise = duals_for(tableau, sign * (np.arange(tableau.count) == tableau.basics[position]))
        z = tableau.reduced_costs
        return BasicRay(ray, whole, not ((np.abs(z) > noise) & np.isinf(np.where(z > 0, lower, upper))).any())
    _clear(tableau)
    tableau.values[position] = sign
    noise = refine_values(tableau)[1]
    moves: Doubles = tableau.values * (np.abs(tableau.values) > noise)
    is_blocked = (moves != 0) & np.isfinite(np.where(moves > 0, upper, lower))
    return BasicRay(moves, tableau.values.copy(), not is_blocked.any())


def duals_for(tableau: Tableau, costs: Doubles) -> tuple[Doubles, Doubles, Doubles]:
    """Return the rows' refined duals for these costs of basic variables, without their noise and with it.

    The reduced costs' noise comes third. The tableau needs new data afterwards.
    """
    _clear(tableau)
    tableau.costs[:] = tableau.reduced_costs[:] = costs
    (duals, noise), n = refine_duals(tableau), tableau.n
    is_basic = tableau.statuses[n:] == BASIC
    whole = np.where(is_basic, -costs[n:], duals)
    return whole * (is_basic | (np.abs(duals) > noise[n:])), whole, noise


def _clear(tableau: Tableau) -> None:
    load(tableau, Data(*np.zeros((3, tableau.count))))
    tableau.values[:] = tableau.reduced_costs[:] = 0
