"""Solves in place with the unit lower triangle L, stored in panels, and with its transpose.

`work` holds the height of the tallest panel.
"""

from scipy.linalg.cython_blas cimport dgemv

from mpdit.solver.linalg._panels cimport Panel, Panels

cdef enum:
    STRIP = 16  # a wide panel goes to BLAS in strips of this many columns


cdef inline bint suits_blas(const Panel* panel) noexcept nogil:
    return panel.width >= 8 and panel.height >= 48


cdef void solve_lower(Panels panels, double* values, double* x, double* work) noexcept nogil:
    cdef const Panel* panel
    cdef const int* rows
    cdef double* block
    cdef Py_ssize_t s, i
    cdef double known
    for s in range(panels.count):
        panel = &panels.panel[s]
        rows = panels.row + panel.first_row
        block = values + panel.first_value
        if panel.width == 1:
            known = x[panel.first]
            for i in range(1, panel.height):
                x[rows[i]] -= block[i] * known
        elif suits_blas(panel):
            for i in range(panel.height):
                work[i] = x[rows[i]]
            lower_by_strips(block, panel.height, panel.width, work)
            for i in range(panel.height):
                x[rows[i]] = work[i]
        else:
            lower_by_pairs(block, panel.height, panel.width, rows, x)


cdef void solve_upper(Panels panels, double* values, double* x, double* work) noexcept nogil:
    cdef const Panel* panel
    cdef const int* rows
    cdef double* block
    cdef Py_ssize_t s, i
    cdef double total
    for s in range(panels.count - 1, -1, -1):
        panel = &panels.panel[s]
        rows = panels.row + panel.first_row
        block = values + panel.first_value
        if panel.width == 1:
            total = 0
            for i in range(panel.height - 1, 0, -1):
                total += block[i] * x[rows[i]]
            x[panel.first] -= total
        elif suits_blas(panel):
            for i in range(panel.height):
                work[i] = x[rows[i]]
            upper_by_strips(block, panel.height, panel.width, work)
            for i in range(panel.width):
                x[panel.first + i] = work[i]
        else:
            upper_by_pairs(block, panel.height, panel.width, rows, x)


cdef inline void lower_by_pairs(
    const double* block, Py_ssize_t height, Py_ssize_t width, const int* rows, double* x
) noexcept nogil:
    cdef const double* a
    cdef const double* b
    cdef Py_ssize_t i, j
    cdef double s, t
    for j in range(0, width, 2):
        a = block + j * height
        s = x[rows[j]]
        if j + 1 == width:
            for i in range(j + 1, height):
                x[rows[i]] -= a[i] * s
        else:
            b = a + height
            t = x[rows[j + 1]] - a[j + 1] * s
            x[rows[j + 1]] = t
            for i in range(j + 2, height):
                x[rows[i]] -= a[i] * s + b[i] * t


cdef inline void upper_by_pairs(
    const double* block, Py_ssize_t height, Py_ssize_t width, const int* rows, double* x
) noexcept nogil:
    cdef const double* a
    cdef const double* b
    cdef Py_ssize_t i, j
    cdef double s, t
    for j in range((width - 1) // 2 * 2, -1, -2):
        a = block + j * height
        s = t = 0
        if j + 1 == width:
            for i in range(height - 1, j, -1):
                s += a[i] * x[rows[i]]
        else:
            b = a + height
            for i in range(height - 1, j + 1, -1):
                s += a[i] * x[rows[i]]
                t += b[i] * x[rows[i]]
            x[rows[j + 1]] -= t
            s += a[j + 1] * x[rows[j + 1]]
        x[rows[j]] -= s


cdef void lower_by_strips(double* block, int height, int width, double* x) noexcept nogil:
    cdef Py_ssize_t i, j, first, end = 0
    while end < width:
        first, end = end, min(end + STRIP, width)
        for j in range(first, end):
            for i in range(j + 1, end):
                x[i] -= block[i + j * height] * x[j]
        subtract_strip("N", block, height, first, end, x + first, x + end)


cdef void upper_by_strips(double* block, int height, int width, double* x) noexcept nogil:
    cdef Py_ssize_t i, j, first = width, end
    while first > 0:
        first, end = (first - 1) // STRIP * STRIP, first
        subtract_strip("T", block, height, first, end, x + end, x + first)
        for i in range(end - 1, first, -1):
            for j in range(first, i):
                x[j] -= block[i + j * height] * x[i]


cdef inline void subtract_strip(
    char* transpose, double* block, int height, Py_ssize_t first, Py_ssize_t end, double* x, double* result
) noexcept nogil:
    """`result -= S x` or `Sᵀ x`, for the part S of columns `first` to `end` that lies below them."""
    cdef int rows = <int> (height - end), columns = <int> (end - first), step = 1
    cdef double one = 1, minus_one = -1
    if rows > 0:
        dgemv(
            transpose, &rows, &columns, &minus_one, block + end + first * height, &height, x, &step, &one,
            result, &step
        )
