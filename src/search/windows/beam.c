#include "search/windows/beam.h"

#include <math.h>
#include <string.h>

#include "search/windows/staffing.h"
#include "search/windows/survey.h"
#include "search/windows/takes.h"
#include "search/windows/tuning.h"

#define MOST_PUSHES 5

/* A tail, and the time on the lanes' clock to which its node is pushed. */
typedef JssLaneSum Push;

/* A way to place the steps up to one. */
typedef struct Label {
    JssStepPlace place;
    JssTime end;
    double own_costs;   /* of setups, effort and noise so far, and of the targets that it has met */
    double delay_costs; /* of its lanes */
    double estimate;    /* the part of its score that the objective has too */
    double score;
    int32_t parent;      /* among the step before's */
    int32_t next;        /* on the machine */
    JssTime setup_after; /* into that */
    int push_count;
    Push pushes[MOST_PUSHES];
} Label;

typedef struct Level {
    Label labels[JSS_BEAM_WIDTH]; /* by score, and each ends sooner than the one before */
    int count;
    int16_t *lanes[JSS_BEAM_WIDTH]; /* the times that each forces on the outlets */
} Level;

struct JssBeam {
    JssWindow *window;
    JssPass *pass;
    JssBoundary *boundary;
    JssRandom *random;
    Level levels[JSS_LONGEST_SEGMENT + 1];
    int16_t *spare_lanes;
    int32_t *machine_cursors; /* a node that was on it */

    /* Of the segment. */
    JssSurvey survey;
    double place_noise;

    /* Of the step, and one label of the step before. */
    int step;
    int op;
    int width;
    int parent;
    const Label *before;
    const int16_t *lanes;
    JssRange free_ranks;
    JssTime from;
    bool holds_before; /* the machine of the step before, until this one starts */
};

JssBeam *jss_beam_create(JssWindow *window, JssRandom *random)
{
    JssPass *pass = window->pass;
    JssBeam *beam = JSS_NEW(pass->host, JssBeam, 1);

    beam->window = window;
    beam->pass = pass;
    beam->boundary = window->boundary;
    beam->random = random;
    beam->machine_cursors = jss_alloc_indexes(pass->host, pass->problem->machine_count);
    beam->spare_lanes =
        JSS_NEW(pass->host, int16_t, (2 + JSS_BEAM_WIDTH * JSS_LONGEST_SEGMENT) * JSS_MOST_LANES);
    beam->spare_lanes += -(uintptr_t)beam->spare_lanes % 64 / sizeof(int16_t);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)JSS_BEAM_WIDTH * JSS_LONGEST_SEGMENT; i++)
        beam->levels[1 + i / JSS_BEAM_WIDTH].lanes[i % JSS_BEAM_WIDTH] =
            beam->spare_lanes + (1 + i) * JSS_MOST_LANES;
    return beam;
}

/* The score that a label has to beat if it ends at this time. */
JSS_INLINE double score_to_beat(const JssBeam *beam, JssTime end)
{
    const Level *level = &beam->levels[beam->step + 1];

    for (int i = 0; i < level->count; i++)
        if (level->labels[i].end <= end || i + 1 == beam->width)
            return level->labels[i].score;
    return INFINITY;
}

static void admit(JssBeam *beam, const Label *label)
{
    Level *level = &beam->levels[beam->step + 1];
    int at = 0;

    while (at < level->count && level->labels[at].score <= label->score)
        at++;

    int count = at;

    for (int i = at; i < level->count && count + 1 < beam->width; i++)
        if (level->labels[i].end < label->end)
            level->labels[count++] = level->labels[i];
    memmove(&level->labels[at + 1], &level->labels[at], (size_t)(count - at) * sizeof *label);
    level->labels[at] = *label;
    level->count = count + 1;
}

JSS_INLINE double price(const JssBeam *beam, const int16_t *lanes, Push push)
{
    const JssBoundary *boundary = beam->boundary;

    return boundary->unit_cost *
           (double)boundary->kernels->price(boundary->costs, lanes, push, boundary->lane_count);
}

