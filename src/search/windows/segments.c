#include "search/windows/segments.h"

#include "search/windows/tuning.h"

#define DRAWS_FOR_RIVALS 12

typedef struct Draw {
    const JssWindow *window;
    const JssPass *pass;
    JssRandom *random;
    JssSegment *segments;
    int count;
} Draw;

static bool is_free(const Draw *draw, int op)
{
    if (!jss_is_in_window(draw->window, op))
        return false;
    for (const JssSegment *segment = draw->segments; segment < draw->segments + draw->count;
         segment++)
        if (op >= segment->ops[0] && op <= segment->ops[segment->length - 1])
            for (int i = 0; i < segment->length; i++)
                if (segment->ops[i] == op)
                    return false;
    return true;
}

/* The longest around op, or from it on. It is to begin about so many ticks later. */
static JssSegment *add_segment(Draw *draw, int op, bool reaches_back, double shift)
{
    const JssPassNode *nodes = draw->pass->nodes;
    JssSegment *segment = &draw->segments[draw->count];
    int first = op;
    int length = 1;

    if (draw->count == JSS_MOST_SEGMENTS || !is_free(draw, op))
        return NULL;
    for (int last = op, grown = 1; length < JSS_LONGEST_SEGMENT && grown > 0; length += grown) {
        bool goes_back = reaches_back && is_free(draw, nodes[first].before);
        bool goes_on = length + goes_back < JSS_LONGEST_SEGMENT && is_free(draw, nodes[last].after);

        first = goes_back ? nodes[first].before : first;
        last = goes_on ? nodes[last].after : last;
        grown = goes_back + goes_on;
    }
    segment->from = jss_calendar_shift(draw->pass->host, draw->window->boundary->clock.calendar,
                                       nodes[first].span.start, (JssTime)shift);
    for (segment->length = 0; segment->length < length; first = nodes[first].after)
        segment->ops[segment->length++] = first;
    draw->count++;
    return segment;
}

static double draw_shift(const Draw *draw)
{
    double share = jss_random_share(draw->random);

    return draw->window->boundary->scale->duration *
           (jss_random_chance(draw->random, JSS_SHIFT_CHANCE) ? JSS_LONGEST_SHIFT * (2 * share - 1)
                                                              : -JSS_LONGEST_ADVANCE * share);
}

static void add_branch(Draw *draw, int op, double shift)
{
    if (!draw->pass->problem->terms[op].leads && jss_random_chance(draw->random, JSS_BRANCH_CHANCE))
        add_segment(draw, op, true, shift);
    jss_work(draw->pass->host, 1);
}

/* For what op is linked or pegged with. */
static void add_branches(Draw *draw, int op, double shift)
{
    const JssPass *pass = draw->pass;
    const JssProblem *problem = pass->problem;
    int in_count = jss_in_count(problem, op);
    int count = problem->terms[op].leads ? 0 : in_count + jss_out_count(problem, op);
    int32_t pegs[2 * JSS_MOST_PEGS];
    int peg_count = 0;

    for (int i = 0; i < count && draw->count < JSS_MOST_SEGMENTS; i++)
        add_branch(draw,
                   i < in_count ? jss_link_in(problem, op, i).op
                                : jss_link_out(problem, op, i - in_count).op,
                   shift);
    if (pass->nodes[op].rules & JSS_TAKES_STOCK)
        peg_count = jss_list_givers(&pass->stocks, op, pegs);
    if (pass->nodes[op].rules & JSS_GIVES_STOCK)
        peg_count += jss_list_takers(&pass->stocks, op, pass->nodes[op].span.end, pegs + peg_count);
    for (int i = 0; i < peg_count; i++)
        add_branch(draw, pegs[i], shift);
}

