#include "search/order/claims.h"

#include <math.h>
#include <string.h>

#define SPARE_MEMORY 4 /* steps of the past, beside one for each unit */
#define MOST_MEMORY 24
#define MOST_STEPS 96 /* of a usage; beyond them it is made coarser */

/* While all are away nothing works, so a shortage may as well go on, which leaves fewer steps. */
static JssProfile find_shortages(JssHost *host, const JssProblem *problem, int pool)
{
    int resource = pool - problem->machine_count;
    JssRange stays =
        resource < 0 ? problem->machines[pool].stays : problem->resources[resource].shortages;
    JssProfile shortages = jss_profile_create(host);

    for (int i = stays.first; i < stays.end; i++) {
        JssFixedStay stay = problem->fixed_stays[i];

        if (resource >= 0 && i + 1 < stays.end && problem->fixed_stays[i + 1].size == stay.size &&
            jss_working_time_between(jss_absences_of(problem, resource), stay.span.end,
                                     problem->fixed_stays[i + 1].span.start) == 0)
            stay.span.end = problem->fixed_stays[i + 1].span.start;
        jss_profile_add(host, &shortages, stay.span, stay.size);
    }
    return shortages;
}

JssClaims jss_claims_create(JssHost *host, const JssProblem *problem)
{
    JssClaims claims = {.host = host, .pools = JSS_NEW(host, JssPool, jss_pool_count(problem))};

    claims.rota = jss_rota_create(host, problem);
    claims.made.items = JSS_NEW(host, JssClaim, 0);
    claims.steps.items = JSS_NEW(host, JssUsageStep, 0);
    JSS_PUSH(host, claims.steps, (JssUsageStep){-JSS_FAR, 0, JSS_NONE});
    for (int p = 0; p < jss_pool_count(problem); p++, jss_work(host, 2)) {
        JssPool *pool = &claims.pools[p];

        pool->capacity = jss_pool_capacity(problem, p);
        pool->last = p;
        pool->memory = jss_clamp((int64_t)pool->capacity + SPARE_MEMORY, 1, MOST_MEMORY);
        pool->shortages = find_shortages(host, problem, p);
        pool->shortage = pool->shortages.steps;
        JSS_PUSH(host, claims.made,
                 (JssClaim){.usage = {0, 1},
                            .op = JSS_NONE,
                            .pool = p,
                            .previous = JSS_NONE,
                            .next = JSS_NONE,
                            .source = JSS_NONE,
                            .heir = JSS_NONE});
    }
    return claims;
}

void jss_cut_claims(JssClaims *claims, int count)
{
    JssClaim *made = claims->made.items;

    for (int at = claims->made.count - 1; at >= count; at--) {
        claims->pools[made[at].pool].last = made[at].previous;
        made[made[at].previous].next = JSS_NONE;
    }
    claims->made.count = count;
    claims->steps.count = made[count - 1].usage.end;
}

/* The end of the last step that meets the piece and has more than `most`, or JSS_NO_TIME. */
JSS_INLINE JssTime last_crowd(const JssUsageStep *last, JssSpan piece, int64_t most)
{
    for (const JssUsageStep *step = last; step->from > piece.start; step--)
        if ((step[-1].load > most) & (step[-1].from < piece.end))
            return step->from;
    return JSS_NO_TIME;
}

/* The step of the pool's shortages at a time. */
JSS_INLINE const JssProfileStep *shortage_at(JssPool *pool, JssTime time)
{
    if (JSS_UNLIKELY((time < pool->shortage->from) | (time >= pool->shortage[1].from)))
        pool->shortage = &pool->shortages.steps[jss_profile_step_at(&pool->shortages, time)];
    return pool->shortage;
}

/* A time before which nothing that covers the rest of the piece can begin, or JSS_NO_TIME. */
JSS_INLINE JssTime find_crowd(const JssClaims *claims, int pool, int behind, JssSpan piece,
                              int64_t amount)
{
    const JssUsageStep *last = &claims->steps.items[claims->made.items[behind].usage.end - 1];

    for (const JssProfileStep *step = shortage_at(&claims->pools[pool], piece.start);; step++) {
        JssSpan part = {jss_max(piece.start, step->from), jss_min(piece.end, step[1].from)};
        int64_t most = claims->pools[pool].capacity - amount - step->load;
        JssTime end = most < 0 ? JSS_FAR : last_crowd(last, part, most);

        if (end != JSS_NO_TIME || part.end == piece.end)
            return jss_min(end, step[1].from);
    }
}

/* The working stretches of a span, which neither begins nor ends in a downtime. */
typedef struct Pieces {
    JssCalendar hours;
    int next; /* downtime */
    JssSpan rest;
} Pieces;

