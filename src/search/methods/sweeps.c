#include "search/methods/sweeps.h"

#include "base/sort.h"
#include "search/construct/placing.h"

#define FEATURES                                                                                   \
    JSS_ROUTING_BUT(JSS_HAS_SUM | JSS_HAS_BLOCKING | JSS_HAS_DOWNTIMES | JSS_HAS_LIMITS |          \
                    JSS_HAS_OWN_COSTS)

/* The width of the noise, in mean durations. */
#define FIRST_NOISE 0.6
#define LAST_NOISE 0.1

/* An operation's place in the order: this share of it behind the end that the sweep meets first. */
#define PIVOT 0.3
#define KEYS_PER_DURATION 1024

typedef struct Sweeper {
    JssSearch *search;
    JssPlacer *placer;
    double duration; /* the mean one */
    int32_t *list;
    int64_t *keys;
} Sweeper;

bool jss_can_sweep(const JssProblem *problem)
{
    return jss_fits_list(problem, FEATURES) && problem->objective == JSS_MAKESPAN &&
           problem->setup_rules.count == 0;
}

/* Lists the operations by their times, with noise, and each after all that it waits for. */
static void make_list(const Sweeper *sweeper, bool goes_back, double noise)
{
    JssSearch *search = sweeper->search;
    const JssProblem *problem = search->problem;
    int64_t *keys = sweeper->keys;

    for (int at = 0; at < problem->op_count; at++) {
        int op = sweeper->list[at] = problem->order[at];
        JssSpan span = jss_span(&sweeper->placer->timetable, op);
        double time = (double)(span.start - problem->earliest_start) +
                      (goes_back ? 1 - PIVOT : PIVOT) * (double)(span.end - span.start);

        keys[op] =
            (int64_t)fmin(0x1p62, KEYS_PER_DURATION * (time / sweeper->duration +
                                                       noise * jss_random_share(&search->random)));
        for (int i = 0; i < jss_in_count(problem, op); i++)
            keys[op] = jss_max(keys[op], keys[jss_link_in(problem, op, i).op]);
        jss_work(search->host, 1 + jss_in_count(problem, op));
    }
    jss_sort_by_key(search->host, sweeper->list, problem->op_count, keys);
}

/* On the machine where op ends first or, backwards, starts last. */
static JssPlace find_place(JssPlacer *placer, int op, bool goes_back)
{
    const JssOp *step = &placer->problem->ops[op];
    JssPlace best = {.obstacle = JSS_NO_GAP};

    for (int c = step->first_choice; c < step->end_choice; c++) {
        JssPlace place = goes_back ? jss_latest_place(placer, c, JSS_NEVER)
                                   : jss_earliest_place(placer, c, JSS_NO_TIME);

        if (jss_has_place(place) &&
            (!jss_has_place(best) ||
             (goes_back ? place.span.start > best.span.start : place.span.end < best.span.end)))
            best = place;
    }
    return best;
}

/* Returns whether all have found a place. */
static bool sweep(const Sweeper *sweeper, bool goes_back, double noise)
{
    int count = sweeper->search->problem->op_count;

    make_list(sweeper, goes_back, noise);
    jss_placer_clear(sweeper->placer);
    for (int at = 0; at < count; at++) {
        JssPlace place =
            find_place(sweeper->placer, sweeper->list[goes_back ? count - 1 - at : at], goes_back);

        if (!jss_has_place(place))
            return false;
        jss_place(sweeper->placer, place);
    }
    return true;
}

void jss_sweep(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    Sweeper sweeper = {.search = search, .placer = jss_placer_create(search->host, problem)};

    search->source = "sweeps";
    sweeper.list = JSS_NEW(search->host, int32_t, problem->op_count);
    sweeper.keys = JSS_NEW(search->host, int64_t, problem->op_count);
    for (int op = 0; op < problem->op_count; op++)
        sweeper.duration +=
            (double)jss_max(1, search->schedule->nodes[op].duration) / problem->op_count;
    jss_placer_load(sweeper.placer, &search->schedule->timetable);
    while (jss_search_step(search)) {
        double noise = FIRST_NOISE * pow(LAST_NOISE / FIRST_NOISE, jss_search_progress(search));

        if (sweep(&sweeper, true, noise) && sweep(&sweeper, false, noise))
            jss_search_offer(search, jss_placer_finish(sweeper.placer));
        else
            jss_placer_load(sweeper.placer, &search->best);
    }
}
