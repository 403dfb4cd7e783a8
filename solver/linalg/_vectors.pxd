cdef inline void add_multiple(
    double* values, double step, const double* change, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(first, end):
        values[k] += step * change[k]
