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
    int position = jss_placed_from(placer, machine, jss_placed_start(placer, op));

    while (jss_placed_on(placer, machine)[position] != op) {
        position++;
        jss_work(placer->host, 1);
    }
    return position;
}

/* The blocking machine that op's job is on until op starts, if that is known; else JSS_NONE. */
static inline int jss_held_for(const JssPlacer *placer, int op)
{
    const JssProblem *problem = placer->problem;

    if (!jss_has(problem, JSS_HAS_BLOCKING) || (problem->ops[op].previous != JSS_NONE &&
                                                !jss_is_placed(placer, problem->ops[op].previous)))
        return JSS_NONE;
    return jss_held_machine(problem, &placer->timetable, op);
}

#endif
