"""The rules of the strict check, each in one pass. `strict.py` applies them in turn, and words the faults.

`rows` is a point with its activities and the sizes of their terms. `columns` is the same for prices and
their reduced costs.
"""

from libc.math cimport INFINITY, fabs, floor, fmod, isfinite, isinf, log10, pow, rint

from mpdit.base._buffers cimport doubles
from mpdit.verification._views cimport (
    Bounds,
    Largest,
    Matrix,
    bound_for,
    bounds_of,
    exceeds,
    larger,
    matrix_of,
    miss,
    note,
    row_bounds,
    shown,
    sized,
    variable_bounds,
)

import numpy as np

from mpdit.verification import limits
from mpdit.verification.terms import worst_at

cdef double ABSOLUTE_LIMIT = limits.ABSOLUTE_LIMIT, SHORT_DIGITS = limits.SHORT_DIGITS
cdef double PRIMAL_ROUNDING = limits.PRIMAL_ROUNDING, DUAL_ROUNDING = limits.DUAL_ROUNDING
cdef double STATED_ROUNDING = limits.STATED_ROUNDING, STATED_SHARE = limits.STATED_SHARE
# Rounding a row's bound, its entries and its variables' bounds to ten digits moves it by at most this share.
cdef double MAX_TEN_DIGIT_SHARE = 1.6e-9


cdef struct Sums:
    # `Rows` or `Columns`: a vector, the sums that the matrix makes of it, and the sizes of their terms.
    Py_ssize_t length, count
    double* vector
    double* total
    double* size


cdef Sums sums_of(object sums, Py_ssize_t length, Py_ssize_t count) except *:
    return Sums(length, count, sized(sums[0], length), sized(sums[1], count), sized(sums[2], count))


cdef inline Sums point_of(object problem, object rows) except *:
    return sums_of(rows, len(problem.cost), len(problem.constraint_lower))


def absolute_violations(problem, rows):
    """The largest miss of a bound, the largest beyond the absolute limit, and whether a variable has one."""
    cdef Sums at = point_of(problem, rows)
    cdef Bounds of_rows = row_bounds(problem, at.count), of_variables = variable_bounds(problem, at.length)
    cdef Largest largest = Largest(0, 0), excess = Largest(0, 0)
    cdef bint is_outside = False
    cdef double error
    cdef Py_ssize_t k
    for k in range(at.count):
        error = miss(at.total[k], of_rows, k)
        note(&largest, error, k)
        if exceeds(error, ABSOLUTE_LIMIT + PRIMAL_ROUNDING * at.size[k]):
            note(&excess, error, k)
    for k in range(at.length):
        error = miss(at.vector[k], of_variables, k) if isfinite(at.vector[k]) else INFINITY
        if error > 0:
            is_outside = True
            note(&largest, error, at.count + k)
            if exceeds(error, ABSOLUTE_LIMIT + PRIMAL_ROUNDING * fabs(at.vector[k])):
                note(&excess, error, at.count + k)
    return (
        worst_at(problem, largest.size, largest.position),
        worst_at(problem, excess.size, excess.position),
        is_outside,
    )


cdef double ten_digit_rounding(double number) noexcept nogil:
    """Half a unit in the tenth digit of a decimal that has five to ten digits, and 0 for other numbers."""
    cdef double size = fabs(number)
    if not 1e-13 <= size < 1e9:  # where the power of ten is exact
        return 0
    cdef double power = pow(10, 9 - floor(log10(size))), digits = rint(size * power)
    return 0.5 / power if digits / power == size and fmod(digits, 1e6) != 0 else 0


def row_allowances(problem, rows, bint is_for_every_row=False):
    """How far each row may be from a bound.

    The rounding of numbers with ten digits is counted only in the rows where it can decide, unless it
    `is_for_every_row`.
    """
    cdef Matrix a = matrix_of(problem)
    cdef Sums at = sums_of(rows, a.n, a.m)
    cdef Bounds bounds = row_bounds(problem, a.m), variables = variable_bounds(problem, a.n)
    allowances, roundings = np.empty(a.m), np.empty(a.m)
    cdef double* allowed = doubles(allowances)
    cdef double* rounding = doubles(roundings)  # negative in the rows that are passed over
    cdef double below, above, most, of_value
    cdef bint has_any = False
    cdef int i, j, p
    for i in range(a.m):
        allowed[i] = PRIMAL_ROUNDING * at.size[i] + min(SHORT_DIGITS * at.size[i], ABSOLUTE_LIMIT)
        below, above = fabs(at.total[i] - bounds.lower[i]), fabs(bounds.upper[i] - at.total[i])
        most, rounding[i] = min(MAX_TEN_DIGIT_SHARE * at.size[i], ABSOLUTE_LIMIT), -1
        if is_for_every_row or allowed[i] < min(below, above) <= most:
            has_any = True
            rounding[i] = ten_digit_rounding(bounds.lower[i] if below <= above else bounds.upper[i])
    for j in range(a.n if has_any else 0):
        for p in range(a.start[j], a.start[j + 1] if at.vector[j] != 0 else 0):
            if rounding[a.row[p]] >= 0:
                of_value = ten_digit_rounding(at.vector[j]) if miss(at.vector[j], variables, j) == 0 else 0
                rounding[a.row[p]] += (
                    ten_digit_rounding(a.value[p]) * fabs(at.vector[j]) + fabs(a.value[p]) * of_value
                )
    for i in range(a.m if has_any else 0):
        allowed[i] = max(allowed[i], min(rounding[i], MAX_TEN_DIGIT_SHARE * at.size[i], ABSOLUTE_LIMIT))
    return allowances


