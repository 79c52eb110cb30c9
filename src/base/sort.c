#include "base/sort.h"

#include <string.h>

#define INSERTION_SORT_LIMIT 12

typedef struct Sorter {
    JssHost *host;
    JssPrecedes precedes;
    const void *context;
    int32_t *scratch;
} Sorter;

static void insertion_sort(const Sorter *sorter, int32_t *items, int count)
{
    for (int i = 1; i < count; i++) {
        int32_t item = items[i];
        int at = i;

        for (; at > 0 && sorter->precedes(sorter->context, item, items[at - 1]); at--)
            items[at] = items[at - 1];
        items[at] = item;
    }
    jss_work(sorter->host, count);
}

static void merge(const Sorter *sorter, int32_t *items, int half, int count)
{
    int32_t *left = sorter->scratch;
    int taken = 0;
    int right = half;

    if (!sorter->precedes(sorter->context, items[half], items[half - 1]))
        return;
    memcpy(left, items, (size_t)half * sizeof *items);
    for (int out = 0; taken < half; out++) {
        if (right < count && sorter->precedes(sorter->context, items[right], left[taken]))
            items[out] = items[right++];
        else
            items[out] = left[taken++];
        jss_work(sorter->host, 1);
    }
}

void jss_sort(JssHost *host, int32_t *items, int count, JssPrecedes precedes, const void *context)
{
    JssMark mark = jss_mark(host);
    Sorter sorter = {host, precedes, context,
                     count > INSERTION_SORT_LIMIT ? JSS_NEW(host, int32_t, count) : NULL};

    for (int first = 0; first < count; first += INSERTION_SORT_LIMIT)
        insertion_sort(&sorter, items + first, jss_clamp(count - first, 0, INSERTION_SORT_LIMIT));
    for (int run = INSERTION_SORT_LIMIT; run < count; run *= 2)
        for (int first = 0; first + run < count; first += 2 * run)
            merge(&sorter, items + first, run, jss_clamp(count - first, 0, 2 * run));
    jss_free_since(host, mark);
}

static bool has_smaller_key(const void *context, int32_t a, int32_t b)
{
    const int64_t *keys = context;

    return keys[a] < keys[b];
}

void jss_sort_by_key(JssHost *host, int32_t *items, int count, const int64_t *keys)
{
    jss_sort(host, items, count, has_smaller_key, keys);
}

int32_t *jss_identity(JssHost *host, int count)
{
    int32_t *items = JSS_NEW(host, int32_t, count);

    for (int i = 0; i < count; i++)
        items[i] = i;
    return items;
}
