/* Reads a plan as a network. Its activities are listed first, and put in order at the end. */
#include "risk/network.h"

#include <stdio.h>

#include "base/sort.h"
#include "base/text.h"
#include "review/tracer.h"

typedef struct Draft {
    const JssTracer *tracer;
    const JssReview *review;
    JssHost *host;
    JssTime now;
    JSS_ARRAY(JssActivity) activities;
    JSS_ARRAY(JssSpan) spans; /* by activity: as it is planned */
    JSS_ARRAY(JssDependency) dependencies;
    JSS_ARRAY(JssShare) shares;
    JSS_ARRAY(JssActivityHours) hours;
    JssNames hour_keys; /* by those */
    int32_t *works;     /* by row: its activity */
    int32_t *setups;    /* likewise, or that of its work if it has no setup */
} Draft;

static int add_activity(Draft *draft, JssActivityKind kind, JssTime earliest, JssSpan span,
                        int hours)
{
    JssTime work =
        jss_working_time_between(draft->hours.items[hours].calendar, span.start, span.end);

    JSS_PUSH(draft->host, draft->activities,
             (JssActivity){.earliest = earliest, .work = work, .hours = hours, .kind = kind});
    JSS_PUSH(draft->host, draft->spans, span);
    jss_work(draft->host, 16);
    return draft->activities.count - 1;
}

/* Replays seldom get further past the plan's end than the plan is long. */
static JssActivityHours join_hours(const Draft *draft, const JssHours *all, JssCalendar starts)
{
    JssTime until = 3 * draft->review->span.end - 2 * draft->now;
    JSS_ARRAY(JssDowntime) downs = {.items = JSS_NEW(draft->host, JssDowntime, 0)};
    JssActivityHours hours = {.starts = starts, .has_stops = all->calendars[0].is_strict};
    JssShiftWalk walk;

    jss_begin_walk(&walk, all, draft->now, 1);
    for (JssTime time = draft->now; time <= until;) {
        JssSpan shift = jss_next_shift(&walk, time);

        JSS_RESERVE(draft->host, downs, 1);
        downs.count = jss_add_downtime(downs.items, downs.count, (JssSpan){time, shift.start},
                                       !walk.is_broken);
        hours.has_stops |= walk.is_broken;
        time = shift.end;
        jss_work(draft->host, 4 * (int64_t)all->count);
    }
    hours.calendar = (JssCalendar){downs.items, downs.count, all->calendars[0].is_strict};
    return hours;
}

static int find_hours(Draft *draft, const JssTeam *team, JssPhase phase)
{
    const JssProblem *problem = draft->tracer->problem;
    const JssHours *all = &team->hours[phase];
    JssCalendar starts = {problem->downtimes, 0, false};
    char key[24 * (JSS_MOST_NEEDS + 3)];

    for (const JssDuty *duty = team->duties; duty < team->duties + team->duty_count; duty++)
        if (phase == JSS_WORK && problem->rosters[duty->roster].during == JSS_IN_START)
            starts = jss_roster_absences(problem, &problem->rosters[duty->roster]);

    int length = snprintf(key, sizeof key, "%d", all->calendars[0].is_strict);

    for (int k = 0; k <= all->count; k++) {
        JssCalendar calendar = k < all->count ? all->calendars[k] : starts;

        length += snprintf(key + length, sizeof key - (size_t)length, " %p",
                           calendar.count > 0 ? (const void *)calendar.downtimes : NULL);
    }

    int number = jss_names_add(draft->host, &draft->hour_keys, key, (size_t)length);

    if (number == draft->hours.count) {
        JssActivityHours hours = join_hours(draft, all, starts);

        JSS_PUSH(draft->host, draft->hours, hours);
    }
    return number;
}

