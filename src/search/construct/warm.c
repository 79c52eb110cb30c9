#include "search/construct/warm.h"

#include "base/sort.h"
#include "model/pegging.h"
#include "search/construct/builder.h"
#include "search/construct/mending.h"
#include "search/construct/pegged.h"

#define GAPS_SHARE 0.1 /* of the budget, at most, for putting new operations into gaps */
/* Placements for one list, whose retries on blocking machines could otherwise take very long. */
#define LEAST_PATIENCE 2000
#define PATIENCE_PER_OP 8

#define MENDING_ROUNDS 12 /* for a plan that breaks a limit now */

/* Known operations keep their seq, and the others follow in time order. */
static bool is_queued_earlier(const void *context, int32_t a, int32_t b)
{
    const JssEarlierPlan *plan = context;
    bool is_a_known = plan->choices[a] != JSS_NONE;
    bool is_b_known = plan->choices[b] != JSS_NONE;

    if (is_a_known != is_b_known)
        return is_a_known;
    return is_a_known ? plan->seqs[a] < plan->seqs[b] : plan->times[a] < plan->times[b];
}

/* Loads the known operations in their earlier order, and new ones behind them or in no queue. */
static bool load_earlier_queues(JssSearch *search, const JssEarlierPlan *plan, bool queues_new)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssTimetable earlier = jss_timetable_create(host, problem);
    JssTimetable *timetable = &earlier;
    int32_t *order = jss_copy_order(host, problem);
    int32_t *lengths = JSS_NEW(host, int32_t, problem->machine_count);

    jss_sort(host, order, problem->op_count, is_queued_earlier, plan);
    for (int i = 0; i < problem->op_count; i++) {
        int op = order[i];
        bool is_new = plan->choices[op] == JSS_NONE;
        int choice = is_new ? problem->ops[op].first_choice : plan->choices[op];

        timetable->choice[op] = choice;
        timetable->position[op] =
            is_new && !queues_new ? JSS_NONE : lengths[problem->choices[choice].machine]++;
        jss_set_span(timetable->times, op, (JssSpan){plan->times[op], plan->times[op]});
        jss_work(host, 2);
    }
    if (!jss_fits_list(problem, JSS_QUEUE_FEATURES) ||
        !jss_schedule_load(search->schedule, timetable, NULL))
        return false;
    if (queues_new)
        jss_search_offer(search, &search->schedule->timetable);
    if (!jss_has_floors(problem) || (!queues_new && search->schedule->timetable.excess == 0))
        return true;

    /* No result has this value, so the earlier starts become floors. */
    earlier.value = -1;
    return jss_schedule_load(search->schedule, timetable, NULL);
}

/* Exact where the repair is not: it keeps swaps and close calls that the repair would avoid. */
static JssValue offer_plan(JssSearch *search, const JssEarlierPlan *plan)
{
    if (plan->is_valid)
        jss_search_load(search, &plan->timetable);
    else if (!load_earlier_queues(search, plan, true))
        return JSS_NO_VALUE;
    jss_search_offer(search, &search->schedule->timetable);
    return jss_count_breaches(search->host, search->problem, &search->schedule->timetable) > 0
               ? JSS_NO_VALUE
               : jss_schedule_value(search->schedule);
}

static void offer_repaired_timeline(JssSearch *search, const JssEarlierPlan *plan)
{
    const JssProblem *problem = search->problem;
    JssBuilder *builder = search->builder;
    int32_t *order = jss_copy_order(search->host, problem);

    jss_sort_by_key(search->host, order, problem->op_count, plan->times);
    jss_builder_reset(builder, NULL);
    for (int i = 0; i < problem->op_count; i++) {
        int choice = plan->choices[order[i]];

        if (!jss_builder_has_placed(builder, order[i]))
            jss_builder_place(builder,
                              choice != JSS_NONE ? choice : jss_builder_choose(builder, order[i]));
    }
    if (jss_builder_load(search))
        jss_search_offer(search, &search->schedule->timetable);
    if (jss_has(problem, JSS_HAS_LIMITS) && !jss_search_has_schedule(search)) {
        JssTimetable *built = &builder->placer->timetable;

        for (int op = 0; op < problem->op_count; op++)
            jss_set_span(built->times, op, (JssSpan){plan->times[op], plan->times[op]});
        jss_mend(search, jss_lister_create(search->host, problem), built, MENDING_ROUNDS);
    }
}

