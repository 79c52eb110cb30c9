#include "search/construct/warm.h"

#include "base/sort.h"
#include "search/construct/builder.h"

JssEarlierPlan *jss_earlier_plan(const JssDocument *document, const JssProblem *problem,
                                 const JssRows *rows)
{
    JssHost *host = document->host;
    const JssOperationRow *operations = document->tables[JSS_OPERATIONS].operations;
    JssEarlierPlan *plan = JSS_NEW(host, JssEarlierPlan, 1);

    plan->choices = jss_alloc_indexes(host, problem->op_count);
    plan->seqs = JSS_NEW(host, int32_t, problem->op_count);
    plan->starts = JSS_NEW(host, JssTime, problem->op_count);
    for (int op = 0; op < problem->op_count; op++) {
        const JssOp *step = &problem->ops[op];
        const JssOperationRow *operation = &operations[problem->choices[step->first_choice].row];
        int found = jss_rows_find(rows, JSS_KEY(operation->job, operation->step));

        jss_work(host, 16 + step->end_choice - step->first_choice);
        plan->starts[op] = JSS_NULL;
        if (found == JSS_NONE)
            continue;
        plan->starts[op] =
            jss_max(-JSS_MAX_TIME, jss_min(rows->schedule[found].start_time, JSS_MAX_TIME));
        plan->seqs[op] = (int32_t)rows->schedule[found].seq;
        for (int c = step->first_choice; c < step->end_choice; c++)
            if (operations[problem->choices[c].row].machine == rows->schedule[found].machine)
                plan->choices[op] = c;
    }
    return plan;
}

typedef struct Timeline {
    const JssEarlierPlan *plan;
    JssTime
        *times; /* by operation: its earlier start, or a guess, and no sooner than its causes' */
} Timeline;

static Timeline draw_timeline(JssHost *host, const JssProblem *problem, const JssEarlierPlan *plan)
{
    Timeline timeline = {plan, JSS_NEW(host, JssTime, problem->op_count)};

    for (int op = 0; op < problem->op_count; op++) {
        const JssOp *step = &problem->ops[op];
        JssRange links = jss_predecessors(problem, op);
        JssTime time = plan->starts[op];

        if (time == JSS_NULL)
            time = step->previous == JSS_NONE
                       ? problem->choices[step->first_choice].earliest
                       : timeline.times[op - 1] + problem->choices[step[-1].first_choice].duration;
        if (step->previous != JSS_NONE)
            time = jss_max(time, timeline.times[op - 1]);
        for (int link = links.first; link < links.end; link++)
            time = jss_max(time, timeline.times[problem->links[link].op]);
        timeline.times[op] = time;
        jss_work(host, 2);
    }
    return timeline;
}

/* Known operations keep their seq, and the others follow in time order. */
static bool is_queued_earlier(const void *context, int32_t a, int32_t b)
{
    const Timeline *timeline = context;
    bool is_a_known = timeline->plan->choices[a] != JSS_NONE;
    bool is_b_known = timeline->plan->choices[b] != JSS_NONE;

    if (is_a_known != is_b_known)
        return is_a_known;
    return is_a_known ? timeline->plan->seqs[a] < timeline->plan->seqs[b]
                      : timeline->times[a] < timeline->times[b];
}

/* Exact where the repair is not: it keeps swaps and close calls that the repair would avoid. */
static JssValue offer_earlier_queues(JssSearch *search, const Timeline *timeline)
{
    if (!jss_fits_list(search->problem, JSS_QUEUE_FEATURES))
        return JSS_NO_VALUE;

    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssTimetable *timetable = &search->schedule->timetable;
    int32_t *order = jss_identity(host, problem->op_count);
    int32_t *lengths = JSS_NEW(host, int32_t, problem->machine_count);

    jss_sort(host, order, problem->op_count, is_queued_earlier, timeline);
    for (int i = 0; i < problem->op_count; i++) {
        int op = order[i];
        int choice = timeline->plan->choices[op];

        timetable->choice[op] = choice == JSS_NONE ? problem->ops[op].first_choice : choice;
        timetable->position[op] = lengths[problem->choices[timetable->choice[op]].machine]++;
        jss_work(host, 2);
    }
    if (!jss_schedule_load(search->schedule, timetable, NULL))
        return JSS_NO_VALUE;
    jss_search_offer(search, timetable);
    return timetable->value;
}

JssValue jss_offer_plan(JssSearch *search, const JssEarlierPlan *plan)
{
    Timeline timeline = draw_timeline(search->host, search->problem, plan);

    return offer_earlier_queues(search, &timeline);
}

static void offer_repaired_timeline(JssSearch *search, const Timeline *timeline)
{
    const JssProblem *problem = search->problem;
    JssBuilder *builder = search->builder;
    int32_t *order = jss_identity(search->host, problem->op_count);

    jss_sort_by_key(search->host, order, problem->op_count, timeline->times);
    jss_builder_reset(builder, NULL);
    for (int i = 0; i < problem->op_count; i++) {
        int choice = timeline->plan->choices[order[i]];

        if (!jss_builder_has_placed(builder, order[i]))
            jss_builder_place(builder,
                              choice != JSS_NONE ? choice : jss_builder_choose(builder, order[i]));
    }
    jss_builder_load(search);
    jss_search_offer(search, &search->schedule->timetable);
}

void jss_warm_start(JssSearch *search, const JssEarlierPlan *plan)
{
    JssMark mark = jss_mark(search->host);
    Timeline timeline = draw_timeline(search->host, search->problem, plan);

    search->source = "warm_start";
    offer_earlier_queues(search, &timeline);
    if (jss_builder_open(search))
        offer_repaired_timeline(search, &timeline);
    search->is_warm = jss_search_has_schedule(search);
    jss_free_since(search->host, mark);
}
