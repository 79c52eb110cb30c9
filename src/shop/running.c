/*
 * Running steps go on at earliest_start, in the order in which they began, as their machines have
 * room. Each takes somebody for every need of its work, even if that is more than there is.
 */
#include "shop/running.h"
#include "base/heap.h"
#include "base/sort.h"
#include "shop/relief.h"

static int list_needs(const JssTimer *timer, const JssFact *fact, JssRange *needs)
{
    return jss_needs_of(timer->document, fact->job, fact->step, fact->machine, needs);
}

static void note_demand(const JssTimer *timer, const JssFact *fact)
{
    JssRange needs[JSS_MOST_NEEDS + 1];

    for (int n = list_needs(timer, fact, needs) - 1; n >= 0; n--)
        for (int r = needs[n].first; r < needs[n].end; r++) {
            const JssNeedRow *need = &timer->document->tables[JSS_NEEDS].needs[r];
            const JssResourceRow *resource = jss_document_resource(timer->document, need->resource);
            JssCandidacy *candidacy = jss_candidacy_of(timer, need);

            if (candidacy->demand == 0) {
                candidacy->absences = jss_absences_in_parts(timer->document, resource);
                candidacy->calendar =
                    jss_whole_absences(timer->host, candidacy->absences,
                                       jss_capacity_in_parts(timer->document, need->resource));
                jss_takes_of(timer, need)->items = JSS_NEW(timer->host, JssFixedStay, 0);
            }
            candidacy->demand += 1.0 / (needs[n].end - needs[n].first);
            jss_work(timer->host, 2);
        }
}

void jss_time_step(const JssTimer *timer, JssFact *fact, JssCalendar hours, int64_t pace)
{
    const JssActualRow *actual = fact->source;
    JssTime left = 0;

    fact->worked = jss_max(0, jss_working_time_between(hours, fact->start_time, timer->now));
    if (actual->remaining == JSS_NULL) {
        left = jss_within_reach(pace == JSS_NULL ? fact->operation->duration : pace) - fact->worked;
    } else {
        JssTime since = actual->reported_at == JSS_NULL
                            ? timer->now
                            : jss_max(fact->start_time, jss_within_reach(actual->reported_at));

        left = jss_within_reach(actual->remaining) -
               jss_max(0, jss_working_time_between(hours, since, timer->now));
    }
    fact->left = jss_max(left, actual->remaining == JSS_NULL);
    fact->overrun = jss_max(0, -left);
    fact->end_time =
        jss_within_reach(jss_calendar_advance(timer->host, hours, fact->turn, fact->left));
}

/* Adds what a timed step takes for a need. */
static void take(const JssTimer *timer, const JssFact *fact, JssCalendar hours,
                 const JssNeedRow *need, JssSpan stint, JssStays *stays)
{
    JssSpan rest = {jss_max(fact->turn, stint.start), jss_min(fact->end_time, stint.end)};

    if (jss_document_during(timer->document, need->during) == JSS_THROUGHOUT) {
        rest.start = jss_max(timer->now, fact->start_time);
        hours.count = 0;
    }
    for (int at = jss_next_downtime(hours, rest.start); rest.start < rest.end; at++) {
        JssTime end = at < hours.count ? jss_min(rest.end, hours.downtimes[at].start) : rest.end;

        if (rest.start < end)
            JSS_PUSH(timer->host, *stays,
                     (JssFixedStay){{rest.start, end}, jss_amount_in_parts(timer->document, need)});
        rest.start = at < hours.count ? hours.downtimes[at].end : rest.end;
        jss_work(timer->host, 2);
    }
}

static void add_those_within(JssHost *host, JssStays *stays, JssStays more, JssSpan span,
                             int64_t below)
{
    for (const JssFixedStay *stay = more.items; stay < more.items + more.count; stay++)
        if (stay->span.start < span.end && stay->span.end > span.start && stay->size < below)
            JSS_PUSH(host, *stays, *stay);
    jss_work(host, more.count / 4);
}

