cimport cython


cdef class Point:
    cdef readonly object x, y, gaps, multipliers
    cdef int columns, rows, bounds
    cdef double* x_
    cdef double* y_
    cdef double* gap
    cdef double* multiplier


@cython.final
cdef class Direction(Point):
    cdef readonly double primal_limit, dual_limit
    cdef readonly int primal_blocker, dual_blocker
