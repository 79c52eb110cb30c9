/*
 * An array that grows. Its items start as JSS_NEW(host, type, 0), which fixes how long they live,
 * and may move whenever one is pushed.
 */
#ifndef JSS_BASE_ARRAY_H
#define JSS_BASE_ARRAY_H

#include "base/host.h"

#define JSS_ARRAY(type)                                                                            \
    struct {                                                                                       \
        type *items;                                                                               \
        int count;                                                                                 \
        int capacity;                                                                              \
    }

#define JSS_RESERVE(host, array, room)                                                             \
    (JSS_UNLIKELY((array).count + (room) > (array).capacity)                                       \
         ? (void)((array).items = jss_grow(host, (array).items, &(array).capacity,                 \
                                           (array).count + (room), sizeof *(array).items))         \
         : (void)0)

#define JSS_PUSH(host, array, ...)                                                                 \
    (JSS_RESERVE(host, array, 1), (void)((array).items[(array).count++] = __VA_ARGS__))

static inline void *jss_grow(JssHost *host, void *items, int *capacity, int needed, size_t size)
{
    *capacity = needed + needed / 2 + 16;
    return jss_resize(host, items, (size_t)*capacity, size);
}

#endif