/* Adds the job's segment and, at times, those of its tree of orders, which shift alike. */
static void add_job(Draw *draw, int op)
{
    double shift = draw_shift(draw);
    int first = draw->count;

    add_segment(draw, op, !jss_random_chance(draw->random, JSS_LATER_STEPS_CHANCE), shift);
    if (!jss_has(draw->pass->problem, JSS_HAS_PRECEDENCES | JSS_HAS_MATERIAL) ||
        !jss_random_chance(draw->random, JSS_TREE_CHANCE))
        return;
    for (int at = first; at < draw->count; at++)
        for (int step = 0; step < draw->segments[at].length; step++)
            add_branches(draw, draw->segments[at].ops[step], shift);
}

/* One of the segment's flows that takes something, or JSS_NONE. */
static int draw_take(const Draw *draw, const JssSegment *segment)
{
    const JssProblem *problem = draw->pass->problem;
    int drawn = JSS_NONE;
    int count = 0;

    for (const int32_t *op = segment->ops; op < segment->ops + segment->length; op++)
        for (int f = problem->first_flows[*op]; f < problem->first_flows[*op + 1]; f++)
            if (problem->flows[f].takes > 0 && jss_random_below(draw->random, ++count) == 0)
                drawn = f;
    jss_work(draw->pass->host, count);
    return drawn;
}

/* Adds a job that takes the same item at about its turn. Either may then get the earlier share. */
static void add_fellow_taker(Draw *draw, JssSegment *segment)
{
    const JssStocks *stocks = &draw->pass->stocks;
    int flow = draw_take(draw, segment);

    if (flow == JSS_NONE)
        return;

    const JssStock *stock = &stocks->items[draw->pass->problem->flows[flow].item];
    int distance = 1 + jss_random_tosses(draw->random);
    int at = stocks->issue_numbers[flow] + (jss_random_coin(draw->random) ? distance : -distance);
    JssSegment *other = at > 0 && at < stock->issue_count
                            ? add_segment(draw, stock->issues[at].op, true, draw_shift(draw))
                            : NULL;

    if (other)
        other->from = segment->from = jss_min(other->from, segment->from);
}

/* Rosters count as pools, with the numbers below JSS_NONE. */
static bool takes_pool(const JssTeamDemand *demand, int pool)
{
    for (int t = 0; t < demand->take_count; t++)
        if (demand->takes[t].pool == pool)
            return true;
    for (int d = 0; d < demand->duty_count; d++)
        if (JSS_NONE - 1 - demand->duties[d].roster == pool)
            return true;
    return demand->machine == pool;
}

/* One of the pools that the step has, or a machine that it could use. */
static int draw_pool(const Draw *draw, int op)
{
    const JssProblem *problem = draw->pass->problem;
    const JssTeamDemand *demand = draw->pass->nodes[op].mode.demand;
    const JssOp *step = &problem->ops[op];

    if (jss_makes_claims(demand) && jss_random_chance(draw->random, JSS_POOL_RIVAL_CHANCE)) {
        int at = jss_random_below(draw->random, demand->take_count + demand->duty_count);

        return at < demand->take_count
                   ? demand->takes[at].pool
                   : JSS_NONE - 1 - demand->duties[at - demand->take_count].roster;
    }
    if (jss_random_chance(draw->random, JSS_SAME_MACHINE_CHANCE))
        return demand->machine;
    return problem
        ->choices[jss_random_between(draw->random, step->first_choice, step->end_choice - 1)]
        .machine;
}

