#include "search/slabs/strands.h"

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

typedef struct Edit {
    int32_t knot;
    int32_t choice;   /* as it was; JSS_NONE if it was out */
    int32_t previous; /* before any strand was out */
    int32_t next;     /* when it was taken out */
    JssSpan span;
} Edit;

struct JssWeaver {
    JssSlab *slab;
    JssOutlets *outlets;
    JssRandom *random;
    double slope;
    Level levels[JSS_LONGEST_STRAND + 1];
    int16_t *spare_lanes;
    int32_t *cursors; /* by machine: a knot of its queue */

    Edit edits[2 * JSS_MOST_STRANDS * JSS_LONGEST_STRAND];
    int edit_count;
    int32_t *saved_order;
    int first_changed; /* rank, since the strands were taken out */
    int kept_count;    /* the last ranks, which have not changed since */
    int timed_count;
};

JssWeaver *jss_weaver_create(JssOutlets *outlets, JssRandom *random, double slope)
{
    JssSlab *slab = outlets->slab;
    JssWeaver *weaver = JSS_NEW(slab->host, JssWeaver, 1);

    weaver->slab = slab;
    weaver->outlets = outlets;
    weaver->random = random;
    weaver->slope = slope;
    weaver->timed_count = slab->op_count;
    weaver->saved_order = JSS_NEW(slab->host, int32_t, slab->op_count);
    weaver->cursors = JSS_NEW(slab->host, int32_t, slab->problem->machine_count);
    weaver->spare_lanes =
        JSS_NEW(slab->host, int16_t, (1 + BEAM * JSS_LONGEST_STRAND) * outlets->lane_count);
    for (int m = 0; m < slab->problem->machine_count; m++)
        weaver->cursors[m] = slab->queues[m].head;
    weaver->levels[0].lanes[0] = outlets->tails;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)BEAM * JSS_LONGEST_STRAND; i++)
        weaver->levels[1 + i / BEAM].lanes[i % BEAM] =
            weaver->spare_lanes + (1 + i) * outlets->lane_count;
    return weaver;
}

static bool may_block(const JssSlab *slab, int knot)
{
    const JssProblem *problem = slab->problem;
    const JssOp *step = &problem->ops[slab->knots.items[knot].op];

    for (int c = step->first_choice; c < step->end_choice && jss_has(problem, JSS_HAS_BLOCKING);
         c++)
        if (jss_holds_machine(problem, &problem->choices[c]))
            return true;
    return false;
}

/* No machine may wait for a step that is out, so a strand is not cut behind a blocking step. */
JssStrand jss_strand_at(const JssSlab *slab, int knot, bool reaches_back)
{
    const JssKnot *knots = slab->knots.items;
    JssStrand strand = {.length = 0};
    int first = knot;
    int last = knot;

    for (int length = 1, grown = 1; length < JSS_LONGEST_STRAND && grown > 0; length += grown) {
        bool goes_back = reaches_back && jss_is_in_slab(slab, knots[first].before);
        bool goes_on =
            length + goes_back < JSS_LONGEST_STRAND && jss_is_in_slab(slab, knots[last].after);

        first = goes_back ? knots[first].before : first;
        last = goes_on ? knots[last].after : last;
        grown = goes_back + goes_on;
    }
    for (int at = first;; at = knots[at].after) {
        if (strand.length > 0 || knots[knots[at].before].opener == JSS_NO_KNOT)
            strand.knots[strand.length++] = at;
        if (at == last)
            break;
    }
    while (strand.length > 0 && may_block(slab, strand.knots[strand.length - 1]))
        strand.length--;
    return strand;
}

static void take_out(JssWeaver *weaver, int knot)
{
    const JssKnot *own = &weaver->slab->knots.items[knot];

    if (weaver->cursors[own->machine] == knot)
        weaver->cursors[own->machine] = own->previous;
    jss_slab_take_out(weaver->slab, knot);
}

/* The order has changed from one rank up to another, and had this many operations before. */
static void retime(JssWeaver *weaver, JssRange changed, int old_count)
{
    JssSlab *slab = weaver->slab;
    JssOutlets *outlets = weaver->outlets;
    int kept_count = slab->order_count - changed.end;

    outlets->stale_count =
        slab->order_count - (int)jss_min(old_count - outlets->stale_count, kept_count);
    weaver->kept_count = (int)jss_min(weaver->kept_count, kept_count);
    weaver->first_changed = (int)jss_min(weaver->first_changed, changed.first);
    jss_slab_time_from(slab, (int)jss_min(weaver->timed_count, changed.first));
    weaver->timed_count = slab->order_count;
    jss_outlets_update(outlets);
}