JSS_INLINE Pieces pieces_of(JssCalendar hours, JssSpan span, int hint)
{
    return (Pieces){hours, hours.count == 0 ? 0 : jss_downtime_near(hours, span.start, hint), span};
}

JSS_INLINE bool next_piece(Pieces *pieces, JssSpan *piece)
{
    *piece = pieces->rest;
    pieces->rest.start = pieces->rest.end;
    if (pieces->next < pieces->hours.count &&
        pieces->hours.downtimes[pieces->next].start < piece->end) {
        piece->end = pieces->hours.downtimes[pieces->next].start;
        pieces->rest.start = pieces->hours.downtimes[pieces->next++].end;
    }
    return piece->start < piece->end;
}

JSS_INLINE JssTime find_phase_crowd(const JssClaims *claims, const JssTeamDemand *demand,
                                    JssPhase phase, const int32_t *behind, JssSpan span, int hint)
{
    for (uint32_t left = demand->takes_in[phase]; left != 0; left &= left - 1) {
        int t = __builtin_ctz(left);
        const JssTake *take = &demand->takes[t];
        JssSpan piece;

        for (Pieces pieces = pieces_of(demand->hours[phase], span, hint);
             next_piece(&pieces, &piece);) {
            JssTime end =
                find_crowd(claims, take->pool, behind[t], piece, take->held + take->amounts[phase]);

            if (end != JSS_NO_TIME)
                return end;
        }
    }
    return JSS_NO_TIME;
}

JSS_INLINE JssSpan fit_phase(const JssClaims *claims, const JssMode *mode, JssPhase phase,
                             const int32_t *behind, JssTime from, JssTime ticks, int32_t *hint)
{
    JssCalendar hours = phase == JSS_WORK ? jss_work_hours(mode) : mode->demand->hours[phase];
    JssSpan span;

    do {
        span = hours.count == 0 ? (JssSpan){from, from + ticks}
               : phase == JSS_WORK
                   ? jss_calendar_fit(claims->host, hours, from, 0, from, ticks, hint)
                   : jss_calendar_span(claims->host, hours, from, ticks, *hint);
        from = find_phase_crowd(claims, mode->demand, phase, behind, span, *hint);
    } while (from != JSS_NO_TIME);
    return span;
}

static JssTime find_held_crowd(const JssClaims *claims, const JssTeamDemand *demand,
                               const int32_t *behind, JssSpan span)
{
    JssTime end = JSS_NO_TIME;

    for (uint32_t left = span.start < span.end ? demand->holds : 0; left != 0; left &= left - 1) {
        int t = __builtin_ctz(left);

        end = jss_max(
            end, find_crowd(claims, demand->takes[t].pool, behind[t], span, demand->takes[t].held));
    }
    return end;
}

/* The claims that a turn comes behind. */
typedef struct Earlier {
    const JssClaims *claims;
    JssRange near;
} Earlier;

static JssTime find_earlier_crowd(const void *context, int pool, JssSpan piece, int64_t amount)
{
    const Earlier *earlier = context;
    int last = earlier->claims->pools[pool].last;

    return find_crowd(
        earlier->claims, pool,
        last < earlier->near.end ? last : jss_claim_before(earlier->claims, pool, earlier->near),
        piece, amount);
}

static bool staff_phase(Earlier earlier, const JssMode *mode, JssPhase phase, JssSpan window,
                        JssTime ticks, JssSpan *span)
{
    const JssTeamDemand *demand = mode->demand;
    JssHours hours;

    hours.count = 1;
    hours.calendars[0] = phase == JSS_WORK ? jss_work_hours(mode) : demand->hours[phase];

    JssShiftWork work = {.hours = &hours,
                         .takes = demand->takes,
                         .duties = demand->duties,
                         .take_count = demand->take_count,
                         .duty_count = demand->duty_count,
                         .phase = phase,
                         .ticks = ticks,
                         .choice = mode->choice,
                         .team = mode->team,
                         .find_crowd = find_earlier_crowd,
                         .context = &earlier,
                         .asks_for_spares = earlier.near.end == earlier.claims->made.count};

    return jss_staff_phase(earlier.claims->rota, &work, window, span);
}

JSS_INLINE JssSpan fit_any_phase(Earlier earlier, const JssMode *mode, JssPhase phase,
                                 const int32_t *behind, JssTime from, JssTime ticks, int32_t *hint)
{
    JssSpan span = {JSS_NEVER, JSS_NEVER};

    if (!mode->demand->has_duties[phase])
        return fit_phase(earlier.claims, mode, phase, behind, from, ticks, hint);
    staff_phase(earlier, mode, phase, (JssSpan){from, JSS_FAR}, ticks, &span);
    return span;
}

