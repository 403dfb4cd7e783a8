cimport cython

from mpdit.solver.runtime._team cimport Team, Totals


cdef class Point:
    cdef readonly object x, y, bound_slacks, multipliers
    cdef Team team
    cdef int columns, rows, bounds
    cdef double* x_
    cdef double* y_
    cdef double* slack
    cdef double* multiplier


@cython.final
cdef class Direction(Point):
    cdef readonly double primal_limit, dual_limit
    cdef readonly int primal_blocker, dual_blocker

    cdef void set_limits(self, const Totals* rates) noexcept


cdef inline double faster(double rate, double value, double change, int k, int* blocker) noexcept nogil:
    """The greater of `rate` and this value's relative decrease. If that is greater, `k` is the blocker."""
    if -change > rate * value:
        blocker[0] = k
        return -change / value
    return rate


cdef inline double product_after(Point at, Point by, double primal, double dual, int k) noexcept nogil:
    return (at.slack[k] + primal * by.slack[k]) * (at.multiplier[k] + dual * by.multiplier[k])
