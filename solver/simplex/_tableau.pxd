cimport cython
from libc.stdint cimport uint64_t

from mpdit.solver.linalg._sparse cimport SparseMatrix
from mpdit.solver.linalg.lu._factors cimport BasisFactors, Packed, Vector

cdef enum:
    # The first four are the codes of a stored basis (`BASIS_WORDS`). A FREE variable is nonbasic between
    # its bounds.
    BASIC, LOWER, UPPER, FREE, FIXED

cdef enum:
    # How a run of pivots ends.
    GOING, OPTIMAL, INFEASIBLE, UNBOUNDED, OUT_OF_WORK, FAILED
    # What an iteration can ask for, besides an ending.
    REFACTOR, RECOMPUTE, REJECT

cdef enum:
    # The tiers of pricing. Only the dual method puts variables into the last.
    UNPRICED, NEAR, FAR


cdef struct Bounded:
    double value, lower, upper


cdef inline double direction_of(unsigned char status) noexcept nogil:
    """The way in which a variable can leave its bound."""
    return (status == LOWER) - (status == UPPER)


cdef inline double jitter(uint64_t seed) noexcept nogil:
    """A number in [1, 2) that looks random, and depends on the seed alone."""
    seed = (seed + 1) * 0x9E3779B97F4A7C15ULL
    seed = (seed ^ (seed >> 32)) * 0xD6E8FEB86659FD93ULL
    return 1 + (seed >> 11) * 2.0 ** -53


@cython.final
cdef class Tableau:
    cdef readonly int m, n, count
    cdef readonly SparseMatrix matrix
    cdef readonly BasisFactors factors
    cdef readonly object costs, lowers, uppers, values, reduced_costs, statuses, basics, ray
    cdef readonly double primal_tolerance, dual_tolerance
    cdef readonly Py_ssize_t pivots, repairs
    cdef public double work_limit, pivot_limit, smallest_pivot
    cdef public object poll, review
    cdef object arrays, rooms
    # Whether the factors are those that `start` would compute.
    cdef bint is_as_started
    cdef double other_work, next_poll, wasted_work, solves_at_pivot
    # By variable. `x` is kept up to date only for the nonbasic ones.
    cdef double* cost
    cdef double* lower
    cdef double* upper
    cdef double* x
    cdef double* z
    cdef unsigned char* status
    # By slot.
    cdef int* basic
    cdef Bounded* held
    # The entries of the variables that can enter, by rows. `place` and `origin` link them with the matrix's.
    # A row has those of the near tier from its start on, and those of the far one up to the next row's start.
    cdef unsigned char* tier
    cdef int far_count
    cdef int* row_start
    cdef int* row_end
    cdef int* far_start
    cdef int* row_index
    cdef double* row_value
    cdef int* place
    cdef int* origin
    cdef double* row_sums
    # The entering column, the leaving row of the inverse, a spare vector, and the leaving row of the tableau.
    cdef Vector column, inverse_row, spare
    cdef Packed row

    cdef inline double work_done(self) noexcept nogil:
        return self.other_work + self.factors.sums.work

    cdef int begin(self) except -1
    cdef double* room(self, str name, Py_ssize_t length, bint is_zeroed) except NULL
    cdef void prepare_pricing(self) noexcept nogil
    cdef void set_tier(self, int j, int tier) noexcept nogil
    cdef double slack_quantile(self, double share, double least, double* share_below) noexcept nogil
    cdef void settle(self, int j) noexcept nogil
    cdef void add_column(self, Vector* vector, int j, double weight) noexcept nogil
    cdef int refactor(self) except -1 nogil
    cdef void compute_values(self) noexcept nogil
    cdef void compute_duals(self, bint includes_fixed) noexcept nogil
    cdef void store_values(self) noexcept nogil
    cdef void compute_column(self, int j) noexcept nogil
    cdef void compute_inverse_row(self, int slot) noexcept nogil
    cdef void price(self, const Vector* multipliers) noexcept nogil
    cdef void price_near(self, const Vector* multipliers) noexcept nogil
    cdef int exchange(self, int slot, int entering, double value, int side, double pivot) except -1 nogil
    cdef int judge_pivot(self, double size, double error) noexcept nogil
    cdef int check_limits(self) except -1 nogil
