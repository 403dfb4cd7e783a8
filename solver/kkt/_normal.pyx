"""The normal matrix A Θ Aᵀ as an operator, which is never formed."""

cimport cython
from libc.math cimport fabs

from mpdit.base._buffers cimport doubles
from mpdit.solver.linalg._sparse cimport SparseMatrix, column_dot
from mpdit.solver.runtime._team cimport Pass, Team, Totals

import numpy as np


@cython.final
cdef class NormalOperator:
    cdef SparseMatrix matrix, by_rows
    cdef Team team
    # The arguments of the call in progress.
    cdef const double* theta
    cdef const double* given
    cdef const double* tolerance
    cdef double* result

    def __init__(self, SparseMatrix matrix not None, SparseMatrix by_rows not None, Team team not None):
        self.matrix, self.by_rows, self.team = matrix, by_rows, team

    def diagonal(self, theta):
        result = np.empty(self.matrix.rows)
        self.theta = doubles(theta)
        self.run(<Pass> sum_squares, self.by_rows, theta, result)
        return result

    def couplings(self, theta, diagonal):
        """For each column, the size of all that it adds off the diagonal, once that is scaled to 1."""
        result = np.empty(self.matrix.columns)
        self.theta = doubles(theta)
        self.run(<Pass> sum_couplings, self.matrix, 1 / np.sqrt(diagonal), result)
        return result

    def spread(self, theta, y, x):
        """`x = Θ Aᵀ y`. Returns `yᵀ A Θ Aᵀ y`."""
        self.theta = doubles(theta)
        return self.run(<Pass> multiply_columns, self.matrix, y, x).sum[0]

    def subtract(self, x, residual, tolerance):
        """`residual -= A x`. Returns its largest entry, in units of `tolerance`, or NaN."""
        self.tolerance = doubles(tolerance)
        cdef Totals totals = self.run(<Pass> subtract_rows, self.by_rows, x, residual)
        return totals.most[0] + 0 * totals.sum[0]

    cdef Totals run(self, Pass operation, SparseMatrix lines, given, result) except *:
        if (len(given), len(result)) != (lines.rows, lines.columns):
            raise ValueError("the vectors do not fit the matrix")
        self.given, self.result = doubles(given), doubles(result)
        with nogil:
            return self.team.sweep(operation, <void*> self, lines.columns, lines.start)


cdef void sum_squares(NormalOperator job, int first, int end, Totals* totals) noexcept nogil:
    cdef double total
    cdef int i, p
    for i in range(first, end):
        total = 0
        for p in range(job.by_rows.start[i], job.by_rows.start[i + 1]):
            total += job.by_rows.value[p] ** 2 * job.theta[job.by_rows.index[p]]
        job.result[i] = total


cdef void sum_couplings(NormalOperator job, int first, int end, Totals* totals) noexcept nogil:
    cdef double size, earlier, total
    cdef int j, p
    for j in range(first, end):
        earlier = total = 0
        for p in range(job.matrix.start[j], job.matrix.start[j + 1]):
            size = fabs(job.matrix.value[p]) * job.given[job.matrix.index[p]]
            total += size * earlier
            earlier += size
        job.result[j] = job.theta[j] * total


cdef void multiply_columns(NormalOperator job, int first, int end, Totals* totals) noexcept nogil:
    cdef double product, total = 0
    cdef int j
    for j in range(first, end):
        product = column_dot(job.matrix, j, job.given)
        job.result[j] = job.theta[j] * product
        total += job.result[j] * product
    totals.sum[0] = total


cdef void subtract_rows(NormalOperator job, int first, int end, Totals* totals) noexcept nogil:
    cdef double largest = 0, total = 0
    cdef int i
    for i in range(first, end):
        job.result[i] -= column_dot(job.by_rows, i, job.given)
        largest = max(largest, fabs(job.result[i]) / job.tolerance[i])
        total += job.result[i]
    totals.most[0], totals.sum[0] = largest, total