static void add_turn(Draft *draft, int i)
{
    const JssReview *review = draft->review;
    const JssScheduleRow *row = &review->rows[i];
    const JssTurn *turn = &review->turns[i];
    const JssFact *fact = review->routes.steps[i].fact;
    const JssMachineRow *machine = jss_document_machine(review->document, row->machine);
    JssSpan span = {fact && fact->state == JSS_RUNNING ? fact->turn : row->start_time,
                    row->end_time};
    JssTime earliest = jss_max(draft->now, machine->available_from);
    JssTeam team;

    if (span.end <= draft->now || (fact && fact->state == JSS_DONE)) {
        draft->setups[i] = draft->works[i] =
            add_activity(draft, JSS_PAST_ACTIVITY, span.start, span, 0);
        return;
    }
    span.start = jss_max(span.start, draft->now);
    jss_traced_team(draft->tracer, i, &team);
    draft->setups[i] = draft->activities.count;
    if (row->setup_duration > 0 && fact == NULL) {
        int hours = find_hours(draft, &team, JSS_SETUP);
        JssSpan setup = jss_calendar_span(draft->host, draft->hours.items[hours].calendar,
                                          turn->setup_start, row->setup_duration, 0);

        add_activity(draft, JSS_SETUP_ACTIVITY, jss_min(earliest, turn->setup_start),
                     (JssSpan){jss_min(setup.start, span.start), jss_min(setup.end, span.start)},
                     hours);
    }
    draft->works[i] =
        add_activity(draft,
                     machine->capacity == JSS_NULL && !machine->in_batches ? JSS_OUTSIDE_ACTIVITY
                                                                           : JSS_WORK_ACTIVITY,
                     fact ? span.start : earliest, span, find_hours(draft, &team, JSS_WORK));
}

static void add_turns(Draft *draft)
{
    const JssReview *review = draft->review;

    for (int at = 0; at < review->row_count; at++) {
        int i = review->queues[at];
        int first = review->queues[review->turns[i].load.first];

        if (i == first || review->routes.steps[i].fact || review->routes.steps[first].fact) {
            add_turn(draft, i);
        } else {
            draft->works[i] = draft->works[first];
            draft->setups[i] = draft->setups[first];
        }
    }
}

/* The activity waits for the event, which in the plan lets it start at `ready`. */
static void depend(Draft *draft, int activity, int event, JssTime ready)
{
    JssSpan source = draft->spans.items[JSS_EVENT_OP(event)];
    JssTime lag = jss_min(ready, draft->spans.items[activity].start) -
                  (JSS_IS_END(event) ? source.end : source.start);

    if (JSS_EVENT_OP(event) != activity &&
        draft->activities.items[activity].kind != JSS_PAST_ACTIVITY)
        JSS_PUSH(draft->host, draft->dependencies, (JssDependency){lag, event, activity});
    jss_work(draft->host, 2);
}

static void follow(Draft *draft, int activity, int before)
{
    depend(draft, activity, JSS_END_EVENT(before), draft->spans.items[before].end);
}

/* A job's closing operation has no row, and stands for those that lead to it. */
static void add_links(Draft *draft, int i, int op, JssTime lag)
{
    const JssTracer *tracer = draft->tracer;
    const JssProblem *problem = tracer->problem;

    for (int k = 0; k < jss_in_count(problem, op); k++) {
        JssLink link = jss_link_in(problem, op, k);
        int before = draft->works[tracer->rows[link.op]];
        JssSpan span = jss_span(&tracer->timetable, link.op);

        if (jss_is_closing(problem, link.op)) {
            add_links(draft, i, link.op, link.lag);
            continue;
        }

        JssTime ready = jss_is_closing(problem, op)
                            ? span.end + lag
                            : jss_link_arrival(problem, link, tracer->timetable.choice[link.op],
                                               span, tracer->choices[i]);

        depend(draft, draft->works[i], JSS_END_EVENT(before), ready);
        if (ready < span.end)
            depend(draft, draft->works[i], JSS_START_EVENT(before), span.start);
    }
}

