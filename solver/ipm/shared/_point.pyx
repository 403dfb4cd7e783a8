"""Primal-dual points and directions of a standard form.

Each finite bound has a *bound slack* s, which is the distance of x from it, and a *multiplier* z. Both stay
positive. The slack is a variable of its own, so that it keeps its relative accuracy however small it gets.
"""

cimport cython
from libc.math cimport INFINITY

from mpdit.base._buffers cimport doubles
from mpdit.solver.linalg._vectors cimport add_multiple
from mpdit.solver.runtime._team cimport Pass, Team, Totals

import numpy as np

ctypedef struct Move:
    void* point
    void* direction
    double primal
    double dual


cdef class Point:
    """A point (x, y, s, z). Its arrays are changed in place and never replaced."""

    def __init__(self, form, Team team not None):
        self.team = team
        self.columns, self.rows, self.bounds = len(form.cost), len(form.rhs), len(form.bounds)
        self.x, self.y = np.zeros(self.columns), np.zeros(self.rows)
        self.bound_slacks, self.multipliers = np.zeros(self.bounds), np.zeros(self.bounds)
        self.x_, self.y_ = doubles(self.x), doubles(self.y)
        self.slack, self.multiplier = doubles(self.bound_slacks), doubles(self.multipliers)

    def move(self, Point direction not None, double primal_step, double dual_step):
        cdef Move move = Move(<void*> self, <void*> direction, primal_step, dual_step)
        with nogil:
            self.team.sweep(<Pass> move_entries, &move, max(self.columns, self.rows, self.bounds), NULL)

    def mu_after(self, Point direction not None, double primal_step, double dual_step):
        """The mean complementarity product s z after these steps."""
        cdef Move move = Move(<void*> self, <void*> direction, primal_step, dual_step)
        cdef Totals totals
        with nogil:
            totals = self.team.sweep(<Pass> sum_products, &move, self.bounds, NULL)
        return totals.sum[0] / max(self.bounds, 1)


@cython.final
cdef class Direction(Point):
    """A search direction (dx, dy, ds, dz).

    The limits are the longest steps that keep s, and z, from turning negative, and may be infinite. The
    blockers are the indices of the bounds that set those limits, or −1.
    """

    cdef void set_limits(self, const Totals* rates) noexcept:
        """`rates` has the fastest relative decrease of an s and of a z."""
        self.primal_limit = 1 / rates.most[0] if rates.most[0] > 0 else INFINITY
        self.dual_limit = 1 / rates.most[1] if rates.most[1] > 0 else INFINITY
        self.primal_blocker = rates.where[0] if rates.most[0] > 0 else -1
        self.dual_blocker = rates.where[1] if rates.most[1] > 0 else -1


cdef void move_entries(const Move* move, int first, int end, Totals* totals) noexcept nogil:
    advance(<Point> move.point, <Point> move.direction, move.primal, move.dual, first, end)


cdef inline void advance(Point at, Point by, double primal, double dual, int first, int end) noexcept nogil:
    add_multiple(at.x_, primal, by.x_, first, min(end, at.columns))
    add_multiple(at.slack, primal, by.slack, first, min(end, at.bounds))
    add_multiple(at.y_, dual, by.y_, first, min(end, at.rows))
    add_multiple(at.multiplier, dual, by.multiplier, first, min(end, at.bounds))


cdef void sum_products(const Move* move, int first, int end, Totals* totals) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(first, end):
        total += product_after(<Point> move.point, <Point> move.direction, move.primal, move.dual, k)
    totals.sum[0] = total