/* Returns the lanes with the first pushes of the label in them; they are `to`, if there are any. */
JSS_INLINE const int16_t *apply_pushes(const JssBeam *beam, int16_t *to, const int16_t *lanes,
                                       const Label *label, int count)
{
    for (int i = 0; i < count; i++, lanes = to)
        beam->boundary->kernels->join(to, (JssLaneSum){lanes, 0}, label->pushes[i],
                                      beam->boundary->lane_count);
    return lanes;
}

JSS_INLINE Push push_of(const JssBeam *beam, int op, JssTime time)
{
    return (Push){jss_tail(beam->window, op), jss_lane_time(&beam->boundary->clock, time)};
}

/* Has what comes next on a machine start no sooner. */
JSS_INLINE void push_next(const JssBeam *beam, Label *label, int machine, int next, JssTime time)
{
    if (next == JSS_NONE) {
        if (beam->window->machine_rows[machine] > 0)
            label->pushes[label->push_count++] =
                (Push){jss_tail_row(beam->window, beam->window->machine_rows[machine]),
                       jss_lane_time(&beam->boundary->clock, time)};
    } else if (time > beam->pass->nodes[next].span.start) {
        label->pushes[label->push_count++] = push_of(beam, next, time);
    }
}

/* The claims of the window before the rank. */
JSS_INLINE JssRange claims_before(const JssPass *pass, int rank)
{
    return (JssRange){pass->trail[pass->first_rank].claim_count, pass->trail[rank].claim_count};
}

/* What a label takes of a pool, and how many of the later claims it may still push for that. */
typedef struct Taking {
    JssSpan span;
    int64_t amount;
    int left;
    int first_rank; /* among those that it has pushed */
} Taking;

/* Pushes the claims after one that would find their pool full. */
JSS_INLINE void push_after(const JssBeam *beam, Label *label, int behind, Taking *taking)
{
    const JssClaim *made = beam->pass->claims.made.items;
    JssSpan span = taking->span;

    for (int c = made[behind].next;
         c != JSS_NONE && span.start < span.end && made[c].span.start < span.end &&
         taking->left > 0 && label->push_count < MOST_PUSHES;
         c = made[c].next) {
        const JssClaim *claim = &made[c];
        const JssPassNode *node = &beam->pass->nodes[claim->op];

        if (claim->spare >= taking->amount || claim->span.end <= span.start ||
            claim->op == label->next)
            continue;

        JssTime time =
            jss_min(span.end, claim->next_release) + (claim->span.start < node->span.start
                                                          ? node->setup
                                                          : node->span.start - claim->span.start);

        if (time <= node->span.start)
            continue;
        label->pushes[label->push_count++] = push_of(beam, claim->op, time);
        taking->first_rank = (int)jss_min(taking->first_rank, node->rank);
        taking->left--;
    }
}

/* Whoever loses a member takes another, so the claim that has none to spare may be on any. */
static void push_rosters(const JssBeam *beam, Label *label, JssRange near, Taking *taking)
{
    const JssProblem *problem = beam->pass->problem;
    const JssClaims *claims = &beam->pass->claims;

    for (int phase = 0; phase < JSS_PHASE_COUNT; phase++)
        for (int i = 0; i < claims->rota->spells[phase].count && i < JSS_SPELLS_PUSHING; i++) {
            const JssSpell *spell = &claims->rota->spells[phase].items[i];
            JssRange members = problem->rosters[spell->roster].members;

            *taking = (Taking){spell->span, spell->amount, JSS_CLAIMS_PUSHED, taking->first_rank};
            for (int at = members.first; at < members.end && taking->left > 0; at++)
                push_after(beam, label,
                           jss_claim_before(claims,
                                            jss_pool_of(problem, problem->candidates[at].resource),
                                            near),
                           taking);
            jss_work(claims->host, (members.end - members.first) / 2);
        }
}

/* Returns the first rank whose claim it pushes. */
static int push_claims(const JssBeam *beam, Label *label, JssTeamRun run, JssRange near,
                       const int32_t *behind)
{
    const JssTeamDemand *demand = label->place.mode.demand;
    Taking taking = {.first_rank = INT32_MAX};

    for (int t = 0; t < demand->take_count; t++) {
        const JssTake *take = &demand->takes[t];

        taking = (Taking){jss_taken_span(take, run),
                          take->held + jss_max(take->amounts[JSS_SETUP], take->amounts[JSS_WORK]),
                          JSS_CLAIMS_PUSHED, taking.first_rank};
        push_after(beam, label, behind[t], &taking);
    }
    if (JSS_UNLIKELY(demand->duty_count > 0))
        push_rosters(beam, label, near, &taking);
    return taking.first_rank;
}

