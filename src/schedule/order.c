/*
 * Keeps the operations in topological order, and finds rings and deadlocks.
 *
 * A cycle has to use an arc that leads backward in the old order, so only the window that such
 * arcs span is sorted again, with Tarjan's algorithm for strongly connected components.
 */
#include "schedule/internal.h"

/* The rank of an operation that has its new place. Like any rank before the window, it is done. */
#define PLACED (-1)

typedef struct Frame {
    int32_t op;
    int32_t arc;
    int32_t arc_count;
    int32_t lowest; /* the earliest open operation that it is known to wait for */
} Frame;

typedef struct JssSorter {
    Frame *frames;
    int32_t *open;       /* visited and not yet placed */
    int32_t *open_index; /* by operation: its index in open, or JSS_NONE */
    JssRanked *sorted;
    int open_count;
    int sorted_count;
} Sorter;

Sorter *jss_sorter_create(JssHost *host, int op_count)
{
    Sorter *sorter = JSS_NEW(host, Sorter, 1);

    sorter->frames = JSS_NEW(host, Frame, op_count);
    sorter->open = JSS_NEW(host, int32_t, op_count);
    sorter->open_index = jss_alloc_indexes(host, op_count);
    sorter->sorted = JSS_NEW(host, JssRanked, op_count);
    return sorter;
}

JssRange jss_ring_at(const JssSchedule *schedule, int rank)
{
    JssRange ring = {rank, rank + 1};

    while (schedule->order[ring.first].ring == JSS_RING_LATER)
        ring.first--;
    while (schedule->order[ring.end].ring == JSS_RING_LATER)
        ring.end++;
    return ring;
}

/* The operation whose start lets op into a blocking machine, or JSS_NONE. */
static int makes_way_for(const JssSchedule *schedule, int op)
{
    const JssNode *node = &schedule->nodes[op];

    if (node->flags & JSS_NODE_HOLDS) {
        int holder = schedule->problem->machines[node->machine].last_holder;

        return holder == op ? JSS_NONE : holder;
    }
    return JSS_IS_END(node->machine_event) || (node->flags & JSS_NODE_STATION)
               ? JSS_NONE
               : JSS_EVENT_OP(node->machine_event);
}

static bool takes_time_within(const JssSchedule *schedule, int op, int first_open)
{
    for (int index = jss_arc_count(schedule, op) - 1; index >= 0; index--) {
        JssArc arc = jss_arc(schedule, op, index);
        int source = JSS_EVENT_OP(arc.event);

        if (schedule->sorter->open_index[source] >= first_open &&
            (arc.lag > 0 || (JSS_IS_END(arc.event) && schedule->nodes[source].duration > 0)))
            return true;
    }
    return false;
}

static bool is_in_swap(const JssSchedule *schedule, int op, int first_open)
{
    const Sorter *sorter = schedule->sorter;
    int other = op;

    for (int steps = first_open; steps < sorter->open_count; steps++) {
        other = makes_way_for(schedule, other);
        if (other == op)
            return true;
        if (sorter->open_index[other] < first_open)
            break;
        jss_work(schedule->host, 1);
    }
    return false;
}

/* Only steps of no duration can get ahead of an earlier step without a cycle that takes time. */
static bool is_behind_later_step(const JssSchedule *schedule, int op, int first_open)
{
    if (schedule->nodes[op].duration > 0 || (schedule->nodes[op].flags & JSS_NODE_STATION))
        return false;
    for (int ahead = schedule->nodes[op].previous;
         schedule->sorter->open_index[ahead] >= first_open;
         ahead = schedule->nodes[ahead].previous) {
        if (jss_leads_to(schedule->host, schedule->problem, op, ahead))
            return true;
        jss_work(schedule->host, 1);
    }
    return false;
}

/* Whether op and the ring's members before it on its station cannot all work, or all be set up. */
static bool overfills_station(const JssSchedule *schedule, int op, int first_open)
{
    const JssProblem *problem = schedule->problem;
    int64_t working = 0;
    int64_t in_setup = 0;

    if (!(schedule->nodes[op].flags & JSS_NODE_STATION))
        return false;
    for (int at = op; schedule->sorter->open_index[at] >= first_open;
         at = schedule->nodes[at].previous) {
        const JssChoiceTerms *terms = &problem->choice_terms[schedule->timetable.choice[at]];

        working += schedule->nodes[at].duration > 0 ? terms->size : 0;
        in_setup += terms->own.duration > 0 ? terms->size : 0;
        jss_work(schedule->host, 1);
    }
    return jss_max(working, in_setup) > problem->machines[schedule->nodes[op].machine].capacity;
}

/* Whether the component that ends the open stack can start all at once. */
static bool is_feasible_ring(const JssSchedule *schedule, int first_open)
{
    const Sorter *sorter = schedule->sorter;

    for (int i = first_open; i < sorter->open_count; i++)
        if (takes_time_within(schedule, sorter->open[i], first_open))
            return false;
    for (int i = first_open; i < sorter->open_count; i++)
        if (is_behind_later_step(schedule, sorter->open[i], first_open) ||
            overfills_station(schedule, sorter->open[i], first_open) ||
            (!schedule->problem->allow_swaps && is_in_swap(schedule, sorter->open[i], first_open)))
            return false;
    return true;
}

