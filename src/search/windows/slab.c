/* Copies a slab out of a schedule. */
#include "search/windows/slab.h"

typedef struct Copier {
    JssSlab *slab;
    const JssSchedule *schedule;
    JssRange ranks;
    int32_t *earlier_knots; /* by operation before the slab; JSS_NO_KNOT until it has one */
    JSS_ARRAY(JssSpan) spans;
} Copier;

static JssKnot *knot_at(const Copier *copier, int knot)
{
    return &copier->slab->knots.items[knot];
}

static int add_knot(Copier *copier, int op, int rank)
{
    JssSlab *slab = copier->slab;
    const JssTimetable *timetable = &copier->schedule->timetable;
    JssKnot knot = {.earliest = JSS_NO_TIME, .rank = rank, .op = op, .choice = JSS_NONE};

    if (op != JSS_NONE) {
        knot.choice = timetable->choice[op];
        knot.machine = slab->problem->choices[knot.choice].machine;
    }
    JSS_PUSH(slab->host, slab->knots, knot);
    JSS_PUSH(slab->host, copier->spans, jss_span(timetable, rank < 0 ? op : JSS_NONE));
    if (rank == JSS_OUTLET_RANK)
        JSS_PUSH(slab->host, slab->outlets, slab->knots.count - 1);
    jss_work(slab->host, 8);
    return slab->knots.count - 1;
}

static int knot_of(Copier *copier, int op)
{
    int rank = copier->schedule->rank[op];

    if (rank >= copier->ranks.end)
        return JSS_LATER_KNOT;
    if (rank >= copier->ranks.first)
        return JSS_FIRST_KNOT + rank - copier->ranks.first;
    if (copier->earlier_knots[op] == JSS_NO_KNOT)
        copier->earlier_knots[op] = add_knot(copier, op, -1);
    return copier->earlier_knots[op];
}

static bool is_chained(const JssProblem *problem, int before, int after)
{
    return problem->ops[before].next == after && problem->ops[after].previous == before;
}

static void chain(const Copier *copier, int before, int after)
{
    knot_at(copier, before)->after = after;
    knot_at(copier, after)->before = before;
    knot_at(copier, after)->job_event = JSS_END_EVENT(before);
}

static void copy_arcs_in(Copier *copier, int knot)
{
    JssSlab *slab = copier->slab;
    int op = knot_at(copier, knot)->op;
    int first = slab->links.count;

    for (int i = 0; i < jss_in_count(slab->problem, op); i++, jss_work(slab->host, 2)) {
        JssLink link = jss_link_in(slab->problem, op, i);
        bool is_chain = link.is_route && is_chained(slab->problem, link.op, op);

        link.op = knot_of(copier, link.op);
        if (is_chain)
            chain(copier, link.op, knot);
        else
            JSS_PUSH(slab->host, slab->links, link);
    }
    knot_at(copier, knot)->links_in = (JssRange){first, slab->links.count};
}

static void copy_arcs_out(Copier *copier, int knot)
{
    JssSlab *slab = copier->slab;
    int op = knot_at(copier, knot)->op;
    JssRange links = {slab->links.count, slab->links.count};

    for (int i = 0; i < jss_out_count(slab->problem, op); i++, jss_work(slab->host, 2)) {
        JssLink link = jss_link_out(slab->problem, op, i);
        bool is_chain = link.is_route && is_chained(slab->problem, op, link.op);
        int target = knot_of(copier, link.op);

        link.op = target == JSS_LATER_KNOT ? add_knot(copier, link.op, JSS_OUTLET_RANK) : target;
        if (is_chain)
            chain(copier, knot, link.op);
        else
            JSS_PUSH(slab->host, slab->links, link);
    }
    knot_at(copier, knot)->links_out = (JssRange){links.first, links.end = slab->links.count};
    for (int i = links.first; i < links.end; i++) {
        JssLink link = slab->links.items[i];
        JssKnot *outlet = knot_at(copier, link.op);

        link.op = knot;
        if (outlet->rank == JSS_OUTLET_RANK) {
            outlet->links_in = (JssRange){slab->links.count, slab->links.count + 1};
            JSS_PUSH(slab->host, slab->links, link);
        }
    }
    if (jss_ends_job(slab->problem, op))
        chain(copier, knot, add_knot(copier, JSS_NONE, JSS_OUTLET_RANK));
}