bool jss_is_short(const JssTimer *timer, const JssFact *fact, JssCalendar hours,
                  const JssNeedRow *need, JssSpan stint)
{
    JssHost *host = timer->host;
    int64_t capacity = jss_capacity_in_parts(timer->document, need->resource);
    int64_t amount = jss_amount_in_parts(timer->document, need);
    JssMark mark = jss_mark(host);
    JssStays own = {.items = JSS_NEW(host, JssFixedStay, 0)};
    JssStays others = {.items = JSS_NEW(host, JssFixedStay, 0)};
    JssSpan span = {timer->now, fact->end_time};
    bool lacks = amount > capacity;

    take(timer, fact, hours, need, stint, &own);
    add_those_within(host, &others, jss_candidacy_of(timer, need)->absences, span, capacity);
    add_those_within(host, &others, *jss_takes_of(timer, need), span, INT64_MAX);
    others = jss_add_up_stays(host, others, capacity);
    for (int i = 0, j = 0; i < own.count && j < others.count && !lacks;) {
        JssSpan mine = own.items[i].span;
        JssSpan theirs = others.items[j].span;

        lacks = mine.start < theirs.end && theirs.start < mine.end &&
                amount + others.items[j].size > capacity;
        *(mine.end < theirs.end ? &i : &j) += 1;
    }
    jss_free_since(host, mark);
    return lacks;
}

bool jss_had_it(const JssDocument *document, const JssFact *fact, const JssNeedRow *need)
{
    JssRange stints = jss_planned_stints(document, fact->job, fact->step, need->need);

    while (stints.first < stints.end &&
           jss_earlier_rows(document, JSS_ASSIGNMENTS)->assignments[stints.first].resource !=
               need->resource)
        stints.first++;
    return stints.first < stints.end;
}

/* The end that the run which the document holds gives the step, if it does. */
static JssTime planned_end(const JssDocument *document, const JssFact *fact)
{
    const JssRows *rows = jss_earlier_rows(document, JSS_SCHEDULE);
    int row = jss_rows_find(rows, JSS_KEY(fact->job, fact->step));

    return row == JSS_NONE ? INT64_MAX : rows->schedule[row].end_time;
}

static void weigh_work(JssTimer *timer)
{
    const JssRows *rows = &timer->document->tables[JSS_OPERATIONS];
    JssRange needs[JSS_MOST_NEEDS + 1];

    timer->has_weighed_work = true;
    for (const JssOperationRow *row = rows->operations; row < rows->operations + rows->count; row++)
        for (int n = jss_needs_of(timer->document, row->job, row->step, row->machine, needs) - 1;
             n >= 0; n--)
            for (int r = needs[n].first; r < needs[n].end; r++) {
                jss_candidacy_of(timer, &timer->document->tables[JSS_NEEDS].needs[r])->work +=
                    (double)row->duration / (needs[n].end - needs[n].first);
                jss_work(timer->host, 1);
            }
}

typedef struct Offer {
    const JssNeedRow *need;
    bool is_named;
    bool is_short;
    bool is_as_planned; /* it has had the step, and is done with it in time */
    JssTime end;
    double demand; /* -1 for the one that has had the step */
} Offer;

static bool is_better(JssTimer *timer, Offer a, Offer b)
{
    const JssCandidacy *one = jss_candidacy_of(timer, a.need);
    const JssCandidacy *other = jss_candidacy_of(timer, b.need);

    if (a.is_named != b.is_named)
        return a.is_named;
    if (a.is_short != b.is_short)
        return b.is_short;
    if (a.is_as_planned != b.is_as_planned)
        return a.is_as_planned;
    if (a.end != b.end)
        return a.end < b.end;
    if (a.demand != b.demand)
        return a.demand < b.demand;
    if (!timer->has_weighed_work)
        weigh_work(timer);
    return one->work != other->work ? one->work < other->work
                                    : one->skill_count < other->skill_count;
}

bool jss_is_left(const JssTimer *timer, const JssManning *staffing, const JssNeedRow *need)
{
    int64_t amount = jss_amount_in_parts(timer->document, need);

    for (int i = staffing->first_need; i < timer->facts->needs.count; i++)
        if (timer->facts->needs.items[i].need->resource == need->resource &&
            timer->facts->needs.items[i].need->need != need->need)
            amount += jss_amount_in_parts(timer->document, timer->facts->needs.items[i].need);
    return amount <= jss_capacity_in_parts(timer->document, need->resource);
}

