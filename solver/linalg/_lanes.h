/* Short vectors for the kernels, and functions that are compiled for more than one kind of processor. */
#pragma once

#include <stdlib.h> /* defines __GLIBC__ */

/* The loader picks the version that suits the processor, so that one wheel serves every machine. */
#if defined(__x86_64__) && defined(__GLIBC__)
#define vectorised __attribute__((target_clones("fma", "default"))) void
#else
#define vectorised void
#endif

#define LANES 4
typedef double Lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

#define NO_LANES ((Lanes) {0})
#define load_lanes(at) (*(const Lanes *) (at))
#define store_lanes(at, lanes) (*(Lanes *) (at) = (lanes))
#define sum_of_lanes(lanes) (((lanes)[0] + (lanes)[2]) + ((lanes)[1] + (lanes)[3]))
/* lanes = max(lanes, others). These are macros, since the way to pass a vector depends on the processor. */
#define raise_lanes(lanes, others) { \
    const Lanes others_ = (others); \
    const __typeof__(others_ > (lanes)) greater_ = others_ > (lanes); \
    lanes = (Lanes) (((__typeof__(greater_)) others_ & greater_) | ((__typeof__(greater_)) (lanes) & ~greater_)); }
