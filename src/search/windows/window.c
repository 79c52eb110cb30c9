#include "search/windows/window.h"

#include <string.h>

#include "search/windows/tuning.h"

JssWindow *jss_window_create(JssPass *pass, const JssScale *scale)
{
    JssHost *host = pass->host;
    const JssProblem *problem = pass->problem;
    JssWindow *window = JSS_NEW(host, JssWindow, 1);

    window->pass = pass;
    window->delays = jss_delays_create(pass, scale);
    window->boundary = jss_boundary_create(pass, scale);
    window->rows = JSS_NEW(host, int32_t, 1 + problem->op_count) + 1;
    window->machine_rows = JSS_NEW(host, int32_t, problem->machine_count);
    window->room.items = JSS_NEW(host, int16_t, 0);
    window->saved_order = JSS_NEW(host, int32_t, problem->op_count);
    window->spare_order = JSS_NEW(host, int32_t, problem->op_count);
    return window;
}

/* The first rank from this one on at which a turn begins. */
static int turn_from(const JssPass *pass, int rank)
{
    return rank == 0 ? 0 : jss_turn_ranks(pass, pass->order[rank - 1]).end;
}

void jss_window_open(JssWindow *window, JssRange ranks, double lenience)
{
    JssPass *pass = window->pass;
    int count = pass->problem->op_count;
    int margin = jss_has_claims(pass) ? (int)(JSS_MARGIN * pass->problem->machine_count) : 0;

    JSS_ASSERT(pass->sound_count == count);
    ranks.first = turn_from(pass, ranks.first);
    ranks.end = ranks.end == count ? count : jss_turn_ranks(pass, pass->order[ranks.end]).first;
    window->ranks = (JssRange){(int)jss_min(ranks.first, ranks.end), ranks.end};
    if (jss_range_is_empty(window->ranks))
        return;
    ranks.end = turn_from(pass, (int)jss_min(ranks.end + margin, count));
    jss_estimate_delays(window->delays, ranks.end);
    jss_draw_boundary(window->boundary, ranks, window->delays, lenience);
    jss_extend_delays(window->delays, ranks.first);
    pass->first_rank = ranks.first;
    pass->end_rank = ranks.end;
    jss_lay_out_tails(window);
}

double jss_window_value(const JssWindow *window)
{
    const JssPass *pass = window->pass;

    return window->boundary->cost + (double)pass->cost + pass->effort +
           jss_limit_cost(window->boundary->scale, pass->overwait_count, pass->overwait);
}

bool jss_time_window(JssWindow *window)
{
    bool is_possible = jss_run_pass(window->pass);

    if (is_possible)
        jss_update_boundary(window->boundary);
    return is_possible;
}

static void rank_from(JssPass *pass, int first)
{
    JssPassNode *nodes = pass->nodes;
    const int32_t *order = pass->order;

    for (int rank = first, end = pass->end_rank; rank < end; rank++)
        nodes[order[rank]].rank = rank;
    jss_outdate(pass, first);
}

static void begin_move(JssWindow *window)
{
    JssPass *pass = window->pass;

    pass->first_held = pass->end_rank;
    window->lifted_count = window->out_count = 0;
    window->differs = false;
    window->first_changed = pass->end_rank;
    window->kept_count = pass->end_rank - window->ranks.first;
    memcpy(window->saved_order, pass->order + window->ranks.first,
           (size_t)window->kept_count * sizeof *pass->order);
}

/* Puts so many operations of spare_order in the place of some ranks. */
static void splice(JssWindow *window, JssRange ranks, int count)
{
    JssPass *pass = window->pass;
    int growth = count - (ranks.end - ranks.first);
    int kept_count = pass->end_rank - ranks.end;

    memmove(pass->order + ranks.end + growth, pass->order + ranks.end,
            (size_t)kept_count * sizeof *pass->order);
    memcpy(pass->order + ranks.first, window->spare_order, (size_t)count * sizeof *pass->order);
    pass->end_rank += growth;
    window->ranks.end += growth;
    window->out_count -= growth;
    if (window->out_count > 0)
        pass->order[pass->end_rank] = JSS_NONE;
    window->fresh_count = (int)jss_min(window->fresh_count, kept_count);
    window->kept_count = (int)jss_min(window->kept_count, kept_count);
    window->first_changed = (int)jss_min(window->first_changed, ranks.first);
    rank_from(pass, ranks.first);
}

/* Appends those at the ranks that are not out to spare_order, and returns its new length. */
JSS_INLINE int copy_kept(const JssWindow *window, JssRange ranks, int count)
{
    const int32_t *order = window->pass->order;
    int32_t *to = window->spare_order;

    for (int rank = ranks.first; rank < ranks.end; rank++) {
        to[count] = order[rank];
        count += order[rank] != JSS_NONE;
    }
    return count;
}

bool jss_take_out(JssWindow *window, const JssSegment *segments, int count)
{
    JssPass *pass = window->pass;
    JssRange ranks = {pass->end_rank, 0};

    begin_move(window);
    for (const JssSegment *segment = segments; segment < segments + count; segment++)
        for (const int32_t *op = segment->ops; op < segment->ops + segment->length; op++) {
            const JssPassNode *node = &pass->nodes[*op];

            window->lifted[window->lifted_count++] =
                (JssLifted){*op, node->previous, node->load, node->mode, node->span};
            ranks = (JssRange){(int)jss_min(ranks.first, node->rank),
                               (int)jss_max(ranks.end, node->rank + 1)};
            pass->order[node->rank] = JSS_NONE;
            jss_take_node_out(pass, *op);
        }
    splice(window, ranks, copy_kept(window, ranks, 0));
    return jss_time_window(window);
}

