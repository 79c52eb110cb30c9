/*
 * A timetable: each operation's choice, its place in that machine's queue, and its times.
 *
 * It is what searches keep and exchange. Queues (schedule.h) and placing (placing.h) both make one
 * and both load one. Queues read the positions and find the earliest times; placing keeps the
 * times, and it alone can time a problem with teams.
 */
#ifndef JSS_SCHEDULE_TIMETABLE_H
#define JSS_SCHEDULE_TIMETABLE_H

#include <string.h>

#include "model/objective.h"

/* Events index `times`. Those of JSS_NONE exist, and lie before everything. */
#define JSS_START_EVENT(op) (2 * (op))
#define JSS_END_EVENT(op) (2 * (op) + 1)
#define JSS_EVENT_OP(event) ((event) >> 1)
#define JSS_IS_END(event) (((event)&1) != 0)

#define JSS_NO_TIME (-JSS_NEVER)

/* What one operation adds to an excess at most, so that no sum overflows. */
#define JSS_LARGEST_EXCESS ((JssTime)1 << 38)

/* From a time on, a resource meets a need of an operation. Its first has JSS_NO_TIME. */
typedef struct JssStint {
    JssTime from;
    int32_t need; /* its name */
    int32_t resource;
} JssStint;

typedef struct JssTimetable {
    int32_t *choice;
    int32_t *position;  /* JSS_NONE outside the queues */
    JssTime *times;     /* JSS_NO_TIME for an operation that has none yet */
    JssTeamCode *teams; /* these two are NULL unless the problem has teams */
    JssTime *setup_starts;
    JssStint *handovers; /* NULL without any room for them; see stints.h */
    int handover_room;
    JssValue value; /* JSS_NO_VALUE if unknown; with an excess, a penalty for that is in it */
    JssTime excess; /* the ticks by which it breaks limits; see jss_count_breaches() */
} JssTimetable;

/* Each operation has its first choice, and is in no queue. */
JssTimetable jss_timetable_create(JssHost *host, const JssProblem *problem);

/* Takes all operations out of the queues, and their times away. */
void jss_timetable_clear(const JssProblem *problem, JssTimetable *timetable);

void jss_timetable_copy(const JssProblem *problem, JssTimetable *to, const JssTimetable *from);

/* Copies only the choices and positions. */
void jss_timetable_copy_queues(const JssProblem *problem, JssTimetable *to,
                               const JssTimetable *from);

/* A schedule but for its value, in one piece, for shared memory. Neither call can fail. */
size_t jss_timetable_packed_size(const JssProblem *problem);
void jss_timetable_pack(int op_count, const JssTimetable *timetable, void *memory);
void jss_timetable_unpack(int op_count, const void *memory, JssTimetable *timetable);

static inline JssSpan jss_span(const JssTimetable *timetable, ptrdiff_t op)
{
    return (JssSpan){timetable->times[JSS_START_EVENT(op)], timetable->times[JSS_END_EVENT(op)]};
}

static inline void jss_set_span(JssTime *times, ptrdiff_t op, JssSpan span)
{
    times[JSS_START_EVENT(op)] = span.start;
    times[JSS_END_EVENT(op)] = span.end;
}

static inline bool jss_has_times(const JssTimetable *timetable, int op)
{
    return jss_span(timetable, op).start != JSS_NO_TIME;
}

/* By the excess, and by the value only where there is none, as penalties change. */
static inline bool jss_is_better(const JssTimetable *timetable, const JssTimetable *other)
{
    return timetable->excess != other->excess
               ? timetable->excess < other->excess
               : timetable->excess == 0 && timetable->value < other->value;
}

/* Its excess, and one more for each forbidden changeover. Only with none is it a schedule. */
JssTime jss_count_breaches(JssHost *host, const JssProblem *problem, const JssTimetable *timetable);

JssValue jss_timetable_job_term(const JssProblem *problem, const JssTimetable *timetable);

/* A new array of the operations by start. Of equal ones, each follows what it waits for. */
int32_t *jss_ops_by_start(JssHost *host, const JssProblem *problem, const JssTimetable *timetable);

/* The problem pegged so that the timetable keeps to it. NULL if that fails within some tick. */
const JssProblem *jss_peg_as_timed(JssHost *host, const JssProblem *problem,
                                   const JssTimetable *timetable);

/* Writes each machine's queue into `queues`, from its users.first on, and their lengths. */
void jss_list_queues(JssHost *host, const JssProblem *problem, const JssTimetable *timetable,
                     int32_t *queues, int32_t *lengths);

/* The first position in a queue whose operation starts at `time` or later. */
static inline int jss_first_from(const JssTimetable *timetable, const int32_t *queue, int length,
                                 JssTime time)
{
    int low = 0;

    while (low < length) {
        int middle = (low + length) / 2;

        if (jss_span(timetable, queue[middle]).start < time)
            low = middle + 1;
        else
            length = middle;
    }
    return low;
}

#endif
