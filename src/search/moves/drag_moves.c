/*
 * Moves one step of a job, and drags the later steps along: each goes where it ends soon and pushes
 * its follower little, as far as the present times tell. Where machines are busy, a step that moved
 * alone would only leave its next machine waiting.
 */
#include "schedule/station.h"
#include "search/moves/moves.h"
#include "search/moves/neighbourhood.h"

#define FEATURES JSS_ROUTING_FEATURES

#define MOST_STEPS 16         /* that are dragged along */
#define PLACES_TRIED 4        /* for each of them, on each machine */
#define TYPICAL_PUSH_WEIGHT 6 /* a move's is up to e times more or less */

/* The step that leads. */
#define FIRST_STEP_CHANCE 0.8    /* that it is the job's first, if that is near the window */
#define OTHER_MACHINE_CHANCE 0.3 /* that one of its other machines is tried */
#define LATER_CHANCE 0.5
#define NEAR_CHANCE 0.5
#define NEAR_MOVE 2 /* positions */
#define FURTHEST_MOVE 10

/* See JssNeighbourhood. */
#define HEAT 1.4
#define STRIDE 1

typedef struct Place {
    int choice;
    int position;
    JssSpan span;
    double score;
} Place;

typedef struct Drag {
    JssSchedule *schedule;
    double push_weight; /* the ticks of its own delay that a tick of push is worth */
    int first;
    Place places[MOST_STEPS + 1]; /* of the steps from the first on */
    Place best;
} Drag;

/* On a station it takes its turn as it comes. */
static void try_station(Drag *drag, int choice, JssTime arrival, JssTime from)
{
    const JssSchedule *schedule = drag->schedule;
    int m = schedule->problem->choices[choice].machine;
    int position = jss_queue_position(schedule, m, from);
    JssSpan span =
        jss_station_fit((JssStationLoad){schedule->host, schedule->problem, &schedule->timetable,
                                         jss_queue(schedule, m), position, NULL},
                        choice, schedule->problem->machines[m].kind == JSS_OPEN ? arrival : from);

    if ((double)span.end < drag->best.score)
        drag->best = (Place){choice, position, span, (double)span.end};
}

/* Tries `count` places, from the first whose follower is not over by the time `from`. */
static void try_places(Drag *drag, int choice, JssTime arrival, JssTime from, int count)
{
    const JssSchedule *schedule = drag->schedule;
    const JssProblem *problem = schedule->problem;
    const JssTimetable *timetable = &schedule->timetable;
    int m = problem->choices[choice].machine;

    if (JSS_UNLIKELY(jss_is_on_station(problem, choice))) {
        try_station(drag, choice, arrival, from);
        return;
    }

    int position = jss_queue_position(schedule, m, from);

    position -= jss_end(schedule, jss_queue_at(schedule, m, position - 1)) > from;
    for (; count > 0 && position <= schedule->queue_lengths[m]; count--, position++) {
        int before = jss_queue_at(schedule, m, position - 1);
        int after = jss_queue_at(schedule, m, position);
        JssSpan span =
            jss_fit(schedule->host, problem, choice,
                    jss_machine_free(problem, timetable, m, before, JSS_NONE),
                    jss_setup_after(problem, timetable, before, choice).duration, arrival);
        JssTime push = after == JSS_NONE
                           ? 0
                           : span.end +
                                 jss_setup_before(problem, timetable, choice, after).duration -
                                 jss_start(schedule, after);
        double score = (double)span.end + drag->push_weight * (double)jss_max(0, push);

        jss_work(schedule->host, 4);
        if ((double)span.end >= drag->best.score)
            return;
        if (score < drag->best.score)
            drag->best = (Place){choice, position, span, score};
    }
}

/* When the job is ready for the choice, with the steps that have been dragged so far. */
static JssTime arrival_for(const Drag *drag, int choice)
{
    const JssProblem *problem = drag->schedule->problem;
    const JssTimetable *timetable = &drag->schedule->timetable;
    int op = problem->choices[choice].op;
    JssTime arrival = problem->choices[choice].earliest;

    for (int i = jss_in_count(problem, op) - 1; i >= 0; i--) {
        JssLink link = jss_link_in(problem, op, i);
        JssSpan span = link.op >= drag->first && link.op < op
                           ? drag->places[link.op - drag->first].span
                           : jss_span(timetable, link.op);

        arrival = jss_max(
            arrival, jss_link_arrival(problem, link, timetable->choice[link.op], span, choice));
    }
    return arrival;
}

/* When op would run if it passed a few of its neighbours. */
static JssTime draw_aim(const JssSchedule *schedule, JssRandom *random, int op)
{
    int distance = jss_random_between(
        random, 1, jss_random_chance(random, NEAR_CHANCE) ? NEAR_MOVE : FURTHEST_MOVE);
    bool is_later = jss_random_chance(random, LATER_CHANCE);
    int other = jss_queue_at(schedule, schedule->nodes[op].machine,
                             schedule->timetable.position[op] + (is_later ? distance : -distance));

    return is_later ? jss_end(schedule, other) : jss_start(schedule, other);
}

static JssValue test(JssNeighbourhood *self, int64_t index, JssValue limit)
{
    JssSchedule *schedule = self->search->schedule;
    const JssProblem *problem = schedule->problem;
    JssRandom *random = &self->search->random;
    int first = jss_draw_op(schedule, random);
    const JssJob *job = &problem->jobs[problem->ops[first].job];

    (void)index;
    (void)limit;
    if (jss_random_chance(random, FIRST_STEP_CHANCE) &&
        schedule->rank[job->first_op] >= 2 * schedule->focus.first - schedule->focus.end)
        first = job->first_op;

    Drag drag;

    drag.schedule = schedule;
    drag.push_weight = TYPICAL_PUSH_WEIGHT * exp(2 * jss_random_share(random) - 1);
    drag.first = first;

    JssTime aim = draw_aim(schedule, random, first);
    int last = jss_clamp(first + MOST_STEPS, 0, job->last_op);

    while (last > first && schedule->rank[last] >= schedule->timed_count)
        last--;
    for (int op = first; op <= last; op++)
        jss_schedule_move(schedule, op, schedule->timetable.choice[op], JSS_NONE);
    for (int op = first; op <= last; op++) {
        drag.best = (Place){.score = INFINITY};
        for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
            JssTime arrival = arrival_for(&drag, c);

            if (op > first)
                try_places(&drag, c, arrival, arrival, PLACES_TRIED);
            else if (c == schedule->timetable.choice[op] ||
                     jss_random_chance(random, OTHER_MACHINE_CHANCE))
                try_places(&drag, c, arrival, jss_max(aim, arrival), 1);
        }
        drag.places[op - first] = drag.best;
        jss_schedule_move(schedule, op, drag.best.choice, drag.best.position);
    }
    return jss_schedule_retime(schedule) ? jss_schedule_value(schedule) : JSS_NO_VALUE;
}

JssNeighbourhood *jss_drag_moves(JssSearch *search)
{
    if (!jss_fits_list(search->problem, FEATURES))
        return NULL;

    JssNeighbourhood *moves = JSS_NEW(search->host, JssNeighbourhood, 1);

    *moves = (JssNeighbourhood){.search = search,
                                .reset = jss_reset_nothing,
                                .test = test,
                                .settle = jss_settle_edits,
                                .heat = HEAT,
                                .stride = STRIDE,
                                .keeps_to_focus = true};
    return moves;
}
