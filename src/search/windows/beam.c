#include "search/windows/beam.h"

#include <math.h>

#define BEAM 2
#define POSITIONS 10 /* tried on a machine */

/* What a place costs beside its delays, in ticks of a typical job's lateness. */
#define MACHINE_TICK 0.25 /* for each tick that it adds to its machine's work */
#define HASTE 0.01        /* for each tick by which it ends later */
#define NOISE 0.08        /* up to so many mean durations */

#define TRUST 0.6 /* the share of an estimate that is taken to be certain */

/* A way to place the steps up to one. */
typedef struct Place {
    JssSpan span;
    double own_costs;   /* of setups, machine time and noise so far */
    double delay_costs; /* of its lanes */
    double estimate;    /* the part of its score that the objective has too */
    double score;
    int32_t choice;
    int32_t next;   /* on the machine */
    int32_t parent; /* among the step before's */
    JssRange ranks; /* that it may take: the last included */
    JssTime setup_after;
} Place;

typedef struct Level {
    Place places[BEAM]; /* by score, and each ends sooner than the one before */
    int count;
    int16_t *lanes[BEAM]; /* the times that each forces on the outlets */
} Level;

struct JssBeam {
    JssSlab *slab;
    JssOutlets *outlets;
    JssRandom *random;
    double slope;
    Level levels[JSS_LONGEST_STRAND + 1];
    int16_t *spare_lanes;
    int32_t *cursors; /* by machine: a knot of its queue */
};

JssBeam *jss_beam_create(JssOutlets *outlets, JssRandom *random, double slope)
{
    JssSlab *slab = outlets->slab;
    JssBeam *beam = JSS_NEW(slab->host, JssBeam, 1);

    beam->slab = slab;
    beam->outlets = outlets;
    beam->random = random;
    beam->slope = slope;
    beam->cursors = JSS_NEW(slab->host, int32_t, slab->problem->machine_count);
    beam->spare_lanes =
        JSS_NEW(slab->host, int16_t, (1 + BEAM * JSS_LONGEST_STRAND) * outlets->lane_count);
    for (int m = 0; m < slab->problem->machine_count; m++)
        beam->cursors[m] = slab->queues[m].head;
    beam->levels[0].lanes[0] = outlets->tails;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)BEAM * JSS_LONGEST_STRAND; i++)
        beam->levels[1 + i / BEAM].lanes[i % BEAM] =
            beam->spare_lanes + (1 + i) * outlets->lane_count;
    return beam;
}

void jss_beam_forget(JssBeam *beam, int knot)
{
    const JssKnot *own = &beam->slab->knots.items[knot];

    if (beam->cursors[own->machine] == knot)
        beam->cursors[own->machine] = own->previous;
}

/* What a step's places have in common, for one place of the step before. */
typedef struct Approach {
    int knot;
    int parent;
    const Place *before;
    const int16_t *lanes;
    JssRange ranks;
    JssTime from;
    JssTime rest;            /* from its end to that of the strand, at least */
    const JssKnot *last;     /* of the strand */
    const JssOutlet *outlet; /* after that, or NULL */
    Level *level;
    int width;
} Approach;

/* The score that a place has to beat if it ends at this time. */
static inline double score_to_beat(const Approach *approach, JssTime end)
{
    const Level *level = approach->level;

    for (int i = 0; i < level->count; i++)
        if (level->places[i].span.end <= end || i + 1 == approach->width)
            return level->places[i].score;
    return INFINITY;
}

static void admit(const Approach *approach, const Place *place)
{
    Level *level = approach->level;
    Place old[BEAM];
    int old_count = level->count;
    int at = 0;

    memcpy(old, level->places, sizeof old);
    while (at < old_count && old[at].score <= place->score)
        at++;
    level->places[at] = *place;
    level->count = at + 1;
    for (; at < old_count && level->count < approach->width; at++)
        if (old[at].span.end < place->span.end)
            level->places[level->count++] = old[at];
}

