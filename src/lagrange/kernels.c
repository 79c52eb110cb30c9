#include "lagrange/kernels.h"

#include "base/vectors.h"

static inline int32_t least(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

static void lower_to_sum(int32_t *to, const int32_t *a, const int32_t *b, int count)
{
    for (int i = 0; i < count; i++)
        to[i] = least(to[i], a[i] + b[i]);
}

static void running_least(int32_t so_far, int32_t *to, const int32_t *a, const int32_t *b,
                          const int32_t *c, int count)
{
    for (int i = 0; i < count; i++)
        to[i] = so_far = least(so_far, a[i] + b[i] - c[i]);
}

const JssKernels jss_portable_kernels = {lower_to_sum, running_least};

#ifdef JSS_AVX2
/* NOLINTBEGIN(portability-simd-intrinsics): the portable version is above. */

JSS_AVX2 static void lower_to_sum_avx2(int32_t *to, const int32_t *a, const int32_t *b, int count)
{
    int i = 0;

    for (; i + 8 <= count; i += 8)
        _mm256_storeu_si256(
            (__m256i *)(to + i),
            _mm256_min_epi32(JSS_LOAD(to + i), _mm256_add_epi32(JSS_LOAD(a + i), JSS_LOAD(b + i))));
    for (; i < count; i++)
        to[i] = least(to[i], a[i] + b[i]);
}

/* Scans eight lanes in three steps. Only one minimum in each round waits for the round before. */
JSS_AVX2 static void running_least_avx2(int32_t first, int32_t *to, const int32_t *a,
                                        const int32_t *b, const int32_t *c, int count)
{
    const __m256i low_half_end = _mm256_setr_epi32(0, 1, 2, 3, 3, 3, 3, 3);
    const __m256i last_lane = _mm256_set1_epi32(7);
    __m256i so_far = _mm256_set1_epi32(first);
    int i = 0;

    for (; i + 8 <= count; i += 8) {
        __m256i costs =
            _mm256_sub_epi32(_mm256_add_epi32(JSS_LOAD(a + i), JSS_LOAD(b + i)), JSS_LOAD(c + i));

        costs = _mm256_min_epi32(costs, _mm256_shuffle_epi32(costs, _MM_SHUFFLE(2, 1, 0, 0)));
        costs = _mm256_min_epi32(costs, _mm256_shuffle_epi32(costs, _MM_SHUFFLE(1, 0, 0, 0)));
        costs = _mm256_min_epi32(costs, _mm256_permutevar8x32_epi32(costs, low_half_end));
        _mm256_storeu_si256((__m256i *)(to + i), _mm256_min_epi32(costs, so_far));
        so_far = _mm256_min_epi32(so_far, _mm256_permutevar8x32_epi32(costs, last_lane));
    }
    running_least(_mm256_cvtsi256_si32(so_far), to + i, a + i, b + i, c + i, count - i);
}

/* NOLINTEND(portability-simd-intrinsics) */

static const JssKernels avx2_kernels = {lower_to_sum_avx2, running_least_avx2};
#endif

const JssKernels *jss_best_kernels(void)
{
    return JSS_BEST_KERNELS(&avx2_kernels, &jss_portable_kernels);
}