/* Pushes those who would get later material, as the label takes what was theirs. */
static void push_takers(const JssBeam *beam, Label *label)
{
    const JssSurvey *survey = &beam->survey;
    int rank = jss_rank_for(beam->pass, label->place.ranks, label->place.start);

    for (const JssSqueeze *squeeze = survey->squeezes;
         squeeze < survey->squeezes + survey->squeeze_count && label->push_count < MOST_PUSHES;
         squeeze++)
        if (squeeze->step == beam->step && beam->pass->nodes[squeeze->op].rank >= rank)
            label->pushes[label->push_count++] = push_of(beam, squeeze->op, squeeze->time);
}

/* What it costs those that wait for the segment, if this step runs then. */
JSS_INLINE double price_targets(const JssBeam *beam, JssSpan span, double *met)
{
    double cost = 0;

    *met = 0;
    for (const JssTarget *target = beam->survey.targets;
         target < beam->survey.targets + beam->survey.target_count; target++) {
        if (target->step < beam->step)
            break;

        JssTime time = jss_clock_advance(&beam->boundary->clock, span.end,
                                         beam->survey.rests[beam->step] -
                                             beam->survey.rests[target->step] + target->work) +
                       target->lag;
        double own = 0;

        if (target->outlet)
            own = jss_outlet_cost(beam->boundary, target->outlet,
                                  target->outlet->is_at_start && target->step == beam->step &&
                                          target->op == beam->op
                                      ? span.start
                                      : time);
        else if (time > beam->pass->nodes[target->op].span.start)
            own = price(beam, beam->window->tails,
                        push_of(beam, target->op, jss_min(time, target->cap)));
        cost += own;
        *met += target->step == beam->step ? own : 0;
    }
    return cost;
}

/* The part of a label's score that only rises with its end. */
typedef struct Lateness {
    double haste;
    double targets;
    double met; /* the part of that which is settled with this step */
} Lateness;

JSS_INLINE Lateness price_lateness(const JssBeam *beam, JssSpan span)
{
    const JssBoundary *boundary = beam->boundary;
    Lateness lateness;

    lateness.haste =
        JSS_HASTE * boundary->scale->slope *
        (double)(jss_clock_reading(&boundary->clock, span.end) << boundary->clock.shift);
    lateness.targets = price_targets(beam, span, &lateness.met);
    return lateness;
}

/* Adds what the label pushes to its score, and admits it if that is good enough. */
JSS_INLINE void judge(JssBeam *beam, Label *label, Lateness lateness, double limit)
{
    const Label *before = beam->before;
    JssTime max_wait = beam->pass->problem->terms[beam->op].max_wait;

    if (JSS_UNLIKELY(beam->holds_before) && label->push_count < MOST_PUSHES)
        push_next(beam, label, before->place.mode.demand->machine, before->next,
                  label->place.start + before->setup_after);
    if (JSS_UNLIKELY(max_wait != JSS_NEVER) && before->end > JSS_NO_TIME &&
        label->place.start - max_wait > before->end)
        label->own_costs += JSS_HOLDING_BACK * beam->boundary->scale->slope *
                            (double)(label->place.start - max_wait - before->end);

    if (JSS_UNLIKELY(beam->place_noise > 0))
        label->own_costs += beam->place_noise * jss_random_share(beam->random);

    int last = label->push_count - 1;

    label->delay_costs =
        last < 0 ? before->delay_costs
                 : price(beam, apply_pushes(beam, beam->spare_lanes, beam->lanes, label, last),
                         label->pushes[last]);
    label->estimate = lateness.targets + label->delay_costs;
    label->score = label->own_costs + lateness.haste + label->estimate;
    label->own_costs += lateness.met;
    label->parent = beam->parent;
    if (label->score < limit)
        admit(beam, label);
}

/* A gap in a machine's queue. */
typedef struct Gap {
    int32_t previous;
    int32_t next;
    JssRange ranks; /* the last included */
    JssNextTurn turn;
    JssTime setup_after;
    double own_costs;
} Gap;

