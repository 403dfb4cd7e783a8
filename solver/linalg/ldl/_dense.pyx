"""The dense kernels of the supernodal LDLᵀ: the update of one block by another, and a block's factorisation.

A tiny update uses plain loops, and a narrow one tiles (`_tiles.h`). The others use `_avx512.h`, slabs
(`_slabs.h`) with AVX2, or BLAS, as the processor allows. Only the lower triangle of a diagonal block is
meaningful: what is written above it plays no part.
"""

from libc.math cimport fabs
from libc.stdint cimport uintptr_t
from libc.string cimport memset

from mpdit.solver.linalg._lanes cimport vectorised
from mpdit.solver.linalg.ldl._blas cimport dgemm
from mpdit.solver.linalg.ldl._supernodes cimport MAX_WIDTH

cdef extern from "_tiles.h":
    enum:
        TILE_ROWS
        TILE_COLUMNS
    void subtract_tiles(
        const double* source, Py_ssize_t stride, int depth, int first, int rows, const double* factors,
        double** target, const int* place, int columns
    ) noexcept nogil

cdef extern from "_slabs.h":
    enum:
        SLAB_ROWS
    bint has_avx2()
    void subtract_slabs(
        const double* source, Py_ssize_t stride, int depth, int rows, const double* factors, int count,
        double* target, Py_ssize_t target_stride, const int* place, double* slab
    ) noexcept nogil

cdef extern from "_avx512.h":
    bint has_avx512()
    void subtract_with_avx512(
        const double* source, Py_ssize_t stride, int depth, int rows, const double* pivots, int count,
        double* target, Py_ssize_t target_stride, const int* place, double* magnitude, double* work
    ) noexcept nogil

cdef enum:
    PORTABLE, AVX2, AVX512

# The kernels that this processor can run. The last is the fastest.
KERNELS = ("portable", "avx2", "avx512")[: 1 + has_avx2() + (has_avx2() and has_avx512())]
cdef int kernel = len(KERNELS) - 1

# Packing the operands pays only for products of at least this depth, and with at least this many columns.
cdef int BLAS_DEPTH = 48, BLAS_COLUMNS = 24
cdef int SLAB_DEPTH = 12, SLAB_COUNT = 16

# A pivot is rounding error if it has the wrong sign, or is below this fraction of the magnitude of its terms.
cdef double PIVOT_TOLERANCE = 1e-15
# Such a pivot is replaced by this fraction of the magnitude, or by this multiple of its own size if that is
# more. With a smaller replacement, the error would grow from pivot to pivot. A much larger one would work for
# normal equations, but would decouple a variable of the augmented system from the rows that determine it.
cdef double REPLACEMENT = 1e-14
cdef double OVERSHOOT = 100


def use_kernel(name):
    """Choose one of `KERNELS`, so that tests can run them all."""
    global kernel
    kernel = KERNELS.index(name)


cdef void subtract_update(
    Block source, const double* pivots, int count, Block target, const int* place, double* magnitude,
    double* work
) noexcept nogil:
    """`target[place[i], place[j]] -= Σₖ source[i, k] pivots[k] source[j, k]` for `j < count` and `i ≥ j`.

    `place` ascends. The sizes of the diagonal's terms are added to `magnitude`. `work` holds
    `(count + 40) * (source.columns + source.rows)` doubles.
    """
    if source.rows < TILE_ROWS:
        update_by_loops(source, pivots, count, target, place, magnitude)
    elif kernel == AVX512 and count > TILE_COLUMNS:
        subtract_with_avx512(
            source.value, source.stride, source.columns, source.rows, pivots, count, target.value,
            target.stride, place, magnitude, work
        )
    elif kernel == AVX2 and source.columns >= SLAB_DEPTH and count >= SLAB_COUNT:
        update_by_slabs(source, pivots, count, target, place, magnitude, work)
    elif kernel == PORTABLE and source.columns >= BLAS_DEPTH and count >= BLAS_COLUMNS:
        update_by_blas(source, pivots, count, target, place, magnitude, work)
    else:
        update_by_tiles(source, pivots, count, target, place, magnitude, work)


cdef void add_contribution(
    Block source, const double* sizes, int count, Block target, const int* place, double* magnitude
) noexcept nogil:
    """`target[place[i], place[j]] += source[i, j]` for `j < count` and `i ≥ j`, and `magnitude` likewise."""
    cdef const double* added
    cdef double* column
    cdef Py_ssize_t i, j
    for j in range(count):
        added, column = source.value + j * source.stride, target.value + place[j] * target.stride
        magnitude[place[j]] += sizes[j]
        for i in range(j, source.rows):
            column[place[i]] += added[i]


