/* A window's tails. An arc is as long on the lanes' clock as it is now, less its slack. */
#include <string.h>

#include "search/windows/window.h"

#define ALIGNMENT 64

void jss_lay_out_tails(JssWindow *window)
{
    const JssPass *pass = window->pass;
    const JssBoundary *boundary = window->boundary;
    int row_count = 1;

    memset(window->rows, 0, (size_t)pass->problem->op_count * sizeof *window->rows);
    for (int rank = pass->first_rank; rank < pass->end_rank; rank++)
        window->rows[pass->order[rank]] = row_count++;
    for (int m = 0; m < pass->problem->machine_count; m++) {
        int outlet = boundary->machines[m].outlet;

        window->machine_rows[m] =
            outlet != JSS_NONE && boundary->outlets.items[outlet].lane != JSS_NONE ? row_count++
                                                                                   : 0;
    }

    int size = row_count * boundary->lane_count;

    JSS_RESERVE(pass->host, window->room, size + ALIGNMENT);
    window->tails =
        window->room.items + -(uintptr_t)window->room.items % ALIGNMENT / sizeof(int16_t);
    for (int i = 0; i < size; i++)
        window->tails[i] = JSS_NO_LANE_TIME;
    for (int m = 0; m < pass->problem->machine_count; m++) {
        int16_t *row = jss_tail_row(window, window->machine_rows[m]);

        if (window->machine_rows[m] > 0)
            row[boundary->outlets.items[boundary->machines[m].outlet].lane] = 0;
    }
    window->fresh_count = 0;
    jss_work(pass->host, size / 32 + pass->problem->op_count / 32);
}

JSS_INLINE int16_t in_units(const JssWindow *window, JssTime ticks)
{
    int shift = window->boundary->clock.shift;

    return (int16_t)jss_clamp((ticks + ((JssTime)1 << shift) / 2) >> shift, -JSS_LAST_LANE_TIME,
                              JSS_LAST_LANE_TIME);
}

/* The path to a row, by an arc that is so long. */
JSS_INLINE JssLaneSum path_to(const JssWindow *window, int row, int length)
{
    return (JssLaneSum){jss_tail_row(window, row), (int16_t)length};
}

static void add_path(const JssWindow *window, int16_t *tail, int row, int length)
{
    window->boundary->kernels->join(tail, (JssLaneSum){tail, 0}, path_to(window, row, length),
                                    window->boundary->lane_count);
}

/* The path from when the node's machine is free to what comes next there. */
JSS_INLINE JssLaneSum path_on_machine(const JssWindow *window, const JssPassNode *node, int length)
{
    if (node->next != JSS_NONE)
        return path_to(window, window->rows[node->next],
                       length + in_units(window, window->pass->nodes[node->next].setup));
    return path_to(window, window->machine_rows[node->machine],
                   length +
                       in_units(window, window->boundary->machines[node->machine].setup.duration));
}

/* To whoever takes over a unit that the node's work has had. */
JSS_INLINE void add_heirs(const JssWindow *window, const JssPassNode *node, int16_t *tail)
{
    const JssPass *pass = window->pass;
    const JssLaneClock *clock = &window->boundary->clock;
    const JssClaim *claims = pass->claims.made.items;

    for (int c = node->claims.first; c < node->claims.end; c++) {
        int heir = claims[c].ends_with_turn ? jss_heir(&pass->claims, c) : JSS_NONE;

        if (heir == JSS_NONE)
            continue;

        const JssPassNode *to = &pass->nodes[claims[heir].op];

        add_path(window, tail, window->rows[claims[heir].op],
                 jss_lane_time(clock, node->span.end) - jss_lane_time(clock, node->span.start) +
                     (claims[heir].span.start < to->span.start ? in_units(window, to->setup) : 0));
    }
}

static void add_links(const JssWindow *window, int op, int16_t *tail, int start)
{
    const JssPass *pass = window->pass;
    const JssProblem *problem = pass->problem;

    for (int i = 0; i < jss_out_count(problem, op); i++, jss_work(pass->host, 1)) {
        JssLink link = jss_link_out(problem, op, i);
        const JssPassNode *to = &pass->nodes[link.op];

        if (window->rows[link.op] > 0 && to->rank != JSS_OUT && link.op != pass->nodes[op].after)
            add_path(window, tail, window->rows[link.op],
                     jss_lane_time(
                         &window->boundary->clock,
                         jss_link_ready(pass, (JssLink){link.lag, op, link.is_route}, &to->mode)) -
                         start);
    }
}