static Offer make_offer(const JssTimer *timer, const JssManning *staffing, const JssNeedRow *need)
{
    const JssDocument *document = timer->document;
    JssMark mark = jss_mark(timer->host);
    JssFact fact = staffing->fact;
    JssCalendar shared =
        jss_join_calendars(timer->host, staffing->hours, jss_candidacy_of(timer, need)->calendar);
    bool has_had_it = jss_had_it(document, &fact, need);
    bool is_free = jss_is_left(timer, staffing, need);

    jss_time_step(timer, &fact, shared, jss_max(staffing->pace, need->duration));

    Offer offer = {need,
                   is_free && jss_is_named(document, fact.job, fact.step, need->resource),
                   !is_free || jss_is_short(timer, &fact, shared, need, jss_all_along),
                   has_had_it && fact.end_time <= planned_end(document, &fact),
                   fact.end_time,
                   has_had_it ? -1 : jss_candidacy_of(timer, need)->demand};

    jss_free_since(timer->host, mark);
    return offer;
}

/* It gets nobody if the need is not for the work, or nobody ever comes back for it. */
static void meet_need(JssTimer *timer, JssManning *staffing, int number, JssRange rows)
{
    const JssDocument *document = timer->document;
    Offer best = {0};
    int64_t quickest = INT64_MAX;
    int count = 0;

    for (int r = rows.first; r < rows.end; r++) {
        const JssNeedRow *need = &document->tables[JSS_NEEDS].needs[r];

        if (!jss_is_for_work(jss_document_during(document, need->during)))
            continue;

        Offer offer = make_offer(timer, staffing, need);

        count++;
        quickest = jss_min(quickest, need->duration == JSS_NULL ? staffing->fact.operation->duration
                                                                : need->duration);
        if (offer.end <= JSS_MAX_TIME && (best.need == NULL || is_better(timer, offer, best)))
            best = offer;
    }
    if (best.need == NULL)
        return;

    bool hands_over = jss_can_hand_over(timer, rows, best.need);
    bool is_guess = count > 1 && (!best.is_named || hands_over);

    if (is_guess && document->drops_guesses) {
        staffing->least_duration = jss_min(staffing->least_duration, quickest);
        return;
    }
    timer->facts->has_guesses |= is_guess;
    if (hands_over) {
        staffing->hours = jss_find_stints(timer, staffing, number, rows, best.need, best.is_named);
        return;
    }
    staffing->hours = jss_join_calendars(timer->host, staffing->hours,
                                         jss_candidacy_of(timer, best.need)->calendar);
    staffing->pace = jss_max(staffing->pace, best.need->duration);
    JSS_PUSH(timer->host, timer->facts->needs,
             (JssFactNeed){number, best.need, jss_all_along, false});
}

/* Chooses its team and times it. Returns the hours in which it works. */
static JssCalendar staff(JssTimer *timer, int number)
{
    JssFact *fact = &timer->facts->items[number];
    JssRange needs[JSS_MOST_NEEDS + 1];
    int count = list_needs(timer, fact, needs);
    JssManning staffing = {*fact, timer->downtimes, JSS_NULL, fact->operation->duration,
                           timer->facts->needs.count};

    for (int n = 0; n < count; n++)
        meet_need(timer, &staffing, number, needs[n]);
    jss_time_step(timer, fact, staffing.hours,
                  staffing.pace == JSS_NULL ? staffing.least_duration : staffing.pace);
    return staffing.hours;
}

/* The steps that go on together: one, or a load. */
typedef struct Turn {
    const int32_t *facts;
    int count;
    int first_need;
} Turn;

/* What an earlier step of a load has for the same need at the same time is not taken again. */
static void take_once(const JssTimer *timer, const JssFactNeed *given, JssCalendar hours,
                      JssStays *had)
{
    JssStays *takes = jss_takes_of(timer, given->need);
    int first = takes->count;

    take(timer, &timer->facts->items[given->fact], hours, given->need, given->stint, takes);
    for (JssFixedStay *stay = takes->items + first; stay < takes->items + takes->count; stay++) {
        JssFixedStay *same = had->items;

        while (same < had->items + had->count &&
               (same->span.start != stay->span.start || same->span.end != stay->span.end))
            same++;
        jss_work(timer->host, 1 + had->count / 4);
        if (same == had->items + had->count) {
            JSS_PUSH(timer->host, *had, *stay);
            continue;
        }
        stay->size = (int32_t)jss_max(0, stay->size - same->size);
        same->size += stay->size;
    }
}

