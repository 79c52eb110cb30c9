/* A binary heap, least key first and then least item, in memory that the caller provides. */
#ifndef JSS_BASE_HEAP_H
#define JSS_BASE_HEAP_H

#include <stdbool.h>
#include <stdint.h>

#include "base/assert.h"

typedef struct JssHeapEntry {
    int64_t key;
    int32_t item;
} JssHeapEntry;

typedef struct JssHeap {
    JssHeapEntry *entries;
    int count;
} JssHeap;

static inline bool jss_heap_precedes(JssHeapEntry a, JssHeapEntry b)
{
    return a.key < b.key || (a.key == b.key && a.item < b.item);
}

static inline void jss_heap_raise(JssHeap *heap, int at, JssHeapEntry entry)
{
    for (; at > 0 && jss_heap_precedes(entry, heap->entries[(at - 1) / 2]); at = (at - 1) / 2)
        heap->entries[at] = heap->entries[(at - 1) / 2];
    heap->entries[at] = entry;
}

static inline void jss_heap_push(JssHeap *heap, int64_t key, int32_t item)
{
    jss_heap_raise(heap, heap->count++, (JssHeapEntry){key, item});
}

/* Takes out entries[at]; 0 is the least. */
static inline JssHeapEntry jss_heap_remove(JssHeap *heap, int at)
{
    JSS_ASSERT(at >= 0 && at < heap->count);

    JssHeapEntry *entries = heap->entries;
    JssHeapEntry removed = entries[at];
    JssHeapEntry last = entries[--heap->count];

    if (at == heap->count)
        return removed;
    for (int child = 2 * at + 1; child < heap->count; at = child, child = 2 * at + 1) {
        child += child + 1 < heap->count && jss_heap_precedes(entries[child + 1], entries[child]);
        entries[at] = entries[child];
    }
    jss_heap_raise(heap, at, last);
    return removed;
}

#endif