/* How long a span is on the lanes' clock. */
JSS_INLINE int length_of(const JssWindow *window, JssSpan span, bool has_downtimes)
{
    const JssLaneClock *clock = &window->boundary->clock;

    return has_downtimes ? jss_lane_time(clock, span.end) - jss_lane_time(clock, span.start)
                         : in_units(window, span.end - span.start);
}

static void add_takers(const JssWindow *window, int op, int16_t *tail)
{
    const JssPass *pass = window->pass;
    const JssPassNode *node = &pass->nodes[op];
    int32_t takers[JSS_MOST_PEGS];

    for (int i = jss_list_takers(&pass->stocks, op, node->span.end, takers) - 1; i >= 0; i--)
        if (pass->nodes[takers[i]].rank > node->rank)
            add_path(window, tail, window->rows[takers[i]], length_of(window, node->span, true));
}

static void add_rare_arcs(const JssWindow *window, int op, int16_t *tail)
{
    const JssPass *pass = window->pass;
    const JssPassNode *node = &pass->nodes[op];
    const JssPassNode *before = &pass->nodes[node->before];

    if (before->opener == op && before->rank != JSS_OUT && before->next != op)
        window->boundary->kernels->join(tail, (JssLaneSum){tail, 0},
                                        path_on_machine(window, before, 0),
                                        window->boundary->lane_count);
    if (node->rules & JSS_HAS_LINKS_OUT)
        add_links(window, op, tail, jss_lane_time(&window->boundary->clock, node->span.start));
    if (node->rules & JSS_GIVES_STOCK)
        add_takers(window, op, tail);
}

JSS_INLINE void renew_tail(const JssWindow *window, int op, bool has_downtimes)
{
    const JssPass *pass = window->pass;
    const JssBoundary *boundary = window->boundary;
    const JssPassNode *node = &pass->nodes[op];
    const JssPassNode *after = &pass->nodes[node->after];
    int16_t *tail = jss_tail_row(window, window->rows[op]);
    bool has_mate = (node->rules & JSS_IN_LOAD) && jss_are_one_load(node, &pass->nodes[node->next]);

    boundary->kernels->join(
        tail,
        path_to(window, window->rows[node->after] & -(after->rank != JSS_OUT),
                length_of(window, (JssSpan){node->span.start, node->span.end + after->lag},
                          has_downtimes)),
        path_on_machine(window, node, has_mate ? 0 : length_of(window, node->span, has_downtimes)),
        boundary->lane_count);
    add_heirs(window, node, tail);
    if (JSS_UNLIKELY((pass->nodes[node->before].opener == op) | (node->rules & JSS_HAS_LINKS_OUT)))
        add_rare_arcs(window, op, tail);
    for (int i = boundary->exits[op].first; i < boundary->exits[op].end; i++) {
        const JssOutlet *outlet = &boundary->outlets.items[i];

        if (outlet->lane != JSS_NONE)
            tail[outlet->lane] = (int16_t)length_of(
                window, (JssSpan){node->span.start, outlet->time}, has_downtimes);
    }
}

void jss_renew_tails(JssWindow *window, int rank)
{
    const JssPass *pass = window->pass;
    bool has_downtimes = window->boundary->clock.calendar.count > 0;
    int stale_end = pass->end_rank - window->fresh_count;

    rank = jss_turn_ranks(pass, pass->order[rank]).first;
    jss_work(pass->host, stale_end - rank);
    for (int at = stale_end - 1; at >= rank; at--) {
        int op = pass->order[at];
        const JssPassNode *node = &pass->nodes[op];

        if (has_downtimes)
            renew_tail(window, op, true);
        else
            renew_tail(window, op, false);
        if (JSS_UNLIKELY(node->rules & JSS_IN_LOAD) &&
            !jss_are_one_load(&pass->nodes[pass->order[at - 1]], node))
            for (int mate = at + 1; jss_are_one_load(node, &pass->nodes[pass->order[mate]]); mate++)
                memcpy(jss_tail_row(window, window->rows[pass->order[mate]]),
                       jss_tail_row(window, window->rows[op]),
                       (size_t)window->boundary->lane_count * sizeof(int16_t));
    }
    window->fresh_count = pass->end_rank - rank;
}
