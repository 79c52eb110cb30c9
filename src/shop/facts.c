#include "shop/facts.h"

#include "base/sort.h"

static void add_fact(const JssDocument *document, JssFacts *facts, JssFact fact)
{
    fact.start_time = fact.turn = jss_within_reach(fact.start_time);
    fact.end_time = jss_within_reach(fact.end_time);
    fact.operation =
        jss_listed_operation(document, fact.job, fact.step, fact.machine, fact.state != JSS_FIXED);
    if (fact.operation || fact.state == JSS_FIXED)
        facts->items[facts->count++] = fact;
}

/* Merges the two tables, which are sorted alike. */
static void list_facts(const JssDocument *document, JssFacts *facts)
{
    const JssFixedRow *fixed = document->tables[JSS_FIXED_OPERATIONS].fixed;
    const JssFixedRow *fixed_end = fixed + document->tables[JSS_FIXED_OPERATIONS].count;
    const JssActualRow *actual = document->tables[JSS_ACTUALS].actuals;
    const JssActualRow *actual_end = actual + document->tables[JSS_ACTUALS].count;

    while (fixed < fixed_end || actual < actual_end) {
        if (actual < actual_end && actual->start_time == JSS_NULL) {
            actual++;
            continue;
        }

        int64_t lead = fixed == fixed_end          ? 1
                       : actual == actual_end      ? -1
                       : fixed->job != actual->job ? fixed->job - actual->job
                                                   : fixed->step - actual->step;

        if (lead < 0) {
            add_fact(document, facts,
                     (JssFact){.job = fixed->job,
                               .step = fixed->step,
                               .machine = fixed->machine,
                               .start_time = fixed->start_time,
                               .end_time = fixed->end_time,
                               .state = JSS_FIXED,
                               .source = fixed});
        } else {
            add_fact(document, facts,
                     (JssFact){.job = actual->job,
                               .step = actual->step,
                               .machine = actual->machine,
                               .start_time = actual->start_time,
                               .end_time = actual->end_time,
                               .state = actual->end_time == JSS_NULL ? JSS_RUNNING : JSS_DONE,
                               .source = actual});
            actual++;
        }
        fixed += lead <= 0;
    }
}

static bool is_queued_earlier(const void *context, int32_t a, int32_t b)
{
    const JssFact *facts = context;

    if (facts[a].machine != facts[b].machine)
        return facts[a].machine < facts[b].machine;
    if (facts[a].turn != facts[b].turn)
        return facts[a].turn < facts[b].turn;
    return facts[a].end_time < facts[b].end_time;
}

JssFacts jss_facts(const JssDocument *document)
{
    JssHost *host = document->host;
    int resource_count = document->tables[JSS_RESOURCES].count;
    JssFacts facts = {.items = JSS_NEW(host, JssFact,
                                       document->tables[JSS_FIXED_OPERATIONS].count +
                                           document->tables[JSS_ACTUALS].count),
                      .needs.items = JSS_NEW(host, JssFactNeed, 0),
                      .takes = JSS_NEW(host, JssStays, resource_count)};

    list_facts(document, &facts);
    if (document->tables[JSS_ACTUALS].count > 0)
        jss_time_running_steps(document, &facts);
    facts.queues = jss_identity(host, facts.count);
    jss_sort(host, facts.queues, facts.count, is_queued_earlier, facts.items);
    return facts;
}

bool jss_began_earlier(const void *context, int32_t a, int32_t b)
{
    const JssFact *facts = context;

    if (facts[a].machine != facts[b].machine)
        return facts[a].machine < facts[b].machine;
    return facts[a].start_time != facts[b].start_time ? facts[a].start_time < facts[b].start_time
                                                      : facts[a].end_time < facts[b].end_time;
}