/* What has such a pool at about the time of one of the segment's steps; JSS_NONE if nothing. */
static int draw_rival(const Draw *draw, const JssSegment *segment)
{
    const JssPass *pass = draw->pass;
    const JssBoundary *boundary = draw->window->boundary;
    JssRandom *random = draw->random;
    JssRange ranks = draw->window->ranks;
    int op = segment->ops[jss_random_below(random, segment->length)];
    int pool = draw_pool(draw, op);
    JssRange exits = boundary->exits[segment->ops[segment->length - 1]];
    double shift = JSS_RIVAL_REACH * boundary->scale->duration *
                   (jss_random_share(random) - jss_random_share(random));

    if (!jss_range_is_empty(exits) && jss_random_chance(random, JSS_EARLIER_RIVAL_CHANCE)) {
        const JssOutlet *outlet = &boundary->outlets.items[exits.first];
        JssTime end = pass->nodes[segment->ops[segment->length - 1]].span.end;

        if (outlet->kind != JSS_ESTIMATED_OUTLET && end > outlet->free_until)
            shift -= jss_random_share(random) * (double)(end - outlet->free_until);
    }

    int middle = jss_rank_for(pass, (JssRange){ranks.first, ranks.end - 1},
                              pass->nodes[op].span.start + (JssTime)shift);

    for (int distance = 0; distance < 4 * pass->problem->machine_count; distance++) {
        int rank = distance % 2 ? middle - 1 - distance / 2 : middle + distance / 2;

        if (rank >= ranks.first && rank < ranks.end && pass->order[rank] != op &&
            takes_pool(pass->nodes[pass->order[rank]].mode.demand, pool))
            return pass->order[rank];
    }
    return JSS_NONE;
}

static bool waits_for(const JssProblem *problem, const JssSegment *segment, const JssSegment *other)
{
    for (const int32_t *op = segment->ops; op < segment->ops + segment->length; op++)
        for (int i = 0; i < jss_in_count(problem, *op); i++) {
            int from = jss_link_in(problem, *op, i).op;

            if (from >= other->ops[0] && from <= other->ops[other->length - 1])
                return true;
        }
    return false;
}

static bool is_fed_by(const JssPass *pass, const JssSegment *segment, const JssSegment *other)
{
    for (const int32_t *giver = other->ops; giver < other->ops + other->length; giver++)
        for (int i = 0; i < segment->length && (pass->nodes[*giver].rules & JSS_GIVES_STOCK); i++)
            if (jss_feeds(pass->problem, *giver, segment->ops[i]) &&
                !jss_feeds(pass->problem, segment->ops[i], *giver))
                return true;
    return false;
}

static void swap(JssSegment *a, JssSegment *b)
{
    JssSegment kept = *a;

    *a = *b;
    *b = kept;
}

/* At random, but each after those that it waits for, as far as that can be. */
static void shuffle(const Draw *draw)
{
    JssSegment *segments = draw->segments;

    for (int i = draw->count - 1; i > 0; i--)
        swap(&segments[i], &segments[jss_random_below(draw->random, i + 1)]);
    for (int at = 0; at + 1 < draw->count; at++)
        for (int other = at + 1, swaps = 0; other < draw->count && swaps < draw->count; other++)
            if (waits_for(draw->pass->problem, &segments[at], &segments[other]) ||
                is_fed_by(draw->pass, &segments[at], &segments[other])) {
                swap(&segments[at], &segments[other]);
                other = at;
                swaps++;
            }
}

int jss_draw_segments(const JssWindow *window, JssRandom *random, int op, JssSegment *segments)
{
    Draw draw = {window, window->pass, random, segments, 0};
    double third_chance = jss_by_leisure(window->boundary->scale, JSS_HURRIED_THIRD_CHANCE,
                                         JSS_LEISURELY_THIRD_CHANCE);
    int wanted = jss_random_chance(random, JSS_RIVAL_CHANCE)
                     ? 2 + jss_random_chance(random, third_chance)
                     : 1;

    add_job(&draw, op);
    for (int tries = 0, jobs = 1; jobs < wanted && tries < DRAWS_FOR_RIVALS; tries++) {
        int count = draw.count;
        JssSegment *segment = &segments[jss_random_below(random, count)];

        if (jss_has(window->pass->problem, JSS_HAS_MATERIAL) &&
            jss_random_chance(random, JSS_FELLOW_TAKER_CHANCE))
            add_fellow_taker(&draw, segment);
        else
            add_job(&draw, draw_rival(&draw, segment));
        jobs += draw.count > count;
    }
    shuffle(&draw);
    return draw.count;
}
