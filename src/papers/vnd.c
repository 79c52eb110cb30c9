#include "papers/methods.h"

#include "papers/descent.h"
#include "search/construct/builder.h"
#include "search/construct/dispatch.h"

/* A flexible shop has wide plateaus, as several paths are longest at once. */
#define EQUAL_MOVES 30

static const JssOption routings_option = {
    .name = "routings",
    .type = JSS_OPTION_INTEGER,
    .standard = JSS_UNSET,
    .least = 1,
    .most = 1e6,
    .meaning = "Random routings drawn for each descent, which starts from the best. By default a "
               "quarter of the jobs, from 2 to 50.",
};

static void load_best_routing(JssSearch *search, int32_t *routing, JssTimetable *best)
{
    const JssProblem *problem = search->problem;
    int count = (int)jss_option_or(search->settings, &routings_option,
                                   jss_clamp((problem->job_count + 3) / 4, 2, 50));

    best->value = JSS_NO_VALUE;
    for (int i = 0; i < count && (jss_search_step(search) || i == 0); i++) {
        for (int op = 0; op < problem->op_count; op++)
            routing[op] = jss_random_between(&search->random, problem->ops[op].first_choice,
                                             problem->ops[op].end_choice - 1);
        jss_dispatch_once(search, JSS_SPT, routing);
        if (jss_schedule_value(search->schedule) < best->value)
            jss_timetable_copy(problem, best, &search->schedule->timetable);
    }
    jss_search_load(search, best);
}

/* Insertions until they are used up, then an exchange, and back to insertions after a gain. */
static void descend(JssNeighbourhood *insertions, JssNeighbourhood *exchanges)
{
    for (int equal_moves = 0; equal_moves < EQUAL_MOVES;) {
        JssValue gain = jss_take_best_neighbour(insertions, true);

        if (gain <= 0)
            gain = jss_max(gain, jss_take_best_neighbour(exchanges, gain < 0));
        if (gain < 0)
            return;
        equal_moves = gain > 0 ? 0 : equal_moves + 1;
    }
}

static void run(JssSearch *search)
{
    if (!jss_builder_open(search))
        return;

    int32_t *routing = JSS_NEW(search->host, int32_t, search->problem->op_count);
    JssTimetable start = jss_timetable_create(search->host, search->problem);
    JssNeighbourhood *insertions = jss_op_moves(search, JSS_INSERTIONS);
    JssNeighbourhood *exchanges = jss_op_moves(search, JSS_EXCHANGES);

    if (search->is_warm) {
        jss_search_load(search, &search->best);
        descend(insertions, exchanges);
    }
    do {
        load_best_routing(search, routing, &start);
        descend(insertions, exchanges);
    } while (jss_search_goes_on(search));
}

const JssMethod jss_vnd_method = {
    .name = "vnd",
    .summary = "Descends from random routings by insertions and exchanges on the critical path.",
    .accepts = JSS_CLASSIC_PROBLEMS,
    .options = (const JssOption *const[]){&routings_option, NULL},
    .features = JSS_CLASSIC_FEATURES,
    .run = run,
};
