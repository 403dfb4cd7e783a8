"""The Newton system with some columns E eliminated and the others K kept.

    ⎡ A_E Θ_E A_Eᵀ + R    A_K   ⎤ ⎡ dy   ⎤   ⎡ r + A_E Θ_E h_E ⎤
    ⎣      A_Kᵀ          −Θ_K⁻¹ ⎦ ⎣ dx_K ⎦ = ⎣ h_K             ⎦       dx_E = Θ_E (A_Eᵀ dy − h_E)

With K empty these are the normal equations, and with E empty this is the augmented system. R is a small
diagonal that keeps the matrix quasidefinite.
"""

cimport cython
from libc.string cimport memcpy

from mpdit._buffers cimport doubles, ints
from mpdit.solver.linalg._factor cimport Factor, SymmetricMatrix
from mpdit.solver.linalg._sparse cimport SparseMatrix, column_dot

import numpy as np


@cython.final
cdef class ReducedSystem(SymmetricMatrix):
    """`tree` and `panels` are those of the graph that `reduced_graph` gives for the same `kept`."""

    cdef SparseMatrix matrix, by_rows
    cdef SparseMatrix by_pivots   # A, its rows numbered as pivots and ascending in each column
    cdef Factor factor
    cdef tuple storage
    cdef int size
    cdef int* node                # of each pivot: a row, or the number of rows + a place in `kept`
    cdef int* pivot               # of each node
    cdef int* kept
    cdef int* column_pivot        # of each kept column; −1 for an eliminated one
    cdef int* twin                # where each entry of `by_rows` stands in `by_pivots`
    cdef double* theta
    cdef double* scaled           # Θ_E h_E, and 0 on K
    cdef double* solution         # by pivots
    cdef double relative, absolute

    def __init__(self, SparseMatrix matrix not None, SparseMatrix by_rows not None, kept, tree, panels):
        cdef int m = matrix.rows, n = matrix.columns, count = matrix.start[n]
        self.matrix, self.by_rows, self.size = matrix, by_rows, len(tree.order)
        self.by_pivots = SparseMatrix(self.size, matrix.starts, np.empty(count, np.int32), np.empty(count))
        self.factor = Factor(panels, np.where(tree.order < m, 1.0, -1.0))
        column_pivots = np.full(n, -1, np.int32)
        column_pivots[kept] = tree.position[m:]
        twins, vectors = np.empty(count, np.int32), np.empty(2 * <Py_ssize_t> n + self.size)
        self.storage = tree.order, tree.position, kept, column_pivots, twins, vectors
        self.node, self.pivot, self.kept = ints(tree.order), ints(tree.position), ints(kept)
        self.column_pivot, self.twin = ints(column_pivots), ints(twins)
        self.theta = doubles(vectors)
        self.scaled = self.theta + n
        self.solution = self.scaled + n
        ends = matrix.starts.copy()
        self.sort_by_pivots(ints(ends))

    cdef void sort_by_pivots(self, int* end) noexcept nogil:
        cdef int k, i, p, q
        for k in range(self.size):
            i = self.node[k]
            if i < self.matrix.rows:
                for p in range(self.by_rows.start[i], self.by_rows.start[i + 1]):
                    q = self.twin[p] = end[self.by_rows.index[p]]
                    end[self.by_rows.index[p]] = q + 1
                    self.by_pivots.index[q] = k
                    self.by_pivots.value[q] = self.by_rows.value[p]

    def update(self, theta, double relative, double absolute):
        """Factor for these positive weights, with R = relative · diag(A_E Θ_E A_Eᵀ) + absolute.

        Returns the number of pivots that had to be replaced.
        """
        if len(theta) != self.matrix.columns:
            raise ValueError("one weight per column is needed")
        memcpy(self.theta, doubles(theta), self.matrix.columns * sizeof(double))
        self.relative, self.absolute = relative, absolute
        return self.factor.compute(self)

    cdef void add_column(self, int k, double* column, const int* place) noexcept nogil:
        cdef const int* start = self.by_pivots.start
        cdef const int* index = self.by_pivots.index
        cdef const double* value = self.by_pivots.value
        cdef int i = self.node[k], j
        cdef Py_ssize_t p, q, own
        cdef double weight, diagonal = 0
        if i >= self.matrix.rows:
            j = self.kept[i - self.matrix.rows]
            column[place[k]] -= 1 / self.theta[j]
            for q in range(start[j], start[j + 1]):
                if index[q] > k:
                    column[place[index[q]]] += value[q]
            return
        for p in range(self.by_rows.start[i], self.by_rows.start[i + 1]):
            j, own = self.by_rows.index[p], self.twin[p]
            if self.column_pivot[j] < 0:
                weight = self.theta[j] * value[own]
                diagonal += weight * value[own]
                for q in range(own + 1, start[j + 1]):
                    column[place[index[q]]] += weight * value[q]
            elif self.column_pivot[j] > k:
                column[place[self.column_pivot[j]]] += value[own]
        column[place[k]] += diagonal + (self.relative * diagonal + self.absolute)

    def solve(self, column_rhs, row_rhs, dx, dy):
        """Fill `dx` and `dy` for the right-hand sides `h` and `r`."""
        cdef int m = self.matrix.rows, n = self.matrix.columns, i, j
        if not (len(column_rhs) == len(dx) == n and len(row_rhs) == len(dy) == m):
            raise ValueError("the vectors do not fit the matrix")
        cdef const double* h = doubles(column_rhs)
        cdef const double* r = doubles(row_rhs)
        cdef double* x = doubles(dx)
        cdef double* y = doubles(dy)
        with nogil:
            for j in range(n):
                self.scaled[j] = self.theta[j] * h[j]
            for i in range(m, self.size):
                j = self.kept[i - m]
                self.scaled[j] = 0
                self.solution[self.pivot[i]] = h[j]
            for i in range(m):
                self.solution[self.pivot[i]] = r[i] + column_dot(self.by_rows, i, self.scaled)
            self.factor.solve_in_place(self.solution)
            for i in range(m):
                y[i] = self.solution[self.pivot[i]]
            for j in range(n):
                x[j] = self.theta[j] * (column_dot(self.matrix, j, y) - h[j])
            for i in range(m, self.size):
                x[self.kept[i - m]] = self.solution[self.pivot[i]]

    def image(self, dx, dy):
        """The left-hand side without R: `A dx`, then `A_Kᵀ dy − Θ_K⁻¹ dx_K`.

        The equations of the eliminated columns are left out, since `solve` meets them by construction.
        """
        cdef int m = self.matrix.rows, i, j
        if len(dx) != self.matrix.columns or len(dy) != m:
            raise ValueError("the vectors do not fit the matrix")
        result = np.empty(self.size)
        cdef const double* x = doubles(dx)
        cdef const double* y = doubles(dy)
        cdef double* side = doubles(result)
        with nogil:
            for i in range(m):
                side[i] = column_dot(self.by_rows, i, x)
            for i in range(m, self.size):
                j = self.kept[i - m]
                side[i] = column_dot(self.matrix, j, y) - x[j] / self.theta[j]
        return result
