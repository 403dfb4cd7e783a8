"""Picks the columns of the standard form from `[A −I]`."""

from mpdit._buffers cimport doubles, ints
from mpdit.solver.linalg._sparse cimport SparseMatrix

import numpy as np


def select_columns(SparseMatrix matrix not None, columns, signs, row_numbers, int rows):
    """The given columns of `[matrix −I]` times their signs, with row `i` renumbered to `row_numbers[i]`.

    Rows numbered −1 are left out; their slack columns must not be chosen.
    """
    cdef int count = len(columns), used = 0, j, k, p, row
    cdef Py_ssize_t capacity = <Py_ssize_t> matrix.start[matrix.columns] + rows + 1
    starts, indices, values = np.zeros(count + 1, np.int32), np.empty(capacity, np.int32), np.empty(capacity)
    cdef int* chosen = ints(columns)
    cdef double* sign = doubles(signs)
    cdef int* number = ints(row_numbers)
    cdef int* start = ints(starts)
    cdef int* index = ints(indices)
    cdef double* value = doubles(values)
    with nogil:
        for k in range(count):
            j = chosen[k]
            if j >= matrix.columns:
                index[used] = number[j - matrix.columns]
                value[used] = -sign[k]
                used += 1
            else:
                for p in range(matrix.start[j], matrix.start[j + 1]):
                    row = number[matrix.index[p]]
                    index[used] = row
                    value[used] = sign[k] * matrix.value[p]
                    used += row >= 0
            start[k + 1] = used
    return SparseMatrix(rows, starts, indices[:used], values[:used])
