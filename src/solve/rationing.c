#include "solve/rationing.h"

#include "base/array.h"
#include "base/sort.h"
#include "model/sequence.h"

#define MOST_LEVELS 8   /* of components, through which urgency is handed down */
#define SINGLE_ROUNDS 4 /* in which one job is left out to end a deadlock; then they double */

typedef struct Order {
    const JssJobRow *row;
    int standing; /* 0 if it has begun, 2 if it is being quoted, and else 1 */
    JssTime due;
    int32_t cause; /* the item for whose lack it is left out */
    bool is_stuck; /* there would be enough in all, but never in time for it */
} Order;

typedef struct Rationer {
    JssHost *host;
    const JssProblem *problem;
    Order *orders; /* by job */
    bool *is_gone;
    int32_t *by_urgency; /* the jobs */
    int32_t *takes;      /* the flows that take, by item and then from the least urgent job on */
    JssRange *ranges;    /* by item: in those */
    int64_t *stocks;     /* by item: at the end */
    int64_t *missing;
    int32_t *causes; /* by item that has come to be short: the item that is at the root of that */
    JSS_ARRAY(int32_t) short_items;
    JSS_ARRAY(int32_t) falling; /* jobs */
} Rationer;

static JssRange flows_of_job(const JssProblem *problem, int job)
{
    return (JssRange){problem->first_flows[problem->jobs[job].first_op],
                      problem->first_flows[problem->jobs[job].last_op + 1]};
}

static int job_of(const JssProblem *problem, int flow)
{
    return problem->ops[problem->flows[flow].op].job;
}

static int64_t net_gift(const Rationer *rationer, int job, int item)
{
    JssRange own = flows_of_job(rationer->problem, job);
    int64_t gift = 0;

    for (const JssFlow *flow = rationer->problem->flows + own.first;
         flow < rationer->problem->flows + own.end; flow++)
        gift += flow->item == item ? flow->gives - flow->takes : 0;
    jss_work(rationer->host, own.end - own.first);
    return gift;
}

/* A job without a due time gets the earliest of those that take its item or wait for it. */
static void hand_down_dues(const Rationer *rationer)
{
    const JssProblem *problem = rationer->problem;
    JssTime *wanted =
        JSS_NEW(rationer->host, JssTime, problem->item_count); /* from JSS_NEVER back */

    for (int level = 0; level < MOST_LEVELS; level++) {
        for (int f = 0; f < problem->flow_count; f++) {
            Order *order = &rationer->orders[job_of(problem, f)];
            JssTime *lead = &wanted[problem->flows[f].item];

            if (problem->flows[f].takes > 0)
                *lead = jss_max(*lead, JSS_NEVER - order->due);
            else if (order->row->due_time == JSS_NULL)
                order->due = jss_min(order->due, JSS_NEVER - *lead);
        }
        for (int op = 0; op < problem->op_count; op++)
            for (int i = 0; i < jss_out_count(problem, op); i++) {
                Order *order = &rationer->orders[problem->ops[op].job];
                const Order *after =
                    &rationer->orders[problem->ops[jss_link_out(problem, op, i).op].job];

                order->due = jss_min(order->due, after->due);
            }
        jss_work(rationer->host, problem->flow_count + problem->op_count + problem->link_count);
    }
}

static bool is_more_urgent(const void *context, int32_t a, int32_t b)
{
    const Order *orders = context;

    if (orders[a].standing != orders[b].standing)
        return orders[a].standing < orders[b].standing;
    return orders[a].due != orders[b].due ? orders[a].due < orders[b].due
                                          : orders[a].row->weight > orders[b].row->weight;
}

static void rank_orders(Rationer *rationer, const JssDocument *document)
{
    const JssProblem *problem = rationer->problem;

    for (int j = 0; j < problem->job_count; j++, jss_work(rationer->host, 16)) {
        const JssJobRow *row = jss_document_job(
            document, jss_op_row(document, problem, problem->jobs[j].first_op)->job);
        bool has_begun =
            jss_rows_find(&document->tables[JSS_ACTUALS], JSS_KEY(row->job)) != JSS_NONE ||
            jss_rows_find(&document->tables[JSS_FIXED_OPERATIONS], JSS_KEY(row->job)) != JSS_NONE;
        JssTime due = row->due_time == JSS_NULL ? JSS_NEVER : jss_within_reach(row->due_time);

        rationer->orders[j] =
            (Order){row, has_begun ? 0 : 1 + (row->job == document->quoted_job),
                    row->deadline == JSS_NULL ? due : jss_min(due, row->deadline), 0, false};
    }
    hand_down_dues(rationer);
    jss_sort(rationer->host, rationer->by_urgency, problem->job_count, is_more_urgent,
             rationer->orders);
    for (int item = 0, next = 0; item < problem->item_count;
         next += problem->items[item++].taker_count)
        rationer->ranges[item] = (JssRange){next, next};
    for (int at = problem->job_count - 1; at >= 0; at--)
        for (JssRange own = flows_of_job(problem, rationer->by_urgency[at]); own.first < own.end;
             own.first++)
            if (problem->flows[own.first].takes > 0)
                rationer->takes[rationer->ranges[problem->flows[own.first].item].end++] = own.first;
}

