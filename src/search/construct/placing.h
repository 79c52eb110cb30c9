/*
 * Placing: operations get their times one by one, in any order, and keep them.
 *
 * Each goes into the earliest or the latest gap of its machine and its resources in which it breaks
 * no rule with what is placed already. So a rule is tested when the last operation that it concerns
 * is placed, and a timetable in which all have found a place is valid. A step can find none, as
 * when its job would block a machine that another needs; the caller may then take something out and
 * try again.
 *
 *     JssPlacement place = jss_earliest_place(placer, choice, JSS_NO_TIME);
 *
 *     if (place.obstacle == JSS_NO_OBSTACLE)
 *         jss_place(placer, place);
 */
#ifndef JSS_SEARCH_CONSTRUCT_PLACING_H
#define JSS_SEARCH_CONSTRUCT_PLACING_H

#include "schedule/station.h"
#include "schedule/stints.h"

#define JSS_PLACING_FEATURES JSS_FACTORY_BUT(JSS_HAS_MATERIAL)

typedef struct JssPlacer {
    JssHost *host;
    const JssProblem *problem;
    JssTimetable
        timetable;   /* positions, value and who takes over are true after jss_placer_finish() */
    int32_t *queues; /* a machine's begins at its users.first */
    int32_t *queue_lengths;
    JssProfile *profiles; /* by pool */
    JssTime
        *free_times; /* by machine: when all that is placed has left it, or a station has room */

    /* The rest is private. */
    JssProfile *empty_profiles;
    struct JssTeamState *team_states; /* by operation */
    JssRota *rota;
    JssStints *stints; /* of all runs that it has found since it was cleared */
    double *scores;    /* by candidate */
} JssPlacer;

typedef enum JssObstacle {
    JSS_NO_OBSTACLE,
    JSS_TOO_EARLY,    /* it would start before `cause` allows, or with none before its `earliest` */
    JSS_TOO_LATE,     /* it would end after `cause` needs it, or with none after the horizon */
    JSS_BLOCKS_OTHER, /* until it starts, its job would block the machine that `cause` needs */
    JSS_NO_GAP,       /* its machine has no room */

    /* These break only a limit. They come with the place, for a caller that takes it anyway. */
    JSS_WAITS_TOO_LONG, /* after `cause` */
    JSS_PAST_LIMIT      /* its latest_start or its deadline */
} JssObstacle;

typedef struct JssPlacement {
    JssObstacle obstacle;
    int32_t cause; /* an operation, or JSS_NONE */
    JssTime miss;  /* by how many ticks it is too early or too late, or blocks too long */
    int32_t choice;
    int32_t position;
    JssSpan span;

    /* With teams. */
    JssTeamCode team;
    JssSpan setup;
    JssRange stints[JSS_PHASE_COUNT];
    JssTeamCode next_team; /* the turn after it gets another setup, and perhaps another setter */
    JssSpan next_setup;
    JssRange next_stints;
    bool joins; /* the load that ends at its position, which then has this setup and span */
} JssPlacement;

/* What a place is looked for with. */
typedef struct JssPlacementQuery {
    int32_t choice;
    bool goes_back; /* for the latest place, and not the earliest */
    bool goes_last; /* behind all that its machine has, unless that is a station */
    JssSpan window; /* its earliest start and its latest end */
    JssTime least_end;

    /* With teams. */
    JssTeamCode team;
    double thrift;      /* ticks of later end that a tick less of work is worth, among teams */
    JssTime setup_from; /* where its setup is to begin, if it can */
    int32_t mate;       /* an operation whose load may start or end later for this one's sake */
    const JssTimetable *hints; /* whose handovers are kept if they can be; or NULL */
} JssPlacementQuery;

static inline JssPlacementQuery jss_placement_query(int choice)
{
    return (JssPlacementQuery){.choice = choice,
                               .window = {JSS_NO_TIME, JSS_NEVER},
                               .least_end = JSS_NO_TIME,
                               .team = JSS_ANY_TEAM,
                               .setup_from = JSS_NO_TIME,
                               .mate = JSS_NONE};
}

static inline bool jss_has_place(JssPlacement place)
{
    return place.obstacle == JSS_NO_OBSTACLE || place.obstacle >= JSS_WAITS_TOO_LONG;
}

