cimport cython
from libc.stdint cimport uint64_t

from mpdit.solver.linalg._sparse cimport SparseMatrix
from mpdit.solver.linalg.lu._elimination cimport Elimination
from mpdit.solver.linalg.lu._lines cimport Lines
from mpdit.solver.linalg.lu._sketches cimport Sketch


cdef struct Vector:
    # A dense array with a list of its nonzeros. `density` is the share of them in recent results of its kind.
    double* value
    int* index
    int count
    double density


cdef struct Packed:
    double* value
    int* index
    int count


cdef struct Accumulator:
    # A dense array, a bit for each entry that may be nonzero, and a byte for each 64 words of those bits.
    double* value
    uint64_t* bits
    unsigned char* blocks
    int size
    double tiny, work


cdef inline double first_threshold() noexcept nogil:
    """A pivot is at least this share of its column's largest entry, until a loss of accuracy raises it."""
    return 0.1


cdef inline void clear(Vector* vector) noexcept nogil:
    cdef int p
    for p in range(vector.count):
        vector.value[vector.index[p]] = 0
    vector.count = 0


@cython.final
cdef class BasisFactors:
    cdef readonly int m, updates, max_updates
    cdef readonly double factor_work
    cdef public double threshold
    cdef SparseMatrix matrix
    cdef Elimination elimination
    cdef object arrays, sketches
    cdef Lines lower_columns, lower_rows, upper_columns, upper_rows
    cdef double* inverse_pivot
    cdef int* row_at
    cdef int* slot_at
    cdef int* row_position
    cdef int* slot_position
    cdef Accumulator sums
    cdef Packed spike, partial_row
    cdef double base_entries, added_entries
    cdef int partial_slot

    cdef int factorise(self, int* basic, double smallest_pivot) except -1 nogil
    cdef void ftran(self, Vector* vector, bint will_enter) noexcept nogil
    cdef void keep_spike(self, Vector* vector) noexcept nogil
    cdef void solve_exactly(self, Vector* vector, bint transposed) noexcept nogil
    cdef void btran(self, Vector* vector) noexcept nogil
    cdef void btran_unit(self, int slot, Vector* vector) noexcept nogil
    cdef int solve_sketches(self, Sketch* sketches, bint transposed) except -1 nogil
    cdef double sketch_work(self) noexcept nogil
    cdef double update(self, int slot, double pivot) except -1 nogil
