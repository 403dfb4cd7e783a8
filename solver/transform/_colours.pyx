"""Colour refinement: the coarsest classes of rows and of variables whose members cannot be told apart.

A colour is a hash. It starts from a record's own data, and in each round takes in the record's entries with
the colours at their other ends. That can only split classes, so it ends when their number stays the same.
"""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from mpdit.base._buffers cimport doubles, ints, longs

import numpy as np


def stable_classes(program, Py_ssize_t max_classes, int max_rounds):
    """Return the class of each row and of each variable, numbered as they first occur. None past a limit."""
    cdef Py_ssize_t m = len(program.row_lower), n = len(program.cost), slots = 2, count = 0, before, k
    while slots < 2 * max(m, n):
        slots *= 2
    colours, classes, table = np.empty(m + n, np.int64), np.empty(m + n, np.int32), np.empty(slots, np.int32)
    cdef uint64_t* row = <uint64_t*> longs(colours)
    cdef uint64_t* column = row + m
    cdef int* number = ints(classes)
    cdef int* slot = ints(table)
    cdef const int* start = ints(program.starts)
    cdef const int* index = ints(program.indices)
    cdef const double* value = doubles(program.values)
    cdef const double* cost = doubles(program.cost)
    colour_bounds(row, doubles(program.row_lower), doubles(program.row_upper), m)
    colour_bounds(column, doubles(program.lower), doubles(program.upper), n)
    for k in range(n):
        column[k] = mixed(column[k] + mixed(bits_of(cost[k])))
    for _ in range(max_rounds):
        with nogil:
            before, count = count, number_classes(column, n, slot, slots, number + m)
            count += number_classes(row, m, slot, slots, number)
            if before < count <= max_classes:
                refine(row, column, m, n, start, index, value)
        if count > max_classes:
            break
        if count == before:
            return classes[:m], classes[m:]
    return None


cdef inline uint64_t mixed(uint64_t word) noexcept nogil:
    word = (word ^ (word >> 32)) * 0x9E3779B97F4A7C15ULL
    word = (word ^ (word >> 29)) * 0xD6E8FEB86659FD93ULL
    return word ^ (word >> 32)


cdef inline uint64_t bits_of(double value) noexcept nogil:
    cdef uint64_t bits
    value += 0.0  # turns −0 into 0
    memcpy(&bits, &value, sizeof(double))
    return bits


cdef void colour_bounds(uint64_t* colour, const double* lower, const double* upper, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        colour[k] = mixed(mixed(bits_of(lower[k]) + 1) + bits_of(upper[k]))


cdef void refine(
    uint64_t* row, uint64_t* column, int m, int n, const int* start, const int* index, const double* value
) noexcept nogil:
    """Sums do not depend on the order of the entries."""
    cdef uint64_t total
    cdef int64_t i, j, p
    for j in range(n):
        for p in range(start[j], start[j + 1]):
            row[index[p]] += mixed(column[j] + bits_of(value[p]))
    for i in range(m):
        row[i] = mixed(row[i])
    for j in range(n):
        total = column[j]
        for p in range(start[j], start[j + 1]):
            total += mixed(row[index[p]] + bits_of(value[p]))
        column[j] = mixed(total)


cdef int number_classes(
    const uint64_t* colour, int count, int* slot, Py_ssize_t slots, int* number
) noexcept nogil:
    """Returns how many there are. `slot` becomes a hash table of the first member of each."""
    cdef Py_ssize_t place
    cdef int k, classes = 0
    while slots >= 4 * <Py_ssize_t> count + 4:
        slots //= 2
    memset(slot, 255, slots * sizeof(int))
    for k in range(count):
        place = colour[k] & (slots - 1)
        while slot[place] >= 0 and colour[slot[place]] != colour[k]:
            place = (place + 1) & (slots - 1)
        if slot[place] < 0:
            slot[place], number[k] = k, classes
            classes += 1
        else:
            number[k] = number[slot[place]]
    return classes
