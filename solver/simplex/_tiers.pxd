"""Pricing in two tiers, for the dual simplex method.

On a wide or degenerate problem most steps are far shorter than most reduced costs. Such a step prices only
the variables that are NEAR to entering, and lets the reduced costs of the FAR ones go stale. A longer step
prices all, computes those that it meets afresh from the duals, and sorts them into the tiers again.
"""

from libc.math cimport fabs

from mpdit.solver.linalg._sparse cimport column_dot
from mpdit.solver.simplex._tableau cimport FAR, NEAR, Tableau, direction_of

cdef enum:
    # About this share of the variables is near, and a short step is this many times shorter than their limit.
    NEAR_PERCENT = 15
    SHORTER = 10
    # Two tiers must save this share of the pricing, to pay for the sorting.
    MIN_SAVED_PERCENT = 35


cdef struct Tiers:
    bint is_split
    # A variable is far beyond this reduced cost, and a step is short if it moves no dual by the second.
    double far, short_step
    double* y
    # The nonzeros of the rows of the inverse since the last review, and those of the short steps among them.
    double entries, short_entries


cdef inline void review_tiers(Tableau t, Tiers* tiers) noexcept nogil:
    """After the duals were computed afresh. There are two tiers only while the latest steps show a gain."""
    cdef bint was_split = tiers.is_split
    cdef double near_share = 1
    cdef int i, j
    tiers.is_split = False
    if tiers.entries * t.n > 0.25 * t.m * t.count:  # or else the pricing costs less than a review
        tiers.far = t.slack_quantile(NEAR_PERCENT / 100.0, 1e-3, &near_share)
        tiers.short_step = tiers.far / <double> SHORTER
        tiers.is_split = tiers.short_entries / tiers.entries - near_share > MIN_SAVED_PERCENT / 100.0
    tiers.entries = tiers.short_entries = 0
    if tiers.is_split:
        for i in range(t.m):
            tiers.y[i] = t.z[t.n + i] - t.cost[t.n + i]
        for j in range(t.n):
            sort_into_tier(t, tiers, j)
        t.other_work += 2.0 * t.count
    elif was_split:
        t.prepare_pricing()


cdef inline void sort_into_tier(Tableau t, const Tiers* tiers, int j) noexcept nogil:
    """The way back is longer, so that a variable on the border does not change its tier each time."""
    cdef double slack = direction_of(t.status[j]) * t.z[j]
    if t.tier[j] == FAR and slack < tiers.far:
        t.set_tier(j, NEAR)
    elif t.tier[j] == NEAR and slack > 1.5 * tiers.far:
        t.set_tier(j, FAR)


cdef inline bint is_short(Tableau t, const Tiers* tiers, double step) noexcept nogil:
    cdef double largest = 0
    cdef int p
    for p in range(t.inverse_row.count if step <= 1e3 * tiers.short_step else 0):
        largest = max(largest, fabs(t.inverse_row.value[t.inverse_row.index[p]]))
    return 0 < largest and step * largest <= tiers.short_step


cdef inline void price_both_tiers(Tableau t, const Tiers* tiers) noexcept nogil:
    cdef int j, p
    t.price(&t.inverse_row)
    for p in range(t.row.count if tiers.is_split else 0):
        j = t.row.index[p]
        if j < t.n and t.tier[j] == FAR:
            t.z[j] = t.cost[j] - column_dot(t.matrix, j, tiers.y)
            t.other_work += 4 + t.matrix.start[j + 1] - t.matrix.start[j]


cdef inline void follow_step(Tableau t, Tiers* tiers, double step, bint was_short) noexcept nogil:
    """The reduced costs in the tableau's row have fallen by `step` times that row."""
    cdef int i, p
    tiers.entries += t.inverse_row.count
    tiers.short_entries += was_short * t.inverse_row.count
    if not tiers.is_split:
        return
    for p in range(t.inverse_row.count):
        i = t.inverse_row.index[p]
        tiers.y[i] += step * t.inverse_row.value[i]
    for p in range(0 if was_short else t.row.count):
        if t.row.index[p] < t.n:
            sort_into_tier(t, tiers, t.row.index[p])
    t.other_work += t.inverse_row.count + (0 if was_short else 2 * t.row.count)
