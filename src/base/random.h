/* A small seeded generator (Steele, Lea and Flood's SplitMix64), with its state in the open. */
#ifndef JSS_BASE_RANDOM_H
#define JSS_BASE_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

#include "base/assert.h"

typedef struct JssRandom {
    uint64_t state;
} JssRandom;

/* Scrambles all bits; also serves as a hash. */
static inline uint64_t jss_mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

static inline uint64_t jss_random_bits(JssRandom *random)
{
    random->state += 0x9e3779b97f4a7c15U;
    return jss_mix(random->state);
}

/* From 0 to count - 1. */
static inline int jss_random_below(JssRandom *random, int count)
{
    JSS_ASSERT(count > 0);
    return (int)(((jss_random_bits(random) >> 32) * (uint64_t)count) >> 32);
}

/* From low to high, both included. */
static inline int jss_random_between(JssRandom *random, int low, int high)
{
    return low + jss_random_below(random, high - low + 1);
}

/* In [0, 1). */
static inline double jss_random_share(JssRandom *random)
{
    return (double)(int64_t)(jss_random_bits(random) >> 11) * 0x1p-53;
}

static inline bool jss_random_chance(JssRandom *random, double probability)
{
    return jss_random_share(random) < probability;
}

static inline bool jss_random_coin(JssRandom *random)
{
    return (jss_random_bits(random) & 1) != 0;
}

/* How often a coin is tossed until it shows heads, up to 33. */
static inline int jss_random_tosses(JssRandom *random)
{
    return 1 + __builtin_ctzll(jss_random_bits(random) | (uint64_t)1 << 32);
}

static inline void jss_random_shuffle(JssRandom *random, int32_t *items, int count)
{
    for (int i = count - 1; i > 0; i--) {
        int other = jss_random_below(random, i + 1);
        int32_t item = items[i];

        items[i] = items[other];
        items[other] = item;
    }
}

#endif
