/* Stable sorting of indexes. Unlike qsort(), it can be cancelled and orders ties alike anywhere. */
#ifndef JSS_BASE_SORT_H
#define JSS_BASE_SORT_H

#include "base/host.h"

/* Whether item a belongs strictly before item b. */
typedef bool (*JssPrecedes)(const void *context, int32_t a, int32_t b);

void jss_sort(JssHost *host, int32_t *items, int count, JssPrecedes precedes, const void *context);

/* By ascending keys[item]. */
void jss_sort_by_key(JssHost *host, int32_t *items, int count, const int64_t *keys);

/* The first index of ascending keys at which one is at least this, or the count. */
static inline int jss_first_at_least(const int64_t *keys, int count, int64_t key)
{
    int low = 0;

    for (count++; count > 1; count -= count / 2)
        low += keys[low + count / 2 - 1] < key ? count / 2 : 0;
    return low;
}

/* A new array of 0, 1, ..., count - 1. */
int32_t *jss_identity(JssHost *host, int count);

#endif
