"""`B = L U` for a basis of `[A −I]`, with solves whose work follows the nonzeros, and Forrest–Tomlin updates.

The columns of `B` are its *slots*. Inside, rows and slots are both numbered by *position*, the order of their
pivots, so that `L` and `U` are plainly triangular. An update retires the position of the slot that changes
and gives it a new last one. `U` gains the entering column there, and `L` gains a row that eliminates the
retired row of `U`. Nothing is deleted: a retired position has an inverse pivot of zero, which discards what
reaches it.

Each factor is kept by columns and by rows, so that every solve can skip the zeros of its vector. A sparse
vector has a bit for each position that may be nonzero, and a solve visits those bits in order. That serves
hypersparse vectors (Hall and McKinnon, 2005) without a depth-first search.
"""

cimport cython
from libc.float cimport DBL_MIN
from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.string cimport memset

from mpdit.base._buffers cimport doubles, flags, ints, longs
from mpdit.solver.linalg._sparse cimport SparseMatrix
from mpdit.solver.linalg.lu._elimination cimport Elimination
from mpdit.solver.linalg.lu._lines cimport (
    Lines, free_lines, length, make_room, open_line, push, reset_lines, transpose
)
from mpdit.solver.linalg.lu._sketches cimport Sketch, aligned_sketches, scale, sketch_room, subtract

import numpy as np

cdef extern from "_kernels.h" nogil:
    int lowest_bit(uint64_t word)
    int highest_bit(uint64_t word)
    void prefetch(const void* address)

# Smaller results are rounding, given that the matrix and the right-hand side are scaled to about one.
cdef double TINY = 1e-14
# Where more than this share of a result is expected to be nonzero, keeping bits costs more than it saves.
cdef double DENSE_SHARE = 0.15
# The weight of the latest result in a vector's density.
cdef double RECENT = 0.1
# Each row of U has room for this many updates before it must move.
cdef int SPARE = 2

include "sweeps.pxi"