void jss_take_out_strands(JssWeaver *weaver, const JssStrand *strands, int count)
{
    JssSlab *slab = weaver->slab;
    const JssKnot *knots = slab->knots.items;
    JssRange ranks = {slab->op_count, 0};

    weaver->edit_count = 0;
    weaver->first_changed = weaver->kept_count = slab->op_count;
    memcpy(weaver->saved_order, slab->order, (size_t)slab->op_count * sizeof *slab->order);
    for (const JssStrand *strand = strands; strand < strands + count; strand++) {
        ranks.first = (int)jss_min(ranks.first, knots[strand->knots[0]].rank);
        ranks.end = (int)jss_max(ranks.end, knots[strand->knots[strand->length - 1]].rank + 1);
        for (int i = 0; i < strand->length; i++) {
            int knot = strand->knots[i];

            weaver->edits[weaver->edit_count++] =
                (Edit){knot, knots[knot].choice, knots[knot].previous, JSS_NO_KNOT,
                       jss_knot_span(slab, knot)};
            slab->order[knots[knot].rank] = JSS_NO_KNOT;
        }
    }
    for (Edit *edit = weaver->edits; edit < weaver->edits + weaver->edit_count; edit++) {
        edit->next = knots[edit->knot].next;
        take_out(weaver, edit->knot);
    }

    int end = ranks.first;

    for (int rank = ranks.first; rank < ranks.end; rank++) {
        slab->order[end] = slab->order[rank];
        end += slab->order[rank] != JSS_NO_KNOT;
    }
    memmove(slab->order + end, slab->order + ranks.end,
            (size_t)(slab->op_count - ranks.end) * sizeof *slab->order);
    slab->order_count -= weaver->edit_count;
    retime(weaver, (JssRange){ranks.first, end}, slab->op_count);
}

void jss_restore_strands(JssWeaver *weaver)
{
    JssSlab *slab = weaver->slab;
    JssOutlets *outlets = weaver->outlets;

    while (weaver->edit_count > 0) {
        Edit edit = weaver->edits[--weaver->edit_count];

        if (edit.choice == JSS_NONE)
            take_out(weaver, edit.knot);
        else
            jss_slab_put_in(slab, edit.knot, edit.choice, edit.next);
        jss_set_span(slab->times, edit.knot, edit.span);
    }
    outlets->stale_count =
        slab->op_count - (int)jss_min(slab->order_count - outlets->stale_count, weaver->kept_count);
    slab->order_count = slab->op_count;
    memcpy(slab->order, weaver->saved_order, (size_t)slab->op_count * sizeof *slab->order);
    for (int rank = weaver->first_changed; rank < slab->op_count; rank++)
        slab->knots.items[slab->order[rank]].rank = rank;
    weaver->timed_count = weaver->first_changed;
}