/* Has a setup end as its work starts, if it can. */
static void delay_setup(Earlier earlier, const JssNextTurn *turn, const int32_t *behind, int hint,
                        JssTeamRun *run)
{
    const JssTeamDemand *demand = turn->mode->demand;
    JssHost *host = earlier.claims->host;
    JssCalendar hours = demand->hours[JSS_SETUP];
    JssSpan late = {run->work.start - turn->setup, run->work.start};

    if (hours.count > 0)
        late = jss_calendar_span(host, hours,
                                 jss_calendar_retreat(host, hours, run->work.start, turn->setup),
                                 turn->setup, hint);
    if (!demand->has_duties[JSS_SETUP]) {
        if (find_phase_crowd(earlier.claims, demand, JSS_SETUP, behind, late, hint) == JSS_NO_TIME)
            run->setup = late;
    } else if (staff_phase(earlier, turn->mode, JSS_SETUP, late, turn->setup, &late)) {
        run->setup = late;
    } else {
        staff_phase(earlier, turn->mode, JSS_SETUP, run->setup, turn->setup, &run->setup);
    }
}

JssTeamRun jss_fit_turn(const JssClaims *claims, const JssNextTurn *turn, JssRange near,
                        const int32_t *behind, int32_t *hint)
{
    const JssMode *mode = turn->mode;
    const JssTeamDemand *demand = mode->demand;
    Earlier earlier = {claims, near};
    JssTeamRun run;

    for (int phase = 0; phase < JSS_PHASE_COUNT && JSS_UNLIKELY(demand->duty_count > 0); phase++)
        claims->rota->stints[phase].count = claims->rota->spells[phase].count = 0;
    for (JssTime free = turn->free; free != JSS_NO_TIME; jss_work(claims->host, 2)) {
        run.setup = turn->setup == 0
                        ? (JssSpan){free, free}
                        : fit_any_phase(earlier, mode, JSS_SETUP, behind, free, turn->setup, hint);
        run.work = fit_any_phase(earlier, mode, JSS_WORK, behind,
                                 jss_max(run.setup.end, turn->ready), mode->work, hint);
        if (turn->setup == 0)
            run.setup = (JssSpan){run.work.start, run.work.start};
        if (!demand->holds)
            break;
        if (run.setup.end < run.work.start)
            delay_setup(earlier, turn, behind, *hint, &run);
        free = find_held_crowd(claims, demand, behind, (JssSpan){run.setup.start, run.work.end});
    }
    return run;
}

/* Joins the two neighbouring steps that differ least, at the higher load. */
static void coarsen(JssHost *host, JssUsageStep *steps, int count)
{
    jss_work(host, count / 4);
    int best = 2;
    double least = INFINITY;

    for (int i = 2; i < count - 1; i++) {
        int lower = steps[i].load < steps[i - 1].load ? i : i - 1;
        double loss = fabs((double)steps[i].load - steps[i - 1].load) *
                      (double)(steps[lower + 1].from - steps[lower].from);

        best = loss < least ? i : best;
        least = fmin(least, loss);
    }
    steps[best - 1].load = (int32_t)jss_max(steps[best - 1].load, steps[best].load);
    memmove(steps + best, steps + best + 1, (size_t)(count - best - 1) * sizeof *steps);
}

/* Puts the piece on top of `usage`, and returns the old step that it begins in. */
JSS_INLINE const JssUsageStep *add_piece(JssClaims *claims, JssRange *usage, JssSpan piece,
                                         int32_t amount, int memory)
{
    JSS_RESERVE(claims->host, claims->steps, MOST_STEPS + 2);

    JssUsageStep *steps = claims->steps.items;
    const JssUsageStep *first = steps + usage->first;
    const JssUsageStep *at = steps + usage->end - 1;
    int end = claims->steps.count += usage->end - usage->first + 2;
    JssUsageStep *to = steps + end;

    for (; at->from > piece.end; at--)
        *--to = *at;
    *--to = (JssUsageStep){piece.end, at->load, claims->made.count - 1};
    at -= at->from == piece.end;
    to += at->load + amount == to->load;
    for (; at->from > piece.start; at--) {
        *--to = *at;
        to->load += amount;
    }

    const JssUsageStep *begun = at;

    *--to = (JssUsageStep){piece.start, at->load + amount,
                           at->from == piece.start ? at->ended : JSS_NONE};
    at -= at->from == piece.start;
    to += at->load == to->load;
    for (const JssUsageStep *kept = at - jss_min(at - first, memory); at >= kept; at--)
        *--to = *at;
    for (to->from = -JSS_FAR; at >= first; at--)
        to->load = (int32_t)jss_max(to->load, at->load);
    *usage = (JssRange){(int)(to - steps), end};
    for (; JSS_UNLIKELY(usage->end - usage->first > MOST_STEPS); claims->steps.count = --usage->end)
        coarsen(claims->host, to, usage->end - usage->first);
    return begun;
}

