"""From any basis to one that is optimal within the tolerances, by the dual and the primal method in turn.

The dual method shifts costs until it can start, and the primal method shifts bounds. Each removes what the
other leaves behind, so the primal method needs no first phase.
"""

from enum import IntEnum

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.solution import BASIS_WORDS
from mpdit.solver.presolve.program import Claim
from mpdit.solver.simplex._dual import DualSimplex, stuck_slot
from mpdit.solver.simplex._primal import PrimalSimplex
from mpdit.solver.simplex._tableau import Tableau
from mpdit.solver.simplex.trial import Trial
from mpdit.solver.transform.scaled import Data

# The tableau's statuses are the codes of a stored basis, and this one.
FIXED = len(BASIS_WORDS)
MAX_TURNS = 25
# Only a problem with this many variables for each row is sifted: its rows are most of the work.
WIDE = 4
# In the first so many turns from a warm start, only the variables that are nearest to entering take part: at
# least this many, and so many more for each infeasibility.
MAX_SIFTINGS, MIN_KEPT, KEPT_SHARE = 6, 500, 10
# A near-network has at most so many entries for each variable, and this share of them is 1 or −1.
NETWORK_ENTRIES, NETWORK_SHARE = 3, 0.9
# In the first phase a free variable has this range, which is wide so that it soon becomes basic.
FREE_RANGE = 1000.0


class Outcome(IntEnum):
    """How a run of pivots ends, as in `_tableau.pxd`."""

    OPTIMAL = 1
    INFEASIBLE = 2
    UNBOUNDED = 3
    OUT_OF_WORK = 4
    FAILED = 5


CLAIMS: dict[Outcome, Claim] = {Outcome.INFEASIBLE: "infeasible", Outcome.UNBOUNDED: "unbounded"}


def load(tableau: Tableau, data: Data) -> None:
    tableau.costs[:], tableau.lowers[:], tableau.uppers[:] = data


def optimise(tableau: Tableau, data: Data, *, is_cold: bool = False, trial: Trial | None = None) -> Outcome:
    """A cold start is one from the basis of slacks."""
    may_sift = not is_cold and tableau.n > WIDE * tableau.m
    for turn in range(MAX_TURNS):
        load(tableau, data)
        tableau.reset()
        primal, dual, lasting = tableau.infeasibilities()
        if not (primal or dual):
            return Outcome.OPTIMAL
        if trial is not None and turn == 0:
            trial.begin(primal + dual)
        if tableau.work > tableau.work_limit and tableau.review is None:
            return Outcome.OUT_OF_WORK
        stuck = stuck_slot(tableau) if primal and turn == 0 and not is_cold else -1
        may_sift = may_sift and stuck < 0 and turn < MAX_SIFTINGS
        is_sifted = may_sift and tableau.sift(MIN_KEPT + KEPT_SHARE * (primal + dual))
        if is_cold and turn == 0:
            outcome = _cold_dual(tableau, data, lasting)
        elif primal:
            # Flips cause primal infeasibilities. They pay only if they spare the primal method its turn.
            outcome = DualSimplex(tableau, False).run(stuck, not lasting)
        else:
            outcome = PrimalSimplex(tableau).run()
        if outcome == Outcome.INFEASIBLE and is_sifted:
            may_sift = False
        elif outcome != Outcome.OPTIMAL:
            return Outcome(outcome)
    return Outcome.FAILED


def is_wide_network(rows: int, columns: int, values: Doubles) -> bool:
    is_shaped = columns > WIDE * rows and len(values) <= NETWORK_ENTRIES * columns
    return is_shaped and bool(np.count_nonzero(np.abs(values) == 1) >= NETWORK_SHARE * len(values))


def _cold_dual(tableau: Tableau, data: Data, dual_infeasibilities: int) -> int:
    """The first phase has boxes for bounds, so that its optimum is the least dual infeasibility."""
    method = DualSimplex(tableau, True, is_wide_network(tableau.m, tableau.n, tableau.matrix.values))
    method.perturb()
    if dual_infeasibilities:
        has_lower, has_upper = np.isfinite(data.lower), np.isfinite(data.upper)
        width = np.where(has_lower | has_upper, 1.0, FREE_RANGE)
        tableau.lowers[:], tableau.uppers[:] = (
            np.where(has_lower, 0.0, -width),
            np.where(has_upper, 0.0, width),
        )
        tableau.reset()
        if method.run() == Outcome.OUT_OF_WORK:
            return Outcome.OUT_OF_WORK
        tableau.lowers[:], tableau.uppers[:] = data.lower, data.upper
        tableau.reset()
    return method.run()