/* Among op's machines, the place that ends first; or else the obstacle on one of them. */
static JssPlacement find_gap(JssPlacer *placer, int op, JssTime from)
{
    const JssOp *step = &placer->problem->ops[op];
    JssPlacement best = jss_earliest_place(placer, step->first_choice, from);

    for (int c = step->first_choice + 1; c < step->end_choice; c++) {
        JssPlacement place = jss_earliest_place(placer, c, from);

        if (place.obstacle == JSS_NO_OBSTACLE &&
            (best.obstacle != JSS_NO_OBSTACLE || place.span.end < best.span.end))
            best = place;
    }
    return best;
}

/* Has the new step before op go later, if that is what its obstacle calls for. */
static int retry_earlier_step(JssPlacer *placer, const JssEarlierPlan *plan, int op,
                              JssPlacement place, JssTime *froms)
{
    const JssTimetable *timetable = &placer->timetable;
    int previous = placer->problem->ops[op].previous;

    if (previous == JSS_NONE || plan->choices[previous] != JSS_NONE || previous != op - 1 ||
        (place.obstacle != JSS_BLOCKS_OTHER &&
         (place.obstacle != JSS_WAITS_TOO_LONG || place.cause != previous)))
        return JSS_NONE;
    froms[previous] = place.obstacle == JSS_BLOCKS_OTHER
                          ? jss_max(jss_span(timetable, previous).start + 1,
                                    jss_span(timetable, place.cause).start)
                          : jss_start_for_end(placer->problem, timetable->choice[previous],
                                              jss_span(timetable, previous).end + place.miss);
    jss_unplace(placer, previous);
    return previous;
}

static bool place_new_steps(JssSearch *search, const JssEarlierPlan *plan)
{
    const JssProblem *problem = search->problem;
    JssPlacer *placer = search->builder->placer;
    JssTime *froms = JSS_NEW(search->host, JssTime, problem->op_count);

    for (int op = 0; op < problem->op_count; op++)
        froms[op] = JSS_NO_TIME;
    for (int op = 0; op < problem->op_count;) {
        if (jss_is_placed(placer, op)) {
            op++;
            continue;
        }
        if (!jss_search_goes_on(search))
            return false;

        JssPlacement place = find_gap(placer, op, froms[op]);

        if (place.obstacle == JSS_NO_OBSTACLE)
            jss_place(placer, place);
        else
            op = retry_earlier_step(placer, plan, op, place, froms);
        if (op == JSS_NONE)
            return false;
    }
    return true;
}

/* The known operations as if there were no others, and the new ones in the gaps that they leave. */
static void offer_filled_gaps(JssSearch *search, const JssEarlierPlan *plan)
{
    JssPlacer *placer = search->builder->placer;
    bool has_new = false;

    for (int op = 0; op < search->problem->op_count; op++)
        has_new |= plan->choices[op] == JSS_NONE && !jss_is_closing(search->problem, op);
    if (!has_new || !load_earlier_queues(search, plan, false))
        return;

    JssBudget budget = jss_search_narrow(search, GAPS_SHARE);

    jss_placer_load(placer, &search->schedule->timetable);
    if (place_new_steps(search, plan)) {
        jss_search_load(search, jss_placer_finish(placer));
        JSS_ASSERT(placer->timetable.excess > 0 ||
                   jss_schedule_value(search->schedule) <= placer->timetable.value);
        jss_search_offer(search, &search->schedule->timetable);
    }
    jss_search_widen(search, budget);
}

