"""Lays a program out as the unscaled standard form, and maps points of that form back.

The form's variables are drawn from the program's and one slack for each row: the columns of `[A −I]`.
"""

cimport cython
from libc.math cimport INFINITY

from mpdit.base._buffers cimport doubles, ints

import numpy as np

cdef enum:
    ONE_SIDED, BOXED, FREE, LEFT_OUT


@cython.final
cdef class Layout:
    """The arrays are those of `StandardForm`. `constant` is what its objective lacks."""

    cdef readonly object starts, indices, values, cost, rhs, bounds
    cdef readonly int one_sided, boxed
    cdef readonly double constant
    cdef readonly object chosen, row_numbers
    cdef object program
    cdef int m, n, count
    cdef int* start
    cdef int* index
    cdef double* value
    cdef double* price
    cdef double* lowers[2]     # of the variables, and of the rows
    cdef double* uppers[2]
    cdef int* candidate        # for each variable of the form
    cdef int* row_number       # for each row of the program; −1 if it has no bounds

    def __init__(self, program):
        self.program, self.constant = program, program.constant
        self.m, self.n = program.shape
        self.start, self.index = ints(program.starts), ints(program.indices)
        self.value, self.price = doubles(program.values), doubles(program.cost)
        self.lowers[0], self.lowers[1] = doubles(program.lower), doubles(program.row_lower)
        self.uppers[0], self.uppers[1] = doubles(program.upper), doubles(program.row_upper)
        self.chosen, self.row_numbers = np.empty(self.n + self.m, np.int32), np.empty(self.m, np.int32)
        self.candidate, self.row_number = ints(self.chosen), ints(self.row_numbers)
        self.sort_candidates()
        self.fill_rhs()
        self.fill_matrix()
        self.fill_costs_and_bounds()

    cdef inline double lower(self, int j) noexcept nogil:
        return self.lowers[0][j] if j < self.n else self.lowers[1][j - self.n]

    cdef inline double upper(self, int j) noexcept nogil:
        return self.uppers[0][j] if j < self.n else self.uppers[1][j - self.n]

    cdef inline double sign(self, int j) noexcept nogil:
        return -1 if self.lower(j) == -INFINITY and self.upper(j) < INFINITY else 1

    cdef inline int kind(self, int j) noexcept nogil:
        cdef int bounds = (self.lower(j) > -INFINITY) + (self.upper(j) < INFINITY)
        if self.lower(j) == self.upper(j) or (bounds == 0 and j >= self.n):
            return LEFT_OUT
        return FREE if bounds == 0 else ONE_SIDED if bounds == 1 else BOXED

    cdef void sort_candidates(self) noexcept:
        cdef int[4] place = [0, 0, 0, 0]
        cdef int j, kind, total = 0
        with nogil:
            for j in range(self.n + self.m):
                place[self.kind(j)] += 1
            self.one_sided, self.boxed = place[ONE_SIDED], place[BOXED]
            self.count = self.n + self.m - place[LEFT_OUT]
            for kind in range(4):
                place[kind], total = total, total + place[kind]
            for j in range(self.n + self.m):
                kind = self.kind(j)
                self.candidate[place[kind]] = j
                place[kind] += 1

    cdef fill_rhs(self):
        """Also numbers the rows, and adds the cost of the fixed variables to the constant."""
        sides = np.empty(self.m)
        cdef double* rhs = doubles(sides)
        cdef double lower, upper
        cdef int i, j, p, rows = 0
        with nogil:
            for i in range(self.m):
                lower, upper = self.lowers[1][i], self.uppers[1][i]
                self.row_number[i] = rows if lower > -INFINITY or upper < INFINITY else -1
                rhs[rows] = lower if lower == upper else 0
                rows += self.row_number[i] >= 0
            for j in range(self.n):
                lower = self.lowers[0][j]
                if lower == self.uppers[0][j] and lower != 0:
                    self.constant += self.price[j] * lower
                    for p in range(self.start[j], self.start[j + 1]):
                        if self.row_number[self.index[p]] >= 0:
                            rhs[self.row_number[self.index[p]]] -= self.value[p] * lower
        self.rhs = sides[:rows]

    cdef fill_matrix(self):
        cdef Py_ssize_t capacity = <Py_ssize_t> self.start[self.n] + self.m + 1
        self.starts = np.zeros(self.count + 1, np.int32)
        indices, values = np.empty(capacity, np.int32), np.empty(capacity)
        cdef int* start = ints(self.starts)
        cdef int* index = ints(indices)
        cdef double* value = doubles(values)
        cdef double sign
        cdef int j, k, p, used = 0
        with nogil:
            for k in range(self.count):
                j = self.candidate[k]
                sign = self.sign(j)
                if j >= self.n:
                    index[used], value[used] = self.row_number[j - self.n], -sign
                    used += 1
                else:
                    for p in range(self.start[j], self.start[j + 1]):
                        index[used], value[used] = self.row_number[self.index[p]], sign * self.value[p]
                        used += index[used] >= 0
                start[k + 1] = used
        self.indices, self.values = indices[:used], values[:used]

    cdef fill_costs_and_bounds(self):
        self.cost, self.bounds = np.empty(self.count), np.empty(self.one_sided + 2 * <Py_ssize_t> self.boxed)
        cdef double* cost = doubles(self.cost)
        cdef double* bound = doubles(self.bounds)
        cdef Py_ssize_t k
        cdef int j
        with nogil:
            for k in range(self.count):
                j = self.candidate[k]
                cost[k] = self.sign(j) * self.price[j] if j < self.n else 0
                if k < self.one_sided:
                    bound[k] = self.lower(j) if self.sign(j) > 0 else -self.upper(j)
                elif k < self.one_sided + self.boxed:
                    bound[k], bound[k + self.boxed] = self.lower(j), self.upper(j)

    def release(self):
        """Let go of the form's arrays, which `undo` does not need."""
        self.starts = self.indices = self.values = self.cost = self.rhs = self.bounds = None

    def undo(self, x, y, multipliers, row_factors, column_factors):
        """The program's `x`, `y` and `z`, from a point of the form as scaled by these factors.

        Duals come from the multipliers wherever there are any, so that their signs are exactly right.
        """
        values, duals = self.program.lower.copy(), np.zeros(self.n + self.m)
        cdef const double* form_x = doubles(x)
        cdef const double* form_y = doubles(y)
        cdef const double* multiplier = doubles(multipliers)
        cdef const double* row_factor = doubles(row_factors)
        cdef const double* column_factor = doubles(column_factors)
        cdef double* value = doubles(values)
        cdef double* dual = doubles(duals)
        cdef double factor
        cdef Py_ssize_t k
        cdef int i, j, p
        with nogil:
            for i in range(self.m):
                if self.row_number[i] >= 0:
                    dual[self.n + i] = form_y[self.row_number[i]] * row_factor[self.row_number[i]]
            for k in range(self.count):
                j = self.candidate[k]
                factor = self.sign(j) * column_factor[k]
                if j < self.n:
                    value[j] = min(max(form_x[k] * factor, self.lower(j)), self.upper(j))
                if k < self.one_sided:
                    dual[j] = multiplier[k] / factor
                elif k < self.one_sided + self.boxed:
                    dual[j] = (multiplier[k] - multiplier[k + self.boxed]) / factor
            for j in range(self.n):
                if self.lower(j) == self.upper(j):
                    dual[j] = self.price[j]
                    for p in range(self.start[j], self.start[j + 1]):
                        dual[j] -= self.value[p] * dual[self.n + self.index[p]]
        return values, duals[self.n :], duals[: self.n]