static void take_needs(const JssTimer *timer, Turn turn, const JssCalendar *hours)
{
    JssFactNeed *needs = timer->facts->needs.items + turn.first_need;
    int count = timer->facts->needs.count - turn.first_need;
    JssStays *had = JSS_NEW(timer->host, JssStays, count);

    for (int i = 0, at = 0; i < count; i++) {
        int first = 0;

        while (turn.facts[at] != needs[i].fact)
            at++;
        while (needs[first].need->need != needs[i].need->need ||
               needs[first].need->resource != needs[i].need->resource)
            first++;
        if (first == i) {
            had[i].items = JSS_NEW(timer->host, JssFixedStay, 0);
            needs[i].is_short = jss_is_short(timer, &timer->facts->items[needs[i].fact], hours[at],
                                             needs[i].need, needs[i].stint);
        }
        take_once(timer, &needs[i], hours[at], &had[first]);
    }
}

/* Returns its end. */
static JssTime time_turn(JssTimer *timer, Turn turn, JssTime from)
{
    JssFact *facts = timer->facts->items;
    JssCalendar *hours = JSS_NEW(timer->host, JssCalendar, turn.count);
    JssTime end = from;

    turn.first_need = timer->facts->needs.count;
    for (int i = 0; i < turn.count; i++) {
        facts[turn.facts[i]].turn = from;
        hours[i] = staff(timer, turn.facts[i]);
        end = jss_max(end, facts[turn.facts[i]].end_time);
    }
    for (int i = 0; i < turn.count; i++) {
        if (facts[turn.facts[i]].end_time < end)
            facts[turn.facts[i]].overrun = 0;
        facts[turn.facts[i]].end_time = end;
        facts[turn.facts[i]].left = jss_working_time_between(hours[i], from, end);
    }
    take_needs(timer, turn, hours);
    return end;
}

/* As many of the steps as are one load. */
static Turn form_turn(const JssTimer *timer, const int32_t *steps, int count)
{
    const JssOperationRow *first = timer->facts->items[steps[0]].operation;
    Turn turn = {steps, 1, 0};

    for (int64_t size = first->size; turn.count < count && timer->machine->in_batches;
         turn.count++) {
        const JssOperationRow *next = timer->facts->items[steps[turn.count]].operation;

        size += next->size;
        if ((timer->machine->capacity != JSS_NULL && size > timer->machine->capacity) ||
            jss_document_family(timer->document, next) !=
                jss_document_family(timer->document, first))
            break;
    }
    return turn;
}

static void time_machine(JssTimer *timer, const int32_t *steps, int count)
{
    const JssMachineRow *machine = timer->machine;
    const JssFact *facts = timer->facts->items;
    bool is_station = jss_is_station(machine);
    int64_t room = !is_station ? 1 : machine->capacity == JSS_NULL ? INT64_MAX : machine->capacity;
    JssHeap present = {JSS_NEW(timer->host, JssHeapEntry, count), 0};
    JssTime from = jss_max(timer->now, jss_within_reach(machine->available_from));

    for (int at = 0; at < count;) {
        Turn turn = form_turn(timer, steps + at, count - at);
        int32_t size = is_station ? (int32_t)facts[steps[at]].operation->size : 1;

        at += turn.count;
        from = jss_max(from, facts[steps[at - 1]].start_time);
        for (room -= size; room < 0 && present.count > 0;) {
            from = jss_max(from, present.entries[0].key);
            room += jss_heap_remove(&present, 0).item;
        }
        jss_heap_push(&present, time_turn(timer, turn, from), size);
    }
}

void jss_time_running_steps(const JssDocument *document, JssFacts *facts)
{
    JssHost *host = document->host;
    JssTimer timer = {.host = host,
                      .document = document,
                      .facts = facts,
                      .now = jss_within_reach(jss_document_settings(document)->earliest_start),
                      .candidacies =
                          JSS_NEW(host, JssCandidacy, document->tables[JSS_RESOURCES].count)};
    int32_t *steps = JSS_NEW(host, int32_t, facts->count);
    int count = 0;

    for (int i = 0; i < facts->count; i++)
        if (facts->items[i].state == JSS_RUNNING) {
            steps[count++] = i;
            note_demand(&timer, &facts->items[i]);
        }
    for (int r = 0; r < document->tables[JSS_NEEDS].count && count > 0; r++)
        jss_candidacy_of(&timer, &document->tables[JSS_NEEDS].needs[r])->skill_count++;
    jss_sort(host, steps, count, jss_began_earlier, facts->items);
    for (int first = 0, end = 0; first < count; first = end) {
        int64_t machine = facts->items[steps[first]].machine;

        while (end < count && facts->items[steps[end]].machine == machine)
            end++;
        timer.machine = jss_document_machine(document, machine);
        timer.downtimes = jss_listed_downtimes(document, machine);
        time_machine(&timer, steps + first, end - first);
    }
}
