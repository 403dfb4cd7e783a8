"""What the kernels of the checks share: views of a validated problem, and the search for a largest error."""

from libc.math cimport INFINITY

from mpdit.base._buffers cimport doubles, ints


cdef struct Matrix:
    int m, n
    int* start
    int* row
    double* value


cdef struct Bounds:
    double* lower
    double* upper


cdef struct Largest:
    # Where both kinds of record take part, the variables are numbered after the constraints.
    double size
    Py_ssize_t position


cdef inline double* sized(object array, Py_ssize_t count) except? NULL:
    if len(array) != count:
        raise ValueError("the vectors differ in length")
    return doubles(array)


cdef inline Matrix matrix_of(object problem) except *:
    cdef Matrix a
    a.m, a.n = problem.shape
    a.start, a.row = ints(problem.column_starts), ints(problem.row_indices)
    a.value = doubles(problem.coefficients)
    return a


cdef inline Bounds bounds_of(object lower, object upper, Py_ssize_t count) except *:
    return Bounds(sized(lower, count), sized(upper, count))


cdef inline Bounds row_bounds(object problem, Py_ssize_t m) except *:
    return bounds_of(problem.constraint_lower, problem.constraint_upper, m)


cdef inline Bounds variable_bounds(object problem, Py_ssize_t n) except *:
    return bounds_of(problem.variable_lower, problem.variable_upper, n)


cdef inline double larger(double first, double second) noexcept nogil:
    """It is not a number if either is not."""
    cdef double result = first if first > second else second
    return result if first == first else first


cdef inline double miss(double value, Bounds bounds, Py_ssize_t k) noexcept nogil:
    """How far the value is outside its bounds. It is negative within them."""
    return larger(bounds.lower[k] - value, value - bounds.upper[k])


cdef inline double bound_for(double multiplier, Bounds bounds, Py_ssize_t k) noexcept nogil:
    """A positive multiplier belongs to the lower bound, and a negative one to the upper bound."""
    return (bounds.lower if multiplier > 0 else bounds.upper)[k]


cdef inline bint exceeds(double error, double allowed) noexcept nogil:
    """Whether the error is too large or not a number. Terms that overflow allow nothing."""
    return not (error <= allowed and allowed < INFINITY)


cdef inline double shown(double error) noexcept nogil:
    """A sum that `exceeds` although it shows no error has overflowed."""
    return error if error > 0 else INFINITY


cdef inline void note(Largest* largest, double error, Py_ssize_t position) noexcept nogil:
    """Keep the first of the largest errors. One that is not a number counts as infinite."""
    if not error <= largest.size and largest.size < INFINITY:
        largest.size, largest.position = shown(error), position
