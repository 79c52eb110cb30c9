/*
 * One sweep in topological order. Sources get their columns as it passes them, so rows start short.
 */
#include "search/moves/reach.h"

#include "base/simd.h"

/* A sweep stops at either. */
#define MOST_CELLS (1 << 19)
#define MOST_RANKS 8192

JssReach *jss_reach_create(const JssSchedule *schedule)
{
    JssHost *host = schedule->host;
    int count = schedule->problem->op_count;
    JssReach *reach = JSS_NEW(host, JssReach, 1);

    reach->schedule = schedule;
    reach->columns = jss_alloc_indexes(host, count);
    reach->rows = JSS_NEW(host, JssReachRow, count + 1) + 1;
    reach->reached = JSS_NEW(host, int32_t, count);
    reach->is_source = JSS_NEW(host, bool, count);
    reach->cell_capacity =
        jss_clamp((int64_t)count * jss_padded(jss_clamp(count, 0, JSS_MAX_SOURCES)), 0, MOST_CELLS);
    reach->cells = JSS_NEW(host, float, reach->cell_capacity + JSS_MAX_SOURCES);
    return reach;
}

void jss_reach_clear(JssReach *reach)
{
    while (reach->source_count > 0) {
        int op = reach->sources[--reach->source_count];

        reach->is_source[op] = false;
        reach->columns[op] = JSS_NONE;
    }
    while (reach->reached_count > 0)
        reach->rows[reach->reached[--reach->reached_count]].width = 0;
    reach->column_count = reach->cell_count = 0;
}

bool jss_reach_add_source(JssReach *reach, int op)
{
    if (op == JSS_NONE || reach->is_source[op])
        return true;
    if (reach->source_count == JSS_MAX_SOURCES)
        return false;
    reach->is_source[op] = true;
    reach->sources[reach->source_count++] = op;
    return true;
}

/* Raises a row, of which `width` cells are in use, to another row plus a lag. Returns the width. */
JSS_INLINE int raise_row(float *restrict row, int width, const float *restrict other,
                         int other_width, float lag)
{
    int both = width < other_width ? width : other_width;

    for (int block = 0; block < both; block += JSS_LANES)
        for (int c = 0; c < JSS_LANES; c++) {
            float length = other[block + c] + lag;

            row[block + c] = row[block + c] > length ? row[block + c] : length;
        }
    for (int block = both; block < other_width; block += JSS_LANES)
        for (int c = 0; c < JSS_LANES; c++)
            row[block + c] = other[block + c] + lag;
    return width > other_width ? width : other_width;
}

JSS_INLINE int follow_arc(const JssReach *reach, float *row, int width, JssArc arc)
{
    int source = JSS_EVENT_OP(arc.event);
    JssReachRow other = reach->rows[source];
    JssTime lag = arc.lag + reach->schedule->times[arc.event] - jss_start(reach->schedule, source);

    return raise_row(row, width, reach->cells + other.offset, other.width, (float)lag);
}

/* Adds what leads into op. Members of its ring have no rows yet, and so add nothing. */
JSS_INLINE int add_op(JssReach *reach, float *row, int width, int op)
{
    const JssSchedule *schedule = reach->schedule;
    const JssNode *node = &schedule->nodes[op];

    width = follow_arc(reach, row, width, (JssArc){node->machine_event, node->setup});
    width = follow_arc(reach, row, width, (JssArc){node->job_event, node->transport});
    if (JSS_UNLIKELY(node->flags & (JSS_NODE_LINKS | JSS_NODE_HOLDS)))
        for (int index = jss_arc_count(schedule, op) - 1; index >= 2; index--)
            width = follow_arc(reach, row, width, jss_arc(schedule, op, index));
    if (reach->is_source[op]) {
        int column = reach->columns[op] = reach->column_count++;

        for (; width <= column; width += JSS_LANES)
            for (int c = 0; c < JSS_LANES; c++)
                row[width + c] = JSS_NO_PATH;
        row[column] = 0;
    }
    return width;
}

JSS_VECTORIZED static int sweep(JssReach *reach, int rank)
{
    const JssRanked *order = reach->schedule->order;
    int end = jss_clamp(rank + MOST_RANKS, 0, reach->schedule->problem->op_count);

    while (rank < end && reach->cell_count <= reach->cell_capacity) {
        float *row = reach->cells + reach->cell_count;
        int first = rank;
        int width = 0;

        do
            width = add_op(reach, row, width, order[rank++].op);
        while (order[rank].ring == JSS_RING_LATER);
        for (; first < rank && width > 0; first++) {
            reach->rows[order[first].op] = (JssReachRow){reach->cell_count, width};
            reach->reached[reach->reached_count++] = order[first].op;
        }
        reach->cell_count += width;
    }
    return rank;
}

void jss_reach_compute(JssReach *reach)
{
    const JssSchedule *schedule = reach->schedule;
    int first = schedule->problem->op_count;

    for (int i = 0; i < reach->source_count; i++)
        first = (int)jss_min(first, schedule->rank[reach->sources[i]]);
    while (schedule->order[first].ring == JSS_RING_LATER)
        first--;

    int end = sweep(reach, first);

    jss_work(schedule->host, 2 * (end - first) + reach->cell_count / 32);
}
