/* The update of a supernode by a wide one, a slab of rows at a time.
 *
 * A slab is packed once and stays in the first cache while it meets every column. Unlike BLAS, this skips the
 * triangle above the diagonal and needs no buffer for the product. Its 12 x 4 sums just fill the registers of
 * AVX2. On processors without it, BLAS does this work.
 */
#include "_tiles.h"

#define SLAB_ROWS 12
#define SLAB_COLUMNS TILE_COLUMNS

#if defined(__x86_64__)
#define SLAB_TARGET __attribute__((target("avx2,fma")))
#define has_avx2() (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#else
#define SLAB_TARGET
#define has_avx2() 0
#endif

#define FOR_SLAB_COLUMNS(DO) DO(0) DO(1) DO(2) DO(3)
#define SLAB_CLEAR(c) tile_half high##c = {0}, middle##c = {0}, low##c = {0};
#define SLAB_ADD(c) high##c += a * factor[c]; middle##c += b * factor[c]; low##c += d * factor[c];
#define SLAB_SPILL(c) sums[c][0] = high##c; sums[c][1] = middle##c; sums[c][2] = low##c;
#define SLAB_SUBTRACT(c) { \
    double *to = target + columns[c] * stride; \
    *(tile_half *) (to + at[0]) -= high##c; \
    *(tile_half *) (to + at[4]) -= middle##c; \
    *(tile_half *) (to + at[8]) -= low##c; }

/* Rows past `height` become zeros. */
TILE_INLINE void pack_slab(const double *source, ptrdiff_t stride, int depth, int height, double *slab)
{
    for (int k = 0; k < depth; k++, source += stride, slab += SLAB_ROWS) {
        if (height < SLAB_ROWS) {
            for (int r = 0; r < SLAB_ROWS; r++) slab[r] = r < height ? source[r] : 0;
            continue;
        }
        /* The next slab lies in more columns than the processor follows by itself. */
        __builtin_prefetch(source + SLAB_ROWS + 4, 0, 2);
        __builtin_prefetch(source + 2 * SLAB_ROWS - 1, 0, 2);
        for (int r = 0; r < SLAB_ROWS; r += 4) *(tile_half *) (slab + r) = *(const tile_half *) (source + r);
    }
}

/* The slab's `height` rows go to the rows `at`, in the `width` `columns` of the target. */
TILE_INLINE void subtract_slab(
    const double *slab, const double *factor, int depth, double *target, ptrdiff_t stride, const int *at,
    int height, const int *columns, int width, int has_runs_of_four)
{
    for (int c = 0; c < width; c++) {
        __builtin_prefetch(target + columns[c] * stride + at[0]);
        __builtin_prefetch(target + columns[c] * stride + at[height - 1]);
    }
    FOR_SLAB_COLUMNS(SLAB_CLEAR)
#pragma GCC unroll 2
    for (int k = 0; k < depth; k++, slab += SLAB_ROWS, factor += SLAB_COLUMNS) {
        const tile_half *rows = (const tile_half *) slab, a = rows[0], b = rows[1], d = rows[2];
        FOR_SLAB_COLUMNS(SLAB_ADD)
    }
    if (has_runs_of_four && width == SLAB_COLUMNS) {
        FOR_SLAB_COLUMNS(SLAB_SUBTRACT)
        return;
    }
    tile_half sums[SLAB_COLUMNS][SLAB_ROWS / 4];
    FOR_SLAB_COLUMNS(SLAB_SPILL)
    for (int c = 0; c < width; c++) {
        double *to = target + columns[c] * stride;
        const double *sum = (const double *) sums[c];
        if (height == SLAB_ROWS) /* a constant count is unrolled */
            for (int r = 0; r < SLAB_ROWS; r++) to[at[r]] -= sum[r];
        else
            for (int r = 0; r < height; r++) to[at[r]] -= sum[r];
    }
}

/* target[place[i] + place[j] * target_stride] -= sum over k of source[i + k * stride] * factor(j, k),
 * for j < count and j <= i < rows. `factors` holds whole strips of columns one after the other, each packed as
 * for a tile. `slab` has room for SLAB_ROWS * depth doubles. */
SLAB_TARGET static void subtract_slabs(
    const double *source, ptrdiff_t stride, int depth, int rows, const double *factors, int count,
    double *target, ptrdiff_t target_stride, const int *place, double *slab)
{
    for (int i = 0; i < rows; i += SLAB_ROWS) {
        const int height = rows - i < SLAB_ROWS ? rows - i : SLAB_ROWS, *at = place + i;
        const int has_runs_of_four =
            height == SLAB_ROWS && at[3] - at[0] == 3 && at[7] - at[4] == 3 && at[11] - at[8] == 3;
        pack_slab(source + i, stride, depth, height, slab);
        for (int j = 0; j < count && j < i + height; j += SLAB_COLUMNS)
            subtract_slab(
                slab, factors + j * depth, depth, target, target_stride, at, height, place + j,
                count - j < SLAB_COLUMNS ? count - j : SLAB_COLUMNS, has_runs_of_four);
    }
}
