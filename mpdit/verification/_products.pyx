"""Products with a matrix in compressed sparse columns, each entry with the size of its terms.

The matrix is trusted; the vector's length is checked here.
"""

from libc.math cimport fabs

from mpdit.base._buffers cimport doubles
from mpdit.base._compensated cimport Sum, add_product
from mpdit.verification._views cimport Matrix, matrix_of, sized

import numpy as np

# A plain sum that is at least this share of its terms has all the digits that any check needs.
cdef double CANCELLED = 1e-6


def row_sums(matrix, x):
    """`A x`, and the largest `|a·x|` of each row."""
    cdef Matrix a = matrix_of(matrix)
    sums, largest = np.zeros(a.m), np.zeros(a.m)
    cdef double* vector = sized(x, a.n)
    cdef double* total = doubles(sums)
    cdef double* size = doubles(largest)
    cdef double term
    cdef int j, p
    with nogil:
        for j in range(a.n):
            if vector[j] != 0:
                for p in range(a.start[j], a.start[j + 1]):
                    term = a.value[p] * vector[j]
                    total[a.row[p]] += term
                    size[a.row[p]] = max(size[a.row[p]], fabs(term))
    return sums, largest


def column_sums(matrix, y):
    """`Aᵀy`, and the largest `|a·y|` of each column."""
    cdef Matrix a = matrix_of(matrix)
    sums, largest = np.empty(a.n), np.empty(a.n)
    cdef double* vector = sized(y, a.m)
    cdef double* totals = doubles(sums)
    cdef double* sizes = doubles(largest)
    cdef double term, total, size
    cdef int j, p
    with nogil:
        for j in range(a.n):
            total = size = 0
            for p in range(a.start[j], a.start[j + 1]):
                term = a.value[p] * vector[a.row[p]]
                total, size = total + term, max(size, fabs(term))
            totals[j], sizes[j] = total, size
    return sums, largest


def exact_row_sums(matrix, x):
    """`A x` by compensated sums, and the sum of `|a·x|` over each row."""
    cdef Matrix a = matrix_of(matrix)
    parts, sums, sizes = np.zeros(2 * a.m), np.empty(a.m), np.zeros(a.m)
    cdef double* vector = sized(x, a.n)
    cdef Sum* part = <Sum*> doubles(parts)
    cdef double* total = doubles(sums)
    cdef double* size = doubles(sizes)
    cdef int i, j, p
    with nogil:
        for j in range(a.n):
            if vector[j] != 0:
                for p in range(a.start[j], a.start[j + 1]):
                    i = a.row[p]
                    size[i] += fabs(add_product(&part[i], a.value[p], vector[j]))
        for i in range(a.m):
            total[i] = part[i].high + part[i].low
    return sums, sizes


def exact_reduced_costs(matrix, cost, y):
    """`cost − Aᵀy`, by compensated sums where it cancels, and the sum of its terms' sizes."""
    cdef Matrix a = matrix_of(matrix)
    sums, sizes = np.empty(a.n), np.empty(a.n)
    cdef double* price = sized(cost, a.n)
    cdef double* vector = sized(y, a.m)
    cdef double* reduced = doubles(sums)
    cdef double* size = doubles(sizes)
    cdef double term, plain, terms
    cdef Sum total
    cdef int j, p
    with nogil:
        for j in range(a.n):
            plain, terms = price[j], fabs(price[j])
            for p in range(a.start[j], a.start[j + 1]):
                term = a.value[p] * vector[a.row[p]]
                plain, terms = plain - term, terms + fabs(term)
            if fabs(plain) < CANCELLED * terms:
                total = Sum(price[j], 0)
                for p in range(a.start[j], a.start[j + 1]):
                    add_product(&total, a.value[p], -vector[a.row[p]])
                plain = total.high + total.low
            reduced[j], size[j] = plain, terms
    return sums, sizes


def exact_dot(first, second):
    """The sum of the products, compensated. It overflows as a plain sum would."""
    cdef Py_ssize_t k, count = len(first)
    cdef double* a = doubles(first)
    cdef double* b = sized(second, count)
    cdef Sum total = Sum(0, 0)
    for k in range(count):
        if a[k] * b[k] != 0:
            add_product(&total, a[k], b[k])
    return total.high + total.low if total.low == total.low else total.high
