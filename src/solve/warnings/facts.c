/* Warnings of facts that contradict the route or each other, or that do more than is meant. */
#include <inttypes.h>

#include "base/heap.h"
#include "base/sort.h"
#include "solve/warnings/internal.h"

static JssTopic topic_of(const JssFact *fact, JssTime ticks)
{
    return (JssTopic){fact->job, fact->step, fact->machine, ticks};
}

static const char *name_of(const JssWarner *warner, const JssFact *fact)
{
    return jss_step_text(warner->document, fact->job, fact->step);
}

static const char *time_of(const JssWarner *warner, JssTime tick)
{
    return jss_time_text(warner->document, tick);
}

static const char *end_of(const JssWarner *warner, const JssFact *fact)
{
    return fact->state == JSS_RUNNING ? "has not ended"
                                      : jss_format(warner->host, "%s until %s",
                                                   fact->state == JSS_DONE ? "ran" : "is fixed",
                                                   time_of(warner, fact->end_time));
}

static bool was_done(const JssDocument *document, const JssFact *fact)
{
    const JssRows *rows = &document->tables[JSS_SCHEDULE];
    int found = jss_rows_find(rows, JSS_KEY(fact->job, fact->step));
    const JssScheduleRow *row = found == JSS_NONE ? NULL : &rows->schedule[found];

    return row && row->state == document->state_names[JSS_DONE] && fact->state == JSS_DONE &&
           row->machine == fact->machine && row->start_time == fact->start_time &&
           row->end_time == fact->end_time;
}

/* The last warning is about these two, which may be the same. */
static void note_if_old(const JssWarner *warner, const JssFact *one, const JssFact *other)
{
    warner->warnings.items[warner->warnings.count - 1].is_old =
        was_done(warner->document, one) && was_done(warner->document, other);
}

static bool has_need_for_work(const JssDocument *document, const JssFact *fact)
{
    JssRange needs[JSS_MOST_NEEDS + 1];

    for (int n = jss_needs_of(document, fact->job, fact->step, fact->machine, needs) - 1; n >= 0;
         n--)
        if (jss_document_during(
                document, document->tables[JSS_NEEDS].needs[needs[n].first].during) != JSS_IN_SETUP)
            return true;
    return false;
}

static void warn_of_fixed_needs(JssWarner *warner, const JssFact *fact)
{
    JssTime now = warner->problem->earliest_start;

    if (fact->state == JSS_FIXED && fact->end_time > now &&
        jss_has(warner->problem, JSS_HAS_NEEDS) && has_need_for_work(warner->document, fact))
        JSS_WARN(warner, "fixed_needs",
                 topic_of(fact, fact->end_time - jss_max(now, fact->start_time)),
                 "%s is fixed and so takes no resource: until %s, its people and tools may be "
                 "planned elsewhere. Enter it in jss_actuals if it is running",
                 name_of(warner, fact), time_of(warner, fact->end_time));
}

static void warn_of_overrun(JssWarner *warner, const JssFact *fact)
{
    if (fact->state == JSS_RUNNING && fact->overrun > 0)
        JSS_WARN(warner, "overrun", topic_of(fact, fact->overrun),
                 "%s has been running for %s, which is %s longer than expected, so it is taken to "
                 "end at once: report its end, or what is remaining",
                 name_of(warner, fact), jss_length_text(warner->document, fact->worked),
                 jss_length_text(warner->document, fact->overrun));
}

static void warn_of_order(JssWarner *warner, const JssFact *fact)
{
    const JssRoutes *routes = &warner->routes;
    JssRange follows = routes->steps[jss_find_step(routes, fact->job, fact->step)].follows;

    for (int i = follows.first; i < follows.end && jss_is_actual(fact); i++) {
        const JssRouteStep *before = &routes->steps[routes->follows[i]];
        int64_t number = jss_step_row(routes, routes->follows[i])->step;

        if (before->fact == NULL) {
            JSS_WARN(warner, "out_of_order", topic_of(fact, JSS_NULL),
                     "%s began at %s, but step %" PRId64
                     " before it has no actuals and is still planned",
                     name_of(warner, fact), time_of(warner, fact->start_time), number);
        } else if (fact->start_time <
                   (before->terms->lots > 1 ? before->fact->start_time : before->fact->end_time)) {
            JSS_WARN(warner, "out_of_order",
                     topic_of(fact, before->fact->end_time - fact->start_time),
                     "%s began at %s, but step %" PRId64 " before it %s", name_of(warner, fact),
                     time_of(warner, fact->start_time), number, end_of(warner, before->fact));
            note_if_old(warner, fact, before->fact);
        }
    }
}

static void warn_of_machine(JssWarner *warner, const JssFact *fact)
{
    if (fact->operation->machine == fact->machine)
        return;
    JSS_WARN(warner, "other_machine", topic_of(fact, JSS_NULL),
             "%s began at %s on machine \"%s\", which its route does not list",
             name_of(warner, fact), time_of(warner, fact->start_time),
             jss_document_text(warner->document, fact->machine));
    note_if_old(warner, fact, fact);
}

