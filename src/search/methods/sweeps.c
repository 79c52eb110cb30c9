#include "search/methods/sweeps.h"

#include "base/sort.h"
#include "search/construct/placing.h"
#include "search/methods/population.h"

#define FEATURES                                                                                   \
    JSS_RESOURCE_BUT(JSS_HAS_ABSENCES | JSS_HAS_BATCHES | JSS_HAS_SUM | JSS_HAS_BLOCKING |         \
                     JSS_HAS_DOWNTIMES | JSS_HAS_LIMITS | JSS_HAS_OWN_COSTS)

/* In mean durations. The noise and the width of the window that gets it are drawn up to these. */
#define FIRST_NOISE 8
#define LAST_NOISE 4
#define WIDEST_WINDOW 8
#define FAINT_NOISE 0.05 /* everywhere else */
#define FIRST_TEMPERATURE 0.1
#define LAST_TEMPERATURE 0.02

/* An operation's place in the order: this share of it behind the end that the sweep meets first. */
#define PIVOT 0.1
#define KEYS_PER_DURATION 1024

#define THRIFT 1            /* see JssPlacementQuery */
#define PATIENCE_PER_OP 1.5 /* pairs of sweeps without progress that end a walk */

typedef struct Sweeper {
    JssSearch *search;
    JssPlacer *placer;
    JssTimetable current;
    double duration; /* the mean one */
    int32_t *list;
    int64_t *keys;
} Sweeper;

bool jss_can_sweep(const JssProblem *problem)
{
    return jss_fits_list(problem, FEATURES) && problem->objective == JSS_MAKESPAN &&
           !jss_has_changeover_rules(problem);
}

/* In mean durations. */
static double time_of(const Sweeper *sweeper, JssSpan span, bool goes_back)
{
    return ((double)(span.start - sweeper->search->problem->earliest_start) +
            (goes_back ? 1 - PIVOT : PIVOT) * (double)(span.end - span.start)) /
           sweeper->duration;
}

/* Lists the operations by their times, with noise in a window, and each after all it waits for. */
static void make_list(const Sweeper *sweeper, const JssTimetable *timetable, bool goes_back,
                      double noise)
{
    JssSearch *search = sweeper->search;
    const JssProblem *problem = search->problem;
    JssRandom *random = &search->random;
    int64_t *keys = sweeper->keys;
    double middle = time_of(
        sweeper, jss_span(timetable, jss_random_below(random, problem->op_count)), goes_back);
    double reach = WIDEST_WINDOW * jss_random_share(random) / 2;

    for (int at = 0; at < problem->op_count; at++) {
        int op = sweeper->list[at] = problem->order[at];
        double time = time_of(sweeper, jss_span(timetable, op), goes_back);

        time += (FAINT_NOISE + (fabs(time - middle) <= reach ? noise : 0)) *
                (jss_random_share(random) - 0.5);
        keys[op] = (int64_t)fmin(0x1p62, KEYS_PER_DURATION * time);
        for (int i = 0; i < jss_in_count(problem, op); i++)
            keys[op] = jss_max(keys[op], keys[jss_link_in(problem, op, i).op]);
        jss_work(search->host, 1 + jss_in_count(problem, op));
    }
    jss_sort_by_key(search->host, sweeper->list, problem->op_count, keys);
}

/* On the machine where op ends first or, backwards, starts last; and the quicker, the better. */
static JssPlacement find_place(JssPlacer *placer, int op, bool goes_back)
{
    const JssOp *step = &placer->problem->ops[op];
    JssPlacement best = {.obstacle = JSS_NO_GAP};
    JssPlacementQuery query = jss_placement_query(step->first_choice);
    JssTime best_score = INT64_MAX;

    query.goes_back = goes_back;
    query.thrift = THRIFT;
    for (; query.choice < step->end_choice; query.choice++) {
        JssPlacement place = jss_find_place(placer, &query);
        JssTime score = (goes_back ? -place.span.start : place.span.end) +
                        THRIFT * (place.span.end - place.span.start);

        if (jss_has_place(place) && score < best_score) {
            best = place;
            best_score = score;
        }
    }
    return best;
}

/* Returns whether all have found a place. */
static bool sweep(const Sweeper *sweeper, const JssTimetable *from, bool goes_back, double noise)
{
    int count = sweeper->search->problem->op_count;

    make_list(sweeper, from, goes_back, noise);
    jss_placer_clear(sweeper->placer);
    for (int at = 0; at < count; at++) {
        JssPlacement place =
            find_place(sweeper->placer, sweeper->list[goes_back ? count - 1 - at : at], goes_back);

        if (!jss_has_place(place))
            return false;
        jss_place(sweeper->placer, place);
    }
    return true;
}

/* One of the two gets the noise. NULL if an operation finds no place. */
static const JssTimetable *sweep_back_and_forth(const Sweeper *sweeper, double noise)
{
    bool shakes_first = jss_random_coin(&sweeper->search->random);

    return sweep(sweeper, &sweeper->current, true, shakes_first ? noise : 0) &&
                   sweep(sweeper, &sweeper->placer->timetable, false, shakes_first ? 0 : noise)
               ? jss_placer_finish(sweeper->placer)
               : NULL;
}

static void walk(void *state, JssTimetable *best)
{
    Sweeper *sweeper = state;
    JssSearch *search = sweeper->search;
    const JssProblem *problem = search->problem;

    jss_timetable_copy(problem, best, &search->schedule->timetable);
    jss_timetable_copy(problem, &sweeper->current, best);
    for (int idle = 0; idle < PATIENCE_PER_OP * problem->op_count && jss_search_step(search);
         idle++) {
        double progress = jss_search_progress(search);
        const JssTimetable *swept =
            sweep_back_and_forth(sweeper, jss_on_the_way(FIRST_NOISE, LAST_NOISE, progress) *
                                              jss_random_share(&search->random));
        double allowance = -sweeper->duration *
                           jss_on_the_way(FIRST_TEMPERATURE, LAST_TEMPERATURE, progress) *
                           log(1 - jss_random_share(&search->random));

        if (swept == NULL || (double)(swept->value - sweeper->current.value) > allowance)
            continue;
        jss_timetable_copy(problem, &sweeper->current, swept);
        jss_search_offer(search, swept);
        if (swept->value < best->value)
            idle = -1;
        if (swept->value <= best->value)
            jss_timetable_copy(problem, best, swept);
    }
}

void jss_sweep(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    Sweeper sweeper = {.search = search, .placer = jss_placer_create(search->host, problem)};

    search->source = "sweeps";
    sweeper.current = jss_timetable_create(search->host, problem);
    sweeper.list = JSS_NEW(search->host, int32_t, problem->op_count);
    sweeper.keys = JSS_NEW(search->host, int64_t, problem->op_count);
    sweeper.duration = jss_mean_duration(search->schedule);
    if (problem->op_count > 0)
        jss_evolve(search, walk, &sweeper);
}
