/* A set of operations that is quick to add to, to go through and to clear. */
#ifndef JSS_SCHEDULE_OP_SET_H
#define JSS_SCHEDULE_OP_SET_H

#include "model/problem.h"

typedef struct JssOpSet {
    int32_t *ops;
    bool *has;
    int count;
} JssOpSet;

static inline JssOpSet jss_op_set_create(JssHost *host, int op_count)
{
    JssOpSet set = {.ops = JSS_NEW(host, int32_t, op_count)};

    set.has = JSS_NEW(host, bool, op_count);
    return set;
}

static inline void jss_op_set_add(JssOpSet *set, int op)
{
    if (op != JSS_NONE && !set->has[op]) {
        set->has[op] = true;
        set->ops[set->count++] = op;
    }
}

static inline void jss_op_set_clear(JssOpSet *set)
{
    while (set->count > 0)
        set->has[set->ops[--set->count]] = false;
}

#endif