static void offer_list(JssSearch *search, JssLister *lister)
{
    if (!jss_search_has_time(search) && jss_search_has_schedule(search))
        return;
    jss_lister_clear(lister);
    lister->patience = LEAST_PATIENCE + PATIENCE_PER_OP * (int64_t)search->problem->op_count;

    const JssTimetable *timetable = jss_place_list(lister);

    if (timetable)
        jss_search_offer(search, timetable);
}

/* Of equal schedules the first is kept, so those that change least come first. */
static void offer_earlier_lists(JssSearch *search, const JssEarlierPlan *plan)
{
    const JssProblem *problem = search->problem;
    JssLister *lister = jss_lister_create(search->host, problem);

    jss_list_like(lister, &plan->timetable);
    for (int is_in_turn = 0; is_in_turn <= 1; is_in_turn++) {
        for (int op = 0; op < problem->op_count; op++)
            lister->keys[op] =
                plan->times[op] + (is_in_turn || plan->starts[op] != JSS_NULL ? 0 : JSS_NEVER);
        lister->floors = &plan->timetable;
        offer_list(search, lister);
        lister->floors = NULL;
        offer_list(search, lister);
    }
}

static void offer_all(JssSearch *search, const JssEarlierPlan *plan)
{
    offer_plan(search, plan);
    if (jss_has(search->problem, JSS_HAS_TEAMS))
        offer_earlier_lists(search, plan);
    if (jss_builder_open(search)) {
        offer_repaired_timeline(search, plan);
        offer_filled_gaps(search, plan);
    }
}

/* Material goes to the steps in the order of their earlier starts, and to new ones after them. */
static JssSearch *peg_as_planned(JssSearch *search, const JssEarlierPlan *plan)
{
    const JssProblem *problem = search->problem;
    int64_t *keys = JSS_NEW(search->host, int64_t, problem->op_count);
    JssTime *ends = JSS_NEW(search->host, JssTime, problem->op_count);

    for (int op = 0; op < problem->op_count; op++) {
        bool is_new = plan->starts[op] == JSS_NULL && !jss_is_closing(problem, op);

        ends[op] = plan->starts[op] == JSS_NULL
                       ? plan->times[op] + jss_shortest_duration(problem, op)
                       : jss_max(plan->ends[op], plan->times[op]);
        keys[op] = jss_pegging_key(problem, op, (JssSpan){plan->times[op], ends[op]}) +
                   (is_new ? 16 * JSS_NEVER : 0);
    }
    return jss_search_pegged(search, jss_peg_somehow(search, keys, ends));
}

JssValue jss_offer_plan(JssSearch *search, const JssEarlierPlan *plan)
{
    JssSearch *own =
        jss_has(search->problem, JSS_HAS_MATERIAL) ? peg_as_planned(search, plan) : search;
    JssValue value = own ? offer_plan(own, plan) : JSS_NO_VALUE;

    if (own && own != search)
        jss_hand_back(search, own, search->source);
    return value;
}

void jss_warm_start(JssSearch *search, const JssEarlierPlan *plan)
{
    JssMark mark = jss_mark(search->host);
    JssSearch *own =
        jss_has(search->problem, JSS_HAS_MATERIAL) ? peg_as_planned(search, plan) : search;

    search->source = "warm_start";
    if (own == search) {
        offer_all(search, plan);
    } else if (own) {
        JssEarlierPlan later = *plan;

        later.times =
            jss_copy_of(search->host, plan->times, own->problem->op_count, sizeof(JssTime));
        jss_draw_timeline(search->host, own->problem, &later);
        offer_all(own, &later);
        jss_hand_back(search, own, search->source);
    }
    search->is_warm = jss_search_has_schedule(search);
    jss_free_since(search->host, mark);
}