static void note_if_short(Rationer *rationer, int item, int cause)
{
    if (rationer->stocks[item] >= 0 || !jss_is_scarce(rationer->problem, item) ||
        rationer->causes[item] != JSS_NONE)
        return;
    rationer->causes[item] = cause;
    JSS_PUSH(rationer->host, rationer->short_items, item);
}

static void set_gone(Rationer *rationer, int job, bool is_gone)
{
    const JssFlow *flows = rationer->problem->flows;
    JssRange own = flows_of_job(rationer->problem, job);

    rationer->is_gone[job] = is_gone;
    for (int f = own.first; f < own.end; f++)
        rationer->stocks[flows[f].item] += (is_gone ? -1 : 1) * (flows[f].gives - flows[f].takes);
    for (int f = own.first; f < own.end && is_gone; f++)
        note_if_short(rationer, flows[f].item, rationer->orders[job].cause);
    jss_work(rationer->host, 4 + own.end - own.first);
}

/* With all jobs that wait for it. */
static void leave_out(Rationer *rationer, int first, int cause)
{
    const JssProblem *problem = rationer->problem;

    for (JSS_PUSH(rationer->host, rationer->falling, first); rationer->falling.count > 0;) {
        int job = rationer->falling.items[--rationer->falling.count];

        if (rationer->is_gone[job])
            continue;
        rationer->orders[job].cause = cause;
        set_gone(rationer, job, true);
        for (int op = problem->jobs[job].first_op; op <= problem->jobs[job].last_op; op++)
            for (int i = 0; i < jss_out_count(problem, op); i++, jss_work(rationer->host, 1))
                JSS_PUSH(rationer->host, rationer->falling,
                         problem->ops[jss_link_out(problem, op, i).op].job);
    }
}

/* Those who give it all back go only if a deficit remains even without the others. */
static void cover_item(Rationer *rationer, int item)
{
    JssRange own = rationer->ranges[item];

    for (int takes_all = 0; takes_all <= 1; takes_all++)
        for (int at = own.first; at < own.end && rationer->stocks[item] < 0; at++) {
            int job = job_of(rationer->problem, rationer->takes[at]);

            if (!rationer->is_gone[job] && (takes_all || net_gift(rationer, job, item) < 0))
                leave_out(rationer, job, rationer->causes[item]);
            jss_work(rationer->host, 1);
        }
    rationer->causes[item] = JSS_NONE;
}

static bool can_return(const Rationer *rationer, int job)
{
    const JssProblem *problem = rationer->problem;
    JssRange own = flows_of_job(problem, job);

    for (const JssFlow *flow = problem->flows + own.first; flow < problem->flows + own.end; flow++)
        if (flow->takes > 0 && jss_is_scarce(problem, flow->item) &&
            rationer->stocks[flow->item] + net_gift(rationer, job, flow->item) < 0)
            return false;
    for (int op = problem->jobs[job].first_op; op <= problem->jobs[job].last_op; op++)
        for (int i = 0; i < jss_in_count(problem, op); i++, jss_work(rationer->host, 1)) {
            int before = problem->ops[jss_link_in(problem, op, i).op].job;

            if (before != job && rationer->is_gone[before])
                return false;
        }
    return !rationer->orders[job].is_stuck;
}

/* Then the most urgent come back, as far as what the others have freed is enough for them. */
static void cover_totals(Rationer *rationer)
{
    for (int at = 0; at < rationer->short_items.count; at++)
        cover_item(rationer, rationer->short_items.items[at]);
    rationer->short_items.count = 0;
    for (bool has_returned = true; has_returned;) {
        has_returned = false;
        for (const int32_t *job = rationer->by_urgency;
             job < rationer->by_urgency + rationer->problem->job_count; job++)
            if (rationer->is_gone[*job] && can_return(rationer, *job)) {
                set_gone(rationer, *job, false);
                has_returned = true;
            }
        jss_work(rationer->host, rationer->problem->job_count / 4);
    }
}

/* Where a sequence by urgency comes to a halt. */
typedef struct Halt {
    bool *is_listed; /* by operation */
    int64_t *stocks;
    bool *is_to_come; /* by item: some job that is held up adds to it */
} Halt;