JSS_INLINE double price(const JssBeam *beam, const int16_t *lanes, int knot, JssTime time)
{
    JssOutlets *outlets = beam->outlets;
    JssLaneSum pushed = {jss_tail(outlets, knot), jss_lane_time(outlets, time)};

    return outlets->unit_cost *
           (double)outlets->kernels->price(outlets->costs, lanes, pushed, outlets->lane_count);
}

static void push(const JssBeam *beam, int16_t *to, const int16_t *lanes, int knot, JssTime time)
{
    JssOutlets *outlets = beam->outlets;

    outlets->kernels->join(to, (JssLaneSum){lanes, 0},
                           (JssLaneSum){jss_tail(outlets, knot), jss_lane_time(outlets, time)},
                           outlets->lane_count);
}

/* What it costs those that wait for the strand if it ends then. */
static double price_waiting(const JssBeam *beam, const Approach *approach, JssTime end)
{
    const JssSlab *slab = beam->slab;
    const JssKnot *knots = slab->knots.items;
    const JssKnot *last = approach->last;
    double cost = 0;

    if (jss_is_in_slab(slab, last->after) &&
        end + knots[last->after].lag > jss_knot_span(slab, last->after).start)
        cost += price(beam, beam->outlets->tails, last->after, end + knots[last->after].lag);
    for (int i = last->links_out.first; i < last->links_out.end; i++) {
        JssLink link = slab->links.items[i];

        if (knots[link.op].rank >= 0 && end + link.lag > jss_knot_span(slab, link.op).start)
            cost += price(beam, beam->outlets->tails, link.op, end + link.lag);
    }
    return cost;
}

/* The first knot of the machine's queue that ends after the time. */
static int find_next(JssBeam *beam, int machine, JssTime time)
{
    const JssSlab *slab = beam->slab;
    const JssKnot *knots = slab->knots.items;
    int knot = beam->cursors[machine];

    while (knots[knot].rank >= 0 && jss_knot_span(slab, knot).end > time)
        knot = knots[knot].previous;
    while (knots[knots[knot].next].rank != JSS_OUTLET_RANK &&
           jss_knot_span(slab, knots[knot].next).end <= time)
        knot = knots[knot].next;
    beam->cursors[machine] = knot;
    return knots[knot].next;
}

JSS_INLINE JssSpan fit(const JssBeam *beam, int choice, const JssKnot *nearby, JssTime free,
                       JssTime setup, JssTime ready)
{
    const JssProblem *problem = beam->slab->problem;
    JssTime start = jss_max(ready, free + setup);
    JssTime duration = problem->choices[choice].duration;
    int32_t hint = nearby->calendar_hint;

    if (!jss_has(problem, JSS_HAS_DOWNTIMES) ||
        (start - setup >= nearby->open && start + duration <= nearby->close))
        return (JssSpan){start, start + duration};
    return jss_calendar_fit(beam->slab->host, jss_work_calendar(problem, choice), free, setup,
                            ready, duration, &hint);
}

