"""Finds the sums that break their bounds or their signs, and sets their entries to zero.

A prescribed sign is a pair of bounds, each 0 or infinite.
"""

from libc.math cimport INFINITY, fabs, isinf

from mpdit.base._buffers cimport doubles
from mpdit.base._compensated cimport Sum, add
from mpdit.verification._views cimport (
    Bounds,
    Largest,
    Matrix,
    bound_for,
    bounds_of,
    exceeds,
    matrix_of,
    miss,
    note,
    shown,
    sized,
    variable_bounds,
)

import numpy as np


def multiplier_signs(lower, upper):
    """A multiplier may have a sign only if the bound for that sign is finite."""
    cdef Py_ssize_t k, count = len(lower)
    least, most = np.empty(count), np.empty(count)
    cdef Bounds bounds = bounds_of(lower, upper, count), signs = bounds_of(least, most, count)
    for k in range(count):
        signs.lower[k] = 0 if isinf(bounds.upper[k]) else -INFINITY
        signs.upper[k] = 0 if isinf(bounds.lower[k]) else INFINITY
    return least, most


def largest_excess(sums, lower, upper, allowances, double share=1):
    """The largest miss of a bound that is beyond this share of its allowance, and its position."""
    cdef Py_ssize_t k, count = len(sums)
    cdef double* total = doubles(sums)
    cdef double* allowed = sized(allowances, count)
    cdef Bounds bounds = bounds_of(lower, upper, count)
    cdef Largest largest = Largest(0, 0)
    cdef double error
    for k in range(count):
        error = miss(total[k], bounds, k)
        if exceeds(error, share * allowed[k]):
            note(&largest, shown(error), k)
    return largest.size, largest.position


def largest_relative_miss(sums, lower, upper, sizes):
    """The largest miss of a bound, as a share of the size of its sum's terms."""
    cdef Py_ssize_t k, count = len(sums)
    cdef double* total = doubles(sums)
    cdef double* size = sized(sizes, count)
    cdef Bounds bounds = bounds_of(lower, upper, count)
    cdef Largest largest = Largest(0, 0)
    for k in range(count):
        if not miss(total[k], bounds, k) <= 0:
            note(&largest, miss(total[k], bounds, k) / size[k], k)
    return largest.size


def values_with_zeros(problem, rows, lower, upper, allowances, bint is_ray):
    """The values with 0 in each row that breaks its bounds. None if that breaks a bound too.

    A ray's entries have no bounds that exclude 0.
    """
    cdef Matrix a = matrix_of(problem)
    cdef Bounds bounds = bounds_of(lower, upper, a.m), variables = variable_bounds(problem, a.n)
    cdef double* activity = sized(rows.activity, a.m)
    cdef double* allowed = sized(allowances, a.m)
    flags = np.empty(a.m)
    cdef double* is_broken = doubles(flags)
    cdef int i, j, p
    for i in range(a.m):
        is_broken[i] = exceeds(miss(activity[i], bounds, i), allowed[i])
        if is_broken[i] and miss(0, bounds, i) > 0:
            return None
    values = rows.x.copy()
    cdef double* x = sized(values, a.n)
    for j in range(a.n):
        for p in range(a.start[j], a.start[j + 1] if x[j] != 0 else 0):
            if is_broken[a.row[p]]:
                if not is_ray and miss(0, variables, j) > 0:
                    return None
                x[j] = 0
    return values


def prices_with_zeros(problem, costs, columns, lower, upper, double share):
    """The prices with 0 in each column that breaks its sign. None if the cost of one breaks it too."""
    cdef Matrix a = matrix_of(problem)
    cdef Bounds signs = bounds_of(lower, upper, a.n)
    prices = columns.y.copy()
    cdef double* y = sized(prices, a.m)
    cdef double* z = sized(columns.z, a.n)
    cdef double* size = sized(columns.sizes, a.n)
    cdef double* cost = sized(costs, a.n)
    cdef int j, p
    for j in range(a.n):
        if exceeds(miss(z[j], signs, j), share * size[j]):
            if miss(cost[j], signs, j) > 0:
                return None
            for p in range(a.start[j], a.start[j + 1]):
                y[a.row[p]] = 0
    return prices


def farkas_margin(columns, tuple rows, tuple variables, double rounding):
    """The margin of a Farkas ray with the sums `−Aᵀy`, and the total size of the margin's terms.

    A sum within the share `rounding` of zero counts as zero, however large its bound is, and so does one
    whose bound is missing. The third result has the size of each such sum, or is None if all are 0. The
    fourth is what the second gains if each positive term counts with all the terms of its sum.
    """
    cdef Py_ssize_t k, m = len(columns[0]), n = len(columns[1])
    cdef Bounds of_rows = bounds_of(rows[0], rows[1], m)
    cdef Bounds of_variables = bounds_of(variables[0], variables[1], n)
    ignored_sums = np.zeros(n)
    cdef double* y = doubles(columns[0])
    cdef double* z = doubles(columns[1])
    cdef double* size = sized(columns[2], n)
    cdef double* ignored = doubles(ignored_sums)
    cdef double bound, terms = 0, cancelled = 0
    cdef bint has_ignored = False
    cdef Sum margin = Sum(0, 0)
    for k in range(m):
        bound = bound_for(y[k], of_rows, k)
        if y[k] != 0 and not isinf(bound):
            add(&margin, y[k] * bound)
            terms += fabs(y[k] * bound)
    for k in range(n):
        if z[k] == 0:
            continue
        bound = bound_for(z[k], of_variables, k)
        if fabs(z[k]) <= rounding * size[k] or isinf(bound):
            ignored[k], has_ignored = fabs(z[k]), True
        else:
            add(&margin, z[k] * bound)
            terms += fabs(z[k] * bound)
            cancelled += (size[k] - fabs(z[k])) * fabs(bound) if z[k] * bound > 0 else 0
    total = margin.high + margin.low if margin.low == margin.low else margin.high
    return total, terms, ignored_sums if has_ignored else None, cancelled