typedef enum Outcome {
    TOO_LATE = -1,        /* so is any later place */
    NO_CLAIM = INT32_MAX, /* else it is the first rank that it would push in a pool */
} Outcome;

JSS_INLINE int try_place(JssBeam *beam, const Gap *gap, JssRange ranks, double base)
{
    const JssPass *pass = beam->pass;
    const JssMode *mode = gap->turn.mode;
    const JssTeamDemand *demand = mode->demand;
    const JssPassNode *nearby = &pass->nodes[gap->previous];
    int32_t behind[JSS_MOST_NEEDS + 1];
    int32_t hint = nearby->hint;
    JssRange near = claims_before(pass, ranks.first);
    JssTeamRun run;
    Label label;

    if (!demand->is_plain) {
        behind[0] = JSS_NONE;
        for (int t = 0; t < demand->take_count; t++)
            behind[t] = jss_claim_before(&pass->claims, demand->takes[t].pool, near);
        run = jss_fit_turn(&pass->claims, &gap->turn, near, behind, &hint);
    } else {
        run.work.start = jss_max(gap->turn.ready, gap->turn.free + gap->turn.setup);
        run.work.end = run.work.start + mode->work;
        if (demand->hours[JSS_WORK].count > 0 &&
            (nearby->mode.demand != demand ||
             run.work.start - gap->turn.setup < nearby->shift.start ||
             run.work.end > nearby->shift.end))
            run.work = jss_calendar_fit(pass->host, jss_work_hours(mode), gap->turn.free,
                                        gap->turn.setup, gap->turn.ready, mode->work, &hint);
    }

    Lateness lateness = price_lateness(beam, run.work);
    double limit = score_to_beat(beam, run.work.end);
    double least = beam->before->delay_costs + lateness.haste + lateness.targets;

    if (gap->own_costs + least >= limit)
        return base + least < limit ? NO_CLAIM : TOO_LATE;
    label.place = (JssStepPlace){*mode, ranks, run.work.start, gap->previous, JSS_NONE};
    label.end = run.work.end;
    label.own_costs = gap->own_costs;
    label.next = gap->next;
    label.setup_after = gap->setup_after;
    label.push_count = 0;
    push_next(beam, &label, demand->machine, gap->next, run.work.end + gap->setup_after);
    if (JSS_UNLIKELY(beam->survey.squeeze_count > 0))
        push_takers(beam, &label);

    int pushed = jss_makes_claims(demand) ? push_claims(beam, &label, run, near, behind) : NO_CLAIM;

    judge(beam, &label, lateness, limit);
    return pushed;
}

/* The rank before which the load has to stay, for its operations' followers. */
static int last_rank_of_load(const JssPass *pass, JssRange load)
{
    int next = pass->nodes[pass->order[load.end - 1]].next;
    int rank = next == JSS_NONE ? INT32_MAX : pass->nodes[next].rank;

    for (int at = load.first; at < load.end; at++)
        for (int op = pass->order[at], i = 0; i < jss_out_count(pass->problem, op); i++) {
            int follower = jss_link_out(pass->problem, op, i).op;

            if (pass->nodes[follower].rank != JSS_OUT)
                rank = (int)jss_min(rank, jss_turn_ranks(pass, follower).first);
        }
    return rank;
}

