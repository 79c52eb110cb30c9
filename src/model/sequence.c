#include "model/sequence.h"

#include <math.h>
#include <string.h>

#include "base/heap.h"
#include "base/random.h"

#define MOST_ATTEMPTS 2000
#define MOST_ATTEMPTED_OPS 1000000 /* in all attempts together */

/* Those that wait for an item, in the order of their coming. */
typedef struct Line {
    int32_t first;
    int32_t last;
} Line;

typedef struct Sequencer {
    JssHost *host;
    const JssProblem *problem;
    const int64_t *keys;
    const bool *is_gone;
    JssHeap ready;
    int32_t *awaited; /* by operation: its predecessors that are not listed yet */
    int64_t *stocks;  /* by item */
    Line *lines;      /* by item */
    int32_t *behind;  /* by flow in a line: the next */
} Sequencer;

static bool stays(const JssProblem *problem, const bool *is_gone, int op)
{
    return is_gone == NULL || !is_gone[problem->ops[op].job];
}

static void make_ready(Sequencer *sequencer, int op)
{
    if (stays(sequencer->problem, sequencer->is_gone, op))
        jss_heap_push(&sequencer->ready, sequencer->keys[op], op);
    jss_work(sequencer->host, 4);
}

/* One of op's flows that finds too little, or JSS_NONE. */
static int find_lack(const Sequencer *sequencer, int op)
{
    const JssProblem *problem = sequencer->problem;

    for (int f = problem->first_flows[op]; f < problem->first_flows[op + 1]; f++) {
        const JssFlow *flow = &problem->flows[f];

        jss_work(sequencer->host, 1);
        if (jss_is_scarce(problem, flow->item) && flow->takes > 0 &&
            flow->takes > sequencer->stocks[flow->item])
            return f;
    }
    return JSS_NONE;
}

static void join_line(const Sequencer *sequencer, int flow)
{
    Line *line = &sequencer->lines[sequencer->problem->flows[flow].item];

    *(line->first == JSS_NONE ? &line->first : &sequencer->behind[line->last]) = flow;
    sequencer->behind[line->last = flow] = JSS_NONE;
}

/* Lets the head of the line go, as far as the stock is enough. */
static void serve_line(Sequencer *sequencer, int item)
{
    const JssFlow *flows = sequencer->problem->flows;
    int32_t *first = &sequencer->lines[item].first;

    for (int64_t left = sequencer->stocks[item];
         *first != JSS_NONE && (left -= flows[*first].takes) >= 0;
         *first = sequencer->behind[*first])
        make_ready(sequencer, flows[*first].op);
}

/* When nothing else can go, anyone in a line may who finds all that he takes. */
static void let_others_pass(Sequencer *sequencer)
{
    for (int item = 0; item < sequencer->problem->item_count; item++) {
        int flow = sequencer->lines[item].first;

        for (sequencer->lines[item].first = JSS_NONE; flow != JSS_NONE;) {
            int next = sequencer->behind[flow];
            int op = sequencer->problem->flows[flow].op;
            int lack = find_lack(sequencer, op);

            if (lack == JSS_NONE)
                make_ready(sequencer, op);
            else
                join_line(sequencer, lack);
            flow = next;
        }
    }
    jss_work(sequencer->host, sequencer->problem->item_count / 4);
}

static void admit(Sequencer *sequencer, int op)
{
    const JssProblem *problem = sequencer->problem;

    for (int f = problem->first_flows[op]; f < problem->first_flows[op + 1]; f++) {
        const JssFlow *flow = &problem->flows[f];

        sequencer->stocks[flow->item] += flow->gives - flow->takes;
        if (flow->gives > flow->takes)
            serve_line(sequencer, flow->item);
    }
    for (int i = 0; i < jss_out_count(problem, op); i++, jss_work(sequencer->host, 1))
        if (--sequencer->awaited[jss_link_out(problem, op, i).op] == 0)
            make_ready(sequencer, jss_link_out(problem, op, i).op);
}

