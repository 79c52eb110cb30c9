#include "solve/holding.h"

#include "base/sort.h"
#include "schedule/alone.h"
#include "shop/routes.h"

#define MOST_LINKS 12 /* from one operation back to a load, so that large loads need no square */

static JssTime next_opening(JssHost *host, JssCalendar calendar, JssTime time)
{
    return jss_calendar_advance(host, calendar, time, 1) - 1;
}

/*
 * The machine is down for a step if a downtime that lies ahead has come into its planned run, or if
 * it is closed when the step is due and another of the step's machines opens sooner.
 */
static bool is_down(const JssDocument *document, const JssProblem *problem,
                    const JssCalendar *calendars, int choice)
{
    const JssOperationRow *operation = jss_choice_row(document, problem, choice);
    const JssRows *rows = &document->tables[JSS_SCHEDULE];
    const JssScheduleRow *row =
        &rows->schedule[jss_rows_find(rows, JSS_KEY(operation->job, operation->step))];
    const JssOp *step = &problem->ops[problem->choices[choice].op];
    JssCalendar own = calendars[problem->choices[choice].machine];
    JssSpan run = {jss_within_reach(row->start_time), jss_within_reach(row->end_time)};
    JssSpan ahead = {jss_max(run.start, problem->earliest_start), run.end};
    JssTime opening = next_opening(
        document->host, own,
        jss_max(ahead.start, jss_document_machine(document, operation->machine)->available_from));

    if (jss_working_time_between(own, run.start, run.end) < row->duration &&
        jss_working_time_between(own, ahead.start, ahead.end) < ahead.end - ahead.start)
        return true;
    for (int c = step->first_choice; c < step->end_choice && opening > ahead.start; c++)
        if (c != choice && next_opening(document->host, calendars[problem->choices[c].machine],
                                        ahead.start) < opening)
            return true;
    return false;
}

bool *jss_find_held(const JssDocument *document, const JssProblem *problem,
                    const JssEarlierPlan *plan, JssTime hold)
{
    JssHost *host = document->host;
    const JssRows *machines = &document->tables[JSS_MACHINES];
    bool *is_held = JSS_NEW(host, bool, problem->op_count);
    JssMark mark = jss_mark(host);
    JssCalendar *calendars = JSS_NEW(host, JssCalendar, machines->count);

    for (int m = 0; m < machines->count; m++)
        calendars[m] = jss_listed_downtimes(document, machines->machines[m].machine);
    for (int op = 0; op < problem->op_count && hold > 0; op++) {
        is_held[op] = plan->choices[op] != JSS_NONE &&
                      plan->starts[op] < problem->earliest_start + hold &&
                      !is_down(document, problem, calendars, plan->choices[op]);
        jss_work(host, 16);
    }
    jss_free_since(host, mark);
    return is_held;
}

typedef struct Orderer {
    const JssDocument *document;
    const JssProblem *problem;
    const JssEarlierPlan *plan;
    JssTime hold;
    JssAlone alone;
    bool *is_next; /* by operation: its setup goes on, and its job is there */
    JssRows links;
} Orderer;

static bool is_queued_earlier(const void *context, int32_t a, int32_t b)
{
    const Orderer *orderer = context;
    const JssEarlierPlan *plan = orderer->plan;
    int first = orderer->problem->choices[plan->choices[a]].machine;
    int second = orderer->problem->choices[plan->choices[b]].machine;

    return first != second ? first < second : plan->starts[a] < plan->starts[b];
}

/* Whether its job could be there within so many of its machine's working ticks. */
static bool can_start_within(const Orderer *orderer, int op, JssTime ticks)
{
    const JssProblem *problem = orderer->problem;
    int choice = orderer->plan->choices[op];
    int machine = problem->choices[choice].machine;

    return jss_working_time_between(jss_calendar_of(problem, machine),
                                    problem->machines[machine].free_from,
                                    orderer->alone.starts[choice]) < ticks;
}

/* `number` counts the operations that have been put behind the turn. The first is linked to all. */
static void add_links(Orderer *orderer, const int32_t *turn, int count, int op, int number)
{
    int link_count = number == 0 ? count : (int)jss_min(count, MOST_LINKS);
    JssRows *links = &orderer->links;
    const JssOperationRow *after =
        jss_choice_row(orderer->document, orderer->problem, orderer->plan->choices[op]);

    for (int i = 0; i < link_count; i++) {
        const JssOperationRow *before =
            jss_choice_row(orderer->document, orderer->problem,
                           orderer->plan->choices[turn[(number + i) % count]]);

        jss_rows_append(orderer->document->host, links,
                        &(JssPrecedenceRow){before->job, after->job, 0, before->step, after->step});
    }
    jss_work(orderer->document->host, 4 + link_count);
}

/*
 * Each held turn comes after the one before it, and what was planned behind the last stays there.
 * A held step that its job keeps away would stop all that, and so loses its place. One that is
 * being set up is next anyway. Links lead to later times only, so they close no cycle.
 */
static void order_machine(Orderer *orderer, const int32_t *queue, int length, const bool *is_held)
{
    const JssEarlierPlan *plan = orderer->plan;
    JssTime end = orderer->problem->earliest_start + orderer->hold;
    int32_t *kept = JSS_NEW(orderer->document->host, int32_t, length);
    JssRange turn = {0, 0};
    int behind_count = 0;
    int count = 0;

    for (const int32_t *op = queue; op < queue + length; op++) {
        if (orderer->is_next[*op])
            continue;

        bool is_kept = is_held[*op] && plan->times[*op] == plan->starts[*op] &&
                       can_start_within(orderer, *op, orderer->hold);

        if (count > turn.end && plan->starts[kept[count - 1]] < plan->starts[*op]) {
            turn = (JssRange){turn.end, count};
            behind_count = 0;
        }
        if (is_kept ||
            (plan->starts[*op] >= end && can_start_within(orderer, *op, 2 * orderer->hold)))
            add_links(orderer, kept + turn.first, turn.end - turn.first, *op, behind_count++);
        if (is_kept)
            kept[count++] = *op;
    }
}

JssRows jss_order_held(const JssDocument *document, const JssProblem *problem,
                       const JssEarlierPlan *plan, JssTime hold, const bool *is_held)
{
    JssHost *host = document->host;
    Orderer orderer = {document, problem, plan, hold,
                       .links = jss_rows_copy(host, &document->tables[JSS_PRECEDENCES])};
    JssMark mark = jss_mark(host);
    int32_t *ops = JSS_NEW(host, int32_t, problem->op_count);
    int count = 0;
    JssRoutes routes = jss_routes(document);

    orderer.alone = jss_alone(host, problem);
    orderer.is_next = JSS_NEW(host, bool, problem->op_count);
    for (int s = 0; s < routes.step_count; s++)
        if (routes.steps[s].goes_on)
            orderer.is_next[problem->step_ops[s]] =
                jss_in_count(problem, problem->step_ops[s]) == 0;
    for (int op = 0; op < problem->op_count; op++)
        if (plan->choices[op] != JSS_NONE && !jss_is_on_station(problem, plan->choices[op]))
            ops[count++] = op;
    jss_sort(host, ops, count, is_queued_earlier, &orderer);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && problem->choices[plan->choices[ops[end]]].machine ==
                                  problem->choices[plan->choices[ops[first]]].machine)
            end++;
        order_machine(&orderer, ops + first, end - first, is_held);
    }
    jss_free_since(host, mark);
    return orderer.links;
}
