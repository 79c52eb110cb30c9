/*
 * Running steps go on at earliest_start, in the order in which they began, as their machines have
 * room. Each takes somebody for every need of its work, even if that is more than there is.
 */
#include "base/heap.h"
#include "base/sort.h"
#include "shop/facts.h"

/* What is known of a resource once a running step could use it. */
typedef struct Supply {
    JssStays absences;
    JssCalendar calendar;
    double demand;   /* from all running steps; one with several candidates counts in part */
    int skill_count; /* its rows of jss_needs */
} Supply;

typedef struct Timer {
    JssHost *host;
    const JssDocument *document;
    JssFacts *facts;
    JssTime now;
    Supply *supplies; /* by row of jss_resources */

    /* Of the machine in hand. */
    const JssMachineRow *machine;
    JssCalendar downtimes;
} Timer;

static JssCalendar join_calendars(JssHost *host, JssCalendar a, JssCalendar b)
{
    if (b.count == 0)
        return a;

    JssDowntime *joined = JSS_NEW(host, JssDowntime, a.count + b.count);
    int count = 0;

    for (int i = 0, j = 0; i < a.count || j < b.count;) {
        bool is_a = j == b.count || (i < a.count && a.downtimes[i].start <= b.downtimes[j].start);
        const JssDowntime *next = is_a ? &a.downtimes[i++] : &b.downtimes[j++];

        count = jss_add_downtime(joined, count, (JssSpan){next->start, next->end}, true);
    }
    jss_work(host, a.count + b.count);
    return (JssCalendar){joined, count, false};
}

static int list_needs(const Timer *timer, const JssFact *fact, JssRange *needs)
{
    JssRange scopes[JSS_SCOPE_COUNT];

    jss_find_scopes(timer->document, fact->job, fact->step, fact->machine, scopes);
    return jss_list_needs(timer->document, scopes, needs);
}

static Supply *supply_of(const Timer *timer, const JssNeedRow *need)
{
    return &timer->supplies[timer->document->resource_rows[need->resource]];
}

static JssStays *takes_of(const Timer *timer, const JssNeedRow *need)
{
    return &timer->facts->takes[timer->document->resource_rows[need->resource]];
}

static void note_demand(const Timer *timer, const JssFact *fact)
{
    JssRange needs[JSS_MOST_NEEDS + 1];

    for (int n = list_needs(timer, fact, needs) - 1; n >= 0; n--)
        for (int r = needs[n].first; r < needs[n].end; r++) {
            const JssNeedRow *need = &timer->document->tables[JSS_NEEDS].needs[r];
            const JssResourceRow *resource = jss_document_resource(timer->document, need->resource);
            Supply *supply = supply_of(timer, need);

            if (supply->demand == 0) {
                supply->absences = jss_listed_absences(timer->document, resource);
                supply->calendar =
                    jss_whole_absences(timer->host, supply->absences, resource->capacity);
                takes_of(timer, need)->items = JSS_NEW(timer->host, JssFixedStay, 0);
            }
            supply->demand += 1.0 / (needs[n].end - needs[n].first);
            jss_work(timer->host, 2);
        }
}

/* Sets all that follows from its turn, for the hours in which it works. */
static void time_step(const Timer *timer, JssFact *fact, JssCalendar hours)
{
    int64_t remaining = ((const JssActualRow *)fact->source)->remaining;

    fact->worked = jss_max(0, jss_working_time_between(hours, fact->start_time, timer->now));
    fact->left = remaining == JSS_NULL
                     ? jss_max(1, jss_within_reach(fact->operation->duration) - fact->worked)
                     : jss_within_reach(remaining);
    fact->end_time =
        jss_within_reach(jss_calendar_advance(timer->host, hours, fact->turn, fact->left));
}