/* Tries the place ahead of `next`. Returns false if no later one on the machine can be good. */
JSS_INLINE bool try_place(JssBeam *beam, const Approach *approach, int choice, int next,
                          JssTime ready, double base)
{
    const JssSlab *slab = beam->slab;
    const JssProblem *problem = slab->problem;
    const JssKnot *knots = slab->knots.items;
    const JssKnot *follower = &knots[next];
    const JssKnot *previous = &knots[follower->previous];
    const Place *before = approach->before;
    int leave = jss_knot_leaves(knots, follower->previous, approach->knot);
    Place place = {.choice = choice, .next = next, .parent = approach->parent};

    place.ranks.first = (int)jss_max(approach->ranks.first, knots[JSS_EVENT_OP(leave)].rank + 1);
    place.ranks.end = next == JSS_NO_KNOT ? approach->ranks.end
                                          : (int)jss_min(approach->ranks.end, follower->rank);
    if (place.ranks.first > place.ranks.end)
        return place.ranks.first <= approach->ranks.end;

    JssSetup setup = problem->choice_terms[choice].own;
    JssSetup after = {0, 0};

    if (next != JSS_NO_KNOT && jss_has(problem, JSS_HAS_SETUPS_OR_COSTS)) {
        setup = jss_setup(problem, previous->choice, choice);
        if (follower->choice != JSS_NONE)
            after = jss_setup(problem, choice, follower->choice);
    }
    place.span = fit(beam, choice, previous, slab->times[leave], setup.duration, ready);
    place.setup_after = after.duration;
    place.own_costs =
        base + (double)(setup.cost + after.cost - follower->setup_cost) +
        MACHINE_TICK * beam->slope * (double)(setup.duration + after.duration - follower->setup);

    JssTime end = place.span.end + approach->rest;
    double haste = beam->slope * HASTE * (double)jss_clock_reading(beam->outlets, place.span.end);
    double lateness =
        haste + (approach->outlet ? jss_outlet_cost(beam->outlets, approach->outlet,
                                                    end + knots[approach->outlet->knot].lag)
                                  : 0);
    double limit = score_to_beat(approach, place.span.end);

    place.score = place.own_costs + lateness;
    if (place.score + before->delay_costs >= limit)
        return base + before->delay_costs + lateness < limit;
    if (!approach->outlet || !jss_range_is_empty(approach->last->links_out))
        place.score += price_waiting(beam, approach, end);

    const int16_t *lanes = approach->lanes;

    if (JSS_UNLIKELY(before->setup_after >= 0)) {
        push(beam, beam->spare_lanes, lanes, before->next, place.span.start + before->setup_after);
        lanes = beam->spare_lanes;
    }
    if (lanes == approach->lanes &&
        place.span.end + after.duration <= jss_knot_span(slab, next).start)
        place.score += before->delay_costs;
    else
        place.score += price(beam, lanes, next, place.span.end + after.duration);
    place.estimate = place.score - place.own_costs - haste;
    if (place.score < limit)
        admit(approach, &place);
    return true;
}

static void try_choice(JssBeam *beam, const Approach *approach, int choice)
{
    const JssSlab *slab = beam->slab;
    const JssProblem *problem = slab->problem;
    const JssChoice *way = &problem->choices[choice];
    const Place *before = approach->before;
    JssTime ready = way->earliest;
    double base =
        before->own_costs + MACHINE_TICK * beam->slope * (double)way->duration +
        NOISE * beam->slope * (double)beam->outlets->duration * jss_random_share(beam->random);

    if (before->choice != JSS_NONE)
        ready = jss_max(ready, jss_arrival(problem, before->choice, before->span, choice));
    if (!jss_range_is_empty(slab->knots.items[approach->knot].links_in))
        ready = jss_max(ready, jss_slab_links_ready(slab, approach->knot, choice));
    if (slab->queues[way->machine].head == JSS_NO_KNOT) {
        try_place(beam, approach, choice, JSS_NO_KNOT, ready, base);
        return;
    }

    int next = find_next(beam, way->machine, jss_max(ready, approach->from));

    while (slab->knots.items[next].rank < approach->ranks.first)
        next = slab->knots.items[next].next;
    for (int tries = 0; tries < POSITIONS && next != JSS_NO_KNOT &&
                        try_place(beam, approach, choice, next, ready, base);
         tries++)
        next = slab->knots.items[next].next;
    jss_work(slab->host, 2 * POSITIONS);
}

/* The ranks that the links leave a step; they narrow those of the steps before and after it. */
static JssRange ranks_by_links(const JssSlab *slab, int knot, JssRange ranks)
{
    const JssKnot *knots = slab->knots.items;

    for (int i = knots[knot].links_in.first; i < knots[knot].links_in.end; i++)
        ranks.first = (int)jss_max(ranks.first, knots[slab->links.items[i].op].rank + 1);
    for (int i = knots[knot].links_out.first; i < knots[knot].links_out.end; i++)
        if (knots[slab->links.items[i].op].rank >= 0)
            ranks.end = (int)jss_min(ranks.end, knots[slab->links.items[i].op].rank);
    return ranks;
}

