/* What the LU needs from C: a bit scan, a prefetch, and a dense update that is compiled for several instruction sets. */

#include <stdint.h>

static inline int lowest_bit(uint64_t word) { return __builtin_ctzll(word); }
static inline int highest_bit(uint64_t word) { return 63 - __builtin_clzll(word); }
static inline void prefetch(const void *address) { __builtin_prefetch(address); }

/* Without fused multiply-adds, so that every processor gives the same digits, and so the same pivots. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) \
    && !defined(__SANITIZE_ADDRESS__)
__attribute__((target_clones("avx2", "default")))
#endif
/* target -= the four columns, weighted. */
static void subtract_columns(double *restrict target, const double *const *columns, const double *weights,
                             int count)
{
    const double *restrict a = columns[0], *restrict b = columns[1];
    const double *restrict c = columns[2], *restrict d = columns[3];
    double wa = weights[0], wb = weights[1], wc = weights[2], wd = weights[3];
    for (int i = 0; i < count; i++)
        target[i] -= (wa * a[i] + wb * b[i]) + (wc * c[i] + wd * d[i]);
}
