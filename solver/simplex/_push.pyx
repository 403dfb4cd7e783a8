"""The pushes of the crossover (Megiddo, 1991), from a complementary pair of solutions to a basic one.

In such a pair a variable is on a bound or has no reduced cost. A dual push takes the reduced cost of a basic
variable to zero, and a primal push takes a nonbasic variable from between its bounds to one of them. Each
keeps the pair optimal. Where another variable would cross zero or a bound first, the two change places in the
basis.
"""

from libc.math cimport INFINITY, fabs

from mpdit.base._buffers cimport doubles, ints
from mpdit.solver.linalg.lu._factors cimport clear
from mpdit.solver.simplex._ratio cimport Block, dual_ratio, primal_ratio
from mpdit.solver.simplex._tableau cimport FREE, GOING, LOWER, OPTIMAL, UPPER, Bounded, Tableau, direction_of

# A smaller entry does not block a push. The simplex method repairs what it breaks.
cdef double MIN_PIVOT = 1e-6
# Nor does one below this share of the largest entry of its row or column.
cdef double MIN_PIVOT_SHARE = 1e-9
cdef double TOLERANCE = 1e-8
# A free variable goes this far, either way, to find a bound that brings it into the basis.
cdef double FREE_REACH = 1e3


def push_duals(Tableau t not None, values, reduced_costs, slots):
    """Take over this pair, and push the reduced costs of the basic variables in these slots."""
    cdef const double* x = doubles(values)
    cdef const int* order = ints(slots)
    cdef int k, j, count = len(slots), outcome = GOING
    t.reduced_costs[:] = reduced_costs
    with nogil:
        if count:
            t.prepare_pricing()
        for k in range(t.m):
            j = t.basic[k]
            t.held[k] = Bounded(x[j], t.lower[j], t.upper[j])
        for k in range(count):
            outcome = t.check_limits()
            if outcome != GOING:
                break
            if t.z[t.basic[order[k]]] != 0:
                push_dual(t, order[k])
    return outcome or OPTIMAL


cdef inline double largest_of_row(Tableau t) noexcept nogil:
    cdef double largest = 0
    cdef int p
    for p in range(t.row.count):
        largest = max(largest, fabs(t.row.value[p]))
    return largest


cdef int push_dual(Tableau t, int slot) except -1 nogil:
    cdef int p, j, pushed = t.basic[slot]
    cdef double way = 1 if t.z[pushed] > 0 else -1, z
    t.compute_inverse_row(slot)
    t.price(&t.inverse_row)
    cdef double least = max(MIN_PIVOT, MIN_PIVOT_SHARE * largest_of_row(t))
    cdef Block block = dual_ratio(t, way, fabs(t.z[pushed]), TOLERANCE, least)
    for p in range(t.row.count if block.step != 0 else 0):
        j = t.row.index[p]
        z = t.z[j] - way * block.step * t.row.value[p]
        t.z[j] = z if direction_of(t.status[j]) * z > 0 else 0
    t.z[pushed] = 0 if block.position < 0 else t.z[pushed] - way * block.step
    if block.position < 0:
        return 0
    j = t.row.index[block.position]
    clear(&t.spare)
    t.add_column(&t.spare, j, 1)
    t.factors.keep_spike(&t.spare)
    if t.exchange(slot, j, t.x[j], LOWER if way > 0 else UPPER, t.row.value[block.position]):
        t.refactor()
    return 0


def push_values(Tableau t not None, variables):
    """Push these variables, each to its nearer bound, or else into the basis or to zero."""
    cdef const int* order = ints(variables)
    cdef int k, count = len(variables), outcome = GOING
    with nogil:
        for k in range(count):
            outcome = t.check_limits()
            if outcome != GOING:
                break
            if t.status[order[k]] == FREE:
                push_value(t, order[k])
    return outcome or OPTIMAL


cdef inline void move_within_bounds(Tableau t, double step) noexcept nogil:
    """The variable of the tableau's `column` rises by `step`. What the tolerance lets through is cut off."""
    cdef const int* index = t.column.index
    cdef const double* value = t.column.value
    cdef Bounded* held = t.held
    cdef int k, p
    for p in range(t.column.count):
        k = index[p]
        held[k].value = min(max(held[k].value - step * value[k], held[k].lower), held[k].upper)
    t.other_work += 2 * t.column.count


cdef int push_value(Tableau t, int j) except -1 nogil:
    cdef int p, side = LOWER if t.x[j] - t.lower[j] <= t.upper[j] - t.x[j] else UPPER
    cdef double target = t.lower[j] if side == LOWER else t.upper[j], largest = 0
    if fabs(target) == INFINITY:
        side, target = FREE, 0
    cdef double way = 1 if target > t.x[j] else -1
    t.compute_column(j)
    for p in range(t.column.count):
        largest = max(largest, fabs(t.column.value[t.column.index[p]]))
    cdef double least = max(MIN_PIVOT, MIN_PIVOT_SHARE * largest)
    cdef Block block = primal_ratio(t, way, fabs(target - t.x[j]), TOLERANCE, least)
    cdef Block other
    if side == FREE and block.position < 0:
        other = primal_ratio(t, way, fabs(t.x[j]) + FREE_REACH, TOLERANCE, least)
        if other.position >= 0:
            block = other
        else:
            other = primal_ratio(t, -way, FREE_REACH, TOLERANCE, least)
            if other.position >= 0:
                block, way = other, -way
    if block.step != 0:
        move_within_bounds(t, way * block.step)
    if block.position < 0:
        t.status[j], t.x[j] = side, target
        return 0
    cdef double pivot = t.column.value[block.position]
    if t.exchange(block.position, j, t.x[j] + way * block.step, LOWER if way * pivot > 0 else UPPER, pivot):
        t.refactor()
    return 0