static bool place_component(JssSchedule *schedule, int first_open)
{
    Sorter *sorter = schedule->sorter;
    bool is_ring = sorter->open_count - first_open > 1;
    bool may_wait_for_itself = schedule->nodes[sorter->open[first_open]].flags & JSS_NODE_HOLDS;

    if ((is_ring || may_wait_for_itself) && !is_feasible_ring(schedule, first_open))
        return false;
    for (int i = first_open; i < sorter->open_count; i++) {
        int op = sorter->open[i];
        int32_t mark = i == first_open ? JSS_RING_FIRST : JSS_RING_LATER;

        sorter->sorted[sorter->sorted_count++] = (JssRanked){op, is_ring ? mark : JSS_RING_NONE};
        sorter->open_index[op] = JSS_NONE;
        schedule->rank[op] = PLACED;
    }
    sorter->open_count = first_open;
    return true;
}

JSS_INLINE bool has_extra_arcs(const JssNode *node)
{
    return node->flags & (JSS_NODE_LINKS | JSS_NODE_HOLDS);
}

JSS_INLINE int arc_source(const JssSchedule *schedule, int op, int index)
{
    const JssNode *node = &schedule->nodes[op];

    if (JSS_UNLIKELY(index >= 2))
        return JSS_EVENT_OP(jss_arc(schedule, op, index).event);
    return JSS_EVENT_OP(index == 0 ? node->job_event : node->machine_event);
}

JSS_INLINE int arc_count(const JssSchedule *schedule, int op)
{
    return has_extra_arcs(&schedule->nodes[op]) ? jss_arc_count(schedule, op) : 2;
}

/* Most operations wait only for what is placed already, and need no search. */
JSS_INLINE bool place_if_ready(JssSchedule *schedule, int op, int window_first)
{
    const JssNode *node = &schedule->nodes[op];
    Sorter *sorter = schedule->sorter;

    if (schedule->rank[JSS_EVENT_OP(node->job_event)] >= window_first ||
        schedule->rank[JSS_EVENT_OP(node->machine_event)] >= window_first || has_extra_arcs(node))
        return false;
    sorter->sorted[sorter->sorted_count++] = (JssRanked){op, JSS_RING_NONE};
    schedule->rank[op] = PLACED;
    return true;
}

static Frame open_op(JssSchedule *schedule, int op)
{
    Sorter *sorter = schedule->sorter;

    sorter->open_index[op] = sorter->open_count;
    sorter->open[sorter->open_count++] = op;
    jss_work(schedule->host, 2);
    return (Frame){op, 0, arc_count(schedule, op), sorter->open_index[op]};
}

/* Places root after everything in the window that it waits for. */
static bool place_with_causes(JssSchedule *schedule, int root, int window_first)
{
    Sorter *sorter = schedule->sorter;
    int depth = 0;

    sorter->frames[0] = open_op(schedule, root);
    while (depth >= 0) {
        Frame *frame = &sorter->frames[depth];

        if (frame->arc < frame->arc_count) {
            int source = arc_source(schedule, frame->op, frame->arc++);

            if (schedule->rank[source] < window_first)
                continue;
            if (sorter->open_index[source] != JSS_NONE)
                frame->lowest = (int32_t)jss_min(frame->lowest, sorter->open_index[source]);
            else if (!place_if_ready(schedule, source, window_first))
                sorter->frames[++depth] = open_op(schedule, source);
            continue;
        }
        depth--;
        if (frame->lowest < sorter->open_index[frame->op])
            frame[-1].lowest = (int32_t)jss_min(frame[-1].lowest, frame->lowest);
        else if (!place_component(schedule, frame->lowest))
            return false;
    }
    return true;
}

static bool sort_window(JssSchedule *schedule, JssRange window)
{
    Sorter *sorter = schedule->sorter;
    bool is_feasible = true;

    sorter->sorted_count = 0;
    for (int rank = window.first; rank < window.end && is_feasible; rank++) {
        int op = schedule->order[rank].op;

        if (schedule->rank[op] != PLACED && !place_if_ready(schedule, op, window.first))
            is_feasible = place_with_causes(schedule, op, window.first);
        if (JSS_UNLIKELY(rank % 1024 == 1023))
            jss_work(schedule->host, 1024);
    }
    while (sorter->open_count > 0)
        sorter->open_index[sorter->open[--sorter->open_count]] = JSS_NONE;
    if (is_feasible) {
        JSS_ASSERT(sorter->sorted_count == window.end - window.first);
        memcpy(schedule->order + window.first, sorter->sorted,
               (size_t)sorter->sorted_count * sizeof(JssRanked));
        jss_range_cover(&schedule->reordered, window.first, window.end);
    }
    for (int rank = window.first; rank < window.end; rank++)
        schedule->rank[schedule->order[rank].op] = rank;
    jss_work(schedule->host, (window.end - window.first) % 1024);
    return is_feasible;
}

bool jss_reorder_all(JssSchedule *schedule)
{
    return sort_window(schedule, (JssRange){0, schedule->problem->op_count});
}

bool jss_reorder(JssSchedule *schedule)
{
    JssRange window = JSS_EMPTY_RANGE;

    for (int i = 0; i < schedule->touched.count; i++) {
        int op = schedule->touched.ops[i];
        int rank = schedule->rank[op];

        if (schedule->order[rank].ring != JSS_RING_NONE)
            jss_range_cover(&window, rank, rank + 1);
        for (int index = arc_count(schedule, op) - 1; index >= 1; index--) {
            int source_rank = schedule->rank[arc_source(schedule, op, index)];

            if (source_rank >= rank)
                jss_range_cover(&window, rank, source_rank + 1);
        }
    }
    if (window.first >= window.end)
        return true;
    window.first = jss_ring_at(schedule, window.first).first;
    window.end = jss_ring_at(schedule, window.end - 1).end;
    return sort_window(schedule, window);
}
