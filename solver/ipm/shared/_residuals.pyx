"""The residuals of the KKT conditions of a standard form, and the Newton equations that reduce them.

With bound slacks s, multipliers z, targets t, and e = +1 for a lower and −1 for an upper bound:

    condition                 residual                       Newton equation
    A x = rhs                 r_p = rhs − A x                A dx = r_p
    e (x − bound) = s         r_b = e (x − bound) − s        ds = r_b + e dx
    Aᵀy + Σ e z = cost        r_d = cost − Aᵀy − Σ e z       Aᵀdy + Σ e dz = r_d
    s z = t                                                  z ds + s dz = t − s z

The sums run over the bounds of a variable. Eliminating ds and dz leaves the system of `NewtonSystem`, with

    Θ⁻¹ = Σ z / s        h = r_d − Σ e ((t − z r_b) / s − z)        r = r_p
"""

cimport cython
from libc.math cimport fabs

from mpdit.base._buffers cimport doubles
from mpdit.solver.ipm.shared._point cimport Direction, Point, faster
from mpdit.solver.linalg._sparse cimport SparseMatrix
from mpdit.solver.runtime._team cimport Pass, Team, Totals

import numpy as np


@cython.final
cdef class Residuals:
    """The residuals at the *current point*, which is the one last passed to `update`.

    A residual divided by its *size* is nearly the relative error that the check would find in the user's
    problem.
    """

    def __init__(self, form, Team team not None):
        self.team = team
        self.form, self.matrix, self.by_rows = form, form.matrix, form.by_rows
        self.lower_count, self.shift = form.one_sided + form.boxed, form.boxed
        self.cost, self.rhs, self.bound = doubles(form.cost), doubles(form.rhs), doubles(form.bounds)
        self.row_unit, self.column_unit = doubles(form.row_units), doubles(form.column_units)
        self.row_residuals, self.row_sizes, self.row_rhs = np.zeros((3, self.matrix.rows))
        self.column_residuals, self.column_sizes, self.theta, self.column_rhs = np.zeros(
            (4, self.matrix.columns)
        )
        self.bound_residuals, self.inverse_slacks = np.zeros((2, len(form.bounds)))
        self.row_residual, self.row_size = doubles(self.row_residuals), doubles(self.row_sizes)
        self.column_residual, self.column_size = doubles(self.column_residuals), doubles(self.column_sizes)
        self.bound_residual, self.inverse_slack = doubles(self.bound_residuals), doubles(self.inverse_slacks)
        self.theta_, self.h, self.r = doubles(self.theta), doubles(self.column_rhs), doubles(self.row_rhs)

    def update(self, Point point not None):
        """Make `point` the current point, and compute its residuals, objectives and μ."""
        cdef Totals rows, columns
        self.point, self.primal_fraction, self.dual_fraction = point, 1, 1
        with nogil:
            rows = self.team.sweep(<Pass> update_rows, <void*> self, point.rows, self.by_rows.start)
            columns = self.team.sweep(<Pass> update_columns, <void*> self, point.columns, self.matrix.start)
        self.primal_error, self.dual_error = max(rows.most[0], columns.most[0]), columns.most[1]
        self.primal_objective, self.dual_objective = columns.sum[0], rows.sum[0] + columns.sum[1]
        self.complementarity, self.mu = columns.sum[2], columns.sum[2] / max(point.bounds, 1)

    def set_theta(self, min_inverse):
        """Fill `theta`, raising each Θ⁻¹ to at least its entry of `min_inverse`."""
        self.given = doubles(min_inverse)
        self.over_columns(<Pass> compute_theta)

    def damp(self, double primal_kept, double dual_kept):
        """Make the directions at this point keep these fractions of the primal and dual residuals."""
        self.primal_fraction, self.dual_fraction = 1 - primal_kept, 1 - dual_kept
        if primal_kept:
            np.multiply(self.row_residuals, self.primal_fraction, out=self.row_rhs)

    def build_rhs(self, targets):
        """Fill `column_rhs` (h) for these complementarity targets. `row_rhs` (r) does not depend on them."""
        self.given = doubles(targets)
        self.over_columns(<Pass> compute_rhs)

    def recover_direction(self, targets, Direction direction not None):
        """Compute the ds and dz of a direction, and its step limits, from its dx."""
        self.given, self.direction = doubles(targets), direction
        cdef Totals rates = self.over_columns(<Pass> recover_columns)
        direction.set_limits(&rates)

    cdef Totals over_columns(self, Pass run) noexcept:
        with nogil:
            return self.team.sweep(run, <void*> self, self.matrix.columns, NULL)


cdef void update_rows(Residuals job, int first, int end, Totals* totals) noexcept nogil:
    cdef double error = 0, objective = 0
    cdef int i
    subtract_products(
        job.by_rows, first, end, job.point.x_, job.rhs, job.row_unit, job.row_residual, job.row_size
    )
    for i in range(first, end):
        job.r[i] = job.row_residual[i]
        error = max(error, fabs(job.row_residual[i]) / job.row_size[i])
        objective += job.rhs[i] * job.point.y_[i]
    totals.most[0], totals.sum[0] = error, objective