void jss_undo_move(JssWindow *window)
{
    JssPass *pass = window->pass;

    for (const JssLifted *old = window->lifted; old < window->lifted + window->lifted_count;
         old++) {
        jss_set_mode(pass, old->op, old->mode);
        pass->nodes[old->op].previous = old->previous;
        pass->nodes[old->op].load = old->load;
        pass->nodes[old->op].span = old->span;
    }
    pass->end_rank += window->out_count;
    window->ranks.end += window->out_count;
    window->out_count = 0;
    window->fresh_count = (int)jss_min(window->fresh_count, window->kept_count);
    memcpy(pass->order + window->ranks.first, window->saved_order,
           (size_t)(pass->end_rank - window->ranks.first) * sizeof *pass->order);
    rank_from(pass, window->first_changed);
    jss_outdate(pass, pass->first_held);
}

/* Whether the step would be where it was, as far as can be told without a pass. */
static bool is_as_it_was(const JssWindow *window, int op, const JssStepPlace *place)
{
    const JssLifted *old = window->lifted;

    while (old->op != op)
        old++;
    return place->mode.choice == old->mode.choice && place->mode.team == old->mode.team &&
           (place->mate == JSS_NONE ? place->previous == old->previous
                                    : window->pass->nodes[place->mate].load == old->load) &&
           ((!jss_makes_claims(old->mode.demand) &&
             !jss_is_batched(window->pass->problem, old->mode.choice)) ||
            place->start == old->span.start);
}

/* Each step goes before the rank that suits its start, as far as the next step allows. */
static void choose_ranks(const JssWindow *window, int length, const JssStepPlace *places,
                         int *ranks)
{
    const JssPass *pass = window->pass;

    for (int step = length - 1, end = window->ranks.end; step >= 0; step--) {
        JssRange range = {places[step].ranks.first, (int)jss_min(places[step].ranks.end, end)};

        end = ranks[step] = jss_rank_for(pass, range, places[step].start);
    }
}

/* Whatever follows a job on a machine that it blocks has to be timed again once that job leaves. */
static void outdate_blocked(JssWindow *window, int op)
{
    const JssPass *pass = window->pass;
    const JssProblem *problem = pass->problem;
    int rank = problem->ops[op].held_machine == JSS_NONE ? pass->end_rank : pass->first_rank;

    for (int i = 0; jss_has(problem, JSS_HAS_BLOCKING) && i < jss_in_count(problem, op); i++) {
        const JssPassNode *from = &pass->nodes[jss_link_in(problem, op, i).op];

        if (from->opener == op && from->rank != JSS_OUT && from->next != JSS_NONE)
            rank = jss_clamp(pass->nodes[from->next].rank, pass->first_rank, rank);
    }
    window->first_changed = (int)jss_min(window->first_changed, rank);
    jss_outdate(window->pass, rank);
}

/* A load that a step joins comes to that step's rank. */
bool jss_put_in(JssWindow *window, const JssSegment *segment, const JssStepPlace *places)
{
    JssPass *pass = window->pass;
    int ranks[JSS_LONGEST_SEGMENT] = {0};
    JssRange loads[JSS_LONGEST_SEGMENT];
    int count = 0;

    for (int step = 0; step < segment->length && !window->differs; step++)
        window->differs = !is_as_it_was(window, segment->ops[step], &places[step]);
    if (!window->differs && window->out_count == segment->length)
        return false;
    choose_ranks(window, segment->length, places, ranks);

    JssRange changed = {ranks[0], ranks[segment->length - 1]};

    for (int step = 0; step < segment->length; step++) {
        int mate = places[step].mate;

        loads[step] = mate == JSS_NONE ? (JssRange){0, 0} : jss_turn_ranks(pass, mate);
        for (int earlier = 0; earlier < step && mate != JSS_NONE; earlier++)
            if (places[earlier].mate == mate)
                return false;
        changed.first =
            mate == JSS_NONE ? changed.first : (int)jss_min(changed.first, loads[step].first);
    }
    for (int step = 0; step < segment->length; step++)
        for (int rank = loads[step].first; rank < loads[step].end; rank++)
            pass->order[rank] = JSS_NONE;
    for (int step = 0, from = changed.first; step < segment->length; from = ranks[step++]) {
        int op = segment->ops[step];
        int mate = places[step].mate;

        count = copy_kept(window, (JssRange){from, ranks[step]}, count);
        for (int rank = loads[step].first; rank < loads[step].end; rank++) {
            outdate_blocked(window, mate);
            window->spare_order[count++] = mate;
            mate = pass->nodes[mate].next;
        }
        outdate_blocked(window, op);
        window->spare_order[count++] = op;
        jss_set_mode(pass, op, places[step].mode);
        pass->nodes[op].load = places[step].mate == JSS_NONE ? pass->load_count++
                                                             : pass->nodes[places[step].mate].load;
    }
    splice(window, changed, count);
    return jss_time_window(window);
}

bool jss_sort_window(JssWindow *window)
{
    JssPass *pass = window->pass;
    int32_t *order = window->spare_order;
    JssTime *starts = pass->starts + window->ranks.first;
    int count = window->ranks.end - window->ranks.first;

    begin_move(window);
    for (int rank = 0; rank < count; rank++) {
        int op = window->saved_order[rank];
        JssTime start = starts[rank];
        int at = rank;

        for (; at > 0 && starts[at - 1] > start; at--) {
            order[at] = order[at - 1];
            starts[at] = starts[at - 1];
        }
        order[at] = op;
        starts[at] = start;
        jss_work(pass->host, 1 + (rank - at) / 4);
    }
    splice(window, window->ranks, count);
    window->fresh_count = 0;
    return jss_time_window(window);
}
