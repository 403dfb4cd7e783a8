"""Puts a matrix's rows in a given order, and its columns in one that suits them.

Columns follow their first rows, so a pass over the matrix meets the entries of its vectors nearly in turn.
Those of one length stand together, so the processor foresees where each ends.
"""

from mpdit.base._buffers cimport ints
from mpdit.solver.linalg._sparse cimport SparseMatrix

import numpy as np

# Longer columns count as this long.
cdef int MAX_LENGTH = 15


def renumbered(SparseMatrix matrix not None, SparseMatrix by_rows not None, rows, group_ends):
    """Return the new matrix, and the old number of each of its columns. Rows ascend in each column.

    `rows` has the old number of each new row. A column stays within its group, a range of columns.
    """
    lengths = np.diff(matrix.starts)
    kinds = np.minimum(lengths, MAX_LENGTH)
    for end in group_ends:
        kinds[end:] += MAX_LENGTH + 1
    counts = np.bincount(kinds)
    free_places, places = (counts.cumsum() - counts).astype(np.int32), np.full(matrix.columns, -1, np.int32)
    cdef const int* row = ints(rows)
    cdef const int* kind = ints(kinds)
    cdef int* free_place = ints(free_places)
    cdef int* place = ints(places)
    cdef int i, j, p, q
    with nogil:
        for i in range(matrix.rows):
            for p in range(by_rows.start[row[i]], by_rows.start[row[i] + 1]):
                j = by_rows.index[p]
                if place[j] < 0:
                    place[j] = free_place[kind[j]]
                    free_place[kind[j]] += 1
        for j in range(matrix.columns):
            if place[j] < 0:
                place[j] = free_place[kind[j]]
                free_place[kind[j]] += 1
    columns, starts = np.empty(matrix.columns, np.int32), np.zeros(matrix.columns + 1, np.int32)
    columns[places] = np.arange(matrix.columns, dtype=np.int32)
    np.cumsum(lengths[columns], out=starts[1:])
    cdef SparseMatrix result = SparseMatrix(
        matrix.rows, starts, np.empty_like(by_rows.indices), np.empty_like(by_rows.values)
    )
    ends = starts[places]
    cdef int* column_end = ints(ends)
    with nogil:
        for i in range(matrix.rows):
            for p in range(by_rows.start[row[i]], by_rows.start[row[i] + 1]):
                j = by_rows.index[p]
                q = column_end[j]
                result.index[q], result.value[q], column_end[j] = i, by_rows.value[p], q + 1
    return result, columns
