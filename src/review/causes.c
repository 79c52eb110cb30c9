#include "review/causes.h"

#include <string.h>

#include "review/tracer.h"

#define LEAST_SETUP_SHARE 0.25 /* of the tardiness, for setups to be its cause */

static bool is_kind(const JssChainLink *link, const char *kind)
{
    return strcmp(link->kind, kind) == 0;
}

static bool is_wait(const JssChainLink *link)
{
    static const char *const kinds[] = {"queue", "setup", "unbroken", "held", "load", "release"};

    for (int i = 0; i < JSS_LENGTH(kinds); i++)
        if (is_kind(link, kinds[i]))
            return true;
    return link->culprit != JSS_NULL;
}

JssChain jss_list_waits(JssTracer *tracer, int row_of_job)
{
    JssChain waits = {NULL, 0};

    jss_follow_steps(tracer, row_of_job, JSS_THROUGH_ORDERS);
    waits.links = tracer->chain.links;
    for (int i = 0; i < tracer->chain.count; i++) {
        JssChainLink link = tracer->chain.links[i];

        link.span.start = jss_max(link.span.start, tracer->problem->earliest_start);
        if (link.span.start < link.span.end && is_wait(&link))
            waits.links[waits.count++] = link;
    }
    return waits;
}

static bool have_one_cause(const JssChainLink *a, const JssChainLink *b)
{
    return a->culprit == b->culprit && is_kind(a, b->kind);
}

/*
 * A job was promised with its release, which is thus no cause as long as another wait is as long
 * as the job is late.
 */
static bool is_promised(const JssChainLink *wait, const JssJobResultRow *job, JssTime longest)
{
    return is_kind(wait, "release") && wait->row->job == job->job && job->tardiness <= longest;
}

static const char *name_awaited_order(const JssTracer *tracer, const JssChainLink *cause)
{
    const char *order = jss_traced_name(tracer, cause->row->job);
    const char *text = cause->explanation;

    if (strncmp(text, "it ", 3) == 0)
        return jss_format(tracer->host, "it waits for %s, which%s", order, text + 2);
    if (strncmp(text, "its ", 4) == 0)
        return jss_format(tracer->host, "it waits for %s, whose%s", order, text + 3);
    return jss_format(tracer->host, "it waits for %s, as %s", order, text);
}

JssChainLink jss_main_cause(JssTracer *tracer, const JssJobResultRow *job)
{
    const JssReview *review = tracer->review;
    JssChain waits = jss_list_waits(tracer, jss_steps_of(&review->routes, job->job).first);
    JssTime *totals = JSS_NEW(tracer->host, JssTime, waits.count); /* by the first of a cause */
    JssChainLink cause = {.culprit = JSS_NULL};

    for (int i = 0; i < waits.count; i++) {
        int first = 0;

        while (!have_one_cause(&waits.links[first], &waits.links[i]))
            first++;
        totals[first] += waits.links[i].span.end - waits.links[i].span.start;
        jss_work(tracer->host, 1 + first);
    }
    for (int i = 0; i < waits.count; i++) {
        const JssChainLink *wait = &waits.links[i];

        if (totals[i] <= cause.span.end || is_promised(wait, job, cause.span.end) ||
            (is_kind(wait, "setup") &&
             (double)totals[i] < LEAST_SETUP_SHARE * (double)job->tardiness))
            continue;
        cause = *wait;
        cause.span = (JssSpan){0, totals[i]};
    }
    if (cause.kind == NULL)
        return cause;
    cause.explanation = jss_describe_part(tracer, &cause);
    if (cause.row->job != job->job)
        cause.explanation = name_awaited_order(tracer, &cause);
    return cause;
}

const char *jss_describe_cause(const JssReview *review, const JssJobResultRow *job,
                               const JssChainLink *cause)
{
    const char *name = jss_document_text(review->document, job->job);

    if (cause->kind == NULL)
        return jss_format(review->host, "%s takes the time of its own steps", name);
    if (strncmp(cause->explanation, "it ", 3) == 0)
        return jss_format(review->host, "%s%s", name, cause->explanation + 2);
    return jss_format(review->host, "%s waits, as %s", name, cause->explanation);
}

bool jss_job_counts(const JssReview *review, const JssJobResultRow *job)
{
    JssObjective objective = review->document->objective;

    if (objective == JSS_MAKESPAN)
        return job->completion_time == review->span.end;
    return objective == JSS_WEIGHTED_FLOW_TIME || job->tardiness > 0;
}
