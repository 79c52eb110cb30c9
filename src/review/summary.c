/* A job's time by what it goes to. Unlike a chain, this stays with the job while it waits. */
#include <string.h>

#include "base/sort.h"
#include "review/tracer.h"

/* Goes back to `start`, if that is earlier. Whatever is no pause is the culprit's doing. */
static void add_part(JssTracer *tracer, const char *kind, int i, JssPhase phase, JssTime start,
                     int64_t culprit)
{
    int first = tracer->chain.count;

    if (start < tracer->time)
        jss_add_stretch(tracer, kind, i, phase, start, NULL);
    for (JssChainLink *link = tracer->chain.links + first;
         link < tracer->chain.links + tracer->chain.count; link++) {
        if (tracer->goes_through_orders && culprit != JSS_NULL && link->culprit == JSS_NULL)
            *link = (JssChainLink){kind, link->row, link->span, NULL, NULL, culprit};
        link->culprit = link->explanation ? link->culprit : culprit;
    }
}

/* For a phase that does not begin although its machine and its job are ready. */
static void add_delay(JssTracer *tracer, int i, JssPhase phase, JssTime ready)
{
    if (ready >= tracer->time)
        return;

    const JssReview *review = tracer->review;
    int64_t machine = review->rows[i].machine;
    const JssUse *rival =
        jss_has(tracer->problem, JSS_HAS_NEEDS) ? jss_find_rival(tracer, i, phase, ready) : NULL;
    int64_t capacity = jss_document_machine(review->document, machine)->capacity;

    if (rival)
        add_part(tracer, "resource", i, phase, ready, rival->resource);
    else if (jss_first_start(tracer, i, phase, ready) >= tracer->time)
        add_part(tracer, "unbroken", i, phase, ready, JSS_NULL);
    else if (capacity != 1 && capacity != JSS_NULL)
        add_part(tracer, "queue", i, phase, ready, machine);
    else
        add_part(tracer, "held", i, phase, ready, JSS_NULL);
}

/* From its start back to the job's arrival. */
static void add_waiting(JssTracer *tracer, int i, JssTime arrival)
{
    const JssScheduleRow *row = &tracer->review->rows[i];
    const JssTurn *turn = &tracer->review->turns[i];

    if (row->setup_duration > 0) {
        add_delay(tracer, i, JSS_WORK, jss_max(arrival, turn->setup_end));
        add_part(tracer, "setup", i, JSS_SETUP, jss_max(arrival, turn->setup_start), JSS_NULL);
    }
    add_delay(tracer, i, row->setup_duration > 0 ? JSS_SETUP : JSS_WORK,
              jss_max(arrival, turn->free));
    add_part(tracer, "queue", i, JSS_WORK, arrival, row->machine);
}

static void add_material(JssTracer *tracer, int i)
{
    const JssDocument *document = tracer->review->document;
    const JssPeg *peg = jss_awaited_peg(tracer->review, i);

    jss_add_link(tracer, "material", &tracer->review->rows[i], tracer->problem->earliest_start,
                 jss_format(tracer->host, "it waits for %s",
                            jss_describe_peg(document, &document->tables[JSS_SCHEDULE], peg)));
    tracer->chain.links[tracer->chain.count - 1].culprit = peg->item;
    tracer->chain.links[tracer->chain.count - 1].peg = peg;
}

/*
 * Goes back to when the last of its load has come, if it has waited for that one. The chain goes on
 * with the row that is returned, which is that one if the wait is most of the job's time so far.
 */
static int follow_load(JssTracer *tracer, int i)
{
    int mate = jss_last_to_arrive(tracer, i);
    JssTime own = jss_max(jss_find_arrival(tracer, i).time, tracer->review->turns[i].free);
    JssTime last = jss_find_arrival(tracer, mate).time;

    if (last <= own)
        return i;
    add_waiting(tracer, i, last);
    if (last - own > own - tracer->problem->earliest_start)
        return mate;
    add_part(tracer, "load", i, JSS_WORK, own, tracer->review->rows[i].machine);
    return i;
}

/* Returns whether the chain ends with that. */
static bool add_awaited_order(JssTracer *tracer, int i, int cause)
{
    const JssScheduleRow *rows = tracer->review->rows;
    bool goes_on = tracer->goes_through_orders;

    if (cause == JSS_BY_MATERIAL) {
        if (goes_on && jss_awaited_peg(tracer->review, i)->kind == JSS_FROM_ORDER)
            return false;
        add_material(tracer, i);
        return true;
    }
    if (goes_on || cause == JSS_NONE || rows[cause].job == rows[i].job)
        return false;
    jss_add_link(tracer, "precedence", &rows[i], tracer->problem->earliest_start,
                 jss_format(tracer->host, "it waits for %s to end",
                            jss_traced_name(tracer, rows[cause].job)));
    return true;
}