/* With nothing placed. */
JssPlacer *jss_placer_create(JssHost *host, const JssProblem *problem);
void jss_placer_clear(JssPlacer *placer);

/* Starts again with the operations that are in the timetable's queues, at their times there. */
void jss_placer_load(JssPlacer *placer, const JssTimetable *timetable);

static inline bool jss_is_placed(const JssPlacer *placer, int op)
{
    return placer->timetable.position[op] != JSS_NONE;
}

/* The earliest start that the choice's job allows, as far as it is placed. */
static inline JssTime jss_placed_release(const JssPlacer *placer, int choice)
{
    return jss_max(placer->problem->choices[choice].earliest,
                   jss_job_ready(placer->problem, &placer->timetable, choice).time);
}

JssPlacement jss_find_place(JssPlacer *placer, const JssPlacementQuery *query);

/* The earliest place that starts at `from` or later. */
static inline JssPlacement jss_earliest_place(JssPlacer *placer, int choice, JssTime from)
{
    JssPlacementQuery query = jss_placement_query(choice);

    query.window.start = from;
    return jss_find_place(placer, &query);
}

/* Takes a place that was found since the last change, and has no obstacle but a limit. */
void jss_place(JssPlacer *placer, JssPlacement place);

/* Takes out the operation that was placed last. */
void jss_unplace(JssPlacer *placer, int op);

/*
 * Takes out any operation, unless the one after it could then not be set up in time.
 * Its load may get shorter. *place puts it back, once all that was done since is undone.
 */
bool jss_lift(JssPlacer *placer, int op, JssPlacement *place);

/* Setups that take a resource are placed early. This makes each as late as it can be. */
void jss_delay_setups(JssPlacer *placer);

/* Completes the timetable, in which every operation must be placed. Its value has no penalty. */
const JssTimetable *jss_placer_finish(JssPlacer *placer);

/*
 * Appending is the quick case, for an operation that nothing placed waits for. It never fails: if
 * jobs swap machines, the times come out too early, and only queues can find the true ones. It
 * ignores limits.
 */

static inline int32_t *jss_placed_on(const JssPlacer *placer, int machine)
{
    return placer->queues + placer->problem->machines[machine].users.first;
}

/* The operation at a position of a machine, or JSS_NONE off either end. */
static inline int jss_placed_at(const JssPlacer *placer, int machine, int position)
{
    if (position < 0 || position >= placer->queue_lengths[machine])
        return JSS_NONE;
    return jss_placed_on(placer, machine)[position];
}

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

static inline JssRange jss_placed_turn(const JssPlacer *placer, int machine, int position)
{
    return jss_turn_at(placer->host, placer->problem, &placer->timetable,
                       jss_placed_on(placer, machine), placer->queue_lengths[machine], position);
}

static inline JssSetup jss_appended_setup(const JssPlacer *placer, int choice)
{
    int machine = placer->problem->choices[choice].machine;
    int length = placer->queue_lengths[machine];

    if (!jss_has(placer->problem, JSS_HAS_SETUPS_OR_COSTS))
        return (JssSetup){0, 0};
    return jss_setup_after(placer->problem, &placer->timetable,
                           jss_placed_at(placer, machine, length - 1), choice);
}

JssSpan jss_appended_stay(const JssPlacer *placer, int choice);

/* With teams. It joins the last load if that need not start later. */
JssPlacement jss_appended_place(JssPlacer *placer, int choice);

JssSpan jss_appended_team_span(JssPlacer *placer, int choice);

/* When the choice would run behind all that its machine has. */
JSS_INLINE JssSpan jss_appended_span(JssPlacer *placer, int choice)
{
    const JssProblem *problem = placer->problem;

    if (JSS_UNLIKELY(jss_has(problem, JSS_HAS_TEAMS)))
        return jss_appended_team_span(placer, choice);
    if (JSS_UNLIKELY(jss_is_on_station(problem, choice)))
        return jss_appended_stay(placer, choice);
    return jss_fit(placer->host, problem, choice,
                   placer->free_times[problem->choices[choice].machine],
                   jss_appended_setup(placer, choice).duration,
                   jss_job_ready(problem, &placer->timetable, choice).time);
}

void jss_append(JssPlacer *placer, int choice);

/* Appends the choices of these operations, in this order. */
void jss_append_all(JssPlacer *placer, const int32_t *ops, int count, const int32_t *choices);

#endif
