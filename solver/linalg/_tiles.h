/* The update of a panel by a narrow one, in tiles that stay in registers.
 *
 * BLAS would pack its operands, clear a buffer and fill it, only for the buffer to be scattered. Here the
 * source is read where it lies, and each tile goes straight to its rows. The same code is compiled twice on
 * x86-64, and the processor picks, so that one wheel serves every machine.
 */
#include <stddef.h>

#define TILE_ROWS 8
#define TILE_COLUMNS 4
#define TILE_INLINE static inline __attribute__((always_inline))

typedef double tile_half __attribute__((vector_size(32), aligned(8), may_alias));

/* target[c][place[i]] -= sum over k of source[i + k * stride] * factors[k * TILE_COLUMNS + c],
 * for c < columns and first <= i < rows. Needs rows >= TILE_ROWS. */
TILE_INLINE void subtract_strip(
    const double *source, ptrdiff_t stride, int depth, int first, int rows, const double *factors,
    double *const *target, const int *place, const int columns)
{
    for (int i = first; i < rows; i += TILE_ROWS) {
        /* The last tile steps back to end with the rows, and skips those that are done. */
        const int top = i + TILE_ROWS <= rows ? i : rows - TILE_ROWS;
        const double *left = source + top;
        const int *at = place + top;
        tile_half upper[TILE_COLUMNS] = {{0}}, lower[TILE_COLUMNS] = {{0}};
        for (int k = 0; k < depth; k++, left += stride) {
            const tile_half a = *(const tile_half *) left, b = *(const tile_half *) (left + 4);
            for (int c = 0; c < columns; c++) {
                upper[c] += a * factors[k * TILE_COLUMNS + c];
                lower[c] += b * factors[k * TILE_COLUMNS + c];
            }
        }
        if (top < i) {
            for (int c = 0; c < columns; c++) {
                double sums[TILE_ROWS];
                *(tile_half *) sums = upper[c];
                *(tile_half *) (sums + 4) = lower[c];
                for (int r = i - top; r < TILE_ROWS; r++)
                    target[c][at[r]] -= sums[r];
            }
        } else if (at[TILE_ROWS - 1] - at[0] == TILE_ROWS - 1) {
            for (int c = 0; c < columns; c++) {
                *(tile_half *) (target[c] + at[0]) -= upper[c];
                *(tile_half *) (target[c] + at[0] + 4) -= lower[c];
            }
        } else {
            for (int r = 0; r < 4; r++) {
                const ptrdiff_t p = at[r], q = at[r + 4];
                for (int c = 0; c < columns; c++) {
                    target[c][p] -= upper[c][r];
                    target[c][q] -= lower[c][r];
                }
            }
        }
    }
}

#define TILE_PARAMETERS const double *source, ptrdiff_t stride, int depth, int first, int rows, \
    const double *factors, double *const *target, const int *place, int columns
#define TILE_ARGUMENTS source, stride, depth, first, rows, factors, target, place

/* A constant number of columns lets the compiler unroll over them. */
TILE_INLINE void subtract_any_strip(TILE_PARAMETERS)
{
    switch (columns) {
    case 1: subtract_strip(TILE_ARGUMENTS, 1); break;
    case 2: subtract_strip(TILE_ARGUMENTS, 2); break;
    case 3: subtract_strip(TILE_ARGUMENTS, 3); break;
    default: subtract_strip(TILE_ARGUMENTS, 4);
    }
}

#if defined(__x86_64__)
__attribute__((target("avx2,fma"))) static void subtract_tiles_avx2(TILE_PARAMETERS)
{
    subtract_any_strip(TILE_ARGUMENTS, columns);
}
#endif

static void subtract_tiles_plain(TILE_PARAMETERS)
{
    subtract_any_strip(TILE_ARGUMENTS, columns);
}

static inline void subtract_tiles(TILE_PARAMETERS)
{
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        subtract_tiles_avx2(TILE_ARGUMENTS, columns);
        return;
    }
#endif
    subtract_tiles_plain(TILE_ARGUMENTS, columns);
}
