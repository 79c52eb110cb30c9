#include "search/windows/lanes.h"

#include "base/vectors.h"

static inline int16_t earlier(int16_t a, int16_t b)
{
    return (int16_t)(a < b ? a : b);
}

static inline int16_t later(int16_t a, int16_t b)
{
    return (int16_t)(a > b ? a : b);
}

/* In 16 bits throughout, which compilers can vectorize. */
static inline int16_t sum_at(JssLaneSum sum, int lane)
{
    int16_t low = (int16_t)(INT16_MIN - earlier(sum.time, 0));
    int16_t high = (int16_t)(INT16_MAX - later(sum.time, 0));

    return (int16_t)(earlier(later(sum.lanes[lane], low), high) + sum.time);
}

static void join(int16_t *to, JssLaneSum a, JssLaneSum b, int count)
{
    for (int lane = 0; lane < count; lane++)
        to[lane] = later(sum_at(a, lane), sum_at(b, lane));
}

static int64_t price(const JssLaneCosts *costs, const int16_t *a, JssLaneSum b, int count)
{
    int64_t total = 0;

    for (int first = 0; first < count; first += JSS_LANE_BLOCK, costs++) {
        int32_t sum = 0;

        for (int i = 0; i < JSS_LANE_BLOCK; i++) {
            int16_t time = earlier(later(a[first + i], sum_at(b, first + i)), JSS_LAST_LANE_TIME);
            int16_t late = (int16_t)(later(time, costs->due[i]) - costs->due[i]);
            int16_t over = (int16_t)(later(time, costs->brink[i]) - costs->brink[i]);

            sum += late * costs->weight[i] + earlier(over, costs->run[i]) * costs->steep[i];
        }
        total += sum;
    }
    return total;
}

const JssLaneKernels jss_portable_lane_kernels = {join, price};

#ifdef JSS_AVX2
/* NOLINTBEGIN(portability-simd-intrinsics): the portable version is above. */

JSS_AVX2 static void join_avx2(int16_t *to, JssLaneSum a, JssLaneSum b, int count)
{
    __m256i a_time = _mm256_set1_epi16(a.time);
    __m256i b_time = _mm256_set1_epi16(b.time);

    for (int lane = 0; lane < count; lane += JSS_LANE_BLOCK)
        _mm256_storeu_si256((__m256i *)(to + lane),
                            _mm256_max_epi16(_mm256_adds_epi16(JSS_LOAD(a.lanes + lane), a_time),
                                             _mm256_adds_epi16(JSS_LOAD(b.lanes + lane), b_time)));
}

JSS_AVX2 static int64_t price_avx2(const JssLaneCosts *costs, const int16_t *a, JssLaneSum b,
                                   int count)
{
    __m256i b_time = _mm256_set1_epi16(b.time);
    __m256i last = _mm256_set1_epi16(JSS_LAST_LANE_TIME);
    __m256i sums = _mm256_setzero_si256();

    for (int lane = 0; lane < count; lane += JSS_LANE_BLOCK, costs++) {
        __m256i time =
            _mm256_min_epi16(_mm256_max_epi16(JSS_LOAD(a + lane),
                                              _mm256_adds_epi16(JSS_LOAD(b.lanes + lane), b_time)),
                             last);
        __m256i due = JSS_LOAD(costs->due);
        __m256i brink = JSS_LOAD(costs->brink);
        __m256i late = _mm256_sub_epi16(_mm256_max_epi16(time, due), due);
        __m256i over = _mm256_min_epi16(_mm256_sub_epi16(_mm256_max_epi16(time, brink), brink),
                                        JSS_LOAD(costs->run));

        sums = _mm256_add_epi32(sums,
                                _mm256_add_epi32(_mm256_madd_epi16(late, JSS_LOAD(costs->weight)),
                                                 _mm256_madd_epi16(over, JSS_LOAD(costs->steep))));
    }

    __m256i wide = _mm256_add_epi64(_mm256_srli_epi64(sums, 32),
                                    _mm256_and_si256(sums, _mm256_set1_epi64x(UINT32_MAX)));
    __m128i half = _mm_add_epi64(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1));

    return _mm_cvtsi128_si64(half) + _mm_extract_epi64(half, 1);
}

/* NOLINTEND(portability-simd-intrinsics) */

static const JssLaneKernels avx2_kernels = {join_avx2, price_avx2};
#endif

const JssLaneKernels *jss_best_lane_kernels(void)
{
    return JSS_BEST_KERNELS(&avx2_kernels, &jss_portable_lane_kernels);
}
