"""The parametric simplex method (Gass and Saaty, 1955): an optimal basis for every time from 0 to 1.

If costs move, the reduced costs of a basis are linear in the time, and the first to change its sign enters by
a primal pivot. If bounds move, the basic values are linear, and the first to cross a bound leaves by a dual
pivot. Each such function is held as its value at the time `anchor` and its rate, and a pivot updates both.

The walk goes in legs, from one factorisation to the next. A leg prices only the variables that are near to
entering, which is what makes a pivot cheap on a wide problem. If another proves to have been due, the leg is
taken again with more of them.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from mpdit.base._buffers cimport doubles
from mpdit.solver.simplex._pricing cimport Merits, best_merit, merit_room, new_merits, set_merit
from mpdit.solver.simplex._ratio cimport Block, dual_ratio, move_basics, primal_ratio
from mpdit.solver.simplex._tableau cimport (
    BASIC, FAILED, FIXED, FREE, GOING, INFEASIBLE, LOWER, OPTIMAL, REFACTOR, UNBOUNDED, UPPER, Tableau,
    direction_of, jitter
)

import numpy as np

# A sign or a bound that is broken by less at the end of the walk needs no pivot. A shorter step is none.
cdef double TOLERANCE = 1e-9
# A slack of this size is used up already, so that events which coincide get the same time.
cdef double TIE = 1e-11
cdef double MIN_PIVOT = 1e-8
# The row's and the column's values of the pivot must agree to this share, or to the second with new factors.
cdef double AGREEMENT = 1e-8, MIN_AGREEMENT = 1e-4
# The merit of an event that is due exceeds that of any later one.
cdef double DUE = 1e100
# The walk fails after so many pivots in a row, and one for each variable, that change nothing.
cdef int MAX_IDLE = 1000
# A leg prices at least so many variables. Their number grows after a leg that fails, and else shrinks.
cdef double MIN_KEPT = 1000, GROWTH = 2, SHRINKING = 0.95
cdef int MAX_LEG = 300


cdef struct Linear:
    double value, rate


@cython.final
cdef class Walk:
    """`first` is the costs and the bounds at time 0, and `rates` is their change up to time 1.

    The tableau starts at an optimal basis for time 0. Its bounds must be equal only where they are at all
    times. Each of `steps` is a time, the variable that enters, the one that leaves with its new status, and
    the size of the change in the objective's slope. A variable that flips to its other bound does both.
    """

    cdef readonly double time
    cdef readonly list steps
    cdef Tableau t
    cdef bint moves_costs, is_fresh, is_sifted
    cdef double anchor
    cdef Py_ssize_t idle
    cdef object arrays
    cdef const double* cost
    cdef const double* lower
    cdef const double* upper
    cdef const double* cost_rate
    cdef const double* lower_rate
    cdef const double* upper_rate
    # Of the reduced costs by variable, or of the basic values by slot.
    cdef double* rate
    cdef Merits merits

    def __init__(self, Tableau tableau not None, first, rates, bint moves_costs):
        if any(len(each) != tableau.count for each in (*first, *rates)):
            raise ValueError("a walk needs a cost and two bounds for each variable")
        self.t, self.moves_costs, self.steps = tableau, moves_costs, []
        self.arrays = np.zeros(tableau.count + merit_room(tableau.count)), first, rates
        self.cost, self.lower, self.upper = doubles(first[0]), doubles(first[1]), doubles(first[2])
        self.cost_rate = doubles(rates[0])
        self.lower_rate, self.upper_rate = doubles(rates[1]), doubles(rates[2])
        self.rate = doubles(self.arrays[0])
        self.merits = new_merits(self.rate + tableau.count, tableau.count if moves_costs else tableau.m)

    def run(self):
        """Pivot until time 1, or until the `time` after which there is no optimum."""
        cdef int outcome = REFACTOR
        cdef double kept = MIN_KEPT, horizon = 0
        cdef bint is_right
        poll = self.t.poll
        recompute(self)
        while outcome == REFACTOR:
            statuses, time, count = self.t.statuses.copy(), self.time, len(self.steps)
            sift(self, <Py_ssize_t> kept, horizon)
            with nogil:
                outcome = run_leg(self)
                if self.t.refactor():
                    outcome = FAILED
                recompute(self)
                is_right = outcome == FAILED or not has_missed(self)
            if is_right:
                kept, horizon = max(SHRINKING * kept, MIN_KEPT), max(2 * (self.time - time), horizon / 2)
            else:
                outcome, kept, self.time = REFACTOR, GROWTH * kept, time
                del self.steps[count:]
                self.t.start(statuses)
                self.t.poll = poll
                recompute(self)
            if poll is not None:
                poll()
        if outcome == OPTIMAL:
            self.time = 1
        return outcome


cdef void sift(Walk w, Py_ssize_t kept, double horizon) except *:
    """Price only so many variables: those whose reduced costs are nearest to entering within the horizon."""
    distances = np.full(w.t.n, INFINITY)
    cdef double* distance = doubles(distances)
    cdef double limit = INFINITY
    cdef Linear slack
    cdef int j
    for j in range(w.t.n):
        if can_enter(w, j):
            slack = sign_slack(w, j)
            distance[j] = slack.value + horizon * min(slack.rate, 0) * w.moves_costs
    if 2 * kept < w.t.n:
        limit = max(np.partition(distances, kept)[kept], TOLERANCE)
    w.is_sifted = limit < INFINITY
    for j in range(w.t.n):
        w.t.set_tier(j, can_enter(w, j) and distance[j] <= limit)


cdef inline bint can_enter(Walk w, int j) noexcept nogil:
    return w.t.status[j] != BASIC and w.t.status[j] != FIXED


cdef bint has_missed(Walk w) noexcept nogil:
    """Whether a variable that was not priced should have entered by now."""
    cdef int j
    for j in range(w.t.n if w.is_sifted else 0):
        if not w.t.tier[j] and sign_slack(w, j).value < -TOLERANCE:
            return True
    return False


cdef int run_leg(Walk w) except -1 nogil:
    """Pivot until all must be recomputed. Only a leg without pivots can end the walk."""
    cdef int chosen, outcome = GOING
    cdef Py_ssize_t last = w.t.pivots + MAX_LEG
    while outcome == GOING:
        chosen = best_merit(&w.merits, &w.t.other_work)
        if chosen < 0:
            return OPTIMAL if w.is_fresh else REFACTOR
        if w.idle > MAX_IDLE + w.t.count or w.t.check_limits() != GOING:
            return FAILED
        if w.is_sifted and w.t.pivots >= last:
            return REFACTOR
        if w.moves_costs and chosen < w.t.n and not w.t.tier[chosen]:
            if not w.is_fresh:
                return REFACTOR
            w.t.set_tier(chosen, True)
        outcome = enter(w, chosen) if w.moves_costs else leave(w, chosen)
        if outcome == INFEASIBLE and w.is_sifted:
            outcome, w.is_sifted = GOING, False
            for chosen in range(w.t.n):
                w.t.set_tier(chosen, can_enter(w, chosen))
    return outcome


cdef void recompute(Walk w) noexcept nogil:
    """Compute the values, the reduced costs and the rates afresh, with the present time as the anchor."""
    cdef int j, k
    w.anchor, w.is_fresh = w.time, True
    if w.moves_costs:
        for j in range(w.t.count):
            w.t.cost[j] = w.cost_rate[j]
        w.t.compute_duals(False)
        for j in range(w.t.count):
            w.rate[j], w.t.cost[j] = w.t.z[j], w.cost[j] + w.anchor * w.cost_rate[j]
    else:
        for j in range(w.t.count):
            w.t.x[j] = bound_of(w, j, w.t.status[j]).rate
        w.t.compute_values()
        for k in range(w.t.m):
            w.rate[k] = w.t.held[k].value
        for j in range(w.t.count):
            w.t.x[j] = bound_of(w, j, w.t.status[j]).value
    w.t.compute_values()
    w.t.compute_duals(False)
    for k in range(w.merits.count):
        if w.moves_costs:
            schedule_column(w, k)
        else:
            schedule_row(w, k)


cdef inline double merit_of(Walk w, Linear slack, int k) noexcept nogil:
    """The sooner a slack is used up, the larger. Among ties a fast one wins, and chance prevents cycles."""
    if not (slack.rate < -TOLERANCE and slack.value + (1 - w.anchor) * slack.rate < -TOLERANCE):
        return 0
    if is_due(w, slack):
        return -DUE * slack.rate * jitter(k + 7919 * w.t.pivots)
    return 1 / (w.anchor - slack.value / slack.rate)


cdef inline bint is_due(Walk w, Linear slack) noexcept nogil:
    return slack.value + (w.time - w.anchor) * slack.rate <= TIE


cdef inline void advance(Walk w, Linear slack) noexcept nogil:
    if not is_due(w, slack):
        w.time = min(max(w.time, w.anchor - slack.value / slack.rate), 1)


cdef inline int disagreement(Walk w, int slot, int entering) noexcept nogil:
    """GOING if the tableau's row and column agree on the pivot, and else what to do about it."""
    cdef double pivot = w.t.column.value[slot], error = INFINITY
    cdef int p
    for p in range(w.t.row.count):
        if w.t.row.index[p] == entering:
            error = fabs(w.t.row.value[p] - pivot)
            break
    if w.t.factors.updates:
        return GOING if error <= AGREEMENT * fabs(pivot) else REFACTOR
    return GOING if error <= MIN_AGREEMENT * fabs(pivot) else FAILED


