/* A schedule without its times: each operation's choice, and its place in that machine's queue. */
#ifndef JSS_SCHEDULE_SEQUENCE_H
#define JSS_SCHEDULE_SEQUENCE_H

#include <string.h>

#include "model/objective.h"

typedef struct JssSequence {
    int32_t *choice;
    int32_t *position;
    JssValue value; /* JSS_NO_VALUE if unknown */
} JssSequence;

static inline JssSequence jss_sequence_create(JssHost *host, const JssProblem *problem)
{
    JssSequence sequence = {.value = JSS_NO_VALUE};

    sequence.choice = jss_alloc_indexes(host, problem->op_count);
    sequence.position = jss_alloc_indexes(host, problem->op_count);
    return sequence;
}

static inline void jss_sequence_copy(const JssProblem *problem, JssSequence *to,
                                     const JssSequence *from)
{
    size_t size = (size_t)problem->op_count * sizeof(int32_t);

    memcpy(to->choice, from->choice, size);
    memcpy(to->position, from->position, size);
    to->value = from->value;
}

#endif
