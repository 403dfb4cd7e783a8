"""From a nearly optimal point to a basis that is nearly optimal (Bixby and Saltzman, 1994)."""

import numpy as np

from mpdit.base.arrays import Doubles, Flags, Ints
from mpdit.model.ranges import BASIC, FREE, LOWER, UPPER
from mpdit.solver.simplex._push import push_duals, push_values
from mpdit.solver.simplex._tableau import Tableau
from mpdit.solver.simplex.phases import Outcome, load
from mpdit.solver.transform.scaled import Data

# A column joins the first basis only with a pivot of this size, so that the basis is well conditioned.
MIN_PIVOT = 1e-4
# At most this many variables for each row are candidates for it.
CANDIDATES = 2
# A basic variable that a unit change of the rows moves by more than this makes the basis ill conditioned. One
# in so many of them leaves the first basis, round by round, which is mostly enough to cut the chains that
# grow.
MAX_GROWTH, THINNINGS = 1e7, (16, 8, 4, 1)


class Crossover:
    """Makes the point complementary, and starts the tableau at a basis of variables between their bounds.

    `favoured` flags variables that are known to belong in the basis, although they may stand on a bound.
    """

    def __init__(
        self,
        tableau: Tableau,
        data: Data,
        values: Doubles,
        reduced_costs: Doubles,
        favoured: Flags | None = None,
    ) -> None:
        self._tableau, z = tableau, reduced_costs
        x = values.clip(data.lower, data.upper)
        below, above = x - data.lower, data.upper - x
        is_lower, distance = below <= above, np.minimum(below, above)
        is_between = distance > np.abs(z)
        statuses = np.where(is_between, FREE, np.where(is_lower, LOWER, UPPER)).astype(np.uint8)
        x = np.where(is_between, x, np.where(is_lower, data.lower, data.upper))
        is_signed = (np.where(is_lower, z, -z) > 0) | (data.lower == data.upper)
        z = np.where(is_signed & ~is_between, z, 0.0)

        candidates = np.flatnonzero(is_between if favoured is None else is_between | favoured)
        if len(candidates) > (most := CANDIDATES * tableau.m):
            candidates = np.sort(candidates[np.argsort(-distance[candidates], kind="stable")[:most]])
        load(tableau, data)
        for thinning in (*THINNINGS, None):
            tableau.values[:] = x
            tableau.start_among(candidates, statuses, MIN_PIVOT)
            if thinning is None or not len(growing := tableau.basics[growth(tableau) > MAX_GROWTH]):
                break
            is_kept = tableau.statuses == BASIC
            is_kept[np.sort(growing)[::thinning]] = False
            candidates = np.flatnonzero(is_kept)
        self._x, self._z = x, z

    def push(self) -> Outcome:
        """Push the duals and then the values.

        The last slots go first, as their rows of the inverse are the shortest. Variables go by their numbers,
        because neighbours share rows; that takes fewer pivots than an order by size.
        """
        tableau = self._tableau
        outcome = push_duals(tableau, self._x, self._z, _last_first(self._z[tableau.basics] != 0))
        if outcome == Outcome.OPTIMAL:
            outcome = push_values(tableau, _last_first(tableau.statuses == FREE))
        return Outcome(outcome)


def _last_first(flags: Flags) -> Ints:
    return np.flatnonzero(flags)[::-1].astype(np.int32)


def growth(tableau: Tableau) -> Doubles:
    """Return how far each basic variable moves when every row changes by about one, without a pattern."""
    hashes = np.arange(1, tableau.m + 1, dtype=np.uint32) ** 2 * np.uint32(0x9E3779B1)
    return np.abs(tableau.factors.solve(hashes.view(np.int32).astype(np.float64) * 2.0**-31))