cdef inline int record(Walk w, int entering, int leaving, double step, double rate) except -1 nogil:
    cdef int side = UPPER if w.t.status[leaving] == UPPER else LOWER
    w.idle, w.is_fresh = 0 if step > TOLERANCE else w.idle + 1, False
    with gil:
        w.steps.append((w.time, entering, leaving, side, 0.0 if w.idle else -step * rate))
    return 0


cdef inline Linear sign_slack(Walk w, int j) noexcept nogil:
    """How far a variable's reduced cost is from the sign that would let it enter."""
    cdef double way = direction_of(w.t.status[j])
    if w.t.status[j] == FREE:
        return Linear(-fabs(w.t.z[j]), -fabs(w.rate[j]))
    return Linear(way * w.t.z[j], way * w.rate[j])


cdef inline void schedule_column(Walk w, int j) noexcept nogil:
    set_merit(&w.merits, j, merit_of(w, sign_slack(w, j), j))


cdef int enter(Walk w, int j) except -1 nogil:
    cdef Linear slack = sign_slack(w, j)
    cdef double way = 1 if w.rate[j] < 0 else -1
    advance(w, slack)
    w.t.compute_column(j)
    cdef Block block = primal_ratio(w.t, way, w.t.upper[j] - w.t.lower[j], TIE, MIN_PIVOT)
    if block.step == INFINITY:
        return UNBOUNDED if w.is_fresh else REFACTOR
    if block.position < 0:
        move_basics(w.t, way * block.step)
        w.t.status[j] = UPPER if way > 0 else LOWER
        w.t.settle(j)
        schedule_column(w, j)
        return record(w, j, j, block.step, slack.rate)
    cdef int p, k, slot = block.position, leaving = w.t.basic[slot]
    w.t.compute_inverse_row(slot)
    w.t.price(&w.t.inverse_row)
    cdef int outcome = disagreement(w, slot, j)
    if outcome != GOING:
        return outcome
    cdef double pivot = w.t.column.value[slot]
    cdef double* z = w.t.z
    cdef Linear step = Linear(z[j] / pivot, w.rate[j] / pivot)
    move_basics(w.t, way * block.step)
    outcome = w.t.exchange(slot, j, w.t.x[j] + way * block.step, LOWER if way * pivot > 0 else UPPER, pivot)
    for p in range(w.t.row.count):
        k = w.t.row.index[p]
        z[k] -= step.value * w.t.row.value[p]
        w.rate[k] -= step.rate * w.t.row.value[p]
        schedule_column(w, k)
    z[j], w.rate[j], z[leaving], w.rate[leaving] = 0, 0, -step.value, -step.rate
    schedule_column(w, leaving)
    w.t.other_work += 8 * w.t.row.count
    record(w, j, leaving, block.step, slack.rate)
    return REFACTOR if outcome else GOING