cdef void update_columns(Residuals job, int first, int end, Totals* totals) noexcept nogil:
    cdef Span span = bounds_of(job, first, end)
    cdef const double* x = job.point.x_
    cdef const double* s = job.point.slack
    cdef const double* z = job.point.multiplier
    cdef double primal_error = 0, dual_error = 0, primal = 0, dual = 0, products = 0
    cdef int j, k
    subtract_products(
        job.matrix, first, end, job.point.y_, job.cost, job.column_unit, job.column_residual, job.column_size
    )
    for k in range(first, span.lower_end):
        job.bound_residual[k] = (x[k] - job.bound[k]) - s[k]
        job.column_residual[k] -= z[k]
        dual += job.bound[k] * z[k]
        products += s[k] * z[k]
    for k in range(span.first_upper, span.upper_end):
        j = k - job.shift
        job.bound_residual[k] = (job.bound[k] - x[j]) - s[k]
        job.column_residual[j] += z[k]
        dual -= job.bound[k] * z[k]
        products += s[k] * z[k]
        if x[j] > job.bound[k]:
            primal_error = max(
                primal_error, (x[j] - job.bound[k]) / (1 / job.column_unit[j] + fabs(job.bound[k]))
            )
    for j in range(first, end):
        primal += job.cost[j] * x[j]
        dual_error = max(dual_error, fabs(job.column_residual[j]) / job.column_size[j])
    totals.most[0], totals.most[1] = primal_error, dual_error
    totals.sum[0], totals.sum[1], totals.sum[2] = primal, dual, products


cdef void compute_theta(Residuals job, int first, int end, Totals* totals) noexcept nogil:
    cdef Span span = bounds_of(job, first, end)
    cdef const double* s = job.point.slack
    cdef const double* z = job.point.multiplier
    cdef double* theta = job.theta_
    cdef int j, k
    for k in range(first, span.lower_end):
        job.inverse_slack[k] = 1 / s[k]
        theta[k] = z[k] * job.inverse_slack[k]
    for j in range(max(first, span.lower_end), end):
        theta[j] = 0
    for k in range(span.first_upper, span.upper_end):
        job.inverse_slack[k] = 1 / s[k]
        theta[k - job.shift] += z[k] * job.inverse_slack[k]
    for j in range(first, end):
        theta[j] = 1 / max(theta[j], job.given[j])


cdef void compute_rhs(Residuals job, int first, int end, Totals* totals) noexcept nogil:
    cdef Span span = bounds_of(job, first, end)
    cdef const double* z = job.point.multiplier
    cdef double primal = job.primal_fraction, dual = job.dual_fraction
    cdef int j, k
    for k in range(first, span.lower_end):
        job.h[k] = dual * job.column_residual[k] - multiplier_change(
            job.given[k], z[k], primal * job.bound_residual[k], job.inverse_slack[k]
        )
    for j in range(max(first, span.lower_end), end):
        job.h[j] = dual * job.column_residual[j]
    for k in range(span.first_upper, span.upper_end):
        job.h[k - job.shift] += multiplier_change(
            job.given[k], z[k], primal * job.bound_residual[k], job.inverse_slack[k]
        )


cdef void recover_columns(Residuals job, int first, int end, Totals* totals) noexcept nogil:
    cdef Span span = bounds_of(job, first, end)
    recover_bounds(job, first, span.lower_end, 0, 1, totals)
    recover_bounds(job, span.first_upper, span.upper_end, job.shift, -1, totals)


cdef inline void recover_bounds(
    Residuals job, int first, int end, int shift, double sign, Totals* totals
) noexcept nogil:
    """Compute ds and dz for a range of bounds, and find the fastest relative decrease of an s and of a z."""
    cdef const double* s = job.point.slack
    cdef const double* z = job.point.multiplier
    cdef const double* dx = job.direction.x_
    cdef double* ds = job.direction.slack
    cdef double* dz = job.direction.multiplier
    cdef double primal = job.primal_fraction, slack_rate = totals.most[0], multiplier_rate = totals.most[1]
    cdef double slack_change, change
    cdef Py_ssize_t k
    for k in range(first, end):
        slack_change = primal * job.bound_residual[k] + sign * dx[k - shift]
        change = multiplier_change(job.given[k], z[k], slack_change, job.inverse_slack[k])
        ds[k], dz[k] = slack_change, change
        slack_rate = faster(slack_rate, s[k], slack_change, k, &totals.where[0])
        multiplier_rate = faster(multiplier_rate, z[k], change, k, &totals.where[1])
    totals.most[0], totals.most[1] = slack_rate, multiplier_rate


cdef inline double multiplier_change(double target, double z, double ds, double inverse_slack) noexcept nogil:
    """The `dz` for which `s z + z ds + s dz = target`."""
    return (target - z * ds) * inverse_slack - z


cdef inline void subtract_products(
    SparseMatrix matrix, int first, int end, const double* vector, const double* side, const double* unit,
    double* residual, double* size
) noexcept nogil:
    """Compute `side − matrixᵀ vector`. The size of each entry is its unit plus its largest term."""
    cdef double total, largest, term
    cdef Py_ssize_t j, p
    for j in range(first, end):
        total, largest = side[j], fabs(side[j])
        for p in range(matrix.start[j], matrix.start[j + 1]):
            term = matrix.value[p] * vector[matrix.index[p]]
            total -= term
            largest = max(largest, fabs(term))
        residual[j], size[j] = total, unit[j] + largest