/* The machine is free at `from`. No open step could have used a gap that a setup explains. */
static void warn_of_idling(JssWarner *warner, const JssFact *fact, JssCalendar calendar,
                           JssTime from)
{
    const JssProblem *problem = warner->problem;
    JssRange users = problem->machines[warner->document->machine_rows[fact->machine]].users;
    JssTime idle = jss_working_time_between(calendar, from, fact->start_time);
    JssTime room = idle - fact->operation->setup;
    bool is_wasted = false;

    if (fact->state != JSS_FIXED || room <= 0)
        return;
    room -= problem->dearest_changeover.duration;
    for (int u = users.first; u < users.end; u++)
        is_wasted |= jss_max(1, problem->choices[problem->users[u]].duration) <= room;
    jss_work(warner->host, users.end - users.first);
    if (is_wasted)
        JSS_WARN(
            warner, "fixed_ahead", topic_of(fact, idle),
            "%s is fixed at %s, and machine \"%s\" idles until then: pin it in jss_steps instead",
            name_of(warner, fact), time_of(warner, fact->start_time),
            jss_document_text(warner->document, fact->machine));
}

/* `queue` has one machine's facts, by start. */
static void warn_of_queue(JssWarner *warner, const int32_t *queue, int length)
{
    const JssFact *facts = warner->routes.facts.items;
    const JssMachineRow *machine = jss_document_machine(warner->document, facts[queue[0]].machine);
    JssCalendar calendar = jss_listed_downtimes(warner->document, machine->machine);
    JssTime free = jss_max(warner->problem->earliest_start, machine->available_from);
    JssHeap present = {JSS_NEW(warner->host, JssHeapEntry, length), 0};
    int64_t load = 0;

    for (const int32_t *at = queue; at < queue + length && machine->capacity != JSS_NULL; at++) {
        const JssFact *fact = &facts[*at];

        while (present.count > 0 && present.entries[0].key <= fact->start_time)
            load -= facts[jss_heap_remove(&present, 0).item].operation->size;
        load += fact->operation->size;

        const JssFact *other = present.count > 0 ? &facts[present.entries[0].item] : NULL;

        if (other && load > machine->capacity && (jss_is_actual(fact) || jss_is_actual(other))) {
            JSS_WARN(warner, "overlap", topic_of(fact, other->end_time - fact->start_time),
                     "%s %s on machine \"%s\" at %s, but %s there %s", name_of(warner, fact),
                     fact->state == JSS_FIXED ? "is fixed" : "began",
                     jss_document_text(warner->document, fact->machine),
                     time_of(warner, fact->start_time), name_of(warner, other),
                     end_of(warner, other));
            note_if_old(warner, fact, other);
        }
        if (!jss_is_station(machine))
            warn_of_idling(warner, fact, calendar, free);
        free = jss_max(free, fact->end_time);
        jss_heap_push(&present, fact->end_time, *at);
        jss_work(warner->host, 32);
    }
}

static void warn_of_queues(JssWarner *warner)
{
    const JssFacts *facts = &warner->routes.facts;
    int32_t *order = jss_identity(warner->host, facts->count);

    jss_sort(warner->host, order, facts->count, jss_began_earlier, facts->items);
    for (int first = 0, end = 0; first < facts->count; first = end) {
        while (end < facts->count &&
               facts->items[order[end]].machine == facts->items[order[first]].machine)
            end++;
        warn_of_queue(warner, order + first, end - first);
    }
}

static void warn_of_shortages(JssWarner *warner)
{
    const JssFacts *facts = &warner->routes.facts;

    for (const JssFactNeed *given = facts->needs.items;
         given < facts->needs.items + facts->needs.count; given++)
        if (given->is_short)
            JSS_WARN(warner, "short_handed", topic_of(&facts->items[given->fact], JSS_NULL),
                     "the running %s needs more of \"%s\" than is free, and may end later than %s",
                     name_of(warner, &facts->items[given->fact]),
                     jss_document_text(warner->document, given->need->resource),
                     time_of(warner, facts->items[given->fact].end_time));
}

static void warn_of_unknown_steps(JssWarner *warner)
{
    const JssRows *rows = &warner->document->tables[JSS_ACTUALS];

    for (const JssActualRow *row = rows->actuals; row < rows->actuals + rows->count; row++) {
        if (jss_find_step(&warner->routes, row->job, row->step) == JSS_NONE)
            JSS_WARN(warner, "unknown_step",
                     ((JssTopic){row->job, row->step, row->machine, JSS_NULL}),
                     "%s began at %s, but is not in its job's route, so that report is ignored",
                     jss_step_text(warner->document, row->job, row->step),
                     time_of(warner, jss_first_moment(row)));
        jss_work(warner->host, 8);
    }
}

static void warn_of_each(JssWarner *warner, void (*warn)(JssWarner *, const JssFact *))
{
    for (int i = 0; i < warner->routes.facts.count; i++) {
        warn(warner, &warner->routes.facts.items[i]);
        jss_work(warner->host, 8);
    }
}

void jss_warn_of_facts(JssWarner *warner)
{
    if (warner->document->frees_blocked)
        JSS_WARN(warner, "deadlock", JSS_NO_TOPIC,
                 "running steps would block each other's way for good, so their jobs are taken to "
                 "leave their machines when they end");
    warn_of_each(warner, warn_of_overrun);
    warn_of_shortages(warner);
    warn_of_each(warner, warn_of_fixed_needs);
    warn_of_unknown_steps(warner);
    warn_of_each(warner, warn_of_order);
    warn_of_each(warner, warn_of_machine);
    warn_of_queues(warner);
}