/* Its first piece settles what the claim leaves to spare, and whose unit it takes. */
JSS_INLINE void add_pieces(JssClaims *claims, JssClaim *claim, Pieces pieces, int64_t amount,
                           bool may_inherit)
{
    JssPool *pool = &claims->pools[claim->pool];

    for (JssSpan piece; next_piece(&pieces, &piece);) {
        JssRange old = claim->usage;
        bool is_first = claim->spare == INT32_MAX;
        const JssUsageStep *step = add_piece(claims, &claim->usage, piece, (int32_t)amount,
                                             is_first ? pool->memory : MOST_STEPS);
        const JssUsageStep *steps = claims->steps.items;

        if (!is_first) {
            int count = claim->usage.end - claim->usage.first;

            memmove(claims->steps.items + old.first, steps + claim->usage.first,
                    (size_t)count * sizeof *steps);
            claim->usage = (JssRange){old.first, claims->steps.count = old.first + count};
            jss_work(claims->host, 2);
            continue;
        }
        claim->spare =
            (int32_t)(pool->capacity - shortage_at(pool, piece.start)->load - step->load - amount);
        if (step + 1 < steps + old.end)
            claim->next_release = step[1].from;
        if (claim->spare >= amount || !may_inherit)
            continue;
        while (step->ended == JSS_NONE && step > steps + old.first)
            step--;
        claim->source = step->ended;
        if (claim->source != JSS_NONE)
            claims->made.items[claim->source].heir = claims->made.count - 1;
    }
}

JSS_INLINE JssClaim *add_claim(JssClaims *claims, int op, int pool, JssSpan span, JssTeamRun run)
{
    int32_t *last = &claims->pools[pool].last;
    JssClaim *claim = &claims->made.items[claims->made.count];

    *claim = (JssClaim){.span = span,
                        .next_release = JSS_NEVER,
                        .usage = claims->made.items[*last].usage,
                        .op = op,
                        .pool = pool,
                        .previous = *last,
                        .next = JSS_NONE,
                        .spare = INT32_MAX,
                        .source = JSS_NONE,
                        .heir = JSS_NONE,
                        .is_for_setup = span.end <= run.work.start,
                        .ends_with_turn = span.end > run.work.start && span.end == run.work.end};
    claims->made.items[*last].next = claims->made.count;
    *last = claims->made.count++;
    return claim;
}

/* Only a wait for the first spell holds a start up, and only if no other member was free. */
static void claim_spells(JssClaims *claims, int op, JssTeamRun run, JssPhase phase)
{
    const JssSpell *spells = claims->rota->spells[phase].items;

    JSS_RESERVE(claims->host, claims->made, claims->rota->spells[phase].count);
    for (const JssSpell *spell = spells; spell < spells + claims->rota->spells[phase].count;
         spell++) {
        JssClaim *claim = add_claim(claims, op, spell->pool, spell->span, run);

        add_pieces(claims, claim, (Pieces){.rest = spell->span}, spell->amount,
                   !spell->has_spare && spell->span.start == spells->span.start);
        claim->spare = spell->has_spare ? INT32_MAX - 1 : claim->spare;
    }
}

void jss_claim_run(JssClaims *claims, int op, const JssMode *mode, JssTeamRun run, int32_t hint)
{
    const JssTeamDemand *demand = mode->demand;

    JSS_RESERVE(claims->host, claims->made, demand->take_count);
    for (const JssTake *take = demand->takes; take < demand->takes + demand->take_count; take++) {
        JssSpan span = jss_taken_span(take, run);

        if (span.start == span.end)
            continue;

        JssClaim *claim = add_claim(claims, op, take->pool, span, run);

        if (take->held > 0)
            add_pieces(claims, claim, (Pieces){.rest = span}, take->held, true);
        if (take->amounts[JSS_SETUP] > 0)
            add_pieces(claims, claim, pieces_of(demand->hours[JSS_SETUP], run.setup, hint),
                       take->amounts[JSS_SETUP], true);
        if (take->amounts[JSS_WORK] > 0)
            add_pieces(claims, claim, pieces_of(demand->hours[JSS_WORK], run.work, hint),
                       take->amounts[JSS_WORK], true);
    }
    if (JSS_UNLIKELY(demand->duty_count > 0)) {
        claim_spells(claims, op, run, JSS_SETUP);
        claim_spells(claims, op, run, JSS_WORK);
    }
}
