"""A basis of `[A −I] x = 0`, with bounds on every variable, and the steps that all pivoting methods share.

Variable `n + i` is the activity of row `i`, so its reduced cost is that row's dual. The basic variables are
held by slot. The methods change `costs`, `lowers` and `uppers` when they perturb or shift; whoever restores
them calls `reset`. Everything is scaled so that entries, typical costs and typical bounds are about one.
"""

cimport cython
from libc.math cimport INFINITY, fabs, ldexp
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from mpdit.base._buffers cimport doubles, flags, ints
from mpdit.solver.linalg._sparse cimport SparseMatrix, column_dot
from mpdit.solver.linalg.lu._factors cimport BasisFactors, Packed, Vector, clear, first_threshold

import numpy as np

cdef extern from "_kernels.h" nogil:
    void prefetch(const void* address)

# Bounds and signs hold to this. Iterative refinement supplies the remaining digits.
cdef double TOLERANCE = 1e-7
# Where values or duals are huge, the tolerance is this share of the largest, or rounding would look like
# work.
cdef double ROUNDING = 1e-13
cdef double SMALLEST_PIVOT = 1e-11
# The factors are renewed if an update's two values of the pivot differ by this share.
cdef double INACCURATE = 1e-8
# If that happens soon after they were renewed, the LU's threshold for pivots rises, up to this.
cdef double MAX_THRESHOLD = 0.6
# An entry that an update adds costs this many times as much as others, since it is where the solves go.
cdef double UPDATE_COST = 2
# Stands for a sum that has cancelled, so that its variable is not listed twice.
cdef double LISTED = 1e-100
cdef double TINY = 1e-14
# The work between two calls of `poll`: some tens of milliseconds.
cdef double POLL_WORK = 3e7
# The row's and the column's values of a pivot must agree to this share, or to the second with new factors.
cdef double AGREEMENT = 1e-7, MIN_AGREEMENT = 1e-2
# Sifting must shorten the rows this many times.
cdef int MIN_SIFTED = 4

cdef enum:
    CLASSES = 256
    # The smallest class of slacks ends at two to this power.
    FIRST_EXPONENT = -24
    # Pricing asks for the memory of a row so many rows before it gets there.
    AHEAD = 8