/* Adds what a timed step takes for a need. */
static void take(const Timer *timer, const JssFact *fact, JssCalendar hours, const JssNeedRow *need,
                 JssStays *stays)
{
    JssSpan rest = {fact->turn, fact->end_time};

    if (jss_document_during(timer->document, need->during) == JSS_THROUGHOUT) {
        rest.start = jss_max(timer->now, fact->start_time);
        hours.count = 0;
    }
    for (int at = jss_next_downtime(hours, rest.start); rest.start < rest.end; at++) {
        JssTime end = at < hours.count ? jss_min(rest.end, hours.downtimes[at].start) : rest.end;

        if (rest.start < end)
            JSS_PUSH(timer->host, *stays, (JssFixedStay){{rest.start, end}, (int32_t)need->amount});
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

/* Whether the step would ever have more of the resource than the others leave it. */
static bool is_short(const Timer *timer, const JssFact *fact, JssCalendar hours,
                     const JssNeedRow *need)
{
    JssHost *host = timer->host;
    int64_t capacity = jss_document_resource(timer->document, need->resource)->capacity;
    JssMark mark = jss_mark(host);
    JssStays own = {.items = JSS_NEW(host, JssFixedStay, 0)};
    JssStays others = {.items = JSS_NEW(host, JssFixedStay, 0)};
    JssSpan span = {timer->now, fact->end_time};
    bool lacks = need->amount > capacity;

    take(timer, fact, hours, need, &own);
    add_those_within(host, &others, supply_of(timer, need)->absences, span, capacity);
    add_those_within(host, &others, *takes_of(timer, need), span, INT64_MAX);
    others = jss_add_up_stays(host, others, capacity);
    for (int i = 0, j = 0; i < own.count && j < others.count && !lacks;) {
        JssSpan mine = own.items[i].span;
        JssSpan theirs = others.items[j].span;

        lacks = mine.start < theirs.end && theirs.start < mine.end &&
                need->amount + others.items[j].size > capacity;
        *(mine.end < theirs.end ? &i : &j) += 1;
    }
    jss_free_since(host, mark);
    return lacks;
}

/* In the run that the document holds. */
static bool had_it(const JssDocument *document, const JssFact *fact, const JssNeedRow *need)
{
    const JssRows *rows = &document->tables[JSS_ASSIGNMENTS];
    int row = jss_rows_find(rows, JSS_KEY(fact->job, fact->step, need->need));

    return row != JSS_NONE && rows->assignments[row].resource == need->resource;
}

typedef struct Offer {
    const JssNeedRow *need;
    bool is_short;
    JssTime end;
    double demand; /* -1 for the one that has had the step */
    int skill_count;
} Offer;

static bool is_better(Offer a, Offer b)
{
    if (a.is_short != b.is_short)
        return b.is_short;
    if (a.end != b.end)
        return a.end < b.end;
    return a.demand != b.demand ? a.demand < b.demand : a.skill_count < b.skill_count;
}

/* NULL if the need is for the setup, or nobody ever comes back for it. */
static const JssNeedRow *choose(const Timer *timer, JssFact fact, JssCalendar hours, JssRange rows)
{
    const JssDocument *document = timer->document;
    Offer best = {0};

    for (int r = rows.first; r < rows.end; r++) {
        const JssNeedRow *need = &document->tables[JSS_NEEDS].needs[r];

        if (jss_document_during(document, need->during) == JSS_IN_SETUP)
            continue;

        JssMark mark = jss_mark(timer->host);
        JssCalendar shared = join_calendars(timer->host, hours, supply_of(timer, need)->calendar);

        time_step(timer, &fact, shared);

        Offer offer = {need, is_short(timer, &fact, shared, need), fact.end_time,
                       had_it(document, &fact, need) ? -1 : supply_of(timer, need)->demand,
                       supply_of(timer, need)->skill_count};

        if (offer.end <= JSS_MAX_TIME && (best.need == NULL || is_better(offer, best)))
            best = offer;
        jss_free_since(timer->host, mark);
    }
    return best.need;
}

/* Chooses its team and times it. Returns the hours in which it works. */
static JssCalendar staff(const Timer *timer, int number)
{
    JssFact *fact = &timer->facts->items[number];
    JssRange needs[JSS_MOST_NEEDS + 1];
    int count = list_needs(timer, fact, needs);
    JssCalendar hours = timer->downtimes;

    for (int n = 0; n < count; n++) {
        const JssNeedRow *need = choose(timer, *fact, hours, needs[n]);

        if (need == NULL)
            continue;
        hours = join_calendars(timer->host, hours, supply_of(timer, need)->calendar);
        JSS_PUSH(timer->host, timer->facts->needs, (JssFactNeed){number, need, false});
    }
    time_step(timer, fact, hours);
    return hours;
}

/* The steps that go on together: one, or a load. */
typedef struct Turn {
    const int32_t *facts;
    int count;
    int first_need;
} Turn;

/* What an earlier step of a load has for the same need at the same time is not taken again. */
static void take_once(const Timer *timer, const JssFactNeed *given, JssCalendar hours,
                      JssStays *had)
{
    JssStays *takes = takes_of(timer, given->need);
    int first = takes->count;

    take(timer, &timer->facts->items[given->fact], hours, given->need, takes);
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

static void take_needs(const Timer *timer, Turn turn, const JssCalendar *hours)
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
            needs[i].is_short =
                is_short(timer, &timer->facts->items[needs[i].fact], hours[at], needs[i].need);
        }
        take_once(timer, &needs[i], hours[at], &had[first]);
    }
}

/* Returns its end. */
static JssTime time_turn(const Timer *timer, Turn turn, JssTime from)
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
        facts[turn.facts[i]].end_time = end;
        facts[turn.facts[i]].left = jss_working_time_between(hours[i], from, end);
    }
    take_needs(timer, turn, hours);
    return end;
}

/* As many of the steps as are one load. */
static Turn form_turn(const Timer *timer, const int32_t *steps, int count)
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

static void time_machine(const Timer *timer, const int32_t *steps, int count)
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
    Timer timer = {.host = host,
                   .document = document,
                   .facts = facts,
                   .now = jss_within_reach(jss_document_settings(document)->earliest_start),
                   .supplies = JSS_NEW(host, Supply, document->tables[JSS_RESOURCES].count)};
    int32_t *steps = JSS_NEW(host, int32_t, facts->count);
    int count = 0;

    for (int i = 0; i < facts->count; i++)
        if (facts->items[i].state == JSS_RUNNING) {
            steps[count++] = i;
            note_demand(&timer, &facts->items[i]);
        }
    for (int r = 0; r < document->tables[JSS_NEEDS].count && count > 0; r++)
        supply_of(&timer, &document->tables[JSS_NEEDS].needs[r])->skill_count++;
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