static void try_load(JssBeam *beam, const JssMode *mode, int leader, JssTime ready, double base)
{
    const JssPass *pass = beam->pass;
    const JssProblem *problem = pass->problem;
    const JssPassNode *first = &pass->nodes[leader];
    JssRange load = jss_turn_ranks(pass, leader);
    int rank = (int)jss_max(load.end, beam->free_ranks.first);
    int64_t size = problem->choice_terms[mode->choice].size;
    JssMode whole = *mode;
    JssTime work = 0;
    int32_t hint = first->hint;

    if (problem->choices[first->mode.choice].family != problem->choices[mode->choice].family ||
        load.first < beam->window->ranks.first || rank > beam->free_ranks.end)
        return;
    for (int at = load.first; at < load.end; at++, jss_work(pass->host, 1)) {
        const JssMode *mate = &pass->nodes[pass->order[at]].mode;

        size += problem->choice_terms[mate->choice].size;
        work = jss_max(work, mate->work);
        whole.is_unbroken |= mate->is_unbroken;
    }
    if (size > problem->machines[first->machine].capacity ||
        (rank > load.end && rank > last_rank_of_load(pass, load)))
        return;
    whole.work = jss_max(work, mode->work);

    JssSpan span = jss_calendar_fit(pass->host, jss_work_hours(&whole), ready, 0, first->span.start,
                                    whole.work, &hint);
    const JssLaneClock *clock = &beam->boundary->clock;
    Label label = {.place = {*mode, {rank, rank}, span.start, JSS_NONE, leader},
                   .end = span.end,
                   .own_costs = base + (double)problem->choice_terms[mode->choice].own.cost +
                                mode->demand->prices[JSS_WORK] * (double)(whole.work - work),
                   .next = JSS_NONE};

    if (span.end > first->span.end)
        label.pushes[label.push_count++] = (Push){
            jss_tail(beam->window, leader),
            (int16_t)(jss_lane_time(clock, first->span.start) + jss_lane_time(clock, span.end) -
                      jss_lane_time(clock, first->span.end))};
    judge(beam, &label, price_lateness(beam, span), score_to_beat(beam, span.end));
}

/* The last node on the machine that ends by the time, or comes before the rank. */
JSS_INLINE int find_previous(JssBeam *beam, int machine, JssTime time, int rank)
{
    const JssPass *pass = beam->pass;
    const JssPassNode *nodes = pass->nodes;
    int node = beam->machine_cursors[machine];

    if (nodes[node].machine != machine || nodes[node].rank < pass->first_rank ||
        nodes[node].rank >= pass->end_rank)
        node = pass->lasts[machine];
    while (nodes[node].rank >= rank && nodes[node].span.end > time)
        node = nodes[node].previous;
    for (int next; (next = nodes[node].next) != JSS_NONE &&
                   (nodes[next].span.end <= time || nodes[next].rank < rank);)
        node = next;
    return beam->machine_cursors[machine] = node;
}

/* False if the step cannot go there. */
JSS_INLINE bool measure_gap(const JssBeam *beam, Gap *gap, double base)
{
    const JssPass *pass = beam->pass;
    const JssProblem *problem = pass->problem;
    const JssMode *mode = gap->turn.mode;
    const JssMachine *machine = &problem->machines[mode->demand->machine];
    const JssMachineExit *exit = &beam->boundary->machines[mode->demand->machine];
    const JssPassNode *previous = &pass->nodes[gap->previous];
    const JssPassNode *next = &pass->nodes[gap->next == JSS_NONE ? exit->later : gap->next];
    JssSetup setup = jss_node_setup(pass, previous->mode.choice, mode->choice);
    JssRelease release = {previous->span.end, previous->rank + 1};

    if (JSS_UNLIKELY(machine->blocking))
        release = jss_blocked_release(pass, gap->previous, beam->op, setup.duration);
    gap->ranks = (JssRange){(int)jss_max(beam->free_ranks.first, release.rank),
                            next->rank < 0 ? beam->free_ranks.end
                                           : (int)jss_min(beam->free_ranks.end, next->rank)};
    if (gap->ranks.first > gap->ranks.end || (setup.duration > 0 && mode->demand->lacks_setter) ||
        (JSS_UNLIKELY(machine->blocking) && next->rank >= 0 &&
         pass->nodes[problem->ops[beam->op].next].rank > next->rank))
        return false;
    gap->turn.free = release.time;
    gap->turn.setup = setup.duration;
    gap->setup_after = 0;
    gap->own_costs =
        base + (double)setup.cost + mode->demand->prices[JSS_SETUP] * (double)setup.duration;
    if (next->rank >= 0 && jss_has(problem, JSS_HAS_SETUPS_OR_COSTS)) {
        JssSetup after = jss_setup(problem, mode->choice, next->mode.choice);
        JssSetup old = gap->next == JSS_NONE ? exit->setup : (JssSetup){next->setup, next->cost};

        gap->setup_after = after.duration;
        gap->own_costs +=
            (double)(after.cost - old.cost) +
            next->mode.demand->prices[JSS_SETUP] * (double)(after.duration - old.duration);
    }
    return true;
}