@cython.final
cdef class Tableau:
    """`start` comes first. `ray` is set by a method that finds one.

    When the work reaches `work_limit`, `review` is called, if there is one, and returns the new limit.
    """

    def __init__(self, SparseMatrix matrix not None):
        cdef Py_ssize_t m = matrix.rows, count = m + matrix.columns, entries = len(matrix.values)
        self.matrix, self.m, self.n, self.count = matrix, m, matrix.columns, count
        self.factors, self.rooms = BasisFactors(matrix), {}
        self.costs, self.lowers, self.uppers, self.values, self.reduced_costs = np.zeros((5, count))
        self.statuses, self.basics = np.zeros(count, np.uint8), np.empty(m, np.int32)
        self.cost, self.lower, self.upper = doubles(self.costs), doubles(self.lowers), doubles(self.uppers)
        self.x, self.z = doubles(self.values), doubles(self.reduced_costs)
        self.status, self.basic = flags(self.statuses), ints(self.basics)
        self.arrays = (
            np.zeros(6 * m + 2 * count + entries + 2),
            np.zeros(6 * m + count + 3 * entries + 6, np.int32),
            np.zeros(count, np.uint8),
        )
        cdef double* number = doubles(self.arrays[0])
        cdef int* index = ints(self.arrays[1])
        self.tier = flags(self.arrays[2])
        self.column = Vector(number, index, 0, 0)
        self.inverse_row = Vector(number + m, index + m + 1, 0, 0)
        self.spare = Vector(number + 2 * m, index + 2 * m + 2, 0, 0)
        self.held, self.row_sums = <Bounded*> (number + 3 * m), number + 6 * m
        number, index = number + 6 * m + count, index + 3 * m + 3
        self.row = Packed(number, index, 0)
        self.row_value, index = number + count + 1, index + count + 1
        self.row_start, self.row_end, self.row_index = index, index + m + 1, index + 2 * m + 1
        self.place, self.origin = self.row_index + entries, self.row_index + 2 * entries
        self.far_start = self.row_index + 3 * entries
        cdef Py_ssize_t p
        with nogil:
            for p in range(entries):
                self.row_start[matrix.index[p] + 1] += 1
            for p in range(m):
                self.row_start[p + 1] += self.row_start[p]

    @property
    def work(self):
        """The entries touched since `start`."""
        return self.work_done()

    def start(self, statuses):
        """Take these statuses, with exactly `m` basic, for the present costs and bounds. Resets the counts.

        A FREE variable keeps its present value. What follows does not depend on what came before.
        """
        basics = np.flatnonzero(statuses == BASIC)
        if len(statuses) != self.count or len(basics) != self.m:
            raise ValueError("a basis needs one basic variable for each row")
        cdef bint is_factored = self.is_as_started and np.array_equal(basics, self.basics)
        self.statuses[:], self.basics[:] = statuses, basics
        self.begin()
        with nogil:
            if is_factored:
                self.other_work += self.factors.factor_work
            else:
                self.factors.threshold = first_threshold()
                self.refactor()
        self.is_as_started = not self.repairs

    def start_among(self, candidates, statuses, double smallest_pivot):
        """`start`, with as many of the candidates basic as are clearly independent, and slacks for the rest.

        All other variables get their `statuses`, none of which is basic.
        """
        self.is_as_started = False
        self.basics[:] = self.factors.factor_among(candidates.astype(np.int32), smallest_pivot)
        self.statuses[:] = statuses
        self.statuses[self.basics] = BASIC
        self.begin()
        self.other_work += self.factors.factor_work

    cdef int begin(self) except -1:
        self.pivots = self.repairs = 0
        self.other_work = self.factors.sums.work = self.wasted_work = self.solves_at_pivot = 0
        self.column.density = self.inverse_row.density = self.spare.density = 0
        self.work_limit = self.pivot_limit = INFINITY
        self.next_poll, self.smallest_pivot = POLL_WORK, SMALLEST_PIVOT
        self.poll = self.review = self.ray = None
        self.primal_tolerance = self.dual_tolerance = TOLERANCE
        cdef int j
        with nogil:
            memset(self.held, 0, self.m * sizeof(Bounded))
            for j in range(self.count):
                self.z[j] = 0
                if self.status[j] != BASIC:
                    self.settle(j)
            memset(self.tier, 0, self.n)
            memcpy(self.row_end, self.row_start, self.m * sizeof(int))
            memcpy(self.far_start, self.row_start + 1, self.m * sizeof(int))
            self.far_count = 0
        return 0

    def reset(self):
        """Follow a change of costs or bounds: move nonbasic variables to their bounds, and recompute."""
        cdef int j
        with nogil:
            for j in range(self.count):
                if self.status[j] != BASIC:
                    if self.status[j] == FREE:
                        self.x[j] = 0
                        if self.lower[j] > -INFINITY or self.upper[j] < INFINITY:
                            self.status[j] = LOWER
                    self.settle(j)
            self.compute_values()
            self.compute_duals(True)
            self.store_values()

    def infeasibilities(self):
        """The numbers of primal and of dual infeasibilities, and of the latter that no bound flip removes."""
        cdef int j, primal = 0, dual = 0, lasting = 0
        cdef double excess
        for j in range(self.m):
            excess = max(self.held[j].lower - self.held[j].value, self.held[j].value - self.held[j].upper)
            primal += excess > self.primal_tolerance
        for j in range(self.count):
            excess = fabs(self.z[j]) if self.status[j] == FREE else -direction_of(self.status[j]) * self.z[j]
            if excess > self.dual_tolerance:
                dual += 1
                lasting += self.upper[j] - self.lower[j] == INFINITY
        return primal, dual, lasting

    def sift(self, int kept):
        """Fix all but about so many nonbasic variables, those that are furthest from entering, until `reset`.

        Returns whether that was worth doing. Each row of the tableau is then that much shorter.
        """
        cdef Py_ssize_t[CLASSES] counts
        cdef Py_ssize_t total = 0, taken = 0
        cdef int j, limit = 0
        memset(counts, 0, sizeof(counts))
        for j in range(self.n):
            if self.status[j] == LOWER or self.status[j] == UPPER:
                counts[size_class(direction_of(self.status[j]) * self.z[j])] += 1
                total += 1
        while taken < kept and limit < CLASSES:
            taken += counts[limit]
            limit += 1
        if MIN_SIFTED * taken > total:
            return False
        for j in range(self.n):
            if size_class(direction_of(self.status[j]) * self.z[j]) >= max(limit, 1):
                self.status[j], self.lower[j], self.upper[j] = FIXED, self.x[j], self.x[j]
        self.other_work += 6.0 * self.n
        return True

    def point(self):
        """The values of all variables at this moment."""
        self.store_values()
        return self.values

    cdef double* room(self, str name, Py_ssize_t length, bint is_zeroed) except NULL:
        """An array for the method that runs. It is kept, since new memory costs more than a few pivots."""
        if len(self.rooms.get(name, ())) <= length:
            self.rooms[name] = np.empty(length + 1)
        if is_zeroed:
            self.rooms[name][:length] = 0
        return doubles(self.rooms[name])

    cdef void settle(self, int j) noexcept nogil:
        """Give a nonbasic variable a status that its bounds allow, and the value of that status."""
        cdef double lower = self.lower[j], upper = self.upper[j]
        if lower == upper:
            self.status[j], self.x[j] = FIXED, lower
        elif self.status[j] == FREE:
            pass
        elif upper < INFINITY and (
            self.status[j] == UPPER or lower == -INFINITY or (self.status[j] == FIXED and self.z[j] < 0)
        ):
            self.status[j], self.x[j] = UPPER, upper
        elif lower > -INFINITY:
            self.status[j], self.x[j] = LOWER, lower
        else:
            self.status[j], self.x[j] = FREE, 0

    cdef void prepare_pricing(self) noexcept nogil:
        """Bring the rows up to date with the statuses. Only a method that pivots needs that."""
        cdef int j
        for j in range(self.n):
            self.set_tier(j, self.status[j] != BASIC and self.status[j] != FIXED)

    cdef void set_tier(self, int j, int tier) noexcept nogil:
        """Move a variable's entries to that part of their rows, or take them out."""
        cdef int i, p, q, last, before
        if j >= self.n or self.tier[j] == tier:
            return
        before, self.tier[j] = self.tier[j], tier
        self.far_count += (tier == FAR) - (before == FAR)
        for p in range(self.matrix.start[j], self.matrix.start[j + 1]):
            i = self.matrix.index[p]
            if before != UNPRICED:
                q, last = self.place[p], self.row_end[i] - 1 if before == NEAR else self.far_start[i]
                self.row_end[i] -= before == NEAR
                self.far_start[i] += before == FAR
                self.row_index[q], self.row_value[q] = self.row_index[last], self.row_value[last]
                self.origin[q] = self.origin[last]
                self.place[self.origin[q]] = q
            if tier != UNPRICED:
                q = self.place[p] = self.row_end[i] if tier == NEAR else self.far_start[i] - 1
                self.row_end[i] += tier == NEAR
                self.far_start[i] -= tier == FAR
                self.row_index[q], self.row_value[q], self.origin[q] = j, self.matrix.value[p], p
        self.other_work += 4 * (self.matrix.start[j + 1] - self.matrix.start[j])

    cdef double slack_quantile(self, double share, double least, double* share_below) noexcept nogil:
        """A distance from entering, not below `least`, that this share of the priced variables is within."""
        cdef Py_ssize_t[CLASSES] counts
        cdef Py_ssize_t total = 0, taken = 0
        cdef int j, k, limit = 0, stride = 1 + 2 * (self.n >> 12)
        memset(counts, 0, sizeof(counts))
        for k in range(self.n // stride):
            j = k * stride
            if self.tier[j] != UNPRICED:
                counts[size_class(direction_of(self.status[j]) * self.z[j])] += 1
                total += 1
        while limit < CLASSES and (taken < share * total or limit < size_class(least)):
            taken += counts[limit]
            limit += 1
        share_below[0] = (taken + 1.0) / (total + 1.0)
        return ldexp(1 + 0.25 * (limit & 3), FIRST_EXPONENT + (limit >> 2))

    cdef void add_column(self, Vector* vector, int j, double weight) noexcept nogil:
        cdef int p
        if j >= self.n:
            add_entry(vector, j - self.n, -weight)
            return
        for p in range(self.matrix.start[j], self.matrix.start[j + 1]):
            add_entry(vector, self.matrix.index[p], weight * self.matrix.value[p])
        self.other_work += 2 * (self.matrix.start[j + 1] - self.matrix.start[j])

    cdef int refactor(self) except -1 nogil:
        """Returns how many variables a singular basis has lost. They go to a bound, and values are stale."""
        cdef int* before = self.row.index
        cdef int k, j
        self.is_as_started = False
        for k in range(self.m):
            before[k] = self.basic[k]
        cdef int lost = self.factors.factorise(self.basic, self.smallest_pivot)
        for k in range(self.m if lost else 0):
            j = before[k]
            if j != self.basic[k]:
                self.status[self.basic[k]] = BASIC
                self.status[j] = UPPER if 2 * self.held[k].value > self.lower[j] + self.upper[j] else LOWER
                self.settle(j)
                self.set_tier(j, self.status[j] != FIXED)
                j = self.basic[k]
                self.held[k] = Bounded(self.x[j], self.lower[j], self.upper[j])
        self.repairs += lost
        self.other_work += self.factors.factor_work
        self.wasted_work, self.solves_at_pivot = 0, self.factors.sums.work
        return lost

    cdef void compute_values(self) noexcept nogil:
        cdef Vector* rhs = &self.spare
        cdef double largest = 0, density = rhs.density
        cdef int j, k, p
        clear(rhs)
        for j in range(self.n):
            if self.x[j] != 0 and self.status[j] != BASIC:
                for p in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    rhs.value[self.matrix.index[p]] -= self.matrix.value[p] * self.x[j]
        for k in range(self.m):
            if self.status[self.n + k] != BASIC:
                rhs.value[k] += self.x[self.n + k]
        self.factors.solve_exactly(rhs, False)
        for k in range(self.m):
            self.held[k] = Bounded(rhs.value[k], self.lower[self.basic[k]], self.upper[self.basic[k]])
            largest = max(largest, fabs(rhs.value[k]))
        clear(rhs)
        rhs.density = density
        self.primal_tolerance = max(TOLERANCE, ROUNDING * largest)
        self.other_work += self.n + 6.0 * self.m

    cdef void compute_duals(self, bint includes_fixed) noexcept nogil:
        cdef Vector* y = &self.spare
        cdef double largest = 0, density = y.density
        cdef int j, k
        clear(y)
        for k in range(self.m):
            y.value[k] = self.cost[self.basic[k]]
        self.factors.solve_exactly(y, True)
        for j in range(self.n):
            if self.status[j] == BASIC:
                self.z[j] = 0
            elif includes_fixed or self.status[j] != FIXED:
                self.z[j] = self.cost[j] - column_dot(self.matrix, j, y.value)
                self.other_work += self.matrix.start[j + 1] - self.matrix.start[j]
        for k in range(self.m):
            j = self.n + k
            self.z[j] = 0 if self.status[j] == BASIC else self.cost[j] + y.value[k]
            largest = max(largest, fabs(y.value[k]))
        clear(y)
        y.density = density
        self.dual_tolerance = max(TOLERANCE, ROUNDING * largest)
        self.other_work += 4.0 * self.count

    cdef void store_values(self) noexcept nogil:
        cdef int k
        for k in range(self.m):
            self.x[self.basic[k]] = self.held[k].value

    cdef void compute_column(self, int j) noexcept nogil:
        """`column` becomes the fall of each basic variable as this one rises."""
        clear(&self.column)
        self.add_column(&self.column, j, 1)
        self.factors.ftran(&self.column, True)

    cdef void compute_inverse_row(self, int slot) noexcept nogil:
        clear(&self.inverse_row)
        self.factors.btran_unit(slot, &self.inverse_row)

    cdef void price(self, const Vector* multipliers) noexcept nogil:
        """`row` becomes the nonzeros of `multipliersᵀ [A −I]` for the variables that can enter."""
        price_tiers(self, multipliers, self.far_count > 0)

    cdef void price_near(self, const Vector* multipliers) noexcept nogil:
        price_tiers(self, multipliers, False)

    cdef int exchange(self, int slot, int entering, double value, int side, double pivot) except -1 nogil:
        """`entering` takes `slot` with this value, and its holder leaves for the bound `side`.

        Returns whether the factors must be renewed before the next pivot: because they have lost accuracy,
        or because the updates have by now slowed the solves by as much work as renewing them takes.
        """
        cdef int leaving = self.basic[slot]
        cdef double error = self.factors.update(slot, pivot), added = UPDATE_COST * self.factors.added_entries
        self.status[leaving], self.status[entering] = side, BASIC
        self.settle(leaving)
        self.set_tier(entering, False)
        self.set_tier(leaving, self.status[leaving] != FIXED)
        self.basic[slot], self.z[entering] = entering, 0
        self.held[slot] = Bounded(value, self.lower[entering], self.upper[entering])
        self.pivots, self.is_as_started = self.pivots + 1, False
        self.other_work += 200
        cdef double solves = self.factors.sums.work - self.solves_at_pivot
        self.wasted_work += solves * added / (added + self.factors.base_entries)
        self.solves_at_pivot += solves
        if error > INACCURATE and self.factors.updates < 10:
            self.factors.threshold = min(1.5 * self.factors.threshold, MAX_THRESHOLD)
        return (
            error > INACCURATE
            or self.factors.updates == self.factors.max_updates
            or self.wasted_work > self.factors.factor_work + 4.0 * self.count + self.matrix.start[self.n]
        )

    cdef int judge_pivot(self, double size, double error) noexcept nogil:
        """Returns GOING, REFACTOR or REJECT for a pivot whose two values differ by `error`."""
        if self.factors.updates:
            return GOING if error <= AGREEMENT * size else REFACTOR
        return GOING if error <= MIN_AGREEMENT * size else REJECT

    cdef int check_limits(self) except -1 nogil:
        """Returns OUT_OF_WORK or GOING, and calls `poll` now and then, which may raise."""
        cdef double work = self.work_done()
        if work > self.next_poll:
            self.next_poll = work + POLL_WORK
            with gil:
                if self.poll is not None:
                    self.poll()
        if work > self.work_limit:
            with gil:
                if self.review is not None:
                    self.work_limit = self.review()
        return OUT_OF_WORK if work > self.work_limit or self.pivots >= self.pivot_limit else GOING


cdef void price_tiers(Tableau t, const Vector* multipliers, bint includes_far) noexcept nogil:
    cdef double* sums = t.row_sums
    cdef int* listed = t.row.index
    cdef double* values = t.row.value
    cdef Py_ssize_t p, q, entries = 0, count = 0, kept = 0
    cdef int i, j
    for q in range(multipliers.count):
        i = multipliers.index[q]
        entries += t.row_end[i] - t.row_start[i]
        if includes_far:
            entries += t.row_start[i + 1] - t.far_start[i]
    if 2 * entries > t.n:
        add_rows(t, multipliers, t.row_start, t.row_end)
        if includes_far:
            add_rows(t, multipliers, t.far_start, t.row_start + 1)
        for j in range(t.n):
            listed[kept], values[kept] = j, sums[j]
            kept += fabs(sums[j]) > TINY
        memset(sums, 0, t.n * sizeof(double))
        t.other_work += entries + t.n
    else:
        count = add_and_list_rows(t, multipliers, t.row_start, t.row_end, 0)
        if includes_far:
            count = add_and_list_rows(t, multipliers, t.far_start, t.row_start + 1, count)
        for p in range(count):
            j = listed[p]
            listed[kept], values[kept] = j, sums[j]
            kept += fabs(sums[j]) > TINY
            sums[j] = 0
        t.other_work += 2 * entries + 2 * count
    for q in range(multipliers.count):
        i = multipliers.index[q]
        listed[kept], values[kept] = t.n + i, -multipliers.value[i]
        kept += t.status[t.n + i] != FIXED and t.status[t.n + i] != BASIC
    t.row.count = kept
    t.other_work += 10 * multipliers.count


cdef void add_rows(Tableau t, const Vector* multipliers, const int* start, const int* end) noexcept nogil:
    cdef double* sums = t.row_sums
    cdef const int* index = t.row_index
    cdef const double* value = t.row_value
    cdef Py_ssize_t i, p, q
    cdef double weight
    for q in range(multipliers.count):
        i = multipliers.index[q]
        weight = multipliers.value[i]
        for p in range(start[i], end[i]):
            sums[index[p]] += weight * value[p]


cdef Py_ssize_t add_and_list_rows(
    Tableau t, const Vector* multipliers, const int* start, const int* end, Py_ssize_t count
) noexcept nogil:
    """So many variables are listed in the tableau's row already. Returns how many are then."""
    cdef double* sums = t.row_sums
    cdef int* listed = t.row.index
    cdef const int* index = t.row_index
    cdef const double* value = t.row_value
    cdef Py_ssize_t i, j, p, q, rows = multipliers.count
    cdef double weight, total
    for q in range(rows):
        p = start[multipliers.index[min(q + AHEAD, rows - 1)]]
        prefetch(index + p)
        prefetch(value + p)
        i = multipliers.index[q]
        weight = multipliers.value[i]
        for p in range(start[i], end[i]):
            j, total = index[p], sums[index[p]]
            listed[count] = j
            count += total == 0
            total += weight * value[p]
            sums[j] = total if total != 0 else LISTED
    return count


cdef inline int size_class(double slack) noexcept nogil:
    """Four classes for each doubling, read off the bits. Negative and tiny slacks are in class 0."""
    cdef int64_t bits
    memcpy(&bits, &slack, sizeof(double))
    return min(max((bits >> 50) - 4 * (1023 + FIRST_EXPONENT), 0), CLASSES - 1)


cdef inline void add_entry(Vector* vector, int i, double value) noexcept nogil:
    cdef double total = vector.value[i]
    vector.index[vector.count] = i
    vector.count += total == 0
    total += value
    vector.value[i] = total if total != 0 else LISTED