void jss_follow_steps(JssTracer *tracer, int row_of_job, JssDepth depth)
{
    const JssReview *review = tracer->review;
    JssCause cause = {jss_last_row_of(review, row_of_job), JSS_AT_WORK};

    tracer->goes_through_orders = depth == JSS_THROUGH_ORDERS;
    tracer->chain.count = 0;
    tracer->time = review->rows[cause.row].end_time;
    for (int count = 0; cause.row != JSS_NONE && review->routes.steps[cause.row].fact == NULL;
         count++) {
        /* Steps that take no time can wait for each other in a ring, as within one load. */
        if (count > review->row_count)
            return;
        add_part(tracer, "work", cause.row, JSS_WORK, review->rows[cause.row].start_time, JSS_NULL);

        int row = tracer->goes_through_orders ? follow_load(tracer, cause.row) : cause.row;
        JssLimit arrival = jss_find_arrival(tracer, row);

        add_waiting(tracer, row, arrival.time);
        if (add_awaited_order(tracer, row, arrival.cause))
            return;
        cause = jss_follow_job(tracer, row, arrival.cause);
    }
    if (cause.row != JSS_NONE)
        jss_follow_fact(tracer, cause.row);
}

const char *jss_describe_part(const JssTracer *tracer, const JssChainLink *part)
{
    static const char *const texts[][2] = {
        {"work", "it is worked on"},
        {"setup", "its machines are set up for it"},
        {"downtime", "its machines are closed between shifts"},
        {"absence", "its people are absent between shifts"},
        {"unbroken", "it waits for enough open hours in a row, as its work cannot pause"},
        {"held", "the plan starts it later than it could"},
        {"wait", "it has to wait between steps"},
        {"transport", "it travels between machines"},
        {"release", "it is not released yet"},
        {"queue", "it waits to go on"}};

    if ((part->culprit != JSS_NULL || strcmp(part->kind, "precedence") == 0) && part->explanation)
        return part->explanation;
    if (part->culprit != JSS_NULL)
        return jss_format(tracer->host,
                          strcmp(part->kind, "queue") == 0  ? "it waits for its turn on %s"
                          : strcmp(part->kind, "load") == 0 ? "it waits to share a load on %s"
                                                            : "it waits for %s",
                          jss_traced_name(tracer, part->culprit));
    for (int i = 0; i < JSS_LENGTH(texts); i++)
        if (strcmp(part->kind, texts[i][0]) == 0)
            return texts[i][1];
    return "its times are fixed or booked";
}

/* A part's span runs from 0 to its length. */
static JssChain add_up(const JssTracer *tracer)
{
    JssChain parts = {JSS_NEW(tracer->host, JssChainLink, tracer->chain.count), 0};

    for (const JssChainLink *link = tracer->chain.links;
         link < tracer->chain.links + tracer->chain.count; link++) {
        JssTime length =
            link->span.end - jss_max(link->span.start, tracer->problem->earliest_start);
        const char *text = jss_describe_part(tracer, link);
        JssChainLink *part = parts.links;

        if (length <= 0)
            continue;
        while (part < parts.links + parts.count && strcmp(part->explanation, text) != 0)
            part++;
        if (part == parts.links + parts.count)
            parts.links[parts.count++] =
                (JssChainLink){link->kind, link->row, {0, 0}, text, link->peg, link->culprit};
        part->span.end += length;
        jss_work(tracer->host, 4 * (int64_t)parts.count);
    }
    return parts;
}

void jss_name_main_culprit(const JssTracer *tracer, JssChain parts)
{
    JssTime *totals = JSS_NEW(tracer->host, JssTime, tracer->review->document->names.count);
    JssChainLink *worst = NULL;

    for (int i = 0; i < parts.count; i++)
        if (parts.links[i].culprit != JSS_NULL)
            totals[parts.links[i].culprit] += parts.links[i].span.end;
    for (JssChainLink *part = parts.links; part < parts.links + parts.count; part++)
        if (part->culprit != JSS_NULL &&
            (worst == NULL || totals[part->culprit] >= totals[worst->culprit]))
            worst = part;
    if (worst)
        worst->explanation =
            jss_format(tracer->host, "%s; %s holds it up longest", worst->explanation,
                       jss_traced_name(tracer, worst->culprit));
}

JssChain jss_summarize(JssTracer *tracer, int row_of_job)
{
    JssHost *host = tracer->host;

    jss_follow_steps(tracer, row_of_job, JSS_OWN_STEPS);

    JssChain parts = add_up(tracer);
    JssChain sorted = {JSS_NEW(host, JssChainLink, parts.count), parts.count};
    int32_t *order = jss_identity(host, parts.count);
    int64_t *lengths = JSS_NEW(host, int64_t, parts.count);

    for (int i = 0; i < parts.count; i++)
        lengths[i] = parts.links[i].span.end;
    jss_sort_by_key(host, order, parts.count, lengths);
    for (int i = 0; i < parts.count; i++)
        sorted.links[i] = parts.links[order[i]];
    return sorted;
}