/* The later the gap, the more others have taken before it. False if it finds no material. */
static bool stock_gap(const JssBeam *beam, Gap *gap, int first_rank)
{
    JssTime start = jss_max(jss_max(gap->turn.ready, beam->from), gap->turn.free + gap->turn.setup);

    gap->ranks.first = (int)jss_max(gap->ranks.first, first_rank);

    JssTime time = gap->ranks.first > gap->ranks.end
                       ? JSS_NEVER
                       : jss_await_material(beam->pass, beam->op, start, &gap->ranks);

    gap->turn.ready = time == JSS_NEVER ? gap->turn.ready : jss_max(gap->turn.ready, time);
    return time != JSS_NEVER;
}

/* With claims the rank matters: first that of its start, then behind each that it would push. */
JSS_INLINE bool try_gap(JssBeam *beam, const Gap *gap, double base, int *tries)
{
    const JssPass *pass = beam->pass;

    if (!jss_makes_claims(gap->turn.mode->demand)) {
        --*tries;
        return try_place(beam, gap, gap->ranks, base) != TOO_LATE;
    }

    JssTime start = jss_max(jss_max(gap->turn.ready, beam->from), gap->turn.free + gap->turn.setup);
    int rank = jss_rank_for(pass, gap->ranks, start);

    for (int left = gap->next == JSS_NONE ? *tries : JSS_RANKS_TRIED;
         left > 0 && rank <= gap->ranks.end; left--) {
        int pushed = try_place(beam, gap, (JssRange){rank, rank}, base);

        --*tries;
        if (pushed == TOO_LATE || pushed == NO_CLAIM)
            return pushed != TOO_LATE;
        rank = jss_turn_ranks(pass, pass->order[pushed]).end;
    }
    return true;
}

static JssTime find_ready(const JssBeam *beam, const JssMode *mode)
{
    const JssPass *pass = beam->pass;
    const JssProblem *problem = pass->problem;
    const JssPassNode *node = &pass->nodes[beam->op];
    const Label *before = beam->before;
    JssTime ready = problem->choices[mode->choice].earliest;

    if (before->end > JSS_NO_TIME)
        ready = jss_max(ready, jss_mode_arrival(pass->host, problem, &before->place.mode,
                                                (JssSpan){before->place.start, before->end}, mode));
    for (int i = 0; (node->rules & JSS_WAITS_FOR_LINKS) && i < jss_in_count(problem, beam->op); i++)
        if (jss_link_in(problem, beam->op, i).op != node->before || beam->step == 0)
            ready = jss_max(ready, jss_link_ready(pass, jss_link_in(problem, beam->op, i), mode));
    return ready;
}

static void try_mode(JssBeam *beam, const JssMode *mode)
{
    const JssPass *pass = beam->pass;
    const JssScale *scale = beam->boundary->scale;
    int machine = mode->demand->machine;
    bool is_oven = pass->problem->machines[machine].kind == JSS_BATCH;
    bool takes = pass->nodes[beam->op].rules & JSS_TAKES_STOCK;
    JssTime ready = find_ready(beam, mode);
    JssRange ranks = beam->free_ranks;
    Gap gap = {.turn = {.mode = mode, .ready = ready}};
    double start_costs = beam->before->own_costs +
                         jss_by_leisure(scale, JSS_HURRIED_NOISE, JSS_LEISURELY_NOISE) *
                             scale->slope * scale->duration * jss_random_share(beam->random);
    double base = start_costs + mode->demand->prices[JSS_WORK] * (double)mode->work;
    int tries = JSS_PLACES_TRIED;

    if (JSS_UNLIKELY(takes)) {
        gap.turn.ready =
            jss_max(ready, jss_await_material(pass, beam->op, jss_max(ready, beam->from), &ranks));
        if (gap.turn.ready == JSS_NEVER)
            return;
    }
    gap.previous = find_previous(beam, machine, jss_max(gap.turn.ready, beam->from), ranks.first);
    if (is_oven && pass->nodes[gap.previous].span.end > gap.turn.ready &&
        gap.previous < pass->problem->op_count)
        try_load(beam, mode, pass->order[jss_turn_ranks(pass, gap.previous).first], gap.turn.ready,
                 start_costs);
    while (tries > 0 && pass->nodes[gap.previous].rank < beam->free_ranks.end) {
        gap.next = pass->nodes[gap.previous].next;
        if (is_oven && gap.next != JSS_NONE)
            try_load(beam, mode, gap.next, gap.turn.ready, start_costs);
        if (measure_gap(beam, &gap, base) && (!takes || stock_gap(beam, &gap, ranks.first)) &&
            !try_gap(beam, &gap, is_oven ? start_costs : base, &tries))
            break;
        if (gap.next == JSS_NONE)
            break;
        gap.previous = is_oven ? pass->order[jss_turn_ranks(pass, gap.next).end - 1] : gap.next;
    }
    jss_work(pass->host, 2 * (JSS_PLACES_TRIED - tries + 1));
}

