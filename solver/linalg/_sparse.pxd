cimport cython


@cython.final
cdef class SparseMatrix:
    cdef readonly int rows, columns
    cdef readonly object starts, indices, values
    cdef int* start
    cdef int* index
    cdef double* value


cdef inline double column_dot(SparseMatrix matrix, int j, const double* vector) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t p
    for p in range(matrix.start[j], matrix.start[j + 1]):
        total += matrix.value[p] * vector[matrix.index[p]]
    return total