static int add_head(Copier *copier, int machine)
{
    const JssSchedule *schedule = copier->schedule;
    const JssProblem *problem = schedule->problem;
    const JssMachine *row = &problem->machines[machine];
    int op = jss_queue_at(schedule, machine,
                          jss_position_of_rank(schedule, machine, copier->ranks.first) - 1);
    int head = op == JSS_NONE ? add_knot(copier, op, -1) : knot_of(copier, op);

    if (op == JSS_NONE) {
        knot_at(copier, head)->choice = row->initial;
        copier->spans.items[head].end = row->free_from;
        for (int i = row->holds.first; i < row->holds.end; i++)
            copier->spans.items[head].end =
                jss_max(copier->spans.items[head].end, jss_start(schedule, problem->holds[i]));
    } else if (jss_holds_machine(problem, &problem->choices[schedule->timetable.choice[op]])) {
        int opener = knot_of(copier, problem->ops[op].next);

        knot_at(copier, head)->opener = opener;
    }
    return head;
}

static void open_queue(Copier *copier, int machine)
{
    const JssSchedule *schedule = copier->schedule;
    JssSlabQueue *queue = &copier->slab->queues[machine];

    if (queue->head != JSS_NO_KNOT || schedule->problem->machines[machine].kind == JSS_OPEN)
        return;
    queue->head = add_head(copier, machine);
    queue->outlet = add_knot(
        copier,
        jss_queue_at(schedule, machine, jss_position_of_rank(schedule, machine, copier->ranks.end)),
        JSS_OUTLET_RANK);
    knot_at(copier, queue->outlet)->machine = machine;
    jss_slab_join(copier->slab, queue->head, queue->outlet);
}

JssSlab *jss_slab_create(const JssSchedule *schedule, JssRange ranks)
{
    JSS_ASSERT(jss_fits_list(schedule->problem, JSS_SLAB_FEATURES));

    JssHost *host = schedule->host;
    const JssProblem *problem = schedule->problem;
    JssSlab *slab = JSS_NEW(host, JssSlab, 1);
    Copier copier = {.slab = slab, .schedule = schedule, .ranks = ranks};

    *slab = (JssSlab){.host = host, .problem = problem, .op_count = ranks.end - ranks.first};
    slab->knots.items = JSS_NEW(host, JssKnot, 0);
    slab->links.items = JSS_NEW(host, JssLink, 0);
    slab->outlets.items = JSS_NEW(host, int32_t, 0);
    slab->queues = JSS_NEW(host, JssSlabQueue, problem->machine_count);
    slab->order = JSS_NEW(host, int32_t, slab->op_count);
    copier.earlier_knots = JSS_NEW(host, int32_t, problem->op_count);
    copier.spans.items = JSS_NEW(host, JssSpan, 0);
    add_knot(&copier, JSS_NONE, -1);
    add_knot(&copier, JSS_NONE, JSS_OUTLET_RANK + 1);
    for (int rank = 0; rank < slab->op_count; rank++)
        slab->order[rank] = add_knot(&copier, schedule->order[ranks.first + rank].op, rank);
    for (int knot = JSS_FIRST_KNOT; jss_is_in_slab(slab, knot); knot++) {
        const JssOp *step = &problem->ops[knot_at(&copier, knot)->op];

        copy_arcs_in(&copier, knot);
        copy_arcs_out(&copier, knot);
        for (int c = step->first_choice; c < step->end_choice; c++, jss_work(host, 1))
            open_queue(&copier, problem->choices[c].machine);
    }
    slab->times = JSS_NEW(host, JssTime, 2 * slab->knots.count);
    for (int knot = 0; knot < slab->knots.count; knot++)
        jss_set_span(slab->times, knot, copier.spans.items[knot]);
    for (int knot = JSS_FIRST_KNOT; jss_is_in_slab(slab, knot); knot++, jss_work(host, 8))
        jss_slab_put_in(slab, knot, knot_at(&copier, knot)->choice,
                        slab->queues[knot_at(&copier, knot)->machine].outlet);
    slab->order_count = slab->op_count;
    jss_slab_time_from(slab, 0);
    for (int knot = JSS_FIRST_KNOT; jss_is_in_slab(slab, knot); knot++)
        JSS_ASSERT(jss_knot_span(slab, knot).end == jss_end(schedule, knot_at(&copier, knot)->op));
    return slab;
}

void jss_slab_list(const JssSlab *slab, int32_t *choices)
{
    for (int rank = 0; rank < slab->op_count; rank++)
        choices[rank] = slab->knots.items[slab->order[rank]].choice;
}