static Halt find_halt(const Rationer *rationer, int32_t *sequence)
{
    JssHost *host = rationer->host;
    const JssProblem *problem = rationer->problem;
    int64_t *keys = JSS_NEW(host, int64_t, problem->op_count);
    Halt halt = {JSS_NEW(host, bool, problem->op_count),
                 JSS_NEW(host, int64_t, problem->item_count),
                 JSS_NEW(host, bool, problem->item_count)};

    for (int at = 0; at < problem->job_count; at++) {
        const JssJob *job = &problem->jobs[rationer->by_urgency[at]];

        for (int op = job->first_op; op <= job->last_op; op++)
            keys[op] = at;
    }
    for (int at = jss_sequence_by_keys(host, problem, keys, rationer->is_gone, sequence); at > 0;)
        halt.is_listed[sequence[--at]] = true;
    for (int item = 0; item < problem->item_count; item++)
        halt.stocks[item] = problem->items[item].balance;
    for (int f = 0; f < problem->flow_count; f++) {
        const JssFlow *flow = &problem->flows[f];

        if (halt.is_listed[flow->op])
            halt.stocks[flow->item] += flow->gives - flow->takes;
        else if (flow->gives > 0 && !rationer->is_gone[job_of(problem, f)])
            halt.is_to_come[flow->item] |= net_gift(rationer, job_of(problem, f), flow->item) > 0;
    }
    return halt;
}

static bool is_held_up(const JssProblem *problem, const Halt *halt, const JssFlow *flow)
{
    bool is_ready = !halt->is_listed[flow->op];

    for (int i = 0; i < jss_in_count(problem, flow->op) && is_ready; i++)
        is_ready = halt->is_listed[jss_link_in(problem, flow->op, i).op];
    return is_ready && flow->takes > jss_max(0, halt->stocks[flow->item]) &&
           jss_is_scarce(problem, flow->item);
}

/* Leaves out so many of the jobs that are held up; those who wait for another of them come last. */
static void end_deadlock(Rationer *rationer, int32_t *sequence, int64_t wanted)
{
    const JssProblem *problem = rationer->problem;
    JssMark mark = jss_mark(rationer->host);
    Halt halt = find_halt(rationer, sequence);
    int count = 0;

    for (int takes_all = 0; takes_all <= 1 && count == 0; takes_all++)
        for (int at = problem->job_count - 1; at >= 0 && count < wanted; at--) {
            int job = rationer->by_urgency[at];

            for (JssRange own = flows_of_job(problem, job);
                 own.first < own.end && !rationer->is_gone[job]; own.first++) {
                const JssFlow *flow = &problem->flows[own.first];

                jss_work(rationer->host, 2);
                if (!is_held_up(problem, &halt, flow) ||
                    (!takes_all && halt.is_to_come[flow->item]))
                    continue;
                rationer->missing[flow->item] =
                    jss_max(rationer->missing[flow->item], flow->takes - halt.stocks[flow->item]);
                rationer->orders[job].is_stuck = true;
                leave_out(rationer, job, flow->item);
                count++;
            }
        }
    jss_free_since(rationer->host, mark);
}

static void list_left_out(const Rationer *rationer, JssDocument *document)
{
    JssRows *rows = &document->tables[JSS_LEFT_OUT];

    for (int j = 0; j < rationer->problem->job_count; j++) {
        const Order *order = &rationer->orders[j];
        const JssItemRow *item =
            &document->tables[JSS_ITEMS].items[rationer->problem->items[order->cause].row];

        if (rationer->is_gone[j])
            jss_rows_append(rationer->host, rows,
                            &(JssLeftOutRow){order->row->job, item->item,
                                             rationer->missing[order->cause], order->row->due_time,
                                             order->row->weight});
    }
    jss_rows_sort(rationer->host, rows);
}

void jss_ration(JssDocument *document, const JssProblem *problem)
{
    JssHost *host = document->host;
    JssMark mark = jss_mark(host);
    int32_t *sequence = JSS_NEW(host, int32_t, problem->op_count);
    Rationer rationer = {.host = host,
                         .problem = problem,
                         .orders = JSS_NEW(host, Order, problem->job_count),
                         .is_gone = JSS_NEW(host, bool, problem->job_count),
                         .by_urgency = jss_identity(host, problem->job_count),
                         .takes = JSS_NEW(host, int32_t, problem->flow_count),
                         .ranges = JSS_NEW(host, JssRange, problem->item_count),
                         .stocks = jss_final_stocks(host, problem, NULL),
                         .missing = JSS_NEW(host, int64_t, problem->item_count),
                         .causes = jss_alloc_indexes(host, problem->item_count),
                         .short_items.items = JSS_NEW(host, int32_t, 0),
                         .falling.items = JSS_NEW(host, int32_t, 0)};

    rank_orders(&rationer, document);
    for (int item = 0; item < problem->item_count; item++) {
        rationer.missing[item] = -rationer.stocks[item];
        note_if_short(&rationer, item, item);
    }
    cover_totals(&rationer);
    for (int round = 0; !jss_find_sequence(host, problem, rationer.is_gone, sequence); round++) {
        end_deadlock(&rationer, sequence,
                     (int64_t)1 << jss_clamp(round - SINGLE_ROUNDS + 1, 0, 30));
        cover_totals(&rationer);
    }
    list_left_out(&rationer, document);
    jss_free_since(host, mark);
}