cdef inline Linear bound_of(Walk w, int j, int status) noexcept nogil:
    """Where a nonbasic variable of this status stands."""
    if status == BASIC or status == FREE:
        return Linear(0, 0)
    if status == UPPER:
        return Linear(w.upper[j] + w.anchor * w.upper_rate[j], w.upper_rate[j])
    return Linear(w.lower[j] + w.anchor * w.lower_rate[j], w.lower_rate[j])


cdef inline Linear bound_slack(Walk w, int slot, int side) noexcept nogil:
    cdef Linear bound = bound_of(w, w.t.basic[slot], side)
    cdef double way = direction_of(side)
    return Linear(way * (w.t.held[slot].value - bound.value), way * (w.rate[slot] - bound.rate))


cdef inline double side_merit(Walk w, int slot, int side) noexcept nogil:
    return merit_of(w, bound_slack(w, slot, side), slot)


cdef inline void schedule_row(Walk w, int slot) noexcept nogil:
    set_merit(&w.merits, slot, max(side_merit(w, slot, LOWER), side_merit(w, slot, UPPER)))


cdef int leave(Walk w, int slot) except -1 nogil:
    cdef int side = UPPER if side_merit(w, slot, UPPER) > side_merit(w, slot, LOWER) else LOWER
    cdef Linear slack = bound_slack(w, slot, side)
    cdef double way = -direction_of(side)
    advance(w, slack)
    w.t.compute_inverse_row(slot)
    w.t.price(&w.t.inverse_row)
    cdef Block block = dual_ratio(w.t, way, INFINITY, TIE, MIN_PIVOT)
    if block.position < 0:
        return INFEASIBLE if w.is_fresh else REFACTOR
    cdef int p, k, j = w.t.row.index[block.position], leaving = w.t.basic[slot]
    w.t.compute_column(j)
    cdef int outcome = disagreement(w, slot, j)
    if outcome != GOING:
        return outcome
    cdef double* z = w.t.z
    for p in range(w.t.row.count if block.step != 0 else 0):
        z[w.t.row.index[p]] -= way * block.step * w.t.row.value[p]
    z[leaving] = -way * block.step
    cdef double pivot = w.t.column.value[slot]
    cdef Linear origin = bound_of(w, j, w.t.status[j])
    cdef Linear step = Linear(-way * slack.value / pivot, -way * slack.rate / pivot)
    move_basics(w.t, step.value)
    for p in range(w.t.column.count):
        k = w.t.column.index[p]
        w.rate[k] -= step.rate * w.t.column.value[k]
    outcome = w.t.exchange(slot, j, origin.value + step.value, side, pivot)
    w.rate[slot] = origin.rate + step.rate
    for p in range(w.t.column.count):
        schedule_row(w, w.t.column.index[p])
    w.t.other_work += 12 * w.t.column.count + w.t.row.count
    record(w, j, leaving, block.step, slack.rate)
    return REFACTOR if outcome else GOING
