"""The range of a problem's numbers, and the spreading of natural sizes that `scales.py` describes."""

from libc.math cimport INFINITY, NAN, fabs

from mpdit.base._buffers cimport doubles
from mpdit.verification._views cimport Bounds, Matrix, bounds_of, matrix_of, sized

import numpy as np

cdef int MAX_STEPS = 12


def size_range(*arrays):
    """The smallest size above 0 and the largest finite size in these arrays; inf and 0 if there are none."""
    cdef double smallest = INFINITY, largest = 0, size
    cdef double* number
    cdef Py_ssize_t k
    for array in arrays:
        number = doubles(array)
        for k in range(len(array)):
            size = fabs(number[k])
            smallest = min(smallest, size if size > 0 else INFINITY)
            largest = max(largest, size if size < INFINITY else 0)
    return smallest, largest


def larger_bounds(lower, upper, double least, double most):
    """The size of each record's larger bound among those strictly between these sizes, or 0."""
    cdef Py_ssize_t k, count = len(lower)
    sizes = np.empty(count)
    cdef Bounds bounds = bounds_of(lower, upper, count)
    cdef double* size = doubles(sizes)
    cdef double below, above
    for k in range(count):
        below, above = fabs(bounds.lower[k]), fabs(bounds.upper[k])
        size[k] = max(below if least < below < most else 0, above if least < above < most else 0)
    return sizes


def nearly_constant_columns(problem, int min_length, double max_ratio):
    """The columns of this length whose entries differ in size, but by no more than this factor."""
    cdef Matrix a = matrix_of(problem)
    cdef double smallest, largest
    cdef int j, p
    found = []
    for j in range(a.n):
        smallest, largest = INFINITY, 0
        for p in range(a.start[j], a.start[j + 1] if a.start[j + 1] - a.start[j] >= min_length else 0):
            smallest, largest = min(smallest, fabs(a.value[p])), max(largest, fabs(a.value[p]))
            if largest > max_ratio * smallest:
                break
        if smallest < largest <= max_ratio * smallest:
            found.append(j)
    return found


cdef inline void offer(double* size, double offered, bint takes_largest) noexcept nogil:
    if size[0] != size[0] or (offered > size[0] if takes_largest else offered < size[0]):
        size[0] = offered


def spread(problem, of_rows, of_columns, bint is_dual, bint takes_largest, wanted=None):
    """Spread the sizes of the constraints and of the variables that have one above 0. NaN is no size.

    Each entry says that its row is as large as its column times itself, or if `is_dual` the other way round.
    The spreading ends once each record has a size for which `wanted` is not 0: variables, or if `is_dual`
    constraints.
    """
    cdef Matrix a = matrix_of(problem)
    cdef Py_ssize_t k, count = a.m + a.n, first = 0 if is_dual else a.m, last = a.m if is_dual else count
    sizes, earlier = np.concatenate([of_rows, of_columns]), np.empty(count)
    cdef double* size = sized(sizes, count)
    cdef double* before = doubles(earlier)
    cdef double* is_wanted = NULL if wanted is None else sized(wanted, last - first)
    cdef double entry, row, column
    cdef bint has_more = True, has_row, has_column
    cdef int step, j, p
    with nogil:
        for k in range(count):
            size[k] = size[k] if size[k] > 0 else NAN
        for step in range(MAX_STEPS):
            for k in range(count):
                before[k] = size[k]
            has_more = False
            for j in range(a.n):
                column = before[a.m + j]
                for p in range(a.start[j], a.start[j + 1]):
                    entry, row = fabs(a.value[p]), before[a.row[p]]
                    has_row, has_column = row == row, column == column
                    # After the first step a size is final, or it would grow without end around each cycle.
                    if has_row == has_column and not (has_row and step == 0):
                        continue
                    has_more = True
                    if has_row:
                        offer(&size[a.m + j], row * entry if is_dual else row / entry, takes_largest)
                    if has_column:
                        offer(&size[a.row[p]], column / entry if is_dual else column * entry, takes_largest)
            if has_more and is_wanted != NULL:
                has_more = False
                for k in range(first, last):
                    has_more |= is_wanted[k - first] != 0 and size[k] != size[k]
            if not has_more:
                break
    return sizes[: a.m], sizes[a.m :]