cdef void update_by_slabs(
    Block source, const double* pivots, int count, Block target, const int* place, double* magnitude,
    double* factors
) noexcept nogil:
    cdef double[SLAB_ROWS * MAX_WIDTH + 8] buffer
    cdef double* slab = <double*> ((<uintptr_t> &buffer[0] + 63) // 64 * 64)  # aligned to a cache line
    cdef int first = 0
    # The last strip may be incomplete. Its missing columns are computed too, and arbitrary bits could be
    # slow.
    memset(
        factors + (count - 1) // TILE_COLUMNS * TILE_COLUMNS * source.columns, 0,
        TILE_COLUMNS * source.columns * sizeof(double)
    )
    while first < count:
        first += pack_strip(source, pivots, first, count, place, magnitude, factors + first * source.columns)
    subtract_slabs(
        source.value, source.stride, source.columns, source.rows, factors, count, target.value, target.stride,
        place, slab
    )


cdef void update_by_blas(
    Block source, const double* pivots, int count, Block target, const int* place, double* magnitude,
    double* work
) noexcept nogil:
    cdef double* product = work + count * source.columns
    cdef double* column
    cdef double pivot, factor
    cdef Py_ssize_t i, j, k
    for k in range(source.columns):
        column, pivot = source.value + k * source.stride, pivots[k]
        for j in range(count):
            factor = column[j] * pivot
            magnitude[place[j]] += fabs(factor * column[j])
            work[j + k * count] = factor
    if place[source.rows - 1] - place[0] == source.rows - 1:
        subtract_product(source, work, count, 1, target.value + place[0] * (target.stride + 1), target.stride)
        return
    subtract_product(source, work, count, 0, product, source.rows)
    for j in range(count):
        column = target.value + place[j] * target.stride
        for i in range(j, source.rows):
            column[place[i]] += product[i]
        product += source.rows


cdef void update_by_tiles(
    Block source, const double* pivots, int count, Block target, const int* place, double* magnitude,
    double* factors
) noexcept nogil:
    cdef double* columns[TILE_COLUMNS]
    cdef int first = 0, width, c
    while first < count:
        width = pack_strip(source, pivots, first, count, place, magnitude, factors)
        for c in range(width):
            columns[c] = target.value + place[first + c] * target.stride
        subtract_tiles(
            source.value, source.stride, source.columns, first, source.rows, factors, columns, place, width
        )
        first += width


cdef inline int pack_strip(
    Block source, const double* pivots, int first, int count, const int* place, double* magnitude,
    double* factors
) noexcept nogil:
    """Pack the next strip of the `count` columns, from `first` on, and return its width."""
    cdef double size[TILE_COLUMNS]
    cdef int width = min(count - first, <int> TILE_COLUMNS), c
    if width == TILE_COLUMNS:  # a constant width lets the compiler use vectors
        pack_rows(source, first, TILE_COLUMNS, pivots, factors, size)
    else:
        pack_rows(source, first, width, pivots, factors, size)
    for c in range(width):
        magnitude[place[first + c]] += size[c]
    return width


cdef inline void pack_rows(
    Block source, int first, int count, const double* pivots, double* factors, double* size
) noexcept nogil:
    """Pack a few rows, times the pivots, and sum the sizes of their terms on the diagonal."""
    cdef const double* row = source.value + first
    cdef double pivot, factor
    cdef Py_ssize_t c, k
    for c in range(count):
        size[c] = 0
    for k in range(source.columns):
        pivot = pivots[k]
        for c in range(count):
            factor = row[c] * pivot
            size[c] += fabs(factor * row[c])
            factors[k * TILE_COLUMNS + c] = factor
        row += source.stride


cdef inline void update_by_loops(
    Block source, const double* pivots, int count, Block target, const int* place, double* magnitude
) noexcept nogil:
    cdef Py_ssize_t i, j, k
    cdef double* column
    cdef const double* a
    cdef const double* b
    cdef double s, t
    for k in range(0, source.columns, 2):
        a = source.value + k * source.stride
        b = a + source.stride
        for j in range(count):
            column = target.value + place[j] * target.stride
            s = a[j] * pivots[k]
            if k + 1 == source.columns:
                magnitude[place[j]] += fabs(s * a[j])
                for i in range(j, source.rows):
                    column[place[i]] -= s * a[i]
            else:
                t = b[j] * pivots[k + 1]
                magnitude[place[j]] += fabs(s * a[j]) + fabs(t * b[j])
                for i in range(j, source.rows):
                    column[place[i]] -= s * a[i] + t * b[i]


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


cdef void factor_block(Block block, Pivots pivots, const int* identity, double* work) noexcept nogil:
    """Overwrite a block with its columns of L, recursively by halves, and its diagonal with 1 / D.

    `identity` holds 0, 1, 2 and so on.
    """
    if block.rows < 2 * TILE_ROWS:
        factor_by_loops(block, pivots)
        return
    if block.columns <= TILE_COLUMNS:
        factor_tall_block(block, pivots)
        return
    cdef int half = (block.columns + 15) // 16 * 8 if block.columns > 8 else 4, rest = block.columns - half
    cdef Block below = Block(block.value + half, block.stride, block.rows - half, half)
    cdef Block right = Block(below.value + half * block.stride, block.stride, below.rows, rest)
    cdef Pivots later = Pivots(pivots.value + half, pivots.magnitude + half, pivots.sign + half)
    factor_block(Block(block.value, block.stride, block.rows, half), pivots, identity, work)
    subtract_update(below, pivots.value, rest, right, identity, later.magnitude, work)
    factor_block(right, later, identity, work)


cdef vectorised factor_tall_block(Block block, Pivots pivots) noexcept nogil:
    factor_by_loops(block, pivots)


cdef inline void factor_by_loops(Block block, Pivots pivots) noexcept nogil:
    cdef Py_ssize_t i, j, k, rows = block.rows
    cdef double* column
    cdef const double* a
    cdef const double* b
    cdef double s, t, pivot, magnitude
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
        if not pivot * pivots.sign[j] > PIVOT_TOLERANCE * magnitude:
            pivot = max(REPLACEMENT * magnitude, OVERSHOOT * fabs(pivot)) if magnitude > 0 else 1
            pivot *= pivots.sign[j]
        pivots.value[j] = pivot
        column[j] = s = 1 / pivot
        for i in range(j + 1, rows):
            column[i] *= s
