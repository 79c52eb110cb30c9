/* A job's time by what it goes to. Unlike a chain, this stays with the job while it waits. */
#include <string.h>

#include "base/sort.h"
#include "report/tracer.h"

#define MOST_LEVELS 32 /* of components */

/* Goes back to `start`, if that is earlier. Whatever is no pause is the culprit's doing. */
static void add_part(JssTracer *tracer, const char *kind, int i, JssPhase phase, JssTime start,
                     int64_t culprit)
{
    int first = tracer->chain.count;

    if (start < tracer->time)
        jss_add_stretch(tracer, kind, i, phase, start, NULL);
    for (JssChainLink *link = tracer->chain.links + first;
         link < tracer->chain.links + tracer->chain.count; link++)
        link->culprit = link->explanation ? link->culprit : culprit;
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

static void follow_own_steps(JssTracer *tracer, int last_row)
{
    const JssReview *review = tracer->review;
    JssCause cause = {last_row, JSS_AT_WORK};

    while (cause.row != JSS_NONE && review->routes.steps[cause.row].fact == NULL) {
        const JssScheduleRow *row = &review->rows[cause.row];
        JssLimit arrival = jss_find_arrival(tracer, cause.row);

        add_part(tracer, "work", cause.row, JSS_WORK, row->start_time, JSS_NULL);
        add_waiting(tracer, cause.row, arrival.time);
        if (arrival.cause == JSS_BY_MATERIAL) {
            add_material(tracer, cause.row);
            return;
        }
        if (arrival.cause != JSS_NONE && review->rows[arrival.cause].job != row->job) {
            jss_add_link(tracer, "precedence", row, tracer->problem->earliest_start, NULL);
            return;
        }
        cause = jss_follow_job(tracer, cause.row, arrival.cause);
    }
    if (cause.row != JSS_NONE)
        jss_follow_fact(tracer, cause.row);
}

static const char *describe_part(const JssTracer *tracer, const JssChainLink *part)
{
    static const char *const texts[][2] = {
        {"work", "it is worked on"},
        {"setup", "its machines are set up for it"},
        {"downtime", "its machines are closed between shifts"},
        {"absence", "its people are absent between shifts"},
        {"unbroken", "it waits for a stretch long enough for work that cannot pause"},
        {"held", "it is held back"},
        {"wait", "it has to wait between steps"},
        {"transport", "it travels between machines"},
        {"precedence", "it waits for what has to end before it"},
        {"release", "it is not released yet"},
        {"queue", "it waits to go on"}};

    if (part->culprit != JSS_NULL && part->explanation)
        return part->explanation;
    if (part->culprit != JSS_NULL)
        return jss_format(tracer->host,
                          strcmp(part->kind, "queue") == 0 ? "it waits for its turn on %s"
                                                           : "it waits for %s",
                          jss_traced_name(tracer, part->culprit));
    for (int i = 0; i < JSS_LENGTH(texts); i++)
        if (strcmp(part->kind, texts[i][0]) == 0)
            return texts[i][1];
    return "its times are given";
}

/* A part's span runs from 0 to its length. */
static JssChain add_up(const JssTracer *tracer)
{
    JssChain parts = {JSS_NEW(tracer->host, JssChainLink, tracer->chain.count), 0};

    for (const JssChainLink *link = tracer->chain.links;
         link < tracer->chain.links + tracer->chain.count; link++) {
        JssTime length =
            link->span.end - jss_max(link->span.start, tracer->problem->earliest_start);
        const char *text = describe_part(tracer, link);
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

static void name_main_culprit(const JssTracer *tracer, JssChain parts)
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
        worst->explanation = jss_format(tracer->host, "%s; %s costs it most", worst->explanation,
                                        jss_traced_name(tracer, worst->culprit));
}

JssTracer *jss_summarizer_create(const JssReview *review)
{
    JssTracer *tracer = JSS_NEW(review->host, JssTracer, 1);

    *tracer = jss_tracer_create(review);
    return tracer;
}

JssChain jss_next_summary(JssTracer *summarizer, int row_of_job)
{
    JssHost *host = summarizer->host;
    int last_row = jss_last_row_of(summarizer->review, row_of_job);

    summarizer->chain.count = 0;
    summarizer->time = summarizer->review->rows[last_row].end_time;
    follow_own_steps(summarizer, last_row);

    JssChain parts = add_up(summarizer);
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

JssChain jss_summarize(const JssReview *review, int row_of_job)
{
    JssTracer *tracer = jss_summarizer_create(review);
    JssChain parts = jss_next_summary(tracer, row_of_job);

    name_main_culprit(tracer, parts);
    return parts;
}

const char *jss_main_cause(JssTracer *summarizer, int row_of_job)
{
    const JssReview *review = summarizer->review;
    const char *job = jss_traced_name(summarizer, review->rows[row_of_job].job);
    const char *cause = jss_format(review->host, "%s takes the time of its own steps", job);

    for (int row = row_of_job, level = 0; row != JSS_NONE && level < MOST_LEVELS; level++) {
        JssChain parts = jss_next_summary(summarizer, row);
        const JssChainLink *part = NULL;

        for (int i = 0; i < parts.count; i++)
            part = parts.links[i].culprit == JSS_NULL ? part : &parts.links[i];
        if (part == NULL)
            break;
        job = jss_traced_name(summarizer, review->rows[row].job);
        cause = strncmp(part->explanation, "it ", 3) == 0
                    ? jss_format(review->host, "%s%s", job, part->explanation + 2)
                    : jss_format(review->host, "%s waits, as %s", job, part->explanation);
        row = part->peg && part->peg->kind == JSS_FROM_ORDER ? part->peg->source : JSS_NONE;
    }
    return cause;
}
