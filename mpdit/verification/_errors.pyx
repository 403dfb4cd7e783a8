"""The relative errors of a point, and the terms that multipliers add to a dual objective.

docs/reference/verification.md defines them. All arrays are doubles, and their lengths are checked here.
"""

from libc.math cimport INFINITY, fabs, isfinite, isinf

from mpdit.base._buffers cimport doubles
from mpdit.base._compensated cimport Sum, add
from mpdit.verification._views cimport (
    Bounds,
    Largest,
    Matrix,
    bound_for,
    bounds_of,
    larger,
    matrix_of,
    miss,
    note,
    row_bounds,
    sized,
    variable_bounds,
)

import numpy as np

from mpdit.verification.terms import worst_at


def first_crossed(lower, upper):
    """The first position whose lower bound is above its upper bound, or -1."""
    cdef Py_ssize_t k, count = len(lower)
    cdef Bounds bounds = bounds_of(lower, upper, count)
    for k in range(count):
        if bounds.lower[k] > bounds.upper[k]:
            return k
    return -1


cdef inline double relative_miss(double value, Bounds bounds, Py_ssize_t k, double term) noexcept nogil:
    """With crossed bounds a value can break both."""
    cdef double error = 0 if fabs(value) < INFINITY else INFINITY
    if value < bounds.lower[k]:
        error = larger(error, (bounds.lower[k] - value) / (1 + max(fabs(bounds.lower[k]), term)))
    if value > bounds.upper[k]:
        error = larger(error, (value - bounds.upper[k]) / (1 + max(fabs(bounds.upper[k]), term)))
    return error


def primal_error(problem, activity, largest_terms, x=None, double share=1):
    """The worst relative violation, in which this share of a row's largest term counts.

    Without `x`, only the rows are measured.
    """
    cdef Py_ssize_t k, m = len(activity), n = 0 if x is None else len(x)
    cdef double* sums = doubles(activity)
    cdef double* terms = sized(largest_terms, m)
    cdef Bounds bounds = row_bounds(problem, m)
    cdef Largest largest = Largest(0, 0)
    for k in range(m):
        note(&largest, relative_miss(sums[k], bounds, k, share * terms[k]), k)
    if n:
        sums, bounds = doubles(x), variable_bounds(problem, n)
        for k in range(n):
            if not miss(sums[k], bounds, k) <= 0:
                note(&largest, relative_miss(sums[k], bounds, k, 0), m + k)
    return worst_at(problem, largest.size, largest.position)


cdef inline double add_term(Sum* total, double multiplier, double bound) noexcept nogil:
    """Returns the multiplier's size if its bound is missing, and otherwise 0."""
    if bound == 0 or multiplier == 0:
        return 0
    if isinf(bound):
        return fabs(multiplier)
    add(total, multiplier * bound)
    return 0


def dual_error(problem, double sign, y, z):
    """The worst relative dual error, and the dual objective without the constant."""
    cdef Matrix a = matrix_of(problem)
    cdef Bounds rows = row_bounds(problem, a.m), variables = variable_bounds(problem, a.n)
    cdef double* price = sized(y, a.m)
    cdef double* reduced = sized(z, a.n)
    cdef double* cost = sized(problem.cost, a.n)
    cdef double scale = 0, priced, term, error
    cdef Sum objective = Sum(0, 0)
    cdef Largest largest = Largest(0, 0)
    cdef int i, j, p
    with nogil:
        for i in range(a.m):
            scale = max(scale, fabs(price[i]))
            error = add_term(&objective, price[i], bound_for(sign * price[i], rows, i))
            note(&largest, error if isfinite(price[i]) else INFINITY, i)
        if not isinf(largest.size):
            largest.size /= 1 + scale
        for j in range(a.n):
            priced, scale = 0, fabs(cost[j])
            for p in range(a.start[j], a.start[j + 1]):
                term = a.value[p] * price[a.row[p]]
                priced, scale = priced + term, max(scale, fabs(term))
            error = add_term(&objective, reduced[j], bound_for(sign * reduced[j], variables, j))
            error = larger(fabs(cost[j] - priced - reduced[j]), error)
            if not error <= largest.size * (1 + scale) < INFINITY:
                note(&largest, error / (1 + scale), a.m + j)
    total = objective.high + objective.low if objective.low == objective.low else objective.high
    return worst_at(problem, largest.size, largest.position), total


def bound_terms(multipliers, lower, upper):
    """Each multiplier times the bound that it belongs to, and its size where that bound is missing.

    The first array sums to the least that `multipliers·v` can be for `v` within the bounds.
    """
    multipliers = np.ascontiguousarray(multipliers, np.float64)
    cdef Py_ssize_t k, count = len(multipliers)
    terms, violations = np.empty(count), np.empty(count)
    cdef double* multiplier = doubles(multipliers)
    cdef double* term = doubles(terms)
    cdef double* violation = doubles(violations)
    cdef Bounds bounds = bounds_of(lower, upper, count)
    cdef double bound
    for k in range(count):
        bound = bound_for(multiplier[k], bounds, k)
        term[k] = multiplier[k] * (0.0 if isinf(bound) else bound)
        violation[k] = fabs(multiplier[k]) * (isinf(bound) != 0)
    return terms, violations


def backed_prices(problem, y, double sign=1):
    """The prices of the rows, with 0 for each whose bound is missing. `sign` is that of the sense."""
    cdef Py_ssize_t i, m = len(y)
    backed = np.empty(m)
    cdef double* given = doubles(y)
    cdef double* price = doubles(backed)
    cdef Bounds bounds = row_bounds(problem, m)
    for i in range(m):
        price[i] = 0 if isinf(bound_for(sign * given[i], bounds, i)) and given[i] == given[i] else given[i]
    return backed
