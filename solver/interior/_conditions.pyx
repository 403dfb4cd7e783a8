"""The optimality conditions of a standard form at a point, and their linearisation.

With gaps g, multipliers z, and s = +1 for a lower and −1 for an upper bound:

    A x = rhs        s (x − bound) = g        Aᵀy + Σ s z = cost        g z = target

Eliminating dg and dz from Newton's equations leaves the system of `NewtonSystem`, with Θ⁻¹ = Σ z / g.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from mpdit._buffers cimport doubles
from mpdit.solver.interior._point cimport Direction, Point
from mpdit.solver.linalg._sparse cimport SparseMatrix

import numpy as np


@cython.final
cdef class Conditions:
    """Holds the residuals of the point last measured; the other methods refer to that point.

    A residual over its *size* is, nearly, the error that the check would find in the user's problem.
    """

    cdef readonly object row_residuals, column_residuals, row_sizes, column_sizes, theta, column_rhs
    cdef readonly double primal_error, dual_error, primal_objective, dual_objective, complementarity, mu
    cdef readonly Point point
    cdef object form, bound_residuals, inverse_gaps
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
    cdef double* inverse_gap

    def __init__(self, form):
        self.form, self.matrix, self.by_rows = form, form.matrix, form.by_rows
        self.lower_count, self.shift = form.one_sided + form.boxed, form.boxed
        self.cost, self.rhs, self.bound = doubles(form.cost), doubles(form.rhs), doubles(form.bounds)
        self.row_unit, self.column_unit = doubles(form.row_units), doubles(form.column_units)
        self.row_residuals, self.row_sizes = np.zeros((2, self.matrix.rows))
        self.column_residuals, self.column_sizes, self.theta, self.column_rhs = np.zeros(
            (4, self.matrix.columns)
        )
        self.bound_residuals, self.inverse_gaps = np.zeros((2, len(form.bounds)))
        self.row_residual, self.row_size = doubles(self.row_residuals), doubles(self.row_sizes)
        self.column_residual, self.column_size = doubles(self.column_residuals), doubles(self.column_sizes)
        self.bound_residual, self.inverse_gap = doubles(self.bound_residuals), doubles(self.inverse_gaps)

    def measure(self, Point point not None):
        self.point = point
        with nogil:
            self.measure_primal(point)
            self.measure_dual(point)

    cdef void measure_primal(self, Point point) noexcept nogil:
        cdef double error = 0, objective = 0, excess
        cdef int i, j, k
        subtract_products(self.by_rows, point.x_, self.rhs, self.row_unit, self.row_residual, self.row_size)
        for i in range(point.rows):
            error = max(error, fabs(self.row_residual[i]) / self.row_size[i])
        for k in range(self.lower_count):
            self.bound_residual[k] = (point.x_[k] - self.bound[k]) - point.gap[k]
        for k in range(self.lower_count, point.bounds):
            j = k - self.shift
            self.bound_residual[k] = (self.bound[k] - point.x_[j]) - point.gap[k]
            excess = point.x_[j] - self.bound[k]
            error = max(error, excess / (1 / self.column_unit[j] + fabs(self.bound[k])))
        for j in range(point.columns):
            objective += self.cost[j] * point.x_[j]
        self.primal_error, self.primal_objective = error, objective

    cdef void measure_dual(self, Point point) noexcept nogil:
        cdef double error = 0, objective = 0, products = 0
        cdef int i, j, k
        subtract_products(
            self.matrix, point.y_, self.cost, self.column_unit, self.column_residual, self.column_size
        )
        for i in range(point.rows):
            objective += self.rhs[i] * point.y_[i]
        for k in range(self.lower_count):
            self.column_residual[k] -= point.multiplier[k]
            objective += self.bound[k] * point.multiplier[k]
            products += point.gap[k] * point.multiplier[k]
        for k in range(self.lower_count, point.bounds):
            self.column_residual[k - self.shift] += point.multiplier[k]
            objective -= self.bound[k] * point.multiplier[k]
            products += point.gap[k] * point.multiplier[k]
        for j in range(point.columns):
            error = max(error, fabs(self.column_residual[j]) / self.column_size[j])
        self.dual_error, self.dual_objective = error, objective
        self.complementarity, self.mu = products, products / max(point.bounds, 1)

    def weigh(self, least_inverse):
        """Fill `theta`, raising each Θ⁻¹ to at least its entry of `least_inverse`."""
        cdef const double* least = doubles(least_inverse)
        cdef Point point = self.point
        cdef double* theta = doubles(self.theta)
        cdef int j, k
        with nogil:
            for k in range(point.bounds):
                self.inverse_gap[k] = 1 / point.gap[k]
            for k in range(self.lower_count):
                theta[k] = point.multiplier[k] * self.inverse_gap[k]
            for j in range(self.lower_count, point.columns):
                theta[j] = 0
            for k in range(self.lower_count, point.bounds):
                theta[k - self.shift] += point.multiplier[k] * self.inverse_gap[k]
            for j in range(point.columns):
                theta[j] = 1 / max(theta[j], least[j])

    def spare(self, double primal_share, double dual_share):
        """Have the next directions leave these shares of the primal and dual residuals standing."""
        self.row_residuals *= 1 - primal_share
        self.bound_residuals *= 1 - primal_share
        self.column_residuals *= 1 - dual_share

    def aim(self, targets):
        """Fill `column_rhs`, the `h` of the Newton system that aims the products at `targets`."""
        cdef Point point = self.point
        cdef const double* target = doubles(targets)
        cdef double* h = doubles(self.column_rhs)
        cdef const double* z = point.multiplier
        cdef int j, k
        with nogil:
            for k in range(self.lower_count):
                h[k] = self.column_residual[k] - multiplier_change(
                    target[k], z[k], self.bound_residual[k], self.inverse_gap[k]
                )
            for j in range(self.lower_count, point.columns):
                h[j] = self.column_residual[j]
            for k in range(self.lower_count, point.bounds):
                h[k - self.shift] += multiplier_change(
                    target[k], z[k], self.bound_residual[k], self.inverse_gap[k]
                )

    def complete(self, targets, Direction direction not None):
        """Derive the rest of a direction, and its limits, from its `x`."""
        cdef Point point = self.point
        cdef const double* target = doubles(targets)
        cdef const double* z = point.multiplier
        cdef double* dg = direction.gap
        cdef double* dz = direction.multiplier
        cdef int k
        with nogil:
            for k in range(self.lower_count):
                dg[k] = self.bound_residual[k] + direction.x_[k]
            for k in range(self.lower_count, point.bounds):
                dg[k] = self.bound_residual[k] - direction.x_[k - self.shift]
            for k in range(point.bounds):
                dz[k] = multiplier_change(target[k], z[k], dg[k], self.inverse_gap[k])
            direction.primal_limit = longest_step(point.gap, dg, point.bounds, &direction.primal_blocker)
            direction.dual_limit = longest_step(z, dz, point.bounds, &direction.dual_blocker)


cdef inline double multiplier_change(double target, double z, double dg, double inverse_gap) noexcept nogil:
    """The `dz` for which `g z + z dg + g dz = target`."""
    return (target - z * dg) * inverse_gap - z


cdef void subtract_products(
    SparseMatrix matrix, const double* vector, const double* side, const double* unit, double* residual,
    double* size
) noexcept nogil:
    """`side − matrixᵀ vector`, and for each entry its unit plus its largest term."""
    cdef double total, largest, term
    cdef Py_ssize_t j, p
    for j in range(matrix.columns):
        total, largest = side[j], fabs(side[j])
        for p in range(matrix.start[j], matrix.start[j + 1]):
            term = matrix.value[p] * vector[matrix.index[p]]
            total -= term
            largest = max(largest, fabs(term))
        residual[j], size[j] = total, unit[j] + largest


cdef double longest_step(const double* values, const double* changes, int count, int* blocker) noexcept nogil:
    cdef double fastest_fall = 0
    cdef int k
    blocker[0] = -1
    for k in range(count):
        if -changes[k] > fastest_fall * values[k]:
            fastest_fall = -changes[k] / values[k]
            blocker[0] = k
    return 1 / fastest_fall if fastest_fall > 0 else INFINITY
