"""The KKT system with some columns E eliminated and the others K kept.

    ⎡ A_E Θ_E A_Eᵀ + R    A_K   ⎤ ⎡ dy   ⎤   ⎡ r + A_E Θ_E h_E ⎤
    ⎣      A_Kᵀ          −Θ_K⁻¹ ⎦ ⎣ dx_K ⎦ = ⎣ h_K             ⎦       dx_E = Θ_E (A_Eᵀ dy − h_E)

With K empty these are the normal equations, and with E empty this is the augmented system. R is a small
diagonal that keeps the matrix quasidefinite.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memcpy

from mpdit.base._buffers cimport doubles, ints
from mpdit.solver.linalg.ldl._factor cimport Factor
from mpdit.solver.linalg._sparse cimport SparseMatrix, column_dot
from mpdit.solver.linalg.ldl._triangular cimport TriangularSolver
from mpdit.solver.kkt._assembly cimport Assembly
from mpdit.solver.runtime._team cimport Pass, Team, Totals

import numpy as np


@cython.final
cdef class ReducedSystem:
    """`order` has the node of each pivot. `supernodes` must be those of the same order and `kept`."""

    cdef SparseMatrix matrix, by_rows
    cdef SparseMatrix eliminated  # A without its kept columns, its rows numbered as pivots
    cdef SparseMatrix by_pivots   # the transpose of that
    cdef Assembly assembly
    cdef Factor factor
    cdef TriangularSolver triangular
    cdef Team team
    cdef tuple storage
    cdef int size
    cdef int* node                # of each pivot: a row, or the number of rows + a place in `kept`
    cdef int* pivot               # of each node
    cdef int* kept
    cdef int* kept_start          # where each one's entries would begin, if they stood together
    cdef double* theta
    cdef double* solution         # by pivots
    # The arguments of the call in progress.
    cdef const double* h
    cdef const double* r
    cdef double* dx
    cdef double* dy
    cdef const double* column_tolerance
    cdef const double* row_tolerance
    cdef double* residual

    def __init__(
        self, SparseMatrix matrix not None, SparseMatrix by_rows not None, kept, order, supernodes, Team team
    ):
        cdef int m = matrix.rows, n = matrix.columns
        self.matrix, self.by_rows, self.team, self.size = matrix, by_rows, team, len(order)
        position = np.empty_like(order)
        position[order] = np.arange(self.size, dtype=np.int32)
        column_pivots, kept_columns = np.full(n, -1, np.int32), np.full(self.size, -1, np.int32)
        column_pivots[kept], kept_columns[position[m:]] = position[m:], kept
        solution = np.empty(self.size)
        kept_starts = np.zeros(len(kept) + 1, np.int32)
        np.cumsum(matrix.starts[kept + 1] - matrix.starts[kept], out=kept_starts[1:])
        self.storage, self.kept_start = (order, position, kept, kept_starts, solution), ints(kept_starts)
        self.node, self.pivot, self.kept = ints(order), ints(position), ints(kept)
        self.solution = doubles(solution)
        if self.size == m and np.array_equal(order, np.arange(m)) and has_ascending_rows(matrix):
            links, self.eliminated, self.by_pivots = empty_matrix(m, m, 0), matrix, by_rows
        else:
            links = self.split(ints(column_pivots))
            self.eliminated = self.by_pivots.transposed()
        self.assembly = Assembly(self.eliminated, self.by_pivots, links, kept_columns, supernodes)
        self.theta = self.assembly.weight
        self.factor = Factor(self.assembly, supernodes, np.where(order < m, 1.0, -1.0), team)
        self.triangular = TriangularSolver(self.factor)

    cdef SparseMatrix split(self, const int* column_pivot):
        """Fill `by_pivots`. Returns the entries of the kept columns, each under the earlier of its pivots."""
        cdef SparseMatrix matrix = self.matrix, by_rows = self.by_rows
        cdef int m = matrix.rows, linked = 0, plain = 0, i, j, k, p
        for i in range(self.size - m):
            linked += matrix.start[self.kept[i] + 1] - matrix.start[self.kept[i]]
        cdef SparseMatrix links = empty_matrix(self.size, self.size, linked)
        cdef SparseMatrix by_pivots = empty_matrix(matrix.columns, self.size, by_rows.start[m] - linked)
        self.by_pivots, linked = by_pivots, 0
        with nogil:
            for k in range(self.size):
                i = self.node[k]
                if i < m:
                    for p in range(by_rows.start[i], by_rows.start[i + 1]):
                        j = by_rows.index[p]
                        if column_pivot[j] < 0:
                            by_pivots.index[plain], by_pivots.value[plain] = j, by_rows.value[p]
                            plain += 1
                        elif column_pivot[j] > k:
                            links.index[linked], links.value[linked] = column_pivot[j], by_rows.value[p]
                            linked += 1
                else:
                    j = self.kept[i - m]
                    for p in range(matrix.start[j], matrix.start[j + 1]):
                        if self.pivot[matrix.index[p]] > k:
                            links.index[linked] = self.pivot[matrix.index[p]]
                            links.value[linked] = matrix.value[p]
                            linked += 1
                by_pivots.start[k + 1], links.start[k + 1] = plain, linked
        return links

    def update(self, theta, double relative, double absolute):
        """Factor for these positive weights, with R = relative · diag(A_E Θ_E A_Eᵀ) + absolute."""
        if len(theta) != self.matrix.columns:
            raise ValueError("one weight per column is needed")
        self.h = doubles(theta)
        self.assembly.relative, self.assembly.absolute = relative, absolute
        with nogil:
            self.team.sweep(<Pass> copy_weights, <void*> self, self.matrix.columns, NULL)
            self.factor.compute()

    cdef int bind_vectors(self, h, r, dx, dy) except -1:
        if not (len(h) == len(dx) == self.matrix.columns and len(r) == len(dy) == self.matrix.rows):
            raise ValueError("the vectors do not fit the matrix")
        self.h, self.r, self.dx, self.dy = doubles(h), doubles(r), doubles(dx), doubles(dy)
        return 0

    def solve(self, h, r, dx, dy):
        """Fill `dx` and `dy`. On the way, `dx` holds Θ h."""
        self.bind_vectors(h, r, dx, dy)
        with nogil:
            self.team.sweep(<Pass> scale_columns, <void*> self, self.matrix.columns, NULL)
            self.team.sweep(<Pass> form_right_side, <void*> self, self.size, self.by_pivots.start)
            self.triangular.solve(self.solution)
            self.team.sweep(<Pass> recover_columns, <void*> self, self.matrix.columns, self.eliminated.start)
            self.team.sweep(<Pass> recover_nodes, <void*> self, self.size, NULL)

    def compute_residual(self, h, r, dx, dy, column_tolerance, row_tolerance, residual):
        """Fill `residual` with the unregularised residuals over their tolerances, and return the largest.

        The rows come first, and then the kept columns. `solve` satisfies the equations of the eliminated
        columns by construction.
        """
        self.bind_vectors(h, r, dx, dy)
        if (len(column_tolerance), len(row_tolerance), len(residual)) != (len(h), len(r), self.size):
            raise ValueError("the vectors do not fit the matrix")
        self.column_tolerance, self.row_tolerance = doubles(column_tolerance), doubles(row_tolerance)
        self.residual = doubles(residual)
        cdef int m = self.matrix.rows
        cdef Totals rows, columns
        with nogil:
            rows = self.team.sweep(<Pass> row_residuals, <void*> self, m, self.by_rows.start)
            columns = self.team.sweep(<Pass> kept_residuals, <void*> self, self.size - m, self.kept_start)
        # The sums are added to propagate NaN, which a maximum ignores.
        return max(rows.most[0], columns.most[0]) + 0 * (rows.sum[0] + columns.sum[0])


cdef SparseMatrix empty_matrix(int rows, int columns, int entries):
    return SparseMatrix(rows, np.zeros(columns + 1, np.int32), np.empty(entries, np.int32), np.empty(entries))


cdef bint has_ascending_rows(SparseMatrix matrix) noexcept nogil:
    cdef int j, p
    for j in range(matrix.columns):
        for p in range(matrix.start[j] + 1, matrix.start[j + 1]):
            if matrix.index[p] < matrix.index[p - 1]:
                return False
    return True


cdef void copy_weights(ReducedSystem job, int first, int end, Totals* totals) noexcept nogil:
    memcpy(job.theta + first, job.h + first, (end - first) * sizeof(double))


cdef void scale_columns(ReducedSystem job, int first, int end, Totals* totals) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(first, end):
        job.dx[j] = job.theta[j] * job.h[j]


cdef void form_right_side(ReducedSystem job, int first, int end, Totals* totals) noexcept nogil:
    cdef int m = job.matrix.rows, k, i
    for k in range(first, end):
        i = job.node[k]
        if i < m:
            job.solution[k] = job.r[i] + column_dot(job.by_pivots, k, job.dx)
        else:
            job.solution[k] = job.h[job.kept[i - m]]


cdef void recover_columns(ReducedSystem job, int first, int end, Totals* totals) noexcept nogil:
    cdef int j
    for j in range(first, end):
        job.dx[j] = job.theta[j] * column_dot(job.eliminated, j, job.solution) - job.dx[j]


cdef void recover_nodes(ReducedSystem job, int first, int end, Totals* totals) noexcept nogil:
    cdef int m = job.matrix.rows, i
    for i in range(first, min(end, m)):
        job.dy[i] = job.solution[job.pivot[i]]
    for i in range(max(first, m), end):
        job.dx[job.kept[i - m]] = job.solution[job.pivot[i]]


cdef void row_residuals(ReducedSystem job, int first, int end, Totals* totals) noexcept nogil:
    cdef int i
    for i in range(first, end):
        job.residual[i] = (job.r[i] - column_dot(job.by_rows, i, job.dx)) / job.row_tolerance[i]
    find_largest(job.residual, first, end, totals)


cdef void kept_residuals(ReducedSystem job, int first, int end, Totals* totals) noexcept nogil:
    cdef double* residual = job.residual + job.matrix.rows
    cdef int k, j
    for k in range(first, end):
        j = job.kept[k]
        residual[k] = job.h[j] - (column_dot(job.matrix, j, job.dy) - job.dx[j] / job.theta[j])
        residual[k] /= job.column_tolerance[j]
    find_largest(residual, first, end, totals)


cdef inline void find_largest(const double* values, int first, int end, Totals* totals) noexcept nogil:
    cdef double largest = 0, total = 0
    cdef int k
    for k in range(first, end):
        largest = max(largest, fabs(values[k]))
        total += values[k]
    totals.most[0], totals.sum[0] = largest, total