int jss_sequence_by_keys(JssHost *host, const JssProblem *problem, const int64_t *keys,
                         const bool *is_gone, int32_t *sequence)
{
    JssMark mark = jss_mark(host);
    Sequencer sequencer = {host,
                           problem,
                           keys,
                           is_gone,
                           {JSS_NEW(host, JssHeapEntry, problem->op_count), 0},
                           JSS_NEW(host, int32_t, problem->op_count),
                           JSS_NEW(host, int64_t, problem->item_count),
                           JSS_NEW(host, Line, problem->item_count),
                           JSS_NEW(host, int32_t, problem->flow_count)};
    int count = 0;

    for (int item = 0; item < problem->item_count; item++) {
        sequencer.stocks[item] = problem->items[item].balance;
        sequencer.lines[item].first = JSS_NONE;
    }
    for (int op = 0; op < problem->op_count; op++)
        if ((sequencer.awaited[op] = jss_in_count(problem, op)) == 0)
            make_ready(&sequencer, op);
    while (sequencer.ready.count > 0) {
        int op = jss_heap_remove(&sequencer.ready, 0).item;
        int lack = find_lack(&sequencer, op);

        if (lack == JSS_NONE)
            admit(&sequencer, sequence[count++] = op);
        else
            join_line(&sequencer, lack);
        if (sequencer.ready.count == 0)
            let_others_pass(&sequencer);
    }
    jss_free_since(host, mark);
    return count;
}

int64_t *jss_final_stocks(JssHost *host, const JssProblem *problem, const bool *is_gone)
{
    int64_t *stocks = JSS_NEW(host, int64_t, problem->item_count);

    for (int item = 0; item < problem->item_count; item++)
        stocks[item] = problem->items[item].balance;
    for (const JssFlow *flow = problem->flows; flow < problem->flows + problem->flow_count; flow++)
        stocks[flow->item] += stays(problem, is_gone, flow->op) ? flow->gives - flow->takes : 0;
    jss_work(host, problem->item_count + problem->flow_count);
    return stocks;
}

/* The shares of the stocks that op uses up, less those that it adds. NAN if it lowers none. */
static double loss_of(const JssProblem *problem, int op)
{
    double loss = 0;
    bool lowers = false;

    for (int f = problem->first_flows[op]; f < problem->first_flows[op + 1]; f++) {
        const JssFlow *flow = &problem->flows[f];

        if (!jss_is_scarce(problem, flow->item))
            continue;
        lowers |= flow->takes > flow->gives;
        loss +=
            (double)(flow->takes - flow->gives) /
            (double)jss_max(jss_max(flow->takes, flow->gives), problem->items[flow->item].balance);
    }
    return lowers ? loss : NAN;
}

/* What lowers no stock can always go first. Whole jobs then take turns with single operations. */
static void draw_keys(const JssProblem *problem, int attempt, JssRandom *random, int64_t *keys)
{
    double noise = pow(100, jss_random_share(random) - 0.75);

    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++) {
        double turn = attempt == 0 ? 0 : jss_random_share(random);

        for (int op = job->first_op; op <= job->last_op; op++) {
            double loss = loss_of(problem, op);

            keys[op] = isnan(loss) ? INT64_MIN
                       : attempt % 2 == 0
                           ? (int64_t)(0x1p32 * turn)
                           : (int64_t)(0x1p32 * (loss + noise * jss_random_share(random)));
        }
    }
}

/* The last to take an item finds all that the others leave. */
static bool has_enough(JssHost *host, const JssProblem *problem, const bool *is_gone)
{
    const int64_t *stocks = jss_final_stocks(host, problem, is_gone);

    for (const JssFlow *flow = problem->flows; flow < problem->flows + problem->flow_count; flow++)
        if (flow->takes > 0 && stocks[flow->item] < 0 && jss_is_scarce(problem, flow->item) &&
            stays(problem, is_gone, flow->op))
            return false;
    return true;
}

bool jss_find_sequence(JssHost *host, const JssProblem *problem, const bool *is_gone,
                       int32_t *sequence)
{
    JssMark mark = jss_mark(host);
    int64_t *keys = JSS_NEW(host, int64_t, problem->op_count);
    int32_t *trial = JSS_NEW(host, int32_t, problem->op_count);
    JssRandom random = {1};
    int attempts = has_enough(host, problem, is_gone)
                       ? jss_clamp(MOST_ATTEMPTED_OPS / problem->op_count, 2, MOST_ATTEMPTS)
                       : 0;
    int wanted = 0;
    bool is_found = false;

    for (int op = 0; op < problem->op_count; op++)
        wanted += stays(problem, is_gone, op);
    for (int attempt = 0; attempt < attempts && !is_found; attempt++) {
        draw_keys(problem, attempt, &random, keys);
        is_found = jss_sequence_by_keys(host, problem, keys, is_gone, trial) == wanted;
    }
    if (is_found)
        memcpy(sequence, trial, (size_t)wanted * sizeof *trial);
    jss_free_since(host, mark);
    return is_found;
}