def complementary_prices(problem, rows, allowances, y, double sign):
    """The prices of a minimisation, with 0 for each row that is not on the bound that its price needs.

    Returns None if one is not finite.
    """
    cdef Sums at = point_of(problem, rows)
    cdef Bounds bounds = row_bounds(problem, at.count)
    prices = np.empty(at.count)
    cdef double* given = sized(y, at.count)
    cdef double* allowed = sized(allowances, at.count)
    cdef double* price = doubles(prices)
    cdef Py_ssize_t i
    for i in range(at.count):
        if not isfinite(given[i]):
            return None
        price[i] = sign * given[i]
        if not fabs(at.total[i] - bound_for(price[i], bounds, i)) <= allowed[i]:
            price[i] = 0
    return prices


def reduced_cost_signs(problem, x):
    """Bounds of 0 or ±inf on the reduced costs of a minimisation whose optimum is `x`."""
    cdef Py_ssize_t j, n = len(x)
    lower, upper = np.empty(n), np.empty(n)
    cdef Bounds bounds = variable_bounds(problem, n), signs = bounds_of(lower, upper, n)
    cdef double* value = doubles(x)
    cdef double reach
    for j in range(n):
        reach = PRIMAL_ROUNDING * fabs(value[j])
        signs.lower[j] = -INFINITY if bounds.upper[j] - value[j] <= reach else 0
        signs.upper[j] = INFINITY if value[j] - bounds.lower[j] <= reach else 0
    return lower, upper


def largest_gap_term(problem, rows, allowances, columns):
    """The record that adds most to a minimisation's gap, and its distance from its multiplier's bound."""
    cdef Sums at = point_of(problem, rows), duals = sums_of(columns, at.count, at.length)
    cdef Bounds of_rows = row_bounds(problem, at.count), of_variables = variable_bounds(problem, at.length)
    cdef double* allowed = sized(allowances, at.count)
    cdef Largest largest = Largest(0, 0)
    cdef double distance, term, found = 0
    cdef Py_ssize_t k
    for k in range(at.count):
        distance = fabs(at.total[k] - bound_for(duals.vector[k], of_rows, k))
        if allowed[k] < distance < INFINITY:
            note(&largest, fabs(duals.vector[k]) * distance, k)
            found = distance if largest.position == k else found
    for k in range(at.length):
        if fabs(duals.total[k]) > DUAL_ROUNDING * duals.size[k]:
            distance = fabs(at.vector[k] - bound_for(duals.total[k], of_variables, k))
            term = fabs(duals.total[k] * (at.vector[k] if isinf(distance) else distance))
            note(&largest, term, at.count + k)
            found = distance if largest.position == at.count + k else found
    return worst_at(problem, largest.size, largest.position), found


def misstated_reduced_costs(problem, columns, lower, upper, z, double sign):
    """The errors of the stated `z` that are beyond rounding, with 0 for the others. None if none is."""
    cdef Sums duals = sums_of(columns, len(columns[0]), len(z))
    cdef Bounds signs = bounds_of(lower, upper, duals.count)
    cdef double* stated = doubles(z)
    cdef double* cost = sized(problem.cost, duals.count)
    cdef double error
    cdef Py_ssize_t j
    cdef Found found = Found(duals.count)
    for j in range(duals.count):
        error = larger(fabs(sign * stated[j] - duals.total[j]), miss(sign * stated[j], signs, j))
        if exceeds(error, STATED_ROUNDING * duals.size[j] + STATED_SHARE * fabs(cost[j])):
            found.add(j, shown(error))
    return found.errors


def gross_errors(problem, rows, columns, lower, upper, double gross, double offset=0, z=None):
    """The errors in reduced costs that only huge prices, which cancel, make look small. None if none is.

    An error is a miss of these bounds on the sign or, if a stated `z` is given, that one's miss or its
    difference from the true one. It is gross if it is large beside its variable's cost. And as a share of its
    terms it must be large too, by itself or beside the objective over the value that the prices put on its
    rows. `offset` is added to that cost and that objective.
    """
    cdef Matrix a = matrix_of(problem)
    cdef Sums at = sums_of(rows, a.n, a.m), duals = sums_of(columns, a.m, a.n)
    cdef Bounds signs = bounds_of(lower, upper, a.n)
    cdef double* stated = duals.total if z is None else sized(z, a.n)
    cdef double* cost = sized(problem.cost, a.n)
    cdef double objective = offset, all_rows = 0, error, share, worth
    cdef Found found = Found(a.n)
    cdef int i, j, p
    for i in range(a.m):
        all_rows += fabs(duals.vector[i]) * at.size[i]
    for j in range(a.n):
        objective += fabs(cost[j] * at.vector[j])
    for j in range(a.n):
        error = larger(fabs(stated[j] - duals.total[j]), miss(stated[j], signs, j))
        if error > gross * (offset + fabs(cost[j])):
            share, worth = error / duals.size[j], 0
            for p in range(a.start[j], a.start[j + 1] if share * all_rows > gross * objective else 0):
                worth += fabs(duals.vector[a.row[p]]) * at.size[a.row[p]]
            if share > gross or share * worth > gross * objective:
                found.add(j, error)
    return found.errors


cdef class Found:
    """Errors by position. Their array is made only once there is one."""

    cdef object errors
    cdef Py_ssize_t count
    cdef double* error

    def __cinit__(self, Py_ssize_t count):
        self.count = count

    cdef int add(self, Py_ssize_t position, double error) except -1:
        if self.errors is None:
            self.errors = np.zeros(self.count)
            self.error = doubles(self.errors)
        self.error[position] = error
        return 0
