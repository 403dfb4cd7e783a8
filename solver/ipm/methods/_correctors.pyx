"""The passes over the bounds with which hopdm corrects its direction.

A *corrector* changes the targets by Δt and leaves the residuals alone. In the terms of `_residuals.pyx`:

    h = −Σ e Δt / s        r = 0        Δs = e Δx        Δz = (Δt − z Δs) / s

So its primal part keeps the primal equations, its dual part keeps the dual ones, and each may be added to a
direction with a weight of its own.
"""

cimport cython
from libc.string cimport memset

from mpdit.base._buffers cimport doubles
from mpdit.solver.ipm.shared._point cimport Direction, faster, product_after
from mpdit.solver.ipm.shared._residuals cimport Residuals, Span, bounds_of
from mpdit.solver.linalg._lanes cimport LANES, Lanes, load_lanes, raise_lanes, store_lanes, vectorised
from mpdit.solver.linalg._vectors cimport add_multiple
from mpdit.solver.runtime._team cimport Pass, Totals

import numpy as np

from mpdit.solver.ipm.shared import constants

cdef enum:
    WEIGHTS = 8


@cython.final
cdef class Correctors:
    """Corrects `direction` at the current point of `residuals`.

    The caller solves the KKT system for `column_rhs` and `row_rhs`, into `dx` and `dy`.
    """

    cdef readonly object column_rhs, row_rhs, dx, dy
    cdef Residuals residuals
    cdef Direction direction
    cdef object storage
    cdef double* h
    cdef double* dx_
    cdef double* dy_
    cdef double* change   # Δt
    cdef double* raised   # how far this iteration's correctors have raised each target
    cdef double* target
    cdef double[WEIGHTS] weights
    # The arguments of the call in progress.
    cdef double primal, dual, low, high, cut, carry, even, own, weight, limit

    def __init__(self, Residuals residuals not None, Direction direction not None):
        self.residuals, self.direction = residuals, direction
        self.column_rhs, self.dx = np.zeros((2, direction.columns))
        self.row_rhs, self.dy = np.zeros((2, direction.rows))
        self.storage = np.zeros((2, direction.bounds))
        self.h, self.dx_, self.dy_ = doubles(self.column_rhs), doubles(self.dx), doubles(self.dy)
        self.change, self.raised = doubles(self.storage[0]), doubles(self.storage[1])
        self.weights = constants.CORRECTOR_WEIGHTS

    def second_order_targets(self, double target, double weight, double carry, targets):
        """Fill `targets` for Mehrotra's corrector, while the direction is the predictor.

        They aim at `target` on average, and `weight` is that of the predictor's ds dz. Each also gets `carry`
        times what the last iteration's correctors added to it, since the same bounds tend to block again.
        """
        cdef double mu = self.residuals.mu, share = constants.OWN_PRODUCT_SHARE
        self.even, self.own = (1 - share) * target, share * target / mu if mu > 0 else 0
        self.weight, self.limit, self.carry = weight, constants.MAX_SECOND_ORDER * mu, carry
        self.target = doubles(targets)
        self.over_bounds(<Pass> fill_targets)

    def implied_targets(self, targets):
        """Fill `targets` with those that the direction's ds and dz aim at."""
        self.target = doubles(targets)
        self.over_bounds(<Pass> imply_targets)

    def aim(self, double primal_step, double dual_step, double low, double high):
        """Fill `column_rhs` for Gondzio's centrality corrector.

        Δt would move each product after these steps into `[low, high]`. A large product is lowered only a
        little, or it would outweigh the small ones that block the step.
        """
        self.primal, self.dual, self.low, self.high = primal_step, dual_step, low, high
        self.cut = constants.MAX_LOWERING * high
        with nogil:
            self.residuals.team.sweep(<Pass> push_into_band, <void*> self, self.direction.columns, NULL)

    def best_weights(self):
        """Return the weight with the longest step, and that step, for the primal part and for the dual."""
        cdef Totals rates
        with nogil:
            rates = self.residuals.team.sweep(<Pass> find_rates, <void*> self, self.direction.columns, NULL)
        return self.slowest(rates.most), self.slowest(rates.most + <int> WEIGHTS)

    cdef tuple slowest(self, const double* rate):
        cdef int w, best = 0
        for w in range(1, WEIGHTS):
            if rate[w] < rate[best]:
                best = w
        return self.weights[best], 1 / rate[best]

    def add(self, double primal_weight, double dual_weight):
        """Add the corrector to the direction."""
        cdef Totals rates
        self.primal, self.dual = primal_weight, dual_weight
        with nogil:
            rates = self.residuals.team.sweep(<Pass> add_columns, <void*> self, self.direction.columns, NULL)
            self.residuals.team.sweep(<Pass> add_rows, <void*> self, self.direction.rows, NULL)
        self.direction.set_limits(&rates)

    cdef void over_bounds(self, Pass run) noexcept:
        with nogil:
            self.residuals.team.sweep(run, <void*> self, self.direction.bounds, NULL)