/* Adds to the lanes what the places push. Only one that blocks keeps its setup_after. */
static void close_level(JssBeam *beam, Level *level, bool is_last)
{
    const JssProblem *problem = beam->slab->problem;

    for (int i = 0; i < level->count && !is_last; i++) {
        Place *place = &level->places[i];
        const Place *before = &level[-1].places[place->parent];

        push(beam, level->lanes[i], level[-1].lanes[place->parent], place->next,
             place->span.end + place->setup_after);
        if (before->setup_after >= 0)
            push(beam, level->lanes[i], level->lanes[i], before->next,
                 place->span.start + before->setup_after);
        place->delay_costs = price(beam, level->lanes[i], JSS_NO_KNOT, 0);
        if (!jss_holds_machine(problem, &problem->choices[place->choice]))
            place->setup_after = JSS_NONE;
    }
}

static bool fill_levels(JssBeam *beam, const JssStrand *strand, double allowance)
{
    const JssSlab *slab = beam->slab;
    const JssKnot *knots = slab->knots.items;
    const JssKnot *last = &knots[strand->knots[strand->length - 1]];
    int earlier = knots[strand->knots[0]].before;
    JssRange ranks[JSS_LONGEST_STRAND];
    JssTime rests[JSS_LONGEST_STRAND];
    int end = jss_is_in_slab(slab, last->after) ? knots[last->after].rank : slab->order_count;
    JssTime rest = 0;

    for (int step = strand->length - 1; step >= 0; step--) {
        ranks[step] = ranks_by_links(slab, strand->knots[step], (JssRange){0, end});
        end = ranks[step].end;
        rests[step] = rest;
        rest += jss_shortest_duration(slab->problem, knots[strand->knots[step]].op);
    }
    beam->levels[0].count = 1;
    beam->levels[0].places[0] = (Place){.span = jss_knot_span(slab, earlier),
                                        .choice = knots[earlier].choice,
                                        .ranks.first = knots[earlier].rank + 1,
                                        .setup_after = JSS_NONE};
    for (int step = 0; step < strand->length; step++) {
        Level *level = &beam->levels[step + 1];
        bool is_last = step + 1 == strand->length;
        Approach approach = {.knot = strand->knots[step],
                             .from = step == 0 ? strand->from : JSS_NO_TIME,
                             .rest = rests[step],
                             .last = last,
                             .outlet = beam->outlets->by_knot[last->after],
                             .level = level,
                             .width = is_last ? 1 : BEAM};
        const JssOp *op = &slab->problem->ops[knots[approach.knot].op];

        level->count = 0;
        for (; approach.parent < level[-1].count; approach.parent++) {
            const Place *before = approach.before = &level[-1].places[approach.parent];

            approach.lanes = level[-1].lanes[approach.parent];
            approach.ranks = ranks[step];
            approach.ranks.first = (int)jss_max(ranks[step].first, before->ranks.first);
            if (before->setup_after >= 0)
                approach.ranks.end = (int)jss_min(ranks[step].end, knots[before->next].rank);
            for (int c = op->first_choice; c < op->end_choice; c++)
                try_choice(beam, &approach, c);
        }
        if (level->count == 0 || TRUST * level->places[0].estimate > allowance)
            return false;
        close_level(beam, level, is_last);
    }
    return true;
}

bool jss_find_places(JssBeam *beam, const JssStrand *strand, double allowance, JssStepPlace *places)
{
    if (!fill_levels(beam, strand, allowance))
        return false;
    for (int step = strand->length - 1, at = 0; step >= 0; step--) {
        const Place *place = &beam->levels[step + 1].places[at];

        places[step] = (JssStepPlace){place->choice, place->next, place->ranks, place->span.start};
        at = place->parent;
    }
    return true;
}
