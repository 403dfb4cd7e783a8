"""Primal-dual points and directions of a standard form.

Each finite bound has a *gap*, the distance of `x` from it, and a *multiplier*; both stay positive. The gap
is a variable of its own, so that it keeps its digits however small it gets.
"""

cimport cython

from mpdit._buffers cimport doubles

import numpy as np


cdef class Point:
    """The arrays are changed in place and never replaced."""

    def __init__(self, form):
        self.columns, self.rows, self.bounds = len(form.cost), len(form.rhs), len(form.bounds)
        self.x, self.y = np.zeros(self.columns), np.zeros(self.rows)
        self.gaps, self.multipliers = np.zeros(self.bounds), np.zeros(self.bounds)
        self.x_, self.y_ = doubles(self.x), doubles(self.y)
        self.gap, self.multiplier = doubles(self.gaps), doubles(self.multipliers)

    def move(self, Point direction not None, double primal_step, double dual_step):
        with nogil:
            add_multiple(self.x_, primal_step, direction.x_, self.columns)
            add_multiple(self.gap, primal_step, direction.gap, self.bounds)
            add_multiple(self.y_, dual_step, direction.y_, self.rows)
            add_multiple(self.multiplier, dual_step, direction.multiplier, self.bounds)

    def mu_after(self, Point direction not None, double primal_step, double dual_step):
        """The mean product of gap and multiplier that these steps would leave."""
        cdef double total = 0
        cdef int k
        with nogil:
            for k in range(self.bounds):
                total += (
                    (self.gap[k] + primal_step * direction.gap[k])
                    * (self.multiplier[k] + dual_step * direction.multiplier[k])
                )
        return total / max(self.bounds, 1)


@cython.final
cdef class Direction(Point):
    """A change of a point.

    The limits are the longest steps that keep the gaps, and the multipliers, from turning negative; they
    may be infinite. The blockers are the bounds that set them.
    """


cdef inline void add_multiple(double* values, double step, const double* change, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        values[k] += step * change[k]
