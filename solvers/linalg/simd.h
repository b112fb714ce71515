/* Vectors of four doubles. They are AVX2 registers, with fused multiply-adds, where the processor
 * has them, and pairs of narrower ones elsewhere. */
#ifndef SOLVERS_LINALG_SIMD_H
#define SOLVERS_LINALG_SIMD_H

#include <stdint.h>

enum { LANES = 4 };

typedef double vec __attribute__((vector_size(32), aligned(8), may_alias));
typedef int64_t vec_mask __attribute__((vector_size(32), aligned(8), may_alias));

/* VECTORISED compiles a function for each instruction set, and the loader picks one. Its parts are
 * INLINE, to share that set. A sanitized build would take minutes over the expansions, and so tests
 * the portable code instead. */
#if defined(__SANITIZE_ADDRESS__) || defined(__clang__)
#define VECTORISED
#define INLINE static inline
#else
#define INLINE static inline __attribute__((always_inline))
#ifdef __x86_64__
#define VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define VECTORISED
#endif
#endif

/* A loop over a count that is constant at each expansion. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares i
#define UNROLLED_FOR(i, count) _Pragma("GCC unroll 8") for (int i = 0; (i) < (count); (i)++)

/* The four doubles that start at an address. Macros, because passing vectors to functions differs
 * between the instruction sets. */
#define VEC(address) (*(vec *)(address))
/* The same for values that were just stored one by one, which a vector load would have to wait for.
 */
#define VEC_FRESH(address)                                                                         \
    __builtin_shufflevector(fresh_pair(address), fresh_pair((address) + 2), 0, 1, 2, 3)
#define VEC_ABS(v) ((vec)((vec_mask)(v)&INT64_MAX))
#define VEC_SELECT(mask, a, b) ((vec)(((mask) & (vec_mask)(a)) | (~(mask) & (vec_mask)(b))))
#define VEC_SUM(v) (((v)[0] + (v)[1]) + ((v)[2] + (v)[3]))
#define VEC_ALL(x) ((x) - (vec){0})
/* Whether the bits of four doubles are those of +0 or -0. */
#define VEC_IS_ZERO(bits) (!(((bits)[0] | (bits)[1] | (bits)[2] | (bits)[3]) & INT64_MAX))
#define LANE_NUMBERS ((vec_mask){0, 1, 2, 3})

typedef double pair __attribute__((vector_size(16), aligned(8)));

INLINE pair fresh_pair(const volatile double *address)
{
    return (pair){address[0], address[1]};
}

/* fmin and fmax are library calls, for the sake of NaN. These give b if either is NaN. */
static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

/* n rounded up to whole vectors. */
static inline int padded(int n)
{
    return (n + LANES - 1) & -LANES;
}

#endif
