"""How long a warm start goes on, when a solve from the start is the alternative.

The forecast of its work is a pivot for each infeasibility at the start, at the mean work of its pivots so
far. That is rough, but the counts after a small change and after a drastic one are far apart.
"""

from mpdit.solver.simplex._tableau import Tableau

# The reviews come after these shares of the budget. Each lets the start go on only if the forecast is below
# its second share. The work before the last review is all that a drastic change can waste.
REVIEWS = (0.06, 1.5), (0.12, 1.0), (0.2, 0.55)
# The first pivots bear the cost of the preparation, so the work is spread over at least so many.
MIN_PIVOTS = 10
# An infeasibility takes at least about this much work to remove, so a hopeless start ends at once.
MIN_WORK_EACH = 5e3


class Trial:
    """Sets the tableau's limit of work. Until `begin`, there is no forecast, and the last review ends it."""

    def __init__(self, tableau: Tableau, budget: float) -> None:
        self._tableau, self._budget, self._reviews = tableau, budget, list(REVIEWS)
        self._infeasibilities, self._first_work, self._first_pivots = 0, 0.0, 0
        tableau.work_limit = REVIEWS[-1][0] * budget

    def begin(self, infeasibilities: int) -> None:
        tableau = self._tableau
        self._infeasibilities = infeasibilities
        self._first_work, self._first_pivots = tableau.work, tableau.pivots
        tableau.work_limit = 0.0
        if infeasibilities * MIN_WORK_EACH < self._budget:
            tableau.work_limit, tableau.review = self._next_limit(), self._review

    def _review(self) -> float:
        tableau, (_, most) = self._tableau, self._reviews.pop(0)
        work, pivots = tableau.work - self._first_work, tableau.pivots - self._first_pivots
        is_promising = self._infeasibilities * work / max(pivots, MIN_PIVOTS) <= most * self._budget
        if not (is_promising and self._reviews):
            tableau.review = None
        return self._next_limit() if is_promising else 0.0

    def _next_limit(self) -> float:
        return self._first_work + self._reviews[0][0] * self._budget if self._reviews else self._budget
