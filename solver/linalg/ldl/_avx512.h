/* The update of a supernode with AVX-512, by a source of any width.
 *
 * A tile of 24 x 8 sums fills the registers. Eight rows of the source seldom go to eight rows in a run, so each
 * vector of sums is subtracted in *pieces*: those of its lanes that fall within eight rows of the target are
 * spread out to their places, and subtracted under a mask.
 */
#pragma once

#include <stddef.h>

#define WIDE 8
#define WIDE_VECTORS 3
#define WIDE_ROWS (WIDE * WIDE_VECTORS)

#if defined(__x86_64__)
#include <immintrin.h>

#define has_avx512() __builtin_cpu_supports("avx512f")
#define AVX512 __attribute__((target("avx512f,popcnt")))
#define AVX512_INLINE AVX512 static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")

/* Up to 24 rows of the source, and where they go. */
typedef struct {
    __m512i source_lanes[WIDE_ROWS]; /* of each piece, for each lane of the target */
    int row[WIDE_ROWS];              /* of each piece's first lane in the target */
    __mmask8 lanes[WIDE_ROWS];
    int end[WIDE_VECTORS];           /* of each vector's pieces */
    __mmask8 last;                   /* the rows of the last vector */
    const double *value;
    ptrdiff_t stride;
} WideSlab;

AVX512_INLINE __mmask8 first_lanes(int count)
{
    return count >= WIDE ? 0xFF : (1 << count) - 1;
}

AVX512_INLINE void cut_into_pieces(WideSlab *slab, const int *place, int height)
{
    const __m512i numbers = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
    int piece = 0;
    for (int v = 0; v * WIDE < height; v++, place += WIDE) {
        const int count = height - v * WIDE < WIDE ? height - v * WIDE : WIDE;
        const __m512i rows = _mm512_maskz_loadu_epi32(first_lanes(count), place);
        slab->last = first_lanes(count);
        for (int lane = 0; lane < count; piece++) {
            /* A shift by a negative or a large number gives 0. */
            const __m512i offsets = _mm512_sub_epi32(rows, _mm512_set1_epi32(place[lane]));
            const __m512i bits = _mm512_maskz_sllv_epi32(slab->last, _mm512_set1_epi32(1), offsets);
            const __mmask8 lanes = place[count - 1] - place[lane] == count - 1 - lane
                ? first_lanes(count - lane) : _mm512_reduce_or_epi32(bits);
            slab->row[piece] = place[lane];
            slab->lanes[piece] = lanes;
            slab->source_lanes[piece] =
                _mm512_maskz_expand_epi64(lanes, _mm512_add_epi64(numbers, _mm512_set1_epi64(lane)));
            lane += __builtin_popcount(lanes);
        }
        slab->end[v] = piece;
    }
}

/* `vectors` and `strip` are constants, so that the sums stay in registers. `width` of the columns exist. */
AVX512_INLINE void subtract_wide_tile(
    const WideSlab *slab, const double *factor, int depth, const double *ahead, ptrdiff_t ahead_stride,
    double *const *target, int width, const int vectors, const int strip)
{
    const double *left = slab->value;
    const ptrdiff_t stride = slab->stride;
    const __mmask8 last = slab->last;
    __m512d sum[WIDE_VECTORS][WIDE];
    UNROLLED for (int v = 0; v < vectors; v++)
        UNROLLED for (int c = 0; c < strip; c++) sum[v][c] = _mm512_setzero_pd();
    for (int k = 0; k < depth; k++, left += stride, factor += WIDE, ahead += ahead_stride) {
        __m512d rows[WIDE_VECTORS];
        __builtin_prefetch(ahead, 0, 2);
        UNROLLED for (int v = 0; v < vectors; v++)
            rows[v] = _mm512_maskz_loadu_pd(v + 1 < vectors ? 0xFF : last, left + v * WIDE);
        UNROLLED for (int c = 0; c < strip; c++)
            UNROLLED for (int v = 0; v < vectors; v++)
                sum[v][c] = _mm512_fmadd_pd(rows[v], _mm512_set1_pd(factor[c]), sum[v][c]);
    }
    int piece = 0;
    UNROLLED for (int v = 0; v < vectors; v++) {
        for (; piece < slab->end[v]; piece++) {
            const ptrdiff_t row = slab->row[piece];
            const __mmask8 lanes = slab->lanes[piece];
            const __m512i source_lanes = slab->source_lanes[piece];
            UNROLLED for (int c = 0; c < strip; c++) {
                if (c >= width) break;
                const __m512d before = _mm512_maskz_loadu_pd(lanes, target[c] + row);
                const __m512d change = _mm512_permutexvar_pd(source_lanes, sum[v][c]);
                _mm512_mask_storeu_pd(target[c] + row, lanes, _mm512_sub_pd(before, change));
            }
        }
    }
}

