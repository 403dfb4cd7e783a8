"""The dense steps of a supernodal LDLᵀ: BLAS on large blocks, and plain loops where its call would not pay.

Only the lower triangle of a diagonal block has meaning; what lands above it is never read.
"""

from libc.math cimport fabs
from scipy.linalg.cython_blas cimport dgemm

cdef enum:
    SMALL_PRODUCT = 1500  # the multiplications below which plain loops beat BLAS

# A pivot below this share of its magnitude, or of the wrong sign, is rounding noise.
cdef double NOISE = 1e-15
# Its replacement is a little above the noise: this share of the magnitude, or this multiple of the noise
# seen. Any smaller, and the noise would grow from pivot to pivot. Much larger would do for normal equations,
# but would cut a variable of the augmented system off from the rows that are still to determine it.
cdef double REPLACEMENT = 1e-14
cdef double OVERSHOOT = 100


cdef void subtract_update(
    Block source, const double* pivots, int count, Block target, const int* place, double* magnitude,
    double* work
) noexcept nogil:
    """`target[place[i], place[j]] -= Σₖ source[i, k] pivots[k] source[j, k]` for `j < count` and `i ≥ j`.

    `place` ascends. The sizes of the diagonal's terms are added to `magnitude`. `work` holds
    `count * (source.columns + source.rows)` doubles.
    """
    if source.columns <= 2 or <Py_ssize_t> source.rows * count * source.columns < SMALL_PRODUCT:
        update_by_loops(source, pivots, count, target, place, magnitude)
        return
    cdef double* product = work + count * source.columns
    cdef double* column
    cdef Py_ssize_t i, j, k
    for k in range(source.columns):
        column = source.value + k * source.stride
        for j in range(count):
            work[j + k * count] = column[j] * pivots[k]
            magnitude[place[j]] += fabs(column[j] * column[j] * pivots[k])
    if place[source.rows - 1] - place[0] == source.rows - 1:
        subtract_product(source, work, count, 1, target.value + place[0] * (target.stride + 1), target.stride)
        return
    subtract_product(source, work, count, 0, product, source.rows)
    for j in range(count):
        column = target.value + place[j] * target.stride
        for i in range(j, source.rows):
            column[place[i]] += product[i]
        product += source.rows


cdef void update_by_loops(
    Block source, const double* pivots, int count, Block target, const int* place, double* magnitude
) noexcept nogil:
    cdef Py_ssize_t i, j, k, width, rows = source.rows
    cdef double* column
    cdef const double* a
    cdef const double* b
    cdef const double* c
    cdef const double* d
    cdef double s, t, u, v
    for k in range(0, source.columns, 4):
        width = source.columns - k
        a = source.value + k * source.stride
        b = a + source.stride
        if width == 1:
            for j in range(count):
                column = target.value + place[j] * target.stride
                s = a[j] * pivots[k]
                magnitude[place[j]] += fabs(s * a[j])
                for i in range(j, rows):
                    column[place[i]] -= s * a[i]
        elif width == 2:
            for j in range(count):
                column = target.value + place[j] * target.stride
                s, t = a[j] * pivots[k], b[j] * pivots[k + 1]
                magnitude[place[j]] += fabs(s * a[j]) + fabs(t * b[j])
                for i in range(j, rows):
                    column[place[i]] -= s * a[i] + t * b[i]
        else:
            c = b + source.stride
            d = c if width == 3 else c + source.stride
            for j in range(count):
                column = target.value + place[j] * target.stride
                s, t, u = a[j] * pivots[k], b[j] * pivots[k + 1], c[j] * pivots[k + 2]
                v = 0 if width == 3 else d[j] * pivots[k + 3]
                magnitude[place[j]] += fabs(s * a[j]) + fabs(t * b[j]) + fabs(u * c[j]) + fabs(v * d[j])
                for i in range(j, rows):
                    column[place[i]] -= (s * a[i] + t * b[i]) + (u * c[i] + v * d[i])


cdef inline void subtract_product(
    Block left, double* right, int count, double keep, double* result, Py_ssize_t result_stride
) noexcept nogil:
    """`result = keep · result − left rightᵀ`, for a packed `right` of `count` rows."""
    cdef double minus_one = -1
    cdef int left_stride = <int> left.stride, stride = <int> result_stride
    dgemm(
        "N", "T", &left.rows, &count, &left.columns, &minus_one, left.value, &left_stride, right, &count,
        &keep, result, &stride
    )


cdef int factor_block(Block block, Pivots pivots, double* work) noexcept nogil:
    """Overwrite a panel with its columns of L, by halves. Returns the number of pivots replaced.

    `work` holds `block.columns²` doubles.
    """
    if block.columns <= 8 or <Py_ssize_t> block.rows * block.columns * block.columns < 4 * SMALL_PRODUCT:
        return factor_by_loops(block, pivots)
    cdef int half = (block.columns + 7) // 8 * 4, rest = block.columns - half
    cdef int replaced = factor_block(Block(block.value, block.stride, block.rows, half), pivots, work)
    cdef Block below = Block(block.value + half, block.stride, block.rows - half, half)
    cdef Block right = Block(below.value + half * block.stride, block.stride, below.rows, rest)
    cdef double* column
    cdef Py_ssize_t j, k
    for k in range(half):
        column = below.value + k * block.stride
        for j in range(rest):
            work[j + k * rest] = column[j] * pivots.value[k]
            pivots.magnitude[half + j] += fabs(column[j] * work[j + k * rest])
    subtract_product(below, work, rest, 1, right.value, right.stride)
    return replaced + factor_block(
        right, Pivots(pivots.value + half, pivots.magnitude + half, pivots.sign + half), work
    )


cdef int factor_by_loops(Block block, Pivots pivots) noexcept nogil:
    cdef Py_ssize_t i, j, k, rows = block.rows
    cdef double* column
    cdef const double* a
    cdef const double* b
    cdef double s, t, pivot, magnitude
    cdef int replaced = 0
    for j in range(block.columns):
        column = block.value + j * block.stride
        magnitude = pivots.magnitude[j]
        for k in range(0, j, 2):
            a = block.value + k * block.stride
            s = a[j] * pivots.value[k]
            magnitude += fabs(s * a[j])
            if k + 1 == j:
                for i in range(j, rows):
                    column[i] -= s * a[i]
            else:
                b = a + block.stride
                t = b[j] * pivots.value[k + 1]
                magnitude += fabs(t * b[j])
                for i in range(j, rows):
                    column[i] -= s * a[i] + t * b[i]
        pivot = column[j]
        if not pivot * pivots.sign[j] > NOISE * magnitude:
            pivot = max(REPLACEMENT * magnitude, OVERSHOOT * fabs(pivot)) if magnitude > 0 else 1
            pivot *= pivots.sign[j]
            replaced += 1
        pivots.value[j] = pivot
        s = 1 / pivot
        for i in range(j + 1, rows):
            column[i] *= s
    return replaced
