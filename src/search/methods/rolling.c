#include "search/methods/rolling.h"

#include "search/methods/anneal.h"
#include "search/moves/list_edits.h"
#include "search/moves/outlook.h"

/* The focus, in operations. */
#define LEAST_SIZE 120
#define SIZE_PER_MACHINE 4
#define STRIDE 0.33 /* as a share of its size */

/* Temperatures at each stop, as shares of jss_first_temperature(). */
#define FIRST_HEAT 0.2
#define LAST_HEAT 0.015

#define RELISTING_CHANCE 0.3 /* that the order of the starts is tried after a move */
#define END_DRAWS 30         /* for a late job's last operation in the focus */
#define MOST_WHOLE_LISTS 40
#define SPARE_SHARE 0.02 /* of the budget, for the last of those */

typedef struct Roller {
    JssSearch *search;
    JssListEditor *editor;
    JssLister *lister;
    JssOutlook *outlook;
    JssTimetable whole;   /* as it was last placed */
    JssTimetable current; /* with the choices, teams and times of all stops since */
    int32_t *order;       /* of the focus */
    JssForecast forecast;
    double hot;
} Roller;

/* Makes what is placed in the focus the current state. */
static void keep(Roller *roller, JssForecast forecast)
{
    const JssLister *lister = roller->lister;
    const JssTimetable *placed = &lister->placer->timetable;

    for (int at = 0; at < lister->op_count; at++) {
        int op = roller->order[at] = lister->list[lister->focus.first + at];

        roller->current.choice[op] = placed->choice[op];
        roller->current.teams[op] = placed->teams[op];
        jss_set_span(roller->current.times, op, jss_span(placed, op));
    }
    roller->forecast = forecast;
    jss_list_editor_reset(roller->editor);
}

/* Keeps the list if it costs at most so much more, and says whether it did. Limits go first. */
static bool try_list(Roller *roller, double allowance)
{
    if (!jss_place_focus(roller->lister))
        return false;

    JssForecast forecast = jss_forecast(roller->outlook);
    bool keeps = forecast.excess == roller->forecast.excess
                     ? forecast.cost <= roller->forecast.cost + allowance
                     : forecast.excess < roller->forecast.excess;

    if (keeps)
        keep(roller, forecast);
    return keeps;
}

static bool place_current(const Roller *roller, const int32_t *order)
{
    jss_list_like(roller->lister, &roller->current);
    jss_list_in_order(roller->lister, order);
    return jss_place_focus(roller->lister);
}

static int draw_last_op(const Roller *roller)
{
    const JssProblem *problem = roller->search->problem;
    const JssLister *lister = roller->lister;

    for (int draw = 1;; draw++) {
        int op = lister->ops[jss_random_below(&roller->search->random, lister->op_count)];
        const JssJob *job = &problem->jobs[problem->ops[op].job];

        if (draw == END_DRAWS ||
            ((op == job->last_op || !jss_is_in_focus(lister, op + 1)) &&
             jss_job_cost(problem, job, jss_span(&roller->current, job->last_op).end) > 0))
            return op;
    }
}

/* Returns whether the focus is placed. */
static bool anneal_in_focus(Roller *roller, JssRange places)
{
    JssSearch *search = roller->search;
    JssLister *lister = roller->lister;

    jss_lister_focus(lister, places);
    if (!place_current(roller, lister->list + places.first))
        return false;
    jss_outlook_renew(roller->outlook);
    keep(roller, jss_forecast(roller->outlook));
    while (jss_search_step(search)) {
        double heat = jss_on_the_way(FIRST_HEAT, LAST_HEAT, jss_search_progress(search));

        jss_edit_toward(roller->editor, draw_last_op(roller));
        if (try_list(roller, -heat * roller->hot * log(1 - jss_random_share(&search->random))) &&
            jss_random_chance(&search->random, RELISTING_CHANCE)) {
            jss_list_like(lister, &roller->current);
            try_list(roller, 0);
        }
    }
    return place_current(roller, roller->order);
}

static void take_whole(Roller *roller, const JssTimetable *timetable)
{
    jss_timetable_copy(roller->search->problem, &roller->whole, timetable);
    jss_timetable_copy(roller->search->problem, &roller->current, timetable);
    jss_search_offer(roller->search, timetable);
}

static bool place_rest(Roller *roller)
{
    JssLister *lister = roller->lister;

    jss_lister_focus(lister, (JssRange){lister->focus.first, roller->search->problem->op_count});
    if (!place_current(roller, lister->list + lister->focus.first))
        return false;
    take_whole(roller, jss_placer_finish(lister->placer));
    return true;
}

static bool begin(Roller *roller, JssSearch *search)
{
    const JssProblem *problem = search->problem;

    *roller = (Roller){.search = search, .hot = jss_first_temperature(search)};
    roller->whole = jss_timetable_create(search->host, problem);
    roller->current = jss_timetable_create(search->host, problem);
    jss_timetable_copy(problem, &roller->current, &search->schedule->timetable);
    roller->editor = jss_list_editor_create(search, &roller->current);
    roller->editor->order = roller->order = JSS_NEW(search->host, int32_t, problem->op_count);
    roller->lister = roller->editor->lister;
    jss_list_like(roller->lister, &roller->current);

    const JssTimetable *placed = jss_place_list(roller->lister);

    if (placed == NULL)
        return false;
    take_whole(roller, placed);
    roller->outlook =
        jss_outlook_create(roller->lister, &roller->whole, jss_mean_duration(search->schedule));
    return true;
}

JssValue jss_roll(JssSearch *search)
{
    int count = search->problem->op_count;
    int size = (int)fmin(
        count, fmax(LEAST_SIZE, SIZE_PER_MACHINE * (double)search->problem->machine_count));
    int stride = (int)ceil(STRIDE * size);
    int stops = (count - size + stride - 1) / stride + 1;
    Roller roller;

    search->source = "rolling";

    bool goes_on = begin(&roller, search);

    for (int left = stops; left > 0 && goes_on && jss_search_goes_on(search); left--) {
        int first = (int)jss_min((int64_t)(stops - left) * stride, count - size);
        JssBudget budget = jss_search_narrow(search, 1 / (left + SPARE_SHARE * stops));

        goes_on = anneal_in_focus(&roller, (JssRange){first, first + size});
        jss_search_widen(search, budget);
        if (goes_on && (left - 1) % (1 + stops / MOST_WHOLE_LISTS) == 0)
            goes_on = place_rest(&roller);
    }
    return roller.whole.excess == 0 ? roller.whole.value : JSS_NO_VALUE;
}
