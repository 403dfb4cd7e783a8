"""Gaussian elimination on chosen columns of `[A −I]`, which also reveals their rank.

There may be more columns than rows, or fewer. Slacks and singletons go first, since they need no arithmetic.
The nucleus that is left is eliminated by Markowitz's rule with threshold pivoting (Suhl and Suhl, 1990), and
as a dense matrix once it has filled in. A column whose active entries are all below `smallest_pivot` is
dropped as dependent.

Step k leaves the multipliers of its column, by row, in line k of `lower`, and the rest of its row, by column,
in line k of `upper`. The latter can name columns that are dropped later.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free
from libc.string cimport memset

from mpdit.base._buffers cimport doubles, ints
from mpdit.solver.linalg._sparse cimport SparseMatrix
from mpdit.solver.linalg.lu._lines cimport (
    Lines, free_lines, length, make_room, open_line, push, push_index, reset_lines, resized, trim_last_line
)

import numpy as np

cdef extern from "_kernels.h" nogil:
    void subtract_columns(double* target, const double** columns, const double* weights, int count)

cdef enum:
    ACTIVE = -1
    DEPENDENT = -2
    # Markowitz's search ends after this many rows and columns, if it has found a pivot.
    SEARCHED_LINES = 4
    # A smaller nucleus stays sparse, since a dense one orders its pivots less well.
    MIN_DENSE_ROWS = 24

# The nucleus becomes a dense matrix once this share of it is nonzero.
cdef double DENSE_SHARE = 0.3
# An entry that cancels to this share of its former size is zero.
cdef double CANCELLED = 1e-15
# A row singleton causes no growth, so it may be this small beside its column.
cdef double SINGLETON_THRESHOLD = 1e-3


@cython.final
cdef class Elimination:
    """Takes up to `max_count` columns at a time. `work` counts the entries that the last run touched."""

    def __init__(self, SparseMatrix matrix not None, int max_count):
        self.matrix, self.m = matrix, matrix.rows
        cdef Py_ssize_t size = max(self.m, max_count) + 1
        self.arrays = np.empty(14 * size, np.int32), np.zeros(3 * size)
        cdef int* place = ints(self.arrays[0])
        self.pivot_row, self.pivot_column = place, place + size
        self.row_step, self.column_step = place + 2 * size, place + 3 * size
        self.row_count, self.column_count = place + 4 * size, place + 5 * size
        self.stack, self.visited = place + 6 * size, place + 7 * size
        self.row_buckets = Buckets(place + 8 * size, place + 9 * size, place + 10 * size)
        self.column_buckets = Buckets(place + 11 * size, place + 12 * size, place + 13 * size)
        self.pivot = doubles(self.arrays[1])
        self.largest, self.multiplier = self.pivot + size, self.pivot + 2 * size

    def __dealloc__(self):
        free_lines(&self.lower)
        free_lines(&self.upper)
        free_lines(&self.columns)
        free_lines(&self.rows)

    cdef int run(self, const int* chosen, int count, double threshold, double smallest_pivot) except -1 nogil:
        """A pivot of the nucleus is at least `threshold` times its column's largest. Returns the rank."""
        self.chosen, self.count, self.rank = chosen, count, 0
        self.threshold, self.smallest_pivot, self.work = threshold, smallest_pivot, 0
        reset_lines(&self.lower, self.m, True)
        reset_lines(&self.upper, self.m, True)
        take_slacks(self)
        take_column_singletons(self)
        take_row_singletons(self)
        load_nucleus(self)
        while self.active_columns and self.active_rows:
            if self.active_rows >= MIN_DENSE_ROWS and (
                self.active_entries > DENSE_SHARE * self.active_rows * self.active_columns
            ):
                eliminate_dense(self)
                break
            markowitz_step(self)
        return self.rank


cdef inline void record_pivot(Elimination e, int row, int column, double value) noexcept nogil:
    e.pivot_row[e.rank], e.pivot_column[e.rank], e.pivot[e.rank] = row, column, value
    e.row_step[row] = e.column_step[column] = e.rank
    e.rank += 1


include "singletons.pxi"
include "markowitz.pxi"
include "dense.pxi"
