"""Costs and bounds in scaled units, with the numbers of them that have each binary exponent.

Those counts give any quantile to within a factor of two, without a sort.
"""

from libc.math cimport INFINITY, ldexp
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from mpdit.base._buffers cimport doubles, longs

import numpy as np

cdef enum:
    EXPONENTS = 2048
    BIAS = 1023
    # Keeps scaled values far from overflow.
    MAX_EXPONENT = 200


def in_units(program, units, double large):
    """Return the costs and both bounds of the variables and rows, and the counts for costs and bounds.

    Zeros are not counted, and nor is a bound beyond `large`, unless the other one is too.
    """
    cdef Py_ssize_t j, m = len(program.row_lower), n = len(program.cost)
    if len(units) != m + n:
        raise ValueError("each variable and each row needs a unit")
    data, counts = np.empty((3, m + n)), np.zeros((2, EXPONENTS), np.int64)
    np.concatenate([program.lower, program.row_lower], out=data[1])
    np.concatenate([program.upper, program.row_upper], out=data[2])
    data[0, :n], data[0, n:] = program.cost, 0
    cdef const double* unit = doubles(units)
    cdef double* cost = doubles(data)
    cdef double* lowers = cost + m + n
    cdef double* uppers = lowers + m + n
    cdef int64_t* count = longs(counts)
    cdef double lower, upper, factor
    with nogil:
        for j in range(m + n):
            lower, upper, factor = lowers[j], uppers[j], 1 / unit[j]
            cost[j], lowers[j], uppers[j] = cost[j] * unit[j], lower * factor, upper * factor
            if cost[j] != 0:
                count[exponent_of(cost[j])] += 1
            if lower != 0 and lower > -INFINITY and (lower > -large or upper <= -large):
                count[EXPONENTS + exponent_of(lowers[j])] += 1
            if upper != 0 and upper < INFINITY and (upper < large or lower >= large):
                count[EXPONENTS + exponent_of(uppers[j])] += 1
    return data, counts[0], counts[1]


def counted_quantile(counts, double share):
    """Return the quantile for this share, rounded down to a power of two, or 1 if nothing is counted."""
    cdef const int64_t* count = longs(counts)
    cdef int64_t total = 0
    cdef int exponent
    for exponent in range(len(counts)):
        total += count[exponent]
    if not total:
        return 1.0
    cdef int64_t rank = <int64_t> (min(share, 1) * (total - 1))
    exponent = 0
    while rank >= count[exponent]:
        rank -= count[exponent]
        exponent += 1
    return ldexp(1, max(-MAX_EXPONENT, min(exponent - BIAS, MAX_EXPONENT)))


cdef inline int exponent_of(double value) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &value, sizeof(double))
    return (bits >> 52) & (EXPONENTS - 1)