static void add_step(Draft *draft, int i)
{
    const JssReview *review = draft->review;
    const JssTurn *turn = &review->turns[i];
    JssActivity *work = &draft->activities.items[draft->works[i]];

    if (draft->setups[i] != draft->works[i])
        follow(draft, draft->works[i], draft->setups[i]);
    if (turn->freed_by != JSS_NONE) {
        int next = review->routes.steps[turn->freed_by].first_follower;

        follow(draft, draft->setups[i], draft->works[turn->freed_by]);
        if (next != JSS_NONE && next != i &&
            jss_document_machine(review->document, review->rows[i].machine)->blocking)
            depend(draft, draft->setups[i], JSS_START_EVENT(draft->works[next]), turn->free);
    }
    if (jss_is_actual(review->routes.steps[i].fact) || work->kind == JSS_PAST_ACTIVITY)
        return;
    work->earliest = jss_max(
        work->earliest,
        jss_min(review->rows[i].start_time,
                jss_max(jss_document_job(review->document, review->rows[i].job)->release_time,
                        review->routes.steps[i].terms->earliest_start)));
    add_links(draft, i, draft->tracer->problem->choices[draft->tracer->choices[i]].op, 0);
}

/* What is still to be bought of an item comes as one supply. */
static void add_material(Draft *draft)
{
    const JssReview *review = draft->review;
    const JssDocument *document = review->document;
    int32_t *supplies = jss_alloc_indexes(draft->host, document->tables[JSS_SUPPLIES].count);
    int32_t *purchases = jss_alloc_indexes(draft->host, document->tables[JSS_ITEMS].count);

    for (const JssPeg *peg = review->pegs.items; peg < review->pegs.items + review->pegs.count;
         peg++) {
        if (jss_is_actual(review->routes.steps[peg->row].fact))
            continue;
        if (peg->kind == JSS_FROM_ORDER)
            follow(draft, draft->works[peg->row], draft->works[peg->source]);
        if (peg->kind != JSS_FROM_SUPPLY && peg->kind != JSS_FROM_PURCHASE)
            continue;

        int32_t *supply = peg->kind == JSS_FROM_SUPPLY ? &supplies[peg->source]
                                                       : &purchases[document->item_rows[peg->item]];

        if (*supply == JSS_NONE)
            *supply = add_activity(draft, JSS_SUPPLY_ACTIVITY, peg->time,
                                   (JssSpan){peg->time, peg->time}, 0);
        follow(draft, draft->works[peg->row], *supply);
    }
}

/* A use that somebody takes over from another, or hands on, is only its start or only its end. */
static void add_use(Draft *draft, int pool, int64_t capacity, const JssUse *use)
{
    int setup = draft->setups[use->row];
    int work = draft->works[use->row];
    int first = use->stretch.start < draft->spans.items[work].start ? setup : work;
    int last = use->stretch.end > draft->spans.items[work].start ? work : setup;

    if (draft->activities.items[work].kind == JSS_PAST_ACTIVITY)
        return;
    if (use->stretch.start <= draft->spans.items[first].start)
        JSS_PUSH(draft->host, draft->shares,
                 (JssShare){pool, first, 0, jss_max(0, capacity - use->amount)});
    if (use->stretch.end >= draft->spans.items[last].end)
        JSS_PUSH(draft->host, draft->shares, (JssShare){pool, last, use->amount, JSS_NONE});
    jss_work(draft->host, 4);
}

/* Each use gets the capacity that is there when the plan begins it. */
static void add_resource(Draft *draft, int pool, int64_t capacity, const JssUse *uses, int count)
{
    JssMark mark = jss_mark(draft->host);
    int32_t *events = jss_identity(draft->host, 2 * count);
    int64_t *times = JSS_NEW(draft->host, int64_t, 2 * count);

    for (int e = 0; e < 2 * count; e++) {
        const JssUse *use = &uses[e / 2];

        times[e] = 2 * jss_within_reach(e % 2 ? use->stretch.end : use->stretch.start) +
                   (use->row != JSS_NONE);
    }
    jss_sort_by_key(draft->host, events, 2 * count, times);
    for (int at = 0; at < 2 * count; at++) {
        const JssUse *use = &uses[events[at] / 2];
        bool is_end = events[at] % 2;

        if (use->row == JSS_NONE)
            capacity += is_end ? use->amount : -use->amount;
        else if (!is_end)
            add_use(draft, pool, capacity, use);
    }
    jss_free_since(draft->host, mark);
}

