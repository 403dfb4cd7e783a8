"""Row and column factors that bring the entries of a matrix near one.

A few passes of geometric means narrow the spread; a last one makes the largest entry of each row, then of
each column, about one. Columns with one entry have no say in the rows' factors, since their own factor can
always mend them. Factors are powers of two, so scaling loses no digit.
"""

from libc.math cimport INFINITY, fabs, frexp, ldexp, sqrt

from mpdit._buffers cimport doubles
from mpdit.solver.linalg._sparse cimport SparseMatrix

import numpy as np

cdef int GEOMETRIC_PASSES = 4
# Keeps scaled costs and bounds far from overflow.
cdef int LARGEST_EXPONENT = 100


def equilibrate(SparseMatrix matrix not None):
    """Scale `matrix`, which holds no zeros, in place. Returns the factors of its rows and of its columns."""
    rows, columns = np.ones(matrix.rows), np.ones(matrix.columns)
    scratch = np.empty((2, matrix.rows))
    cdef double* row = doubles(rows)
    cdef double* column = doubles(columns)
    cdef double* least = doubles(scratch)
    cdef double* most = least + matrix.rows
    cdef double largest
    cdef int i, j, p, _
    with nogil:
        for _ in range(GEOMETRIC_PASSES):
            find_row_extremes(matrix, column, least, most)
            for i in range(matrix.rows):
                row[i] = 1 / (sqrt(least[i]) * sqrt(most[i])) if most[i] > 0 else 1
            centre_columns(matrix, row, column)
        find_row_extremes(matrix, column, least, most)
        for i in range(matrix.rows):
            row[i] = inverse_power_of_two(most[i])
        for j in range(matrix.columns):
            largest = 0
            for p in range(matrix.start[j], matrix.start[j + 1]):
                matrix.value[p] *= row[matrix.index[p]]
                largest = max(largest, fabs(matrix.value[p]))
            column[j] = inverse_power_of_two(largest)
            for p in range(matrix.start[j], matrix.start[j + 1]):
                matrix.value[p] *= column[j]
    return rows, columns


cdef inline double inverse_power_of_two(double size) noexcept nogil:
    """The power of two nearest to `1 / size`; one for zero."""
    cdef int exponent
    frexp(size * 0.7071067811865476, &exponent)
    return ldexp(1, -max(-LARGEST_EXPONENT, min(exponent, LARGEST_EXPONENT)))


cdef void find_row_extremes(
    SparseMatrix matrix, const double* column, double* least, double* most
) noexcept nogil:
    cdef int i, j, p
    cdef double size
    for i in range(matrix.rows):
        least[i], most[i] = INFINITY, 0
    for j in range(matrix.columns):
        if matrix.start[j + 1] - matrix.start[j] > 1:
            for p in range(matrix.start[j], matrix.start[j + 1]):
                i = matrix.index[p]
                size = fabs(matrix.value[p]) * column[j]
                least[i] = min(least[i], size)
                most[i] = max(most[i], size)


cdef void centre_columns(SparseMatrix matrix, const double* row, double* column) noexcept nogil:
    cdef int j, p
    cdef double size, least, most
    for j in range(matrix.columns):
        least, most = INFINITY, 0
        for p in range(matrix.start[j], matrix.start[j + 1]):
            size = fabs(matrix.value[p]) * row[matrix.index[p]]
            least = min(least, size)
            most = max(most, size)
        column[j] = 1 / (sqrt(least) * sqrt(most)) if most > 0 else 1
