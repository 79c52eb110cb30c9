/* What the files behind placing.h share. */
#ifndef JSS_SEARCH_CONSTRUCT_INTERNAL_H
#define JSS_SEARCH_CONSTRUCT_INTERNAL_H

#include "search/construct/placing.h"

static inline int jss_placed_machine(const JssPlacer *placer, int op)
{
    return placer->problem->choices[placer->timetable.choice[op]].machine;
}

static inline JssTime jss_placed_start(const JssPlacer *placer, int op)
{
    return jss_span(&placer->timetable, op).start;
}

static inline int jss_placed_from(const JssPlacer *placer, int machine, JssTime time)
{
    return jss_first_from(&placer->timetable, jss_placed_on(placer, machine),
                          placer->queue_lengths[machine], time);
}

static inline int jss_placed_position(const JssPlacer *placer, int op)
{
    int machine = jss_placed_machine(placer, op);
    bool is_open = placer->problem->machines[machine].kind == JSS_OPEN;
    int position = is_open ? placer->queue_lengths[machine] - 1
                           : jss_placed_from(placer, machine, jss_placed_start(placer, op));

    while (jss_placed_on(placer, machine)[position] != op) {
        position += is_open ? -1 : 1;
        jss_work(placer->host, 1);
    }
    return position;
}

static inline JssStationLoad jss_placed_load(const JssPlacer *placer, int machine)
{
    return (JssStationLoad){placer->host,
                            placer->problem,
                            &placer->timetable,
                            jss_placed_on(placer, machine),
                            placer->queue_lengths[machine],
                            &placer->profiles[machine]};
}

/* A blocking machine that a job is on until its next step starts. */
typedef struct JssHeld {
    int32_t machine; /* JSS_NONE if there is no further one */
    int32_t op;      /* that it came for; JSS_NONE for a fixed step */
} JssHeld;

/* The next that op's start would free, as far as that is known. *at is 0 for the first. */
JssHeld jss_next_held(const JssPlacer *placer, int op, int *at);

#endif
