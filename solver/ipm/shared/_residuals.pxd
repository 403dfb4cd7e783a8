cimport cython

from mpdit.solver.ipm.shared._point cimport Direction, Point
from mpdit.solver.linalg._sparse cimport SparseMatrix
from mpdit.solver.runtime._team cimport Pass, Team, Totals

ctypedef struct Span:
    # The bounds of a range of variables: lower ones numbered as the variables, and upper ones.
    int lower_end
    int first_upper
    int upper_end


@cython.final
cdef class Residuals:
    cdef readonly object row_residuals, column_residuals, row_sizes, column_sizes, theta
    cdef readonly object column_rhs, row_rhs
    cdef readonly double primal_error, dual_error, primal_objective, dual_objective, complementarity, mu
    cdef readonly Point point
    cdef readonly Team team
    cdef object form, bound_residuals, inverse_slacks
    cdef SparseMatrix matrix, by_rows
    cdef int lower_count, shift   # upper bound k belongs to variable k − shift
    cdef double* cost
    cdef double* rhs
    cdef double* bound
    cdef double* row_unit
    cdef double* column_unit
    cdef double* row_residual
    cdef double* column_residual
    cdef double* bound_residual
    cdef double* row_size
    cdef double* column_size
    cdef double* inverse_slack
    cdef double* theta_
    cdef double* h
    cdef double* r
    cdef double primal_fraction, dual_fraction  # of the residuals that a direction is to remove
    # The arguments of the call in progress.
    cdef const double* given
    cdef Direction direction

    cdef Totals over_columns(self, Pass run) noexcept


cdef inline Span bounds_of(Residuals job, int first, int end) noexcept nogil:
    cdef int lower_end = min(end, job.lower_count)
    return Span(lower_end, max(first + job.shift, job.lower_count), lower_end + job.shift)