static void add_pools(Draft *draft, JssPoolState *pools)
{
    const JssReview *review = draft->review;
    const JssRows *resources = &review->document->tables[JSS_RESOURCES];

    for (int i = 0; i < review->row_count; i++) {
        const JssScheduleRow *row = &review->rows[i];
        const JssMachineRow *machine = jss_document_machine(review->document, row->machine);
        int pool = review->document->machine_rows[row->machine];

        if (!jss_is_station(machine) || machine->capacity == JSS_NULL)
            continue;
        pools[pool].reach = 2 * machine->capacity;
        add_use(draft, pool, machine->capacity,
                &(JssUse){.stretch = {draft->spans.items[draft->setups[i]].start, row->end_time},
                          .amount = jss_operation_of(review, row)->size,
                          .row = i});
    }
    for (int r = 0; r < resources->count; r++) {
        int64_t capacity =
            jss_capacity_in_parts(review->document, resources->resources[r].resource);
        JssRange uses = review->use_ranges[r];

        pools[review->lane_count + r].reach = 2 * capacity;
        add_resource(draft, review->lane_count + r, capacity, review->uses + uses.first,
                     uses.end - uses.first);
    }
}

static bool starts_earlier(const void *context, int32_t a, int32_t b)
{
    const JssSpan *spans = context;

    return spans[a].start != spans[b].start ? spans[a].start < spans[b].start
                                            : spans[a].end < spans[b].end;
}

/* The indexes of items by the activity that each has at an offset, and where each one's begin. */
typedef struct Groups {
    int32_t *items;
    int32_t *firsts;
} Groups;

static Groups group(const Draft *draft, const int32_t *activity, size_t stride, int count)
{
    Groups groups = {JSS_NEW(draft->host, int32_t, count),
                     JSS_NEW(draft->host, int32_t, draft->activities.count + 2)};

    stride /= sizeof *activity;
    for (int i = 0; i < count; i++)
        groups.firsts[activity[(size_t)i * stride] + 2]++;
    for (int a = 0; a < draft->activities.count; a++)
        groups.firsts[a + 2] += groups.firsts[a + 1];
    for (int i = 0; i < count; i++)
        groups.items[groups.firsts[activity[(size_t)i * stride] + 1]++] = i;
    jss_work(draft->host, count);
    return groups;
}

/* By start, and within a tick after what each depends on. Jobs that swap machines form a ring. */
static int32_t *rank_activities(const Draft *draft, Groups dependencies)
{
    JssHost *host = draft->host;
    int count = draft->activities.count;
    int32_t *ranks = jss_alloc_indexes(host, count);
    int32_t *by_start = jss_identity(host, count);
    int32_t *cursors = jss_alloc_indexes(host, count);
    int32_t *path = JSS_NEW(host, int32_t, count);
    int rank = 0;

    jss_sort(host, by_start, count, starts_earlier, draft->spans.items);
    for (int at = 0; at < count; at++) {
        int depth = 0;

        for (int next = by_start[at]; next != JSS_NONE || depth > 0; jss_work(host, 1)) {
            if (next != JSS_NONE && cursors[next] == JSS_NONE) {
                cursors[next] = dependencies.firsts[next];
                path[depth++] = next;
            }
            next = JSS_NONE;
            if (depth == 0)
                break;

            int a = path[depth - 1];

            if (cursors[a] < dependencies.firsts[a + 1])
                next =
                    JSS_EVENT_OP(draft->dependencies.items[dependencies.items[cursors[a]++]].event);
            else
                ranks[path[--depth]] = rank++;
        }
    }
    return ranks;
}