@cython.final
cdef class BasisFactors:
    """`factor_work` counts the entries that the last factorisation touched; `sums.work` is for solves."""

    def __init__(self, SparseMatrix matrix not None):
        self.matrix, self.m, self.threshold = matrix, matrix.rows, first_threshold()
        self.max_updates = min(100 + self.m // 8, 5000)
        self.elimination = Elimination(matrix, self.m)
        cdef Py_ssize_t size = self.m + self.max_updates
        self.arrays = (
            np.zeros(4 * size),
            np.empty(6 * size, np.int32),
            np.zeros(64 * (size // 4096 + 1), np.int64),
            np.zeros(size // 4096 + 1, np.uint8),
        )
        cdef double* number = doubles(self.arrays[0])
        cdef int* place = ints(self.arrays[1])
        cdef uint64_t* bits = <uint64_t*> longs(self.arrays[2])
        self.sums = Accumulator(number, bits, flags(self.arrays[3]), self.m, TINY, 0)
        self.inverse_pivot = number + size
        self.spike = Packed(number + 2 * size, place, 0)
        self.partial_row = Packed(number + 3 * size, place + size, 0)
        self.row_at, self.slot_at = place + 2 * size, place + 3 * size
        self.row_position, self.slot_position = place + 4 * size, place + 5 * size

    def __dealloc__(self):
        free_lines(&self.lower_columns)
        free_lines(&self.lower_rows)
        free_lines(&self.upper_columns)
        free_lines(&self.upper_rows)

    cdef int factorise(self, int* basic, double smallest_pivot) except -1 nogil:
        """Factor these variables' columns. Slacks replace the dependent ones in `basic`; returns how many."""
        cdef int rank = self.elimination.run(basic, self.m, self.threshold, smallest_pivot)
        load(self, self.elimination, basic, True)
        return self.m - rank

    def factor_among(self, variables, double smallest_pivot):
        """Factor a basis of as many of these variables as are clearly independent, and slacks.

        Returns it, in the order of its pivots.
        """
        basics = np.empty(self.m, np.int32)
        cdef const int* candidates = ints(variables)
        cdef int* basic = ints(basics)
        cdef int k, count = len(variables)
        cdef Elimination e = self.elimination if count <= self.m else Elimination(self.matrix, count)
        with nogil:
            self.threshold = first_threshold()
            e.run(candidates, count, self.threshold, smallest_pivot)
            for k in range(e.rank):
                basic[k] = candidates[e.pivot_column[k]]
            load(self, e, basic, False)
        return basics

    cdef void ftran(self, Vector* vector, bint will_enter) noexcept nogil:
        """Replace `vector`, by rows, with `B⁻¹ vector`, by slots.

        A column that will enter leaves its spike.
        """
        cdef bint is_dense = take_in(self, vector, self.row_position)
        sweep_up(&self.sums, &self.lower_columns, NULL, &self.spike if will_enter else NULL, is_dense)
        sweep_down(&self.sums, &self.upper_columns, self.inverse_pivot, self.slot_at, vector, is_dense)

    cdef void keep_spike(self, Vector* vector) noexcept nogil:
        """The half of `ftran` that an update needs. It empties `vector`."""
        cdef bint is_dense = take_in(self, vector, self.row_position)
        sweep_up(&self.sums, &self.lower_columns, NULL, &self.spike, is_dense)
        discard(&self.sums, &self.spike)

    cdef void solve_exactly(self, Vector* vector, bint transposed) noexcept nogil:
        """`ftran` or `btran` that drops no small entry.

        The vector's list of nonzeros need not be filled in.
        """
        cdef int i
        vector.count = 0
        for i in range(self.m):
            vector.index[vector.count] = i
            vector.count += vector.value[i] != 0
        self.sums.tiny = DBL_MIN
        if transposed:
            self.btran(vector)
        else:
            self.ftran(vector, False)
        self.sums.tiny = TINY

    cdef void btran(self, Vector* vector) noexcept nogil:
        """Replace `vector`, by slots, with `B⁻ᵀ vector`, by rows."""
        cdef bint is_dense = take_in(self, vector, self.slot_position)
        sweep_up(&self.sums, &self.upper_rows, self.inverse_pivot, NULL, is_dense)
        sweep_down(&self.sums, &self.lower_rows, NULL, self.row_at, vector, is_dense)

    cdef void btran_unit(self, int slot, Vector* vector) noexcept nogil:
        """Fill an empty `vector` with this slot's row of `B⁻¹`, and keep what an update of the slot needs."""
        cdef bint is_dense = vector.density > DENSE_SHARE
        solve_partial_row(self, slot, is_dense)
        sweep_down(&self.sums, &self.lower_rows, NULL, self.row_at, vector, is_dense)

    cdef int solve_sketches(self, Sketch* sketches, bint transposed) except -1 nogil:
        """`ftran` or `btran` for a vector of `m` sketches."""
        cdef Sketch* x
        cdef int k, size = self.sums.size
        with gil:
            if self.sketches is None:
                self.sketches = np.empty(sketch_room(self.m + self.max_updates))
            x = aligned_sketches(doubles(self.sketches))
        cdef const int* position = self.slot_position if transposed else self.row_position
        cdef const int* target = self.row_at if transposed else self.slot_at
        if self.updates:
            memset(x, 0, size * sizeof(Sketch))
        for k in range(self.m):
            x[position[k]] = sketches[k]
        for k in range(size):
            if transposed:
                scale(&x[k], self.inverse_pivot[k])
            subtract_sketch(x, &self.upper_rows if transposed else &self.lower_columns, k)
        for k in range(size - 1, -1, -1):
            if not transposed:
                scale(&x[k], self.inverse_pivot[k])
            subtract_sketch(x, &self.lower_rows if transposed else &self.upper_columns, k)
            if target[k] >= 0 and (transposed or self.inverse_pivot[k] != 0):
                sketches[target[k]] = x[k]
        return 0

    cdef double sketch_work(self) noexcept nogil:
        """What `solve_sketches` takes. It is not counted in `sums.work`, which times the renewals."""
        return 3 * (self.base_entries + self.added_entries) + 16.0 * self.m

    cdef double update(self, int slot, double pivot) except -1 nogil:
        """Put the column of the last spike into `slot`, where its solve gave `pivot`.

        The new diagonal entry is found in two ways. Returns their relative difference.
        """
        cdef Packed* row = &self.partial_row
        cdef Packed* spike = &self.spike
        cdef double* dense = self.sums.value
        cdef int i, p, old = self.slot_position[slot], new = self.sums.size
        cdef double diagonal = 1 / self.inverse_pivot[old], check = 0
        if self.partial_slot != slot:
            solve_partial_row(self, slot, False)
            discard(&self.sums, row)
        open_line(&self.lower_rows, new, row.count)
        for p in range(row.count):
            i = row.index[p]
            dense[i] = row.value[p]
            push(&self.lower_rows, new, i, -diagonal * row.value[p])
            make_room(&self.lower_columns, i, 1)
            push(&self.lower_columns, i, new, -diagonal * row.value[p])
        open_line(&self.upper_columns, new, spike.count)
        for p in range(spike.count):
            i = spike.index[p]
            check += dense[i] * spike.value[p]
            if i != old and self.inverse_pivot[i] != 0:
                push(&self.upper_columns, new, i, spike.value[p])
                make_room(&self.upper_rows, i, 1)
                push(&self.upper_rows, i, new, spike.value[p])
        for p in range(row.count):
            dense[row.index[p]] = 0
        self.inverse_pivot[old], self.inverse_pivot[new] = 0, 1 / (diagonal * pivot)
        self.slot_at[new], self.slot_position[slot], self.row_at[new] = slot, new, -1
        self.sums.size, self.updates, self.partial_slot = new + 1, self.updates + 1, -1
        self.added_entries += row.count + spike.count
        self.sums.work += 4 * (row.count + spike.count)
        return fabs(check - pivot) / fabs(pivot) if check == check else 1

    def factor(self, basic, double smallest_pivot=1e-11):
        """`factorise`, for Python."""
        if len(basic) != self.m:
            raise ValueError("a basis needs one variable for each row")
        return self.factorise(ints(basic), smallest_pivot)

    def solve(self, rhs, *, transposed=False, entering=False):
        """`B⁻¹ rhs` or `B⁻ᵀ rhs`, for Python."""
        if len(rhs) != self.m:
            raise ValueError("a solve needs one value for each row")
        values, indices = np.array(rhs, np.float64), np.arange(self.m, dtype=np.int32)
        cdef Vector vector = Vector(doubles(values), ints(indices), self.m, 0)
        if entering:
            self.ftran(&vector, True)
        else:
            self.solve_exactly(&vector, transposed)
        return values

    def replace(self, int slot, double pivot):
        """`update`, for Python, after a solve for the entering column."""
        if not (0 <= slot < self.m and self.updates < self.max_updates):
            raise ValueError("there is no such slot, or no room for another update")
        return self.update(slot, pivot)


cdef int load(BasisFactors f, Elimination e, int* basic, bint keeps_slots) except -1 nogil:
    """Renumber the result of an elimination by positions.

    Rows without a pivot come last, with their slacks. Unless it `keeps_slots`, they are the positions.
    """
    cdef int i, k, p, slot = 0, last = e.rank, size = f.m + f.max_updates
    for i in range(f.m):
        if e.row_step[i] >= 0:
            k = e.row_step[i]
            f.slot_at[k], f.inverse_pivot[k] = e.pivot_column[k] if keeps_slots else k, 1 / e.pivot[k]
        else:
            while e.column_step[slot] >= 0 if keeps_slots else slot < last:
                slot += 1
            k, basic[slot] = last, f.matrix.columns + i
            f.slot_at[k], f.inverse_pivot[k] = slot, -1
            last, slot = last + 1, slot + 1
        f.row_at[k], f.row_position[i], f.slot_position[f.slot_at[k]] = i, k, k
    reset_lines(&f.lower_columns, size, True)
    reset_lines(&f.upper_rows, size, True)
    for k in range(e.rank):
        if length(&e.lower, k):
            open_line(&f.lower_columns, k, length(&e.lower, k) + SPARE)
            for p in range(e.lower.span[k].start, e.lower.span[k].end):
                push(&f.lower_columns, k, f.row_position[e.lower.index[p]], e.lower.value[p])
        if length(&e.upper, k):
            open_line(&f.upper_rows, k, length(&e.upper, k) + SPARE)
            for p in range(e.upper.span[k].start, e.upper.span[k].end):
                if e.column_step[e.upper.index[p]] >= 0:
                    push(&f.upper_rows, k, e.column_step[e.upper.index[p]], e.upper.value[p])
    reset_lines(&f.lower_rows, size, True)
    reset_lines(&f.upper_columns, size, True)
    transpose(&f.lower_columns, f.m, &f.lower_rows, 0)
    transpose(&f.upper_rows, f.m, &f.upper_columns, 0)
    f.sums.size, f.updates, f.partial_slot = f.m, 0, -1
    f.base_entries, f.added_entries = <double> f.lower_rows.used + f.upper_columns.used + f.m, 0
    f.factor_work = e.work + 5 * f.base_entries + 8.0 * f.m
    return 0


cdef inline bint take_in(BasisFactors f, Vector* vector, const int* position) noexcept nogil:
    """Move the vector's entries to their positions. Returns whether the solve should treat it as dense."""
    cdef bint is_dense = max(vector.density * f.m, vector.count) > DENSE_SHARE * f.m
    cdef int i, p
    for p in range(vector.count):
        i = vector.index[p]
        f.sums.value[position[i]], vector.value[i] = vector.value[i], 0
        if not is_dense:
            mark(&f.sums, position[i])
    vector.count = 0
    return is_dense


cdef inline void solve_partial_row(BasisFactors f, int slot, bint is_dense) noexcept nogil:
    f.sums.value[f.slot_position[slot]] = 1
    if not is_dense:
        mark(&f.sums, f.slot_position[slot])
    sweep_up(&f.sums, &f.upper_rows, f.inverse_pivot, &f.partial_row, is_dense)
    f.partial_slot = slot