static void begin_segment(JssBeam *beam, const JssSegment *segment)
{
    const JssPass *pass = beam->pass;
    const JssPassNode *before = &pass->nodes[pass->nodes[segment->ops[0]].before];
    const JssScale *scale = beam->boundary->scale;

    jss_survey(&beam->survey, beam->window, segment);
    beam->place_noise =
        jss_random_chance(beam->random,
                          jss_by_leisure(scale, JSS_HURRIED_WILD_CHANCE, JSS_LEISURELY_WILD_CHANCE))
            ? JSS_WILD_NOISE * scale->slope * scale->duration * jss_random_share(beam->random)
            : 0;
    beam->levels[0].count = 1;
    beam->levels[0].lanes[0] = beam->window->tails;
    beam->levels[0].labels[0] =
        (Label){.place = {.mode = before->mode, .start = before->span.start},
                .end = before->span.end,
                .next = before->next,
                .setup_after = pass->nodes[before->next].setup};
}

static void fill_level(JssBeam *beam)
{
    const JssPass *pass = beam->pass;
    const JssOp *step = &pass->problem->ops[beam->op];
    const Level *parents = &beam->levels[beam->step];
    JssMode modes[JSS_TEAMS_TRIED];

    beam->levels[beam->step + 1].count = 0;
    for (int c = step->first_choice; c < step->end_choice; c++) {
        int count =
            jss_list_modes(pass->modes, beam->random, &pass->nodes[beam->op].mode, c, modes);

        for (beam->parent = 0; beam->parent < parents->count; beam->parent++) {
            const Label *before = beam->before = &parents->labels[beam->parent];

            beam->lanes = parents->lanes[beam->parent];
            beam->free_ranks = beam->survey.ranks[beam->step];
            beam->free_ranks.first =
                (int)jss_max(beam->free_ranks.first, before->place.ranks.first);
            beam->holds_before =
                before->end > JSS_NO_TIME &&
                pass->problem->machines[before->place.mode.demand->machine].blocking;
            if (beam->holds_before && before->next != JSS_NONE)
                beam->free_ranks.end =
                    (int)jss_min(beam->free_ranks.end, pass->nodes[before->next].rank);
            for (int i = 0; i < count && beam->free_ranks.first <= beam->free_ranks.end; i++)
                try_mode(beam, &modes[i]);
        }
    }
}

bool jss_find_places(JssBeam *beam, const JssSegment *segment, double allowance,
                     JssStepPlace *places)
{
    begin_segment(beam, segment);
    for (beam->step = 0; beam->step < segment->length; beam->step++) {
        Level *level = &beam->levels[beam->step + 1];
        bool is_last = beam->step + 1 == segment->length;

        beam->op = segment->ops[beam->step];
        beam->from = beam->step == 0 ? segment->from : JSS_NO_TIME;
        beam->width = is_last ? 1 : JSS_BEAM_WIDTH;
        fill_level(beam);
        if (level->count == 0 || JSS_TRUST * level->labels[0].estimate > allowance)
            return false;
        for (int i = 0; i < level->count && !is_last; i++) {
            const Label *label = &level->labels[i];
            const int16_t *lanes = apply_pushes(
                beam, level->lanes[i], level[-1].lanes[label->parent], label, label->push_count);

            if (lanes != level->lanes[i])
                memcpy(level->lanes[i], lanes, (size_t)beam->boundary->lane_count * sizeof *lanes);
        }
    }
    for (int step = segment->length - 1, at = 0; step >= 0; step--) {
        places[step] = beam->levels[step + 1].labels[at].place;
        at = beam->levels[step + 1].labels[at].parent;
    }
    return true;
}