cdef vectorised fill_targets(Correctors job, int first, int end, Totals* totals) noexcept nogil:
    cdef const double* s = job.residuals.point.slack
    cdef const double* z = job.residuals.point.multiplier
    cdef const double* ds = job.direction.slack
    cdef const double* dz = job.direction.multiplier
    cdef double even = job.even, own = job.own, weight = job.weight, limit = job.limit, carry = job.carry
    cdef Py_ssize_t k
    for k in range(first, end):
        job.target[k] = (
            even + own * s[k] * z[k] + carry * max(job.raised[k], 0.0)
            - min(max(weight * ds[k] * dz[k], -limit), limit)
        )
    memset(job.raised + first, 0, (end - first) * sizeof(double))


cdef void imply_targets(Correctors job, int first, int end, Totals* totals) noexcept nogil:
    cdef const double* s = job.residuals.point.slack
    cdef const double* z = job.residuals.point.multiplier
    cdef Py_ssize_t k
    for k in range(first, end):
        job.target[k] = s[k] * (z[k] + job.direction.multiplier[k]) + z[k] * job.direction.slack[k]


cdef vectorised push_into_band(Correctors job, int first, int end, Totals* totals) noexcept nogil:
    cdef Span span = bounds_of(job.residuals, first, end)
    cdef const double* inverse_slack = job.residuals.inverse_slack
    cdef Py_ssize_t k, shift = job.residuals.shift
    find_changes(job, first, span.lower_end)
    find_changes(job, span.first_upper, span.upper_end)
    for k in range(first, span.lower_end):
        job.h[k] = -job.change[k] * inverse_slack[k]
    for k in range(span.first_upper, span.upper_end):
        job.h[k - shift] += job.change[k] * inverse_slack[k]


cdef inline void find_changes(Correctors job, int first, int end) noexcept nogil:
    cdef double primal = job.primal, dual = job.dual, low = job.low, high = job.high, cut = job.cut, product
    cdef int k
    for k in range(first, end):
        product = product_after(job.residuals.point, job.direction, primal, dual, k)
        job.change[k] = max(min(max(product, low), high) - product, -cut)


cdef void find_rates(Correctors job, int first, int end, Totals* totals) noexcept nogil:
    """For each weight, find the fastest relative decrease of an s and of a z, but at least 1."""
    cdef Span span = bounds_of(job.residuals, first, end)
    cdef int w
    for w in range(2 * WEIGHTS):
        totals.most[w] = 1
    raise_rates(job, first, span.lower_end, 0, 1, totals.most)
    raise_rates(job, span.first_upper, span.upper_end, job.residuals.shift, -1, totals.most)


cdef vectorised raise_rates(
    Correctors job, int first, int end, int shift, double sign, double* rates
) noexcept nogil:
    cdef const double* z = job.residuals.point.multiplier
    cdef const double* inverse_slack = job.residuals.inverse_slack
    cdef Lanes few = load_lanes(job.weights), many = load_lanes(job.weights + LANES)
    cdef Lanes a = load_lanes(rates), b = load_lanes(rates + LANES)
    cdef Lanes c = load_lanes(rates + 2 * LANES), d = load_lanes(rates + 3 * LANES)
    cdef double inverse, slack_rate, slack_change, rate, change
    cdef Py_ssize_t k
    for k in range(first, end):
        inverse = 1 / z[k]
        slack_rate, rate = -job.direction.slack[k] * inverse_slack[k], -job.direction.multiplier[k] * inverse
        slack_change = sign * job.dx_[k - shift] * inverse_slack[k]
        change = job.change[k] * inverse_slack[k] * inverse - slack_change
        raise_lanes(a, slack_rate - few * slack_change)
        raise_lanes(b, slack_rate - many * slack_change)
        raise_lanes(c, rate - few * change)
        raise_lanes(d, rate - many * change)
    store_lanes(rates, a)
    store_lanes(rates + LANES, b)
    store_lanes(rates + 2 * LANES, c)
    store_lanes(rates + 3 * LANES, d)


cdef vectorised add_columns(Correctors job, int first, int end, Totals* totals) noexcept nogil:
    cdef Span span = bounds_of(job.residuals, first, end)
    add_multiple(job.direction.x_, job.primal, job.dx_, first, end)
    add_bounds(job, first, span.lower_end, 0, 1, totals)
    add_bounds(job, span.first_upper, span.upper_end, job.residuals.shift, -1, totals)


cdef inline void add_bounds(
    Correctors job, int first, int end, int shift, double sign, Totals* totals
) noexcept nogil:
    cdef const double* s = job.residuals.point.slack
    cdef const double* z = job.residuals.point.multiplier
    cdef double* ds = job.direction.slack
    cdef double* dz = job.direction.multiplier
    cdef double primal = job.primal, dual = job.dual, slack_change
    cdef double slack_rate = totals.most[0], multiplier_rate = totals.most[1]
    cdef Py_ssize_t k
    for k in range(first, end):
        slack_change = sign * job.dx_[k - shift]
        ds[k] += primal * slack_change
        dz[k] += dual * (job.change[k] - z[k] * slack_change) * job.residuals.inverse_slack[k]
        job.raised[k] += (primal + dual) / 2 * job.change[k]
        slack_rate = faster(slack_rate, s[k], ds[k], k, &totals.where[0])
        multiplier_rate = faster(multiplier_rate, z[k], dz[k], k, &totals.where[1])
    totals.most[0], totals.most[1] = slack_rate, multiplier_rate


cdef vectorised add_rows(Correctors job, int first, int end, Totals* totals) noexcept nogil:
    add_multiple(job.direction.y_, job.dual, job.dy_, first, end)
