"""Harris's two-pass ratio tests without bound flips, for the primal simplex method and the crossover.

The first pass finds the longest step that breaks no bound, or no sign, by more than `tolerance`. The second
takes the largest pivot among those that block within that step. Entries up to `least` do not block.
"""

from libc.math cimport fabs

from mpdit.solver.simplex._tableau cimport FREE, Bounded, Tableau, direction_of


cdef struct Block:
    int position    # a slot, or a place in the tableau's row; −1 if nothing blocks within the limit
    double step


cdef inline double room_of(Tableau t, int slot, double fall) noexcept nogil:
    return t.held[slot].value - t.held[slot].lower if fall > 0 else t.held[slot].upper - t.held[slot].value


cdef inline Block primal_ratio(
    Tableau t, double way, double limit, double tolerance, double least
) noexcept nogil:
    """The variable of the tableau's `column` moves this way, by at most `limit`. This overwrites `row`.

    Few entries block, and their signs have no pattern, so the first test looks at both bounds.
    """
    cdef const int* index = t.column.index
    cdef const double* value = t.column.value
    cdef const Bounded* held = t.held
    cdef int* listed = t.row.index
    cdef double fall, moved, reach = limit, largest = least
    cdef Block block = Block(-1, limit)
    cdef int p, slot, count = 0
    for p in range(t.column.count):
        slot = index[p]
        fall = way * value[slot]
        moved = (1 + 1e-14) * reach * fall
        if (moved >= held[slot].value - held[slot].lower) | (moved <= held[slot].value - held[slot].upper):
            if fabs(fall) > least:
                listed[count] = slot
                count += 1
                if room_of(t, slot, fall) + tolerance < reach * fabs(fall):
                    reach = max(room_of(t, slot, fall) + tolerance, 0) / fabs(fall)
    t.row.count = 0
    for p in range(count if reach < limit else 0):
        slot = listed[p]
        fall = way * value[slot]
        if fabs(fall) > largest and room_of(t, slot, fall) <= (1 + 1e-15) * reach * fabs(fall):
            largest, block = fabs(fall), Block(slot, max(room_of(t, slot, fall), 0) / fabs(fall))
    t.other_work += 3 * t.column.count + 3 * count
    return block


cdef inline double rate_of(Tableau t, int p, double way) noexcept nogil:
    """How fast the reduced cost at this place of the row nears the wrong side."""
    cdef int j = t.row.index[p]
    return fabs(t.row.value[p]) if t.status[j] == FREE else direction_of(t.status[j]) * way * t.row.value[p]


cdef inline Block dual_ratio(
    Tableau t, double way, double limit, double tolerance, double least
) noexcept nogil:
    """The reduced costs fall by `way` times the tableau's `row`, for a step of at most `limit`."""
    cdef double rate, slack, reach = limit, largest = least
    cdef Block block = Block(-1, limit)
    cdef int p
    for p in range(t.row.count):
        rate = rate_of(t, p, way)
        slack = direction_of(t.status[t.row.index[p]]) * t.z[t.row.index[p]]
        if rate > least and slack + tolerance < reach * rate:
            reach = max(slack + tolerance, 0) / rate
    for p in range(t.row.count if reach < limit else 0):
        rate = rate_of(t, p, way)
        slack = direction_of(t.status[t.row.index[p]]) * t.z[t.row.index[p]]
        if rate > largest and slack <= (1 + 1e-15) * reach * rate:
            largest, block = rate, Block(p, max(slack, 0) / rate)
    t.other_work += 6 * t.row.count
    return block


cdef inline void move_basics(Tableau t, double step) noexcept nogil:
    """The variable of the tableau's `column` rises by `step`."""
    cdef int p
    for p in range(t.column.count if step != 0 else 0):
        t.held[t.column.index[p]].value -= step * t.column.value[t.column.index[p]]