/* Pack `count` rows of the source, times the pivots, in strips of eight, and sum the sizes of their terms. */
AVX512_INLINE void pack_wide_factors(
    const double *source, ptrdiff_t stride, int depth, const double *pivots, int count, const int *place,
    double *magnitude, double *factors)
{
    for (int j = 0; j < count; j += WIDE) {
        const __mmask8 lanes = first_lanes(count - j);
        __m512d size = _mm512_setzero_pd();
        for (int k = 0; k < depth; k++, factors += WIDE) {
            __builtin_prefetch(source + j + k * stride + 3 * WIDE - 1, 0, 2);
            const __m512d row = _mm512_maskz_loadu_pd(lanes, source + j + k * stride);
            const __m512d factor = _mm512_mul_pd(row, _mm512_set1_pd(pivots[k]));
            _mm512_storeu_pd(factors, factor);
            size = _mm512_add_pd(size, _mm512_abs_pd(_mm512_mul_pd(factor, row)));
        }
        for (int c = 0; c < WIDE && j + c < count; c++) magnitude[place[j + c]] += size[c];
    }
}

#define WIDE_TILE(VECTORS, STRIP) \
    subtract_wide_tile(&slab, factors + j * depth, depth, ahead, ahead_stride, columns, width, VECTORS, STRIP)
#define WIDE_STRIP(STRIP) \
    (height > 2 * WIDE ? WIDE_TILE(3, STRIP) : height > WIDE ? WIDE_TILE(2, STRIP) : WIDE_TILE(1, STRIP))

/* The same as `subtract_update` in _dense.pyx. `work` holds (count + 2 * WIDE + WIDE_ROWS) * depth doubles. */
AVX512 static void subtract_with_avx512(
    const double *source, ptrdiff_t stride, int depth, int rows, const double *pivots, int count, double *target,
    ptrdiff_t target_stride, const int *place, double *magnitude, double *work)
{
    double *packed = (double *) (((size_t) work + 63) / 64 * 64), *factors = packed + WIDE_ROWS * depth;
    const int is_large = depth >= 16 && count >= 3 * WIDE;
    WideSlab slab;
    pack_wide_factors(source, stride, depth, pivots, count, place, magnitude, factors);
    for (int i = 0; i < rows; i += WIDE_ROWS) {
        const int height = rows - i < WIDE_ROWS ? rows - i : WIDE_ROWS;
        cut_into_pieces(&slab, place + i, height);
        slab.value = source + i, slab.stride = stride;
        if (is_large && height == WIDE_ROWS) { /* packed, it stays in the first cache for all columns */
            for (int k = 0; k < depth; k++)
                UNROLLED for (int r = 0; r < WIDE_ROWS; r += WIDE)
                    _mm512_store_pd(packed + k * WIDE_ROWS + r, _mm512_loadu_pd(source + i + k * stride + r));
            slab.value = packed, slab.stride = WIDE_ROWS;
        }
        for (int j = 0; j < count && j < i + height; j += WIDE) {
            const int width = count - j < WIDE ? count - j : WIDE;
            /* The next slab lies in more columns than the processor follows by itself. The first tiles each
             * ask for a third of it. */
            const int fetches = j < WIDE_ROWS && i + WIDE_ROWS < rows;
            const double *ahead = fetches ? source + i + WIDE_ROWS + j + WIDE - 1 : factors;
            const ptrdiff_t ahead_stride = fetches ? stride : 0;
            double *columns[WIDE];
            for (int c = 0; c < width; c++) {
                columns[c] = target + place[j + c] * target_stride;
                for (int piece = 0; is_large && piece < slab.end[(height - 1) / WIDE]; piece++)
                    __builtin_prefetch(columns[c] + slab.row[piece] + WIDE - 1, 1);
            }
            width > WIDE / 2 ? WIDE_STRIP(WIDE) : WIDE_STRIP(WIDE / 2);
        }
    }
}

#else
#define has_avx512() 0
#define subtract_with_avx512(...) ((void) 0)
#endif
