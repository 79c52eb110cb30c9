/* Loops that the compiler vectorizes for the processor it finds at run time. */
#ifndef JSS_BASE_SIMD_H
#define JSS_BASE_SIMD_H

#include <stdlib.h>

/* Compiles a function twice; the loader picks one. Both compute exactly the same. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define JSS_VECTORIZED __attribute__((target_clones("avx2", "default")))
#else
#define JSS_VECTORIZED
#endif

/* Arrays that such loops walk are padded to a multiple of this. */
#define JSS_LANES 8

static inline int jss_padded(int count)
{
    return (count + JSS_LANES - 1) / JSS_LANES * JSS_LANES;
}

#endif