static void put_in_order(const Draft *draft, JssNetwork *network)
{
    JssHost *host = draft->host;
    Groups dependencies = group(draft, &draft->dependencies.items->activity, sizeof(JssDependency),
                                draft->dependencies.count);
    Groups shares =
        group(draft, &draft->shares.items->activity, sizeof(JssShare), draft->shares.count);
    const int32_t *ranks = rank_activities(draft, dependencies);
    int32_t *order = JSS_NEW(host, int32_t, network->activity_count);
    int dependency_count = 0;
    int share_count = 0;

    for (int a = 0; a < network->activity_count; a++)
        order[ranks[a]] = a;
    for (int rank = 0; rank < network->activity_count; rank++, jss_work(host, 8)) {
        int a = order[rank];

        for (int at = dependencies.firsts[a]; at < dependencies.firsts[a + 1]; at++) {
            JssDependency own = draft->dependencies.items[dependencies.items[at]];
            int source = ranks[JSS_EVENT_OP(own.event)];

            if (source < rank)
                network->dependencies[dependency_count++] =
                    (JssDependency){own.lag, JSS_START_EVENT(source) + JSS_IS_END(own.event), rank};
        }
        for (int at = shares.firsts[a]; at < shares.firsts[a + 1]; at++) {
            network->shares[share_count] = draft->shares.items[shares.items[at]];
            network->shares[share_count++].activity = rank;
        }
        network->activities[rank] = draft->activities.items[a];
        network->activities[rank].dependency_end = dependency_count;
        network->activities[rank].share_end = share_count;
        jss_set_span(network->times, rank, draft->spans.items[a]);
    }
    for (int i = 0; i < draft->review->row_count; i++)
        network->row_activities[i] = ranks[draft->works[i]];
}

static void make_room_in_pools(const Draft *draft, JssNetwork *network)
{
    for (int s = 0; s < draft->shares.count; s++)
        network->pools[draft->shares.items[s].pool].count++;
    for (JssPoolState *pool = network->pools; pool < network->pools + network->pool_count; pool++)
        pool->holders = JSS_NEW(draft->host, JssHolder, pool->count);
}

JssNetwork *jss_network_of(const JssTracer *tracer)
{
    const JssReview *review = tracer->review;
    JssHost *host = review->host;
    JssNetwork *network = JSS_NEW(host, JssNetwork, 1);
    Draft draft = {.tracer = tracer,
                   .review = review,
                   .host = host,
                   .now = tracer->problem->earliest_start,
                   .activities.items = JSS_NEW(host, JssActivity, 0),
                   .spans.items = JSS_NEW(host, JssSpan, 0),
                   .dependencies.items = JSS_NEW(host, JssDependency, 1),
                   .shares.items = JSS_NEW(host, JssShare, 1),
                   .hours.items = JSS_NEW(host, JssActivityHours, 0),
                   .hour_keys = jss_names_create(host),
                   .works = JSS_NEW(host, int32_t, review->row_count),
                   .setups = JSS_NEW(host, int32_t, review->row_count)};

    /* The first hours never close. */
    jss_names_add(host, &draft.hour_keys, "", 0);
    JSS_PUSH(host, draft.hours, (JssActivityHours){0});
    network->host = host;
    network->pool_count = review->lane_count + review->document->tables[JSS_RESOURCES].count;
    network->pools = JSS_NEW(host, JssPoolState, network->pool_count);
    add_turns(&draft);
    for (int i = 0; i < review->row_count; i++)
        add_step(&draft, i);
    add_material(&draft);
    add_pools(&draft, network->pools);
    make_room_in_pools(&draft, network);
    network->activity_count = draft.activities.count;
    network->activities = JSS_NEW(host, JssActivity, network->activity_count);
    network->dependencies = JSS_NEW(host, JssDependency, draft.dependencies.count);
    network->shares = JSS_NEW(host, JssShare, draft.shares.count);
    network->hours = draft.hours.items;
    network->row_activities = JSS_NEW(host, int32_t, review->row_count);
    network->times = JSS_NEW(host, JssTime, 2 * network->activity_count);
    put_in_order(&draft, network);
    jss_fit_network(network);
    return network;
}