void jss_weaver_sort(JssWeaver *weaver)
{
    jss_slab_time_from(weaver->slab, weaver->timed_count);
    weaver->timed_count = weaver->slab->op_count;
    jss_slab_sort(weaver->slab);
    weaver->outlets->stale_count = weaver->slab->op_count;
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

JSS_INLINE double price(const JssWeaver *weaver, const int16_t *lanes, int knot, JssTime time)
{
    JssOutlets *outlets = weaver->outlets;
    JssLaneSum pushed = {jss_tail(outlets, knot), jss_lane_time(outlets, time)};

    return outlets->unit_cost *
           (double)outlets->kernels->price(outlets->costs, lanes, pushed, outlets->lane_count);
}

static void push(const JssWeaver *weaver, int16_t *to, const int16_t *lanes, int knot, JssTime time)
{
    JssOutlets *outlets = weaver->outlets;

    outlets->kernels->join(to, (JssLaneSum){lanes, 0},
                           (JssLaneSum){jss_tail(outlets, knot), jss_lane_time(outlets, time)},
                           outlets->lane_count);
}

/* What it costs those that wait for the strand if it ends then. */
static double price_waiting(const JssWeaver *weaver, const Approach *approach, JssTime end)
{
    const JssSlab *slab = weaver->slab;
    const JssKnot *knots = slab->knots.items;
    const JssKnot *last = approach->last;
    double cost = 0;

    if (jss_is_in_slab(slab, last->after) &&
        end + knots[last->after].lag > jss_knot_span(slab, last->after).start)
        cost += price(weaver, weaver->outlets->tails, last->after, end + knots[last->after].lag);
    for (int i = last->links_out.first; i < last->links_out.end; i++) {
        JssLink link = slab->links.items[i];

        if (knots[link.op].rank >= 0 && end + link.lag > jss_knot_span(slab, link.op).start)
            cost += price(weaver, weaver->outlets->tails, link.op, end + link.lag);
    }
    return cost;
}

/* The first knot of the machine's queue that ends after the time. */
static int find_next(JssWeaver *weaver, int machine, JssTime time)
{
    const JssSlab *slab = weaver->slab;
    const JssKnot *knots = slab->knots.items;
    int knot = weaver->cursors[machine];

    while (knots[knot].rank >= 0 && jss_knot_span(slab, knot).end > time)
        knot = knots[knot].previous;
    while (knots[knots[knot].next].rank != JSS_OUTLET_RANK &&
           jss_knot_span(slab, knots[knot].next).end <= time)
        knot = knots[knot].next;
    weaver->cursors[machine] = knot;
    return knots[knot].next;
}

JSS_INLINE JssSpan fit(const JssWeaver *weaver, int choice, const JssKnot *nearby, JssTime free,
                       JssTime setup, JssTime ready)
{
    const JssProblem *problem = weaver->slab->problem;
    JssTime start = jss_max(ready, free + setup);
    JssTime duration = problem->choices[choice].duration;
    int32_t hint = nearby->calendar_hint;

    if (!jss_has(problem, JSS_HAS_DOWNTIMES) ||
        (start - setup >= nearby->open && start + duration <= nearby->close))
        return (JssSpan){start, start + duration};
    return jss_calendar_fit(weaver->slab->host, jss_work_calendar(problem, choice), free, setup,
                            ready, duration, &hint);
}

/* Tries the place ahead of `next`. Returns false if no later one on the machine can be good. */
JSS_INLINE bool try_place(JssWeaver *weaver, const Approach *approach, int choice, int next,
                          JssTime ready, double base)
{
    const JssSlab *slab = weaver->slab;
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
    place.span = fit(weaver, choice, previous, slab->times[leave], setup.duration, ready);
    place.setup_after = after.duration;
    place.own_costs =
        base + (double)(setup.cost + after.cost - follower->setup_cost) +
        MACHINE_TICK * weaver->slope * (double)(setup.duration + after.duration - follower->setup);

    JssTime end = place.span.end + approach->rest;
    double haste =
        weaver->slope * HASTE * (double)jss_clock_reading(weaver->outlets, place.span.end);
    double lateness =
        haste + (approach->outlet ? jss_outlet_cost(weaver->outlets, approach->outlet,
                                                    end + knots[approach->outlet->knot].lag)
                                  : 0);
    double limit = score_to_beat(approach, place.span.end);

    place.score = place.own_costs + lateness;
    if (place.score + before->delay_costs >= limit)
        return base + before->delay_costs + lateness < limit;
    if (!approach->outlet || !jss_range_is_empty(approach->last->links_out))
        place.score += price_waiting(weaver, approach, end);

    const int16_t *lanes = approach->lanes;

    if (JSS_UNLIKELY(before->setup_after >= 0)) {
        push(weaver, weaver->spare_lanes, lanes, before->next,
             place.span.start + before->setup_after);
        lanes = weaver->spare_lanes;
    }
    if (lanes == approach->lanes &&
        place.span.end + after.duration <= jss_knot_span(slab, next).start)
        place.score += before->delay_costs;
    else
        place.score += price(weaver, lanes, next, place.span.end + after.duration);
    place.estimate = place.score - place.own_costs - haste;
    if (place.score < limit)
        admit(approach, &place);
    return true;
}

static void try_choice(JssWeaver *weaver, const Approach *approach, int choice)
{
    const JssSlab *slab = weaver->slab;
    const JssProblem *problem = slab->problem;
    const JssChoice *way = &problem->choices[choice];
    const Place *before = approach->before;
    JssTime ready = way->earliest;
    double base = before->own_costs + MACHINE_TICK * weaver->slope * (double)way->duration +
                  NOISE * weaver->slope * (double)weaver->outlets->duration *
                      jss_random_share(weaver->random);

    if (before->choice != JSS_NONE)
        ready = jss_max(ready, jss_arrival(problem, before->choice, before->span, choice));
    if (!jss_range_is_empty(slab->knots.items[approach->knot].links_in))
        ready = jss_max(ready, jss_slab_links_ready(slab, approach->knot, choice));
    if (slab->queues[way->machine].head == JSS_NO_KNOT) {
        try_place(weaver, approach, choice, JSS_NO_KNOT, ready, base);
        return;
    }

    int next = find_next(weaver, way->machine, jss_max(ready, approach->from));

    while (slab->knots.items[next].rank < approach->ranks.first)
        next = slab->knots.items[next].next;
    for (int tries = 0; tries < POSITIONS && next != JSS_NO_KNOT &&
                        try_place(weaver, approach, choice, next, ready, base);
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
static void close_level(JssWeaver *weaver, Level *level, bool is_last)
{
    const JssProblem *problem = weaver->slab->problem;

    for (int i = 0; i < level->count && !is_last; i++) {
        Place *place = &level->places[i];
        const Place *before = &level[-1].places[place->parent];

        push(weaver, level->lanes[i], level[-1].lanes[place->parent], place->next,
             place->span.end + place->setup_after);
        if (before->setup_after >= 0)
            push(weaver, level->lanes[i], level->lanes[i], before->next,
                 place->span.start + before->setup_after);
        place->delay_costs = price(weaver, level->lanes[i], JSS_NO_KNOT, 0);
        if (!jss_holds_machine(problem, &problem->choices[place->choice]))
            place->setup_after = JSS_NONE;
    }
}

static bool find_places(JssWeaver *weaver, const JssStrand *strand, double allowance)
{
    const JssSlab *slab = weaver->slab;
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
    weaver->levels[0].count = 1;
    weaver->levels[0].places[0] = (Place){.span = jss_knot_span(slab, earlier),
                                          .choice = knots[earlier].choice,
                                          .ranks.first = knots[earlier].rank + 1,
                                          .setup_after = JSS_NONE};
    for (int step = 0; step < strand->length; step++) {
        Level *level = &weaver->levels[step + 1];
        bool is_last = step + 1 == strand->length;
        Approach approach = {.knot = strand->knots[step],
                             .from = step == 0 ? strand->from : JSS_NO_TIME,
                             .rest = rests[step],
                             .last = last,
                             .outlet = weaver->outlets->by_knot[last->after],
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
                try_choice(weaver, &approach, c);
        }
        if (level->count == 0 || TRUST * level->places[0].estimate > allowance)
            return false;
        close_level(weaver, level, is_last);
    }
    return true;
}

/* The rank within the range, its end included, that goes best with the start. */
static int rank_for(const JssSlab *slab, JssRange ranks, JssTime start)
{
    while (ranks.first < ranks.end) {
        int middle = (ranks.first + ranks.end) / 2;

        if (jss_knot_span(slab, slab->order[middle]).start < start)
            ranks.first = middle + 1;
        else
            ranks.end = middle;
    }
    return ranks.first;
}

static bool is_as_before(const JssWeaver *weaver)
{
    const JssKnot *knots = weaver->slab->knots.items;

    for (const Edit *edit = weaver->edits; edit->choice != JSS_NONE; edit++)
        if (knots[edit->knot].choice != edit->choice ||
            knots[edit->knot].previous != edit->previous)
            return false;
    return true;
}

bool jss_put_in_strand(JssWeaver *weaver, const JssStrand *strand, double allowance)
{
    if (!find_places(weaver, strand, allowance))
        return false;

    JssSlab *slab = weaver->slab;
    const Place *path[JSS_LONGEST_STRAND];
    int ranks[JSS_LONGEST_STRAND + 1];
    int old_count = ranks[strand->length] = slab->order_count;

    for (int step = strand->length - 1, at = 0; step >= 0; at = path[step--]->parent) {
        const Place *place = path[step] = &weaver->levels[step + 1].places[at];

        ranks[step] = rank_for(
            slab, (JssRange){place->ranks.first, (int)jss_min(place->ranks.end, ranks[step + 1])},
            place->span.start);
    }
    for (int step = strand->length - 1; step >= 0; step--) {
        memmove(slab->order + ranks[step] + step + 1, slab->order + ranks[step],
                (size_t)(ranks[step + 1] - ranks[step]) * sizeof *slab->order);
        slab->order[ranks[step] + step] = strand->knots[step];
    }
    for (int step = 0; step < strand->length; step++) {
        jss_slab_put_in(slab, strand->knots[step], path[step]->choice, path[step]->next);
        weaver->edits[weaver->edit_count++] =
            (Edit){.knot = strand->knots[step], .choice = JSS_NONE};
    }
    if (old_count + strand->length == slab->op_count && is_as_before(weaver))
        return false;
    slab->order_count += strand->length;
    retime(weaver, (JssRange){ranks[0], ranks[strand->length - 1] + strand->length}, old_count);
    return true;
}
