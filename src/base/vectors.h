/* For kernels in AVX2, each of which has a portable twin and is picked at run time. */
#ifndef JSS_BASE_VECTORS_H
#define JSS_BASE_VECTORS_H

#ifdef __x86_64__
#include <immintrin.h>

#define JSS_AVX2 __attribute__((target("avx2")))
#define JSS_LOAD(address) _mm256_loadu_si256((const __m256i *)(address))
#define JSS_BEST_KERNELS(avx2, portable) (__builtin_cpu_supports("avx2") ? (avx2) : (portable))
#else
#define JSS_BEST_KERNELS(avx2, portable) (portable)
#endif

#endif
