"""A sketch of a vector is its products with a few fixed vectors of random signs.

The mean square of those products estimates the vector's squared length (Johnson and Lindenstrauss, 1984), and
the sketch of a sum is the sum of the sketches. So the lengths of all rows or columns of a basis's inverse can
be found by one solve, and followed through a pivot without any.
"""

from libc.stdint cimport uint64_t

cdef enum:
    # With so many products, nine in ten estimates of a length are within 30%. They fill one cache line.
    PRODUCTS = 16


cdef struct Sketch:
    float product[PRODUCTS]


cdef inline Py_ssize_t sketch_room(Py_ssize_t count) noexcept nogil:
    """The doubles that so many aligned sketches need."""
    return (count + 1) * (sizeof(Sketch) // sizeof(double))


cdef inline Sketch* aligned_sketches(double* room) noexcept nogil:
    return <Sketch*> ((<size_t> room + sizeof(Sketch) - 1) & ~(sizeof(Sketch) - 1))


cdef inline void set_signs(Sketch* target, uint64_t seed) noexcept nogil:
    """The sketch of the unit vector with this number."""
    cdef int k
    seed = (seed + 1) * 0x9E3779B97F4A7C15ULL
    seed = (seed ^ (seed >> 32)) * 0xD6E8FEB86659FD93ULL
    for k in range(PRODUCTS):
        target.product[k] = <int> (seed >> (62 - k) & 2) - 1


cdef inline void scale(Sketch* target, float factor) noexcept nogil:
    cdef int k
    for k in range(PRODUCTS):
        target.product[k] *= factor


cdef inline void subtract(Sketch* target, float weight, Sketch source) noexcept nogil:
    cdef int k
    for k in range(PRODUCTS):
        target.product[k] -= weight * source.product[k]


cdef inline double squared_length(Sketch* sketch) noexcept nogil:
    """Finite, even after an overflow."""
    cdef float* a = sketch.product
    cdef float[4] sums = [0, 0, 0, 0]
    cdef int k, lane
    for k in range(0, PRODUCTS, 4):
        for lane in range(4):
            sums[lane] += a[k + lane] * a[k + lane]
    cdef double total = (sums[0] + sums[2]) + (sums[1] + sums[3])
    return total / <double> PRODUCTS if total < 1e38 else 1e38
